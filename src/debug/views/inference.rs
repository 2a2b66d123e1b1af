//! The selected row as a derivation, with premises above the line. Failed attempts are no part of it.

use crate::debug::history::Halt;
use crate::debug::pen::{count, faint};
use crate::debug::run::Run;
use crate::debug::{Command, Motion, Pen, Role, RowId, Text};
use crate::engine::Event;
use crate::theory::Goal;

/// How many levels and premises of one rule are derived at most, and how many nodes in all.
const LEVELS: usize = 7;
const PREMISES: usize = 6;
const NODES: usize = 120;
const GAP: usize = 3;

struct Derivation {
    conclusion: Text,
    rule: Text,
    premises: Vec<Derivation>,
    /// Whether there are more premises than these.
    cut: bool,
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

impl Derivation {
    /// With `levels` of premises. Where `stack` is set, premises that are too wide for a row stand one above another.
    fn draw(&self, pen: &Pen, levels: usize, stack: bool) -> Block {
        let label = Text::plain(" ").then(self.rule.clone());
        let inner = pen.sized(pen.width.saturating_sub(label.width()).max(pen.width / 2));
        let shown = self.premises.iter().filter(|_| levels > 0);
        let mut blocks: Vec<Block> = shown.map(|premise| premise.draw(pen, levels - 1, stack)).collect();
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

impl Run {
    fn derive(
        &mut self,
        id: u64,
        pen: &Pen,
        levels: usize,
        (nodes, failed): &mut (usize, usize),
    ) -> Halt<Derivation> {
        let mut budget = (*nodes + 1, *failed);
        let (mut premises, mut cut) = (Vec::new(), false);
        let is_hidden = levels < LEVELS && !self.library && self.is_library(id)?;
        let children = self.children(id, 4 * PREMISES)?;
        for &child in children.iter().filter(|_| !is_hidden) {
            let node = self.node(child)?;
            if levels < LEVELS || id == 0 || !self.node(id)?.has_failed() {
                budget.1 += usize::from(matches!(node.last, Some((Event::Abandon(_), _))));
                if node.has_failed() || matches!(node.event, Event::Stuck(_)) {
                    continue;
                }
            }
            cut = levels == 0 || premises.len() == PREMISES || budget.0 >= NODES;
            if cut {
                break;
            }
            premises.push(self.derive(child, pen, levels - 1, &mut budget)?);
        }
        (*nodes, *failed) = budget;
        cut |= children.len() == 4 * PREMISES;
        let (conclusion, rule) = self.judgement(id, pen, premises.is_empty() && !cut && !is_hidden)?;
        let conclusion = conclusion.linked(&Command::Cursor(Motion::To(RowId::node(id))));
        let is_chain = id == 0 || matches!(self.history.entry(id)?.event, Event::Call(_));
        // One step that already reaches the value needs no Transitivity below it.
        if let ([only], false, true) = (&premises[..], cut, is_chain)
            && only.conclusion.to_string().replace(" → ", " →* ") == conclusion.to_string()
        {
            return Ok(premises.remove(0));
        }
        Ok(Derivation { conclusion, rule, premises, cut })
    }

    /// What a node proves, and by which rule.
    fn judgement(&mut self, id: u64, pen: &Pen, is_axiom: bool) -> Halt<(Text, Text)> {
        let chain = faint(if is_axiom { "Reflexivity" } else { "Transitivity" });
        if id == 0 {
            let sign = if matches!(self.goal, Goal::Reduce(_)) { "→*" } else { "⇒*" };
            return Ok(match self.result() {
                Some(result) => (pen.pair(self.goal.term(), sign, result), chain),
                None => (pen.goal(&self.goal), faint(self.status.word())),
            });
        }
        let node = self.node(id)?;
        let (from, to) = (node.first.from.as_ref(), node.latest().to.as_ref());
        let unknown =
            |sign: &str| pen.between(from, sign, None).say(format!(" {sign} ")).with(Role::Faint, "?");
        let failed = || Text::new(Role::Failure, "✗ failed");
        Ok(match (node.event, node.last.as_ref().map(|(event, _)| *event)) {
            (_, Some(Event::Apply(id) | Event::Accept(id))) => (pen.step(id, node.latest()), pen.name(id)),
            (Event::Try { statement, .. }, last) => {
                let verdict = if last.is_some() { failed() } else { faint("open") };
                (unknown(pen.arrow(statement)), pen.name(statement).say(" ").then(verdict))
            }
            (Event::Fragment { .. }, last) => {
                let rule = match last {
                    Some(Event::Holds { .. }) if is_axiom => chain,
                    Some(Event::Holds { index, .. }) => faint(format!("condition {}", index + 1)),
                    Some(_) => failed(),
                    None => faint("open"),
                };
                (self.words(&node, pen), rule)
            }
            (Event::Expand, Some(Event::Reach)) => (pen.between(from, "⇒", to), faint("Rewrite")),
            (Event::Expand, last) => (unknown("⇒"), if last.is_some() { failed() } else { faint("open") }),
            (_, None) => (unknown("→*"), faint("open")),
            (Event::Builtin(_), _) => (pen.between(from, "→", to), faint("built-in")),
            (Event::Reuse(_), _) => (pen.between(from, "→*", to), faint("reused")),
            (Event::Solution, _) => (self.words(&node, pen), faint("solution")),
            (Event::Stuck(_), _) => (pen.between(from, "→*", from), chain),
            _ if !self.library && self.is_library(id)? && from != to => {
                (pen.between(from, "→*", to), faint("library"))
            }
            _ => (pen.between(from, "→*", to), chain),
        })
    }

    pub fn inference_lines(&mut self, pen: &Pen) -> Halt<Vec<Text>> {
        let (cursor, mut counts) = (self.cursor()?.event, (0, 0));
        let derivation = self.derive(cursor, &pen.sized((pen.width / 2).max(40)), LEVELS, &mut counts)?;
        let wide = (2..=LEVELS).rev().map(|levels| derivation.draw(pen, levels, false));
        let block = wide
            .into_iter()
            .find(|block| block.width <= pen.width)
            .unwrap_or_else(|| derivation.draw(pen, 1, true));
        let mut lines: Vec<Text> = block.lines.into_iter().map(|line| pen.clip(line.trimmed())).collect();
        if counts.1 > 0 {
            let note =
                faint(format!("Beside the proof, and not shown: {}.", count(counts.1, "failed attempt")));
            lines.extend(pen.wrap([Text::default(), note]));
        }
        Ok(lines)
    }
}
