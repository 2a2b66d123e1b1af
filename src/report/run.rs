//! The results of reductions, rewrites, searches and matches.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::Pen;
use crate::debug::{Doubt, Ending};
use crate::engine::{Edge, Loop, LoopKind, Solution, State, Stop};
use crate::syntax::{Command, Diagnostic, Severity};
use crate::term::{Signature, Substitution, Term};
use crate::theory::{Budget, Exhausted, Goal, Theory};

/// How much of a term a message quotes.
const QUOTED: usize = 200;

/// The `command` of a goal's result.
pub fn name(goal: &Goal) -> &'static str {
    match goal {
        Goal::Reduce(_) => "reduce",
        Goal::Rewrite { .. } | Goal::FairRewrite { .. } | Goal::Path { .. } => "rewrite",
        Goal::Search { .. } => "search",
        Goal::Match { .. } => "match",
        Goal::Strategy { .. } => "srewrite",
    }
}

/// A command on one line, as written.
pub fn echo(command: &Command) -> String {
    format!("> {}", crate::syntax::one_line(&command.span, QUOTED))
}

/// `Sort: term`
pub fn sorted(signature: &Signature, term: &Term) -> String {
    format!("{}: {}", signature.sorts.name(term.sort()), signature.printer().formatted().show(term))
}

pub fn parsed_json(signature: &Signature, term: &Term) -> Value {
    let sort = signature.sorts.name(term.sort());
    json!({"command": "parse", "status": "done", "term": signature.show(term), "sort": sort})
}

pub fn not_run_json(command: &Command, status: &str, reason: Option<&str>) -> Value {
    let mut line = json!({"command": command.name, "status": status, "at": command.span.to_string()});
    if let Some(reason) = reason {
        line["reason"] = reason.into();
    }
    line
}

/// Adds the fields that tell which command a line is about. One that was not run keeps its column in `at`.
pub fn identify(mut line: Value, command: &Command, number: Option<usize>) -> Value {
    if line["at"].is_null() {
        line["at"] = command.span.place().into();
    }
    (line["number"], line["input"]) = (number.into(), command.text().into());
    line
}

/// An object from variable to term.
pub fn bindings_json(signature: &Signature, bindings: &Substitution) -> Map<String, Value> {
    bindings.iter().map(|(var, term)| (signature.printer().var(var), signature.show(term).into())).collect()
}

pub fn solution(signature: &Signature, number: usize, solution: &Solution) -> String {
    if let Some(result) = &solution.result {
        return format!("solution {number}\n  result {}\n", sorted(signature, result));
    }
    let state = solution.state.map(|state| format!(" (state {state})")).unwrap_or_default();
    let mut text = format!("solution {number}{state}\n");
    if let Some(portion) = &solution.portion {
        let _ = writeln!(text, "  matched portion: {}", signature.show(portion));
    }
    for (var, term) in solution.bindings.iter() {
        let _ = writeln!(text, "  {} --> {}", signature.printer().var(var), signature.show(term));
    }
    text
}

/// What the `print` attribute of a statement gives, as it applies with these bindings.
pub fn printed(signature: &Signature, items: &[String], bindings: &Substitution) -> String {
    let item = |item: &String| {
        if let Some(crate::term::Literal::String(bytes)) = crate::term::Literal::read(item) {
            return String::from_utf8_lossy(&bytes).into_owned();
        }
        let is_it = |var: &crate::term::Var| *var.name == *item.rsplit_once(':').map_or(&**item, |it| it.0);
        bindings
            .iter()
            .find(|(var, _)| is_it(var))
            .map_or_else(|| item.clone(), |(_, term)| signature.show(term))
    };
    items.iter().map(item).collect()
}

pub fn path(theory: &Theory, path: &[(usize, State)], labels_only: bool) -> String {
    let mut text = String::new();
    for (number, state) in path {
        let rule = state.parent.map(|(_, rule)| theory.statement(rule).name());
        if labels_only {
            text.extend(rule.map(|rule| rule + "\n"));
        } else {
            text.extend(rule.map(|rule| format!("  ===[ {rule} ]===>\n")));
            let _ = writeln!(text, "state {number}, {}", sorted(&theory.signature, &state.term));
        }
    }
    text
}

pub fn path_json(theory: &Theory, path: &[(usize, State)]) -> Value {
    let step = |(number, state): &(usize, State)| {
        let rule = state.parent.map(|(_, rule)| theory.statement(rule).name());
        json!({"state": number, "rule": rule, "term": theory.signature.show(&state.term)})
    };
    json!({"command": "show path", "status": "done", "path": path.iter().map(step).collect::<Value>()})
}

/// Each state, followed by its steps.
pub fn graph(theory: &Theory, states: &[Term], edges: &[Edge]) -> String {
    let (mut text, mut edges) = (String::new(), edges.iter().peekable());
    for (number, state) in states.iter().enumerate() {
        let _ = writeln!(text, "state {number}, {}", sorted(&theory.signature, state));
        while let Some(edge) = edges.next_if(|edge| edge.from as usize == number) {
            let _ = writeln!(text, "  ===[ {} ]===> state {}", theory.statement(edge.rule).name(), edge.to);
        }
    }
    text
}

pub fn graph_json(theory: &Theory, states: &[Term], edges: &[Edge]) -> Value {
    let states: Value = states.iter().map(|state| theory.signature.show(state)).collect();
    let edge =
        |edge: &Edge| json!({"from": edge.from, "to": edge.to, "rule": theory.statement(edge.rule).name()});
    json!({"command": "show search graph", "status": "done", "states": states, "steps": edges.iter().map(edge).collect::<Value>()})
}

/// The end of a run, with its result written out.
pub struct Summary {
    ending: Ending,
    printed: Option<String>,
    /// Whether the limit came while the result was written.
    was_printing: bool,
}

impl Summary {
    /// For a run whose result is shown in another way, or not at all.
    pub fn without_result(ending: Ending) -> Self {
        Self { ending, printed: None, was_printing: false }
    }

    /// Writes the result out, as `format` attributes ask if `formatted`. That too can meet a limit.
    pub fn new(mut ending: Ending, budget: &Budget, formatted: bool) -> Self {
        let printer = ending.theory.signature.printer();
        let printer = if formatted { printer.formatted() } else { printer };
        match ending.result.as_ref().map(|term| budget.show(printer, term)).transpose() {
            Ok(printed) => Self { ending, printed, was_printing: false },
            Err(limit) => {
                (ending.result, ending.stop) = (None, Stop::Limit(limit));
                Self { ending, printed: None, was_printing: true }
            }
        }
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::new(Severity::Warning, "a rule matches the result, and cannot be executed");
        let idle = self.ending.idle_rules().take(5).map(|id| self.ending.theory.statement(id));
        let warning = idle.fold(warning, |warning, rule| {
            warning.label(rule.span.clone(), rule.nonexec.clone().unwrap_or_default())
        });
        (!warning.labels.is_empty()).then_some(warning)
    }

    pub fn doubts(&self) -> impl Iterator<Item = Diagnostic> {
        let stalled = self.ending.stalled.as_ref().zip(self.ending.goal.plan()).map(|(end, plan)| {
            let pen = Pen::new(&self.ending.theory, QUOTED);
            let message = format!(
                "a loop with no progress: `{}` calls itself on `{}`",
                pen.call(plan, end.part, &end.arguments),
                pen.term(&end.state)
            );
            Diagnostic::new(Severity::Warning, message)
                .label(plan.part(end.part).span.clone(), "this call is given up")
        });
        stalled.into_iter().chain(self.ending.doubts.iter().map(|doubt| {
            let warning = Diagnostic::new(
                Severity::Warning,
                super::debugger::lasso::doubt(doubt, &Pen::new(&self.ending.theory, QUOTED)),
            );
            match doubt {
                Doubt::Stuck { statement: Some(span), .. } => warning.label(span.clone(), ""),
                _ => warning,
            }
        }))
    }

    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    pub fn status(&self) -> &'static str {
        match self.ending.stop {
            Stop::Loop(_) => "loop",
            Stop::Limit(Exhausted::Declined(_)) => "unsupported",
            Stop::Limit(_) => "limit",
            _ => "done",
        }
    }

    pub fn json(&self, command: &str, solutions: &[Solution]) -> Value {
        let signature = &self.ending.theory.signature;
        let mut line =
            json!({"command": command, "status": self.status(), "module": self.ending.theory.name});
        if let Some((term, printed)) = self.ending.result.as_ref().zip(self.printed.as_deref()) {
            line["term"] = printed.into();
            line["sort"] = signature.sorts.name(term.sort()).into();
        }
        if let Goal::Search { .. } | Goal::Match { .. } = self.ending.goal {
            line["solutions"] = solutions.iter().map(|it| bindings_json(signature, &it.bindings)).collect();
        }
        match self.ending.goal {
            Goal::Search { .. } => {
                line["solution_states"] = solutions.iter().map(|it| it.state).collect();
                line["states"] = self.ending.states.into();
            }
            Goal::Strategy { .. } => {
                let result =
                    |it: &Term| json!({"term": signature.show(it), "sort": signature.sorts.name(it.sort())});
                line["solutions"] = solutions.iter().flat_map(|it| &it.result).map(result).collect();
            }
            Goal::Match { extension: true, .. } => {
                let portion = |it: &Solution| it.portion.as_ref().map(|term| signature.show(term));
                line["portions"] = solutions.iter().map(portion).collect();
            }
            _ => {}
        }
        line["rewrites"] = self.ending.rewrites.into();
        if !matches!(self.ending.goal, Goal::Reduce(_)) {
            line["exhaustive"] = (self.ending.stop == Stop::Done && !self.ending.cut).into();
        }
        self.add_cause(&mut line);
        line
    }

    /// Adds the fields `limit` and `loop`, where they apply.
    pub fn add_cause(&self, line: &mut Value) {
        if let Stop::Limit(limit) = self.ending.stop {
            line["limit"] = limit_name(limit).into();
        }
        if let Some(repeating) = &self.ending.repeating {
            line["loop"] = loop_json(&self.ending.theory, repeating);
        }
    }

    /// What follows the solutions, if there are any.
    pub fn text(&self) -> String {
        let verdict = match (self.ending.result.as_ref().zip(self.printed.as_ref()), &self.ending.stop) {
            (Some((term, printed)), _) => {
                format!("result {}: {printed}", self.ending.theory.signature.sorts.name(term.sort()))
            }
            (_, Stop::Loop(_)) => "stopped: it never ends".into(),
            (_, Stop::Limit(limit)) => format!("stopped: {limit}"),
            (_, Stop::Bounded) => "stopped at the bound on solutions".into(),
            _ => {
                let more = if self.ending.solutions == 0 { "no solution" } else { "no more solutions" };
                format!("{more}{}", if self.ending.cut { " within the bound on depth" } else { "" })
            }
        };
        let is_search = matches!(self.ending.goal, Goal::Search { .. });
        let states = if is_search { format!("states: {}  ", self.ending.states) } else { String::new() };
        format!("{verdict}\n{states}rewrites: {}\n", self.ending.rewrites)
    }

    /// For a loop or a limit, the statements to blame.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        let repeating = self.ending.repeating.as_ref();
        let (theory, found) = repeating.map(|it| it.innermost(&self.ending.theory)).unzip();
        let theory = theory.unwrap_or(&self.ending.theory);
        let quote = |term: &Term| theory.signature.show_within(term, QUOTED);
        let again = || quote(found.and_then(|it| it.terms.first()).unwrap_or(self.ending.goal.term()));
        let message = match &self.ending.stop {
            Stop::Loop(_) => match found.map(|it| it.kind) {
                Some(LoopKind::Condition) => {
                    format!("a loop: `{}` is needed, through a condition, to evaluate itself", again())
                }
                Some(LoopKind::Strategy(_)) => format!(
                    "a loop: a strategy calls itself on `{}`, and leaves more to do each time",
                    again()
                ),
                _ => format!("a loop: `{}` comes back again and again", again()),
            },
            Stop::Limit(Exhausted::Declined(reason)) => reason.to_string(),
            Stop::Limit(limit) if self.was_printing => format!("{limit} while the result was printed"),
            Stop::Limit(limit) if self.ending.rewrites == 1 => format!("{limit} after 1 rewrite"),
            Stop::Limit(limit) => format!("{limit} after {} rewrites", self.ending.rewrites),
            _ => return None,
        };
        let mut diagnostic = Diagnostic::new(Severity::Error, message);
        let descent = repeating.filter(|it| it.below.is_some()).and_then(|it| it.terms.first()?.op());
        if let Some(op) = descent {
            let name = &self.ending.theory.signature.op(op).name;
            diagnostic = diagnostic.help(format!("that is in `{}`, inside a call of `{name}`", theory.name));
        }
        if let Some(Loop { kind, rules, terms, .. }) = found {
            for (index, &rule) in rules.iter().enumerate() {
                let caption = match (kind, rules.len()) {
                    (LoopKind::Growth, _) => "this keeps applying".into(),
                    (_, 1) => "this leads back to it".into(),
                    (_, length) => format!("step {} of {length} in each turn", index + 1),
                };
                diagnostic = diagnostic.label(theory.statement(rule).span.clone(), caption);
            }
            if let (LoopKind::Strategy(call), Some(plan)) =
                (kind, self.ending.goal.plan().filter(|_| descent.is_none()))
            {
                diagnostic =
                    diagnostic.label(plan.part(*call).span.clone(), "this call is already under way");
            }
            if *kind == LoopKind::Growth && !terms.is_empty() {
                let calls: Vec<String> = terms.iter().map(quote).collect();
                diagnostic = diagnostic
                    .help(format!("it may never end; these calls came in a row\n{}", calls.join("\n")));
            }
        }
        if let Some((states, changes)) = &self.ending.growth {
            let part = Pen::new(&self.ending.theory, QUOTED).changes(changes, "⇒");
            let part = if changes.is_empty() {
                String::new()
            } else {
                format!("; on the way to the deepest, this keeps growing: {part}")
            };
            diagnostic = diagnostic.help(format!("it has found {states} states{part}"));
        }
        Some(match self.ending.stop {
            Stop::Limit(Exhausted::Memory) => diagnostic.help("`--max-memory SIZE` raises the limit"),
            _ => diagnostic,
        })
    }
}

/// Whether a term's text can be held in memory.
pub fn fits(term: &Term, budget: &Budget) -> bool {
    term.size() < (budget.max_memory / 2).min(u32::MAX as usize)
}

/// The `limit` of a result.
pub fn limit_name(limit: Exhausted) -> &'static str {
    match limit {
        Exhausted::Time => "time",
        Exhausted::Steps | Exhausted::Work => "steps",
        Exhausted::Memory => "memory",
        Exhausted::Interrupted => "interrupt",
        Exhausted::Levels => "levels",
        Exhausted::Declined(_) => "unsupported",
    }
}

pub fn loop_json(theory: &Theory, repeating: &Loop) -> Value {
    let (theory, repeating) = repeating.innermost(theory);
    let kind = match repeating.kind {
        LoopKind::Condition => "condition",
        LoopKind::Cycle | LoopKind::Strategy(_) => "cycle",
        LoopKind::Growth => "growth",
    };
    let rules: Value = repeating.rules.iter().map(|&rule| theory.statement(rule).name()).collect();
    let terms: Value =
        repeating.terms.iter().map(|term| theory.signature.show_within(term, 10 * QUOTED)).collect();
    json!({"kind": kind, "rules": rules, "terms": terms})
}
