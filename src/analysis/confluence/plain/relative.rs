//! The criterion of Hirokawa and Middeldorp, which rests on relative termination.

use super::Problem;
use super::multistep::Explorer;
use crate::analysis::Claim;
use crate::analysis::kernel::join;
use crate::analysis::termination::relative::{Sides, terminates};
use crate::theory::Budget;

/// A left-linear system with joinable critical pairs is confluent if the steps of their peaks cannot recur for ever.
pub fn by_critical_steps(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let mut steps: Vec<Sides> = Vec::new();
    for overlap in problem.overlaps.iter().filter(|overlap| overlap.reducts[0] != overlap.reducts[1]) {
        explorer.rewriter.refuel(100_000);
        join(&mut explorer.rewriter, &overlap.reducts[0], &overlap.reducts[1], 500).ok()?;
        steps.extend(overlap.reducts.iter().map(|reduct| [overlap.peak.clone(), reduct.clone()]));
    }
    let rules = problem.system.own_rules().map(|rule| [rule.left.clone(), rule.right.clone()]).collect();
    let text = "The system is left-linear, its critical pairs are joinable, and the steps from their peaks terminate \
                relative to all steps (Hirokawa and Middeldorp).";
    Some(vec![Claim::new(text).because(terminates(&problem.theory, steps, rules, budget)?)])
}
