//! How much the other checks show of the numbers in a theory.

use std::cell::OnceCell;

use crate::analysis::checks::coverage;
use crate::analysis::rewriting::{Layer, System};
use crate::analysis::termination::translate::rules_change_numbers;
use crate::analysis::{Answer, confluence};
use crate::term::{Builtin, Declaration, OpId, Operator, Signature, SortId};
use crate::theory::{Budget, Conclusion, Theory};

/// What holds of a term of the integers' kind that terminates. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Numbers {
    /// It may have several normal forms, and they may be stuck.
    Any,
    /// It has one normal form, whose value is within the term's sort.
    Unique,
    /// If it is ground and of sort `Int`, that normal form is a numeral. Likewise a `Bool` is `true` or `false`.
    Numerals,
}

/// Finds out which level holds, once and only when asked.
pub struct Premises<'a> {
    pub theory: &'a Theory,
    unique: OnceCell<bool>,
    numerals: OnceCell<bool>,
}

impl<'a> Premises<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        Self { theory, unique: OnceCell::new(), numerals: OnceCell::new() }
    }

    pub fn hold(&self, numbers: Numbers, budget: &Budget) -> bool {
        let theory = self.theory;
        match numbers {
            Numbers::Any => true,
            Numbers::Unique => *self.unique.get_or_init(|| {
                !rules_change_numbers(theory)
                    && sorts_tell_signs(theory)
                    && confluence::is_locally_confluent(theory, budget)
            }),
            Numbers::Numerals => *self
                .numerals
                .get_or_init(|| self.hold(Numbers::Unique, budget) && nothing_sticks(theory, budget)),
        }
    }
}

/// The library's sort of this name above `Zero`.
pub fn number_sort(signature: &Signature, name: &str) -> Option<SortId> {
    let zero = signature.literals.zero?;
    signature.sorts.find(name).filter(|&sort| signature.sorts.leq(zero, sort))
}

/// Whether no declaration or membership of the user's puts a sum or a difference into a sort that its value is not in.
fn sorts_tell_signs(theory: &Theory) -> bool {
    use Builtin::*;
    let signature = &*theory.signature;
    let below =
        |top: Option<SortId>| move |sort: &SortId| top.is_some_and(|top| signature.sorts.leq(*sort, top));
    let (natural, positive) = (below(number_sort(signature, "Nat")), below(signature.literals.positive));
    let is_right = |builtin, Declaration { domain, range, .. }: &Declaration| {
        let keeps_positive = match builtin {
            Successor => true,
            Add => domain.iter().any(positive),
            Multiply => domain.iter().all(positive),
            _ => false,
        };
        let keeps_natural = !matches!(builtin, Negate | Subtract) && domain.iter().all(natural);
        !natural(range) || keeps_natural && (keeps_positive || !positive(range))
    };
    [Successor, Negate, Add, Subtract, Multiply, Difference, Quo, Rem].into_iter().all(|builtin| {
        let mut declarations =
            signature.numeric(builtin).into_iter().flat_map(|op| &signature.op(op).declarations);
        declarations.all(|declaration| is_right(builtin, declaration))
    }) && !theory
        .statements
        .iter()
        .any(|it| matches!(&it.conclusion, Conclusion::Membership(sort) if natural(sort)))
}

/// Whether each ground normal form that has a sort is made of constructors, and of the library's where it computes.
fn nothing_sticks(theory: &Theory, budget: &Budget) -> bool {
    let (signature, system) = (&*theory.signature, System::new(theory, Layer::Equations));
    let constructors = coverage::constructors(&system);
    let is_strict = |operator: &Operator| {
        operator.library
            && !operator.declarations.iter().all(|declaration| declaration.ctor)
            && !matches!(
                operator.builtin,
                Some(Builtin::If | Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_))
            )
    };
    let strict = signature.ops().filter(|(_, operator)| is_strict(operator));
    let computed_on: Vec<SortId> =
        strict.flat_map(|(_, it)| &it.declarations).flat_map(|it| it.domain.iter().copied()).collect();
    let is_accounted_for =
        |op: OpId, declaration: &Declaration| match constructors.contains(&(op, declaration)) {
            true => !computed_on.iter().any(|&sort| signature.sorts.leq(declaration.range, sort)),
            false => {
                signature.sorts.is_kind(declaration.range)
                    || !constructors.iter().any(|entry| entry.0 == op)
                        && system.own_rules().any(|rule| rule.left.op() == Some(op))
            }
        };
    signature.ops().filter(|(_, operator)| !operator.library).all(|(op, operator)| {
        operator.attributes.strategy.is_none()
            && operator.declarations.iter().all(|it| is_accounted_for(op, it))
    }) && theory.statements.iter().all(|statement| statement.right().is_some())
        && coverage::check(theory, &system, budget).answer == Answer::Yes
}
