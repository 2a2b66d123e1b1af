//! A proof as an indented outline.

use std::fmt::Write;

use super::Words;
use crate::engine::is_abridged;
use crate::proof::{Child, Inference, Node, Proof, State};
use crate::report::Pen;
use crate::term::Term;

/// After so many levels the indentation starts again, behind the number of the level.
const LEVELS: usize = 24;

pub fn render(words: Words, pen: &Pen, proof: &Proof) -> String {
    // That a side of a condition is already its own value goes without saying.
    let is_shown = |parent: usize, child: &Child| {
        let node = &proof.nodes[child.node];
        let is_plain = node.inference == Inference::Reflexivity && !node.stuck && node.children.is_empty();
        !(is_plain && matches!(proof.nodes[parent].inference, Inference::Condition(_)))
    };
    let mut text = String::new();
    // For each level, whether more siblings follow.
    let mut more: Vec<bool> = Vec::new();
    for visit in proof.walk() {
        if let Some((parent, child)) = visit.edge {
            if !is_shown(parent, child) {
                continue;
            }
            let last = proof.nodes[parent].children.iter().rfind(|child| is_shown(parent, child));
            more.truncate(visit.depth - 1);
            more.push(last.is_some_and(|last| last.node != visit.id));
            let first = (visit.depth - 1) / LEVELS * LEVELS;
            if first > 0 {
                let _ = write!(text, "[{first}] ");
            }
            text.extend(more[first..visit.depth - 1].iter().map(|&more| if more { "│ " } else { "  " }));
            text.push_str(if more[visit.depth - 1] { "├ " } else { "└ " });
        }
        let node = visit.node;
        let mark = match node.state {
            State::Failed => "✗ ",
            State::Open => "? ",
            State::Proved if visit.edge.is_some_and(|(_, child)| child.beside) => "· ",
            State::Proved => "",
        };
        let _ = write!(text, "{mark}{}  [{}]", claim(words, pen, node), words.reason(visit));
        let bindings = words.bindings(node);
        if !bindings.is_empty() {
            let _ = write!(text, "  {}", bindings.join(", "));
        }
        text.push_str(if node.elided { "  …\n" } else { "\n" });
    }
    text
}

/// Where both terms would be cut and may then read alike, what has changed between them.
fn claim(words: Words, pen: &Pen, node: &Node) -> String {
    let claim = words.claim(node);
    let is_cut = claim.left.ends_with('…') && claim.right.ends_with('…');
    let is_alike =
        |to: &&Term| is_cut && to.op() == node.from.op() && words.budget.spend(to.args().len()).is_ok();
    let is_whole = |to: &&Term| !is_abridged(to) && !is_abridged(&node.from);
    match node
        .to
        .as_ref()
        .filter(is_alike)
        .filter(is_whole)
        .map(|to| pen.signature().differences(&node.from, to))
    {
        Some(changes) if changes.iter().any(|it| it.route.upwards().next().is_some()) => {
            format!("… {} {}", claim.relation, pen.changes(&changes, "⇒"))
        }
        _ => claim.to_string(),
    }
}
