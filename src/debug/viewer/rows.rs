//! The rows of the outline around the cursor, and the bindings of the selected one.

use std::sync::Arc;

use super::Viewer;
use crate::debug::breakpoints::Breakpoints;
use crate::debug::history::Halt;
use crate::debug::why::is_absent;
use crate::debug::{Fold, Judgement, RowId};
use crate::engine::Event;
use crate::term::{Term, Var};
use crate::theory::Theory;

#[derive(Clone)]
pub struct Row {
    pub id: RowId,
    /// The root has depth 0.
    pub depth: usize,
    pub fold: Fold,
    pub judgement: Judgement,
    pub selected: bool,
    /// Whether the latest event belongs to it.
    pub current: bool,
    /// Whether its statement has a breakpoint that is on.
    pub breakpoint: bool,
}

/// The variables of the statement at a row, and the parts of the subject that it leaves alone.
#[derive(Clone)]
pub struct Bindings {
    pub theory: Arc<Theory>,
    /// Each with whether its value is the identity of the operator above it, and so stands for nothing.
    pub values: Vec<(Var, Term, bool)>,
    /// As in [`Detail::extension`](crate::engine::Detail::extension).
    pub extension: (Vec<Term>, Vec<Term>),
}

impl Viewer {
    /// At most `count` rows, and whether those are all. Rows that the budget does not reach are left out.
    pub fn rows(&mut self, count: usize, breakpoints: &Breakpoints) -> Halt<(Vec<Row>, bool)> {
        let current = self.run.history.node(self.run.now).and_then(|node| self.run.row_of(node))?;
        let ((ids, is_all), cursor) = (self.rows_in_sight(count)?, self.cursor()?);
        let mut rows = Vec::new();
        for id in ids {
            let (fold, run) = (self.fold_of(id)?, &mut self.run);
            let depth = if id.event == 0 { 0 } else { run.history.entry(id.event)?.depth };
            let step = run.absorbed(id.event)?.unwrap_or(id.event);
            let used = if step == 0 { None } else { Some(run.history.entry(step)?.event) };
            let used =
                used.filter(|event| id.goal == 0 && matches!(event, Event::Apply(_) | Event::Try { .. }));
            rows.push(Row {
                id,
                depth: depth + usize::from(id.goal > 0),
                fold,
                judgement: run.judge(id)?,
                selected: id == cursor,
                current: id == current,
                breakpoint: used.and_then(Event::statement).is_some_and(|id| breakpoints.covers(id)),
            });
        }
        Ok((rows, is_all))
    }

    /// Derives all that a row needs, so that it can be had whatever becomes of the budget.
    pub(super) fn prepare(&mut self, id: RowId) -> Halt<()> {
        if id.event > 0 {
            let step = self.run.absorbed(id.event)?.unwrap_or(id.event);
            for node in [step, id.event] {
                self.run.node(node).and_then(|node| self.run.changes(&node))?;
            }
        }
        self.fold_of(id).map(drop)
    }

    pub fn bindings(&mut self) -> Halt<Option<Bindings>> {
        let cursor = self.cursor()?;
        let Some((statement, _, clock)) = self.run.statement_at(cursor)? else { return Ok(None) };
        if self.explained_statement().is_some_and(|(id, _)| Some(id) != statement) {
            return Ok(None);
        }
        let (theory, (_, detail)) = (Arc::clone(self.run.theory()), self.run.history.sketch(clock)?);
        let binding = |(var, value): (&Var, &Term)| {
            let is_absent = statement
                .is_some_and(|id| is_absent(&theory.signature, &theory.statement(id).left, var, value));
            (var.clone(), value.clone(), is_absent)
        };
        let values = detail.bindings.iter().map(binding).collect();
        Ok(Some(Bindings { theory, values, extension: detail.extension.clone() }))
    }
}
