//! New variables, and renaming apart.

use std::sync::Arc;

use crate::term::{SortId, Substitution, Term, Var};

/// A supply of variables whose indices have not been used.
#[derive(Clone, Debug, Default)]
pub struct Fresh {
    used: u32,
}

impl Fresh {
    /// A supply that avoids the variables of `terms`. The default one avoids those of a spec.
    pub fn above<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Self {
        let indices = terms.into_iter().flat_map(Term::var_occurrences).map(|var| var.index);
        Self { used: indices.max().unwrap_or(0) }
    }

    pub fn var(&mut self, name: &Arc<str>, sort: SortId) -> Var {
        self.used += 1;
        Var { index: self.used, sort, name: Arc::clone(name) }
    }

    /// Maps each variable of `terms` to a new one of the same name and sort.
    pub fn renaming<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Substitution {
        let mut renaming = Substitution::default();
        for var in terms.into_iter().flat_map(Term::var_occurrences) {
            if renaming.get(var).is_none() {
                renaming.bind(var.clone(), Term::var(self.var(&var.name, var.sort)));
            }
        }
        renaming
    }
}

/// Renames the variables of `terms` to `#1`, `#2` and so on, as answers show them. The names of `taken` are left out.
pub fn numbering<'t>(terms: impl IntoIterator<Item = &'t Term>, taken: &[Var]) -> Substitution {
    let names =
        (1..).map(|number| format!("#{number}")).filter(|name| taken.iter().all(|var| *var.name != **name));
    let renamed = |(var, name): (&Var, String)| (var.clone(), Term::var(Var::new(name, var.sort)));
    Term::distinct_vars(terms).into_iter().zip(names).map(renamed).collect()
}
