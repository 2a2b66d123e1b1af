//! What a few events do to the list of open nodes, so that it can be done later and at once.

use crate::engine::{Event, Open};

/// Bit `n` of the low bits stands for a node that was opened `n` events ago and is still open. The high bits count
/// the older nodes that were closed. A node that opens and closes within these events leaves no mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nesting(u16);

const OPENED_BITS: u32 = 13;

impl Nesting {
    pub const NONE: Self = Self(0);
    pub const MOST_CLOSED: usize = (1 << (u16::BITS - OPENED_BITS)) - 1;

    fn opened(self) -> u16 {
        self.0 & ((1 << OPENED_BITS) - 1)
    }

    fn closed(self) -> u16 {
        self.0 >> OPENED_BITS
    }

    /// With one more event, if that fits.
    pub fn then(self, event: Event) -> Option<Self> {
        let (mut opened, mut closed) = (self.opened() << 1, self.closed());
        if event.opens() {
            opened |= 1;
        } else if event.closes() && opened != 0 {
            opened &= opened - 1;
        } else if event.closes() {
            closed += 1;
        }
        (opened >> OPENED_BITS == 0 && usize::from(closed) <= Self::MOST_CLOSED)
            .then_some(Self(closed << OPENED_BITS | opened))
    }

    /// `clock` is the number of the last of the events.
    #[inline(always)]
    pub fn apply(self, open: &mut Vec<Open>, clock: u64) {
        open.truncate(open.len() - usize::from(self.closed()));
        let mut opened = self.opened();
        while let Some(age) = opened.checked_ilog2() {
            open.push(clock - u64::from(age));
            opened ^= 1 << age;
        }
    }
}
