//! Why statements do not apply. The machine's matcher only reports failure, so matching is done again here, on plain
//! terms, to find where the pattern and the subject part. Conditions are run by the machine itself.

mod align;
mod cause;
mod collectors;
mod examiner;
mod parts;
mod search;
mod solving;
mod strategy;
mod stuck;
mod symptom;
#[cfg(test)]
mod tests;
mod truth;

use std::sync::Arc;

pub use align::{Fault, Mismatch, is_absent};
pub use examiner::Examiner;
pub use parts::NearMiss;
pub use search::{Lack, Unreached};
pub use solving::Solved;
pub use strategy::{Impasse, Obstacle};
pub use stuck::{Barrier, Barriers};
pub use symptom::Symptom;

use crate::engine::Stop;
use crate::term::{SortId, Substitution, Term};
use crate::theory::StatementId;
use crate::theory::meta::IllFormed;

/// The question that an explanation answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// What applies to a term.
    Term,
    /// What became of one statement.
    Attempt,
    /// Why this `owise` equation had its turn.
    Owise(StatementId),
    /// Which rules apply anywhere in a state.
    State,
    /// Why no membership gives a term this sort.
    Sort(SortId),
}

/// Each statement that might have applied to a term, and what became of it.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub subject: Term,
    /// Whether a defined operator heads it.
    pub is_call: bool,
    /// Whether it has an argument that is yet to be reduced.
    pub is_waiting: bool,
    /// What its built-in operator computes.
    pub computed: Option<Term>,
    /// For a function of the meta level, the part of its arguments that stands for nothing.
    pub ill_formed: Option<IllFormed>,
    pub topic: Topic,
    /// In the order of the spec.
    pub attempts: Vec<Attempt>,
    /// The statements that were meant for it and could not be read, as indices into `Theory::dropped`.
    pub dropped: Vec<usize>,
    /// If the subject has a kind only, its lowest subterm without a sort.
    pub unsorted: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Attempt {
    pub statement: StatementId,
    pub subject: Term,
    pub outcome: Outcome,
    /// If it does not apply, the parts of a multiset that lack only a partner.
    pub near: Vec<NearMiss>,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// `result` is the instance of the right side with the extension around it, if that has no variable left.
    Applies {
        bindings: Substitution,
        result: Option<Term>,
    },
    /// The left side does not match. Modulo axioms there may be several ways to fail: the closest is first.
    Mismatch(Vec<Mismatch>),
    /// The left side has `tried` matches, and the condition fails for each. Those that got furthest are first.
    Condition {
        failures: Vec<Failure>,
        tried: usize,
    },
    /// It matches where it may not be used.
    Blocked(Barrier),
    Nonexec,
    /// An `owise` equation that gives way to this one.
    Yields(StatementId),
    /// A fragment was proved to loop or met a limit. With no fragment, there were too many matches to try.
    Undecided {
        fragment: Option<usize>,
        stop: Stop,
    },
}

/// A fragment without a solution.
#[derive(Clone, Debug)]
pub struct Failure {
    /// From 0.
    pub fragment: usize,
    pub bindings: Substitution,
    /// The value that each side reached. A pattern stands as its instance.
    pub left: Term,
    pub right: Option<Term>,
    /// For a Boolean fragment, the tests that decided it, with their arguments in normal form and their values.
    pub tests: Vec<(Term, bool)>,
    /// The innermost stuck call in those values or tests. Without one the fragment is plainly false.
    pub stuck: Option<Term>,
    /// Why a pattern does not match its value.
    pub mismatch: Option<Mismatch>,
    /// How many states a rewrite fragment searched.
    pub states: Option<usize>,
}

/// An explanation, and the stuck calls behind it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub explanation: Arc<Explanation>,
    /// Each is behind the one before.
    pub causes: Vec<Arc<Explanation>>,
    /// Whether calls are left out in the middle of a long chain.
    pub abridged: bool,
    /// The innermost memberships that failed to give a sort which the last of these needs.
    pub sort: Option<Arc<Explanation>>,
}

impl Finding {
    pub fn alone(explanation: Arc<Explanation>) -> Self {
        Self { explanation, causes: Vec::new(), abridged: false, sort: None }
    }

    /// Whether a state without a step is among the causes.
    pub fn has_dead_premise(&self) -> bool {
        self.causes.iter().any(|cause| cause.topic == Topic::State)
    }

    /// The innermost stuck call behind the subject, else the subject.
    pub fn cause(&self) -> &Term {
        &self.causes.last().unwrap_or(&self.explanation).subject
    }
}

/// Other values, for which a condition that failed would hold.
#[derive(Clone, Debug)]
pub struct Advice {
    /// The index of the finding that it is about.
    pub finding: usize,
    pub statement: StatementId,
    pub changes: Substitution,
    /// The left side under those values.
    pub instance: Term,
}

/// What is wrong with a normal form.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    pub term: Term,
    /// One for each stuck subterm, innermost first.
    pub stuck: Vec<Finding>,
    /// How many more there are.
    pub omitted: usize,
    /// The lowest subterm without a sort, unless it is among the stuck ones.
    pub unsorted: Option<Finding>,
}

impl Explanation {
    /// Whether every statement is known not to apply.
    pub fn is_dead_end(&self) -> bool {
        let may_apply =
            |outcome: &Outcome| matches!(outcome, Outcome::Applies { .. } | Outcome::Undecided { .. });
        !self.is_waiting
            && self.computed.is_none()
            && !self.attempts.iter().any(|attempt| may_apply(&attempt.outcome))
    }
}

impl Outcome {
    /// Lower is closer to a step.
    pub fn distance(&self) -> (u8, usize) {
        match self {
            Self::Applies { .. } => (0, 0),
            Self::Blocked(_) | Self::Nonexec | Self::Yields(_) | Self::Undecided { .. } => (1, 0),
            Self::Condition { failures, .. } => (2, usize::MAX - failures[0].fragment),
            Self::Mismatch(ways) => (3, ways[0].distance),
        }
    }
}
