//! Compiling a theory, the machine, built-ins and search. Knows nothing of terminals, files or JSON.

mod api;
mod builtin;
mod choices;
mod code;
mod compile;
mod event;
mod machine;
mod meta;
mod outcome;
mod store;
mod strategy;
mod temporal;
#[cfg(test)]
mod tests;

pub use api::Engine;
pub use builtin::{evaluate_builtin, is_costly};
pub use choices::Choices;
pub use event::{Detail, Event, Observer, Open, Unobserved};
pub use machine::{Checkpoint, Machine};
pub use meta::Descent;
pub use outcome::{Below, Checked, Counterexample, DeadEnd, Edge, Loop, LoopKind, Solution, State, Stop};
pub use store::{is_abridged, rest};
