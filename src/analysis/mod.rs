//! Critical pairs, orderings, checks, completion, narrowing and transforms. Knows nothing of terminals.

mod checks;
pub mod completion;
mod confluence;
mod model;
pub mod narrowing;
mod oracle;
pub mod ordering;
pub mod pairs;
pub mod premises;
pub mod rewriting;
pub mod termination;
#[cfg(test)]
mod testing;
pub mod transform;
mod verdict;

pub use checks::{Property, check};
pub use oracle::Evaluator;
pub use verdict::{Answer, Claim, Verdict};
