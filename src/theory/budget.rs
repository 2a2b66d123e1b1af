//! The limits that every computation on a theory obeys.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Ceiling;
use crate::term::{Printer, Term};

/// Which limit ended a computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Time,
    Steps,
    Memory,
    Interrupted,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Steps => "the step limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Interrupted => "interrupted",
        })
    }
}

/// Clones share the interrupt flag, so another thread can stop a computation.
#[derive(Clone, Debug)]
pub struct Budget {
    pub deadline: Option<Instant>,
    pub max_steps: Option<u64>,
    /// In bytes, for what a computation holds by its own estimate.
    pub max_memory: usize,
    /// For the whole process. The library sets none, since the process is its caller's.
    pub ceiling: Option<Ceiling>,
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            deadline: None,
            max_steps: None,
            max_memory: 2 << 30,
            ceiling: None,
            interrupt: Arc::default(),
        }
    }
}

impl Budget {
    /// The same limits, ending after `time` at the latest.
    pub fn within(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time).into_iter().chain(self.deadline).min();
        Self { deadline, ..self.clone() }
    }

    /// The same limits for one more command of a session, which may add `max_memory` to what the process holds.
    pub fn afresh(&self) -> Self {
        Self { ceiling: self.ceiling.as_ref().map(|_| Ceiling::above_now(self.max_memory)), ..self.clone() }
    }

    /// Looks at the interrupt flag, the clock and the process's memory. It is cheap enough for an inner loop.
    pub fn check(&self) -> Result<(), Exhausted> {
        self.check_with(0)
    }

    fn check_with(&self, more_bytes: usize) -> Result<(), Exhausted> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Exhausted::Interrupted);
        }
        if self.deadline.is_none() && self.ceiling.is_none() {
            return Ok(());
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            Err(Exhausted::Time)
        } else if self.ceiling.as_ref().is_some_and(|ceiling| !ceiling.admits(more_bytes, now)) {
            Err(Exhausted::Memory)
        } else {
            Ok(())
        }
    }

    /// Counts `work`, in nodes visited or bytes handled, and looks at the limits once enough has added up.
    /// A loop calls it with the size of what it does, so that one slow turn counts as much as many quick ones.
    pub fn spend(&self, work: usize) -> Result<(), Exhausted> {
        const BETWEEN_CHECKS: usize = 4096;
        thread_local!(static UNCHECKED: Cell<usize> = const { Cell::new(0) });
        let total = UNCHECKED.get().saturating_add(work);
        if total < BETWEEN_CHECKS {
            UNCHECKED.set(total);
            return Ok(());
        }
        // The count stays high after a failure, so the callers further up see the limit too.
        UNCHECKED.set(BETWEEN_CHECKS);
        self.check()?;
        UNCHECKED.set(0);
        Ok(())
    }

    /// The whole term as text. Shared subterms can make that far larger than the term is in memory.
    pub fn show(&self, printer: Printer, term: &Term) -> Result<String, Exhausted> {
        // A term's size is counted up to `u32::MAX`, and each node takes two characters at the least.
        match term.size() {
            size if size < 1 << 16 => {}
            size if size >= u32::MAX as usize => return Err(Exhausted::Memory),
            size => self.reserve(2 * size)?,
        }
        printer.show_while(term, |bytes| self.spend(bytes + 1))
    }

    /// Asks whether `bytes` more fit in memory, before something of that size is built.
    pub fn reserve(&self, bytes: usize) -> Result<(), Exhausted> {
        if bytes > self.max_memory { Err(Exhausted::Memory) } else { self.check_with(bytes) }
    }

    /// Also compares the caller's own count of steps and estimate of bytes with their limits.
    pub fn check_usage(&self, steps: u64, bytes: usize) -> Result<(), Exhausted> {
        if self.max_steps.is_some_and(|most| steps >= most) {
            return Err(Exhausted::Steps);
        }
        if bytes > self.max_memory { Err(Exhausted::Memory) } else { self.check() }
    }
}
