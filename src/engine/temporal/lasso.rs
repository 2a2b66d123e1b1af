//! A short accepted run, among the part of a product that is known.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Promises};
use super::product::{Cursor, Kripke, Node, Product};

/// Of the accepting components that are nearest to the start, so many get a cycle, and the shortest whole run wins.
const CANDIDATES: usize = 8;

/// Each step has the node that it leaves and the edge that it takes. The last leads back to step `cycle`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    pub steps: Vec<(Node, Cursor)>,
    pub cycle: usize,
}

type Known = DiGraph<Node, Cursor>;
type Step<'g> = EdgeReference<'g, Cursor>;

/// The fewest edges that `may_take` allows from a node, of which the last `is_goal`.
fn way<'g>(
    graph: &'g Known,
    from: NodeIndex,
    may_take: impl Fn(Step) -> bool,
    is_goal: impl Fn(Step) -> bool,
) -> Option<Vec<Step<'g>>> {
    let (mut into, mut queue) = (FxHashMap::<NodeIndex, Step>::default(), VecDeque::from([from]));
    while let Some(node) = queue.pop_front() {
        // The graph lists the latest edge first.
        for edge in Vec::from_iter(graph.edges(node).filter(|&it| may_take(it))).into_iter().rev() {
            if is_goal(edge) {
                let mut way: Vec<Step> =
                    std::iter::successors(Some(edge), |it| into.get(&it.source()).copied()).collect();
                way.reverse();
                return Some(way);
            } else if edge.target() != from && !into.contains_key(&edge.target()) {
                into.insert(edge.target(), edge);
                queue.push_back(edge.target());
            }
        }
    }
    None
}

pub(super) fn shortest(
    automaton: &Automaton,
    kripke: &impl Kripke,
    is_wanted: impl Fn(&Node) -> bool,
) -> Option<Lasso> {
    // Nodes are numbered breadth first.
    let mut graph = Known::new();
    let (start, mut next) = (graph.add_node((0, 0)), 0);
    let mut indices: FxHashMap<Node, NodeIndex> = [((0, 0), start)].into_iter().collect();
    while let Some(&node) = graph.node_weight(NodeIndex::new(next)) {
        let mut cursor = Cursor::default();
        while let Ok(Some(edge)) = Product::next(automaton, kripke, node, &mut cursor) {
            if is_wanted(&edge.to) {
                let to = *indices.entry(edge.to).or_insert_with(|| graph.add_node(edge.to));
                graph.add_edge(NodeIndex::new(next), to, edge.by);
            }
        }
        next += 1;
    }
    let promises = |edge: Step| {
        automaton.transitions(graph[edge.source()].1)[edge.weight().transition as usize].promises
    };
    let (components, mut home) = (kosaraju_scc(&graph), vec![0; graph.node_count()]);
    components
        .iter()
        .enumerate()
        .for_each(|(index, nodes)| nodes.iter().for_each(|node| home[node.index()] = index));
    let is_inner = |edge: Step| home[edge.source().index()] == home[edge.target().index()];
    let is_accepting = |nodes: &&Vec<NodeIndex>| {
        nodes
            .iter()
            .flat_map(|&it| graph.edges(it))
            .filter(|&it| is_inner(it))
            .map(promises)
            .reduce(|a, b| a & b)
            == Some(0)
    };
    let mut entries: Vec<NodeIndex> =
        components.iter().filter(is_accepting).filter_map(|nodes| nodes.iter().min().copied()).collect();
    entries.sort_unstable();

    let lasso = |entry: NodeIndex| {
        let mut steps = if entry == start {
            Vec::new()
        } else {
            way(&graph, start, |_| true, |it| it.target() == entry)?
        };
        let (cycle, mut at, mut open) = (steps.len(), entry, Promises::MAX);
        while open != 0 || at != entry {
            let is_goal =
                |edge: Step| if open == 0 { edge.target() == entry } else { open & !promises(edge) != 0 };
            for edge in way(&graph, at, is_inner, is_goal)? {
                (at, open) = (edge.target(), open & promises(edge));
                steps.push(edge);
            }
        }
        Some(Lasso { steps: steps.into_iter().map(|it| (graph[it.source()], *it.weight())).collect(), cycle })
    };
    entries.into_iter().take(CANDIDATES).filter_map(lasso).min_by_key(|it| it.steps.len())
}

impl Lasso {
    /// The same endless run in the fewest steps, where only `key` tells steps apart.
    pub fn tightened<K: PartialEq>(mut self, key: impl Fn(&(Node, Cursor)) -> K) -> Self {
        let cycle = &self.steps[self.cycle..];
        let repeats = |&period: &usize| {
            cycle.len().is_multiple_of(period)
                && cycle.iter().zip(&cycle[period..]).all(|(a, b)| key(a) == key(b))
        };
        self.steps.truncate(self.cycle + (1..cycle.len()).find(repeats).unwrap_or(cycle.len()));
        while self.cycle > 0 && self.steps.last().map(&key) == Some(key(&self.steps[self.cycle - 1])) {
            self.steps.pop();
            self.cycle -= 1;
        }
        self
    }
}
