//! Identities and idempotence in unification.
//!
//! A unifier makes some applications collapse. Guessing which, innermost first, leaves problems in which none
//! does, and there the operators are merely associative, commutative or free.

use rustc_hash::FxHashSet;

use super::free::may_unify;
use super::width::Width;
use crate::term::{Signature, Term};

/// The equations, each once, whose solutions make an application in `terms` lose an argument.
pub(super) fn collapses<'t>(
    signature: &Signature,
    terms: impl Iterator<Item = &'t Term>,
) -> Vec<(Term, Term)> {
    let mut found = Vec::new();
    for term in terms.flat_map(Term::subterms).filter(|term| !term.is_ground()) {
        let Some(op) = term.op() else { continue };
        let (attributes, args) = (&signature.op(op).attributes, term.args());
        for (index, arg) in args.iter().enumerate().filter(|(_, arg)| !arg.is_ground()) {
            let left = attributes.left_identity.as_ref().filter(|_| index + 1 < args.len());
            let identity = left.or(attributes.right_identity.as_ref().filter(|_| index > 0));
            if let Some(identity) = identity.filter(|_| Width::of(signature, op, arg).none) {
                found.push((arg.clone(), identity.clone()));
            }
        }
        if attributes.idem && !attributes.assoc && may_unify(signature, &args[0], &args[1]) {
            found.push((args[0].clone(), args[1].clone()));
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|equation| seen.insert(equation.clone()));
    found
}

/// Whether [`collapses`] misses some: a sequence with a one-sided identity can also lose the end of an argument.
pub(super) fn collapses_are_partial<'t>(
    signature: &Signature,
    terms: impl Iterator<Item = &'t Term>,
) -> bool {
    terms.flat_map(Term::subterms).filter(|term| !term.is_ground()).filter_map(Term::op).any(|op| {
        let attributes = &signature.op(op).attributes;
        attributes.assoc && attributes.left_identity != attributes.right_identity
    })
}
