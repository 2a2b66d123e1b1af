//! A set of unifiers of which none is an instance of another.

use rustc_hash::FxHashMap;

use super::matches_all;
use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::Budget;

/// The values of the problem's variables, with a summary that rules out most comparisons without matching.
struct Entry {
    values: Vec<Term>,
    /// For each variable of the values, a bit for each value that it occurs in.
    supports: Vec<u64>,
    /// A bit for each value with a constant in it.
    constants: u64,
}

impl Entry {
    fn new(values: Vec<Term>) -> Self {
        let (mut supports, mut constants) = (FxHashMap::<&Var, u64>::default(), 0);
        for (index, value) in values.iter().enumerate() {
            let bit = 1 << (index % 64);
            value.var_occurrences().for_each(|var| *supports.entry(var).or_default() |= bit);
            constants |= if value.subterms().any(Term::is_ground) { bit } else { 0 };
        }
        let supports = supports.into_values().collect();
        Self { values, supports, constants }
    }

    /// No axiom drops or invents a variable. So each of an instance occurs just where some of this one's do, and
    /// unless terms can shrink, each of this one's leaves a variable or a constant wherever it occurs.
    fn may_cover(&self, special: &Self, shrinks: bool) -> bool {
        let within = |part: u64, whole: u64| part & !whole == 0;
        let arises = |&whole: &u64| {
            self.supports.iter().filter(|&&part| within(part, whole)).fold(0, |all, part| all | part) == whole
        };
        let remains =
            |&part: &u64| special.supports.iter().chain([&special.constants]).any(|&it| within(part, it));
        let mut sizes = self.values.iter().zip(&special.values);
        special.supports.iter().all(arises)
            && (shrinks || self.supports.iter().all(remains) && sizes.all(|(a, b)| a.size() <= b.size()))
    }
}

#[derive(Default)]
pub(super) struct Minimal {
    entries: Vec<Entry>,
    /// Whether an instance of a term can be smaller than the term.
    pub shrinks: bool,
}

impl Minimal {
    /// Adds a unifier unless a more general one is there, and drops its instances.
    pub fn insert(&mut self, signature: &Signature, values: Vec<Term>, budget: &Budget) {
        let covers = |general: &Entry, special: &Entry| {
            let pairs = general.values.iter().zip(&special.values);
            general.may_cover(special, self.shrinks)
                && matches_all(signature, pairs, &Substitution::default()).within(budget).next().is_some()
        };
        let new = Entry::new(values);
        if !self.entries.iter().any(|known| covers(known, &new)) {
            self.entries.retain(|known| !covers(&new, known));
            self.entries.push(new);
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn into_values(self) -> impl Iterator<Item = Vec<Term>> {
        self.entries.into_iter().map(|entry| entry.values)
    }
}
