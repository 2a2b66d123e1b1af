//! The formats whose terms are written in prefix form: REC, ARI and COPS.
//!
//! Each reader turns its text into declarations and written rules, and [`system`] makes a module of them.

pub(super) mod ari;
pub(super) mod cops;
mod lexer;
pub(super) mod rec;
mod scope;
mod system;
mod written;

#[cfg(test)]
mod tests;
