//! Critical pairs, orderings, checks, completion, narrowing and transforms. Knows nothing of terminals.

mod checks;
pub mod completion;
mod confluence;
pub mod kernel;
mod model;
pub mod narrowing;
mod oracle;
pub mod ordering;
pub mod pairs;
pub mod premises;
mod property;
pub mod termination;
#[cfg(test)]
mod testing;
pub mod transform;
mod verdict;

pub use oracle::Evaluator;
pub use property::{Property, check, critical_pairs};
pub use verdict::{Answer, Claim, Verdict};
