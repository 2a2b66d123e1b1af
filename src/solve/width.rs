//! How many arguments of a flat associative term one argument of a pattern can stand for.

use super::free::{may_collapse, tops_differ};
use crate::term::{Head, OpId, Signature, SortId, Term};

#[derive(Clone, Copy)]
pub(super) struct Width {
    /// It may become the identity.
    pub none: bool,
    /// It may become an application of the operator.
    pub many: bool,
}

impl Width {
    pub fn of(signature: &Signature, op: OpId, argument: &Term) -> Self {
        let identity = signature.op(op).identity();
        match argument.head() {
            Head::Var(var) => Self {
                none: identity.is_some_and(|identity| signature.sorts.leq(identity.sort(), var.sort)),
                many: can_hold(signature, var.sort, op),
            },
            _ if may_collapse(signature, argument) => Self { none: identity.is_some(), many: true },
            _ => Self {
                none: identity.is_some_and(|identity| !tops_differ(signature, argument, identity)),
                many: false,
            },
        }
    }
}

/// Whether some application of `op` has `sort`.
pub(super) fn can_hold(signature: &Signature, sort: SortId, op: OpId) -> bool {
    signature.op(op).declarations.iter().any(|declaration| signature.sorts.leq(declaration.range, sort))
}

/// The arguments that `term` gives to a flat application of `op`: none if it is the identity on both sides.
pub(super) fn elements<'t>(signature: &Signature, op: OpId, term: &'t Term) -> &'t [Term] {
    let attributes = &signature.op(op).attributes;
    let is_term = |identity: &Option<Term>| identity.as_ref() == Some(term);
    if is_term(&attributes.left_identity) && is_term(&attributes.right_identity) {
        &[]
    } else {
        term.operands(op)
    }
}

/// The inverse of [`elements`]. A single element keeps the sort that it is known to have.
pub(super) fn join(signature: &Signature, op: OpId, mut elements: Vec<Term>) -> Term {
    if elements.len() == 1 { elements.remove(0) } else { signature.app(op, elements) }
}
