//! The reducts of a term, explored small and near ones first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Cause, Rewriter, Step};
use crate::term::{Position, Term};

struct Node {
    term: Term,
    /// The step by which it was first reached.
    from: Option<(usize, Cause, Position)>,
    depth: usize,
}

/// The part of a term's reduction graph that is known so far.
pub struct Reach {
    nodes: Vec<Node>,
    numbers: FxHashMap<Term, usize>,
    frontier: BinaryHeap<Reverse<(usize, usize)>>,
    normal: Vec<usize>,
    /// Whether every step is known of the terms that have been expanded.
    exact: bool,
}

impl Reach {
    pub fn new(term: Term) -> Self {
        let (nodes, numbers, frontier, normal) = Default::default();
        let mut reach = Self { nodes, numbers, frontier, normal, exact: true };
        reach.add(Node { term, from: None, depth: 0 });
        reach
    }

    fn add(&mut self, node: Node) {
        let number = self.nodes.len();
        if *self.numbers.entry(node.term.clone()).or_insert(number) == number {
            self.frontier.push(Reverse((node.term.size() + 2 * node.depth, number)));
            self.nodes.push(node);
        }
    }

    /// Adds the reducts of one more term. `false` if there is none, or no fuel.
    pub fn expand(&mut self, rewriter: &mut Rewriter) -> bool {
        let next = rewriter.has_fuel().then(|| self.frontier.pop()).flatten();
        let Some(Reverse((_, number))) = next else { return false };
        let reducts = rewriter.reducts(&self.nodes[number].term);
        self.exact &= reducts.complete;
        if reducts.complete && reducts.steps.is_empty() {
            self.normal.push(number);
        }
        for Step { cause, position, term } in reducts.steps {
            self.add(Node {
                term,
                from: Some((number, cause, position)),
                depth: self.nodes[number].depth + 1,
            });
        }
        true
    }

    /// Expands until `most` terms are known.
    pub fn grow(&mut self, rewriter: &mut Rewriter, most: usize) {
        while self.len() < most && self.expand(rewriter) {}
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn contains(&self, term: &Term) -> bool {
        self.numbers.contains_key(term)
    }

    /// In the order in which they were found, from the start.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.nodes.iter().map(|node| &node.term)
    }

    pub fn normal_forms(&self) -> impl Iterator<Item = &Term> {
        self.normal.iter().map(|&number| &self.nodes[number].term)
    }

    /// Whether these are all the reducts.
    pub fn is_closed(&self) -> bool {
        self.exact && self.frontier.is_empty()
    }

    /// The steps from the start to a term that has been found.
    pub fn path(&self, term: &Term) -> Vec<Step> {
        let (mut node, mut steps) = (&self.nodes[self.numbers[term]], Vec::new());
        while let Some((parent, cause, position)) = &node.from {
            steps.push(Step { cause: *cause, position: position.clone(), term: node.term.clone() });
            node = &self.nodes[*parent];
        }
        steps.reverse();
        steps
    }
}

/// Steps from `a` and from `b` to one term, else what was explored: up to `most` reducts of each.
pub fn join(
    rewriter: &mut Rewriter,
    a: &Term,
    b: &Term,
    most: usize,
) -> Result<[Vec<Step>; 2], Box<[Reach; 2]>> {
    let mut sides = [a, b].map(|term| Reach::new(term.clone()));
    let mut compared = [0, 0];
    loop {
        for own in [0, 1] {
            let mut new = sides[own].nodes[compared[own]..].iter().map(|node| &node.term);
            if let Some(common) = new.find(|term| sides[1 - own].contains(term)) {
                return Ok([sides[0].path(common), sides[1].path(common)]);
            }
            compared[own] = sides[own].len();
        }
        let smaller = usize::from(sides[1].len() < sides[0].len());
        if ![smaller, 1 - smaller]
            .into_iter()
            .any(|own| sides[own].len() < most && sides[own].expand(rewriter))
        {
            return Err(Box::new(sides));
        }
    }
}
