//! Finds the arguments of a term at or below which a rule may apply.
//!
//! What is found out about a node is marked in the store. So after a step, only the nodes that it built are looked into.

use crate::engine::code::{Program, Rules};
use crate::engine::store::{Form, Store, TooDeep, Value, in_stages};

/// An argument and its index.
pub(super) type Open = Option<(usize, Value)>;

pub(super) struct Redexes<'a> {
    pub store: &'a mut Store,
    pub program: &'a Program,
    pub rules: &'a Rules,
}

impl Redexes<'_> {
    /// The first such argument from `from` on. A positive number has its predecessor.
    pub fn next(&mut self, parent: Value, from: usize) -> Open {
        if self.rules.below.get(parent.symbol().index()) != Some(&true) {
            return None;
        } else if parent.symbol().op().is_none() {
            let successor = self.program.successor.filter(|_| from == 0)?;
            return Some((0, self.store.unfold(successor, parent)?.with_lazy(false)));
        }
        in_stages(parent, |node, levels, is_stage| match is_stage {
            true => self.holds(node, levels).map(|_| None),
            false => self.among(node, from, levels),
        })
    }

    fn among(&mut self, parent: Value, from: usize, levels: u32) -> Result<Open, TooDeep> {
        let (symbol, shapes) = (parent.symbol(), self.program.shapes.as_ref());
        let (shape, operator) = (shapes.of(symbol), symbol.op().map(|op| shapes.signature.op(op)));
        let is_frozen =
            |index: usize| !self.rules.ignores_frozen && operator.is_some_and(|it| it.is_frozen(index));
        if shape.form == Form::Sequence {
            return if is_frozen(0) { Ok(None) } else { self.in_tree(parent, parent, from, levels) };
        }
        for index in from..shape.arity {
            let child = self.store.word(parent, index);
            if self.may_be_open(child) && !is_frozen(index) && self.is_open(child, levels)? {
                return Ok(Some((index, child)));
            }
        }
        Ok(None)
    }

    fn in_tree(&mut self, whole: Value, tree: Value, from: usize, levels: u32) -> Result<Open, TooDeep> {
        let symbol = whole.symbol();
        let is_marked = self.rules.are_marked && tree.has(symbol);
        if is_marked && self.store.marks.barren.contains(tree) {
            return Ok(None);
        } else if let Some((left, right)) = self.store.branches(symbol, tree) {
            let middle = self.store.tree_len(symbol, left);
            if from < middle
                && let Some(found) = self.in_tree(whole, left, from, levels)?
            {
                return Ok(Some(found));
            } else if let Some((index, child)) =
                self.in_tree(whole, right, from.saturating_sub(middle), levels)?
            {
                return Ok(Some((middle + index, child)));
            }
        } else {
            self.store.effort.add(self.store.tree_len(symbol, tree));
            for index in from..self.store.tree_len(symbol, tree) {
                let child = self.store.chunk(symbol, &tree)[index];
                if self.may_be_open(child) && self.is_open(child, levels)? {
                    return Ok(Some((index, child)));
                }
            }
        }
        if is_marked && from == 0 {
            self.store.marks.barren.insert(tree);
        }
        Ok(None)
    }

    /// By its symbol alone.
    #[inline(always)]
    fn may_be_open(&self, value: Value) -> bool {
        self.rules.below[value.symbol().index()] || !self.rules.at[value.symbol().index()].is_empty()
    }

    #[inline]
    fn is_open(&mut self, value: Value, levels: u32) -> Result<bool, TooDeep> {
        let symbol = value.symbol();
        if !self.rules.are_marked
            || self.rules.sieves[symbol.index()].iter().any(|it| it.sift::<true>(self.store, &[value]) != 0)
        {
            return Ok(true);
        }
        Ok(self.rules.below[symbol.index()] && (symbol.op().is_none() || self.holds(value, levels)?))
    }

    /// Whether a rule may apply below the top of a node.
    fn holds(&mut self, node: Value, levels: u32) -> Result<bool, TooDeep> {
        let marks = &self.store.marks;
        if marks.barren.contains(node) || marks.fertile.contains(node) {
            return Ok(marks.fertile.contains(node));
        }
        let holds = self.among(node, 0, levels.checked_sub(1).ok_or(TooDeep(node))?)?.is_some();
        self.store.effort.add(1);
        (if holds { &mut self.store.marks.fertile } else { &mut self.store.marks.barren }).insert(node);
        Ok(holds)
    }
}
