//! Which declarations build the values of a sort.

use rustc_hash::FxHashSet;

use crate::analysis::rewriting::System;
use crate::term::{Declaration, OpId, Signature, SortId};

/// The declarations marked `ctor`. In a kind where the user marks none, those without equations count too, unless
/// they give a sort of the library.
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
        declaration.ctor || unmarked && !library_sorts.contains(&declaration.range)
    };
    all().filter(is_constructor).collect()
}

/// The sorts whose values the library builds.
fn library_sorts(signature: &Signature) -> Vec<SortId> {
    let declarations = signature.ops().filter(|(_, it)| it.library).flat_map(|(_, it)| &it.declarations);
    let numbers = ["Nat", "Int", "Rat"].into_iter().filter_map(|name| signature.sorts.find(name));
    let built = declarations.filter(|it| it.ctor).map(|it| it.range).chain(signature.literals.zero);
    built
        .chain(literal_sorts(signature))
        .chain(numbers.filter(|_| signature.literals.zero.is_some()))
        .collect()
}

/// The kinds in which the user adds values to a sort of the library, on which its operators are stuck.
pub fn extended_kinds(signature: &Signature, constructors: &[(OpId, &Declaration)]) -> FxHashSet<SortId> {
    let (sorts, library) = (&signature.sorts, library_sorts(signature));
    let own = constructors.iter().filter(|(op, _)| !signature.op(*op).library).map(|(_, it)| it.range);
    own.filter(|&range| library.iter().any(|&sort| sorts.leq(range, sort))).map(|it| sorts.kind(it)).collect()
}

/// The sorts that have literals of which no pattern can cover all.
pub fn literal_sorts(signature: &Signature) -> impl Iterator<Item = SortId> {
    let sorts = signature.literals;
    [sorts.finite_float, sorts.float, sorts.char, sorts.string, sorts.qid].into_iter().flatten()
}
