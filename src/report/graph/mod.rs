//! The one model of a drawn graph, and its one writer for Graphviz. Figures and the screen draw the same model.

mod figure;
pub mod layout;

use std::fmt::Write;
use std::path::Path;

use petgraph::graph::{DiGraph, NodeIndex};

use self::layout::Flow;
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

/// How much of a term a figure shows, which is all of any term that fits on a slide.
pub const WHOLE_TERM: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drawing {
    Dot,
    Tikz,
    Svg,
}

impl Drawing {
    /// By the extension of a file's name.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_string_lossy().to_lowercase().as_str() {
            "dot" | "gv" => Some(Self::Dot),
            "tikz" | "tex" => Some(Self::Tikz),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }

    /// `title` has a line for each of its parts.
    pub fn draw(self, name: &str, title: &[Text], graph: &Graph, flow: Flow) -> String {
        match self {
            Self::Dot => {
                let title = title.iter().map(Text::to_string).collect::<Vec<_>>().join("\n");
                dot(name, Some(&*title).filter(|it| !it.is_empty()), &[], graph)
            }
            Self::Tikz => figure::Figure::new(title, graph, flow).tikz(),
            Self::Svg => figure::Figure::new(title, graph, flow).svg(),
        }
    }
}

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
