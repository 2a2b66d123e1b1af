//! The COPS format of the confluence competition, and the older WST format of the termination database.

use std::sync::Arc;

use super::cursor::{Cursor, Dialect, Name};
use super::scope::Variables;
use super::system::{MOST_ARGUMENTS, System, query};
use super::written::{Condition, Relation, Rule, Unread, Written, condition_type};
use crate::syntax::{Action, Diagnostic, Spec};
use crate::term::{SortId, Var};
use crate::theory::{Fragment, Proviso, Source, Span};

pub fn read(source: Arc<Source>) -> Spec {
    let mut problem = Problem::default();
    problem.read(&mut Cursor::new(&source, Dialect::Cops));
    let many_sorted = !problem.sorted.is_empty();
    let sorts = problem.sorted.iter().flat_map(|(_, domain, range)| domain.iter().chain([range]));
    let mut system = System::new(Dialect::Cops, sorts.map(|sort| sort.text.to_owned()), problem.diagnostics);
    for (name, domain, range) in &problem.sorted {
        system.declare(&source, *name, domain, *range);
    }
    let variables = |names: &[Name]| -> Variables {
        names
            .iter()
            .filter(|_| !many_sorted)
            .map(|name| (name.text.into(), Var::new(name.text, SortId(0))))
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
        uses[problem.axioms.len()..].sort_by_key(|(name, _)| name.start);
        for (name, arity) in uses {
            if !variables_at(name.start).contains_key(name.text)
                && system.signature.ops_named(name.text).is_empty()
            {
                system.declare_unsorted(&source, name, arity);
            }
        }
    }
    for (name, theory) in problem.axioms {
        if let Some(&op) = system.signature.ops_named(name.text).first() {
            system.axioms(op, theory, source.span(name.range()));
        }
    }
    for (name, active) in problem.replacement_map {
        if let Some(&op) = system.signature.ops_named(name.text).first() {
            system.replacement_map(op, active, source.span(name.range()));
        }
    }
    system.provisos = problem.provisos;
    let is_first = |rule: &Result<Rule, Unread>| {
        rule.as_ref().map_or_else(|(range, _)| range, |it| &it.range).start < second_start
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
    rules: Vec<Result<Rule<'a>, Unread>>,
    queries: Vec<(Action, Span)>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Problem<'a> {
    fn read(&mut self, cursor: &mut Cursor<'a>) {
        while !cursor.at_end() {
            let start = cursor.offset();
            if let Err(error) = cursor.expect("(") {
                self.diagnostics.push(error);
                cursor.advance(cursor.rest().find("\n(").unwrap_or(cursor.rest().len()));
                continue;
            }
            let inside = *cursor;
            if let Err(error) = self.block(cursor, start) {
                self.diagnostics.push(error);
                *cursor = inside;
                if cursor.close(start).is_err() {
                    return;
                }
            }
        }
        if !self.has_rules && self.diagnostics.is_empty() {
            self.diagnostics.push(cursor.expected("`(RULES …)`"));
        }
    }

    /// From after its opening parenthesis to after its closing one.
    fn block(&mut self, cursor: &mut Cursor<'a>, start: usize) -> Result<(), Diagnostic> {
        let Some(keyword) = cursor.next_name() else { return cursor.close(start) };
        match keyword.text {
            "VAR" if self.has_rules && (self.is_commutation || !self.variables.is_empty()) => {
                self.second_variables.extend(cursor.names());
            }
            "VAR" => self.variables.extend(cursor.names()),
            "CONDITIONTYPE" => self.relation = Some(condition_type(cursor)?),
            "SIG" => each(cursor, |cursor, name| self.symbol(cursor, name))?,
            "THEORY" => each(cursor, |cursor, theory| self.theory(cursor, theory))?,
            "REPLACEMENT-MAP" => each(cursor, |cursor, name| self.active_places(cursor, name))?,
            "STRATEGY" if cursor.keyword("CONTEXTSENSITIVE") => {
                each(cursor, |cursor, name| self.active_places(cursor, name))?;
            }
            "STRATEGY" if cursor.keyword("FULL") => {}
            "STRATEGY" | "STARTTERM" => {
                let proviso = match (keyword.text, cursor.peek()) {
                    (_, Some("FULL" | "UNRESTRICTED")) => return cursor.close(start),
                    ("STRATEGY", Some("INNERMOST")) => Proviso::Innermost,
                    _ => Proviso::Restricted,
                };
                cursor.next_name();
                self.provisos.push((proviso, cursor.span(cursor.since(keyword.start))));
                return cursor.close(start);
            }
            "PROBLEM" => {
                self.is_commutation |= cursor.keyword("COMMUTATION");
                return cursor.close(start);
            }
            "RULES" | "EQUATIONS" => {
                self.begin_rules(cursor.span(keyword.range()));
                return self.rules(cursor, start);
            }
            "CONDITION" => {
                cursor.close(start)?;
                self.queries.push(query(cursor.span(cursor.since(start))));
                return Ok(());
            }
            // A comment at the end is free text, whose parentheses need not pair up.
            "COMMENT" => {
                return cursor.close(start).or_else(|error| self.has_rules.then_some(()).ok_or(error));
            }
            other => {
                if !["GOAL", "PROOF"].contains(&other)
                    && other.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'-')
                {
                    self.provisos.push((Proviso::Unread, cursor.span(keyword.range())));
                }
                return cursor.close(start);
            }
        }
        cursor.expect(")")
    }

    fn symbol(&mut self, cursor: &mut Cursor<'a>, name: Name<'a>) -> Result<(), Diagnostic> {
        let mut ahead = *cursor;
        let domain = ahead.names();
        if ahead.eat("->") {
            *cursor = ahead;
            self.sorted.push((name, domain, cursor.name("the result's sort")?));
        } else {
            self.arities.push((name, cursor.number("an arity", MOST_ARGUMENTS)?));
        }
        Ok(())
    }

    fn theory(&mut self, cursor: &mut Cursor<'a>, theory: Name<'a>) -> Result<(), Diagnostic> {
        if !["A", "C", "AC"].contains(&theory.text) {
            let error =
                cursor.error(theory.range(), format!("the theory `{}` is not supported", theory.text));
            return Err(error.help("A, C and AC are"));
        }
        self.axioms.extend(cursor.names().into_iter().map(|name| (name, theory.text)));
        Ok(())
    }

    fn active_places(&mut self, cursor: &mut Cursor<'a>, name: Name<'a>) -> Result<(), Diagnostic> {
        let mut active = Vec::new();
        while !cursor.sees(")") {
            active.push(cursor.number("an argument's number", MOST_ARGUMENTS)?);
            cursor.eat(",");
        }
        self.replacement_map.push((name, active));
        Ok(())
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

    fn rules(&mut self, cursor: &mut Cursor<'a>, open: usize) -> Result<(), Diagnostic> {
        self.has_rules = true;
        while !cursor.eat(")") {
            let start = cursor.offset();
            if cursor.at_end() {
                // After a bad rule, the parenthesis may have been skipped with it.
                let lost = self.rules.iter().any(Result::is_err);
                return if lost { Ok(()) } else { cursor.close(open) };
            }
            let rule = self.rule(cursor).map_err(|error| {
                cursor.recover(start);
                (cursor.since(start), error)
            });
            self.rules.push(rule);
            cursor.eat(",");
        }
        Ok(())
    }

    fn rule(&mut self, cursor: &mut Cursor<'a>) -> Result<Rule<'a>, Diagnostic> {
        let start = cursor.offset();
        let left = Written::read(cursor)?;
        let relative =
            cursor.rest().strip_prefix("->=").is_some_and(|rest| rest.starts_with(char::is_whitespace));
        if relative {
            cursor.eat("->=");
        } else if !cursor.eat("==") {
            cursor.expect("->")?;
        }
        let right = Written::read(cursor)?;
        let declared = self.relation.unwrap_or(Fragment::Rewrite);
        let signs: [(&str, Relation); 3] =
            [("-><-", Fragment::Join), ("->", Fragment::Rewrite), ("==", declared)];
        let mut condition = Vec::new();
        while cursor.eat(if condition.is_empty() { "|" } else { "," }) {
            condition.push(Condition::read(cursor, &signs)?);
        }
        Ok(Rule { left, right, condition, relative, range: cursor.since(start) })
    }
}

/// A list of `(name …)`.
fn each<'a>(
    cursor: &mut Cursor<'a>,
    mut rest: impl FnMut(&mut Cursor<'a>, Name<'a>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    while cursor.eat("(") {
        let name = cursor.name("a name")?;
        rest(cursor, name)?;
        cursor.expect(")")?;
    }
    Ok(())
}
