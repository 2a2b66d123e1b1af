//! The counterexample of a model check, with a cursor on its states and on its propositions.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::{Context, Hints, Slot, Subject, View};
use crate::debug::{Command, Lasso};
use crate::report::debugger::lasso::listing;
use crate::report::debugger::lists::Listing;
use crate::report::{Pen, Text};
use crate::syntax::Parsed;
use crate::tui::widgets::{Canvas, Input, List, Row, heading};

#[derive(Default)]
pub struct LassoView {
    lasso: Option<Arc<Lasso>>,
    listing: Listing,
    /// The width and the column that the listing was made for.
    made: Option<(usize, usize)>,
    list: List,
    column: usize,
}

impl View for LassoView {
    fn update(&mut self, cx: &mut Context) {
        if self.lasso.as_ref().map(Arc::as_ptr) != cx.snapshot.lasso.as_ref().map(Arc::as_ptr) {
            *self = Self { lasso: cx.snapshot.lasso.clone(), ..Self::default() };
            self.lasso.as_ref().inspect(|it| self.list.select(it.lost.unwrap_or(it.cycle)));
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let Some((lasso, entry)) = self.lasso.as_ref().zip(self.listing.entries.get(self.list.cursor()))
        else {
            return Subject::default();
        };
        let span = entry.statement.map(|id| lasso.theory.statement(id).span.clone());
        Subject { title: heading("Changes and state"), lines: entry.details.clone(), ..Subject::at(span) }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let Some(lasso) = &self.lasso else {
            let area = slot.open(canvas, heading("Counterexample"));
            return canvas.paragraph(
                area,
                [Text::plain("There is none. One comes from running a `modelCheck` to its end.")],
            );
        };
        let wanted = (slot.size().width.saturating_sub(1), self.column);
        if self.made.replace(wanted) != Some(wanted) {
            self.listing =
                listing(lasso, &Pen::for_debugger(&lasso.theory, false).sized(wanted.0), Some(self.column));
        }
        let Listing { title, head, entries, .. } = &self.listing;
        let area = slot.open(canvas, title.clone());
        let above = (head.len() as u16).min(area.height / 2);
        head[head.len() - usize::from(above)..]
            .iter()
            .zip(area.rows())
            .for_each(|(line, row)| canvas.line(row, line.clone().indented(1)));
        let rows = Rect { y: area.y + above, height: area.height - above, ..area };
        self.list.draw(canvas, rows, slot.focused, entries.len(), |index| {
            Row::new(entries[index].text.clone(), Text::default())
        });
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let columns = self.lasso.as_ref().map_or(0, |it| it.propositions.len());
        match self.list.input(input, self.listing.entries.len())? {
            Input::Left => self.column = self.column.saturating_sub(1),
            Input::Right => self.column = (self.column + 1).min(columns.saturating_sub(1)),
            Input::Open => cx.send(self.listing.entries.get(self.list.cursor())?.command.clone()?),
            other => return Some(other),
        }
        None
    }

    fn intercept(&mut self, command: &Command, cx: &mut Context) -> Option<Parsed<()>> {
        let lasso =
            self.lasso.as_ref().filter(|it| *command == Command::Why(None) && !it.propositions.is_empty())?;
        let step = Some(self.list.cursor()).filter(|&it| it < lasso.steps.len()).unwrap_or(lasso.cycle);
        cx.send(Command::Lasso { step, proposition: Some(self.column + 1) });
        Some(Ok(()))
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![
            ("enter", "the step's proof"),
            ("why", "why"),
            ("move-right", "next proposition"),
            ("leave", "leave"),
        ]
    }
}
