//! Whether built-in comparisons contradict each other, by Fourier and Motzkin's elimination.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::analysis::premises::{has_library_sort, numbers_stand_alone};
use crate::term::{Builtin, Literal, Signature, Term};

/// Past this many inequalities the elimination gives up.
const MOST_INEQUALITIES: usize = 400;
/// How many disequalities are split into their two cases.
const MOST_SPLITS: usize = 4;

/// A sum of multiples of atoms, by their numbers, and a constant.
#[derive(Clone, Default)]
struct Sum {
    atoms: BTreeMap<usize, BigInt>,
    constant: BigInt,
}

impl Sum {
    fn plus(mut self, factor: &BigInt, other: &Self) -> Self {
        for (&atom, coefficient) in &other.atoms {
            *self.atoms.entry(atom).or_default() += factor * coefficient;
        }
        self.atoms.retain(|_, coefficient| !coefficient.is_zero());
        self.constant += factor * &other.constant;
        self
    }

    fn times(&self, factor: &BigInt) -> Self {
        Self::default().plus(factor, self)
    }
}

/// That a sum is positive, or without the flag at least zero.
type Inequality = (Sum, bool);

/// What is known of some terms whose values are totally ordered. A term that is no sum is an unknown of its own.
#[derive(Clone)]
pub struct Arithmetic<'a> {
    signature: &'a Signature,
    atoms: Vec<Term>,
    inequalities: Vec<Inequality>,
    nonzero: Vec<Sum>,
    /// The atoms that have been compared, so that they are not stuck.
    evaluated: Vec<usize>,
}

/// A comparison with this outcome, as its greater side, its smaller side and whether they must differ.
pub fn comparison<'t>(
    signature: &Signature,
    term: &'t Term,
    outcome: bool,
) -> Option<(&'t Term, &'t Term, bool)> {
    let [a, b] = term.args() else { return None };
    let (greater, smaller, strict) = match signature.op(term.op()?).builtin? {
        Builtin::Greater => (a, b, true),
        Builtin::GreaterEqual => (a, b, false),
        Builtin::Less => (b, a, true),
        Builtin::LessEqual => (b, a, false),
        _ => return None,
    };
    Some(if outcome { (greater, smaller, strict) } else { (smaller, greater, !strict) })
}

impl<'a> Arithmetic<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self {
            signature,
            atoms: Vec::new(),
            inequalities: Vec::new(),
            nonzero: Vec::new(),
            evaluated: Vec::new(),
        }
    }

    pub fn is_numeric(&self, term: &Term) -> bool {
        let sorts = &self.signature.sorts;
        self.signature.literals.zero.is_some_and(|zero| sorts.kind(zero) == sorts.kind(term.sort()))
            && numbers_stand_alone(self.signature)
    }

    fn atom(&mut self, term: &Term) -> Sum {
        let of = |number: usize| Sum { atoms: BTreeMap::from([(number, 1.into())]), constant: BigInt::ZERO };
        if let Some(number) = self.atoms.iter().position(|atom| atom == term) {
            return of(number);
        }
        let sum = of(self.atoms.len());
        if has_library_sort(self.signature, term, "Nat") {
            let positive = has_library_sort(self.signature, term, "NzNat");
            self.inequalities.push((sum.clone(), positive));
        }
        for (number, other) in self.atoms.iter().enumerate() {
            let greater = match (term.as_literal(), other.as_literal()) {
                (Some(Literal::Float(a)), Some(Literal::Float(b))) => a > b,
                (Some(Literal::String(a)), Some(Literal::String(b))) if a.is_ascii() && b.is_ascii() => a > b,
                _ => continue,
            };
            let sign = BigInt::from(if greater { 1 } else { -1 });
            self.inequalities.push((sum.times(&sign).plus(&-sign, &of(number)), true));
        }
        self.atoms.push(term.clone());
        sum
    }

    fn sum(&mut self, term: &Term) -> Sum {
        let constant = |value: &BigInt| Sum { constant: value.clone(), ..Sum::default() };
        let (one, minus) = (BigInt::from(1), BigInt::from(-1));
        term.fold(
            |part| part.as_int().map(constant),
            |part, args| {
                let builtin =
                    part.op().and_then(|op| self.signature.op(op).builtin).filter(|_| self.is_numeric(part));
                let (known, unknown): (Vec<&Sum>, Vec<&Sum>) =
                    args.iter().partition(|arg| arg.atoms.is_empty());
                match (builtin, &args[..]) {
                    (Some(Builtin::Successor), [arg]) => constant(&one).plus(&one, arg),
                    (Some(Builtin::Negate), [arg]) => arg.times(&minus),
                    (Some(Builtin::Subtract), [a, b]) => a.clone().plus(&minus, b),
                    (Some(Builtin::Add), _) => {
                        args.iter().fold(Sum::default(), |sum, arg| sum.plus(&one, arg))
                    }
                    (Some(Builtin::Multiply), _) if unknown.len() == 1 => {
                        unknown[0].times(&known.iter().map(|factor| &factor.constant).product())
                    }
                    _ => self.atom(part),
                }
            },
        )
    }

    fn difference(&mut self, a: &Term, b: &Term) -> Sum {
        let (a, b) = (self.sum(a), self.sum(b));
        a.plus(&BigInt::from(-1), &b)
    }

    /// Records that a comparison has found `greater` to exceed `smaller`, or unless `strict` to equal it.
    pub fn compared(&mut self, greater: &Term, smaller: &Term, strict: bool) {
        let difference = self.difference(greater, smaller);
        self.evaluated.extend(difference.atoms.keys());
        self.inequalities.push((difference, strict));
    }

    pub fn equal(&mut self, a: &Term, b: &Term) {
        let difference = self.difference(a, b);
        self.inequalities.extend([(difference.times(&BigInt::from(-1)), false), (difference, false)]);
    }

    /// Records that two normal forms differ. Stuck terms can differ and be of equal value, so it counts only for
    /// terms whose parts have been compared before.
    pub fn unequal(&mut self, a: &Term, b: &Term) {
        if self.is_evaluated(a) && self.is_evaluated(b) && self.nonzero.len() < MOST_SPLITS {
            let difference = self.difference(a, b);
            self.nonzero.push(difference);
        }
    }

    /// Whether `term` is a polynomial in literals and in atoms that have been compared.
    fn is_evaluated(&self, term: &Term) -> bool {
        use Builtin::{Add, Multiply, Negate, Subtract, Successor};
        term.fold(
            |part| {
                let compared = self.evaluated.iter().any(|&atom| self.atoms[atom] == *part);
                (compared || part.as_literal().is_some()).then_some(true)
            },
            |part, args| {
                let builtin = part.op().and_then(|op| self.signature.op(op).builtin);
                matches!(builtin, Some(Successor | Negate | Subtract | Add | Multiply))
                    && self.is_numeric(part)
                    && !args.contains(&false)
            },
        )
    }

    pub fn is_contradictory(&self) -> bool {
        (0..1usize << self.nonzero.len()).all(|signs| {
            let sign = |index: usize| BigInt::from(if signs >> index & 1 == 0 { 1 } else { -1 });
            let cases = self.nonzero.iter().enumerate().map(|(index, sum)| (sum.times(&sign(index)), true));
            self.refutes(self.inequalities.iter().cloned().chain(cases).collect())
        })
    }

    /// Over the integers, a strict inequality is a weak one, and its constant can be rounded.
    fn tightened(&self, (mut sum, strict): Inequality) -> Inequality {
        let integer = |&atom: &usize| {
            ["Int", "Nat"].iter().any(|name| has_library_sort(self.signature, &self.atoms[atom], name))
        };
        if sum.atoms.is_empty() || !sum.atoms.keys().all(integer) {
            return (sum, strict);
        }
        let divisor = sum.atoms.values().fold(BigInt::ZERO, |divisor, coefficient| divisor.gcd(coefficient));
        sum.atoms.values_mut().for_each(|coefficient| *coefficient /= &divisor);
        sum.constant = (sum.constant - u8::from(strict)).div_floor(&divisor);
        (sum, false)
    }

    fn refutes(&self, mut inequalities: Vec<Inequality>) -> bool {
        for atom in 0..self.atoms.len() {
            let all = inequalities.into_iter().map(|inequality| self.tightened(inequality));
            let (bounds, others): (Vec<_>, Vec<_>) = all.partition(|(sum, _)| sum.atoms.contains_key(&atom));
            let (lower, upper): (Vec<_>, Vec<_>) =
                bounds.iter().partition(|(sum, _)| sum.atoms[&atom].is_positive());
            inequalities = others;
            if inequalities.len() + lower.len() * upper.len() > MOST_INEQUALITIES {
                break;
            }
            for (low, low_strict) in lower {
                let combine = |(up, up_strict): &&Inequality| {
                    (low.times(&-&up.atoms[&atom]).plus(&low.atoms[&atom], up), *low_strict || *up_strict)
                };
                inequalities.extend(upper.iter().map(combine));
            }
        }
        let is_false =
            |(sum, strict): &Inequality| sum.constant.is_negative() || *strict && sum.constant.is_zero();
        inequalities.iter().filter(|(sum, _)| sum.atoms.is_empty()).any(is_false)
    }
}
