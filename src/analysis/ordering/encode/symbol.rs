//! The unknown rank, filter and status of one operator in a path ordering.

use super::rank_bits;
use crate::analysis::ordering::polynomial::Arithmetic;
use crate::analysis::ordering::sat::{Number, Sat};
use crate::analysis::ordering::{Arguments, Bit};
use crate::term::{OpId, Signature};

/// An operator with more arguments than this compares them from the left, and is equivalent to no other.
const MOST_PERMUTED: usize = 4;

pub(super) struct Symbol {
    pub rank: Number,
    /// That the term counts as its one kept argument.
    pub collapses: Bit,
    pub multiset: Bit,
    pub assoc: bool,
    keeps: Vec<Bit>,
    /// For each turn of a lexicographic comparison, the arguments that may come then. Turns are filled from the first.
    pub turns: Vec<Vec<(usize, Bit)>>,
}

impl Symbol {
    pub fn new(sat: &mut Sat, signature: &Signature, op: OpId, multisets: bool, filtering: bool) -> Self {
        let operator = signature.op(op);
        let (arity, assoc) = (operator.arity(), operator.attributes.assoc);
        let free = !assoc && !operator.attributes.comm;
        let mut choice = |open: bool, otherwise: bool| if open { sat.fresh() } else { Bit::from(otherwise) };
        let keeps: Vec<Bit> = match free {
            true => (0..arity).map(|_| choice(filtering, true)).collect(),
            false => vec![choice(filtering && !assoc, true); arity],
        };
        let collapses = choice(filtering && free && arity > 0, false);
        let multiset = choice(multisets && free && arity > 0, !free);
        if collapses != Bit::FALSE {
            sat.at_most_one(collapses, &keeps);
            sat.require(keeps.iter().copied().chain([!collapses]));
        }
        let turns = match free && (2..=MOST_PERMUTED).contains(&arity) {
            true => permutation(sat, &keeps),
            false => keeps.iter().copied().enumerate().map(|place| vec![place]).collect(),
        };
        Self { rank: sat.unknown(rank_bits(signature)), collapses, multiset, assoc, keeps, turns }
    }

    /// That argument `index` is kept, also of a flat term.
    pub fn keeps(&self, index: usize) -> Bit {
        self.keeps[index.min(self.keeps.len() - 1)]
    }

    pub fn may_tie(&self) -> bool {
        !self.assoc && self.keeps.len() <= MOST_PERMUTED
    }

    pub fn decode(&self, sat: &Sat) -> Arguments {
        let taken = self.turns.iter().flatten().filter(|(_, bit)| sat.holds(*bit));
        let mut kept: Vec<usize> = taken.map(|(index, _)| *index).collect();
        if sat.holds(self.collapses) {
            Arguments::Collapse(kept[0])
        } else if sat.holds(self.multiset) {
            kept.sort_unstable();
            Arguments::Multiset(kept)
        } else {
            Arguments::Lexicographic(kept)
        }
    }
}

/// Gives each kept argument one turn of its own, and leaves no gap.
fn permutation(sat: &mut Sat, keeps: &[Bit]) -> Vec<Vec<(usize, Bit)>> {
    let turns: Vec<Number> = keeps.iter().map(|_| sat.unknown(keeps.len())).collect();
    let mut previous = Bit::TRUE;
    for (index, turn) in turns.iter().enumerate() {
        sat.at_most_one(Bit::TRUE, turn);
        let filled = sat.any(turn.iter().copied());
        sat.require([!filled, previous]);
        previous = filled;

        let of_argument: Vec<Bit> = turns.iter().map(|turn| turn[index]).collect();
        sat.at_most_one(Bit::TRUE, &of_argument);
        let placed = sat.any(of_argument);
        sat.require([!placed, keeps[index]]);
        sat.require([placed, !keeps[index]]);
    }
    turns.into_iter().map(|turn| turn.into_iter().enumerate().collect()).collect()
}
