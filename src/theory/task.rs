//! Work that cannot look at a budget, such as one product of huge numbers. It runs apart, and its caller can give up.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::{Budget, Exhausted};

/// Clones wait for the same result. Work that nobody waits for runs on to its end.
#[derive(Clone)]
pub struct Task<T>(Arc<(Mutex<Option<T>>, Condvar)>);

impl<T: Clone + Send + 'static> Task<T> {
    /// The system may have no memory for another thread.
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Result<Self, Exhausted> {
        let task = Self(Arc::default());
        let shared = Arc::clone(&task.0);
        let started = std::thread::Builder::new().name("task".into()).spawn(move || {
            let result = work();
            *shared.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            shared.1.notify_all();
        });
        started.map(|_| task).map_err(|_| Exhausted::Memory)
    }

    pub fn wait(&self, budget: &Budget) -> Result<T, Exhausted> {
        const PATIENCE: Duration = Duration::from_millis(5);
        let mut result = self.0.0.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Some(result) = &*result {
                return Ok(result.clone());
            }
            budget.check()?;
            result = self.0.1.wait_timeout(result, PATIENCE).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
