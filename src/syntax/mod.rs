//! Readers for each format, and their diagnostics. Knows nothing of the engine.

mod diagnostic;
pub mod file;
mod load;
mod maude;
mod mixfix;
pub mod parse;
mod pasted;
mod patch;
mod prefix;
mod spec;
pub mod store;
mod token;

pub use diagnostic::{Diagnostic, Parsed, Severity, nearest};
pub use load::{load, load_text};
pub use maude::{one_line, without_comments};
pub use patch::{Edit, Patch};
pub use spec::{Action, Command, Module, Part, Side, Spec, TermReader, Written};
pub use token::Token;
