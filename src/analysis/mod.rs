//! Critical pairs, orderings, checks, completion, narrowing and transforms. Knows nothing of terminals.

mod verdict;

pub use verdict::{Answer, Claim, Verdict};
