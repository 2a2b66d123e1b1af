//! Plain data for one screen: what to draw, and nothing of how.

use std::sync::Arc;

use super::{Names, Role, Text};
use crate::syntax::{Diagnostic, Module};
use crate::term::Notation;
use crate::theory::{Source, Span};

/// The inside of a pane, in cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// The panes that are on screen. Nothing is computed for the others.
///
/// Lines come fitted to the width. Only `outline` and `term` obey the height, scrolling by themselves to keep
/// the selection in sight; the other panes get all their lines, a few hundred at most.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// Whether arrows and marks are spelt in ASCII.
    pub ascii: bool,
    pub outline: Option<Size>,
    pub inference: Option<Size>,
    pub layers: Option<Size>,
    pub term: Option<Size>,
    pub bindings: Option<Size>,
    pub why: Option<Size>,
    pub looping: Option<Size>,
    /// The width is that of a state's label.
    pub states: Option<Size>,
    pub profile: bool,
}

/// Everything to draw. All but the timeline follows the cursor of the outline.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub spec: Arc<SpecInfo>,
    /// The module of the goal, or the one in which new terms are read.
    pub module: Option<Module>,
    /// As in `reduce half(3)`. Empty until there is a goal.
    pub goal: Text,
    pub status: Status,
    pub timeline: Timeline,
    pub outline: Vec<Row>,
    /// The selected row as inference rules, premises above the line.
    pub inference: Vec<Text>,
    /// The selected row as a layered trace.
    pub layers: Vec<Text>,
    /// The whole term at the selected row, with the roles `Redex`, `Changed` and `Selected`.
    pub term: Vec<Text>,
    /// The statement of the selected row.
    pub statement: Option<Span>,
    /// Its fragment, if the row is in one.
    pub fragment: Option<Span>,
    pub bindings: Vec<Text>,
    pub why: Vec<Text>,
    /// The proved loop or the suspected growth.
    pub looping: Vec<Text>,
    pub states: Option<StateGraph>,
    pub profile: Option<Profile>,
    pub breakpoints: Vec<BreakpointRow>,
    /// Whether steps enter library code.
    pub library: bool,
    /// Some panes are still being derived, and a fuller snapshot follows.
    pub partial: bool,
}

/// What was read from the files. It changes only on a reload.
#[derive(Clone, Default)]
pub struct SpecInfo {
    /// The user's files, to show and to watch.
    pub sources: Vec<Arc<Source>>,
    /// Of the latest load. If a reload fails, the run goes on with the old spec and these are the new errors.
    pub diagnostics: Vec<Diagnostic>,
    /// The commands of the files that can be debugged, for `Command::Run`.
    pub commands: Vec<Span>,
    pub names: Names,
    pub notation: Option<Notation>,
}

impl StateGraph {
    /// As in `solutions: 61 (20 shown)`.
    pub fn solution_summary(&self) -> String {
        let shown = self.solution_count - self.omitted_solutions;
        let part = if self.omitted_solutions > 0 { format!(" ({shown} shown)") } else { String::new() };
        format!("solutions: {}{part}", self.solution_count)
    }
}

impl SpecInfo {
    /// Lines of text in the spec's syntax without their comments, which would swallow the lines joined to them.
    pub fn joined(&self, text: &str) -> String {
        let lines = text.replace('\r', "\n");
        match self.notation {
            _ if !lines.trim_end().contains('\n') => lines,
            Some(Notation::Mixfix) => crate::syntax::without_comments(&lines),
            Some(Notation::Parenthesised) => {
                let is_quoted = |line: &str, at: usize| line[..at].matches('|').count() % 2 == 1;
                let end =
                    |line: &str| line.match_indices(';').map(|(at, _)| at).find(|&at| !is_quoted(line, at));
                lines
                    .lines()
                    .map(|line| &line[..end(line).unwrap_or(line.len())])
                    .collect::<Vec<_>>()
                    .join(" ")
            }
            _ => lines,
        }
    }
}

/// How the run stands at the current event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// There is no goal yet.
    #[default]
    Idle,
    Paused,
    /// Paused by the breakpoint of this number.
    Breakpoint(usize),
    Interrupted,
    Done,
    /// Done, and a defined operator is left in the result.
    Stuck,
    /// The goal's own bound is reached.
    Bounded,
    Loop,
    Limit,
}

impl Status {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Idle => "no goal",
            Self::Paused => "paused",
            Self::Breakpoint(_) => "breakpoint",
            Self::Interrupted => "interrupted",
            Self::Done => "done",
            Self::Stuck => "stuck",
            Self::Bounded => "bounded",
            Self::Loop => "loop",
            Self::Limit => "limit",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Timeline {
    /// The current event. 0 is before the first.
    pub now: u64,
    /// How many events are known.
    pub known: u64,
    /// Whether the run ends there.
    pub ended: bool,
    /// The event of the selected row.
    pub cursor: u64,
    /// Up to the current event.
    pub rewrites: u64,
    /// Events at which a breakpoint has stopped the run.
    pub stops: Vec<u64>,
    /// The first turn of a loop.
    pub turn: Option<(u64, u64)>,
}

/// A row of the outline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RowId {
    /// The event that opens the node, or is the leaf. The root is 0.
    pub event: u64,
    /// 0 for the node itself. From 1, the goals that an open node has not begun.
    pub goal: u32,
}

impl RowId {
    pub fn node(event: u64) -> Self {
        Self { event, goal: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// Where a loop comes round.
    Loop,
}

impl Mark {
    pub fn sign(self) -> Text {
        match self {
            Self::Proved => Text::new(Role::Success, "✓"),
            Self::Failed => Text::new(Role::Failure, "✗"),
            Self::Stuck => Text::new(Role::Warning, "!"),
            Self::Open => Text::new(Role::Accent, "○"),
            Self::Pending => Text::new(Role::Faint, "·"),
            Self::Spent => Text::new(Role::Faint, "∅"),
            Self::Loop => Text::new(Role::Failure, "↺"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Leaf,
    Collapsed,
    Expanded,
}

/// `text` and `note` leave room for two cells for each level of `indent`, and [`Row::MARGIN`] more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub id: RowId,
    /// The root has depth 0.
    pub depth: usize,
    /// How many of the levels in the window lie above it, capped to fit.
    pub indent: usize,
    pub fold: Fold,
    pub mark: Mark,
    pub text: Text,
    /// For the right edge: the rule, or a word such as `stuck`.
    pub note: Text,
    pub selected: bool,
    /// Whether the latest event belongs to it.
    pub current: bool,
    pub library: bool,
    /// Whether its statement has a breakpoint that is on.
    pub breakpoint: bool,
}

impl Row {
    /// For the cursor, the fold, the mark and the space before the note.
    pub const MARGIN: usize = 8;
}

#[derive(Clone, Debug)]
pub struct BreakpointRow {
    pub number: usize,
    pub enabled: bool,
    /// As it would be typed after `break`.
    pub text: String,
    /// The statements it is on.
    pub spans: Vec<Span>,
    /// How often it has stopped this run.
    pub stops: u64,
    /// Why it cannot stop anything in this module.
    pub problem: Option<String>,
}

/// The states of the search or the rewrite condition around the cursor, up to the current event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StateGraph {
    pub title: Text,
    /// In the order found.
    pub states: Vec<StateNode>,
    pub edges: Vec<StateEdge>,
    /// For each solution, the numbers of the states from the start to it.
    pub solutions: Vec<Vec<usize>>,
    /// How many solutions there are, of which one state may be several, and how many of them are not in the graph.
    pub solution_count: usize,
    pub omitted_solutions: usize,
    /// The number of the state at the cursor.
    pub selected: Option<usize>,
    /// How many states are left out of a large graph. Those on the path to a solution never are.
    pub omitted: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateNode {
    pub number: usize,
    pub text: Text,
    pub solution: bool,
    /// It is known to have no successor.
    pub terminal: bool,
}

/// A step between two states, by their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateEdge {
    pub from: usize,
    pub to: usize,
    pub rule: String,
    /// Whether this step first reached `to`.
    pub first: bool,
}

/// Counts from the start of the run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The most tried first.
    pub rows: Vec<ProfileRow>,
    /// The event up to which it has counted. It catches up with the current one.
    pub counted: u64,
}

#[derive(Clone, Debug)]
pub struct ProfileRow {
    /// A statement or a built-in operator.
    pub name: String,
    pub span: Option<Span>,
    pub library: bool,
    pub counts: Counts,
    /// Each fragment as written.
    pub fragments: Vec<(String, Counts)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub tries: u64,
    /// Applications of a statement, or solutions of a fragment.
    pub successes: u64,
    pub failures: u64,
}

/// What a command says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    /// One line for the status bar. It may be empty.
    pub message: Text,
    /// Whether the command was refused.
    pub failed: bool,
    /// The view that holds the rest of the answer.
    pub view: Option<super::View>,
}

impl Reply {
    pub(super) fn say(message: Text) -> Self {
        Self { message, ..Self::default() }
    }

    pub(super) fn refuse(words: impl AsRef<str>) -> Self {
        Self { message: Text::plain(words), failed: true, view: None }
    }
}

/// How far a long command has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub event: u64,
    pub rewrites: u64,
    /// Whether it goes over known events again.
    pub replaying: bool,
}
