//! One look at a term that tells, of many left sides, those that may match it.
//!
//! It is a tree of the places that the left sides ask about. Each place is found once, and takes some of them out.

use crate::engine::store::{Store, Symbol, Value};
use crate::term::SortId;

/// A bit for each left side.
pub type Candidates = u64;

/// The way from one subterm to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Argument(u16),
    /// The element at this index of a list of this symbol.
    Element(Symbol, u16),
    /// The element of a multiset of the first symbol that the second heads. Of several, nothing more is asked.
    Member(Symbol, Symbol),
}

#[derive(Clone, Debug, Default)]
pub struct Spot {
    /// Those that ask about it, and those of them that take any term here.
    pub asking: Candidates,
    pub tolerant: Candidates,
    /// Sorted by [`Value::case`].
    pub cases: Vec<(u64, Candidates, Below)>,
    pub sorts: Vec<(SortId, Candidates)>,
    /// Whatever its symbol.
    pub below: Below,
}

pub type Below = Vec<(Way, Spot)>;

#[derive(Clone, Debug, Default)]
pub struct Sieve {
    pub all: Candidates,
    /// For each of the subjects.
    pub tops: Vec<Spot>,
}

impl Sieve {
    /// How many left sides it can have. Their bits fit a small integer.
    pub const WIDTH: usize = 48;

    /// Unless it is `THOROUGH`, it does not look far to rule out the last one.
    #[inline]
    pub fn sift<const THOROUGH: bool>(&self, store: &Store, subjects: &[Value]) -> Candidates {
        self.tops
            .iter()
            .zip(subjects)
            .fold(self.all, |left, (spot, &subject)| spot.sift::<THOROUGH>(store, subject, left))
    }
}

impl Spot {
    #[inline(always)]
    fn sift<const THOROUGH: bool>(&self, store: &Store, value: Value, mut left: Candidates) -> Candidates {
        let case = match self.cases.len() {
            0..8 => self.cases.iter().find(|it| it.0 == value.case()),
            _ => self.cases.binary_search_by_key(&value.case(), |it| it.0).ok().map(|at| &self.cases[at]),
        };
        let mut kept = !self.asking | self.tolerant | case.map_or(0, |it| it.1);
        for &(sort, asking) in &self.sorts {
            kept |= if store.shapes.leq(value.sort(), sort) { asking } else { 0 };
        }
        left &= kept;
        if let Some((.., below)) = case.filter(|it| !it.2.is_empty()) {
            left = sift_below::<THOROUGH>(below, store, value, left);
        }
        if self.below.is_empty() { left } else { sift_below::<THOROUGH>(&self.below, store, value, left) }
    }
}

fn sift_below<const THOROUGH: bool>(
    below: &Below,
    store: &Store,
    parent: Value,
    mut left: Candidates,
) -> Candidates {
    for (way, spot) in below {
        let is_large = || matches!(*way, Way::Member(symbol, _) if store.branches(symbol, parent).is_some());
        if spot.asking & left == 0 || !THOROUGH && left.is_power_of_two() && !is_large() {
            continue;
        }
        let element = |symbol: Symbol, at: usize| {
            (at < store.tree_len(symbol, parent)).then(|| store.element(symbol, parent, at))
        };
        let value = match *way {
            Way::Argument(index) => Some(store.word(parent, index.into())),
            Way::Element(symbol, index) => element(symbol, index.into()),
            Way::Member(symbol, head) => {
                let at = store.seek(symbol, parent, head, None);
                if element(symbol, at + 1).is_some_and(|it| it.has(head)) {
                    continue;
                }
                element(symbol, at)
            }
        };
        left = match value {
            Some(value) => spot.sift::<THOROUGH>(store, value, left),
            None => left & !spot.asking,
        };
    }
    left
}
