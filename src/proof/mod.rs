//! Proof trees, recording them from a run, their stored form and the independent checker. Knows nothing of how
//! they are drawn.

mod assemble;
mod chain;
mod check;
mod facts;
mod goal;
mod negative;
mod record;
pub mod stored;
mod strategy;
mod tree;

pub use assemble::{Recording, record};
pub use check::{Doubt, Failure, Fault, Summary, check};
pub use negative::{Oracle, Undecided};
pub use tree::{Child, Inference, Instance, Node, NodeId, Place, Proof, State, Visit};

#[cfg(test)]
mod tests;
