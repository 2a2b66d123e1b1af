//! A debugger on a thread of its own, so that the screen never waits for it.

use super::{Command, Progress, Reply, Setup, Snapshot, Window};

/// What the worker tells, in order.
pub enum Update {
    /// About ten times a second while a command runs.
    Progress(Progress),
    /// One for the start, then one for each command sent. A snapshot follows, once no command is waiting.
    Reply(Reply),
    Snapshot(Box<Snapshot>),
}

/// Dropping it interrupts the worker and ends it.
pub struct Session;

impl Session {
    /// `tell` is called on the worker's thread.
    pub fn start(_setup: Setup, _window: Window, _tell: impl Fn(Update) + Send + Sync + 'static) -> Self {
        todo!()
    }

    pub fn send(&self, _command: Command) {
        todo!()
    }

    /// Asks for snapshots of other panes or sizes from now on.
    pub fn show(&self, _window: Window) {
        todo!()
    }

    /// Stops the running command and drops those that wait. Each still gets its reply.
    pub fn interrupt(&self) {
        todo!()
    }
}
