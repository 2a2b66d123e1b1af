//! Why a search may have missed solutions.

use crate::analysis::Property;
use crate::term::SortId;
use crate::theory::{StatementId, Theory};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    Depth,
    Layers,
    States,
    Solutions,
    /// A premise of completeness is refuted, or else not shown.
    Premise {
        property: Property,
        refuted: bool,
        statement: Option<StatementId>,
    },
    /// A normal form was not reached.
    Normalisation,
    /// Unification gave only some of the unifiers.
    Unifiers,
    /// The statement's extensions are not all known.
    Extensions(StatementId),
    /// The statement's condition is solved by normal forms only, and other reducts may matter.
    NormalConditions(StatementId),
    /// A built-in waits for a value of a sort whose values cannot be listed.
    Values(SortId),
    /// A variable of the problem may have this sort by a membership.
    Membership(SortId),
    /// A rule may apply within the value of a variable of this sort.
    RuleInVariable(SortId),
    /// A statement could not be read.
    Dropped,
    /// A solution did not replay, and others may have been folded into it.
    Withdrawn,
}

impl Gap {
    /// Whether it is a bound of the search, and no property of the theory.
    pub fn is_bound(&self) -> bool {
        matches!(self, Self::Depth | Self::Layers | Self::States | Self::Solutions)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Layers => "layers",
            Self::States => "states",
            Self::Solutions => "solutions",
            Self::Premise { property, .. } => property.name(),
            Self::Normalisation => "normalisation",
            Self::Unifiers => "unifiers",
            Self::Extensions(_) => "extensions",
            Self::NormalConditions(_) => "normal-conditions",
            Self::Values(_) => "values",
            Self::Membership(_) => "membership",
            Self::RuleInVariable(_) => "rule-in-variable",
            Self::Dropped => "dropped",
            Self::Withdrawn => "withdrawn",
        }
    }

    pub fn statement(&self) -> Option<StatementId> {
        match *self {
            Self::Premise { statement, .. } => statement,
            Self::Extensions(id) | Self::NormalConditions(id) => Some(id),
            _ => None,
        }
    }

    pub fn describe(&self, theory: &Theory) -> String {
        let sort = |sort: &SortId| theory.signature.sorts.name(*sort);
        let text = match self {
            Self::Depth => "the bound on steps in a layer was reached".into(),
            Self::Layers => "the bound on layers was reached".into(),
            Self::States => "the bound on states was reached".into(),
            Self::Solutions => "the bound on solutions was reached".into(),
            Self::Premise { property, refuted, .. } => {
                let premise = match property {
                    Property::Determinism => "strong determinism",
                    Property::SortDecreasing => "sort-decreasingness",
                    other => other.name(),
                };
                format!("the premise of {premise} {}", if *refuted { "fails" } else { "was not shown" })
            }
            Self::Normalisation => "a term did not reach its normal form".into(),
            Self::Unifiers => "modulo the axioms, not all unifiers were found".into(),
            Self::Extensions(_) => "the closure under extensions is not complete".into(),
            Self::NormalConditions(_) => "a condition binds its variables to normal forms only".into(),
            Self::Values(it) => format!("the values of sort {} cannot be tried one by one", sort(it)),
            Self::Membership(it) => format!("a value may have the sort {} by a membership", sort(it)),
            Self::RuleInVariable(it) => format!("a rule may apply inside a variable of sort {}", sort(it)),
            Self::Dropped => "a statement could not be read".into(),
            Self::Withdrawn => "a solution was withdrawn, since rewriting does not confirm it".into(),
        };
        match self.statement() {
            Some(id) => format!("{text} ({})", theory.statement(id).name()),
            None => text,
        }
    }
}
