//! Critical pairs that close in a way which makes the system confluent without termination.

use super::multistep::Explorer;
use super::{Problem, is_linear};
use crate::analysis::Claim;
use crate::analysis::confluence::listed;
use crate::analysis::kernel::Overlap;
use crate::analysis::verdict::quote;
use crate::term::Term;
use crate::theory::Budget;

/// How many reducts of one side are looked at.
pub const MOST_REDUCTS: usize = 200;

/// A term among `near` to which `other` reduces.
pub fn meeting(explorer: &mut Explorer, near: &[Term], other: &Term) -> Option<Term> {
    [1, 16, MOST_REDUCTS].into_iter().find_map(|most| {
        let reducts = explorer.reducts(other, most);
        near.iter().find(|term| reducts.contains(term)).cloned()
    })
}

fn proof(
    problem: &Problem,
    text: &str,
    mut close: impl FnMut(&Overlap) -> Option<Term>,
) -> Option<Vec<Claim>> {
    let claim = |overlap: &Overlap| {
        let [a, b] = &overlap.reducts;
        let [a, b, common] = [a, b, &close(overlap)?].map(|term| quote(&problem.theory, term));
        Some(problem.about(overlap, &format!("it gives {a} and {b}, closed at {common}")))
    };
    let claims: Vec<Claim> = problem.overlaps.iter().map(claim).collect::<Option<_>>()?;
    Some(vec![Claim::new(text).because(listed(claims))])
}

/// Whether the inner reduct has a multistep to the outer one, or at the top each has one to a reduct of the other.
pub fn by_development(explorer: &mut Explorer, overlap: &Overlap) -> Option<Term> {
    let [outer, inner] = &overlap.reducts;
    let results = explorer.multisteps(inner);
    if !overlap.position.is_root() {
        return results.contains(outer).then(|| outer.clone());
    }
    meeting(explorer, &results, outer)?;
    let results = explorer.multisteps(outer);
    meeting(explorer, &results, inner)
}

pub fn by_developments(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let text = "The system is left-linear, and each critical pair closes by one multistep from its inner reduct \
                (van Oostrom's almost development closedness).";
    proof(problem, text, |overlap| by_development(&mut explorer, overlap))
}

pub fn strongly(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let text = "The system is linear, and each side of a critical pair is at most a step from a reduct of the other \
                (Huet's strong closedness).";
    let mut one_way = |a: &Term, b: &Term| {
        let near = explorer.steps(a);
        meeting(&mut explorer, &near, b)
    };
    is_linear(problem).then_some(())?;
    proof(problem, text, |Overlap { reducts: [a, b], .. }| one_way(a, b).and(one_way(b, a)))
}
