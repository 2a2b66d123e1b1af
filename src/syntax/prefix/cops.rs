//! The COPS format of the confluence competition, and the older WST format of the termination database.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::{cut, opt, peek};
use nom::multi::{many_till, many0, separated_list1};
use nom::sequence::{preceded, terminated};

use super::lexer::Dialect;
use super::scope::Variables;
use super::system::{MOST_ARGUMENTS, System, query};
use super::written::{Name, Relation, Rule, bounded, condition_type, group, next_block};
use crate::syntax::parse::{
    Parse, Parsing, Read, Skipped, Tokens, among, labelled, led_by, next_line, one, recover, refuse,
    reported, spanned, token,
};
use crate::syntax::{Action, Diagnostic, Spec};
use crate::term::{SortId, Var};
use crate::theory::{Fragment, Proviso, Source, Span};

const COPS: Dialect = Dialect::Cops;

pub fn read(source: Arc<Source>) -> Spec {
    let (tokens, parsing, mut problem) =
        (COPS.lex(&source.text, &[]), Parsing::of_text(&source), Problem::default());
    let _ = problem.read(parsing.input(&tokens));
    let many_sorted = !problem.sorted.is_empty();
    let sorts = problem.sorted.iter().flat_map(|(_, domain, range)| domain.iter().chain([range]));
    let mut system =
        System::new(Dialect::Cops, sorts.map(|sort| sort.text.to_string()), parsing.take_faults());
    for (name, domain, range) in &problem.sorted {
        system.declare(&source, name, domain, range);
    }
    let variables = |names: &[Name]| -> Variables {
        names
            .iter()
            .filter(|_| !many_sorted)
            .map(|name| (name.text.clone(), Var::new(name.text.clone(), SortId(0))))
            .collect()
    };
    let (first, second) = (variables(&problem.variables), variables(&problem.second_variables));
    let second_start = problem.second_start.unwrap_or(usize::MAX);
    let variables_at = |offset: usize| if offset < second_start { &first } else { &second };
    if !many_sorted {
        for &(name, arity) in &problem.arities {
            system.declare_unsorted(&source, name, arity);
        }
    }
    if !many_sorted && problem.arities.is_empty() {
        // A symbol has the arity of its first use, which for one with axioms is two.
        let mut uses: Vec<(Name, usize)> = problem.axioms.iter().map(|&(name, _)| (name, 2)).collect();
        uses.extend(problem.rules.iter().flatten().flat_map(Rule::nodes).map(|node| (node.name, node.arity)));
        uses[problem.axioms.len()..].sort_by_key(|(name, _)| name.range.start);
        for (name, arity) in uses {
            if !variables_at(name.range.start).contains_key(&name.text)
                && system.signature.ops_named(&name.text).is_empty()
            {
                system.declare_unsorted(&source, name, arity);
            }
        }
    }
    for (name, theory) in problem.axioms {
        if let Some(&op) = system.signature.ops_named(&name.text).first() {
            system.axioms(op, theory, source.span(name.range.clone()));
        }
    }
    for (name, active) in problem.replacement_map {
        if let Some(&op) = system.signature.ops_named(&name.text).first() {
            system.replacement_map(op, active, source.span(name.range.clone()));
        }
    }
    system.provisos = problem.provisos;
    let is_first = |rule: &Result<Rule, Skipped>| {
        rule.as_ref().map_or_else(|it| &it.span, |it| &it.span).range.start < second_start
    };
    let (earlier, later): (Vec<_>, Vec<_>) = problem.rules.into_iter().partition(is_first);
    for (rules, variables) in [(earlier, &first), (later, &second)] {
        system.variables.clone_from(variables);
        rules.into_iter().for_each(|rule| system.rule(&source, rule, many_sorted));
    }
    system.variables = first;
    system.commands = problem.queries;
    system.finish(None, vec![Arc::clone(&source)])
}

#[derive(Default)]
struct Problem<'a> {
    relation: Option<Relation>,
    has_rules: bool,
    /// Where a `RULES` and an `EQUATIONS` block begin.
    blocks: [Option<Span>; 2],
    is_commutation: bool,
    provisos: Vec<(Proviso, Span)>,
    variables: Vec<Name<'a>>,
    /// A list after the rules is for a second system, or for the query of an infeasibility problem.
    second_variables: Vec<Name<'a>>,
    /// Where the second system's own variables begin to count.
    second_start: Option<usize>,
    arities: Vec<(Name<'a>, usize)>,
    sorted: Vec<(Name<'a>, Vec<Name<'a>>, Name<'a>)>,
    axioms: Vec<(Name<'a>, &'a str)>,
    replacement_map: Vec<(Name<'a>, Vec<usize>)>,
    rules: Vec<Result<Rule<'a>, Skipped>>,
    queries: Vec<(Action, Span)>,
}

impl<'a> Problem<'a> {
    fn read(&mut self, mut input: Tokens<'a>) -> Read<'a, ()> {
        let after_block = |start: Tokens<'a>, _| match start.peek(0) {
            "(" => group(start).map_or(start.after(usize::MAX), |(rest, _)| rest),
            _ => next_block(start),
        };
        while !input.is_empty() {
            (input, _) = reported(|input| self.block(input), after_block).parse(input)?;
        }
        if !self.has_rules && input.fault_count() == 0 {
            input.report(input.expected("`(RULES …)`"));
        }
        Ok((input, ()))
    }

    fn block(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (inside, ()) = token("(").parse(input)?;
        let (keyword, rest, names) = (inside.peek(0), inside.after(1), || many0(COPS.named("a name")));
        let skip = || group.map(drop).parse(input);
        let (rest, ()) = match (keyword, rest.peek(0)) {
            ("VAR", _) if self.has_rules && (self.is_commutation || !self.variables.is_empty()) => {
                names().map(|it| self.second_variables.extend(it)).parse(rest)?
            }
            ("VAR", _) => names().map(|it| self.variables.extend(it)).parse(rest)?,
            ("CONDITIONTYPE", _) => condition_type().map(|it| self.relation = Some(it)).parse(rest)?,
            ("SIG", _) => each(|input| self.symbol(input)).parse(rest)?,
            ("THEORY", _) => each(|input| self.theory(input)).parse(rest)?,
            ("REPLACEMENT-MAP", _) => each(|input| self.active_places(input)).parse(rest)?,
            ("STRATEGY", "CONTEXTSENSITIVE") => {
                each(|input| self.active_places(input)).parse(rest.after(1))?
            }
            ("STRATEGY" | "STARTTERM", "FULL" | "UNRESTRICTED") | ("GOAL" | "PROOF", _) => return skip(),
            ("STRATEGY" | "STARTTERM", which) => {
                let proviso = if which == "INNERMOST" { Proviso::Innermost } else { Proviso::Restricted };
                self.provisos.push((proviso, inside.up_to(rest.after(usize::from(COPS.is_name(which))))));
                return skip();
            }
            ("PROBLEM", which) => {
                self.is_commutation |= which == "COMMUTATION";
                return skip();
            }
            ("RULES" | "EQUATIONS", _) => {
                self.begin_rules(inside.here());
                return self.rules(input);
            }
            ("CONDITION", _) => return group.map(|span| self.queries.push(query(span))).parse(input),
            // A comment at the end is free text, whose parentheses need not pair up.
            ("COMMENT", _) if self.has_rules => return skip().or(Ok((input.after(usize::MAX), ()))),
            ("COMMENT" | "", _) => return skip(),
            (other, _) => {
                if other.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'-') {
                    self.provisos.push((Proviso::Unread, inside.here()));
                }
                return skip();
            }
        };
        token(")").parse(rest)
    }

    fn symbol(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (rest, name) = COPS.named("a name").parse(input)?;
        let sorted = (many0(COPS.named("a sort")), led_by("->", COPS.named("the result's sort")));
        let arity = bounded("an arity", MOST_ARGUMENTS).map(|arity| self.arities.push((name, arity)));
        sorted.map(|(domain, range)| self.sorted.push((name, domain, range))).or(arity).parse(rest)
    }

    fn theory(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let (rest, theory) = COPS.named("a name").map(|name| &*name.text).parse(input)?;
        if !["A", "C", "AC"].contains(&theory) {
            let error = Diagnostic::error(input.here(), format!("the theory `{theory}` is not supported"));
            return refuse(rest, error.help("A, C and AC are"));
        }
        many0(COPS.named("a name").map(|name| self.axioms.push((name, theory)))).map(drop).parse(rest)
    }

    fn active_places(&mut self, input: Tokens<'a>) -> Read<'a, ()> {
        let place = terminated(bounded("an argument's number", MOST_ARGUMENTS), opt(token(",")));
        let places = many_till(cut(place), peek(token(")")));
        (COPS.named("a name"), places)
            .map(|(name, (active, ()))| self.replacement_map.push((name, active)))
            .parse(input)
    }

    /// Notes what a further block of rules makes of the problem.
    fn begin_rules(&mut self, keyword: Span) {
        let has_own_variables = !self.second_variables.is_empty();
        if self.has_rules && (self.is_commutation || has_own_variables) {
            self.second_start = self.second_start.or(has_own_variables.then_some(keyword.range.start));
            self.provisos.push((Proviso::SecondSystem, keyword.clone()));
        }
        let block = &mut self.blocks[usize::from(keyword.text() == "EQUATIONS")];
        if block.replace(keyword).is_none()
            && let [Some(_), Some(equations)] = &self.blocks
        {
            self.provisos.push((Proviso::Equations, equations.clone()));
        }
    }

    /// From the parenthesis that opens the block.
    fn rules(&mut self, block: Tokens<'a>) -> Read<'a, ()> {
        self.has_rules = true;
        let mut input = block.after(2);
        while !input.is_empty() && input.peek(0) != ")" {
            let (rest, rule) =
                terminated(recover(rule(self.relation), next_line), opt(token(","))).parse(input)?;
            self.rules.push(rule);
            input = rest;
        }
        // After a bad rule, the parenthesis may have been skipped with it.
        if input.is_empty() && self.rules.iter().all(Result::is_ok) {
            return refuse(input, Diagnostic::error(block.here(), "this parenthesis is never closed"));
        }
        Ok((input.after(1), ()))
    }
}

/// `declared` is what `==` means in a condition.
fn rule<'a>(declared: Option<Relation>) -> impl Parse<'a, Rule<'a>> {
    let sign = one("`==`", move |token| -> Option<Relation> {
        match &*token.text {
            "-><-" => Some(Fragment::Join),
            "->" => Some(Fragment::Rewrite),
            "==" => Some(declared.unwrap_or(Fragment::Rewrite)),
            _ => None,
        }
    });
    let condition = opt(preceded(token("|"), separated_list1(token(","), COPS.condition(sign))));
    let parts = (COPS.term(), labelled("`->`", among(&["->", "->=", "=="])), COPS.term(), condition);
    spanned(parts).map(|((left, arrow, right, condition), span)| Rule {
        left,
        right,
        condition: condition.unwrap_or_default(),
        relative: arrow == "->=",
        span,
    })
}

/// A list of `(name …)`.
fn each<'a>(entry: impl Parse<'a, ()>) -> impl Parse<'a, ()> {
    many0(led_by("(", terminated(entry, token(")")))).map(drop)
}
