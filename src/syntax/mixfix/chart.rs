//! Earley's parser in left-corner form, with one word of lookahead and Leo's shortcut for right recursion.
//!
//! Rules are never predicted. A rule starts when its first symbol has been read, provided that its result can
//! begin a slot that waits there. So the work follows the input and not the size of the grammar.

use std::cell::RefCell;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bubble::Blowing;
use super::forest::{Forest, Item, Link, LinkId, NONE, Node, NodeId, Shape, Step};
use super::grammar::{ANY_KIND, Dot, Grammar, Nonterminal, RuleId, Symbol, Terminal};
use super::rules::{Goal, Meaning, Strictness};
use super::word::{Input, Word};
use crate::term::Signature;

/// Why there is no parse.
pub enum Failure {
    /// No reading goes on with this word.
    Stuck(u32),
    /// There are so many readings that the parser gave up.
    TooAmbiguous,
}

/// A phrase's origin, nonterminal and precedence.
type PhraseKey = (u32, Nonterminal, u8);

pub struct Chart<'a> {
    grammar: &'a Grammar,
    signature: &'a Signature,
    input: &'a Input<'a>,
    words: &'a [Word],
    bubbles: Vec<Blowing<'a>>,
    forest: Forest<'a>,
    /// The next word.
    at: u32,
    /// The items before a slot, for each word where that slot would start.
    waiting: Vec<Item>,
    waiting_from: Vec<u32>,
    /// The items before a terminal that is the next word.
    scanning: Vec<Item>,
    /// The phrases and the links that end here.
    phrases: FxHashMap<PhraseKey, NodeId>,
    links: FxHashMap<(Dot, u32, Nonterminal), LinkId>,
    /// The step that a phrase takes when this terminal follows it.
    steps: FxHashMap<(PhraseKey, Option<Terminal>), u32>,
    /// How many more items may be advanced.
    fuel: usize,
    /// A word, and the items that it has ruled out. Only the explanation of an error asks for them.
    missed: Option<(u32, RefCell<Vec<Item>>)>,
}

impl<'a> Chart<'a> {
    /// The forest and the phrase that is the whole input.
    pub fn parse(
        grammar: &'a Grammar,
        signature: &'a Signature,
        input: &'a Input,
        goal: Goal,
    ) -> Result<(Forest<'a>, NodeId), Failure> {
        let mut chart = Self::new(grammar, signature, input);
        let root = chart.read(goal)?;
        Ok((chart.forest, root))
    }

    /// The items that cannot go on with `word`.
    pub fn missed(
        grammar: &'a Grammar,
        signature: &'a Signature,
        input: &'a Input,
        goal: Goal,
        word: u32,
    ) -> Vec<Item> {
        let mut chart =
            Self { missed: Some((word, RefCell::default())), ..Self::new(grammar, signature, input) };
        let failed = chart.read(goal).is_err();
        chart.missed.filter(|_| failed).map(|(_, items)| items.into_inner()).unwrap_or_default()
    }

    fn new(grammar: &'a Grammar, signature: &'a Signature, input: &'a Input) -> Self {
        let words = input.words.as_slice();
        let reserve = if grammar.strictness == Strictness::Exact { 20_000_000 } else { 200_000 };
        Self {
            grammar,
            signature,
            input,
            words,
            bubbles: Vec::new(),
            forest: Forest::new(grammar, words.len()),
            at: 0,
            waiting: Vec::with_capacity(words.len()),
            waiting_from: Vec::with_capacity(words.len() + 1),
            scanning: Vec::new(),
            phrases: FxHashMap::default(),
            links: FxHashMap::default(),
            steps: FxHashMap::default(),
            fuel: reserve + 32 * words.len(),
            missed: None,
        }
    }

    fn read(&mut self, goal: Goal) -> Result<NodeId, Failure> {
        self.waiting_from.push(0);
        self.settle(Item { dot: self.grammar.goals[&goal], origin: 0, link: NONE });
        let mut scanned = Vec::new();
        while (self.at as usize) < self.words.len() {
            if self.scanning.is_empty() && self.bubbles.is_empty() && self.waiting_at(self.at).is_empty() {
                return Err(Failure::Stuck(self.at));
            }
            std::mem::swap(&mut scanned, &mut self.scanning);
            self.shift(&mut scanned)?;
        }
        self.phrases.values().next().copied().ok_or(Failure::Stuck(self.at - 1))
    }

    fn miss(&self, item: Item) {
        if let Some((_, items)) = self.missed.as_ref().filter(|(word, _)| *word == self.at) {
            items.borrow_mut().push(item);
        }
    }

    fn waiting_at(&self, word: u32) -> &[Item] {
        let end = self.waiting_from.get(word as usize + 1).map_or(self.waiting.len(), |&end| end as usize);
        &self.waiting[self.waiting_from[word as usize] as usize..end]
    }

    fn slot_of(&self, item: &Item) -> u32 {
        let Symbol::Slot(slot) = self.grammar.symbol(item.dot) else { unreachable!("it waits at a slot") };
        slot
    }

    /// Whether something waits at a word for what such a phrase can begin.
    fn is_wanted(&self, word: u32, nonterminal: Nonterminal, prec: u8) -> bool {
        self.waiting_at(word).iter().any(|item| self.grammar.begins(self.slot_of(item), nonterminal, prec))
    }

    fn rules_opened_by(&self, word: &'a Word) -> impl Iterator<Item = RuleId> + use<'a> {
        let grammar = self.grammar;
        word.terminals
            .iter()
            .flatten()
            .flat_map(move |&terminal| &grammar.opened_by[terminal as usize])
            .copied()
    }

    /// Reads one word, and then every phrase that ends with it.
    fn shift(&mut self, scanned: &mut Vec<Item>) -> Result<(), Failure> {
        let (origin, word) = (self.at, &self.words[self.at as usize]);
        self.at += 1;
        self.waiting_from.push(self.waiting.len() as u32);
        // A table that once grew would make each later clearing slow.
        const SMALL: usize = 64;
        self.phrases.clear();
        self.phrases.shrink_to(SMALL);
        self.links.clear();
        self.links.shrink_to(SMALL);

        let mut next = self.forest.nodes.len() as NodeId;
        if let Some((_, nonterminal)) = word.leaf {
            self.add_phrase(Node { nonterminal, prec: 0, origin, end: self.at, shape: Shape::Leaf });
        }
        if !self.grammar.bubbles.is_empty() && (self.at as usize) < self.words.len() {
            self.blow(origin)?;
        }
        for item in scanned.drain(..) {
            self.settle(Item { dot: item.dot + 1, ..item });
        }
        for rule in self.rules_opened_by(word).map(|rule| self.grammar.rule(rule)) {
            if self.is_wanted(origin, rule.result, rule.prec) {
                self.settle(Item { dot: rule.start + 1, origin, link: NONE });
            }
        }
        while (next as usize) < self.forest.nodes.len() && (self.at as usize) < self.words.len() {
            let Node { origin, nonterminal, prec, .. } = self.forest.node(next);
            // Nodes that only spell out a chain are not phrases of the chart.
            if self.phrases.get(&(origin, nonterminal, prec)) == Some(&next) {
                self.complete(next)?;
            }
            next += 1;
        }
        Ok(())
    }

    /// Takes a word into each bubble that has begun, or may begin with it, and adds those that may end with it.
    fn blow(&mut self, word: u32) -> Result<(), Failure> {
        let (grammar, mut open) = (self.grammar, std::mem::take(&mut self.bubbles));
        let wanted = grammar.bubbles.iter().filter(|it| self.is_wanted(word, grammar.rule(it.0).result, 0));
        open.extend(wanted.filter_map(|&(rule, op)| Blowing::new(rule, word, self.signature.op(op))));
        open.retain_mut(|it| self.input.tokens_of(word..word + 1).iter().all(|token| it.takes(&token.text)));
        self.fuel = self.fuel.checked_sub(open.len()).ok_or(Failure::TooAmbiguous)?;
        for it in open.iter().filter(|it| it.is_whole()) {
            let (nonterminal, shape) = (grammar.rule(it.rule).result, Shape::Rule(it.rule, NONE));
            self.add_phrase(Node { nonterminal, prec: 0, origin: it.origin, end: self.at, shape });
        }
        open.retain(Blowing::has_room);
        self.bubbles = open;
        Ok(())
    }

    /// Files an item by what it needs next, unless the next word rules that out.
    fn settle(&mut self, item: Item) {
        let word = self.words.get(self.at as usize);
        match (self.grammar.symbol(item.dot), word) {
            (Symbol::Done(rule), _) => self.finish(rule, item),
            (Symbol::Terminal(terminal), Some(word)) if word.is(terminal) => self.scanning.push(item),
            (Symbol::Slot(slot), Some(word)) if self.can_begin(word, slot) => self.waiting.push(item),
            _ => self.miss(item),
        }
    }

    fn can_begin(&self, word: &'a Word, slot: u32) -> bool {
        let grammar = self.grammar;
        word.leaf.as_ref().is_some_and(|&(_, nonterminal)| grammar.begins(slot, nonterminal, 0))
            || self
                .rules_opened_by(word)
                .map(|rule| grammar.rule(rule))
                .any(|r| grammar.begins(slot, r.result, r.prec))
            || grammar.bubbles.iter().any(|it| grammar.begins(slot, grammar.rule(it.0).result, 0))
    }

    fn finish(&mut self, id: RuleId, item: Item) {
        let rule = self.grammar.rule(id);
        let mut nonterminal = rule.result;
        if nonterminal == ANY_KIND {
            nonterminal = self.forest.node(self.forest.links[item.link as usize].phrase).nonterminal;
            let qualifier =
                self.words[self.at as usize - 1].qualifier.filter(|_| rule.meaning == Meaning::Qualified);
            if qualifier.is_some_and(|sort| self.grammar.nonterminal(self.signature, sort) != nonterminal) {
                return;
            }
        }
        let shape = Shape::Rule(id, item.link);
        self.add_phrase(Node { nonterminal, prec: rule.prec, origin: item.origin, end: self.at, shape });
    }

    fn add_phrase(&mut self, node: Node) {
        match self.phrases.entry((node.origin, node.nonterminal, node.prec)) {
            Entry::Occupied(known) => self.forest.merge_shape(*known.get(), node.shape),
            Entry::Vacant(new) => _ = new.insert(self.forest.add_node(node)),
        }
    }

    /// The items whose next slot a phrase fills, but for those that then need another terminal than the next.
    fn users(&self, (origin, nonterminal, prec): PhraseKey) -> SmallVec<[Item; 4]> {
        let (grammar, word) = (self.grammar, &self.words[self.at as usize]);
        let goes_on = |item: &Item| match grammar.symbol(item.dot + 1) {
            Symbol::Terminal(terminal) if !word.is(terminal) && !self.repeats(item.dot, word) => {
                self.miss(Item { dot: item.dot + 1, ..*item });
                false
            }
            _ => true,
        };
        let fits = |item: &Item| grammar.fills(self.slot_of(item), nonterminal, prec);
        let mut users: SmallVec<[Item; 4]> =
            self.waiting_at(origin).iter().copied().filter(|item| fits(item) && goes_on(item)).collect();
        for next in self.following().map(Some).into_iter().chain([None]) {
            for &rule in grammar.continued_by.get(&(nonterminal, next)).into_iter().flatten() {
                let rule = grammar.rule(rule);
                let item = Item { dot: rule.start, origin, link: NONE };
                if fits(&item) && self.is_wanted(origin, rule.result, rule.prec) {
                    users.push(item);
                }
            }
        }
        users
    }

    /// The next word, if it is a terminal that can follow a phrase within a rule.
    fn following(&self) -> Option<Terminal> {
        self.words[self.at as usize].terminals[0]
            .filter(|&terminal| self.grammar.follows_slot[terminal as usize])
    }

    /// Whether a slot is the last of a flat prefix form, and the word is the comma before it.
    fn repeats(&self, slot: Dot, word: &Word) -> bool {
        let grammar = self.grammar;
        matches!(grammar.symbols.get(slot as usize + 2), Some(&Symbol::Done(rule))
            if matches!(grammar.rule(rule).meaning, Meaning::ApplyFlat(_)))
            && matches!(grammar.symbol(slot - 1), Symbol::Terminal(comma) if word.is(comma))
    }

    /// Advances every item that can use a phrase.
    fn complete(&mut self, phrase: NodeId) -> Result<(), Failure> {
        let Node { origin, nonterminal, prec, end, .. } = self.forest.node(phrase);
        let users = self.users((origin, nonterminal, prec));
        self.fuel = self.fuel.checked_sub(users.len()).ok_or(Failure::TooAmbiguous)?;
        if self.is_step(&users) {
            let step = self.chain((origin, nonterminal, prec), users[0]);
            let last = self.forest.steps[step as usize].last;
            self.add_phrase(self.forest.finished(last, end, |_| Shape::Chain(phrase, step)));
            return Ok(());
        }
        for item in users {
            let link = Link { before: item.link, phrase };
            match self.links.entry((item.dot, item.origin, nonterminal)) {
                Entry::Occupied(known) => self.forest.merge_link(*known.get(), link),
                Entry::Vacant(new) => {
                    let link = *new.insert(self.forest.add_link(link));
                    let again = self.repeats(item.dot, &self.words[self.at as usize]);
                    self.settle(Item { dot: if again { item.dot - 1 } else { item.dot + 1 }, link, ..item });
                }
            }
        }
        Ok(())
    }

    /// Whether a phrase has a single use, which ends a rule that started earlier.
    fn is_step(&self, users: &[Item]) -> bool {
        matches!(users, [item] if matches!(self.grammar.symbol(item.dot + 1),
            Symbol::Done(rule) if self.grammar.rule(rule).start != item.dot))
    }

    /// The first of the steps that a phrase must take in a row, where `item` is its single use.
    fn chain(&mut self, mut key: PhraseKey, item: Item) -> u32 {
        let following = self.following();
        let first_new = self.forest.steps.len() as u32;
        let mut user = Some(item);
        let mut known = NONE;
        while let Some(item) = user {
            let step = self.forest.steps.len() as u32;
            match self.steps.entry((key, following)) {
                Entry::Occupied(entry) => {
                    known = *entry.get();
                    break;
                }
                Entry::Vacant(entry) => entry.insert(step),
            };
            self.forest.steps.push(Step { item, next: step + 1, last: NONE });
            let Node { origin, nonterminal, prec, .. } = self.forest.finished(step, self.at, |_| Shape::Leaf);
            key = (origin, nonterminal, prec);
            let users = self.users(key);
            user = self.is_step(&users).then(|| users[0]);
        }
        let steps = &mut self.forest.steps;
        let last = steps.get(known as usize).map_or(steps.len() as u32 - 1, |step| step.last);
        let Some((newest, _)) = steps[first_new as usize..].split_last_mut() else { return known };
        newest.next = known;
        steps[first_new as usize..].iter_mut().for_each(|step| step.last = last);
        first_new
    }
}
