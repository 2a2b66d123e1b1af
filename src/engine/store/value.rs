//! A term in one machine word.

use crate::term::{OpId, SortId};

/// An operator, or one of the machine's own kinds of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

impl Symbol {
    // Zero is the symbol of `Value::NONE`.
    /// An integer that fits in the value itself.
    pub const INT: Self = Self(1);
    pub const BIG: Self = Self(2);
    pub const FLOAT: Self = Self(3);
    pub const STRING: Self = Self(4);
    pub const QID: Self = Self(5);
    /// A variable of the subject, which the machine treats as a constant.
    pub const VAR: Self = Self(6);
    pub const SEARCH: Self = Self(7);
    pub const ARRAY: Self = Self(8);
    /// What the leaves of strings are cut from.
    pub const BYTES: Self = Self(9);
    pub const RESERVED: u32 = 10;

    pub fn of(op: OpId) -> Self {
        Self(op.0 + Self::RESERVED)
    }

    #[inline(always)]
    pub fn op(self) -> Option<OpId> {
        self.0.checked_sub(Self::RESERVED).map(OpId)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// ```text
///  63            32 31      14 13   2   1    0
/// |    address     |  symbol  | sort | lazy | 0 |   a node, or a constant with no address
/// |        a signed integer   | sort | lazy | 1 |
/// ```
///
/// Matching a symbol or a sort reads no memory. A lazy value has not been reduced yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value(u64);

const INT: u64 = 1;
const LAZY: u64 = 2;
const SORT_SHIFT: u32 = 2;
const SORT: u64 = 0xFFF << SORT_SHIFT;
const SYMBOL_SHIFT: u32 = 14;
const HEAD: u32 = !(LAZY | SORT) as u32;

impl Value {
    /// No term.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn new(symbol: Symbol, sort: SortId) -> Self {
        Self::marker(symbol).with_sort(sort)
    }

    /// A value that is no term, and so has no sort.
    #[inline(always)]
    pub fn marker(symbol: Symbol) -> Self {
        Self(u64::from(symbol.0) << SYMBOL_SHIFT)
    }

    /// An integer without a sort, if it fits.
    #[inline(always)]
    pub fn int(value: i64) -> Option<Self> {
        let shifted = value << SYMBOL_SHIFT;
        (shifted >> SYMBOL_SHIFT == value).then_some(Self(shifted as u64 | INT))
    }

    /// A count or an index of the machine's own.
    #[inline(always)]
    pub fn index(index: usize) -> Self {
        Self((index as u64) << SYMBOL_SHIFT | INT)
    }

    #[inline(always)]
    pub fn as_index(self) -> usize {
        (self.0 >> SYMBOL_SHIFT) as usize
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.0 & INT != 0).then_some(self.0 as i64 >> SYMBOL_SHIFT)
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    #[inline(always)]
    pub fn symbol(self) -> Symbol {
        if self.0 & INT != 0 { Symbol::INT } else { Symbol(self.0 as u32 >> SYMBOL_SHIFT) }
    }

    /// Whether `symbol`, which is not [`Symbol::INT`], heads it.
    #[inline(always)]
    pub fn has(self, symbol: Symbol) -> bool {
        self.0 as u32 & HEAD == symbol.0 << SYMBOL_SHIFT
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn at(self, address: usize) -> Self {
        Self(u64::from(self.0 as u32) | (address as u64) << 32)
    }

    #[inline(always)]
    pub fn sort(self) -> SortId {
        SortId(((self.0 & SORT) >> SORT_SHIFT) as u16)
    }

    #[inline(always)]
    pub const fn with_sort(self, sort: SortId) -> Self {
        Self(self.0 & !SORT | (sort.0 as u64) << SORT_SHIFT)
    }

    #[inline(always)]
    pub fn is_lazy(self) -> bool {
        self.0 & LAZY != 0
    }

    /// A lazy node of fixed arity has one more word, so only sequences and leaves may change this flag.
    #[inline(always)]
    pub fn with_lazy(self, lazy: bool) -> Self {
        Self(self.0 & !LAZY | if lazy { LAZY } else { 0 })
    }

    /// Whether both are the same constant, integer or node, whatever is known of sort and reduction.
    #[inline(always)]
    pub fn is(self, other: Self) -> bool {
        (self.0 ^ other.0) & !(LAZY | SORT) == 0
    }

    /// What a switch goes by: a small integer, or else the symbol.
    #[inline(always)]
    pub fn case(self) -> u64 {
        if self.0 & INT != 0 { self.bits() } else { self.at(0).bits() }
    }

    /// What [`is`](Self::is) compares.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0 & !(LAZY | SORT)
    }

    pub(super) fn word(self) -> u64 {
        self.0
    }

    pub(super) fn from_word(word: u64) -> Self {
        Self(word)
    }

    /// How many bits come below the integer or the address, in a value with these low bits.
    pub(super) fn head_width(low: u32) -> u32 {
        if u64::from(low) & INT == 0 { u32::BITS } else { SYMBOL_SHIFT }
    }
}
