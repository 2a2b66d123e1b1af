//! Moving in time: steps into, over and out of goals, forwards and backwards.

use std::sync::Arc;

use super::Run;
use crate::debug::breakpoints::{Breakpoints, Pause, Reason};
use crate::debug::history::{Halt, Look};
use crate::debug::refusal::Answered;
use crate::debug::{Command, LoopReport, Moment, Notice, Refusal, Reply, Status, View};
use crate::engine::{Event, Stop};
use crate::theory::{Budget, Exhausted, Goal};

impl Run {
    /// Whether a step stops at an event. Library code shows only its outermost results.
    fn is_stop(&mut self, clock: u64) -> Halt<bool> {
        let node = self.history.node(clock)?;
        if self.sight.shows_all() || self.is_shown(node)? {
            return Ok(true);
        }
        let (event, parent) = (self.history.entry(clock)?.event, self.history.entry(node)?.within);
        let (node, parent) = (self.visibility(node)?, self.visibility(parent)?);
        Ok(self.sight.stops(event, node, parent))
    }

    /// The event `steps` stops after `from`, unless `until` or the end comes first.
    fn stop_after(&mut self, mut from: u64, until: u64, mut steps: u64) -> Halt<Option<u64>> {
        if self.sight.shows_all() {
            let wanted = from.saturating_add(steps);
            return Ok(Some(self.history.reach(wanted.min(until))?).filter(|&reached| reached == wanted));
        }
        let sight = self.sight.clone();
        while steps > 0 {
            let innermost = self.history.standing(from)?.open().last().copied().unwrap_or(0);
            // Of each open node. The scan pauses when the first of them closes.
            let mut open = vec![self.visibility(innermost)?];
            let mut look = |event: Event, _, _| {
                let node = if event.closes() { open.pop() } else { None }.unwrap_or_else(|| sight.of(event));
                let Some(&parent) = open.last() else { return true };
                open.extend(event.opens().then_some(node));
                let stops = sight.stops(event, node, parent);
                steps -= u64::from(stops);
                steps == 0
            };
            let Some(clock) = self.history.scan(from, until, &mut Look::Each(&mut look))? else {
                return Ok(None);
            };
            from = clock;
            if steps > 0 && self.is_stop(clock)? {
                steps -= 1;
            }
        }
        Ok(Some(from))
    }

    /// The event `steps` stops before `clock`, or the start.
    fn stop_before(&mut self, mut clock: u64, mut steps: u64) -> Halt<u64> {
        const LONG: u64 = 4096;
        if self.sight.shows_all() || steps >= clock {
            return Ok(clock.saturating_sub(steps));
        }
        let mut passed = 0;
        while steps > 0 && clock > 0 {
            (clock, passed) = (clock - 1, passed + 1);
            if passed >= LONG && clock > 0 {
                // A long stretch of library code is searched forwards, which is much faster.
                let (mut from, mut last) = (clock.saturating_sub(passed), None);
                while let Some(stop) = self.stop_after(from, clock, 1)? {
                    (from, last) = (stop, Some(stop));
                }
                (clock, passed) = (last.unwrap_or(from), passed * 2);
            }
            if self.is_stop(clock)? {
                (steps, passed) = (steps - 1, 0);
            }
        }
        Ok(clock)
    }

    /// Runs to a breakpoint, or until fewer than `floor` nodes are open.
    fn run_on(&mut self, breakpoints: &mut Breakpoints, floor: usize) -> Halt<Pause> {
        // Watches are looked at apart from breakpoints, so neither may run far ahead of the other.
        let (mut from, mut stride) =
            (self.now, if breakpoints.watches.any_breaks() { 1 << 10 } else { u64::MAX });
        loop {
            let until = from.saturating_add(stride);
            let pause = breakpoints.forward(&mut self.history, &mut self.examiner, (from, until), floor)?;
            let change = breakpoints.watches.next_break(self, from, pause.map_or(until, |it| it.0))?;
            match change.or(pause) {
                Some(pause) => return Ok(pause),
                None if self.history.known() < until => return Ok((u64::MAX, None)),
                None => (from, stride) = (until, stride.saturating_add(stride / 2)),
            }
        }
    }

    /// Runs back to a breakpoint, or to the last stop that is not after `target`.
    fn run_back(&mut self, breakpoints: &mut Breakpoints, target: u64) -> Halt<Pause> {
        let change = breakpoints.watches.last_break(self, target, self.now)?;
        let range = (change.map_or(target, |it| it.0), self.now);
        match breakpoints.backward(&mut self.history, &mut self.examiner, range)?.or(change) {
            Some(pause) => Ok(pause),
            None => Ok((self.stop_before(target + 1, 1)?, None)),
        }
    }

    fn next(&mut self, breakpoints: &mut Breakpoints) -> Halt<Pause> {
        if self.spine.last() == Some(&self.now) {
            return self.run_on(breakpoints, self.spine.len());
        }
        if self.history.reach(self.now + 1)? == self.now || !self.history.entry(self.now + 1)?.event.opens() {
            return Ok((self.stop_after(self.now, u64::MAX, 1)?.unwrap_or(u64::MAX), None));
        }
        self.run_on(breakpoints, self.spine.len() + 1)
    }

    fn reverse_next(&mut self, breakpoints: &mut Breakpoints) -> Halt<Pause> {
        let closes_now = self.history.node(self.now)? != self.now;
        let clock = if closes_now { self.now } else { self.stop_before(self.now, 1)? };
        let node = self.history.node(clock)?;
        self.run_back(breakpoints, node)
    }

    /// Right after a step that was chosen by hand, where the run stood so many such steps ago.
    fn before_chosen(&mut self, count: u64) -> Halt<Option<u64>> {
        let Goal::Path { steps, .. } = &self.goal else { return Ok(None) };
        let (mut clock, chosen) = (self.now, Some(steps.len()));
        if clock == 0
            || !self.spine.is_empty()
            || !matches!(&self.history.sketch(clock)?, (Event::Reach, it) if it.successor <= chosen)
        {
            return Ok(None);
        }
        for _ in 0..count.min(self.now) {
            while clock > 0 {
                clock = self.history.node(clock)? - 1;
                if clock == 0 || self.history.entry(clock)?.event == Event::Reach {
                    break;
                }
            }
        }
        Ok(Some(clock))
    }

    /// Where one turn of a command leads.
    fn destination(&mut self, command: &Command, breakpoints: &mut Breakpoints) -> Answered<Pause> {
        Ok(match *command {
            Command::Step(steps) => (self.stop_after(self.now, u64::MAX, steps)?.unwrap_or(u64::MAX), None),
            Command::Next(_) => self.next(breakpoints)?,
            Command::Finish => self.run_on(breakpoints, self.spine.len())?,
            Command::Continue => self.run_on(breakpoints, 0)?,
            Command::Back(steps) if let Some(clock) = self.before_chosen(steps)? => (clock, None),
            Command::Change { watch, backward } => breakpoints.watches.change(self, watch, backward)?,
            Command::Back(steps) => (self.stop_before(self.now, steps)?, None),
            Command::ReverseNext(_) => self.reverse_next(breakpoints)?,
            Command::ReverseFinish => {
                let begun = self.spine.iter().rev().find(|&&node| node < self.now);
                self.run_back(breakpoints, begun.copied().unwrap_or(0))?
            }
            Command::ReverseContinue => self.run_back(breakpoints, 0)?,
            Command::Goto(Moment::Event(clock)) => (self.history.reach(clock)?, None),
            Command::Goto(Moment::End) => (self.history.reach(u64::MAX)?, None),
            _ => match self.looping.as_ref().map(|report| &report.turn) {
                Some(Some(turn)) => (turn.start, None),
                Some(None) => return Err(Refusal::NoTurn),
                None => return Err(Refusal::NoLoop),
            },
        })
    }

    /// Carries out a command that moves in time.
    pub fn travel(&mut self, command: &Command, breakpoints: &mut Breakpoints) -> Answered<Reply> {
        let onwards =
            matches!(command, Command::Step(_) | Command::Next(_) | Command::Finish | Command::Continue);
        if onwards && self.ending() == Some(&Stop::Bounded) {
            self.history.lift_bound();
            (self.result, self.has_passed_bound) = (None, true);
        }
        let turns = if let Command::Next(turns) | Command::ReverseNext(turns) = *command { turns } else { 1 };
        for _ in 0..turns {
            let before = self.now;
            self.history.reached = before;
            let (clock, breakpoint) = match self.destination(command, breakpoints) {
                Err(Refusal::Halted(limit)) if onwards || self.history.reached > before => {
                    return self.halt(limit);
                }
                pause => pause?,
            };
            self.move_to(clock)?;
            if breakpoint == Some(Reason::Below) {
                return Ok(Reply::of(Notice::HitBelow));
            } else if let Some(Reason::Watch(number)) = breakpoint {
                let (at, change) = (self.happening()?, breakpoints.watches.changed(number, clock));
                return Ok(Reply::of(Notice::Changed { change, at }));
            } else if let Some(Reason::Breakpoint(number)) = breakpoint.filter(|_| self.now == clock) {
                if self.status == Status::Paused {
                    self.status = Status::Breakpoint(number);
                }
                if !self.stops.contains(&clock) {
                    self.stops.push(clock);
                }
                let breakpoint = breakpoints.stopped(number);
                return Ok(Reply::of(Notice::Stopped { number, breakpoint, at: self.happening()? }));
            } else if self.now == before {
                break;
            }
        }
        let view = (self.status == Status::Loop).then_some(View::Loop);
        Ok(Reply { view, ..Reply::of(Notice::Stands(self.standing()?)) })
    }

    /// Stays where a limit or an interrupt has stopped the run, and looks there for what keeps repeating.
    fn halt(&mut self, limit: Exhausted) -> Answered<Reply> {
        let budget = self.history.budget.clone();
        self.history.budget =
            Budget { deadline: None, ceiling: None, interrupt: Arc::default(), ..budget.clone() };
        let moved = self.history.linger().and_then(|()| self.move_to(self.history.reached));
        self.history.budget = budget;
        moved?;
        if self.ending().is_some() {
            return Ok(Reply::of(Notice::Stands(self.standing()?)));
        }
        self.status = if limit == Exhausted::Interrupted { Status::Interrupted } else { Status::Limit };
        let mut suspicion = None;
        if self.now == self.history.known() {
            self.looping =
                self.history.head().suspect().map(|found| LoopReport::unproved(&self.module.theory, found));
            suspicion.clone_from(&self.looping);
        }
        let view = suspicion.is_some().then_some(View::Loop);
        Ok(Reply { view, ..Reply::of(Notice::Halted { event: self.now, limit, suspicion }) })
    }
}
