//! Folding: a state that is an instance of another has no solution of its own.

use std::hash::{BuildHasher, Hash};
use std::mem::discriminant;

use rustc_hash::FxBuildHasher;

use super::State;
use super::moves::{FUEL, Narrower};
use crate::analysis::kernel::{Rewriter, VariableMode};
use crate::solve::{matches_all, may_collapse};
use crate::term::{Builtin, Signature, Substitution, Term};
use crate::theory::Fragment;

/// How many ways to embed one constraint in another are tried.
const MOST_TRIES: usize = 2_000;

/// A bit for each symbol at its place. An instance of a state has all its bits, so most pairs need no matching.
#[derive(Clone, Copy)]
pub(super) struct Fingerprint([u64; 8]);

impl Fingerprint {
    pub fn of(signature: &Signature, state: &State) -> Self {
        fn hash(value: impl Hash) -> u64 {
            FxBuildHasher.hash_one(value)
        }
        let own = state.values.iter().chain(state.goals.iter().flat_map(Fragment::terms));
        let mut pending: Vec<(&Term, u64)> = own.zip(1..).collect();
        let constraint = state.constraint.iter().filter(|_| !state.goals.is_empty());
        pending.extend(constraint.flat_map(Fragment::terms).map(|term| (term, 0)));
        let mut bits = [0; 8];
        while let Some((term, place)) = pending.pop() {
            let operator = term.op().map(|op| signature.op(op));
            let is_number =
                operator.is_some_and(|it| matches!(it.builtin, Some(Builtin::Successor | Builtin::Negate)));
            if term.as_var().is_some() || is_number || may_collapse(signature, term) {
                continue;
            }
            // A ground term is told from its generalisations by more bits, and from other ground terms by its own.
            let symbol = hash((place, term.head()));
            for key in [symbol].into_iter().chain(term.is_ground().then(|| hash((place, term)))) {
                let bit = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 55) as usize;
                bits[bit / 64] |= 1 << (bit % 64);
            }
            let is_free = operator.is_some_and(|operator| operator.is_free());
            let args = term.args().iter().zip(0u64..);
            pending.extend(args.map(|(arg, index)| (arg, hash((symbol, if is_free { index } else { 0 })))));
        }
        Self(bits)
    }

    pub fn may_cover(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| own & !theirs == 0)
    }
}

/// The pairs of terms of two fragments of one form.
fn sides<'t>(
    general: &'t Fragment,
    special: &'t Fragment,
) -> Option<impl Iterator<Item = (&'t Term, &'t Term)>> {
    let alike = match (general, special) {
        (Fragment::Sort(_, a), Fragment::Sort(_, b)) => a == b,
        _ => discriminant(general) == discriminant(special),
    };
    alike.then(|| general.terms().zip(special.terms()))
}

impl Narrower<'_> {
    /// Whether each solution of `special` is one of `general`, with no more steps.
    pub fn covers(&self, general: &State, special: &State) -> bool {
        let mut pairs: Vec<(&Term, &Term)> = general.values.iter().zip(&special.values).collect();
        if !general.goals.is_empty() && general.goals.len() != special.goals.len() {
            return false;
        }
        for (own, theirs) in general.goals.iter().zip(&special.goals) {
            let Some(sides) = sides(own, theirs) else { return false };
            pairs.extend(sides);
        }
        let matches = |pairs: Vec<(&Term, &Term)>, start: &Substitution| {
            matches_all(self.signature, pairs, start).within(self.budget)
        };
        // Each entry has the ways to embed that many fragments of the constraint.
        let mut pending = vec![(0, matches(pairs, &Substitution::default()))];
        for _ in 0..MOST_TRIES {
            let Some((embedded, ways)) = pending.last_mut() else { break };
            let (next, Some(bindings)) = (*embedded, ways.next()) else {
                pending.pop();
                continue;
            };
            if let Some(own) = general.constraint.get(next) {
                let images = special.constraint.iter().rev().filter_map(|theirs| sides(own, theirs));
                pending.extend(images.map(|sides| (next + 1, matches(sides.collect(), &bindings))));
                let alike = general
                    .goals
                    .is_empty()
                    .then(|| self.alike(own, &bindings, special))
                    .into_iter()
                    .flatten();
                let patterns = alike.map(|theirs| own.pattern().zip(theirs.pattern()).into_iter().collect());
                pending.extend(patterns.map(|patterns| (next + 1, matches(patterns, &bindings))));
            } else if general.goals.is_empty() && general.constraint.is_empty()
                || self.stay_normal(general, &bindings, special)
            {
                return true;
            }
        }
        false
    }

    /// The fragments of a constraint whose subjects have the normal forms that those of `own` have under `bindings`.
    fn alike<'t>(
        &self,
        own: &Fragment,
        bindings: &Substitution,
        state: &'t State,
    ) -> impl Iterator<Item = &'t Fragment> {
        let mut rewriter =
            Rewriter::new(self.statements.written.equations(), VariableMode::Symbolic, FUEL, self.budget);
        let mut normal = move |fragment: &Fragment| -> Vec<Term> {
            fragment.subjects().into_iter().map(|subject| rewriter.reduce(subject).term).collect()
        };
        let is_bound =
            own.subjects().iter().flat_map(|it| it.var_occurrences()).all(|var| bindings.get(var).is_some());
        let (is_known, mut wanted) = (is_bound && self.normalises(state.layer + 1), None);
        state.constraint.iter().filter(move |theirs| {
            is_known && sides(own, theirs).is_some() && {
                let instance = || normal(&own.map(|term| bindings.apply(self.signature, term)));
                wanted.get_or_insert_with(instance).clone() == normal(theirs)
            }
        })
    }

    /// Whether what `general` keeps irreducible is so under `bindings`, for each instance that `special` allows.
    fn stay_normal(&self, general: &State, bindings: &Substitution, special: &State) -> bool {
        let known = || special.values.iter().chain(special.normal.iter().map(|(_, value)| value));
        general.normal.iter().all(|(_, value)| {
            let instance = bindings.apply(self.signature, value);
            known().flat_map(Term::subterms).any(|part| *part == instance)
                || self.statements.written.equations().is_value(&instance, self.budget)
        })
    }
}
