//! The selected row as a layered trace (Cholewa, Escobar and Meseguer, §3.3): layer 0 has its steps, and each
//! further layer has the traces of the conditions that the steps of the one before it needed.

use crate::debug::history::Halt;
use crate::debug::pen::faint;
use crate::debug::run::Run;
use crate::debug::{Command, Motion, Pen, Role, RowId, Text};
use crate::engine::Event;
use crate::term::{Context, Term};

const LAYERS: usize = 6;
/// Of one layer.
const TRACES: usize = 8;
/// Of one trace, with the nodes that are looked at to find them.
const STEPS: usize = 16;
const NODES: usize = 200;

struct Step {
    node: u64,
    sign: &'static str,
    rule: Text,
    /// The whole term after it.
    to: Term,
    /// Which side of its fragment it is on.
    side: usize,
}

impl Run {
    /// The first steps at or below a node, outside conditions, and whether there are more.
    fn steps(&mut self, top: u64, pen: &Pen) -> Halt<(Vec<Step>, bool)> {
        let is_step =
            top > 0 && !matches!(self.history.entry(top)?.event, Event::Call(_) | Event::Fragment { .. });
        let first = if is_step { vec![top] } else { self.children(top, NODES)? };
        let mut pending: Vec<(u64, Context, Option<usize>)> =
            first.into_iter().rev().map(|id| (id, Context::default(), None)).collect();
        let mut steps = Vec::new();
        for _ in 0..NODES {
            let Some((id, mut context, side)) = pending.pop() else { return Ok((steps, false)) };
            let node = self.node(id)?;
            context.0.extend(node.first.context.0.iter().filter(|_| id != top).cloned());
            let side = side.unwrap_or(node.first.side);
            let (sign, rule) = match (node.event, node.last.as_ref().map(|(event, _)| *event)) {
                (_, Some(Event::Apply(id) | Event::Accept(id)))
                    if pen.theory.statement(id).right().is_some() =>
                {
                    (pen.arrow(id), pen.name(id))
                }
                (Event::Builtin(_), _) => ("→", faint("built-in")),
                (Event::Reuse(_), _) => ("→*", faint("reused")),
                (Event::Call(_) | Event::Expand, _) => {
                    pending.extend(
                        self.children(id, STEPS * 2)?
                            .into_iter()
                            .rev()
                            .map(|it| (it, context.clone(), Some(side))),
                    );
                    continue;
                }
                _ => continue,
            };
            if steps.len() == STEPS {
                break;
            }
            let to = node.latest().to.clone().map(|to| context.plug(pen.signature(), to));
            steps.extend(to.map(|to| Step { node: id, sign, rule, to, side }));
        }
        Ok((steps, true))
    }

    /// The fragments that proved a step: for each, the last time that it held.
    fn conditions(&mut self, step: u64) -> Halt<Vec<u64>> {
        let (mut fragments, mut below) = (Vec::new(), u32::MAX);
        let mut clock = self.end_of(step)? - 1;
        while clock > step && below > 0 {
            let node = self.history.node(clock)?;
            if let Event::Holds { index, .. } = self.history.entry(clock)?.event
                && index < below
            {
                below = index;
                fragments.insert(0, node);
            }
            clock = node - 1;
        }
        Ok(fragments)
    }

    /// Appends the trace of a node, and gives the conditions of its steps.
    fn trace(&mut self, id: u64, pen: &Pen, lead: &str, lines: &mut Vec<Text>) -> Halt<Vec<u64>> {
        let node = if id == 0 { None } else { Some(self.node(id)?) };
        let start =
            node.as_ref().and_then(|node| node.first.from.clone()).unwrap_or(self.goal.term().clone());
        let fragment = node.as_ref().and_then(|node| match node.event {
            Event::Fragment { statement, index, .. } => {
                Some((self.fragment(statement, index)?.clone(), node))
            }
            _ => None,
        });
        let (steps, cut) = self.steps(id, pen)?;
        let head = fragment.as_ref().map_or_else(|| pen.term(&start), |(_, node)| self.words(node, pen));
        lines.push(faint(lead).then(head.linked(&Command::Cursor(Motion::To(RowId::node(id))))));
        let (mut conditions, mut side) = (Vec::new(), 0);
        for step in steps {
            if let (Some((_, node)), true) = (&fragment, step.side != side) {
                side = step.side;
                lines.push(faint("and ").then(pen.between(node.first.to.as_ref(), "", None)).indented(4));
            }
            let room = pen.width.saturating_sub(step.rule.width() + 10);
            let line = Text::plain(step.sign)
                .say(" ")
                .then(pen.sized(room).term(&step.to))
                .say("   ")
                .then(step.rule);
            lines.push(line.indented(4).linked(&Command::Cursor(Motion::To(RowId::node(step.node)))));
            conditions.extend(self.conditions(step.node)?);
        }
        lines.extend(cut.then(|| faint("…").indented(4)));
        if let Some((fragment, node)) = fragment {
            let (last, bound) = (node.latest(), node.first.bindings.len());
            let (mark, detail) = match node.last.as_ref().map(|(event, _)| event) {
                None => (faint("…"), Text::default()),
                Some(Event::Holds { .. }) if fragment.pattern().is_some() && last.bindings.len() > bound => {
                    let new = last.bindings.iter().filter(|(var, _)| node.first.bindings.get(var).is_none());
                    (
                        Text::new(Role::Success, "✓ "),
                        pen.bindings(&new.map(|(v, t)| (v.clone(), t.clone())).collect()),
                    )
                }
                Some(event) => {
                    let holds = matches!(event, Event::Holds { .. });
                    let mark = if holds {
                        Text::new(Role::Success, "✓ ")
                    } else {
                        Text::new(Role::Failure, "✗ ")
                    };
                    let values = |left| pen.sides(&fragment, left, last.to.as_ref());
                    (mark, last.from.as_ref().map(values).unwrap_or_default())
                }
            };
            lines.push(mark.then(detail).indented(4));
        }
        Ok(conditions)
    }

    pub fn layer_lines(&mut self, pen: &Pen) -> Halt<Vec<Text>> {
        let cursor = self.cursor()?.event;
        let is_unproved = cursor > 0 && {
            let node = self.node(cursor)?;
            matches!(node.event, Event::Try { .. }) && !matches!(node.last, Some((Event::Accept(_), _)))
        };
        let (mut goals, mut lines) = (vec![cursor], Vec::new());
        for layer in 0..=LAYERS {
            let heading =
                Text::new(Role::Heading, format!("{}Layer {layer}", if layer > 0 { "↑ " } else { "" }));
            if goals.is_empty() || layer == LAYERS {
                lines.push(heading.with(Role::Faint, if goals.is_empty() { "  ⊤" } else { "  …" }));
                break;
            }
            lines.push(heading);
            let mut next =
                if layer == 0 && is_unproved { self.children(cursor, TRACES)? } else { Vec::new() };
            for (index, &goal) in goals.iter().take(TRACES).enumerate() {
                next.extend(self.trace(goal, pen, if index == 0 { "  " } else { "∧ " }, &mut lines)?);
            }
            lines.extend((goals.len() > TRACES).then(|| faint(format!("∧ {} more", goals.len() - TRACES))));
            goals = next;
        }
        Ok(lines.into_iter().map(|line| pen.clip(line)).collect())
    }
}
