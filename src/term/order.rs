//! Equality of terms, and the total order that sorts the arguments of commutative operators.

use std::cmp::Ordering;

use num_bigint::Sign;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Head, Literal, OpId, Signature, Term, Var};

/// Orders two sorted multisets by their number of distinct elements, and then by how often each comes and what it is.
pub fn compare_multisets<T>(
    a: &[T],
    b: &[T],
    equal: impl Fn(&T, &T) -> bool,
    compare: impl Fn(&T, &T) -> Ordering,
) -> Ordering {
    let [a, b]: [SmallVec<[&[T]; 8]>; 2] = [a, b].map(|items| items.chunk_by(&equal).collect());
    let runs = || {
        a.iter()
            .zip(&b)
            .map(|(x, y)| x.len().cmp(&y.len()).then_with(|| compare(&x[0], &y[0])))
            .find(|it| it.is_ne())
    };
    a.len()
        .cmp(&b.len())
        .then_with(|| stacker::maybe_grow(64 << 10, 1 << 20, runs).unwrap_or(Ordering::Equal))
}

/// Walks two terms in step until `heads` tells a pair of nodes apart.
fn first_difference(a: &Term, b: &Term, heads: impl Fn(&Term, &Term) -> Ordering) -> Ordering {
    /// From this size on, a pair is remembered, so that shared subterms are compared once.
    const LARGE: usize = 1 << 22;
    let mut seen: FxHashSet<(usize, usize)> = FxHashSet::default();
    let mut pending: SmallVec<[(&Term, &Term); 16]> = smallvec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        if a.address() == b.address() || a.size() >= LARGE && !seen.insert((a.address(), b.address())) {
            continue;
        }
        let order = heads(a, b).then(a.args().len().cmp(&b.args().len()));
        if order.is_ne() {
            return order;
        }
        pending.extend(a.args().iter().zip(b.args()).rev());
    }
    Ordering::Equal
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        let heads = |a: &Term, b: &Term| if a.head() == b.head() { Ordering::Equal } else { Ordering::Less };
        self.fingerprint() == other.fingerprint() && first_difference(self, other, heads).is_eq()
    }
}

impl Eq for Term {}

impl Signature {
    /// Orders as Maude does: by [`rank`](Self::rank), then by the number of arguments, then by the arguments, but
    /// [multisets](compare_multisets) apart. Among literals of one rank the value decides, and among negative integers
    /// the magnitude.
    pub fn compare(&self, a: &Term, b: &Term) -> Ordering {
        self.compare_by(a, b, &Var::cmp)
    }

    pub(super) fn compare_by(&self, a: &Term, b: &Term, vars: &dyn Fn(&Var, &Var) -> Ordering) -> Ordering {
        let is_multiset = |op: OpId| self.op(op).attributes.assoc && self.op(op).attributes.comm;
        first_difference(a, b, |a, b| match (a.head(), b.head()) {
            (Head::Op(f), Head::Op(g)) if f == g && is_multiset(*f) && a.fingerprint() != b.fingerprint() => {
                compare_multisets(a.args(), b.args(), Term::eq, |a, b| self.compare_by(a, b, vars))
            }
            (Head::Op(f), Head::Op(g)) if f == g => Ordering::Equal,
            (Head::Var(x), Head::Var(y)) => vars(x, y),
            (x, y) => self.rank(x).cmp(&self.rank(y)).then_with(|| match (x, y) {
                (Head::Literal(Literal::Int(m)), Head::Literal(Literal::Int(n))) => {
                    m.magnitude().cmp(n.magnitude())
                }
                (Head::Literal(x), Head::Literal(y)) => x.order(y),
                _ => Ordering::Equal,
            }),
        })
    }

    /// Where a head stands in the order: by arity, then by declaration, as Maude lists arguments.
    /// Literals come before the declared constants and variables after them, but for the integers
    /// other than zero, which count as unary.
    pub fn rank(&self, head: &Head) -> u64 {
        const UNARY: u64 = 1 << 32;
        match head {
            Head::Op(op) => self.op_rank(*op),
            Head::Var(_) => UNARY - 1,
            Head::Literal(Literal::Int(value)) => match value.sign() {
                Sign::NoSign => 0,
                Sign::Plus => UNARY,
                Sign::Minus => UNARY + 1,
            },
            Head::Literal(Literal::Float(_)) => 1,
            Head::Literal(Literal::String(_)) => 2,
            Head::Literal(Literal::Qid(_)) => 3,
        }
    }

    fn op_rank(&self, op: OpId) -> u64 {
        const LITERAL_RANKS: u64 = 4;
        ((self.op(op).arity() as u64) << 32) + LITERAL_RANKS + u64::from(op.0)
    }
}
