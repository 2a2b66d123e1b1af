//! Matching and unification modulo axioms. Knows nothing of conditions.

mod assoc;
mod assoc_comm;
mod binary;
mod diophantine;
mod extension;
mod free;
mod fresh;
mod identity;
mod matching;
mod minimal;
mod numbered;
mod sorting;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod unification;
mod width;

pub use extension::{ExtendedMatch, ExtendedMatches, matches_with_extension};
pub use free::{may_collapse, may_unify, tops_differ};
pub use fresh::{Fresh, numbering};
pub use matching::{first_match, matches, matches_all};
pub use numbered::Numbered;
pub use unification::{Unifiers, unify};
