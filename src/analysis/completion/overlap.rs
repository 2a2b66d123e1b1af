//! The critical pairs of a completion's rules and equations.

use super::problem::maximal;
use super::rules::Rules;
use crate::analysis::kernel::{Overlap, Overlaps};
use crate::term::{SortId, Substitution, Term, Var, tuples};
use crate::theory::{Budget, Exhausted, Statement};

impl Rules {
    /// The overlaps of the `inner` direction into the `outer`. Those at the top count only `with_top`.
    pub fn overlaps_of(
        &self,
        [outer, inner]: [usize; 2],
        with_top: bool,
        budget: &Budget,
    ) -> Result<Overlaps, Exhausted> {
        let head = self.system.rules()[inner].left.op();
        let chosen = |part: &Term, at_top: bool| {
            self.spend(2);
            ((with_top || !at_top) && (head.is_none() || part.op().is_none() || part.op() == head))
                .then_some(inner)
        };
        self.critical(self.system.overlaps_among(outer, chosen, budget), budget)
    }

    /// The overlaps of all directions into the `outer`. Each pair of directions meets once at the top.
    pub fn overlaps_into(&self, outer: usize, budget: &Budget) -> Result<Overlaps, Exhausted> {
        self.critical(self.system.overlaps_into(outer, budget), budget)
    }

    /// Leaves out the overlaps in which an equation would go up.
    fn critical(&self, mut overlaps: Overlaps, budget: &Budget) -> Result<Overlaps, Exhausted> {
        budget.check()?;
        let descends = |overlap: &Overlap| {
            let cost = if self.system.has_axioms(&overlap.peak) { 60 } else { 20 };
            self.spend(cost * overlap.peak.size() as u64);
            overlap.rules.iter().zip(&overlap.reducts).all(|(&index, reduct)| {
                self.directions[index].oriented
                    || *reduct != overlap.peak && !self.greater(reduct, &overlap.peak)
            })
        };
        overlaps.found =
            overlaps.found.into_iter().filter(descends).flat_map(|it| self.well_sorted(it)).collect();
        Ok(overlaps)
    }

    /// An extension brings in a variable of a kind. It need only stand for what its operator is declared on.
    fn well_sorted(&self, overlap: Overlap) -> Vec<Overlap> {
        let (problem, signature) = (&self.problem, &*self.problem.signature);
        let of_kind = |var: &Var| signature.sorts.is_kind(var.sort);
        let mut written = problem.inputs.iter().flat_map(Statement::terms).flat_map(Term::var_occurrences);
        if !overlap.peak.var_occurrences().any(of_kind) || written.any(of_kind) {
            return vec![overlap];
        }
        let values = |var: &Var| {
            let takes = |node: &&Term| node.args().iter().any(|arg| arg.as_var() == Some(var));
            let parents = overlap.peak.subterms().filter(takes).filter_map(Term::op);
            let places = parents.flat_map(|op| &signature.op(op).declarations).flat_map(|it| &it.domain);
            let sorts =
                maximal(signature, places.copied().filter(|&sort| signature.sorts.kind(sort) == var.sort));
            sorts
                .into_iter()
                .map(|sort: SortId| (var.clone(), Term::var(Var { sort, ..var.clone() })))
                .collect()
        };
        let choices = overlap.peak.vars().iter().filter(|var| of_kind(var)).map(values).collect();
        tuples(choices).map(|values| overlap.instance(signature, &Substitution::from_iter(values))).collect()
    }

    /// Whether the peak can also be rewritten strictly below the inner redex, which makes the overlap follow from
    /// smaller ones (Kapur, Musser and Narendran).
    pub fn is_composite(&mut self, overlap: &Overlap, budget: &Budget) -> Result<bool, Exhausted> {
        let mut redex = &overlap.peak;
        for &index in &overlap.position.0 {
            // Axioms may have moved the arguments since the position was taken.
            match redex.op() {
                Some(op) if self.problem.signature.op(op).is_free() => redex = &redex.args()[index],
                _ => return Ok(false),
            }
        }
        for arg in redex.args() {
            if self.normal_form(arg, budget)? != *arg {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
