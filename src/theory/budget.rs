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
    /// Not a limit of the user's: a method has used the work that it was [allowed](Budget::allowing).
    Work,
    /// Descent functions call each other deeper than [`Budget::MOST_LEVELS`].
    Levels,
    /// The run has come to something that reduct leaves out, and this says what.
    Declined(&'static str),
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit was reached",
            Self::Steps => "the step limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Interrupted => "interrupted",
            Self::Work => "the work allowed for it was used up",
            Self::Levels => {
                return write!(
                    f,
                    "descent functions are nested deeper than the limit of {} levels",
                    Budget::MOST_LEVELS
                );
            }
            Self::Declined(reason) => reason,
        })
    }
}

thread_local! {
    /// All work that this thread has counted, in units of about a tenth of a microsecond.
    static WORK: Cell<u64> = const { Cell::new(0) };
    /// How often a computation was told that its allowance is used up.
    static CUTS: Cell<u64> = const { Cell::new(0) };
}

/// The work that is supposed to lie between two looks at the limits.
const WORK_PER_CHECK: u64 = 6;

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
    /// The count of this thread's work at which it ends. A budget that has one stays on its thread.
    pub work_end: Option<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            deadline: None,
            max_steps: None,
            max_memory: 2 << 30,
            ceiling: None,
            interrupt: Arc::default(),
            work_end: None,
        }
    }
}

impl Budget {
    pub const MOST_LEVELS: usize = 64;

    /// The same limits, ending after `time` at the latest.
    pub fn within(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time).into_iter().chain(self.deadline).min();
        Self { deadline, ..self.clone() }
    }

    /// The same limits, ending after so much more work at the latest. Unlike a share of the time, that ends at the same
    /// place on every machine and under any load.
    pub fn allowing(&self, work: u64) -> Self {
        let work_end = WORK.get().saturating_add(work).min(self.work_end.unwrap_or(u64::MAX));
        Self { work_end: Some(work_end), ..self.clone() }
    }

    /// The same limits, with a part of the work that is left, if that is limited.
    pub fn share(&self, percent: u64) -> Self {
        self.work_end
            .map_or_else(|| self.clone(), |end| self.allowing(end.saturating_sub(WORK.get()) / 100 * percent))
    }

    /// Runs a method with so much work, and tells whether more might have taken it further.
    pub fn metered<T>(&self, work: u64, method: impl FnOnce(&Self) -> T) -> (T, bool) {
        let cuts = CUTS.get();
        let result = method(&self.allowing(work));
        (result, CUTS.get() > cuts)
    }

    /// Counts work without looking at the limits.
    pub fn count(&self, work: u64) {
        WORK.set(WORK.get().saturating_add(work));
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
        self.count(WORK_PER_CHECK);
        if self.work_end.is_some_and(|end| WORK.get() >= end) {
            CUTS.set(CUTS.get() + 1);
            return Err(Exhausted::Work);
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
        self.count(work as u64);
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
