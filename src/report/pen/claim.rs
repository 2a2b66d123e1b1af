//! Goals, claims and their marks.

use super::Pen;
use crate::debug::{Claim, Judgement, Justification, Mark, Note, Relation, Status};
use crate::report::{Role, Text, faint};
use crate::term::{Substitution, counted};
use crate::theory::Goal;

/// A call with no more nodes than this is shown as a call, however little room there is.
const LARGE: usize = 8;

pub fn sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Equation => "→",
        Relation::Equations => "→*",
        Relation::Rule => "⇒",
        Relation::Rules => "⇒*",
    }
}

pub fn mark_sign(mark: Mark) -> Text {
    match mark {
        Mark::Proved => Text::new(Role::Success, "✓"),
        Mark::Failed => Text::new(Role::Failure, "✗"),
        Mark::Stuck => Text::new(Role::Warning, "!"),
        Mark::Open => Text::new(Role::Accent, "○"),
        Mark::Pending | Mark::Listed => faint("·"),
        Mark::Spent => faint("∅"),
        Mark::Loop => Text::new(Role::Failure, "↺"),
    }
}

pub fn status_word(status: Status) -> &'static str {
    match status {
        Status::Idle => "no goal",
        Status::Paused => "paused",
        Status::Breakpoint(_) => "breakpoint",
        Status::Interrupted => "interrupted",
        Status::Done => "done",
        Status::Stuck => "stuck",
        Status::Bounded => "bounded",
        Status::Loop => "loop",
        Status::Limit => "limit",
    }
}

impl Pen {
    /// A goal as it would be typed.
    pub fn goal(&self, goal: &Goal) -> Text {
        let keyword = |word: &str, bound: &Option<u64>| {
            Text::new(Role::Keyword, word).say(bound.map_or(" ".into(), |bound| format!(" [{bound}] ")))
        };
        let pen = self.sized(self.width.saturating_sub(8));
        let (text, condition) = match goal {
            Goal::Reduce(term) => return keyword("reduce", &None).then(pen.term(term)),
            Goal::Rewrite { term, bound } => return keyword("rewrite", bound).then(pen.term(term)),
            Goal::FairRewrite { term, bound, .. } => return keyword("frewrite", bound).then(pen.term(term)),
            Goal::Path { term, .. } => return keyword("by hand", &None).then(pen.term(term)),
            Goal::Strategy { term, plan, root, course, solutions } => {
                let (half, word) = (pen.sized(pen.width / 2), course.verb());
                return keyword(word, solutions)
                    .then(half.term(term))
                    .with(Role::Keyword, " using ")
                    .then(half.part(&plan.part(*root).span));
            }
            Goal::Search { term, arrow, pattern, condition, solutions, .. } => {
                (keyword("search", solutions).then(pen.pair(term, arrow.sign(), pattern)), condition)
            }
            Goal::Match { pattern, term, condition, extension, solutions } => {
                let word = if *extension { "xmatch" } else { "match" };
                (keyword(word, solutions).then(pen.pair(pattern, "<=?", term)), condition)
            }
        };
        let fragments = condition.iter().map(|fragment| self.fragment(fragment, &Substitution::default()));
        let lead = if condition.is_empty() { "" } else { " such that " };
        text.with(Role::Keyword, lead).then(Text::join(fragments, " /\\ "))
    }

    /// A part of a strategy, as it is written.
    pub fn part(&self, text: &crate::theory::Span) -> Text {
        Text::new(Role::Accent, crate::syntax::one_line(text, self.width.clamp(8, 200)))
    }

    /// The definition of a strategy, by its name and line.
    fn definition(&self, id: Option<crate::theory::PartId>) -> Option<String> {
        let (plan, id) = (&self.theory.strategies, id?);
        Some(format!("{}:{}", plan.name(id)?, plan.part(id).span.line()))
    }

    /// Its claim, or only what it changes where both terms do not fit.
    pub fn judged(&self, Judgement { claim, changes, .. }: &Judgement) -> Text {
        match claim {
            Claim::Transition { from, to } => self.step(from, "⇒", to, changes),
            Claim::Reaches { from, by, to: Some(to) } if from.size() > LARGE => {
                self.step(from, sign(*by), to, changes)
            }
            _ => self.claim(claim),
        }
    }

    pub fn claim(&self, claim: &Claim) -> Text {
        match claim {
            Claim::Unknown => Text::default(),
            Claim::Goal(goal) => self.goal(goal),
            Claim::Term(term) => self.term(term),
            Claim::Reaches { from, by, to: Some(to) } => self.pair(from, sign(*by), to),
            Claim::Reaches { from, by, to: None } => {
                self.term(from).say(format!(" {} ", sign(*by))).with(Role::Faint, "?")
            }
            Claim::Transition { from, to } => self.transition(from, to),
            Claim::Sorted(term, sort) => self.sorted(term, *sort),
            Claim::Attempt { statement, bindings } if bindings.is_empty() => self.name(*statement),
            Claim::Attempt { statement, bindings } => {
                self.name(*statement).say("  ").then(self.bindings(bindings))
            }
            Claim::Fragment { fragment, left, right } => self.sides(fragment, left, right.as_ref()),
            Claim::Solution(bindings) => self.bindings(bindings),
            Claim::Part { text, bindings, subject } => {
                let half = self.sized(self.width / 2);
                let rest = match subject.as_ref().filter(|_| bindings.is_empty()) {
                    Some(subject) => faint("  on ").then(half.term(subject)),
                    None => {
                        Text::plain(if bindings.is_empty() { "" } else { "  " }).then(half.bindings(bindings))
                    }
                };
                half.part(text).then(rest)
            }
        }
    }

    pub fn note(&self, note: Note) -> Text {
        let failure = |words: &str| Text::new(Role::Failure, words);
        let numbered = |words: &str, number: Option<usize>| {
            faint(number.map(|it| format!("{words}{it}")).unwrap_or_default())
        };
        match note {
            Note::None => Text::default(),
            Note::Statement(id) => self.name(id),
            Note::Builtin => faint("built-in"),
            Note::Reused => faint("reused"),
            Note::NormalForm => faint("normal form"),
            Note::Stuck { reused } => {
                faint(if reused { "reused, " } else { "" }).with(Role::Warning, "stuck")
            }
            Note::NoEquation => Text::new(Role::Warning, "no equation"),
            Note::Condition(index) => faint(format!("condition {}", index + 1)),
            Note::Failed => failure("failed"),
            Note::NoMore => failure("no more"),
            Note::False => failure("false"),
            Note::NoMatch => failure("no match"),
            Note::Unreachable => failure("unreachable"),
            Note::State(number) => numbered("state ", Some(number)),
            Note::Strategy(within) => faint(self.definition(within).unwrap_or("strategy".into())),
            Note::Step { rule, within, from, to } => rule
                .map(|id| self.name(id))
                .unwrap_or_default()
                .then(faint(self.definition(within).map(|it| format!(" in {it}")).unwrap_or_default()))
                .then(numbered(" ", from))
                .then(numbered("⇒", to)),
            Note::Check => faint("state space"),
            Note::Descent => faint("level below"),
            Note::IllFormed => Text::new(Role::Failure, "ill-formed"),
            Note::NoMoreSteps => faint("no more steps"),
            Note::AllSteps(count) => faint(format!("{} in all", counted(count, "step"))),
            Note::Solution { state } => {
                Text::new(Role::Success, "solution").then(numbered(" in state ", state))
            }
            Note::FirstTurn => failure("first turn"),
            Note::Again => failure("again"),
            Note::Sort(sort) => self.sort(sort),
            Note::Solutions(0) => failure("no solution"),
            Note::Solutions(found) => Text::new(Role::Success, counted(found, "solution")),
            Note::Loop => failure("loop"),
        }
    }

    pub fn justification(&self, by: Justification) -> Text {
        let attempt = |statement: Option<_>| statement.map(|id| self.name(id).say(" ")).unwrap_or_default();
        match by {
            Justification::Reflexivity => faint("Reflexivity"),
            Justification::Transitivity => faint("Transitivity"),
            Justification::Statement(id) => self.name(id),
            Justification::Rewrite => faint("Rewrite"),
            Justification::Builtin => self.note(Note::Builtin),
            Justification::Reused => self.note(Note::Reused),
            Justification::Library => faint("library"),
            Justification::Condition(index) => self.note(Note::Condition(index)),
            Justification::Solution => faint("solution"),
            Justification::Open(statement) => attempt(statement).with(Role::Faint, "open"),
            Justification::Failed(statement) => attempt(statement).with(Role::Failure, "✗ failed"),
            Justification::Run(status) => faint(status_word(status)),
        }
    }
}
