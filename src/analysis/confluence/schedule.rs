//! Which method is tried when, and with how much work.

use super::{Problem, refute, rules};
use crate::analysis::kernel::Layer;
use crate::analysis::kernel::effort::SECOND;
use crate::analysis::{Claim, Verdict};
use crate::theory::{Budget, Theory};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Overlaps,
    /// Verdicts for the critical pairs, with so many times the usual effort for each.
    Pairs(usize),
    /// The search for a counterexample, at a level.
    Refute(usize),
    /// The criteria on the system as it is, or from 1 those that change it.
    Prove(usize),
}

/// Each with its work in the first round. Proofs and refutations take turns, so that one hard pair does not use the
/// work in which a counterexample could be found elsewhere.
const METHODS: [(Method, u64); 8] = [
    (Method::Overlaps, SECOND),
    (Method::Pairs(1), SECOND),
    (Method::Refute(0), SECOND / 2),
    (Method::Pairs(8), SECOND / 2),
    (Method::Prove(0), 2 * SECOND),
    (Method::Refute(1), SECOND),
    (Method::Prove(1), 2 * SECOND),
    (Method::Refute(2), 2 * SECOND),
];

/// A method that ran out of work is tried again in the next round, with so many times more.
const GROWTH: u64 = 4;
/// Where the user sets no time limit, the searches end after the first round, and the critical pairs after so many.
const PATIENT_ROUNDS: u32 = 3;
const MOST_ROUNDS: u32 = 12;

pub fn check(theory: &Theory, layer: Layer, budget: &Budget) -> Verdict {
    let mut search = Search { theory, layer, problem: None, obstacles: Vec::new() };
    let mut is_due = [true; METHODS.len()];
    for round in 0..if budget.deadline.is_some() { MOST_ROUNDS } else { PATIENT_ROUNDS } {
        for (index, (method, work)) in METHODS.into_iter().enumerate() {
            // Whatever stops the search, a proof needs the overlaps to say what is missing.
            if !is_due[index]
                || budget.check().is_err()
                    && (round > 0 || !matches!(method, Method::Overlaps | Method::Prove(0)))
            {
                continue;
            }
            let (verdict, was_cut) =
                budget.metered(work * GROWTH.pow(round), |budget| search.run(method, round, budget));
            if let Some(verdict) = verdict {
                return verdict;
            }
            let is_basis = matches!(method, Method::Overlaps | Method::Pairs(1));
            is_due[index] = was_cut && (is_basis || budget.deadline.is_some());
            if is_basis && round > 0 {
                is_due[index + 1..].fill(true);
            }
        }
    }
    let limit = budget.check().err().map(|limit| format!(": {limit}")).unwrap_or_default();
    search.obstacles.insert(0, Claim::new(format!("Neither a proof nor a counterexample was found{limit}.")));
    Verdict::maybe(search.obstacles)
}

struct Search<'a> {
    theory: &'a Theory,
    layer: Layer,
    problem: Option<Problem>,
    /// Why the criteria on the system as it is do not apply.
    obstacles: Vec<Claim>,
}

impl Search<'_> {
    fn run(&mut self, method: Method, round: u32, budget: &Budget) -> Option<Verdict> {
        if method == Method::Overlaps {
            self.problem = Some(Problem::new(self.theory.clone(), self.layer, budget));
        }
        let problem = self.problem.as_mut()?;
        let is_promising = problem.pairs.len() == problem.overlaps.len()
            && problem.pairs.iter().all(|pair| pair.verdict.is_harmless());
        let divergence = match method {
            Method::Overlaps => None,
            Method::Pairs(effort) => problem.resolve_pairs(effort, budget),
            // With all pairs harmless a proof is likely, and the next level covers this one.
            Method::Refute(0) if is_promising => None,
            Method::Refute(level) => refute::search(problem, level, budget),
            Method::Prove(kind) => {
                let proved = match self.layer {
                    Layer::Equations => problem.prove(kind, budget),
                    Layer::Rules => rules::prove(problem, kind, budget),
                };
                match proved {
                    Ok(proof) => return Some(Verdict::yes(proof)),
                    Err(obstacles) if kind == 0 && (round == 0 || budget.check().is_ok()) => {
                        self.obstacles = obstacles
                    }
                    Err(_) => {}
                }
                None
            }
        };
        divergence.map(|found| problem.refuted(&found))
    }
}
