//! Compiling a theory, the machine, built-ins and search. Knows nothing of terminals, files or JSON.

mod api;
mod event;
mod outcome;

pub use api::*;
pub use event::{Detail, Event, Observer, Open, Unobserved};
pub use outcome::{Loop, LoopKind, Solution, State, Stop};
