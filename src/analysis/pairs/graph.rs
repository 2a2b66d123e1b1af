//! The two graphs: of one pair, and of all statements with their overlaps.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Pair, Resolution};
use crate::analysis::kernel::Step;
use crate::solve::matches_with_extension;
use crate::term::{Substitution, Term};
use crate::theory::{StatementId, Theory};

/// Two reductions from one term. Each has a step at least, unless the term itself is one of two results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram {
    pub peak: Term,
    pub sides: [Vec<Step>; 2],
}

/// What a term is in its diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Peak,
    Between,
    /// Both sides end in it.
    Join,
    /// One side ends in it.
    End,
}

impl Diagram {
    /// The last term of each side.
    pub fn ends(&self) -> [&Term; 2] {
        self.sides.each_ref().map(|steps| steps.last().map_or(&self.peak, |step| &step.term))
    }

    /// Acyclic, with the peak as node 0, then the terms of the left side in order, then those of the right.
    pub fn graph(&self) -> DiGraph<(Term, Role), Step> {
        let mut graph = DiGraph::new();
        let peak = graph.add_node((self.peak.clone(), Role::Peak));
        let joins = self.ends()[0] == self.ends()[1];
        let mut join = None;
        for steps in &self.sides {
            let mut from = peak;
            for (index, step) in steps.iter().enumerate() {
                let mut node = |role| graph.add_node((step.term.clone(), role));
                let to = match index + 1 == steps.len() {
                    true if joins => *join.get_or_insert_with(|| node(Role::Join)),
                    true => node(Role::End),
                    false => node(Role::Between),
                };
                graph.add_edge(from, to, step.clone());
                from = to;
            }
        }
        graph
    }
}

/// A node for each statement that overlaps, and an edge for each pair, from its first statement to its second.
/// An edge holds the index of its pair.
pub fn overview(pairs: &[Pair]) -> DiGraph<StatementId, usize> {
    let mut graph = DiGraph::new();
    let mut nodes: FxHashMap<StatementId, NodeIndex> = FxHashMap::default();
    for (index, pair) in pairs.iter().enumerate() {
        let [from, to] = pair.rules.map(|id| *nodes.entry(id).or_insert_with(|| graph.add_node(id)));
        graph.add_edge(from, to, index);
    }
    graph
}

/// All pairs of two statements, or of one with itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub ends: [StatementId; 2],
    /// By their indices, the worst first.
    pub pairs: Vec<usize>,
    /// The worst verdict, and how many pairs have it.
    pub verdict: Resolution,
    pub count: usize,
}

/// Of the pairs at these indices, the worst first.
pub fn links(pairs: &[Pair], indices: impl IntoIterator<Item = usize>) -> Vec<Link> {
    let mut grouped: BTreeMap<[StatementId; 2], Vec<usize>> = BTreeMap::new();
    for index in indices {
        let [a, b] = pairs[index].rules;
        grouped.entry([a.min(b), a.max(b)]).or_default().push(index);
    }
    let link = |(ends, mut own): (_, Vec<usize>)| {
        own.sort_by_key(|&index| Reverse(pairs[index].verdict));
        let verdict = pairs[own[0]].verdict;
        Link {
            ends,
            count: own.partition_point(|&index| pairs[index].verdict == verdict),
            pairs: own,
            verdict,
        }
    };
    let mut links: Vec<Link> = grouped.into_iter().map(link).collect();
    links.sort_by_key(|link| (Reverse(link.verdict), link.ends[0] == link.ends[1], Reverse(link.count)));
    links
}

impl Pair {
    /// For each of its statements, the values of its variables in the peak: a match that gives its side of the pair.
    pub fn unifier(&self, theory: &Theory) -> [Option<Substitution>; 2] {
        const MOST_MATCHES: usize = 500;
        let (signature, none) = (&*theory.signature, Substitution::default());
        [(self.rules[0], &self.left), (self.rules[1], &self.right)].map(|(id, side)| {
            let statement = theory.statement(id);
            let matches = self.peak.positions().take(MOST_MATCHES).flat_map(|(at, part)| {
                matches_with_extension(signature, &statement.left, part, &none)
                    .take(MOST_MATCHES)
                    .map(move |it| (at.clone(), it))
            });
            matches.into_iter().find_map(|(at, found)| {
                let reduct =
                    found.context.plug(signature, found.bindings.apply(signature, statement.right()?));
                (self.peak.replace(signature, &at, reduct)? == *side).then_some(found.bindings)
            })
        })
    }
}
