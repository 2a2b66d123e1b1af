//! Criteria for unconditional systems without axioms or subsorts, which need not terminate.

mod closed;
mod labelling;
mod multistep;
mod redundant;
mod relative;
mod simultaneous;
#[cfg(test)]
mod tests;

pub use redundant::{by_axioms, by_other_rules, distinct};

use super::{Problem, share};
use crate::analysis::Claim;
use crate::analysis::ordering::{MOST_DEPTH, depth};
use crate::analysis::rewriting::Rule;
use crate::term::Term;
use crate::theory::Budget;

/// Whether the theory is a term rewrite system in the textbook's sense, perhaps with many sorts.
fn is_plain(problem: &Problem) -> bool {
    let (system, signature) = (&problem.system, &*problem.theory.signature);
    let sorts = &signature.sorts;
    let is_plain = |part: &Term| {
        let free = part.op().map(|op| signature.op(op)).is_none_or(|it| it.is_free() && !it.library);
        free && part.as_literal().is_none() && sorts.members(part.sort()) == [part.sort()]
    };
    let is_proper = |rule: &Rule| {
        let small = rule.terms().all(|side| depth(side) <= MOST_DEPTH && side.subterms().all(is_plain));
        small
            && rule.condition.is_empty()
            && !rule.owise
            && rule.left.op().is_some()
            && !rule.has_extra_variables()
    };
    system.own_rules().all(is_proper) && !system.is_context_sensitive() && problem.partial.is_none()
}

/// The criteria for left-linear systems, on the rules as they are.
pub fn by_criteria(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    if !is_plain(problem) || !problem.system.own_rules().all(|rule| rule.left.is_linear()) {
        return None;
    }
    closed::by_developments(problem, &share(budget, 0.2))
        .or_else(|| closed::strongly(problem, &share(budget, 0.2)))
        .or_else(|| simultaneous::prove(problem, &share(budget, 0.3)))
        .or_else(|| labelling::prove(problem, &share(budget, 0.5)))
        .or_else(|| relative::by_critical_steps(problem, budget))
}

pub fn by_any_means(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    by_axioms(problem, &share(budget, 0.3))
        .or_else(|| by_criteria(problem, &share(budget, 0.4)))
        .or_else(|| by_other_rules(problem, budget))
}

fn is_linear(problem: &Problem) -> bool {
    problem.system.own_rules().flat_map(Rule::terms).all(Term::is_linear)
}
