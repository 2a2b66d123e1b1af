//! The properties that can be checked, and the checks that need no long search.

mod coherence;
pub(super) mod coverage;
mod declarations;
mod determinism;
pub(super) mod lost_rewrites;
#[cfg(test)]
mod second_opinion;
pub(super) mod sort_decreasing;
#[cfg(test)]
mod tests;

use std::fmt;

use super::premises::{self, Assumption};
use super::rewriting::{Layer, System};
use super::{Answer, Claim, Verdict, confluence, termination};
use crate::term::Term;
use crate::theory::{Budget, Proviso, Statement, StatementId, Theory};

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
        Property::Coherence if layer == Layer::Rules => {
            lost_rewrites::check(theory, budget).and(coherence::check(theory, layer, budget))
        }
        Property::Coherence => coherence::check(theory, layer, budget),
        Property::Coverage => coverage::check(theory, &System::new(theory, Layer::Equations), budget),
        Property::Termination if theory.statements.iter().any(|it| it.relative) => {
            termination::relative::prove(theory, budget)
        }
        Property::Termination => terminates(theory, layer, budget),
        Property::Confluence => confluence::check(theory, layer, budget),
    };
    if let Some(premise) =
        premises::dropped(theory).or_else(|| proviso(theory, property, verdict.answer, budget))
    {
        verdict = verdict.despite(premise);
    }
    let calls = matches!(property, Property::Coverage | Property::Termination | Property::Confluence);
    if calls && verdict.answer == Answer::Yes {
        let layer = if property == Property::Coverage { Layer::Equations } else { layer };
        verdict.proof.extend(Assumption::of_calls(&System::new(theory, layer)).map(Claim::assuming));
    }
    let rules = own(theory, Layer::Rules).count();
    if layer == Layer::Equations && rules > 0 && property != Property::Coverage {
        verdict
            .proof
            .push(Claim::new("This is about the equations. The module's rules are checked apart (--rules)."));
    }
    verdict.gather_assumptions();
    verdict
}

/// A part of the file under which `answer`, found for all its rules and all their reductions, need not hold.
fn proviso(theory: &Theory, property: Property, answer: Answer, budget: &Budget) -> Option<Claim> {
    premises::proviso(theory, |proviso| match (property, proviso) {
        (Property::Determinism | Property::SortDecreasing | Property::Coherence, _) => false,
        (_, Proviso::Unread | Proviso::Equations) | (Property::Confluence, _) => true,
        (Property::Coverage, _) => proviso == Proviso::SecondSystem,
        // Fewer reductions terminate no less.
        (Property::Termination, _) if answer == Answer::Yes => false,
        (Property::Termination, Proviso::Relative) => false,
        (Property::Termination, Proviso::Innermost) => !loops_innermost_too(theory, budget),
        (Property::Termination, _) => true,
    })
}

/// Whether any endless reduction implies an innermost one, as where no rules overlap (Gramlich).
fn loops_innermost_too(theory: &Theory, budget: &Budget) -> bool {
    let system = System::new(theory, Layer::Equations);
    let overlaps = system.overlaps(budget);
    theory.statements.iter().all(|it| it.condition.is_empty() && it.nonexec.is_none() && !it.relative)
        && theory.signature.ops().all(|(_, operator)| operator.is_free())
        && !system.is_context_sensitive()
        && overlaps.found.is_empty()
        && overlaps.partial.is_empty()
        && overlaps.exhausted.is_none()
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
