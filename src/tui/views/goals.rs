//! What to debug: the commands of the file, a term to type, and the module to read it in.

use super::{Context, Hints, Slot, Subject, View};
use crate::debug::Command;
use crate::report::{Role, Text};
use crate::theory::Span;
use crate::tui::action::Effect;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

#[derive(Default)]
pub struct Goals {
    list: List,
    entries: Vec<(Row, Effect, Option<Span>)>,
}

/// A command as written, on one line.
fn one_line(span: &Span) -> Text {
    let text = crate::syntax::one_line(span, 400);
    let mut words = text.split_whitespace();
    let name = Text::new(Role::Keyword, words.next().unwrap_or_default());
    words.fold(name, |line, word| line.say(" ").with(Role::Term, word))
}

impl View for Goals {
    fn update(&mut self, cx: &mut Context) {
        let spec = &cx.snapshot.spec;
        let theory = cx.snapshot.module.as_ref().map(|module| &module.theory);
        let commands = spec.commands.iter().zip(1..).map(|(span, number)| {
            let row = Row::new(one_line(span), faint(format!("line {}", span.line())));
            (row, Effect::Debug(Command::Run(number)), Some(span.clone()))
        });
        let has_rules = theory.is_some_and(|theory| theory.has_rules());
        let typed = [
            ("reduce", "Type a term to reduce"),
            ("rewrite", "Type a term to rewrite"),
            ("search", "Type a search"),
        ];
        let typed = typed.into_iter().take(if has_rules { 3 } else { 1 }).map(|(command, words)| {
            let note = theory.map(|theory| faint(format!("in {}", theory.name)));
            (
                Row::new(Text::plain(words).say("…"), note.unwrap_or_default()),
                Effect::Prompt(format!("{command} ")),
                None,
            )
        });
        let others =
            spec.names.modules.iter().filter(|name| theory.is_none_or(|theory| theory.name != **name));
        let modules = others.map(|name| {
            let row = Row::new(faint("Change to module ").with(Role::Sort, name), Text::default());
            (row, Effect::Debug(Command::Module(name.clone())), None)
        });
        self.entries = commands.chain(typed).chain(modules).collect();
    }

    fn subject(&self, _: &Context) -> Subject {
        Subject::at(self.entries.get(self.list.cursor()).and_then(|entry| entry.2.clone()))
    }

    fn height(&mut self, _: &Canvas, _: Slot, _: &mut Context) -> u16 {
        Slot::around(self.entries.len())
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area = slot.open(canvas, heading("Choose what to debug"));
        self.list.draw(canvas, area, slot.focused, self.entries.len(), |index| self.entries[index].0.clone());
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let input = self.list.input(input, self.entries.len())?;
        let (Input::Open | Input::Right, Some((_, effect, _))) =
            (input, self.entries.get(self.list.cursor()))
        else {
            return Some(input);
        };
        if let Effect::Debug(Command::Module(_)) = effect {
            self.list.select(cx.snapshot.spec.commands.len());
        }
        cx.effects.push(effect.clone());
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![
            ("enter", "choose"),
            ("prompt reduce", "reduce"),
            ("view pairs", "pairs"),
            ("view check", "check"),
        ]
    }
}
