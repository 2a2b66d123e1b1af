//! Commands in, view data out: stepping, breakpoints, why, loops and origins. Knows nothing of terminals.

mod breakpoints;
mod command;
mod debugger;
mod exchange;
mod grammar;
mod history;
mod loops;
mod panes;
mod pen;
mod recent;
mod run;
mod samples;
mod session;
mod setup;
mod snapshot;
mod target;
#[cfg(test)]
mod tests;
mod text;
mod views;
pub mod why;
mod workspace;

pub use command::{Command, Exported, Folding, Moment, Motion, View, Within};
pub use debugger::Debugger;
pub use exchange::{Export, Exporter};
pub use grammar::{COMMANDS, CommandInfo, Names, suggest};
pub use loops::LoopReport;
pub use pen::{Pen, squeezed};
pub use samples::{SAMPLES, Sample};
pub use session::{Session, Update};
pub use setup::{Advisor, Setup, Transformed};
pub use snapshot::*;
pub use text::{Role, Text};
pub use workspace::in_words;
