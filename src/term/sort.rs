//! The poset of sorts, completed with one kind on top of each connected component.

use fixedbitset::FixedBitSet;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// A sort or a kind of one signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub u16);

impl SortId {
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// Why a list of sorts and subsorts is no poset that the engine can hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortError {
    /// The named sort is a subsort of itself.
    Cycle(String),
    /// Sorts and kinds together exceed [`Sorts::MOST`].
    TooMany,
}

/// The declared sorts keep their indices, and the kinds follow them.
#[derive(Clone, Debug, Default)]
pub struct Sorts {
    names: Vec<String>,
    by_name: FxHashMap<String, SortId>,
    kind_of: Vec<SortId>,
    above: Vec<FixedBitSet>,
    members: Vec<Vec<SortId>>,
    places: Vec<usize>,
    declared: usize,
}

/// The maximal sorts of a kind as Maude lists them: a walk from its first sort goes down before it goes up.
fn tops_as_met(graph: &DiGraph<(), ()>, first: usize) -> Vec<usize> {
    let (mut tops, mut seen) = (Vec::new(), FixedBitSet::with_capacity(graph.node_count()));
    let mut pending = vec![(NodeIndex::new(first), false)];
    while let Some((sort, is_top)) = pending.pop() {
        if is_top {
            tops.push(sort.index());
        } else if !seen.put(sort.index()) {
            // Neighbours come latest first, so the earliest is taken first.
            let mut uppers = graph.neighbors_directed(sort, petgraph::Incoming).peekable();
            pending.extend(uppers.peek().is_none().then_some((sort, true)));
            pending.extend(uppers.chain(graph.neighbors(sort)).map(|it| (it, false)));
        }
    }
    tops
}

/// Numbers the sorts of a kind from its tops down. A sort follows when the last one above it has had its turn.
fn number_from(graph: &DiGraph<(), ()>, tops: &[usize], places: &mut [usize]) {
    let (mut listed, mut met) =
        (Vec::from_iter(tops.iter().copied().map(NodeIndex::new)), FxHashMap::<NodeIndex, usize>::default());
    let mut next = 0;
    while let Some(&sort) = listed.get(next) {
        (places[sort.index()], next) = (next, next + 1);
        for lower in Vec::from_iter(graph.neighbors(sort)).into_iter().rev() {
            let waiting = met
                .entry(lower)
                .or_insert_with(|| graph.neighbors_directed(lower, petgraph::Incoming).count());
            *waiting -= 1;
            listed.extend((*waiting == 0).then_some(lower));
        }
    }
}

impl Sorts {
    /// The engine packs a sort into twelve bits.
    pub const MOST: usize = 4096;

    /// Closes `subsorts`, pairs of (lower, upper) indices into `names`, and adds the kinds.
    pub fn new(mut names: Vec<String>, subsorts: &[(usize, usize)]) -> Result<Self, SortError> {
        let declared = names.len();
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        let mut components: UnionFind<usize> = UnionFind::new(declared);
        for _ in 0..declared {
            graph.add_node(());
        }
        for &(lower, upper) in subsorts {
            graph.add_edge(NodeIndex::new(upper), NodeIndex::new(lower), ());
            components.union(lower, upper);
        }
        let top_down = toposort(&graph, None)
            .map_err(|cycle| SortError::Cycle(names[cycle.node_id().index()].clone()))?;

        let mut kind_of_root: FxHashMap<usize, usize> = FxHashMap::default();
        let mut kinds: Vec<usize> = Vec::new();
        for sort in 0..declared {
            let next = declared + kind_of_root.len();
            kinds.push(*kind_of_root.entry(components.find_mut(sort)).or_insert(next));
        }
        let total = declared + kind_of_root.len();
        if total > Self::MOST {
            return Err(SortError::TooMany);
        }
        kinds.extend(declared..total);

        let mut above = vec![FixedBitSet::with_capacity(total); total];
        let mut members: Vec<Vec<SortId>> = vec![Vec::new(); total - declared];
        for (sort, &kind) in kinds.iter().enumerate() {
            above[sort].extend([sort, kind]);
            if sort < declared {
                members[kind - declared].push(SortId(sort as u16));
            }
        }
        for upper in top_down {
            let inherited = above[upper.index()].clone();
            for lower in graph.neighbors(upper) {
                above[lower.index()].union_with(&inherited);
            }
        }
        let mut aliases: Vec<(String, SortId)> = Vec::new();
        let mut places = vec![0; total];
        for sorts in &members {
            let is_top = |sort: &usize| above[*sort].count_ones(..) == 2;
            let name = |tops: Vec<usize>| {
                format!("[{}]", Vec::from_iter(tops.iter().map(|&it| &*names[it])).join(","))
            };
            let tops = tops_as_met(&graph, sorts[0].index());
            number_from(&graph, &tops, &mut places);
            let met = name(tops);
            // Stored proofs may name a kind by its tops in the order of their declarations.
            let declared = name(sorts.iter().map(|it| it.index()).filter(is_top).collect());
            aliases.push((declared, SortId(names.len() as u16)));
            names.push(met);
        }
        let named = names.iter().enumerate().map(|(i, name)| (name.clone(), SortId(i as u16)));
        let by_name = aliases.into_iter().chain(named).collect();
        let kind_of = kinds.into_iter().map(|kind| SortId(kind as u16)).collect();
        Ok(Self { names, by_name, kind_of, above, members, places, declared })
    }

    /// How many sorts and kinds there are.
    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The declared sorts, without the kinds.
    pub fn declared(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.declared as u16).map(SortId)
    }

    pub fn kinds(&self) -> impl Iterator<Item = SortId> + use<> {
        (self.declared as u16..self.count() as u16).map(SortId)
    }

    /// A kind is named after its maximal sorts, as in `[Nat,List]`.
    pub fn name(&self, sort: SortId) -> &str {
        &self.names[sort.index()]
    }

    pub fn find(&self, name: &str) -> Option<SortId> {
        self.by_name.get(name).copied()
    }

    pub fn kind(&self, sort: SortId) -> SortId {
        self.kind_of[sort.index()]
    }

    pub fn is_kind(&self, sort: SortId) -> bool {
        sort.index() >= self.declared
    }

    /// The declared sorts of the kind that `sort` belongs to.
    pub fn members(&self, sort: SortId) -> &[SortId] {
        &self.members[self.kind(sort).index() - self.declared]
    }

    /// Where Maude lists it in its kind: after all that are above it.
    pub fn place(&self, sort: SortId) -> usize {
        self.places[sort.index()]
    }

    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        self.above[lower.index()].contains(upper.index())
    }

    /// The maximal sorts below both `a` and `b`.
    pub fn meet(&self, a: SortId, b: SortId) -> Vec<SortId> {
        if self.leq(a, b) || self.leq(b, a) {
            return vec![if self.leq(a, b) { a } else { b }];
        }
        let below: Vec<SortId> =
            self.members(a).iter().copied().filter(|&s| self.leq(s, a) && self.leq(s, b)).collect();
        below.iter().copied().filter(|&s| !below.iter().any(|&t| t != s && self.leq(s, t))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorts(names: &str, subsorts: &[(usize, usize)]) -> Result<Sorts, SortError> {
        Sorts::new(names.split(' ').map(String::from).collect(), subsorts)
    }

    #[test]
    fn subsorts_are_transitive_and_kinds_are_named_after_their_tops() {
        let sorts = sorts("A B C D E", &[(0, 1), (1, 2), (0, 3)]).unwrap();
        assert!(sorts.leq(SortId(0), SortId(2)));
        assert!(!sorts.leq(SortId(3), SortId(2)));
        assert_eq!(sorts.name(sorts.kind(SortId(0))), "[C,D]");
        assert_eq!(sorts.name(sorts.kind(SortId(4))), "[E]");
        assert_eq!(sorts.meet(SortId(2), SortId(3)), [SortId(0)]);
    }

    #[test]
    fn a_cycle_is_refused() {
        assert!(matches!(sorts("A B", &[(0, 1), (1, 0)]), Err(SortError::Cycle(_))));
    }
}
