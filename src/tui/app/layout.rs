//! Shares the screen among the bars and the panes of a page, and draws a frame.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::{App, Place, bars, find};
use crate::debug::Status;
use crate::report::debugger::Window;
use crate::tui::settings::Surface;
use crate::tui::views::{Context, LEFT, Shape, Slot, View};
use crate::tui::widgets::Canvas;

/// From this width on, there is room for panes beside any main view.
const WIDE: u16 = 120;
/// A pane with one line in it.
const LOWEST: u16 = 3;
/// The panes that hold sentences. On a narrow screen they get its whole width.
const PROSE: [&str; 5] = ["why", "loop", "detail", "diff", "watches"];

type Panes = Vec<(&'static str, Rect)>;

impl App {
    /// Returns where the cursor is to be shown.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let (main, cx) = self.view(self.place.page.name);
        main.update(cx);
        cx.subject = main.subject(cx);
        self.perform_requests();
        self.cx.window = Window { ascii: self.settings.ascii, ..Window::default() };

        let screen = buffer.area;
        let mut canvas = Canvas::new(buffer, &self.settings);
        canvas.clear(screen);
        let has_timeline = self.place.page.timeline && self.cx.snapshot.status != Status::Idle;
        let row = |wanted: bool, least: u16| Constraint::Length(u16::from(wanted && screen.height >= least));
        let rows = [
            row(true, 6),
            row(self.debugger.is_open(), 12),
            Constraint::Fill(1),
            row(has_timeline, 14),
            row(true, 2),
            row(true, 8),
        ];
        let [title, tabs, body, timeline, status, keys] = Layout::vertical(rows).areas(screen);

        let mut planner =
            Planner { views: &mut self.views, cx: &mut self.cx, canvas: &canvas, place: &self.place };
        self.targets.panes = planner.arrange(body);
        for &(name, area) in &self.targets.panes {
            let main = self.targets.panes.len() == 1 || name == self.place.page.name;
            find(&mut self.views, name).draw(
                &mut canvas,
                Slot { area, focused: name == self.place.focus, main },
                &mut self.cx,
            );
        }
        self.debugger.show(&self.cx.window);

        bars::title(&mut canvas, title, &self.cx.snapshot, &self.cx.panes.goal, &self.debugger);
        bars::tabs(&mut canvas, tabs, self.place.page);
        bars::timeline(&mut canvas, timeline, &self.cx.snapshot.timeline);
        canvas.tint(keys, Surface::Bar);
        let cursor = self.prompt.draw(&mut canvas, status, keys, &self.cx.snapshot.spec.names);
        if cursor.is_none() {
            bars::status(&mut canvas, status, &self.status, has_timeline);
            let is_running =
                self.debugger.running().is_some() || find(&mut self.views, self.place.page.name).busy();
            let hints = find(&mut self.views, self.place.focus).hints(&self.cx);
            let answers = ["yes", "no", "unsure", "trust", "undo"]
                .map(|it| (it, it))
                .into_iter()
                .filter(|_| self.is_asking);
            let undo =
                (self.cx.is_patched && self.place.page.timeline).then_some(("unpatch", "undo the patch"));
            bars::keys(
                &mut canvas,
                keys,
                is_running
                    .then_some(("interrupt", "stop"))
                    .into_iter()
                    .chain(answers)
                    .chain(undo)
                    .chain(hints),
            );
        }
        self.targets.links = canvas.links;
        cursor
    }
}

struct Planner<'a, 'b> {
    views: &'a mut [(&'static str, Box<dyn View>)],
    cx: &'a mut Context,
    canvas: &'a Canvas<'b>,
    place: &'a Place,
}

impl Planner<'_, '_> {
    fn arrange(&mut self, body: Rect) -> Panes {
        let Place { page, focus, maximised, .. } = *self.place;
        if maximised || page.panes.is_empty() || body.width < 56 || body.height < 10 {
            return vec![(focus, body)];
        }
        let mut panes = Panes::new();
        let room =
            |usual: u16, panes: &[&str]| if panes.contains(&focus) { body.height / 3 * 2 + 1 } else { usual };
        let main = match (page.shape, body.width >= WIDE) {
            (Shape::Column | Shape::Broad, true) => self.beside(page.panes, body, &mut panes),
            (Shape::Column, false) => {
                let (prose, others): (Vec<_>, Vec<_>) =
                    page.panes.iter().partition(|pane| PROSE.contains(*pane));
                let mut rest = self.below(&prose, body, room(body.height * 2 / 5, &prose), &mut panes);
                let (source, small) = others.split_at(1);
                let wished =
                    small.iter().map(|name| self.wish(name, Rect { width: rest.width / 2, ..rest })).max();
                let most = if small.contains(&focus) {
                    rest.height / 2
                } else {
                    rest.height.saturating_sub(14).min(rest.height / 4)
                };
                rest = self.across(small, rest, wished.unwrap_or(0).min(most), &mut panes);
                let most = if source.contains(&focus) {
                    rest.height * 2 / 3
                } else {
                    rest.height
                        .saturating_sub(8 + u16::from(self.cx.subject.spans.is_empty()))
                        .min(rest.height / 3)
                };
                self.below(source, rest, most, &mut panes)
            }
            (Shape::Broad, false) => {
                let spare = body.height - self.wish(page.name, body);
                self.below(page.panes, body, room(spare.max(body.height * 3 / 10), page.panes), &mut panes)
            }
            (Shape::Full, true) => self.across(page.panes, body, (body.height / 4).max(6), &mut panes),
            (Shape::Full, false) => {
                let shown = page.panes.iter().find(|&&pane| pane == focus).or(page.panes.last());
                self.below(shown.copied().as_slice(), body, room(body.height / 4, page.panes), &mut panes)
            }
        };
        panes.insert(0, (page.name, main));
        if panes.iter().any(|pane| pane.0 == focus) { panes } else { vec![(focus, body)] }
    }

    fn wish(&mut self, name: &str, area: Rect) -> u16 {
        let most = Slot { area, focused: name == self.place.focus, main: name == self.place.page.name };
        find(self.views, name).height(self.canvas, most, self.cx).min(area.height)
    }

    /// Puts panes in a column to the right, and returns what is left.
    fn beside(&mut self, names: &[&'static str], area: Rect, panes: &mut Panes) -> Rect {
        let [left, right] =
            Layout::horizontal([Constraint::Percentage(LEFT), Constraint::Fill(1)]).areas(area);
        let mut heights = self.share(names, right);
        let spare = right.height - heights.iter().map(|pane| pane.1).sum::<u16>();
        let Some(first) = heights.first_mut() else { return area };
        first.1 += spare;
        stack(&heights, right, panes);
        left
    }

    /// Puts panes side by side at the bottom, and returns what is left.
    fn across(&mut self, names: &[&'static str], area: Rect, height: u16, panes: &mut Panes) -> Rect {
        let mut names = names.to_vec();
        names.retain(|&name| name == self.place.focus || !find(self.views, name).is_empty(self.cx));
        if names.is_empty() || height < LOWEST {
            return area;
        }
        let [rest, strip] = Layout::vertical([Constraint::Fill(1), Constraint::Length(height)]).areas(area);
        let columns = Layout::horizontal(
            (0..names.len()).map(|i| Constraint::Fill(if i == 0 { LEFT } else { 100 - LEFT })),
        )
        .split(strip);
        panes.extend(names.into_iter().zip(columns.iter().copied()));
        rest
    }

    /// Puts panes in at most `room` rows at the bottom, and returns what is left.
    fn below(&mut self, names: &[&'static str], area: Rect, room: u16, panes: &mut Panes) -> Rect {
        let heights = self.share(names, Rect { height: room, ..area });
        let height = area.height - heights.iter().map(|pane| pane.1).sum::<u16>();
        stack(&heights, Rect { y: area.y + height, ..area }, panes);
        Rect { height, ..area }
    }

    /// The heights of the panes that fit. Each gets a little, and then what it wishes for, the focused one first.
    /// The first pane, which is usually the source, is the last to grow.
    fn share(&mut self, names: &[&'static str], area: Rect) -> Vec<(&'static str, u16)> {
        let wishes: Vec<u16> = names.iter().map(|name| self.wish(name, area)).collect();
        let focused = names.iter().position(|&name| name == self.place.focus);
        let (mut heights, mut left) = (vec![0; names.len()], area.height);
        let mut grant = |index: usize, most: u16| {
            let height = wishes[index].min(most).min(heights[index] + left).max(heights[index]);
            if height >= LOWEST + u16::from(names[index] == "source") {
                left -= height - std::mem::replace(&mut heights[index], height);
            }
        };
        let all = 0..names.len();
        focused
            .into_iter()
            .for_each(|index| grant(index, area.height.saturating_sub(area.height / 4).max(10)));
        all.clone().filter(|&index| PROSE.contains(&names[index])).for_each(|index| grant(index, 7));
        all.clone()
            .for_each(|index| grant(index, if index == 0 { (area.height / 4).max(5) } else { LOWEST }));
        focused.into_iter().chain(all.rev()).for_each(|index| grant(index, u16::MAX));
        names.iter().copied().zip(heights).filter(|pane| pane.1 > 0).collect()
    }
}

fn stack(heights: &[(&'static str, u16)], mut area: Rect, panes: &mut Panes) {
    for &(name, height) in heights {
        panes.push((name, Rect { height, ..area }));
        area.y += height;
    }
}
