//! Small ground terms to try as witnesses.

use rustc_hash::FxHashSet;

use super::System;
use crate::term::{Float, Literal, OpId, Signature, SortId, Substitution, Term, tuples};

/// Ground terms, smallest first.
#[derive(Clone, Default)]
pub struct Samples(Vec<Term>);

impl Samples {
    /// Terms of the operators that have no equations, or are marked `ctor`.
    pub(super) fn values(system: &System) -> Self {
        let signature = &system.signature;
        let defined: FxHashSet<OpId> = system.rules().iter().filter_map(|rule| rule.left.op()).collect();
        let builds = |op: OpId| {
            let operator = signature.op(op);
            let free = operator.builtin.map_or(!defined.contains(&op), |builtin| builtin.is_constructor());
            free || operator.declarations.iter().any(|declaration| declaration.ctor)
        };
        Self::new(signature, builds, 24)
    }

    /// Literals, and up to `most` terms of each least sort over the operators that are `usable`.
    pub fn new(signature: &Signature, usable: impl Fn(OpId) -> bool, most: usize) -> Self {
        const ROUNDS: usize = 5;
        let texts = ["", "a", "b", "ab"].map(|text| Literal::String(text.as_bytes().into()));
        let floats = [0.0, 1.0, -1.0].into_iter().filter_map(Float::new).map(Literal::Float);
        let numbers = [0, 1, 2, -1, 3, -2].map(|value| Literal::Int(value.into()));
        let names = ["a", "b", "c"].map(|name| Literal::Qid(name.into()));
        let literals = numbers.into_iter().chain(floats).chain(texts).chain(names);
        let mut samples = Self(literals.filter_map(|literal| signature.literal(literal)).collect());
        let mut seen: FxHashSet<Term> = samples.0.iter().cloned().collect();
        let mut counts = vec![0; signature.sorts.count()];
        for round in 1..=ROUNDS {
            let mut new: Vec<Term> = Vec::new();
            for (op, operator) in signature.ops().filter(|&(op, _)| usable(op)) {
                for declaration in operator.declarations.iter().filter(|it| counts[it.range.index()] < most) {
                    let choices = |&sort: &SortId| samples.of(signature, sort).take(most).cloned().collect();
                    let choices: Vec<Vec<Term>> = declaration.domain.iter().map(choices).collect();
                    new.extend(tuples(choices).take(most * round).map(|args| signature.app(op, args)));
                }
            }
            new.sort_by_key(Term::size);
            // A round fills only its share of a sort, which leaves room for deeper terms.
            for term in new {
                let count = &mut counts[term.sort().index()];
                if *count < most * (round + 1) / (ROUNDS + 1) && seen.insert(term.clone()) {
                    *count += 1;
                    samples.0.push(term);
                }
            }
        }
        samples.0.sort_by_key(Term::size);
        samples
    }

    pub fn of<'a>(&'a self, signature: &'a Signature, sort: SortId) -> impl Iterator<Item = &'a Term> {
        self.0.iter().filter(move |term| signature.sorts.leq(term.sort(), sort))
    }

    /// The instances of `term` by up to `most` samples for each variable, small ones first.
    pub fn instances(
        &self,
        signature: &Signature,
        term: &Term,
        most: usize,
    ) -> impl Iterator<Item = Substitution> + use<> {
        let vars = term.vars();
        let choices: Vec<Vec<Term>> =
            vars.iter().map(|var| self.of(signature, var.sort).take(most).cloned().collect()).collect();
        tuples(choices).map(move |values| vars.iter().cloned().zip(values).collect())
    }
}
