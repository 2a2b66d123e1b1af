//! The format of the Rewrite Engines Competition.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nom::Parser;
use nom::combinator::{cut, not, opt, peek};
use nom::multi::{many_till, many0, separated_list1};
use nom::sequence::preceded;

use super::lexer::Dialect;
use super::system::System;
use super::written::{Name, Relation, Rule, Written};
use crate::syntax::files::Files;
use crate::syntax::parse::{
    Parse, Parsing, Read, Skipped, Tokens, among, end, keyed, led_by, next_line, recover, reported, spanned,
    token,
};
use crate::syntax::{Action, Diagnostic, Severity, Spec, Token};
use crate::term::Var;
use crate::theory::{Fragment, Goal, Source, Span};

const REC: Dialect = Dialect::Rec;
const KEYWORDS: &[&str] = &["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];
/// How deep includes may nest.
const MOST_DEPTH: usize = 200;

pub(in crate::syntax) fn read(source: Arc<Source>, disk: &Files) -> Spec {
    let mut includes = Includes::default();
    includes.visit(source, disk);
    let Includes { files, mut diagnostics, .. } = includes;
    let sources: Vec<Arc<Source>> = files.iter().map(|(parsing, _)| Arc::clone(&parsing.source)).collect();
    let parts: Vec<Part> = files.iter().map(|(parsing, tokens)| Part::of(parsing.input(tokens))).collect();
    diagnostics.extend(files.iter().flat_map(|(parsing, _)| parsing.take_faults()));
    let sorts = parts.iter().flat_map(|part| &part.sorts).map(|sort| sort.text.to_string());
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
            system
                .variables
                .extend(names.iter().map(|name| (name.text.clone(), Var::new(name.text.clone(), sort))));
        }
        part.rules.into_iter().for_each(|rule| system.rule(source, rule, false));
        for written in part.terms.into_iter().filter(|_| index == last) {
            let span =
                written.as_ref().map_or_else(|it| it.span.clone(), |it| source.span(it.root().range.clone()));
            let term =
                written.map_err(|it| it.error).and_then(|it| system.scope(source, false).term(&it, None));
            let action = system.attempt(term).map_or(Action::Invalid, |term| Action::Run(Goal::Reduce(term)));
            system.commands.push((action, span));
        }
    }
    system.finish(name, sources.clone())
}

/// `REC-SPEC name : includes`
fn header(input: Tokens<'_>) -> Read<'_, (Name<'_>, Vec<Name<'_>>)> {
    let includes = led_by(":", many_till(cut(REC.named("the name of a spec to include")), at_keyword()));
    let (rest, (name, includes)) =
        preceded(token("REC-SPEC"), (REC.named("the name of the spec"), opt(includes))).parse(input)?;
    Ok((rest, (name, includes.map(|(names, ())| names).unwrap_or_default())))
}

/// Reads nothing.
fn at_keyword<'a>() -> impl Parse<'a, ()> {
    peek(among(KEYWORDS).map(drop).or(end("a keyword")))
}

/// The files of a spec, each after those it includes.
#[derive(Default)]
struct Includes {
    files: Vec<(Parsing, Vec<Token>)>,
    diagnostics: Vec<Diagnostic>,
    /// The files being visited, outermost first.
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
}

impl Includes {
    fn visit(&mut self, source: Arc<Source>, disk: &Files) {
        let path = source.path.clone().unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new(""));
        self.open.push(fs::canonicalize(&path).unwrap_or_default());
        let (parsing, tokens) = (Parsing::of_text(&source), REC.lex(&source.text, &[]));
        if let Ok((_, (name, includes))) = header(parsing.input(&tokens)) {
            if includes.is_empty() && self.open.len() == 1 {
                // The competition's shared parts name what they need in a comment, for when they are opened alone.
                let line = source.text[name.range.end..].lines().next().unwrap_or_default();
                let needed = line.split_once("# imports").map_or("", |(_, names)| names).split_whitespace();
                for found in needed.filter_map(|needed| locate(disk, folder, needed)) {
                    self.include(disk, &found, source.span(name.range.clone()));
                }
            }
            for name in includes {
                let span = source.span(name.range.clone());
                match locate(disk, folder, &name.text) {
                    Some(found) => self.include(disk, &found, span),
                    None => self.diagnostics.push(
                        Diagnostic::error(span, format!("cannot find the spec `{}`", name.text))
                            .help(format!("it is looked for as {}", file_of(folder, &name.text).display())),
                    ),
                }
            }
        }
        self.done.extend(self.open.pop());
        self.files.push((parsing, tokens));
    }

    fn include(&mut self, disk: &Files, path: &Path, span: Span) {
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&identity) {
            self.diagnostics.push(Diagnostic::error(span, format!("{} includes itself", path.display())));
        } else if self.open.len() >= MOST_DEPTH {
            let message = format!("includes nest deeper than the limit of {MOST_DEPTH}");
            self.diagnostics.push(Diagnostic::error(span, message));
        } else if !self.done.contains(&identity) {
            match disk.read(path) {
                Ok(source) => self.visit(source, disk),
                Err(error) => self.diagnostics.push(error.label(span, "included here")),
            }
        }
    }
}

fn file_of(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{}.rec", name.to_lowercase()))
}

fn locate(disk: &Files, folder: &Path, name: &str) -> Option<PathBuf> {
    [file_of(folder, name), folder.join(format!("{name}.rec"))].into_iter().find(|path| disk.has(path))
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
    rules: Vec<Result<Rule<'a>, Skipped>>,
    terms: Vec<Result<Written<'a>, Skipped>>,
}

impl<'a> Part<'a> {
    fn of(input: Tokens<'a>) -> Self {
        let mut part = Self::default();
        let _ = part.read(input);
        part
    }

    fn read(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (mut input, header) = reported(header, |_, at| at).parse(input)?;
        self.name = header.map(|(name, _)| &*name.text);
        // Without a header the text is hardly REC, and more errors would say nothing new.
        let (has_header, mut section) = (self.name.is_some(), "");
        let expect = |input: Tokens, what| has_header.then(|| input.report(input.expected(what)));
        while input.peek(0) != "END-SPEC" {
            input = match input.peek(0) {
                "" => {
                    expect(input, "`END-SPEC`");
                    return Ok((input, ()));
                }
                "META" => meta(input)?.0,
                word if KEYWORDS.contains(&word) => {
                    section = word;
                    input.after(1)
                }
                _ if section.is_empty() => {
                    expect(input, "`SORTS`");
                    many_till(|line: Tokens<'a>| Ok((line.after_line(), ())), at_keyword()).parse(input)?.0
                }
                _ => self.item(section, input)?.0,
            };
        }
        reported(end("nothing after `END-SPEC`"), |_, at| at).map(drop).parse(input.after(1))
    }

    fn item(&mut self, section: &str, input: Tokens<'a>) -> Read<'a, ()> {
        match section {
            "SORTS" => reported(REC.named("a sort"), next_line).map(|it| self.sorts.extend(it)).parse(input),
            "CONS" | "OPNS" => {
                let parts = (
                    REC.named("an operator"),
                    token(":"),
                    names_on_line(),
                    token("->"),
                    REC.named("the result's sort"),
                );
                let operator = parts.map(|(name, (), domain, (), range)| Operator {
                    name,
                    domain,
                    range,
                    ctor: section == "CONS",
                });
                reported(operator, next_line).map(|it| self.operators.extend(it)).parse(input)
            }
            "VARS" => {
                let parts = (REC.named("a variable"), names_on_line(), token(":"), REC.named("a sort"));
                let variables = parts.map(|(first, more, (), sort)| ([vec![first], more].concat(), sort));
                reported(variables, next_line).map(|it| self.variables.extend(it)).parse(input)
            }
            "RULES" => recover(rule, next_line).map(|it| self.rules.push(it)).parse(input),
            _ => recover(REC.term(), next_line).map(|it| self.terms.push(it)).parse(input),
        }
    }
}

fn meta(input: Tokens<'_>) -> Read<'_, Option<()>> {
    input.report(
        Diagnostic::new(Severity::Note, "the META block is a program, and is skipped")
            .label(input.here(), ""),
    );
    let length = input.rest.iter().position(|token| token.is("END-META"));
    reported(token("END-META"), |_, at| at).parse(input.after(length.unwrap_or(usize::MAX)))
}

fn names_on_line<'a>() -> impl Parse<'a, Vec<Name<'a>>> {
    many0(|input: Tokens<'a>| {
        REC.named("a name").parse(if input.starts_line(0) { input.first(0) } else { input })
    })
}

fn rule(input: Tokens<'_>) -> Read<'_, Rule<'_>> {
    const SIGNS: &[(&str, Relation)] =
        &[("<>", Fragment::Differ), ("-><-", Fragment::Equal), ("=", Fragment::Equal)];
    // The next rule may be about an operator `if`, and then a parenthesis follows.
    let keyword = (token("if"), not(token("(")));
    let condition =
        opt(preceded(keyword, separated_list1(token("and-if"), REC.condition(keyed("`=`", SIGNS)))));
    let (rest, ((left, (), right, condition), span)) =
        spanned((REC.term(), token("->"), REC.term(), condition)).parse(input)?;
    Ok((rest, Rule { left, right, condition: condition.unwrap_or_default(), relative: false, span }))
}
