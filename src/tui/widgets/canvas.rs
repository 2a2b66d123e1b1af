//! The cells of one frame, and the only way to write to them.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use unicode_width::UnicodeWidthStr;

use super::faint;
use crate::report::{Role, Text, cells};
use crate::tui::action::Effect;
use crate::tui::settings::{Settings, Surface};

/// A part of the screen, and what a click on it does.
pub type Link = (Rect, Effect);

pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    pub settings: &'a Settings,
    pub links: Vec<Link>,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, settings: &'a Settings) -> Self {
        Self { buffer, settings, links: Vec::new() }
    }

    pub fn area(&self) -> Rect {
        self.buffer.area
    }

    /// The text as it will be drawn. Call it before measuring, since ASCII mode makes some symbols wider.
    pub fn spelled(&self, text: Text) -> Text {
        if self.settings.ascii { text.in_ascii() } else { text }
    }

    /// The text as it will be drawn in at most `width` cells.
    pub fn clipped(&self, text: Text, width: usize) -> Text {
        self.spelled(text).clipped(width, if self.settings.ascii { "..." } else { "…" })
    }

    /// The key for a command line, to name in a sentence.
    pub fn key(&self, line: &str) -> Text {
        self.spelled(self.settings.keymap.key(line))
    }

    /// Makes a click on a text, which stands `x` cells into a row, have an effect.
    pub fn link(&mut self, row: Rect, x: u16, text: &Text, effect: Effect) {
        self.links.push((Rect::new(row.x + x, row.y, text.width() as u16, 1).intersection(row), effect));
    }

    /// Blanks an area.
    pub fn clear(&mut self, area: Rect) {
        area.intersection(self.area()).positions().for_each(|position| self.buffer[position].reset());
        self.links.retain(|link| !link.0.intersects(area));
        self.tint(area, Surface::Screen);
    }

    /// Lays a surface under what is drawn.
    pub fn tint(&mut self, area: Rect, surface: Surface) {
        self.buffer.set_style(area, self.settings.theme.surface(surface, self.settings.colours));
    }

    /// Writes at a place relative to `area`, which may lie outside it. Only what falls inside is drawn.
    pub fn put(&mut self, area: Rect, at: (i32, i32), text: &Text) {
        self.put_on(area, at, text, None);
    }

    pub fn put_on(&mut self, area: Rect, (mut x, y): (i32, i32), text: &Text, surface: Option<Surface>) {
        let area = area.intersection(self.area());
        if !(0..i32::from(area.height)).contains(&y) {
            return;
        }
        let Settings { theme, colours, .. } = self.settings;
        let mut last: Option<Position> = None;
        for piece in self.spelled(text.clone()).0 {
            let under = surface.map(|surface| theme.surface(surface, *colours)).unwrap_or_default();
            let style = theme.text(piece.role, *colours).patch(under);
            let mut covered: Option<Rect> = None;
            for c in piece.text.chars() {
                let width = cells(c) as i32;
                x += width;
                if x > i32::from(area.width) {
                    break;
                } else if let (0, Some(last)) = (width, last) {
                    // A combining mark joins the cell before it, unless that would change the cell's width.
                    let cell = &mut self.buffer[last];
                    let joined = format!("{}{c}", cell.symbol());
                    if joined.width() == cell.symbol().width() && !c.is_control() {
                        cell.set_symbol(&joined);
                    }
                } else if width > 0 && x >= width {
                    let cells = Rect::new(area.x + (x - width) as u16, area.y + y as u16, width as u16, 1);
                    cells
                        .positions()
                        .for_each(|position| _ = self.buffer[position].set_char(' ').set_style(style));
                    self.buffer[cells.as_position()].set_char(c);
                    last = Some(cells.as_position());
                    covered = Some(covered.map_or(cells, |covered| covered.union(cells)));
                }
            }
            self.links.extend(covered.zip(piece.link.map(Effect::Debug)));
        }
    }

    /// Writes on the first row of `area`, with an ellipsis if the text is too long.
    pub fn line(&mut self, area: Rect, text: Text) {
        self.put(area, (0, 0), &self.clipped(text, area.width.into()));
    }

    /// Writes `right` at the end of the row, and `left` in what remains. `right` takes at most half, unless
    /// `left` leaves more.
    pub fn ends(&mut self, area: Rect, left: Text, right: Text) {
        let (left, width) = (self.spelled(left), usize::from(area.width));
        let right = self.clipped(right, (width / 2).max(width.saturating_sub(left.width() + 1)));
        let start = width.saturating_sub(right.width());
        self.put(
            area,
            (0, 0),
            &self.clipped(left, if right.is_empty() { width } else { start.saturating_sub(1) }),
        );
        self.put(area, (start as i32, 0), &right);
    }

    /// Draws a box of any size at a place relative to `area`. A heavy box is the selected one.
    pub fn outline(
        &mut self,
        area: Rect,
        (x, y): (i32, i32),
        (width, height): (i32, i32),
        heavy: bool,
        role: Role,
    ) {
        let [top_left, top_right, bottom_left, bottom_right, across, down] = if heavy {
            ["┏", "┓", "┗", "┛", "━", "┃"]
        } else {
            ["╭", "╮", "╰", "╯", "─", "│"]
        };
        let across = across.repeat((width - 2).max(0) as usize);
        self.put(area, (x, y), &Text::new(role, [top_left, &across, top_right].concat()));
        self.put(area, (x, y + height - 1), &Text::new(role, [bottom_left, &across, bottom_right].concat()));
        let down = Text::new(role, down);
        for row in y + 1..y + height - 1 {
            self.put(area, (x, row), &down);
            self.put(area, (x + width - 1, row), &down);
        }
    }

    /// Draws a pane's border and title, and returns the room inside. The focused pane's title is marked.
    pub fn pane(&mut self, area: Rect, title: Text, focused: bool) -> Rect {
        self.clear(area);
        let role = if focused { Role::Accent } else { Role::Border };
        self.outline(area, (0, 0), (area.width.into(), area.height.into()), false, role);
        let row = Rect { height: area.height.min(1), ..area }.inner(Margin::new(1, 0));
        let title = Text::new(Role::Accent, if focused { " ◆ " } else { " " }).then(title);
        let title = self.clipped(title, usize::from(row.width).saturating_sub(2)).say(" ");
        (0..row.width.min(title.width() as u16))
            .for_each(|x| self.clear(Rect { x: row.x + x, width: 1, ..row }));
        self.put(row, (0, 0), &title);
        area.inner(Margin::new(1, 1))
    }

    /// Writes a remark on the bottom border of the pane whose inside is `inner`.
    pub fn footnote(&mut self, inner: Rect, text: Text) {
        if !text.is_empty() && inner.width > 8 && inner.height > 0 {
            let text = self.clipped(text, usize::from(inner.width) - 3).indented(1).say(" ");
            let width = text.width() as u16;
            let row = Rect::new(inner.right() - width - 1, inner.bottom(), width, 1);
            self.clear(row);
            self.put(row, (0, 0), &text);
        }
    }

    /// Marks on the right border of a pane which part of `count` rows is in view.
    pub fn scrollbar(&mut self, inner: Rect, first: usize, count: usize) {
        let height = usize::from(inner.height);
        if count > height && height > 0 {
            let length = (height * height / count).max(1);
            let start = (first * (height - length)).div_ceil(count - height).min(height - length);
            for y in start..start + length {
                self.put(Rect { x: inner.right(), width: 1, ..inner }, (0, y as i32), &faint("┃"));
            }
        }
    }

    /// Fills an area with lines, wrapped, with a margin of one cell.
    pub fn paragraph(&mut self, area: Rect, lines: impl IntoIterator<Item = Text>) {
        let area = area.inner(Margin::new(1, 0));
        let lines: Vec<Text> =
            lines.into_iter().flat_map(|line| self.spelled(line).wrapped(area.width.into(), 0)).collect();
        for (row, line) in area.rows().zip(lines) {
            self.line(row, line);
        }
    }
}
