//! The verdicts of checks as text and JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::analysis::{Claim, Property, Verdict};
use crate::theory::Theory;

/// The proof, each line indented by its depth and `margin` more, and the witness.
pub fn text(theory: &Theory, verdict: &Verdict, margin: usize) -> String {
    let mut text = String::new();
    for (depth, claim) in verdict.lines() {
        let _ = writeln!(text, "{:indent$}{}", "", claim.text, indent = 2 * (margin + depth));
    }
    if let Some(witness) = &verdict.witness {
        let _ =
            writeln!(text, "{:indent$}witness: {}", "", theory.signature.show(witness), indent = 2 * margin);
    }
    text
}

/// The assumptions alone, for a `YES` whose proof is not shown.
pub fn assumptions(verdict: &Verdict) -> String {
    verdict.assumptions().into_iter().map(|it| format!("  {}\n", Claim::assuming(it).text)).collect()
}

pub fn json(theory: &Theory, property: Property, verdict: &Verdict) -> Value {
    let claims = verdict.lines().map(|(depth, claim)| {
        let mut line = json!({"depth": depth, "text": claim.text});
        if let Some(id) = claim.statement {
            line["rule"] = theory.statement(id).name().into();
        }
        line
    });
    let mut line = json!({"command": "check", "module": theory.name, "property": property.name()});
    line["answer"] = verdict.answer.to_string().into();
    if let Some(witness) = &verdict.witness {
        line["witness"] = theory.signature.show(witness).into();
    }
    line["assumptions"] = verdict.assumptions().iter().map(ToString::to_string).collect();
    line["proof"] = claims.collect();
    line
}
