//! The loaded spec, and the goals that are read against it.

use std::sync::Arc;

use super::setup::Transformer;
use super::{Names, SpecInfo, Transformed};
use crate::proof::stored::Document;
use crate::syntax::{Action, Command, Diagnostic, Module, Spec};
use crate::term::{Term, Var};
use crate::theory::{Arrow, Fragment, Goal, Source};

pub(super) const ARROWS: [(&str, Arrow); 4] =
    [("=>1", Arrow::One), ("=>+", Arrow::Plus), ("=>*", Arrow::Star), ("=>!", Arrow::Final)];

/// A goal as it was asked for, so that it can be read again after a reload.
pub(super) enum Request {
    /// To be rewritten if the module has rules, and reduced if not.
    Term(String),
    Reduce(String),
    /// To be reduced in what the module is transformed to.
    Via(Transformer, String),
    Rewrite(String),
    Search(String),
    /// A command of the files, by its index and its text.
    Command(usize, String),
    /// That of an exported proof.
    Proof(Arc<Document>),
}

/// A goal, ready to be run.
pub(super) struct Task {
    pub module: Module,
    pub goal: Goal,
    /// Where the module has come from, if it is not the user's own.
    pub via: Option<Transformed>,
}

pub(super) struct Workspace {
    spec: Spec,
    /// The one in which new terms are read.
    pub module: Result<Module, String>,
    pub info: Arc<SpecInfo>,
}

/// A diagnostic on one line.
pub fn in_words(diagnostic: Diagnostic) -> String {
    [diagnostic.message].into_iter().chain(diagnostic.help).collect::<Vec<_>>().join("; ")
}

fn runnable(spec: &Spec) -> impl Iterator<Item = (&Command, &Goal, &Module)> {
    spec.commands.iter().filter_map(|command| match (&command.action, &command.module) {
        (Action::Run(goal), Some(module)) => Some((command, goal, module)),
        _ => None,
    })
}

impl Workspace {
    pub fn new(spec: Spec, module: Option<&str>) -> Self {
        let (module, info) = (spec.module(module).map_err(in_words), Arc::default());
        let mut workspace = Self { spec, module, info };
        workspace.describe();
        workspace
    }

    fn describe(&mut self) {
        let theories = || self.module.iter().map(|module| &module.theory);
        let statements =
            theories().flat_map(|theory| &theory.statements).filter(|statement| !statement.library);
        let operators =
            theories().flat_map(|theory| theory.signature.ops()).map(|(_, op)| op.name.replace(' ', ""));
        let labels = statements.filter_map(|statement| statement.label.clone()).collect();
        self.info = Arc::new(SpecInfo {
            sources: self.spec.sources.clone(),
            diagnostics: self.spec.diagnostics.clone(),
            commands: runnable(&self.spec).map(|(command, ..)| command.span.clone()).collect(),
            names: Names { labels, operators: operators.collect(), modules: self.spec.module_names() },
            notation: theories().next().map(|theory| theory.signature.notation),
        });
    }

    pub fn has_errors(&self) -> bool {
        self.spec.has_errors()
    }

    /// Shows the files and the errors of a load that has failed, and keeps the rest.
    pub fn show_errors_of(&mut self, failed: &Self) {
        let SpecInfo { sources, diagnostics, .. } = (*failed.info).clone();
        self.info = Arc::new(SpecInfo { sources, diagnostics, ..(*self.info).clone() });
    }

    pub fn named(&self, name: &str) -> Result<Module, String> {
        self.spec.module(Some(name)).map_err(in_words)
    }

    pub fn enter(&mut self, module: Module) {
        let is_new = !self.module.as_ref().is_ok_and(|old| Arc::ptr_eq(&old.theory, &module.theory));
        self.module = Ok(module);
        if is_new {
            let shown =
                Self { spec: self.spec.clone(), module: self.module.clone(), info: Arc::clone(&self.info) };
            self.describe();
            self.show_errors_of(&shown);
        }
    }

    /// The user's modules, from the last.
    pub fn modules(&self) -> impl Iterator<Item = Module> {
        self.spec.module_names().into_iter().rev().filter_map(|name| self.named(&name).ok())
    }

    fn term(&self, text: &str) -> Result<Term, String> {
        read_term(&self.module.clone()?, text)
    }

    /// Command `number`, from 1.
    pub fn command(&self, number: usize) -> Result<Request, String> {
        let spans = &self.info.commands;
        match number.checked_sub(1).and_then(|index| spans.get(index)) {
            Some(span) => Ok(Request::Command(number - 1, span.text().to_owned())),
            None if spans.is_empty() => {
                Err("the files have no commands to debug; `reduce TERM` starts one".into())
            }
            None => Err(format!("there is no command {number}: the files have {}", spans.len())),
        }
    }

    pub fn task(&self, request: &Request) -> Result<Task, String> {
        let rewrite = |text| Ok::<_, String>(Goal::Rewrite { term: self.term(text)?, bound: None });
        let has_rules =
            |module: &Module| module.theory.statements.iter().any(|it| it.is_rule() && !it.library);
        let goal = match request {
            Request::Term(text) if self.module.as_ref().is_ok_and(has_rules) => rewrite(text)?,
            Request::Term(text) | Request::Reduce(text) => Goal::Reduce(self.term(text)?),
            Request::Via(transformer, text) => {
                let via = transformer(&self.module.clone()?).map_err(in_words)?;
                let goal = Goal::Reduce(read_term(&via.module, text)?);
                return Ok(Task { module: via.module.clone(), goal, via: Some(via) });
            }
            Request::Rewrite(text) => rewrite(text)?,
            Request::Search(text) => self.search(text)?,
            Request::Proof(document) => {
                let module = self.named(&document.module)?;
                let goal = document
                    .goal(&module)
                    .map_err(|fault| format!("its goal cannot be read: {}", fault.reason))?;
                return Ok(Task { module, goal, via: None });
            }
            Request::Command(index, text) => {
                let same = runnable(&self.spec).enumerate().filter(|(_, it)| it.0.span.text() == text);
                let moved = same.min_by_key(|(at, _)| at.abs_diff(*index)).map(|(_, command)| command);
                let (_, goal, module) =
                    moved.or_else(|| runnable(&self.spec).nth(*index)).ok_or("the command is gone")?;
                return Ok(Task { module: module.clone(), goal: goal.clone(), via: None });
            }
        };
        Ok(Task { module: self.module.clone()?, goal, via: None })
    }

    fn search(&self, text: &str) -> Result<Goal, String> {
        let module = self.module.clone()?;
        let split = |(sign, arrow): &(&str, Arrow)| Some((text.split_once(&format!(" {sign} "))?, *arrow));
        let ((term, rest), arrow) =
            ARROWS.iter().find_map(split).ok_or("a search needs one of the arrows =>1, =>+, =>* and =>!")?;
        let parts = rest.split_once(" such that ").or_else(|| rest.split_once(" s.t. "));
        let (term, pattern) = (self.term(term)?, self.term(parts.map_or(rest, |(pattern, _)| pattern))?);
        let sorts = &module.theory.signature.sorts;
        if sorts.kind(term.sort()) != sorts.kind(pattern.sort()) {
            let (term, pattern) = (sorts.name(term.sort()), sorts.name(pattern.sort()));
            return Err(format!(
                "the term has sort {term} and the pattern {pattern}, which are of different kinds"
            ));
        }
        let condition = parts.map(|(_, text)| {
            read_condition(&module, text.strip_suffix(" .").unwrap_or(text), pattern.vars())
        });
        let condition = condition.transpose()?.unwrap_or_default();
        Ok(Goal::Search { term, arrow, pattern, condition, solutions: None, depth: None })
    }
}

/// A typed term, with or without the period that ends a command.
pub(super) fn read_term(module: &Module, text: &str) -> Result<Term, String> {
    module.term(text.trim_end().strip_suffix(" .").unwrap_or(text)).map_err(in_words)
}

/// A typed condition, which may use `vars` and what its own patterns bind.
pub(super) fn read_condition(
    module: &Module,
    text: &str,
    mut vars: Vec<Var>,
) -> Result<Vec<Fragment>, String> {
    let source = Source::new("<condition>", None, text.to_owned());
    let condition = module.reader.condition(&source, &vars).map_err(in_words)?;
    for fragment in &condition {
        let mut used = fragment.subjects().into_iter().flat_map(Term::var_occurrences);
        if let Some(var) = used.find(|var| !vars.contains(var)) {
            return Err(format!("the variable {} is not bound there", var.name));
        }
        vars.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
    }
    Ok(condition)
}
