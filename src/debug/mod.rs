//! Commands in, view data out: stepping, breakpoints, why, loops and origins. Knows nothing of terminals.

mod command;
mod debugger;
mod grammar;
mod samples;
mod session;
mod snapshot;
mod text;

pub use command::{Command, Folding, Moment, Motion, View, Within};
pub use debugger::{Debugger, Setup};
pub use grammar::{COMMANDS, CommandInfo, Names, suggest};
pub use samples::{SAMPLES, Sample};
pub use session::{Session, Update};
pub use snapshot::*;
pub use text::{Piece, Role, Text};
