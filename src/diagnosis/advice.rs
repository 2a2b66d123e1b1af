//! What narrowing adds to `why`: values for which a condition that failed would hold.

use std::sync::Arc;

use crate::analysis::kernel::effort;
use crate::analysis::narrowing::{Suggestion, suggest};
use crate::debug::why::{Advice, Finding, Outcome};
use crate::theory::{Budget, Theory};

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
