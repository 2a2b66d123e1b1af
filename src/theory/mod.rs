//! Statements, conditions, source spans and the flat module. Knows nothing of file formats.

mod budget;
mod flat;
mod goal;
mod print;
mod source;
mod statement;

pub use budget::{Budget, Exhausted};
pub use flat::{Dropped, Theory};
pub use goal::{Arrow, Goal};
pub use source::{Source, Span};
pub use statement::{Conclusion, Fragment, Statement, StatementId};
