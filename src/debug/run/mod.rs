//! One goal being debugged: its history, and the proof tree as it stands at the current event.

mod judge;
mod node;
mod sight;
mod travel;

use std::sync::Arc;

pub(super) use node::Node;
pub(super) use sight::{Sight, Visibility};

use super::history::{Halt, History, MEMORY, Reporter};
use super::recent::Recent;
use super::why::Examiner;
use super::workspace::Task;
use super::{Changes, LoopReport, Status, Transformed, Turn};
use crate::engine::{Descent, Engine, Event, Stop};
use crate::syntax::Module;
use crate::term::Term;
use crate::theory::{Budget, Goal, Theory};

pub(super) struct Run {
    pub module: Module,
    pub goal: Goal,
    pub via: Option<Transformed>,
    pub history: History,
    pub examiner: Examiner,
    pub now: u64,
    /// The nodes that are open now, outermost first.
    pub spine: Vec<u64>,
    pub rewrites: u64,
    pub status: Status,
    /// What the run ends in once that is known, and whether anything in it is stuck.
    result: Option<(Term, bool)>,
    /// Whether the user has gone on beyond the bound of the goal.
    pub has_passed_bound: bool,
    pub looping: Option<LoopReport>,
    /// The events at which breakpoints have stopped it.
    pub stops: Vec<u64>,
    pub sight: Sight,
    /// Of closed nodes.
    changes: Recent<u64, Changes>,
}

impl Run {
    pub fn new(Task { module, goal, via }: Task, budget: &Budget, reporter: Option<Reporter>) -> Self {
        let theory = &module.theory;
        let mut history =
            History::new(&mut Engine::traced(Arc::clone(theory)), &goal, budget.clone(), MEMORY);
        history.reporter = reporter;
        Self {
            history,
            examiner: Examiner::new(theory, budget.clone()),
            now: 0,
            spine: Vec::new(),
            rewrites: 0,
            status: Status::Paused,
            result: None,
            has_passed_bound: false,
            looping: None,
            stops: Vec::new(),
            sight: Sight::new(theory, false, false, &[]),
            changes: Recent::new(1 << 14),
            goal,
            via,
            module,
        }
    }

    pub fn theory(&self) -> &Arc<Theory> {
        &self.module.theory
    }

    /// Sets the limits of what follows. An explanation may try what the run never did, so it always has a limit.
    pub fn allow(&mut self, budget: &Budget) {
        const LEAST_STEPS: u64 = 20_000_000;
        let max_steps = Some(self.history.head().rewrites().saturating_mul(2).max(LEAST_STEPS));
        self.examiner.budget = Budget { max_steps, ..budget.clone() };
        self.history.budget = budget.clone();
        self.history.hush();
    }

    /// What the descent function runs, if the event opens one.
    pub fn descent(&mut self, clock: u64) -> Halt<Option<Descent>> {
        let opens = clock > 0 && self.history.entry(clock)?.event == Event::DESCENDING;
        Ok(if opens { self.history.machine(clock)?.descent() } else { None })
    }

    /// The first turn of the loop that was found.
    pub fn turn(&self) -> Option<&Turn> {
        self.looping.as_ref()?.turn.as_ref()
    }

    /// Whether the run has ended, in a term with a stuck call or without a sort.
    pub fn has_faulty_result(&self) -> bool {
        self.result.as_ref().is_some_and(|&(_, is_faulty)| is_faulty)
    }

    /// How the run ends, if it does so at the current event.
    pub fn ending(&self) -> Option<&Stop> {
        self.history.end().filter(|_| self.now == self.history.known())
    }

    /// The term that the run has ended in, if the current event is its last.
    pub fn result(&self) -> Option<&Term> {
        self.ending().and(self.result.as_ref()).map(|(term, _)| term)
    }

    /// Takes in how the run ends. A proved loop shortens it to the end of its first turn.
    pub fn settle(&mut self) {
        match self.history.end().cloned() {
            Some(Stop::Loop(found)) if self.looping.as_ref().is_none_or(|known| known.found != found) => {
                self.looping = Some(LoopReport::new(&self.module.theory, &mut self.history, found));
            }
            Some(Stop::Done | Stop::Bounded) if self.result.is_none() => {
                self.looping = None;
                let result =
                    self.history.head().result().filter(|_| !matches!(self.goal, Goal::Match { .. }));
                let is_faulty = |term: &Term| match &self.via {
                    Some(via) => {
                        Examiner::new(&via.source.theory, Budget::default()).is_faulty(&(via.back)(term))
                    }
                    None => self.examiner.is_faulty(term),
                };
                // A fair rewrite that stops at its bound has not reduced what stands above its last step.
                let is_reduced = !matches!(
                    (&self.goal, self.history.end()),
                    (Goal::FairRewrite { .. }, Some(Stop::Bounded))
                );
                self.result = result.map(|term| (term.clone(), is_reduced && is_faulty(&term)));
            }
            _ => {}
        }
    }

    /// Makes a known event the current one.
    pub fn move_to(&mut self, clock: u64) -> Halt<()> {
        self.settle();
        let clock = clock.min(self.history.known());
        let machine = self.history.standing(clock)?;
        let open = machine.open();
        let kept = self.spine.partition_point(|node| open.binary_search(node).is_ok());
        self.spine.truncate(kept);
        self.spine.extend(&open[kept..]);
        (self.now, self.rewrites) = (clock, machine.rewrites());
        // Only a look beyond the last event shows that it is the last.
        if self.spine.is_empty() && self.history.reach(clock + 1).is_ok() {
            self.settle();
        }
        self.status = match (self.ending(), &self.result) {
            (None, _) => Status::Paused,
            (Some(Stop::Loop(_)), _) => Status::Loop,
            (Some(Stop::Bounded), _) => Status::Bounded,
            (_, Some((_, true))) => Status::Stuck,
            _ => Status::Done,
        };
        Ok(())
    }
}
