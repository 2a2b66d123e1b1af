//! The plain rewriter as the checker's oracle. It shares no code with the machine.

#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use super::confluence::is_locally_confluent;
use super::kernel::{Layer, Rewriter, System, VariableMode};
use crate::proof::Oracle;
use crate::solve::{matches, matches_with_extension};
use crate::term::{Notation, Substitution, Term};
use crate::theory::{Budget, Statement, Theory};

/// For one question.
const FUEL: usize = 200_000;

pub struct Evaluator<'a> {
    theory: &'a Theory,
    budget: &'a Budget,
    rules: OnceCell<System>,
    is_decisive: OnceCell<bool>,
}

impl<'a> Evaluator<'a> {
    pub fn new(theory: &'a Theory, budget: &'a Budget) -> Self {
        Self { theory, budget, rules: OnceCell::new(), is_decisive: OnceCell::new() }
    }

    fn rules(&self) -> &System {
        self.rules.get_or_init(|| System::new(self.theory, Layer::Rules))
    }
}

impl Oracle for Evaluator<'_> {
    fn applies(&mut self, statement: &Statement, term: &Term, extension: bool) -> Option<bool> {
        let system = if statement.is_rule() { self.rules() } else { self.rules().equations() };
        let Statement { left, condition, .. } = system.lifted(statement);
        let (signature, none) = (&*system.signature, Substitution::default());
        let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, self.budget);
        let found: Box<dyn Iterator<Item = Substitution>> = match extension {
            true => Box::new(
                matches_with_extension(signature, &left, term, &none)
                    .within(self.budget)
                    .map(|it| it.bindings),
            ),
            false => Box::new(matches(signature, &left, term, &none).within(self.budget)),
        };
        let mut is_complete = true;
        for bindings in found {
            let solutions = rewriter.solve(&condition, bindings, &left);
            if !solutions.found.is_empty() {
                return Some(true);
            }
            is_complete &= solutions.complete;
            rewriter.spend(1 + term.args().len()).then_some(())?;
        }
        (is_complete && self.budget.check().is_ok()).then_some(false)
    }

    fn is_decisive(&mut self) -> bool {
        *self.is_decisive.get_or_init(|| {
            // Outside Maude the rewriter also uses the rules that the machine cannot execute.
            let is_same = self.theory.signature.notation == Notation::Mixfix
                || self.theory.statements.iter().all(|it| it.nonexec.is_none());
            let brief = self.budget.allowing(super::kernel::effort::CHECKER_CONFLUENCE);
            is_same && (self.rules().equations().is_monotone() || is_locally_confluent(self.theory, &brief))
        })
    }
}
