//! Which statements a proof must look at, and which of them it may trust.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{builtin, counts, laziness, operators, top, tops};
use crate::term::OpId;
use crate::theory::{Statement, StatementId, Theory};

/// The user's statements and the library's that they lead to, each with whether it is trusted to terminate.
/// A library operator loses that trust if the user extends it, or if it calls an operator that has lost it.
pub fn select(theory: &Theory) -> Vec<(StatementId, bool)> {
    let signature = &*theory.signature;
    let acts = |statement: &Statement| statement.right().is_some() || !statement.condition.is_empty();
    let (library, own): (Vec<_>, Vec<_>) = theory
        .entries()
        .filter(|(_, statement)| counts(theory, statement) && acts(statement))
        .partition(|(_, statement)| statement.library);
    let mut by_top: FxHashMap<OpId, Vec<(StatementId, &Statement)>> = FxHashMap::default();
    for entry in library {
        by_top.entry(top(signature, &entry.1.left).unwrap_or(OpId(u32::MAX))).or_default().push(entry);
    }

    let mut reached: FxHashSet<OpId> = FxHashSet::default();
    let mut pending: Vec<OpId> = own.iter().flat_map(|(_, own)| operators(signature, own)).collect();
    let mut called = Vec::new();
    while let Some(op) = pending.pop() {
        for &(id, statement) in by_top.get(&op).filter(|_| reached.insert(op)).into_iter().flatten() {
            pending.extend(operators(signature, statement));
            called.push((id, op, statement));
        }
    }

    let is_lazy = |op: OpId| {
        let operator = signature.op(op);
        laziness::guards(operator).is_empty()
            && (0..operator.arity()).any(|index| !operator.is_evaluated(index) || operator.is_frozen(index))
    };
    let mut suspect: FxHashSet<OpId> =
        own.iter().flat_map(|(_, own)| tops(signature, &own.left)).flatten().collect();
    suspect.extend(called.iter().map(|&(_, op, _)| op).filter(|&op| is_lazy(op)));
    while let Some(&(_, op, _)) = called.iter().find(|(_, op, statement)| {
        !suspect.contains(op) && operators(signature, statement).any(|inner| suspect.contains(&inner))
    }) {
        suspect.insert(op);
    }

    called.retain(|&(_, op, _)| suspect.contains(&op) || !builtin::is_opaque(signature, op));
    let called = called.into_iter().map(|(id, op, _)| (id, !suspect.contains(&op)));
    own.into_iter().map(|(id, _)| (id, false)).chain(called).collect()
}
