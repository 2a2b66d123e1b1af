//! Proof trees as text, JSON, DOT and LaTeX, and their steps as figures.

mod chain;
mod graph;
mod latex;
mod outline;

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

pub(super) use self::latex::verbatim;
use super::Pen;
use super::graph::Drawing;
use crate::proof::stored::Document;
use crate::proof::{Doubt, Inference, Node, NodeId, Proof, State, Summary, Visit};
use crate::syntax::Diagnostic;
use crate::syntax::store::{self, Existing};
use crate::term::{Term, counted};
use crate::theory::{Budget, Conclusion, Exhausted, Fragment, Theory};

/// How many characters of a term are shown, unless another width is asked for.
pub const WIDTH: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Latex,
    /// The chain of steps, as a LaTeX document
    Tikz,
    /// The chain of steps
    Svg,
}

impl Format {
    /// By the extension of a file's name.
    pub fn of(path: &Path) -> Self {
        match path.extension().map(|it| it.to_string_lossy().to_lowercase()).as_deref() {
            Some("json") => Self::Json,
            Some("dot" | "gv") => Self::Dot,
            Some("tex") => Self::Latex,
            Some("tikz") => Self::Tikz,
            Some("svg") => Self::Svg,
            _ => Self::Text,
        }
    }
}

/// The whole file. Terms are cut to `width` characters, but never in JSON.
pub fn render(
    theory: &Arc<Theory>,
    proof: &Proof,
    format: Format,
    width: usize,
    budget: &Budget,
) -> Result<String, Exhausted> {
    // Shared subterms can make the symbols exponentially many. Each takes two bytes, in the parts and in the whole.
    let most = if format == Format::Json { usize::MAX } else { width };
    let terms = proof.nodes.iter().flat_map(|node| [&node.from].into_iter().chain(&node.to));
    budget.reserve(terms.map(|term| 4 * term.size().min(most)).fold(0, usize::saturating_add))?;
    let words = Words { theory, width, budget };
    let text = match format {
        Format::Text => outline::render(words, &Pen::new(theory, 2 * width.min(1 << 20)), proof),
        Format::Tikz => chain::render(theory, proof, Drawing::Tikz),
        Format::Svg => chain::render(theory, proof, Drawing::Svg),
        Format::Json => super::json_line(&Document::of(theory, proof, budget)?),
        Format::Dot => graph::render(words, proof),
        Format::Latex => latex::render(words, proof),
    };
    budget.check().map(|()| text)
}

/// Writes the whole file or nothing.
pub fn save(path: &Path, contents: &str, existing: Existing) -> Result<(), Diagnostic> {
    let written =
        store::write_atomically(path, contents.as_bytes(), existing).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => format!("{} is already there, and is left as it is", path.display()),
            ErrorKind::NotFound => format!("cannot write {}: there is no such folder", path.display()),
            _ => format!("cannot write {}: {error}", path.display()),
        });
    Ok(written?)
}

/// What `verify` says of a whole proof.
pub fn accepted(theory: &Theory, proof: &Proof, summary: &Summary) -> String {
    let claim = Words { theory, width: WIDTH, budget: &Budget::default() }.claim(proof.root());
    let mut text = format!("{}: {claim}\nchecked {}\n", verdict(summary), counted(summary.checked, "node"));
    for (doubt, nodes) in summary.doubts() {
        let first = if nodes.len() > 1 {
            format!("{}, from node", counted(nodes.len(), "node"))
        } else {
            "node".into()
        };
        text += &format!("not checked, in {first} {}: {}\n", nodes[0], describe(doubt).1);
    }
    text
}

pub fn accepted_json(summary: &Summary) -> Value {
    let doubt = |(doubt, nodes): (Doubt, Vec<NodeId>)| json!({"what": describe(doubt).0, "claim": describe(doubt).1, "nodes": nodes});
    let but_for: Value = summary.doubts().into_iter().map(doubt).collect();
    json!({
        "command": "verify", "valid": true, "verdict": verdict(summary), "nodes": summary.checked,
        "negative": summary.negative, "but_for": but_for,
    })
}

fn verdict(summary: &Summary) -> String {
    let names: Vec<&str> = summary.doubts().into_keys().map(|doubt| describe(doubt).0).collect();
    if names.is_empty() { "valid".into() } else { format!("valid but for {}", names.join(", ")) }
}

/// Its name, and the claim that was not checked.
fn describe(doubt: Doubt) -> (&'static str, &'static str) {
    match doubt {
        Doubt::Owise => ("owise", "that no other equation applies"),
        Doubt::NormalForm => ("normal forms", "that no equation applies to a term called a normal form"),
        Doubt::FinalState => ("the final state", "that no rule applies to the result"),
        Doubt::SortTest => ("sort tests", "that no membership gives the sort"),
        Doubt::Strategy => ("strat", "that a shared term was evaluated elsewhere"),
        Doubt::Condition => ("the goal's pattern", "that the result meets the pattern and the condition"),
        Doubt::Reflection => ("reflection", "that a function of the meta level has this result"),
        Doubt::ModelCheck => ("model checks", "that `modelCheck` or `satSolve` has this result"),
        Doubt::Goal => ("the goal", "that the goal is met: the tree holds only a part of its run"),
    }
}

/// What a node says.
struct Claim {
    left: String,
    relation: &'static str,
    right: String,
}

impl std::fmt::Display for Claim {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {} {}", self.left, self.relation, self.right)
    }
}

/// The parts of a node that every drawing shows.
#[derive(Clone, Copy)]
struct Words<'a> {
    theory: &'a Theory,
    width: usize,
    budget: &'a Budget,
}

impl Words<'_> {
    /// Past the budget it is empty, and [`render`] then gives the limit.
    fn term(self, term: &Term) -> String {
        if self.budget.spend(term.size().min(self.width)).is_err() {
            return String::new();
        }
        self.theory.signature.printer().bare().show_within(term, self.width)
    }

    fn claim(self, node: &Node) -> Claim {
        let sort = |sort| self.theory.signature.sorts.name(sort).to_owned();
        let to = |term: Option<&Term>| term.map_or_else(|| "?".into(), |term| self.term(term));
        let conclusion = node.inference.instance().map(|it| &self.theory.statement(it.statement).conclusion);
        let (relation, right) = match (&node.inference, conclusion) {
            (Inference::Condition(Fragment::Sort(_, wanted)), _) => (":", sort(*wanted)),
            (Inference::Condition(fragment), _) => (fragment.symbol(), to(fragment.sides().1)),
            (_, Some(Conclusion::Membership(given))) => (":", sort(*given)),
            (_, Some(Conclusion::Rule(_))) => ("⇒", to(node.to.as_ref())),
            (Inference::Replacement(_) | Inference::Builtin, _) => ("→", to(node.to.as_ref())),
            _ => ("→*", to(node.to.as_ref())),
        };
        Claim { left: self.term(&node.from), relation, right }
    }

    /// The statement or the inference, with the position and how it ended.
    fn reason(self, Visit { node, edge, .. }: Visit) -> String {
        let name = match &node.inference {
            Inference::Replacement(instance) | Inference::Membership(instance) => {
                self.theory.statement(instance.statement).name()
            }
            _ if node.state == State::Open && node.children.is_empty() && !node.elided => "open goal".into(),
            Inference::Builtin => "built-in".into(),
            Inference::Reuse(_) => "shown before".into(),
            other => other.name().into(),
        };
        let place = edge.map(|(_, child)| &child.place).filter(|place| !place.is_top());
        let position = place.map(|place| match place.position.0.len() {
            length if length > self.width / 2 => format!(" at depth {length}"),
            _ => format!(" at {}", place.position),
        });
        format!("{name}{}{}", position.unwrap_or_default(), if node.stuck { ", stuck" } else { "" })
    }

    /// The substitution and the extension, in parts.
    fn bindings(self, node: &Node) -> Vec<String> {
        let Some(instance) = node.inference.instance() else { return Vec::new() };
        let bindings =
            instance.substitution.iter().map(|(var, term)| format!("{} ↦ {}", var.name, self.term(term)));
        let (before, after) = &instance.extension;
        let part = |(word, terms): (&str, &Vec<Term>)| {
            let signature = &self.theory.signature;
            let whole = match &terms[..] {
                [] => return None,
                [one] => one.clone(),
                _ => signature.raw(node.from.op()?, terms.clone()),
            };
            Some(format!("{word} {}", self.term(&whole)))
        };
        let is_unordered = node.from.op().is_some_and(|op| self.theory.signature.op(op).attributes.comm);
        let extension = [("after", before), (if is_unordered { "beside" } else { "before" }, after)];
        bindings.chain(extension.into_iter().filter_map(part)).collect()
    }
}
