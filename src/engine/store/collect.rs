//! A copying collector. Its cost is that of the live terms, and nothing that a run shows depends on when it runs.

use super::sequence::{BRANCH_WORDS, CHUNK};
use super::{Form, Store, Symbol, Value, literal_bytes};
use crate::term::Literal;

const UNSEEN: u32 = u32::MAX;

/// One collection: [`keep`](Self::keep) every root, [`scan`](Self::scan) until it finds no more searches, and
/// [`finish`](Self::finish).
pub struct Collector<'a> {
    store: &'a mut Store,
    old_words: Vec<Value>,
    old_literals: Vec<Literal>,
    moved_literals: Vec<u32>,
    moved_searches: Vec<u32>,
    /// The old indices of the live searches, in their new order. Their values are the caller's to keep.
    live_searches: Vec<usize>,
    scanned: usize,
}

impl Store {
    /// Starts a collection into `space`. There are `searches` entries in the caller's table of searches.
    pub fn collect(&mut self, mut space: Vec<Value>, searches: usize) -> Collector<'_> {
        space.clear();
        self.exported = Default::default();
        self.outside = 0;
        let mut identities = std::mem::take(&mut self.identities);
        let mut collector = Collector {
            old_words: std::mem::replace(&mut self.words, space),
            moved_literals: vec![UNSEEN; self.literals.len()],
            old_literals: std::mem::take(&mut self.literals),
            moved_searches: vec![UNSEEN; searches],
            live_searches: Vec::new(),
            scanned: 0,
            store: self,
        };
        collector.keep_all(&mut identities);
        collector.store.identities = identities;
        collector
    }
}

impl Collector<'_> {
    pub fn keep(&mut self, value: &mut Value) {
        *value = self.forward(*value);
    }

    pub fn keep_all(&mut self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| self.keep(value));
    }

    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        let symbol = value.symbol();
        if symbol.0 < Symbol::RESERVED {
            return if symbol <= Symbol::INT { value } else { self.forward_reserved(value) };
        }
        let shape = self.store.shapes.of(symbol);
        match shape.form {
            Form::Leaf => value,
            Form::Sequence => self.copy(value, |len| if len > CHUNK { BRANCH_WORDS } else { len + 1 }),
            Form::Free | Form::Pair => {
                let size = shape.arity + usize::from(value.is_lazy());
                self.copy(value, |_| size)
            }
        }
    }

    /// Copies a node once, and leaves its new address in its first word. `size` gets that word as a length.
    #[inline(always)]
    fn copy(&mut self, value: Value, size: impl Fn(usize) -> usize) -> Value {
        let (old, new) = (value.address(), self.store.words.len());
        let (first, moved) = (self.old_words[old], Value::NONE.with_lazy(true));
        if first.at(0) == moved {
            return value.at(first.address());
        }
        match size(first.as_index()) {
            1 => self.store.words.push(first),
            2 => self.store.words.extend_from_slice(&[first, self.old_words[old + 1]]),
            size => self.store.words.extend_from_slice(&self.old_words[old..old + size]),
        }
        self.old_words[old] = moved.at(new);
        value.at(new)
    }

    fn forward_reserved(&mut self, value: Value) -> Value {
        let old = value.address();
        match value.symbol() {
            Symbol::ARRAY => self.copy(value, |len| len + 1),
            Symbol::BIG | Symbol::FLOAT | Symbol::STRING => {
                if self.moved_literals[old] == UNSEEN {
                    let literal =
                        std::mem::replace(&mut self.old_literals[old], Literal::Int(Default::default()));
                    self.moved_literals[old] = self.store.literals.len() as u32;
                    self.store.outside += literal_bytes(&literal);
                    self.store.literals.push(literal);
                }
                value.at(self.moved_literals[old] as usize)
            }
            Symbol::SEARCH => {
                if self.moved_searches[old] == UNSEEN {
                    self.moved_searches[old] = self.live_searches.len() as u32;
                    self.live_searches.push(old);
                }
                value.at(self.moved_searches[old] as usize)
            }
            _ => value,
        }
    }

    /// Copies all that the roots so far reach. Gives the old index of the search whose new index is `next`, if
    /// that many are live.
    pub fn scan(&mut self, next: usize) -> Option<usize> {
        while let Some(&value) = self.store.words.get(self.scanned) {
            self.store.words[self.scanned] = self.forward(value);
            self.scanned += 1;
        }
        self.live_searches.get(next).copied()
    }

    /// Gives back the old space, for the next collection.
    pub fn finish(self) -> Vec<Value> {
        self.old_words
    }
}
