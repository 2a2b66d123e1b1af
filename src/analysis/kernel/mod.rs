//! What all analyses share: rules and systems, steps on plain terms under every strategy at once, reachability and
//! overlaps.
//!
//! It shares no code with the engine's machine. Every search is bounded, and says whether its answer is complete.

mod approximation;
mod condition;
pub mod effort;
mod index;
mod overlap;
mod reach;
mod rewriter;
mod rule;
mod samples;
mod step;
mod system;
mod top;

pub use overlap::{Overlap, Overlaps, tidy_names};
pub use reach::{Reach, join};
pub use rewriter::{Cause, End, Rewriter, Step, VariableMode};
pub use rule::{Premise, Rule};
pub use samples::Samples;
pub use step::{Narrowed, cap, places};
pub use system::{Layer, System};
