//! From tokens to definitions and commands.

mod attribute;
mod class;
mod command;
mod expression;
mod file;
mod module;
mod sentence;

pub use file::Reader;
pub use module::DefinitionReader;
pub use sentence::Splitter;
