//! What the conditions of different statements have in common.

use rustc_hash::FxHashMap;

use super::Compiler;
use super::facts::symbol_of;
use crate::engine::code::Slot;
use crate::engine::store::Symbol;
use crate::term::{Term, Var};
use crate::theory::{Fragment, Statement, StatementId};

/// Clearing the cells costs every call, so an operator has at most this many.
const MOST_CELLS: usize = 64;
/// Larger terms are not compared.
const MOST_NODES: usize = 256;

/// Numbers the positions of left sides, so that variables at the same position get the same name.
#[derive(Default)]
struct Positions(FxHashMap<(u32, usize), u32>);

impl Compiler<'_> {
    /// Renames the variables that the left side binds at a fixed position after that position.
    fn renaming(&self, positions: &mut Positions, statement: &Statement) -> impl Fn(&Term) -> Term + use<'_> {
        let mut names: FxHashMap<Var, Term> = FxHashMap::default();
        let mut pending: Vec<(&Term, u32)> = vec![(&statement.left, 0)];
        while let Some((term, position)) = pending.pop() {
            if let Some(var) = term.as_var() {
                let renamed = Var { index: position, ..Var::new("", self.signature.sorts.kind(var.sort)) };
                names.entry(var.clone()).or_insert_with(|| Term::var(renamed));
            } else if term.op().is_some_and(|op| self.signature.op(op).is_free()) {
                for (index, argument) in
                    term.args().iter().enumerate().filter(|(_, argument)| !argument.is_ground())
                {
                    let next = positions.0.len() as u32 + 1;
                    pending.push((argument, *positions.0.entry((position, index)).or_insert(next)));
                }
            }
        }
        move |term: &Term| term.map_vars(self.signature, |var| names.get(var).cloned())
    }

    /// Reserves and clears a cell for each call that the conditions of several of these statements make.
    /// A cell also keeps the arguments, so a wrong guess here costs time and nothing else.
    pub(super) fn share_conditions(
        &mut self,
        statements: &[StatementId],
    ) -> FxHashMap<StatementId, FxHashMap<Term, Slot>> {
        let mut positions = Positions::default();
        let mut index_of: FxHashMap<Term, usize> = FxHashMap::default();
        let mut uses: Vec<Vec<(StatementId, &Term)>> = Vec::new();
        let facts = self.facts;
        for &id in statements {
            let statement = facts.theory.statement(id);
            if statement.condition.is_empty() {
                continue;
            }
            let rename = self.renaming(&mut positions, statement);
            let subjects = statement
                .condition
                .iter()
                .flat_map(Fragment::subjects)
                .filter(|term| term.size() <= MOST_NODES);
            for call in subjects.flat_map(Term::subterms) {
                if call.op().is_some_and(|op| {
                    self.signature.op(op).builtin.is_none()
                        && !facts.equations[Symbol::of(op).index()].is_empty()
                }) {
                    let index = *index_of.entry(rename(call)).or_insert(uses.len());
                    uses.resize_with(uses.len().max(index + 1), Vec::new);
                    uses[index].push((id, call));
                }
            }
        }
        let mut cells: FxHashMap<StatementId, FxHashMap<Term, Slot>> = FxHashMap::default();
        for users in
            uses.iter().filter(|users| users.iter().any(|(id, _)| *id != users[0].0)).take(MOST_CELLS)
        {
            let cell = self.reserve(1 + users.iter().map(|(_, call)| call.args().len()).max().unwrap_or(0));
            self.clear(cell);
            for &(id, call) in users {
                cells.entry(id).or_default().insert(call.clone(), cell);
            }
        }
        cells
    }

    /// Whether a term has a reduct that matches `pattern`, or one in common with another term, just when its normal
    /// form does. That is so if the pattern has only constructors and no two equations compete.
    pub(super) fn normal_forms_decide(&mut self, pattern: Option<&Term>) -> bool {
        let is_constructor = |term: &Term| term.as_var().is_some() || !self.facts.is_active(symbol_of(term));
        if pattern.is_some_and(|pattern| !pattern.subterms().all(is_constructor)) {
            return false;
        }
        let ambiguous = self.ambiguous.unwrap_or_else(|| self.equations_compete());
        self.ambiguous = Some(ambiguous);
        !ambiguous
    }

    fn equations_compete(&self) -> bool {
        let theory = &self.facts.theory;
        self.facts.equations.iter().flatten().any(|&id| {
            let outer = theory.statement(id);
            // A variable that only a condition binds may have several values.
            let guesses = outer
                .condition
                .iter()
                .filter_map(Fragment::pattern)
                .flat_map(Term::subterms)
                .any(|term| self.facts.is_active(symbol_of(term)) && !term.is_ground());
            guesses
                || outer.left.subterms().enumerate().filter(|(_, term)| term.as_var().is_none()).any(
                    |(place, term)| {
                        self.facts.equations[symbol_of(term).index()].iter().any(|&other| {
                            let inner = theory.statement(other);
                            !self.clash(term, &inner.left)
                                && (place > 0 || other != id && !self.exclude(outer, inner))
                        })
                    },
                )
        })
    }

    /// Whether two terms differ in a symbol, so that they have no common instance.
    fn clash(&self, a: &Term, b: &Term) -> bool {
        let mut pending: Vec<(&Term, &Term)> = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let is_rigid = |term: &Term| term.op().is_some_and(|op| self.signature.op(op).is_free());
            if self.facts.is_stable(a) && self.facts.is_stable(b) && a.op() != b.op() {
                return true;
            }
            if is_rigid(a) && is_rigid(b) {
                pending.extend(a.args().iter().zip(b.args()));
            }
        }
        false
    }

    /// Whether the conditions need one term to reach two different constructor terms.
    fn exclude(&self, a: &Statement, b: &Statement) -> bool {
        let mut positions = Positions::default();
        let [tests_a, tests_b] = [a, b].map(|statement| -> Vec<(Term, &Term)> {
            let rename = self.renaming(&mut positions, statement);
            let is_value = |term: &Term| {
                term.subterms().all(|term| term.as_var().is_some() || !self.facts.is_active(symbol_of(term)))
            };
            let tests = statement.condition.iter().filter_map(|fragment| match fragment {
                Fragment::Rewrite(subject, value) | Fragment::Join(subject, value) if is_value(value) => {
                    Some((rename(subject), value))
                }
                _ => None,
            });
            tests.filter(|(subject, _)| subject.var_occurrences().all(|var| var.name.is_empty())).collect()
        });
        tests_a.iter().any(|(s, u)| tests_b.iter().any(|(t, v)| s == t && self.clash(u, v)))
    }
}
