//! The instructions that match modulo axioms.

use super::Slot;
use crate::engine::store::Symbol;
use crate::term::SortId;

/// A position in a sequence: the number in a slot, plus an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    pub base: Slot,
    pub offset: i32,
}

impl Index {
    pub fn of(base: Slot) -> Self {
        Self { base, offset: 0 }
    }

    pub fn plus(self, offset: i32) -> Self {
        Self { offset: self.offset + offset, ..self }
    }
}

/// A multiset, and the slots that hold the indices of the elements that patterns have taken.
#[derive(Clone, Copy, Debug)]
pub struct Picks {
    pub symbol: Symbol,
    pub tree: Slot,
    pub first: Slot,
    pub taken: u16,
}

/// Some of the arguments of an associative operator. They are put together only when they are needed.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    Rest(Picks),
    Slice { symbol: Symbol, tree: Slot, from: Index, to: Index },
}

/// Which elements of a multiset a pattern could match.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Any,
    Head(Symbol),
    /// This symbol, with the value of the slot for its first argument.
    First(Symbol, Slot),
    /// The first symbol, with the first argument of some element of the second, as an object has that of a message.
    Shared(Symbol, Symbol),
}

/// The choice of a sub-multiset for a variable. The slots from `state` on hold the part, the rest, and three
/// values of the enumeration's own.
#[derive(Clone, Debug)]
pub struct Subset {
    pub from: Picks,
    pub state: Slot,
    /// The whole multiset, of which `from` may be a rest.
    pub subject: Slot,
    /// How often the variable occurs.
    pub multiplicity: usize,
    pub least: usize,
    pub most: usize,
    /// How many elements the other patterns need.
    pub leave: usize,
    pub order: Order,
    /// The sorts of the elements that the variable can hold, and that the other patterns can. `None` is any.
    pub fits: Option<Box<[SortId]>>,
    pub others: Option<Box<[SortId]>>,
    /// The variable's sort, if a subject of that sort may be taken whole at once.
    pub whole: Option<SortId>,
}

/// Each holds or fails. One that chooses gives its next choice each time it runs, after its start has run once.
#[derive(Clone, Debug)]
#[rustfmt::skip]
pub enum Matching {
    /// At least, or exactly, so many elements. The two slots from `bounds` on get zero and the length.
    Measure { symbol: Symbol, tree: Slot, bounds: Slot, least: usize, exact: bool },
    /// No element gives the identity, or else no term.
    Gather { to: Slot, part: Part, or_identity: bool },
    /// Unless it covers the subject, a match with extension covers two elements or more.
    Portion { symbol: Symbol, tree: Slot, outside: [Option<Part>; 2] },

    /// Takes an element equal to the one in the slot.
    Find { from: Picks, element: Slot },
    /// Takes the elements of a value, and leaves a new multiset.
    Subtract { from: Picks, part: Slot, to: Slot },
    /// Starts a `Pick`. The slots from `state` on hold the element, its leaf and the leaf's first index.
    Seek { from: Picks, key: Key, state: Slot },
    Pick { from: Picks, key: Key, state: Slot, sort: Option<SortId> },
    /// Starts with no term in its third slot.
    Subset(Subset),

    Element { symbol: Symbol, tree: Slot, at: Index, to: Slot },
    /// The elements of a value stand from `from` on and end by `limit`. `to` gets the index after them.
    Prefix { symbol: Symbol, tree: Slot, from: Index, limit: Index, value: Slot, vanishes: bool, to: Slot },
    /// Chooses an index from `first` to `last`, starting with no term in `to`. A subject of the sort `once` has
    /// only the first choice.
    Cut { symbol: Symbol, tree: Slot, first: Index, last: Index, to: Slot, order: Order, once: Option<SortId>, next: Next },
    Meet(Index, Index),

    /// Chooses two arguments for an operator that is not associative, starting with no term in the slot after them.
    Split { symbol: Symbol, subject: Slot, to: Slot },
}

/// What an ascending `Cut` knows of the element at its index, so that it can pass over the others.
#[derive(Clone, Copy, Debug)]
pub enum Next {
    Any,
    Equal(Slot),
    Head(Symbol),
    Sort(SortId),
}

/// How a choice goes through its indices or sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Ascending,
    Descending,
    /// Ascending, but with the first index last. Of two neighbouring variables, Maude tries the identity for the
    /// second before it does for the first, and `f(L L') = f(L) f(L')` may rely on that.
    EmptyLast,
    /// Ascending, but a subject of one element goes to the first variable first.
    Shared,
}

impl Order {
    /// On a subject that is, or is not, a sequence.
    pub fn on(self, is_sequence: bool) -> Self {
        match self {
            Self::Shared if is_sequence => Self::Ascending,
            Self::Shared => Self::EmptyLast,
            other => other,
        }
    }
}
