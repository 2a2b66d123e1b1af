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

/// The `reduct` program: reads the process's arguments, does what they ask and gives the exit status.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
