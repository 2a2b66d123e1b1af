//! Strings as ropes, so that appending and taking a substring share their text.
//!
//! A rope is balanced and joined like a [sequence](super::sequence).
//!
//! ```text
//! leaf:    length, 0, bytes, offset
//! branch:  length, height, left, right
//! ```

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use super::{Store, Symbol, Value};
use crate::term::Literal;

pub(super) const TEXT_WORDS: usize = 4;

/// Two leaves of so many bytes together are copied into one.
const SHORT: usize = 96;

impl Store {
    /// The string, taken to be in normal form.
    pub fn text(&mut self, bytes: Arc<[u8]>) -> Value {
        let len = bytes.len();
        let bytes = self.keep_literal(Value::marker(Symbol::BYTES), Literal::String(bytes));
        self.text_node(len, 0, bytes, Value::index(0))
    }

    fn text_node(&mut self, len: usize, height: usize, a: Value, b: Value) -> Value {
        let sorts = &self.shapes.signature.literals;
        let sort = if len == 1 { sorts.char } else { sorts.string };
        let head = sort.map_or(Value::marker(Symbol::STRING), |sort| Value::new(Symbol::STRING, sort));
        self.alloc(head, &[Value::index(len), Value::index(height), a, b])
    }

    pub fn text_len(&self, text: Value) -> usize {
        self.node_len(text)
    }

    pub(super) fn halves(&self, text: Value) -> Option<(Value, Value)> {
        (self.word(text, 1).as_index() > 0).then(|| (self.word(text, 2), self.word(text, 3)))
    }

    /// The bytes from `at` to the end of their leaf.
    pub(super) fn piece(&self, mut text: Value, mut at: usize) -> &[u8] {
        while let Some((left, right)) = self.halves(text) {
            (text, at) = at.checked_sub(self.text_len(left)).map_or((left, at), |at| (right, at));
        }
        match &self.literals[self.word(text, 2).address()] {
            Literal::String(bytes) => &bytes[self.word(text, 3).as_index()..][at..self.text_len(text)],
            _ => &[],
        }
    }

    /// The bytes from `start` up to `end`.
    pub fn text_bytes(&self, text: Value, start: usize, end: usize) -> Cow<'_, [u8]> {
        if let Some(whole) = self.piece(text, start).get(..end - start) {
            return whole.into();
        }
        let mut bytes = Vec::with_capacity(end - start);
        while start + bytes.len() < end {
            let piece = self.piece(text, start + bytes.len());
            bytes.extend_from_slice(&piece[..piece.len().min(end - start - bytes.len())]);
        }
        self.effort.add(bytes.len() / 32);
        bytes.into()
    }

    pub fn whole_text(&self, text: Value) -> Arc<[u8]> {
        self.text_bytes(text, 0, self.text_len(text)).into()
    }

    /// Two ropes side by side, without regard to balance.
    pub(super) fn text_pair(&mut self, left: Value, right: Value) -> Value {
        let len = self.text_len(left) + self.text_len(right);
        let height = self.word(left, 1).as_index().max(self.word(right, 1).as_index());
        if height > 0 || len > SHORT {
            return self.text_node(len, height + 1, left, right);
        }
        let (mut bytes, middle) = ([0; SHORT], self.text_len(left));
        bytes[..middle].copy_from_slice(self.piece(left, 0));
        bytes[middle..len].copy_from_slice(self.piece(right, 0));
        self.text(bytes[..len].into())
    }

    pub fn append_text(&mut self, left: Value, right: Value) -> Value {
        match (self.text_len(left), self.text_len(right)) {
            (0, _) => right,
            (_, 0) => left,
            _ => self.join(Symbol::STRING, left, right),
        }
    }

    /// The part from `start` up to `end`, which lie within it.
    pub fn substring(&mut self, text: Value, start: usize, end: usize) -> Value {
        if end - start == self.text_len(text) {
            return text;
        }
        let Some((left, right)) = self.halves(text) else {
            let offset = Value::index(self.word(text, 3).as_index() + start);
            return self.text_node(end - start, 0, self.word(text, 2), offset);
        };
        let middle = self.text_len(left);
        if end <= middle {
            return self.substring(left, start, end);
        } else if start >= middle {
            return self.substring(right, start - middle, end - middle);
        }
        let (left, right) = (self.substring(left, start, middle), self.substring(right, 0, end - middle));
        self.join_parts(Symbol::STRING, left, right)
    }

    pub fn compare_texts(&self, a: Value, b: Value) -> Ordering {
        let (lengths, mut at) = ([a, b].map(|it| self.text_len(it)), 0);
        while at < lengths[0].min(lengths[1]) {
            let (x, y) = (self.piece(a, at), self.piece(b, at));
            let len = x.len().min(y.len());
            self.effort.add(1 + len / 32);
            if len <= 16 || x[..len] != y[..len] {
                match Literal::order_bytes(&x[..len], &y[..len]) {
                    Ordering::Equal => {}
                    order => return order,
                }
            }
            at += len;
        }
        lengths[0].cmp(&lengths[1])
    }
}
