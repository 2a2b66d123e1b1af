//! Which declarations build the values of a sort, and which sorts have other values, or none.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::analysis::kernel::System;
use crate::term::{Declaration, OpId, Signature, SortId};
use crate::theory::Conclusion;

/// The declarations marked `ctor`. In a kind where the user marks none, those without equations count too, unless
/// they give a sort of the library. What a theory declares builds nothing.
pub fn constructors(system: &System) -> Vec<(OpId, &Declaration)> {
    let signature = &*system.signature;
    let defined: FxHashSet<OpId> = system.rules().iter().filter_map(|rule| rule.left.op()).collect();
    let all =
        || signature.ops().flat_map(|(op, operator)| operator.declarations.iter().map(move |it| (op, it)));
    let marked = all().filter(|(op, it)| it.ctor && !signature.op(*op).library);
    let marked_kinds: FxHashSet<SortId> = marked.map(|(op, _)| signature.result_kind(op)).collect();
    let library_sorts = library_sorts(signature);
    let is_constructor = |&(op, declaration): &(OpId, &Declaration)| {
        let operator = signature.op(op);
        let unmarked =
            !operator.library && !defined.contains(&op) && !marked_kinds.contains(&signature.result_kind(op));
        !declaration.provenance.is_loose()
            && (declaration.ctor || unmarked && !library_sorts.contains(&declaration.range))
    };
    all().filter(is_constructor).collect()
}

/// Whether `sort` is a theory's or a parameter's, so that no list of its values is known.
pub fn is_loose(signature: &Signature, sort: SortId) -> bool {
    signature.provenance(sort).is_loose()
}

/// The sorts whose values the library builds.
fn library_sorts(signature: &Signature) -> Vec<SortId> {
    let declarations = signature.ops().flat_map(|(_, it)| &it.declarations);
    let numbers = ["Nat", "Int", "Rat"].into_iter().filter_map(|name| signature.number_sort(name));
    let built = declarations.filter(|it| it.ctor && it.provenance.is_library()).map(|it| it.range);
    built.chain(signature.literals.zero).chain(literal_sorts(signature)).chain(numbers).collect()
}

/// The kinds in which the user adds values to a sort of the library, on which its operators are stuck: by a
/// constructor, a membership or a parameter's sort.
pub fn extended_kinds(system: &System, constructors: &[(OpId, &Declaration)]) -> FxHashSet<SortId> {
    let signature = &*system.signature;
    let (sorts, library) = (&signature.sorts, library_sorts(signature));
    let built = constructors.iter().filter(|(_, it)| !it.provenance.is_library()).map(|(_, it)| it.range);
    let given = system.memberships().iter().filter(|it| !it.library).filter_map(|it| match it.conclusion {
        Conclusion::Membership(sort) if !library.iter().any(|&own| sorts.leq(it.left.sort(), own)) => {
            Some(sort)
        }
        _ => None,
    });
    let loose = signature.own_subsorts.iter().map(|&(lower, _)| lower).filter(|&it| is_loose(signature, it));
    let added = built.chain(given).chain(loose);
    added
        .filter(|&range| library.iter().any(|&sort| sorts.leq(range, sort)))
        .map(|it| sorts.kind(it))
        .collect()
}

/// The sorts that have literals of which no pattern can cover all.
pub fn literal_sorts(signature: &Signature) -> impl Iterator<Item = SortId> {
    let sorts = signature.literals;
    [sorts.finite_float, sorts.float, sorts.char, sorts.string, sorts.qid].into_iter().flatten()
}

/// The sorts and kinds that the declarations give a term, where those of `given` have one.
pub fn inhabited_sorts(signature: &Signature, given: impl IntoIterator<Item = SortId>) -> FixedBitSet {
    let (sorts, literals) = (&signature.sorts, signature.literals);
    let numbers = [literals.zero, literals.positive, literals.negative].into_iter().flatten();
    let mut found: Vec<SortId> = given.into_iter().chain(numbers).chain(literal_sorts(signature)).collect();
    let mut inhabited = FixedBitSet::with_capacity(sorts.count());
    let mut waiting: Vec<&Declaration> = signature.ops().flat_map(|(_, it)| &it.declarations).collect();
    loop {
        for low in found.drain(..) {
            if !inhabited.contains(low.index()) {
                let above = sorts.members(low).iter().copied().filter(|&sort| sorts.leq(low, sort));
                inhabited.extend(above.chain([sorts.kind(low)]).map(SortId::index));
            }
        }
        let applies = |it: &mut &Declaration| it.domain.iter().all(|sort| inhabited.contains(sort.index()));
        found.extend(waiting.extract_if(.., applies).map(|it| it.range));
        if found.is_empty() {
            return inhabited;
        }
    }
}
