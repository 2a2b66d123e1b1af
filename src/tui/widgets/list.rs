//! A cursor over rows. Only the rows in view are ever built.

use ratatui::layout::{Position, Rect};

use super::{Canvas, Input};
use crate::debug::Fold;
use crate::report::{Role, Text};
use crate::tui::settings::Surface;

/// Rows kept in view beyond the cursor.
const CONTEXT: usize = 2;

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub text: Text,
    /// Stands at the right edge.
    pub note: Text,
}

impl Row {
    pub fn new(text: Text, note: Text) -> Self {
        Self { text, note }
    }

    /// What stands before the text of a row in a tree: two cells for each level, and two for the fold mark.
    pub fn branch(depth: usize, fold: Fold) -> Text {
        let mark = match fold {
            Fold::Expanded => "▾ ",
            Fold::Collapsed => "▸ ",
            Fold::Leaf => "  ",
        };
        Text::new(Role::Border, "│ ".repeat(depth)).with(Role::Faint, mark)
    }

    /// With `cursor`, the row is selected: it has a mark, and a bar that tells whether its pane has the focus.
    pub fn draw(self, canvas: &mut Canvas, line: Rect, cursor: Option<bool>) {
        let text = Text::new(Role::Accent, if cursor.is_some() { "▌" } else { " " }).then(self.text);
        canvas.ends(Rect { width: line.width.saturating_sub(1), ..line }, text, self.note);
        if let Some(focused) = cursor {
            canvas.tint(line, if focused { Surface::Cursor } else { Surface::Current });
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct List {
    cursor: usize,
    first: usize,
    /// Whether the user has scrolled away from the cursor.
    adrift: bool,
    area: Rect,
}

impl List {
    pub fn cursor(&self) -> usize {
        self.cursor
    }

    pub fn select(&mut self, row: usize) {
        (self.cursor, self.adrift) = (row, false);
    }

    /// The row drawn at a position.
    fn row_at(&self, position: Position) -> Option<usize> {
        self.area.contains(position).then(|| self.first + usize::from(position.y - self.area.y))
    }

    /// Moves among `count` rows. Returns the input if it is not about moving.
    pub fn input(&mut self, input: Input, count: usize) -> Option<Input> {
        let page = usize::from(self.area.height).saturating_sub(1).max(1);
        let row = match input {
            Input::Up => self.cursor.saturating_sub(1),
            Input::Down => self.cursor + 1,
            Input::PageUp => self.cursor.saturating_sub(page),
            Input::PageDown => self.cursor + page,
            Input::First => 0,
            Input::Last => count,
            Input::Click(position) => match self.row_at(position).filter(|&row| row < count)? {
                row if row == self.cursor => return Some(Input::Open),
                row => row,
            },
            Input::Pan(_, y) => {
                self.first = self.first.saturating_add_signed(y as isize);
                self.adrift |= y != 0;
                return None;
            }
            other => return Some(other),
        };
        self.select(row.min(count.saturating_sub(1)));
        None
    }

    /// Draws into a pane's inside.
    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        focused: bool,
        count: usize,
        mut row: impl FnMut(usize) -> Row,
    ) {
        let height = usize::from(area.height);
        self.area = area;
        self.cursor = self.cursor.min(count.saturating_sub(1));
        if !self.adrift {
            let context = CONTEXT.min(height.saturating_sub(1) / 2);
            self.first = self.first.max((self.cursor + context + 1).saturating_sub(height));
            self.first = self.first.min(self.cursor.saturating_sub(context));
        }
        self.first = self.first.min(count.saturating_sub(height));
        for (index, line) in (self.first..count).zip(area.rows()) {
            row(index).draw(canvas, line, (index == self.cursor).then_some(focused));
        }
        canvas.scrollbar(area, self.first, count);
    }
}
