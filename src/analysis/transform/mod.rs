//! Transformations of a whole theory: condition elimination, closure under extensions, and fresh patterns.

pub mod extensions;
pub mod fresh_patterns;
mod premises;
#[cfg(test)]
mod tests;
pub mod unconditional;

use std::sync::Arc;

use crate::syntax::Diagnostic;
use crate::theory::{Budget, Exhausted, Span, StatementId, Theory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Unconditional,
    Extensions,
    Fpp,
}

pub struct Transformed {
    pub theory: Arc<Theory>,
    /// The statement of the source whose extensions were not all found, and the limit that was reached.
    pub cut: Option<(StatementId, Exhausted)>,
}

impl Form {
    pub const ALL: [Self; 3] = [Self::Unconditional, Self::Extensions, Self::Fpp];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unconditional => "unconditional",
            Self::Extensions => "extensions",
            Self::Fpp => "fpp",
        }
    }

    pub fn apply(self, source: &Arc<Theory>, budget: &Budget) -> Result<Transformed, Diagnostic> {
        let (theory, cut) = match self {
            Self::Unconditional => (unconditional::Unconditional::new(source)?.theory, None),
            Self::Fpp => (Arc::new(fresh_patterns::transform(source)?), None),
            Self::Extensions => {
                let closure = extensions::Closure::of(source, budget)?;
                (Arc::new(closure.theory(source)), closure.cut)
            }
        };
        Ok(Transformed { theory, cut })
    }
}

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
