//! A proof as a LaTeX document that uses bussproofs.
//!
//! That package takes five premises, and TeX a box of five metres. So more premises are folded from the left, and
//! a subtree that grows too large is set apart under a name.

use std::fmt::Write;

use super::{Claim, Words};
use crate::proof::{Proof, State, Visit};

const INFERENCES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];
/// In characters.
const WIDEST: usize = 170;
/// In inferences.
const TALLEST: usize = 12;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=1cm]{geometry}
\usepackage{graphicx}
\usepackage{bussproofs}
\pagestyle{empty}
\newsavebox{\proofbox}
% Shrinks a derivation that is wider than the page.
\newenvironment{derivation}[1]{\begin{lrbox}{\proofbox}#1\quad}{\DisplayProof\end{lrbox}%
  \par\bigskip\noindent\ifdim\wd\proofbox>\linewidth\resizebox{\linewidth}{!}{\usebox{\proofbox}}%
  \else\usebox{\proofbox}\fi\par}
\begin{document}
";

/// A subtree as it is set.
struct Part {
    code: String,
    conclusion: String,
    /// Of the conclusion.
    base: usize,
    width: usize,
    height: usize,
}

pub fn render(words: Words, proof: &Proof) -> String {
    let (mut apart, mut parts): (Vec<String>, Vec<Part>) = (Vec::new(), Vec::new());
    for visit in proof.walk_up() {
        let mut above = Vec::new();
        for part in parts.split_off(parts.len() - visit.node.children.len()) {
            if above.len() == INFERENCES.len() {
                above = vec![infer(above, r"\dottedLine", r"$\cdots$".into(), 3, 0, &mut apart)];
            }
            above.push(part);
        }
        parts.push(node(words, visit, above, &mut apart));
    }
    let mut text = String::from(PREAMBLE);
    let named = apart.iter().enumerate().rev().map(|(index, code)| (format!("{}:", name(index)), code));
    for (name, code) in parts.iter().map(|root| (String::new(), &root.code)).chain(named) {
        let _ = writeln!(text, "\\begin{{derivation}}{{{name}}}\n{code}\\end{{derivation}}");
    }
    text + "\\end{document}\n"
}

fn node(words: Words, visit: Visit, mut above: Vec<Part>, apart: &mut Vec<String>) -> Part {
    let (node, claim) = (visit.node, words.claim(visit.node));
    let base = claim.to_string().chars().count();
    let mut conclusion = formula(&claim);
    if visit.edge.is_some_and(|(_, child)| child.beside) {
        conclusion = format!("$[${conclusion}$]$");
    }
    if above.is_empty() {
        if node.state == State::Open && !node.elided {
            return axiom(conclusion, base);
        }
        above.push(axiom(if node.elided { r"$\vdots$" } else { "" }.into(), 0));
    }
    let reason = words.reason(visit) + if node.state == State::Failed { ", fails" } else { "" };
    let line = if node.state == State::Proved { "" } else { r"\dashedLine" };
    let label = format!(r"{line}\RightLabel{{\scriptsize{}}}", verbatim(&reason));
    infer(above, &label, conclusion, base, reason.chars().count(), apart)
}

fn axiom(conclusion: String, base: usize) -> Part {
    Part { code: format!("\\AxiomC{{{conclusion}}}\n"), conclusion, base, width: base, height: 0 }
}

/// Draws a line under one to five parts. `base` and `margin` are the widths of the conclusion and the label.
fn infer(
    mut above: Vec<Part>,
    line: &str,
    conclusion: String,
    base: usize,
    margin: usize,
    apart: &mut Vec<String>,
) -> Part {
    let width = |above: &[Part]| above.iter().map(|part| part.width + 3).sum::<usize>();
    loop {
        let is_wide = width(&above) > WIDEST;
        let candidates = above.iter_mut().filter(|part| part.height >= TALLEST || is_wide && part.height > 1);
        let Some(part) = candidates.max_by_key(|part| part.width) else { break };
        let reference =
            format!("\\AxiomC{{{}}}\\noLine\n\\UnaryInfC{{{}}}\n", name(apart.len()), part.conclusion);
        apart.push(std::mem::replace(&mut part.code, reference));
        (part.width, part.height) = (part.base, 1);
    }
    let mut code: String = above.iter().map(|part| &*part.code).collect();
    let _ = writeln!(code, "{line}\n\\{}InfC{{{conclusion}}}", INFERENCES[above.len() - 1]);
    let height = above.iter().map(|part| part.height + 1).max().unwrap_or(1);
    Part { code, conclusion, base, width: width(&above).max(base) + margin, height }
}

fn name(index: usize) -> String {
    format!(r"$\mathcal{{D}}_{{{}}}$", index + 1)
}

fn formula(Claim { left, relation, right }: &Claim) -> String {
    let relation = match *relation {
        "→" => r"\to",
        "→*" => r"\to^{*}",
        "⇒" => r"\Rightarrow",
        "=>" => r"\Rightarrow^{*}",
        "<>" => r"\neq",
        "-><-" => r"\downarrow",
        "<->*" => r"\leftrightarrow^{*}",
        plain => plain,
    };
    format!("${} {relation} {}$", verbatim(left), verbatim(right))
}

/// Any text in the typewriter font, which has every ASCII character in its place.
pub fn verbatim(text: &str) -> String {
    const SYMBOLS: [(char, &str); 19] = [
        ('…', "ldots"),
        ('→', "to"),
        ('⇒', "Rightarrow"),
        ('↦', "mapsto"),
        ('∧', "wedge"),
        ('∨', "vee"),
        ('¬', "neg"),
        ('∈', "in"),
        ('∪', "cup"),
        ('∩', "cap"),
        ('≤', "leq"),
        ('≥', "geq"),
        ('⊢', "vdash"),
        ('λ', "lambda"),
        ('✓', "surd"),
        ('✗', "times"),
        ('∅', "emptyset"),
        ('↺', "circ"),
        ('·', "cdot"),
    ];
    let mut code = String::from(r"\texttt{");
    for character in text.chars() {
        let _ = match (character, SYMBOLS.iter().find(|(symbol, _)| *symbol == character)) {
            (_, Some((_, command))) => write!(code, r"\ensuremath{{\{command}}}"),
            (' ', _) => write!(code, r"\ "),
            ('\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' | '`', _) => {
                write!(code, r"\symbol{{{}}}", u32::from(character))
            }
            ('!'..='~', _) => write!(code, "{character}"),
            _ => write!(code, "<U+{:04X}>", u32::from(character)),
        };
    }
    code + "}"
}
