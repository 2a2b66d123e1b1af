//! The commands that set, delete and toggle breakpoints.

use super::{Breakpoint, Place};
use crate::debug::run::Answered;
use crate::debug::target::{Target, parse_line};
use crate::debug::{Command, Debugger, Reply, Role, Text};
use crate::syntax::Module;
use crate::theory::{Statement, StatementId};

impl Debugger {
    /// The current module, then the user's others.
    fn modules(&self) -> impl Iterator<Item = Module> {
        self.current_module().into_iter().chain(self.workspace.modules())
    }

    /// The first statement that covers a line, in the current module or else in another of the user's.
    fn statement_on(&self, file: &str, line: usize) -> Result<(Module, StatementId), String> {
        let covering = |module: Module| {
            Some((module.clone(), *Target::at_line(&module.theory, file, line).statements.first()?))
        };
        let place = if file.is_empty() { format!("line {line}") } else { format!("{file}:{line}") };
        self.modules().find_map(covering).ok_or_else(|| format!("there is no statement at {place}"))
    }

    fn selected_statement(&mut self) -> Answered<(Module, StatementId)> {
        let run = self.run()?;
        let id = run.selected_statement()?.map(|(id, _)| id);
        Ok((
            run.module.clone(),
            id.ok_or("the selected row has no statement; name one, as in `break LABEL`")?,
        ))
    }

    fn add_breakpoint(&mut self, breakpoint: Breakpoint, home: &Module) -> Result<Text, String> {
        let text = breakpoint.to_string();
        let number = self.breakpoints.add(breakpoint, home, &self.current_module()?)?;
        Ok(Text::plain(format!("Breakpoint {number}: ")).with(Role::Rule, text))
    }

    /// Sets a breakpoint on a statement, or deletes the ones it has.
    fn flip_breakpoint(&mut self, (home, id): (Module, StatementId)) -> Result<Text, String> {
        let Statement { span, label, .. } = home.theory.statement(id);
        let numbers = self.breakpoints.on(&Place::of(span), label.as_deref());
        if numbers.is_empty() {
            return self.add_breakpoint(Breakpoint::at(Place::of(span)), &home);
        }
        numbers.iter().try_for_each(|&number| self.breakpoints.delete(Some(number)))?;
        Ok(Text::plain(format!("No breakpoint is left at {}.", span.place())))
    }

    fn set_breakpoint(&mut self, text: &str) -> Answered<Text> {
        let mut home = self.current_module()?;
        let breakpoint = Breakpoint::parse(text, |word| {
            let found = match word.map(|word| (word, parse_line(word))) {
                None => self.selected_statement().map_err(|refusal| refusal.reply().message.to_string())?,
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
        Ok(self.add_breakpoint(breakpoint, &home)?)
    }

    pub(in crate::debug) fn edit_breakpoints(&mut self, command: &Command) -> Answered<Reply> {
        let which = |number: &Option<usize>| {
            number.map_or("Every breakpoint".into(), |number| format!("Breakpoint {number}"))
        };
        let message = match command {
            Command::Break(Some(text)) => self.set_breakpoint(text)?,
            Command::BreakAt { source, line } => self.flip_breakpoint(self.statement_on(source, *line)?)?,
            Command::Delete(number) => {
                self.breakpoints.delete(*number)?;
                Text::plain(format!("{} is deleted.", which(number)))
            }
            Command::Toggle(number) => {
                let state = if self.breakpoints.toggle(*number)? { "on" } else { "off" };
                Text::plain(format!("{} is {state}.", which(number)))
            }
            _ => {
                let selected = self.selected_statement()?;
                self.flip_breakpoint(selected)?
            }
        };
        let unsaved =
            self.breakpoints.save().err().map(|problem| format!(" (not kept for the next run: {problem})"));
        Ok(Reply::say(message.with(Role::Warning, unsaved.unwrap_or_default())))
    }
}
