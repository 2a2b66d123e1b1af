//! A derivation as inference rules, with premises above the line.

use std::collections::VecDeque;

use crate::debug::{Derivation, Inference};
use crate::report::{Pen, Role, Text, faint};
use crate::term::counted;

/// How many nodes are tried with their premises drawn.
const OPENED: usize = 24;
const GAP: usize = 3;
/// The room that is left for the name of a rule.
const LABEL: usize = 14;

struct Figure {
    conclusion: Text,
    rule: Text,
    premises: Vec<Figure>,
    /// Whether there are more premises than these.
    cut: bool,
    /// Whether the premises are drawn.
    open: bool,
}

/// Lines that all have one width.
struct Block {
    lines: Vec<Text>,
    width: usize,
}

impl Block {
    fn of(lines: Vec<Text>) -> Self {
        let width = lines.iter().map(Text::width).max().unwrap_or(0);
        Self { lines: lines.into_iter().map(|line| line.padded(width)).collect(), width }
    }

    /// Side by side, standing on one line.
    fn row(blocks: &[Self]) -> Self {
        let height = blocks.iter().map(|block| block.lines.len()).max().unwrap_or(0);
        let line = |level: usize| {
            let part = |block: &Self| match (level + block.lines.len()).checked_sub(height) {
                Some(own) => block.lines[own].clone(),
                None => Text::default().padded(block.width),
            };
            Text::join(blocks.iter().map(part), &" ".repeat(GAP))
        };
        Self::of((0..height).map(line).collect())
    }
}

impl Figure {
    fn of(derivation: &Derivation, pen: &Pen) -> Self {
        Self {
            conclusion: pen.claim(&derivation.conclusion).linked_to_row(derivation.node),
            rule: pen.justification(derivation.by),
            premises: derivation.premises.iter().map(|premise| Self::of(premise, pen)).collect(),
            cut: derivation.cut,
            open: false,
        }
    }

    fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |figure, &index| &mut figure.premises[index])
    }

    /// Opens premises, the nearest to the conclusion first, for as long as the whole fits.
    fn fitted(&mut self, pen: &Pen) -> Block {
        self.open = true;
        let stack = self.draw(pen, false).width > pen.width;
        let mut block = self.draw(pen, stack);
        let mut pending: VecDeque<Vec<usize>> = (0..self.premises.len()).map(|index| vec![index]).collect();
        for _ in 0..OPENED {
            while pending.pop_front_if(|path| self.at(path).premises.is_empty()).is_some() {}
            let Some(path) = pending.pop_front() else { break };
            self.at(&path).open = true;
            match Some(self.draw(pen, stack)).filter(|wider| wider.width <= pen.width) {
                Some(wider) => {
                    block = wider;
                    pending.extend(
                        (0..self.at(&path).premises.len()).map(|index| [&path[..], &[index]].concat()),
                    );
                }
                None => self.at(&path).open = false,
            }
        }
        block
    }

    /// Where `stack` is set, premises that are too wide for a row stand one above another.
    fn draw(&self, pen: &Pen, stack: bool) -> Block {
        let label = Text::plain(" ").then(self.rule.clone());
        let inner = pen.sized(pen.width.saturating_sub(label.width()).max(pen.width / 2));
        let shown = self.premises.iter().filter(|_| self.open);
        let mut blocks: Vec<Block> = shown.map(|premise| premise.draw(pen, false)).collect();
        if self.cut || blocks.len() < self.premises.len() {
            blocks.push(Block::of(vec![pen.spell(faint("…"))]));
        }
        let mut above = Block::row(&blocks);
        if stack && above.width > pen.width {
            above = Block::of(
                blocks.into_iter().map(|block| block.lines).collect::<Vec<_>>().join(&Text::default()),
            );
        }
        // The line spans the conclusions of the premises, and not what stands above them.
        let base = above.lines.last().map(Text::to_string).unwrap_or_default();
        let start = base.len() - base.trim_start().len();
        let span = Text::plain(base.trim()).width();
        let conclusion = inner.clip(self.conclusion.clone());
        let length = span.max(conclusion.width()).min(if stack { inner.width } else { usize::MAX });
        let (shift, start) = match (length.saturating_sub(span) / 2).checked_sub(start) {
            Some(shift) => (shift, 0),
            None => (0, start - length.saturating_sub(span) / 2),
        };
        let line = pen.spell(Text::new(Role::Border, "─".repeat(length)).then(label)).indented(start);
        let conclusion = conclusion.clone().indented(start + length.saturating_sub(conclusion.width()) / 2);
        Block::of(
            above.lines.into_iter().map(|line| line.indented(shift)).chain([line, conclusion]).collect(),
        )
    }
}

pub fn lines(inference: &Inference, pen: &Pen) -> Vec<Text> {
    let block =
        Figure::of(&inference.derivation, &pen.sized(pen.width.saturating_sub(LABEL).max(24))).fitted(pen);
    let mut lines: Vec<Text> = block.lines.into_iter().map(|line| pen.clip(line.trimmed())).collect();
    if inference.failed > 0 {
        let note =
            format!("Beside the proof, and not shown: {}.", counted(inference.failed, "failed attempt"));
        lines.extend(pen.wrap([Text::default(), faint(note)]));
    }
    lines
}
