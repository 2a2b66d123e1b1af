//! Where rules do not compete, a term that terminates has one normal form. Then the variables of a chain can be taken
//! to stand for normal forms, and pairs can be evaluated as far as their variables allow.

use super::reach::Unifier;
use super::refine::{instance, narrowed};
use super::rule::{Condition, Rule};
use super::system::System;
use crate::term::{Position, Term};

const MOST_STEPS: usize = 20;

fn is_constructed(system: &System, term: &Term) -> bool {
    term.subterms().filter_map(Term::op).all(|op| !system.is_defined(op))
}

/// Whether all patterns are made of constructors, and two rules that match one term agree or exclude each other.
/// It needs exact unification.
pub fn is_deterministic(system: &System) -> bool {
    let has_plain_patterns = |rule: &Rule| {
        rule.left.args().iter().chain(rule.patterns().skip(1)).all(|pattern| is_constructed(system, pattern))
            && rule.terms().all(|term| system.inactive_subterms(term).next().is_none())
    };
    let agree = |first: &Rule, second: &Rule| {
        let second = second.renamed(&system.signature, 1);
        let Some(unifier) = Unifier::of(system, &first.left, &second.left) else { return true };
        let [first, second] = [first, &second].map(|rule| rule.map(|term| unifier.apply(term)));
        let excludes = |a: &Condition, b: &Condition| {
            a.subject == b.subject && a.pattern.op().zip(b.pattern.op()).is_some_and(|(f, g)| f != g)
        };
        first.right == second.right
            || first.conditions.iter().any(|a| second.conditions.iter().any(|b| excludes(a, b)))
    };
    system.statements().all(has_plain_patterns)
        && system.symbols.iter().all(|symbol| {
            let rules = |count| symbol.rules[..count].iter().map(|&index| &system.rules[index]);
            rules(symbol.rules.len())
                .enumerate()
                .all(|(at, rule)| rules(at).all(|earlier| agree(earlier, rule)))
        })
}

/// The pair with unconditional rules applied to its right side and to its conditions, for some steps.
pub fn rewritten(system: &System, pair: &Rule) -> Option<Rule> {
    let signature = &system.signature;
    let step = |term: &Term| {
        term.positions().find_map(|(position, redex)| {
            system.rules_of(redex.op()?).filter(|rule| rule.conditions.is_empty()).find_map(|rule| {
                let rule = rule.renamed(signature, 1);
                let unifier =
                    Unifier::of(system, &rule.left, redex).filter(|it| it.apply(redex) == *redex)?;
                term.replace(signature, &position, unifier.apply(&rule.right))
            })
        })
    };
    let reduct = |term: &Term| {
        let steps = std::iter::successors(Some(term.clone()), |term| {
            step(term).filter(|next| next.size() < 2 * term.size() + 20)
        });
        steps
            .take(MOST_STEPS)
            .take_while(|next| next.size() <= term.size() + 50)
            .last()
            .unwrap_or_else(|| term.clone())
    };
    let condition = |it: &Condition| Condition { subject: reduct(&it.subject), pattern: it.pattern.clone() };
    let conditions = pair.conditions.iter().map(condition).collect();
    instance(&Rule { right: reduct(&pair.right), conditions, ..pair.clone() }, &Unifier::new(system))
}

/// The cases in which the first condition that demands something can hold. A case that is too large is `None`.
pub fn solved(system: &System, pair: &Rule) -> Option<Vec<Option<Rule>>> {
    let is_plain = |it: &Condition| is_constructed(system, &it.subject);
    if let Some(index) = pair.conditions.iter().position(is_plain) {
        let mut rest = pair.clone();
        let Condition { subject, pattern } = rest.conditions.remove(index);
        return Some(
            Unifier::of(system, &pattern, &subject).iter().map(|unifier| instance(&rest, unifier)).collect(),
        );
    }
    let must_change = |it: &Condition| Unifier::of(system, &it.pattern, &it.subject).is_none();
    let index = pair.conditions.iter().position(must_change)?;
    let condition = &pair.conditions[index];
    let rebuild = |subject: Term, needs: &[Condition]| {
        let mut case = pair.clone();
        case.conditions[index].subject = subject;
        case.conditions.splice(index..index, needs.iter().cloned());
        case
    };
    let from = if condition.pattern.op().is_some_and(|op| !system.is_defined(op)) {
        demanded(system, &condition.subject)
    } else {
        Position::default()
    };
    narrowed(system, &condition.subject, &from, rebuild)
}

/// The innermost call that must give a constructor before the term can.
fn demanded(system: &System, mut term: &Term) -> Position {
    let mut position = Position::default();
    while let Some(op) = term.op().filter(|&op| system.is_defined(op)) {
        let is_demanded = |&(index, arg): &(usize, &Term)| {
            arg.op().is_some_and(|inner| system.is_defined(inner))
                && system.rules_of(op).all(|rule| rule.left.args()[index].op().is_some())
        };
        let Some((index, arg)) = term.args().iter().enumerate().find(is_demanded) else { break };
        (position, term) = (position.child(index), arg);
    }
    position
}
