//! What the library's sorts and operators still mean beside the user's declarations.

use crate::term::{Builtin, Declaration, OpId, Signature, SortId, Term, tuples};

/// Why a built-in operator may stay as it is on values of its declared sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sticking {
    /// As in `Infinity - Infinity`.
    NotANumber,
    /// As in `2 ^ (2 ^ 100)`.
    TooLarge,
}

pub fn sticking(signature: &Signature, op: OpId) -> Option<Sticking> {
    use Builtin::*;
    let kind = |sort| signature.sorts.kind(sort);
    let on_floats = signature.literals.float.map(kind) == Some(signature.result_kind(op));
    match signature.op(op).builtin? {
        Add | Subtract | Multiply | Divide | Rem | Power | Sin | Cos | Tan if on_floats => {
            Some(Sticking::NotANumber)
        }
        Power | ShiftLeft | Random => Some(Sticking::TooLarge),
        _ => None,
    }
}

/// Whether the library declares `op`, and the user declares it on more sorts.
pub fn is_overloaded(signature: &Signature, op: OpId) -> bool {
    let operator = signature.op(op);
    operator.library_name().is_some() && operator.has_own_declaration()
}

/// The user's declarations that give a built-in operator, on sorts of the library, a sort that the library does not.
pub fn narrowed_builtins(signature: &Signature) -> impl Iterator<Item = (OpId, &Declaration)> {
    let sorts = &signature.sorts;
    let computing =
        signature.ops().filter(|(_, it)| it.builtin.is_some_and(|builtin| !builtin.is_constructor()));
    computing.filter(|&(op, _)| is_overloaded(signature, op)).flat_map(move |(op, operator)| {
        let (library, own): (Vec<_>, Vec<_>) =
            operator.declarations.iter().partition(|it| it.provenance.is_library());
        let narrows = move |declaration: &&Declaration| {
            let below = |&place: &SortId| {
                let members = sorts.members(place).iter().copied();
                members.filter(|&it| sorts.leq(it, place) && signature.provenance(it).is_library()).collect()
            };
            tuples(declaration.domain.iter().map(below).collect()).any(|domain| {
                let takes =
                    |places: &[SortId]| domain.iter().zip(places).all(|(&it, &place)| sorts.leq(it, place));
                let swapped =
                    |it: &Declaration| operator.attributes.comm && takes(&[it.domain[1], it.domain[0]]);
                let mut ranges = library
                    .iter()
                    .filter(|it| takes(&it.domain) || swapped(it))
                    .map(|it| it.range)
                    .peekable();
                ranges.peek().is_some() && !ranges.any(|range| sorts.leq(range, declaration.range))
            })
        };
        own.into_iter().filter(narrows).map(move |declaration| (op, declaration))
    })
}

/// Whether the kind of the numbers holds no other literals, which share their operators and not their laws.
pub fn numbers_stand_alone(signature: &Signature) -> bool {
    let (literals, kind) = (signature.literals, |sort| signature.sorts.kind(sort));
    [literals.float, literals.string]
        .into_iter()
        .flatten()
        .all(|it| literals.zero.map(kind) != Some(kind(it)))
}

/// The library's sort of numbers that it calls `name`, unless the user has put more of the library's values into it.
pub fn number_sort(signature: &Signature, name: &str) -> Option<SortId> {
    let (sort, sorts) = (signature.number_sort(name)?, &signature.sorts);
    let holds_literals = |upper: SortId| {
        sorts.members(upper).iter().any(|&it| sorts.leq(it, upper) && signature.provenance(it).is_library())
    };
    let widened =
        signature.own_subsorts.iter().any(|&(lower, upper)| sorts.leq(upper, sort) && holds_literals(lower));
    (!widened).then_some(sort)
}

/// Whether `term` has the [`number_sort`] `name` by declarations that the library's operators keep.
pub fn has_library_sort(signature: &Signature, term: &Term, name: &str) -> bool {
    number_sort(signature, name).is_some_and(|sort| signature.sorts.leq(term.sort(), sort))
        && !term.subterms().filter_map(Term::op).any(|op| is_overloaded(signature, op))
}

/// Whether each instance of `test` that terminates comes to `true` or `false`, even one with variables.
///
/// `builtin` tells what an operator computes, since a derived signature need not say.
pub fn always_decides(signature: &Signature, builtin: impl Fn(OpId) -> Option<Builtin>, test: &Term) -> bool {
    use Builtin::*;
    let mut pending = vec![test];
    while let Some(term) = pending.pop() {
        match term.op().map(|op| (op, builtin(op))) {
            Some((_, Some(True | False | Equal | Unequal | SortTest(_)))) => {}
            Some((op, None)) if signature.op(op).connective().is_some() => pending.extend(term.args()),
            _ => return false,
        }
    }
    true
}
