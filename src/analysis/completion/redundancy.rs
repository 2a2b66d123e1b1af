//! When an equation between normal forms adds nothing to an ordered system: all its ground instances join.

use super::Equation;
use super::order::is_total;
use super::rules::{Rules, Supposition};
use crate::analysis::ordering::Order;
use crate::solve::{matches_all, matches_with_extension};
use crate::term::{Head, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted};

/// Five variables can be ordered in 541 ways, and six in 4,683.
const MOST_VARIABLES: usize = 5;

impl Rules {
    pub fn is_redundant(&self, sides: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        if sides[0] == sides[1] || self.unoriented().next().is_none() {
            return Ok(sides[0] == sides[1]);
        }
        let redundant = self.is_subsumed(sides, budget) || self.is_ground_joinable(sides, budget)?;
        budget.check().map(|()| redundant)
    }

    /// Whether the sides differ only by instances of unoriented equations, side by side.
    fn is_subsumed(&self, [left, right]: &Equation, budget: &Budget) -> bool {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if left == right || self.unoriented().any(|index| self.is_instance(index, left, right, budget)) {
                continue;
            }
            if left.op().is_none() || left.op() != right.op() || left.args().len() != right.args().len() {
                return false;
            }
            pending.extend(left.args().iter().zip(right.args()));
        }
        true
    }

    fn is_instance(&self, index: usize, left: &Term, right: &Term, budget: &Budget) -> bool {
        let (signature, rule, none) =
            (&*self.problem.signature, &self.system.rules()[index], Substitution::default());
        self.spend(4);
        let extends = left.op().is_some_and(|op| signature.op(op).attributes.assoc);
        if extends && self.directions[index].extra.is_empty() {
            let mut found = matches_with_extension(signature, &rule.left, left, &none).within(budget);
            return found
                .any(|it| it.context.plug(signature, it.bindings.apply(signature, &rule.right)) == *right);
        }
        matches_all(signature, [(&rule.left, left), (&rule.right, right)], &none)
            .within(budget)
            .next()
            .is_some()
    }

    /// The test of Martin and Nipkow: the sides join however the values of their variables compare.
    fn is_ground_joinable(&self, sides: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        let (problem, vars) = (&self.problem, Term::distinct_vars(sides));
        let sorts = &problem.signature.sorts;
        let mixed = |a: &Var| vars.iter().any(|b| a.sort != b.sort && !sorts.meet(a.sort, b.sort).is_empty());
        if !problem.ordered
            || vars.len() > MOST_VARIABLES
            || vars.iter().any(|var| mixed(var))
            || !matches!(self.order(), Order::Path(_))
            || problem.has_associativity()
            || !is_total(problem, self.order())
        {
            return Ok(false);
        }
        // Each way to order the first variables, as classes of equal ones from the least. Strict ways come first.
        let mut pending: Vec<(usize, Vec<Vec<&Var>>)> = vec![(0, Vec::new())];
        while let Some((placed, classes)) = pending.pop() {
            let Some(&var) = vars.get(placed) else {
                budget.check()?;
                if !self.joins_when(sides, &classes, budget)? {
                    return Ok(false);
                }
                continue;
            };
            for at in (0..classes.len()).filter(|&at| classes[at][0].sort == var.sort) {
                let mut tied = classes.clone();
                tied[at].push(var);
                pending.push((placed + 1, tied));
            }
            for at in 0..=classes.len() {
                let mut strict = classes.clone();
                strict.insert(at, vec![var]);
                pending.push((placed + 1, strict));
            }
        }
        Ok(true)
    }

    /// To a path ordering, `lowest(y, x)` is any term above `y`, so it stands in for an `x` that is greater than `y`.
    fn joins_when(
        &self,
        sides: &Equation,
        classes: &[Vec<&Var>],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let ascending: Vec<Term> = classes.iter().map(|class| Term::var(class[0].clone())).collect();
        let (mut merged, mut stand_ins, mut below) = (Substitution::default(), Substitution::default(), None);
        for (class, value) in classes.iter().zip(&ascending) {
            class.iter().for_each(|&var| merged.bind(var.clone(), value.clone()));
            let above = |below| {
                Term::from_parts(Head::Op(self.problem.lowest), vec![below, value.clone()], value.sort())
            };
            stand_ins
                .bind(class[0].clone(), below.insert(below.clone().map_or(value.clone(), above)).clone());
        }
        let sides = sides.each_ref().map(|side| merged.apply(&self.problem.signature, side));
        let reducts = self.reducts_if(&sides, &Supposition { stand_ins, ascending }, budget)?;
        Ok(self.is_subsumed(&reducts, budget))
    }
}
