//! Linear temporal logic: formulas, their automata, and the search for an accepted run. Knows no machine.

mod automaton;
mod formula;
mod lasso;
mod product;
#[cfg(test)]
mod tests;

pub use automaton::Automaton;
pub use formula::Formula;
pub use lasso::Lasso;
pub use product::{Kripke, Need, Product, Truth};
