//! The ways in which a condition can fail on constructor terms.

use rustc_hash::FxHashSet;

use super::Cover;
use crate::analysis::checks::sort_decreasing::keeps_sorts;
use crate::analysis::kernel::Rule;
use crate::analysis::premises::sticking;
use crate::solve::{Fresh, matches, may_collapse};
use crate::term::{Provenance, SortId, Substitution, Term};
use crate::theory::Fragment;

impl Cover<'_> {
    /// Whether `term` evaluates to a constructor term of its sort, given that the user's operators are covered.
    fn is_total(&self, term: &Term) -> bool {
        let (system, signature) = (self.system, &*self.system.signature);
        let rules = system.usable_rules([term]);
        let own = || rules.iter().filter(|rule| !rule.library);
        let has_value = |part: &Term| {
            !signature.sorts.is_kind(part.sort())
                && !self.extended.contains(&signature.sorts.kind(part.sort()))
        };
        let is_evaluated = |part: &Term| {
            let Some(op) = part.op() else { return true };
            let is_ready = |(index, arg)| system.allows(op, index) || system.is_value(arg, self.budget);
            sticking(signature, op).is_none()
                && (signature.op(op).connective().is_some() || part.args().iter().enumerate().all(is_ready))
        };
        let built = rules.iter().flat_map(|rule| rule.terms().skip(1));
        [term].into_iter().chain(own().map(|rule| &rule.right)).flat_map(Term::subterms).all(has_value)
            && [term].into_iter().chain(built).flat_map(Term::subterms).all(is_evaluated)
            && own().all(|rule| keeps_sorts(system, rule, self.budget))
    }

    /// The normal forms that a call can have if it is not stuck, where each equation that may end it gives a ground one.
    fn results(&self, call: &Term) -> Option<Vec<Term>> {
        let (mut pending, mut seen, mut results) = (vec![call], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            if term.is_ground() && self.system.is_value(term, self.budget) {
                results.extend((!results.contains(term)).then(|| term.clone()));
                continue;
            }
            let (op, signature) = (term.op()?, &self.system.signature);
            let builds = self.constructors.iter().any(|(other, _)| *other == op);
            let is_own = signature.op(op).declarations.iter().all(|it| it.provenance == Provenance::User);
            (!builds && is_own && signature.op(op).is_free()).then_some(())?;
            if seen.insert(op) {
                let rules = self.system.usable_rules([term]).into_iter();
                let own =
                    rules.filter(|rule| rule.left.op() == Some(op) || may_collapse(signature, &rule.left));
                pending.extend(own.map(|rule| &rule.right));
            }
        }
        Some(results)
    }

    /// Terms whose instances are all the constructor terms of `sort` that `pattern` may not match.
    fn unmatched(&self, pattern: &Term, sort: SortId, fresh: &mut Fresh) -> Vec<Term> {
        let (signature, none) = (&*self.system.signature, Substitution::default());
        let (mut pending, mut found) = (vec![self.variable(sort, fresh)], Vec::new());
        while let Some(shape) = pending.pop() {
            if matches(signature, pattern, &shape, &none).within(self.budget).next().is_none() {
                match shape.as_var().and_then(|var| self.shapes(var.sort, fresh)) {
                    Some(shapes) => pending.extend(shapes),
                    None => found.push(shape),
                }
            }
        }
        found
    }

    /// The ways in which the condition can fail, given that its terms evaluate to constructor terms of their sorts.
    pub(super) fn failures(&self, rule: &Rule, fresh: &mut Fresh) -> Vec<Vec<Fragment>> {
        let (signature, sorts) = (&*self.system.signature, &self.system.signature.sorts);
        let (mut ways, mut bound) = (Vec::new(), rule.left.vars());
        for (index, fragment) in rule.condition.iter().enumerate() {
            let total = fragment.subjects().into_iter().all(|term| self.is_total(term));
            let opposite = |term: &Term| {
                [true, false]
                    .into_iter()
                    .find(|&it| signature.truth(it).as_ref() == Some(term))
                    .and_then(|it| signature.truth(!it))
            };
            let negations = match fragment {
                Fragment::Equal(a, b) | Fragment::Match(b, a)
                    if total && opposite(b).is_some_and(|it| it.sort() == a.sort()) =>
                {
                    opposite(b).map(|other| vec![Fragment::Equal(a.clone(), other)])
                }
                Fragment::Equal(a, b)
                | Fragment::Match(b, a)
                | Fragment::Rewrite(a, b)
                | Fragment::Join(a, b)
                    if let Some(results) = self.results(a).filter(|all| total && all.contains(b)) =>
                {
                    let others = results.into_iter().filter(|result| result != b);
                    Some(others.map(|result| Fragment::Equal(a.clone(), result)).collect())
                }
                Fragment::Equal(a, b) => Some(vec![Fragment::Differ(a.clone(), b.clone())]),
                Fragment::Differ(a, b) => Some(vec![Fragment::Equal(a.clone(), b.clone())]),
                Fragment::Match(pattern, subject) | Fragment::Rewrite(subject, pattern)
                    if total && pattern.var_occurrences().all(|var| !bound.contains(var)) =>
                {
                    let others = self.unmatched(pattern, subject.sort(), fresh).into_iter();
                    Some(others.map(|shape| Fragment::Match(shape, subject.clone())).collect())
                }
                Fragment::Sort(term, sort) if term.as_var().is_some() && sorts.leq(term.sort(), *sort) => {
                    Some(Vec::new())
                }
                _ => None,
            };
            let held = &rule.condition[..index];
            match negations {
                Some(negations) => {
                    ways.extend(negations.into_iter().map(|negation| [held, &[negation]].concat()))
                }
                None => ways.push(held.to_vec()),
            }
            bound.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
        }
        ways
    }
}
