//! Taking a snapshot, each part within what is left of a budget.

use std::sync::Arc;

use super::history::Halt;
use super::viewer::Viewer;
use super::{Debugger, Snapshot, Timeline, Wanted};
use crate::theory::Budget;

/// Fills a part that is wanted and empties one that is not. After a halt it keeps what it had.
fn fill<T>(
    part: &mut Option<T>,
    is_wanted: bool,
    partial: &mut bool,
    derive: impl FnOnce() -> Halt<Option<T>>,
) {
    match is_wanted.then(derive).transpose() {
        Ok(content) => *part = content.flatten(),
        Err(_) => *partial = true,
    }
}

impl Debugger {
    /// Takes as long as it needs, so the snapshot is partial only after an interrupt.
    pub fn snapshot(&mut self, wanted: Wanted) -> Snapshot {
        self.snapshot_within(wanted, &self.command_budget())
    }

    pub(super) fn snapshot_within(&mut self, wanted: Wanted, budget: &Budget) -> Snapshot {
        let module = self.current_module().ok();
        let last = if self.viewer.is_some() { std::mem::take(&mut self.shown) } else { Snapshot::default() };
        let (spec, breakpoints) = (Arc::clone(&self.workspace.info), self.breakpoints.rows(module.as_ref()));
        let was_partial = last.partial;
        let (library, hidden) = (self.breakpoints.library, self.breakpoints.hidden.clone());
        let mut next = Snapshot { spec, module, breakpoints, library, hidden, partial: false, ..last };
        (next.quoted, next.levels) = (self.quoted, self.levels());
        let reporter = self.viewer.as_mut().and_then(|viewer| viewer.run.history.reporter.take());
        if let Some(viewer) = &mut self.viewer {
            viewer.run.allow(budget);
            match wanted.outline.map(|count| viewer.rows(count, &self.breakpoints)) {
                // A few rows would only flicker, unless the rest are long in coming.
                Some(Ok((rows, is_all))) if is_all || was_partial => {
                    (next.outline, next.partial) = (rows, !is_all)
                }
                Some(_) => next.partial = true,
                None => next.outline.clear(),
            }
            follow_cursor(
                viewer,
                Wanted { states: wanted.states && self.paths.reducts.is_none(), ..wanted },
                &mut next,
            );
            fill(&mut next.watches, wanted.watches, &mut next.partial, || {
                self.breakpoints.watches.table(viewer)
            });
        }
        if let Some(reducts) = self.paths.reducts.as_ref().filter(|_| wanted.states) {
            next.states = Some(reducts.graph.clone());
        }
        fill(&mut next.choices, wanted.choices, &mut next.partial, || self.offer());
        next.lasso.clone_from(&self.lasso);
        next.paths = self.paths.tree.clone().filter(|_| wanted.paths);
        if let Some(viewer) = &mut self.viewer {
            viewer.run.history.reporter = reporter;
        }
        self.shown = next.clone();
        next
    }
}

fn follow_cursor(viewer: &mut Viewer, wanted: Wanted, next: &mut Snapshot) {
    let (partial, cursor, run) = (&mut next.partial, viewer.cursor(), &viewer.run);
    (next.goal, next.status) = (Some(run.goal.clone()), run.status);
    next.looping = run.looping.clone().filter(|_| wanted.looping);
    next.timeline = Timeline {
        now: run.now,
        known: run.history.known(),
        ended: run.history.end().is_some(),
        cursor: cursor.map_or(run.now, |row| row.event),
        rewrites: run.rewrites,
        stops: run.stops.clone(),
        turn: run.turn().map(|turn| (turn.start, turn.again)),
    };
    match viewer.selected_statement() {
        Ok(Some((id, fragment))) => {
            let statement = viewer.run.theory().statement(id);
            next.statement = Some(statement.span.clone());
            next.fragment = fragment.and_then(|index| statement.fragment_spans.get(index).cloned());
        }
        Ok(None) => match viewer.selected_part() {
            Ok(spans) => (next.statement, next.fragment) = spans.unzip(),
            Err(_) => *partial = true,
        },
        Err(_) => *partial = true,
    }
    fill(&mut next.term, wanted.term, partial, || viewer.term().map(Some));
    fill(&mut next.diff, wanted.diff, partial, || viewer.comparison().map(Some));
    fill(&mut next.bindings, wanted.bindings, partial, || viewer.bindings());
    fill(&mut next.inference, wanted.inference, partial, || viewer.inference().map(Some));
    fill(&mut next.layers, wanted.layers, partial, || viewer.layers().map(Some));
    fill(&mut next.states, wanted.states, partial, || viewer.state_graph().map(Some));
    fill(&mut next.why, wanted.why, partial, || viewer.answer().map(Some));
    next.profile = wanted.profile.then(|| {
        *partial |= viewer.count().is_err();
        viewer.profile()
    });
}
