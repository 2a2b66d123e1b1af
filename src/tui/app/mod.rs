//! The state of the screen: messages in, frames out. It needs no terminal.

mod bars;
mod connection;
mod effects;
mod events;
mod history;
mod layout;
mod prompt;

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use ratatui::layout::{Position, Rect};

use self::connection::Connection;
use self::prompt::Prompt;
use super::Settings;
use super::job::Jobs;
use super::views::{self, Context, Page, View};
use super::watch::FileWatch;
use super::widgets::Link;
use crate::debug::{Command, Notice, Reply, Setup, Snapshot, Update};
use crate::report::debugger::{Panes, message};
use crate::report::{Role, Text};
use crate::syntax::{Parsed, Severity};
use crate::theory::Budget;

pub enum Message {
    Terminal(crossterm::event::Event),
    /// From the debugger session of this number.
    Debugger(u64, Update),
    /// A file of the spec has been saved.
    Saved,
    /// A job has ended.
    Wake,
    Exit(Exit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Quit,
    Suspend,
    /// To run [`App::editor`].
    Edit,
}

/// Where the user is.
struct Place {
    page: &'static Page,
    focus: &'static str,
    /// Whether an answer has taken the focus. The next step gives it back to the main view.
    borrowed: bool,
    maximised: bool,
    /// The pages that `leave` returns to, the latest last.
    trail: Vec<&'static Page>,
}

/// What the mouse can reach in the latest frame.
#[derive(Default)]
struct Targets {
    panes: Vec<(&'static str, Rect)>,
    links: Vec<Link>,
    /// Where the button was last seen held down.
    grip: Option<Position>,
}

pub struct App {
    settings: Settings,
    cx: Context,
    views: Vec<(&'static str, Box<dyn View>)>,
    place: Place,
    targets: Targets,
    prompt: Prompt,
    /// The line of the status row.
    status: Text,
    /// Whether a guided question is open, so that the key bar has its answers.
    is_asking: bool,
    debugger: Connection,
    watch: Option<FileWatch>,
    sender: Sender<Message>,
    pub exit: Option<Exit>,
    /// What the terminal is asked to run, and to put on the clipboard.
    pub editor: Option<std::process::Command>,
    pub clipboard: Option<String>,
}

impl App {
    /// With no `setup` it offers the samples. What is left of the budget's time is allowed for each command.
    pub fn new(
        setup: Option<Setup>,
        mut budget: Budget,
        settings: Settings,
        sender: Sender<Message>,
    ) -> Self {
        let timeout = budget.deadline.take().map(|end| end.saturating_duration_since(Instant::now()));
        let waker = sender.clone();
        let jobs = Jobs { budget, timeout, wake: Arc::new(move || _ = waker.send(Message::Wake)) };
        let page = Page::named(if setup.is_some() { "proof" } else { "samples" }).expect("both are pages");
        let (prompt, problem) = Prompt::new(&settings.directories);
        let problem = problem.or_else(|| {
            settings.keymap.refused.first().map(|it| format!("{}: {}", it.labels[0].0, it.message))
        });
        let mut app = Self {
            settings,
            cx: Context::new(jobs),
            views: views::create(),
            place: Place { page, focus: page.name, borrowed: false, maximised: false, trail: Vec::new() },
            targets: Targets::default(),
            prompt,
            status: Text::new(Role::Warning, problem.unwrap_or_default()),
            is_asking: false,
            debugger: Connection::default(),
            watch: None,
            sender,
            exit: None,
            editor: None,
            clipboard: None,
        };
        if let Some(setup) = setup {
            app.debugger.open(setup, app.sender.clone());
        }
        app
    }

    /// The view of a name, and what it works with.
    fn view(&mut self, name: &str) -> (&mut dyn View, &mut Context) {
        (find(&mut self.views, name), &mut self.cx)
    }

    /// Makes the debugger answer once more, so that the next snapshot is known to be of the present window.
    #[cfg(test)]
    pub fn ping(&mut self) {
        self.debugger.send(Command::Help(None));
    }

    /// Since when the debugger has owed a snapshot, if it does.
    pub fn behind_since(&self) -> Option<std::time::Instant> {
        self.debugger.behind_since()
    }

    /// Whether the screen will change without the user.
    pub fn is_busy(&mut self) -> bool {
        self.behind_since().is_some() || self.cx.snapshot.partial || self.view(self.place.page.name).0.busy()
    }

    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Terminal(event) => self.event(event),
            Message::Debugger(session, update) => match self.debugger.receive(session, update) {
                Some(Update::Reply(reply)) => self.reply(reply),
                Some(Update::Snapshot(snapshot)) => self.adopt(*snapshot),
                Some(Update::Progress(_)) | None => {}
            },
            Message::Saved => {
                self.debugger.interrupt();
                self.debugger.send(Command::Reload);
            }
            Message::Wake => {}
            Message::Exit(exit) => self.exit = Some(exit),
        }
        self.perform_requests();
    }

    /// The editor has ended. The spec is read again even where saving does not reload.
    pub fn edited(&mut self, outcome: Parsed<()>) {
        match outcome {
            Ok(()) => self.debugger.send(Command::Reload),
            Err(problem) => self.refuse(problem),
        }
    }

    fn reply(&mut self, reply: Reply) {
        if let (Some(theory), [Notice::Copy(term)]) = (&reply.theory, &reply.notices[..]) {
            match crate::console::copied(theory, term) {
                Ok(text) => self.clipboard = Some(text),
                Err(problem) => return self.refuse(problem),
            }
        }
        if let [Notice::Foreign(command)] = &reply.notices[..] {
            return views::narrowing_effect(command)
                .map(|it| self.perform(it))
                .unwrap_or_else(|problem| self.refuse(problem));
        }
        let mut message = message(&reply, self.settings.ascii);
        if reply.notices.iter().any(|notice| matches!(notice, Notice::Differs)) {
            message = self.settings.keymap.key("compare").say(" ").then(message);
        }
        self.is_asking = reply.notices.iter().any(|notice| matches!(notice, Notice::Question(_)))
            || self.is_asking
                && reply.notices.iter().all(|it| {
                    !matches!(it, Notice::Culprit(_) | Notice::Reloaded { .. } | Notice::Stands(_))
                });
        if reply.failed {
            self.refuse(message);
        } else if !message.is_empty() && (self.status.is_empty() || !self.cx.snapshot.spec.sources.is_empty())
        {
            // The first reply leaves a warning about the settings in sight.
            self.status = message;
        }
        if let Some(view) = reply.view {
            self.show_answer(view);
        }
    }

    fn refuse(&mut self, words: impl ToString) {
        self.status = Text::new(Role::Failure, "✗ ").with(Role::Failure, words.to_string());
    }

    fn adopt(&mut self, snapshot: Snapshot) {
        self.cx.panes = Panes::of(&snapshot, &self.debugger.window);
        let old = std::mem::replace(&mut self.cx.snapshot, snapshot).spec;
        let new = Arc::clone(&self.cx.snapshot.spec);
        if Arc::ptr_eq(&old, &new) {
            return;
        }
        let is_faulty = new.diagnostics.iter().any(|fault| fault.severity == Severity::Error);
        if is_faulty && old.sources.is_empty() {
            self.show("errors");
        } else if new.diagnostics.is_empty()
            && !old.diagnostics.is_empty()
            && self.place.page.name == "errors"
        {
            self.leave();
        }
        if self.settings.watch {
            let sender = self.sender.clone();
            let watch =
                self.watch.get_or_insert_with(|| FileWatch::new(move || _ = sender.send(Message::Saved)));
            watch.add(&new.sources, &new.missing);
        }
    }
}

fn find<'a>(views: &'a mut [(&'static str, Box<dyn View>)], name: &str) -> &'a mut dyn View {
    views.iter_mut().find(|view| view.0 == name).expect("each pane of a page is a view").1.as_mut()
}
