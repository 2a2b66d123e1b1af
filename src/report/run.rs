//! The results of reductions, rewrites, searches and matches.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use crate::analysis::transform::unconditional::Unconditional;
use crate::engine::{Loop, LoopKind, Machine, Solution, Stop};
use crate::solve::matches_with_extension;
use crate::syntax::{Command, Diagnostic, Severity};
use crate::term::{Notation, Signature, Substitution, Term};
use crate::theory::{Budget, Exhausted, Goal, StatementId, Theory};

/// How much of a term a message quotes.
const QUOTED: usize = 200;

/// The `command` of a goal's result.
pub fn name(goal: &Goal) -> &'static str {
    match goal {
        Goal::Reduce(_) => "reduce",
        Goal::Rewrite { .. } | Goal::FairRewrite { .. } => "rewrite",
        Goal::Search { .. } => "search",
        Goal::Match { .. } => "match",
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

/// An object from variable to term.
pub fn bindings_json(signature: &Signature, bindings: &Substitution) -> Map<String, Value> {
    bindings.iter().map(|(var, term)| (signature.printer().var(var), signature.show(term).into())).collect()
}

pub fn solution(signature: &Signature, number: usize, solution: &Solution) -> String {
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

/// A state on a path, with the rule that leads to it.
pub struct Step {
    pub number: usize,
    pub rule: Option<StatementId>,
    pub term: Term,
}

pub fn path(theory: &Theory, path: &[Step], labels_only: bool) -> String {
    let mut text = String::new();
    for step in path {
        let rule = step.rule.map(|rule| theory.statement(rule).name());
        if labels_only {
            text.extend(rule.map(|rule| rule + "\n"));
        } else {
            text.extend(rule.map(|rule| format!("  ===[ {rule} ]===>\n")));
            let _ = writeln!(text, "state {}, {}", step.number, sorted(&theory.signature, &step.term));
        }
    }
    text
}

pub fn path_json(theory: &Theory, path: &[Step]) -> Value {
    let step = |step: &Step| {
        let rule = step.rule.map(|rule| theory.statement(rule).name());
        json!({"state": step.number, "rule": rule, "term": theory.signature.show(&step.term)})
    };
    json!({"command": "show path", "status": "done", "path": path.iter().map(step).collect::<Value>()})
}

/// What is known of a run when it has stopped.
pub struct Ending<'a> {
    theory: &'a Theory,
    goal: &'a Goal,
    stop: Stop,
    result: Option<Term>,
    printed: Option<String>,
    /// Whether the limit came while the result was written.
    was_printing: bool,
    /// The loop that was proved, or the one that is suspected.
    pub repeating: Option<Loop>,
    rewrites: u64,
    solutions: usize,
    states: usize,
    cut: bool,
}

impl<'a> Ending<'a> {
    pub fn of(theory: &'a Theory, goal: &'a Goal, machine: &mut Machine, stop: Stop) -> Self {
        let has_result = !matches!(goal, Goal::Search { .. } | Goal::Match { .. });
        let (result, repeating) = match &stop {
            Stop::Loop(proved) => (None, Some(proved.clone())),
            Stop::Limit(_) => (None, machine.suspect()),
            _ => (has_result.then(|| machine.result()).flatten(), None),
        };
        let (rewrites, solutions, states) =
            (machine.rewrites(), machine.solutions().len(), machine.state_count());
        Self {
            theory,
            goal,
            stop,
            result,
            printed: None,
            was_printing: false,
            repeating,
            rewrites,
            solutions,
            states,
            cut: machine.was_cut(),
        }
    }

    /// Writes the result out, as `format` attributes ask if `formatted`. That too can meet a limit.
    pub fn printed_within(mut self, budget: &Budget, formatted: bool) -> Self {
        let printer = self.theory.signature.printer();
        let printer = if formatted { printer.formatted() } else { printer };
        match self.result.as_ref().map(|term| budget.show(printer, term)).transpose() {
            Ok(printed) => self.printed = printed,
            Err(limit) => (self.result, self.stop, self.was_printing) = (None, Stop::Limit(limit), true),
        }
        self
    }

    /// Outside Maude nothing marks a rule as not executable, so a result that one of them matches needs a word.
    pub fn warning(&self) -> Option<Diagnostic> {
        let signature = &self.theory.signature;
        let result = self.result.as_ref().filter(|_| signature.notation != Notation::Mixfix)?;
        let matches = |left| {
            let start = Substitution::default();
            result
                .subterms()
                .any(|term| matches_with_extension(signature, left, term, &start).next().is_some())
        };
        let idle = self.theory.statements.iter().filter(|it| it.nonexec.is_some() && matches(&it.left));
        let warning = Diagnostic::new(Severity::Warning, "a rule matches the result, and cannot be executed");
        let warning = idle.take(5).fold(warning, |warning, rule| {
            warning.label(rule.span.clone(), rule.nonexec.clone().unwrap_or_default())
        });
        (!warning.labels.is_empty()).then_some(warning)
    }

    /// Gives the result of a run on a transformed theory as a term of the source.
    pub fn map_back(&mut self, via: &'a Unconditional) {
        if let Some(result) = &mut self.result {
            (*result, self.theory) = (via.decode(result), &via.source);
        }
    }

    pub fn status(&self) -> &'static str {
        match self.stop {
            Stop::Loop(_) => "loop",
            Stop::Limit(_) => "limit",
            _ => "done",
        }
    }

    pub fn json(&self, command: &str, solutions: &[Solution]) -> Value {
        let signature = &self.theory.signature;
        let mut line = json!({"command": command, "status": self.status(), "module": self.theory.name});
        if let Some((term, printed)) = self.result.as_ref().zip(self.printed.as_deref()) {
            line["term"] = printed.into();
            line["sort"] = signature.sorts.name(term.sort()).into();
        }
        if let Goal::Search { .. } | Goal::Match { .. } = self.goal {
            line["solutions"] = solutions.iter().map(|it| bindings_json(signature, &it.bindings)).collect();
        }
        match self.goal {
            Goal::Search { .. } => {
                line["solution_states"] = solutions.iter().map(|it| it.state).collect();
                line["states"] = self.states.into();
            }
            Goal::Match { extension: true, .. } => {
                let portion = |it: &Solution| it.portion.as_ref().map(|term| signature.show(term));
                line["portions"] = solutions.iter().map(portion).collect();
            }
            _ => {}
        }
        line["rewrites"] = self.rewrites.into();
        if !matches!(self.goal, Goal::Reduce(_)) {
            line["exhaustive"] = (self.stop == Stop::Done && !self.cut).into();
        }
        self.add_cause(&mut line);
        line
    }

    /// Adds the fields `limit` and `loop`, where they apply.
    pub fn add_cause(&self, line: &mut Value) {
        if let Stop::Limit(limit) = self.stop {
            line["limit"] = limit_name(limit).into();
        }
        if let Some(repeating) = &self.repeating {
            line["loop"] = loop_json(self.theory, repeating);
        }
    }

    /// What follows the solutions, if there are any.
    pub fn text(&self) -> String {
        let verdict = match (self.result.as_ref().zip(self.printed.as_ref()), &self.stop) {
            (Some((term, printed)), _) => {
                format!("result {}: {printed}", self.theory.signature.sorts.name(term.sort()))
            }
            (_, Stop::Loop(_)) => "stopped: it never ends".into(),
            (_, Stop::Limit(limit)) => format!("stopped: {limit}"),
            (_, Stop::Bounded) => "stopped at the bound on solutions".into(),
            _ => {
                let more = if self.solutions == 0 { "no solution" } else { "no more solutions" };
                format!("{more}{}", if self.cut { " within the bound on depth" } else { "" })
            }
        };
        let is_search = matches!(self.goal, Goal::Search { .. });
        let states = if is_search { format!("states: {}  ", self.states) } else { String::new() };
        format!("{verdict}\n{states}rewrites: {}\n", self.rewrites)
    }

    /// For a loop or a limit, the statements to blame.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        let quote = |term: &Term| self.theory.signature.show_within(term, QUOTED);
        let again = self.repeating.as_ref().and_then(|it| it.terms.first()).unwrap_or(self.goal.term());
        let message = match &self.stop {
            Stop::Loop(Loop { kind: LoopKind::Condition, .. }) => {
                format!("a loop: `{}` is needed, through a condition, to evaluate itself", quote(again))
            }
            Stop::Loop(_) => format!("a loop: `{}` comes back again and again", quote(again)),
            Stop::Limit(limit) if self.was_printing => format!("{limit} while the result was printed"),
            Stop::Limit(limit) if self.rewrites == 1 => format!("{limit} after 1 rewrite"),
            Stop::Limit(limit) => format!("{limit} after {} rewrites", self.rewrites),
            _ => return None,
        };
        let mut diagnostic = Diagnostic::new(Severity::Error, message);
        if let Some(Loop { kind, rules, terms }) = &self.repeating {
            for (index, &rule) in rules.iter().enumerate() {
                let caption = match (kind, rules.len()) {
                    (LoopKind::Growth, _) => "this keeps applying".into(),
                    (_, 1) => "this leads back to it".into(),
                    (_, length) => format!("step {} of {length} in each turn", index + 1),
                };
                diagnostic = diagnostic.label(self.theory.statement(rule).span.clone(), caption);
            }
            if *kind == LoopKind::Growth && !terms.is_empty() {
                let calls: Vec<String> = terms.iter().map(quote).collect();
                diagnostic = diagnostic
                    .help(format!("it may never end; these calls came in a row\n{}", calls.join("\n")));
            }
        }
        Some(match self.stop {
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
        Exhausted::Steps => "steps",
        Exhausted::Memory => "memory",
        Exhausted::Interrupted => "interrupt",
    }
}

pub fn loop_json(theory: &Theory, repeating: &Loop) -> Value {
    let kind = match repeating.kind {
        LoopKind::Condition => "condition",
        LoopKind::Cycle => "cycle",
        LoopKind::Growth => "growth",
    };
    let rules: Value = repeating.rules.iter().map(|&rule| theory.statement(rule).name()).collect();
    let terms: Value =
        repeating.terms.iter().map(|term| theory.signature.show_within(term, 10 * QUOTED)).collect();
    json!({"kind": kind, "rules": rules, "terms": terms})
}
