//! Solves a condition again, slowly, and keeps the failure that got furthest.

use super::Failure;
use super::examiner::{Examiner, matches};
use crate::engine::{Machine, Stop, Unobserved};
use crate::term::{Substitution, Term};
use crate::theory::{Arrow, Exhausted, Fragment, Goal};

pub enum Solved {
    Holds(Substitution),
    Fails(Box<Failure>),
    /// The fragment, from 0, whose evaluation did not end.
    Undecided(usize, Stop),
}

/// The solutions of one fragment that are not yet tried.
enum Solutions {
    Listed(std::vec::IntoIter<Substitution>),
    /// With the number that were taken.
    Searched(Box<Machine>, usize),
}

/// A fragment that is being solved.
struct Frame {
    bindings: Substitution,
    left: Term,
    right: Option<Term>,
    solutions: Solutions,
    solved: bool,
}

/// A pattern with more matches than this is not followed through them all.
pub(super) const MOST_MATCHES: usize = 20_000;

impl Examiner {
    /// From the left, backtracking. `with_rules` tells whether a rewrite fragment searches with the rules.
    pub fn solve(&mut self, condition: &[Fragment], bindings: Substitution, with_rules: bool) -> Solved {
        let mut frames: Vec<Frame> = Vec::new();
        let mut furthest: Option<(usize, Frame)> = None;
        let mut next = Some(bindings);
        loop {
            if let Some(bindings) = next.take() {
                let Some(fragment) = condition.get(frames.len()) else { return Solved::Holds(bindings) };
                match self.begin(fragment, bindings, with_rules) {
                    Ok(frame) => frames.push(frame),
                    Err(stop) => return Solved::Undecided(frames.len(), stop),
                }
            }
            let Some(mut frame) = frames.pop() else { break };
            match self.next_solution(&mut frame.solutions) {
                Err(stop) => return Solved::Undecided(frames.len(), stop),
                Ok(Some(more)) => {
                    let all = frame.bindings.iter().chain(more.iter());
                    next = Some(all.map(|(var, term)| (var.clone(), term.clone())).collect());
                    frames.push(Frame { solved: true, ..frame });
                }
                Ok(None) if !frame.solved && furthest.as_ref().is_none_or(|(at, _)| *at < frames.len()) => {
                    furthest = Some((frames.len(), frame));
                }
                Ok(None) => {}
            }
        }
        let (index, frame) = furthest.expect("a condition without a solution has a fragment without one");
        let states = if let Solutions::Searched(machine, _) = &frame.solutions {
            Some(machine.state_count())
        } else {
            None
        };
        let failure = self.failure(&condition[index], index, frame.bindings, frame.left, frame.right);
        Solved::Fails(Box::new(Failure { states, ..failure }))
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

    fn begin(
        &mut self,
        fragment: &Fragment,
        bindings: Substitution,
        with_rules: bool,
    ) -> Result<Frame, Stop> {
        let signature = self.theory().signature.clone();
        let test =
            |holds: bool| Solutions::Listed(Vec::from_iter(holds.then(Substitution::default)).into_iter());
        let (left, right, solutions) = match fragment.map(|term| bindings.apply(&signature, term)) {
            Fragment::Equal(l, r)
            | Fragment::Join(l, r)
            | Fragment::Convertible(l, r)
            | Fragment::Differ(l, r) => {
                let (left, right) = (self.reduce(&l)?, self.reduce(&r)?);
                let holds = (left == right) != matches!(fragment, Fragment::Differ(..));
                (left, Some(right), test(holds))
            }
            Fragment::Sort(term, sort) => {
                let value = self.reduce(&term)?;
                let holds = signature.sorts.leq(value.sort(), sort);
                (value, None, test(holds))
            }
            Fragment::Match(pattern, subject) => {
                let value = self.reduce(&subject)?;
                let solutions = self.listed(fragment, &bindings, &value)?;
                (pattern, Some(value), solutions)
            }
            Fragment::Rewrite(subject, pattern) if with_rules => {
                let (term, arrow, condition) = (self.reduce(&subject)?, Arrow::Star, Vec::new());
                let (left, right) = (term.clone(), Some(pattern.clone()));
                let goal = Goal::Search { term, arrow, pattern, condition, solutions: Some(1), depth: None };
                (left, right, Solutions::Searched(Box::new(self.engine().start(&goal)), 0))
            }
            Fragment::Rewrite(subject, pattern) => {
                let value = self.reduce(&subject)?;
                let solutions = self.listed(fragment, &bindings, &value)?;
                (value, Some(pattern), solutions)
            }
        };
        Ok(Frame { bindings, left, right, solutions, solved: false })
    }

    /// The matches of a fragment's pattern that agree with the bindings so far.
    fn listed(
        &mut self,
        fragment: &Fragment,
        bindings: &Substitution,
        value: &Term,
    ) -> Result<Solutions, Stop> {
        let signature = self.theory().signature.clone();
        let pattern =
            fragment.pattern().map_or_else(|| value.clone(), |pattern| bindings.apply(&signature, pattern));
        let lifted = self.lift(&pattern);
        let found = matches(&signature, &lifted.pattern, value, false, &self.budget).take(MOST_MATCHES);
        let found: Vec<Substitution> = found.map(|found| found.bindings).collect();
        if found.len() == MOST_MATCHES {
            return Err(Stop::Limit(Exhausted::Steps));
        }
        let found: Vec<Substitution> = found.into_iter().filter_map(|it| self.lower(&lifted, it)).collect();
        Ok(Solutions::Listed(found.into_iter()))
    }

    fn next_solution(&self, solutions: &mut Solutions) -> Result<Option<Substitution>, Stop> {
        self.budget.check().map_err(Stop::Limit)?;
        match solutions {
            Solutions::Listed(rest) => Ok(rest.next()),
            Solutions::Searched(machine, taken) => {
                if *taken > 0 {
                    machine.extend(Some(1));
                }
                if let stop @ (Stop::Loop(_) | Stop::Limit(_)) = machine.run(&mut Unobserved, &self.budget) {
                    return Err(stop);
                }
                *taken += 1;
                Ok(machine.solutions().get(*taken - 1).map(|solution| solution.bindings.clone()))
            }
        }
    }
}
