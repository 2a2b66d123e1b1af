//! Proof trees as text, JSON, DOT and LaTeX.

mod graph;
mod latex;
mod outline;

use std::io::ErrorKind;
use std::path::Path;

use crate::proof::stored::Document;
use crate::proof::{Inference, Node, Proof, State, Summary, Visit};
use crate::syntax::store::{self, Existing};
use crate::term::Term;
use crate::theory::{Conclusion, Fragment, Theory};

/// How many characters of a term are shown, unless another width is asked for.
pub const WIDTH: usize = 120;
/// The most symbols that the terms of one export may have. Shared subterms can make them exponentially many.
const MOST_SYMBOLS: usize = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Latex,
}

impl Format {
    /// By the extension of a file's name.
    pub fn of(path: &Path) -> Self {
        match path.extension().map(|it| it.to_string_lossy().to_lowercase()).as_deref() {
            Some("json") => Self::Json,
            Some("dot" | "gv") => Self::Dot,
            Some("tex") => Self::Latex,
            _ => Self::Text,
        }
    }
}

/// The whole file. Terms are cut to `width` characters, but never in JSON.
pub fn render(theory: &Theory, proof: &Proof, format: Format, width: usize) -> Result<String, String> {
    let most = if format == Format::Json { usize::MAX } else { width };
    let terms = proof.nodes.iter().flat_map(|node| [&node.from].into_iter().chain(&node.to));
    if terms.map(|term| term.size().min(most)).sum::<usize>() > MOST_SYMBOLS {
        return Err(format!("the proof is too large to write: its terms have over {MOST_SYMBOLS} symbols"));
    }
    let words = Words { theory, width };
    Ok(match format {
        Format::Text => outline::render(words, proof),
        Format::Json => super::json_line(&Document::of(theory, proof)),
        Format::Dot => graph::render(words, proof),
        Format::Latex => latex::render(words, proof),
    })
}

/// Writes the whole file or nothing.
pub fn save(path: &Path, contents: &str, existing: Existing) -> Result<(), String> {
    store::write_atomically(path, contents.as_bytes(), existing).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => format!("{} is already there, and is left as it is", path.display()),
        ErrorKind::NotFound => format!("cannot write {}: there is no such folder", path.display()),
        _ => format!("cannot write {}: {error}", path.display()),
    })
}

/// What `verify` says of a whole proof.
pub fn accepted(theory: &Theory, proof: &Proof, summary: &Summary) -> String {
    let claim = Words { theory, width: WIDTH }.claim(proof.root());
    let plural = |count: usize| if count == 1 { "1 node".to_owned() } else { format!("{count} nodes") };
    let mut text = format!("valid: {claim}\nchecked {}\n", plural(summary.checked));
    if !summary.negative.is_empty() {
        let count = plural(summary.negative.len());
        text +=
            &format!("not checked, in {count}: that nothing else applies (owise, or a test that fails)\n");
    }
    text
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
}

impl Words<'_> {
    fn term(self, term: &Term) -> String {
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
