//! Snapshots: the panes of a window, each derived within what is left of a budget.

use std::sync::Arc;

use super::history::Halt;
use super::run::Run;
use super::{Debugger, Pen, Size, Snapshot, Timeline, Window};
use crate::theory::Budget;

/// Fills a pane that is on screen and empties one that is not. After a halt it keeps what it had.
fn fill<S, T: Default>(pane: &mut T, size: Option<S>, partial: &mut bool, derive: impl FnOnce(S) -> Halt<T>) {
    match size.map(derive) {
        Some(Ok(content)) => *pane = content,
        Some(Err(_)) => *partial = true,
        None => *pane = T::default(),
    }
}

impl Debugger {
    /// Takes as long as it needs, so the snapshot is partial only after an interrupt.
    pub fn snapshot(&mut self, window: &Window) -> Snapshot {
        self.snapshot_within(window, &self.command_budget())
    }

    pub(super) fn snapshot_within(&mut self, window: &Window, budget: &Budget) -> Snapshot {
        let module = self.current_module().ok();
        let last = if self.run.is_some() { std::mem::take(&mut self.shown) } else { Snapshot::default() };
        let (spec, breakpoints) = (Arc::clone(&self.workspace.info), self.breakpoints.rows(module.as_ref()));
        let was_partial = last.partial;
        let mut next = Snapshot { spec, module, breakpoints, library: self.library, partial: false, ..last };
        if let Some(run) = &mut self.run {
            let reporter = run.history.reporter.take();
            run.allow(budget);
            run.pen.ascii = window.ascii;
            let pen = run.pen.clone();
            match window.outline.map(|size| run.rows(&pen.sized(size.width), size.height, &self.breakpoints))
            {
                // A few rows would only flicker, unless the rest are long in coming.
                Some(Ok((rows, is_all))) if is_all || was_partial => {
                    (next.outline, next.partial) = (rows, !is_all)
                }
                Some(_) => next.partial = true,
                None => next.outline.clear(),
            }
            follow_cursor(run, window, &mut next, &pen);
            run.history.reporter = reporter;
        }
        self.shown = next.clone();
        next
    }
}

fn follow_cursor(run: &mut Run, window: &Window, next: &mut Snapshot, pen: &Pen) {
    let partial = &mut next.partial;
    let sized = |size: Size| pen.sized(size.width);
    (next.goal, next.status) = (pen.spell(pen.sized(200).goal(&run.goal)), run.status.clone());
    next.timeline = Timeline {
        now: run.now,
        known: run.history.known(),
        ended: run.history.end().is_some(),
        cursor: run.cursor().map_or(run.now, |row| row.event),
        rewrites: run.rewrites,
        stops: run.stops.clone(),
        turn: run
            .looping
            .as_ref()
            .and_then(|report| report.turn.as_ref())
            .map(|turn| (turn.start, turn.again)),
    };
    match run.selected_statement() {
        Ok(Some((id, fragment))) => {
            let statement = run.theory().statement(id);
            next.statement = Some(statement.span.clone());
            next.fragment = fragment.and_then(|index| statement.fragment_spans.get(index).cloned());
        }
        Ok(None) => (next.statement, next.fragment) = (None, None),
        Err(_) => *partial = true,
    }
    let report = |size| Ok(run.looping.as_ref().map(|report| report.lines(&sized(size))).unwrap_or_default());
    fill(&mut next.looping, window.looping, partial, report);
    fill(&mut next.term, window.term, partial, |size| run.term_lines(&sized(size), size.height));
    fill(&mut next.bindings, window.bindings, partial, |size| run.binding_lines(&sized(size)));
    fill(&mut next.inference, window.inference, partial, |size| run.inference_lines(&sized(size)));
    fill(&mut next.layers, window.layers, partial, |size| run.layer_lines(&sized(size)));
    fill(&mut next.states, window.states, partial, |size| run.state_graph(&sized(size)).map(Some));
    fill(&mut next.why, window.why, partial, |size| run.why_lines(&sized(size)));
    next.profile = window.profile.then(|| {
        *partial |= run.count().is_err();
        run.profile()
    });
}
