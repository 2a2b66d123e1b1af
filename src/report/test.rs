//! The results of tests: in words, as rows of the goals page, as JSON and as JUnit XML.

use std::fmt::Write;

use serde_json::Value;

use super::comparison::{change, outcome};
use super::run::{self, Summary};
use super::{Pen, Role, Text, faint, narrowing, unifiers};
use crate::diagnosis::{Expected, Outcome};
use crate::regression::{Answer, Entry, Ran, Verdict};
use crate::syntax::file::printable;
use crate::syntax::{Action, Command};
use crate::term::counted;
use crate::theory::Budget;

/// Of the differences of one result.
const MOST_CHANGES: usize = 12;

/// The line that `run` prints for it.
pub fn json(command: &Command, ran: Ran, budget: &Budget) -> Value {
    match (ran.answer, &ran.theory, &command.action) {
        (Answer::Run(ending, solutions), ..) => {
            Summary::new(*ending, budget, false).json(command.name, &solutions)
        }
        (Answer::Parsed(term), Some(theory), _) => run::parsed_json(&theory.signature, &term),
        (Answer::Unifiers(found), Some(theory), _) => unifiers::json(theory, &found),
        (Answer::Narrowed(tree), ..) => narrowing::json(&tree),
        (.., Action::Unsupported(reason)) => run::not_run_json(command, "unsupported", Some(reason)),
        _ => run::not_run_json(command, "error", None),
    }
}

/// Why a command with this outcome has failed.
pub fn failure(pen: &Pen, verdict: &Verdict, result: &Outcome) -> Vec<Text> {
    let field = |name: &str, text: Text| faint(format!("{name:<9}")).then(text);
    match (verdict, result) {
        (Verdict::Differs(Expected::Term(wanted), changes), _) => {
            let mut lines = vec![field("expected", pen.term(wanted)), field("result", outcome(pen, result))];
            if changes.iter().any(|it| it.route.upwards().next().is_some()) {
                let shown = pen.change_lines(&changes[..changes.len().min(MOST_CHANGES)]);
                lines.extend(
                    shown
                        .into_iter()
                        .enumerate()
                        .map(|(index, line)| field(if index == 0 { "changes" } else { "" }, line)),
                );
                lines.extend(
                    (changes.len() > MOST_CHANGES)
                        .then(|| field("", faint(format!("and {} more", changes.len() - MOST_CHANGES)))),
                );
            }
            lines
        }
        (Verdict::Differs(Expected::Solutions(count), _), _) => {
            vec![
                field("expected", Text::plain(counted(*count, "solution"))),
                field("result", outcome(pen, result)),
            ]
        }
        (Verdict::Lacks(state), _) => {
            vec![field("result", outcome(pen, result)), field("missing", pen.term(state))]
        }
        (Verdict::Unreadable(error), _) => {
            vec![Text::plain(format!("The expectation cannot be read: {}", error.message))]
        }
        (_, Outcome::Loop(found)) => {
            let again = found
                .terms
                .first()
                .map(|it| Text::plain(": ").then(pen.sized(pen.width / 2).term(it)).say(" comes back"));
            vec![Text::plain("It never ends").then(again.unwrap_or_default()).say(".")]
        }
        (_, Outcome::Limit(limit, _)) => vec![Text::plain(format!("It did not end: {limit}."))],
        _ => Vec::new(),
    }
}

pub fn not_run(command: &Command) -> Text {
    Text::plain(match &command.action {
        Action::Unsupported(reason) => format!("It cannot be run: {reason}"),
        Action::Invalid => "It cannot be read.".into(),
        _ => "It gives no result to check.".into(),
    })
}

/// `✓` or `✗` for a command that has an expectation.
pub fn mark(entry: &Entry) -> Text {
    match (&entry.verdict, &entry.outcome) {
        (_, Outcome::Limit(..)) | (None, _) => Text::plain(" "),
        (Some(Verdict::Passed), _) => Text::new(Role::Success, "✓"),
        (Some(_), _) => Text::new(Role::Failure, "✗"),
    }
}

/// The result on one line, or how it has changed.
pub fn result(entry: &Entry, width: usize) -> Text {
    let pen = Pen::for_debugger(&entry.theory, false).sized(width);
    match &entry.was {
        Some((theory, was)) => Text::new(Role::Warning, "changed ").then(change(
            &pen.sized(width.saturating_sub(8)),
            (theory, was),
            &entry.outcome,
        )),
        None => outcome(&pen, &entry.outcome),
    }
}

/// How many pass, fail and have changed.
pub fn totals(entries: &[Entry]) -> Text {
    let ended = || entries.iter().filter(|it| !matches!(it.outcome, Outcome::Limit(..)));
    let passed = ended().filter(|it| matches!(it.verdict, Some(Verdict::Passed))).count();
    let counts = [
        (Role::Failure, ended().filter(|it| it.verdict.is_some()).count() - passed, "failed"),
        (Role::Warning, entries.iter().filter(|it| it.was.is_some()).count(), "changed"),
        (Role::Success, passed, "passed"),
        (Role::Warning, entries.len() - ended().count(), "not finished"),
    ];
    Text::join(
        counts
            .into_iter()
            .filter(|it| it.1 > 0)
            .map(|(role, count, word)| Text::new(role, format!("{count} {word}"))),
        ", ",
    )
}

/// A test for the XML.
pub struct TestCase {
    /// The file that was given.
    pub suite: String,
    pub name: String,
    pub file: String,
    pub line: usize,
    /// Empty if it has passed.
    pub failure: Vec<Text>,
    /// Whether it could not even be tried.
    pub is_error: bool,
}

/// For XML 1.0, which has no way to write most control characters.
pub(super) fn xml(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn junit(cases: &[TestCase]) -> String {
    let attribute = |text: &str| xml(text).replace('"', "&quot;");
    let counts = |cases: &[TestCase]| {
        let [failures, errors] = [false, true]
            .map(|wanted| cases.iter().filter(|it| !it.failure.is_empty() && it.is_error == wanted).count());
        format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", cases.len())
    };
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"reduct\" {}>\n",
        counts(cases)
    );
    for suite in cases.chunk_by(|a, b| a.suite == b.suite) {
        let class = attribute(&suite[0].suite);
        let _ = writeln!(text, "  <testsuite name=\"{class}\" {}>", counts(suite));
        for TestCase { name, file, line, failure, is_error, .. } in suite {
            let _ = write!(
                text,
                "    <testcase classname=\"{class}\" name=\"{}\" file=\"{}\" line=\"{line}\"",
                attribute(name),
                attribute(file)
            );
            let (lines, tag): (Vec<String>, _) =
                (failure.iter().map(Text::to_string).collect(), if *is_error { "error" } else { "failure" });
            let message = crate::theory::squeezed(&lines[..lines.len().min(2)].join(", "));
            let _ = match failure.is_empty() {
                true => writeln!(text, "/>"),
                false => writeln!(
                    text,
                    ">\n      <{tag} message=\"{}\">{}</{tag}>\n    </testcase>",
                    attribute(&message),
                    xml(&lines.join("\n"))
                ),
            };
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}
