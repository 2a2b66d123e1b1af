//! The states that rules reach from one start, each kept once.

use hashbrown::HashTable;
use smallvec::{SmallVec, smallvec};

use crate::engine::Edge;
use crate::engine::store::{Collector, Store, Value};
use crate::theory::StatementId;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub value: Value,
    hash: u32,
    /// The step that first reached it, and how many lead from the start to it that way.
    pub parent: u32,
    pub rule: StatementId,
    pub depth: u32,
}

/// States are numbered as they are found, from 0 for the start. A driver chooses which to expand.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    pub nodes: SmallVec<[Node; 2]>,
    /// Empty while there are [`FEW`] states.
    index: HashTable<u32>,
    /// All steps, in the order found. They are kept only on request, since they outnumber the states.
    pub edges: Option<Vec<Edge>>,
}

/// Most searches of a condition find no more states than this, which are compared and not hashed.
const FEW: usize = 4;

/// The table wants its hash spread over 64 bits.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn narrow(store: &mut Store, value: Value) -> u32 {
    let hash = store.hash(value);
    (hash ^ hash >> 32) as u32
}

impl Graph {
    #[inline]
    pub fn new(start: Value) -> Self {
        let nodes = smallvec![Node { value: start, hash: 0, parent: 0, rule: StatementId(0), depth: 0 }];
        Self { nodes, index: HashTable::new(), edges: None }
    }

    /// The number of a state, or else its hash if the graph has an index.
    fn find(&self, store: &mut Store, value: Value) -> Result<usize, Option<u32>> {
        if self.index.is_empty() {
            return self.nodes.iter().position(|node| store.equal(node.value, value)).ok_or(None);
        }
        let hash = narrow(store, value);
        let is_same = |&number: &u32| {
            let node = &self.nodes[number as usize];
            node.hash == hash && store.equal(node.value, value)
        };
        self.index.find(widen(hash), is_same).map(|&number| number as usize).ok_or(Some(hash))
    }

    fn add_to_index(&mut self, number: usize) {
        let hash = |&number: &u32| widen(self.nodes[number as usize].hash);
        self.index.insert_unique(hash(&(number as u32)), number as u32, hash);
    }

    pub fn contains(&self, store: &mut Store, value: Value) -> bool {
        self.find(store, value).is_ok()
    }

    /// Adds a step. Gives the number of the state that it reaches, and whether that is new.
    pub fn link(&mut self, store: &mut Store, from: usize, rule: StatementId, value: Value) -> (usize, bool) {
        let known = self.find(store, value);
        let to = known.unwrap_or(self.nodes.len());
        if let Err(hash) = known {
            let depth = self.nodes[from].depth + 1;
            self.nodes.push(Node { value, hash: hash.unwrap_or(0), parent: from as u32, rule, depth });
            store.charge(size_of::<Node>());
            if hash.is_some() {
                self.add_to_index(to);
            } else if to == FEW {
                for number in 0..=to {
                    self.nodes[number].hash = narrow(store, self.nodes[number].value);
                    self.add_to_index(number);
                }
            }
        }
        if let Some(edges) = &mut self.edges {
            edges.push(Edge { from: from as u32, to: to as u32, rule });
            store.charge(size_of::<Edge>());
        }
        (to, known.is_err())
    }

    /// The number of a term that no step leads to.
    pub fn number(&mut self, store: &mut Store, value: Value) -> u32 {
        self.link(store, 0, StatementId(0), value).0 as u32
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.nodes.iter_mut().for_each(|node| collector.keep(&mut node.value));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + self.index.allocation_size()
            + self.edges.as_deref().map_or(0, size_of_val)
    }
}
