//! The arguments of an associative operator, as a persistent balanced tree with short arrays for leaves.
//!
//! Every subtree is a term in its own right and carries its sort, and a subtree of one element is that element.
//! Indexing, slicing and joining take logarithmic time, which also bounds the recursion here.
//!
//! ```text
//! array:   length, elements...                           up to CHUNK elements
//! branch:  length, height, left, right, first element    more
//! ```

use smallvec::SmallVec;

use super::{Store, Symbol, Value};
use crate::term::SortId;

pub(super) const CHUNK: usize = 16;
pub(super) const BRANCH_WORDS: usize = 5;
/// The branches from the top down, and whether the way goes on to the left.
pub(super) type Path = SmallVec<[(Value, bool); 32]>;

pub(super) type Chunk = SmallVec<[Value; CHUNK + 1]>;

impl Store {
    #[inline(always)]
    pub(super) fn node_len(&self, node: Value) -> usize {
        self.word(node, 0).as_index()
    }

    #[inline(always)]
    pub fn tree_len(&self, symbol: Symbol, tree: Value) -> usize {
        if tree.has(symbol) { self.node_len(tree) } else { 1 }
    }

    /// How many elements `value` has as a sequence of `symbol`: none for a two-sided identity, one for an alien.
    #[inline(always)]
    pub fn length(&self, symbol: Symbol, value: Value) -> usize {
        if value.has(symbol) {
            self.node_len(value)
        } else {
            usize::from(!value.is_none() && !self.is_identity(symbol, value))
        }
    }

    #[inline]
    pub(super) fn is_identity(&self, symbol: Symbol, value: Value) -> bool {
        let shape = self.shapes.of(symbol);
        match (shape.left_identity, shape.right_identity) {
            (Some(identity), Some(_)) => self.equal(self.identities[identity], value),
            _ => false,
        }
    }

    /// The identity on either side, else no term.
    pub fn identity(&self, symbol: Symbol) -> Value {
        let shape = self.shapes.of(symbol);
        shape.left_identity.or(shape.right_identity).map_or(Value::NONE, |index| self.identities[index])
    }

    #[inline(always)]
    pub fn branches(&self, symbol: Symbol, tree: Value) -> Option<(Value, Value)> {
        (self.tree_len(symbol, tree) > CHUNK).then(|| (self.word(tree, 2), self.word(tree, 3)))
    }

    /// The elements of a tree that is no branch.
    #[inline(always)]
    pub fn chunk<'a>(&'a self, symbol: Symbol, tree: &'a Value) -> &'a [Value] {
        if tree.has(symbol) { self.items(*tree) } else { std::slice::from_ref(tree) }
    }

    #[inline(always)]
    fn height(&self, symbol: Symbol, tree: Value) -> usize {
        if self.tree_len(symbol, tree) > CHUNK || symbol == Symbol::STRING {
            self.word(tree, 1).as_index()
        } else {
            0
        }
    }

    #[inline]
    pub fn first(&self, symbol: Symbol, tree: Value) -> Value {
        match self.tree_len(symbol, tree) {
            1 => tree,
            len => self.word(tree, if len > CHUNK { 4 } else { 1 }),
        }
    }

    /// The subtree that is no branch and holds `index`, and the index of its first element.
    #[inline(always)]
    pub fn leaf(&self, symbol: Symbol, mut tree: Value, index: usize) -> (Value, usize) {
        let mut start = 0;
        while let Some((left, right)) = self.branches(symbol, tree) {
            let middle = start + self.tree_len(symbol, left);
            (tree, start) = if index < middle { (left, start) } else { (right, middle) };
        }
        (tree, start)
    }

    #[inline(always)]
    pub fn element(&self, symbol: Symbol, tree: Value, index: usize) -> Value {
        let (leaf, start) = self.leaf(symbol, tree, index);
        if leaf.has(symbol) { self.word(leaf, 1 + index - start) } else { leaf }
    }

    pub fn append_elements(&self, symbol: Symbol, tree: Value, out: &mut Vec<Value>) {
        match self.branches(symbol, tree) {
            Some((left, right)) => {
                self.append_elements(symbol, left, out);
                self.append_elements(symbol, right, out);
            }
            None => out.extend_from_slice(self.chunk(symbol, &tree)),
        }
    }

    /// The tree of exactly these elements, or no term if there are none.
    pub fn tree(&mut self, symbol: Symbol, elements: &[Value]) -> Value {
        match elements {
            [] => Value::NONE,
            [only] => *only,
            _ if elements.len() <= CHUNK => {
                let start = self.begin_array();
                self.words.extend_from_slice(elements);
                self.end_array(symbol, start)
            }
            _ => {
                let (left, right) = elements.split_at(elements.len() / 2);
                let (left, right) = (self.tree(symbol, left), self.tree(symbol, right));
                self.pair(symbol, left, right)
            }
        }
    }

    /// Starts a tree that is no branch. Its elements are then written straight to the end of the store.
    #[inline(always)]
    pub(super) fn begin_array(&mut self) -> usize {
        self.words.push(Value::NONE);
        self.words.len() - 1
    }

    /// Writes some of the elements of a tree that is no branch.
    #[inline(always)]
    pub(super) fn copy_elements(
        &mut self,
        symbol: Symbol,
        tree: Value,
        indices: impl Iterator<Item = usize>,
    ) {
        for index in indices {
            let element = if tree.has(symbol) { self.word(tree, 1 + index) } else { tree };
            self.words.push(element);
        }
    }

    /// The same for elements in a row.
    #[inline(always)]
    pub(super) fn copy_range(&mut self, symbol: Symbol, tree: Value, indices: std::ops::Range<usize>) {
        if tree.has(symbol) && indices.len() > 4 {
            self.words
                .extend_from_within(tree.address() + 1 + indices.start..tree.address() + 1 + indices.end);
        } else {
            self.copy_elements(symbol, tree, indices);
        }
    }

    /// The index of the first element from `start` up to `end` that is wanted.
    pub fn position(
        &self,
        symbol: Symbol,
        tree: Value,
        start: usize,
        end: usize,
        is_wanted: &impl Fn(Value) -> bool,
    ) -> Option<usize> {
        let Some((left, right)) = self.branches(symbol, tree) else {
            return self
                .chunk(symbol, &tree)
                .get(start..end)?
                .iter()
                .position(|&it| is_wanted(it))
                .map(|at| start + at);
        };
        let middle = self.tree_len(symbol, left);
        if start < middle
            && let Some(found) = self.position(symbol, left, start, end.min(middle), is_wanted)
        {
            return Some(found);
        }
        Some(
            middle
                + self.position(
                    symbol,
                    right,
                    start.saturating_sub(middle),
                    end.checked_sub(middle)?,
                    is_wanted,
                )?,
        )
    }

    /// The tree of the elements that have been written, of which there is at least one.
    #[inline(always)]
    pub(super) fn end_array(&mut self, symbol: Symbol, start: usize) -> Value {
        let (first, rest) = (self.words[start + 1], &self.words[start + 2..]);
        if rest.is_empty() {
            self.words.truncate(start);
            return first;
        }
        let elements = &self.words[start + 1..];
        let has_all = |&sort: &SortId| {
            let below = self.shapes.below(sort);
            elements.iter().all(|it| below[it.sort().index()])
        };
        let sort = self
            .shapes
            .of(symbol)
            .plain_sort
            .filter(has_all)
            .unwrap_or_else(|| self.sort_of_array(symbol, first, rest));
        self.words[start] = Value::index(elements.len());
        Value::new(symbol, sort).at(start)
    }

    #[inline(never)]
    fn sort_of_array(&self, symbol: Symbol, first: Value, rest: &[Value]) -> SortId {
        let (mut whole, mut settled) = (first.sort(), None);
        for element in rest {
            if settled != Some(element.sort()) {
                let sort = self.shapes.sort_of_two(symbol, whole, element.sort());
                (settled, whole) = ((sort == whole).then_some(element.sort()), sort);
            }
        }
        whole
    }

    /// Two trees side by side, without regard to balance.
    fn pair(&mut self, symbol: Symbol, left: Value, right: Value) -> Value {
        if symbol == Symbol::STRING {
            return self.text_pair(left, right);
        }
        let len = self.tree_len(symbol, left) + self.tree_len(symbol, right);
        if len <= CHUNK {
            let array = self.begin_array();
            for tree in [left, right] {
                self.copy_range(symbol, tree, 0..self.tree_len(symbol, tree));
            }
            return self.end_array(symbol, array);
        }
        let settled = |tree: Value| if tree.has(symbol) { tree.with_lazy(false) } else { tree };
        let (left, right) = (settled(left), settled(right));
        let height = 1 + self.height(symbol, left).max(self.height(symbol, right));
        let head = Value::new(symbol, self.shapes.sort_of_two(symbol, left.sort(), right.sort()));
        self.alloc(head, &[Value::index(len), Value::index(height), left, right, self.first(symbol, left)])
    }

    /// The tree at the top of `path`, with `new` for the subtree `old` at its end. With `is_set`, no element is in it twice.
    ///
    /// While heights stay as they are, no other subtree is looked at.
    #[inline(always)]
    pub(super) fn rebuild(
        &mut self,
        symbol: Symbol,
        path: &Path,
        old: Value,
        mut new: Value,
        is_set: bool,
    ) -> Value {
        let mut above = path.iter().rev().peekable();
        if !new.is_none() && self.tree_len(symbol, new) <= CHUNK {
            let (more, plain) = (
                self.tree_len(symbol, new).wrapping_sub(self.tree_len(symbol, old)),
                self.shapes.of(symbol).plain_sort,
            );
            let mut first = self.first(symbol, new);
            while let Some(&(branch, is_left)) =
                above.next_if(|it| self.node_len(it.0).wrapping_add(more) > CHUNK)
            {
                let [len, height, left, right, old_first] = *self.words(branch, BRANCH_WORDS) else {
                    unreachable!("a branch has five words")
                };
                let (left, right) = if is_left { (new, right) } else { (left, new) };
                first = if is_left { first } else { old_first };
                let is_plain = plain == Some(left.sort()) && left.sort() == right.sort();
                let sort = if is_plain {
                    left.sort()
                } else {
                    self.shapes.sort_of_two(symbol, left.sort(), right.sort())
                };
                let len = Value::index(len.as_index().wrapping_add(more)).with_lazy(is_set);
                new = self.alloc(Value::new(symbol, sort), &[len, height, left, right, first]);
            }
        }
        for &(branch, is_left) in above {
            let (left, right) =
                if is_left { (new, self.word(branch, 3)) } else { (self.word(branch, 2), new) };
            new = self.balance(symbol, left, right);
        }
        if is_set && new.has(symbol) {
            self.mark_set(new);
        }
        new
    }

    /// Two trees of nearly the same height side by side, rotated if need be.
    pub(super) fn balance(&mut self, symbol: Symbol, left: Value, right: Value) -> Value {
        if left.is_none() || right.is_none() {
            return if left.is_none() { right } else { left };
        }
        let (left_height, right_height) = (self.height(symbol, left), self.height(symbol, right));
        if left_height.abs_diff(right_height) <= 1 {
            return self.pair(symbol, left, right);
        }
        // The left-heavy case, or its mirror image.
        let mirror = right_height > left_height;
        let turn = |(a, b): (Value, Value)| if mirror { (b, a) } else { (a, b) };
        let pair = |store: &mut Self, a: Value, b: Value| {
            let (a, b) = turn((a, b));
            store.pair(symbol, a, b)
        };
        let (tall, short) = turn((left, right));
        let (outer, inner) = turn((self.word(tall, 2), self.word(tall, 3)));
        if self.height(symbol, inner) > self.height(symbol, outer) {
            let (near, far) = turn((self.word(inner, 2), self.word(inner, 3)));
            let (first, second) = (pair(self, outer, near), pair(self, far, short));
            pair(self, first, second)
        } else {
            let second = pair(self, inner, short);
            pair(self, outer, second)
        }
    }

    /// The concatenation of two trees, either of which may be no term.
    pub fn join(&mut self, symbol: Symbol, left: Value, right: Value) -> Value {
        if !left.is_none() && !right.is_none() {
            let (left_height, right_height) = (self.height(symbol, left), self.height(symbol, right));
            // A lone leaf goes all the way down, to fill the leaf at the edge.
            if left_height > right_height + usize::from(right_height > 0) {
                let joined = self.join(symbol, self.word(left, 3), right);
                return self.balance(symbol, self.word(left, 2), joined);
            }
            if right_height > left_height + usize::from(left_height > 0) {
                let joined = self.join(symbol, left, self.word(right, 2));
                return self.balance(symbol, joined, self.word(right, 3));
            }
        }
        self.balance(symbol, left, right)
    }

    /// The elements from `start` up to `end`, or no term if there are none.
    pub fn slice(&mut self, symbol: Symbol, tree: Value, start: usize, end: usize) -> Value {
        if start >= end {
            return Value::NONE;
        }
        if end - start == self.tree_len(symbol, tree) {
            return tree;
        }
        let Some((left, right)) = self.branches(symbol, tree) else {
            let array = self.begin_array();
            self.copy_range(symbol, tree, start..end);
            return self.end_array(symbol, array);
        };
        if start == 1 && end == self.node_len(tree) {
            return self.remove(symbol, tree, 0, 1);
        }
        let middle = self.tree_len(symbol, left);
        let left = self.slice(symbol, left, start, end.min(middle));
        let right = self.slice(symbol, right, start.saturating_sub(middle), end.saturating_sub(middle));
        self.join_parts(symbol, left, right)
    }

    /// As [`join`](Self::join), for the two parts of a tree that has been cut.
    pub(super) fn join_parts(&mut self, symbol: Symbol, left: Value, right: Value) -> Value {
        let near = left.is_none()
            || right.is_none()
            || self.height(symbol, left).abs_diff(self.height(symbol, right)) <= 2;
        if near { self.balance(symbol, left, right) } else { self.join(symbol, left, right) }
    }

    /// The tree without `count` elements from `start` on, or no term if none is left.
    pub fn remove(&mut self, symbol: Symbol, tree: Value, start: usize, count: usize) -> Value {
        let (mut path, mut leaf, mut index) = (Path::new(), tree, start);
        while let Some((left, right)) = self.branches(symbol, leaf) {
            let beyond = if index == 0 { None } else { index.checked_sub(self.tree_len(symbol, left)) };
            path.push((leaf, beyond.is_none()));
            (leaf, index) = beyond.map_or((left, index), |index| (right, index));
        }
        let (mut rest, here) = (Value::NONE, count.min(self.tree_len(symbol, leaf) - index));
        if here < self.tree_len(symbol, leaf) {
            let array = self.begin_array();
            self.copy_range(symbol, leaf, 0..index);
            self.copy_range(symbol, leaf, index + here..self.node_len(leaf));
            rest = self.end_part(symbol, array, leaf);
        }
        let whole = self.rebuild(symbol, &path, leaf, rest, self.is_set(symbol, tree));
        if here < count { self.remove(symbol, whole, start, count - here) } else { whole }
    }
}
