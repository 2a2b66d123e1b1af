//! Where rules do not compete, a term that terminates has one normal form. Then the variables of a chain can be taken
//! to stand for normal forms, and pairs can be evaluated as far as their variables allow.

use super::abstraction::Abstraction;
use super::reach::Unifier;
use super::refine::{instance, narrowed, small};
use super::rule::{Condition, Rule};
use crate::term::{Position, Term};
use crate::theory::Budget;

const MOST_STEPS: usize = 20;

fn is_constructed(system: &Abstraction, term: &Term) -> bool {
    term.subterms().filter_map(Term::op).all(|op| !system.is_defined(op))
}

/// Whether all patterns are made of constructors, and two rules that match one term agree or exclude each other.
/// It needs exact unification.
pub fn is_deterministic(system: &Abstraction) -> bool {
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
            || first.condition.iter().any(|a| second.condition.iter().any(|b| excludes(a, b)))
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
pub fn rewritten(system: &Abstraction, pair: &Rule) -> Option<Rule> {
    // The terms are small and have no axioms, so matching needs no limit.
    let (signature, unlimited) = (&system.signature, Budget::default());
    let step = |term: &Term| {
        term.positions().find_map(|(position, redex)| {
            let mut rules = system.rules_of(redex.op()?).filter(|rule| rule.condition.is_empty());
            rules.find_map(|rule| rule.rewrites(signature, term, &position, &unlimited).next())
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
    let conditions = pair.condition.iter().map(condition).collect();
    small(Rule { right: reduct(&pair.right), condition: conditions, ..pair.clone() })
}

/// The cases in which the first condition that demands something can hold. A case that is too large is `None`.
pub fn solved(system: &Abstraction, pair: &Rule) -> Option<Vec<Option<Rule>>> {
    let is_plain = |it: &Condition| is_constructed(system, &it.subject);
    if let Some(index) = pair.condition.iter().position(is_plain) {
        let mut rest = pair.clone();
        let Condition { subject, pattern } = rest.condition.remove(index);
        return Some(
            Unifier::of(system, &pattern, &subject).iter().map(|unifier| instance(&rest, unifier)).collect(),
        );
    }
    let must_change = |it: &Condition| Unifier::of(system, &it.pattern, &it.subject).is_none();
    let index = pair.condition.iter().position(must_change)?;
    let condition = &pair.condition[index];
    let rebuild = |subject: Term, needs: &[Condition]| {
        let mut case = pair.clone();
        case.condition[index].subject = subject;
        case.condition.splice(index..index, needs.iter().cloned());
        case
    };
    let from = if condition.pattern.op().is_some_and(|op| !system.is_defined(op)) {
        demanded(system, &condition.subject)
    } else {
        Position::default()
    };
    Some(narrowed(system, &condition.subject, &from, rebuild))
}

/// The innermost call that must give a constructor before the term can.
fn demanded(system: &Abstraction, mut term: &Term) -> Position {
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
