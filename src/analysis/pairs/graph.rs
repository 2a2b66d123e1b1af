//! The two graphs: of one pair, and of all statements with their overlaps.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::Pair;
use crate::analysis::kernel::Step;
use crate::term::Term;
use crate::theory::StatementId;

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
