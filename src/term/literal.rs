//! Constants of the built-in data types.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;

/// A fraction is no literal: it is `_/_` applied to two integers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    /// `0`, a tower of `s_` on `0`, or `-_` on such a tower.
    Int(BigInt),
    Float(Float),
    /// Maude's strings are sequences of bytes.
    String(Arc<[u8]>),
    /// A quoted identifier, without its quote.
    Qid(Arc<str>),
}

impl Literal {
    /// As Maude orders them.
    pub fn order(&self, other: &Self) -> Ordering {
        if let (Self::String(a), Self::String(b)) = (self, other) {
            Self::order_bytes(a, b)
        } else {
            self.cmp(other)
        }
    }

    /// Bytes are signed, as in Maude on x86, so those above 127 come first.
    pub fn order_bytes(a: &[u8], b: &[u8]) -> Ordering {
        let differing = a.iter().zip(b).find(|(x, y)| x != y);
        differing.map_or(a.len().cmp(&b.len()), |(x, y)| x.cast_signed().cmp(&y.cast_signed()))
    }
}

/// A double with a total order. It is never NaN.
#[derive(Clone, Copy, Debug)]
pub struct Float(f64);

impl Float {
    /// The two zeros are one term.
    pub fn new(value: f64) -> Option<Self> {
        (!value.is_nan()).then_some(Self(value + 0.0))
    }

    pub fn get(self) -> f64 {
        self.0
    }
}

impl PartialEq for Float {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Float {}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Float {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
