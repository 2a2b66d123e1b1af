//! The whole term at the proof's cursor, to walk subterm by subterm.

use ratatui::layout::Margin;

use super::{Context, Hints, STEPPING, Slot, View, no_goal};
use crate::debug::{Command, Status, Within};
use crate::report::debugger::Size;
use crate::report::{Role, Text};
use crate::tui::widgets::{Canvas, Input, heading};

#[derive(Default)]
pub struct TermView {
    /// The most lines it may have beside a main view.
    most: usize,
}

impl View for TermView {
    fn height(&mut self, _: &Canvas, most: Slot, cx: &mut Context) -> u16 {
        self.most = (most.size().height / 6).max(1);
        match cx.snapshot.status {
            _ if most.main => most.area.height / 2,
            Status::Idle => 0,
            _ if most.focused => Slot::around(self.most.max(4)),
            _ => Slot::around(cx.panes.term.len().clamp(1, self.most)),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let area = slot.open(canvas, heading("Term"));
        // Beside a main view it shrinks to fit a small term, and asks for all the lines that it could have.
        let Size { width, height } = slot.size();
        cx.window.term = Some(Size { width, height: if slot.main { height } else { height.max(self.most) } });
        if cx.snapshot.status == Status::Idle {
            return canvas.paragraph(area, no_goal(canvas));
        }
        let is_marked =
            |line: &Text| line.0.iter().any(|piece| matches!(piece.role, Role::Selected | Role::Redex));
        let first = cx
            .panes
            .term
            .iter()
            .position(is_marked)
            .unwrap_or(0)
            .min(cx.panes.term.len().saturating_sub(height));
        for (line, row) in cx.panes.term[first..].iter().zip(area.inner(Margin::new(1, 0)).rows()) {
            canvas.line(row, line.clone());
        }
        let shown =
            |role: &Role| cx.panes.term.iter().flat_map(|line| &line.0).any(|piece| piece.role == *role);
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
        [
            &walk[..],
            &[
                ("enter", "zoom"),
                ("subterm fold", "fold"),
                ("prompt subterm find", "find"),
                ("prompt try", "try a rule"),
            ],
            &STEPPING[..],
        ]
        .concat()
    }
}
