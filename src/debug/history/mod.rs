//! Recording by replay. A run is a function of its goal, so its history is a few checkpoints, and any event is
//! found by running a copy of the machine up to it.

mod checkpoints;
mod filter;
mod index;
mod origin;

use std::sync::Arc;
use std::time::{Duration, Instant};

use checkpoints::Checkpoints;
pub use filter::{Filter, Look, Trigger};
use filter::{Filtering, Until};
use index::Index;

use super::Progress;
use crate::engine::{Checkpoint, Engine, Machine, Stop};
use crate::theory::{Budget, Exhausted, Goal, Theory};

/// Anything that runs the machine can meet a limit or be interrupted.
pub type Halt<T> = Result<T, Exhausted>;

pub type Reporter = Arc<dyn Fn(Progress) + Send + Sync>;

/// For all checkpoints of one run.
pub const MEMORY: usize = 336 << 20;
/// The time between checkpoints, and so the longest replay, until they are thinned out.
const INTERVAL: Duration = Duration::from_millis(10);
/// A run spends at most one part in this many on its checkpoints.
const SHARE: u32 = 12;
const REPORT_EVERY: Duration = Duration::from_millis(100);
const MOST_SCOUTS: usize = 3;

pub struct History {
    theory: Arc<Theory>,
    /// The machine that goes where none has been. It alone looks for loops and obeys the limits on steps and memory.
    head: Machine,
    known: u64,
    end: Option<Stop>,
    checkpoints: Checkpoints,
    /// Replaying machines, the last used last.
    scouts: Vec<Machine>,
    index: Index,
    pace: Pace,
    /// The last event that a scan has passed.
    pub reached: u64,
    pub budget: Budget,
    pub reporter: Option<Reporter>,
}

/// Events differ a thousandfold in cost, so slices and checkpoints go by the time they take.
struct Pace {
    /// How many events to run before looking at the time.
    slice: u64,
    spent: Duration,
    next_checkpoint: Duration,
    /// How long a checkpoint takes to make, and the seconds that the last two took for each byte.
    copy: Duration,
    rates: [f64; 2],
    reported: Instant,
}

impl Pace {
    fn adapt(&mut self, events: u64, time: Duration) {
        if time > INTERVAL {
            self.slice = (events / 2).max(64);
        } else if events >= self.slice && time < INTERVAL / 4 {
            self.slice *= 2;
        }
    }

    fn copy(&mut self, machine: &mut Machine) -> Checkpoint {
        let began = Instant::now();
        let copy = machine.checkpoint();
        // One copy may be slow because the process had to wait, which must not put off the next for long.
        let (bytes, [second, first]) = (machine.memory() as f64, self.rates);
        let rate = began.elapsed().as_secs_f64() / bytes;
        (self.copy, self.rates) =
            (Duration::from_secs_f64(rate.min(first).min(second) * bytes), [first, rate]);
        copy
    }
}

/// Runs up to `until` at most, and tells whether `look` paused it.
fn drive(machine: &mut Machine, until: u64, look: &mut Look, budget: &Budget) -> (Stop, bool) {
    match look {
        &mut Look::Quick { filter, floor } => {
            let mut observer = Filtering { until, filter, floor, found: false };
            (machine.run(&mut observer, budget), observer.found)
        }
        Look::Each(wanted) => {
            let mut observer = Until { until, wanted, found: false };
            (machine.run(&mut observer, budget), observer.found)
        }
    }
}

impl History {
    /// `engine` must be a traced one. `memory` is for the checkpoints, in bytes.
    pub fn new(engine: &mut Engine, goal: &Goal, budget: Budget, memory: usize) -> Self {
        let mut head = engine.start(goal);
        let (zero, reported) = (Duration::ZERO, Instant::now());
        let mut pace = Pace {
            slice: 1024,
            spent: zero,
            next_checkpoint: INTERVAL,
            copy: zero,
            rates: [0.0; 2],
            reported,
        };
        let checkpoints = Checkpoints::new(pace.copy(&mut head), memory.min(budget.max_memory / 4));
        let (scouts, index) = (Vec::new(), Index::new());
        Self {
            theory: Arc::clone(engine.theory()),
            head,
            known: 0,
            end: None,
            checkpoints,
            scouts,
            index,
            pace,
            reached: 0,
            budget,
            reporter: None,
        }
    }

    /// How many events are known to happen.
    pub fn known(&self) -> u64 {
        self.known
    }

    /// Why there are no more, once that is known.
    pub fn end(&self) -> Option<&Stop> {
        self.end.as_ref()
    }

    pub fn head(&mut self) -> &mut Machine {
        &mut self.head
    }

    /// Ends a run that loops at this event. Replays can reach any event of it, however late.
    pub fn cut(&mut self, last: u64) {
        self.known = last;
    }

    /// Lets a run go on beyond the bound of its goal.
    pub fn lift_bound(&mut self) {
        if self.end.take_if(|end| *end == Stop::Bounded).is_some() {
            self.head.extend(None);
        }
    }

    /// Goes over the events after `from`, up to `until`, and gives the first at which `look` pauses.
    pub fn scan(&mut self, from: u64, until: u64, look: &mut Look) -> Halt<Option<u64>> {
        self.reached = from;
        let old = until.min(self.known);
        if from < old {
            self.seek(from)?;
            let found = self.replay(old, look);
            self.reached = self.scout().clock();
            if found? {
                return Ok(Some(self.reached));
            }
        }
        while self.known < until && self.end.is_none() {
            let found = self.advance(until, look);
            self.reached = self.known;
            if found? {
                return Ok(Some(self.known));
            }
        }
        Ok(None)
    }

    /// Runs until event `clock` is known, and gives it, or the last event if the run ends before.
    pub fn reach(&mut self, clock: u64) -> Halt<u64> {
        self.scan(self.known, clock, &mut Look::away())?;
        Ok(clock.min(self.known))
    }

    /// A machine that is paused right after a known event, or at the start.
    pub fn machine(&mut self, clock: u64) -> Halt<&mut Machine> {
        let stands = |machine: &Machine| machine.clock() == clock && machine.event().is_some();
        if stands(&self.head) {
            return Ok(&mut self.head);
        }
        if let Some(index) = self.scouts.iter().position(stands) {
            self.scouts[index..].rotate_left(1);
        } else {
            self.seek(clock.saturating_sub(1))?;
            self.replay(clock, &mut Look::away())?;
        }
        Ok(self.scout())
    }

    /// A machine that has had just this many events. It may have gone on towards the next.
    pub fn standing(&mut self, clock: u64) -> Halt<&mut Machine> {
        if self.head.clock() == clock {
            return Ok(&mut self.head);
        }
        self.seek(clock)?;
        Ok(self.scout())
    }

    fn scout(&mut self) -> &mut Machine {
        self.scouts.last_mut().expect("a seek leaves a scout")
    }

    /// Runs the head for one slice.
    fn advance(&mut self, until: u64, look: &mut Look) -> Halt<bool> {
        let (from, began) = (self.known, Instant::now());
        let (stop, found) = drive(&mut self.head, until.min(from + self.pace.slice), look, &self.budget);
        let time = began.elapsed();
        self.known = self.head.clock();
        self.pace.adapt(self.known - from, time);
        self.pace.spent += time;
        match stop {
            Stop::Paused => {}
            Stop::Limit(limit) => return Err(limit),
            end => {
                self.end = Some(end);
                return Ok(found);
            }
        }
        if self.pace.spent >= self.pace.next_checkpoint {
            if self.checkpoints.has_room_for(self.head.memory()) {
                let copy = self.pace.copy(&mut self.head);
                self.checkpoints.push(copy, self.pace.spent);
            }
            self.pace.next_checkpoint = self.pace.spent + INTERVAL.max(self.pace.copy * SHARE);
        }
        self.report(Progress { event: self.known, rewrites: self.head.rewrites(), replaying: false });
        if !found {
            self.budget.check()?;
        }
        Ok(found)
    }

    /// Runs the current scout up to `until`, and tells whether `look` paused it.
    fn replay(&mut self, until: u64, look: &mut Look) -> Halt<bool> {
        let budget = Budget { max_steps: None, max_memory: usize::MAX, ..self.budget.clone() };
        let slice = self.pace.slice;
        while self.scout().clock() < until {
            budget.check()?;
            let scout = self.scout();
            match drive(scout, until.min(scout.clock() + slice), look, &budget) {
                (_, true) => return Ok(true),
                (Stop::Limit(limit), _) => return Err(limit),
                (Stop::Bounded, _) => scout.extend(None),
                (Stop::Done | Stop::Loop(_), _) => break,
                (Stop::Paused, _) => {}
            }
            let progress = Progress { event: scout.clock(), rewrites: scout.rewrites(), replaying: true };
            self.report(progress);
        }
        Ok(false)
    }

    /// Brings a scout to `clock`. It leaves a checkpoint each time that it has halved a long way, so that looks
    /// further and further back from there are quick too.
    fn seek(&mut self, clock: u64) -> Halt<()> {
        let checkpoint = self.checkpoints.before(clock);
        // To resume one costs about as much as an event for each 4 bytes.
        let worth = checkpoint.clock().saturating_sub(checkpoint.memory() as u64 / 4);
        let usable =
            self.scouts.iter().enumerate().filter(|(_, scout)| (worth..=clock).contains(&scout.clock()));
        if let Some((index, _)) = usable.max_by_key(|(_, scout)| scout.clock()) {
            self.scouts[index..].rotate_left(1);
        } else {
            self.budget.check()?;
            let large = self.scouts.iter().map(Machine::memory).sum::<usize>() > MEMORY / 4;
            self.scouts.drain(..self.scouts.len().saturating_sub(if large { 0 } else { MOST_SCOUTS - 1 }));
            self.scouts.push(checkpoint.resume());
            self.scout().detect_loops(false);
        }
        let mut began = Instant::now();
        let mut way = clock - self.scout().clock();
        while way > 2 * Index::CHUNK {
            way /= 2;
            self.replay(clock - way, &mut Look::away())?;
            if self.mark_way(began) {
                began = Instant::now();
            }
        }
        self.replay(clock, &mut Look::away()).map(drop)
    }

    /// Leaves a checkpoint where the current scout is, if its way there took longer than two of them do.
    fn mark_way(&mut self, began: Instant) -> bool {
        let is_worth = |scout: &&mut Machine| {
            began.elapsed() > INTERVAL / 32 + self.pace.copy * 2
                && self.checkpoints.has_room_for(scout.memory())
        };
        let Some(scout) = self.scouts.last_mut().filter(is_worth) else { return false };
        self.checkpoints.push_near(self.pace.copy(scout));
        true
    }

    fn report(&mut self, progress: Progress) {
        if let Some(reporter) = &self.reporter
            && self.pace.reported.elapsed() >= REPORT_EVERY
        {
            self.pace.reported = Instant::now();
            reporter(progress);
        }
    }

    /// Reports no progress for a moment, so that quick commands show none.
    pub fn hush(&mut self) {
        self.pace.reported = Instant::now();
    }

    /// Finds the last event in `after + 1..=until` that `forward` finds, by searching ever longer stretches back
    /// from `until`. `forward` gives the first wanted event in such a range.
    pub fn last(
        &mut self,
        after: u64,
        mut until: u64,
        mut forward: impl FnMut(&mut Self, u64, u64) -> Halt<Option<u64>>,
    ) -> Halt<Option<u64>> {
        let mut length = Index::CHUNK;
        while until > after {
            let start =
                until.saturating_sub(length).max(self.checkpoints.before(until - 1).clock()).max(after);
            let mut found = None;
            while let Some(event) = forward(self, found.unwrap_or(start), until)? {
                found = Some(event);
            }
            if found.is_some() {
                return Ok(found);
            }
            (until, length) = (start, length.saturating_mul(8));
        }
        Ok(None)
    }
}
