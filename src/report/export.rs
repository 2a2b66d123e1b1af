//! The files that the debugger writes.

use std::fmt::Write;
use std::path::Path;

use super::dot::quote;
use super::proof::{self, Format};
use crate::debug::{Export, StateGraph};
use crate::syntax::store::Existing;

/// A proof in the format of the file's extension, or a state graph as DOT.
pub fn write(export: Export, path: &Path, existing: Existing) -> Result<(), String> {
    let text = match export {
        Export::Proof(theory, tree, budget) => {
            proof::render(theory, tree, Format::of(path), proof::WIDTH, budget).map_err(|limit| {
                format!("{limit} before the proof was written; `export-selected` writes a subtree")
            })?
        }
        Export::States(graph) => states(graph),
    };
    proof::save(path, &text, existing)
}

/// Solutions have a double frame, and the steps on the way to them are bold.
fn states(graph: &StateGraph) -> String {
    let omitted =
        if graph.omitted > 0 { format!("\nand {} more states", graph.omitted) } else { String::new() };
    let solutions =
        if graph.omitted_solutions > 0 { format!("\n{}", graph.solution_summary()) } else { String::new() };
    let title = quote(&format!("{}{omitted}{solutions}", graph.title));
    let mut text = format!("digraph states {{\n  label={title};\n  node [shape=box, fontname=monospace];\n");
    for state in &graph.states {
        let label = quote(&format!("{}: {}", state.number, state.text));
        let frame = if state.solution { ", peripheries=2" } else { "" };
        let _ = writeln!(text, "  s{} [label={label}{frame}];", state.number);
    }
    for edge in &graph.edges {
        let mut steps = graph.solutions.iter().flat_map(|path| path.windows(2));
        let style =
            if edge.first && steps.any(|step| step == [edge.from, edge.to]) { ", style=bold" } else { "" };
        let _ = writeln!(text, "  s{} -> s{} [label={}{style}];", edge.from, edge.to, quote(&edge.rule));
    }
    text + "}\n"
}
