//! What every command starts from: the flags, the files they name, the limits and the output.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;

use super::flags::Flags;
use super::output::Output;
use crate::report::run::{Summary, identify, limit_name};
use crate::syntax::{self, Command, Diagnostic, Module, Severity, Spec};
use crate::theory::{Budget, Ceiling, Exhausted};

/// How a command ends. Of two statuses, the greater is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    /// A loop or a limit.
    Stopped,
    /// `verify` found a fault, a test failed, or two versions differ.
    Rejected,
    BadInput,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Rejected => 1,
            Self::BadInput => 2,
            Self::Stopped => 3,
        }
    }
}

/// What a command returns. An error is printed, and the status is then [`Status::BadInput`].
pub type Outcome = Result<Status, Diagnostic>;

/// An error that has no place in a source.
pub fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Error, message)
}

pub struct App {
    pub flags: Flags,
    pub out: Output,
    /// The command of a file that results are now about, with its number.
    pub command: Option<(Command, Option<usize>)>,
    started: Instant,
    /// Whether an error has been printed.
    failed: bool,
}

impl App {
    /// More diagnostics of one load than this are counted and not shown.
    const MOST_DIAGNOSTICS: usize = 200;

    pub fn new(flags: Flags) -> Self {
        let out = Output::new(flags.color.unwrap_or_default());
        Self { flags, out, command: None, started: Instant::now(), failed: false }
    }

    /// The limits of the flags. The time counts from the start of the process. From the first call on, Ctrl-C
    /// sets the interrupt flag, and a second Ctrl-C ends the process.
    pub fn budget(&self) -> Budget {
        static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
        let interrupt = INTERRUPT.get_or_init(|| {
            let flag = Arc::default();
            // Without the handlers Ctrl-C still ends the process, so a failure needs no report.
            let _ = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&flag));
            let _ = signal_hook::flag::register(SIGINT, Arc::clone(&flag));
            flag
        });
        let max_memory = self.flags.max_memory.unwrap_or(Budget::default().max_memory);
        Budget {
            deadline: self.flags.timeout.and_then(|time| self.started.checked_add(time)),
            max_steps: self.flags.max_steps,
            max_memory,
            ceiling: Some(Ceiling::at(max_memory)),
            interrupt: Arc::clone(interrupt),
            work_end: None,
        }
    }

    /// For writing out what there is after a limit has ended the work.
    pub fn last_budget(&self) -> Budget {
        const LEAST: Duration = Duration::from_millis(600);
        let budget = self.budget();
        let more = self.flags.timeout.map(|time| LEAST.max(time / 10));
        Budget {
            deadline: budget.deadline.zip(more).and_then(|(deadline, more)| deadline.checked_add(more)),
            ceiling: Some(Ceiling::at(budget.max_memory.saturating_add(budget.max_memory / 5))),
            interrupt: Arc::default(),
            work_end: None,
            ..budget
        }
    }

    /// Reports a limit that left no result, and gives the status.
    pub fn stopped(&mut self, command: &str, limit: Exhausted, before: &str) -> Status {
        let json = || serde_json::json!({"command": command, "status": "limit", "limit": limit_name(limit)});
        self.show(json, String::new);
        self.out.diagnostic(&error(format!("{limit} before {before}")));
        Status::Stopped
    }

    /// The files of `--load`, then `files`.
    pub fn paths(&self, files: &[PathBuf]) -> Vec<PathBuf> {
        [&self.flags.load, files].concat()
    }

    /// Reads [`paths`](Self::paths) and prints the diagnostics. After an error the command may go on with what
    /// could be read, and the exit status will be 2.
    pub fn load(&mut self, files: &[PathBuf]) -> Spec {
        let spec = syntax::load(&self.paths(files));
        self.tell_of(&spec);
        spec
    }

    pub fn tell_of(&mut self, spec: &Spec) {
        let (shown, rest) = spec.diagnostics.split_at(spec.diagnostics.len().min(Self::MOST_DIAGNOSTICS));
        shown.iter().for_each(|diagnostic| self.report(diagnostic));
        if let Some(worst) = rest.iter().map(|diagnostic| diagnostic.severity).max() {
            self.report(&Diagnostic::new(worst, format!("{} more messages are not shown", rest.len())));
        }
    }

    /// Loads `file`, and gives the module of `--module` or else the last one.
    pub fn module(&mut self, file: &Path) -> Result<Module, Diagnostic> {
        let spec = self.load(&[file.to_owned()]);
        if spec.sources.is_empty() {
            self.exit(Status::BadInput);
        }
        spec.module(self.flags.module.as_deref())
    }

    /// Prints a diagnostic. An error makes the exit status 2.
    pub fn report(&mut self, diagnostic: &Diagnostic) {
        self.failed |= diagnostic.severity == Severity::Error;
        self.out.diagnostic(diagnostic);
    }

    /// Prints a result as JSON or as text, as the flags ask.
    pub fn show(&mut self, json: impl FnOnce() -> serde_json::Value, text: impl FnOnce() -> String) {
        match &self.command {
            _ if !self.flags.json => self.out.text(text()),
            Some((command, number)) => self.out.json(&identify(json(), command, *number)),
            None => self.out.json(&json()),
        }
    }

    /// Explains a loop or a limit, and gives the status of the run.
    pub fn ended(&mut self, ending: &Summary) -> Status {
        let Some(diagnostic) = ending.diagnostic() else { return Status::Done };
        self.out.diagnostic(&diagnostic);
        if ending.status() == "unsupported" { Status::BadInput } else { Status::Stopped }
    }

    /// Ends the process at once, which spares the time to free large results.
    pub fn exit(&mut self, status: Status) -> ! {
        self.out.flush();
        std::process::exit(if self.failed { Status::BadInput } else { status }.code().into())
    }
}
