//! The tests that run the real binary, with a module for each feature.

#[path = "../common/mod.rs"]
mod common;

#[path = "../../benches/everyday/mod.rs"]
#[allow(dead_code, reason = "the benchmark uses the rest")]
mod everyday;

mod answers;
mod checks;
mod cli;
mod comparison;
mod completion;
mod debugger;
mod diagnosis;
mod diagnostics;
mod differential;
mod editing;
mod figures;
mod forgery;
mod layout;
mod library;
mod limits;
mod manual;
mod maude;
mod mixfix;
mod mutation;
mod narrow;
mod order;
mod paths;
mod proofs;
mod reflection;
mod regression;
mod run;
mod screen;
mod strategies;
mod temporal;
mod transcript;
mod transform;
mod watches;
mod why;
