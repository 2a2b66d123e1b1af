//! Knuth-Bendix completion: standard, modulo associativity and commutativity, and ordered.
//!
//! A [`Problem`] is what a module asks for. A [`Completion`] works on it an inference at a time, with one ordering
//! that it may adapt. [`complete`] runs many of them against each other to find an ordering that succeeds, and
//! [`prove`] and [`prove_by_consistency`] are built on that. A [`Stepper`] leaves the choices to the user.

mod check;
mod fact;
mod induction;
mod inference;
mod order;
mod overlap;
mod problem;
mod procedure;
mod proof;
mod redundancy;
mod rules;
mod search;
mod stepper;
#[cfg(test)]
mod tests;

pub use fact::{Equation, Fact, FactId, Inference, Kind, Origin, State};
pub use induction::prove_by_consistency;
pub use order::{Choice, Family, Parameters, Status};
pub use problem::Problem;
pub use procedure::{Completion, End};
pub use proof::{Cited, Decision, Lemma, Reason, prove};
pub use search::{Outcome, Progress, complete};
pub use stepper::{Refusal, Stepper, Stride};
