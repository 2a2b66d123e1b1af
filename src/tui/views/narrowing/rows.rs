//! The rows of the narrowing view.

use super::TERM_WIDTH;
use crate::analysis::narrowing::{self, Fate, Move};
use crate::report::narrowing::{noun, tree::Words};
use crate::report::{Role, Text};
use crate::tui::widgets::{Row, Tree, counted, faint, heading};

/// More solutions than this would push the tree far out of sight, so they start folded.
const MOST_OPEN_SOLUTIONS: usize = 12;
/// A layer with more rows than this starts with only the way to its solutions open.
const MOST_OPEN_STATES: usize = 40;

/// What a row is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Result,
    /// A node, in the list of solutions.
    Solution(usize),
    /// A node, in the tree.
    State(usize),
}

/// The layer that starts at `root`. The lowest one has the solutions above it.
pub fn fill(rows: &mut Tree<Line>, tree: &narrowing::Tree, root: usize, hides_pruned: bool) {
    let words = Words::new(tree, TERM_WIDTH);
    if root == 0 {
        let (count, verdict) = (tree.solved().len(), verdict(tree));
        rows.push(
            0,
            Row::new(heading(counted(count, noun(tree))), verdict),
            Line::Result,
            count <= MOST_OPEN_SOLUTIONS,
        );
        for (&id, number) in tree.solved().iter().zip(1..) {
            let text = words.mark(id).with(Role::Faint, format!(" {number}  ")).then(words.answer(id));
            rows.push(1, Row::new(text, Text::default()), Line::Solution(id), true);
        }
    }
    let mut solutions_below = vec![0; tree.nodes.len()];
    tree.solved().iter().flat_map(|&id| tree.path(id)).for_each(|id| solutions_below[id] += 1);

    let is_exit = |id: usize| id != root && tree.nodes[id].by == Move::Shift;
    let (mut shown, mut pending) = (Vec::new(), Vec::from_iter(tree.nodes.get(root).map(|_| (root, 0))));
    while let Some((id, depth)) = pending.pop() {
        shown.push((id, depth));
        let children = tree.nodes[id].children.iter().rev().filter(|_| !is_exit(id));
        let children = children.filter(|&&child| !(hides_pruned && tree.nodes[child].fate.is_pruned()));
        pending.extend(children.map(|&child| (child, depth + 1)));
    }
    for &(id, depth) in &shown {
        let note = match solutions_below[id] {
            _ if !is_exit(id) || tree.nodes[id].children.is_empty() => brief(tree, &words, id),
            0 => faint(format!("no {} ›", noun(tree))),
            count => Text::new(Role::Success, format!("{} ›", counted(count, noun(tree)))),
        };
        let is_open = id == root || shown.len() <= MOST_OPEN_STATES || solutions_below[id] > 0;
        rows.push(depth, Row::new(words.line(id), note), Line::State(id), is_open);
    }
}

fn verdict(tree: &narrowing::Tree) -> Text {
    match (tree.exhausted, tree.gaps.first()) {
        (Some(limit), _) => Text::new(Role::Warning, limit.to_string()),
        (None, Some(gap)) => Text::new(Role::Warning, format!("not exhaustive: {}", gap.name())),
        (None, None) => Text::new(Role::Success, "exhaustive"),
    }
}

/// Why a branch ends. The detail pane has the terms.
fn brief(tree: &narrowing::Tree, words: &Words, id: usize) -> Text {
    match tree.nodes[id].fate {
        Fate::Reducible { cause, .. } => Text::new(Role::Failure, "reducible by ").then(words.cause(cause)),
        Fate::Refuted(_) => Text::new(Role::Failure, "cannot hold"),
        _ => words.fate(id),
    }
}
