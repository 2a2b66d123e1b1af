//! Reading the files again, and coming back to the same place in the same goal.

use super::refusal::Answered;
use super::run::Run;
use super::workspace::{Request, Workspace};
use super::{Command, Debugger, Moment, Notice, Refusal, Reply, Status, View};
use crate::engine::Stop;
use crate::syntax::Severity;
use crate::term::Counterparts;
use crate::theory::Theory;

/// With more stops before it, a breakpoint's stop is found again by its event.
const MOST_STOPS: usize = 2000;

/// Where a run stood. It is kept until its goal can be read again.
pub(super) struct Bookmark {
    module: String,
    place: Place,
    outcome: Option<Outcome>,
}

enum Place {
    Event(u64),
    /// A breakpoint's, counted from 1. An edit changes the numbers of events far more often than this.
    Stop {
        breakpoint: usize,
        count: usize,
    },
    End,
}

/// What a run has ended in: its result, or what its solutions bind. A loop has neither.
struct Outcome {
    theory: std::sync::Arc<Theory>,
    terms: Option<Vec<crate::term::Term>>,
}

impl Outcome {
    fn of(run: &mut Run) -> Option<Self> {
        let terms = match run.ending()? {
            Stop::Loop(_) => None,
            _ if run.has_passed_bound => return None,
            _ if let Some(result) = run.result() => Some(vec![result.clone()]),
            _ => Some(
                run.history
                    .head()
                    .solutions()
                    .iter()
                    .flat_map(|it| {
                        it.bindings.iter().map(|(_, term)| term.clone()).chain([run.goal.term().clone()])
                    })
                    .collect(),
            ),
        };
        Some(Self { theory: run.theory().clone(), terms })
    }

    fn is_like(&self, other: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (&self.terms, &other.terms) else {
            return self.terms == other.terms;
        };
        Counterparts::new(&self.theory.signature, &other.theory.signature).are_same(ours, theirs)
    }
}

impl Debugger {
    /// This ends the run.
    fn bookmark(&mut self) -> Option<Bookmark> {
        self.surface();
        let run = &mut self.viewer.as_mut()?.run;
        let (now, outcome) = (run.now, Outcome::of(run));
        let place = match run.status {
            Status::Paused | Status::Interrupted => Place::Event(now),
            Status::Breakpoint(breakpoint) => {
                let _ = self.travel(&Command::Goto(Moment::Event(0)));
                let (count, reached) = self.pass_stops(breakpoint, MOST_STOPS, now);
                if reached.is_ok() && count < MOST_STOPS {
                    Place::Stop { breakpoint, count }
                } else {
                    Place::Event(now)
                }
            }
            _ => Place::End,
        };
        self.viewer = None;
        Some(Bookmark { module: self.workspace.module.as_ref().ok()?.theory.name.clone(), place, outcome })
    }

    /// Continues until a breakpoint has stopped the run `most` times, or `event` is reached. Gives how often it has.
    fn pass_stops(&mut self, breakpoint: usize, most: usize, event: u64) -> (usize, Answered<Reply>) {
        let mut count = 0;
        loop {
            let reply = self.travel(&Command::Continue);
            let notices = reply.as_ref().map_or(&[][..], |reply| &reply.notices);
            count +=
                usize::from(matches!(notices, [Notice::Stopped { number, .. }] if *number == breakpoint));
            let may_go_on =
                self.viewer.as_ref().is_some_and(|it| it.run.now < event && it.run.ending().is_none());
            if count >= most
                || !may_go_on
                || !matches!(notices, [Notice::Stopped { .. } | Notice::Changed { .. }])
            {
                return (count, reply);
            }
        }
    }

    /// A spec with new errors is not used.
    pub(super) fn reload(&mut self) -> Answered<Reply> {
        let current = self.viewer.as_ref().and(self.workspace.module.as_ref().ok()).map(|it| &it.theory.name);
        let name = current.or(self.bookmark.as_ref().map(|it| &it.module)).or(self.module.as_ref()).cloned();
        let mut fresh = Workspace::new((self.load)(), name.as_deref());
        // The module may have been renamed.
        if fresh.module.is_err() && self.module.is_none() && !fresh.has_errors() {
            fresh = Workspace::new(fresh.spec, None);
        }
        let errors: Vec<_> =
            fresh.info.diagnostics.iter().filter(|it| it.severity == Severity::Error).cloned().collect();
        if let Some(error) = errors.first().filter(|_| !self.workspace.has_errors() || fresh.module.is_err())
        {
            self.workspace.show_errors_of(&fresh);
            return Err(Refusal::NotReloaded(error.clone()));
        }
        // A version in which the goal could not be read is nothing to compare with.
        fresh.succeed(&self.workspace, self.bookmark.is_none());
        self.bookmark = self.bookmark().or(self.bookmark.take());
        let before = std::mem::replace(&mut self.workspace, fresh).spec.sources;
        let mut notices = vec![Notice::Reloaded { errors: errors.len() }];
        notices.extend(self.relocate_breakpoints(&before));
        self.workspace.module.iter().for_each(|module| self.breakpoints.arm(module));
        let unsaved = self.breakpoints.save().err().map(Notice::NotSaved);
        let reply = self.resume()?;
        Ok(Reply { notices: notices.into_iter().chain(reply.notices).chain(unsaved).collect(), ..reply })
    }

    fn resume(&mut self) -> Answered<Reply> {
        let lost = |problem: Refusal| Reply {
            failed: true,
            ..Reply::of(Notice::GoalLost(problem)).showing(View::Commands)
        };
        let Some(request) = self.request.clone() else {
            return Ok(self
                .unstarted
                .clone()
                .map_or(Reply::default(), |first| self.carry_out(&first).unwrap_or_else(lost)));
        };
        if let Err(problem) = self.workspace.task(&request, &self.command_budget()) {
            return Ok(lost(problem));
        }
        let (bookmark, was_lost) = (self.bookmark.take(), self.shown.goal.is_none());
        let started = self.start(request.clone())?;
        let Some(Bookmark { place, outcome, .. }) = bookmark else { return Ok(started) };
        let mut reply = match place {
            Place::Event(event) => self.travel(&Command::Goto(Moment::Event(event))),
            Place::Stop { breakpoint, count } => self.pass_stops(breakpoint, count, u64::MAX).1,
            Place::End => self.travel(&Command::Goto(Moment::End)),
        }?;
        if outcome.zip(Outcome::of(&mut self.viewer()?.run)).is_some_and(|(old, new)| !old.is_like(&new)) {
            reply = reply.after(Notice::Differs);
        }
        if let Request::Proof(document) = request {
            reply = reply.after(self.check(&document)?);
        }
        Ok(Reply { view: reply.view.or(was_lost.then_some(View::Proof)), ..reply })
    }
}
