//! From tokens to definitions and commands.

mod attribute;
mod command;
mod declaration;
mod expression;
mod file;
mod module;
mod name;
mod sentence;
mod setting;
mod statement;

pub use command::is_command;
pub use file::Reader;
pub use module::DefinitionReader;
pub use sentence::Splitter;
pub use statement::statement;
