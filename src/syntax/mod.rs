//! Readers for each format, and their diagnostics. Knows nothing of the engine.

mod diagnostic;
pub mod file;
mod files;
mod load;
mod maude;
mod mixfix;
pub mod parse;
mod pasted;
mod patch;
mod prefix;
mod revision;
mod spec;
pub mod store;
mod token;

pub use diagnostic::{Diagnostic, Parsed, Severity, nearest};
pub use files::{identity, written_path};
pub use load::{load, load_revision, load_text};
pub use maude::{is_command, one_line, without_comments};
pub use patch::{Edit, Patch};
pub use revision::Revision;
pub use spec::{Action, Command, FileList, Module, Part, Settings, Side, Spec, TermReader, Written};
pub use token::Token;
