//! Commands, and the settings that change how later text is read.

use super::{Reader, Splitter};
use crate::syntax::maude::build::{Failure, Unit};
use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::declined;
use crate::syntax::maude::definition::Name;
use crate::syntax::mixfix::{Missing, Parser};
use crate::syntax::{Action, Command, Diagnostic, Severity, pasted};
use crate::term::{Term, counted};
use crate::theory::{Fragment, Goal, Span};

/// The words that start something at the top level.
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

/// A command that holds terms.
#[derive(Clone, Copy)]
enum Verb {
    Reduce,
    Rewrite,
    FairRewrite,
    Search,
    Match { extension: bool },
    Parse,
    Unify,
    VariantUnify { filtered: bool },
    Variants { irredundant: bool },
    Declined(&'static str),
}

/// Reads the keywords of a command, and gives its name in results.
fn verb(cursor: &mut Cursor) -> Parsed<(&'static str, Verb)> {
    let start = *cursor;
    let mut word = || cursor.take(1).peek(0);
    Ok(match word() {
        "red" | "reduce" | "cred" | "creduce" => ("reduce", Verb::Reduce),
        "rew" | "rewrite" => ("rewrite", Verb::Rewrite),
        "frew" | "frewrite" => ("rewrite", Verb::FairRewrite),
        "search" => ("search", Verb::Search),
        keyword @ ("match" | "xmatch") => ("match", Verb::Match { extension: keyword == "xmatch" }),
        "parse" => ("parse", Verb::Parse),
        "unify" => ("unify", Verb::Unify),
        "irred" | "irredundant" if word() == "unify" => ("unify", Verb::Unify),
        "filtered" if [word(), word()] == ["variant", "unify"] => {
            ("unify", Verb::VariantUnify { filtered: true })
        }
        "variant" if start.peek(1) == "match" => ("unify", Verb::Declined(declined::VARIANT_MATCH)),
        "variant" if word() == "unify" => ("unify", Verb::VariantUnify { filtered: false }),
        "get" => {
            let irredundant = cursor.eat("irredundant") || cursor.eat("irred");
            cursor.expect("variants")?;
            ("variants", Verb::Variants { irredundant })
        }
        "erew" | "erewrite" => ("erewrite", Verb::Declined(declined::EREWRITE)),
        "srew" | "srewrite" | "dsrew" | "dsrewrite" => ("srewrite", Verb::Declined(declined::STRATEGIES)),
        "vu-narrow" | "fvu-narrow" | "narrow" | "xg-narrow" | "{" => {
            ("vu-narrow", Verb::Declined(declined::NARROWING))
        }
        "smt-search" | "check" => ("smt", Verb::Declined(declined::SMT)),
        "loop" => ("loop", Verb::Declined(declined::LOOP_MODE)),
        _ => return Err(start.expected("a command")),
    })
}

type Bounds = [Option<u64>; 2];

/// `[n]`, `[n, m]` or `[, m]`, unless the brackets are all there is of a term.
fn bounds(cursor: &mut Cursor) -> Option<Bounds> {
    let mut after = *cursor;
    after.expect("[").ok()?;
    let first = after.number().ok();
    let second = if after.eat(",") { Some(after.number().ok()?) } else { None };
    (after.eat("]") && first.or(second).is_some() && !after.is_done()).then(|| {
        *cursor = after;
        [first, second]
    })
}

impl Reader {
    pub(super) fn command(&mut self, cursor: &mut Cursor, faults: &mut Vec<Diagnostic>) {
        cursor.eat("debug");
        let first = cursor.here();
        let is_setting = matches!(
            cursor.peek(0),
            "select" | "set" | "show" | "trace" | "break" | "print" | "do" | "cont" | "continue"
        ) || matches!(cursor.peek(0), "resume" | "abort" | "step" | "where");
        let sentence = if is_setting {
            Splitter::setting(cursor, faults)
        } else {
            self.splitter.command(cursor, faults)
        };
        let span = cursor.since(&first);
        let mut cursor = Cursor { offset: first.range.start, ..Cursor::new(cursor.source, &sentence.tokens) };
        let read = if is_setting { self.setting(cursor, span) } else { self.goal(&mut cursor, span) };
        faults.extend(read.err());
    }

    fn setting(&mut self, mut cursor: Cursor, span: Span) -> Parsed<()> {
        let (name, action) = match [cursor.take(1).peek(0), cursor.peek(0)] {
            ["select", _] => {
                if self.select(&mut cursor)? {
                    self.database.selected.push(self.current.clone());
                }
                return cursor.finish();
            }
            ["set", "include" | "protect" | "extend" | "generate-by"] => {
                cursor.take(1);
                let module = cursor.word("the name of a module")?;
                self.automatic.retain(|other| *other != module);
                if !cursor.eat("off") {
                    cursor.expect("on").map_err(|_| cursor.expected("`on` or `off`"))?;
                    self.automatic.push(module);
                }
                return cursor.finish();
            }
            ["cont" | "continue", _] => {
                let count = if cursor.is_done() { None } else { Some(cursor.number()?) };
                ("continue", Action::Continue(count))
            }
            ["show", "path"] => {
                cursor.take(1);
                let labels_only = cursor.eat("labels");
                cursor.eat("states");
                ("show path", Action::ShowPath { state: cursor.number()?, labels_only })
            }
            // The others only change what Maude prints, or steer its debugger.
            _ => return Ok(()),
        };
        cursor.finish()?;
        self.commands.push(Command { name, action, module: None, span });
        Ok(())
    }

    /// Reads the name of a module, which becomes the current one, and tells whether there is such a module.
    fn select(&mut self, cursor: &mut Cursor) -> Parsed<bool> {
        let span = cursor.here();
        let name = cursor.word("the name of a module")?;
        if matches!(cursor.peek(0), "{" | "+" | "*") {
            let error =
                Diagnostic::error(cursor.here(), "a command takes a module's name, not an expression");
            return Err(error.help("import the expression into a module of its own"));
        }
        let exists = self.database.require(&name, &span);
        if exists {
            self.current = name;
            self.lacking = None;
        } else {
            self.lacking = Some(name);
        }
        Ok(exists)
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

    fn goal(&mut self, cursor: &mut Cursor, span: Span) -> Parsed<()> {
        let (name, verb) = verb(cursor)?;
        let mut command = Command { name, action: Action::Invalid, module: None, span };
        let read = self.fill(&mut command, cursor, verb);
        // The command was meant for what is missing, and has been read in another module.
        let read = match (read, self.lacking.clone()) {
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

    fn fill(&mut self, command: &mut Command, cursor: &mut Cursor, verb: Verb) -> Parsed<()> {
        let unbounded = *cursor;
        let bounds = if matches!(verb, Verb::Reduce | Verb::Parse) { None } else { bounds(cursor) };
        let names_module = cursor.peek(0) == "in" && matches!(cursor.peek(2), ":" | "{" | "+" | "*");
        if names_module {
            cursor.take(1);
            let start = *cursor;
            if !self.select(cursor)? {
                return Err(start.expected("a module"));
            }
            cursor.expect(":")?;
        }
        if let Verb::Declined(reason) = verb {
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
        command.module = Some(unit.module());
        let whereabouts = |missing: Missing| self.database.whereabouts(missing, &unit.closure);
        let mut parser = unit.syntax.parser(&command.span);
        (parser.whereabouts, parser.brief) = (&whereabouts, !self.database.explains(0));
        let action = action(&mut parser, *cursor, verb, bounds.unwrap_or_default()).or_else(|error| {
            // What looked like a bound may be the start of the term.
            let again =
                (bounds.is_some() && !names_module).then(|| action(&mut parser, unbounded, verb, [None; 2]));
            again.and_then(Result::ok).ok_or_else(|| self.misplaced_module(*cursor).unwrap_or(error))
        })?;
        parser.warnings.into_iter().for_each(|warning| self.database.report(warning));
        check_bindings(&action, &command.span)?;
        command.action = declined_part(&unit, &action).map_or(action, Action::Unsupported);
        Ok(())
    }

    /// `in M` without its colon, or after the term.
    fn misplaced_module(&self, mut cursor: Cursor) -> Option<Diagnostic> {
        let names_module = |at: usize| {
            cursor.peek(at) == "in"
                && self.database.check_exists(&cursor.peek(at + 1).into(), &cursor.here()).is_ok()
        };
        cursor.take([0, cursor.rest.len().saturating_sub(2)].into_iter().find(|&at| names_module(at))?);
        let (first, module) = (cursor.here(), cursor.take(2).peek(1));
        let error = Diagnostic::error(
            cursor.since(&first),
            "a command names its module before the term, with a colon",
        );
        Some(error.help(format!("write `in {module} :` after the keyword")))
    }
}

fn action(parser: &mut Parser, cursor: Cursor, verb: Verb, [first, second]: Bounds) -> Parsed<Action> {
    let tokens = cursor.rest;
    let mut term = || parser.term(tokens, None);
    Ok(match verb {
        Verb::Reduce => Action::Run(Goal::Reduce(term()?)),
        Verb::Rewrite => Action::Run(Goal::Rewrite { term: term()?, bound: first }),
        Verb::FairRewrite => {
            Action::Run(Goal::FairRewrite { term: term()?, bound: first, gas: second.unwrap_or(1).max(1) })
        }
        Verb::Parse => Action::Parse(term()?),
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
            let (asked, irreducible) = irreducible_terms(parser, cursor)?;
            Action::Variants {
                term: parser.term(asked.rest, None)?,
                irreducible,
                irredundant,
                solutions: first,
            }
        }
        Verb::Unify => Action::Unify { equations: parser.unification(tokens)?, solutions: first },
        Verb::VariantUnify { filtered } => {
            let (asked, irreducible) = irreducible_terms(parser, cursor)?;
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
fn irreducible_terms<'a>(parser: &mut Parser, mut cursor: Cursor<'a>) -> Parsed<(Cursor<'a>, Vec<Term>)> {
    let starts =
        |at: usize| cursor.peek(at) == "s.t." || [cursor.peek(at), cursor.peek(at + 1)] == ["such", "that"];
    let is_there = cursor.peek(cursor.rest.len().max(1) - 1) == "irreducible";
    let Some(at) = cursor.find(starts).filter(|_| is_there) else { return Ok((cursor, Vec::new())) };
    let (asked, mut terms) = (cursor.take(at), Vec::new());
    cursor.take(if cursor.peek(0) == "such" { 2 } else { 1 });
    while !cursor.is_done() {
        let length = cursor.find(|at| cursor.peek(at) == ",").unwrap_or(cursor.rest.len() - 1);
        if length == 0 {
            return Err(cursor.expected("a term"));
        }
        terms.push(parser.term(cursor.take(length).rest, None)?);
        cursor.take(1);
    }
    Ok((asked, terms))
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
    unit.declined_from([goal.term()].into_iter().chain(condition.iter().flat_map(Fragment::terms)))
}
