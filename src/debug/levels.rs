//! Moving between the levels of a run.
//!
//! The run of a descent function lies between two events of its caller. It is derived from the call when it is
//! entered, and is then the run that all commands and views work on, in its own module.

use std::sync::Arc;

use super::paths::Paths;
use super::refusal::Answered;
use super::run::Run;
use super::viewer::Viewer;
use super::workspace::Task;
use super::{Command, Debugger, Moment, Notice, Reply, Snapshot, Status};
use crate::engine::{Event, Stop};
use crate::syntax::Module;

/// More steps than this at once pass over descent functions.
const MOST_SINGLE_STEPS: u64 = 1000;

pub(super) struct Above {
    viewer: Viewer,
    paths: Paths,
    /// Its event before the descent.
    entry: u64,
}

const TO_END: Command = Command::Goto(Moment::End);

impl Debugger {
    pub(super) fn levels(&self) -> Vec<String> {
        self.above.iter().map(|it| it.viewer.run.theory().name.clone()).collect()
    }

    /// Makes a viewer the current one, and gives the one that was.
    fn switch(&mut self, mut viewer: Viewer) -> Option<Viewer> {
        viewer.run.allow(
            &self.viewer.as_ref().map_or_else(|| self.command_budget(), |it| it.run.history.budget.clone()),
        );
        self.breakpoints.arm(&viewer.run.module);
        let old = self.viewer.replace(viewer);
        self.shown = Snapshot::default();
        self.look_again();
        old
    }

    /// Goes to the start of the descent that this event opens, if it does and the call is well-formed.
    fn descend(&mut self, entry: u64) -> Answered<bool> {
        let Some(descent) = self.viewer()?.run.descent(entry)? else { return Ok(false) };
        let task = Task { module: Module::of(descent.theory), goal: descent.goal, via: None };
        let mut paths = Paths::default();
        paths.begin(&task.module.theory, &task.goal);
        let inner = Viewer::new(Run::new(task, &self.budget, self.reporter.clone()));
        let (outer, paths) = (self.switch(inner), std::mem::replace(&mut self.paths, paths));
        self.above.extend(outer.map(|viewer| Above { viewer, paths, entry }));
        self.viewer()?.move_to(0)?;
        Ok(true)
    }

    /// Goes up one level, to the event before the descent or to the one after it.
    fn ascend(&mut self, forwards: bool) -> Answered<()> {
        let Some(Above { viewer, paths, entry }) = self.above.pop() else { return Ok(()) };
        self.paths = paths;
        self.switch(viewer);
        let viewer = self.viewer()?;
        let clock = viewer.run.history.reach(entry + u64::from(forwards))?;
        Ok(viewer.move_to(clock)?)
    }

    /// Goes back to the outermost run, as it was left.
    pub(super) fn surface(&mut self) {
        self.above.truncate(1);
        if let Some(Above { viewer, paths, .. }) = self.above.pop() {
            self.paths = paths;
            self.switch(viewer);
        }
    }

    fn stands(&mut self) -> Answered<Reply> {
        Ok(Reply::of(Notice::Stands(self.viewer()?.run.standing()?)))
    }

    /// Says so if the level is no longer that of `theory`, `depth` levels down.
    fn announced(
        &mut self,
        mut reply: Reply,
        depth: usize,
        theory: &Arc<crate::theory::Theory>,
    ) -> Answered<Reply> {
        let (now, is_down) = (Arc::clone(self.viewer()?.run.theory()), self.above.len() >= depth);
        if self.above.len() != depth || !Arc::ptr_eq(&now, theory) {
            reply.notices.insert(0, Notice::Level { module: now.name.clone(), is_down });
        }
        Ok(reply)
    }

    /// Opens the descent of the selected row, if it is one: at its end if it has returned.
    pub(super) fn enter_selected(&mut self) -> Answered<Option<Reply>> {
        let (depth, viewer) = (self.above.len(), self.viewer()?);
        let (row, theory) = (viewer.cursor()?, Arc::clone(viewer.run.theory()));
        let has_returned = row.event < viewer.run.now;
        if theory.reflection.is_none() || !self.descend(row.event)? {
            return Ok(None);
        }
        let reply = if has_returned { self.travel_here(&TO_END)? } else { self.stands()? };
        self.announced(reply, depth, &theory).map(Some)
    }

    /// Carries out a command that moves in time, through all levels.
    pub(super) fn travel(&mut self, command: &Command) -> Answered<Reply> {
        let (depth, theory) = (self.above.len(), Arc::clone(self.viewer()?.run.theory()));
        if depth == 0 && theory.reflection.is_none() {
            return self.travel_here(command);
        }
        let (command, count) = match *command {
            Command::Step(count @ 1..=MOST_SINGLE_STEPS) => (&Command::Step(1), count),
            Command::Back(count @ 1..=MOST_SINGLE_STEPS) => (&Command::Back(1), count),
            _ => (command, 1),
        };
        let mut reply = Reply::default();
        for _ in 0..count {
            reply = self.cross(command)?;
        }
        self.announced(reply, depth, &theory)
    }

    fn cross(&mut self, command: &Command) -> Answered<Reply> {
        use Command::*;
        let is_inner = !self.above.is_empty();
        let Self { viewer: Some(Viewer { run, .. }), breakpoints, .. } = self else {
            return self.travel_here(command);
        };
        let (now, event) =
            (run.now, (run.now > 0).then(|| run.history.entry(run.now)).transpose()?.map(|it| it.event));
        let has_ended = is_inner && matches!(run.ending(), Some(Stop::Done | Stop::Bounded));
        let is_running = matches!(command, Next(_) | Finish | Continue) && event == Some(Event::DESCENDING);
        let is_hit = is_running && breakpoints.is_hit_below(&mut run.history, now, &mut Vec::new())?;
        match command {
            Step(1) if self.descend(now)? => return self.stands(),
            Back(1) if event == Some(Event::DESCENDED) && self.descend(now - 1)? => {
                return self.travel_here(&TO_END);
            }
            _ if is_hit && self.descend(now)? => return self.cross(&Continue),
            Step(_) | Next(_) | Finish | Continue if has_ended => self.ascend(true)?,
            Back(_) | ReverseNext(_) | ReverseFinish | ReverseContinue if is_inner && now == 0 => {
                self.ascend(false)?
            }
            _ => return self.travel_here(command).and_then(|reply| self.follow(command, reply)),
        }
        if matches!(command, Continue | ReverseContinue) { self.cross(command) } else { self.stands() }
    }

    /// After a move within one level, goes on down to a breakpoint or a loop, or up where the level has run out.
    fn follow(&mut self, command: &Command, reply: Reply) -> Answered<Reply> {
        use Command::*;
        let (is_inner, run) = (!self.above.is_empty(), &self.viewer()?.run);
        let (now, is_hit) = (run.now, matches!(reply.notices[..], [Notice::HitBelow]));
        let loops = matches!(run.ending(), Some(Stop::Loop(it)) if it.below.is_some());
        let is_out = matches!(reply.notices[..], [Notice::Stands(_)])
            && match command {
                Continue => matches!(run.status, Status::Done | Status::Stuck | Status::Bounded),
                _ => *command == ReverseContinue && now == 0,
            };
        if is_inner && is_out {
            return self.cross(command);
        } else if !(is_hit || loops) || !self.descend(now)? {
            return Ok(reply);
        } else if matches!(command, ReverseNext(_) | ReverseFinish | ReverseContinue) {
            self.travel_here(&TO_END)?;
            return self.cross(&ReverseContinue);
        }
        self.cross(if is_hit { &Continue } else { &TO_END })
    }
}
