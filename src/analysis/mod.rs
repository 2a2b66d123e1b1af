//! Critical pairs, orderings, checks, completion, narrowing and transforms. Knows nothing of terminals.

pub mod ordering;
pub mod termination;
mod verdict;

pub use verdict::{Answer, Claim, Verdict};
