//! The branches of an `if` wait for its test. If the test gets stuck, both are evaluated.

use super::premises::{Premises, nothing_sticks};
use super::prover::{Prover, Stage};
use super::{LocalConfluence, translate};
use crate::analysis::kernel::{Layer, Reach, Rewriter, System, VariableMode};
use crate::analysis::premises::{Assumption, always_decides};
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Claim, Verdict};
use crate::term::{Builtin, Term};
use crate::theory::{Budget, StatementId, Theory};

/// What becomes of a `proof` in which every branch waits.
pub fn despite_stuck_tests(
    theory: &Theory,
    confluent: LocalConfluence,
    mut proof: Vec<Claim>,
    budget: &Budget,
) -> Verdict {
    let tests: Vec<(StatementId, &Term)> =
        doubtful_tests(theory).filter(|(_, test)| !is_decided(theory, test, budget)).collect();
    if tests.is_empty() {
        return Verdict::yes(proof);
    }
    let mut impatient = translate::translate(theory, budget).ok().and_then(|mut system| {
        system.stuck_tests = true;
        Prover::new(Premises::new(theory, confluent), system, budget).ok()
    });
    let mut prove = |stages: [Stage; 2]| {
        let prover = impatient.as_mut()?;
        let remark =
            Claim::new("This holds even if the test of an `if` gets stuck, and both branches are evaluated.");
        let proved = stages.into_iter().any(|stage| prover.advance(stage) == Ok(true));
        proved.then(|| Verdict::yes([prover.claims(), vec![remark]].concat()))
    };
    if let Some(verdict) = prove([Stage::Syntactic, Stage::Brief]) {
        return verdict;
    }
    let unsorted = tests.iter().find(|(_, test)| theory.signature.sorts.is_kind(test.sort()));
    let obstacle = match unsorted {
        Some(&(id, test)) => Err(about(theory, id, format!("the test {} has no sort", quote(theory, test)))),
        None => nothing_sticks(theory, confluent, budget),
    };
    let Err(obstacle) = obstacle else {
        proof.push(Claim::new("The test of an `if` is never stuck, as the equations cover all cases."));
        proof.push(Claim::assuming(Assumption::GroundTerms));
        return Verdict::yes(proof);
    };
    prove([Stage::Fair, Stage::Long]).unwrap_or_else(|| {
        let text =
            "It terminates unless the test of an `if` gets stuck, since then both branches are evaluated.";
        let doubt = Claim::new("That no test gets stuck was not shown.").because([obstacle]);
        Verdict::maybe(vec![Claim::new(text).because(proof), doubt])
    })
}

/// The tests in the user's statements that may be neither true nor false.
fn doubtful_tests(theory: &Theory) -> impl Iterator<Item = (StatementId, &Term)> {
    let signature = &*theory.signature;
    let own = theory.entries().filter(|(_, it)| !it.library && translate::counts(theory, it));
    let parts = own.flat_map(|(id, it)| it.terms().flat_map(Term::subterms).map(move |part| (id, part)));
    let choices =
        parts.filter(|(_, it)| it.op().is_some_and(|op| signature.op(op).builtin == Some(Builtin::If)));
    choices
        .map(|(id, choice)| (id, &choice.args()[0]))
        .filter(|(_, test)| !always_decides(signature, |op| signature.op(op).builtin, test))
}

/// Whether every reduction of a ground test ends in `true` or `false`.
fn is_decided(theory: &Theory, test: &Term, budget: &Budget) -> bool {
    test.is_ground() && {
        let (system, mut reach) = (System::new(theory, Layer::Equations), Reach::new(test.clone()));
        reach.grow(&mut Rewriter::new(&system, VariableMode::Concrete, 20_000, budget), 64);
        let is_truth =
            |term: &Term| [true, false].map(|it| theory.signature.truth(it)).contains(&Some(term.clone()));
        reach.is_closed() && reach.normal_forms().all(is_truth)
    }
}
