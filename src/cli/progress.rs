//! A line on a terminal's standard error that shows a long run to be alive.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};

use crate::engine::{Machine, Stop};
use crate::theory::{Budget, Exhausted};

/// How long a machine runs between two looks at it.
const SLICE: Duration = Duration::from_millis(250);

/// It shows nothing in the first second, or where standard error is no terminal, and is wiped when dropped.
pub struct Progress {
    started: Instant,
    line: Option<ProgressBar>,
}

impl Progress {
    pub fn start() -> Self {
        Self { started: Instant::now(), line: None }
    }

    pub fn show(&mut self, message: impl FnOnce() -> String) {
        let seconds = self.started.elapsed().as_secs();
        if seconds > 0 && io::stderr().is_terminal() {
            let style =
                || ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
            let line = self.line.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
            line.set_message(format!("{seconds} s  {}  (Ctrl-C stops)", message()));
            line.tick();
        }
    }

    /// Shows `message` while `work` runs on this thread.
    pub fn during<T>(message: &str, work: impl FnOnce() -> T) -> T {
        let (working, ended) = std::sync::mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut progress = Self::start();
                while ended.recv_timeout(SLICE) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                    progress.show(|| message.to_owned());
                }
            });
            let _working = working;
            work()
        })
    }

    /// Wipes the line, so that something else can be printed.
    pub fn clear(&mut self) {
        if let Some(line) = self.line.take() {
            line.finish_and_clear();
        }
    }

    /// Calls `run` with a budget of one slice of time. There is no stop if the run should go on.
    pub fn slice(
        &mut self,
        machine: &mut Machine,
        budget: &Budget,
        run: impl FnOnce(&mut Machine, &Budget) -> Stop,
    ) -> Option<Stop> {
        let stop = run(machine, &budget.within(SLICE));
        if stop != Stop::Limit(Exhausted::Time) || budget.check() == Err(Exhausted::Time) {
            self.clear();
            return Some(stop);
        }
        self.show(|| {
            let states = match machine.explored().max(machine.state_count()) {
                0 => String::new(),
                count => format!("  {} states", HumanCount(count as u64)),
            };
            format!(
                "{} rewrites{states}  {}",
                HumanCount(machine.rewrites()),
                HumanBytes(machine.memory() as u64)
            )
        });
        None
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
