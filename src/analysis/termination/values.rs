//! What the conditions of a pair tell about the integers in it.
//!
//! A normal form has a value: arithmetic computes it from the values of its arguments, and anything else counts as 1.
//! A term that terminates has a highest and a lowest value among its normal forms, and rewriting only narrows them.

use num_bigint::BigInt;

use super::rule::{Condition, Rule};
use super::system::System;
use crate::analysis::pairs::{Arithmetic, comparison};
use crate::term::{Builtin, OpId, Signature, Term, Var};

const MOST_CASES: usize = 64;

/// That the first term exceeds the second, or without the flag is at least as great.
type Fact = (Term, Term, bool);

/// Builds sums in the theory's own signature, and keeps what is known of their unknowns.
pub struct Values<'a> {
    system: &'a System,
    original: &'a Signature,
    /// Whether each term has one normal form, so that its highest value is its lowest.
    deterministic: bool,
    /// Each term that is no sum, with the unknowns for its lowest and highest value.
    unknowns: Vec<(Term, [Term; 2])>,
    /// One of these holds.
    cases: Vec<Arithmetic<'a>>,
}

/// Whether the theory has integers, no fractions, and no statement of the user's about the numerals.
pub fn has_integers(system: &System, original: &Signature) -> bool {
    let is_numeral = |op: OpId| {
        let symbol = system.symbol(op);
        symbol.value.is_some() || matches!(symbol.builtin, Some(Builtin::Successor | Builtin::Negate))
    };
    original.numeric(Builtin::Add).is_some()
        && original.numeric(Builtin::Divide).is_none()
        && !system.rules.iter().any(|rule| is_numeral(rule.root()))
}

impl<'a> Values<'a> {
    pub fn new(system: &'a System, original: &'a Signature, deterministic: bool, pair: &Rule) -> Self {
        let mut values = Self {
            system,
            original,
            deterministic,
            unknowns: Vec::new(),
            cases: vec![Arithmetic::new(original)],
        };
        for Condition { subject, pattern } in &pair.conditions {
            match pattern.op().and_then(|op| system.symbol(op).builtin) {
                Some(Builtin::True) => values.assume(subject, true),
                Some(Builtin::False) => values.assume(subject, false),
                _ if values.is_numeric(subject) => {
                    let [low, high] = values.range(subject);
                    let [least, most] = values.range(pattern);
                    values.split([vec![(high, most, false), (least, low, false)]]);
                }
                _ => {}
            }
        }
        values
    }

    fn is_numeric(&self, term: &Term) -> bool {
        self.cases[0].is_numeric(term)
    }

    /// The operator at the top, unless the user has extended it.
    fn untouched(&self, term: &Term) -> Option<OpId> {
        let op = term.op().filter(|op| op.index() < self.original.op_count())?;
        let is_extended = || self.system.rules_of(op).any(|rule| !rule.trusted);
        (self.original.op(op).library && !is_extended()).then_some(op)
    }

    /// Records that the test reaches this truth value.
    fn assume(&mut self, test: &Term, outcome: bool) {
        let Some(operator) = self.untouched(test).map(|op| self.original.op(op)) else { return };
        // Negation and disjunction copy their arguments, and the copies could part ways.
        let passed_on = match (operator.name.as_str(), outcome) {
            ("_and_" | "_and-then_", true) => Some(true),
            ("_or_" | "_or-else_", false) if self.deterministic => Some(false),
            ("not_", _) if self.deterministic => Some(!outcome),
            _ => None,
        };
        if let Some(outcome) = passed_on {
            return test.args().iter().for_each(|part| self.assume(part, outcome));
        }
        let relations = match (operator.builtin, test.args()) {
            (_, [a, _]) if !self.is_numeric(a) => Vec::new(),
            (Some(Builtin::Equal), [a, b]) if outcome => vec![(a, b, false), (b, a, false)],
            (Some(Builtin::Unequal), [a, b]) if !outcome => vec![(a, b, false), (b, a, false)],
            _ => comparison(self.original, test, outcome).into_iter().collect(),
        };
        for (greater, smaller, strict) in relations {
            let ([_, high], [low, _]) = (self.range(greater), self.range(smaller));
            self.split([vec![(high, low, strict)]]);
        }
    }

    /// Records that all facts of one of the alternatives hold.
    fn split<const N: usize>(&mut self, alternatives: [Vec<Fact>; N]) {
        let with = |case: &Arithmetic<'a>, facts: &[Fact]| {
            let mut case = case.clone();
            facts.iter().for_each(|(greater, smaller, strict)| case.compared(greater, smaller, *strict));
            case
        };
        if self.cases.len() * N <= MOST_CASES {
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
        let symbol = self.system.symbol(term.op()?);
        match symbol.builtin {
            Some(Builtin::Successor) => Some(self.numeral(&term.args()[0])? + 1),
            _ => symbol.value.clone(),
        }
    }

    /// The lowest and the highest value of the term.
    pub fn range(&mut self, term: &Term) -> [Term; 2] {
        if let Some(value) = self.numeral(term) {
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
        let (sorts, zero) = (&self.original.sorts, self.int(0));
        let name = if self.original.literals.negative.is_some() { "Int" } else { "Nat" };
        let sort =
            sorts.find(name).filter(|&sort| sorts.leq(zero.sort(), sort)).unwrap_or(sorts.kind(zero.sort()));
        let index = self.unknowns.len() as u32;
        let [low, high] = [if self.deterministic { "high" } else { "low" }, "high"]
            .map(|name| Term::var(Var { index, sort, name: name.into() }));
        self.split([vec![(high.clone(), low.clone(), false)]]);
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
                self.split([
                    equal(plus(&high, &lows[1]), &highs[0]),
                    equal(plus(&high, &lows[0]), &highs[1]),
                ]);
            }
            (Builtin::Rem, ..) => {
                let below_negative = (zero.clone(), plus(&high, &lows[1]), true);
                self.split([
                    vec![(zero, high.clone(), false)],
                    vec![(highs[1].clone(), high.clone(), true)],
                    vec![below_negative],
                ]);
            }
            (Builtin::Quo, Some(divisor), Some(times)) => {
                let (divisor, dividend) = (self.int(divisor), &highs[0]);
                let product = self.original.raw(times, vec![divisor.clone(), high.clone()]);
                let natural = vec![
                    (dividend.clone(), product.clone(), false),
                    (plus(&product, &divisor), dividend.clone(), true),
                    (high.clone(), zero.clone(), false),
                ];
                self.split([
                    natural,
                    vec![(zero.clone(), dividend.clone(), true), (zero, high.clone(), false)],
                ]);
            }
            _ => {}
        }
        [low, high]
    }
}
