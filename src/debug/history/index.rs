//! The shape of the tree, derived a chunk of events at a time, and the terms of the events last looked at.
//!
//! A node is the number of the event that opens it, and the root is 0. Its first child is the next event, and a
//! child's sibling follows the event that closes it. So no list of children is ever built, however many there are.

use std::sync::Arc;

use super::{Halt, History, Look};
use crate::debug::recent::Recent;
use crate::engine::{Detail, Event};
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub event: Event,
    /// The depth of the node that the event opens, is or closes. The root's children have depth 1.
    pub depth: usize,
    /// The node that the event closes, else its parent.
    pub within: u64,
}

pub(super) struct Index {
    chunks: Recent<u64, Vec<Entry>>,
    closers: Recent<u64, u64>,
    details: Recent<u64, Arc<Detail>>,
}

impl Index {
    pub const CHUNK: u64 = 1024;
    /// In nodes of terms. No detail weighs more than a 256th, so that a screenful always stays.
    const DETAILS: usize = 1 << 19;

    pub fn new() -> Self {
        Self { chunks: Recent::new(256), closers: Recent::new(1 << 16), details: Recent::new(Self::DETAILS) }
    }
}

impl History {
    /// Of a known event, from 1.
    pub fn entry(&mut self, clock: u64) -> Halt<Entry> {
        let (number, offset) = ((clock - 1) / Index::CHUNK, ((clock - 1) % Index::CHUNK) as usize);
        let mut entries = match self.index.chunks.get(&number) {
            Some(entries) if offset < entries.len() => return Ok(entries[offset]),
            Some(entries) => std::mem::take(entries),
            None => Vec::new(),
        };
        self.seek(number * Index::CHUNK + entries.len() as u64)?;
        let open = self.scout().open();
        let mut open = open[open.len().saturating_sub(Index::CHUNK as usize + 1)..].to_vec();
        let mut record = |event: Event, clock, depth: usize| {
            let within = if event.closes() { open.pop() } else { open.last().copied() }.unwrap_or(0);
            if event.opens() {
                open.push(clock);
            }
            entries.push(Entry { event, depth: depth + usize::from(!event.opens()), within });
            false
        };
        self.replay(self.known.max(clock).min((number + 1) * Index::CHUNK), &mut Look::Each(&mut record))?;
        let entry = entries[offset];
        self.index.chunks.insert(number, entries, 1);
        Ok(entry)
    }

    /// The node that an event opens, is or closes.
    pub fn node(&mut self, clock: u64) -> Halt<u64> {
        if clock == 0 {
            return Ok(0);
        }
        let entry = self.entry(clock)?;
        if !entry.event.closes() {
            return Ok(clock);
        }
        self.index.closers.insert(entry.within, clock, 1);
        Ok(entry.within)
    }

    /// The event that closes a node, if it comes by `until`, which is known. A leaf closes itself.
    pub fn closer(&mut self, node: u64, until: u64) -> Halt<Option<u64>> {
        if let Some(&mut closer) = self.index.closers.get(&node) {
            return Ok((closer <= until).then_some(closer));
        }
        let Entry { event, depth, .. } = self.entry(node)?;
        if !event.opens() {
            return Ok(Some(node));
        }
        let (number, offset) = ((node - 1) / Index::CHUNK, ((node - 1) % Index::CHUNK) as usize);
        let rest = self.index.chunks.get(&number).map_or(&[][..], |entries| &entries[offset..]);
        let nearby = rest.iter().position(|entry| entry.within == node && entry.event.closes());
        let closer = match nearby {
            Some(distance) => Some(node + distance as u64),
            None => self.scan(self.checkpoints.last_open(node), until, &mut Look::below(depth))?,
        };
        if let Some(closer) = closer {
            self.index.closers.insert(node, closer, 1);
        }
        Ok(closer.filter(|&closer| closer <= until))
    }

    /// The terms of a known event, from 1.
    pub fn detail(&mut self, clock: u64) -> Halt<Arc<Detail>> {
        if let Some(detail) = self.index.details.get(&clock) {
            return Ok(Arc::clone(detail));
        }
        let detail = Arc::new(self.machine(clock)?.detail());
        let size: usize = detail.from.iter().chain(&detail.to).map(Term::size).sum();
        self.index.details.insert(clock, Arc::clone(&detail), (size + 64).min(Index::DETAILS / 256));
        Ok(detail)
    }

    /// The same for a walk towards the start: the events just before are derived on the way.
    pub fn detail_backwards(&mut self, clock: u64) -> Halt<Arc<Detail>> {
        if self.index.details.get(&clock).is_none() {
            self.prefetch((clock.saturating_sub(48)..clock).collect())?;
        }
        self.detail(clock)
    }

    /// Derives the details of these events in one pass, which is cheaper than in any other order.
    pub fn prefetch(&mut self, mut clocks: Vec<u64>) -> Halt<()> {
        clocks.sort_unstable();
        clocks.into_iter().filter(|&clock| clock > 0).try_for_each(|clock| self.detail(clock).map(drop))
    }
}
