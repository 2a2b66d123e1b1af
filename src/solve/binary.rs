//! Binary operators that are not associative: any mix of commutativity, identities and idempotence.

use smallvec::smallvec;

use super::matching::{Branches, Problem};
use super::unification::Equations;
use crate::term::{OpId, Signature, Term};

/// One branch for each way to write `subject` as an application of `op`.
pub(super) fn match_branches<'a>(
    signature: &Signature,
    op: OpId,
    pattern: &Term,
    subject: &Term,
) -> Branches<'a> {
    let attributes = &signature.op(op).attributes;
    let mut ways: Vec<(&Term, &Term)> = Vec::new();
    if let (true, [first, second]) = (subject.op() == Some(op), subject.args()) {
        ways.push((first, second));
        ways.extend((attributes.comm && first != second).then_some((second, first)));
    }
    ways.extend(attributes.left_identity.iter().map(|identity| (identity, subject)));
    ways.extend(attributes.right_identity.iter().map(|identity| (subject, identity)));
    ways.extend(attributes.idem.then_some((subject, subject)));
    let pair = |place: usize, subject: &Term| Problem::Pair(pattern.args()[place].clone(), subject.clone());
    let branches: Vec<_> =
        ways.into_iter().map(|(first, second)| smallvec![pair(0, first), pair(1, second)]).collect();
    Box::new(branches.into_iter())
}

/// The ways to equate two applications of one commutative operator.
pub(super) fn unify_branches(a: &Term, b: &Term) -> Vec<Equations> {
    let (a, b) = (a.args(), b.args());
    let way = |first: usize| vec![(a[0].clone(), b[first].clone()), (a[1].clone(), b[1 - first].clone())];
    if a[0] == a[1] || b[0] == b[1] { vec![way(0)] } else { vec![way(0), way(1)] }
}
