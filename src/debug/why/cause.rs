//! Follows a failure down to the innermost stuck call behind it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::stuck::{inside_out, lowest_unsorted};
use super::{Attempt, Barriers, Diagnosis, Examiner, Explanation, Fault, Finding, Outcome, Topic};
use crate::debug::history::{Halt, History, Look, MEMORY};
use crate::engine::Event;
use crate::term::{OpId, Term};
use crate::theory::{Conclusion, Fragment, Goal};

/// Each link of a chain evaluates its conditions again, so a longer one is cut short by a traced run.
const MOST_LINKS: usize = 12;
const MOST_PREMISES: usize = 200;

impl Examiner {
    /// Whether a defined operator heads the term, and it is not one that serves as a constructor.
    pub fn is_stuck(&self, term: &Term) -> bool {
        let signature = &self.theory().signature;
        self.definitions.is_call(signature, term) && !self.definitions.is_data(signature, term)
    }

    /// The user has shown these in a right result, so they are not stuck.
    pub fn take_as_data(&mut self, ops: impl IntoIterator<Item = OpId>) {
        ops.into_iter().for_each(|op| self.definitions.take_as_data(op));
    }

    pub fn is_defined(&self, op: OpId) -> bool {
        self.definitions.is_defined(op) && !self.definitions.is_data_op(op)
    }

    /// Whether a normal form has a stuck call in it, or no sort.
    pub fn is_faulty(&self, term: &Term) -> bool {
        self.theory().signature.sorts.is_kind(term.sort()) || self.innermost_stuck(term).is_some()
    }

    /// The leftmost of the innermost stuck calls of a normal form.
    pub fn innermost_stuck(&self, term: &Term) -> Option<Term> {
        self.stuck_within(term, usize::MAX)
    }

    /// The same, looking at no more than `most` subterms.
    pub fn stuck_within(&self, term: &Term, most: usize) -> Option<Term> {
        let mut subterms = inside_out(&self.theory().signature, term).take(most);
        let stuck = subterms.find(|(term, barriers)| barriers.lazy.is_none() && self.is_stuck(term));
        stuck.map(|(term, _)| term.clone())
    }

    /// The stuck call that a left side or a pattern has run into.
    pub fn stuck_behind(&self, fault: &Fault) -> Option<Term> {
        let at_top = matches!(fault, Fault::Clash { .. });
        let mut culprits = fault.culprits().into_iter().filter(|term| !at_top || self.is_stuck(term));
        culprits.find_map(|term| self.innermost_stuck(term))
    }

    /// The stuck call that is directly behind an explanation.
    fn next_cause(&self, explanation: &Explanation) -> Option<Term> {
        let subject = &explanation.subject;
        let outcomes = || explanation.attempts.iter().map(|attempt| &attempt.outcome);
        if outcomes().any(|outcome| matches!(outcome, Outcome::Blocked(_))) {
            return None;
        }
        let in_conditions = outcomes().filter_map(|outcome| match outcome {
            Outcome::Condition { failures, .. } => failures.iter().find_map(|failure| failure.stuck.clone()),
            _ => None,
        });
        // A rule that matches says more about a state than those that are meant for other states.
        let has_match = outcomes().any(|outcome| matches!(outcome, Outcome::Condition { .. }));
        let are_telling = !(has_match && explanation.topic == Topic::State);
        let in_left_sides = outcomes().filter(|_| are_telling).filter_map(|outcome| match outcome {
            Outcome::Mismatch(ways) => self.stuck_behind(&ways[0].fault),
            _ => None,
        });
        let is_library = subject.op().is_some_and(|op| self.theory().signature.op(op).library);
        let in_arguments =
            subject.args().iter().filter(|_| is_library).filter_map(|arg| self.innermost_stuck(arg));
        in_conditions.chain(in_left_sides).chain(in_arguments).find(|cause| cause != subject)
    }

    /// The term of a failed rewrite condition, if no rule applies in it at all. In a big-step semantics that is the
    /// premise without a derivation. Else a state that it rewrites to, where every rule that matches fails.
    fn dead_premise(
        &mut self,
        explanation: &Explanation,
        seen: &mut FxHashSet<Term>,
    ) -> Halt<Option<Arc<Explanation>>> {
        let mut attempts: Vec<&Attempt> = explanation.attempts.iter().collect();
        attempts.sort_by_key(|attempt| attempt.outcome.distance());
        for attempt in attempts.into_iter().filter(|_| explanation.topic != Topic::Term) {
            let Outcome::Condition { failures, .. } = &attempt.outcome else { continue };
            let (statement, failure) = (self.theory().statement(attempt.statement), &failures[0]);
            let searches =
                statement.is_rule() && matches!(statement.condition[failure.fragment], Fragment::Rewrite(..));
            if searches && seen.insert(failure.left.clone()) {
                let premise = self.explain_rules(&failure.left)?;
                if premise.is_dead_end() {
                    return Ok(Some(premise));
                }
                if let Some(last) = self.final_state(&failure.left).filter(|last| seen.insert(last.clone())) {
                    let last = self.explain_rules(&last)?;
                    if last.attempts.iter().any(|it| matches!(it.outcome, Outcome::Condition { .. })) {
                        return Ok(Some(last));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The explanation with the chain of causes behind it.
    pub fn follow(&mut self, explanation: Arc<Explanation>) -> Halt<Finding> {
        let mut finding = self.follow_calls(explanation)?;
        for _ in 0..MOST_LINKS {
            let last = finding.sort.as_ref().or(finding.causes.last()).unwrap_or(&finding.explanation);
            let Some(memberships) = self.failed_memberships(&Arc::clone(last))? else { break };
            finding.sort = Some(Arc::new(memberships));
        }
        Ok(finding)
    }

    /// The first value that lacks a sort which a membership might have given it, and what became of those.
    fn failed_memberships(&mut self, explanation: &Explanation) -> Halt<Option<Explanation>> {
        let theory = Arc::clone(self.theory());
        let in_fault = |fault: &Fault| match fault {
            Fault::Sort { var, found } => Some((found.clone(), var.sort)),
            _ => None,
        };
        let in_attempts = explanation.attempts.iter().filter_map(|attempt| match &attempt.outcome {
            Outcome::Mismatch(ways) => in_fault(&ways[0].fault),
            Outcome::Condition { failures, .. } => {
                match theory.statement(attempt.statement).condition[failures[0].fragment] {
                    Fragment::Sort(_, sort) => Some((failures[0].left.clone(), sort)),
                    _ => in_fault(&failures[0].mismatch.as_ref()?.fault),
                }
            }
            _ => None,
        });
        let in_arguments = explanation.unsorted.iter().flat_map(|term| {
            let domain = term.op().map_or(&[][..], |op| &theory.signature.op(op).declarations[0].domain);
            term.args().iter().cloned().zip(domain.iter().copied())
        });
        let leq = |lower, upper| theory.signature.sorts.leq(lower, upper);
        for (term, sort) in in_attempts.chain(in_arguments).filter(|(term, sort)| !leq(term.sort(), *sort)) {
            let mut memberships = self.blank(Topic::Sort(sort), &term);
            for (id, statement) in theory.entries() {
                let gives_it =
                    matches!(statement.conclusion, Conclusion::Membership(given) if leq(given, sort));
                if gives_it && self.concerns(statement, &term) {
                    memberships.attempts.push(self.attempt(id, &term, Some(Barriers::default()))?);
                }
            }
            if !memberships.attempts.is_empty() && memberships.is_dead_end() {
                return Ok(Some(memberships));
            }
        }
        Ok(None)
    }

    fn follow_calls(&mut self, explanation: Arc<Explanation>) -> Halt<Finding> {
        let mut finding = Finding::alone(explanation);
        let mut seen = FxHashSet::default();
        loop {
            let last = Arc::clone(finding.causes.last().unwrap_or(&finding.explanation));
            let Some(mut cause) = self.next_cause(&last) else {
                match self.dead_premise(&last, &mut seen)?.filter(|_| finding.causes.len() < MOST_PREMISES) {
                    Some(premise) => finding.causes.push(premise),
                    None => return Ok(finding),
                }
                continue;
            };
            if finding.causes.len() == MOST_LINKS
                && let Some(deepest) = self.deepest_stuck(&cause)?.filter(|deepest| *deepest != cause)
            {
                (cause, finding.abridged) = (deepest, true);
            }
            // A term that is being reduced may hold calls that are not stuck but only waiting for their turn.
            let is_normal = self.is_normal(&cause);
            self.budget.check()?;
            if !is_normal || cause == finding.explanation.subject || !seen.insert(cause.clone()) {
                return Ok(finding);
            }
            finding.causes.push(self.explain(&cause, Barriers::default())?);
        }
    }

    /// The call that gets stuck under the most open goals while `term` is reduced.
    fn deepest_stuck(&mut self, term: &Term) -> Halt<Option<Term>> {
        let theory = Arc::clone(self.theory());
        let goal = Goal::Reduce(term.clone());
        let budget = self.budget.clone();
        let mut history = History::new(self.traced(), &goal, budget, MEMORY);
        let mut deepest = None;
        let mut look = |event, clock, depth| {
            let counts = matches!(event, Event::Stuck(op) if !theory.signature.op(op).library && !self.definitions.is_data_op(op));
            if counts && deepest.is_none_or(|(most, _)| depth > most) {
                deepest = Some((depth, clock));
            }
            false
        };
        if history.scan(0, u64::MAX, &mut Look::Each(&mut look)).is_err() {
            return self.budget.check().map(|()| None);
        }
        let Some((_, clock)) = deepest else { return Ok(None) };
        Ok(history.detail(clock)?.from.clone())
    }

    /// Explains up to `most` stuck subterms of a normal form.
    pub fn diagnose(&mut self, term: &Term, most: usize) -> Halt<Diagnosis> {
        let signature = Arc::clone(&self.theory().signature);
        let mut calls: Vec<(&Term, Barriers)> = Vec::new();
        let mut distinct: FxHashSet<&Term> = FxHashSet::default();
        // A library call that only waits for a stuck argument is no news.
        let mut waiting: FxHashSet<&Term> = FxHashSet::default();
        for (subterm, barriers) in inside_out(&signature, term) {
            let waits = subterm.args().iter().any(|arg| waiting.contains(arg));
            let is_call = self.definitions.is_call(&signature, subterm);
            let is_library = subterm.op().is_some_and(|op| signature.op(op).library);
            if is_call && !(is_library && (waits || !subterm.is_ground())) && distinct.insert(subterm) {
                calls.push((subterm, barriers));
            }
            if waits || is_call && !self.definitions.is_data(&signature, subterm) {
                waiting.insert(subterm);
            }
        }
        calls.sort_by_key(|(term, _)| self.definitions.is_data(&signature, term));
        let mut stuck = Vec::new();
        for (subterm, barriers) in calls.iter().take(most) {
            let explanation = self.explain(subterm, *barriers)?;
            stuck.push(self.follow(explanation)?);
        }
        let is_told = |lowest: &Term| stuck.iter().any(|it| it.explanation.unsorted.as_ref() == Some(lowest));
        let unsorted = lowest_unsorted(&signature, term).filter(|it| !distinct.contains(it) && !is_told(it));
        let unsorted =
            unsorted.map(|it| self.explain(&it, Barriers::default()).and_then(|it| self.follow(it)));
        let unsorted = unsorted.transpose()?;
        Ok(Diagnosis { term: term.clone(), omitted: calls.len() - stuck.len(), stuck, unsorted })
    }
}
