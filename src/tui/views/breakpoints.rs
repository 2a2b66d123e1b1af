//! The list of breakpoints.

use super::{Context, Hints, STEPPING, Slot, Subject, View};
use crate::debug::Command;
use crate::report::debugger::refusal;
use crate::report::{Role, Text};
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

#[derive(Default)]
pub struct Breakpoints(List);

fn introduction(canvas: &Canvas) -> Vec<Text> {
    let example = |line: &str| Text::new(Role::Term, line).indented(2);
    vec![
        Text::plain("There are no breakpoints."),
        Text::default(),
        Text::plain("Press ")
            .then(canvas.key("break"))
            .say(" on a row of the proof or a line of the source, or ")
            .then(canvas.key("prompt break"))
            .say(" to type one:"),
        example("break half-even"),
        example("break half on fail if N > 2"),
        example("break list.maude:17 hit 3"),
    ]
}

impl View for Breakpoints {
    fn subject(&self, cx: &Context) -> Subject {
        Subject::at(
            cx.snapshot.breakpoints.get(self.0.cursor()).into_iter().flat_map(|point| point.spans.clone()),
        )
    }

    fn height(&mut self, _: &Canvas, _: Slot, cx: &mut Context) -> u16 {
        Slot::around(cx.snapshot.breakpoints.len().max(6))
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        let area = slot.open(canvas, heading("Breakpoints"));
        let points = &cx.snapshot.breakpoints;
        if points.is_empty() {
            canvas.paragraph(area, introduction(canvas));
        }
        self.0.draw(canvas, area, slot.focused, points.len(), |index| {
            let point = &points[index];
            let mark = if point.breakpoint.enabled { Text::new(Role::Failure, "●") } else { faint("○") };
            let note = match (&point.problem, point.stops) {
                (Some(problem), _) => Text::new(Role::Warning, format!("! {}", refusal(problem))),
                _ if !point.breakpoint.enabled => faint("off"),
                (None, 0) => Text::default(),
                (None, 1) => faint("stopped once"),
                (None, stops) => faint(format!("stopped {stops} times")),
            };
            Row::new(
                mark.with(Role::Faint, format!(" {:>2}  ", point.number))
                    .with(Role::Rule, point.breakpoint.to_string()),
                note,
            )
        });
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let input = self.0.input(input, cx.snapshot.breakpoints.len())?;
        let number = cx.snapshot.breakpoints.get(self.0.cursor()).map(|point| point.number);
        match input {
            Input::Break => cx.effects.push(Effect::Prompt("break ".into())),
            Input::Open | Input::Fold => cx.send(Command::Toggle(Some(number?))),
            Input::Remove => cx.send(Command::Delete(Some(number?))),
            _ => return Some(input),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        [&[("prompt break", "add"), ("fold", "on/off"), ("remove", "delete")], &STEPPING[2..3]].concat()
    }
}
