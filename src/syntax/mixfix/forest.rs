//! The phrases that a parse found: for each, the reading that Maude prefers and one other, if there is any.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grammar::{Dot, Grammar, Nonterminal, RuleId, Symbol};

pub type NodeId = u32;
pub type LinkId = u32;
/// No node, link or step.
pub const NONE: u32 = u32::MAX;

/// A rule that is read up to a place.
#[derive(Clone, Copy)]
pub struct Item {
    pub dot: Dot,
    /// The word where it starts.
    pub origin: u32,
    /// Its last phrase so far.
    pub link: LinkId,
}

/// The phrase in one slot of a rule, and those before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link {
    pub before: LinkId,
    pub phrase: NodeId,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// A variable or a literal.
    Leaf,
    Rule(RuleId, LinkId),
    /// The phrase that results when this one ends the item of this step, and so on up to the last step.
    /// It is spelt out only if it is used.
    Chain(NodeId, u32),
}

/// A phrase: a nonterminal that was read over a range of words.
#[derive(Clone, Copy)]
pub struct Node {
    pub nonterminal: Nonterminal,
    pub prec: u8,
    pub origin: u32,
    pub end: u32,
    pub shape: Shape,
}

/// An item that lacks only its last phrase, and is the only use for one. It is Leo's transitive item.
#[derive(Clone, Copy)]
pub struct Step {
    pub item: Item,
    /// The step that the finished item takes in turn.
    pub next: u32,
    pub last: u32,
}

/// One way to read a phrase: a rule and the phrases in its slots. A leaf has no rule.
#[derive(Clone, PartialEq, Eq)]
pub struct Reading {
    pub rule: Option<RuleId>,
    pub phrases: SmallVec<[NodeId; 4]>,
    pub words: Range<u32>,
}

pub struct Forest<'a> {
    pub grammar: &'a Grammar,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub steps: Vec<Step>,
    /// The readings that come second.
    other_shapes: FxHashMap<NodeId, Shape>,
    other_links: FxHashMap<LinkId, Link>,
}

impl<'a> Forest<'a> {
    pub fn new(grammar: &'a Grammar, words: usize) -> Self {
        Self {
            grammar,
            nodes: Vec::with_capacity(2 * words),
            links: Vec::with_capacity(2 * words),
            steps: Vec::new(),
            other_shapes: FxHashMap::default(),
            other_links: FxHashMap::default(),
        }
    }

    pub fn node(&self, node: NodeId) -> Node {
        self.nodes[node as usize]
    }

    pub fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }

    pub fn add_link(&mut self, link: Link) -> LinkId {
        self.links.push(link);
        self.links.len() as LinkId - 1
    }

    /// The phrase that the item of a step makes, with this shape.
    pub fn finished(&self, step: u32, end: u32, shape: impl FnOnce(RuleId) -> Shape) -> Node {
        let item = self.steps[step as usize].item;
        let Symbol::Done(id) = self.grammar.symbol(item.dot + 1) else {
            unreachable!("a step ends its rule")
        };
        let rule = self.grammar.rule(id);
        Node { nonterminal: rule.result, prec: rule.prec, origin: item.origin, end, shape: shape(id) }
    }

    /// The rule and the last link of a shape, with a chain spelt out.
    fn expand(&mut self, shape: Shape) -> Option<(RuleId, LinkId)> {
        let (mut phrase, mut step) = match shape {
            Shape::Leaf => return None,
            Shape::Rule(rule, link) => return Some((rule, link)),
            Shape::Chain(bottom, step) => (bottom, step),
        };
        loop {
            let Step { item, next, .. } = self.steps[step as usize];
            let link = self.add_link(Link { before: item.link, phrase });
            let node = self.finished(step, self.node(phrase).end, |rule| Shape::Rule(rule, link));
            if next == NONE {
                return self.expand(node.shape);
            }
            (phrase, step) = (self.add_node(node), next);
        }
    }

    fn expand_node(&mut self, node: NodeId) -> Option<(RuleId, LinkId)> {
        let (rule, link) = self.expand(self.node(node).shape)?;
        self.nodes[node as usize].shape = Shape::Rule(rule, link);
        Some((rule, link))
    }

    fn read(&self, node: NodeId, rule: Option<(RuleId, LinkId)>, switched: LinkId) -> Reading {
        let mut phrases: SmallVec<[NodeId; 4]> = SmallVec::new();
        let mut at = rule.map_or(NONE, |(_, link)| link);
        while at != NONE {
            let link = if at == switched { self.other_links[&at] } else { self.links[at as usize] };
            phrases.push(link.phrase);
            at = link.before;
        }
        phrases.reverse();
        let Node { origin, end, .. } = self.node(node);
        Reading { rule: rule.map(|(rule, _)| rule), phrases, words: origin..end }
    }

    /// The preferred reading.
    pub fn reading(&mut self, node: NodeId) -> Reading {
        let rule = self.expand_node(node);
        self.read(node, rule, NONE)
    }

    fn other_reading(&mut self, node: NodeId) -> Option<Reading> {
        let rule = self.expand_node(node);
        let link = |link: LinkId| (link != NONE).then_some(link);
        let mut links = std::iter::successors(link(rule?.1), |&at| link(self.links[at as usize].before));
        let switched = links.find(|link| self.other_links.contains_key(link));
        switched.map(|switched| self.read(node, rule, switched))
    }

    /// Both readings of the shortest phrase that has two, within the preferred reading of `root`.
    pub fn ambiguity(&mut self, root: NodeId) -> Option<[Reading; 2]> {
        if self.other_links.is_empty() && self.other_shapes.is_empty() {
            return None;
        }
        let mut shortest: Option<[Reading; 2]> = None;
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let first = self.reading(node);
            pending.extend(first.phrases.iter().rev());
            let second = self.other_reading(node).or_else(|| {
                let rule = self.expand(*self.other_shapes.get(&node)?);
                Some(self.read(node, rule, NONE))
            });
            if let Some(both) = second.map(|second| self.narrow([first, second]))
                && shortest.as_ref().is_none_or(|[known, _]| both[0].words.len() < known.words.len())
            {
                shortest = Some(both);
            }
        }
        shortest
    }

    /// Goes down while two readings differ in one phrase only.
    fn narrow(&mut self, mut both: [Reading; 2]) -> [Reading; 2] {
        loop {
            let [first, second] = &both;
            let mut differing = first.phrases.iter().zip(&second.phrases).filter(|(a, b)| a != b);
            let alike = first.rule == second.rule && first.phrases.len() == second.phrases.len();
            match (differing.next(), differing.next()) {
                (Some((&a, &b)), None) if alike => both = [self.reading(a), self.reading(b)],
                _ => return both,
            }
        }
    }

    /// Records a second way to fill the slots of an item so far, and puts the preferred one first.
    pub fn merge_link(&mut self, link: LinkId, mut other: Link) {
        let known = self.links[link as usize];
        let (start, other_start) = (self.node(known.phrase).origin, self.node(other.phrase).origin);
        let order = other_start.cmp(&start).then_with(|| {
            let (known, other) = (self.node(known.phrase).shape, self.node(other.phrase).shape);
            self.preference(other, known)
        });
        if order.is_gt() {
            other = std::mem::replace(&mut self.links[link as usize], other);
        }
        self.other_links.insert(link, other);
    }

    /// Records a second shape of a phrase, and puts the preferred one first.
    pub fn merge_shape(&mut self, node: NodeId, mut other: Shape) {
        self.expand_node(node);
        if self.preference(other, self.node(node).shape).is_gt() {
            other = std::mem::replace(&mut self.nodes[node as usize].shape, other);
        }
        self.other_shapes.insert(node, other);
    }

    /// Which of two shapes over the same words Maude takes: the one whose last symbol is shorter.
    fn preference(&mut self, a: Shape, b: Shape) -> Ordering {
        let (mut a, mut b) = (self.expand(a), self.expand(b));
        loop {
            let (Some((rule_a, link_a)), Some((rule_b, link_b))) = (a, b) else {
                return a.is_none().cmp(&b.is_none());
            };
            let (last_a, last_b) = (self.last_phrase(rule_a, link_a), self.last_phrase(rule_b, link_b));
            let start = |last: Option<NodeId>| last.map_or(NONE, |last| self.node(last).origin);
            let order = start(last_a).cmp(&start(last_b)).then(rule_b.cmp(&rule_a));
            match (last_a, last_b) {
                (Some(x), Some(y)) if order.is_eq() && x != y => {
                    (a, b) = (self.expand_node(x), self.expand_node(y))
                }
                (None, None) if order.is_eq() && link_a != NONE => return self.among_kinds(link_a, link_b),
                _ => return order,
            }
        }
    }

    /// Which of two readings of a whole term in different kinds is taken. Maude takes the later kind if the first word
    /// is a term by itself, and else the earlier. An ordinary operator goes before a polymorphic one.
    fn among_kinds(&mut self, a: LinkId, b: LinkId) -> Ordering {
        let [a, b] = [a, b].map(|link| self.links[link as usize].phrase);
        let later = self.node(a).nonterminal.cmp(&self.node(b).nonterminal);
        let [is_poly_a, is_poly_b] = [a, b].map(|node| {
            self.expand_node(node).is_some_and(|(rule, _)| self.grammar.polymorphic.contains(&rule))
        });
        let mut first = self.reading(a);
        while let Some(&inner) =
            first.phrases.first().filter(|&&it| self.node(it).origin == first.words.start)
        {
            first = self.reading(inner);
        }
        is_poly_b.cmp(&is_poly_a).then(if first.words.len() == 1 { later } else { later.reverse() })
    }

    /// The phrase that ends a rule, unless a terminal does.
    fn last_phrase(&self, rule: RuleId, link: LinkId) -> Option<NodeId> {
        let symbols = &self.grammar.symbols[self.grammar.rule(rule).start as usize..];
        let last = symbols.iter().take_while(|symbol| !matches!(symbol, Symbol::Done(_))).last()?;
        matches!(last, Symbol::Slot(_)).then(|| self.links[link as usize].phrase)
    }
}
