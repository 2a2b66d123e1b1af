//! What the conditions of a pair, and the equations that an `owise` waits for, tell about its integers.

use super::values::{Cases, MOST_CASES, Values};
use crate::analysis::pairs::comparison;
use crate::analysis::premises::number_sort;
use crate::analysis::termination::premises::Numbers;
use crate::analysis::termination::rule::{Condition, Rule};
use crate::term::{Builtin, Connective, Head, Substitution, Term};
use crate::theory::{Fragment, Statement, Theory};

/// An equation with a larger term tells nothing.
const MOST_SIZE: usize = 100;

fn nothing() -> Cases {
    vec![Vec::new()]
}

fn both(first: Cases, second: Cases) -> Cases {
    if first.len() * second.len() > MOST_CASES {
        return first;
    }
    first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat())).collect()
}

impl Values<'_> {
    /// Records what holds wherever a chain uses the pair.
    pub fn assume(&mut self, theory: &Theory, pair: &Rule) {
        for Condition { subject, pattern } in &pair.condition {
            let cases = match self.truth(pattern) {
                Some(outcome) => self.tested(subject, outcome),
                None if self.is_numeric(subject) => {
                    let ([low, high], [least, most]) = (self.range(subject), self.range(pattern));
                    vec![vec![(high, most, false), (least, low, false)]]
                }
                None => nothing(),
            };
            self.split(&cases);
        }
        let owise = pair.origin().map(|id| theory.statement(id)).filter(|statement| statement.owise);
        let top =
            owise.and_then(|statement| statement.left.op()).filter(|&op| self.original.op(op).is_free());
        if top.is_some() && self.numbers == Numbers::Numerals {
            let comes_first = |it: &&Statement| {
                it.is_equation() && !it.owise && it.nonexec.is_none() && it.left.op() == top
            };
            for equation in theory.statements.iter().filter(comes_first) {
                let cases = self.failures(equation, pair.left.args());
                self.split(&cases.unwrap_or_else(nothing));
            }
        }
    }

    fn truth(&self, term: &Term) -> Option<bool> {
        match self.system.symbol(term.op()?).builtin? {
            Builtin::True => Some(true),
            Builtin::False => Some(false),
            _ => None,
        }
    }

    fn is_numeral(&self, term: &Term) -> bool {
        let integers = number_sort(self.original, "Int").or(number_sort(self.original, "Nat"));
        self.numbers == Numbers::Numerals
            && integers.is_some_and(|sort| self.original.sorts.leq(term.sort(), sort))
    }

    fn exceeds(&mut self, greater: &Term, smaller: &Term, strict: bool) -> Cases {
        let ([_, high], [low, _]) = (self.range(greater), self.range(smaller));
        vec![vec![(high, low, strict)]]
    }

    /// What follows if two terms have different normal forms. A stuck term differs from every numeral.
    fn differ(&mut self, a: &Term, b: &Term) -> Option<Cases> {
        (self.is_numeral(a) && self.is_numeral(b))
            .then(|| [self.exceeds(a, b, true), self.exceeds(b, a, true)].concat())
    }

    /// What follows if the test reaches this truth value.
    fn tested(&mut self, test: &Term, outcome: bool) -> Cases {
        let Some(operator) = self.untouched(test).map(|op| self.original.op(op)) else { return nothing() };
        // The library copies the arguments of all but a conjunction, and the copies could part ways.
        let unique = self.numbers >= Numbers::Unique;
        let conjunction = match operator.connective() {
            Some(Connective::Not) if unique => return self.tested(&test.args()[0], !outcome),
            Some(Connective::And | Connective::AndThen) if unique || outcome => Some(outcome),
            Some(Connective::Or | Connective::OrElse) if unique => Some(!outcome),
            _ => None,
        };
        if let Some(conjunction) = conjunction {
            let parts = test.args().iter().map(|part| self.tested(part, outcome));
            return if conjunction { parts.fold(nothing(), both) } else { parts.flatten().collect() };
        }
        match (operator.builtin, test.args()) {
            (_, [a, _]) if !self.is_numeric(a) => nothing(),
            (Some(builtin @ (Builtin::Equal | Builtin::Unequal)), [a, b]) => {
                match outcome == (builtin == Builtin::Equal) {
                    true => both(self.exceeds(a, b, false), self.exceeds(b, a, false)),
                    false => self.differ(a, b).unwrap_or_else(nothing),
                }
            }
            _ => comparison(self.original, test, outcome)
                .map_or_else(nothing, |(greater, smaller, strict)| self.exceeds(greater, smaller, strict)),
        }
    }

    /// The ways in which the equation can fail to apply to these arguments, if all of them are about integers.
    fn failures(&mut self, equation: &Statement, args: &[Term]) -> Option<Cases> {
        if equation.terms().any(|term| term.size() > MOST_SIZE) {
            return None;
        }
        let (mut cases, mut bindings) = (Cases::new(), Substitution::default());
        let mut pending: Vec<(&Term, &Term)> = equation.left.args().iter().zip(args).collect();
        while let Some((pattern, arg)) = pending.pop() {
            match pattern.head() {
                Head::Op(op) if arg.op() == Some(*op) && self.original.op(*op).is_free() => {
                    pending.extend(pattern.args().iter().zip(arg.args()));
                }
                Head::Literal(_) => cases.extend(self.differ(pattern, arg)?),
                Head::Var(var) if bindings.get(var).is_some() => {
                    cases.extend(self.differ(bindings.get(var)?, arg)?)
                }
                Head::Var(var) => {
                    if !self.original.sorts.leq(arg.sort(), var.sort) {
                        cases.extend(self.below(pattern, arg)?);
                    }
                    bindings.bind(var.clone(), arg.clone());
                }
                Head::Op(_) if equation.left.is_linear() => cases.extend(self.below(pattern, arg)?),
                Head::Op(_) => return None,
            }
        }
        for fragment in &equation.condition {
            if fragment.terms().flat_map(Term::var_occurrences).any(|var| bindings.get(var).is_none()) {
                return None;
            }
            let Fragment::Equal(a, b) = fragment.map(|term| bindings.apply(&self.system.signature, term))
            else {
                return None;
            };
            cases.extend(match self.truth(&b) {
                Some(outcome) if a.sort() == b.sort() => self.tested(&a, !outcome),
                _ => self.differ(&a, &b)?,
            });
        }
        Some(cases)
    }

    /// That the integer is too low for the pattern, which must be some `s_` on a variable of sort `Nat` or `NzNat`.
    fn below(&mut self, mut pattern: &Term, integer: &Term) -> Option<Cases> {
        let mut least = 0;
        while pattern.op().is_some() && pattern.op() == self.original.numeric(Builtin::Successor) {
            (least, pattern) = (least + 1, &pattern.args()[0]);
        }
        let sort = Some(pattern.as_var()?.sort);
        let positive = sort == self.original.literals.positive;
        let is_known = self.is_numeral(integer) && (positive || sort == number_sort(self.original, "Nat"));
        is_known.then(|| self.exceeds(&self.int(least + i32::from(positive)), integer, true))
    }
}
