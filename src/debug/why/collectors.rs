//! A stretch of a list, or a part of a multiset, is no subterm, so no membership has given it a sort yet. A variable
//! that may need one is matched at its kind, and its value is then asked for its sort.

use super::Examiner;
use crate::term::{Substitution, Term, Var};
use crate::theory::Conclusion;

/// A pattern with those variables at their kinds.
pub(super) struct Lifted {
    pub pattern: Term,
    /// Each new variable, with the one it stands for.
    origins: Vec<(Var, Var)>,
}

impl Examiner {
    pub(super) fn lift(&self, pattern: &Term) -> Lifted {
        let (signature, statements) = (&self.theory().signature, &self.theory().statements);
        let may_be_given = |var: &&Var| {
            let gives = |conclusion: &Conclusion| matches!(*conclusion, Conclusion::Membership(sort) if signature.sorts.leq(sort, var.sort));
            !signature.sorts.is_kind(var.sort)
                && statements.iter().any(|statement| gives(&statement.conclusion))
        };
        let flat =
            pattern.subterms().filter(|term| term.op().is_some_and(|op| signature.op(op).attributes.assoc));
        let collectors = flat.flat_map(Term::args).filter_map(Term::as_var).filter(may_be_given);
        let lifted = |var: &Var| Var {
            index: u32::MAX / 4 + var.sort.index() as u32,
            sort: signature.sorts.kind(var.sort),
            name: var.name.clone(),
        };
        let origins: Vec<(Var, Var)> = collectors.map(|var| (lifted(var), var.clone())).collect();
        let replacement = |var: &Var| {
            origins.iter().find(|(_, origin)| origin == var).map(|(new, _)| Term::var(new.clone()))
        };
        let pattern =
            if origins.is_empty() { pattern.clone() } else { pattern.map_vars(signature, replacement) };
        Lifted { pattern, origins }
    }

    /// The bindings of the real pattern, if the values of a match of the lifted one have their sorts.
    pub(super) fn lower(&mut self, lifted: &Lifted, bindings: Substitution) -> Option<Substitution> {
        let signature = self.theory().signature.clone();
        let lower = |(var, value): (&Var, &Term)| {
            let Some((_, origin)) = lifted.origins.iter().find(|(new, _)| new == var) else {
                return Some((var.clone(), value.clone()));
            };
            let has_sort = |value: &Term| signature.sorts.leq(value.sort(), origin.sort);
            let sorted = if has_sort(value) {
                value.clone()
            } else {
                self.glance(value).filter(|it| it == value && has_sort(it))?
            };
            Some((origin.clone(), sorted))
        };
        bindings.iter().map(lower).collect()
    }
}
