//! How to rebuild, from a frame, the terms that an event is about. None of this is touched while the machine runs.

use std::sync::Arc;

use super::{Part, Slot};
use crate::term::{OpId, SortId, Term, Var};

#[derive(Clone, Debug, Default)]
pub enum Source {
    #[default]
    Absent,
    Slot(Slot),
    /// Absent when it is empty.
    Extension(Part),
    /// The identity when it is empty.
    Part(Part),
    /// Under the site's scope.
    Instance(Term),
    /// Without the arguments that are absent.
    Application(OpId, Box<[Source]>),
}

pub type Scope = Arc<[(Var, Source)]>;

/// One level around the subterm being reduced.
#[derive(Debug)]
pub struct Hole {
    pub outer: Option<Arc<Hole>>,
    pub op: OpId,
    pub before: Vec<Source>,
    pub after: Vec<Source>,
}

/// What is outside the outermost hole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Within {
    /// Whatever is around the call of this frame.
    #[default]
    Caller,
    /// The same, but the frame is a node of the proof tree.
    Call,
    /// Nothing: it is this side of a fragment, or the goal.
    Side(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Around {
    pub hole: Option<Arc<Hole>>,
    pub within: Within,
}

#[derive(Clone, Debug)]
pub enum Place {
    Code(Around),
    /// An argument of the lazy value that the frame reduces.
    Argument,
    /// The position in a state at which the frame tries rules or puts a result back.
    Position,
    /// The state itself.
    State,
}

impl Default for Place {
    fn default() -> Self {
        Self::Code(Around::default())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Site {
    pub from: Source,
    pub to: Source,
    pub scope: Scope,
    pub extension: [Option<Part>; 2],
    pub sort: Option<SortId>,
    /// The search whose states the event numbers.
    pub search: Option<Slot>,
    pub place: Place,
}
