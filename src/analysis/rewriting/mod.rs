//! Rewriting on plain terms, under every strategy at once: reducts, normal forms, reachability and overlaps.
//!
//! It shares no code with the engine's machine. Every search is bounded, and says whether its answer is complete.

mod approximation;
mod condition;
mod index;
mod overlap;
mod reach;
mod rewriter;
mod samples;
mod system;
mod top;

pub use overlap::{Overlap, Overlaps, tidy_names};
pub use reach::{Reach, join};
pub use rewriter::{Cause, End, Reading, Rewriter, Step};
pub use samples::Samples;
pub use system::{Layer, Rule, System};
