//! A debugger and tracer for conditional rewriting.
#![allow(dead_code, unused_imports)]

mod analysis;
mod cli;
mod debug;
mod engine;
mod proof;
mod report;
mod solve;
mod syntax;
mod term;
mod theory;
mod tui;

/// The `reduct` program: reads the process's arguments, does what they ask and ends the process.
#[doc(hidden)]
pub fn main() -> ! {
    cli::main()
}
