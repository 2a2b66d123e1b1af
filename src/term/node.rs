//! Immutable, shared terms. Nothing here recurses on a term's depth.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHasher;

use super::{Literal, OpId, SortId};

/// A variable. Those of a spec have index 0; renaming apart changes the index.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub index: u32,
    pub sort: SortId,
    pub name: Arc<str>,
}

impl Var {
    pub fn new(name: impl Into<Arc<str>>, sort: SortId) -> Self {
        Self { index: 0, sort, name: name.into() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Op(OpId),
    Var(Var),
    Literal(Literal),
}

struct Node {
    head: Head,
    args: Box<[Term]>,
    hash: u64,
    size: u32,
    sort: SortId,
    ground: bool,
}

/// A term, cheap to clone. [`Signature::app`](super::Signature::app) builds it flat and canonical, so `==`
/// is equality modulo the axioms. The sort takes no part in equality.
#[derive(Clone)]
pub struct Term(Arc<Node>);

impl Term {
    /// A node exactly as given: the caller vouches for its form and its sort.
    pub fn from_parts(head: Head, args: Vec<Term>, sort: SortId) -> Self {
        let mut hasher = FxHasher::default();
        head.hash(&mut hasher);
        let (mut size, mut ground) = (1u32, !matches!(head, Head::Var(_)));
        for arg in &args {
            hasher.write_u64(arg.0.hash);
            size = size.saturating_add(arg.0.size);
            ground &= arg.0.ground;
        }
        Self(Arc::new(Node {
            head,
            args: args.into_boxed_slice(),
            hash: hasher.finish(),
            size,
            sort,
            ground,
        }))
    }

    pub fn var(var: Var) -> Self {
        let sort = var.sort;
        Self::from_parts(Head::Var(var), Vec::new(), sort)
    }

    pub fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// The least sort by the declarations. On a term from the engine, memberships have lowered it too.
    pub fn sort(&self) -> SortId {
        self.0.sort
    }

    /// The same term, known to have `sort`.
    pub fn with_sort(&self, sort: SortId) -> Self {
        if sort == self.sort() {
            self.clone()
        } else {
            Self::from_parts(self.head().clone(), self.args().to_vec(), sort)
        }
    }

    /// The number of nodes as a tree, up to `u32::MAX`.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    pub fn is_ground(&self) -> bool {
        self.0.ground
    }

    pub fn op(&self) -> Option<OpId> {
        if let Head::Op(op) = self.head() { Some(*op) } else { None }
    }

    pub fn as_var(&self) -> Option<&Var> {
        if let Head::Var(var) = self.head() { Some(var) } else { None }
    }

    pub fn as_literal(&self) -> Option<&Literal> {
        if let Head::Literal(literal) = self.head() { Some(literal) } else { None }
    }

    pub fn as_int(&self) -> Option<&BigInt> {
        if let Head::Literal(Literal::Int(value)) = self.head() { Some(value) } else { None }
    }

    /// The same for two clones of one node, for as long as either lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub(super) fn fingerprint(&self) -> u64 {
        self.0.hash
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        const SHALLOW: u32 = 64;
        if self.size <= SHALLOW {
            return;
        }
        let mut pending = std::mem::take(&mut self.args).into_vec();
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(term.0) {
                pending.extend(std::mem::take(&mut node.args));
            }
        }
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 200;
        match self.head() {
            Head::Op(op) => write!(f, "op{}", op.0)?,
            Head::Var(var) => write!(f, "{}.{}", var.name, var.index)?,
            Head::Literal(literal) => write!(f, "{literal:?}")?,
        }
        match self.size() {
            1 => Ok(()),
            size if size > SHOWN => write!(f, "[{size} nodes]"),
            _ => f.debug_list().entries(self.args()).finish(),
        }
    }
}
