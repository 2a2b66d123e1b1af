//! How a run ends, and what it found.

use std::sync::Arc;

use super::temporal::{Automaton, Formula};
use crate::term::{Signature, Substitution, Term};
use crate::theory::{Exhausted, PartId, StatementId, Theory};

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
    /// A strategy calls itself on the same term, with more to do each time.
    Strategy(PartId),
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
    /// If it lies in the module of a descent function. It then has no rules itself, and that call for its term.
    pub below: Option<Box<Below>>,
}

#[derive(Clone, Debug)]
pub struct Below {
    pub theory: Arc<Theory>,
    pub found: Loop,
}

impl PartialEq for Below {
    fn eq(&self, other: &Self) -> bool {
        self.found == other.found
    }
}

impl Eq for Below {}

impl Loop {
    /// The loop itself, with the theory that it lies in. `theory` is that of the run.
    pub fn innermost<'a>(&'a self, theory: &'a Theory) -> (&'a Theory, &'a Self) {
        self.below.as_ref().map_or((theory, self), |it| it.found.innermost(&it.theory))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    pub bindings: Substitution,
    /// The state of a search.
    pub state: Option<usize>,
    /// The part of the subject that a match with extension covers.
    pub portion: Option<Term>,
    /// What a strategy has led to.
    pub result: Option<Term>,
    /// How many states and rewrites there had been when it was found.
    pub states: usize,
    pub rewrites: u64,
}

/// A part of a strategy that had nothing to give for a term.
#[derive(Clone, Debug)]
pub struct DeadEnd {
    pub part: PartId,
    pub state: Term,
    pub bindings: Substitution,
    /// The values of its [arguments](crate::theory::Combinator::arguments).
    pub arguments: Vec<Term>,
    /// The steps by rules that led there.
    pub steps: u32,
    /// The innermost calls that were under way, from the inside, each with its arguments.
    pub calls: Vec<(PartId, Vec<Term>)>,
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

/// What the latest call of `modelCheck` has found.
#[derive(Clone, Debug)]
pub struct Checked {
    pub formula: Term,
    pub propositions: Vec<Term>,
    pub states: usize,
    /// The propositions that were asked of every state and held in none.
    pub never: Vec<Term>,
    /// A few terms `state |= proposition` that gave neither `true` nor `false`, and so count as false.
    pub undefined: Vec<Term>,
    pub counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Each state with the rule that leaves it. A deadlock has none. The last step leads back to that of index `cycle`.
    pub steps: Vec<(Term, Option<StatementId>)>,
    pub cycle: usize,
}

impl Checked {
    /// The index of the first letter after which the formula cannot hold, whatever follows. A letter has the value of each proposition.
    pub fn lost_at<'l>(
        &self,
        signature: &Signature,
        letters: impl Iterator<Item = &'l [bool]>,
    ) -> Option<usize> {
        Automaton::new(Formula::of(signature, &self.formula, true))
            .and_then(|mut it| it.readable(letters))
            .ok()?
    }
}
