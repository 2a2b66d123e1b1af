//! Traversals of a term, with explicit stacks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Term, Var};

impl Term {
    /// Every subterm, in pre-order from the left. A shared subterm comes once for each occurrence.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.args().iter().rev());
            Some(term)
        })
    }

    /// Every occurrence of a variable, from the left.
    pub fn var_occurrences(&self) -> impl Iterator<Item = &Var> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if let Some(var) = term.as_var() {
                    return Some(var);
                }
                pending.extend(term.args().iter().rev().filter(|arg| !arg.is_ground()));
            }
        })
    }

    /// The variables, each once, in the order of their first occurrence.
    pub fn vars(&self) -> Vec<Var> {
        Self::distinct_vars([self]).into_iter().cloned().collect()
    }

    /// The same for several terms.
    pub fn distinct_vars<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<&'t Var> {
        let mut seen: FxHashSet<&Var> = FxHashSet::default();
        terms.into_iter().flat_map(Term::var_occurrences).filter(|var| seen.insert(var)).collect()
    }

    pub fn has_var(&self, var: &Var) -> bool {
        self.var_occurrences().any(|other| other == var)
    }

    pub fn is_linear(&self) -> bool {
        let mut seen: FxHashSet<&Var> = FxHashSet::default();
        self.var_occurrences().all(|var| seen.insert(var))
    }

    /// Computes a value bottom-up. `early` may answer for a subterm without descending; otherwise `combine`
    /// gets the subterm and its arguments' values. Large shared subterms are visited once.
    pub fn fold<T: Clone>(
        &self,
        mut early: impl FnMut(&Term) -> Option<T>,
        mut combine: impl FnMut(&Term, Vec<T>) -> T,
    ) -> T {
        const LARGE: usize = 1 << 12;
        let mut known: FxHashMap<usize, T> = FxHashMap::default();
        let mut values: Vec<T> = Vec::new();
        let mut pending: Vec<(&Term, bool)> = vec![(self, false)];
        while let Some((term, descended)) = pending.pop() {
            let large = term.size() >= LARGE;
            if descended {
                let value = combine(term, values.split_off(values.len() - term.args().len()));
                if large {
                    known.insert(term.address(), value.clone());
                }
                values.push(value);
            } else if let Some(value) =
                large.then(|| known.get(&term.address()).cloned()).flatten().or_else(|| early(term))
            {
                values.push(value);
            } else {
                pending.push((term, true));
                pending.extend(term.args().iter().rev().map(|arg| (arg, false)));
            }
        }
        values.pop().expect("the root leaves one value")
    }
}
