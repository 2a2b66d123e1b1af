//! From definitions to flat modules.
//!
//! Every module, written or derived, is a [`Unit`]: its own declarations and statements over its own flat
//! signature. A statement is parsed once, in the module that holds its text, and is translated from there
//! into each module that imports, renames or instantiates it.

mod advice;
mod database;
mod instance;
mod mapping;
mod meta;
mod object;
mod rename;
mod signature;
mod slips;
mod statement;
mod strategy;
mod syntax;
mod translation;
mod traps;
mod unit;
mod view;
mod written;

pub use database::{Database, Failure};
pub use strategy::StrategyParser;
pub use syntax::Syntax;
pub use unit::Unit;
