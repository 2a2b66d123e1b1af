//! The order in which Maude has met the names of variables. It decides which of two alike patterns under a commutative
//! operator is matched first, and so which match is the first.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::{Signature, Term, Var};

/// The short names that Maude 3.2 knows before it reads a file, as it orders variables that have them.
const KNOWN: &str =
    "E A B C I J N M K Z Q R X Y E' L A' L' S S' P D R' V U H IL SS T O ME LS RS TS SV UV TL T2 F";

/// The modules of a session share one. A name keeps its place, so their order never changes.
#[derive(Clone, Debug, Default)]
pub struct MetNames(Arc<RwLock<FxHashMap<Arc<str>, u32>>>);

impl MetNames {
    /// `X:Sort` also counts as `X`.
    pub fn meet<'w>(&self, words: impl Iterator<Item = &'w str>) {
        let mut places = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let known = if places.is_empty() { KNOWN } else { "" };
        for name in
            known.split_whitespace().chain(words.map(|word| word.rsplit_once(':').map_or(word, |it| it.0)))
        {
            if !places.contains_key(name) {
                let place = places.len() as u32;
                places.insert(name.into(), place);
            }
        }
    }

    fn place(&self, var: &Var) -> u32 {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&var.name).copied().unwrap_or(u32::MAX)
    }
}

impl Signature {
    /// Sorts the arguments of a commutative operator as Maude has them in a pattern.
    pub fn sort_as_met(&self, terms: &mut [Term]) {
        let mut keyed: Vec<(Term, Term)> = terms.iter().map(|it| (self.as_met(it), it.clone())).collect();
        keyed.sort_by(|a, b| self.compare_as_met(&a.0, &b.0));
        terms.iter_mut().zip(keyed).for_each(|(term, (_, sorted))| *term = sorted);
    }

    /// The same term with all its arguments in that order. It is for printing, and not canonical.
    pub fn as_met(&self, term: &Term) -> Term {
        let reorder = |node: &Term, mut args: Vec<Term>| {
            let Some(op) = node.op() else { return node.clone() };
            if self.op(op).attributes.comm {
                args.sort_by(|a, b| self.compare_as_met(a, b));
            }
            self.raw(op, args)
        };
        term.fold(|it| it.is_ground().then(|| it.clone()), reorder)
    }

    fn compare_as_met(&self, a: &Term, b: &Term) -> std::cmp::Ordering {
        self.compare_by(a, b, &|x, y| {
            (x.index, x.sort, self.met.place(x), &x.name).cmp(&(y.index, y.sort, self.met.place(y), &y.name))
        })
    }
}
