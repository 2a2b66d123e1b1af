//! A rewrite system under construction, and the spec that it becomes.

use std::path::Path;
use std::sync::Arc;

use super::lexer::{Dialect, respelt};
use super::scope::{Reader, Scope, Variables, named};
use super::written::{Name, Rule};
use crate::syntax::parse::Skipped;
use crate::syntax::spec::Modules;
use crate::syntax::{Action, Command, Diagnostic, Module, Severity, Spec, nearest};
use crate::term::{Notation, OpId, Operator, Signature, SortId, Sorts};
use crate::theory::{Conclusion, Dropped, Fragment, Proviso, Source, Span, Statement, Theory};

/// The most arguments that an operator can be declared with.
pub const MOST_ARGUMENTS: usize = 10_000;

pub struct System {
    pub signature: Signature,
    pub variables: Variables,
    pub diagnostics: Vec<Diagnostic>,
    /// Each is run as `reduce`, or is declined.
    pub commands: Vec<(Action, Span)>,
    pub provisos: Vec<(Proviso, Span)>,
    dialect: Dialect,
    statements: Vec<Statement>,
    dropped: Vec<Dropped>,
}

impl System {
    /// With no sorts it has the one sort `Term`.
    pub fn new(
        dialect: Dialect,
        names: impl IntoIterator<Item = String>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut names: Vec<String> = names.into_iter().filter(|name| seen.insert(name.clone())).collect();
        let mut diagnostics = diagnostics;
        if names.len() > Sorts::MOST / 2 {
            let message = format!("there are more sorts than the limit of {}", Sorts::MOST / 2);
            diagnostics.push(Diagnostic::new(Severity::Error, message));
            names.truncate(Sorts::MOST / 2);
        } else if names.is_empty() {
            names.push("Term".into());
        }
        let sorts = Sorts::new(names, &[]).expect("there are few enough, and no subsorts");
        let notation = if dialect.is_lisp() { Notation::Parenthesised } else { Notation::Prefix };
        Self {
            signature: Signature::new(sorts, notation),
            variables: Variables::default(),
            diagnostics,
            commands: Vec::new(),
            provisos: Vec::new(),
            dialect,
            statements: Vec::new(),
            dropped: Vec::new(),
        }
    }

    /// Keeps the error, if there is one.
    pub fn attempt<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    pub fn sort(&mut self, source: &Arc<Source>, name: Name) -> Option<SortId> {
        let sorts = &self.signature.sorts;
        let other = || sorts.find(&respelt(&name.text)).filter(|_| self.dialect.is_lisp());
        let found =
            sorts.find(&name.text).or_else(other).filter(|&sort| !sorts.is_kind(sort)).ok_or_else(|| {
                let error = Diagnostic::error(
                    source.span(name.range.clone()),
                    format!("no sort `{}` is declared", name.text),
                );
                match nearest(&name.text, sorts.declared().map(|sort| sorts.name(sort))) {
                    Some(near) => error.help(format!("did you mean `{near}`?")),
                    None => error,
                }
            });
        self.attempt(found)
    }

    /// An operator of a system without sorts.
    pub fn declare_unsorted(&mut self, source: &Arc<Source>, name: Name, arity: usize) -> Option<OpId> {
        self.add(source, name, Operator::new(&*name.text, vec![SortId(0); arity], SortId(0)))
    }

    pub fn declare(
        &mut self,
        source: &Arc<Source>,
        name: Name,
        domain: &[Name],
        range: Name,
    ) -> Option<OpId> {
        let domain: Vec<Option<SortId>> = domain.iter().map(|&sort| self.sort(source, sort)).collect();
        let range = self.sort(source, range)?;
        self.add(source, name, Operator::new(&*name.text, domain.into_iter().collect::<Option<_>>()?, range))
    }

    /// The same declaration may come twice. Only REC overloads a name, by its arguments' sorts.
    fn add(&mut self, source: &Arc<Source>, name: Name, operator: Operator) -> Option<OpId> {
        let refuse = |message: String| Err(Diagnostic::error(source.span(name.range.clone()), message));
        let new = &operator.declarations[0];
        let earlier =
            named(&self.signature, &name.text).iter().map(|&op| (op, &self.signature.op(op).declarations[0]));
        let mut clashes = earlier.filter(|(_, old)| self.dialect != Dialect::Rec || old.domain == new.domain);
        let added = match clashes.next() {
            Some((op, old)) if (&old.domain, old.range) == (&new.domain, new.range) => Ok(op),
            Some(_) => refuse(format!("`{}` is already declared in another way", name.text)),
            None if self.signature.op_count() >= Signature::MOST_OPERATORS => {
                refuse(format!("there are more operators than the limit of {}", Signature::MOST_OPERATORS))
            }
            None => Ok(self.signature.add(operator)),
        };
        self.attempt(added)
    }

    /// Gives an operator the axioms `A`, `C` or `AC`.
    pub fn axioms(&mut self, op: OpId, theory: &str, span: Span) {
        let operator = self.signature.op_mut(op);
        let (assoc, comm) = (theory.contains('A'), theory.contains('C'));
        let declaration = &operator.declarations[0];
        let fault = match declaration.domain[..] {
            _ if !["A", "C", "AC"].contains(&theory) => format!("the theory `{theory}` is not A, C or AC"),
            [left, right] if left == right && (!assoc || left == declaration.range) => {
                operator.attributes.assoc |= assoc;
                operator.attributes.comm |= comm;
                return;
            }
            _ => format!("`{}` cannot be {theory}: that needs two arguments of one sort", operator.name),
        };
        self.diagnostics.push(Diagnostic::error(span, fault));
    }

    /// Lets rules apply only below these arguments, counted from 1.
    pub fn replacement_map(&mut self, op: OpId, mut active: Vec<usize>, span: Span) {
        let operator = self.signature.op_mut(op);
        let arity = operator.arity();
        if let Some(place) = active.iter().find(|place| !(1..=arity).contains(place)) {
            let message = format!("`{}` has no argument {place}", operator.name);
            return self.diagnostics.push(Diagnostic::error(span, message));
        }
        active.sort_unstable();
        active.dedup();
        if active.len() < arity {
            operator.attributes.frozen =
                (0..arity).filter(|index| active.binary_search(&(index + 1)).is_err()).collect();
            operator.attributes.strategy = Some(active.into_iter().chain([0]).collect());
        }
    }

    pub fn scope<'s>(&'s self, source: &'s Arc<Source>, open: bool) -> Scope<'s> {
        Scope::new(&self.signature, source, &self.variables, open)
    }

    /// Adds a rule, or drops it. With `open`, its undeclared names are variables.
    pub fn rule(&mut self, source: &Arc<Source>, rule: Result<Rule, Skipped>, open: bool) {
        let read = rule.and_then(|rule| {
            self.statement(source, &rule, open).map_err(|error| Skipped { span: rule.span, error })
        });
        let Skipped { span, error } = match read {
            Ok(statement) => return self.accept(statement),
            Err(skipped) => skipped,
        };
        let mut words = span.text().split(|c: char| c.is_whitespace() || c == '(');
        let head = words.find(|word| !word.is_empty() && *word != "rule");
        let ops = head.map(|name| self.signature.ops_named(name).to_vec()).unwrap_or_default();
        self.dropped.push(Dropped { label: None, span, reason: error.message.clone(), ops });
        self.diagnostics.push(error);
    }

    fn statement(&self, source: &Arc<Source>, rule: &Rule, open: bool) -> Result<Statement, Diagnostic> {
        let mut scope = self.scope(source, open);
        let (left, right) = scope.pair(&rule.left, &rule.right)?;
        Ok(Statement {
            condition: rule.condition.iter().map(|it| scope.fragment(it)).collect::<Result<_, _>>()?,
            fragment_spans: rule.condition.iter().map(|it| it.span.clone()).collect(),
            relative: rule.relative,
            ..Statement::new(left, Conclusion::Equation(right), rule.span.clone())
        })
    }

    fn accept(&mut self, mut statement: Statement) {
        statement.nonexec = if statement.left.as_var().is_some() {
            Some("its left side is a variable".into())
        } else if statement.condition.iter().any(|fragment| matches!(fragment, Fragment::Convertible(..))) {
            Some("its condition is semi-equational, which no reduction decides".into())
        } else {
            statement.unbound_variable().map(|var| format!("`{}` is used before anything binds it", var.name))
        };
        if statement.relative && !self.provisos.iter().any(|(it, _)| *it == Proviso::Relative) {
            self.provisos.push((Proviso::Relative, statement.span.clone()));
        }
        self.statements.push(statement);
    }

    /// `sources` ends with the file that was asked for. A system without a name takes that file's.
    pub fn finish(mut self, name: Option<&str>, sources: Vec<Arc<Source>>) -> Spec {
        let source = sources.last().expect("a system has a file");
        if self.dialect != Dialect::Rec {
            self.infer_constructors();
        }
        self.diagnostics.extend(self.provisos.iter().filter_map(|(proviso, span)| warning(*proviso, span)));
        // A faulty declaration may have changed what the rules mean.
        let faulty = self
            .diagnostics
            .iter()
            .find(|it| it.severity == Severity::Error)
            .filter(|_| self.dropped.is_empty());
        let place = |error: &Diagnostic| {
            error.labels.first().map_or_else(|| source.span(0..0), |(span, _)| span.clone())
        };
        self.provisos.extend(faulty.map(|error| (Proviso::Unread, place(error))));
        let stem = || Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = name.map_or_else(stem, str::to_owned);
        let signature = Arc::new(self.signature);
        let theory =
            Theory::new(name, Arc::clone(&signature), self.statements, source.span(0..source.text.len()));
        let module = Module {
            theory: Arc::new(Theory { dropped: self.dropped, provisos: self.provisos, ..theory }),
            reader: Arc::new(Reader { signature, dialect: self.dialect, variables: self.variables }),
        };
        let command = |(action, span)| {
            let name = if matches!(action, Action::Unsupported(_)) { "infeasible" } else { "reduce" };
            Command { name, action, module: Some(module.clone()), span, settings: Default::default() }
        };
        let commands = self.commands.into_iter().map(command).collect();
        let place =
            |span: &Span| (sources.iter().position(|it| Arc::ptr_eq(it, &span.source)), span.range.start);
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|(span, _)| place(span)));
        Spec { commands, diagnostics: self.diagnostics, sources, ..Spec::new(Arc::new(module)) }
    }

    /// The constructors are the symbols that head no left side.
    fn infer_constructors(&mut self) {
        let mut defined = vec![false; self.signature.op_count()];
        let heads = self.statements.iter().filter_map(|statement| statement.left.op());
        heads
            .chain(self.dropped.iter().flat_map(|it| it.ops.clone()))
            .for_each(|op| defined[op.index()] = true);
        for (index, defined) in defined.into_iter().enumerate() {
            self.signature.op_mut(OpId(index as u32)).declarations[0].ctor = !defined;
        }
    }
}

impl Modules for Module {
    fn names(&self) -> Vec<String> {
        vec![self.theory.name.clone()]
    }

    fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic> {
        match name.filter(|name| !name.eq_ignore_ascii_case(&self.theory.name)) {
            None => Ok(self.clone()),
            Some(name) => Err(Diagnostic::new(Severity::Error, format!("there is no module `{name}`"))
                .help(format!("the file holds one system, `{}`", self.theory.name))),
        }
    }
}

fn warning(proviso: Proviso, span: &Span) -> Option<Diagnostic> {
    let message = match proviso {
        Proviso::Relative => return None,
        Proviso::Equations => "the equations are read as rules, from left to right".into(),
        Proviso::SecondSystem => "the rules of all systems are read as one".into(),
        Proviso::Innermost | Proviso::Restricted | Proviso::Unread => format!("`{}` is ignored", span.text()),
    };
    Some(
        Diagnostic::warning(span.clone(), message)
            .help("a check says MAYBE where that could change its answer"),
    )
}

/// The command for an infeasibility problem's query.
pub fn query(span: Span) -> (Action, Span) {
    (Action::Unsupported("infeasibility queries are not supported".into()), span)
}
