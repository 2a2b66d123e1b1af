//! Results as text, JSON, DOT and LaTeX.

pub mod check;
pub mod completion;
pub mod debugger;
pub mod diagnostic;
pub mod dot;
pub mod export;
mod json;
pub mod narrowing;
pub mod pairs;
pub mod proof;
pub mod run;
pub mod unifiers;

pub use json::json_line;
pub mod view;
pub mod why;
