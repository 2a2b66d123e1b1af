//! What has been found out about nodes, by their addresses. It is forgotten when they move, so it may only save work.

use rustc_hash::FxHashMap;

use super::Value;

/// A set of nodes, as a bit for each word of the store.
#[derive(Clone, Default)]
pub struct Nodes(Vec<u64>);

impl Nodes {
    #[inline(always)]
    pub fn contains(&self, node: Value) -> bool {
        self.0.get(node.address() / 64).is_some_and(|bits| bits >> (node.address() % 64) & 1 != 0)
    }

    #[inline]
    pub fn insert(&mut self, node: Value) {
        let index = node.address() / 64;
        if index >= self.0.len() {
            self.0.resize(index + 64, 0);
        }
        self.0[index] |= 1 << (node.address() % 64);
    }
}

#[derive(Clone, Default)]
pub struct Marks {
    /// The nodes below whose top a rule of the theory may apply, and those below which none does.
    pub fertile: Nodes,
    pub barren: Nodes,
    /// The hashes that took long to find.
    pub(super) hashed: Nodes,
    pub(super) hashes: FxHashMap<u32, u64>,
}

impl Marks {
    /// Before the nodes from this address on are moved.
    pub(super) fn forget_from(&mut self, address: usize) {
        for nodes in [&mut self.fertile, &mut self.barren, &mut self.hashed] {
            nodes.0.truncate(address / 64);
        }
        if address == 0 {
            self.hashes = FxHashMap::default();
        }
    }
}

/// A node that a recursion has found too far down to go on.
pub struct TooDeep(pub Value);

/// Runs a recursion on terms of any depth. It is first run on each node that was too deep, and must then mark that.
#[inline(always)]
pub fn in_stages<T>(root: Value, mut visit: impl FnMut(Value, u32, bool) -> Result<T, TooDeep>) -> T {
    const LEVELS: u32 = 64;
    let mut deep: Vec<Value> = Vec::new();
    loop {
        match visit(deep.last().copied().unwrap_or(root), LEVELS, !deep.is_empty()) {
            Ok(answer) if deep.pop().is_none() => return answer,
            Ok(_) => {}
            Err(TooDeep(node)) => deep.push(node),
        }
    }
}
