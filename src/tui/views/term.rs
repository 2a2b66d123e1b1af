//! The whole term at the proof's cursor, to walk subterm by subterm.

use ratatui::layout::Margin;

use super::{Context, Hints, STEPPING, Slot, View, no_goal};
use crate::debug::{Command, Role, Status, Text, Within};
use crate::tui::widgets::{Canvas, Input, heading};

#[derive(Default)]
pub struct TermView;

impl View for TermView {
    fn height(&mut self, _: &Canvas, mut most: Slot, cx: &mut Context) -> u16 {
        most.area.height = (most.area.height / 4).max(4);
        cx.window.term = Some(most.size());
        match cx.snapshot.term.len() {
            0 => 0,
            lines => most.area.height.min(2 + lines.min(1000) as u16),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let area = slot.open(canvas, heading("Term"));
        if slot.main {
            cx.window.term = Some(slot.size());
        }
        if cx.snapshot.status == Status::Idle {
            return canvas.paragraph(area, no_goal(canvas));
        }
        for (line, row) in cx.snapshot.term.iter().zip(area.inner(Margin::new(1, 0)).rows()) {
            canvas.line(row, line.clone());
        }
        let shown =
            |role: &Role| cx.snapshot.term.iter().flat_map(|line| &line.0).any(|piece| piece.role == *role);
        let legend = [(Role::Redex, "redex"), (Role::Changed, "changed"), (Role::Selected, "selected")];
        let legend =
            legend.into_iter().filter(|(role, _)| shown(role)).map(|(role, word)| Text::new(role, word));
        canvas.footnote(area, Text::join(legend, " "));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        cx.send(match input {
            Input::Up => Command::Subterm(Within::Out),
            Input::Down => Command::Subterm(Within::In),
            Input::Left | Input::PageUp | Input::Pan(_, ..=-1) => Command::Subterm(Within::Previous),
            Input::Right | Input::PageDown | Input::Pan(_, 1..) => Command::Subterm(Within::Next),
            Input::First => Command::Subterm(Within::At(Default::default())),
            Input::Last => Command::Subterm(Within::Reset),
            Input::Open | Input::Fold | Input::Neighbourhood => Command::Zoom,
            _ => return Some(input),
        });
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        let walk = [
            ("move-down", "in"),
            ("move-up", "out"),
            ("move-right", "next"),
            ("why", "why"),
            ("origin", "origin"),
        ];
        [&walk[..], &[("enter", "zoom"), ("prompt try", "try a rule")], &STEPPING[..]].concat()
    }
}
