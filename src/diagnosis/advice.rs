//! What is added to `why`: the symptoms behind a result, and values for which a condition that failed would hold.

use std::sync::Arc;

use super::{Case, Depth, Evidence, Suspect, diagnose};
use crate::analysis::kernel::effort;
use crate::analysis::narrowing::{Suggestion, suggest};
use crate::debug::why::{Advice, Finding, Outcome, Symptom};
use crate::syntax::{Module, Spec};
use crate::theory::{Budget, Goal, Span, Theory};

/// Of the failed conditions, only the first are looked into.
const MOST: usize = 4;

/// For the conditions that failed on the cause of each finding, and on its subject unless that is a whole
/// derivation, which other values would only replace by another.
pub fn advise(theory: &Arc<Theory>, findings: &[&Finding], budget: &Budget) -> Vec<Advice> {
    let (budget, mut failed) = (budget.allowing(effort::SUGGESTIONS), Vec::new());
    for (index, finding) in findings.iter().enumerate() {
        let subject = Some(&finding.explanation).filter(|_| !finding.has_dead_premise());
        for attempt in finding.causes.last().into_iter().chain(subject).flat_map(|it| &it.attempts) {
            let Outcome::Condition { failures, .. } = &attempt.outcome else { continue };
            let case = (attempt.statement, &failures[0].bindings);
            if failed.len() < MOST && failed.iter().all(|(_, other)| *other != case) {
                failed.push((index, case));
            }
        }
    }
    let advice = |(finding, (statement, bindings))| {
        let Suggestion { changes, instance } = suggest(theory, statement, bindings, &budget)?;
        Some(Advice { finding, statement, changes, instance })
    };
    failed.into_iter().filter_map(advice).collect()
}

/// The symptom of a goal's run that says more than that a call is stuck, with its place. Rules that never applied come
/// together, the closest first.
pub fn causes(spec: &Spec, module: &Module, goal: &Goal, budget: &Budget) -> Vec<(Span, Symptom)> {
    let case = Case::new(spec, module, goal);
    let telling = |suspect: Suspect| match suspect.evidence.into_iter().next()? {
        Evidence::Symptom(Symptom::Stuck { .. } | Symptom::Unsorted(_)) => None,
        Evidence::Symptom(symptom) => Some((suspect.span, symptom)),
        _ => None,
    };
    let suspects = diagnose(&case, Depth::Symptoms, budget, &|_| ()).suspects.into_iter().enumerate();
    let found = suspects.filter_map(|(rank, suspect)| Some((rank, telling(suspect)?)));
    let is_dead = |symptom: &Symptom| matches!(symptom, Symptom::DeadRule { .. });
    let (dead, others): (Vec<_>, Vec<_>) = found.partition(|(_, (_, symptom))| is_dead(symptom));
    others.into_iter().filter(|(rank, _)| *rank < 2).take(1).chain(dead).map(|(_, cause)| cause).collect()
}
