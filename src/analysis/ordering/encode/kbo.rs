//! The Knuth-Bendix ordering with unknown weights and precedence.

use std::collections::BTreeMap;

use super::{Encoding, operators, rank_bits};
use crate::analysis::ordering::kbo::{balance, first_difference};
use crate::analysis::ordering::polynomial::Arithmetic;
use crate::analysis::ordering::sat::{Number, Sat};
use crate::analysis::ordering::{Bit, Kbo, Order};
use crate::term::{Head, OpId, Signature, Term};

const WEIGHT_BITS: usize = 4;

struct Symbol {
    weight: Number,
    /// Its highest bit is set for a unary operator that weighs nothing, and for no other.
    rank: Number,
}

pub struct KboEncoding<'a> {
    signature: &'a Signature,
    symbols: BTreeMap<OpId, Symbol>,
    /// That one of the symbols so far is unary and weighs nothing.
    has_greatest: Bit,
}

impl<'a> KboEncoding<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { signature, symbols: BTreeMap::new(), has_greatest: Bit::FALSE }
    }

    fn declare(&mut self, sat: &mut Sat, op: OpId) {
        if self.symbols.contains_key(&op) {
            return;
        }
        let (weight, mut rank) = (sat.unknown(WEIGHT_BITS), sat.unknown(rank_bits(self.signature)));
        let weighs = sat.is_positive(&weight);
        match self.signature.op(op).arity() {
            0 => sat.require([weighs]),
            1 => {
                sat.require([weighs, !self.has_greatest]);
                self.has_greatest = sat.any([!weighs, self.has_greatest]);
                rank.push(!weighs);
            }
            _ => {}
        }
        self.symbols.insert(op, Symbol { weight, rank });
    }

    fn greater(&self, sat: &mut Sat, left: &Term, right: &Term) -> Bit {
        let Some(f) = left.op() else { return Bit::FALSE };
        let mut counts: BTreeMap<Option<OpId>, i64> = BTreeMap::new();
        for (head, count) in balance(self.signature, left, right) {
            match head {
                Head::Var(_) if count < 0 => return Bit::FALSE,
                Head::Op(op) => *counts.entry(Some(*op)).or_default() += count,
                _ => *counts.entry(None).or_default() += count,
            }
        }
        let mut sums = [Number::new(), Number::new()];
        for (op, count) in counts {
            let weight = op.map_or_else(|| Sat::constant(1), |op| self.symbols[&op].weight.clone());
            let share = sat.multiply(&weight, &Sat::constant(count.unsigned_abs()));
            let sum = &mut sums[usize::from(count < 0)];
            *sum = sat.add(sum, &share);
        }
        let on_tie = match right.op() {
            None => Bit::TRUE,
            Some(g) if f != g => sat.exceeds(&self.symbols[&f].rank, &self.symbols[&g].rank),
            Some(_) => first_difference(self.signature, left, right)
                .map_or(Bit::FALSE, |(a, b)| self.greater(sat, a, b)),
        };
        let (heavier, as_heavy) = (sat.exceeds(&sums[0], &sums[1]), sat.at_least(&sums[0], &sums[1]));
        let wins_tie = sat.all([as_heavy, on_tie]);
        sat.any([heavier, wins_tie])
    }
}

impl Encoding for KboEncoding<'_> {
    fn compare(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> (Bit, Bit) {
        operators(left, right).for_each(|op| self.declare(sat, op));
        let greater = self.greater(sat, left, right);
        (greater, greater)
    }

    fn regards(&mut self, _: &mut Sat, _: OpId, _: usize) -> Bit {
        Bit::TRUE
    }

    fn decode(&self, sat: &Sat) -> Order {
        let values =
            |of: fn(&Symbol) -> &Number| self.symbols.iter().map(|(&op, s)| (op, sat.value(of(s)))).collect();
        Order::Kbo(Kbo { weights: values(|symbol| &symbol.weight), ranks: values(|symbol| &symbol.rank) })
    }
}
