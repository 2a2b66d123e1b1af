//! Transformations of a whole theory: condition elimination, closure under extensions, and fresh patterns.

pub mod extensions;
pub mod fresh_patterns;
mod premises;
#[cfg(test)]
mod tests;
pub mod unconditional;

use crate::syntax::Diagnostic;
use crate::theory::{Span, Theory};

/// Says that a theory fails a premise of a transformation.
fn declined(
    transformation: &str,
    premise: impl Into<String>,
    span: &Span,
    found: impl Into<String>,
) -> Diagnostic {
    let message = format!("{transformation} needs {}", premise.into());
    Diagnostic::new(crate::syntax::Severity::Error, message).label(span.clone(), found)
}

fn require_room_for_sort(transformation: &str, theory: &Theory) -> Result<(), Diagnostic> {
    if theory.has_room_for_sort() {
        return Ok(());
    }
    Err(declined(
        transformation,
        "room for one more sort",
        &theory.span,
        "this has the most sorts there can be",
    ))
}
