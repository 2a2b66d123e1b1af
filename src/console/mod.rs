//! What the debugger's clients share: its command line, and a debugger with all that the analyses lend it.

mod case;
mod commands;
mod setup;
mod typing;

pub use case::case;
pub use commands::{COMMANDS, CommandInfo, help, parse};
pub use setup::setup;
pub use typing::{complete, joined};
