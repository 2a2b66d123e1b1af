//! Rows that fold. Each carries a value of the view's own.

use ratatui::layout::Rect;

use super::{Canvas, Input, List, Row};
use crate::debug::Fold;

struct Node<T> {
    depth: usize,
    row: Row,
    value: T,
    open: bool,
}

pub struct Tree<T> {
    /// Each node is followed by those below it.
    nodes: Vec<Node<T>>,
    list: List,
}

impl<T> Default for Tree<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), list: List::default() }
    }
}

impl<T> Tree<T> {
    /// Removes the rows. The cursor keeps its place for those that follow.
    pub fn clear(&mut self) {
        self.nodes.clear();
    }

    /// Adds a row below the latest one of a lesser depth.
    pub fn push(&mut self, depth: usize, row: Row, value: T, open: bool) {
        self.nodes.push(Node { depth, row, value, open });
    }

    /// Moves the cursor to the first visible row that is `wanted`, if there is one.
    pub fn select(&mut self, wanted: impl Fn(&T) -> bool) -> bool {
        let row = self.visible().into_iter().position(|index| wanted(&self.nodes[index].value));
        row.map(|row| self.list.select(row)).is_some()
    }

    pub fn selected(&self) -> Option<&T> {
        Some(&self.nodes[*self.visible().get(self.list.cursor())?].value)
    }

    /// Whether the selected row has nothing below it.
    pub fn is_at_leaf(&self) -> bool {
        self.visible().get(self.list.cursor()).is_none_or(|&index| self.fold(index) == Fold::Leaf)
    }

    /// Moves the cursor to the first row that is `wanted`, if there is one, and opens the rows above it.
    pub fn reveal(&mut self, wanted: impl Fn(&T) -> bool) {
        let Some(index) = self.nodes.iter().position(|node| wanted(&node.value)) else { return };
        let mut depth = self.nodes[index].depth;
        for node in self.nodes[..index].iter_mut().rev() {
            if node.depth < depth {
                (node.open, depth) = (true, node.depth);
            }
        }
        self.list.select(self.visible().partition_point(|&other| other < index));
    }

    fn fold(&self, index: usize) -> Fold {
        match &self.nodes[index..] {
            [node, next, ..] if next.depth > node.depth && node.open => Fold::Expanded,
            [node, next, ..] if next.depth > node.depth => Fold::Collapsed,
            _ => Fold::Leaf,
        }
    }

    fn visible(&self) -> Vec<usize> {
        let mut deepest = usize::MAX;
        let shown = |&index: &usize| {
            let Node { depth, open, .. } = self.nodes[index];
            let shown = depth <= deepest;
            if shown {
                deepest = if open { usize::MAX } else { depth };
            }
            shown
        };
        (0..self.nodes.len()).filter(shown).collect()
    }

    /// Returns the input if it is not about moving or folding.
    pub fn input(&mut self, input: Input) -> Option<Input> {
        let visible = self.visible();
        let input = self.list.input(input, visible.len())?;
        let cursor = self.list.cursor();
        let Some(&index) = visible.get(cursor) else { return Some(input) };
        match (input, self.fold(index)) {
            (Input::Fold, _) | (Input::Left, Fold::Expanded) | (Input::Right, Fold::Collapsed) => {
                self.nodes[index].open ^= true
            }
            (Input::Right, Fold::Expanded) => self.list.select(cursor + 1),
            (Input::Left, _) => {
                let parent =
                    visible[..cursor].iter().rposition(|&i| self.nodes[i].depth < self.nodes[index].depth);
                self.list.select(parent?);
            }
            _ => return Some(input),
        }
        None
    }

    /// Draws into a pane's inside.
    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, focused: bool) {
        let visible = self.visible();
        let mut list = std::mem::take(&mut self.list);
        list.draw(canvas, area, focused, visible.len(), |row| {
            let Node { depth, row: Row { text, note }, .. } = &self.nodes[visible[row]];
            Row::new(Row::branch(*depth, self.fold(visible[row])).then(text.clone()), note.clone())
        });
        self.list = list;
    }
}
