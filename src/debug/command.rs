//! The debugger's commands. The console, scripts and keys all send these.

use std::path::PathBuf;

use super::{Order, RowId, Side};
use crate::term::{Position, Term};
use crate::theory::Waypoint;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Step(u64),
    Next(u64),
    Finish,
    Continue,
    Back(u64),
    ReverseNext(u64),
    ReverseFinish,
    ReverseContinue,
    Goto(Moment),
    /// Rewinds to the first turn of the loop that was found.
    Loop,
    /// Goes to the next or the previous change of a watch, or of any.
    Change {
        watch: Option<usize>,
        backward: bool,
    },

    /// Moves the cursor of the proof tree. The run stays where it is.
    Cursor(Motion),
    Fold(Folding),
    /// Selects a subterm of the current term, for `Why`, `Origin`, `Try` and `Apply`.
    Subterm(Within),
    /// Shows only the selected subterm in the term view, or the whole term again.
    Zoom,
    /// The next row with this rule, operator or term. With no text, the last search again.
    Find {
        text: Option<String>,
        backward: bool,
    },
    /// Goes to the step that first reached a state of the state graph.
    State(usize),
    /// Goes to a state of the counterexample, from 0, and explains a proposition there, from 1.
    Lasso {
        step: usize,
        proposition: Option<usize>,
    },
    /// Marks the term at the selected row, for others to be compared with.
    Mark,
    /// Compares two terms, else the mark with the selected row, else shows what that row has changed.
    Diff(Option<[Side; 2]>),

    /// Offers the steps by rules, or by equations, from the state at the cursor.
    Choices(Option<bool>),
    /// One of those, from 1.
    Take(usize),
    /// So many rounds, or until nothing is left.
    TakeBy(Order, Option<u64>),
    /// Goes back to a step of the paths that were tried.
    Path(usize),
    /// Makes the steps to the state at the cursor a run of their own.
    Follow,
    /// Takes each of these ways from a term, so that they stand side by side among the paths.
    Fork(Term, Vec<Vec<Waypoint>>),
    /// Gives the selected subterm, else the whole term, for the clipboard.
    Copy,
    /// Whether the state graph shows all reducts of the term at the cursor.
    Reducts(bool),

    /// Explains this term, else the selected subterm, else the selected row.
    Why(Option<String>),
    /// Follows a failure down to the innermost stuck call behind it.
    Cause,
    /// Goes to the step that built the selected subterm.
    Origin,
    Try(String),
    Apply(String),
    /// Starts the guided questions, or says the open one again.
    Ask,
    Respond(Response),
    /// An operator, a label or a module, else the operator of the open question.
    Trust(Option<String>),
    /// Takes back the latest answer.
    Undo,

    /// `SPEC [on try|apply|fail] [matching PATTERN] [hit N] [if CONDITION]`, or the selected statement.
    Break(Option<String>),
    /// Sets a breakpoint on the statement at a line, or deletes the ones it has. `source` is [`Source::name`](crate::theory::Source).
    BreakAt {
        source: String,
        line: usize,
    },
    /// One breakpoint by its number, or all.
    Delete(Option<usize>),
    /// Turns one breakpoint, or all, off or on.
    Toggle(Option<usize>),
    Watch {
        text: String,
        breaks: bool,
    },
    /// One watch by its number, or all.
    Unwatch(Option<usize>),
    /// Whether a change of one watch, or of any, stops the run: the opposite of now.
    BreakChange(Option<usize>),
    /// Hides a module or `equations`, or shows it again.
    Hide {
        name: Option<String>,
        on: bool,
    },

    Reduce(String),
    /// Reduces in the unconditional form of the module, and maps the result back.
    ReduceVia(String),
    Rewrite(String),
    /// `TERM =>* PATTERN [such that CONDITION]`, with any of Maude's four arrows.
    Search(String),
    /// Commands as a Maude file holds them.
    Typed(String),
    /// Starts one of [`SpecInfo::commands`](super::SpecInfo::commands), counted from 1.
    Run(usize),
    Module(String),
    Reload,
    /// Whether steps enter library code. With no value, the opposite of now.
    Library(Option<bool>),
    /// Whether meta-terms are shown as they are written, likewise.
    Quoted(Option<bool>),
    /// For a proof, the extension gives the format. A file that is there is kept, unless `replace` is set.
    Export {
        what: Exported,
        path: PathBuf,
        replace: bool,
    },
    /// Opens an exported JSON proof.
    Open(PathBuf),

    // The debugger ignores the rest: they are for whatever shows it.
    View(View),
    /// With the words that choose among them.
    Pairs(Option<String>),
    /// Opens the editor at the selected statement.
    Edit,
    /// Diagnoses the result or its selected subterm, with what that should be.
    Wrong(Option<String>),
    /// Explains why the last reload has changed the result of the goal, or of a command of the files.
    Compare(Option<usize>),
    /// Runs all commands of the files, and holds them against their expectations.
    RunAll,
    Theme(String),
    Help(Option<String>),
    Quit,
}

/// To the question whether a call's result is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    Right,
    Wrong,
    Unsure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    Proof,
    /// The subtree at the cursor.
    Selected,
    /// The state graph around the cursor.
    States,
    /// The steps to the selected state, else to the first solution. They become the goal.
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Event(u64),
    End,
    /// The event of the selected row.
    Cursor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Up(usize),
    Down(usize),
    Top,
    Bottom,
    Parent,
    /// The row of the latest event.
    Current,
    To(RowId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// Opens the selected row, or enters it if it is open.
    Expand,
    /// Closes the selected row, or leaves it if it is closed.
    Collapse,
    Toggle,
    /// Opens everything below the selected row but library code.
    ExpandAll,
    CollapseAll,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Within {
    /// The first argument.
    In,
    Out,
    Next,
    Previous,
    /// Back to the redex.
    Reset,
    At(Position),
    /// Shows the selected one as `…`, or whole again.
    Fold,
    /// The next one that matches this pattern or has this text.
    Find(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The proof as an outline.
    Proof,
    /// The proof as inference rules.
    Inference,
    Layers,
    Term,
    Source,
    Bindings,
    Why,
    Breakpoints,
    States,
    Profile,
    Loop,
    /// The commands of the file.
    Commands,
    Diff,
    Watches,
    Choices,
    Paths,
    /// The counterexample of a model check.
    Lasso,
}

impl View {
    pub const NAMES: [(&str, Self); 17] = [
        ("proof", Self::Proof),
        ("inference", Self::Inference),
        ("layers", Self::Layers),
        ("term", Self::Term),
        ("source", Self::Source),
        ("bindings", Self::Bindings),
        ("why", Self::Why),
        ("breakpoints", Self::Breakpoints),
        ("states", Self::States),
        ("profile", Self::Profile),
        ("loop", Self::Loop),
        ("commands", Self::Commands),
        ("diff", Self::Diff),
        ("watches", Self::Watches),
        ("choices", Self::Choices),
        ("paths", Self::Paths),
        ("lasso", Self::Lasso),
    ];
}
