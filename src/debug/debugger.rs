//! The debugger: commands in, replies and snapshots out.

use std::path::PathBuf;

use super::{Command, Reply, Snapshot, Window};
use crate::syntax::Spec;
use crate::theory::Budget;

/// What to debug.
pub struct Setup {
    /// Reads the files. It is called at the start and for each reload.
    pub load: Box<dyn FnMut() -> Spec + Send>,
    /// By default the last one.
    pub module: Option<String>,
    /// The term to start with. It is rewritten if the module has rules, and reduced if not.
    pub term: Option<String>,
    pub budget: Budget,
    /// The directory in which breakpoints are kept between runs.
    pub store: Option<PathBuf>,
}

pub struct Debugger {
    setup: Setup,
}

impl Debugger {
    /// Loads the spec and starts the term. The reply tells what went wrong, if anything did.
    pub fn new(setup: Setup) -> (Self, Reply) {
        (Self { setup }, Reply::default())
    }

    pub fn execute(&mut self, _command: &Command) -> Reply {
        todo!()
    }

    /// Takes as long as it needs, so the snapshot is partial only after an interrupt.
    pub fn snapshot(&mut self, _window: &Window) -> Snapshot {
        todo!()
    }
}
