//! Critical pairs as they are drawn, on the screen and in figures.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use crate::analysis::kernel::{Cause, Step};
use crate::analysis::pairs::{self, Link, Pair, Resolution};
use crate::report::graph::layout::Flow;
use crate::report::graph::{Drawing, Graph, Label, WHOLE_TERM};
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Substitution, Term};
use crate::theory::{Fragment, StatementId};

pub fn role(verdict: Resolution) -> Role {
    match verdict {
        Resolution::Trivial | Resolution::Infeasible => Role::Faint,
        Resolution::Joinable => Role::Success,
        Resolution::Unknown => Role::Warning,
        Resolution::NotJoinable => Role::Failure,
    }
}

/// It tells a verdict from the others without colour.
pub fn sign(verdict: Resolution) -> &'static str {
    match verdict {
        Resolution::Trivial => "=",
        Resolution::Joinable => "✓",
        Resolution::Infeasible => "∅",
        Resolution::Unknown => "?",
        Resolution::NotJoinable => "✗",
    }
}

pub fn verdict(verdict: Resolution) -> Text {
    Text::new(role(verdict), format!("{} {verdict}", sign(verdict)))
}

/// As in `✗ 12 of 40`.
pub fn tally(Link { pairs, verdict: worst, count, .. }: &Link) -> Text {
    let of = if *count < pairs.len() { format!(" of {}", pairs.len()) } else { String::new() };
    Text::new(role(*worst), format!("{} {count}{of}", sign(*worst)))
}

/// A line for each link.
pub fn table(links: &[Link], pen: &Pen) -> Vec<Text> {
    let row = |link: &Link| {
        let [a, b] = link.ends;
        let other = if a == b { faint("itself") } else { pen.name(b) };
        vec![
            tally(link),
            Text::new(role(link.verdict), link.verdict.name()),
            pen.name(a).say(" and ").then(other),
        ]
    };
    Text::columns(links.iter().map(row).collect())
}

/// A box for each statement and an edge for each link of two, with the statement of each box and the link of each edge.
/// The pen's width is for the left side in a box.
pub fn overview(links: &[Link], pen: &Pen) -> (Graph, Vec<StatementId>, Vec<usize>) {
    let (mut graph, mut statements, mut edges) = (Graph::new(), Vec::new(), Vec::new());
    let mut nodes: FxHashMap<StatementId, NodeIndex> = FxHashMap::default();
    for (index, link) in links.iter().enumerate() {
        let [from, to] = link.ends.map(|id| {
            *nodes.entry(id).or_insert_with(|| {
                statements.push(id);
                let left = pen.printer().show_within(&pen.theory.statement(id).left, pen.width);
                graph.add_node(Label {
                    tag: Text::new(Role::Term, left),
                    ..Label::new(pen.name(id), Role::Border)
                })
            })
        });
        if from == to {
            graph[from].text = pen.name(link.ends[0]).with(role(link.verdict), " ↺ ").then(tally(link));
        } else {
            graph.add_edge(from, to, Label::new(tally(link), role(link.verdict)));
            edges.push(index);
        }
    }
    (graph, statements, edges)
}

/// What makes the pair: its peak, the unifier and the condition.
pub fn overlap(pair: &Pair, pen: &Pen) -> Vec<Text> {
    let field = |name: &str, text: Text| faint(format!("{name:<8}")).then(text);
    let values = |(id, bindings): (StatementId, Option<Substitution>)| {
        let moved = bindings?
            .iter()
            .filter(|(var, value)| value.as_var() != Some(var))
            .map(|(a, b)| (a.clone(), b.clone()))
            .collect();
        Some(moved)
            .filter(|it: &Substitution| !it.is_empty())
            .map(|it| pen.name(id).say(" with ").then(pen.bindings(&it)))
    };
    let unifier = pair.unifier(&pen.theory);
    let is_known = unifier.iter().all(Option::is_some);
    let parts: Vec<Text> = pair.rules.into_iter().zip(unifier).filter_map(values).collect();
    let unifier = if parts.is_empty() {
        is_known.then(|| faint("the identity"))
    } else {
        Some(Text::join(parts, "; "))
    };
    let condition = (!pair.condition.is_empty())
        .then(|| Text::new(Role::Term, Fragment::show_all(&pair.condition, pen.printer())));
    let rest = [("unifier", unifier), ("if", condition)]
        .into_iter()
        .filter_map(|(name, text)| Some(field(name, text?)));
    [field("peak", pen.term(&pair.peak))].into_iter().chain(rest).collect()
}

/// With the nodes and edges of [`Diagram::graph`](pairs::Diagram::graph), in their order.
pub fn diagram(pair: &Pair, pen: &Pen) -> Graph {
    let node = |_, (term, place): &(Term, pairs::Role)| {
        let (tag, role) = match (place, pair.verdict) {
            (pairs::Role::Peak, Resolution::NotJoinable) => ("witness", Role::Faint),
            (pairs::Role::Peak, _) => ("", Role::Faint),
            (pairs::Role::Join, _) => ("✓ join", Role::Success),
            (pairs::Role::End, Resolution::NotJoinable) => ("✗ result", Role::Failure),
            (pairs::Role::End, verdict) => ("", role(verdict)),
            (pairs::Role::Between, _) => ("", Role::Border),
        };
        Label { tag: Text::new(role, tag), ..Label::new(pen.term(term), role) }
    };
    let edge = |_, step: &Step| {
        let text = match step.cause {
            Cause::Statement(id) => pen.name(id),
            Cause::Builtin => faint("built-in"),
            Cause::Assumption => faint("by the condition"),
        };
        Label::new(text, Role::Faint)
    };
    pair.diagram.graph().map(node, edge)
}

pub fn diagram_figure(pair: &Pair, pen: &Pen, drawing: Drawing) -> String {
    let pen = pen.sized(WHOLE_TERM);
    let head = Text::join(pair.rules.map(|id| pen.name(id)), " and ").say(": ").then(verdict(pair.verdict));
    drawing.draw(
        &pen.theory.name,
        &[vec![head], overlap(pair, &pen)].concat(),
        &diagram(pair, &pen),
        Flow::Downward,
    )
}

pub fn overview_figure(links: &[Link], pen: &Pen, drawing: Drawing) -> String {
    drawing.draw(&pen.theory.name, &[], &overview(links, &pen.sized(WHOLE_TERM)).0, Flow::Undirected)
}
