//! Whether the declarations let a term keep its sort when the sort of an argument falls, and under the axioms.

use rustc_hash::FxHashSet;

use crate::analysis::Claim;
use crate::analysis::rewriting::tuples;
use crate::term::{Declaration, OpId, Signature, SortId};

/// A claim for each of the user's operators whose declarations do not.
pub fn flaws(signature: &Signature) -> impl Iterator<Item = Claim> {
    signature.ops().filter(|(_, operator)| !operator.library).filter_map(|(op, operator)| {
        let flaw = without_least_sort(signature, op)
            .or_else(|| raised_by_identity(signature, op))
            .or_else(|| changed_by_regrouping(signature, op))?;
        Some(Claim::new(format!("{}: {flaw}", operator.name)))
    })
}

fn names(signature: &Signature, sorts: &[SortId]) -> String {
    sorts.iter().map(|&sort| signature.sorts.name(sort)).collect::<Vec<_>>().join(" ")
}

/// Preregularity: where two declarations apply, so does one with a result below both of theirs.
fn without_least_sort(signature: &Signature, op: OpId) -> Option<String> {
    const MOST_COMMON_DOMAINS: usize = 4_096;
    let (sorts, operator) = (&signature.sorts, signature.op(op));
    let swapped = |it: &Declaration| Declaration { domain: it.domain.iter().rev().copied().collect(), ..*it };
    let mut all = operator.declarations.clone();
    all.extend(operator.declarations.iter().filter(|_| operator.attributes.comm).map(swapped));
    let pairs = all.iter().enumerate().flat_map(|(index, b)| all[..index].iter().map(move |a| (a, b)));
    pairs.filter(|(a, b)| !sorts.leq(a.range, b.range) && !sorts.leq(b.range, a.range)).find_map(|(a, b)| {
        let common = a.domain.iter().zip(&b.domain).map(|(&a, &b)| sorts.meet(a, b)).collect();
        let lacks = |domain: &[SortId]| {
            let least = signature.least_sort(op, domain);
            !sorts.leq(least, a.range) || !sorts.leq(least, b.range)
        };
        let (_, domain) =
            tuples(common).enumerate().find(|(index, it)| *index == MOST_COMMON_DOMAINS || lacks(it))?;
        let [first, second] = [a.range, b.range].map(|sort| sorts.name(sort));
        let on = if domain.is_empty() { String::new() } else { format!("on {} ", names(signature, &domain)) };
        Some(format!("{on}it has the sorts {first} and {second}, and no least one"))
    })
}

fn raised_by_identity(signature: &Signature, op: OpId) -> Option<String> {
    let (sorts, operator) = (&signature.sorts, signature.op(op));
    let identities = [&operator.attributes.left_identity, &operator.attributes.right_identity];
    operator.declarations.iter().find_map(|Declaration { domain, range, .. }| {
        let vanishes =
            |place: usize| identities[place].as_ref().is_some_and(|it| sorts.leq(it.sort(), domain[place]));
        let place = (0..2).find(|&place| vanishes(place) && !sorts.leq(domain[1 - place], *range))?;
        let [from, to] = [*range, domain[1 - place]].map(|sort| sorts.name(sort));
        Some(format!("its identity can collapse a term of sort {from} to one of sort {to}"))
    })
}

fn changed_by_regrouping(signature: &Signature, op: OpId) -> Option<String> {
    let (sorts, operator) = (&signature.sorts, signature.op(op));
    if !operator.attributes.assoc {
        return None;
    }
    // Sorts that fit the same places behave alike.
    let places = || operator.declarations.iter().flat_map(|it| &it.domain);
    let mut seen: FxHashSet<Vec<bool>> = FxHashSet::default();
    let kind = signature.result_kind(op);
    let mut distinct = [sorts.members(kind), &[kind]].concat();
    distinct.retain(|&sort| seen.insert(places().map(|&place| sorts.leq(sort, place)).collect()));
    let of = |a, b| signature.least_sort(op, &[a, b]);
    let three =
        tuples(vec![distinct; 3]).find(|it| of(of(it[0], it[1]), it[2]) != of(it[0], of(it[1], it[2])))?;
    Some(format!("on {} its sort depends on how the arguments are grouped", names(signature, &three)))
}
