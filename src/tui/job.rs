//! Work that a view does off the drawing thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::Duration;

use crate::theory::Budget;

/// What every job starts from.
#[derive(Clone)]
pub struct Jobs {
    /// Without its time, which counts from the start of each job.
    pub budget: Budget,
    pub timeout: Option<Duration>,
    /// Asks for a new frame.
    pub wake: Arc<dyn Fn() + Send + Sync>,
}

impl Jobs {
    /// The limits of a computation that starts now, with an interrupt flag of its own.
    pub fn budget(&self) -> Budget {
        let time = self.timeout.unwrap_or(Duration::MAX);
        Budget { interrupt: Arc::default(), ..self.budget.afresh().within(time) }
    }

    /// Runs `work` on a thread of its own. It hands over each result as it has it.
    pub fn start<T: Send + 'static>(&self, work: impl FnOnce(Budget, &dyn Fn(T)) + Send + 'static) -> Job<T> {
        let (sender, results) = mpsc::channel();
        let (budget, wake) = (self.budget(), Arc::clone(&self.wake));
        let interrupt = Arc::clone(&budget.interrupt);
        let run = move || {
            work(budget, &|result| _ = sender.send(result));
            drop(sender);
            wake();
        };
        let thread = std::thread::Builder::new().name("job".into()).stack_size(8 << 20);
        thread.spawn(run).expect("the system lets a thread start");
        Job { results: Some(results), interrupt }
    }
}

/// Dropping it interrupts the work. The default one has ended.
pub struct Job<T> {
    results: Option<Receiver<T>>,
    interrupt: Arc<AtomicBool>,
}

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self { results: None, interrupt: Arc::default() }
    }
}

impl<T> Job<T> {
    /// The next result, if one has arrived.
    pub fn poll(&mut self) -> Option<T> {
        let result = self.results.as_ref()?.try_recv();
        if matches!(result, Err(TryRecvError::Disconnected)) {
            self.results = None;
        }
        result.ok()
    }

    /// Whether there may be more results.
    pub fn is_running(&self) -> bool {
        self.results.is_some()
    }

    pub fn interrupt(&self) {
        self.interrupt.store(true, Relaxed);
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.interrupt();
    }
}
