//! How a run ends, and what it found.

use crate::term::{Substitution, Term};
use crate::theory::{Exhausted, StatementId};

/// Why [`Machine::run`](super::Machine::run) returned. After any but `Done` and `Loop`, it can run on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The observer asked for it.
    Paused,
    /// The goal is reached, or there are no more solutions.
    Done,
    /// The goal's own bound on steps or solutions is reached. [`Machine::extend`](super::Machine::extend) raises it.
    Bounded,
    /// The run is proved never to end.
    Loop(Loop),
    Limit(Exhausted),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKind {
    /// A goal is needed, through a condition, to prove itself.
    Condition,
    /// A term comes back, alone or inside a larger one.
    Cycle,
    /// The same statements apply again and again to ever other terms. This is a suspicion, never a proof.
    Growth,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub kind: LoopKind,
    /// The statements of one turn, each once, in the order of the turn.
    pub rules: Vec<StatementId>,
    /// For a proof, one term that is reached again and again. For growth, the last few calls of one operator, oldest first.
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub bindings: Substitution,
    /// The state of a search.
    pub state: Option<usize>,
    /// The part of the subject that a match with extension covers.
    pub portion: Option<Term>,
}

/// A state of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub term: Term,
    /// The state and the rule by which it was first reached.
    pub parent: Option<(usize, StatementId)>,
}

/// A step between two states of a search, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub rule: StatementId,
}
