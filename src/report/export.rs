//! The files that the debugger writes.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::debugger::tables::States;
use super::graph::{Drawing, Graph, Label, WHOLE_TERM, dot, layout::Flow};
use super::proof::{self, Format};
use super::{Pen, Role, Text};
use crate::debug::{Export, StateGraph};
use crate::syntax::Diagnostic;
use crate::syntax::store::Existing;

/// A proof in the format of the file's extension, or a state graph, as DOT unless that names a figure.
pub fn write(export: Export, path: &Path, existing: Existing) -> Result<(), Diagnostic> {
    let text = match export {
        Export::Proof(theory, tree, budget) => {
            proof::render(theory, tree, Format::of(path), proof::WIDTH, budget).map_err(|limit| {
                format!("{limit} before the proof was written; `export-selected` writes a subtree")
            })?
        }
        Export::States(graph) => states(graph, Drawing::of(path).unwrap_or(Drawing::Dot)),
    };
    proof::save(path, &text, existing)
}

/// Solutions have a double frame, and the steps on the way to them are bold.
fn states(graph: &StateGraph, drawing: Drawing) -> String {
    let pen = Pen::for_debugger(&graph.theory, false);
    let words = States::of(graph, &if drawing == Drawing::Dot { pen } else { pen.sized(WHOLE_TERM) });
    let mut title = vec![words.title.to_string()];
    title.extend((graph.omitted > 0).then(|| format!("and {} more states", graph.omitted)));
    title.extend(words.omits_solutions.then_some(words.summary));
    let (mut drawn, mut nodes) = (Graph::new(), FxHashMap::default());
    for (state, term) in words.states {
        let role = if state.solution { Role::Success } else { Role::Border };
        let tag = Text::new(role, if state.solution && drawing != Drawing::Dot { "✓ solution" } else { "" });
        let label = Label::plain(format!("{}: {term}", state.number)).looking(if state.solution {
            "peripheries=2"
        } else {
            ""
        });
        nodes.insert(
            state.number,
            drawn.add_node(Label { name: Some(format!("s{}", state.number)), role, tag, ..label }),
        );
    }
    for (edge, rule) in words.edges {
        let mut steps = graph.solutions.iter().flat_map(|path| path.windows(2));
        let look =
            if edge.first && steps.any(|step| step == [edge.from, edge.to]) { "style=bold" } else { "" };
        if let Some((&from, &to)) = nodes.get(&edge.from).zip(nodes.get(&edge.to)) {
            drawn.add_edge(
                from,
                to,
                Label::new(
                    Text::new(Role::Rule, rule),
                    if look.is_empty() { Role::Faint } else { Role::Success },
                )
                .looking(look),
            );
        }
    }
    match drawing {
        Drawing::Dot => dot("states", Some(&title.join("\n")), &["node [fontname=monospace]"], &drawn),
        _ => drawing.draw(
            "states",
            &Vec::from_iter(title.iter().skip(1).map(Text::plain)),
            &drawn,
            Flow::Breadth,
        ),
    }
}
