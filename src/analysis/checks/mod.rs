//! The checks that need no long search.

pub mod coherence;
pub mod coverage;
mod declarations;
pub mod determinism;
pub mod lost_rewrites;
pub mod sort_decreasing;

use super::kernel::Layer;
use super::{Claim, Verdict};
use crate::term::Term;
use crate::theory::{Budget, Statement, StatementId, Theory};

/// The user's equations, or the user's rules.
pub fn own(theory: &Theory, layer: Layer) -> impl Iterator<Item = (StatementId, &Statement)> {
    theory.entries().filter(move |(_, it)| {
        !it.library && if layer == Layer::Rules { it.is_rule() } else { it.is_equation() }
    })
}

/// What the statements or operators came to, one by one.
#[derive(Default)]
struct Findings {
    faults: Vec<(Claim, Option<Term>)>,
    doubts: Vec<Claim>,
}

impl Findings {
    /// Whether there is time to go on. If not, that is a doubt.
    fn in_time(&mut self, budget: &Budget) -> bool {
        budget
            .check()
            .map_err(|limit| self.doubts.push(Claim::new(format!("Not all was looked at: {limit}."))))
            .is_ok()
    }

    fn verdict(self, proof: Vec<Claim>) -> Verdict {
        let witness = self.faults.iter().find_map(|(_, witness)| witness.clone());
        match (self.faults.is_empty(), self.doubts.is_empty()) {
            (true, true) => Verdict::yes(proof),
            (true, false) => Verdict::maybe(self.doubts),
            _ => Verdict::no(
                self.faults.into_iter().map(|(claim, _)| claim).chain(self.doubts).collect(),
                witness,
            ),
        }
    }
}
