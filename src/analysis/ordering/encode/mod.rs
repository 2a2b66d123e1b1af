//! Each family of orderings as propositional formulas over its parameters, which are made on first use.

mod interpretation;
mod kbo;
mod path;
mod symbol;

pub(super) use interpretation::InterpretationEncoding;
pub(super) use kbo::KboEncoding;
pub(super) use path::PathEncoding;

use super::sat::Sat;
use super::{Bit, Order};
use crate::term::{OpId, Signature, SortId, Term};

pub(super) trait Encoding {
    /// That `left` is greater, and that it is at least as great.
    fn compare(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> (Bit, Bit);

    fn regards(&mut self, sat: &mut Sat, op: OpId, index: usize) -> Bit;

    fn is_monotone(&mut self, sat: &mut Sat, op: OpId, index: usize) -> Bit {
        self.regards(sat, op, index)
    }

    fn allow_floors(&mut self, _: &mut Sat, _: &[SortId]) -> bool {
        false
    }

    /// The ordering in the solver's last model.
    fn decode(&self, sat: &Sat) -> Order;
}

/// The operators of two terms, once for each occurrence.
fn operators<'a>(left: &'a Term, right: &'a Term) -> impl Iterator<Item = OpId> + 'a {
    left.subterms().chain(right.subterms()).filter_map(Term::op)
}

/// The bits of a rank: enough to tell all operators apart, up to a precedence of 64 levels.
fn rank_bits(signature: &Signature) -> usize {
    signature.op_count().clamp(2, 64).next_power_of_two().ilog2() as usize
}
