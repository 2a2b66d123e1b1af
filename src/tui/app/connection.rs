//! The screen's end of a debugger session: what has been asked, and what is still owed.

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::Message;
use crate::debug::{Command, Progress, Session, Setup, Update, Wanted};
use crate::report::debugger::Window;

/// A command that ends sooner than this is never shown as running.
const NOTICEABLE: Duration = Duration::from_millis(150);

#[derive(Default)]
pub struct Connection {
    session: Option<Session>,
    /// Tells this session's updates from those of an earlier one.
    number: u64,
    pub window: Window,
    unanswered: usize,
    /// Since when a snapshot has been owed.
    waiting: Option<Instant>,
    pub progress: Option<Progress>,
}

impl Connection {
    pub fn open(&mut self, setup: Setup, sender: Sender<Message>) {
        let number = self.number + 1;
        let tell = move |update| _ = sender.send(Message::Debugger(number, update));
        let session = Some(Session::start(setup, Wanted::default(), tell));
        *self = Self { session, number, unanswered: 1, waiting: Some(Instant::now()), ..Self::default() };
    }

    pub fn is_open(&self) -> bool {
        self.session.is_some()
    }

    pub fn send(&mut self, command: Command) {
        if let Some(session) = &self.session {
            session.send(command);
            self.unanswered += 1;
            self.waiting.get_or_insert_with(Instant::now);
        }
    }

    /// Asks for these panes, unless they are the ones it has.
    pub fn show(&mut self, window: &Window) {
        if let Some(session) = self.session.as_ref().filter(|_| self.window != *window) {
            self.window = window.clone();
            session.show(window.wanted());
            self.waiting.get_or_insert_with(Instant::now);
        }
    }

    pub fn interrupt(&self) {
        self.session.iter().for_each(Session::interrupt);
    }

    /// Gives the update back unless it is out of date.
    pub fn receive(&mut self, session: u64, update: Update) -> Option<Update> {
        match &update {
            _ if session != self.number => return None,
            Update::Progress(progress) => self.progress = Some(*progress),
            Update::Reply(_) => (self.unanswered, self.progress) = (self.unanswered.saturating_sub(1), None),
            Update::Snapshot(_) => self.waiting = (self.unanswered > 0).then(Instant::now),
        }
        Some(update)
    }

    pub fn behind_since(&self) -> Option<Instant> {
        self.waiting
    }

    /// For how long a command has been running, once that is worth showing.
    pub fn running(&self) -> Option<Duration> {
        Some(self.waiting?.elapsed()).filter(|time| *time > NOTICEABLE && self.unanswered > 0)
    }
}
