//! The tests that run the real binary, with a module for each feature.

#[path = "../common/mod.rs"]
mod common;

mod cli;
mod differential;
mod manual;
mod proofs;
mod run;
