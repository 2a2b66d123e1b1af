//! The properties that can be checked, and the checks that need no long search.

mod coherence;
mod constructors;
pub(super) mod coverage;
mod declarations;
mod determinism;
pub(super) mod sort_decreasing;
#[cfg(test)]
mod tests;

use std::fmt;

use super::rewriting::{Layer, System};
use super::{Claim, Verdict, confluence, termination};
use crate::term::{Term, counted};
use crate::theory::{Budget, Statement, StatementId, Theory};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Determinism,
    SortDecreasing,
    Coherence,
    Coverage,
    Termination,
    Confluence,
}

impl Property {
    /// The quick ones first.
    pub const ALL: [Self; 6] = [
        Self::Determinism,
        Self::SortDecreasing,
        Self::Coherence,
        Self::Coverage,
        Self::Termination,
        Self::Confluence,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Determinism => "determinism",
            Self::SortDecreasing => "sort-decreasing",
            Self::Coherence => "coherence",
            Self::Coverage => "coverage",
            Self::Termination => "termination",
            Self::Confluence => "confluence",
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Checks the user's equations and memberships, or at [`Layer::Rules`] the rules on top of them.
pub fn check(theory: &Theory, property: Property, layer: Layer, budget: &Budget) -> Verdict {
    let mut verdict = match property {
        Property::Determinism => determinism::check(theory, &System::new(theory, layer), budget),
        Property::SortDecreasing => sort_decreasing::check(theory, &System::new(theory, layer), budget),
        Property::Coherence => coherence::check(theory, layer, budget),
        Property::Coverage => coverage::check(theory, &System::new(theory, Layer::Equations), budget),
        Property::Termination => terminates(theory, layer, budget),
        Property::Confluence => confluence::check(theory, layer, budget),
    };
    let rules = own(theory, Layer::Rules).count();
    if layer == Layer::Equations && rules > 0 && property != Property::Coverage {
        verdict
            .proof
            .push(Claim::new("This is about the equations. The module's rules are checked apart (--rules)."));
    }
    if let Some(dropped) = theory.dropped.first() {
        let (count, place) = (counted(theory.dropped.len(), "statement"), dropped.span.place());
        verdict
            .proof
            .push(Claim::new(format!("Left out, as they could not be read: {count}, the first at {place}.")));
    }
    verdict
}

/// Operational termination of the equations and memberships, and at [`Layer::Rules`] of the rules with them.
pub(super) fn terminates(theory: &Theory, layer: Layer, budget: &Budget) -> Verdict {
    let kept = theory.entries().filter(|(_, statement)| layer == Layer::Rules || !statement.is_rule());
    let (ids, statements): (Vec<StatementId>, _) =
        kept.map(|(id, statement)| (id, statement.clone())).unzip();
    let mut verdict = termination::prove(&Theory { statements, ..theory.clone() }, budget);
    Claim::relink(&mut verdict.proof, |id| ids.get(id.index()).copied());
    verdict
}

/// The user's equations, or the user's rules.
fn own(theory: &Theory, layer: Layer) -> impl Iterator<Item = (StatementId, &Statement)> {
    theory.entries().filter(move |(_, it)| {
        !it.library && if layer == Layer::Rules { it.is_rule() } else { it.is_equation() }
    })
}

/// A term as a proof quotes it.
pub(super) fn quote(theory: &Theory, term: &Term) -> String {
    theory.signature.printer().bare().show_within(term, 400)
}

/// A claim about a statement, which starts with its name.
pub(super) fn about(theory: &Theory, id: StatementId, text: impl fmt::Display) -> Claim {
    Claim::new(format!("{}: {text}", theory.statement(id).name())).about(id)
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
