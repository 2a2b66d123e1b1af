//! Where two terms differ, modulo the axioms.

use rustc_hash::FxHashMap;

use super::{OpId, Signature, Term};

/// A part of one term, and what stands for it in the other. An element of a list or a multiset may have no partner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub old: Option<Term>,
    pub new: Option<Term>,
    /// The key of the innermost object or entry that holds it, such as an object's name.
    pub owner: Option<Term>,
}

impl Difference {
    /// How many nodes it takes to write the change: one to strike the old part out, and those of the new one.
    pub fn size(&self) -> usize {
        usize::from(self.old.is_some()) + self.new.as_ref().map_or(0, Term::size)
    }
}

/// The elements that are not among `others`, each counted as often as it occurs.
fn without<'t>(elements: &'t [Term], others: &[Term]) -> Vec<&'t Term> {
    let mut counts: FxHashMap<&Term, usize> = FxHashMap::default();
    others.iter().for_each(|other| *counts.entry(other).or_default() += 1);
    let mut is_shared =
        |it: &Term| counts.get_mut(it).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
    elements.iter().filter(|it| !is_shared(it)).collect()
}

/// An object, or an entry of a map, is known by its operator and its first argument.
fn key(term: &Term) -> Option<&Term> {
    term.args().first().filter(|_| term.args().len() > 1)
}

impl Signature {
    /// The smallest parts that differ, from the left. There are none if the terms are equal.
    pub fn differences(&self, old: &Term, new: &Term) -> Vec<Difference> {
        let (mut found, mut pending) = (Vec::new(), vec![(Some(old), Some(new), None::<&Term>)]);
        while let Some((old, new, owner)) = pending.pop() {
            let parts = match old.zip(new) {
                Some((old, new)) if old == new => continue,
                Some((old, new)) => self.aligned(old, new),
                None => None,
            };
            let Some((parts, are_elements)) = parts else {
                found.push(Difference { old: old.cloned(), new: new.cloned(), owner: owner.cloned() });
                continue;
            };
            pending.extend(parts.into_iter().rev().map(|(old, new)| {
                let shared = old.and_then(key).filter(|&it| are_elements && Some(it) == new.and_then(key));
                (old, new, shared.or(owner))
            }));
        }
        found
    }

    /// The arguments in pairs, and whether they are the elements of a collection. `None` if the tops differ.
    fn aligned<'t>(&self, old: &'t Term, new: &'t Term) -> Option<(Vec<Partners<'t>>, bool)> {
        let collects = |op: &OpId| self.op(*op).attributes.assoc;
        let Some(op) = old.op().filter(collects).or(new.op().filter(collects)) else {
            let is_alike = old.op().is_some() && old.op() == new.op();
            return is_alike
                .then(|| (old.args().iter().map(Some).zip(new.args().iter().map(Some)).collect(), false));
        };
        let elements =
            |term: &'t Term| if self.op(op).identity() == Some(term) { &[] } else { term.operands(op) };
        let (before, after) = (elements(old), elements(new));
        let (gone, come) = if self.op(op).attributes.comm {
            (without(before, after), without(after, before))
        } else {
            let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
            let end = before[start..]
                .iter()
                .rev()
                .zip(after[start..].iter().rev())
                .take_while(|(a, b)| a == b)
                .count();
            (
                before[start..before.len() - end].iter().collect(),
                after[start..after.len() - end].iter().collect(),
            )
        };
        Some((partners(gone, come), true))
    }
}

type Partners<'t> = (Option<&'t Term>, Option<&'t Term>);

/// Pairs elements by their keys, and the rest by their operators, in order.
fn partners<'t>(gone: Vec<&'t Term>, come: Vec<&'t Term>) -> Vec<Partners<'t>> {
    let mut pairs: Vec<Partners> = gone.into_iter().map(|old| (Some(old), None)).collect();
    let mut come: Vec<Option<&Term>> = come.into_iter().map(Some).collect();
    for by_key in [true, false] {
        let likeness = |term: &'t Term| (term.op(), key(term).filter(|_| by_key));
        let mut waiting: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, new) in come.iter().enumerate().rev() {
            new.iter().for_each(|new| waiting.entry(likeness(new)).or_default().push(index));
        }
        for (old, new) in pairs.iter_mut().filter(|(_, new)| new.is_none()) {
            *new = old.and_then(|old| come[waiting.get_mut(&likeness(old))?.pop()?].take());
        }
    }
    pairs.extend(come.into_iter().flatten().map(|new| (None, Some(new))));
    pairs
}
