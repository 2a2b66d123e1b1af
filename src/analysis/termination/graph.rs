//! The estimated dependency graph, and its strongly connected components.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::abstraction::Abstraction;
use super::proof::Removal;
use super::reach::is_feasible;
use super::rule::{Condition, Rule};
use crate::term::OpId;
use crate::theory::{Budget, Exhausted};

/// A strongly connected set of pairs with at least one arc.
#[derive(Clone, Debug)]
pub struct Component {
    pub pairs: Vec<Rule>,
    /// For each pair, those that may follow it in a chain.
    pub arcs: Vec<Vec<usize>>,
}

/// The sets of nodes that lie on cycles together, in ascending order.
fn cyclic_sets(arcs: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let edges =
        arcs.iter().enumerate().flat_map(|(from, to)| to.iter().map(move |&to| (from as u32, to as u32)));
    let sets = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges));
    let mut sets: Vec<Vec<usize>> =
        sets.iter().map(|set| set.iter().map(|node| node.index()).collect()).collect();
    sets.retain(|set| set.len() > 1 || arcs[set[0]].contains(&set[0]));
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets.sort_unstable();
    sets
}

pub fn callee(pair: &Rule) -> OpId {
    pair.right.op().expect("a pair leads to a marked term")
}

/// The components of the graph on these pairs.
pub fn components(
    system: &Abstraction,
    pairs: &[Rule],
    budget: &Budget,
) -> Result<Vec<Component>, Exhausted> {
    let mut calls = vec![Vec::new(); system.symbols.len()];
    pairs.iter().for_each(|pair| calls[pair.root().index()].push(callee(pair).index()));
    let mut set_of = vec![None; calls.len()];
    for (number, set) in cyclic_sets(&calls).into_iter().enumerate() {
        set.into_iter().for_each(|op| set_of[op] = Some(number));
    }
    let is_recursive = |pair: &&Rule| {
        set_of[pair.root().index()].is_some_and(|set| set_of[callee(pair).index()] == Some(set))
    };
    let pairs: Vec<Rule> = pairs.iter().filter(is_recursive).cloned().collect();

    let mut by_root: BTreeMap<OpId, Vec<(usize, Rule)>> = BTreeMap::new();
    for (index, pair) in pairs.iter().enumerate() {
        by_root.entry(pair.root()).or_default().push((index, pair.renamed(&system.signature, 1)));
    }
    let candidates: usize = pairs.iter().map(|pair| by_root[&callee(pair)].len()).sum();
    budget.check_usage(0, candidates.saturating_mul(48))?;
    let fuel = (200_000 / candidates.max(1)).clamp(20, 300);
    let mut arcs = Vec::new();
    for pair in &pairs {
        budget.check()?;
        let follows = |(_, next): &&(usize, Rule)| may_chain(system, &[pair, next], fuel);
        arcs.push(by_root[&callee(pair)].iter().filter(follows).map(|&(index, _)| index).collect());
    }
    Ok(Component { pairs, arcs }.without(&[]))
}

/// The pairs that no chain has between two others.
pub fn lookahead(system: &Abstraction, component: &Component, budget: &Budget) -> Option<Removal> {
    const FUEL: usize = 500;
    let Component { pairs, arcs } = component;
    let is_dead = |&middle: &usize| {
        let before = (0..pairs.len()).filter(|&first| arcs[first].contains(&middle));
        before.flat_map(|first| arcs[middle].iter().map(move |&last| (first, last))).all(|(first, last)| {
            let [first, last] =
                [(first, 1), (last, 2)].map(|(at, index)| pairs[at].renamed(&system.signature, index));
            budget.check().is_ok() && !may_chain(system, &[&first, &pairs[middle], &last], FUEL)
        })
    };
    let pairs: Vec<usize> = (0..pairs.len()).filter(is_dead).collect();
    let method = "reachability: no rewriting leads both to it and on from it".into();
    (!pairs.is_empty()).then(|| Removal { pairs, method, support: Vec::new() })
}

/// Whether the pairs, which share no variable, may follow one another.
fn may_chain(system: &Abstraction, pairs: &[&Rule], fuel: usize) -> bool {
    let links =
        pairs.windows(2).map(|two| Condition { subject: two[0].right.clone(), pattern: two[1].left.clone() });
    is_feasible(system, links.chain(pairs.iter().flat_map(|pair| pair.condition.clone())).collect(), fuel)
}

impl Component {
    /// The components that are left without some of the pairs.
    pub fn without(&self, removed: &[usize]) -> Vec<Self> {
        let mut arcs = self.arcs.clone();
        removed.iter().for_each(|&index| arcs[index].clear());
        let part = |set: Vec<usize>| {
            let inner =
                |&from: &usize| arcs[from].iter().filter_map(|to| set.binary_search(to).ok()).collect();
            Self {
                pairs: set.iter().map(|&i| self.pairs[i].clone()).collect(),
                arcs: set.iter().map(inner).collect(),
            }
        };
        cyclic_sets(&arcs).into_iter().map(part).collect()
    }

    /// The marked operators, each once.
    pub fn roots(&self) -> Vec<OpId> {
        let mut roots: Vec<OpId> = self.pairs.iter().map(Rule::root).collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }
}
