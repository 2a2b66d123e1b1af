//! The part of a theory in which a step stays possible whatever is put for its variables.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::moves::Move;
use crate::analysis::kernel::{effort, places};
use crate::analysis::termination::translate::{counts, top, tops};
use crate::solve::{Fresh, matches_with_extension, unify};
use crate::term::{Builtin, OpId, Position, Signature, Substitution, Term};
use crate::theory::{Budget, Fragment, Statement, StatementId, Theory};

/// How many matches of one left side at one position are followed.
const MOST_MATCHES: usize = 16;
const MOST_UNIFIERS: usize = 4;
/// Terms with more operands of associative operators than this, ground ones aside, are not unified.
const MOST_WIDTH: u32 = 9;

/// The user's equations under `strat`, or their rules under `frozen`.
pub struct StableSteps<'a> {
    pub theory: &'a Theory,
    pub budget: &'a Budget,
    pub with_rules: bool,
    /// The work done so far, in units of about one unification without axioms.
    work: Cell<usize>,
}

impl<'a> StableSteps<'a> {
    pub fn new(theory: &'a Theory, budget: &'a Budget, with_rules: bool) -> Self {
        Self { theory, budget, with_rules, work: Cell::new(0) }
    }

    pub fn work(&self) -> usize {
        self.work.get()
    }

    pub fn charge(&self, work: usize) {
        self.work.set(self.work() + work);
    }

    /// A few unifiers. Modulo axioms there can be so many that the search for them gets little room, and little work.
    pub fn unifiers(&self, a: &Term, b: &Term, fresh: &mut Fresh) -> Vec<Substitution> {
        const BYTES_PER_NODE: usize = 2_000;
        let (signature, size) = (self.signature(), a.size() + b.size());
        let width = |term: &Term| {
            let flat =
                term.subterms().filter(|it| it.op().is_some_and(|op| signature.op(op).attributes.assoc));
            flat.flat_map(Term::args).filter(|operand| !operand.is_ground()).count() as u32
        };
        let width = if a.as_var().is_some() || b.as_var().is_some() { 0 } else { width(a) + width(b) };
        self.charge(1 + size / 16);
        if width > MOST_WIDTH {
            return Vec::new();
        }
        self.charge((1 << width) / 2);
        let max_memory = self.budget.max_memory.min(BYTES_PER_NODE * size);
        let moment = Budget { max_memory, ..self.budget.allowing(effort::LOOP_UNIFICATION) };
        let mut solutions = unify(signature, &[(a.clone(), b.clone())], fresh, &moment).solutions;
        solutions.truncate(MOST_UNIFIERS);
        solutions
    }

    pub fn signature(&self) -> &'a Signature {
        &self.theory.signature
    }

    /// No `owise` equation is among them, nor a rule on terms that an equation could change first.
    pub fn statements(&self) -> Vec<(StatementId, &'a Statement)> {
        let defined = |library: bool| -> FxHashSet<Option<OpId>> {
            let equations =
                self.theory.statements.iter().filter(|it| it.is_equation() && it.library == library);
            equations.flat_map(|equation| tops(self.signature(), &equation.left)).collect()
        };
        let (by_user, by_library) = (defined(false), defined(true));
        // What a built-in computes is only passed on, so it may be built but not matched.
        let is_inert = |term: &Term, is_matched: bool| {
            let mut ops = term.subterms().filter_map(|inner| top(self.signature(), inner));
            !by_user.contains(&None)
                && ops.all(|op| {
                    let stays = if self.computes(op) { !is_matched } else { !by_library.contains(&Some(op)) };
                    stays && !by_user.contains(&Some(op))
                })
        };
        let belongs = |statement: &Statement| match self.with_rules {
            true => {
                let mut patterns =
                    statement.condition.iter().filter_map(Fragment::pattern).chain([&statement.left]);
                statement.is_rule()
                    && patterns.all(|it| is_inert(it, true))
                    && statement.terms().all(|it| is_inert(it, false))
            }
            false => statement.is_equation() && !statement.owise,
        };
        let own = self
            .theory
            .entries()
            .filter(|(_, statement)| !statement.library && counts(self.theory, statement));
        own.filter(|(_, statement)| belongs(statement)).collect()
    }

    fn computes(&self, op: OpId) -> bool {
        self.signature().op(op).builtin.is_some_and(|builtin| !builtin.is_constructor())
    }

    fn is_active(&self, op: OpId, index: usize) -> bool {
        let operator = self.signature().op(op);
        match self.with_rules {
            true => !operator.is_frozen(index) && !self.computes(op),
            false if operator.builtin == Some(Builtin::If) => index == 0,
            false => operator.is_evaluated(index),
        }
    }

    /// The subterms that may be rewritten, from the top.
    pub fn places<'t>(&self, term: &'t Term) -> Vec<(Position, &'t Term)> {
        let mut found: Vec<_> = places(term, |op, index| self.is_active(op, index)).collect();
        found.sort_by_key(|(position, _)| position.0.len());
        found
    }

    /// What the move makes of the term, at any place: the rewritten term, or the term of a condition.
    pub fn results(&self, term: &Term, Move { rule, enters }: &Move) -> Vec<Term> {
        let (signature, mut results) = (self.signature(), Vec::new());
        for (position, redex) in self.places(term) {
            if enters.is_some() {
                let found = rule.matches(signature, redex, self.budget).take(MOST_MATCHES);
                results.extend(found.map(|it| it.bindings.apply(signature, &rule.right)));
            } else {
                results.extend(rule.rewrites(signature, term, &position, self.budget).take(MOST_MATCHES));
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
