//! A debugger and tracer for conditional rewriting.
//!
//! The library does what the batch commands of the program do: it loads a Maude, REC, ARI or COPS [`Spec`], and
//! evaluates, explains and checks its [`Module`]s. Terms are text in the spec's own syntax.
//!
//! ```
//! let text = "
//!     fmod HALF is
//!       protecting NAT .
//!       op half : Nat -> Nat .
//!       ceq [even] : half(N:Nat) = N:Nat quo 2 if 2 divides N:Nat .
//!     endfm";
//! let mut module = reduct::Spec::parse("half.maude", text)?.last_module()?;
//! assert_eq!(module.reduce("half(10)")?.term, "5");
//! assert!(module.trace("half(10)")?.to_text()?.contains("[even]"));
//! # Ok::<(), reduct::Error>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod cli;
mod console;
mod debug;
mod diagnosis;
mod engine;
#[cfg(test)]
#[path = "../benches/everyday/mod.rs"]
#[allow(dead_code, reason = "the benchmark uses the rest")]
mod everyday;
mod facade;
mod proof;
#[cfg(test)]
#[path = "../tests/common/random/mod.rs"]
#[allow(dead_code, reason = "the tests of the binary use the rest")]
mod random;
mod regression;
mod report;
mod solve;
mod syntax;
mod term;
mod theory;
mod tui;

pub use facade::{
    Answer, Attempt, CriticalPair, Error, ErrorKind, Limits, Module, Proof, Property, Reduction, Spec, Stuck,
    Verdict,
};

/// The `reduct` program: reads the process's arguments, does what they ask and ends the process.
#[doc(hidden)]
pub fn main() -> ! {
    cli::main()
}
