//! Sorts, signatures, terms, substitutions, positions and printing. Knows nothing of statements.

mod builtin;
mod canonical;
mod context;
mod counterpart;
mod diff;
mod literal;
mod met;
mod meta;
mod node;
mod operator;
mod order;
mod position;
mod print;
mod provenance;
mod quoted;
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
pub use met::MetNames;
pub use meta::Meta;
pub use node::{Head, Term, Var};
pub use operator::{Attributes, Bubble, Declaration, Gather, OpId, Operator};
pub use order::compare_multisets;
pub use position::Position;
pub use print::{
    Folding, Form, Layout, Manner, Piece, Printer, counted, escape_name, is_special, name_tokens,
};
pub use provenance::Provenance;
pub use quoted::{
    QidClass, escape_sort, iteration, name_and_type, quoted_tokens, unescape_name, unquoted_token,
};
pub use regularity::Irregularity;
pub use signature::{LiteralSorts, Notation, Signature};
pub use sort::{SortError, SortId, Sorts};
pub use substitution::Substitution;
pub use temporal::Temporal;
pub use tuples::tuples;
