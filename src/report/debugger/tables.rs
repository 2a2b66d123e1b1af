//! The words of the state graph and of the profile.

use crate::debug::{Counted, Counts, Profile, ProfileRow, StateEdge, StateGraph, StateNode};
use crate::report::{Pen, Text};
use crate::theory::Span;

/// A [`StateGraph`] with the text of each state and step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct States {
    pub title: Text,
    pub states: Vec<(StateNode, Text)>,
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
            (edge.clone(), edge.rule.map(|id| pen.name(id).to_string()).unwrap_or_default())
        };
        Self {
            title: Text::plain(if graph.is_beginning { "the first steps of " } else { "" })
                .then(pen.claim(&graph.of)),
            states: graph
                .states
                .iter()
                .map(|state| (state.clone(), pen.clip(pen.term(&state.term))))
                .collect(),
            edges: graph.edges.iter().map(edge).collect(),
            solutions: graph.solutions.clone(),
            summary: format!("solutions: {}{part}", graph.solution_count),
            selected: graph.selected,
            omitted: graph.omitted,
            omits_solutions: graph.omitted_solutions > 0,
        }
    }
}

pub struct ProfileLine {
    /// A statement or a built-in operator.
    pub name: String,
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
            span: None,
            library: true,
            counts,
            fragments: Vec::new(),
        },
        Counted::Statement(id) => {
            let statement = theory.statement(id);
            let written = statement.condition.iter().map(|fragment| fragment.show(pen.printer()));
            ProfileLine {
                name: pen.name(id).to_string(),
                span: Some(statement.span.clone()),
                library: statement.library,
                counts,
                fragments: written.zip(fragments.iter().copied()).collect(),
            }
        }
    })
}
