//! How much work each side question of an analysis gets.
//!
//! Work is [counted](crate::theory::Budget::allowing), so that an answer does not depend on the machine's load. The clock
//! is only the user's outer limit.

/// About what a current processor does in a second.
pub const SECOND: u64 = 10_000_000;

/// For a proof of termination, where the verdict on a critical pair depends on one.
pub const PAIR_TERMINATION: u64 = 2 * SECOND;
/// For a check that chooses how narrowing searches.
pub const NARROWING_CHOICE: u64 = SECOND;
/// For a check that alone keeps narrowing from being exhaustive.
pub const NARROWING_PREMISE: u64 = 5 * SECOND;
/// For the confluence that lets the checker of proofs decide that no statement applies.
pub const CHECKER_CONFLUENCE: u64 = 5 * SECOND;
/// For one unification in the search for a loop.
pub const LOOP_UNIFICATION: u64 = SECOND / 2;
/// For one step of a completion, at its first try.
pub const COMPLETION_STEP: u64 = SECOND / 2;
/// For all suggestions that follow one explanation.
pub const SUGGESTIONS: u64 = 5 * SECOND;
