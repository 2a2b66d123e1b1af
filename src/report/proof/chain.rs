//! The steps of a proof as a figure, each term with its redex underlined.

use std::sync::Arc;

use crate::proof::Proof;
use crate::report::graph::layout::Flow;
use crate::report::graph::{Drawing, Graph, Label, WHOLE_TERM};
use crate::report::{Pen, Role, faint};
use crate::theory::Theory;

const MOST_STEPS: usize = 200;

pub fn render(theory: &Arc<Theory>, proof: &Proof, drawing: Drawing) -> String {
    let (pen, (links, is_all)) =
        (Pen::for_debugger(theory, false).sized(WHOLE_TERM), proof.chain(theory, MOST_STEPS));
    let last = match &proof.root().to {
        Some(result) if is_all => pen.term(result),
        _ if links.is_empty() => pen.term(&proof.root().from),
        _ => faint("…"),
    };
    let (mut graph, terms) =
        (Graph::new(), links.iter().map(|it| pen.marked(&it.term, &it.redex, Role::Redex).0));
    let nodes: Vec<_> =
        terms.chain([last]).map(|text| graph.add_node(Label::new(text, Role::Border))).collect();
    for (ends, link) in nodes.windows(2).zip(&links) {
        let name = link.statement.map_or_else(|| faint("computed"), |id| pen.name(id));
        graph.add_edge(ends[0], ends[1], Label::new(name, Role::Plain));
    }
    drawing.draw(&theory.name, &[], &graph, Flow::Downward)
}
