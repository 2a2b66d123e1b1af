//! Lines to read, wrapped and scrolled.

use ratatui::layout::{Margin, Rect};

use super::{Canvas, Input};
use crate::report::Text;

#[derive(Clone, Debug, Default)]
pub struct Pager {
    /// Whether new lines are shown from their end.
    pub from_end: bool,
    first: usize,
    /// Of the lines drawn last. When they change, the pager starts afresh.
    start: Vec<Text>,
    height: usize,
}

impl Pager {
    /// Returns the input if it is not about scrolling.
    pub fn input(&mut self, input: Input) -> Option<Input> {
        let page = self.height.saturating_sub(1).max(1) as isize;
        self.first = self.first.saturating_add_signed(match input {
            Input::Up => -1,
            Input::Down => 1,
            Input::PageUp => -page,
            Input::PageDown => page,
            Input::First => isize::MIN,
            Input::Last => isize::MAX,
            Input::Pan(_, rows) => rows as isize,
            other => return Some(other),
        });
        None
    }

    /// Draws into a pane's inside.
    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, lines: &[Text]) {
        let start = if self.from_end {
            &lines[lines.len().saturating_sub(2)..]
        } else {
            &lines[..lines.len().min(2)]
        };
        if self.start != start {
            (self.first, self.start) = (if self.from_end { usize::MAX } else { 0 }, start.to_vec());
        }
        let inside = area.inner(Margin::new(1, 0));
        let lines: Vec<Text> = lines.iter().flat_map(|line| Self::wrap(canvas, line, inside.width)).collect();
        self.height = area.height.into();
        self.first = self.first.min(lines.len().saturating_sub(self.height));
        canvas.scrollbar(area, self.first, lines.len());
        for (row, line) in inside.rows().zip(lines.into_iter().skip(self.first)) {
            canvas.line(row, line);
        }
    }

    /// The height of a pane of this width that would show all the lines.
    pub fn height(canvas: &Canvas, width: u16, lines: &[Text]) -> u16 {
        let rows = lines.iter().map(|line| Self::wrap(canvas, line, width.saturating_sub(4)).len());
        u16::try_from(rows.sum::<usize>() + 2).unwrap_or(u16::MAX)
    }

    fn wrap(canvas: &Canvas, line: &Text, width: u16) -> Vec<Text> {
        let indented = line.0.first().is_some_and(|piece| piece.text.starts_with(' '));
        canvas.spelled(line.clone()).wrapped(width.into(), if indented { 2 } else { 0 })
    }
}
