//! What a traced machine tells of its work.
//!
//! Events nest like brackets, and an event that opens a bracket is a node of the proof tree:
//!
//! ```text
//! run      = work, then for a search or a match: (step | attempt-like Fragment nodes | Solution)*
//! work     = (call | Builtin | Reuse)*                    innermost first, from the left
//! call     = Call ( work | attempt | Apply | fragment? Builtin | Stuck )* Return
//! attempt  = Try fragment* (Accept | Abandon)
//! fragment = Fragment (work | step)* (Holds | Fails)
//! step     = Expand (attempt | Apply | work)* (Reach | Exhaust)
//! ```
//!
//! A call goes on in place when the top of a right side is again a redex candidate, so `even(3)` and `even(1)`
//! are one node. A failed fragment backtracks into the latest earlier one that may have another solution, which
//! opens a second time with `again` set. When none is left the attempt is abandoned, and the next match of the
//! left side is a new attempt.

use crate::term::{Context, OpId, SortId, Substitution, Term};
use crate::theory::{PartId, StatementId};

/// One event, as cheap as the machine can make it. [`Machine::detail`](super::Machine::detail) gives its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Opens the reduction of a term whose eager arguments are in normal form. A literal or a variable has no
    /// operator.
    Call(Option<OpId>),
    /// Closes a call with its normal form.
    Return,
    /// An unconditional statement applies. The work on its right side follows.
    Apply(StatementId),
    /// Opens an attempt: the left side of a conditional statement matches. With `again`, a rule that was
    /// accepted for an earlier step is asked for another solution of its condition.
    Try { statement: StatementId, again: bool },
    /// Closes an attempt: the condition holds and the statement applies. The work on its right side follows.
    Accept(StatementId),
    /// Closes an attempt: the condition has no solution.
    Abandon(StatementId),
    /// Opens a fragment, counted from 0. It has no statement in the `such that` of a command.
    Fragment { statement: Option<StatementId>, index: u32, again: bool },
    /// Closes a fragment that has a solution.
    Holds { statement: Option<StatementId>, index: u32 },
    /// Closes a fragment that has no (further) solution.
    Fails { statement: Option<StatementId>, index: u32 },
    /// A built-in operator computes. After `if_then_else_fi` the work on the chosen branch follows.
    Builtin(OpId),
    /// A call is not made, since the same one has returned before: a shared subterm, a fragment that an earlier
    /// statement tested, a lazy argument that is needed twice, or `memo`.
    Reuse(Option<OpId>),
    /// No equation applies at the top of the current call, whose operator has some. Memberships may follow.
    Stuck(OpId),
    /// Opens the search for the next step by a rule from a state.
    Expand,
    /// Closes a step with the state it leads to, in normal form.
    Reach,
    /// Closes a step: the state has no further successor.
    Exhaust,
    /// A `search` or a `match` command has found a solution.
    Solution,
}

impl Event {
    /// The index of the fragment that holds the work of `modelCheck`, which belongs to no condition.
    pub const CHECK: u32 = 1 << 30;
    pub const CHECKING: Self = Self::Fragment { statement: None, index: Self::CHECK, again: false };
    pub const CHECKED: Self = Self::Holds { statement: None, index: Self::CHECK };

    /// The index of the empty fragment that stands for the run of a descent function. It fails if the call is ill-formed.
    const DESCENT: u32 = Self::CHECK - 1;
    pub const DESCENDING: Self = Self::Fragment { statement: None, index: Self::DESCENT, again: false };
    pub const DESCENDED: Self = Self::Holds { statement: None, index: Self::DESCENT };
    pub const ILL_FORMED: Self = Self::Fails { statement: None, index: Self::DESCENT };
    /// From here on, each part of a strategy has [`PART_SPAN`](Self::PART_SPAN) indices: its own, then those of its condition.
    const PARTS: u32 = Self::CHECK + 2;
    pub const PART_SPAN: u32 = 256;
    /// The index of the empty fragment that fails where a test or a call of a strategy has no match.
    pub const DEAD_END: u32 = Self::CHECK + 1;

    /// The index of the fragment that holds the attempt of a test or a definition, once its pattern matches.
    pub fn index_of(part: PartId) -> u32 {
        Self::PARTS + part * Self::PART_SPAN
    }

    /// For such an index the part, and for one of its condition also which fragment that is.
    pub fn part_at(index: u32) -> Option<(PartId, Option<usize>)> {
        let offset = index.checked_sub(Self::PARTS)?;
        Some((offset / Self::PART_SPAN, ((offset % Self::PART_SPAN) as usize).checked_sub(1)))
    }

    pub fn opens(self) -> bool {
        matches!(self, Self::Call(_) | Self::Try { .. } | Self::Fragment { .. } | Self::Expand)
    }

    pub fn closes(self) -> bool {
        matches!(
            self,
            Self::Return
                | Self::Accept(_)
                | Self::Abandon(_)
                | Self::Holds { .. }
                | Self::Fails { .. }
                | Self::Reach
                | Self::Exhaust
        )
    }

    /// Whether its [`Detail`] has bindings.
    pub(super) fn has_bindings(self) -> bool {
        !matches!(self, Self::Call(_) | Self::Return | Self::Builtin(_) | Self::Reuse(_) | Self::Stuck(_))
    }

    pub fn statement(self) -> Option<StatementId> {
        match self {
            Self::Apply(id) | Self::Accept(id) | Self::Abandon(id) | Self::Try { statement: id, .. } => {
                Some(id)
            }
            Self::Fragment { statement, .. }
            | Self::Holds { statement, .. }
            | Self::Fails { statement, .. } => statement,
            _ => None,
        }
    }
}

/// Hears every event of a run, and decides where it pauses.
pub trait Observer {
    /// When false, the machine does not even count events.
    const ACTIVE: bool = true;

    /// Called after `event` has happened, with its number, from 1, and the number of nodes now open.
    /// Returning true pauses the machine.
    fn event(&mut self, event: Event, clock: u64, depth: usize) -> bool;

    /// Before the event of this number, it need only hear those that it [`minds`](Self::minds) and those after which
    /// fewer than [`floor`](Self::floor) nodes are open. The machine then runs almost as fast as with no observer.
    fn horizon(&self) -> u64 {
        0
    }

    fn floor(&self) -> usize {
        0
    }

    fn minds(&self, _event: Event) -> bool {
        true
    }
}

impl<F: FnMut(Event, u64, usize) -> bool> Observer for F {
    #[inline(always)]
    fn event(&mut self, event: Event, clock: u64, depth: usize) -> bool {
        self(event, clock, depth)
    }
}

/// The observer of a batch run. It compiles away.
pub struct Unobserved;

impl Observer for Unobserved {
    const ACTIVE: bool = false;

    fn event(&mut self, _: Event, _: u64, _: usize) -> bool {
        false
    }
}

/// The terms of the latest event.
///
/// | event | `from` | `to` |
/// |---|---|---|
/// | `Call`, `Stuck` | the term | |
/// | `Return` | | the normal form |
/// | `Try`, `Abandon` | the subject | |
/// | `Apply`, `Accept` | the subject | the instance of the right side with the extension around it, not yet reduced; for a membership the subject with its new sort |
/// | `Builtin`, `Reuse` | the term | its value |
/// | `Fragment` | the instance of the left term as written | that of the right term |
/// | `Holds`, `Fails` | the value of the left term, or the instance of the pattern | likewise of the right term |
/// | `Expand`, `Exhaust` | the state | |
/// | `Reach` | the state | its successor |
/// | `Solution` | the state or the subject | |
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Detail {
    pub from: Option<Term>,
    pub to: Option<Term>,
    /// Where `from` stands in the current term of the enclosing node: the call, the side of the fragment, the
    /// state or the goal. It is empty for what happens at the top of a call. For `Return` it is that of the call.
    pub context: Context,
    /// For work directly inside a fragment, which of [`Fragment::subjects`](crate::theory::Fragment::subjects) it reduces.
    pub side: usize,
    /// The variables bound so far, for the events of a statement, a fragment or a solution.
    pub bindings: Substitution,
    /// The arguments of an associative subject that the left side does not cover: before it and after it.
    /// With commutativity all are after it.
    pub extension: (Vec<Term>, Vec<Term>),
    /// The sort that a membership gives or a sort fragment needs.
    pub sort: Option<SortId>,
    /// The number of the state in its search, for `Expand`, `Reach`, `Exhaust` and `Solution`, and for the
    /// `Holds` of a rewrite fragment the state that matched.
    pub state: Option<usize>,
    /// For `Reach`, the number of the successor. If no earlier state has a number as high, it is new.
    pub successor: Option<usize>,
    /// For `Reach`, the statement of the step.
    pub rule: Option<StatementId>,
    /// For a step or a dead end, the part of the strategy that has its turn.
    pub part: Option<PartId>,
    /// For `Exhaust`, how many steps there were from the state.
    pub steps: usize,
}

/// A node that is open in the machine: the event that opened it, by number.
pub type Open = u64;
