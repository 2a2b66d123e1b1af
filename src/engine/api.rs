//! The engine's interface.

use std::sync::Arc;

use super::{Detail, Event, Loop, Observer, Open, Solution, State, Stop};
use crate::term::{Context, Term};
use crate::theory::{Budget, Goal, Theory};

/// A compiled theory.
#[derive(Clone)]
pub struct Engine(Arc<Theory>);

impl Engine {
    /// Compiles for batch runs: the machine must be run `Unobserved`.
    pub fn new(theory: Arc<Theory>) -> Self {
        Self(theory)
    }
    /// Compiles the same code with every event in it.
    pub fn traced(theory: Arc<Theory>) -> Self {
        Self(theory)
    }
    pub fn theory(&self) -> &Arc<Theory> {
        &self.0
    }
    /// A machine at clock 0, before the first event. Cheap when no earlier machine of this engine is alive.
    pub fn start(&mut self, _goal: &Goal) -> Machine {
        todo!()
    }
    /// The normal form, or why there is none.
    pub fn reduce(&mut self, _term: &Term, _budget: &Budget) -> Result<Term, Stop> {
        todo!()
    }
}

/// A deterministic, pausable run. A clone is a checkpoint: it gives the same events from there on.
#[derive(Clone)]
pub struct Machine;

impl Machine {
    /// Runs until the observer pauses it, a limit is reached, a loop is proved or the goal is done.
    /// `Budget::max_steps` counts rewrites since the start.
    pub fn run<O: Observer>(&mut self, _observer: &mut O, _budget: &Budget) -> Stop {
        todo!()
    }
    /// Whether `run` looks for loops, as it does at first. Replays turn it off; events are the same either way.
    pub fn detect_loops(&mut self, _on: bool) {
        todo!()
    }
    /// Allows `more` steps or solutions beyond the goal's bound, or any number.
    pub fn extend(&mut self, _more: Option<u64>) {
        todo!()
    }
    /// Collects garbage and returns a compact clone.
    pub fn checkpoint(&mut self) -> Self {
        todo!()
    }
    /// The bytes it holds.
    pub fn memory(&self) -> usize {
        todo!()
    }
    /// How many events have happened.
    pub fn clock(&self) -> u64 {
        todo!()
    }
    pub fn rewrites(&self) -> u64 {
        todo!()
    }
    /// The open nodes, outermost first.
    pub fn open(&self) -> &[Open] {
        todo!()
    }
    /// The latest event, if the machine is paused right after it.
    pub fn event(&self) -> Option<Event> {
        todo!()
    }
    /// The terms of that event. Conversions are cached between calls, so it costs what is new.
    pub fn detail(&mut self) -> Detail {
        todo!()
    }
    /// Where the latest event's term stands in the whole term of the innermost fragment side, state or goal.
    /// Only the `levels` innermost levels are given; the flag tells whether that is all.
    pub fn surroundings(&mut self, _levels: usize) -> (Context, bool) {
        todo!()
    }
    /// The result of a `Reduce`, `Rewrite` or `FairRewrite` that is `Done` or `Bounded`.
    pub fn result(&mut self) -> Option<Term> {
        todo!()
    }
    /// The solutions of a `Search` or a `Match` so far.
    pub fn solutions(&self) -> &[Solution] {
        todo!()
    }
    /// How many states the goal's own search has seen.
    pub fn state_count(&self) -> usize {
        todo!()
    }
    pub fn state(&mut self, _number: usize) -> Option<State> {
        todo!()
    }
    /// Whether a `Search` left states unexplored because of its depth bound.
    pub fn was_cut(&self) -> bool {
        todo!()
    }
    /// After a limit or an interrupt: the statements that keep repeating, as `Growth`. It leaves the machine as it is.
    pub fn suspect(&mut self) -> Option<Loop> {
        todo!()
    }
}

/// The value of a built-in operator on arguments in normal form, or the chosen branch of an `if`.
/// It works on plain terms and does not involve the machine.
pub fn evaluate_builtin(_signature: &crate::term::Signature, _term: &Term) -> Option<Term> {
    todo!()
}
