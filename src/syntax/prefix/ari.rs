//! The ARI format of the confluence and termination competitions.
//!
//! One dialect quotes names as `|0|`, and in the other `|` is an ordinary character. A name keeps the bars that it
//! was declared with, and is found with or without them.

use std::sync::Arc;

use super::cursor::{Cursor, Dialect, Name};
use super::system::{MOST_ARGUMENTS, System, query};
use super::written::{Condition, Relation, Rule, Unread, Written, condition_type};
use crate::syntax::{Action, Diagnostic, Spec};
use crate::theory::{Proviso, Source, Span};

pub fn read(source: Arc<Source>) -> Spec {
    let mut problem = Problem::default();
    let dialect = Dialect::of_ari(&source.text);
    problem.read(&mut Cursor::new(&source, dialect));
    let sorts = problem.sorts.iter().map(|sort| sort.text.to_owned());
    let mut system = System::new(dialect, sorts, problem.diagnostics);
    system.provisos = problem.provisos;
    for function in problem.functions {
        let op = match function.profile {
            Profile::Arity(arity) => system.declare_unsorted(&source, function.name, arity),
            Profile::Sorts(domain, range) => system.declare(&source, function.name, &domain, range),
        };
        let Some(op) = op else { continue };
        if let Some(theory) = function.theory {
            system.axioms(op, theory.text, source.span(theory.range()));
        }
        if let Some((active, span)) = function.replacement_map {
            system.replacement_map(op, active, span);
        }
    }
    problem.rules.into_iter().for_each(|rule| system.rule(&source, rule, true));
    system.commands = problem.queries;
    system.finish(None, vec![Arc::clone(&source)])
}

enum Profile<'a> {
    Arity(usize),
    Sorts(Vec<Name<'a>>, Name<'a>),
}

struct Function<'a> {
    name: Name<'a>,
    profile: Profile<'a>,
    theory: Option<Name<'a>>,
    replacement_map: Option<(Vec<usize>, Span)>,
}

#[derive(Default)]
struct Problem<'a> {
    /// How conditions are read, in a conditional format.
    relation: Option<Relation>,
    many_sorted: bool,
    provisos: Vec<(Proviso, Span)>,
    sorts: Vec<Name<'a>>,
    functions: Vec<Function<'a>>,
    rules: Vec<Result<Rule<'a>, Unread>>,
    queries: Vec<(Action, Span)>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Problem<'a> {
    fn read(&mut self, cursor: &mut Cursor<'a>) {
        if let Err(error) = self.format(cursor) {
            return self.diagnostics.push(error);
        }
        while !cursor.at_end() {
            let (start, mut again) = (cursor.offset(), *cursor);
            let Err(mut error) = self.item(cursor) else { continue };
            let opened = again.eat("(");
            let is_rule = opened && again.keyword("rule");
            let mut after = again;
            match opened.then(|| after.close(start)) {
                Some(Ok(())) => *cursor = after,
                unclosed => {
                    error = unclosed.and_then(Result::err).unwrap_or(error);
                    let rest = again.rest();
                    again.advance(rest.find("\n(").unwrap_or(rest.len()));
                    *cursor = again;
                }
            }
            if is_rule {
                self.rules.push(Err((cursor.since(start), error)));
            } else {
                self.diagnostics.push(error);
            }
        }
    }

    fn format(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        if !(cursor.eat("(") && cursor.keyword("format")) {
            return Err(cursor.expected("`(format …)`"));
        }
        let name = cursor.name("the name of a format")?;
        match name.text {
            "TRS" | "ETRS" | "CSTRS" => {}
            "MSTRS" => self.many_sorted = true,
            "CTRS" | "CSCTRS" => self.relation = Some(condition_type(cursor)?),
            other => {
                let error = cursor.error(name.range(), format!("the format `{other}` is not supported"));
                return Err(error.help("TRS, CTRS, ETRS, MSTRS, CSTRS and CSCTRS are"));
            }
        }
        while !cursor.eat(")") {
            let key = cursor.name("`)`")?;
            let value = cursor.name("a value")?;
            let span = cursor.span(cursor.since(key.start));
            match (key.text, value.text) {
                (":problem", _) | (":number", "1") => {}
                (":number", _) => self.provisos.push((Proviso::SecondSystem, span)),
                (":strategy", "full") => {}
                (":strategy", "innermost") => self.provisos.push((Proviso::Innermost, span)),
                (":strategy", _) => self.provisos.push((Proviso::Restricted, span)),
                _ => self.provisos.push((Proviso::Unread, span)),
            }
        }
        Ok(())
    }

    fn item(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let start = cursor.offset();
        cursor.expect("(")?;
        if self.many_sorted && cursor.keyword("sort") {
            self.sorts.push(cursor.name("a sort")?);
            cursor.expect(")")
        } else if cursor.keyword("fun") {
            self.function(cursor)
        } else if cursor.keyword("rule") {
            self.rule(cursor, start)
        } else if cursor.keyword("infeasible?") {
            cursor.close(start)?;
            self.queries.push(query(cursor.span(cursor.since(start))));
            Ok(())
        } else if cursor.keyword("meta-info") {
            cursor.close(start)
        } else {
            Err(cursor.expected(if self.many_sorted { "`sort`, `fun` or `rule`" } else { "`fun` or `rule`" }))
        }
    }

    fn function(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let name = cursor.name("a function symbol")?;
        let profile = if !self.many_sorted {
            Profile::Arity(cursor.number("an arity", MOST_ARGUMENTS)?)
        } else if cursor.eat("(") {
            cursor.expect("->")?;
            let mut domain = cursor.names();
            let range = domain.pop().ok_or_else(|| cursor.expected("a sort"))?;
            cursor.expect(")")?;
            Profile::Sorts(domain, range)
        } else {
            Profile::Sorts(Vec::new(), cursor.name("a sort")?)
        };
        let mut function = Function { name, profile, theory: None, replacement_map: None };
        while !cursor.eat(")") {
            if cursor.keyword(":theory") {
                function.theory = Some(cursor.name("`A`, `C` or `AC`")?);
            } else if cursor.keyword(":replacement-map") {
                let (start, mut active) = (cursor.offset(), Vec::new());
                cursor.expect("(")?;
                while !cursor.eat(")") {
                    active.push(cursor.number("an argument's number", MOST_ARGUMENTS)?);
                }
                function.replacement_map = Some((active, cursor.span(cursor.since(start))));
            } else {
                return Err(cursor.expected("`:theory`, `:replacement-map` or `)`"));
            }
        }
        self.functions.push(function);
        Ok(())
    }

    fn rule(&mut self, cursor: &mut Cursor<'a>, start: usize) -> Result<(), Diagnostic> {
        let (left, right) = (Written::read(cursor)?, Written::read(cursor)?);
        let (mut condition, mut relative) = (Vec::new(), false);
        while !cursor.eat(")") {
            let at = cursor.offset();
            if cursor.keyword(":index") {
                let is_known = self.provisos.iter().any(|(it, _)| *it == Proviso::SecondSystem);
                if cursor.number("the number of a system", usize::MAX)? > 1 && !is_known {
                    self.provisos.push((Proviso::SecondSystem, cursor.span(cursor.since(at))));
                }
            } else if cursor.keyword(":cost") {
                relative = cursor.number("a cost", usize::MAX)? == 0;
            } else if let Some(relation) = self.relation.filter(|_| cursor.eat("(")) {
                if !cursor.keyword("=") {
                    return Err(cursor.expected("a condition `(= s t)`"));
                }
                let (left, right) = (Written::read(cursor)?, Written::read(cursor)?);
                cursor.expect(")")?;
                condition.push(Condition { left, relation, right, range: cursor.since(at) });
            } else if cursor.sees("(=") {
                return Err(cursor
                    .expected("`)`")
                    .help("conditions need `(format CTRS oriented)` or the like"));
            } else {
                return Err(cursor.expected("`)`"));
            }
        }
        self.rules.push(Ok(Rule { left, right, condition, relative, range: cursor.since(start) }));
        Ok(())
    }
}
