//! Recursive path orderings with status and argument filtering, and Rubio's extension to associative operators.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{MOST_DEPTH, Relation, show_call, show_precedence, with_args};
use crate::term::{OpId, Signature, Term};

/// Which arguments of an operator a path ordering looks at, from 0, and how it compares them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arguments {
    /// In this order.
    Lexicographic(Vec<usize>),
    Multiset(Vec<usize>),
    /// The term counts as this argument.
    Collapse(usize),
}

/// An RPO, or an LPO if no status is a multiset. Literals are below all operators.
#[derive(Clone, Debug, Default)]
pub struct PathOrder {
    /// An operator that is not listed has rank zero. Those of one rank and status are equivalent, unless associative.
    pub ranks: BTreeMap<OpId, u64>,
    /// An operator that is not listed has all its arguments compared: as a multiset if it is associative or
    /// commutative, and else from the left.
    pub arguments: BTreeMap<OpId, Arguments>,
}

/// What breaks ties between operators of one rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Lexicographic,
    Multiset,
    Associative(OpId),
}

/// How many nested comparisons the embeddings of associative terms may lead to.
pub(super) const MOST_NESTING: usize = 2 * MOST_DEPTH;

/// How many pairs of terms one comparison may look at.
const MOST_PAIRS: usize = 100_000;

impl PathOrder {
    fn level(&self, signature: &Signature, op: OpId) -> (u64, Status) {
        let attributes = &signature.op(op).attributes;
        let status = match self.arguments.get(&op) {
            _ if attributes.assoc => Status::Associative(op),
            Some(Arguments::Multiset(_)) => Status::Multiset,
            _ if attributes.comm => Status::Multiset,
            _ => Status::Lexicographic,
        };
        (self.ranks.get(&op).copied().unwrap_or(0), status)
    }

    /// The term as the ordering sees it, flat.
    fn filter(&self, signature: &Signature, term: &Term) -> Term {
        let Some(op) = term.op() else { return term.clone() };
        let args: Vec<Term> = term.args().iter().map(|arg| self.filter(signature, arg)).collect();
        let kept = match self.arguments.get(&op) {
            _ if signature.op(op).attributes.assoc => {
                args.iter().flat_map(|arg| arg.operands(op)).cloned().collect()
            }
            None => args,
            Some(Arguments::Collapse(index)) => return args[*index].clone(),
            Some(Arguments::Lexicographic(kept) | Arguments::Multiset(kept)) => {
                kept.iter().map(|&index| args[index].clone()).collect()
            }
        };
        with_args(term, kept)
    }

    pub(super) fn compare(&self, signature: &Signature, left: &Term, right: &Term) -> Relation {
        let (left, right) = (self.filter(signature, left), self.filter(signature, right));
        let mut comparison = Comparison { order: self, signature, known: FxHashMap::default(), nesting: 0 };
        Relation::of(comparison.greater(&left, &right), || comparison.equivalent(&left, &right))
    }

    pub(super) fn regards(&self, op: OpId, index: usize) -> bool {
        self.arguments.get(&op).is_none_or(|arguments| arguments.kept().contains(&index))
    }

    /// An associative operator must keep both arguments, and a commutative one both or neither.
    pub(super) fn is_admissible(&self, signature: &Signature) -> bool {
        self.arguments.iter().all(|(&op, arguments)| {
            let (operator, kept) = (signature.op(op), arguments.kept());
            let both = kept.contains(&0) && kept.contains(&1) && kept.len() == 2;
            kept.iter().all(|&index| index < operator.arity())
                && (both || !operator.attributes.assoc && (kept.is_empty() || !operator.attributes.comm))
        })
    }

    pub(super) fn name(&self) -> &'static str {
        let multiset =
            |arguments: &Arguments| matches!(arguments, Arguments::Multiset(kept) if kept.len() > 1);
        if self.arguments.values().any(multiset) {
            "the recursive path ordering"
        } else {
            "the lexicographic path ordering"
        }
    }

    pub(super) fn parameters(&self, signature: &Signature) -> Vec<String> {
        let ranked =
            self.ranks.keys().filter(|op| !matches!(self.arguments.get(op), Some(Arguments::Collapse(_))));
        let ranked = ranked.map(|&op| (self.level(signature, op), op)).collect();
        let mut lines = vec![show_precedence(signature, ranked, " ~ ")];
        for (&op, arguments) in &self.arguments {
            let (arity, kept) = (signature.op(op).arity(), arguments.kept());
            let names = kept.iter().map(|index| format!("x{}", index + 1)).collect::<Vec<_>>().join(", ");
            let how = match arguments {
                Arguments::Collapse(_) => format!("counts as {names}"),
                Arguments::Multiset(_) if kept.len() > 1 => format!("compares the multiset of {names}"),
                _ if kept.iter().copied().eq(0..arity) => continue,
                _ if kept.is_empty() => "ignores its arguments".to_owned(),
                _ if kept.len() == 1 => format!("compares only {names}"),
                _ => format!("compares {names} in this order"),
            };
            lines.push(format!("{} {how}", show_call(signature, op, 0..arity)));
        }
        lines
    }
}

impl Arguments {
    fn kept(&self) -> &[usize] {
        match self {
            Self::Lexicographic(kept) | Self::Multiset(kept) => kept,
            Self::Collapse(index) => std::slice::from_ref(index),
        }
    }
}

/// The flat term with operand `index` replaced by its own argument `inner`.
pub(super) fn embedding(term: &Term, op: OpId, index: usize, inner: &Term) -> Term {
    let args = term.args();
    with_args(term, [&args[..index], inner.operands(op), &args[index + 1..]].concat())
}

/// Compares the numbers of operands of two flat terms, in which a variable stands for one operand or more.
pub(super) fn compare_counts(left: &Term, right: &Term) -> Relation {
    let count = |term: &Term, var: &Term| term.args().iter().filter(|arg| *arg == var).count();
    let covered =
        right.args().iter().all(|arg| arg.as_var().is_none() || count(left, arg) >= count(right, arg));
    let (longer, equal) = (left.args().len() > right.args().len(), left.args().len() == right.args().len());
    Relation::of(covered && longer, || covered && equal)
}

/// One comparison of filtered terms. Past its limits it answers "not greater", which is always safe.
struct Comparison<'a> {
    order: &'a PathOrder,
    signature: &'a Signature,
    known: FxHashMap<(Term, Term), bool>,
    nesting: usize,
}

impl Comparison<'_> {
    fn level(&self, term: &Term) -> Option<(u64, Status)> {
        term.op().map(|op| self.order.level(self.signature, op))
    }

    fn equivalent(&self, left: &Term, right: &Term) -> bool {
        let (a, b) = (left.args(), right.args());
        match self.level(left) {
            _ if left == right => true,
            Some(level) if Some(level) == self.level(right) && a.len() == b.len() => match level.1 {
                Status::Lexicographic => a.iter().zip(b).all(|(a, b)| self.equivalent(a, b)),
                _ => self.cancel(a.iter().collect(), b.iter().collect()).1.is_empty(),
            },
            _ => false,
        }
    }

    fn at_least(&mut self, left: &Term, right: &Term) -> bool {
        self.equivalent(left, right) || self.greater(left, right)
    }

    fn greater(&mut self, left: &Term, right: &Term) -> bool {
        let Some(op) = left.op() else { return false };
        if let Some(var) = right.as_var() {
            return left.has_var(var);
        }
        let key = (left.clone(), right.clone());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.nesting >= MOST_NESTING || self.known.len() >= MOST_PAIRS {
            return false;
        }
        self.nesting += 1;
        let greater =
            self.by_heads(op, left, right) || left.args().iter().any(|arg| self.at_least(arg, right));
        self.nesting -= 1;
        self.known.insert(key, greater);
        greater
    }

    fn by_heads(&mut self, op: OpId, left: &Term, right: &Term) -> bool {
        let (a, b) = (left.args(), right.args());
        let level = self.order.level(self.signature, op);
        let decreases = match (Some(level).cmp(&self.level(right)), level.1) {
            (Ordering::Less, _) => false,
            (Ordering::Greater, _) => true,
            (_, Status::Associative(_)) => return self.associative(op, left, right),
            (_, Status::Multiset) => {
                self.multisets(a.iter().collect(), b.iter().collect()) == Relation::Greater
            }
            (_, Status::Lexicographic) => match a.iter().zip(b).find(|(a, b)| !self.equivalent(a, b)) {
                Some((a, b)) => self.greater(a, b),
                None => a.len() > b.len(),
            },
        };
        decreases && b.iter().all(|arg| self.greater(left, arg))
    }

    /// What is left of two multisets without the elements that they share.
    fn cancel<'t>(
        &self,
        mut left: Vec<&'t Term>,
        mut right: Vec<&'t Term>,
    ) -> (Vec<&'t Term>, Vec<&'t Term>) {
        right.retain(|b| {
            left.iter().position(|a| self.equivalent(a, b)).map(|at| left.swap_remove(at)).is_none()
        });
        (left, right)
    }

    fn multisets(&mut self, left: Vec<&Term>, right: Vec<&Term>) -> Relation {
        let (left, right) = self.cancel(left, right);
        let covered = right.iter().all(|b| left.iter().any(|a| self.greater(a, b)));
        Relation::of(covered && !left.is_empty(), || covered)
    }

    /// The operands whose heads are above that of the flat term, and with `variables` those too.
    fn big<'t>(&self, term: &'t Term, variables: bool) -> Vec<&'t Term> {
        let is_big = |arg: &&Term| self.level(arg) > self.level(term) || variables && arg.as_var().is_some();
        term.args().iter().filter(is_big).collect()
    }

    /// The flat term with one operand of a small head replaced by one of its arguments, in every way.
    fn embeddings(&self, op: OpId, term: &Term) -> Vec<Term> {
        let small = term.args().iter().enumerate().filter(|(_, arg)| self.level(arg) < self.level(term));
        small
            .flat_map(|(index, arg)| arg.args().iter().map(move |inner| embedding(term, op, index, inner)))
            .collect()
    }

    fn associative(&mut self, op: OpId, left: &Term, right: &Term) -> bool {
        let counts = compare_counts(left, right);
        let decreases = self.multisets(self.big(left, true), self.big(right, true)) != Relation::Unknown
            && (counts == Relation::Greater
                || self.multisets(self.big(left, false), self.big(right, false)) == Relation::Greater
                || counts == Relation::AtLeast
                    && self.multisets(left.args().iter().collect(), right.args().iter().collect())
                        == Relation::Greater);
        decreases && self.embeddings(op, right).iter().all(|inner| self.greater(left, inner))
            || self.embeddings(op, left).iter().any(|inner| self.at_least(inner, right))
    }
}
