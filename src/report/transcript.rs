//! The output of commands in Maude's own words and layout, for the scripts that read those.

use std::fmt::Write;
use std::time::Duration;

use crate::analysis::narrowing::{Question, Tree};
use crate::debug::Ending;
use crate::engine::{Edge, Solution, State, Stop};
use crate::solve::Numbered;
use crate::syntax::{Action, Command, one_line};
use crate::term::{Substitution, Term, Var};
use crate::theory::{Fragment, Goal, StatementId, Theory};

const RULE: &str = "==========================================\n";
/// Maude breaks a line that is longer, and indents what follows.
const WIDTH: usize = 79;
const INDENT: &str = "    ";

pub struct Transcript<'a> {
    pub theory: &'a Theory,
    /// Since the command began, unless times are not shown.
    pub time: Option<Duration>,
}

/// Breaks long lines at a space or after a comma or an opening bracket, but not inside a string.
pub fn wrapped(text: &str) -> String {
    let mut out = String::new();
    for line in text.lines() {
        let (mut column, mut start, mut in_string, mut is_escaped) = (0, 0, false, false);
        let mut put = |piece: &str| {
            let word = piece.trim_start_matches(' ');
            let breaks =
                column > INDENT.len() && column + piece.len() > WIDTH && INDENT.len() + word.len() <= WIDTH;
            out.extend(if breaks { ["\n", INDENT, word] } else { [piece, "", ""] });
            column = if breaks { INDENT.len() + word.len() } else { column + piece.len() };
        };
        let mut previous = ' ';
        for (at, letter) in line.char_indices() {
            if !in_string && at > start && (letter == ' ' || matches!(previous, ',' | '(' | '[' | '{')) {
                put(&line[start..at]);
                start = at;
            }
            in_string ^= letter == '"' && !is_escaped;
            (is_escaped, previous) = (in_string && letter == '\\' && !is_escaped, letter);
        }
        put(&line[start..]);
        out.push('\n');
    }
    out
}

impl Transcript<'_> {
    fn term(&self, term: &Term) -> String {
        self.theory.signature.printer().formatted().show(&self.theory.signature.as_met(term))
    }

    pub fn sorted(&self, term: &Term) -> String {
        format!("{}: {}\n", self.theory.signature.sorts.name(term.sort()), self.term(term))
    }

    fn condition(&self, lead: &str, condition: &[Fragment]) -> String {
        let fragment = |it: &Fragment| match (it, it.sides()) {
            (Fragment::Sort(term, sort), _) => {
                format!("{} : {}", self.term(term), self.theory.signature.sorts.name(*sort))
            }
            (_, (left, right)) => format!(
                "{} {} {}",
                self.term(left),
                it.symbol(),
                right.map(|it| self.term(it)).unwrap_or_default()
            ),
        };
        let fragments: Vec<String> = condition.iter().map(fragment).collect();
        if condition.is_empty() { String::new() } else { format!(" {lead} {}", fragments.join(" /\\ ")) }
    }

    /// The command as Maude repeats it. Some it does not.
    pub fn echo(&self, command: &Command) -> String {
        let problem = |pairs: &[(Term, Term)]| {
            Vec::from_iter(pairs.iter().map(|(a, b)| format!("{} =? {}", self.term(a), self.term(b))))
                .join(" /\\ ")
        };
        let (verb, bounds, body) = match &command.action {
            Action::Run(goal) => {
                let term = self.term(goal.term());
                let (verb, second, body) = match goal {
                    Goal::Reduce(_) => ("reduce", None, term),
                    Goal::Rewrite { .. } | Goal::Path { .. } => ("rewrite", None, term),
                    Goal::FairRewrite { gas, .. } => ("frewrite", Some(*gas).filter(|&gas| gas > 1), term),
                    Goal::Search { arrow, pattern, condition, depth, .. } => (
                        "search",
                        *depth,
                        format!(
                            "{term} {} {}{}",
                            arrow.sign(),
                            self.term(pattern),
                            self.condition("such that", condition)
                        ),
                    ),
                    Goal::Match { pattern, condition, extension, .. } => (
                        if *extension { "xmatch" } else { "match" },
                        None,
                        format!(
                            "{} <=? {term}{}",
                            self.term(pattern),
                            self.condition("such that", condition)
                        ),
                    ),
                    Goal::Strategy { plan, root, course, .. } => {
                        let strategy =
                            one_line(&plan.part(*root).span, usize::MAX).replace(" s.t. ", " such that ");
                        (course.verb(), None, format!("{term} using {strategy}"))
                    }
                };
                (verb, [goal.bound(), second], body)
            }
            Action::Unify { equations, solutions } => (
                if command.span.text().starts_with("irred") { "irredundant unify" } else { "unify" },
                [*solutions, None],
                problem(equations),
            ),
            Action::VariantUnify { equations, filtered, solutions, .. } => (
                if *filtered { "filtered variant unify" } else { "variant unify" },
                [*solutions, None],
                problem(equations),
            ),
            Action::Variants { term, irredundant, solutions, .. } => (
                if *irredundant { "get irredundant variants" } else { "get variants" },
                [*solutions, None],
                self.term(term),
            ),
            _ => return String::new(),
        };
        let bounds = match bounds {
            [None, None] => String::new(),
            [Some(first), None] => format!(" [{first}]"),
            [first, Some(second)] => {
                format!(" [{}, {second}]", first.map(|it| it.to_string()).unwrap_or_default())
            }
        };
        let decision = if matches!(command.action, Action::Run(Goal::Match { .. }) | Action::Unify { .. }) {
            self.decision()
        } else {
            String::new()
        };
        format!("{RULE}{verb}{bounds} in {} : {body} .\n{decision}", self.theory.name)
    }

    fn decision(&self) -> String {
        self.time
            .map(|it| format!("Decision time: {0}ms cpu ({0}ms real)\n", it.as_millis()))
            .unwrap_or_default()
    }

    fn rewrites(&self, count: u64) -> String {
        let timing = self.time.map(|time| {
            let rate = (u128::from(count) * 1_000_000)
                .checked_div(time.as_micros())
                .map_or("~".into(), |it| it.to_string());
            format!(" in {0}ms cpu ({0}ms real) ({rate} rewrites/second)", time.as_millis())
        });
        format!("rewrites: {count}{}\n", timing.unwrap_or_default())
    }

    /// In the order in which the variables first stand in `terms`.
    fn bindings<'t>(&self, bindings: &Substitution, terms: impl IntoIterator<Item = &'t Term>) -> String {
        let signature = &self.theory.signature;
        let order: Vec<Var> = terms.into_iter().flat_map(|it| signature.as_met(it).vars()).collect();
        let mut bound: Vec<(&Var, &Term)> = bindings.iter().collect();
        bound.sort_by_key(|(var, _)| order.iter().position(|it| it == *var));
        let lines: String = bound
            .into_iter()
            .map(|(var, term)| format!("{} --> {}\n", signature.printer().var(var), self.term(term)))
            .collect();
        if lines.is_empty() { "empty substitution\n".into() } else { lines }
    }

    pub fn solution(&self, goal: &Goal, number: usize, solution: &Solution) -> String {
        let bindings = |pattern, condition: &[Fragment]| {
            self.bindings(
                &solution.bindings,
                [pattern].into_iter().chain(condition.iter().flat_map(Fragment::terms)),
            )
        };
        match (goal, &solution.result) {
            (Goal::Search { pattern, condition, .. }, _) => {
                let (state, counts) = (solution.state.unwrap_or_default(), self.rewrites(solution.rewrites));
                format!(
                    "\nSolution {number} (state {state})\nstates: {}  {counts}{}",
                    solution.states,
                    bindings(pattern, condition)
                )
            }
            (Goal::Match { pattern, condition, extension, .. }, _) => {
                let portion = solution.portion.as_ref().map_or("(whole)".into(), |it| self.term(it));
                let portion =
                    if *extension { format!("Matched portion = {portion}\n") } else { String::new() };
                format!("\nMatcher {number}\n{portion}{}", bindings(pattern, condition))
            }
            (_, Some(result)) => format!(
                "\nSolution {number}\n{}result {}",
                self.rewrites(solution.rewrites),
                self.sorted(result)
            ),
            _ => String::new(),
        }
    }

    /// A loop or a limit has no words of Maude's.
    pub fn ending(&self, ending: &Ending) -> String {
        let (counts, none) = (
            self.rewrites(ending.rewrites),
            if ending.solutions == 0 { "No solution" } else { "No more solutions" },
        );
        match (&ending.result, &ending.goal, &ending.stop) {
            (Some(result), ..) => format!("{counts}result {}", self.sorted(result)),
            (_, Goal::Search { .. }, Stop::Done) => format!("\n{none}.\nstates: {}  {counts}", ending.states),
            (_, Goal::Strategy { .. }, Stop::Done) => format!("\n{none}.\n{counts}"),
            (_, Goal::Match { .. }, Stop::Done) if ending.solutions == 0 => "No match.\n".into(),
            _ => String::new(),
        }
    }

    pub fn unifiers(&self, equations: &[(Term, Term)], Numbered { found, .. }: &Numbered) -> String {
        let terms = || equations.iter().map(|it| &it.0).chain(equations.iter().map(|it| &it.1));
        let each = found
            .solutions
            .iter()
            .zip(1..)
            .map(|(it, number)| format!("\nUnifier {number}\n{}", self.bindings(it, terms())));
        if found.solutions.is_empty() && found.exhausted.is_none() {
            "No unifier.\n".into()
        } else {
            each.collect()
        }
    }

    pub fn variants(&self, tree: &Tree) -> String {
        let (noun, mut text) = (
            if let Question::Unify(_) = tree.problem.question { "Unifier" } else { "Variant" },
            String::new(),
        );
        for (solution, number) in tree.solutions().zip(1..) {
            let terms: String = solution.terms.iter().map(|it| self.sorted(it)).collect();
            let _ = write!(
                text,
                "\n{noun} {number}\n{}{terms}{}",
                self.rewrites(0),
                self.bindings(&solution.bindings, [])
            );
        }
        if tree.is_exhaustive() {
            let _ = write!(
                text,
                "\nNo {}{}s.\n{}",
                if text.is_empty() { "" } else { "more " },
                noun.to_lowercase(),
                self.rewrites(0)
            );
        }
        text
    }

    fn rule(&self, id: StatementId) -> String {
        let rule = self.theory.statement(id);
        let (keyword, right) = (
            if rule.condition.is_empty() { "rl" } else { "crl" },
            rule.right().map(|it| self.term(it)).unwrap_or_default(),
        );
        let label = rule.label.as_ref().map(|it| format!(" [label {it}]")).unwrap_or_default();
        format!(
            "{keyword} {} => {right}{}{label} .",
            self.term(&rule.left),
            self.condition("if", &rule.condition)
        )
    }

    pub fn path(&self, path: &[(usize, State)], labels_only: bool) -> String {
        let step = |(number, state): &(usize, State)| match (state.parent, labels_only) {
            (parent, true) => parent
                .map(|(_, id)| {
                    format!("{}\n", self.theory.statement(id).label.as_deref().unwrap_or("(unlabeled rule)"))
                })
                .unwrap_or_default(),
            (parent, false) => format!(
                "{}state {number}, {}",
                parent.map(|(_, id)| format!("===[ {} ]===>\n", self.rule(id))).unwrap_or_default(),
                self.sorted(&state.term)
            ),
        };
        path.iter().map(step).collect()
    }

    pub fn graph(&self, states: &[Term], mut edges: &[Edge]) -> String {
        let state = |(number, term): (usize, &Term)| {
            let (own, others) = edges.split_at(edges.partition_point(|it| it.from as usize <= number));
            let (mut text, mut own) = (format!("state {number}, {}", self.sorted(term)), own.to_vec());
            edges = others;
            own.sort_by_key(|it| (it.to, it.rule));
            own.dedup();
            for (arc, same) in own.chunk_by(|a, b| a.to == b.to).enumerate() {
                let rules: String = same.iter().map(|it| format!(" ({})", self.rule(it.rule))).collect();
                let _ = writeln!(text, "arc {arc} ===> state {}{rules}", same[0].to);
            }
            text
        };
        states.iter().enumerate().map(state).collect::<Vec<_>>().join("\n")
    }
}
