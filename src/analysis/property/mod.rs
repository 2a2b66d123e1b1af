//! The properties that can be checked. This is the top of the provers: where one needs a fact from another that
//! needs it in turn, it is handed in here.

#[cfg(test)]
mod second_opinion;
#[cfg(test)]
mod tests;

use std::fmt;

use super::checks::{coherence, coverage, determinism, lost_rewrites, own, sort_decreasing};
use super::confluence::{self, is_locally_confluent, terminates};
use super::kernel::{Layer, System};
use super::pairs::Pairs;
use super::premises::{self, Assumption};
use super::{Answer, Claim, Verdict, termination};
use crate::theory::{Budget, Proviso, Theory};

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
            termination::relative::prove(theory, is_locally_confluent, budget)
        }
        Property::Termination => terminates(theory, layer, budget),
        Property::Confluence => confluence::check(theory, layer, budget),
    };
    if let Some(premise) = premises::dropped(theory)
        .or_else(|| premises::opaque_calls(theory))
        .or_else(|| proviso(theory, property, verdict.answer, budget))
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

pub fn critical_pairs(theory: &Theory, layer: Layer, budget: Budget) -> Pairs {
    Pairs::new(
        theory,
        layer,
        |theory, budget| terminates(theory, Layer::Equations, budget).answer == Answer::Yes,
        budget,
    )
}
