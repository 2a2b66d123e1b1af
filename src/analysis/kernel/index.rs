//! A discrimination tree over left sides. It may give too many candidates, and never too few.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::solve::may_collapse;
use crate::term::{Builtin, Head, Literal, OpId, Signature, Term};

/// How many symbols of a left side, in pre-order, tell it from others.
const LONGEST_PATH: usize = 16;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// A variable, or an application that may collapse.
    Any,
    /// With the number of arguments that follow: none if it has axioms.
    Op(OpId, usize),
    /// An integer, or an application that may become one.
    Number,
    Literal(Literal),
}

impl Key {
    fn of(signature: &Signature, term: &Term) -> Self {
        match term.head() {
            Head::Var(_) => Self::Any,
            Head::Literal(Literal::Int(_)) => Self::Number,
            Head::Literal(literal) => Self::Literal(literal.clone()),
            Head::Op(op) => match signature.op(*op) {
                operator if matches!(operator.builtin, Some(Builtin::Successor | Builtin::Negate)) => {
                    Self::Number
                }
                operator if operator.is_free() => Self::Op(*op, term.args().len()),
                _ if may_collapse(signature, term) => Self::Any,
                _ => Self::Op(*op, 0),
            },
        }
    }

    fn arity(&self) -> usize {
        if let Self::Op(_, arity) = self { *arity } else { 0 }
    }
}

/// A bit for the top of each argument of an associative term, as the tree does not look below such a top. Of a left
/// side only the tops count that every instance keeps.
pub(super) fn argument_tops(signature: &Signature, term: &Term, is_left_side: bool) -> u64 {
    let Some(operator) = term.op().map(|op| signature.op(op)).filter(|it| it.attributes.assoc) else {
        return 0;
    };
    let stays = |arg: &&Term| {
        matches!(Key::of(signature, arg), Key::Op(..))
            && operator.identity().is_none_or(|it| it.op() != arg.op())
    };
    let tops = term.args().iter().filter(|arg| !is_left_side || stays(arg)).filter_map(Term::op);
    tops.fold(0, |bits, op| bits | 1 << (op.0 % 64))
}

#[derive(Clone, Default)]
struct Node {
    children: FxHashMap<Key, usize>,
    entries: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Index(Vec<Node>);

pub(super) type Candidates = SmallVec<[usize; 8]>;

impl Default for Index {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl Index {
    pub fn insert(&mut self, signature: &Signature, left: &Term, entry: usize) {
        self.entries(signature, left).push(entry);
    }

    pub fn remove(&mut self, signature: &Signature, left: &Term, entry: usize) {
        self.entries(signature, left).retain(|&other| other != entry);
    }

    /// The entries at the end of the path of `left`, which is added if it is new.
    fn entries(&mut self, signature: &Signature, left: &Term) -> &mut Vec<usize> {
        let (mut node, mut pending) = (0, vec![left]);
        for _ in 0..LONGEST_PATH {
            let Some(term) = pending.pop() else { break };
            let (key, new) = (Key::of(signature, term), self.0.len());
            pending.extend(term.args()[..key.arity()].iter().rev());
            node = *self.0[node].children.entry(key).or_insert(new);
            if node == new {
                self.0.push(Node::default());
            }
        }
        &mut self.0[node].entries
    }

    /// In ascending order, the entries that may match `term`, or with `unifying` may unify with it.
    pub fn candidates(&self, signature: &Signature, term: &Term, unifying: bool) -> Candidates {
        /// The subterms still to compare. `None` stands for anything.
        type Rest<'t> = SmallVec<[Option<&'t Term>; 8]>;
        let mut found = Candidates::new();
        let mut pending: SmallVec<[(usize, Rest); 4]> = smallvec![(0, smallvec![Some(term)])];
        while let Some((node, mut rest)) = pending.pop() {
            let node = &self.0[node];
            found.extend_from_slice(&node.entries);
            let Some(next) = rest.pop().filter(|_| !node.children.is_empty()) else { continue };
            let key = match next.map(|term| (term.op(), Key::of(signature, term))) {
                Some((Some(op), Key::Any)) if !unifying => Key::Op(op, 0),
                Some((_, key)) => key,
                None => Key::Any,
            };
            if unifying && key == Key::Any {
                for (key, &child) in &node.children {
                    pending
                        .push((child, rest.iter().copied().chain((0..key.arity()).map(|_| None)).collect()));
                }
                continue;
            }
            pending.extend(node.children.get(&Key::Any).map(|&child| (child, rest.clone())));
            if let (Some(term), Some(&child)) = (next, node.children.get(&key).filter(|_| key != Key::Any)) {
                rest.extend(term.args()[..key.arity()].iter().rev().map(Some));
                pending.push((child, rest));
            }
        }
        found.sort_unstable();
        found
    }
}
