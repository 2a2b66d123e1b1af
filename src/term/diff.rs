//! Where two terms differ, modulo the axioms. Objects and the entries of maps are paired by their keys.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::{OpId, Position, Signature, Term};

/// The differing middles of two lists are aligned if neither is longer than this, since that takes quadratic time.
const LONGEST_ALIGNED: usize = 2000;

/// A part of one term, and what stands for it in the other. An element of a list or a multiset may have no partner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub old: Option<Term>,
    pub new: Option<Term>,
    pub route: Route,
}

/// One level on the way down to a difference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Descent {
    pub op: OpId,
    /// Which argument it enters in the old term and in the new. A list that has one element counts as having it at 0.
    pub old: usize,
    pub new: usize,
    /// Whether the term that it enters is an element of a list or a multiset, and the key that both versions share.
    pub from_element: bool,
    pub key: Option<Term>,
}

/// The way from the top. Differences share its beginning, so that those in a deep term take linear space.
#[derive(Clone, Default)]
pub struct Route(Option<Arc<(Descent, Route)>>);

impl Route {
    fn then(&self, descent: Descent) -> Self {
        Self(Some(Arc::new((descent, self.clone()))))
    }

    /// The innermost first.
    pub fn upwards(&self) -> impl Iterator<Item = &Descent> {
        std::iter::successors(self.0.as_deref(), |(_, outer)| outer.0.as_deref()).map(|(descent, _)| descent)
    }

    /// Where it leads in the new term.
    pub fn position_in(&self, mut new: &Term) -> Position {
        let mut path = Vec::new();
        for descent in self.upwards().collect::<Vec<_>>().into_iter().rev() {
            if let Some(inner) = new.args().get(descent.new).filter(|_| new.op() == Some(descent.op)) {
                path.push(descent.new);
                new = inner;
            }
        }
        Position(path)
    }
}

impl Drop for Route {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some((_, mut outer)) = next.and_then(Arc::into_inner) {
            next = outer.0.take();
        }
    }
}

impl PartialEq for Route {
    fn eq(&self, other: &Self) -> bool {
        self.upwards().eq(other.upwards())
    }
}

impl Eq for Route {}

impl std::fmt::Debug for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.upwards()).finish()
    }
}

impl Difference {
    /// How many nodes it takes to write the change: one to strike the old part out, and those of the new one.
    pub fn size(&self) -> usize {
        usize::from(self.old.is_some()) + self.new.as_ref().map_or(0, Term::size)
    }

    /// The key of the innermost object or entry that holds it, such as an object's name.
    pub fn owner(&self) -> Option<&Term> {
        self.route.upwards().find_map(|descent| descent.key.as_ref())
    }
}

/// An argument of each term, by its index. Where one has none, the index is where the other's would stand.
#[derive(Clone, Copy)]
struct Partners<'t> {
    old: (usize, Option<&'t Term>),
    new: (usize, Option<&'t Term>),
}

impl<'t> Partners<'t> {
    fn both((i, old): Numbered<'t>, (j, new): Numbered<'t>) -> Self {
        Self { old: (i, Some(old)), new: (j, Some(new)) }
    }
}

type Numbered<'t> = (usize, &'t Term);

/// An object, or an entry of a map, is known by its operator and its first argument. A pair may also be known by its
/// second, as `3 x tea` is.
fn key(term: &Term, index: usize) -> Option<&Term> {
    term.args().get(index).filter(|_| term.args().len() == 2 || index == 0 && term.args().len() > 2)
}

impl Signature {
    /// Whether it builds lists or multisets. A sum that is yet to be computed is neither.
    fn collects(&self, op: OpId) -> bool {
        let operator = self.op(op);
        operator.attributes.assoc && operator.builtin.is_none() && operator.connective().is_none()
    }

    /// The smallest parts that differ, from the left. There are none if the terms are equal.
    pub fn differences(&self, old: &Term, new: &Term) -> Vec<Difference> {
        let (mut found, mut pending) = (Vec::new(), vec![(Some(old), Some(new), Route::default())]);
        while let Some((old, new, route)) = pending.pop() {
            let parts = match old.zip(new) {
                Some((old, new)) if old == new => continue,
                Some((old, new)) => self.aligned(old, new),
                None => None,
            };
            let Some((op, parts)) = parts else {
                found.push(Difference { old: old.cloned(), new: new.cloned(), route });
                continue;
            };
            let from_element =
                !self.collects(op) && route.upwards().next().is_some_and(|outer| self.collects(outer.op));
            let shared = |index| {
                key(old?, index).filter(|&it| from_element && Some(it) == new.and_then(|new| key(new, index)))
            };
            let key = shared(0).or_else(|| shared(1));
            pending.extend(parts.into_iter().rev().filter(|it| it.old.1 != it.new.1).map(
                |Partners { old, new }| {
                    (
                        old.1,
                        new.1,
                        route.then(Descent { op, old: old.0, new: new.0, from_element, key: key.cloned() }),
                    )
                },
            ));
        }
        found
    }

    /// The operator that both are taken to have, and its arguments in pairs. `None` if they differ as wholes.
    fn aligned<'t>(&self, old: &'t Term, new: &'t Term) -> Option<(OpId, Vec<Partners<'t>>)> {
        let collects = |op: &OpId| self.collects(*op);
        let Some(op) = old.op().filter(collects).or(new.op().filter(collects)) else {
            // Where a list of a free constructor has lost or gained its head, each element would seem to change.
            let holds = |outer: &Term, inner: &Term| outer.args().len() > 1 && outer.args().contains(inner);
            let op = old.op().filter(|&op| {
                new.op() == Some(op)
                    && old.args().len() == new.args().len()
                    && !holds(old, new)
                    && !holds(new, old)
            })?;
            let (before, mut after) = (old.args(), Vec::from_iter(new.args().iter().enumerate()));
            if self.op(op).attributes.comm
                && before.len() == 2
                && (before[0] == *after[1].1 || before[1] == *after[0].1)
            {
                after.reverse();
            }
            return Some((
                op,
                before.iter().enumerate().zip(after).map(|(a, b)| Partners::both(a, b)).collect(),
            ));
        };
        let elements =
            |term: &'t Term| if self.op(op).identity() == Some(term) { &[] } else { term.operands(op) };
        let (before, after) = (elements(old), elements(new));
        let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
        let ends = before[start..].iter().rev().zip(after[start..].iter().rev());
        let end = ends.take_while(|(a, b)| a == b).count();
        let [gone, come] =
            [before, after].map(|all| Vec::from_iter((start..).zip(&all[start..all.len() - end])));
        Some(match self.op(op).attributes.comm {
            true => (op, in_multisets(without(&gone, &come), without(&come, &gone))),
            false => (op, in_lists(start, &gone, &come)),
        })
    }
}

/// The elements that are not among `others`, each counted as often as it occurs.
fn without<'t>(elements: &[Numbered<'t>], others: &[Numbered]) -> Vec<Numbered<'t>> {
    let mut counts: FxHashMap<&Term, usize> = FxHashMap::default();
    others.iter().for_each(|(_, other)| *counts.entry(other).or_default() += 1);
    let mut is_shared =
        |it: &Term| counts.get_mut(it).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
    elements.iter().copied().filter(|(_, it)| !is_shared(it)).collect()
}

/// Whether one term may be a later version of the other, and not just another with the same operator.
fn is_akin(old: &Term, new: &Term) -> bool {
    let kept = old.args().iter().zip(new.args()).filter(|(a, b)| a == b).count();
    old.op() == new.op()
        && (old.args().len() < 2 || key(old, 0) == key(new, 0) || 2 * kept >= old.args().len())
}

/// Pairs elements by their keys, and the rest by their operators, in order.
fn in_multisets<'t>(gone: Vec<Numbered<'t>>, come: Vec<Numbered<'t>>) -> Vec<Partners<'t>> {
    let mut pairs =
        Vec::from_iter(gone.into_iter().map(|(i, old)| Partners { old: (i, Some(old)), new: (0, None) }));
    // For each operator, by how many more elements the second argument pairs than the first.
    let mut leads: FxHashMap<Option<OpId>, isize> = FxHashMap::default();
    for (index, weight) in [(0, -1), (1, 1)] {
        let keyed = |term: &'t Term| Some((term.op(), key(term, index)?));
        let known: FxHashSet<_> = come.iter().filter_map(|(_, new)| keyed(new)).collect();
        let shared: FxHashSet<_> =
            pairs.iter().filter_map(|it| keyed(it.old.1?)).filter(|it| known.contains(it)).collect();
        shared.into_iter().for_each(|(op, _)| *leads.entry(op).or_default() += weight);
    }
    let key = |term: &'t Term| key(term, usize::from(leads.get(&term.op()) > Some(&0)));
    let mut come: Vec<Option<Numbered>> = come.into_iter().map(Some).collect();
    for by_key in [true, false] {
        let likeness = |term: &'t Term| (term.op(), key(term).filter(|_| by_key));
        let mut waiting: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, new) in come.iter().enumerate().rev() {
            new.iter().for_each(|(_, new)| waiting.entry(likeness(new)).or_default().push(index));
        }
        for pair in pairs.iter_mut().filter(|pair| pair.new.1.is_none()) {
            let Some(old) = pair.old.1 else { continue };
            let fits = |index: &mut usize| come[*index].is_some_and(|(_, new)| is_akin(old, new));
            if let Some(index) = waiting.get_mut(&likeness(old)).and_then(|indices| indices.pop_if(fits))
                && let Some((j, new)) = come[index].take()
            {
                pair.new = (j, Some(new));
            }
        }
    }
    pairs.extend(come.into_iter().flatten().map(|(j, new)| Partners { old: (0, None), new: (j, Some(new)) }));
    pairs
}

/// Keeps a longest common subsequence, and pairs what lies between its elements in order. Both begin at `start`.
fn in_lists<'t>(start: usize, gone: &[Numbered<'t>], come: &[Numbered<'t>]) -> Vec<Partners<'t>> {
    let stretches = if gone.len().max(come.len()) > LONGEST_ALIGNED {
        vec![(DiffTag::Replace, 0..gone.len(), 0..come.len())]
    } else {
        let [old, new] = [gone, come].map(|all| Vec::from_iter(all.iter().map(|(_, it)| it.fingerprint())));
        capture_diff_slices(Algorithm::Myers, &old, &new).iter().map(|it| it.as_tag_tuple()).collect()
    };
    let (mut pairs, mut i, mut j) = (Vec::new(), 0, 0);
    for (_, old, new) in stretches {
        let (ends, is_even) = ((i + old.len(), j + new.len()), old.len() == new.len());
        while (i, j) != ends {
            let (old, new) = (gone[..ends.0].get(i).map(|it| it.1), come[..ends.1].get(j).map(|it| it.1));
            let (old, new) = match old.zip(new) {
                Some((a, b)) if !is_even && !is_akin(a, b) && ends.0 - i >= ends.1 - j => (old, None),
                Some((a, b)) if !is_even && !is_akin(a, b) => (None, new),
                _ => (old, new),
            };
            pairs.push(Partners { old: (start + i, old), new: (start + j, new) });
            (i, j) = (i + usize::from(old.is_some()), j + usize::from(new.is_some()));
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::syntax::{Module, load_text};

    const SPEC: &str = "fmod D is sort S . ops a b c e : -> S . op g : S -> S . ops f k : S S -> S .
        op m : S S -> S [comm] . op _;_ : S S -> S [assoc id: e] . op _&_ : S S -> S [assoc comm id: e] .
        op _|_ : S S -> S [assoc] . op _*_ : S S -> S [assoc comm] . endfm";

    fn module() -> &'static Module {
        static MODULE: std::sync::OnceLock<Module> = std::sync::OnceLock::new();
        MODULE.get_or_init(|| load_text("d.maude", SPEC).module(None).unwrap())
    }

    /// Each change comes with the rest of its route, the outermost level last.
    fn apply(signature: &Signature, term: &Term, changes: Vec<(Vec<&Descent>, &Difference)>) -> Term {
        let Some((route, change)) = changes.first() else { return term.clone() };
        let Some(op) = route.last().map(|descent| descent.op) else {
            assert_eq!(change.old.as_ref(), Some(term));
            return change.new.clone().unwrap();
        };
        let args = match signature.op(op) {
            operator if operator.identity() == Some(term) => &[],
            operator if operator.attributes.assoc => term.operands(op),
            _ => term.args(),
        };
        let mut built = Vec::new();
        for index in 0..=args.len() {
            let mut here = changes.clone();
            here.retain_mut(|(route, _)| route.pop().unwrap().old == index);
            let added = here.extract_if(.., |(route, it)| route.is_empty() && it.old.is_none());
            built.extend(added.map(|(_, it)| it.new.clone().unwrap()));
            let is_gone = here.iter().any(|(route, it)| route.is_empty() && it.new.is_none());
            built.extend(args.get(index).filter(|_| !is_gone).map(|arg| apply(signature, arg, here)));
        }
        signature.app(op, built)
    }

    fn texts() -> impl Strategy<Value = String> {
        prop::sample::select(vec!["a", "b", "c", "e"]).prop_map(String::from).prop_recursive(
            4,
            24,
            4,
            |inner| {
                let forms = prop::sample::select(vec!["g", "f", "k", "m", ";", "&", "|", "*"]);
                (forms, prop::collection::vec(inner, 2..5)).prop_map(|(form, args)| match form {
                    "g" => format!("g({})", args[0]),
                    "f" | "k" | "m" => format!("{form}({}, {})", args[0], args[1]),
                    _ => format!("({})", args.join(&format!(" {form} "))),
                })
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(400) })]
        #[test]
        fn the_differences_turn_the_first_term_into_the_second(first in texts(), other in texts(), form in 0..4) {
            let second = match form {
                0 => other,
                1 => first.replacen('a', &other, 1),
                2 => first.replace("b", "e").replacen('c', "a", 2),
                _ => format!("{other} ; {first}"),
            };
            let (signature, [old, new]) = (&module().theory.signature, [first, second].map(|it| module().term(&it).unwrap()));
            let found = signature.differences(&old, &new);
            prop_assert_eq!(apply(signature, &old, found.iter().map(|it| (it.route.upwards().collect(), it)).collect()), new.clone());
            for (route, part) in found.iter().filter_map(|it| Some((&it.route, it.new.as_ref()?))) {
                prop_assert_eq!(new.at(&route.position_in(&new)), Some(part));
            }
        }
    }

    #[test]
    fn entries_are_paired_by_their_keys() {
        let [old, new] =
            ["f(a, a) & f(b, b) & g(c)", "f(a, c) & f(b, a) & g(c)"].map(|it| module().term(it).unwrap());
        let show = |term: Option<&Term>| module().theory.signature.show(term.unwrap());
        let found = module().theory.signature.differences(&old, &new);
        let found: Vec<_> = found
            .iter()
            .map(|it| [it.owner(), it.old.as_ref(), it.new.as_ref()].map(show).concat())
            .collect();
        assert_eq!(found, ["aac", "bba"]);
    }
}
