//! What a node of the proof tree claims, and how it stands.

use std::sync::Arc;

use crate::engine::Detail;
use crate::term::{Difference, SortId, Substitution, Term};
use crate::theory::{Conclusion, Fragment, Goal, StatementId, Theory};

#[derive(Clone)]
pub struct Judgement {
    pub theory: Arc<Theory>,
    pub claim: Claim,
    pub mark: Mark,
    pub note: Note,
    /// Between the two terms of a step, even where the claim has them abridged. It is empty for small terms.
    pub changes: Changes,
}

pub type Changes = Arc<[Difference]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equation,
    Equations,
    Rule,
    Rules,
}

impl Relation {
    pub(super) fn of_step(theory: &Theory, id: StatementId) -> Self {
        if theory.statement(id).is_rule() { Self::Rule } else { Self::Equation }
    }
}

/// Its terms may be [abridged](crate::engine::is_abridged).
#[derive(Clone, Debug)]
pub enum Claim {
    /// The machine has kept no term of the node.
    Unknown,
    Goal(Goal),
    /// A term that is being reduced, or that stays as it is.
    Term(Term),
    /// `to` is missing while it is not known.
    Reaches {
        from: Term,
        by: Relation,
        to: Option<Term>,
    },
    /// A step by a rule, between two states that mostly agree.
    Transition {
        from: Term,
        to: Term,
    },
    Sorted(Term, SortId),
    Attempt {
        statement: StatementId,
        bindings: Substitution,
    },
    /// A fragment as written, with the terms that its sides have.
    Fragment {
        fragment: Fragment,
        left: Term,
        right: Option<Term>,
    },
    Solution(Substitution),
    /// A part of a strategy, as it is written, on a term.
    Part {
        text: crate::theory::Span,
        bindings: Substitution,
        subject: Option<Term>,
    },
}

impl Claim {
    pub(super) fn between(from: Option<&Term>, by: Relation, to: Option<&Term>) -> Self {
        match (from, to) {
            (Some(from), Some(to)) => Self::Reaches { from: from.clone(), by, to: Some(to.clone()) },
            _ => from.or(to).cloned().map_or(Self::Unknown, Self::Term),
        }
    }

    /// The step that a statement makes.
    pub(super) fn step(theory: &Theory, id: StatementId, detail: &Detail) -> Self {
        match (&theory.statement(id).conclusion, &detail.from, &detail.to) {
            (Conclusion::Membership(sort), Some(term), _) => Self::Sorted(term.clone(), *sort),
            (Conclusion::Rule(_), Some(from), Some(to)) => {
                Self::Transition { from: from.clone(), to: to.clone() }
            }
            (_, from, to) => Self::between(from.as_ref(), Relation::Equation, to.as_ref()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    Proved,
    /// A failed attempt or fragment: it hangs beside the proof.
    Failed,
    Stuck,
    /// Begun and not closed.
    Open,
    /// An open goal to the right, not begun.
    Pending,
    /// A state has no further step.
    Spent,
    /// A state has had all its steps.
    Listed,
    /// Where a loop comes round.
    Loop,
}

/// The reason for a mark. States have numbers only in the goal's own search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    None,
    Statement(StatementId),
    Builtin,
    Reused,
    NormalForm,
    /// The value has a stuck call in it.
    Stuck {
        reused: bool,
    },
    NoEquation,
    /// The number of a fragment, from 0.
    Condition(usize),
    Failed,
    /// There is no further solution.
    NoMore,
    False,
    NoMatch,
    Unreachable,
    State(usize),
    Step {
        rule: Option<StatementId>,
        /// The definition of the strategy that took it.
        within: Option<crate::theory::PartId>,
        from: Option<usize>,
        to: Option<usize>,
    },
    NoMoreSteps,
    /// A test or a call of a strategy, with the definition that it stands in or takes.
    Strategy(Option<crate::theory::PartId>),
    /// The search of a model check.
    Check,
    /// The run of a descent function, which has a proof of its own.
    Descent,
    IllFormed,
    AllSteps(usize),
    Solution {
        state: Option<usize>,
    },
    FirstTurn,
    Again,
    /// The rest are the root's.
    Sort(SortId),
    Solutions(usize),
    Loop,
}
