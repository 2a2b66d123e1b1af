//! The commands that change what is kept for a spec: breakpoints, watches and what is hidden.

use std::sync::Arc;

use super::{Breakpoint, Breakpoints, Place};
use crate::debug::refusal::Answered;
use crate::debug::run::Sight;
use crate::debug::target::parse_line;
use crate::debug::{Command, Debugger, Notice, Refusal, Reply, Target};
use crate::syntax::Module;
use crate::theory::{Source, Span, Statement, StatementId};

/// What stands for all equational work among the names of hidden modules.
const EQUATIONS: &str = "equations";

impl Debugger {
    /// The current module, then the user's others.
    fn modules(&self) -> impl Iterator<Item = Module> {
        self.current_module().into_iter().chain(self.workspace.modules())
    }

    /// The first statement that covers a line, in the current module or else in another of the user's.
    fn statement_on(&self, file: &str, line: usize) -> Answered<(Module, StatementId)> {
        Target::check_file(&self.current_module()?.theory, file)?;
        let covering = |module: Module| {
            Some((module.clone(), *Target::at_line(&module.theory, file, line).statements.first()?))
        };
        self.modules()
            .find_map(covering)
            .ok_or_else(|| Refusal::NoStatementAt { file: file.to_owned(), line })
    }

    fn selected_statement(&mut self) -> Answered<(Module, StatementId)> {
        let viewer = self.viewer()?;
        let (id, _) = viewer.selected_statement()?.ok_or(Refusal::NoStatementSelected)?;
        Ok((viewer.run.module.clone(), id))
    }

    fn add_breakpoint(&mut self, breakpoint: Breakpoint, home: &Module) -> Answered<Notice> {
        let number = self.breakpoints.add(breakpoint.clone(), home, &self.current_module()?)?;
        Ok(Notice::BreakpointSet { number, breakpoint })
    }

    /// Sets a breakpoint on a statement, or deletes the ones it has.
    fn flip_breakpoint(&mut self, (home, id): (Module, StatementId)) -> Answered<Notice> {
        let Statement { span, label, .. } = home.theory.statement(id);
        let numbers = self.breakpoints.on(&Place::of(span), label.as_deref());
        if numbers.is_empty() {
            return self.add_breakpoint(Breakpoint::at(Place::of(span)), &home);
        }
        numbers.iter().try_for_each(|&number| self.breakpoints.delete(Some(number)))?;
        Ok(Notice::BreakpointsCleared(span.clone()))
    }

    fn set_breakpoint(&mut self, text: &str) -> Answered<Notice> {
        let mut home = self.current_module()?;
        let breakpoint = Breakpoint::parse(text, |word| {
            let found = match word.map(|word| (word, parse_line(word))) {
                None => self.selected_statement()?,
                Some((word, Some((file, line)))) if !Target::is_name(&home.theory, word) => {
                    self.statement_on(file, line)?
                }
                Some((word, _)) => {
                    let knows = |module: &Module| Target::is_name(&module.theory, word);
                    home = self.modules().find(knows).unwrap_or(home.clone());
                    return Ok(Place::Name(word.to_owned()));
                }
            };
            home = found.0;
            Ok(Place::of(&home.theory.statement(found.1).span))
        })?;
        self.add_breakpoint(breakpoint, &home)
    }

    /// A module or `equations`. With no name, hides the module of the selected statement, or shows all.
    fn hide(&mut self, name: Option<&str>, on: bool) -> Answered<Notice> {
        let name = match name {
            Some(name) if on && name != EQUATIONS => Some(self.workspace.named(name)?.theory.name.clone()),
            None if on => {
                let (home, id) = self.selected_statement()?;
                let holds =
                    |it: &Module| Target::within(&home.theory, &it.theory.span).statements.contains(&id);
                Some(
                    self.workspace
                        .modules()
                        .find(holds)
                        .ok_or(Refusal::NoStatementSelected)?
                        .theory
                        .name
                        .clone(),
                )
            }
            name => name.map(String::from),
        };
        self.breakpoints.hidden.retain(|known| name.as_ref().is_some_and(|name| name != known));
        self.breakpoints.hidden.extend(name.filter(|_| on));
        self.look_again();
        Ok(Notice::Hidden(self.breakpoints.hidden.clone()))
    }

    /// Moves the breakpoints of edited statements, and tells of each whose statement is not as it was `before`.
    pub(in crate::debug) fn relocate_breakpoints(&mut self, before: &[Arc<Source>]) -> Vec<Notice> {
        let (workspace, mut theories, mut notices) = (&self.workspace, None, Vec::new());
        for armed in &mut self.breakpoints.armed {
            let place = &mut armed.breakpoint.at;
            if !place.is_in(&workspace.spec.sources) && (before.is_empty() || place.is_in(before)) {
                let theories: &Vec<_> =
                    theories.get_or_insert_with(|| workspace.modules().map(|it| it.theory).collect());
                let to = place.successor(theories, before);
                *place = to.clone().unwrap_or(place.clone());
                notices.push(Notice::BreakpointMoved { number: armed.number, to: to.map(Breakpoint::at) });
            }
        }
        notices
    }

    /// Gives the run what is hidden now. A reduction is all equations, so there they stay.
    pub(in crate::debug) fn look_again(&mut self) {
        let (Breakpoints { hidden, library, .. }, Some(viewer)) = (&self.breakpoints, &mut self.viewer)
        else {
            return;
        };
        let spans: Vec<Span> = hidden
            .iter()
            .filter_map(|name| Some(self.workspace.named(name).ok()?.theory.span.clone()))
            .collect();
        let hides_equations = hidden.iter().any(|name| name == EQUATIONS) && !viewer.run.goal.is_equational();
        viewer.set_sight(Sight::new(viewer.run.theory(), *library, hides_equations, &spans));
    }

    pub(in crate::debug) fn edit_breakpoints(&mut self, command: &Command) -> Answered<Reply> {
        let notice = match command {
            Command::Break(Some(text)) => self.set_breakpoint(text)?,
            Command::BreakAt { source, line } => self.flip_breakpoint(self.statement_on(source, *line)?)?,
            Command::Watch { text, breaks } => {
                let number = self.breakpoints.watches.add(text, *breaks, &self.current_module()?)?;
                Notice::WatchSet { number, breaks: *breaks }
            }
            &Command::Unwatch(number) => {
                self.breakpoints.watches.remove(number).map(|()| Notice::Unwatched(number))?
            }
            &Command::BreakChange(number) => {
                Notice::BreaksOnChange { number, on: self.breakpoints.watches.toggle(number)? }
            }
            Command::Library(on) => {
                self.breakpoints.library = on.unwrap_or(!self.breakpoints.library);
                self.look_again();
                Notice::Library(self.breakpoints.library)
            }
            Command::Hide { name, on } => self.hide(name.as_deref(), *on)?,
            Command::Delete(number) => {
                self.breakpoints.delete(*number)?;
                Notice::Deleted(*number)
            }
            &Command::Toggle(number) => Notice::Toggled { number, on: self.breakpoints.toggle(number)? },
            _ => {
                let selected = self.selected_statement()?;
                self.flip_breakpoint(selected)?
            }
        };
        let unsaved = self.breakpoints.save().err().map(Notice::NotSaved);
        Ok(Reply { notices: [notice].into_iter().chain(unsaved).collect(), ..Reply::default() })
    }
}
