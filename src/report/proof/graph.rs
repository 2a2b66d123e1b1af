//! A proof as a Graphviz graph, with its root at the bottom.

use std::fmt::Write;

use super::Words;
use crate::proof::{Inference, Proof, State};
use crate::report::dot::quote;

pub fn render(words: Words, proof: &Proof) -> String {
    let mut text = String::from(
        "digraph proof {\n  rankdir=BT;\n  ordering=out;\n  node [shape=box, fontname=monospace];\n  edge [dir=back];\n",
    );
    for visit in proof.walk() {
        let (id, node) = (visit.id, visit.node);
        let mut lines = vec![words.claim(node).to_string(), format!("[{}]", words.reason(visit))];
        lines.extend(words.bindings(node));
        lines.extend(node.elided.then(|| "…".into()));
        let style = match node.state {
            State::Proved => "",
            State::Failed => ", style=dashed, color=red3",
            State::Open => ", style=dotted",
        };
        let _ = writeln!(text, "  n{id} [label={}{style}];", quote(&lines.join("\n")));
        if let Some((parent, child)) = visit.edge {
            let _ = writeln!(
                text,
                "  n{parent} -> n{id}{};",
                if child.beside { " [style=dashed, dir=none]" } else { "" }
            );
        }
        if let Inference::Reuse(Some(lemma)) = node.inference {
            let _ = writeln!(text, "  n{id} -> n{lemma} [style=dotted, constraint=false];");
        }
    }
    text + "}\n"
}
