//! Operators without axioms, and integers as towers of `s_` and `-_`.

use smallvec::{SmallVec, smallvec};

use super::matching::Problem;
use crate::term::{Builtin, Head, Signature, Substitution, Term};

/// Matches the part of `pattern` that leaves no choice, and adds the rest to `problems`.
pub(super) fn match_skeleton(
    signature: &Signature,
    pattern: &Term,
    subject: &Term,
    bindings: &mut Substitution,
    problems: &mut Vec<Problem>,
) -> bool {
    let mut pending: SmallVec<[(&Term, &Term); 16]> = smallvec![(pattern, subject)];
    while let Some((pattern, subject)) = pending.pop() {
        match pattern.head() {
            Head::Var(var) => match bindings.get(var) {
                Some(value) if value == subject => {}
                None if signature.sorts.leq(subject.sort(), var.sort) => {
                    bindings.bind(var.clone(), subject.clone());
                }
                _ => return false,
            },
            Head::Op(op) if !pattern.is_ground() => {
                let same_top = subject.op() == Some(*op);
                if signature.op(*op).is_free() {
                    if same_top {
                        pending.extend(pattern.args().iter().zip(subject.args()).rev());
                    } else if let Some((_, inner)) =
                        signature.unfold_number(subject).filter(|(top, _)| top == op)
                    {
                        problems.push(Problem::Pair(pattern.args()[0].clone(), inner));
                    } else {
                        return false;
                    }
                } else if same_top || may_collapse(signature, pattern) {
                    problems.push(Problem::Modulo(pattern.clone(), subject.clone()));
                } else {
                    return false;
                }
            }
            _ if pattern == subject => {}
            _ => return false,
        }
    }
    true
}

/// Whether an identity or idempotence may give an instance of this application another top.
pub fn may_collapse(signature: &Signature, term: &Term) -> bool {
    let Some(op) = term.op().filter(|_| !term.is_ground()) else { return false };
    let operator = signature.op(op);
    if operator.attributes.idem && !operator.attributes.assoc {
        return true;
    }
    operator.identity().is_some_and(|identity| {
        let stays = |arg: &&Term| match arg.head() {
            Head::Var(var) => !signature.sorts.leq(identity.sort(), var.sort),
            Head::Op(inner) if !arg.is_ground() => {
                let inner = signature.op(*inner);
                inner.identity().is_none() && !inner.attributes.idem && tops_differ(signature, arg, identity)
            }
            _ => *arg != identity,
        };
        term.args().iter().filter(stays).nth(1).is_none()
    })
}

/// Whether two terms that are no variables and do not collapse differ at the top in all instances.
pub fn tops_differ(signature: &Signature, a: &Term, b: &Term) -> bool {
    let builds_number = |application: &Term, number: &Term| {
        let builtin = application.op().and_then(|op| signature.op(op).builtin);
        number.as_int().is_some() && matches!(builtin, Some(Builtin::Successor | Builtin::Negate))
    };
    a.head() != b.head() && !builds_number(a, b) && !builds_number(b, a)
}

/// A quick test that is `false` only if no instance of `a` equals an instance of `b`.
pub fn may_unify(signature: &Signature, a: &Term, b: &Term) -> bool {
    let mut pending: SmallVec<[(&Term, &Term); 16]> = smallvec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        if a.is_ground() && b.is_ground() {
            if a != b {
                return false;
            }
        } else if [a, b].iter().any(|term| term.as_var().is_some() || may_collapse(signature, term)) {
            continue;
        } else if tops_differ(signature, a, b) {
            return false;
        } else if a.op() == b.op() && a.op().is_some_and(|op| signature.op(op).is_free()) {
            pending.extend(a.args().iter().zip(b.args()));
        }
    }
    true
}

/// The equations between the arguments of two terms with a free top, or `None` if the tops clash.
pub(super) fn decompose(signature: &Signature, a: &Term, b: &Term) -> Option<Vec<(Term, Term)>> {
    if a.op().is_some() && a.op() == b.op() {
        return Some(a.args().iter().cloned().zip(b.args().iter().cloned()).collect());
    }
    let (application, number) = if a.op().is_some() { (a, b) } else { (b, a) };
    let (op, inner) = signature.unfold_number(number)?;
    (application.op() == Some(op)).then(|| vec![(application.args()[0].clone(), inner)])
}
