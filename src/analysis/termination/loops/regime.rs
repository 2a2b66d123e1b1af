//! The part of a theory in which a step stays possible whatever is put for its variables.

use rustc_hash::FxHashSet;

use super::moves::Move;
use crate::analysis::termination::translate::counts;
use crate::solve::matches_with_extension;
use crate::term::{Builtin, OpId, Position, Signature, Substitution, Term};
use crate::theory::{Budget, Statement, StatementId, Theory};

/// How many matches of one left side at one position are followed.
const MOST_MATCHES: usize = 16;

/// The user's equations under `strat`, or their rules under `frozen`.
pub struct Regime<'a> {
    pub theory: &'a Theory,
    pub budget: &'a Budget,
    pub with_rules: bool,
}

impl<'a> Regime<'a> {
    pub fn signature(&self) -> &'a Signature {
        &self.theory.signature
    }

    /// No `owise` equation is among them, nor a rule on terms that an equation could change first.
    pub fn statements(&self) -> Vec<(StatementId, &'a Statement)> {
        let equations = self.theory.statements.iter().filter(|statement| statement.is_equation());
        let defined: FxHashSet<Option<OpId>> = equations.map(|equation| equation.left.op()).collect();
        let is_inert = |term: &Term| {
            let builtin = term.op().and_then(|op| self.signature().op(op).builtin);
            !defined.contains(&None)
                && !defined.contains(&term.op())
                && builtin.is_none_or(Builtin::is_constructor)
        };
        let belongs = |statement: &Statement| match self.with_rules {
            true => statement.is_rule() && statement.terms().flat_map(Term::subterms).all(is_inert),
            false => statement.is_equation() && !statement.owise,
        };
        let own = self
            .theory
            .entries()
            .filter(|(_, statement)| !statement.library && counts(self.theory, statement));
        own.filter(|(_, statement)| belongs(statement)).collect()
    }

    fn is_active(&self, op: OpId, index: usize) -> bool {
        let operator = self.signature().op(op);
        match self.with_rules {
            true => !operator.is_frozen(index),
            false if operator.builtin == Some(Builtin::If) => index == 0,
            false => operator.is_evaluated(index),
        }
    }

    /// The subterms that may be rewritten, from the top.
    pub fn places<'t>(&self, term: &'t Term) -> Vec<(Position, &'t Term)> {
        let mut places = vec![(Position::default(), term)];
        let mut next = 0;
        while let Some((position, term)) = places.get(next).cloned() {
            next += 1;
            let active = |&(index, _): &(usize, &Term)| term.op().is_some_and(|op| self.is_active(op, index));
            places.extend(
                term.args()
                    .iter()
                    .enumerate()
                    .filter(active)
                    .map(|(index, arg)| (position.child(index), arg)),
            );
        }
        places
    }

    /// What the move makes of the term, at any place: the rewritten term, or the term of a condition.
    pub fn results(&self, term: &Term, step: &Move) -> Vec<Term> {
        let (signature, mut results) = (self.signature(), Vec::new());
        for (position, redex) in self.places(term) {
            let found = matches_with_extension(signature, &step.left, redex, &Substitution::default());
            for found in found.within(self.budget).take(MOST_MATCHES) {
                let right = found.bindings.apply(signature, &step.right);
                results.extend(match step.enters {
                    Some(_) => Some(right),
                    None => term.replace(signature, &position, found.context.plug(signature, right)),
                });
            }
        }
        results
    }

    /// An instance of `pattern` that stands in `term` where it may be rewritten.
    pub fn instance_in(&self, pattern: &Term, term: &Term) -> Option<Term> {
        self.places(term).into_iter().find_map(|(_, inner)| {
            let found = matches_with_extension(self.signature(), pattern, inner, &Substitution::default());
            Some(found.within(self.budget).next()?.portion)
        })
    }
}
