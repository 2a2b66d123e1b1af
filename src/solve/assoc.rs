//! Associative operators that are not commutative: their arguments are a sequence.

use std::iter::{empty, once};
use std::rc::Rc;

use smallvec::smallvec;

use super::Fresh;
use super::assoc_comm::cancel;
use super::matching::{Branch, Branches, Problem};
use super::unification::Equations;
use super::width::{Width, can_hold, elements, join};
use crate::term::{OpId, Signature, Substitution, Term};

/// The arguments of a pattern from `next` on, to be matched on the subjects from `start` on.
#[derive(Clone)]
pub(super) struct Sequence {
    op: OpId,
    pattern: Term,
    next: usize,
    subjects: Rc<[Term]>,
    start: usize,
}

impl Sequence {
    pub fn new(signature: &Signature, op: OpId, pattern: Term, subject: &Term) -> Self {
        Self { op, pattern, next: 0, subjects: elements(signature, op, subject).into(), start: 0 }
    }

    /// The fewest and the most subjects that the pattern's argument `index` can take.
    fn bounds(&self, signature: &Signature, bindings: &Substitution, index: usize) -> (usize, usize) {
        let operator = signature.op(self.op);
        let argument = &self.pattern.args()[index];
        let (before, after) = self.vanishing_identities(signature, index);
        let vanishes = before.is_some() || after.is_some();
        let known = argument.as_var().and_then(|var| bindings.get(var));
        if let Some(value) = known.or(argument.is_ground().then_some(argument)) {
            let elements = elements(signature, self.op, value);
            let spare = vanishes && elements.iter().any(|element| Some(element) == operator.identity());
            return (elements.len() - usize::from(spare), elements.len());
        }
        let width = Width::of(signature, self.op, argument);
        let both_sides = operator.attributes.left_identity == operator.attributes.right_identity;
        let fewest = usize::from(!(width.none && (both_sides || vanishes)));
        (fewest, if width.many { self.subjects.len() } else { 1 })
    }

    /// A one-sided identity that disappears at the start, or at the end, of the value of argument `index`.
    fn vanishing_identities<'a>(
        &self,
        signature: &'a Signature,
        index: usize,
    ) -> (Option<&'a Term>, Option<&'a Term>) {
        let attributes = &signature.op(self.op).attributes;
        match (&attributes.left_identity, &attributes.right_identity) {
            (Some(left), None) if index + 1 < self.pattern.args().len() => (None, Some(left)),
            (None, Some(right)) if index > 0 => (Some(right), None),
            _ => (None, None),
        }
    }

    /// One branch for each segment that the next argument can take.
    pub fn branches<'a>(self, signature: &'a Signature, bindings: &Substitution) -> Branches<'a> {
        let (count, left) = (self.pattern.args().len(), self.subjects.len() - self.start);
        if self.next == count {
            return if left == 0 { Box::new(once(Branch::new())) } else { Box::new(empty()) };
        }
        let (fewest, most) = self.bounds(signature, bindings, self.next);
        let others = (self.next + 1..count).map(|index| self.bounds(signature, bindings, index));
        let (needed, absorbed) = others.fold((0, 0), |sum, bounds| (sum.0 + bounds.0, sum.1 + bounds.1));
        let Some(available) = left.checked_sub(needed) else { return Box::new(empty()) };
        let (before, after) = self.vanishing_identities(signature, self.next);
        let lengths = fewest.max(left.saturating_sub(absorbed))..=most.min(available);
        Box::new(lengths.flat_map(move |length| {
            let segment = &self.subjects[self.start..self.start + length];
            let padded = (length > 0 && (before.is_some() || after.is_some()))
                .then(|| before.into_iter().chain(segment).chain(after).cloned().collect());
            let values = once(segment.to_vec()).chain(padded).map(|values| join(signature, self.op, values));
            let branch = |value| -> Branch {
                let rest = Self { next: self.next + 1, start: self.start + length, ..self.clone() };
                smallvec![
                    Problem::Pair(self.pattern.args()[self.next].clone(), value),
                    Problem::Sequence(rest)
                ]
            };
            values.map(branch).collect::<Vec<_>>()
        }))
    }
}

/// The ways to equate two sequences, by what their first elements are to each other (Levi's lemma).
/// The flag marks a branch that may be no smaller than the problem, so that the search may not end.
pub(super) fn unify_branches(
    signature: &Signature,
    op: OpId,
    sides: (&Term, &Term),
    fresh: &mut Fresh,
) -> Vec<(Equations, bool)> {
    let (mut a, mut b) = (sides.0.args(), sides.1.args());
    while !a.is_empty() && a.first() == b.first() {
        (a, b) = (&a[1..], &b[1..]);
    }
    while !a.is_empty() && a.last() == b.last() {
        (a, b) = (&a[..a.len() - 1], &b[..b.len() - 1]);
    }
    let long = |term: &Term| term.as_var().is_some_and(|var| can_hold(signature, var.sort, op));
    let sequence = |terms: &[Term]| join(signature, op, terms.to_vec());
    if a.is_empty() || b.is_empty() || !counts_may_agree(a, b, long) {
        return Vec::new();
    }
    if a.len() == 1 || b.len() == 1 {
        return vec![(vec![(sequence(a), sequence(b))], false)];
    }
    let ends = |i: usize, j: usize, rest: (&[Term], &[Term])| {
        (vec![(a[i].clone(), b[j].clone()), (sequence(rest.0), sequence(rest.1))], false)
    };
    let (last_a, last_b) = (a.len() - 1, b.len() - 1);
    if !long(&a[last_a]) && !long(&b[last_b]) {
        return vec![ends(last_a, last_b, (&a[..last_a], &b[..last_b]))];
    }
    let mut branches = vec![ends(0, 0, (&a[1..], &b[1..]))];
    for (own, other) in [(a, b), (b, a)] {
        let Some(var) = own[0].as_var().filter(|_| long(&own[0])) else { continue };
        let tail = Term::var(fresh.var(&var.name, signature.sorts.kind(var.sort)));
        let split = (own[0].clone(), sequence(&[other[0].clone(), tail.clone()]));
        let shorter: Vec<Term> = once(tail).chain(own[1..].iter().cloned()).collect();
        let returns = own[1..].iter().chain(other).any(|term| term.has_var(var));
        let grows = returns && other.iter().any(long);
        branches.push((vec![split, (sequence(&shorter), sequence(&other[1..]))], grows));
    }
    branches
}

/// Whether the two sides could be equal even as multisets, judging by their sizes and their ground elements.
fn counts_may_agree(a: &[Term], b: &[Term], long: impl Fn(&Term) -> bool) -> bool {
    let (a, b) = cancel(a, b);
    let size = |side: &[(Term, usize)]| side.iter().map(|(_, count)| count).sum::<usize>();
    let covers = |own: &[(Term, usize)], other: &[(Term, usize)]| {
        let ground = |(term, _): &(Term, usize)| term.is_ground();
        (size(own) >= size(other) || own.iter().any(|(term, _)| long(term)))
            && !(own.iter().all(ground) && other.iter().any(ground))
    };
    covers(&a, &b) && covers(&b, &a)
}
