//! The overview as a matrix, with a row and a column for each statement.

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use crate::analysis::pairs::Link;
use crate::report::pairs::drawn;
use crate::report::{Pen, Role, Text};
use crate::theory::StatementId;
use crate::tui::settings::Surface;
use crate::tui::widgets::{Canvas, Input, faint};

/// The least cells of a row's name.
const NAME: usize = 20;

#[derive(Default)]
pub struct Matrix {
    /// The worst first.
    statements: Vec<StatementId>,
    /// The link in a row and a column.
    cells: FxHashMap<(usize, usize), usize>,
    /// The cells that a column takes.
    width: usize,
    /// The row and the column of the cursor, and the first of each that is in view.
    cursor: (usize, usize),
    first: (usize, usize),
    /// Where the cells were drawn.
    area: Rect,
}

fn cell(link: &Link) -> Text {
    Text::new(drawn::role(link.verdict), format!("{}{}", drawn::sign(link.verdict), link.count))
}

impl Matrix {
    pub fn new(statements: &[StatementId], links: &[Link]) -> Self {
        let places: FxHashMap<StatementId, usize> = statements.iter().copied().zip(0..).collect();
        let both = |(link, index): (&Link, usize)| {
            let [a, b] = link.ends.map(|id| places[&id]);
            [((a, b), index), ((b, a), index)]
        };
        let width = links
            .iter()
            .map(|link| cell(link).width())
            .max()
            .unwrap_or(0)
            .max(statements.len().to_string().len())
            + 2;
        Self {
            statements: statements.to_vec(),
            cells: links.iter().zip(0..).flat_map(both).collect(),
            width,
            ..Self::default()
        }
    }

    pub fn fits(&self, area: Rect) -> bool {
        self.statements.len() < area.height.into()
            && NAME + self.width * self.statements.len() <= area.width.into()
    }

    pub fn link(&self) -> Option<usize> {
        self.cells.get(&self.cursor).copied()
    }

    pub fn select(&mut self, link: usize) {
        if self.link() != Some(link) {
            self.cursor =
                self.cells.iter().filter(|(_, it)| **it == link).map(|(at, _)| *at).min().unwrap_or_default();
        }
    }

    /// The arrows go from one filled cell to the next. Returns the input if it is not about moving.
    pub fn input(&mut self, input: Input) -> Option<Input> {
        let (cells, (row, column)) = (self.cells.keys().copied(), self.cursor);
        let next = match input {
            Input::Left => cells.filter(|&it| it < self.cursor).max(),
            Input::Right => cells.filter(|&it| it > self.cursor).min(),
            Input::Up | Input::PageUp => {
                cells.filter(|it| it.0 < row).min_by_key(|it| (row - it.0, it.1.abs_diff(column), it.1))
            }
            Input::Down | Input::PageDown => {
                cells.filter(|it| it.0 > row).min_by_key(|it| (it.0, it.1.abs_diff(column), it.1))
            }
            Input::First => cells.min(),
            Input::Last => cells.max(),
            Input::Click(at) if self.area.contains(at) => {
                let at = (
                    self.first.0 + usize::from(at.y - self.area.y),
                    self.first.1 + usize::from(at.x - self.area.x) / self.width,
                );
                if at == self.cursor {
                    return Some(Input::Open);
                }
                Some(at).filter(|at| self.cells.contains_key(at))
            }
            other => return Some(other),
        };
        self.cursor = next?;
        None
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, links: &[Link], pen: &Pen) {
        let (count, room) = (self.statements.len(), usize::from(area.width));
        let names = room.saturating_sub(self.width * count).clamp(NAME, 56).min(room / 3 * 2);
        let (rows, columns) =
            (usize::from(area.height).saturating_sub(1).max(1), ((room - names) / self.width).max(1));
        let reveal = |first: usize, at: usize, shown: usize| first.clamp((at + 1).saturating_sub(shown), at);
        self.first =
            (reveal(self.first.0, self.cursor.0, rows), reveal(self.first.1, self.cursor.1, columns));
        self.area = Rect { x: area.x + names as u16, y: area.y + 1, ..area }.intersection(area);
        let (shown, digits) = (self.first.1..count.min(self.first.1 + columns), count.to_string().len());
        let x = |column: usize| (names + (column - self.first.1) * self.width) as i32;
        shown
            .clone()
            .for_each(|column| canvas.put(area, (x(column) + 1, 0), &faint((column + 1).to_string())));
        for (row, y) in (self.first.0..count).take(rows).zip(1..) {
            let id = self.statements[row];
            let name = faint(format!(" {:>digits$} ", row + 1)).then(pen.name(id)).say(" ");
            let name = name.then(pen.sized(names).term(&pen.theory.statement(id).left));
            canvas.put(area, (0, y), &canvas.clipped(name, names.saturating_sub(1)));
            for column in shown.clone() {
                let text = self
                    .cells
                    .get(&(row, column))
                    .map_or_else(|| Text::new(Role::Border, "·"), |&it| cell(&links[it]));
                let is_cursor = (row, column) == self.cursor;
                let [open, close] =
                    if is_cursor { ["«", "»"] } else { [" ", ""] }.map(|it| Text::new(Role::Accent, it));
                canvas.put_on(
                    area,
                    (x(column), y),
                    &open.then(text).then(close),
                    is_cursor.then_some(Surface::Tab),
                );
            }
        }
        if rows < count || columns < count {
            canvas.footnote(area, faint(format!("{count} statements")));
        }
    }
}
