//! The words of the state graph and of the profile.

use crate::debug::{Claim, Counted, Counts, Profile, ProfileRow, StateEdge, StateGraph, StateNode};
use crate::report::{Pen, Role, Text, faint};
use crate::theory::Span;

/// The cells on one line of a box.
const BOX: usize = 36;

/// A [`StateGraph`] with the text of each state and step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct States {
    pub title: Text,
    pub states: Vec<(StateNode, Text)>,
    /// For each state, what a box shows: a large one only by how it differs from the state before it.
    pub briefs: Vec<Text>,
    /// Each with the name of its rule.
    pub edges: Vec<(StateEdge, String)>,
    pub solutions: Vec<Vec<usize>>,
    /// As in `solutions: 61 (20 shown)`.
    pub summary: String,
    pub selected: Option<usize>,
    pub omitted: usize,
    pub omits_solutions: bool,
}

impl States {
    pub fn of(graph: &StateGraph, pen: &Pen) -> Self {
        let shown = graph.solution_count - graph.omitted_solutions;
        let part = if graph.omitted_solutions > 0 { format!(" ({shown} shown)") } else { String::new() };
        let edge = |edge: &StateEdge| {
            (edge.clone(), edge.rule.map_or_else(|| "built-in".into(), |id| pen.name(id).to_string()))
        };
        let brief = |StateNode { term, changes, .. }: &StateNode| match pen.length(term) > BOX {
            true if changes.iter().any(|it| it.route.upwards().next().is_some()) => {
                pen.sized(2 * BOX).changes(changes, "⇒")
            }
            _ => pen.sized(3 * BOX).term(term),
        };
        Self {
            title: Text::plain(if graph.is_beginning { "the first steps of " } else { "" })
                .then(pen.claim(&graph.of)),
            states: graph
                .states
                .iter()
                .map(|state| (state.clone(), pen.clip(pen.term(&state.term))))
                .collect(),
            briefs: graph.states.iter().map(brief).collect(),
            edges: graph.edges.iter().map(edge).collect(),
            solutions: graph.solutions.clone(),
            summary: format!(
                "{}: {}{part}",
                if let Claim::Term(_) = graph.of { "normal forms" } else { "solutions" },
                graph.solution_count
            ),
            selected: graph.selected,
            omitted: graph.omitted,
            omits_solutions: graph.omitted_solutions > 0,
        }
    }
}

pub struct ProfileLine {
    /// A statement or a built-in operator.
    pub name: String,
    /// For people: with its operator if it has no label.
    pub title: Text,
    pub span: Option<Span>,
    pub library: bool,
    pub counts: Counts,
    /// Each fragment as written.
    pub fragments: Vec<(String, Counts)>,
}

pub fn profile(Profile { theory, rows, .. }: &Profile) -> impl Iterator<Item = ProfileLine> {
    let pen = Pen::for_debugger(theory, false);
    rows.iter().map(move |&ProfileRow { of, counts, ref fragments }| match of {
        Counted::Builtin(op) => ProfileLine {
            name: theory.signature.op(op).name.clone(),
            title: Text::new(Role::Rule, &theory.signature.op(op).name),
            span: None,
            library: true,
            counts,
            fragments: Vec::new(),
        },
        Counted::Statement(id) => {
            let statement = theory.statement(id);
            let written = statement.condition.iter().map(|fragment| fragment.show(pen.printer()));
            ProfileLine {
                name: statement.label.clone().unwrap_or_else(|| pen.place(&statement.span)),
                title: match theory.topic(id).filter(|_| statement.label.is_none()) {
                    Some(op) => Text::new(Role::Rule, &theory.signature.op(op).name)
                        .then(faint(format!("  {}", pen.place(&statement.span)))),
                    None => pen.name(id),
                },
                span: Some(statement.span.clone()),
                library: statement.library,
                counts,
                fragments: written.zip(fragments.iter().copied()).collect(),
            }
        }
    })
}
