//! Commands that are typed as a Maude file holds them.

use std::sync::Arc;

use super::refusal::Answered;
use super::workspace::Request;
use super::{Command, Debugger, Moment, Notice, Refusal, Reply, View};
use crate::syntax::Action;
use crate::term::{Notation, Position};

impl Debugger {
    /// The text of a goal for the grammar of files, where that has more to offer than the reader of terms: a bound, a
    /// module, a search or several commands. That grammar knows only the latest module of a name.
    pub(super) fn as_in_file(&self, command: &Command) -> Option<String> {
        let (keyword, text) = match command {
            Command::Reduce(text) => ("reduce", text),
            Command::Rewrite(text) => ("rewrite", text),
            Command::Search(text) => ("search", text),
            _ => return None,
        };
        let module = self
            .workspace
            .module
            .as_ref()
            .ok()
            .filter(|it| it.theory.signature.notation == Notation::Mixfix)?;
        let is_latest =
            self.workspace.named(&module.theory.name).is_ok_and(|it| Arc::ptr_eq(&it.theory, &module.theory));
        let has_more = text.starts_with('[') || text.starts_with("in ") || text.contains(" . ");
        (has_more || keyword == "search" && is_latest).then(|| format!("{keyword} {text}"))
    }

    /// Each in turn. A goal stays at its start, unless a later command needs its end.
    pub(super) fn typed(&mut self, text: &str) -> Answered<Reply> {
        let module = self.workspace.module.clone()?.theory.name.clone();
        let (commands, selected) = self.workspace.spec.typed(text, &module)?;
        let mut reply = Reply::default();
        if commands.is_empty() && selected != module {
            return self.carry_out(&Command::Module(selected));
        }
        for (index, command) in commands.into_iter().enumerate() {
            let request =
                Request::Typed { text: text.to_owned(), module: module.clone(), index, more: Some(0) };
            reply = match command.action {
                Action::Run(_) => self.start(request)?,
                Action::Continue(more) => self.go_on(more)?,
                Action::ShowPath { state, .. } => {
                    self.travel(&Command::Goto(Moment::End))?;
                    self.viewer()?.select_state(state)?;
                    self.carry_out(&Command::Follow)?.showing(View::Paths)
                }
                Action::ShowGraph => self.travel(&Command::Goto(Moment::End))?.showing(View::States),
                Action::Parse(term) if let Some(module) = &command.module => Reply {
                    theory: Some(Arc::clone(&module.theory)),
                    ..Reply::of(Notice::Subterm { position: Position::default(), term })
                },
                Action::Unsupported(reason) => return Err(Refusal::Input(reason.into())),
                Action::Invalid => return Err(Refusal::NoModule),
                _ => Reply::of(Notice::Foreign(Box::new(command))),
            };
        }
        Ok(reply)
    }

    /// Raises the bound of the goal, and runs to the new one.
    fn go_on(&mut self, more: Option<u64>) -> Answered<Reply> {
        let request = match self.request.clone().ok_or(Refusal::NoGoal)? {
            Request::Command(_, text) => {
                Request::Typed { text, module: self.current_module()?.theory.name.clone(), index: 0, more }
            }
            Request::Typed { text, module, index, more: earlier } => Request::Typed {
                text,
                module,
                index,
                more: more.zip(earlier).map(|(a, b)| a.saturating_add(b)),
            },
            _ => return self.travel(&Command::Continue),
        };
        self.restart(request)?;
        self.travel(&Command::Goto(Moment::End))
    }
}
