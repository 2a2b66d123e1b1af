//! A proof as a Graphviz graph, with its root at the bottom.

use rustc_hash::FxHashMap;

use super::Words;
use crate::proof::{Inference, Proof, State};
use crate::report::graph::{Graph, Label, dot};

pub fn render(words: Words, proof: &Proof) -> String {
    let (mut graph, mut nodes) = (Graph::new(), FxHashMap::default());
    for visit in proof.walk() {
        let (id, node) = (visit.id, visit.node);
        let mut details = vec![format!("[{}]", words.reason(visit))];
        details.extend(words.bindings(node));
        details.extend(node.elided.then(|| "…".into()));
        let label = Label::plain(words.claim(node).to_string()).looking(match node.state {
            State::Proved => "",
            State::Failed => "style=dashed, color=red3",
            State::Open => "style=dotted",
        });
        let added = graph.add_node(Label { details, name: Some(format!("n{id}")), ..label });
        nodes.insert(id, added);
        if let Some((parent, child)) = visit.edge {
            graph.add_edge(
                nodes[&parent],
                added,
                Label::default().looking(if child.beside { "style=dashed, dir=none" } else { "" }),
            );
        }
        if let Inference::Reuse(Some(lemma)) = node.inference
            && let Some(&lemma) = nodes.get(&lemma)
        {
            graph.add_edge(added, lemma, Label::default().looking("style=dotted, constraint=false"));
        }
    }
    dot(
        "proof",
        None,
        &["rankdir=BT", "ordering=out", "node [fontname=monospace]", "edge [dir=back]"],
        &graph,
    )
}
