//! When to collect, what the roots are, and how much memory a machine holds.

use super::{Frame, Machine, Search};
use crate::engine::code::WINDOW;
use crate::engine::store::Value;
use crate::engine::{Open, Solution};
use crate::theory::Exhausted;

/// The store is never collected below this size. It fits a core's cache.
const LEAST_THRESHOLD: usize = 1 << 20;
/// The store may grow by this many times what a collection had to look at.
const SLACK: usize = 2;

pub(super) struct Memory {
    /// The size of the store at which it is collected next.
    pub threshold: usize,
    /// The bytes of the store that the last collection kept.
    live: usize,
    /// The bytes of searches and of the memo table then, and of solutions now.
    tables: usize,
    solutions: usize,
    /// The space to collect into, while it is small.
    spare: Vec<Value>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { threshold: LEAST_THRESHOLD, live: 0, tables: 0, solutions: 0, spare: Vec::new() }
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self { spare: Vec::new(), ..*self }
    }
}

impl Memory {
    pub fn forget_solutions(&mut self) {
        self.solutions = 0;
    }

    pub fn add_solution(&mut self, solution: &Solution) {
        /// A term's node, with its share of its parent's arguments. Larger bindings are mostly shared.
        const NODE_BYTES: usize = 128;
        const MOST_NODES: usize = 16;
        let nodes: usize = solution
            .bindings
            .iter()
            .map(|(_, term)| term)
            .chain(&solution.result)
            .map(|term| 1 + term.size().min(MOST_NODES))
            .sum();
        self.solutions += size_of::<Solution>() + nodes * NODE_BYTES;
    }
}

impl Machine {
    pub(super) fn wants_collection(&self) -> bool {
        self.store.bytes() > self.memory.threshold
    }

    /// The bytes of all but the store.
    fn fixed_bytes(&self) -> usize {
        let stack = self.top() * size_of::<Value>()
            + self.frames.len() * size_of::<Frame>()
            + self.open.len() * size_of::<Open>();
        stack + self.memory.tables + self.memory.solutions + self.descents.as_ref().map_or(0, |it| it.bytes())
    }

    /// The bytes it holds.
    pub fn memory(&self) -> usize {
        size_of::<Self>()
            + self.fixed_bytes()
            + self.store.bytes()
            + self.constants.len() * size_of::<Value>()
    }

    /// The end of the slots in use.
    pub(super) fn top(&self) -> usize {
        self.base + self.program.frame
    }

    /// Collects if that is due. While a collection runs, the store and a copy of its live part must both fit.
    pub(super) fn manage_memory(&mut self, most: usize) -> Result<(), Exhausted> {
        /// A frame's start is kept in 32 bits, and so is a node's address.
        const ADDRESSABLE: usize = 1 << 34;
        let room = most.min(ADDRESSABLE).saturating_sub(self.fixed_bytes());
        if self.wants_collection() || 2 * self.store.bytes() > room {
            self.collect();
            let (live, room) = (self.memory.live, most.min(ADDRESSABLE).saturating_sub(self.fixed_bytes()));
            // With less to spare than this, the run would do little but collect.
            if 2 * live + live / 4 >= room {
                return Err(Exhausted::Memory);
            }
        }
        Ok(())
    }

    pub(super) fn collect(&mut self) {
        let top = self.top();
        self.blank_from(top);
        let mut old_searches: Vec<Option<Search>> = self.searches.drain(..).map(Some).collect();
        let mut collector = self.store.collect(std::mem::take(&mut self.memory.spare), old_searches.len());
        collector.keep_all(&mut self.stack[..top]);
        collector.keep_all(&mut self.constants);
        self.watch.keep(&mut collector);
        self.found.values().for_each(|value| collector.keep(value));
        self.descents.iter_mut().for_each(|it| it.keep(&mut collector));
        for (_, call, value) in &mut self.memo {
            collector.keep(call);
            collector.keep(value);
        }
        while let Some(old) = collector.scan(self.searches.len()) {
            let mut search = old_searches[old].take().expect("the collector names each search once");
            search.keep(&mut collector);
            self.searches.push(search);
        }
        let spare = collector.finish();
        if spare.capacity() * size_of::<Value>() <= 8 * LEAST_THRESHOLD {
            self.memory.spare = spare;
        }
        self.memory.live = self.store.bytes();
        self.memory.tables =
            self.searches.iter().map(Search::bytes).sum::<usize>() + self.memo.allocation_size();
        let roots = top * size_of::<Value>() + self.memory.tables;
        self.memory.threshold = LEAST_THRESHOLD.max(self.memory.live + SLACK * self.memory.live + roots);
    }

    /// Clears the slots from `top` on, whose values a collection would leave dangling, and gives most of them up.
    pub(super) fn blank_from(&mut self, top: usize) {
        let written = (self.stack.len().saturating_sub(WINDOW) + self.program.frame).min(self.stack.len());
        if let Some(stale) = self.stack.get_mut(top..written) {
            stale.fill(Value::NONE);
        }
        self.stack.truncate(self.base + WINDOW + 1024);
    }

    /// Gives up all that a copy need not have.
    pub(super) fn shrink(&mut self) {
        self.collect();
        self.stack.truncate(self.top());
        self.descents.iter_mut().for_each(|it| it.shrink());
    }

    /// The stack with no terms in it, for another machine.
    pub(in crate::engine) fn into_blank_stack(mut self) -> Vec<Value> {
        self.base = 0;
        self.blank_from(0);
        self.stack
    }
}
