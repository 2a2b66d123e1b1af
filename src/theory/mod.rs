//! Statements, conditions, source spans and the flat module. Knows nothing of file formats.

mod budget;
mod ceiling;
mod export;
mod extend;
mod flat;
mod goal;
pub mod meta;
mod plain;
mod portable;
mod print;
mod source;
mod statement;
mod strategy;
mod sugar;
mod task;

pub use budget::{Budget, Exhausted};
pub use ceiling::{Ceiling, resident};
pub use extend::Equality;
pub use flat::{Dropped, Proviso, Theory};
pub use goal::{Arrow, Choice, Course, Goal, Waypoint};
pub use source::{Source, Span, squeezed};
pub use statement::{Conclusion, Fragment, Statement, StatementId};
pub use strategy::{Combinator, Extent, PartId, Plan, Strategy};
pub use sugar::Sugar;
pub use task::Task;
