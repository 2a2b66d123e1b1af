//! Critical pairs as text, JSON and DOT.

pub mod drawn;

use std::fmt::Write;

use serde_json::{Value, json};

use super::graph::{Label, dot, quote};
use crate::analysis::kernel::{Cause, Step};
use crate::analysis::pairs::{Pair, Resolution, Role, overview};
use crate::term::counted;
use crate::theory::{Fragment, StatementId, Theory};

/// How much of a term a node of a graph shows.
const LABEL: usize = 80;

fn names(theory: &Theory, pair: &Pair) -> [String; 2] {
    pair.rules.map(|id| theory.statement(id).name())
}

fn cause(theory: &Theory, step: &Step) -> String {
    match step.cause {
        Cause::Statement(id) => theory.statement(id).name(),
        Cause::Builtin => "built-in".into(),
        Cause::Assumption => "condition".into(),
    }
}

pub fn json(theory: &Theory, pair: &Pair) -> Value {
    let signature = &theory.signature;
    let condition: Vec<String> =
        pair.condition.iter().map(|fragment| fragment.show(signature.printer())).collect();
    let mut line = json!({
        "rules": names(theory, pair),
        "position": pair.position.0.iter().map(|index| index + 1).collect::<Vec<_>>(),
        "peak": signature.show(&pair.peak),
        "left": signature.show(&pair.left),
        "right": signature.show(&pair.right),
        "condition": condition,
        "verdict": pair.verdict.to_string(),
        "reason": pair.reason,
    });
    if let Some(witness) = pair.witness() {
        line["witness"] = signature.show(witness).into();
        line["results"] = json!(pair.diagram.ends().map(|end| signature.show(end)));
    }
    line
}

/// The line that starts a pair, up to its verdict.
pub fn heading(theory: &Theory, number: usize, pair: &Pair) -> String {
    let [outer, inner] = names(theory, pair);
    let place = if pair.position.is_root() { "the top".into() } else { pair.position.to_string() };
    format!("{number}. {outer} and {inner} at {place}: ")
}

/// The lines below the heading. With `steps` they include the diagram.
pub fn text(theory: &Theory, pair: &Pair, steps: bool) -> String {
    let printer = theory.signature.printer().bare();
    let mut text = String::new();
    let mut row = |name: &str, value: String| {
        let _ = writeln!(text, "   {name:<6}{value}");
    };
    row("peak", printer.show(&pair.peak));
    row("left", printer.show(&pair.left));
    row("right", printer.show(&pair.right));
    if !pair.condition.is_empty() {
        row("if", Fragment::show_all(&pair.condition, printer));
    }
    row("why", pair.reason.clone());
    for side in pair.diagram.sides.iter().filter(|_| steps) {
        row("from", printer.show(&pair.diagram.peak));
        side.iter().for_each(|step| {
            row("   →", format!("{}   by {}", printer.show(&step.term), cause(theory, step)))
        });
    }
    text
}

/// `3 critical pairs: 2 joinable, 1 not-joinable`
///
/// `is_cut` tells that a limit has ended the list.
pub fn summary(verdicts: &[Resolution], is_cut: bool) -> String {
    let count = |verdict: Resolution| (verdicts.iter().filter(|&&other| other == verdict).count(), verdict);
    let counts = Resolution::ALL.map(count).into_iter().filter(|&(count, _)| count > 0);
    let counts = counts.map(|(count, verdict)| format!("{count} {verdict}")).collect::<Vec<_>>().join(", ");
    match (verdicts.len(), is_cut) {
        (0, false) => "no critical pairs".into(),
        (0, true) => "none found before the limit".into(),
        (total, false) => format!("{}: {counts}", counted(total, "critical pair")),
        (total, true) => format!("{} found before the limit: {counts}", counted(total, "critical pair")),
    }
}

/// The colour and the line of a verdict. Either alone tells them apart.
fn look(verdict: Resolution) -> &'static str {
    match verdict {
        Resolution::Trivial => "color=gray50, style=dotted",
        Resolution::Joinable => "color=darkgreen",
        Resolution::Infeasible => "color=steelblue, style=dashed",
        Resolution::Unknown => "color=darkorange, style=dashed, penwidth=2",
        Resolution::NotJoinable => "color=red, penwidth=3",
    }
}

/// A node for each statement, and an edge for each of the pairs, which have these numbers.
pub fn overview_dot(theory: &Theory, pairs: &[Pair], numbers: &[usize]) -> String {
    let printer = theory.signature.printer().bare();
    let node = |_, &id: &StatementId| {
        let statement = theory.statement(id);
        Label { details: vec![printer.show_within(&statement.left, LABEL)], ..Label::plain(statement.name()) }
    };
    let edge = |_, &index: &usize| {
        let pair = &pairs[index];
        let label = Label::plain(format!("{}. {}", numbers[index], pair.verdict));
        label.looking(format!("tooltip={}, {}", quote(&pair.reason), look(pair.verdict)))
    };
    dot(&theory.name, None, &[], &overview(pairs).map(node, edge))
}

/// One pair, from its peak down to the join or to its two results.
pub fn diagram_dot(theory: &Theory, pair: &Pair) -> String {
    let printer = theory.signature.printer().bare();
    let graph = pair.diagram.graph().map(
        |_, (term, role)| {
            let is_last = matches!(role, Role::Join | Role::End);
            Label::plain(printer.show_within(term, LABEL)).looking(if is_last {
                look(pair.verdict)
            } else {
                ""
            })
        },
        |_, step| Label::plain(cause(theory, step)),
    );
    dot(&theory.name, Some(&format!("{}: {}", pair.verdict, pair.reason)), &[], &graph)
}
