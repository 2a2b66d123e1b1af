//! The proof as an outline. The debugger keeps its cursor and its folds, and gives only the rows in view.

use ratatui::layout::{Position, Rect};

use super::{Context, Hints, STEPPING, Slot, View, no_goal};
use crate::debug::{self, Command, Folding, Motion, Status};
use crate::report::debugger::{RowText, Size};
use crate::report::pen::mark_sign;
use crate::report::{Role, Text};
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, Row, faint, heading};

#[derive(Default)]
pub struct Outline {
    area: Rect,
}

/// What an input does to the proof's cursor.
pub fn navigation(input: Input, page: usize) -> Option<Command> {
    Some(match input {
        Input::Up => Command::Cursor(Motion::Up(1)),
        Input::Down => Command::Cursor(Motion::Down(1)),
        Input::PageUp => Command::Cursor(Motion::Up(page)),
        Input::PageDown => Command::Cursor(Motion::Down(page)),
        Input::First => Command::Cursor(Motion::Top),
        Input::Last => Command::Cursor(Motion::Bottom),
        Input::Pan(_, rows @ ..=-1) => Command::Cursor(Motion::Up(rows.unsigned_abs() as usize)),
        Input::Pan(_, rows @ 1..) => Command::Cursor(Motion::Down(rows as usize)),
        Input::Left => Command::Fold(Folding::Collapse),
        Input::Right => Command::Fold(Folding::Expand),
        Input::Fold | Input::Open => Command::Fold(Folding::Toggle),
        _ => return None,
    })
}

fn rows(cx: &Context) -> impl Iterator<Item = (&debug::Row, &RowText)> {
    cx.snapshot.outline.iter().zip(&cx.panes.outline)
}

impl Outline {
    /// Selects the row. A click on its fold mark, or a second click, folds it.
    fn click(&self, at: Position, cx: &mut Context) -> Option<()> {
        let (row, words) = rows(cx).nth(usize::from(at.y.checked_sub(self.area.y)?))?;
        let folds = row.selected || usize::from(at.x.checked_sub(self.area.x)?) / 2 == words.indent + 1;
        cx.send(Command::Cursor(Motion::To(row.id)));
        folds.then(|| cx.send(Command::Fold(Folding::Toggle)))
    }
}

impl View for Outline {
    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        self.area = slot.open(canvas, heading("Proof"));
        cx.window.outline = Some(Size { width: self.area.width.into(), height: self.area.height.into() });
        if cx.snapshot.status == Status::Idle {
            return canvas.paragraph(self.area, no_goal(canvas));
        }
        for ((row, words), line) in rows(cx).zip(self.area.rows()) {
            let gutter = match row {
                debug::Row { current: true, .. } => Text::new(Role::Accent, "▶"),
                debug::Row { breakpoint: true, .. } => Text::new(Role::Failure, "●"),
                _ => Text::plain(" "),
            };
            let text = gutter
                .then(Row::branch(words.indent, row.fold))
                .then(mark_sign(row.judgement.mark))
                .say(" ")
                .then(words.text.clone());
            Row::new(text, words.note.clone()).draw(canvas, line, row.selected.then_some(slot.focused));
        }
        let deep = rows(cx).find(|(row, words)| row.selected && row.depth > 2 * words.indent + 1);
        let notes = [
            deep.map(|(row, _)| format!("depth {}", row.depth)),
            cx.snapshot.library.then(|| "with library code".into()),
            (!cx.snapshot.hidden.is_empty()).then(|| format!("without {}", cx.snapshot.hidden.join(", "))),
        ];
        canvas.footnote(self.area, Text::join(notes.into_iter().flatten().map(faint), ", "));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match (input, navigation(input, usize::from(self.area.height).max(2) - 1)) {
            (_, Some(command)) => cx.send(command),
            (Input::Click(at), _) => self.click(at, cx)?,
            (Input::Layout, _) => cx.effects.push(Effect::Show("inference")),
            (Input::Filter, _) => cx.send(Command::Library(None)),
            _ => return Some(input),
        }
        None
    }

    fn hints(&self, cx: &Context) -> Hints {
        let (why, back, reduce) = (("why", "why"), ("back", "back"), ("prompt reduce", "reduce"));
        let mut hints = match cx.snapshot.status {
            Status::Idle => return vec![reduce, ("view commands", "goals")],
            Status::Stuck => vec![why, ("cause", "cause"), back, ("reverse-continue", "rewind"), reduce],
            Status::Bounded => vec![("choices", "choices"), STEPPING[2], back, ("prompt export", "export")],
            Status::Loop => vec![("loop", "first turn"), back, why, reduce],
            Status::Done => {
                vec![("prompt wrong", "wrong"), back, ("reverse-continue", "rewind"), why, reduce]
            }
            _ => [&STEPPING[..], &[("break", "break"), why, ("finish", "finish")]].concat(),
        };
        hints.extend([
            ("prompt find", "find"),
            ("layout", "as rules"),
            ("goto", "go to row"),
            ("next-pane", "pane"),
        ]);
        hints
    }
}
