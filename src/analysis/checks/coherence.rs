//! Strict coherence, as closure under extensions (Meseguer, §4.1).

use super::{Findings, own};
use crate::analysis::kernel::Layer;
use crate::analysis::transform::extensions::Closure;
use crate::analysis::verdict::about;
use crate::analysis::{Answer, Claim, Verdict};
use crate::solve::matches_all;
use crate::term::Substitution;
use crate::theory::{Budget, Fragment, Statement, Theory};

pub fn check(theory: &Theory, layer: Layer, budget: &Budget) -> Verdict {
    let (ids, statements): (Vec<_>, Vec<_>) = own(theory, layer).map(|(id, it)| (id, it.clone())).unzip();
    let part = Theory { statements, ..theory.clone() };
    let closure = match Closure::of(&part, budget) {
        Ok(closure) => closure,
        Err(declined) => return Verdict::maybe(vec![Claim::new(declined.message)]),
    };
    let mut findings = Findings::default();
    for extension in &closure.added {
        let subsumed =
            part.statements.iter().any(|general| subsumes(theory, general, &extension.statement, budget));
        if !findings.in_time(budget) {
            break;
        } else if !subsumed {
            let body = extension.statement.show_body(theory.signature.printer().bare());
            let claim = about(
                theory,
                ids[extension.of.index()],
                format!("no statement subsumes its extension {body}"),
            );
            findings.faults.push((claim, Some(extension.statement.left.clone())));
        }
    }
    if let Some((id, limit)) = closure.cut {
        findings.doubts.push(about(
            theory,
            ids[id.index()],
            format!("not all its extensions were found: {limit}"),
        ));
    }
    let mut verdict =
        findings.verdict(vec![Claim::new("Every extension of a statement is an instance of a statement.")]);
    if verdict.answer == Answer::No {
        let note = "Results are not affected: matching adds the extensions by itself. `transform --to extensions` prints them.";
        verdict.proof.push(Claim::new(note));
    }
    verdict
}

/// Whether `special` is an instance of `general`, in its sides and its condition.
fn subsumes(theory: &Theory, general: &Statement, special: &Statement, budget: &Budget) -> bool {
    let alike = |(a, b): (&Fragment, &Fragment)| match (a, b) {
        (Fragment::Sort(_, a), Fragment::Sort(_, b)) => a == b,
        _ => a.symbol() == b.symbol(),
    };
    let (signature, none) = (&theory.signature, Substitution::default());
    general.owise == special.owise
        && general.condition.len() == special.condition.len()
        && general.condition.iter().zip(&special.condition).all(alike)
        && matches_all(signature, general.terms().zip(special.terms()), &none).within(budget).next().is_some()
}
