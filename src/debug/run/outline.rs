//! The order of the outline's rows, its folds and its cursor. Only the rows that are asked for are derived.

use std::collections::BTreeMap;

use super::{Answered, Run};
use crate::debug::history::{Halt, Look};
use crate::debug::{Fold, Folding, Motion, RowId, Status};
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

impl Run {
    pub fn fold_of(&mut self, row: RowId) -> Halt<Fold> {
        let node = row.event;
        let closer = self.closer(node)?;
        if row.goal == 0 && self.row_of(node)? != row {
            return Ok(Fold::Expanded);
        }
        let is_leaf = match closer {
            Some(closer) => closer <= node + 1 || closer == node + 2 && self.absorbed(node)?.is_some(),
            None => node == self.now && !self.pending()?.iter().any(|goal| goal.event == node),
        };
        if row.goal > 0 || is_leaf {
            return Ok(Fold::Leaf);
        }
        let end = closer.unwrap_or(self.now);
        let Outline { folds, all, revealed, .. } = &self.outline;
        let expanded = match (folds.get(&node).copied(), *all) {
            (Some(chosen), _) => chosen,
            _ if revealed.is_some_and(|event| node < event && event <= end) => true,
            (_, Some((from, to, chosen))) if (from..=to).contains(&node) => chosen && self.is_shown(node)?,
            _ if closer.is_none() => true,
            _ if self.is_vain_retry(node, end)? => false,
            _ if end - node <= SMALL => {
                let is_wanted =
                    end - node <= SMALL_PROVED || self.status == Status::Done || !self.is_proved(node)?;
                end - node > 2 && is_wanted && self.is_shown(node)?
            }
            // A rewrite ends with two events that find no further step.
            _ => end + 2 >= self.now && self.ending().is_some() && self.is_shown(node)?,
        };
        Ok(if expanded { Fold::Expanded } else { Fold::Collapsed })
    }

    /// Whether a closed node only looked for another solution and found none. What failed is in a row before it.
    fn is_vain_retry(&mut self, node: u64, end: u64) -> Halt<bool> {
        let event = self.history.entry(node)?.event;
        let is_retry = matches!(event, Event::Try { again: true, .. } | Event::Fragment { again: true, .. });
        Ok(is_retry && matches!(self.history.entry(end)?.event, Event::Fails { .. } | Event::Abandon(_)))
    }

    fn is_shown(&mut self, node: u64) -> Halt<bool> {
        Ok(self.library || !self.is_library(node)?)
    }

    fn is_expanded(&mut self, node: u64) -> Halt<bool> {
        Ok(self.fold_of(RowId::node(node))? == Fold::Expanded)
    }

    /// The fragments that the open attempts have yet to begin.
    fn pending(&mut self) -> Halt<Vec<RowId>> {
        if let Some(pending) = &self.outline.pending {
            return Ok(pending.clone());
        }
        let several = self.theory().statements.iter().any(|it| it.condition.len() > 1 && !it.library);
        let mut pending = Vec::new();
        for level in (0..self.spine.len()).rev().take(if several { PENDING_DEPTH } else { 1 }) {
            let event = self.spine[level];
            let Event::Try { statement, again } = self.history.entry(event)?.event else { continue };
            let begun = match self.last_child(event)? {
                None if again => continue,
                None => 0,
                Some(child) => {
                    let latest = self.closer(child)?.unwrap_or(child);
                    match self.history.entry(latest)?.event {
                        Event::Fragment { index, .. } | Event::Holds { index, .. } => index + 1,
                        _ => continue,
                    }
                }
            };
            let goals = begun + 1..=self.theory().statement(statement).condition.len() as u32;
            pending.extend(goals.map(|goal| RowId { event, goal }));
        }
        Ok(self.outline.pending.insert(pending).clone())
    }

    /// The outermost open node that the user has closed.
    fn folded_spine(&self) -> Option<u64> {
        let Outline { folds, all, .. } = &self.outline;
        let chosen = folds.iter().find(|&(&node, &expanded)| !expanded && self.is_open(node)).map(|it| *it.0);
        let within = all.filter(|&(.., expanded)| !expanded).and_then(|(from, to, _)| {
            let mut nodes = self.spine[self.spine.partition_point(|&node| node < from)..].iter().copied();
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
            true => self.absorbed(row.event)?.unwrap_or(row.event),
            false => self.end_of(row.event)?,
        };
        let near = self.now.min(clock + 64);
        while clock < near {
            clock += 1;
            if !self.history.entry(clock)?.event.closes() {
                return Ok(Some(RowId::node(clock)));
            }
        }
        match self.history.scan(clock, self.now, &mut Look::Each(&mut |event, _, _| !event.closes()))? {
            Some(node) => Ok(Some(RowId::node(node))),
            None => Ok(self.pending_in_sight()?.first().copied()),
        }
    }

    /// The last row at or below a node, the goals not begun apart.
    fn last_row_of(&mut self, mut node: u64) -> Halt<RowId> {
        if node == 0 {
            node = self.folded_spine().or(self.spine.last().copied()).unwrap_or(0);
        }
        while self.is_expanded(node)?
            && let Some(child) = self.last_child(node)?
        {
            node = child;
        }
        self.row_of(node)
    }

    fn row_above(&mut self, row: RowId) -> Halt<Option<RowId>> {
        if row.goal > 0 {
            let before = self.pending_in_sight()?.into_iter().take_while(|goal| *goal != row).last();
            return before.map_or_else(|| self.last_row_of(0), Ok).map(Some);
        }
        let Some(clock) = row.event.checked_sub(1) else { return Ok(None) };
        if clock == 0 || self.history.entry(clock)?.event.opens() {
            return self.row_of(clock).map(Some);
        }
        let sibling = self.history.node(clock)?;
        self.last_row_of(sibling).map(Some)
    }

    fn neighbour(&mut self, row: RowId, down: bool) -> Halt<Option<RowId>> {
        if down { self.row_below(row) } else { self.row_above(row) }
    }

    /// The row `most` rows away, or the last on the way there.
    fn walk(&mut self, mut row: RowId, down: bool, most: usize) -> Halt<RowId> {
        for _ in 0..most {
            self.history.budget.check()?;
            let Some(next) = self.neighbour(row, down)? else { break };
            row = next;
        }
        Ok(row)
    }

    /// Adds rows at the far end until there are `most`, or `last` is among them. Each is made ready to be drawn.
    fn gather(&mut self, rows: &mut Vec<RowId>, down: bool, most: usize, last: Option<RowId>) -> Halt<()> {
        while let Some(&row) = rows.last().filter(|&&row| rows.len() < most && Some(row) != last)
            && let Some(next) = self.neighbour(row, down)?
        {
            self.prepare(next)?;
            rows.push(next);
        }
        Ok(())
    }

    /// The rows of a pane of this height, and whether the budget has reached them all. It scrolls no more than it must.
    pub fn rows_in_sight(&mut self, height: usize) -> Halt<(Vec<RowId>, bool)> {
        let (cursor, top) = (self.cursor()?, self.outline.top);
        self.prepare(cursor)?;
        let margin = MARGIN.min(height.saturating_sub(1) / 3);
        let has_gone_up = cursor.goal == 0 && (top.goal > 0 || cursor.event <= top.event);
        // Both start with the cursor's row.
        let (mut above, mut below) = (vec![cursor], vec![cursor]);
        let mut fill = || {
            self.gather(&mut above, false, if has_gone_up { 1 } else { height - margin }, Some(top))?;
            self.gather(&mut below, true, height + 1 - above.len().max(margin + 1), None)?;
            self.gather(&mut above, false, height + 1 - below.len(), None)?;
            self.gather(&mut below, true, height + 1 - above.len(), None)
        };
        let is_all = fill().is_ok();
        let rows: Vec<RowId> =
            above.into_iter().rev().chain(below.into_iter().skip(1)).take(height).collect();
        if is_all {
            self.outline.top = rows.first().copied().unwrap_or_default();
        }
        Ok((rows, is_all))
    }

    /// Selects the row of any known event, opening what hides it and going on to it if it is yet to come.
    pub fn reveal(&mut self, clock: u64) -> Halt<()> {
        if clock > self.now {
            return self.move_to(clock);
        }
        let node = self.history.node(clock).and_then(|node| self.row_of(node))?.event;
        self.outline.follow();
        self.outline.revealed = Some(node);
        self.select(RowId::node(node));
        Ok(())
    }

    fn parent_row(&mut self, row: RowId) -> Halt<RowId> {
        let is_own = row.goal > 0 || row.event == 0;
        let parent = if is_own { row.event } else { self.history.entry(row.event)?.within };
        self.row_of(parent)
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
            Motion::Current => return Ok(self.reveal(self.now)?),
            Motion::To(row) if row.event > self.now => {
                return Err(format!("event {} is yet to come; `goto` goes there", row.event).into());
            }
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
            (Folding::Expand, Fold::Expanded) => self.row_below(cursor)?.unwrap_or(cursor),
            (Folding::Collapse, Fold::Leaf | Fold::Collapsed) => self.parent_row(cursor)?,
            (_, Fold::Leaf) => cursor,
            (Folding::ExpandAll | Folding::CollapseAll, _) => {
                let (end, expanded) = (self.end_of(node)?, folding == Folding::ExpandAll);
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
