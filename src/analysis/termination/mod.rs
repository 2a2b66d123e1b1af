//! Operational termination: no term has an infinite reduction, nor an infinite nest of conditions.
//!
//! [`translate`] makes a system that can do all that the theory can, and [`prover`] looks for a proof of its
//! termination by dependency pairs. In between, [`loops`] looks for a counterexample in the theory itself.

mod branches;
mod evaluate;
mod family;
mod graph;
mod loops;
mod pairs;
mod premises;
mod proof;
mod size_change;

mod abstraction;
mod prover;
mod ranking;
mod reach;
mod reduction;
mod refine;
pub(super) mod relative;
mod removal;
mod rule;
#[cfg(test)]
mod tests;
mod translate;
mod usable;

use std::cell::OnceCell;

use self::loops::LoopSearch;
use self::premises::Premises;
use self::prover::{Prover, Stage};
use super::{Claim, Verdict};
use crate::theory::{Budget, Theory};

/// Tells whether each term that terminates is shown to have one normal form. Confluence is proved from termination,
/// so the caller hands this in.
pub type LocalConfluence = fn(&Theory, &Budget) -> bool;

/// Each stage of the proof, and the work that the search for a loop gets after it.
const SCHEDULE: [(Stage, usize); 4] =
    [(Stage::Syntactic, 300), (Stage::Brief, 4_000), (Stage::Fair, 20_000), (Stage::Long, 200_000)];

/// Whether every term terminates under every strategy that `frozen`, `strat` and the lazy `if_then_else_fi` allow.
///
/// It covers all the user's statements in `theory`, rules as well as equations and memberships, so leave the rules
/// out to ask about the equations alone. The library is taken as convergent. When the budget ends it answers `Maybe`.
pub fn prove(theory: &Theory, confluent: LocalConfluence, budget: &Budget) -> Verdict {
    if !theory.statements.iter().any(|statement| !statement.library && translate::counts(theory, statement)) {
        return Verdict::yes(vec![Claim::new("There is no statement to apply.")]);
    }
    let search = OnceCell::new();
    let loops = || search.get_or_init(|| LoopSearch::new(theory, budget));
    let (mut claims, mut limit) = (Vec::new(), None);
    match translate::translate(theory, budget)
        .map(|system| Prover::new(Premises::new(theory, confluent), system, budget))
    {
        Ok(Ok(mut prover)) => {
            for (stage, work) in SCHEDULE {
                match prover.advance(stage) {
                    Ok(true) => {
                        return branches::despite_stuck_tests(theory, confluent, prover.claims(), budget);
                    }
                    Ok(false) => {}
                    Err(reached) => {
                        limit = Some(reached);
                        break;
                    }
                }
                if let Some(verdict) = loops().find(Some(&prover.suspects()), work) {
                    return verdict;
                }
            }
            claims = prover.claims();
        }
        Ok(Err(reached)) => limit = Some(reached),
        Err(refusal) => match loops().find(None, SCHEDULE[2].1) {
            Some(verdict) => return verdict,
            None => claims.push(refusal),
        },
    }
    let why = limit.or(budget.check().err()).map(|limit| format!(": {limit}")).unwrap_or_default();
    let heading = Claim::new(format!("Neither a proof nor a loop was found{why}."));
    claims.insert(0, heading.because(search.get().and_then(LoopSearch::suspicion)));
    Verdict::maybe(claims)
}
