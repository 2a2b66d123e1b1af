//! Polynomial and matrix interpretations over the natural numbers, or over the multiples of a fraction.

use std::collections::BTreeMap;

use num_rational::Ratio;
use smallvec::smallvec;

use super::polynomial::{Arithmetic, Branch, Evaluator, Function, Monomial, Polynomial, axioms};
use super::{Relation, show_call};
use crate::term::{OpId, Signature, SortId, Term};

/// A weakly monotone function on vectors of natural numbers for each operator. Vectors are compared row by row,
/// and strictly by their first row. An operator that is not listed adds its arguments, and a literal is zero.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub(super) dimension: usize,
    /// The binary places of each number. A strict decrease is at least one in the last of them.
    pub(super) places: usize,
    /// With whether the operator is associative.
    pub(super) functions: BTreeMap<OpId, (Function<u64>, bool)>,
    /// Comparisons hold only where each variable is at least the floor of its sort.
    pub(super) floors: BTreeMap<SortId, u64>,
}

/// Machine arithmetic that notices overflow and rounding.
struct Checked {
    places: usize,
    failed: bool,
}

impl Checked {
    fn checked(&mut self, result: Option<u64>) -> u64 {
        self.failed |= result.is_none();
        result.unwrap_or(0)
    }
}

impl Arithmetic for Checked {
    type Number = u64;
    type Truth = bool;

    fn constant(value: u64) -> u64 {
        value
    }
    fn places(&self) -> usize {
        self.places
    }
    fn is_zero(number: &u64) -> bool {
        *number == 0
    }
    fn add(&mut self, a: &u64, b: &u64) -> u64 {
        self.checked(a.checked_add(*b))
    }
    fn multiply(&mut self, a: &u64, b: &u64) -> u64 {
        self.checked(a.checked_mul(*b).filter(|product| product % (1 << self.places) == 0)) >> self.places
    }
    fn monus(&mut self, a: &u64, b: &u64) -> u64 {
        a.saturating_sub(*b)
    }
    fn at_least(&mut self, a: &u64, b: &u64) -> bool {
        a >= b
    }
    fn exceeds(&mut self, a: &u64, b: &u64) -> bool {
        a > b
    }
    fn all(&mut self, truths: impl IntoIterator<Item = bool>) -> bool {
        truths.into_iter().all(|truth| truth)
    }
    fn any(&mut self, truths: impl IntoIterator<Item = bool>) -> bool {
        truths.into_iter().any(|truth| truth)
    }
    fn give_up(&mut self) {
        self.failed = true;
    }
    fn has_given_up(&self) -> bool {
        self.failed
    }
}

impl Interpretation {
    pub(super) fn compare(&self, left: &Term, right: &Term) -> Relation {
        let function =
            |op, arity| self.functions.get(&op).cloned().unwrap_or_else(|| (self.sum(arity), false));
        let has_deficits = self.branches().any(|branch| branch.deficit > 0);
        let mut numbers = Checked { places: self.places, failed: false };
        let mut evaluator = Evaluator::new(self.dimension, has_deficits);
        evaluator.floors.clone_from(&self.floors);
        let (greater, at_least) = evaluator.compare(&mut numbers, &function, left, right);
        if numbers.failed { Relation::Unknown } else { Relation::of(greater, || at_least) }
    }

    fn one(&self) -> u64 {
        1 << self.places
    }

    fn sum(&self, arity: usize) -> Function<u64> {
        let row = |k| (0..arity).map(|index| (smallvec![index * self.dimension + k], self.one())).collect();
        vec![Branch { rows: (0..self.dimension).map(row).collect(), deficit: 0 }]
    }

    fn branches(&self) -> impl Iterator<Item = &Branch<u64>> {
        self.functions.values().flat_map(|(function, _)| function)
    }

    fn is_linear(&self) -> bool {
        self.branches().flat_map(|branch| &branch.rows).flatten().all(|(monomial, _)| monomial.len() < 2)
    }

    pub(super) fn regards(&self, op: OpId, index: usize) -> bool {
        self.functions.get(&op).is_none_or(|(function, _)| {
            function.iter().flat_map(|branch| branch.coefficients(index)).any(|&factor| factor > 0)
        })
    }

    pub(super) fn is_monotone(&self, op: OpId, index: usize) -> bool {
        self.functions.get(&op).is_none_or(|(function, _)| {
            function
                .iter()
                .all(|branch| branch.deficit == 0 && branch.leading(index).is_some_and(|&n| n >= self.one()))
        })
    }

    pub(super) fn is_admissible(&self, signature: &Signature) -> bool {
        let polynomial = self.branches().all(|branch| branch.deficit == 0);
        let single = self.functions.values().all(|(function, _)| function.len() == 1);
        let mut equations = self.functions.keys().flat_map(|&op| {
            let attributes = &signature.op(op).attributes;
            axioms(op, attributes.assoc, attributes.comm)
        });
        (polynomial || self.is_linear())
            && (self.dimension == 1 || polynomial && single)
            && equations.all(|(left, right)| self.compare(&left, &right) != Relation::Unknown)
    }

    pub(super) fn name(&self) -> &'static str {
        if self.dimension == 1 { "the polynomial interpretation" } else { "the matrix interpretation" }
    }

    pub(super) fn parameters(&self, signature: &Signature) -> Vec<String> {
        let line = |(&op, (function, _)): (&OpId, &(Function<u64>, bool))| {
            let mut branches: Vec<String> = function.iter().map(|branch| self.show(branch)).collect();
            branches.dedup();
            if function.iter().any(|branch| branch.deficit > 0) {
                branches.push("0".into());
            }
            let value = if let [only] = &branches[..] {
                only.clone()
            } else {
                format!("max({})", branches.join(", "))
            };
            format!("{} = {value}", show_call(signature, op, 0..signature.op(op).arity()))
        };
        let legend = "terms are vectors, xi.k is row k of xi, and the first row decides a strict decrease";
        let floor = |(&sort, &floor): (&SortId, &u64)| {
            format!(
                "each term of sort {} is at least {}",
                signature.sorts.name(sort),
                Ratio::new(floor, self.one())
            )
        };
        (self.dimension > 1)
            .then(|| legend.to_owned())
            .into_iter()
            .chain(self.functions.iter().map(line))
            .chain(self.floors.iter().map(floor))
            .collect()
    }

    fn show(&self, branch: &Branch<u64>) -> String {
        let rows: Vec<String> = branch.rows.iter().map(|row| self.show_row(row)).collect();
        match (&rows[..], branch.deficit) {
            ([only], 0) => only.clone(),
            ([only], deficit) => format!("{only} - {deficit}"),
            _ => format!("({})", rows.join(", ")),
        }
    }

    fn show_row(&self, row: &Polynomial<u64>) -> String {
        let unknown = |&x: &usize| match self.dimension {
            1 => format!("x{}", x + 1),
            rows => format!("x{}.{}", x / rows + 1, x % rows + 1),
        };
        let mut monomials: Vec<(&Monomial, &u64)> = row.iter().collect();
        monomials.sort_by_key(|(monomial, _)| std::cmp::Reverse(monomial.len()));
        let summands = monomials.into_iter().map(|(monomial, &factor)| {
            let factor = (factor != self.one() || monomial.is_empty())
                .then(|| Ratio::new(factor, self.one()).to_string());
            factor.into_iter().chain(monomial.iter().map(unknown)).collect::<Vec<_>>().join(" ")
        });
        if row.is_empty() { "0".into() } else { summands.collect::<Vec<_>>().join(" + ") }
    }
}
