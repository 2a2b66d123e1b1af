//! The Knuth-Bendix ordering.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Relation, show_precedence};
use crate::term::{Head, OpId, Signature, Term};

/// Compares by weight, then by precedence, then by the arguments from the left. Variables and literals weigh one.
/// Two terms of equal weight that one associative or commutative operator heads are left unrelated.
#[derive(Clone, Debug, Default)]
pub struct Kbo {
    /// An operator that is not listed weighs one.
    pub weights: BTreeMap<OpId, u64>,
    /// An operator that is not listed has rank zero. Two of one rank are incomparable.
    pub ranks: BTreeMap<OpId, u64>,
}

/// How many more times each head occurs in `left` than in `right`, counting a flat term as nested.
pub(super) fn balance<'a>(
    signature: &Signature,
    left: &'a Term,
    right: &'a Term,
) -> FxHashMap<&'a Head, i64> {
    let mut counts = FxHashMap::default();
    for (term, sign) in [(left, 1), (right, -1)] {
        for node in term.subterms() {
            let flat = node.op().is_some_and(|op| signature.op(op).attributes.assoc);
            *counts.entry(node.head()).or_insert(0) +=
                sign * if flat { node.args().len() as i64 - 1 } else { 1 };
        }
    }
    counts
}

/// The first arguments that differ, of two terms with one head, if their order has a meaning.
pub(super) fn first_difference<'a>(
    signature: &Signature,
    left: &'a Term,
    right: &'a Term,
) -> Option<(&'a Term, &'a Term)> {
    let attributes = &signature.op(left.op()?).attributes;
    left.args()
        .iter()
        .zip(right.args())
        .find(|(a, b)| a != b)
        .filter(|_| !attributes.assoc && !attributes.comm)
}

impl Kbo {
    fn weight(&self, op: OpId) -> u64 {
        self.weights.get(&op).copied().unwrap_or(1)
    }

    fn rank(&self, op: OpId) -> u64 {
        self.ranks.get(&op).copied().unwrap_or(0)
    }

    pub(super) fn compare(&self, signature: &Signature, left: &Term, right: &Term) -> Relation {
        Relation::of(self.greater(signature, left, right), || left == right)
    }

    fn greater(&self, signature: &Signature, left: &Term, right: &Term) -> bool {
        let Some(f) = left.op() else { return false };
        let mut excess = 0;
        for (head, count) in balance(signature, left, right) {
            let weight = match head {
                Head::Var(_) if count < 0 => return false,
                Head::Op(op) => self.weight(*op),
                _ => 1,
            };
            excess += i128::from(count) * i128::from(weight);
        }
        match right.op() {
            _ if excess != 0 => excess > 0,
            None => true,
            Some(g) if f != g => self.rank(f) > self.rank(g),
            Some(_) => {
                first_difference(signature, left, right).is_some_and(|(a, b)| self.greater(signature, a, b))
            }
        }
    }

    /// Constants must weigh something, and a unary operator that weighs nothing must be above all others.
    pub(super) fn is_admissible(&self, signature: &Signature) -> bool {
        let weightless = self.weights.iter().filter(|(_, weight)| **weight == 0);
        weightless.into_iter().all(|(&op, _)| match signature.op(op).arity() {
            0 => false,
            1 => signature.ops().all(|(other, _)| other == op || self.rank(op) > self.rank(other)),
            _ => true,
        })
    }

    pub(super) fn parameters(&self, signature: &Signature) -> Vec<String> {
        let weights =
            self.weights.iter().map(|(&op, weight)| format!("{} = {weight}", signature.op(op).name));
        let weights: Vec<String> = weights.chain(["a variable = 1".to_owned()]).collect();
        let ranked = self.ranks.iter().map(|(&op, &rank)| (rank, op)).collect();
        vec![format!("weights: {}", weights.join(", ")), show_precedence(signature, ranked, ", ")]
    }
}
