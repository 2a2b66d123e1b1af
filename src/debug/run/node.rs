//! The nodes of the proof tree as they stand at the current event.

use std::sync::Arc;

use super::{Run, Visibility};
use crate::debug::RowId;
use crate::debug::history::{Halt, Look};
use crate::engine::{Detail, Event};
use crate::theory::{Fragment, Goal, StatementId};

/// A statement, a fragment of its condition, and the event that has their bindings.
type Place = (Option<StatementId>, Option<usize>, u64);

/// Any node but the root.
pub struct Node {
    pub id: u64,
    pub event: Event,
    pub depth: usize,
    pub parent: u64,
    pub first: Arc<Detail>,
    /// The event that has closed it. For a leaf that is its own.
    pub last: Option<(Event, Arc<Detail>)>,
}

impl Node {
    pub fn has_failed(&self) -> bool {
        matches!(self.last, Some((Event::Abandon(_) | Event::Fails { .. } | Event::Exhaust, _)))
    }

    pub fn closed_by(&self) -> Option<Event> {
        self.last.as_ref().map(|(event, _)| *event)
    }

    /// The terms of its latest event.
    pub fn latest(&self) -> &Arc<Detail> {
        self.last.as_ref().map_or(&self.first, |(_, detail)| detail)
    }
}

impl Run {
    pub fn is_open(&self, node: u64) -> bool {
        node == 0 || self.spine.binary_search(&node).is_ok()
    }

    /// The event that has closed a node.
    pub fn closer(&mut self, node: u64) -> Halt<Option<u64>> {
        if self.is_open(node) { Ok(None) } else { self.history.closer(node, self.now) }
    }

    /// The latest event of a node.
    pub fn end_of(&mut self, node: u64) -> Halt<u64> {
        Ok(self.closer(node)?.unwrap_or(self.now))
    }

    /// With its terms abridged.
    pub fn node(&mut self, id: u64) -> Halt<Node> {
        let (entry, (_, first)) = (self.history.entry(id)?, self.history.sketch(id)?);
        let last = self.closer(id)?.map(|closer| self.history.sketch(closer)).transpose()?;
        Ok(Node { id, event: entry.event, depth: entry.depth, parent: entry.within, first, last })
    }

    /// With its terms in full.
    pub fn whole_node(&mut self, id: u64) -> Halt<Node> {
        let mut node = self.node(id)?;
        node.first = self.history.detail(id)?;
        if let (Some((_, detail)), Some(closer)) = (&mut node.last, self.closer(id)?) {
            *detail = self.history.detail(closer)?;
        }
        Ok(node)
    }

    pub fn visibility(&mut self, node: u64) -> Halt<Visibility> {
        Ok(if node == 0 { Visibility::Own } else { self.sight.of(self.history.entry(node)?.event) })
    }

    pub fn is_library(&mut self, node: u64) -> Halt<bool> {
        Ok(self.visibility(node)? == Visibility::Library)
    }

    pub fn is_shown(&mut self, node: u64) -> Halt<bool> {
        self.visibility(node).map(|it| self.sight.shows(it))
    }

    /// The first `most` children.
    pub fn children(&mut self, node: u64, most: usize) -> Halt<Vec<u64>> {
        let mut children = Vec::new();
        let mut after = (node == 0 || self.history.entry(node)?.event.opens()).then_some(node);
        while let Some(clock) = after.filter(|&clock| clock < self.now && children.len() < most) {
            if self.history.entry(clock + 1)?.event.closes() {
                break;
            }
            children.push(clock + 1);
            after = self.closer(clock + 1)?;
        }
        Ok(children)
    }

    pub fn last_child(&mut self, node: u64) -> Halt<Option<u64>> {
        let last = match self.closer(node)? {
            Some(closer) => closer - 1,
            None => *self.spine.get(self.spine.partition_point(|&open| open <= node)).unwrap_or(&self.now),
        };
        if last > node { self.history.node(last).map(Some) } else { Ok(None) }
    }

    /// The only child of a closed node, if it says no more than the node. It has no row, and its children stand
    /// directly below the node's.
    pub fn absorbed(&mut self, node: u64) -> Halt<Option<u64>> {
        let child = node + 1;
        if node == 0 {
            let is_reduced =
                matches!(self.goal, Goal::Reduce(_)) && self.result().is_some() && self.now > child;
            let is_all = is_reduced && self.history.node(self.now)? == child;
            return Ok((is_all && self.absorbed(child)?.is_none()).then_some(child));
        }
        if self.is_open(node) || !matches!(self.history.entry(node)?.event, Event::Call(_) | Event::Expand) {
            return Ok(None);
        }
        let end = match self.history.entry(child)?.event {
            Event::Apply(_) | Event::Builtin(_) | Event::Reuse(_) => child,
            Event::Try { .. } if matches!(self.node(child)?.last, Some((Event::Accept(_), _))) => {
                self.end_of(child)?
            }
            _ => return Ok(None),
        };
        Ok(self.history.entry(end + 1)?.event.closes().then_some(child))
    }

    /// The row that stands for a node.
    pub fn row_of(&mut self, node: u64) -> Halt<RowId> {
        let is_first = node > 0 && self.history.entry(node)?.within == node - 1;
        Ok(RowId::node(if is_first && self.absorbed(node - 1)?.is_some() { node - 1 } else { node }))
    }

    /// The fragment that an event is about: a statement's, or the goal's own.
    pub fn fragment(&self, statement: Option<StatementId>, index: u32) -> Option<&Fragment> {
        match (statement, &self.goal) {
            (Some(id), _) => self.theory().statement(id).condition.get(index as usize),
            (None, Goal::Search { condition, .. } | Goal::Match { condition, .. }) => {
                condition.get(index as usize)
            }
            (None, Goal::Strategy { plan, .. }) => {
                Event::part_at(index).and_then(|(part, at)| plan.part(part).combinator.condition().get(at?))
            }
            (None, _) => None,
        }
    }

    /// The statement of a step that has reached a state, and the event that applies it.
    pub fn rule_of_step(&mut self, step: u64) -> Halt<Option<(StatementId, u64)>> {
        const NEAR: usize = 256;
        let end = self.end_of(step)?;
        let Some(id) = self.history.sketch(end)?.1.rule else { return Ok(None) };
        let (applies, mut clock) =
            (|event: Event| event == Event::Apply(id) || event == Event::Accept(id), end - 1);
        // Only the work on its right side comes after it.
        for _ in 0..NEAR {
            if clock <= step {
                return Ok(None);
            } else if applies(self.history.entry(clock)?.event) {
                return Ok(Some((id, clock)));
            }
            clock = self.history.node(clock)? - 1;
        }
        let level = self.history.entry(step)?.depth;
        let found = self.history.scan(
            step,
            end,
            &mut Look::Each(&mut |event, _, depth| depth == level && applies(event)),
        )?;
        Ok(found.map(|clock| (id, clock)))
    }

    /// The statement that a row is about (none in the goal's own condition or solution), the fragment, from 0, if the
    /// row is in one, and the event that has their bindings.
    pub fn statement_at(&mut self, row: RowId) -> Halt<Option<Place>> {
        if row.event == 0 {
            return Ok(None);
        }
        let row = RowId { event: self.absorbed(row.event)?.unwrap_or(row.event), ..row };
        let (event, closer) = (self.history.entry(row.event)?.event, self.closer(row.event)?);
        let mut clock = match (event, closer) {
            (Event::Try { statement, .. }, _) => {
                let fragment = (row.goal as usize).checked_sub(1);
                return Ok(Some((Some(statement), fragment, closer.unwrap_or(row.event))));
            }
            (Event::Fragment { statement, index, .. }, _) => {
                return Ok(Some((statement, Some(index as usize), closer.unwrap_or(row.event))));
            }
            (Event::Solution, _) => return Ok(Some((None, None, row.event))),
            (Event::Expand, Some(_)) => {
                return Ok(self.rule_of_step(row.event)?.map(|(id, at)| (Some(id), None, at)));
            }
            (Event::Expand, None) => return Ok(None),
            _ => row.event,
        };
        // Any other work is on the right side of the last statement that applied, or in a fragment.
        for _ in 0..64 {
            match self.history.entry(clock)?.event {
                Event::Fragment { statement, index, .. } => {
                    return Ok(Some((statement, Some(index as usize), clock)));
                }
                Event::Apply(id) | Event::Accept(id)
                    if self.sight.library || !self.theory().statement(id).library =>
                {
                    return Ok(Some((Some(id), None, clock)));
                }
                Event::Expand => break,
                _ => clock = self.history.node(clock)? - 1,
            }
            if clock == 0 {
                break;
            }
        }
        Ok(None)
    }
}
