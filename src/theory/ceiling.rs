//! A limit on the memory of the whole process, as the system measures it.
//!
//! The resident size covers what no estimate does, such as stacks and the allocator's own waste, and costs an
//! allocation nothing. Only Linux is asked for it; elsewhere the estimates of each computation stand alone.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// For the program's own data and the standard library, which a small limit should not have to pay for.
const OWN_BYTES: usize = 16 << 20;

/// How long a measurement is trusted. A process cannot touch more than a few megabytes in this time.
const TRUSTED: Duration = Duration::from_millis(4);

/// Whether a computation has run out of memory since a ceiling was last raised.
static OVERFLOWED: AtomicBool = AtomicBool::new(false);

/// The resident size that a command may reach. Once reached it stays reached for all clones, like a deadline, so
/// that work which was cut short is not taken for complete when its memory has been freed.
#[derive(Clone, Debug)]
pub struct Ceiling {
    bytes: usize,
    reached: Arc<AtomicBool>,
}

impl Ceiling {
    /// For a process that runs one command at a time, and keeps little between them.
    pub fn at(bytes: usize) -> Self {
        Self { bytes: bytes.saturating_add(OWN_BYTES), reached: Arc::default() }
    }

    /// Allows `bytes` more than the process holds now.
    pub fn above_now(bytes: usize) -> Self {
        if OVERFLOWED.swap(false, Relaxed) {
            release_free_pages();
        }
        Self::at(resident().saturating_add(bytes))
    }

    /// Whether the process is below the ceiling, and would be with `more` bytes.
    pub fn admits(&self, more: usize, now: Instant) -> bool {
        thread_local!(static LATEST: Cell<Option<(Instant, usize)>> = const { Cell::new(None) });
        if self.reached.load(Relaxed) {
            return false;
        }
        let measure = || {
            let held = resident();
            LATEST.set(Some((now + TRUSTED, held)));
            held
        };
        let held = LATEST.get().filter(|&(until, _)| now < until).map_or_else(measure, |(_, held)| held);
        if held.saturating_add(more) <= self.bytes {
            return true;
        }
        release_free_pages();
        let held = measure();
        if held > self.bytes {
            self.reached.store(true, Relaxed);
            OVERFLOWED.store(true, Relaxed);
        }
        held.saturating_add(more) <= self.bytes
    }
}

/// The bytes of heap and stacks that are in memory, or 0 if the system does not say.
pub fn resident() -> usize {
    let read = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let (_, rest) = status.split_once("RssAnon:").or_else(|| status.split_once("VmRSS:"))?;
        rest.split_whitespace().next()?.parse::<usize>().ok()
    };
    read().map_or(0, |kibibytes| kibibytes << 10)
}

/// glibc keeps freed pages resident, so what one command has freed would count against the next.
fn release_free_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's declaration. The function takes the allocator's locks and touches only free
        // pages, so any thread may call it at any time with any argument.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_refused_request_is_forgotten_and_a_reached_ceiling_is_not() {
        let roomy = Ceiling::above_now(1 << 40);
        assert!(!roomy.admits(2 << 40, Instant::now()));
        assert!(roomy.admits(1 << 20, Instant::now()));

        let low = Ceiling { bytes: 1, reached: Arc::default() };
        assert!(!low.admits(0, Instant::now()));
        assert!(!Ceiling { bytes: usize::MAX, ..low }.admits(0, Instant::now()));
    }
}
