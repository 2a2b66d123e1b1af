//! What a command has done.

use std::path::PathBuf;
use std::sync::Arc;

use super::why::{Attempt, Explanation};
use super::{
    Breakpoint, Change, Culprit, Judgement, LoopReport, Note, Question, Refusal, Side, Status, StoreError,
    View,
};
use crate::engine::Event;
use crate::proof::Fault;
use crate::term::{Position, Substitution, Term};
use crate::theory::{Exhausted, Goal, Span, Theory};

#[derive(Clone, Default)]
pub struct Reply {
    /// In the order in which they happened. There may be none.
    pub notices: Vec<Notice>,
    /// That of the terms and statements in the notices. A [`Judgement`] names its own.
    pub theory: Option<Arc<Theory>>,
    /// Whether the command did not do what was asked.
    pub failed: bool,
    /// The view that holds the rest of the answer.
    pub view: Option<View>,
    /// Whether the user wants meta-terms as they are written.
    pub quoted: bool,
}

impl Reply {
    pub(super) fn of(notice: Notice) -> Self {
        Self { notices: vec![notice], ..Self::default() }
    }

    pub(super) fn showing(self, view: View) -> Self {
        Self { view: Some(view), ..self }
    }

    /// With a notice before its own.
    pub(super) fn after(mut self, notice: Notice) -> Self {
        self.notices.insert(0, notice);
        self
    }
}

impl From<Refusal> for Reply {
    fn from(refusal: Refusal) -> Self {
        Self { failed: true, ..Self::of(Notice::Refused(refusal)) }
    }
}

#[derive(Clone)]
pub enum Notice {
    Refused(Refusal),

    Stands(Standing),
    Stopped {
        number: usize,
        breakpoint: Breakpoint,
        at: Happening,
    },
    Changed {
        change: Change,
        at: Happening,
    },
    /// A chosen path has so many steps now.
    Took {
        count: usize,
        last: Happening,
    },
    /// A limit or an interrupt has stopped the run, where it may have been growing without end.
    Halted {
        event: u64,
        limit: Exhausted,
        suspicion: Option<LoopReport>,
    },

    /// The row of this event is selected. `wrapped` tells that a search went on from the other end to find it.
    Selected {
        event: u64,
        row: Judgement,
        wrapped: bool,
    },
    Subterm {
        position: Position,
        term: Term,
    },
    /// With no row, the subterm comes from the goal.
    Origin {
        term: Term,
        built_by: Option<(u64, Judgement)>,
    },

    Reduces {
        term: Term,
        normal: Term,
    },
    Cause(Arc<Explanation>),
    NoCause {
        loops: bool,
    },
    Tried(Attempt),
    /// A model check has a counterexample of so many steps, among so many states.
    Refuted {
        steps: usize,
        states: usize,
    },
    Doubt(super::Doubt),
    NewGoal(Goal),
    Question(Question),
    Culprit(Culprit),

    Module(String),
    /// Whether steps now enter library code.
    Library(bool),
    Quoted(bool),
    /// The run of a descent function has been entered or left, and this module is the current one.
    Level {
        module: String,
        is_down: bool,
    },
    /// A breakpoint is hit inside the descent function that the run stands at.
    HitBelow,
    /// All that is hidden now.
    Hidden(Vec<String>),
    /// For the client to put on the clipboard.
    Copy(Term),
    /// So many paths stand side by side.
    Forked(usize),
    Marked(Option<Side>),
    Reloaded {
        errors: usize,
    },
    /// The reload has changed the result.
    Differs,
    /// A typed command that has no run to debug, for the client to carry out.
    Foreign(Box<crate::syntax::Command>),
    /// The goal cannot be read in the reloaded spec.
    GoalLost(Refusal),
    Exported {
        written: Written,
        path: PathBuf,
    },
    Opened(Opened),

    BreakpointSet {
        number: usize,
        breakpoint: Breakpoint,
    },
    /// Its statement has been edited into another, or is gone.
    BreakpointMoved {
        number: usize,
        to: Option<Breakpoint>,
    },
    /// The statement has no breakpoint left.
    BreakpointsCleared(Span),
    /// One, or all.
    Deleted(Option<usize>),
    Toggled {
        number: Option<usize>,
        on: bool,
    },
    WatchSet {
        number: usize,
        breaks: bool,
    },
    Unwatched(Option<usize>),
    BreaksOnChange {
        number: Option<usize>,
        on: bool,
    },
    NotSaved(StoreError),
    NotRestored(StoreError),
}

/// Where a run stands.
#[derive(Clone)]
pub enum Standing {
    Start(Goal),
    At(Happening),
    Loop(LoopReport),
    /// A search or a match has no `result`, and its `note` counts the solutions. For a run in a transformed module,
    /// `meant` is the result in the user's own.
    Ended {
        status: Status,
        rewrites: u64,
        result: Option<Term>,
        meant: Option<(Arc<Theory>, Term)>,
        note: Note,
    },
}

/// An event, with the node that it opens, is or closes.
#[derive(Clone)]
pub struct Happening {
    pub clock: u64,
    pub event: Event,
    pub node: Judgement,
    pub subject: Option<Term>,
    pub bindings: Substitution,
    /// For a step by a rule, the state that it reaches, with its number in the goal's own search.
    pub reached: Option<(Term, Option<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    States(usize),
    Nodes(usize),
}

/// What the checker says of a proof that was opened.
#[derive(Clone, Debug)]
pub enum Opened {
    Valid,
    /// But for claims that only a search can settle.
    PartlyChecked,
    Faulty(Fault),
}

/// How far a long command has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub event: u64,
    pub rewrites: u64,
    /// Whether it goes over known events again.
    pub replaying: bool,
}
