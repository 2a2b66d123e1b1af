//! What the machine makes of a condition, read from its events.

use super::{Examiner, Failure};
use crate::engine::{Detail, Event, Observer, Stop};
use crate::term::{Substitution, Term};
use crate::theory::{Fragment, Goal};

pub enum Solved {
    Holds(Substitution),
    /// By the fragment that got furthest.
    Fails(Box<Failure>),
    /// The fragment, from 0, whose evaluation did not end.
    Undecided(usize, Stop),
}

/// Follows the fragments of one condition, and pauses where one fails that lies further than any before it.
#[derive(Default)]
struct Follower {
    open: usize,
    /// Whether the open fragment is asked for its first solution.
    is_first: bool,
    /// How many states its search has left behind.
    states: usize,
    furthest: Option<usize>,
}

impl Observer for Follower {
    fn event(&mut self, event: Event, _: u64, depth: usize) -> bool {
        match event {
            Event::CHECKING | Event::CHECKED | Event::DESCENDING | Event::DESCENDED | Event::ILL_FORMED => {}
            Event::Fragment { statement: None, index, again } => {
                (self.open, self.is_first, self.states) = (index as usize, !again, 0);
            }
            Event::Exhaust if depth == 1 => self.states += 1,
            Event::Fails { statement: None, .. } if self.is_first && self.furthest < Some(self.open) => {
                self.furthest = Some(self.open);
                return true;
            }
            _ => {}
        }
        false
    }

    fn horizon(&self) -> u64 {
        u64::MAX
    }

    fn minds(&self, event: Event) -> bool {
        matches!(
            event,
            Event::Fragment { statement: None, .. } | Event::Fails { statement: None, .. } | Event::Exhaust
        )
    }
}

impl Examiner {
    /// `of_rule` tells whether the condition is that of a rule or a command, whose rewrites use the rules.
    pub fn solve(&mut self, condition: &[Fragment], bindings: Substitution, of_rule: bool) -> Solved {
        if condition.is_empty() {
            return Solved::Holds(bindings);
        }
        let by_rules = of_rule && !self.theory().steps_by_equations();
        let mut machine = self.traced().start_condition(condition, &bindings, by_rules);
        let (mut follower, mut failed) = (Follower::default(), None);
        let stop = loop {
            match machine.run(&mut follower, &self.budget) {
                Stop::Paused => failed = Some((follower.open, follower.states, machine.detail())),
                stop => break stop,
            }
        };
        let solution = machine.solutions().first().map(|it| it.bindings.clone());
        self.traced().recycle(machine);
        let with = |more: &Substitution| {
            let new = more.iter().filter(|(var, _)| bindings.get(var).is_none());
            bindings.iter().chain(new).map(|(var, term)| (var.clone(), term.clone())).collect()
        };
        match (solution, failed) {
            (Some(solution), _) => Solved::Holds(with(&solution)),
            (None, Some((index, states, Detail { from: Some(left), to, bindings, .. })))
                if stop == Stop::Done =>
            {
                let failure = self.failure(&condition[index], index, with(&bindings), left, to);
                let searches = by_rules && matches!(condition[index], Fragment::Rewrite(..));
                Solved::Fails(Box::new(Failure { states: searches.then_some(states), ..failure }))
            }
            _ => Solved::Undecided(follower.open, stop),
        }
    }

    /// Whether the machine leaves `term` as it is. It stops at the first step that would change it.
    pub fn is_normal(&mut self, term: &Term) -> bool {
        let theory = self.theory().clone();
        let mut machine = self.traced().start(&Goal::Reduce(term.clone()));
        let mut conditions = 0usize;
        let mut steps = |event, _, _| {
            match event {
                Event::Try { .. } => conditions += 1,
                Event::Accept(_) | Event::Abandon(_) => conditions -= 1,
                _ => {}
            }
            conditions == 0
                && match event {
                    Event::Apply(id) | Event::Accept(id) => theory.statement(id).right().is_some(),
                    other => matches!(other, Event::Builtin(_)),
                }
        };
        let stop = machine.run(&mut steps, &self.budget);
        stop == Stop::Done && machine.result().as_ref() == Some(term)
    }

    /// Describes a fragment that failed with these values.
    pub fn failure(
        &self,
        fragment: &Fragment,
        index: usize,
        bindings: Substitution,
        left: Term,
        right: Option<Term>,
    ) -> Failure {
        let (values, mismatch) = match (fragment, &right) {
            (Fragment::Match(..), Some(value)) => {
                let mismatch = self.aligner().mismatches(&left, value, false).swap_remove(0);
                (mismatch.fault.culprits().into_iter().cloned().collect(), Some(mismatch))
            }
            (Fragment::Rewrite(..), _) => (vec![left.clone()], None),
            _ => ([left.clone()].into_iter().chain(right.clone()).collect::<Vec<_>>(), None),
        };
        let stuck = match &mismatch {
            Some(mismatch) => self.stuck_behind(&mismatch.fault),
            None => values.iter().find_map(|value| self.innermost_stuck(value)),
        };
        Failure { fragment: index, bindings, left, right, tests: Vec::new(), stuck, mismatch, states: None }
    }
}
