//! The arguments of an associative and commutative operator: a sequence kept sorted, with repeats.

use super::sequence::Chunk;
use super::{Store, Symbol, Value};

impl Store {
    /// How many elements at the front satisfy `before`, which holds for a prefix.
    #[inline]
    pub fn partition_point(&self, symbol: Symbol, mut tree: Value, before: impl Fn(Value) -> bool) -> usize {
        let mut start = 0;
        while let Some((left, right)) = self.branches(symbol, tree) {
            if before(self.first(symbol, right)) {
                start += self.tree_len(symbol, left);
                tree = right;
            } else {
                tree = left;
            }
        }
        start + self.chunk(symbol, &tree).partition_point(|&element| before(element))
    }

    /// The index of the first element that is not below `element`.
    pub fn lower_bound(&self, symbol: Symbol, tree: Value, element: Value) -> usize {
        self.partition_point(symbol, tree, |other| self.compare(other, element).is_lt())
    }

    pub(super) fn insert(&mut self, symbol: Symbol, tree: Value, element: Value) -> Value {
        let Some((mut left, mut right)) = self.branches(symbol, tree) else {
            let mut elements = Chunk::from_slice(self.chunk(symbol, &tree));
            elements.insert(elements.partition_point(|&other| self.compare(other, element).is_lt()), element);
            return self.tree(symbol, &elements);
        };
        if self.compare(element, self.first(symbol, right)).is_lt() {
            left = self.insert(symbol, left, element);
        } else {
            right = self.insert(symbol, right, element);
        }
        self.balance(symbol, left, right)
    }

    /// The tree without the elements at these distinct indices, or no term if none is left.
    pub fn without(&mut self, symbol: Symbol, mut tree: Value, indices: &mut [usize]) -> Value {
        if self.length(symbol, tree) == indices.len() {
            return Value::NONE;
        }
        if indices.is_empty() {
            return tree;
        }
        if self.branches(symbol, tree).is_none() {
            let (array, all) = (self.begin_array(), 0..self.node_len(tree));
            self.copy_elements(symbol, tree, all.filter(|index| !indices.contains(index)));
            return self.end_array(symbol, array);
        }
        indices.sort_unstable();
        for &index in indices.iter().rev() {
            tree = self.replace(symbol, tree, index, Value::NONE);
        }
        tree
    }

    /// What is left of `tree`, perhaps no term, when the elements of `part` are taken out, if it has them all.
    pub fn subtract(&mut self, symbol: Symbol, mut tree: Value, part: Value) -> Option<Value> {
        let (whole, count) =
            (if tree.is_none() { 0 } else { self.length(symbol, tree) }, self.length(symbol, part));
        if count > whole {
            return None;
        }
        for index in 0..count {
            let element = self.element(symbol, part, index);
            let found = self.lower_bound(symbol, tree, element);
            if found == whole - index || !self.equal(self.element(symbol, tree, found), element) {
                return None;
            }
            tree = self.replace(symbol, tree, found, Value::NONE);
        }
        Some(tree)
    }

    /// Appends, in order, each element that equals its successor. A subtree found to have none is marked, by the
    /// lazy flag of its length, and is skipped from then on. So a set that grows by one element is checked
    /// in logarithmic time.
    pub fn append_repeats(&mut self, symbol: Symbol, tree: Value, out: &mut Vec<Value>) {
        if !tree.has(symbol) || self.word(tree, 0).is_lazy() {
            return;
        }
        let known = out.len();
        if let Some((left, right)) = self.branches(symbol, tree) {
            self.append_repeats(symbol, left, out);
            let last = self.element(symbol, left, self.tree_len(symbol, left) - 1);
            if self.equal(last, self.first(symbol, right)) {
                out.push(last);
            }
            self.append_repeats(symbol, right, out);
        } else {
            out.extend(
                self.items(tree).windows(2).filter(|pair| self.equal(pair[0], pair[1])).map(|pair| pair[0]),
            );
        }
        if out.len() == known {
            self.set_word(tree, 0, self.word(tree, 0).with_lazy(true));
        }
    }
}
