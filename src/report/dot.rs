//! What all Graphviz output shares.

use std::fmt::Write;

use petgraph::graph::DiGraph;

use crate::syntax::file::printable;

/// A quoted DOT string that shows exactly this text. A line end becomes a line break.
pub fn quote(text: &str) -> String {
    /// Graphviz refuses a longer string, and takes several joined by `+`.
    const PIECE: usize = 2000;
    let mut quoted = String::from('"');
    for (index, character) in printable(text).chars().enumerate() {
        if index > 0 && index % PIECE == 0 {
            quoted.push_str("\" + \"");
        }
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '&' => quoted.push_str("&amp;"),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// A graph of boxes and arrows with these labels.
pub fn graph(name: &str, graph: &DiGraph<String, String>) -> String {
    let mut dot = format!("digraph {} {{\n  node [shape=box];\n", quote(name));
    for (index, label) in graph.node_weights().enumerate() {
        let _ = writeln!(dot, "  n{index} [label={}];", quote(label));
    }
    for edge in graph.raw_edges() {
        let (from, to) = (edge.source().index(), edge.target().index());
        let _ = writeln!(dot, "  n{from} -> n{to} [label={}];", quote(&edge.weight));
    }
    dot + "}\n"
}
