//! Lists of the debugger's to pick from: the possible steps, the paths that were tried, and the watches.

use ratatui::layout::Rect;

use super::{Context, Hints, STEPPING, Slot, Subject, View, no_goal};
use crate::debug::{Command, Status};
use crate::report::Text;
use crate::report::debugger::lists::{Entry, Listing};
use crate::report::debugger::{Panes, Size, Window};
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

pub struct Kind {
    title: &'static str,
    request: fn(&mut Window) -> &mut Option<Size>,
    listing: fn(&Panes) -> Option<&Listing>,
    /// What it says when it has no entries.
    empty: &'static str,
    hints: &'static [(&'static str, &'static str)],
}

pub static CHOICES: Kind = Kind {
    title: "Choices",
    request: |window| &mut window.choices,
    listing: |panes| panes.choices.as_ref(),
    empty: "No step can be taken from here.",
    hints: &[
        ("enter", "take"),
        ("back", "back"),
        ("layer", "rules/equations"),
        ("prompt take", "by an order"),
        ("reducts", "all reducts"),
        ("leave", "leave"),
    ],
};

pub static PATHS: Kind = Kind {
    title: "Paths tried",
    request: |window| &mut window.paths,
    listing: |panes| panes.paths.as_ref(),
    empty: "No step has been taken by hand.",
    hints: &[
        ("enter", "go there"),
        ("choices", "choices"),
        ("view proof", "proof"),
        STEPPING[2],
        ("leave", "leave"),
    ],
};

pub static WATCHES: Kind = Kind {
    title: "Watches",
    request: |window| &mut window.watches,
    listing: |panes| panes.watches.as_ref(),
    empty: "No watch has had a value yet.",
    hints: &[
        ("enter", "go there"),
        ("next-change", "next change"),
        ("previous-change", "previous"),
        ("prompt watch", "add"),
        ("prompt unwatch", "delete"),
    ],
};

pub struct ListingView {
    kind: &'static Kind,
    list: List,
    /// What the cursor was last placed by.
    followed: (Option<usize>, Vec<Text>),
}

impl ListingView {
    pub fn new(kind: &'static Kind) -> Self {
        Self { kind, list: List::default(), followed: Default::default() }
    }

    fn request(&self, slot: Slot, cx: &mut Context) {
        *(self.kind.request)(&mut cx.window) = Some(Size { height: 0, ..slot.size() });
    }

    fn selected<'a>(&self, cx: &'a Context) -> Option<&'a Entry> {
        (self.kind.listing)(&cx.panes)?.entries.get(self.list.cursor())
    }
}

impl View for ListingView {
    fn subject(&self, cx: &Context) -> Subject {
        let Some((entry, module)) = self.selected(cx).zip(cx.snapshot.module.as_ref()) else {
            return Subject::default();
        };
        let span =
            entry.statement.and_then(|id| Some(module.theory.statements.get(id.index())?.span.clone()));
        Subject { title: heading("Changes and bindings"), lines: entry.details.clone(), ..Subject::at(span) }
    }

    fn height(&mut self, _: &Canvas, most: Slot, cx: &mut Context) -> u16 {
        self.request(most, cx);
        match (self.kind.listing)(&cx.panes) {
            Some(it) => Slot::around(
                it.head.len() + it.entries.len().clamp(1, if most.focused { usize::MAX } else { 8 }),
            ),
            None if most.focused => 4,
            None => 0,
        }
    }

    fn is_empty(&self, cx: &Context) -> bool {
        (self.kind.listing)(&cx.panes).is_none()
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        self.request(slot, cx);
        let none = Listing { title: heading(self.kind.title), ..Listing::default() };
        let Listing { title, head, entries, current } = (self.kind.listing)(&cx.panes).unwrap_or(&none);
        let area = slot.open(canvas, title.clone());
        if cx.snapshot.status == Status::Idle {
            return canvas.paragraph(area, no_goal(canvas));
        }
        if self.followed != (*current, head.clone()) {
            self.followed = (*current, head.clone());
            self.list.select(current.unwrap_or(0));
        }
        let above = (head.len() as u16).min(area.height.saturating_sub(1));
        head.iter()
            .zip(area.rows())
            .take(above.into())
            .for_each(|(line, row)| canvas.line(row, line.clone().indented(1)));
        let area = Rect { y: area.y + above, height: area.height - above, ..area };
        if entries.is_empty() {
            canvas.paragraph(area, [faint(self.kind.empty)]);
        }
        self.list.draw(canvas, area, slot.focused, entries.len(), |index| {
            Row::new(entries[index].text.clone(), Text::default())
        });
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let count = (self.kind.listing)(&cx.panes).map_or(0, |listing| listing.entries.len());
        let command = match (self.list.input(input, count)?, &cx.snapshot.choices) {
            (Input::Open | Input::Right, _) => self.selected(cx)?.command.clone()?,
            (Input::Layer, Some(offer)) => Command::Choices(Some(!offer.by_rules)),
            (other, _) => return Some(other),
        };
        cx.effects.push(Effect::Debug(command));
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        self.kind.hints.to_vec()
    }
}
