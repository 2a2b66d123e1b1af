//! Explanations in words. The brief form has a line for each statement, and the full one shows the terms too.

use super::faults::field;
use crate::debug::why::{Attempt, Barrier, Diagnosis, Explanation, Finding, Outcome, Topic};
use crate::engine::Stop;
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Substitution, Term, counted};
use crate::theory::Conclusion;

/// Of the statements whose left sides do not match, only the closest are shown, and fewer still are aligned.
const MOST_MISMATCHES: usize = 8;
const MOST_ALIGNED: usize = 3;
/// Of the way to a cause.
const MOST_LINKS: usize = 4;

impl Pen {
    /// What is wrong with a normal form, or that nothing is.
    pub fn diagnosis(&self, diagnosis: &Diagnosis, full: bool) -> Vec<Text> {
        let mut told = Vec::new();
        let findings = diagnosis.stuck.iter().map(|finding| self.finding_after(finding, full, &mut told));
        let mut blocks: Vec<Vec<Text>> = findings.filter(|lines| !lines.is_empty()).collect();
        if diagnosis.omitted > 0 {
            blocks.push(vec![faint(format!("And {} more.", counted(diagnosis.omitted, "stuck subterm")))]);
        }
        blocks.extend(diagnosis.unsorted.iter().map(|lowest| self.finding(lowest, full)));
        if blocks.is_empty() {
            return self
                .wrap([Text::plain("Nothing is stuck in ").then(self.quote(&diagnosis.term)).say(".")]);
        }
        blocks.join(&Text::default())
    }

    pub fn finding(&self, finding: &Finding, full: bool) -> Vec<Text> {
        self.finding_after(finding, full, &mut Vec::new())
    }

    /// The terms in `told` are explained above, and are not explained again.
    fn finding_after<'a>(&self, finding: &'a Finding, full: bool, told: &mut Vec<&'a Term>) -> Vec<Text> {
        let (subject, is_news) = (&finding.explanation.subject, !told.contains(&finding.cause()));
        if told.contains(&subject) {
            return Vec::new();
        }
        told.extend([subject, finding.cause()]);
        let mut heading = self.heading(&finding.explanation);
        if !finding.causes.is_empty() {
            let cause = Text::new(Role::Heading, " The cause is ").then(self.cause(finding.cause()));
            heading = heading.then(cause).say(if is_news { "." } else { ", as above." });
        }
        let is_inherited = !is_news && subject.args().iter().any(|argument| told.contains(&argument));
        let mut lines = vec![heading];
        if !is_inherited {
            // A rule that matches leads on to the cause, which should not come after a page of those that do not.
            let mismatches = if finding.has_dead_premise() { 0 } else { MOST_MISMATCHES };
            lines.extend(self.body(&finding.explanation, full && is_news, mismatches));
        }
        if let Some((cause, between)) = finding.causes.split_last().filter(|_| is_news) {
            lines.push(Text::default());
            if !between.is_empty() {
                let links = between.iter().take(MOST_LINKS).map(|link| self.quote(&link.subject));
                let more = (finding.abridged || between.len() > MOST_LINKS).then(|| faint("more"));
                let chain = Text::join(links.chain(more), ", then ");
                lines.push(faint("By way of ").then(chain).with(Role::Faint, ":"));
            }
            lines.push(self.heading(cause));
            lines.extend(self.body(cause, full, MOST_MISMATCHES));
        }
        if let Some(memberships) = finding.sort.as_ref().filter(|_| is_news) {
            lines.extend([Text::default(), self.heading(memberships)]);
            lines.extend(self.body(memberships, full, MOST_MISMATCHES));
        }
        self.wrap(lines)
    }

    fn heading(&self, explanation: &Explanation) -> Text {
        let is_state = explanation.topic == Topic::State;
        let subject = if is_state {
            self.sized(self.width.saturating_sub(20)).term(&explanation.subject)
        } else {
            self.quote(&explanation.subject)
        };
        let words = |words: &str| Text::new(Role::Heading, words);
        let applying = explanation.attempts.iter().filter(|it| matches!(it.outcome, Outcome::Applies { .. }));
        let applying: Vec<_> = applying.map(|attempt| self.theory.statement(attempt.statement)).collect();
        let is_open = explanation.attempts.iter().any(|it| matches!(it.outcome, Outcome::Undecided { .. }));
        match explanation.topic {
            Topic::Attempt => {
                words("On ").then(subject).say(if explanation.attempts.is_empty() { "." } else { ":" })
            }
            Topic::Owise(id) => self
                .name(id)
                .then(words(" is owise, and no other equation applies to "))
                .then(subject)
                .say("."),
            Topic::Sort(sort) => words("No membership gives ")
                .then(subject)
                .then(words(" the sort "))
                .then(self.sort(sort))
                .say("."),
            Topic::Term if let Some(value) = &explanation.computed => {
                subject.then(words(" is built in, and gives ")).then(self.quote(value)).say(".")
            }
            Topic::Term if explanation.is_waiting => {
                words("The arguments of ").then(subject).then(words(" are reduced first. As it stands:"))
            }
            Topic::State | Topic::Term if is_open => {
                words("It is not known what applies to ").then(subject).say(".")
            }
            Topic::State if applying.is_empty() => words("No rule applies in ").then(subject).say("."),
            Topic::State => words("The rules in ").then(subject).say(":"),
            Topic::Term if applying.iter().any(|statement| statement.is_equation()) => {
                words("The statements for ").then(subject).say(":")
            }
            Topic::Term if explanation.is_call => subject.then(words(" is stuck.")),
            Topic::Term if explanation.unsorted.is_some() => subject.then(words(" has no sort.")),
            Topic::Term if explanation.attempts.is_empty() => {
                words("No statement is about ").then(subject).say(".")
            }
            Topic::Term => words("No equation applies to ").then(subject).say("."),
        }
    }

    fn body(&self, explanation: &Explanation, full: bool, mismatches: usize) -> Vec<Text> {
        let subject = &explanation.subject;
        let mut attempts: Vec<&Attempt> = explanation.attempts.iter().collect();
        attempts.sort_by_key(|attempt| attempt.outcome.distance());
        let matching = attempts.partition_point(|attempt| !matches!(attempt.outcome, Outcome::Mismatch(_)));
        let left_out = attempts.split_off(attempts.len().min(matching + mismatches)).len();

        let mut lines = Vec::new();
        if let Some(lowest) = explanation.unsorted.as_ref().filter(|_| !explanation.is_waiting) {
            lines = self.unsorted(lowest, explanation.is_call && lowest == subject);
        }
        if let Some(fault) = &explanation.ill_formed {
            let part = Pen { unquotes: false, ..self.sized(self.width.saturating_sub(14)) }.term(&fault.part);
            lines.push(Text::new(Role::Failure, "✗ ").say("ill-formed: ").then(part));
            lines.push(Text::plain(format!("  {}", fault.reason)));
        }
        let builtin = subject.op().and_then(|op| self.signature().op(op).builtin);
        let is_silent = explanation.computed.is_none() && attempts.is_empty() && lines.is_empty();
        if explanation.is_call && builtin.is_some() && is_silent {
            lines.push(Text::plain("The built-in operator has no value on these arguments."));
        }
        for dropped in explanation.dropped.iter().map(|&index| &self.theory.dropped[index]) {
            let name = dropped
                .label
                .iter()
                .map(|label| Text::new(Role::Rule, label).say("  "))
                .next()
                .unwrap_or_default();
            let text = Text::new(Role::Failure, "✗ ").then(name).with(Role::Faint, self.place(&dropped.span));
            lines.push(text.say(format!("  was left out of the module: {}", dropped.reason)));
        }
        // Beside an equation that matches, one that does not is no surprise. Rules are each a question of their own.
        let aligned =
            matching + if matching == 0 || explanation.topic == Topic::State { MOST_ALIGNED } else { 0 };
        let names =
            attempts.iter().skip(if full { aligned } else { 0 }).map(|it| self.name(it.statement).width());
        let column = names.max().unwrap_or(0).min(self.width / 4);
        for (index, attempt) in attempts.into_iter().enumerate() {
            if full && (index < aligned || !attempt.near.is_empty()) {
                lines.extend(self.in_full(attempt));
            } else {
                lines.push(self.in_brief(attempt, column));
            }
        }
        if left_out > 0 {
            lines.push(faint(format!("And {left_out} more whose left sides are further from a match.")));
        }
        lines
    }

    fn mark(outcome: &Outcome) -> Text {
        match outcome {
            Outcome::Applies { .. } => Text::new(Role::Success, "✓ "),
            Outcome::Undecided { .. } => Text::new(Role::Warning, "? "),
            _ => Text::new(Role::Failure, "✗ "),
        }
    }

    fn in_brief(&self, attempt: &Attempt, column: usize) -> Text {
        let mut text =
            Self::mark(&attempt.outcome).then(self.name(attempt.statement).padded(column)).say("  ");
        if let (Outcome::Mismatch(ways), []) = (&attempt.outcome, &attempt.near[..]) {
            let left = &self.theory.statement(attempt.statement).left;
            text = text
                .then(self.sized(self.width / 2).marked(left, &ways[0].in_pattern, Role::Clash).0)
                .say("  ");
        }
        text.then(self.summary(attempt))
    }

    pub(super) fn in_full(&self, attempt: &Attempt) -> Vec<Text> {
        let statement = self.theory.statement(attempt.statement);
        let head = Self::mark(&attempt.outcome).then(self.placed(attempt.statement));
        let mut lines = vec![head, self.summary(attempt).indented(4)];
        let with = |name: &str, bindings: &Substitution, lines: &mut Vec<Text>| {
            lines
                .extend((!bindings.is_empty()).then(|| field(name, self.matched(&statement.left, bindings))));
        };
        match &attempt.outcome {
            Outcome::Applies { bindings, .. } => with("with", bindings, &mut lines),
            Outcome::Mismatch(_) if !attempt.near.is_empty() => drop(lines.pop()),
            Outcome::Mismatch(ways) => {
                lines.extend(self.alignment(&statement.left, &attempt.subject, &ways[0]));
                if statement
                    .left
                    .subterms()
                    .any(|it| it.op().is_some_and(|op| !self.signature().op(op).is_free()))
                {
                    with("closest", &ways[0].bindings, &mut lines);
                    for way in &ways[1..] {
                        with("or", &way.bindings, &mut lines);
                        lines.push(field("", self.fault(&way.fault)));
                    }
                }
            }
            Outcome::Condition { failures, tried } => {
                lines.extend(self.failure(statement, &failures[0]));
                for failure in &failures[1..] {
                    with("or with", &failure.bindings, &mut lines);
                    let verdict = self.verdict(&statement.condition[failure.fragment], failure);
                    lines.push(field(
                        "",
                        Text::plain(format!("condition {} ", failure.fragment + 1)).then(verdict),
                    ));
                }
                if *tried > failures.len() {
                    lines.push(
                        faint(format!("and {} more", counted(tried - failures.len(), "match"))).indented(4),
                    );
                }
            }
            _ => {}
        }
        for miss in &attempt.near {
            lines.push(self.near_miss(miss).indented(4));
            lines.extend(
                miss.closest.iter().flat_map(|(found, way)| self.alignment(&miss.wanted, found, way)),
            );
        }
        lines
    }

    /// What became of a statement, as a clause.
    pub fn summary(&self, attempt: &Attempt) -> Text {
        let statement = self.theory.statement(attempt.statement);
        match &attempt.outcome {
            Outcome::Applies { result, .. } => match (&statement.conclusion, result) {
                (Conclusion::Membership(sort), _) => Text::plain("gives the sort ").then(self.sort(*sort)),
                (Conclusion::Rule(_), Some(result)) => Text::plain("applies: ")
                    .then(self.sized(self.width.saturating_sub(16)).transition(&attempt.subject, result)),
                (_, Some(result)) => Text::plain("applies, and gives ").then(self.quote(result)),
                (_, None) => Text::plain("matches, but its right side has a variable that nothing binds"),
            },
            Outcome::Mismatch(ways) => {
                attempt.near.first().map_or_else(|| self.fault(&ways[0].fault), |miss| self.near_miss(miss))
            }
            Outcome::Condition { failures, tried } => {
                let failure = &failures[0];
                let each = if *tried > 1 {
                    format!("all {tried} matches fail; in the closest, ")
                } else {
                    String::new()
                };
                let text = Text::plain(format!("{each}condition {} ", failure.fragment + 1));
                text.then(self.verdict(&statement.condition[failure.fragment], failure))
            }
            &Outcome::Blocked(Barrier { op, argument }) => {
                let why =
                    if statement.is_rule() { " is frozen" } else { " is not evaluated, by its strategy" };
                let text = Text::plain(format!("matches, but argument {} of ", argument + 1));
                text.with(Role::Term, &self.signature().op(op).name).say(why)
            }
            Outcome::Nonexec => Text::plain(format!(
                "matches, but is not executed: {}",
                statement.nonexec.as_deref().unwrap_or_default()
            )),
            Outcome::Yields(other) => Text::plain("is owise, and gives way to ").then(self.name(*other)),
            Outcome::Undecided { fragment: None, .. } => Text::plain("has too many matches to try them all"),
            Outcome::Undecided { fragment: Some(index), stop } => Text::plain(match stop {
                Stop::Limit(limit) => format!("condition {} was not decided: {limit}", index + 1),
                _ => format!("condition {} never ends: it runs into a loop", index + 1),
            }),
        }
    }
}
