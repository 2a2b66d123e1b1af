//! Carrying out effects, and moving between pages and panes.

use std::path::Path;
use std::sync::Arc;

use super::{App, Exit};
use crate::debug::{self, Command, Exported, SAMPLES, Setup};
use crate::report::Text;
use crate::report::graph::Drawing;
use crate::report::proof::save;
use crate::syntax::store::Existing;
use crate::syntax::{Parsed, load_text};
use crate::theory::Span;
use crate::tui::action::{self, Effect};
use crate::tui::settings::Theme;
use crate::tui::views::{self, PAGES, Page};
use crate::tui::widgets::Input;

impl App {
    pub(super) fn execute(&mut self, line: &str) {
        match action::parse(line) {
            Ok(effect) => self.perform(effect),
            Err(problem) => self.refuse(problem),
        }
    }

    /// Does what the views have asked for.
    pub(super) fn perform_requests(&mut self) {
        while !self.cx.effects.is_empty() {
            std::mem::take(&mut self.cx.effects).into_iter().for_each(|effect| self.perform(effect));
        }
    }

    pub(super) fn perform(&mut self, effect: Effect) {
        match effect {
            Effect::Debug(command) => self.command(command).unwrap_or_else(|problem| self.refuse(problem)),
            Effect::Input(input) => self.input(self.place.focus, input),
            Effect::Prompt(text) => self.prompt.open(text),
            Effect::Show(name) => self.show(name),
            Effect::Call { view, command, argument } => {
                self.show(view);
                let (view, cx) = self.view(view);
                view.update(cx);
                view.command(command, &argument, cx).unwrap_or_else(|problem| self.refuse(problem));
            }
            Effect::Tab(step) => {
                let tabs: Vec<&Page> = PAGES.iter().filter(|page| page.tab.is_some()).collect();
                let open = tabs.iter().position(|tab| Some(tab.name) == self.place.page.under());
                self.show(tabs[open.map_or(0, |open| turn(open, step, tabs.len()))].name);
            }
            Effect::Focus(step) => {
                let page = self.place.page;
                let panes = [&[page.name], page.panes].concat();
                let focused = panes.iter().position(|&pane| pane == self.place.focus).unwrap_or(0);
                let mut others =
                    (1..=panes.len() as isize).map(|turns| panes[turn(focused, step * turns, panes.len())]);
                let next = others.find(|&pane| {
                    pane == page.name || !super::find(&mut self.views, pane).is_empty(&self.cx)
                });
                (self.place.focus, self.place.borrowed) = (next.unwrap_or(page.name), false);
            }
            Effect::Maximise => self.place.maximised ^= true,
            Effect::Interrupt => self.interrupt(),
            Effect::Suspend => self.exit = Some(Exit::Suspend),
            Effect::Sample(index) => self.open_sample(index),
            Effect::Say(text) => self.status = text,
        }
    }

    fn command(&mut self, command: Command) -> Parsed<()> {
        use Command::*;
        if let (Export { path, .. }, Some(spec)) = (&command, &self.cx.snapshot.spec.spec) {
            spec.protect(path)?;
        }
        let (view, cx) = self.view(self.place.page.name);
        if let Some(result) = view.intercept(&command, cx) {
            return result;
        }
        match command {
            Quit => self.exit = Some(Exit::Quit),
            Help(None) if self.place.page.name == "help" && self.cx.topic.is_none() => self.leave(),
            Help(topic) => {
                self.cx.topic =
                    topic.map(|name| action::describe(&name)).transpose()?.map(|command| command.name);
                self.show("help");
            }
            Theme(name) => {
                self.settings.theme = self::Theme::load(&name, self.settings.directories.themes().as_deref())
                    .map_err(|error| {
                        let place =
                            error.labels.first().map(|(span, _)| format!("{span}: ")).unwrap_or_default();
                        [place + &error.message].into_iter().chain(error.help).collect::<Vec<_>>().join("; ")
                    })?;
            }
            _ if !self.debugger.is_open() => return Err(NO_SPEC.into()),
            Pairs(_) => self.show("pairs"),
            Compare(number) => {
                let argument = number.map(|it| it.to_string()).unwrap_or_default();
                self.perform(Effect::Call { view: "comparison", command: "compare", argument });
            }
            Edit => {
                let module = self.cx.snapshot.module.as_ref().map(|module| &module.theory.span);
                let error =
                    self.cx.snapshot.spec.diagnostics.iter().find_map(|it| Some(&it.labels.first()?.0));
                let (view, cx) = (super::find(&mut self.views, self.place.focus), &self.cx);
                let place = view.place().or_else(|| cx.subject.spans.first().or(module).or(error).cloned());
                self.editor = Some(crate::console::editor(&place.ok_or("there is no file to edit")?)?);
                self.exit = Some(Exit::Edit);
            }
            View(view) => self.show(name_of(view)),
            Export { what: Exported::Proof, path, replace } if self.place.page.name == "states" => {
                self.debugger.send(Export { what: Exported::States, path, replace });
            }
            Export { what: Exported::Proof, path, replace } if let Some(text) = self.graph(&path) => {
                self.export_graph(&path, &text, replace)?
            }
            command => {
                let moves = matches!(
                    command,
                    Step(_)
                        | Next(_)
                        | Finish
                        | Continue
                        | Back(_)
                        | ReverseNext(_)
                        | ReverseFinish
                        | ReverseContinue
                        | Goto(_)
                        | Find { .. }
                        | Change { .. }
                        | TakeBy(..)
                        | Follow
                );
                if moves && !self.place.page.timeline && self.cx.snapshot.status != debug::Status::Idle {
                    self.show("proof");
                } else if moves && self.place.borrowed {
                    self.show(self.place.page.name);
                }
                if matches!(command, Origin | Ask) {
                    self.show("proof");
                }
                self.debugger.send(command);
            }
        }
        Ok(())
    }

    fn graph(&mut self, path: &Path) -> Option<String> {
        self.view(self.place.page.name).0.drawn(Drawing::of(path).unwrap_or(Drawing::Dot))
    }

    fn export_graph(&mut self, path: &Path, text: &str, replace: bool) -> Parsed<()> {
        Drawing::of(path).ok_or("the name of a graph's file ends in .dot, .svg, .tikz or .tex")?;
        save(path, text, if replace { Existing::Replace } else { Existing::Keep })?;
        self.status = Text::plain(format!("Wrote the graph to {}.", path.display()));
        Ok(())
    }

    /// Gives an input to a pane, and does the usual thing if it has no use for it.
    pub(super) fn input(&mut self, pane: &str, input: Input) {
        let (view, cx) = self.view(pane);
        match view.input(input, cx) {
            Some(Input::Close) => self.leave(),
            Some(input @ (Input::Layout | Input::Filter | Input::Layer | Input::Neighbourhood))
                if pane != self.place.page.name =>
            {
                self.input(self.place.page.name, input);
            }
            Some(Input::Break) => {
                let cx = &mut self.cx;
                let is_current = |span: &&Span| {
                    cx.snapshot
                        .statement
                        .as_ref()
                        .is_some_and(|it| Arc::ptr_eq(&it.source, &span.source) && it.range == span.range)
                };
                let command = match cx.subject.spans.first().filter(|span| !is_current(span)) {
                    Some(span) => Command::BreakAt { source: span.source.name.clone(), line: span.line() },
                    None => Command::Break(None),
                };
                cx.send(command);
            }
            _ => {}
        }
    }

    /// Opens the page of that name, else focuses the pane, on this page if it is there.
    pub(super) fn show(&mut self, name: &'static str) {
        if !self.debugger.is_open() && !["help", "samples"].contains(&name) {
            return self.refuse(NO_SPEC);
        }
        let place = &mut self.place;
        let hosts = [place.page].into_iter().chain(PAGES.iter().filter(|page| page.tab.is_some()));
        let Some(page) =
            Page::named(name).or_else(|| hosts.into_iter().find(|page| page.panes.contains(&name)))
        else {
            return;
        };
        if page.name != place.page.name {
            place.trail.retain(|earlier| earlier.name != page.name);
            place.trail.extend(Some(place.page).filter(|left| left.name != "help"));
        }
        place.maximised &= place.focus == name;
        (place.page, place.focus, place.borrowed) = (page, name, false);
    }

    /// Brings into sight the view that holds the debugger's answer.
    pub(super) fn show_answer(&mut self, view: debug::View) {
        let name = name_of(view);
        let follows_run = self.place.page.timeline && self.place.page.name != "breakpoints";
        if view != debug::View::Proof || !follows_run {
            self.show(name);
            self.place.borrowed = self.place.page.name != name;
        } else if self.place.borrowed {
            self.show(self.place.page.name);
        }
    }

    /// One step out: from the whole screen, from a pane, or from the page.
    pub(super) fn leave(&mut self) {
        let place = &mut self.place;
        if !std::mem::take(&mut place.maximised) {
            if place.focus == place.page.name {
                place.page = place.trail.pop().unwrap_or(place.page);
            }
            (place.focus, place.borrowed) = (place.page.name, false);
        }
    }

    fn interrupt(&mut self) {
        if !self.is_busy() {
            self.status =
                Text::plain("Nothing is running. ").then(self.settings.keymap.key("quit")).say(" quits.");
        }
        self.debugger.interrupt();
        self.view(self.place.page.name).0.interrupt();
    }

    fn open_sample(&mut self, index: usize) {
        let sample = &SAMPLES[index];
        let load = Box::new(|| load_text(sample.name, sample.text));
        let setup = Setup { budget: self.cx.jobs.budget(), ..crate::console::setup(load) };
        self.debugger.open(setup, self.sender.clone());
        (self.cx.snapshot, self.cx.panes, self.watch) = Default::default();
        for (old, new) in self.views.iter_mut().zip(views::create()).filter(|(old, _)| old.0 != "samples") {
            *old = new;
        }
        self.status = Text::plain(sample.about());
    }
}

const NO_SPEC: &str = "no spec is open; choose a sample, or start with `reduct FILE`";

fn name_of(view: debug::View) -> &'static str {
    debug::View::NAMES.iter().find(|named| named.1 == view).map_or("proof", |named| named.0)
}

fn turn(index: usize, step: isize, count: usize) -> usize {
    (index as isize + step).rem_euclid(count as isize) as usize
}
