//! What the debugger's clients share: its command line, and a debugger with all that the analyses lend it.

mod case;
mod commands;
mod editor;
mod ordering;
mod setup;
mod sieve;
mod typing;

pub use case::{case, versions};
pub use commands::{COMMANDS, CommandInfo, help, is_typed, parse};
pub use editor::{copied, edit, editor};
pub use ordering::OrderFlags;
pub use setup::setup;
pub use sieve::Sieve;
pub use typing::{complete, joined};
