//! The machine's terms: packed values over a collected arena.

mod abridge;
mod build;
mod collect;
mod compare;
mod convert;
mod effort;
mod hash;
mod marks;
mod multiset;
mod pack;
mod quote;
mod sequence;
mod shape;
mod text;
mod value;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use abridge::{is_abridged, rest};
pub use collect::Collector;
pub use marks::{TooDeep, in_stages};
pub use pack::Packed;
pub use quote::{Names, Quoter};
pub use shape::{Form, Shapes};
pub use value::{Symbol, Value};

use crate::term::{Head, Literal, SortId, Term};

/// A node is a run of words, each a [`Value`]. It has no header, since the value that points to it says what it is.
#[derive(Clone)]
pub struct Store {
    pub shapes: Arc<Shapes>,
    words: Vec<Value>,
    /// Large integers, floats and the bytes of strings.
    literals: Vec<Literal>,
    /// Quoted identifiers and variables. Each has one index for good, so equal names are equal values.
    names: Vec<Term>,
    /// The first bytes of each quoted identifier, which mostly decide its order.
    initials: Vec<u64>,
    name_index: FxHashMap<Head, u32>,
    /// The values of [`Shapes::identities`].
    identities: Vec<Value>,
    /// Bytes that values keep alive outside `words`.
    outside: usize,
    old: collect::Old,
    /// Nodes that have been converted to terms since the last collection.
    exported: FxHashMap<Value, Term>,
    /// While it is set, [`export`](Self::export) gives only this many nodes of each term.
    pub abridged: Option<usize>,
    /// While it is set, [`export`](Self::export) gives only this many elements of each list or multiset.
    pub widest: Option<usize>,
    pub effort: effort::Effort,
    pub marks: marks::Marks,
    /// No longer string is made without a look at the limits.
    pub longest_text: usize,
}

impl Store {
    pub fn new(shapes: Arc<Shapes>) -> Self {
        let mut store = Self {
            shapes: Arc::clone(&shapes),
            words: Vec::new(),
            literals: Vec::new(),
            names: Vec::new(),
            initials: Vec::new(),
            name_index: FxHashMap::default(),
            identities: Vec::new(),
            outside: 0,
            old: collect::Old::default(),
            exported: FxHashMap::default(),
            abridged: None,
            widest: None,
            effort: effort::Effort::default(),
            marks: marks::Marks::default(),
            longest_text: 0,
        };
        store.identities = shapes.identities.iter().map(|identity| store.import_normal(identity)).collect();
        store
    }

    pub fn identities(&self) -> &[Value] {
        &self.identities
    }

    /// Records the sort that memberships give an identity.
    pub fn set_identity_sort(&mut self, index: usize, sort: SortId) {
        self.identities[index] = self.identities[index].with_sort(sort);
    }

    /// The bytes in use, live or not.
    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<Value>() + self.outside
    }

    /// Counts bytes that a value keeps alive elsewhere, so that they bring the next collection nearer.
    pub fn charge(&mut self, bytes: usize) {
        self.outside += bytes;
    }

    #[inline(always)]
    pub fn word(&self, node: Value, index: usize) -> Value {
        self.words[node.address() + index]
    }

    #[inline(always)]
    pub fn words(&self, node: Value, count: usize) -> &[Value] {
        &self.words[node.address()..][..count]
    }

    pub fn set_word(&mut self, node: Value, index: usize, value: Value) {
        self.words[node.address() + index] = value;
        if node.address() < self.old.words {
            self.old.changed.push(node.address() + index);
        }
    }

    /// A new node of these words, with the symbol, sort and flags of `head`.
    #[inline(always)]
    pub fn alloc(&mut self, head: Value, words: &[Value]) -> Value {
        let node = head.at(self.words.len());
        self.words.extend_from_slice(words);
        node
    }

    /// A node with its length in front, for the machine's own bookkeeping. Unlike a term, it may be changed.
    pub fn array(&mut self, items: &[Value]) -> Value {
        let node = self.alloc(Value::marker(Symbol::ARRAY), &[Value::index(items.len())]);
        self.words.extend_from_slice(items);
        node
    }

    pub fn items(&self, array: Value) -> &[Value] {
        &self.words[array.address() + 1..][..self.word(array, 0).as_index()]
    }

    pub fn set_item(&mut self, array: Value, index: usize, value: Value) {
        self.set_word(array, 1 + index, value);
    }

    /// Whether it is a small integer or an operator with no arguments, which equals only what it [`is`](Value::is).
    #[inline(always)]
    pub fn is_constant(&self, value: Value) -> bool {
        value.as_int().is_some()
            || value.symbol().op().is_some() && self.shapes.of(value.symbol()).form == Form::Leaf
    }

    /// How many arguments the term has, as a flat term.
    pub fn arity(&self, value: Value) -> usize {
        let shape = self.shapes.of(value.symbol());
        if shape.form == Form::Sequence { self.node_len(value) } else { shape.arity }
    }

    #[inline]
    pub fn argument(&self, value: Value, index: usize) -> Value {
        let symbol = value.symbol();
        if self.shapes.of(symbol).form == Form::Sequence {
            self.element(symbol, value, index)
        } else {
            self.word(value, index)
        }
    }

    /// The same as [`arguments`](Self::arguments), for a list that is not kept.
    pub fn few_arguments(&self, value: Value) -> SmallVec<[Value; 8]> {
        match self.shapes.of(value.symbol()) {
            shape if shape.form == Form::Sequence => self.arguments(value).into(),
            shape if shape.arity == 0 => SmallVec::new(),
            shape => SmallVec::from_slice(self.words(value, shape.arity)),
        }
    }

    pub fn arguments(&self, value: Value) -> Vec<Value> {
        let shape = self.shapes.of(value.symbol());
        let mut arguments = Vec::with_capacity(self.arity(value));
        match shape.form {
            Form::Sequence => self.append_elements(value.symbol(), value, &mut arguments),
            _ => arguments.extend((0..shape.arity).map(|index| self.word(value, index))),
        }
        arguments
    }

    /// The payload of a large integer, a float or a quoted identifier.
    #[inline]
    pub fn literal(&self, value: Value) -> Option<&Literal> {
        match value.symbol() {
            Symbol::BIG | Symbol::FLOAT => Some(&self.literals[value.address()]),
            Symbol::QID => self.names[value.address()].as_literal(),
            _ => None,
        }
    }
}

/// What a literal costs, with its entry in the table.
#[inline(always)]
fn literal_bytes(literal: &Literal) -> usize {
    size_of::<Literal>()
        + match literal {
            Literal::Int(value) => value.bits() as usize / 8,
            Literal::String(bytes) => bytes.len(),
            Literal::Float(_) | Literal::Qid(_) => 0,
        }
}
