//! The ARI format of the confluence and termination competitions.
//!
//! One dialect quotes names as `|0|`, and in the other `|` is an ordinary character. A name keeps the bars that it
//! was declared with, and is found with or without them.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::{cut, opt, peek};
use nom::multi::{many_till, many0};
use nom::sequence::{preceded, terminated};

use super::lexer::Dialect;
use super::system::{MOST_ARGUMENTS, System, query};
use super::written::{Condition, Name, Relation, Rule, bounded, condition_type, group, next_block};
use crate::syntax::parse::{
    Parse, Parsing, Read, Skipped, Tokens, labelled, led_by, recover, refuse, reported, run, spanned, token,
};
use crate::syntax::{Action, Diagnostic, Spec};
use crate::theory::{Proviso, Source, Span};

/// Its names are read alike in both dialects, once they are tokens.
const LISP: Dialect = Dialect::Ari;

pub fn read(source: Arc<Source>) -> Spec {
    let (dialect, parsing, mut problem) =
        (Dialect::of_ari(&source.text), Parsing::of_text(&source), Problem::default());
    let tokens = dialect.lex(&source.text, &[]);
    let _ = reported(|input| problem.read(input), |_, at| at).parse(parsing.input(&tokens));
    let mut system =
        System::new(dialect, problem.sorts.iter().map(|sort| sort.text.to_string()), parsing.take_faults());
    system.provisos = problem.provisos;
    for function in problem.functions {
        let op = match function.profile {
            Profile::Arity(arity) => system.declare_unsorted(&source, function.name, arity),
            Profile::Sorts(domain, range) => system.declare(&source, function.name, &domain, range),
        };
        let Some(op) = op else { continue };
        if let Some(theory) = function.theory {
            system.axioms(op, &theory.text, source.span(theory.range.clone()));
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

/// What may follow the sides of a rule.
enum Extra<'a> {
    System(usize, Span),
    Cost(usize),
    Condition(Condition<'a>),
}

#[derive(Default)]
struct Problem<'a> {
    /// How conditions are read, in a conditional format.
    relation: Option<Relation>,
    many_sorted: bool,
    provisos: Vec<(Proviso, Span)>,
    sorts: Vec<Name<'a>>,
    functions: Vec<Function<'a>>,
    rules: Vec<Result<Rule<'a>, Skipped>>,
    queries: Vec<(Action, Span)>,
}

impl<'a> Problem<'a> {
    fn read(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (mut input, ()) = self.format(input)?;
        let after_item = |start: Tokens<'a>, _| {
            preceded(peek(token("(")), group)
                .parse(start)
                .map_or_else(|_| next_block(start), |(rest, _)| rest)
        };
        while !input.is_empty() {
            let (rest, read) = recover(|input| self.item(input), after_item).parse(input)?;
            if let Err(mut skipped) = read {
                // An item that is never closed has swallowed those after it, so its own error would mislead.
                let unclosed = (input.peek(0) == "(").then(|| run(group, input).err()).flatten();
                skipped.error = unclosed.unwrap_or(skipped.error);
                match [input.peek(0), input.peek(1)] {
                    ["(", "rule"] => self.rules.push(Err(skipped)),
                    _ => input.report(skipped.error),
                }
            }
            input = rest;
        }
        Ok((input, ()))
    }

    fn format(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let mut opening = (labelled("`(format …)`", token("(")), labelled("`(format …)`", token("format")));
        let (at_name, _) = opening.parse(input)?;
        let (mut rest, name) = LISP.named("the name of a format").parse(at_name)?;
        match &*name.text {
            "TRS" | "ETRS" | "CSTRS" => {}
            "MSTRS" => self.many_sorted = true,
            "CTRS" | "CSCTRS" => (rest, self.relation) = condition_type().map(Some).parse(rest)?,
            other => {
                let error =
                    Diagnostic::error(at_name.here(), format!("the format `{other}` is not supported"));
                return refuse(rest, error.help("TRS, CTRS, ETRS, MSTRS, CSTRS and CSCTRS are"));
            }
        }
        let (rest, (keys, ())) =
            many_till(cut(spanned((LISP.named("`)`"), LISP.named("a value")))), token(")")).parse(rest)?;
        let proviso = |((key, value), span): ((Name, Name), Span)| match (&*key.text, &*value.text) {
            (":problem", _) | (":number", "1") | (":strategy", "full") => None,
            (":number", _) => Some((Proviso::SecondSystem, span)),
            (":strategy", "innermost") => Some((Proviso::Innermost, span)),
            (":strategy", _) => Some((Proviso::Restricted, span)),
            _ => Some((Proviso::Unread, span)),
        };
        self.provisos.extend(keys.into_iter().filter_map(proviso));
        Ok((rest, ()))
    }

    fn item(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (inside, ()) = token("(").parse(input)?;
        let rest = inside.after(1);
        match inside.peek(0) {
            "sort" if self.many_sorted => {
                terminated(LISP.named("a sort").map(|it| self.sorts.push(it)), token(")")).parse(rest)
            }
            "fun" => function(rest, self.many_sorted).map(|(rest, it)| (rest, self.functions.push(it))),
            "rule" => self.rule(input),
            "infeasible?" => group.map(|span| self.queries.push(query(span))).parse(input),
            "meta-info" => group.map(drop).parse(input),
            _ => refuse(
                inside,
                inside.expected(if self.many_sorted { "`sort`, `fun` or `rule`" } else { "`fun` or `rule`" }),
            ),
        }
    }

    fn rule(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let mut parts = (LISP.term(), LISP.term(), many_till(cut(extra(self.relation)), token(")")));
        let (rest, (left, right, (extras, ()))) = parts.parse(input.after(2))?;
        let mut rule = Rule { left, right, condition: Vec::new(), relative: false, span: input.up_to(rest) };
        for extra in extras {
            match extra {
                Extra::System(2.., span)
                    if self.provisos.iter().all(|(it, _)| *it != Proviso::SecondSystem) =>
                {
                    self.provisos.push((Proviso::SecondSystem, span));
                }
                Extra::System(..) => {}
                Extra::Cost(cost) => rule.relative = cost == 0,
                Extra::Condition(condition) => rule.condition.push(condition),
            }
        }
        self.rules.push(Ok(rule));
        Ok((rest, ()))
    }
}

fn function<'a>(input: Tokens<'a>, many_sorted: bool) -> Read<'a, Function<'a>> {
    let (rest, name) = LISP.named("a function symbol").parse(input)?;
    let (mut rest, profile) = match many_sorted {
        false => bounded("an arity", MOST_ARGUMENTS).map(Profile::Arity).parse(rest)?,
        true => {
            let sorts = (token("->"), LISP.named("a sort"), many0(LISP.named("a sort")), token(")"));
            let arrow = led_by("(", sorts).map(|((), first, more, ())| [vec![first], more].concat());
            let (rest, mut sorts) = arrow.or(LISP.named("a sort").map(|sort| vec![sort])).parse(rest)?;
            let range = sorts.pop().expect("one sort at least has been read");
            (rest, Profile::Sorts(sorts, range))
        }
    };
    let mut function = Function { name, profile, theory: None, replacement_map: None };
    loop {
        let places =
            preceded(token("("), many_till(cut(bounded("an argument's number", MOST_ARGUMENTS)), token(")")));
        let theory = led_by(":theory", LISP.named("`A`, `C` or `AC`")).map(|it| function.theory = Some(it));
        let map = led_by(":replacement-map", spanned(places))
            .map(|((active, ()), span)| function.replacement_map = Some((active, span)));
        let (after, key) = opt(theory.or(map)).parse(rest)?;
        if key.is_none() {
            let (rest, ()) = labelled("`:theory`, `:replacement-map` or `)`", token(")")).parse(rest)?;
            return Ok((rest, function));
        }
        rest = after;
    }
}

fn extra<'a>(relation: Option<Relation>) -> impl Parse<'a, Extra<'a>> {
    move |input: Tokens<'a>| match (input.peek(0), relation) {
        (":index", _) => spanned(led_by(":index", bounded("the number of a system", usize::MAX)))
            .map(|(number, span)| Extra::System(number, span))
            .parse(input),
        (":cost", _) => led_by(":cost", bounded("a cost", usize::MAX)).map(Extra::Cost).parse(input),
        ("(", Some(relation)) => {
            let sides = (labelled("a condition `(= s t)`", token("=")), LISP.term(), LISP.term(), token(")"));
            let (rest, (((), left, right, ()), span)) = spanned(led_by("(", sides)).parse(input)?;
            Ok((rest, Extra::Condition(Condition { left, relation, right, span })))
        }
        ("(", None) if input.peek(1).starts_with('=') => {
            refuse(input, input.expected("`)`").help("conditions need `(format CTRS oriented)` or the like"))
        }
        _ => refuse(input, input.expected("`)`")),
    }
}
