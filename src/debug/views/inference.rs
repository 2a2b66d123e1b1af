//! The selected row as a derivation, with premises above the line. Failed attempts are no part of it.

use std::collections::VecDeque;

use crate::debug::history::Halt;
use crate::debug::pen::faint;
use crate::debug::run::Run;
use crate::debug::{Command, Motion, Pen, Role, RowId, Text};
use crate::engine::Event;
use crate::term::counted;
use crate::theory::Goal;

/// How many levels and premises of one rule are derived at most, and how many nodes in all.
const LEVELS: usize = 7;
const PREMISES: usize = 6;
const NODES: usize = 120;
/// How many nodes are tried with their premises drawn.
const OPENED: usize = 24;
const GAP: usize = 3;
/// The room that is left for the name of a rule.
const LABEL: usize = 14;

struct Derivation {
    conclusion: Text,
    rule: Text,
    premises: Vec<Derivation>,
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

impl Derivation {
    fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |derivation, &index| &mut derivation.premises[index])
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

/// What has been met on the way.
#[derive(Default)]
struct Met {
    nodes: usize,
    failed: usize,
}

impl Run {
    /// The children that are part of a node's proof, and whether there are more. A step by a rule has the conditions
    /// of the rule for premises. With `failed`, failed children count too.
    fn premises(&mut self, id: u64, failed: bool, met: &mut Met) -> Halt<(Vec<u64>, bool)> {
        let is_step = id > 0 && matches!(self.node(id)?.last, Some((Event::Reach, _)));
        let children = self.children(id, 4 * PREMISES)?;
        let (mut premises, mut cut) = (Vec::new(), children.len() == 4 * PREMISES);
        for child in children {
            let node = self.node(child)?;
            let is_rule = node.event.statement().is_some_and(|id| self.theory().statement(id).is_rule());
            if node.has_failed() && !failed {
                met.failed += usize::from(matches!(node.event, Event::Try { .. }));
            } else if is_step && is_rule {
                let (conditions, more) = self.premises(child, false, met)?;
                premises.extend(conditions);
                cut |= more;
            } else if !(matches!(node.event, Event::Stuck(_)) || is_step && self.is_library(child)?) {
                premises.push(child);
            }
        }
        Ok((premises, cut))
    }

    /// Whether a closed node only restates its one premise.
    fn restates(&mut self, id: u64, premise: u64) -> Halt<bool> {
        let is_chain = match id {
            0 => self.result().is_some(),
            _ => matches!(self.node(id)?.last, Some((Event::Return | Event::Holds { .. }, _))),
        };
        Ok(is_chain && self.history.sketch(premise)?.1.context.0.is_empty())
    }

    fn derive(&mut self, id: u64, pen: &Pen, levels: usize, met: &mut Met) -> Halt<Derivation> {
        let is_top = met.nodes == 0;
        met.nodes += 1;
        let is_hidden = !is_top && !self.library && self.is_library(id)?;
        let failed = is_top && id > 0 && self.node(id)?.has_failed();
        let (children, mut cut) =
            if is_hidden { (Vec::new(), false) } else { self.premises(id, failed, met)? };
        if let ([only], false) = (&children[..], cut)
            && self.restates(id, *only)?
        {
            return self.derive(*only, pen, levels, met);
        }
        let mut premises = Vec::new();
        for child in children {
            if levels == 0 || premises.len() == PREMISES || met.nodes >= NODES {
                cut = true;
                break;
            }
            premises.push(self.derive(child, pen, levels - 1, met)?);
        }
        let (conclusion, rule) = self.judgement(id, pen, premises.is_empty() && !cut && !is_hidden)?;
        let conclusion = conclusion.linked(&Command::Cursor(Motion::To(RowId::node(id))));
        Ok(Derivation { conclusion, rule, premises, cut, open: false })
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
            (Event::Expand, Some(Event::Reach)) => (
                self.words(&node, pen),
                self.rule_of_step(id)?.map_or(faint("Rewrite"), |(rule, _)| pen.name(rule)),
            ),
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
        let (cursor, mut met) = (self.cursor()?.event, Met::default());
        let mut derivation =
            self.derive(cursor, &pen.sized(pen.width.saturating_sub(LABEL).max(24)), LEVELS, &mut met)?;
        let block = derivation.fitted(pen);
        let mut lines: Vec<Text> = block.lines.into_iter().map(|line| pen.clip(line.trimmed())).collect();
        if met.failed > 0 {
            let note =
                faint(format!("Beside the proof, and not shown: {}.", counted(met.failed, "failed attempt")));
            lines.extend(pen.wrap([Text::default(), note]));
        }
        Ok(lines)
    }
}
