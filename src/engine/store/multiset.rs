//! The arguments of an associative and commutative operator: a sequence kept sorted, with repeats.

use std::cmp::Ordering;

use super::sequence::{CHUNK, Chunk, Path};
use super::{Store, Symbol, Value};

impl Store {
    /// How many elements at the front satisfy `before`, which holds for a prefix.
    #[inline(always)]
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
        start
            + self.chunk(symbol, &tree).partition_point(
                #[inline(always)]
                |&element| before(element),
            )
    }

    /// The index of the first element with this head and, if given, this first argument. If there is none, that of another or the end.
    #[inline(always)]
    pub fn seek(&self, symbol: Symbol, tree: Value, head: Symbol, first: Option<Value>) -> usize {
        if first.is_some() || self.branches(symbol, tree).is_some() {
            return self.seek_far(symbol, tree, head, first);
        }
        let elements = self.chunk(symbol, &tree);
        elements.iter().position(|it| it.has(head)).unwrap_or(elements.len())
    }

    fn seek_far(&self, symbol: Symbol, tree: Value, head: Symbol, first: Option<Value>) -> usize {
        let rank = self.shapes.of(head).rank;
        match first {
            None => self.partition_point(symbol, tree, |element| self.rank(element) < rank),
            Some(first) => self.partition_point(
                symbol,
                tree,
                #[inline(always)]
                |element| {
                    if element.has(head) {
                        self.compare(self.word(element, 0), first).is_lt()
                    } else {
                        self.rank(element) < rank
                    }
                },
            ),
        }
    }

    /// The index of the first element that is not below `element`.
    pub fn lower_bound(&self, symbol: Symbol, tree: Value, element: Value) -> usize {
        // A constant, which most equations of an operator ask for, mostly comes before all else.
        if self.rank(element) < self.rank(self.first(symbol, tree)) {
            return 0;
        }
        self.partition_point(symbol, tree, |other| self.compare(other, element).is_lt())
    }

    /// Where an element goes among sorted ones, and whether it differs from them all.
    #[inline(always)]
    pub(super) fn place(&self, sorted: &[Value], element: Value) -> (usize, bool) {
        let (mut low, mut high) = (0, sorted.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.compare(sorted[middle], element) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return (middle + 1, false),
            }
        }
        (low, true)
    }

    /// Whether it is known to have no element twice. The lazy flag of a tree's length says so.
    #[inline(always)]
    pub fn is_set(&self, symbol: Symbol, tree: Value) -> bool {
        !tree.has(symbol) || self.word(tree, 0).is_lazy()
    }

    #[inline(always)]
    pub(super) fn mark_set(&mut self, tree: Value) {
        self.words[tree.address()] = self.word(tree, 0).with_lazy(true);
    }

    /// Ends an array of some of the elements of `whole`.
    #[inline(always)]
    pub(super) fn end_part(&mut self, symbol: Symbol, array: usize, whole: Value) -> Value {
        let part = self.end_array(symbol, array);
        if part.has(symbol) && self.is_set(symbol, whole) {
            self.mark_set(part);
        }
        part
    }

    /// A recursion that takes elements from the front tends to put its results back there, which takes one comparison.
    pub(super) fn insert(&mut self, symbol: Symbol, tree: Value, element: Value) -> Value {
        let is_first = self.compare(element, self.first(symbol, tree)).is_lt();
        let (mut path, mut leaf, mut is_set) = (Path::new(), tree, self.is_set(symbol, tree));
        while let Some((left, right)) = self.branches(symbol, leaf) {
            let order =
                if is_first { Ordering::Less } else { self.compare(element, self.first(symbol, right)) };
            path.push((leaf, order.is_lt()));
            leaf = if order.is_lt() { left } else { right };
        }
        let (place, is_new) =
            if is_first { (0, true) } else { self.place(self.chunk(symbol, &leaf), element) };
        is_set &= is_new;
        let len = self.tree_len(symbol, leaf);
        let longer = if len < CHUNK {
            let array = self.begin_array();
            self.copy_range(symbol, leaf, 0..place);
            self.words.push(element);
            self.copy_range(symbol, leaf, place..len);
            self.end_array(symbol, array)
        } else {
            let mut elements = Chunk::from_slice(self.chunk(symbol, &leaf));
            elements.insert(place, element);
            self.tree(symbol, &elements)
        };
        self.rebuild(symbol, &path, leaf, longer, is_set)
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
            return self.end_part(symbol, array, tree);
        }
        indices.sort_unstable();
        if indices.len() > 2 && indices.len() * CHUNK > self.node_len(tree) {
            let (mut elements, mut gone, mut index) =
                (self.arguments(tree), indices.iter().copied().peekable(), 0..);
            elements.retain(|_| index.next().and_then(|index| gone.next_if_eq(&index)).is_none());
            return self.tree(symbol, &elements);
        }
        for &index in indices.iter().rev() {
            tree = self.remove(symbol, tree, index, 1);
        }
        tree
    }

    /// What is left of `tree`, perhaps no term, when the elements of `part` are taken out so many times, if it has them all.
    pub fn subtract(&mut self, symbol: Symbol, mut tree: Value, part: Value, times: usize) -> Option<Value> {
        let (whole, count) =
            (if tree.is_none() { 0 } else { self.length(symbol, tree) }, self.length(symbol, part));
        if count * times > whole {
            return None;
        }
        for index in 0..count {
            let element = self.element(symbol, part, index);
            let found = self.lower_bound(symbol, tree, element);
            let last = found + times - 1;
            if last >= whole - index * times || !self.equal(self.element(symbol, tree, last), element) {
                return None;
            }
            tree = self.remove(symbol, tree, found, times);
        }
        Some(tree)
    }

    /// Appends, in order, each element that equals its successor. A subtree found to have none is marked,
    /// and is skipped from then on. So a set that grows by one element is checked
    /// in logarithmic time.
    pub fn append_repeats(&mut self, symbol: Symbol, tree: Value, out: &mut Vec<Value>) {
        if self.is_set(symbol, tree) {
            return;
        }
        let known = out.len();
        if let Some((left, right)) = self.branches(symbol, tree) {
            self.append_repeats(symbol, left, out);
            // The lazy flag of the height says that the halves have no element in common. Insertion and removal keep that.
            if !self.word(tree, 1).is_lazy() {
                let last = self.element(symbol, left, self.tree_len(symbol, left) - 1);
                let is_repeat = self.equal(last, self.first(symbol, right));
                out.extend(is_repeat.then_some(last));
                self.words[tree.address() + 1] = self.word(tree, 1).with_lazy(!is_repeat);
            }
            self.append_repeats(symbol, right, out);
        } else {
            out.extend(
                self.items(tree).windows(2).filter(|pair| self.equal(pair[0], pair[1])).map(|pair| pair[0]),
            );
        }
        if out.len() == known {
            self.mark_set(tree);
        }
    }
}
