//! All that a client shows at one time.

use std::sync::Arc;

use super::{
    Answer, Bindings, Breakpoint, Comparison, Inference, Lasso, Layers, LoopReport, Offer, PathTree, Profile,
    Refusal, Row, SpecInfo, StateGraph, TermView, WatchTable,
};
use crate::syntax::Module;
use crate::theory::{Goal, Span};

/// The parts of a snapshot that a client shows. Nothing is derived for the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wanted {
    /// How many rows around the cursor.
    pub outline: Option<usize>,
    pub inference: bool,
    pub layers: bool,
    pub term: bool,
    pub bindings: bool,
    pub why: bool,
    pub looping: bool,
    pub states: bool,
    pub profile: bool,
    pub diff: bool,
    pub watches: bool,
    pub choices: bool,
    pub paths: bool,
}

/// All but the timeline follows the cursor of the outline. Each part names the theory of its terms.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub spec: Arc<SpecInfo>,
    /// The module of the goal, or the one in which new terms are read.
    pub module: Option<Module>,
    pub goal: Option<Goal>,
    pub status: Status,
    pub timeline: Timeline,
    pub outline: Vec<Row>,
    pub inference: Option<Inference>,
    pub layers: Option<Layers>,
    pub term: Option<TermView>,
    /// The statement of the selected row.
    pub statement: Option<Span>,
    /// Its fragment, if the row is in one.
    pub fragment: Option<Span>,
    pub bindings: Option<Bindings>,
    pub why: Option<Answer>,
    /// The proved loop or the suspected growth.
    pub looping: Option<LoopReport>,
    pub states: Option<StateGraph>,
    pub profile: Option<Profile>,
    pub diff: Option<Comparison>,
    pub watches: Option<WatchTable>,
    pub choices: Option<Offer>,
    pub paths: Option<PathTree>,
    pub lasso: Option<Arc<Lasso>>,
    pub breakpoints: Vec<BreakpointRow>,
    /// Whether steps enter library code.
    pub library: bool,
    pub hidden: Vec<String>,
    pub quoted: bool,
    /// Inside a descent function, the modules of the runs above, from the outermost.
    pub levels: Vec<String>,
    /// Some parts are still being derived, and a fuller snapshot follows.
    pub partial: bool,
}

/// How the run stands at the current event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Fold {
    Leaf,
    Collapsed,
    Expanded,
}

#[derive(Clone, Debug)]
pub struct BreakpointRow {
    pub number: usize,
    pub breakpoint: Breakpoint,
    /// The statements it is on.
    pub spans: Vec<Span>,
    /// How often it has stopped this run.
    pub stops: u64,
    /// Why it cannot stop anything in this module.
    pub problem: Option<Refusal>,
}
