//! Copies of the machine to replay from, within a memory budget.

use std::collections::VecDeque;
use std::time::Duration;

use crate::engine::Machine;

struct Checkpoint {
    machine: Machine,
    bytes: usize,
    /// How long the run took to get here.
    time: Duration,
}

pub(super) struct Checkpoints {
    /// Spread over the whole run, by clock. The first is the start.
    spread: Vec<Checkpoint>,
    bytes: usize,
    /// Just before the events last looked at, the newest last.
    near: VecDeque<Machine>,
    budget: usize,
}

impl Checkpoints {
    const MOST_SPREAD: usize = 4096;
    const MOST_NEAR: usize = 128;

    pub fn new(start: Machine, budget: usize) -> Self {
        let first = Checkpoint { machine: start, bytes: 0, time: Duration::ZERO };
        Self { spread: vec![first], bytes: 0, near: VecDeque::new(), budget }
    }

    /// Adds the latest, then thins out wherever that lengthens a replay the least. A large one goes a little sooner.
    pub fn push(&mut self, machine: Machine, time: Duration) {
        let bytes = machine.memory();
        self.bytes += bytes;
        self.spread.push(Checkpoint { machine, bytes, time });
        while self.spread.len() > Self::MOST_SPREAD || self.bytes > self.budget / 4 * 3 {
            let loss = |&index: &usize| {
                let gap = (self.spread[index + 1].time - self.spread[index - 1].time).as_secs_f64();
                (gap.powi(3) / self.spread[index].bytes as f64).to_bits()
            };
            let last = self.spread.len() - 1;
            self.bytes -= self.spread.remove((1..last).min_by_key(loss).unwrap_or(last)).bytes;
        }
    }

    /// Whether a machine of this size is worth copying at all.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes <= self.budget / 4 * 3
    }

    /// The newest always stays, so that stepping back through a large state is still quick.
    pub fn push_near(&mut self, machine: Machine) {
        self.near.push_back(machine);
        while self.near.len() > Self::MOST_NEAR
            || self.near.len() > 1 && self.near.iter().map(Machine::memory).sum::<usize>() > self.budget / 4
        {
            self.near.pop_front();
        }
    }

    /// The latest one that is not after `clock`.
    pub fn before(&self, clock: u64) -> &Machine {
        let spread = &self.spread[self.spread.partition_point(|at| at.machine.clock() <= clock) - 1].machine;
        let near = self.near.iter().filter(|machine| machine.clock() <= clock);
        near.chain([spread]).max_by_key(|machine| machine.clock()).unwrap_or(spread)
    }

    /// The latest clock at which a checkpoint shows `node` open, else the node's own.
    pub fn last_open(&self, node: u64) -> u64 {
        let is_open = |machine: &Machine| machine.open().binary_search(&node).is_ok();
        let count = self.spread.partition_point(|at| at.machine.clock() < node || is_open(&at.machine));
        let near = self.near.iter().filter(|machine| is_open(machine)).map(Machine::clock);
        near.chain(self.spread[..count].last().map(|at| at.machine.clock())).fold(node, u64::max)
    }
}
