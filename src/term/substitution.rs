//! Finite maps from variables to terms.

use super::{Head, Signature, Term, Var};

/// Bindings in the order they were made. They are few, so a list beats a map.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution(Vec<(Var, Term)>);

impl Substitution {
    pub fn get(&self, var: &Var) -> Option<&Term> {
        self.0.iter().find(|(bound, _)| bound == var).map(|(_, term)| term)
    }

    /// Binds `var`, replacing what it was bound to.
    pub fn bind(&mut self, var: Var, term: Term) {
        match self.0.iter_mut().find(|(bound, _)| *bound == var) {
            Some(binding) => binding.1 = term,
            None => self.0.push((var, term)),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Forgets all but the first `len` bindings, to backtrack.
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Var, &Term)> {
        self.0.iter().map(|(var, term)| (var, term))
    }

    /// The canonical instance of `term`. All variables are replaced at once.
    pub fn apply(&self, signature: &Signature, term: &Term) -> Term {
        term.map_vars(signature, |var| self.get(var).cloned())
    }
}

impl FromIterator<(Var, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(bindings: I) -> Self {
        Self(bindings.into_iter().collect())
    }
}

impl Term {
    /// The canonical term with each variable replaced by what `value` gives for it, if anything.
    pub fn map_vars(&self, signature: &Signature, mut value: impl FnMut(&Var) -> Option<Term>) -> Term {
        self.fold(
            |term| match term.head() {
                Head::Var(var) => Some(value(var).unwrap_or_else(|| term.clone())),
                _ => term.is_ground().then(|| term.clone()),
            },
            |term, args| signature.app(term.op().expect("leaves are answered early"), args),
        )
    }
}
