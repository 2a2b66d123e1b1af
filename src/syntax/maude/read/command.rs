//! The commands that hold terms.

use nom::Parser as _;
use nom::branch::alt;
use nom::combinator::{cut, opt, value, verify};
use nom::sequence::{delimited, preceded};

use super::setting::{is_setting, module_name};
use super::{Reader, Splitter};
use crate::syntax::maude::build::{Failure, StrategyParser, Unit};
use crate::syntax::maude::declined;
use crate::syntax::maude::definition::Name;
use crate::syntax::mixfix::{Missing, Parser};
use crate::syntax::parse::{Read, Tokens, among, flag, labelled, led_by, number, run, token};
use crate::syntax::{Action, Command, Diagnostic, Parsed, Severity, pasted};
use crate::term::{Term, counted};
use crate::theory::{Course, Fragment, Goal, Span};

/// The words that start something at the top level, those of commands first.
#[rustfmt::skip]
pub const ITEMS: &[&str] = &[
    "red", "reduce", "rew", "rewrite", "frew", "frewrite", "erew", "erewrite", "search", "match", "xmatch", "parse",
    "cont", "continue", "unify", "irred", "irredundant", "variant", "filtered", "get", "cred", "creduce", "srew",
    "srewrite", "dsrew", "dsrewrite", "vu-narrow", "fvu-narrow", "narrow", "xg-narrow", "smt-search", "check", "loop",
    "debug", "select", "set", "show", "trace", "break", "print", "do", "resume", "abort", "step", "where",
    "obj", "fmod", "mod", "omod", "smod", "fth", "th", "oth", "sth", "view", "load", "sload", "in", "eof", "quit", "q", "{",
];

pub fn starts_item(word: &str) -> bool {
    ITEMS.contains(&word) || word == pasted::PROMPT
}

/// Whether a word starts a command, and not a definition or the loading of a file.
pub fn is_command(word: &str) -> bool {
    ITEMS.iter().take_while(|&&item| item != "obj").any(|&item| item == word)
}

/// A command that holds terms.
#[derive(Clone, Copy)]
enum Verb {
    Reduce,
    Rewrite,
    FairRewrite,
    Search,
    Strategy(Course),
    Match { extension: bool },
    Parse,
    Unify,
    VariantUnify { filtered: bool },
    Variants { irredundant: bool },
    Declined(&'static str),
}

/// The keywords of a command, and its name in results.
fn verb(input: Tokens<'_>) -> Read<'_, (&'static str, Verb)> {
    let is = |words, name: &'static str, verb: Verb| value((name, verb), among(words));
    let irredundant = || among(&["irred", "irredundant"]);
    let variants = (opt(irredundant()), token("variants"))
        .map(|(it, ())| ("variants", Verb::Variants { irredundant: it.is_some() }));
    let supported = alt((
        is(&["red", "reduce", "cred", "creduce"], "reduce", Verb::Reduce),
        is(&["rew", "rewrite"], "rewrite", Verb::Rewrite),
        is(&["frew", "frewrite"], "rewrite", Verb::FairRewrite),
        is(&["srew", "srewrite"], "srewrite", Verb::Strategy(Course::Fair)),
        is(&["dsrew", "dsrewrite"], "srewrite", Verb::Strategy(Course::DepthFirst)),
        is(&["search"], "search", Verb::Search),
        is(&["match"], "match", Verb::Match { extension: false }),
        is(&["xmatch"], "match", Verb::Match { extension: true }),
        is(&["parse"], "parse", Verb::Parse),
        preceded(opt(irredundant()), is(&["unify"], "unify", Verb::Unify)),
        (flag("filtered"), token("variant"), token("unify"))
            .map(|(filtered, ..)| ("unify", Verb::VariantUnify { filtered })),
        led_by("get", variants),
    ));
    let narrowing = &["vu-narrow", "fvu-narrow", "narrow", "xg-narrow", "{"];
    let declined = alt((
        preceded(token("variant"), is(&["match"], "unify", Verb::Declined(declined::VARIANT_MATCH))),
        is(&["erew", "erewrite"], "erewrite", Verb::Declined(declined::EREWRITE)),
        is(narrowing, "vu-narrow", Verb::Declined(declined::NARROWING)),
        is(&["smt-search", "check"], "smt", Verb::Declined(declined::SMT)),
        is(&["loop"], "loop", Verb::Declined(declined::LOOP_MODE)),
    ));
    labelled("a command", alt((supported, declined))).parse(input)
}

type Bounds = [Option<u64>; 2];

/// `[n]`, `[n, m]` or `[, m]`, unless the brackets are all there is of a term.
fn bounds(input: Tokens<'_>) -> Option<(Tokens<'_>, Bounds)> {
    let numbers = (opt(number()), opt(preceded(token(","), number()))).map(Bounds::from);
    let mut bounds = delimited(token("["), verify(numbers, |it: &Bounds| *it != [None; 2]), token("]"));
    bounds.parse(input).ok().filter(|(rest, _)| !rest.is_empty())
}

impl Reader {
    /// Reads one command or setting, and gives what follows it.
    pub(super) fn command<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        let input = input.after(usize::from(input.peek(0) == "debug"));
        let is_setting = is_setting(input.peek(0));
        let (rest, sentence) =
            if is_setting { Splitter::setting(input) } else { self.splitter.command(input) };
        let words = Tokens { offset: sentence.span.range.start, ..input.parsing.input(&sentence.tokens) };
        self.database.met.meet(sentence.tokens.iter().map(|it| &*it.text));
        let read = if is_setting {
            self.setting(words, sentence.span.clone())
        } else {
            self.goal(words, sentence.span.clone())
        };
        read.unwrap_or_else(|fault| input.report(fault));
        rest
    }

    fn not_run(&mut self, cause: Name, command: &Span) {
        match self.unrun.iter_mut().rfind(|(name, ..)| *name == cause) {
            Some((_, _, count)) => *count += 1,
            None => self.unrun.push((cause, command.clone(), 1)),
        }
    }

    /// One line for all the commands that an error has kept from running.
    pub fn report_unrun(&mut self) {
        for (name, first, count) in std::mem::take(&mut self.unrun) {
            let (verb, which) = if count == 1 { ("was", "") } else { ("were", "the first ") };
            let message = format!(
                "{} of `{name}` {verb} not run, {which}at {}",
                counted(count, "command"),
                first.place()
            );
            self.database.report(Diagnostic::new(Severity::Note, message));
        }
    }

    fn goal(&mut self, input: Tokens<'_>, span: Span) -> Parsed<()> {
        let (rest, (name, verb)) = run(verb, input)?;
        let mut command =
            Command { name, action: Action::Invalid, module: None, span, settings: self.settings };
        let read = match (self.fill(&mut command, rest, verb), self.lacking.clone()) {
            // The command was meant for what is missing, and has been read in another module.
            (Err(_), Some(lacking)) => {
                command.module = None;
                self.not_run(lacking, &command.span);
                Ok(())
            }
            (read, _) => read,
        };
        self.commands.push(command);
        read
    }

    fn fill(&mut self, command: &mut Command, unbounded: Tokens<'_>, verb: Verb) -> Parsed<()> {
        let bounded = bounds(unbounded).filter(|_| !matches!(verb, Verb::Reduce | Verb::Parse));
        let (mut input, bounds) = bounded.unwrap_or((unbounded, [None; 2]));
        let names_module = input.peek(0) == "in" && matches!(input.peek(2), ":" | "{" | "+" | "*");
        if names_module {
            let (rest, ((name, span), ())) = run(cut((module_name, token(":"))), input.after(1))?;
            if !self.select(name, &span) {
                return Err(input.after(1).expected("a module"));
            }
            input = rest;
        }
        if let Verb::Declined(reason) = verb {
            self.has_loop |= reason == declined::LOOP_MODE;
            command.action = Action::Unsupported(reason.to_owned());
            return Ok(());
        }
        let unit = match self.database.named(&self.current.clone(), &command.span) {
            Ok(unit) => unit,
            Err(Failure::Declined(reason)) => {
                command.action = Action::Unsupported(reason.to_string());
                return Ok(());
            }
            Err(Failure::Faulty) => {
                self.not_run(self.current.clone(), &command.span);
                return Ok(());
            }
        };
        command.module = Some(self.database.flat(&unit));
        let whereabouts = |missing: Missing| self.database.whereabouts(missing, &unit.closure);
        let mut parser = unit.syntax.parser(&command.span);
        (parser.whereabouts, parser.brief) = (&whereabouts, !self.database.explains(0));
        let action = action(&mut parser, (&unit, &command.span), input, verb, bounds).or_else(|error| {
            // What looked like a bound may be the start of the term.
            let again = (bounded.is_some() && !names_module)
                .then(|| action(&mut parser, (&unit, &command.span), unbounded, verb, [None; 2]));
            again.and_then(Result::ok).ok_or_else(|| self.misplaced_module(input).unwrap_or(error))
        })?;
        parser.warnings.into_iter().for_each(|warning| self.database.report(warning));
        check_bindings(&action, &command.span)?;
        command.action = declined_part(&unit, &action).map_or(action, Action::Unsupported);
        Ok(())
    }

    /// `in M` without its colon, or after the term.
    fn misplaced_module(&self, input: Tokens<'_>) -> Option<Diagnostic> {
        let names_module = |it: &Tokens| {
            it.peek(0) == "in" && self.database.check_exists(&it.peek(1).into(), &it.here()).is_ok()
        };
        let at = [input, input.after(input.len().saturating_sub(2))].into_iter().find(names_module)?;
        let error = Diagnostic::error(
            at.up_to(at.after(2)),
            "a command names its module before the term, with a colon",
        );
        Some(error.help(format!("write `in {} :` after the keyword", at.peek(1))))
    }
}

fn action(
    parser: &mut Parser,
    (unit, span): (&Unit, &Span),
    input: Tokens,
    verb: Verb,
    [first, second]: Bounds,
) -> Parsed<Action> {
    let tokens = input.rest;
    let mut term = || parser.term(tokens, None);
    Ok(match verb {
        Verb::Reduce => Action::Run(Goal::Reduce(term()?)),
        Verb::Rewrite => Action::Run(Goal::Rewrite { term: term()?, bound: first }),
        Verb::FairRewrite => {
            Action::Run(Goal::FairRewrite { term: term()?, bound: first, gas: second.unwrap_or(1).max(1) })
        }
        Verb::Parse => Action::Parse(term()?),
        Verb::Strategy(course) => {
            let (term, strategy) = StrategyParser::new(parser, unit, tokens, span).command()?;
            let (plan, root) = unit.module().theory.strategies.with(unit.signature(), &strategy);
            Action::Run(Goal::Strategy { term, plan: plan.into(), root, course, solutions: first })
        }
        Verb::Search => {
            let (term, arrow, pattern, condition) = parser.search(tokens)?;
            let condition = condition.fragments;
            Action::Run(Goal::Search { term, arrow, pattern, condition, solutions: first, depth: second })
        }
        Verb::Match { extension } => {
            let (pattern, term, condition) = parser.matching(tokens)?;
            Action::Run(Goal::Match {
                pattern,
                term,
                condition: condition.fragments,
                extension,
                solutions: first,
            })
        }
        Verb::Variants { irredundant } => {
            let (asked, irreducible) = irreducible_terms(parser, input)?;
            Action::Variants {
                term: parser.term(asked.rest, None)?,
                irreducible,
                irredundant,
                solutions: first,
            }
        }
        Verb::Unify => Action::Unify { equations: parser.unification(tokens)?, solutions: first },
        Verb::VariantUnify { filtered } => {
            let (asked, irreducible) = irreducible_terms(parser, input)?;
            Action::VariantUnify {
                equations: parser.unification(asked.rest)?,
                irreducible,
                filtered,
                solutions: first,
            }
        }
        Verb::Declined(reason) => Action::Unsupported(reason.to_owned()),
    })
}

/// What stands before `such that T, U irreducible`, and those terms.
fn irreducible_terms<'a>(parser: &mut Parser, input: Tokens<'a>) -> Parsed<(Tokens<'a>, Vec<Term>)> {
    let such_that =
        |at: usize| token("s.t.").or((token("such"), token("that")).map(drop)).parse(input.after(at)).ok();
    let is_there = input.peek(input.len().max(1) - 1) == "irreducible";
    let found = input.find(|at| such_that(at).is_some()).filter(|_| is_there);
    let Some((at, (mut rest, ()))) = found.and_then(|at| Some((at, such_that(at)?))) else {
        return Ok((input, Vec::new()));
    };
    let mut terms = Vec::new();
    while !rest.is_empty() {
        let length = rest.find(|at| rest.peek(at) == ",").unwrap_or(rest.len() - 1);
        if length == 0 {
            return Err(rest.expected("a term"));
        }
        terms.push(parser.term(rest.first(length).rest, None)?);
        rest = rest.after(length + 1);
    }
    Ok((input.first(at), terms))
}

fn pattern_and_condition(action: &Action) -> Option<(&Term, &[Fragment])> {
    match action {
        Action::Run(Goal::Search { pattern, condition, .. } | Goal::Match { pattern, condition, .. }) => {
            Some((pattern, condition))
        }
        _ => None,
    }
}

/// A condition may only use the variables that the pattern or an earlier fragment binds.
fn check_bindings(action: &Action, span: &Span) -> Parsed<()> {
    let Action::Run(goal) = action else { return Ok(()) };
    match goal.unbound_variable() {
        Some(var) => {
            Err(Diagnostic::error(span.clone(), format!("the pattern does not bind `{}`", var.name)))
        }
        None => Ok(()),
    }
}

/// Why the command cannot be run, if it may come upon an operator that is left out.
fn declined_part(unit: &Unit, action: &Action) -> Option<String> {
    let Action::Run(goal) = action else { return None };
    let condition = pattern_and_condition(action).map_or(&[][..], |(_, condition)| condition);
    let parts = goal.plan().into_iter().flat_map(|plan| &plan.parts).map(|part| &part.combinator);
    let of_strategy = parts
        .flat_map(|it| it.arguments().into_iter().chain(it.condition().iter().flat_map(Fragment::terms)));
    unit.declined_from(
        [goal.term()].into_iter().chain(condition.iter().flat_map(Fragment::terms)).chain(of_strategy),
    )
}
