//! Explanations of stuck terms as JSON.

use serde_json::{Map, Value, json};

use crate::debug::why::{Advice, Attempt, Explanation, Failure, Fault, Finding, Outcome};
use crate::report::Pen;
use crate::report::run::bindings_json;
use crate::term::Term;
use crate::theory::Theory;

/// One line of `reduct why`.
pub fn finding_json(theory: &Theory, pen: &Pen, finding: &Finding) -> Value {
    let mut line = explanation_json(theory, pen, &finding.explanation);
    line["cause"] = theory.signature.show(finding.cause()).into();
    line["causes"] = finding.causes.iter().map(|cause| explanation_json(theory, pen, cause)).collect();
    line
}

pub fn advice_json(theory: &Theory, advice: &Advice) -> Value {
    let (signature, rule) = (&theory.signature, theory.statement(advice.statement).name());
    json!({"rule": rule, "term": signature.show(&advice.instance), "bindings": bindings_json(signature, &advice.changes)})
}

fn explanation_json(theory: &Theory, pen: &Pen, explanation: &Explanation) -> Value {
    let (signature, subject) = (&theory.signature, &explanation.subject);
    let dropped = explanation.dropped.iter().map(|&index| &theory.dropped[index]).map(|dropped| {
        let rule = dropped.label.clone().unwrap_or_else(|| dropped.span.place());
        json!({"rule": rule, "at": dropped.span.place(), "reason": "dropped", "message": dropped.reason})
    });
    let attempts = explanation.attempts.iter().map(|attempt| attempt_json(theory, pen, attempt));
    let mut line = json!({"subterm": signature.show(subject), "sort": signature.sorts.name(subject.sort())});
    if let Some(lowest) = &explanation.unsorted {
        line["unsorted"] = signature.show(lowest).into();
    }
    if let Some(fault) = &explanation.ill_formed {
        line["ill_formed"] = json!({"part": signature.show(&fault.part), "reason": fault.reason});
    }
    line["attempts"] = attempts.chain(dropped).collect();
    line
}

fn attempt_json(theory: &Theory, pen: &Pen, attempt: &Attempt) -> Value {
    let (signature, statement) = (&theory.signature, theory.statement(attempt.statement));
    let details = match &attempt.outcome {
        Outcome::Applies { bindings, .. } => {
            json!({"reason": "applies", "bindings": bindings_json(signature, bindings)})
        }
        Outcome::Mismatch(ways) => fault_json(theory, &ways[0].fault),
        Outcome::Condition { failures, tried } => failure_json(theory, &failures[0], *tried),
        Outcome::Blocked(barrier) => {
            json!({"reason": "frozen", "operator": signature.op(barrier.op).name, "argument": barrier.argument + 1})
        }
        Outcome::Nonexec => json!({"reason": "nonexec"}),
        Outcome::Yields(_) => json!({"reason": "owise"}),
        Outcome::Undecided { .. } => json!({"reason": "unknown"}),
    };
    let mut line = Map::from_iter([
        ("rule".into(), statement.name().into()),
        ("at".into(), statement.span.place().into()),
    ]);
    line.extend(details.as_object().cloned().unwrap_or_default());
    line.insert("message".into(), pen.summary(attempt).to_string().into());
    line.into()
}

fn fault_json(theory: &Theory, fault: &Fault) -> Value {
    let signature = &theory.signature;
    let show = |term: &Term| signature.show(term);
    match fault {
        Fault::Clash { expected, found }
        | Fault::Arrangement { expected, found }
        | Fault::Missing { element: expected, among: found, .. } => {
            json!({"reason": "clash", "expected": show(expected), "found": show(found)})
        }
        Fault::Sort { var, found } => json!({
            "reason": "sort",
            "variable": signature.printer().var(var),
            "expected": signature.sorts.name(var.sort),
            "found": signature.sorts.name(found.sort()),
            "value": show(found),
        }),
        Fault::Nonlinear { var, first, second } => {
            json!({"reason": "nonlinear", "variable": signature.printer().var(var), "values": [show(first), show(second)]})
        }
    }
}

fn failure_json(theory: &Theory, failure: &Failure, matches: usize) -> Value {
    let show = |term: &Term| theory.signature.show(term);
    json!({
        "reason": "condition",
        "fragment": failure.fragment + 1,
        "left": show(&failure.left),
        "right": failure.right.as_ref().map(show),
        "bindings": bindings_json(&theory.signature, &failure.bindings),
        "stuck": failure.stuck.as_ref().map(show),
        "matches": matches,
    })
}
