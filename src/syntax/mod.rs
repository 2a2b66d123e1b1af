//! Readers for each format, and their diagnostics. Knows nothing of the engine.

mod diagnostic;
mod spec;

pub use diagnostic::{Diagnostic, Severity};
pub use spec::{Action, Command, Module, Spec, TermReader};
