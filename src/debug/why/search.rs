//! Why a search or a match has no solution: the state that came closest, and what it lacks.

use super::examiner::{MOST_MATCHES, matches};
use super::{Examiner, Failure, Mismatch, Outcome, Solved};
use crate::debug::history::Halt;
use crate::debug::pen::faint;
use crate::debug::{Command, Pen, Role, Text};
use crate::engine::Machine;
use crate::term::{Term, counted};
use crate::theory::{Arrow, Fragment, Goal, StatementId};

/// How many of the first states are compared.
const MOST_STATES: usize = 400;

pub struct Unreached {
    pattern: Term,
    /// How many states a search has seen. A match has its subject alone.
    states: Option<usize>,
    /// Whether the depth bound left states unexplored.
    cut: bool,
    closest: Option<(usize, Term, Lack)>,
}

enum Lack {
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
                let numbered =
                    (first..states.min(MOST_STATES)).filter_map(|it| Some((it, machine.state(it)?.term)));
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
            let Some(lack) = self.lack((pattern, extension), condition, &state)? else { continue };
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

    fn lack(
        &mut self,
        (pattern, extension): (&Term, bool),
        condition: &[Fragment],
        state: &Term,
    ) -> Halt<Option<Lack>> {
        let (signature, budget) = (self.theory().signature.clone(), self.budget.clone());
        let mut furthest: Option<Box<Failure>> = None;
        for found in matches(&signature, pattern, state, extension, &budget).take(MOST_MATCHES / MOST_STATES)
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

impl Pen {
    pub fn unreached(&self, Unreached { pattern, states, cut, closest }: &Unreached) -> Vec<Text> {
        let bound = if *cut { " within its depth bound" } else { "" };
        let heading = states.map(|states| {
            format!("The search has no solution: it has seen {}{bound}.", counted(states, "state"))
        });
        let mut lines =
            vec![Text::new(Role::Heading, heading.as_deref().unwrap_or("The match has no solution."))];
        if let Some((number, state, lack)) = closest {
            if let Some(states) = *states {
                let among =
                    if states > MOST_STATES { format!(" of the first {MOST_STATES}") } else { String::new() };
                let link =
                    Text::new(Role::Accent, format!("state {number}")).linked(&Command::State(*number));
                lines.push(
                    Text::plain(format!("The closest{among} is "))
                        .then(link)
                        .say(": ")
                        .then(self.term(state)),
                );
            }
            match lack {
                Lack::Pattern(way) => {
                    lines.push(self.fault(&way.fault).indented(4));
                    lines.extend(self.alignment(pattern, state, way));
                }
                Lack::Condition(fragment, failure) => {
                    let text = Text::plain(format!("it matches, and condition {} ", failure.fragment + 1));
                    lines.push(text.then(self.verdict(fragment, failure)).indented(4));
                    lines.push(faint("with ").then(self.matched(pattern, &failure.bindings)).indented(4));
                }
                Lack::Step(id) => {
                    let text = Text::plain("it matches, but is not final: ").then(self.name(*id));
                    lines.push(text.say(" applies").indented(4));
                }
            }
        }
        self.wrap(lines)
    }
}
