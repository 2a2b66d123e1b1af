//! Panes that show lines of the debugger's: why, bindings, the loop report, and two forms of the proof.

use super::{Context, Hints, STEPPING, Slot, View, no_goal, proof};
use crate::debug::{Command, Status};
use crate::report::Text;
use crate::report::debugger::{Panes, Size, Window};
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, Pager, faint, heading};

pub struct Kind {
    title: &'static str,
    request: fn(&mut Window) -> &mut Option<Size>,
    lines: fn(&Panes) -> &[Text],
    /// What it says when it has no lines.
    empty: &'static str,
    /// What `enter` does.
    open: Option<(Command, &'static str)>,
    /// For a form of the proof: the page of the next form. The arrows then move the proof's cursor.
    next: Option<(&'static str, &'static str)>,
}

pub static WHY: Kind = Kind {
    title: "Why",
    request: |window| &mut window.why,
    lines: |panes| &panes.why,
    empty: "There is nothing to explain at this row.",
    open: Some((Command::Cause, "cause")),
    next: None,
};

pub static BINDINGS: Kind = Kind {
    title: "Bindings",
    request: |window| &mut window.bindings,
    lines: |panes| &panes.bindings,
    empty: "No variable is bound at this row.",
    open: None,
    next: None,
};

pub static DIFF: Kind = Kind {
    title: "Changes",
    request: |window| &mut window.diff,
    lines: |panes| &panes.diff,
    empty: "This row is no step between two large terms. `mark` compares it with another.",
    open: None,
    next: None,
};

pub static LOOP: Kind = Kind {
    title: "Loop",
    request: |window| &mut window.looping,
    lines: |panes| &panes.looping,
    empty: "No loop has been found.",
    open: Some((Command::Loop, "first turn")),
    next: None,
};

pub static INFERENCE: Kind = Kind {
    title: "Inference rules",
    request: |window| &mut window.inference,
    lines: |panes| &panes.inference,
    empty: "Nothing is proved at this row yet.",
    open: None,
    next: Some(("layers", "as layers")),
};

pub static LAYERS: Kind = Kind {
    title: "Layered trace",
    request: |window| &mut window.layers,
    lines: |panes| &panes.layers,
    empty: "No step is taken at this row yet.",
    open: None,
    next: Some(("proof", "as outline")),
};

pub struct Report {
    kind: &'static Kind,
    pager: Pager,
}

impl Report {
    pub fn new(kind: &'static Kind) -> Self {
        // The conclusion of an inference is its last line.
        let mut pager = Pager::default();
        pager.from_end = std::ptr::eq(kind, &INFERENCE);
        Self { kind, pager }
    }

    fn request(&self, slot: Slot, cx: &mut Context) {
        *(self.kind.request)(&mut cx.window) = Some(Size { height: 0, ..slot.size() });
    }
}

impl View for Report {
    fn height(&mut self, canvas: &Canvas, most: Slot, cx: &mut Context) -> u16 {
        self.request(most, cx);
        match (self.kind.lines)(&cx.panes) {
            [] if most.focused => 4,
            [] => 0,
            // The row tells the first changes, and the other panes need their room.
            lines if std::ptr::eq(self.kind, &DIFF) && !most.focused => {
                Pager::height(canvas, most.area.width, lines).min(8)
            }
            lines => Pager::height(canvas, most.area.width, lines),
        }
    }

    fn is_empty(&self, cx: &Context) -> bool {
        (self.kind.lines)(&cx.panes).is_empty()
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        self.request(slot, cx);
        let area = slot.open(canvas, heading(self.kind.title));
        match (self.kind.lines)(&cx.panes) {
            [] if cx.snapshot.status == Status::Idle => canvas.paragraph(area, no_goal(canvas)),
            [] => canvas.paragraph(area, [faint(self.kind.empty)]),
            lines => self.pager.draw(canvas, area, lines),
        }
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let effect = match (input, self.kind) {
            (Input::Open, Kind { open: Some((command, _)), .. }) => Effect::Debug(command.clone()),
            (Input::Layout, Kind { next: Some((page, _)), .. }) => Effect::Show(page),
            (
                Input::Up | Input::Down | Input::Left | Input::Right | Input::Fold,
                Kind { next: Some(_), .. },
            ) => Effect::Debug(proof::navigation(input, 1)?),
            _ => return self.pager.input(input),
        };
        cx.effects.push(effect);
        None
    }

    fn hints(&self, cx: &Context) -> Hints {
        let open = self
            .kind
            .open
            .as_ref()
            .filter(|open| open.0 != Command::Loop || cx.snapshot.timeline.turn.is_some())
            .map(|(_, word)| ("enter", *word));
        let own = match self.kind.next {
            Some((_, word)) => [("layout", word), ("pan-down", "scroll")],
            None => [("leave", "leave"), ("maximise", "maximise")],
        };
        open.into_iter().chain(own).chain(STEPPING).collect()
    }
}
