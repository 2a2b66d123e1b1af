//! All wording and layout: values as styled text, JSON, DOT and LaTeX. It computes nothing, and runs no machine.

pub mod check;
pub mod comparison;
pub mod completion;
pub mod debugger;
pub mod diagnosis;
pub mod diagnostic;
pub mod export;
pub mod graph;
mod json;
pub mod narrowing;
pub mod pairs;
pub mod pen;
pub mod proof;
pub mod run;
pub mod test;
mod text;
pub mod transcript;
pub mod unifiers;
pub mod usage;
pub mod why;

pub use json::json_line;
pub use pen::Pen;
pub use text::{Role, Text, cells, faint};
