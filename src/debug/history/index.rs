//! The shape of the tree, derived a chunk of events at a time, and the terms of the events last looked at.
//!
//! A node is the number of the event that opens it, and the root is 0. Its first child is the next event, and a
//! child's sibling follows the event that closes it. So no list of children is ever built, however many there are.

use std::sync::Arc;
use std::time::Instant;

use super::{Halt, History, Look};
use crate::debug::recent::Recent;
use crate::engine::{Detail, Event, Machine};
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
    /// The entries of some events in a row, with the event before them.
    chunks: Recent<u64, (u64, Vec<Entry>)>,
    closers: Recent<u64, u64>,
    details: Recent<u64, Arc<Detail>>,
    sketches: Recent<u64, (Event, Arc<Detail>)>,
}

impl Index {
    pub const CHUNK: u64 = 1024;
    /// In nodes of terms.
    const DETAILS: usize = 1 << 18;
    /// How many nodes of each term a sketch has. States get more, since their rows show where they differ.
    const SKETCH: usize = 128;
    const STATE_SKETCH: usize = 2048;
    const WIDE: usize = 1 << 17;

    pub fn new() -> Self {
        let (details, sketches) = (Recent::new(Self::DETAILS), Recent::new(Self::DETAILS));
        Self { chunks: Recent::new(256), closers: Recent::new(1 << 16), details, sketches }
    }

    /// None weighs more than a 256th of a cache, so that a screenful always stays.
    fn weight(detail: &Detail) -> usize {
        (64 + detail.from.iter().chain(&detail.to).map(Term::size).sum::<usize>()).min(Self::DETAILS / 256)
    }

    /// The known entries from that of `clock` on.
    fn from(&mut self, clock: u64) -> Option<&[Entry]> {
        let (start, entries) = self.chunks.get(&((clock - 1) / Self::CHUNK))?;
        entries.get(clock.checked_sub(*start + 1)? as usize..).filter(|rest| !rest.is_empty())
    }
}

impl History {
    /// Of a known event, from 1.
    pub fn entry(&mut self, clock: u64) -> Halt<Entry> {
        if let Some(entries) = self.index.from(clock) {
            return Ok(entries[0]);
        }
        let number = (clock - 1) / Index::CHUNK;
        // To start at a checkpoint inside the chunk spares a replay from the one before it.
        let (start, mut entries) = match self.index.chunks.get(&number).filter(|(start, _)| *start < clock) {
            Some((start, entries)) => (*start, entries.clone()),
            None => (self.checkpoints.before(clock - 1).clock().max(number * Index::CHUNK), Vec::new()),
        };
        self.seek(start + entries.len() as u64)?;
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
        let entry = entries[(clock - start - 1) as usize];
        self.index.chunks.insert(number, (start, entries), 1);
        Ok(entry)
    }

    /// Takes the head some events further whatever the limits are, and keeps their rows, if it is large. Its last
    /// checkpoint is then far back, and a screen would have to wait for a second machine of that size.
    pub fn linger(&mut self) -> Halt<()> {
        const EVENTS: usize = 400;
        const LARGE: usize = 32 << 20;
        if self.reached < self.known || self.head.memory() < LARGE {
            return Ok(());
        }
        (self.budget.max_steps, self.budget.max_memory) = (None, usize::MAX);
        for _ in 0..EVENTS {
            let (clock, within) = (self.known + 1, self.head.open().last().copied().unwrap_or(0));
            if self.reach(clock)? < clock {
                break;
            }
            let event = self.sketch(clock)?.0;
            let entry = Entry { event, depth: self.head.open().len() + usize::from(!event.opens()), within };
            let number = (clock - 1) / Index::CHUNK;
            match self
                .index
                .chunks
                .get(&number)
                .filter(|(start, kept)| start + kept.len() as u64 == clock - 1)
            {
                Some((_, entries)) => entries.push(entry),
                None => self.index.chunks.insert(number, (clock - 1, vec![entry]), 1),
            }
            self.node(clock)?;
        }
        Ok(())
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
        let rest = self.index.from(node).unwrap_or_default();
        let nearby = rest.iter().position(|entry| entry.within == node && entry.event.closes());
        let closer = match nearby {
            Some(distance) => Some(node + distance as u64),
            None => {
                let began = Instant::now();
                let closer = self.scan(self.checkpoints.last_open(node), until, &mut Look::below(depth))?;
                // Its row and the next are wanted soon, and the scout is there now.
                if let Some(closer) = closer {
                    self.sketch(closer)?;
                    self.mark_way(began);
                }
                closer
            }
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
        self.index.details.insert(clock, Arc::clone(&detail), Index::weight(&detail));
        Ok(detail)
    }

    /// The same for a walk towards the start: the events just before are derived on the way.
    pub fn detail_backwards(&mut self, clock: u64) -> Halt<Arc<Detail>> {
        if self.index.details.get(&clock).is_none() {
            (clock.saturating_sub(48).max(1)..clock)
                .try_for_each(|earlier| self.detail(earlier).map(drop))?;
        }
        self.detail(clock)
    }

    /// The terms of a known event, from 1, abridged only where they are too large to be compared at every step.
    pub fn wide(&mut self, clock: u64) -> Halt<Detail> {
        Ok(self.machine(clock)?.abridged(Index::WIDE, Machine::detail))
    }

    /// A known event, from 1, with its terms abridged.
    pub fn sketch(&mut self, clock: u64) -> Halt<(Event, Arc<Detail>)> {
        if let Some(sketch) = self.index.sketches.get(&clock) {
            return Ok(sketch.clone());
        }
        let theory = Arc::clone(&self.theory);
        let machine = self.machine(clock)?;
        let event = machine.event().expect("a machine stands at a known event");
        let is_rule = event.statement().is_some_and(|id| theory.statement(id).is_rule());
        let is_step = is_rule || matches!(event, Event::Expand | Event::Reach);
        let detail =
            machine.abridged(if is_step { Index::STATE_SKETCH } else { Index::SKETCH }, Machine::detail);
        let (weight, sketch) = (Index::weight(&detail), (event, Arc::new(detail)));
        self.index.sketches.insert(clock, sketch.clone(), weight);
        Ok(sketch)
    }
}
