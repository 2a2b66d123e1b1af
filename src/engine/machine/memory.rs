//! When to collect, what the roots are, and how much memory a machine holds.

use rustc_hash::FxHashMap;

use super::{Frame, Machine, Search};
use crate::engine::code::{Address, Mode, WINDOW};
use crate::engine::store::Value;
use crate::engine::{Open, Solution};
use crate::theory::Exhausted;

/// The room for young nodes, unless a collection has more than that to look at. It fits a core's cache.
const LEAST_THRESHOLD: usize = 1 << 20;
/// The old nodes are collected when they have grown to so many times what was live.
const GROWTH: usize = 3;

pub(super) struct Memory {
    /// The size of the store at which it is collected next.
    pub threshold: usize,
    /// The bytes of the store that the last collection kept.
    live: usize,
    /// When those and the tables have come to this, the old nodes are collected too.
    whole_at: usize,
    /// The bytes of searches and of the memo table then, and of solutions now.
    tables: usize,
    solutions: usize,
    /// The space to collect into, while it is small.
    spare: Vec<Value>,
    /// The [live slots](crate::engine::code::Program::live_slots) at the addresses where calls have waited.
    pub live_slots: FxHashMap<Address, u128>,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            threshold: LEAST_THRESHOLD,
            live: 0,
            whole_at: LEAST_THRESHOLD,
            tables: 0,
            solutions: 0,
            spare: Vec::new(),
            live_slots: FxHashMap::default(),
        }
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self { spare: Vec::new(), live_slots: self.live_slots.clone(), ..*self }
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
        if 2 * self.store.bytes() <= room {
            if self.wants_collection() {
                self.collect_some(self.memory.live + self.memory.tables > self.memory.whole_at);
            }
        } else {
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
        self.collect_some(true);
    }

    pub(in crate::engine) fn collect_some(&mut self, is_whole: bool) {
        let top = self.top();
        self.blank_from(top);
        let young = self.release_dead_slots();
        let bottom = if is_whole { 0 } else { young };
        let mut live: Vec<Search> = Vec::new();
        let mut collector =
            self.store.collect(std::mem::take(&mut self.memory.spare), self.searches.len(), is_whole);
        collector.keep_all(&mut self.stack[bottom..top]);
        collector.keep_all(&mut self.constants);
        self.watch.keep(&mut collector);
        self.found.values().for_each(|value| collector.keep(value));
        self.descents.iter_mut().for_each(|it| it.keep(&mut collector));
        for (_, call, value) in &mut self.memo {
            collector.keep(call);
            collector.keep(value);
        }
        while let Some(old) = collector.scan(live.len()) {
            let mut search =
                std::mem::replace(&mut self.searches[old], Search::new(Value::NONE, Mode::Check));
            search.keep(&mut collector);
            live.push(search);
        }
        self.searches.clear();
        self.searches.append(&mut live);
        let spare = collector.finish();
        if spare.capacity() * size_of::<Value>() <= 8 * LEAST_THRESHOLD {
            self.memory.spare = spare;
        }
        self.memory.live = self.store.bytes();
        self.memory.tables =
            self.searches.iter().map(Search::bytes).sum::<usize>() + self.memo.allocation_size();
        self.memory.threshold = self.memory.live + LEAST_THRESHOLD.max(self.memory.tables);
        if is_whole {
            self.memory.whole_at =
                LEAST_THRESHOLD + GROWTH * (self.memory.live + self.memory.tables) + top * size_of::<Value>();
        }
    }

    /// Clears the slots that the waiting calls will not read again. A goal's search reads its frame from outside.
    /// Gives the first slot that may hold a young value.
    fn release_dead_slots(&mut self) -> usize {
        let first = self.frames.partition_point(|frame| frame.base & Frame::OLD != 0);
        let base_of =
            |frames: &[Frame], depth: usize| frames.get(depth).map_or(self.base, |frame| frame.base());
        let (mut last, has_search) = ((0, 0), self.goal_search().is_some());
        for depth in first..self.frames.len() {
            let resume = self.frames[depth].resume;
            if last.0 != resume {
                last = (
                    resume,
                    *self.memory.live_slots.entry(resume).or_insert_with(|| self.program.live_slots(resume)),
                );
            }
            let live = if depth == 0 && has_search { u128::MAX } else { last.1 };
            let slots = &mut self.stack[base_of(&self.frames, depth)..base_of(&self.frames, depth + 1)];
            (0..u128::BITS)
                .zip(slots)
                .filter(|(slot, _)| live >> slot & 1 == 0)
                .for_each(|(_, value)| *value = Value::NONE);
            self.frames[depth].base |= Frame::OLD;
        }
        base_of(&self.frames, first)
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
