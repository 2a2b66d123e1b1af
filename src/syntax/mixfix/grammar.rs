//! The context-free grammar of a signature, indexed for a left-corner parser.
//!
//! Each kind is one nonterminal. A rule has a precedence, and each of its slots a bound on what it takes.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::rules::{self, Goal, Meaning, Strictness};
use crate::term::{Form, OpId, Signature, SortId};

pub type Terminal = u32;
pub type Nonterminal = u16;
pub type RuleId = u32;
/// A place in a rule: an index into [`Grammar::symbols`].
pub type Dot = u32;

/// Ends every input.
pub const END: Terminal = 0;
/// Stands for each token `.Sort`.
pub const QUALIFIER: Terminal = 1;
/// In a slot it takes a term of any kind. As a rule's result it is the kind of the term in that slot.
pub const ANY_KIND: Nonterminal = Nonterminal::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Terminal(Terminal),
    /// An index into [`Grammar::slots`].
    Slot(u32),
    /// The end of this rule.
    Done(RuleId),
}

pub struct Slot {
    pub nonterminal: Nonterminal,
    pub bound: u8,
    /// For each nonterminal, one more than the highest precedence with which it can begin this slot.
    corners: OnceLock<Box<[u8]>>,
}

pub struct Rule {
    pub result: Nonterminal,
    pub prec: u8,
    pub start: Dot,
    pub meaning: Meaning,
}

/// The syntax of one signature. It stays valid when identities are added to the signature's operators.
#[derive(Default)]
pub struct Grammar {
    pub(super) strictness: Strictness,
    /// The first kind's index among the sorts, and how many nonterminals are kinds.
    first_kind: u16,
    pub(super) kinds: u16,
    pub(super) rules: Vec<Rule>,
    pub(super) symbols: Vec<Symbol>,
    pub(super) slots: Vec<Slot>,
    slot_ids: FxHashMap<(Nonterminal, u8), u32>,
    pub(super) terminals: FxHashMap<Box<str>, Terminal>,
    /// For each terminal, the rules that start with it.
    pub(super) opened_by: Vec<SmallVec<[RuleId; 2]>>,
    /// For each terminal, whether it follows a slot in some rule.
    pub(super) follows_slot: Vec<bool>,
    /// The rules that start with a slot of a nonterminal, by the terminal that comes next, if one does.
    pub(super) continued_by: FxHashMap<(Nonterminal, Option<Terminal>), SmallVec<[RuleId; 2]>>,
    /// For each nonterminal, the precedence and the first slot of its rules that start with one.
    first_slots: Vec<Vec<(u8, u32)>>,
    /// The rules of `_==_`, `_=/=_` and `if_then_else_fi`.
    pub(super) polymorphic: FxHashSet<RuleId>,
    pub(super) goals: FxHashMap<Goal, Dot>,
    pub(super) bubbles: Vec<(RuleId, OpId)>,
    /// The looser grammars that explain an error.
    looser: [OnceLock<Box<Grammar>>; 2],
}

/// A symbol of a rule that is being added.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Token(&'a str),
    Class(Terminal),
    Slot(Nonterminal, u8),
}

impl Grammar {
    pub fn new(signature: &Signature) -> Self {
        Self::with_strictness(signature, Strictness::Exact)
    }

    fn with_strictness(signature: &Signature, strictness: Strictness) -> Self {
        let first_kind = signature.sorts.declared().count() as u16;
        let kinds =
            if strictness == Strictness::NoKinds { 1 } else { signature.sorts.kinds().count() as u16 };
        let mut grammar = Self { strictness, first_kind, kinds, ..Self::default() };
        grammar.first_slots = vec![Vec::new(); usize::from(rules::nonterminal_count(kinds))];
        grammar.opened_by = vec![SmallVec::new(); 2];
        grammar.follows_slot = vec![false; 2];
        rules::add_all(&mut grammar, signature);
        grammar
    }

    /// The same syntax with a check left out. It is built on first use.
    pub(super) fn loosened(&self, signature: &Signature, strictness: Strictness) -> &Self {
        let cell = &self.looser[usize::from(strictness == Strictness::NoKinds)];
        cell.get_or_init(|| Box::new(Self::with_strictness(signature, strictness)))
    }

    /// The nonterminal for terms of a sort's kind.
    pub(super) fn nonterminal(&self, signature: &Signature, sort: SortId) -> Nonterminal {
        if self.strictness == Strictness::NoKinds {
            0
        } else {
            signature.sorts.kind(sort).0 - self.first_kind
        }
    }

    pub(super) fn symbol(&self, dot: Dot) -> Symbol {
        self.symbols[dot as usize]
    }

    pub(super) fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule as usize]
    }

    fn terminal(&mut self, text: &str) -> Terminal {
        if let Some(&known) = self.terminals.get(text) {
            return known;
        }
        let terminal = self.opened_by.len() as Terminal;
        self.terminals.insert(text.into(), terminal);
        self.opened_by.push(SmallVec::new());
        self.follows_slot.push(false);
        terminal
    }

    fn intern(&mut self, part: Part) -> Symbol {
        match part {
            Part::Token(text) => Symbol::Terminal(self.terminal(text)),
            Part::Class(terminal) => Symbol::Terminal(terminal),
            Part::Slot(nonterminal, bound) => {
                let bound = if self.strictness == Strictness::NoPrecedence { Form::ANY } else { bound };
                Symbol::Slot(*self.slot_ids.entry((nonterminal, bound)).or_insert_with(|| {
                    self.slots.push(Slot { nonterminal, bound, corners: OnceLock::new() });
                    self.slots.len() as u32 - 1
                }))
            }
        }
    }

    /// Stores a rule, which nothing starts yet.
    fn store(&mut self, result: Nonterminal, prec: u8, parts: &[Part], meaning: Meaning) -> RuleId {
        let (rule, start) = (self.rules.len() as RuleId, self.symbols.len() as Dot);
        for &part in parts {
            let symbol = self.intern(part);
            if let (Some(Symbol::Slot(_)), Symbol::Terminal(terminal)) = (self.symbols.last(), symbol) {
                self.follows_slot[terminal as usize] = true;
            }
            self.symbols.push(symbol);
        }
        self.symbols.push(Symbol::Done(rule));
        self.rules.push(Rule { result, prec, start, meaning });
        rule
    }

    pub(super) fn add(&mut self, result: Nonterminal, prec: u8, parts: &[Part], meaning: Meaning) {
        let rule = self.store(result, prec, parts, meaning);
        let start = self.rule(rule).start;
        match (self.symbol(start), self.symbol(start + 1)) {
            (Symbol::Slot(slot), next) => {
                let next = if let Symbol::Terminal(terminal) = next { Some(terminal) } else { None };
                let key = (self.slots[slot as usize].nonterminal, next);
                self.continued_by.entry(key).or_default().push(rule);
                self.first_slots[usize::from(result)].push((prec, slot));
            }
            (Symbol::Terminal(terminal), _) => self.opened_by[terminal as usize].push(rule),
            (Symbol::Done(_), _) => {}
        }
    }

    pub(super) fn add_bubble(&mut self, result: Nonterminal, op: OpId) {
        let rule = self.store(result, 0, &[], Meaning::Bubble(op));
        self.bubbles.push((rule, op));
    }

    /// Adds the rule that reads a whole input as `nonterminal`.
    pub(super) fn add_goal(&mut self, goal: Goal, accepted: Nonterminal, nonterminal: Nonterminal) {
        let rule =
            self.store(accepted, 0, &[Part::Slot(nonterminal, Form::ANY), Part::Class(END)], Meaning::Inner);
        self.goals.insert(goal, self.rule(rule).start);
    }

    /// Whether a phrase can fill a slot.
    pub(super) fn fills(&self, slot: u32, nonterminal: Nonterminal, prec: u8) -> bool {
        let slot = &self.slots[slot as usize];
        prec <= slot.bound
            && (slot.nonterminal == nonterminal || slot.nonterminal == ANY_KIND && nonterminal < self.kinds)
    }

    /// Whether a phrase can be the start of what fills a slot.
    pub(super) fn begins(&self, slot: u32, nonterminal: Nonterminal, prec: u8) -> bool {
        let corners = self.slots[slot as usize].corners.get_or_init(|| self.corners(slot));
        corners.get(usize::from(nonterminal)).is_none_or(|&above| prec < above)
    }

    fn corners(&self, slot: u32) -> Box<[u8]> {
        let mut corners = vec![0; self.first_slots.len()];
        let mut pending = vec![slot];
        while let Some(slot) = pending.pop() {
            let Slot { nonterminal, bound, .. } = self.slots[slot as usize];
            let taken = if nonterminal == ANY_KIND { 0..self.kinds } else { nonterminal..nonterminal + 1 };
            for taken in taken.map(usize::from) {
                if corners[taken] <= bound {
                    corners[taken] = bound + 1;
                    let usable = self.first_slots[taken].iter().filter(|&&(prec, _)| prec <= bound);
                    pending.extend(usable.map(|&(_, first)| first));
                }
            }
        }
        corners.into()
    }
}
