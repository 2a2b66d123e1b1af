//! The work of instructions whose cost grows with their terms, so that the limits are looked at in step with it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// In nodes or words. This many take about a millisecond.
const BETWEEN_CHECKS: usize = 1 << 18;

/// Only its own machine counts. It is atomic so that comparing needs no `&mut`, and plain loads and stores do.
#[derive(Default)]
pub struct Effort(AtomicUsize);

impl Effort {
    #[inline(always)]
    pub fn add(&self, work: usize) {
        self.0.store(self.0.load(Relaxed).wrapping_add(work), Relaxed);
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.0.load(Relaxed) > BETWEEN_CHECKS
    }

    /// Whether a look at the limits is due. If so, the count starts again.
    pub fn take(&mut self) -> bool {
        self.is_due() && std::mem::take(self.0.get_mut()) > 0
    }
}

impl Clone for Effort {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}
