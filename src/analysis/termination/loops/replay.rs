//! The check of a loop by plain matching and rewriting, and its explanation.

use rustc_hash::FxHashSet;

use super::moves::{MOST_SIZE, Move};
use super::stable::StableSteps;
use crate::analysis::Claim;
use crate::term::Term;
use crate::theory::Theory;

/// How many terms the moves may lead to in all, as they may be made at several places.
const MOST_TERMS: usize = 2_000;

/// Moves from a term to one that holds an instance of it, where they can be made again.
pub struct Loop {
    pub start: Term,
    /// Each move with the term that it gives.
    steps: Vec<(Move, Term)>,
    instance: Term,
}

pub fn replay(stable: &StableSteps, start: &Term, moves: &[&Move]) -> Option<Loop> {
    let (mut pending, mut seen) = (vec![Vec::<Term>::new()], FxHashSet::default());
    while let Some(terms) = pending.pop().filter(|_| seen.len() < MOST_TERMS) {
        let last = terms.last().unwrap_or(start);
        if let Some(instance) = terms.last().and_then(|last| stable.instance_in(start, last)) {
            let steps = moves.iter().map(|&step| step.clone()).zip(terms).collect();
            return Some(Loop { start: start.clone(), steps, instance });
        }
        for next in moves.get(terms.len()).into_iter().flat_map(|step| stable.results(last, step)) {
            if next.size() <= 10 * MOST_SIZE && seen.insert((terms.len(), next.clone())) {
                pending.push([&terms[..], &[next]].concat());
            }
        }
    }
    None
}

impl Loop {
    pub fn claim(&self, theory: &Theory) -> Claim {
        let show = |term: &Term| theory.signature.printer().bare().show(term);
        let line = |(step, term): &(Move, Term)| {
            let (name, term) = (theory.statement(step.rule.id).name(), show(term));
            let text = match step.enters {
                None => format!("→ {term}   by {name}"),
                Some(index) => format!("needs {term}   for condition {} of {name}", index + 1),
            };
            Claim::new(text).about(step.rule.id)
        };
        let ending = match &self.steps[self.steps.len() - 1].1 {
            last if *last == self.start => "That is the first term again.".to_owned(),
            _ if self.instance == self.start => "That holds the first term again.".to_owned(),
            last if *last == self.instance => {
                "That is an instance of the first term, so the steps repeat.".to_owned()
            }
            _ => format!(
                "That holds {}, an instance of the first term, so the steps repeat.",
                show(&self.instance)
            ),
        };
        let heading = match self.steps.iter().any(|(step, _)| step.enters.is_some()) {
            true => "A condition needs the term that it is evaluated for:",
            false => "A reduction never ends:",
        };
        Claim::new(heading)
            .because([Claim::new(show(&self.start))])
            .because(self.steps.iter().map(line))
            .because([Claim::new(ending)])
    }
}
