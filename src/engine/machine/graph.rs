//! The states that rules reach from one start, each kept once.

use hashbrown::HashTable;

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
    pub nodes: Vec<Node>,
    index: HashTable<u32>,
    /// All steps, in the order found. They are kept only on request, since they outnumber the states.
    pub edges: Option<Vec<Edge>>,
}

/// The table wants its hash spread over 64 bits.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn narrow(store: &Store, value: Value) -> u32 {
    let hash = store.hash(value);
    (hash ^ hash >> 32) as u32
}

impl Graph {
    pub fn new(start: Value, keeps_edges: bool) -> Self {
        let nodes = vec![Node { value: start, hash: 0, parent: 0, rule: StatementId(0), depth: 0 }];
        Self { nodes, index: HashTable::new(), edges: keeps_edges.then(Vec::new) }
    }

    fn find(&self, store: &Store, value: Value, hash: u32) -> Option<usize> {
        let is_same = |&number: &u32| {
            let node = &self.nodes[number as usize];
            node.hash == hash && store.equal(node.value, value)
        };
        self.index.find(widen(hash), is_same).map(|&number| number as usize)
    }

    pub fn contains(&self, store: &Store, value: Value) -> bool {
        store.equal(self.nodes[0].value, value) || self.find(store, value, narrow(store, value)).is_some()
    }

    /// Adds a step. Gives the number of the state that it reaches, and whether that is new.
    pub fn link(&mut self, store: &mut Store, from: usize, rule: StatementId, value: Value) -> (usize, bool) {
        // Most searches of a condition end at their start, which is hashed only now.
        if self.index.is_empty() {
            self.nodes[0].hash = narrow(store, self.nodes[0].value);
            self.index.insert_unique(widen(self.nodes[0].hash), 0, |_| 0);
        }
        let hash = narrow(store, value);
        let known = self.find(store, value, hash);
        let to = known.unwrap_or(self.nodes.len());
        if known.is_none() {
            self.nodes.push(Node {
                value,
                hash,
                parent: from as u32,
                rule,
                depth: self.nodes[from].depth + 1,
            });
            self.index
                .insert_unique(widen(hash), to as u32, |&number| widen(self.nodes[number as usize].hash));
            store.charge(size_of::<Node>());
        }
        if let Some(edges) = &mut self.edges {
            edges.push(Edge { from: from as u32, to: to as u32, rule });
            store.charge(size_of::<Edge>());
        }
        (to, known.is_none())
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
