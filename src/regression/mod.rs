//! The commands of a spec as its tests: what they should give, what they give, and which statements they use.
//! Knows no width or style.

mod batch;
mod board;
mod expectation;
mod pairing;
mod record;
mod usage;

pub use batch::{Answer, Job, Ran, run_all};
pub use board::{Board, Entry};
pub use expectation::{Expectations, Verdict};
pub use pairing::{counterpart, pair};
pub use record::Record;
pub use usage::{Idle, Usage, Use};
