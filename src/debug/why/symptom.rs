//! What looks wrong in a run without any expectation. `diagnosis` finds these, and `why` begins with them.

use super::{Attempt, Outcome};
use crate::engine::Loop;
use crate::term::{OpId, Term, Var};
use crate::theory::StatementId;

#[derive(Clone, Debug)]
pub enum Symptom {
    /// No equation applies to a call. If it is not `in_result`, a condition or an equation has swallowed it.
    Stuck { call: Term, in_result: bool, closest: Option<Box<Attempt>> },
    /// An interpreter has stopped with `front` next, which none of its statements mentions.
    Halted { state: Term, front: Term },
    /// The lowest subterm of the result that has only a kind.
    Unsorted(Term),
    /// An `owise` had its turn on `call` only because a condition ran into `stuck`.
    Fallback { owise: StatementId, call: Term, stuck: Term },
    /// `other` also applies to `call`, and gives `result`. If `always`, it can never have its turn.
    Shadows { other: StatementId, call: Term, result: Term, always: bool },
    /// A part of the left side is rewritten before the statement is tried: by this equation, or by a built-in.
    NeverMatches { part: Term, by: Option<StatementId> },
    /// It would match `subject` if the variable could take this value.
    NarrowVariable { var: Var, value: Term, subject: Term },
    /// It would match `subject` if the variable could be empty, and the operator has no identity.
    NoIdentity { op: OpId, var: Var, subject: Term },
    /// Its two sides are one term by the axioms of this operator.
    RestatesAxiom(OpId),
    /// It is a step of a loop, or of what keeps growing.
    Repeats(Loop),
    /// A rule never applied in a search that has no solution. It came closest in this state.
    DeadRule { state: usize, attempt: Option<Box<Attempt>> },
}

impl Symptom {
    /// Whether it shows by itself that something is wrong. Sound specs have the others too.
    pub fn is_alarming(&self) -> bool {
        match self {
            Self::Stuck { in_result, .. } => *in_result,
            Self::Shadows { always, .. } => *always,
            // A rule whose condition is plainly false may be for other inputs.
            Self::DeadRule { attempt: Some(attempt), .. } => !attempt.is_refused(),
            _ => true,
        }
    }

    /// Whether it tells why its statement never matched.
    pub fn explains_idleness(&self) -> bool {
        matches!(
            self,
            Self::NeverMatches { .. }
                | Self::NarrowVariable { .. }
                | Self::NoIdentity { .. }
                | Self::DeadRule { .. }
        )
    }
}

impl Attempt {
    /// Whether the statement matched, and its condition was false with nothing stuck in it.
    pub fn is_refused(&self) -> bool {
        matches!(&self.outcome, Outcome::Condition { failures, .. } if failures.iter().all(|it| it.stuck.is_none()))
    }
}
