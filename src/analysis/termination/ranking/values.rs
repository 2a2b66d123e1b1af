//! The values of integer terms, and what is known of them.
//!
//! A normal form has a value: arithmetic computes it from the values of its arguments, and anything else counts as 1.
//! A term that terminates has a highest and a lowest value among its normal forms, and rewriting only narrows them.

use num_bigint::BigInt;

use crate::analysis::pairs::Arithmetic;
use crate::analysis::premises::number_sort;
use crate::analysis::termination::abstraction::Abstraction;
use crate::analysis::termination::premises::Numbers;
use crate::term::{Builtin, OpId, Signature, Term, Var};

pub const MOST_CASES: usize = 64;

/// That the first term exceeds the second, or without the flag is at least as great.
type Fact = (Term, Term, bool);

/// All facts of one of these hold.
pub type Cases = Vec<Vec<Fact>>;

/// Builds sums in the theory's own signature, and keeps what is known of their unknowns.
pub struct Values<'a> {
    pub system: &'a Abstraction,
    pub original: &'a Signature,
    pub numbers: Numbers,
    /// Each term that is no sum, with the unknowns for its lowest and highest value.
    unknowns: Vec<(Term, [Term; 2])>,
    /// One of these holds.
    cases: Vec<Arithmetic<'a>>,
}

/// Whether the theory has integers, no fractions, and no statement of the user's about the numerals or the truth values.
pub fn has_integers(system: &Abstraction, original: &Signature) -> bool {
    let is_numeral = |op: OpId| {
        let symbol = system.symbol(op);
        symbol.value.is_some()
            || matches!(
                symbol.builtin,
                Some(Builtin::Successor | Builtin::Negate | Builtin::True | Builtin::False)
            )
    };
    original.numeric(Builtin::Add).is_some()
        && original.numeric(Builtin::Divide).is_none()
        && !system.rules.iter().any(|rule| is_numeral(rule.root()))
}

impl<'a> Values<'a> {
    pub fn new(system: &'a Abstraction, original: &'a Signature, numbers: Numbers) -> Self {
        Self { system, original, numbers, unknowns: Vec::new(), cases: vec![Arithmetic::new(original)] }
    }

    pub fn is_numeric(&self, term: &Term) -> bool {
        Arithmetic::new(self.original).is_numeric(term)
    }

    /// The operator at the top, unless the user has extended it.
    pub fn untouched(&self, term: &Term) -> Option<OpId> {
        let op = term.op().filter(|op| op.index() < self.original.op_count())?;
        let is_extended = || self.system.rules_of(op).any(|rule| !rule.library);
        (self.original.op(op).library && !is_extended()).then_some(op)
    }

    /// Records that all facts of one of the alternatives hold.
    pub fn split(&mut self, alternatives: &[Vec<Fact>]) {
        let with = |case: &Arithmetic<'a>, facts: &[Fact]| {
            let mut case = case.clone();
            facts.iter().for_each(|(greater, smaller, strict)| case.compared(greater, smaller, *strict));
            case
        };
        if self.cases.len() * alternatives.len() <= MOST_CASES && !alternatives.iter().any(Vec::is_empty) {
            self.cases = self
                .cases
                .iter()
                .flat_map(|case| alternatives.iter().map(|facts| with(case, facts)))
                .collect();
        }
    }

    /// Whether what is known rules out that `greater` exceeds `smaller`, or unless `strict` equals it.
    pub fn refutes(&self, greater: &Term, smaller: &Term, strict: bool) -> bool {
        self.cases.iter().cloned().all(|mut case| {
            case.compared(greater, smaller, strict);
            case.is_contradictory()
        })
    }

    pub fn int(&self, value: impl Into<BigInt>) -> Term {
        self.original.int(value).expect("the theory has the number's sort")
    }

    pub fn sum(&self, terms: impl IntoIterator<Item = Term>) -> Term {
        let add = self.original.numeric(Builtin::Add).expect("the theory has integers");
        self.original.raw(add, [self.int(0), self.int(0)].into_iter().chain(terms).collect())
    }

    /// The number, if the term is a numeral that is not negative.
    fn numeral(&self, term: &Term) -> Option<BigInt> {
        let Some(symbol) = term.op().map(|op| self.system.symbol(op)) else {
            return term.as_int().filter(|value| **value >= BigInt::ZERO).cloned();
        };
        match symbol.builtin {
            Some(Builtin::Successor) => Some(self.numeral(&term.args()[0])? + 1),
            _ => symbol.value.clone(),
        }
    }

    /// The lowest and the highest value of the term.
    pub fn range(&mut self, term: &Term) -> [Term; 2] {
        if let Some(value) = term.as_int().cloned().or_else(|| self.numeral(term)) {
            return [self.int(value.clone()), self.int(value)];
        }
        if let Some((_, known)) = self.unknowns.iter().find(|(known, _)| known == term) {
            return known.clone();
        }
        let original = self.original;
        let op = self.untouched(term).filter(|_| self.is_numeric(term));
        let Some((op, builtin)) = op.and_then(|op| Some((op, original.op(op).builtin?))) else {
            return self.unknown(term);
        };
        let (lows, highs): (Vec<Term>, Vec<Term>) =
            term.args().iter().map(|arg| self.range(arg).into()).unzip();
        let variables = term.args().iter().filter(|arg| self.numeral(arg).is_none()).count();
        let sides = match builtin {
            Builtin::Add | Builtin::Successor => [lows, highs],
            Builtin::Multiply if variables <= 1 => [lows, highs],
            Builtin::Negate => [highs, lows],
            Builtin::Subtract => {
                [vec![lows[0].clone(), highs[1].clone()], vec![highs[0].clone(), lows[1].clone()]]
            }
            _ => return self.bounded(term, builtin, &lows, &highs),
        };
        sides.map(|args| original.raw(op, args))
    }

    fn unknown(&mut self, term: &Term) -> [Term; 2] {
        let (original, unique) = (self.original, self.numbers >= Numbers::Unique);
        let [natural, integer] = ["Nat", "Int"].map(|name| number_sort(original, name));
        let signed = [original.literals.positive, natural].into_iter().flatten();
        let sort = (signed.filter(|&sort| unique && original.sorts.leq(term.sort(), sort)))
            .chain(if original.literals.negative.is_some() { integer } else { natural })
            .next()
            .unwrap_or(original.sorts.kind(self.int(0).sort()));
        let index = self.unknowns.len() as u32;
        let [low, high] = [if unique { "high" } else { "low" }, "high"]
            .map(|name| Term::var(Var { index, sort, name: name.into() }));
        self.split(&[vec![(high.clone(), low.clone(), false)]]);
        self.unknowns.push((term.clone(), [low.clone(), high.clone()]));
        [low, high]
    }

    /// Unknowns for a built-in call that is no sum, with what holds of them. A remainder by zero counts as zero.
    fn bounded(&mut self, term: &Term, builtin: Builtin, lows: &[Term], highs: &[Term]) -> [Term; 2] {
        let ([low, high], zero) = (self.unknown(term), self.int(0));
        let plus = |a: &Term, b: &Term| self.sum([a.clone(), b.clone()]);
        let divisor =
            term.args().get(1).and_then(|arg| self.numeral(arg)).filter(|divisor| *divisor > BigInt::ZERO);
        match (builtin, divisor, self.original.numeric(Builtin::Multiply)) {
            (Builtin::Difference, ..) => {
                let equal = |a: Term, b: &Term| {
                    vec![
                        (a.clone(), b.clone(), false),
                        (b.clone(), a, false),
                        (low.clone(), zero.clone(), false),
                    ]
                };
                self.split(&[
                    equal(plus(&high, &lows[1]), &highs[0]),
                    equal(plus(&high, &lows[0]), &highs[1]),
                ]);
            }
            (Builtin::Rem, ..) => {
                let (within, below_negative) =
                    ((highs[0].clone(), high.clone(), false), (zero.clone(), plus(&high, &lows[1]), true));
                self.split(&[
                    vec![(zero, high.clone(), false)],
                    vec![within.clone(), (highs[1].clone(), high.clone(), true)],
                    vec![within, below_negative],
                ]);
            }
            // A square is at least its root, unless the two copies take values of different signs.
            (Builtin::Multiply, ..)
                if matches!(term.args(), [a, b] if a == b)
                    && (self.numbers >= Numbers::Unique || self.original.literals.negative.is_none()) =>
            {
                self.split(&[vec![(low.clone(), lows[0].clone(), false)]]);
            }
            (Builtin::Quo, Some(divisor), Some(times)) => {
                let (divisor, dividend) = (self.int(divisor), &highs[0]);
                let product = self.original.raw(times, vec![divisor.clone(), high.clone()]);
                let natural = vec![
                    (dividend.clone(), product.clone(), false),
                    (plus(&product, &divisor), dividend.clone(), true),
                    (high.clone(), zero.clone(), false),
                ];
                self.split(&[
                    natural,
                    vec![(zero.clone(), dividend.clone(), true), (zero, high.clone(), false)],
                ]);
            }
            _ => {}
        }
        [low, high]
    }
}
