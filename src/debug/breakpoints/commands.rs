//! The commands that set, delete and toggle breakpoints.

use super::{Breakpoint, Place};
use crate::debug::refusal::Answered;
use crate::debug::target::parse_line;
use crate::debug::{Command, Debugger, Notice, Refusal, Reply, Target};
use crate::syntax::Module;
use crate::theory::{Statement, StatementId};

impl Debugger {
    /// The current module, then the user's others.
    fn modules(&self) -> impl Iterator<Item = Module> {
        self.current_module().into_iter().chain(self.workspace.modules())
    }

    /// The first statement that covers a line, in the current module or else in another of the user's.
    fn statement_on(&self, file: &str, line: usize) -> Answered<(Module, StatementId)> {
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

    pub(in crate::debug) fn edit_breakpoints(&mut self, command: &Command) -> Answered<Reply> {
        let notice = match command {
            Command::Break(Some(text)) => self.set_breakpoint(text)?,
            Command::BreakAt { source, line } => self.flip_breakpoint(self.statement_on(source, *line)?)?,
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
