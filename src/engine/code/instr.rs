//! The instructions of the inner loop.

use rustc_hash::FxHashMap;

use super::{Address, Matching, Nesting, Sieve, Slot, Slow};
use crate::engine::Event;
use crate::engine::store::{Symbol, Value};
use crate::term::{Builtin, OpId, SortId};
use crate::theory::StatementId;

#[derive(Clone, Debug)]
pub struct Step {
    pub instr: Instr,
    /// Where it jumps, or what it calls.
    pub target: Address,
    /// How many rewrites it stands for.
    pub count: u8,
    /// In a [`Skim`](super::Skim): how many events come before it. One that does not go on to the next also
    /// brings the open nodes up to date.
    pub events: u8,
    pub nesting: Nesting,
}

/// The test for a unary symbol, which also unpacks its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Open1 {
    pub slot: Slot,
    pub symbol: Symbol,
    pub to: Slot,
}

#[derive(Clone, Debug)]
#[rustfmt::skip]
#[repr(u8)]
pub enum Instr {
    Jump,
    Load { to: Slot, value: Value },
    /// An entry of [`Program::constants`](super::Program::constants).
    Constant { to: Slot, index: u32 },
    Move { to: Slot, from: Slot },
    Unpack { slot: Slot, to: Slot, arity: u16 },

    /// Holds for this constant or small integer.
    Is { slot: Slot, value: Value },
    Present { slot: Slot },
    Lazy { slot: Slot },
    /// Holds for this symbol. The variants with a number also unpack that many arguments.
    Head { slot: Slot, symbol: Symbol },
    Head1(Open1),
    Head2 { slot: Slot, symbol: Symbol, to: Slot },
    /// Jumps to the case for the symbol or the small integer, else to the target.
    Switch { slot: Slot, cases: Box<Cases> },
    /// The candidates for the values at the start of the frame.
    Sift { to: Slot, sieve: Box<Sieve> },
    /// Takes out the first candidate and jumps to its code, or else to the target.
    Candidate { slot: Slot, targets: Box<[Address]> },
    Sort { slot: Slot, sort: SortId },
    /// Holds if `sort` is below the sort known so far.
    Improves { slot: Slot, sort: SortId },
    SetSort { slot: Slot, sort: SortId },
    Equal { a: Slot, b: Slot },
    /// Holds for an application of `s_` or `-_`, also for a number that stands for one, and gives its argument.
    Unfold { slot: Slot, symbol: Symbol, to: Slot, successor: bool },
    /// Holds if a sequence has an element at this index, which it gives. An identity counts as one.
    Front { symbol: Symbol, tree: Slot, index: u32, to: Slot },
    Match(Box<Matching>),

    /// A free node whose sort does not depend on its arguments.
    Node1 { to: Slot, head: Value, a: Slot },
    Node2 { to: Slot, head: Value, a: Slot, b: Slot },
    /// Any free node.
    Node { to: Slot, symbol: Symbol, args: Box<[Slot]> },
    /// An application in canonical form, whatever its axioms.
    Build { to: Slot, symbol: Symbol, args: Box<[Slot]> },
    /// Likewise, left to be reduced later.
    Suspend { to: Slot, symbol: Symbol, args: Box<[Slot]> },
    /// These hold for small integers with a small result.
    Successor { to: Slot, a: Slot },
    Arithmetic { to: Slot, builtin: Builtin, a: Slot, b: Slot },
    ArithmeticWith { to: Slot, builtin: Builtin, a: Slot, b: i64 },
    /// Holds if the built-in has a quick way to a normal form for the arguments at the start of the frame.
    Compute { to: Slot, builtin: Builtin, arity: u16 },
    /// `_==_`, or `_=/=_` unless `same`.
    Compare { to: Slot, a: Slot, b: Slot, same: bool },

    /// The arguments are in place from `base` on. The variants with a number first put them there.
    Call { base: Slot },
    Call1 { base: Slot, a: Slot },
    Call2 { base: Slot, a: Slot, b: Slot },
    Call3 { base: Slot, a: Slot, b: Slot, c: Slot },
    /// Calls in the same frame, with the arguments that stand from `from` on.
    Tail { from: Slot, arity: u16 },
    Tail1 { a: Slot },
    Tail2 { a: Slot, b: Slot },
    Tail3 { a: Slot, b: Slot, c: Slot },
    Return { slot: Slot },
    /// A cell holds the result of a call and then its arguments. Jumps, with the result, if they are these.
    Recall { to: Slot, cell: Slot, args: Box<[Slot]> },
    Remember { from: Slot, cell: Slot, args: Box<[Slot]> },

    /// Tell the observer. Only traced code has them.
    Called(Option<OpId>),
    Returned,
    Applied(StatementId),
    Opened(Event),
    Closed(Event),
    Noted(Event),

    /// Made by [`fuse`](super::fuse). Two `Head1`, and so many that each open the argument of the one before.
    Heads(Open1, Open1),
    Tower(Open1, u16),
    /// `Node1` or `Node2`, and `Return`.
    Return1 { head: Value, a: Slot },
    Return2 { head: Value, a: Slot, b: Slot },

    /// Goes from a skim to its target in the traced form.
    Leave,
    Slow(Box<Slow>),
}

#[derive(Clone, Debug)]
pub enum Cases {
    /// For each symbol from `first` on.
    Dense { first: u32, targets: Box<[Address]> },
    /// By [`Value::case`].
    Sparse(FxHashMap<u64, Address>),
}

impl Step {
    pub fn new(instr: Instr, target: Address) -> Self {
        Self { instr, target, count: 0, events: 0, nesting: Nesting::NONE }
    }

    /// Wherever it may jump or call. No instruction leads to address 0, which stands for none.
    pub fn targets(&mut self) -> impl Iterator<Item = &mut Address> {
        let cases: Vec<&mut Address> = match &mut self.instr {
            Instr::Switch { cases, .. } => match cases.as_mut() {
                Cases::Dense { targets, .. } => targets.iter_mut().collect(),
                Cases::Sparse(targets) => targets.values_mut().collect(),
            },
            Instr::Candidate { targets, .. } => targets.iter_mut().collect(),
            _ => Vec::new(),
        };
        cases.into_iter().chain([&mut self.target]).filter(|target| **target != 0)
    }
}

impl Instr {
    pub fn note(event: Event) -> Self {
        match event {
            Event::Call(op) => Self::Called(op),
            Event::Return => Self::Returned,
            Event::Apply(statement) => Self::Applied(statement),
            _ if event.opens() => Self::Opened(event),
            _ if event.closes() => Self::Closed(event),
            _ => Self::Noted(event),
        }
    }

    pub fn event(&self) -> Option<Event> {
        match *self {
            Self::Called(op) => Some(Event::Call(op)),
            Self::Returned => Some(Event::Return),
            Self::Applied(statement) => Some(Event::Apply(statement)),
            Self::Opened(event) | Self::Closed(event) | Self::Noted(event) => Some(event),
            _ => None,
        }
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call { .. } | Self::Call1 { .. } | Self::Call2 { .. } | Self::Call3 { .. })
    }

    /// Whether the next instruction may run right after it, in the same frame.
    pub fn goes_on(&self) -> bool {
        let is_tail =
            matches!(self, Self::Tail { .. } | Self::Tail1 { .. } | Self::Tail2 { .. } | Self::Tail3 { .. });
        !(is_tail || self.is_call() || matches!(self, Self::Jump | Self::Return { .. }))
    }
}
