//! Why a search or a match has no solution: the state that came closest, and what it lacks.

use super::examiner::{MOST_MATCHES, matches};
use super::{Examiner, Failure, Mismatch, Outcome, Solved};
use crate::debug::history::Halt;
use crate::engine::Machine;
use crate::term::Term;
use crate::theory::{Arrow, Fragment, Goal, StatementId};

#[derive(Clone, Debug)]
pub struct Unreached {
    pub pattern: Term,
    /// How many states a search has seen. A match has its subject alone.
    pub states: Option<usize>,
    /// Whether the depth bound left states unexplored.
    pub cut: bool,
    pub closest: Option<(usize, Term, Lack)>,
}

impl Unreached {
    /// How many of the first states are compared.
    pub const MOST_STATES: usize = 400;
}

#[derive(Clone, Debug)]
pub enum Lack {
    Pattern(Mismatch),
    Condition(Fragment, Box<Failure>),
    /// The search is for final states, and this rule applies.
    Step(StatementId),
}

impl Examiner {
    /// For a machine that has ended without a solution.
    pub fn unreached(&mut self, goal: &Goal, machine: &mut Machine) -> Halt<Option<Unreached>> {
        let (pattern, condition, extension, states, candidates) = match goal {
            Goal::Search { arrow, pattern, condition, .. } => {
                let (first, states) =
                    (usize::from(matches!(arrow, Arrow::One | Arrow::Plus)), machine.state_count());
                let numbered = (first..states.min(Unreached::MOST_STATES))
                    .filter_map(|it| Some((it, machine.state(it)?.term)));
                (pattern, condition, false, Some(states), numbered.collect())
            }
            Goal::Match { pattern, term, condition, extension, .. } => {
                (pattern, condition, *extension, None, vec![(0, term.clone())])
            }
            _ => return Ok(None),
        };
        let mut closest = None;
        for (number, state) in candidates {
            self.budget.check()?;
            let wants_branches = matches!(goal, Goal::Search { arrow: Arrow::Branching, .. });
            let lack = self.lack((pattern, extension), condition, &state)?;
            let Some(lack) = lack.filter(|it| !wants_branches || !matches!(it, Lack::Step(_))) else {
                continue;
            };
            let distance = match &lack {
                Lack::Step(_) => (0, 0, 0),
                Lack::Condition(_, failure) => (1, condition.len() - failure.fragment, 0),
                Lack::Pattern(way) => (2, self.aligner().parts_missing(pattern, &state), way.distance),
            };
            if closest.as_ref().is_none_or(|(least, _)| distance < *least) {
                closest = Some((distance, (number, state, lack)));
            }
        }
        let mut closest = closest.map(|(_, closest)| closest);
        if let Some((.., Lack::Condition(fragment, failure))) = &mut closest {
            self.add_tests(fragment, failure);
        }
        Ok(Some(Unreached { pattern: pattern.clone(), states, cut: machine.was_cut(), closest }))
    }

    pub(super) fn lack(
        &mut self,
        (pattern, extension): (&Term, bool),
        condition: &[Fragment],
        state: &Term,
    ) -> Halt<Option<Lack>> {
        let (signature, budget) = (self.theory().signature.clone(), self.budget.clone());
        let mut furthest: Option<Box<Failure>> = None;
        for found in matches(&signature, pattern, state, extension, &budget)
            .take(MOST_MATCHES / Unreached::MOST_STATES)
        {
            match self.solve(condition, found.bindings, true) {
                Solved::Fails(failure)
                    if furthest.as_ref().is_some_and(|it| it.fragment >= failure.fragment) => {}
                Solved::Fails(failure) => furthest = Some(failure),
                Solved::Undecided(..) => return Ok(None),
                Solved::Holds(_) => {
                    let rules = self.explain_rules(state)?;
                    let step = rules.attempts.iter().find(|it| matches!(it.outcome, Outcome::Applies { .. }));
                    return Ok(step.map(|attempt| Lack::Step(attempt.statement)));
                }
            }
        }
        Ok(Some(match furthest {
            Some(failure) => Lack::Condition(condition[failure.fragment].clone(), failure),
            None => Lack::Pattern(self.aligner().mismatches(pattern, state, extension).swap_remove(0)),
        }))
    }
}
