//! The errors and warnings of the latest load.

use super::{Context, Hints, Slot, Subject, View};
use crate::report::{Role, Text};
use crate::syntax::Severity;
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

#[derive(Default)]
pub struct Errors(List);

pub fn severity(severity: Severity) -> Text {
    match severity {
        Severity::Error => Text::new(Role::Failure, "✗ error:"),
        Severity::Warning => Text::new(Role::Warning, "! warning:"),
        Severity::Note => Text::new(Role::Faint, "· note:"),
    }
}

impl View for Errors {
    fn subject(&self, cx: &Context) -> Subject {
        let Some(fault) = cx.snapshot.spec.diagnostics.get(self.0.cursor()) else {
            return Subject::default();
        };
        let notes = fault.labels.iter().filter(|label| !label.1.is_empty());
        let notes = notes.map(|(span, note)| faint(format!("line {}: ", span.line())).say(note));
        let help = fault.help.iter().map(|help| faint("help: ").say(help));
        let lines = [Text::plain(&fault.message)].into_iter().chain(notes).chain(help).collect();
        Subject {
            title: heading("Message"),
            lines,
            ..Subject::at(fault.labels.iter().map(|label| label.0.clone()))
        }
    }

    fn height(&mut self, _: &Canvas, _: Slot, cx: &mut Context) -> u16 {
        Slot::around(cx.snapshot.spec.diagnostics.len().max(1))
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let area = slot.open(canvas, heading("Errors and warnings"));
        let faults = &cx.snapshot.spec.diagnostics;
        if faults.is_empty() {
            canvas.paragraph(area, [faint("The files were read without errors or warnings.")]);
        }
        self.0.draw(canvas, area, slot.focused, faults.len(), |index| {
            let fault = &faults[index];
            let place = fault.labels.first().map(|(span, _)| span.short_place());
            Row::new(severity(fault.severity).say(" ").say(&fault.message), faint(place.unwrap_or_default()))
        });
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match self.0.input(input, cx.snapshot.spec.diagnostics.len())? {
            Input::Open => cx.effects.push(Effect::Show("source")),
            other => return Some(other),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![("enter", "source"), ("reload", "reload"), ("leave", "leave")]
    }
}
