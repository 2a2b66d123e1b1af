//! Meseguer's Theorem 7: a terminating system is confluent if its conditional critical pairs are joinable.

use std::sync::Arc;

use super::{Attempt, Problem, listed, premises};
use crate::analysis::confluence::terminates;
use crate::analysis::kernel::Layer;
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Answer, Claim};
use crate::term::{Notation, Signature, counted};
use crate::theory::{Budget, Fragment, Theory};

fn unfit(text: &str, support: Vec<Claim>) -> Claim {
    Claim::new(format!("The criterion for terminating systems {text}.")).because(support)
}

/// The premises of the theorem other than termination.
pub fn locally(problem: &Problem, budget: &Budget) -> Result<(), Claim> {
    problem.knows_all_overlaps()?;
    let Problem { theory, system, pairs, overlaps, .. } = problem;
    let open = overlaps.iter().enumerate().filter_map(|(index, overlap)| match pairs.get(index) {
        Some(pair) => (!pair.verdict.is_harmless()).then(|| problem.about(overlap, &pair.reason)),
        None => Some(problem.about(overlap, "not looked at")),
    });
    let open = listed(open);
    if !open.is_empty() {
        return Err(unfit("needs every critical pair to be joinable", open));
    }
    for rule in system.own_rules() {
        let loose =
            rule.condition.iter().filter_map(Fragment::pattern).find(|it| !system.is_value(it, budget));
        let flaw = match loose {
            Some(pattern) => format!("the pattern {} may be reducible", quote(theory, pattern)),
            None if rule.is_undetermined() => "its condition cannot be solved from left to right".into(),
            None => continue,
        };
        return Err(unfit("needs strong determinism", vec![about(theory, rule.id, flaw)]));
    }
    Ok(())
}

pub fn prove(problem: &Problem, budget: &Budget) -> Attempt {
    locally(problem, budget)?;
    let Problem { theory, system, pairs, overlaps, .. } = problem;
    let termination = terminates(&without_frozen(theory), Layer::Equations, budget);
    if termination.answer != Answer::Yes {
        let text = if termination.answer == Answer::No {
            "does not apply, as this one loops"
        } else {
            "needs a proof of termination"
        };
        return Err(unfit(text, termination.proof));
    }

    let verdicts = overlaps
        .iter()
        .zip(pairs)
        .map(|(it, pair)| problem.about(it, &format!("{}, {}", pair.verdict, pair.reason)));
    let pairs = match pairs.len() {
        0 => Claim::new("There are no critical pairs."),
        count => Claim::new(format!("It has {}.", counted(count, "critical pair"))),
    };
    let mut proof =
        vec![Claim::new("The system terminates and its critical pairs are joinable (Meseguer's Theorem 7).")];
    proof.extend(premises::claims(problem));
    if system.own_rules().any(|rule| !rule.condition.is_empty()) {
        proof.push(Claim::new(
            "Each condition can be solved from left to right, and has no reducible pattern.",
        ));
    }
    proof.push(pairs.because(listed(verdicts)));
    proof.push(Claim::new("It is operationally terminating.").because(termination.proof));
    Ok(proof)
}

/// In Maude `frozen` holds back rules alone, so the equations must terminate without it.
fn without_frozen(theory: &Theory) -> Theory {
    let frozen: Vec<_> =
        theory.signature.ops().filter(|(_, it)| !it.attributes.frozen.is_empty()).map(|it| it.0).collect();
    if frozen.is_empty() || theory.signature.notation != Notation::Mixfix {
        return theory.clone();
    }
    let mut signature = Signature::clone(&theory.signature);
    frozen.into_iter().for_each(|op| signature.op_mut(op).attributes.frozen.clear());
    Theory { signature: Arc::new(signature), ..theory.clone() }
}
