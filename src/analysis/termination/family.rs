//! The families of orderings that are tried, and the effort that each is worth.

use std::collections::BTreeSet;

use super::abstraction::Abstraction;
use super::rule::Rule;
use crate::analysis::ordering::{Effort, Form, Method, Shape};
use crate::term::{Builtin, OpId, Term};

/// The numbers are the bits of a coefficient and of a constant.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// The recursive path ordering, with arguments ignored if that helps.
    Path,
    Kbo,
    Linear(usize, usize),
    Negative(usize, usize),
    Fractional(usize, usize),
    /// Maxima for `if_then_else_fi`.
    Branches(usize, usize),
    /// Maxima for the operators whose arguments share a variable in some right side.
    SharedMaxima(usize, usize),
    /// Maxima for all operators.
    Maxima(usize, usize),
    /// Products for all binary operators.
    Products(usize, usize),
    /// Products for the associative operators that may distribute over another.
    Distributing(usize, usize),
    /// Products for those too that pass their arguments on to such an operator.
    Multiplying(usize, usize),
    /// The first number is the dimension.
    Matrix(usize, usize, usize),
}

pub const BRIEF: Effort = Effort { conflicts: 2_000, clauses: 150_000 };
pub const FAIR: Effort = Effort { conflicts: 6_000, clauses: 300_000 };
pub const LONG: Effort = Effort { conflicts: 30_000, clauses: 1_000_000 };

impl Family {
    /// The family fitted to these rules, unless a simpler one covers it.
    pub fn method<'a>(
        self,
        system: &Abstraction,
        rules: impl Iterator<Item = &'a Rule> + Clone,
    ) -> Option<Method> {
        let with_arity = |wanted: fn(usize) -> bool| {
            let ops = rules.clone().flat_map(Rule::ops).filter(|&op| wanted(system.signature.op(op).arity()));
            some(ops.collect())
        };
        let (form, coefficient_bits, constant_bits) = match self {
            Self::Path => return Some(Method::Path { multisets: true, filtering: true }),
            Self::Kbo => return Some(Method::Kbo),
            Self::Linear(a, b) => (Form::Linear, a, b),
            Self::Negative(a, b) => (Form::Negative, a, b),
            Self::Fractional(a, b) => (Form::Fractional, a, b),
            Self::Distributing(a, b) => {
                (Form::Products(some(rules.filter_map(|rule| distributing(system, rule)).collect())?), a, b)
            }
            Self::Multiplying(a, b) => {
                let flat: BTreeSet<OpId> =
                    rules.clone().filter_map(|rule| distributing(system, rule)).collect();
                let callers = some(rules.filter_map(|rule| multiplying(system, &flat, rule)).collect())?;
                (Form::Products(flat.into_iter().chain(callers).collect()), a, b)
            }
            Self::Branches(a, b) => {
                let is_if = |&op: &OpId| system.symbol(op).builtin == Some(Builtin::If);
                (Form::Maxima(some(rules.flat_map(Rule::ops).filter(is_if).collect())?), a, b)
            }
            Self::SharedMaxima(a, b) => (Form::Maxima(some(rules.flat_map(sharing).collect())?), a, b),
            Self::Maxima(a, b) => (Form::Maxima(with_arity(|arity| arity > 1)?), a, b),
            Self::Products(a, b) => (Form::Products(with_arity(|arity| arity == 2)?), a, b),
            Self::Matrix(dimension, a, b) => (Form::Matrix(dimension), a, b),
        };
        Some(Method::Interpretation(Shape { form, coefficient_bits, constant_bits }))
    }
}

fn some(ops: BTreeSet<OpId>) -> Option<Vec<OpId>> {
    (!ops.is_empty()).then(|| ops.into_iter().collect())
}

/// The rule's associative top, if a variable among its operands is copied or passed on to another operator.
fn distributing(system: &Abstraction, rule: &Rule) -> Option<OpId> {
    let op = rule.root();
    let is_passed_on = |arg: &Term| {
        arg.as_var().is_some_and(|var| rule.right.has_var(var) && !rule.right.operands(op).contains(arg))
    };
    (system.is_assoc(op) && rule.left.args().iter().any(is_passed_on)).then_some(op)
}

/// The rule's free top, if it has a few arguments and its right side builds one of the `flat` operators.
fn multiplying(system: &Abstraction, flat: &BTreeSet<OpId>, rule: &Rule) -> Option<OpId> {
    let builds = rule.right.subterms().filter_map(Term::op).any(|op| flat.contains(&op));
    (builds && system.is_free(rule.root()) && (2..=4).contains(&rule.left.args().len())).then(|| rule.root())
}

/// The operators of the right side with one variable in two arguments.
fn sharing(rule: &Rule) -> impl Iterator<Item = OpId> {
    let shares = |term: &&Term| {
        let mut seen = BTreeSet::new();
        !term.args().iter().flat_map(Term::vars).all(|var| seen.insert(var))
    };
    rule.right.subterms().filter(shares).filter_map(Term::op)
}
