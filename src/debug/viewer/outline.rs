//! The order of the outline's rows, its folds and its cursor. Only the rows that are asked for are derived.

use std::collections::BTreeMap;

use super::Viewer;
use crate::debug::history::{Halt, Look};
use crate::debug::refusal::Answered;
use crate::debug::run::Visibility;
use crate::debug::{Fold, Folding, Motion, Refusal, RowId, Status};
use crate::engine::Event;

/// A closed node of no more events than this is shown open.
const SMALL: u64 = 40;
/// The same for one that is proved, while the reader may be looking for one that is not.
const SMALL_PROVED: u64 = 12;
/// How many of the innermost open nodes show the goals that they have not begun.
const PENDING_DEPTH: usize = 24;
/// How many rows stay in sight around the cursor.
const MARGIN: usize = 3;

#[derive(Default)]
pub struct Outline {
    /// `None` follows the current event.
    pub(super) cursor: Option<RowId>,
    /// What the user has opened or closed.
    folds: BTreeMap<u64, bool>,
    /// The nodes in this range of events are all open, or all closed.
    all: Option<(u64, u64, bool)>,
    /// The nodes around this event are open.
    revealed: Option<u64>,
    top: RowId,
    /// The goals not begun, in the order of their rows.
    pending: Option<Vec<RowId>>,
}

impl Outline {
    pub(super) fn keep_cursor_in_sight(&mut self) {
        self.revealed = self.cursor.map(|row| row.event);
    }

    /// The current event has changed, and its row must be in sight.
    pub(super) fn follow(&mut self) {
        self.folds.retain(|_, expanded| *expanded);
        self.all.take_if(|(.., expanded)| !*expanded);
        (self.cursor, self.revealed, self.pending) = (None, None, None);
    }
}

impl Viewer {
    pub fn fold_of(&mut self, row: RowId) -> Halt<Fold> {
        let node = row.event;
        let closer = self.run.closer(node)?;
        if row.goal == 0 && self.run.row_of(node)? != row {
            return Ok(Fold::Expanded);
        }
        let is_leaf = match closer {
            Some(closer) => closer <= node + 1 || closer == node + 2 && self.run.absorbed(node)?.is_some(),
            None => node == self.run.now && !self.pending()?.iter().any(|goal| goal.event == node),
        };
        if row.goal > 0 || is_leaf {
            return Ok(Fold::Leaf);
        }
        let end = closer.unwrap_or(self.run.now);
        let Outline { folds, all, revealed, .. } = &self.outline;
        let expanded = match (folds.get(&node).copied(), *all) {
            (Some(chosen), _) => chosen,
            _ if revealed.is_some_and(|event| node < event && event <= end) => true,
            (_, Some((from, to, chosen))) if (from..=to).contains(&node) => chosen && self.is_shown(node)?,
            _ if closer.is_none() => true,
            _ if self.is_vain_retry(node, end)? => false,
            _ if end - node <= SMALL => {
                let is_wanted = end - node <= SMALL_PROVED
                    || self.run.status == Status::Done
                    || !self.run.is_proved(node)?;
                end - node > 2 && is_wanted && self.is_shown(node)?
            }
            // A rewrite ends with two events that find no further step.
            _ => end + 2 >= self.run.now && self.run.ending().is_some() && self.is_shown(node)?,
        };
        Ok(if expanded { Fold::Expanded } else { Fold::Collapsed })
    }

    /// Whether a closed node only looked for another solution and found none. What failed is in a row before it.
    fn is_vain_retry(&mut self, node: u64, end: u64) -> Halt<bool> {
        let event = self.run.history.entry(node)?.event;
        let is_retry = matches!(event, Event::Try { again: true, .. } | Event::Fragment { again: true, .. });
        Ok(is_retry && matches!(self.run.history.entry(end)?.event, Event::Fails { .. } | Event::Abandon(_)))
    }

    fn is_shown(&mut self, node: u64) -> Halt<bool> {
        let is_step = node > 0 && self.run.history.entry(node)?.event == Event::Expand;
        Ok(self.run.is_shown(node)? && !(is_step && self.run.sight.hides_equations))
    }

    fn is_expanded(&mut self, node: u64) -> Halt<bool> {
        Ok(self.fold_of(RowId::node(node))? == Fold::Expanded)
    }

    /// The fragments that the open attempts have yet to begin.
    fn pending(&mut self) -> Halt<Vec<RowId>> {
        if let Some(pending) = &self.outline.pending {
            return Ok(pending.clone());
        }
        let several = self.run.theory().statements.iter().any(|it| it.condition.len() > 1 && !it.library);
        let mut pending = Vec::new();
        for level in (0..self.run.spine.len()).rev().take(if several { PENDING_DEPTH } else { 1 }) {
            let event = self.run.spine[level];
            let Event::Try { statement, again } = self.run.history.entry(event)?.event else { continue };
            let begun = match self.run.last_child(event)? {
                None if again => continue,
                None => 0,
                Some(child) => {
                    let latest = self.run.closer(child)?.unwrap_or(child);
                    match self.run.history.entry(latest)?.event {
                        Event::Fragment { index, .. } | Event::Holds { index, .. } => index + 1,
                        _ => continue,
                    }
                }
            };
            let goals = begun + 1..=self.run.theory().statement(statement).condition.len() as u32;
            pending.extend(goals.map(|goal| RowId { event, goal }));
        }
        Ok(self.outline.pending.insert(pending).clone())
    }

    /// The outermost open node that the user has closed.
    fn folded_spine(&self) -> Option<u64> {
        let Outline { folds, all, .. } = &self.outline;
        let chosen =
            folds.iter().find(|&(&node, &expanded)| !expanded && self.run.is_open(node)).map(|it| *it.0);
        let within = all.filter(|&(.., expanded)| !expanded).and_then(|(from, to, _)| {
            let mut nodes =
                self.run.spine[self.run.spine.partition_point(|&node| node < from)..].iter().copied();
            nodes.find(|node| !folds.contains_key(node)).filter(|&node| node <= to)
        });
        chosen.into_iter().chain(within).min()
    }

    fn pending_in_sight(&mut self) -> Halt<Vec<RowId>> {
        let (mut pending, folded) = (self.pending()?, self.folded_spine());
        pending.retain(|goal| folded.is_none_or(|folded| goal.event < folded));
        Ok(pending)
    }

    fn row_below(&mut self, row: RowId) -> Halt<Option<RowId>> {
        if row.goal > 0 {
            return Ok(self.pending_in_sight()?.into_iter().skip_while(|goal| *goal != row).nth(1));
        }
        let mut clock = match self.is_expanded(row.event)? {
            true => self.run.absorbed(row.event)?.unwrap_or(row.event),
            false => self.run.end_of(row.event)?,
        };
        let near = self.run.now.min(clock + 64);
        while clock < near {
            clock += 1;
            if !self.run.history.entry(clock)?.event.closes() {
                return Ok(Some(RowId::node(clock)));
            }
        }
        match self.run.history.scan(
            clock,
            self.run.now,
            &mut Look::Each(&mut |event, _, _| !event.closes()),
        )? {
            Some(node) => Ok(Some(RowId::node(node))),
            None => Ok(self.pending_in_sight()?.first().copied()),
        }
    }

    /// The last row at or below a node, the goals not begun apart.
    fn last_row_of(&mut self, mut node: u64) -> Halt<RowId> {
        if node == 0 {
            node = self.folded_spine().or(self.run.spine.last().copied()).unwrap_or(0);
        }
        while self.is_expanded(node)?
            && let Some(child) = self.run.last_child(node)?
        {
            node = child;
        }
        self.run.row_of(node)
    }

    fn row_above(&mut self, row: RowId) -> Halt<Option<RowId>> {
        if row.goal > 0 {
            let before = self.pending_in_sight()?.into_iter().take_while(|goal| *goal != row).last();
            return before.map_or_else(|| self.last_row_of(0), Ok).map(Some);
        }
        let Some(clock) = row.event.checked_sub(1) else { return Ok(None) };
        if clock == 0 || self.run.history.entry(clock)?.event.opens() {
            return self.run.row_of(clock).map(Some);
        }
        let sibling = self.run.history.node(clock)?;
        self.last_row_of(sibling).map(Some)
    }

    /// What the user has hidden has no row, unless the cursor or the run is in it.
    fn neighbour(&mut self, mut row: RowId, down: bool) -> Halt<Option<RowId>> {
        loop {
            let Some(next) = (if down { self.row_below(row)? } else { self.row_above(row)? }) else {
                return Ok(None);
            };
            let is_hidden =
                self.run.visibility(next.event)? == Visibility::Hidden && !self.run.is_open(next.event);
            if !is_hidden || next == self.cursor()? || self.is_expanded(next.event)? {
                return Ok(Some(next));
            }
            self.run.history.budget.check()?;
            row = next;
        }
    }

    /// The row `most` rows away, or the last on the way there.
    fn walk(&mut self, mut row: RowId, down: bool, most: usize) -> Halt<RowId> {
        for _ in 0..most {
            self.run.history.budget.check()?;
            let Some(next) = self.neighbour(row, down)? else { break };
            row = next;
        }
        Ok(row)
    }

    /// Adds rows at the far end until there are `most`, or `last` is among them. Each is derived.
    fn gather(&mut self, rows: &mut Vec<RowId>, down: bool, most: usize, last: Option<RowId>) -> Halt<()> {
        while let Some(&row) = rows.last().filter(|&&row| rows.len() < most && Some(row) != last)
            && let Some(next) = self.neighbour(row, down)?
        {
            self.prepare(next)?;
            rows.push(next);
        }
        Ok(())
    }

    /// `count` rows around the cursor, and whether the budget has reached them all. They shift no more than they must.
    pub fn rows_in_sight(&mut self, count: usize) -> Halt<(Vec<RowId>, bool)> {
        let (cursor, top) = (self.cursor()?, self.outline.top);
        self.prepare(cursor)?;
        let margin = MARGIN.min(count.saturating_sub(1) / 3);
        let has_gone_up = cursor.goal == 0 && (top.goal > 0 || cursor.event <= top.event);
        // Both start with the cursor's row.
        let (mut above, mut below) = (vec![cursor], vec![cursor]);
        let mut fill = || {
            self.gather(&mut above, false, if has_gone_up { 1 } else { count - margin }, Some(top))?;
            self.gather(&mut below, true, count + 1 - above.len().max(margin + 1), None)?;
            self.gather(&mut above, false, count + 1 - below.len(), None)?;
            self.gather(&mut below, true, count + 1 - above.len(), None)
        };
        let is_all = fill().is_ok();
        let rows: Vec<RowId> = above.into_iter().rev().chain(below.into_iter().skip(1)).take(count).collect();
        if is_all {
            self.outline.top = rows.first().copied().unwrap_or_default();
        }
        Ok((rows, is_all))
    }

    /// Selects the row of any known event, opening what hides it and going on to it if it is yet to come.
    pub fn reveal(&mut self, clock: u64) -> Halt<()> {
        if clock > self.run.now {
            return self.move_to(clock);
        }
        let node = self.run.history.node(clock).and_then(|node| self.run.row_of(node))?.event;
        self.outline.follow();
        self.outline.revealed = Some(node);
        self.select(RowId::node(node));
        Ok(())
    }

    fn parent_row(&mut self, row: RowId) -> Halt<RowId> {
        let is_own = row.goal > 0 || row.event == 0;
        let parent = if is_own { row.event } else { self.run.history.entry(row.event)?.within };
        self.run.row_of(parent)
    }

    /// `in_sight` has the rows that were last shown.
    pub fn move_cursor(&mut self, motion: Motion, in_sight: &[RowId]) -> Answered<()> {
        const FURTHEST: usize = 1 << 20;
        let cursor = self.cursor()?;
        let row = match motion {
            Motion::Up(rows) => self.walk(cursor, false, rows.min(FURTHEST))?,
            Motion::Down(rows) => self.walk(cursor, true, rows.min(FURTHEST))?,
            Motion::Top => RowId::node(0),
            Motion::Bottom => self.pending_in_sight()?.pop().map_or_else(|| self.last_row_of(0), Ok)?,
            Motion::Parent => self.parent_row(cursor)?,
            Motion::Current => return Ok(self.reveal(self.run.now)?),
            Motion::To(row) if row.event > self.run.now => return Err(Refusal::FutureEvent(row.event)),
            Motion::To(row) if row.goal > 0 && self.pending_in_sight()?.contains(&row) => row,
            Motion::To(row) if row.goal == 0 && in_sight.contains(&row) => row,
            Motion::To(row) => return Ok(self.reveal(row.event)?),
        };
        self.select(row);
        Ok(())
    }

    pub fn fold(&mut self, folding: Folding) -> Halt<()> {
        let cursor = self.cursor()?;
        let (node, fold) = (cursor.event, self.fold_of(cursor)?);
        let row = match (folding, fold) {
            (Folding::Expand, Fold::Expanded) => self.neighbour(cursor, true)?.unwrap_or(cursor),
            (Folding::Collapse, Fold::Leaf | Fold::Collapsed) => self.parent_row(cursor)?,
            (_, Fold::Leaf) => cursor,
            (Folding::ExpandAll | Folding::CollapseAll, _) => {
                let (end, expanded) = (self.run.end_of(node)?, folding == Folding::ExpandAll);
                self.outline.folds.retain(|other, _| !(node..=end).contains(other));
                self.outline.revealed = Some(node);
                self.outline.folds.insert(node, expanded || node == 0);
                self.outline.all = Some((node + 1, end, expanded));
                self.outline.cursor = Some(cursor);
                cursor
            }
            _ => {
                self.outline.folds.insert(node, fold == Fold::Collapsed);
                cursor
            }
        };
        if row != cursor {
            self.select(row);
        }
        Ok(())
    }
}
