//! The commands of the file with their results, a term to type, and the module to read it in.

use std::sync::Arc;
use std::time::Duration;

use super::{Context, Hints, Slot, Subject, View};
use crate::debug::{Command, SpecInfo};
use crate::diagnosis::Outcome;
use crate::regression::{Board, Entry, Verdict};
use crate::report::{Pen, Role, Text, test};
use crate::syntax::Parsed;
use crate::theory::{Budget, Span};
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

/// Until the user asks for all to be run, each command gets only so much.
const GLANCE: Duration = Duration::from_secs(2);
const GLANCE_STEPS: u64 = 2_000_000;
const GLANCE_MEMORY: usize = 128 << 20;

enum News {
    Entry(Entry),
    End(Board),
}

#[derive(Default)]
pub struct Goals {
    list: List,
    entries: Vec<(Row, Effect, Option<Span>)>,
    /// What the results are of.
    spec: Option<Arc<SpecInfo>>,
    results: Vec<Entry>,
    job: Job<News>,
    is_patient: bool,
}

impl Goals {
    fn run(&mut self, cx: &mut Context) {
        let (info, is_patient) =
            (Arc::clone(self.spec.insert(Arc::clone(&cx.snapshot.spec))), self.is_patient);
        (self.results, cx.unused) = Default::default();
        self.job = cx.jobs.start(move |whole, tell| {
            let glance = || Budget {
                max_steps: Some(GLANCE_STEPS),
                max_memory: whole.max_memory.min(GLANCE_MEMORY),
                ..whole.within(GLANCE)
            };
            let budget = || if is_patient { whole.clone() } else { glance() };
            if let Some(spec) = &info.spec {
                tell(News::End(Board::run(spec, info.earlier.as_ref(), &budget, |entry| {
                    tell(News::Entry(entry))
                })));
            }
        });
    }

    fn selected(&self) -> Option<&Entry> {
        self.results.get(self.list.cursor())
    }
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
        // Entering another module makes a new description of the same files.
        let reading =
            |info: &SpecInfo| info.spec.as_ref().map(|it| Vec::from_iter(it.sources.iter().map(Arc::as_ptr)));
        if self.spec.as_deref().and_then(reading) != reading(&cx.snapshot.spec) {
            self.run(cx);
        }
        while let Some(news) = self.job.poll() {
            match news {
                News::Entry(entry) => self.results.push(entry),
                News::End(Board { unused, problem }) => {
                    // The cursor goes to what the edit has changed.
                    let changed = self.results.iter().position(|it| it.was.is_some());
                    changed
                        .filter(|_| self.selected().is_none_or(|it| it.was.is_none()))
                        .inspect(|&row| self.list.select(row));
                    cx.unused = unused.unwrap_or_default();
                    cx.effects
                        .extend(problem.map(|it| Effect::Say(Text::new(Role::Warning, it.to_string()))));
                }
            }
        }
        let spec = &cx.snapshot.spec;
        let digits = spec.commands.len().to_string().len();
        let theory = cx.snapshot.module.as_ref().map(|module| &module.theory);
        let commands = spec.commands.iter().zip(1..).map(|(span, number)| {
            let mark = self.results.get(number - 1).map_or_else(|| Text::plain(" "), test::mark);
            let row = Row::new(
                faint(format!("{number:>digits$} ")).then(mark).say(" ").then(one_line(span)),
                Text::default(),
            );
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
        let mut subject = Subject::at(self.entries.get(self.list.cursor()).and_then(|entry| entry.2.clone()));
        if let Some((entry, verdict)) = self.selected().and_then(|it| Some((it, it.verdict.as_ref()?)))
            && !matches!(verdict, Verdict::Passed | Verdict::Unfinished)
        {
            subject.title = heading(format!("Command {} fails", entry.number));
            subject.lines = test::failure(&Pen::for_debugger(&entry.theory, false), verdict, &entry.outcome);
        }
        subject
    }

    fn height(&mut self, _: &Canvas, _: Slot, _: &mut Context) -> u16 {
        Slot::around(self.entries.len())
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let totals = if self.job.is_running() { faint("running…") } else { test::totals(&self.results) };
        let area = slot.open(
            canvas,
            heading("Choose what to debug")
                .with(Role::Faint, if totals.is_empty() { "" } else { " · " })
                .then(totals),
        );
        let width = usize::from(area.width) / 2;
        self.list.draw(canvas, area, slot.focused, self.entries.len(), |index| {
            match self.results.get(index) {
                Some(entry) => Row::new(self.entries[index].0.text.clone(), test::result(entry, width)),
                None => self.entries[index].0.clone(),
            }
        });
    }

    fn command(&mut self, _: &str, _: &str, cx: &mut Context) -> Parsed<()> {
        self.is_patient = true;
        self.run(cx);
        Ok(())
    }

    /// `compare` is about the selected command.
    fn intercept(&mut self, command: &Command, cx: &mut Context) -> Option<Parsed<()>> {
        let (Command::Compare(None), Some(entry)) = (command, self.selected()) else { return None };
        cx.send(Command::Compare(Some(entry.number)));
        Some(Ok(()))
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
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
        let compare =
            self.selected().is_some_and(|it| it.was.is_some()).then_some(("compare", "why it changed"));
        let more = self
            .results
            .iter()
            .any(|it| matches!(it.outcome, Outcome::Limit(..)))
            .then_some(("run-all", "run all to the end"));
        let usual = [("prompt reduce", "reduce"), ("view pairs", "pairs"), ("view check", "check")];
        [("enter", "choose")].into_iter().chain(compare).chain(more).chain(usual).collect()
    }
}
