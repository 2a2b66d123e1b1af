//! The selected row as a layered trace (Cholewa, Escobar and Meseguer, §3.3): layer 0 has its steps, and each
//! further layer has the traces of the conditions that the steps of the one before it needed.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::Halt;
use crate::debug::run::Node;
use crate::debug::{Claim, Justification, Relation};
use crate::engine::Event;
use crate::term::{Context, Substitution, Term};
use crate::theory::{Fragment, Theory};

const LAYERS: usize = 6;
/// Of one layer.
const TRACES: usize = 8;
/// Of one trace, with the nodes that are looked at to find them.
const STEPS: usize = 16;
const NODES: usize = 200;

#[derive(Clone)]
pub struct Layers {
    pub theory: Arc<Theory>,
    pub layers: Vec<Layer>,
    /// Whether the steps of the last layer needed no condition.
    pub complete: bool,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub traces: Vec<Trace>,
    pub omitted: usize,
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub node: u64,
    /// A term, or a fragment with the terms at which its sides start.
    pub start: Claim,
    pub steps: Vec<Step>,
    /// Whether there are more steps.
    pub cut: bool,
    pub end: Option<FragmentEnd>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub node: u64,
    pub relation: Relation,
    pub by: Justification,
    /// The whole term after it.
    pub to: Term,
    /// Which side of its fragment it is on.
    pub side: usize,
}

#[derive(Clone, Debug)]
pub enum FragmentEnd {
    Open,
    /// It holds, and its pattern has bound these.
    Binds(Substitution),
    /// With the values of its sides.
    Closed {
        holds: bool,
        values: Claim,
    },
}

impl FragmentEnd {
    fn of(fragment: &Fragment, node: &Node) -> Self {
        let (first, last) = (&node.first.bindings, node.latest());
        let holds = matches!(node.closed_by(), Some(Event::Holds { .. }));
        if node.last.is_none() {
            Self::Open
        } else if holds && fragment.pattern().is_some() && last.bindings.len() > first.len() {
            let new = last.bindings.iter().filter(|(var, _)| first.get(var).is_none());
            Self::Binds(new.map(|(var, value)| (var.clone(), value.clone())).collect())
        } else {
            let values =
                |left: Term| Claim::Fragment { fragment: fragment.clone(), left, right: last.to.clone() };
            Self::Closed { holds, values: last.from.clone().map_or(Claim::Unknown, values) }
        }
    }
}

impl Viewer {
    /// The first steps at or below a node, outside conditions, and whether there are more.
    fn steps(&mut self, top: u64) -> Halt<(Vec<Step>, bool)> {
        let is_step =
            top > 0 && !matches!(self.run.history.entry(top)?.event, Event::Call(_) | Event::Fragment { .. });
        let first = if is_step { vec![top] } else { self.run.children(top, NODES)? };
        let mut pending: Vec<(u64, Context, Option<usize>)> =
            first.into_iter().rev().map(|id| (id, Context::default(), None)).collect();
        let mut steps = Vec::new();
        for _ in 0..NODES {
            let Some((id, mut context, side)) = pending.pop() else { return Ok((steps, false)) };
            let node = self.run.node(id)?;
            context.0.extend(node.first.context.0.iter().filter(|_| id != top).cloned());
            let side = side.unwrap_or(node.first.side);
            let (relation, by) = match (node.event, node.closed_by()) {
                (_, Some(Event::Apply(id) | Event::Accept(id)))
                    if self.run.theory().statement(id).right().is_some() =>
                {
                    (Relation::of_step(self.run.theory(), id), Justification::Statement(id))
                }
                (Event::Builtin(_), _) => (Relation::Equation, Justification::Builtin),
                (Event::Reuse(_), _) => (Relation::Equations, Justification::Reused),
                (Event::Call(_) | Event::Expand, _) => {
                    pending.extend(
                        self.run
                            .children(id, STEPS * 2)?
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
            let to = node.latest().to.clone().map(|to| context.plug(&self.run.theory().signature, to));
            steps.extend(to.map(|to| Step { node: id, relation, by, to, side }));
        }
        Ok((steps, true))
    }

    /// The fragments that proved a step: for each, the last time that it held.
    fn conditions(&mut self, step: u64) -> Halt<Vec<u64>> {
        let (mut fragments, mut below) = (Vec::new(), u32::MAX);
        let mut clock = self.run.end_of(step)? - 1;
        while clock > step && below > 0 {
            let node = self.run.history.node(clock)?;
            if let Event::Holds { index, .. } = self.run.history.entry(clock)?.event
                && index < below
            {
                below = index;
                fragments.insert(0, node);
            }
            clock = node - 1;
        }
        Ok(fragments)
    }

    fn trace(&mut self, id: u64) -> Halt<Trace> {
        let node = if id == 0 { None } else { Some(self.run.node(id)?) };
        let (start, end) = match &node {
            Some(node @ Node { event: Event::Fragment { statement, index, .. }, .. })
                if let Some(fragment) = self.run.fragment(*statement, *index) =>
            {
                (self.run.claim(node), Some(FragmentEnd::of(fragment, node)))
            }
            _ => {
                let term =
                    node.as_ref().and_then(|node| node.first.from.as_ref()).unwrap_or(self.run.goal.term());
                (Claim::Term(term.clone()), None)
            }
        };
        let (steps, cut) = self.steps(id)?;
        Ok(Trace { node: id, start, steps, cut, end })
    }

    pub fn layers(&mut self) -> Halt<Layers> {
        let cursor = self.cursor()?.event;
        let is_unproved = cursor > 0 && {
            let node = self.run.node(cursor)?;
            matches!(node.event, Event::Try { .. }) && !matches!(node.last, Some((Event::Accept(_), _)))
        };
        let (mut goals, mut layers) = (vec![cursor], Vec::new());
        while !goals.is_empty() && layers.len() < LAYERS {
            let mut next = if layers.is_empty() && is_unproved {
                self.run.children(cursor, TRACES)?
            } else {
                Vec::new()
            };
            let traces: Vec<Trace> =
                goals.iter().take(TRACES).map(|&goal| self.trace(goal)).collect::<Halt<_>>()?;
            for step in traces.iter().flat_map(|trace| &trace.steps) {
                next.extend(self.conditions(step.node)?);
            }
            layers.push(Layer { omitted: goals.len() - traces.len(), traces });
            goals = next;
        }
        Ok(Layers { theory: Arc::clone(self.run.theory()), layers, complete: goals.is_empty() })
    }
}
