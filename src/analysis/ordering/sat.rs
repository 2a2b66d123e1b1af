//! Boolean circuits and natural numbers over a SAT solver, under a budget.

use std::cell::Cell;
use std::ops::Not;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::polynomial::Arithmetic;
use crate::theory::{Budget, Exhausted};

/// A proposition about the parameters of an ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    fn literal(self) -> Lit {
        Lit::new(Var::unsafe_from_idx(self.0 >> 1), self.0 & 1 == 0)
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

impl Not for Bit {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A natural number in binary, lowest bit first, with no constant zeros on top.
pub(super) type Number = SmallVec<[Bit; 8]>;

/// The work after which a search gives up. Unlike time, it does not depend on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// For each call of the solver.
    pub conflicts: u64,
    /// For the whole encoding.
    pub clauses: u64,
}

/// What the solver and the tables beside it hold for a clause, roughly.
const CLAUSE_BYTES: usize = 120;

/// Counts the solver's work, and stops it.
struct Meter {
    budget: Budget,
    conflicts: u64,
    most_conflicts: u64,
    bytes: usize,
    polls: Cell<u32>,
    exhausted: Cell<Option<Exhausted>>,
}

impl Meter {
    fn is_exhausted(&self) -> bool {
        self.polls.set(self.polls.get().wrapping_add(1));
        if self.polls.get() % 64 == 1 && self.exhausted.get().is_none() {
            let memory = (self.bytes > self.budget.max_memory).then_some(Exhausted::Memory);
            self.exhausted.set(memory.or(self.budget.check().err()));
        }
        self.exhausted.get().is_some()
    }
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts += 1;
            self.budget.count(20 + self.bytes as u64 / (CLAUSE_BYTES as u64 * 64));
            self.bytes += size_of_val(clause);
        }
    }

    fn stop(&self) -> bool {
        self.conflicts >= self.most_conflicts || self.is_exhausted()
    }
}

/// Once it has given up, it adds no more clauses and finds no model.
pub(in crate::analysis) struct Sat {
    solver: Solver<Meter>,
    effort: Effort,
    clauses: u64,
    gave_up: bool,
    /// Sums and products that need more bits than this are ruled out.
    width: usize,
    places: usize,
    conjunctions: FxHashMap<SmallVec<[Bit; 4]>, Bit>,
    parities: FxHashMap<(Bit, Bit), Bit>,
    buffer: Vec<Lit>,
}

impl Sat {
    pub fn new(effort: Effort, width: usize, budget: &Budget) -> Self {
        let meter = Meter {
            budget: budget.clone(),
            conflicts: 0,
            most_conflicts: 0,
            bytes: 0,
            polls: Cell::new(0),
            exhausted: Cell::new(None),
        };
        let mut solver = Solver::new(SolverOpts::default(), meter);
        solver.new_var_default();
        solver.add_clause_reuse(&mut vec![Bit::TRUE.literal()]);
        let (conjunctions, parities) = Default::default();
        Self {
            solver,
            effort,
            clauses: 0,
            gave_up: false,
            width,
            places: 0,
            conjunctions,
            parities,
            buffer: Vec::new(),
        }
    }

    /// The same with numbers that have so many binary places after their point.
    pub fn with_places(self, places: usize) -> Self {
        Self { width: self.width + places, places, ..self }
    }

    pub fn fresh(&mut self) -> Bit {
        if self.gave_up { Bit::FALSE } else { Bit(self.solver.new_var_default().idx() << 1) }
    }

    /// Requires one of the bits to hold.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Bit>) {
        if self.gave_up {
            return;
        }
        self.buffer.clear();
        self.buffer.extend(clause.into_iter().map(Bit::literal));
        self.solver.add_clause_reuse(&mut self.buffer);
        self.clauses += 1;
        self.solver.cb().budget.count(4);
        self.solver.cb_mut().bytes += CLAUSE_BYTES;
        self.gave_up = self.clauses > self.effort.clauses || self.solver.cb().is_exhausted();
    }

    /// Requires, if `guard` holds, that no two of the bits do.
    pub fn at_most_one(&mut self, guard: Bit, bits: &[Bit]) {
        for (index, &first) in bits.iter().enumerate() {
            for &second in &bits[..index] {
                self.require([!guard, !first, !second]);
            }
        }
    }

    fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let flip = (a.0 ^ b.0) & 1;
        let (a, b) = (Bit(a.0.min(b.0) & !1), Bit(a.0.max(b.0) & !1));
        let parity = match self.parities.get(&(a, b)) {
            _ if a == b => Bit::FALSE,
            _ if a == Bit::TRUE => !b,
            Some(&known) => known,
            None => {
                let out = self.fresh();
                for clause in [[!a, !b, !out], [a, b, !out], [!a, b, out], [a, !b, out]] {
                    self.require(clause);
                }
                self.parities.insert((a, b), out);
                out
            }
        };
        Bit(parity.0 ^ flip)
    }

    fn majority(&mut self, a: Bit, b: Bit, c: Bit) -> Bit {
        let mut bits = [a, b, c];
        bits.sort_unstable();
        match bits {
            [Bit::TRUE, b, c] => self.any([b, c]),
            [Bit::FALSE, b, c] => self.all([b, c]),
            _ => {
                let out = self.fresh();
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.require([!x, !y, out]);
                    self.require([x, y, !out]);
                }
                out
            }
        }
    }

    /// An unknown below two to the power of `bits`.
    pub fn unknown(&mut self, bits: usize) -> Number {
        (0..bits).map(|_| self.fresh()).collect()
    }

    pub fn is_positive(&mut self, number: &Number) -> Bit {
        self.any(number.iter().copied())
    }

    /// Whether `a > b`, or `on_tie` if they are equal.
    fn order(&mut self, a: &Number, b: &Number, on_tie: Bit) -> Bit {
        if a == b {
            return on_tie;
        }
        digits(a, b).fold(on_tie, |lower, (x, y)| self.majority(x, !y, lower))
    }

    fn fit(&mut self, mut number: Number) -> Number {
        while number.len() > self.width || number.last() == Some(&Bit::FALSE) {
            if let Some(bit) = number.pop().filter(|&bit| bit != Bit::FALSE) {
                self.require([!bit]);
            }
        }
        number
    }

    /// The digits of `a + b + carry`, and the last carry.
    fn ripple(&mut self, digits: impl Iterator<Item = (Bit, Bit)>, mut carry: Bit) -> (Number, Bit) {
        let mut sum = Number::new();
        for (x, y) in digits {
            let half = self.xor(x, y);
            sum.push(self.xor(half, carry));
            carry = self.majority(x, y, carry);
        }
        (sum, carry)
    }

    /// Whether there is a model in which the assumptions hold. `false` also when the effort is spent.
    pub fn solve(&mut self, assumptions: &[Bit]) -> Result<bool, Exhausted> {
        let meter = self.solver.cb_mut();
        meter.most_conflicts = meter.conflicts.saturating_add(self.effort.conflicts);
        let assumptions: Vec<Lit> = assumptions.iter().map(|bit| bit.literal()).collect();
        let found = !self.gave_up && self.solver.solve_limited(&assumptions) == lbool::TRUE;
        self.solver.cb().exhausted.get().map_or(Ok(found), Err)
    }

    /// The bit in the last model.
    pub fn holds(&self, bit: Bit) -> bool {
        self.solver.value_lit(bit.literal()) == lbool::TRUE
    }

    /// The number in the last model.
    pub fn value(&self, number: &Number) -> u64 {
        number.iter().rev().fold(0, |high, &bit| 2 * high + u64::from(self.holds(bit)))
    }

    /// The clauses added and the propagations made so far, in units of about a tenth of a microsecond.
    pub fn work(&self) -> u64 {
        4 * self.clauses + self.solver.num_propagations()
    }
}

fn digits<'a>(a: &'a Number, b: &'a Number) -> impl Iterator<Item = (Bit, Bit)> + 'a {
    let digit = |number: &Number, place: usize| number.get(place).copied().unwrap_or(Bit::FALSE);
    (0..a.len().max(b.len())).map(move |place| (digit(a, place), digit(b, place)))
}

impl Arithmetic for Sat {
    type Number = Number;
    type Truth = Bit;

    fn constant(value: u64) -> Number {
        (0..u64::BITS - value.leading_zeros()).map(|place| Bit::from(value >> place & 1 == 1)).collect()
    }

    fn places(&self) -> usize {
        self.places
    }

    fn is_zero(number: &Number) -> bool {
        number.is_empty()
    }

    fn add(&mut self, a: &Number, b: &Number) -> Number {
        let (mut sum, carry) = self.ripple(digits(a, b), Bit::FALSE);
        sum.push(carry);
        self.fit(sum)
    }

    fn multiply(&mut self, a: &Number, b: &Number) -> Number {
        let (short, long) = if (a.len(), a) <= (b.len(), b) { (a, b) } else { (b, a) };
        let mut product = Number::new();
        for (shift, &factor) in short.iter().enumerate() {
            let mut row = Number::from_elem(Bit::FALSE, shift);
            row.extend(long.iter().map(|&bit| self.all([factor, bit])));
            // Each row must be exact by itself, which rules out a few exact products.
            for bit in row.drain(..self.places.min(row.len())).filter(|&bit| bit != Bit::FALSE) {
                self.require([!bit]);
            }
            let row = self.fit(row);
            product = if product.is_empty() { row } else { self.add(&product, &row) };
        }
        product
    }

    fn monus(&mut self, a: &Number, b: &Number) -> Number {
        let (difference, fits) = self.ripple(digits(a, b).map(|(x, y)| (x, !y)), Bit::TRUE);
        let clamped = difference.iter().take(a.len()).map(|&bit| self.all([fits, bit])).collect();
        self.fit(clamped)
    }

    fn at_least(&mut self, a: &Number, b: &Number) -> Bit {
        self.order(a, b, Bit::TRUE)
    }

    fn exceeds(&mut self, a: &Number, b: &Number) -> Bit {
        self.order(a, b, Bit::FALSE)
    }

    fn all(&mut self, truths: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: SmallVec<[Bit; 4]> = truths.into_iter().filter(|&bit| bit != Bit::TRUE).collect();
        bits.sort_unstable();
        bits.dedup();
        if bits.first() == Some(&Bit::FALSE) || bits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Bit::FALSE;
        }
        if bits.len() < 2 {
            return bits.first().copied().unwrap_or(Bit::TRUE);
        }
        if let Some(&known) = self.conjunctions.get(&bits) {
            return known;
        }
        let out = self.fresh();
        for &bit in &bits {
            self.require([!out, bit]);
        }
        self.require(bits.iter().map(|&bit| !bit).chain([out]));
        self.conjunctions.insert(bits, out);
        out
    }

    fn any(&mut self, truths: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(truths.into_iter().map(Not::not))
    }

    fn give_up(&mut self) {
        self.gave_up = true;
    }

    fn has_given_up(&self) -> bool {
        self.gave_up
    }
}
