//! What narrowing adds to `why`: values for which a condition that failed would hold.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::analysis::narrowing::{Suggestion, suggest};
use crate::debug::why::{Finding, Outcome};
use crate::debug::{Pen, Role, Text};
use crate::report::run::bindings_json;
use crate::theory::{Budget, StatementId, Theory};

/// Of the failed conditions, only the first are looked into.
const MOST: usize = 4;
/// For all of them. The searches are small, and few come near it.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Advice {
    /// The index of the finding that it is about.
    pub finding: usize,
    statement: StatementId,
    suggestion: Suggestion,
}

impl Advice {
    /// For the conditions that failed on the cause of each finding, and on its subject unless that is a whole
    /// derivation, which other values would only replace by another.
    pub fn on(theory: &Arc<Theory>, findings: &[&Finding], budget: &Budget) -> Vec<Self> {
        let (budget, mut failed) = (budget.within(PATIENCE), Vec::new());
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
            Some(Self { finding, statement, suggestion: suggest(theory, statement, bindings, &budget)? })
        };
        failed.into_iter().filter_map(advice).collect()
    }

    pub fn json(&self, theory: &Theory) -> Value {
        let (signature, Suggestion { changes, instance }) = (&theory.signature, &self.suggestion);
        let rule = theory.statement(self.statement).name();
        json!({"rule": rule, "term": signature.show(instance), "bindings": bindings_json(signature, changes)})
    }

    fn line(&self, pen: &Pen) -> Text {
        let start = Text::new(Role::Success, "✓ ").then(pen.name(self.statement)).say("  would apply with ");
        start
            .then(pen.bindings(&self.suggestion.changes))
            .say(", to ")
            .then(pen.term(&self.suggestion.instance))
    }
}

/// The debugger's [`Advisor`](crate::debug::Advisor).
pub fn lines(theory: &Arc<Theory>, findings: &[&Finding], budget: &Budget) -> Vec<Text> {
    const WIDTH: usize = 200;
    let pen = Pen::new(theory, WIDTH);
    let lines: Vec<Text> =
        Advice::on(theory, findings, budget).iter().map(|advice| advice.line(&pen)).collect();
    let heading = Text::new(Role::Heading, "With other values:");
    (!lines.is_empty()).then_some(heading).into_iter().chain(lines).collect()
}
