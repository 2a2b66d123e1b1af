//! Results as text, JSON, DOT and LaTeX.

pub mod diagnostic;
pub mod run;
