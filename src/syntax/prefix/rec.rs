//! The format of the Rewrite Engines Competition.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cursor::{Cursor, Dialect, Name};
use super::system::System;
use super::written::{Condition, Relation, Rule, Unread, Written};
use crate::syntax::{Action, Diagnostic, Severity, Spec, file};
use crate::term::Var;
use crate::theory::{Fragment, Goal, Source, Span};

const KEYWORDS: [&str; 8] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];
/// How deep includes may nest.
const MOST_DEPTH: usize = 200;

pub fn read(source: Arc<Source>) -> Spec {
    let mut includes = Includes::default();
    includes.visit(source);
    let Includes { sources, mut diagnostics, .. } = includes;
    let parts: Vec<Part> = sources.iter().map(|source| Part::read(source, &mut diagnostics)).collect();
    let sorts = parts.iter().flat_map(|part| &part.sorts).map(|sort| sort.text.to_owned());
    let mut system = System::new(Dialect::Rec, sorts, diagnostics);
    for (part, source) in parts.iter().zip(&sources) {
        for operator in &part.operators {
            if let Some(op) = system.declare(source, operator.name, &operator.domain, operator.range) {
                system.signature.op_mut(op).declarations[0].ctor = operator.ctor;
            }
        }
    }
    let (name, last) = (parts.last().and_then(|part| part.name), parts.len() - 1);
    for (index, (part, source)) in parts.into_iter().zip(&sources).enumerate() {
        for (names, sort) in part.variables {
            let Some(sort) = system.sort(source, sort) else { continue };
            system.variables.extend(names.iter().map(|name| (name.text.into(), Var::new(name.text, sort))));
        }
        part.rules.into_iter().for_each(|rule| system.rule(source, rule, false));
        for written in part.terms.into_iter().filter(|_| index == last) {
            let range =
                written.as_ref().map_or_else(|(range, _)| range.clone(), |it| it.root().range.clone());
            let term = written
                .map_err(|(_, error)| error)
                .and_then(|it| system.scope(source, false).term(&it, None));
            let action = system.attempt(term).map_or(Action::Invalid, |term| Action::Run(Goal::Reduce(term)));
            system.commands.push((action, source.span(range)));
        }
    }
    system.finish(name, sources.clone())
}

/// `REC-SPEC name : includes`
fn header<'a>(cursor: &mut Cursor<'a>) -> Result<(Name<'a>, Vec<Name<'a>>), Diagnostic> {
    if !cursor.keyword("REC-SPEC") {
        return Err(cursor.expected("`REC-SPEC`"));
    }
    let name = cursor.name("the name of the spec")?;
    let mut includes = Vec::new();
    if cursor.eat(":") {
        while !at_keyword(cursor) {
            includes.push(cursor.name("the name of a spec to include")?);
        }
    }
    Ok((name, includes))
}

fn at_keyword(cursor: &Cursor) -> bool {
    cursor.at_end() || cursor.peek().is_some_and(|word| KEYWORDS.contains(&word))
}

/// The files of a spec, each after those it includes.
#[derive(Default)]
struct Includes {
    sources: Vec<Arc<Source>>,
    diagnostics: Vec<Diagnostic>,
    /// The files being visited, outermost first.
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
}

impl Includes {
    fn visit(&mut self, source: Arc<Source>) {
        let path = source.path.clone().unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.push(fs::canonicalize(&path).unwrap_or_default());
        if let Ok((name, includes)) = header(&mut Cursor::new(&source, Dialect::Rec)) {
            if includes.is_empty() && self.open.len() == 1 {
                // The competition's shared parts name what they need in a comment, for when they are opened alone.
                let line = source.text[name.range().end..].lines().next().unwrap_or_default();
                let needed = line.split_once("# imports").map_or("", |(_, names)| names).split_whitespace();
                for found in needed.filter_map(|needed| locate(folder, needed)) {
                    self.include(&found, source.span(name.range()));
                }
            }
            for name in includes {
                let span = source.span(name.range());
                match locate(folder, name.text) {
                    Some(found) => self.include(&found, span),
                    None => self.diagnostics.push(
                        Diagnostic::error(span, format!("cannot find the spec `{}`", name.text))
                            .help(format!("it is looked for as {}", file_of(folder, name.text).display())),
                    ),
                }
            }
        }
        self.done.extend(self.open.pop());
        self.sources.push(source);
    }

    fn include(&mut self, path: &Path, span: Span) {
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&identity) {
            self.diagnostics.push(Diagnostic::error(span, format!("{} includes itself", path.display())));
        } else if self.open.len() >= MOST_DEPTH {
            let message = format!("includes nest deeper than the limit of {MOST_DEPTH}");
            self.diagnostics.push(Diagnostic::error(span, message));
        } else if !self.done.contains(&identity) {
            match file::read(path) {
                Ok(source) => self.visit(source),
                Err(error) => self.diagnostics.push(error.label(span, "included here")),
            }
        }
    }
}

fn file_of(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{}.rec", name.to_lowercase()))
}

fn locate(folder: &Path, name: &str) -> Option<PathBuf> {
    [file_of(folder, name), folder.join(format!("{name}.rec"))].into_iter().find(|path| path.is_file())
}

struct Operator<'a> {
    name: Name<'a>,
    domain: Vec<Name<'a>>,
    range: Name<'a>,
    ctor: bool,
}

/// One file.
#[derive(Default)]
struct Part<'a> {
    name: Option<&'a str>,
    sorts: Vec<Name<'a>>,
    operators: Vec<Operator<'a>>,
    variables: Vec<(Vec<Name<'a>>, Name<'a>)>,
    rules: Vec<Result<Rule<'a>, Unread>>,
    terms: Vec<Result<Written<'a>, Unread>>,
}

impl<'a> Part<'a> {
    fn read(source: &'a Arc<Source>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let (mut part, mut cursor) = (Self::default(), Cursor::new(source, Dialect::Rec));
        match header(&mut cursor) {
            Ok((name, _)) => part.name = Some(name.text),
            Err(error) => diagnostics.push(error),
        }
        let mut section = "";
        while !cursor.keyword("END-SPEC") {
            let start = cursor.offset();
            if cursor.at_end() {
                diagnostics.extend(part.name.map(|_| cursor.expected("`END-SPEC`")));
                return part;
            } else if cursor.keyword("META") {
                let note = Diagnostic::new(Severity::Note, "the META block is a program, and is skipped");
                diagnostics.push(note.label(cursor.span(cursor.since(start)), ""));
                cursor.advance(cursor.rest().find("END-META").unwrap_or(cursor.rest().len()));
                diagnostics.extend(cursor.expect("END-META").err());
            } else if at_keyword(&cursor) {
                section = cursor.next_name().map_or("", |name| name.text);
            } else if section.is_empty() {
                diagnostics.extend(part.name.map(|_| cursor.expected("`SORTS`")));
                while !at_keyword(&cursor) {
                    cursor.recover(cursor.offset());
                }
            } else if let Err(error) = part.item(section, &mut cursor) {
                cursor.recover(start);
                match section {
                    "RULES" => part.rules.push(Err((cursor.since(start), error))),
                    "EVAL" => part.terms.push(Err((cursor.since(start), error))),
                    _ => diagnostics.push(error),
                }
            }
        }
        if !cursor.at_end() {
            diagnostics.push(cursor.expected("nothing after `END-SPEC`"));
        }
        part
    }

    fn item(&mut self, section: &str, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        match section {
            "SORTS" => self.sorts.push(cursor.name("a sort")?),
            "CONS" | "OPNS" => {
                let name = cursor.name("an operator")?;
                cursor.expect(":")?;
                let domain = names_on_line(cursor);
                cursor.expect("->")?;
                let range = cursor.name("the result's sort")?;
                self.operators.push(Operator { name, domain, range, ctor: section == "CONS" });
            }
            "VARS" => {
                let mut names = vec![cursor.name("a variable")?];
                names.extend(names_on_line(cursor));
                cursor.expect(":")?;
                self.variables.push((names, cursor.name("a sort")?));
            }
            "RULES" => self.rules.push(Ok(rule(cursor)?)),
            _ => self.terms.push(Ok(Written::read(cursor)?)),
        }
        Ok(())
    }
}

fn names_on_line<'a>(cursor: &mut Cursor<'a>) -> Vec<Name<'a>> {
    std::iter::from_fn(|| if cursor.starts_line() { None } else { cursor.next_name() }).collect()
}

fn rule<'a>(cursor: &mut Cursor<'a>) -> Result<Rule<'a>, Diagnostic> {
    const SIGNS: [(&str, Relation); 3] =
        [("<>", Fragment::Differ), ("-><-", Fragment::Equal), ("=", Fragment::Equal)];
    let start = cursor.offset();
    let left = Written::read(cursor)?;
    cursor.expect("->")?;
    let right = Written::read(cursor)?;
    let mut condition = Vec::new();
    // The next rule may be about an operator `if`, and then a parenthesis follows.
    let mut ahead = *cursor;
    if ahead.keyword("if") && !ahead.sees("(") {
        *cursor = ahead;
        while condition.is_empty() || cursor.keyword("and-if") {
            condition.push(Condition::read(cursor, &SIGNS)?);
        }
    }
    Ok(Rule { left, right, condition, relative: false, range: cursor.since(start) })
}
