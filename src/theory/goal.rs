//! What the engine can be asked to do with a theory.

use std::sync::Arc;

use super::{Fragment, PartId, Plan, StatementId, Theory};
use crate::term::{Counterparts, Position, Substitution, Term, Var};

/// Which states a search considers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrow {
    /// `=>1`
    One,
    /// `=>+`
    Plus,
    /// `=>*`
    Star,
    /// `=>!`
    Final,
    /// `=>#`: those with more than one successor.
    Branching,
}

impl Arrow {
    pub const ALL: [(&str, Self); 5] = [
        ("=>1", Self::One),
        ("=>+", Self::Plus),
        ("=>*", Self::Star),
        ("=>!", Self::Final),
        ("=>#", Self::Branching),
    ];

    pub fn sign(self) -> &'static str {
        Self::ALL.iter().find(|it| it.1 == self).map_or("", |it| it.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The normal form by the equations.
    Reduce(Term),
    /// Rules too, from the top down, for at most `bound` steps.
    Rewrite { term: Term, bound: Option<u64> },
    /// Rules too, fair to positions, with `gas` steps at each position in each pass.
    FairRewrite { term: Term, bound: Option<u64>, gas: u64 },
    /// The reachable states that match `pattern` and meet `condition`, breadth first.
    Search {
        term: Term,
        arrow: Arrow,
        pattern: Term,
        condition: Vec<Fragment>,
        solutions: Option<u64>,
        depth: Option<u64>,
    },
    /// The matches of `pattern` on `term`, which is not reduced. With `extension`, also on a part of its top.
    Match { pattern: Term, term: Term, condition: Vec<Fragment>, extension: bool, solutions: Option<u64> },
    /// The terms that the part `root` of a plan leads to.
    Strategy { term: Term, plan: Arc<Plan>, root: PartId, course: Course, solutions: Option<u64> },
    /// Steps that the user has chosen. They are its bound. Beyond it the term is reduced, and rewritten `by_rules`.
    Path { term: Term, steps: Arc<[Choice]>, by_rules: bool },
}

/// How the ways of a strategy are gone through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// All take turns.
    Fair,
    DepthFirst,
    /// The strategy is one rule or one test, as `metaApply` and `metaMatch` have them. Each match between these depths is a
    /// solution, also where two give one term. Given values, and the subject of a test, are not reduced.
    Each {
        least: u64,
        most: Option<u64>,
    },
}

impl Course {
    pub fn verb(self) -> &'static str {
        if self == Self::DepthFirst { "dsrewrite" } else { "srewrite" }
    }
}

/// One way to take a step from a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// A built-in operator has none.
    pub statement: Option<StatementId>,
    pub position: Position,
    pub bindings: Substitution,
    /// How many steps with the same statement, position and bindings come before it, as on the elements of `a a a`.
    pub twins: usize,
    /// The subterm at the position, and what takes its place.
    pub redex: Term,
    pub reduct: Term,
    /// The whole term before and after. A rule steps between normal forms, and an equation reduces nothing else.
    pub from: Term,
    pub to: Term,
}

/// A step that is known by where it leads, so that it can be found again after an edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waypoint {
    pub by_rule: bool,
    /// Preferred, where several statements lead there.
    pub statement: Option<StatementId>,
    pub to: Term,
}

impl Choice {
    pub fn is_by_rule(&self, theory: &Theory) -> bool {
        self.statement.is_some_and(|id| theory.statement(id).is_rule())
    }
}

impl Goal {
    /// For a term with no command: it is rewritten if the theory has rules, and reduced if not.
    pub fn of(theory: &Theory, term: Term) -> Self {
        if theory.has_rules() { Self::Rewrite { term, bound: None } } else { Self::Reduce(term) }
    }

    /// A variable that its condition uses before a pattern has bound it. Such a goal cannot be run.
    pub fn unbound_variable(&self) -> Option<Var> {
        let (Self::Search { pattern, condition, .. } | Self::Match { pattern, condition, .. }) = self else {
            return None;
        };
        Fragment::unbound_variable(&mut pattern.vars(), condition, [])
    }

    /// The same goal with every term changed.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let mut goal = self.clone();
        match &mut goal {
            Self::Reduce(term)
            | Self::Rewrite { term, .. }
            | Self::FairRewrite { term, .. }
            | Self::Strategy { term, .. }
            | Self::Path { term, .. } => *term = change(term),
            Self::Search { term, pattern, condition, .. } | Self::Match { term, pattern, condition, .. } => {
                (*term, *pattern) = (change(term), change(pattern));
                condition.iter_mut().for_each(|fragment| *fragment = fragment.map(&mut change));
            }
        }
        goal
    }

    /// The same goal in another version of its signature.
    pub fn carried(&self, names: &Counterparts) -> Option<Self> {
        let mut is_whole = !matches!(self, Self::Path { .. } | Self::Strategy { .. });
        let mut goal = self.map(|term| {
            let there = names.term(term);
            is_whole &= there.is_some();
            there.unwrap_or_else(|| term.clone())
        });
        if let Self::Search { condition, .. } | Self::Match { condition, .. } = &mut goal {
            for fragment in condition {
                if let Fragment::Sort(_, sort) = fragment {
                    *sort = names.sort(*sort)?;
                }
            }
        }
        is_whole.then_some(goal)
    }

    /// On its steps, or on its solutions.
    pub fn bound(&self) -> Option<u64> {
        match *self {
            Self::Reduce(_) => None,
            Self::Path { ref steps, .. } => Some(steps.len() as u64),
            Self::Rewrite { bound, .. } | Self::FairRewrite { bound, .. } => bound,
            Self::Search { solutions, .. }
            | Self::Match { solutions, .. }
            | Self::Strategy { solutions, .. } => solutions,
        }
    }

    /// With its bound raised by `more`, or lifted.
    pub fn extended(mut self, more: Option<u64>) -> Self {
        if let Self::Rewrite { bound, .. }
        | Self::FairRewrite { bound, .. }
        | Self::Strategy { solutions: bound, .. }
        | Self::Search { solutions: bound, .. }
        | Self::Match { solutions: bound, .. } = &mut self
        {
            *bound = bound.zip(more).map(|(bound, more)| bound.saturating_add(more));
        }
        self
    }

    /// Whether it has solutions, and no result.
    pub fn has_solutions(&self) -> bool {
        matches!(self, Self::Search { .. } | Self::Match { .. } | Self::Strategy { .. })
    }

    pub fn plan(&self) -> Option<&Arc<Plan>> {
        if let Self::Strategy { plan, .. } = self { Some(plan) } else { None }
    }

    /// Whether it uses the equations alone.
    pub fn is_equational(&self) -> bool {
        matches!(self, Self::Reduce(_) | Self::Path { by_rules: false, .. })
    }

    /// The term that the run starts from.
    pub fn term(&self) -> &Term {
        match self {
            Self::Reduce(term)
            | Self::Rewrite { term, .. }
            | Self::FairRewrite { term, .. }
            | Self::Search { term, .. }
            | Self::Strategy { term, .. }
            | Self::Path { term, .. }
            | Self::Match { term, .. } => term,
        }
    }
}
