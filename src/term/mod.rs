//! Sorts, signatures, terms, substitutions, positions and printing. Knows nothing of statements.

mod builtin;
mod canonical;
mod context;
mod counterpart;
mod diff;
mod literal;
mod node;
mod operator;
mod order;
mod position;
mod print;
mod provenance;
mod regularity;
mod signature;
mod sort;
mod substitution;
mod temporal;
mod tuples;
mod walk;

pub use builtin::{Builtin, Connective};
pub use context::{Context, Level};
pub use counterpart::Counterparts;
pub use diff::{Descent, Difference};
pub use literal::{Float, Literal};
pub use node::{Head, Term, Var};
pub use operator::{Attributes, Declaration, Gather, OpId, Operator};
pub use position::Position;
pub use print::{Folding, Form, Layout, Piece, Printer, counted, escape_name, is_special, name_tokens};
pub use provenance::Provenance;
pub use regularity::Irregularity;
pub use signature::{LiteralSorts, Notation, Signature};
pub use sort::{SortError, SortId, Sorts};
pub use substitution::Substitution;
pub use temporal::Temporal;
pub use tuples::tuples;
