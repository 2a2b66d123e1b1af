//! The last line of the limits: a thread that ends the process where some work does not look at its budget.
//!
//! Loading, and single operations of other crates, have no loop of ours to do so.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use super::Status;
use crate::report::run::limit_name;
use crate::theory::{Budget, Exhausted, resident};

const TICK: Duration = Duration::from_millis(5);
/// How long a command may take to stop by itself, at the least.
const GRACE: Duration = Duration::from_secs(1);
/// For the program's own data, beside a quarter of the limit.
const SPARE_BYTES: usize = 24 << 20;

static WATCHED: Mutex<Option<Watched>> = Mutex::new(None);
/// A reader of the output may keep the process waiting, which is no work.
static WRITING: AtomicBool = AtomicBool::new(false);

struct Watched {
    budget: Budget,
    deadline: Option<Instant>,
    interrupted: Option<Instant>,
    most_bytes: usize,
    /// The `command` of a result in JSON, if that is the format.
    command: Option<String>,
}

/// Holds the process to `budget`, beyond the memory that it has now.
pub fn watch(budget: Budget, command: Option<String>) {
    static STARTED: Once = Once::new();
    let late = |deadline: Instant| {
        deadline.checked_add(GRACE.max(deadline.saturating_duration_since(Instant::now()) / 7))
    };
    let most_bytes =
        (budget.max_memory / 4).saturating_add(budget.max_memory).saturating_add(resident() + SPARE_BYTES);
    set(Some(Watched {
        deadline: budget.deadline.and_then(late),
        interrupted: None,
        most_bytes,
        budget,
        command,
    }));
    // Without the thread, the limits still hold wherever they are looked at.
    STARTED.call_once(|| {
        drop(std::thread::Builder::new().name("watchdog".into()).stack_size(256 << 10).spawn(patrol))
    });
}

/// For the screen, which must put the terminal right before it ends.
pub fn release() {
    set(None);
}

/// Runs a write to standard output, whose time does not count.
pub fn writing<T>(write: impl FnOnce() -> T) -> T {
    WRITING.store(true, Relaxed);
    let result = write();
    WRITING.store(false, Relaxed);
    result
}

fn set(watched: Option<Watched>) {
    *WATCHED.lock().unwrap_or_else(PoisonError::into_inner) = watched;
}

fn patrol() {
    loop {
        let before = Instant::now();
        std::thread::sleep(TICK);
        if let Some(watched) = &mut *WATCHED.lock().unwrap_or_else(PoisonError::into_inner) {
            if WRITING.load(Relaxed) {
                watched.deadline = watched.deadline.map(|deadline| deadline + before.elapsed());
            } else if let Some(limit) = watched.passed() {
                watched.end(limit);
            }
        }
    }
}

impl Watched {
    fn passed(&mut self) -> Option<Exhausted> {
        let now = Instant::now();
        if self.budget.interrupt.load(Relaxed) && now > *self.interrupted.get_or_insert(now) + GRACE {
            Some(Exhausted::Interrupted)
        } else if self.deadline.is_some_and(|deadline| now > deadline) {
            Some(Exhausted::Time)
        } else {
            (resident() > self.most_bytes).then_some(Exhausted::Memory)
        }
    }

    fn end(&self, limit: Exhausted) -> ! {
        let mut out = std::io::stdout().lock();
        let _ = match &self.command {
            Some(command) => {
                writeln!(
                    out,
                    "{}",
                    serde_json::json!({"command": command, "status": "limit", "limit": limit_name(limit)})
                )
            }
            None => writeln!(out, "stopped: {limit}"),
        };
        let _ = writeln!(std::io::stderr(), "error: {limit} before the command had ended");
        std::process::exit(Status::Stopped.code().into())
    }
}
