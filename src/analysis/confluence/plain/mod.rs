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

use super::Problem;
use crate::analysis::Claim;
use crate::analysis::kernel::Rule;
use crate::analysis::ordering::{MOST_DEPTH, depth};
use crate::term::Term;
use crate::theory::Budget;

type Criterion = fn(&Problem, &Budget) -> Option<Vec<Claim>>;

/// Each with its percentage of the work that those before it have left.
const CRITERIA: [(Criterion, u64); 5] = [
    (closed::by_developments, 20),
    (closed::strongly, 20),
    (simultaneous::prove, 30),
    (labelling::prove, 50),
    (relative::by_critical_steps, 100),
];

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
    CRITERIA.iter().find_map(|&(criterion, percent)| criterion(problem, &budget.share(percent)))
}

pub fn by_any_means(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    by_axioms(problem, &budget.share(30))
        .or_else(|| by_criteria(problem, &budget.share(40)))
        .or_else(|| by_other_rules(problem, budget))
}

fn is_linear(problem: &Problem) -> bool {
    problem.system.own_rules().flat_map(Rule::terms).all(Term::is_linear)
}
