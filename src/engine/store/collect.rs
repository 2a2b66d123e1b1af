//! A copying collector with two generations. Nothing that a run shows depends on when it runs.
//!
//! What one collection has kept is old, and lies at the start of the store. Most collections look only at the young nodes
//! after it, so a large live term is not copied again and again, and new nodes keep reusing memory that is in the cache.

use std::collections::BTreeSet;

use super::sequence::{BRANCH_WORDS, CHUNK};
use super::text::TEXT_WORDS;
use super::{Form, Store, Symbol, Value, literal_bytes};
use crate::term::Literal;

const UNSEEN: u32 = u32::MAX;

/// How much of each table is old.
#[derive(Clone, Default)]
pub(super) struct Old {
    pub words: usize,
    literals: usize,
    searches: usize,
    outside: usize,
    /// The old words that have been changed, and may lead to young nodes.
    pub changed: Vec<usize>,
}

/// One collection: [`keep`](Self::keep) every root, [`scan`](Self::scan) until it finds no more searches, and
/// [`finish`](Self::finish).
pub struct Collector<'a> {
    store: &'a mut Store,
    /// What it has kept, to follow the old nodes and literals.
    words: Vec<Value>,
    literals: Vec<Literal>,
    moved_literals: Vec<u32>,
    moved_searches: Vec<u32>,
    /// The former indices of the live searches, in their new order. Their values are the caller's to keep.
    live_searches: Vec<usize>,
    scanned: usize,
}

impl Store {
    /// Starts a collection by way of `space`, of the young nodes unless it `is_whole`. There are `searches` entries in the
    /// caller's table of searches.
    pub fn collect(&mut self, mut space: Vec<Value>, searches: usize, is_whole: bool) -> Collector<'_> {
        space.clear();
        if is_whole {
            self.old = Old::default();
        }
        (self.exported, self.outside) = (Default::default(), self.old.outside);
        self.marks.forget_from(self.old.words);
        let (mut identities, changed) =
            (std::mem::take(&mut self.identities), std::mem::take(&mut self.old.changed));
        let mut collector = Collector {
            words: space,
            literals: Vec::new(),
            moved_literals: vec![UNSEEN; self.literals.len() - self.old.literals],
            moved_searches: (0..searches)
                .map(|it| if it < self.old.searches { it as u32 } else { UNSEEN })
                .collect(),
            live_searches: (0..self.old.searches).collect(),
            scanned: 0,
            store: self,
        };
        collector.keep_all(&mut identities);
        collector.store.identities = identities;
        // A word must be moved only once.
        for address in BTreeSet::from_iter(changed) {
            collector.store.words[address] = collector.forward(collector.store.words[address]);
        }
        collector
    }
}

impl Collector<'_> {
    #[inline]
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
        } else if value.address() < self.store.old.words {
            return value;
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

    /// Copies a young node once, and leaves its new address in its first word. `size` gets that word as a length.
    #[inline(always)]
    fn copy(&mut self, value: Value, size: impl Fn(usize) -> usize) -> Value {
        let (from, to, words) =
            (value.address(), self.store.old.words + self.words.len(), &mut self.store.words);
        let (first, moved) = (words[from], Value::NONE.with_lazy(true));
        if first.at(0) == moved {
            return value.at(first.address());
        }
        match size(first.as_index()) {
            1 => self.words.push(first),
            2 => self.words.extend_from_slice(&[first, words[from + 1]]),
            size => self.words.extend_from_slice(&words[from..from + size]),
        }
        words[from] = moved.at(to);
        value.at(to)
    }

    fn forward_reserved(&mut self, value: Value) -> Value {
        let (from, old) = (value.address(), &self.store.old);
        match value.symbol() {
            Symbol::ARRAY if from >= old.words => self.copy(value, |len| len + 1),
            Symbol::STRING if from >= old.words => self.copy(value, |_| TEXT_WORDS),
            Symbol::BIG | Symbol::FLOAT | Symbol::BYTES if from >= old.literals => {
                let moved = &mut self.moved_literals[from - old.literals];
                if *moved == UNSEEN {
                    let literal =
                        std::mem::replace(&mut self.store.literals[from], Literal::Int(Default::default()));
                    *moved = (old.literals + self.literals.len()) as u32;
                    self.store.outside += literal_bytes(&literal);
                    self.literals.push(literal);
                }
                value.at(*moved as usize)
            }
            Symbol::SEARCH => {
                if self.moved_searches[from] == UNSEEN {
                    self.moved_searches[from] = self.live_searches.len() as u32;
                    self.live_searches.push(from);
                }
                value.at(self.moved_searches[from] as usize)
            }
            _ => value,
        }
    }

    /// Copies all that the roots so far reach. Gives the former index of the search whose new index is `next`, if
    /// that many are live.
    pub fn scan(&mut self, next: usize) -> Option<usize> {
        while let Some(&value) = self.words.get(self.scanned) {
            self.words[self.scanned] = self.forward(value);
            self.scanned += 1;
        }
        self.live_searches.get(next).copied()
    }

    /// Gives back a space, for the next collection.
    pub fn finish(mut self) -> Vec<Value> {
        let store = self.store;
        if store.old.words == 0 && self.words.len() > 1 << 20 {
            std::mem::swap(&mut store.words, &mut self.words);
        } else {
            store.words.truncate(store.old.words);
            store.words.extend_from_slice(&self.words);
        }
        store.literals.truncate(store.old.literals);
        store.literals.append(&mut self.literals);
        let (words, literals, searches) = (store.words.len(), store.literals.len(), self.live_searches.len());
        store.old = Old { words, literals, searches, outside: store.outside, changed: Vec::new() };
        self.words
    }
}
