//! The check before a completion succeeds. It trusts none of the bookkeeping: it joins every critical pair of the
//! final system and every input again, and what does not join goes back into the queue.

use super::fact::Step;
use super::order::is_total;
use super::problem::sides;
use super::procedure::Task;
use super::{Completion, End, Equation, FactId, Kind, Origin, State};
use crate::theory::{Budget, Exhausted};

impl Completion {
    /// With nothing left to do, starts the check or ends on its verdict.
    pub(super) fn conclude(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        if let Some(verdict) = self.verdict.take() {
            self.end = Some(verdict);
            return Ok(());
        }
        let unoriented: Vec<FactId> =
            self.active().into_iter().filter(|&id| self.fact(id).state == State::Unoriented).collect();
        let takes_part = |&id: &FactId| self.rules.directions_of(id).len() == 2;
        let may_stay = self.problem().ordered
            && is_total(self.problem(), self.order())
            && unoriented.iter().all(takes_part);
        if !unoriented.is_empty() && !may_stay {
            // The rules that stood in the way of an ordering may be gone.
            const MOST_RETRIED: usize = 4;
            for id in unoriented.into_iter().take(MOST_RETRIED) {
                if self.orient_anew(id, budget)? {
                    return Ok(());
                }
            }
            self.end = Some(End::Unorientable);
        } else if !unoriented.is_empty() && !self.is_pruned {
            unoriented.into_iter().rev().try_for_each(|id| self.prune(id, budget))?;
            self.is_pruned = true;
        } else if self.having(State::Rule).all(|[left, right]| self.rules.greater(left, right)) {
            let checked =
                self.rules.live.iter().filter(|&&direction| !(self.linear && self.is_base(direction)));
            self.agenda =
                checked.map(|&direction| Task::Check(direction)).chain([Task::CheckInputs]).collect();
            self.verdict = Some(End::Convergent);
        } else {
            self.end = Some(End::TooLarge);
        }
        Ok(())
    }

    /// Deletes an unoriented equation that the others make redundant.
    fn prune(&mut self, id: FactId, budget: &Budget) -> Result<(), Exhausted> {
        let before = self.rules.live.clone();
        self.rules.remove(id);
        let unjoined = self.unjoined(&self.fact(id).sides.clone(), budget);
        if unjoined == Ok(None) {
            self.facts[id.0].state = State::Deleted;
            self.note(Kind::Delete, id, Vec::new());
        } else {
            self.rules.restore(before);
        }
        unjoined.map(drop)
    }

    /// The normal forms of the sides, unless they join.
    fn unjoined(&mut self, sides: &Equation, budget: &Budget) -> Result<Option<Equation>, Exhausted> {
        let normal = self.rules.normal_forms(sides, budget)?;
        Ok((!self.rules.is_redundant(&normal, budget)?).then_some(normal))
    }

    pub(super) fn check_overlaps(&mut self, outer: usize, budget: &Budget) -> Result<(), Exhausted> {
        if self.rules.live.binary_search(&outer).is_err() {
            return Ok(());
        }
        let all = if self.linear {
            let base = self.rules.live.iter().filter(|&&inner| self.is_base(inner));
            base.map(|&inner| self.rules.overlaps_of([outer, inner], true, budget))
                .collect::<Result<_, _>>()?
        } else {
            vec![self.rules.overlaps_into(outer, budget)?]
        };
        let mut open = Vec::new();
        for overlap in all.iter().flat_map(|overlaps| &overlaps.found) {
            open.extend(self.unjoined(&overlap.reducts, budget)?.map(|normal| (overlap, normal)));
        }
        if self.verdict.is_some() && all.iter().any(|overlaps| !overlaps.partial.is_empty()) {
            self.verdict = Some(End::PairsUnknown);
        }
        open.into_iter().for_each(|(overlap, normal)| self.add_overlap(overlap, normal));
        Ok(())
    }

    pub(super) fn check_inputs(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut open = Vec::new();
        for index in 0..self.problem().inputs.len() {
            let input = sides(&self.problem().inputs[index]);
            open.extend(self.unjoined(&input, budget)?.map(|_| (FactId(index), input)));
        }
        for (input, sides) in open {
            let proof = vec![Step { by: input, term: sides[1].clone() }];
            let id = self.add(sides, Origin::Simplified(input), proof);
            self.enqueue(0, Task::Select(id));
        }
        Ok(())
    }
}
