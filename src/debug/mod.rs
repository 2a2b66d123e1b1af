//! Commands in, typed data out: stepping, breakpoints, why, loops and origins. Knows no width, style or sentence.

mod breakpoints;
mod command;
mod debugger;
mod ending;
mod exchange;
mod history;
mod judgement;
mod loops;
mod panes;
mod recent;
mod refusal;
mod reply;
mod run;
mod samples;
mod session;
mod setup;
mod snapshot;
mod target;
#[cfg(test)]
mod tests;
mod viewer;
pub mod why;
mod workspace;

pub use breakpoints::{Breakpoint, ClauseError, StoreError, StoreFault};
pub use command::{Command, Exported, Folding, Moment, Motion, View, Within};
pub use debugger::Debugger;
pub use ending::Ending;
pub use exchange::{Export, Exporter};
pub use judgement::{Claim, Judgement, Mark, Note, Relation};
pub use loops::{Growth, Leads, LoopReport, Remark, Turn};
pub use refusal::Refusal;
pub use reply::{Happening, Notice, Opened, Progress, Reply, Standing, Written};
pub use samples::{SAMPLES, Sample};
pub use session::{Session, Update};
pub use setup::{Advisor, Setup, Transformed};
pub use snapshot::*;
pub use target::Target;
pub use viewer::derivation::{Derivation, Inference, Justification};
pub use viewer::focus::{Focus, Highlight, TermView};
pub use viewer::inquiry::Answer;
pub use viewer::layers::{FragmentEnd, Layer, Layers, Trace};
pub use viewer::profile::{Counted, Counts, Profile, ProfileRow};
pub use viewer::rows::{Bindings, Row};
pub use viewer::states::{StateEdge, StateGraph, StateNode};
pub use workspace::{ARROWS, Names, SpecInfo};
