//! Copies of the machine to replay from, within a memory budget.

use std::collections::VecDeque;
use std::time::Duration;

use crate::engine::Checkpoint;

pub(super) struct Checkpoints {
    /// Spread over the whole run, by clock, each with how long the run took to get there. The first is the start.
    spread: Vec<(Checkpoint, Duration)>,
    bytes: usize,
    /// Shortly before the events last looked at, the newest last.
    near: VecDeque<Checkpoint>,
    budget: usize,
}

impl Checkpoints {
    const MOST_SPREAD: usize = 2048;
    const MOST_NEAR: usize = 128;

    pub fn new(start: Checkpoint, budget: usize) -> Self {
        Self { spread: vec![(start, Duration::ZERO)], bytes: 0, near: VecDeque::new(), budget }
    }

    /// Adds the latest, then thins out wherever that lengthens a replay the least. A large one goes a little sooner.
    pub fn push(&mut self, checkpoint: Checkpoint, time: Duration) {
        self.bytes += checkpoint.memory();
        self.spread.push((checkpoint, time));
        while self.spread.len() > Self::MOST_SPREAD || self.bytes > self.budget / 8 * 7 {
            let loss = |index: usize| {
                let gap = self.spread[index + 1].1 - self.spread[index - 1].1;
                (gap.as_secs_f64().powi(3) / self.spread[index].0.memory() as f64, index)
            };
            let last = self.spread.len() - 1;
            let least = (1..last).map(loss).min_by(|a, b| a.0.total_cmp(&b.0));
            self.bytes -= self.spread.remove(least.map_or(last, |(_, index)| index)).0.memory();
        }
    }

    /// Whether a machine of this size is worth copying at all.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes <= self.budget / 8 * 7
    }

    /// The newest always stays, so that stepping back through a large state is still quick.
    pub fn push_near(&mut self, checkpoint: Checkpoint) {
        self.near.push_back(checkpoint);
        while self.near.len() > Self::MOST_NEAR
            || self.near.len() > 1
                && self.near.iter().map(Checkpoint::memory).sum::<usize>() > self.budget / 8
        {
            self.near.pop_front();
        }
    }

    /// The latest one that is not after `clock`.
    pub fn before(&self, clock: u64) -> &Checkpoint {
        let (spread, _) = &self.spread[self.spread.partition_point(|(it, _)| it.clock() <= clock) - 1];
        let near = self.near.iter().filter(|it| it.clock() <= clock);
        near.chain([spread]).max_by_key(|it| it.clock()).unwrap_or(spread)
    }

    /// The latest clock at which a checkpoint shows `node` open, else the node's own.
    pub fn last_open(&self, node: u64) -> u64 {
        let is_open = |checkpoint: &&Checkpoint| checkpoint.open().binary_search(&node).is_ok();
        let count = self.spread.partition_point(|(it, _)| it.clock() < node || is_open(&it));
        let spread = self.spread[..count].last().map(|(it, _)| it);
        self.near.iter().filter(is_open).chain(spread).map(Checkpoint::clock).fold(node, u64::max)
    }
}
