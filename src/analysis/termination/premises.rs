//! How much the other checks show of the numbers and the tests in a theory.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::LocalConfluence;
use super::translate::rules_change_numbers;
use crate::analysis::checks::{coverage, sort_decreasing};
use crate::analysis::kernel::{Layer, Rule, System};
use crate::analysis::premises::{Sticking, constructors, number_sort, sticking};
use crate::analysis::verdict::about;
use crate::analysis::{Answer, Claim};
use crate::term::{Builtin, Declaration, OpId, Operator, Provenance, SortId, Term};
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
    confluent: LocalConfluence,
    unique: OnceCell<bool>,
    numerals: OnceCell<bool>,
}

impl<'a> Premises<'a> {
    pub fn new(theory: &'a Theory, confluent: LocalConfluence) -> Self {
        Self { theory, confluent, unique: OnceCell::new(), numerals: OnceCell::new() }
    }

    pub fn hold(&self, numbers: Numbers, budget: &Budget) -> bool {
        let theory = self.theory;
        match numbers {
            Numbers::Any => true,
            Numbers::Unique => *self.unique.get_or_init(|| {
                !rules_change_numbers(theory) && sorts_tell_signs(theory) && (self.confluent)(theory, budget)
            }),
            Numbers::Numerals => *self.numerals.get_or_init(|| {
                self.hold(Numbers::Unique, budget) && nothing_sticks(theory, self.confluent, budget).is_ok()
            }),
        }
    }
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
    number_sort(signature, "Nat").is_some()
        && [Successor, Negate, Add, Subtract, Multiply, Difference, Quo, Rem].into_iter().all(|builtin| {
            let mut declarations =
                signature.numeric(builtin).into_iter().flat_map(|op| &signature.op(op).declarations);
            declarations.all(|declaration| is_right(builtin, declaration))
        })
        && !theory
            .statements
            .iter()
            .any(|it| matches!(&it.conclusion, Conclusion::Membership(sort) if natural(sort)))
}

/// That each ground normal form which has a sort is made of constructors, and of the library's where it computes.
/// Otherwise what stands in the way.
pub fn nothing_sticks(theory: &Theory, confluent: LocalConfluence, budget: &Budget) -> Result<(), Claim> {
    let system = System::new(theory, Layer::Equations);
    library_is_total(theory, &system)?;
    operators_are_defined(&system)?;
    if let Some((id, _)) = theory.entries().find(|(_, it)| it.right().is_none()) {
        return Err(about(theory, id, "a membership may give a sort to a term that is stuck"));
    }
    for (name, verdict) in [
        ("Coverage", coverage::check(theory, &system, budget)),
        ("Sort-decreasingness", sort_decreasing::check(theory, &system, budget)),
    ] {
        match verdict.answer {
            Answer::Yes => {}
            Answer::No => return Err(Claim::new(format!("{name} fails.")).because(verdict.proof)),
            Answer::Maybe => return Err(Claim::new(format!("{name} was not shown.")).because(verdict.proof)),
        }
    }
    if system.own_rules().any(|rule| !rule.condition.is_empty()) && !confluent(theory, budget) {
        return Err(Claim::new(
            "Coverage needs one normal form for each condition, and confluence was not shown.",
        ));
    }
    Ok(())
}

/// Any term may hold a float that is no number. A power too large to compute counts only where a statement has one.
fn library_is_total(theory: &Theory, system: &System) -> Result<(), Claim> {
    let signature = &*theory.signature;
    let own = || theory.statements.iter().filter(|it| !it.library).flat_map(|it| it.terms());
    let called = system.usable_rules(own());
    let used =
        own().chain(called.into_iter().flat_map(Rule::terms)).flat_map(Term::subterms).filter_map(Term::op);
    let all =
        signature.ops().map(|(op, _)| op).filter(|&op| sticking(signature, op) == Some(Sticking::NotANumber));
    match used.chain(all).find_map(|op| Some((&signature.op(op).name, sticking(signature, op)?))) {
        Some((name, Sticking::NotANumber)) => {
            Err(Claim::new(format!("The built-in {name} sticks on some floats.")))
        }
        Some((name, Sticking::TooLarge)) => {
            Err(Claim::new(format!("The built-in {name} sticks on large numbers.")))
        }
        None => Ok(()),
    }
}

/// Whether each declaration of the user's is a constructor on which the library does not compute, or has equations.
fn operators_are_defined(system: &System) -> Result<(), Claim> {
    let (signature, constructors) = (&*system.signature, constructors(system));
    let is_strict = |operator: &Operator| {
        !operator.declarations.iter().all(|declaration| declaration.ctor)
            && !matches!(
                operator.builtin,
                Some(Builtin::If | Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_))
            )
    };
    let strict =
        signature.ops().filter(|(_, it)| it.library && is_strict(it)).flat_map(|(_, it)| &it.declarations);
    let computed_on: FxHashSet<SortId> =
        strict.filter(|it| it.provenance.is_library()).flat_map(|it| it.domain.iter().copied()).collect();
    let defined: FxHashSet<OpId> = system.own_rules().filter_map(|rule| rule.left.op()).collect();
    let builders: FxHashSet<*const Declaration> =
        constructors.iter().map(|&(_, it)| std::ptr::from_ref(it)).collect();
    for (op, operator) in signature.ops() {
        let refuse = |text: &str| Err(Claim::new(format!("{} {text}.", operator.name)));
        for declaration in operator.declarations.iter().filter(|it| it.provenance == Provenance::User) {
            let builds = builders.contains(&std::ptr::from_ref(declaration));
            if operator.attributes.strategy.is_some() {
                return refuse("has a strategy, which may leave a call as it is");
            } else if builds && computed_on.iter().any(|&sort| signature.sorts.leq(declaration.range, sort)) {
                return refuse("builds a value on which the library's operators stick");
            } else if !builds && !signature.sorts.is_kind(declaration.range) && !defined.contains(&op) {
                return refuse("is no constructor, and has no equation");
            }
        }
    }
    Ok(())
}
