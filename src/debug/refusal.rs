//! Why a command was not carried out.

use std::path::PathBuf;

use super::ClauseError;
use crate::proof::Fault;
use crate::syntax::Diagnostic;
use crate::term::Position;
use crate::theory::Exhausted;

pub type Answered<T> = Result<T, Refusal>;

#[derive(Clone, Debug)]
pub enum Refusal {
    Halted(Exhausted),
    /// A reader, a transformation or the exporter has said why.
    Input(Diagnostic),

    NoGoal,
    NoTransformation,
    /// The files have `count` commands, and none of this number.
    NoCommand {
        number: usize,
        count: usize,
    },
    /// A reload has taken away the command that was being debugged.
    CommandGone,
    ProofGoal(Fault),
    NoArrow,
    /// The sorts of a search's term and pattern.
    DifferentKinds {
        term: String,
        pattern: String,
    },
    Unbound {
        variable: String,
    },
    /// With the first of the new errors.
    NotReloaded(Diagnostic),

    NoLoop,
    NoTurn,
    /// The command would start a run that no file can name.
    InLevel,
    FutureEvent(u64),
    NoPosition(Position),
    NoState(usize),
    NoSubterm(String),
    /// There are `count` steps from here, and none of this number.
    NoChoice {
        number: usize,
        count: usize,
    },
    NoPath(usize),
    NoLasso,
    NoProofOfStrategy,
    NoProposition(usize),
    /// None of this number, or none at all.
    NoWatch(Option<usize>),
    NoChange {
        backward: bool,
    },
    NothingSearched,
    NoRow(String),
    NoQuestion,
    NoResponse,
    /// The term that was asked about has no normal form.
    ReductionLoops,

    /// `near` is a name that the word may be a misspelling of.
    UnknownName {
        module: String,
        word: String,
        near: Option<String>,
    },
    /// The statement of this label could not be read.
    Dropped {
        label: String,
        reason: String,
    },
    NoStatementIn {
        module: String,
        place: String,
    },
    /// In any module. An empty file is the current one.
    NoStatementAt {
        file: String,
        line: usize,
    },
    AmbiguousFile {
        file: String,
        files: Vec<String>,
    },
    NoStatementSelected,
    NoStatementsFor(String),
    /// The statement of a breakpoint has been edited beyond recognition, or belongs to another module.
    StatementGone {
        module: String,
        file: String,
        line: usize,
    },
    /// The operator of a breakpoint is in no left side.
    NeverMatched,
    NoModule,
    Clause(ClauseError),
    /// None of this number, or none at all.
    NoBreakpoint(Option<usize>),

    FileExists(PathBuf),
    NoStates,
    ProofTooLarge,
}

impl From<Exhausted> for Refusal {
    fn from(limit: Exhausted) -> Self {
        Self::Halted(limit)
    }
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic)
    }
}
