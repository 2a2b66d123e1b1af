//! The one model of a drawn graph, and its one writer for Graphviz. The screen draws the same model.

use std::fmt::Write;

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Role, Text};
use crate::syntax::file::printable;

/// The text of a box or of an edge.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub text: Text,
    /// A box's last line on the screen, which says what kind of node it is.
    pub tag: Text,
    /// Of the border or the line.
    pub role: Role,
    /// Further lines, for which a terminal has no room.
    pub details: Vec<String>,
    /// Attributes for Graphviz, as in `style=bold`.
    pub look: String,
    /// A node's name in DOT, where it has a number of its own.
    pub name: Option<String>,
}

impl Label {
    pub fn new(text: Text, role: Role) -> Self {
        Self { text, role, ..Self::default() }
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::new(Text::plain(text), Role::Plain)
    }

    pub fn looking(self, look: impl Into<String>) -> Self {
        Self { look: look.into(), ..self }
    }

    fn attributes(&self) -> String {
        let lines =
            [self.text.to_string(), self.tag.to_string()].into_iter().chain(self.details.iter().cloned());
        let lines: Vec<String> = lines.filter(|line| !line.is_empty()).collect();
        let label = format!("label={}", quote(lines.join("\n").trim_end()));
        if self.look.is_empty() { label } else { format!("{label}, {}", self.look) }
    }
}

pub type Graph = DiGraph<Label, Label>;

/// A quoted DOT string that shows exactly this text. A line end becomes a line break.
pub(super) fn quote(text: &str) -> String {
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

/// `settings` are statements for the whole graph, as in `rankdir=BT`.
pub fn dot(name: &str, title: Option<&str>, settings: &[&str], graph: &Graph) -> String {
    let name = if matches!(name, "proof" | "states") { name.to_owned() } else { quote(name) };
    let mut dot = format!("digraph {name} {{\n");
    dot.extend(title.map(|title| format!("  label={};\n", quote(title))));
    dot.extend(["node [shape=box]"].iter().chain(settings).map(|setting| format!("  {setting};\n")));
    let name = |node: NodeIndex| graph[node].name.clone().unwrap_or_else(|| format!("n{}", node.index()));
    for node in graph.node_indices() {
        let _ = writeln!(dot, "  {} [{}];", name(node), graph[node].attributes());
    }
    for edge in graph.raw_edges() {
        let _ = writeln!(
            dot,
            "  {} -> {} [{}];",
            name(edge.source()),
            name(edge.target()),
            edge.weight.attributes()
        );
    }
    dot + "}\n"
}
