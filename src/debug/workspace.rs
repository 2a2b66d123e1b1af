//! The loaded spec, and the goals that are read against it.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::{opt, rest};
use nom::sequence::preceded;

use super::refusal::Answered;
use super::setup::Transformer;
use super::{Refusal, Transformed};
use crate::engine::Engine;
use crate::proof::stored::Document;
use crate::syntax::parse::{Parsing, Read, Tokens, keyed, stretch, token};
use crate::syntax::{Command, Diagnostic, Module, Parsed, Spec, Token};
use crate::term::{Notation, Term, Var};
use crate::theory::{Arrow, Budget, Choice, Fragment, Goal, Source, Span, Waypoint};

/// What was read from the files. It changes only on a reload.
#[derive(Clone, Default)]
pub struct SpecInfo {
    /// The user's files, to show and to watch.
    pub sources: Vec<Arc<Source>>,
    /// Of the latest load. If a reload fails, the run goes on with the old spec and these are the new errors.
    pub diagnostics: Vec<Diagnostic>,
    /// The commands of the files that can be debugged, for `Command::Run`.
    pub commands: Vec<Span>,
    pub names: Names,
    /// All that was read, for a client that analyses it.
    pub spec: Option<Spec>,
    /// The version before the latest reload that changed a file.
    pub earlier: Option<Spec>,
    /// The files that the latest load has looked for in vain.
    pub missing: Vec<std::path::PathBuf>,
    pub notation: Option<Notation>,
}

/// The words of a spec that commands may name.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub labels: Vec<String>,
    pub operators: Vec<String>,
    pub modules: Vec<String>,
}

/// A goal as it was asked for, so that it can be read again after a reload.
#[derive(Clone)]
pub(super) enum Request {
    /// To be rewritten if the module has rules, and reduced if not.
    Term(String),
    Reduce(String),
    /// To be reduced in what the module is transformed to.
    Via(Transformer, String),
    Rewrite(String),
    Search(String),
    /// One of the commands of a text, which is read in `module`. Its bound is raised by `more`, or lifted.
    Typed {
        text: String,
        module: String,
        index: usize,
        more: Option<u64>,
    },
    /// A command of the files, by its index and its text.
    Command(usize, String),
    /// That of an exported proof.
    Proof(Arc<Document>),
    /// One that was made by hand in this module, which a reload replaces.
    Path(Module, Option<Transformed>, Goal),
}

/// A goal, ready to be run.
pub(super) struct Task {
    pub module: Module,
    pub goal: Goal,
    /// Where the module has come from, if it is not the user's own.
    pub via: Option<Transformed>,
}

pub(super) struct Workspace {
    pub spec: Spec,
    /// The one in which new terms are read.
    pub module: Parsed<Module>,
    pub info: Arc<SpecInfo>,
}

impl Workspace {
    pub fn new(spec: Spec, module: Option<&str>) -> Self {
        let (module, info) = (spec.module(module), Arc::default());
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
            spec: Some(self.spec.clone()),
            sources: self.spec.sources.clone(),
            diagnostics: self.spec.diagnostics.clone(),
            commands: self.spec.goals().map(|(index, ..)| self.spec.commands[index].span.clone()).collect(),
            earlier: self.info.earlier.clone(),
            missing: self.spec.missing.clone(),
            names: Names { labels, operators: operators.collect(), modules: self.spec.module_names() },
            notation: theories().next().map(|theory| theory.signature.notation),
        });
    }

    pub fn has_errors(&self) -> bool {
        self.spec.has_errors()
    }

    /// Shows the files and the errors of a load that has failed, and keeps the rest.
    pub fn show_errors_of(&mut self, failed: &Self) {
        let SpecInfo { sources, diagnostics, missing, .. } = (*failed.info).clone();
        self.info = Arc::new(SpecInfo { sources, diagnostics, missing, ..(*self.info).clone() });
    }

    /// Takes the place of `last`, which becomes the earlier version if it differs and `is_usable`.
    pub fn succeed(&mut self, last: &Self, is_usable: bool) {
        let is_version =
            is_usable && !last.spec.has_text_of(&self.spec) && !last.spec.module_names().is_empty();
        Arc::make_mut(&mut self.info).earlier =
            if is_version { Some(last.spec.clone()) } else { last.info.earlier.clone() };
    }

    pub fn named(&self, name: &str) -> Parsed<Module> {
        self.spec.module(Some(name))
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

    fn term(&self, text: &str) -> Parsed<Term> {
        read_term(&self.module.clone()?, text)
    }

    /// Command `number`, from 1.
    pub fn command(&self, number: usize) -> Answered<Request> {
        let spans = &self.info.commands;
        match number.checked_sub(1).and_then(|index| spans.get(index)) {
            Some(span) => Ok(Request::Command(number - 1, span.text().to_owned())),
            None => Err(Refusal::NoCommand { number, count: spans.len() }),
        }
    }

    pub fn task(&self, request: &Request, budget: &Budget) -> Answered<Task> {
        let rewrite = |text| Ok::<_, Refusal>(Goal::Rewrite { term: self.term(text)?, bound: None });
        let goal = match request {
            Request::Term(text) if self.module.as_ref().is_ok_and(|it| it.theory.has_rules()) => {
                rewrite(text)?
            }
            Request::Term(text) | Request::Reduce(text) => Goal::Reduce(self.term(text)?),
            Request::Via(transformer, text) => {
                let via = transformer(&self.module.clone()?)?;
                let goal = Goal::Reduce(read_term(&via.module, text)?);
                return Ok(Task { module: via.module.clone(), goal, via: Some(via) });
            }
            Request::Rewrite(text) => rewrite(text)?,
            Request::Search(text) => self.search(text)?,
            Request::Typed { text, module, index, more } => {
                let (commands, _) = self.spec.typed(text, module)?;
                let (module, goal) =
                    commands.get(*index).and_then(Command::goal).ok_or(Refusal::CommandGone)?;
                return Ok(Task { module: module.clone(), goal: goal.clone().extended(*more), via: None });
            }
            Request::Proof(document) => {
                let module = self.named(&document.module)?;
                let goal = document.goal(&module).map_err(Refusal::ProofGoal)?;
                let goal =
                    retraced(&module, goal, &document.way(&module).map_err(Refusal::ProofGoal)?, budget)?;
                return Ok(Task { module, goal, via: None });
            }
            Request::Path(old, via, goal) => {
                let is_current = |it: &Module| Arc::ptr_eq(&it.theory, &old.theory);
                if via.is_some() || self.module.as_ref().is_ok_and(is_current) {
                    return Ok(Task { module: old.clone(), goal: goal.clone(), via: via.clone() });
                }
                let module = self.named(&old.theory.name)?;
                let again = |term: &Term| module.term(&old.theory.signature.show(term));
                let (start, steps) =
                    (again(goal.term())?, if let Goal::Path { steps, .. } = goal { &steps[..] } else { &[] });
                let waypoint = |it: &Choice| {
                    Some(Waypoint {
                        by_rule: it.is_by_rule(&old.theory),
                        statement: None,
                        to: again(&it.to).ok()?,
                    })
                };
                let way: Vec<Waypoint> = steps.iter().map_while(waypoint).collect();
                let goal = retraced(&module, goal.map(|_| start.clone()), &way, budget)?;
                return Ok(Task { module, goal, via: None });
            }
            Request::Command(index, text) => {
                let same = self
                    .spec
                    .goals()
                    .enumerate()
                    .filter(|(_, it)| self.spec.commands[it.0].span.text() == text);
                let moved = same.min_by_key(|(at, _)| at.abs_diff(*index)).map(|(_, command)| command);
                let (_, module, goal) =
                    moved.or_else(|| self.spec.goals().nth(*index)).ok_or(Refusal::CommandGone)?;
                return Ok(Task { module: module.clone(), goal: goal.clone(), via: None });
            }
        };
        Ok(Task { module: self.module.clone()?, goal, via: None })
    }

    fn search(&self, text: &str) -> Answered<Goal> {
        let module = self.module.clone()?;
        let (parsing, words) =
            (Parsing::of_text(&Source::new("<search>", None, text.to_owned())), Token::words(text));
        let (_, (term, arrow, pattern, condition)) =
            search(parsing.input(&words)).map_err(|_| Refusal::NoArrow)?;
        let (term, pattern) = (self.term(term.text())?, self.term(pattern.text())?);
        let sorts = &module.theory.signature.sorts;
        if sorts.kind(term.sort()) != sorts.kind(pattern.sort()) {
            let [term, pattern] = [&term, &pattern].map(|it| sorts.name(it.sort()).to_owned());
            return Err(Refusal::DifferentKinds { term, pattern });
        }
        let condition =
            condition.map(|it| read_condition(&module, without_period(it.text()), pattern.vars()));
        let condition = condition.transpose()?.unwrap_or_default();
        Ok(Goal::Search { term, arrow, pattern, condition, solutions: None, depth: None })
    }
}

/// A chosen path with the steps that lead along `way`, as far as the module has them. Other goals stay as they are.
fn retraced(module: &Module, goal: Goal, way: &[Waypoint], budget: &Budget) -> Answered<Goal> {
    let Goal::Path { term, by_rules, .. } = goal else { return Ok(goal) };
    let steps = Engine::traced(Arc::clone(&module.theory)).retrace(&term, way, budget)?.into();
    Ok(Goal::Path { term, steps, by_rules })
}

/// `TERM =>* PATTERN such that CONDITION`, in words.
fn search(input: Tokens<'_>) -> Read<'_, (Tokens<'_>, Arrow, Tokens<'_>, Option<Tokens<'_>>)> {
    let arrow = || keyed("=>*", &Arrow::ALL);
    let such_that = || (token("such"), token("that")).map(drop).or(token("s.t."));
    let term = stretch(|it| (1..it.len()).find(|&at| arrow().parse(it.after(at)).is_ok()));
    let pattern = stretch(|it| (1..it.len()).find(|&at| such_that().parse(it.after(at)).is_ok()));
    (term, arrow(), pattern, opt(preceded(such_that(), rest))).parse(input)
}

fn without_period(text: &str) -> &str {
    text.trim_end().strip_suffix(" .").unwrap_or(text)
}

/// A typed term, with or without the period that ends a command.
pub(super) fn read_term(module: &Module, text: &str) -> Parsed<Term> {
    module.term(without_period(text))
}

/// A typed condition, which may use `vars` and what its own patterns bind.
pub(super) fn read_condition(module: &Module, text: &str, mut vars: Vec<Var>) -> Answered<Vec<Fragment>> {
    let source = Source::new("<condition>", None, text.to_owned());
    let condition = module.reader.condition(&source, &vars)?;
    for fragment in &condition {
        let mut used = fragment.subjects().into_iter().flat_map(Term::var_occurrences);
        if let Some(var) = used.find(|var| !vars.contains(var)) {
            return Err(Refusal::Unbound { variable: var.name.to_string() });
        }
        vars.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
    }
    Ok(condition)
}
