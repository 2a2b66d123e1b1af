//! The built-in samples, each with a line on what it shows.

use super::{Context, Hints, Slot, Subject, View};
use crate::debug::SAMPLES;
use crate::report::{Role, Text};
use crate::theory::{Source, Span};
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, List, Row, heading};

pub struct Samples {
    list: List,
    /// The first line of each.
    starts: Vec<Span>,
}

impl Default for Samples {
    fn default() -> Self {
        let starts =
            SAMPLES.iter().map(|sample| Source::new(sample.name, None, sample.text.into()).span(0..0));
        Self { list: List::default(), starts: starts.collect() }
    }
}

impl View for Samples {
    fn subject(&self, _: &Context) -> Subject {
        Subject::at(self.starts.get(self.list.cursor()).cloned())
    }

    fn height(&mut self, _: &Canvas, _: Slot, _: &mut Context) -> u16 {
        Slot::around(SAMPLES.len())
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area = slot.open(canvas, heading("Choose a sample"));
        let name = |name: &str| Text::new(Role::Rule, name.rsplit_once('.').map_or(name, |(stem, _)| stem));
        let lines = Text::columns(
            SAMPLES.iter().map(|sample| vec![name(sample.name), Text::plain(sample.about())]).collect(),
        );
        self.list.draw(canvas, area, slot.focused, lines.len(), |index| {
            Row::new(lines[index].clone(), Text::default())
        });
        canvas.footnote(area, Text::new(Role::Faint, "for a file of your own: ").say("reduct FILE [TERM]"));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match self.list.input(input, SAMPLES.len())? {
            Input::Open | Input::Right => cx.effects.push(Effect::Sample(self.list.cursor())),
            other => return Some(other),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![("enter", "open"), ("move-down", "next")]
    }
}
