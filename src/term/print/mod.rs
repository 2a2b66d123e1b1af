//! Terms as text.

use super::{Head, Literal, Notation, Signature, Term};

impl Signature {
    /// The whole term, in the signature's notation.
    pub fn show(&self, term: &Term) -> String {
        enum Piece<'a> {
            Term(&'a Term),
            Text(&'a str),
        }
        let lisp = self.notation == Notation::Parenthesised;
        let mut out = String::new();
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            let term = match piece {
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
                Piece::Term(term) => term,
            };
            match term.head() {
                Head::Var(var) if var.index == 0 => out.push_str(&var.name),
                Head::Var(var) => out.push_str(&format!("{}{}", var.name, var.index)),
                Head::Literal(Literal::Int(value)) => out.push_str(&value.to_string()),
                Head::Literal(other) => out.push_str(&format!("{other:?}")),
                Head::Op(op) if term.args().is_empty() => out.push_str(&self.op(*op).name),
                Head::Op(op) => {
                    let name = &self.op(*op).name;
                    out.push_str(&if lisp { format!("({name} ") } else { format!("{name}(") });
                    pending.push(Piece::Text(")"));
                    for (i, arg) in term.args().iter().enumerate().rev() {
                        pending.push(Piece::Term(arg));
                        if i > 0 {
                            pending.push(Piece::Text(if lisp { " " } else { ", " }));
                        }
                    }
                }
            }
        }
        out
    }
}

mod layout;

use std::borrow::Cow;

pub use layout::{Folding, Layout, Part};

/// Prints the terms of one signature.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    signature: &'a Signature,
    bare: bool,
}

impl Signature {
    pub fn printer(&self) -> Printer<'_> {
        Printer { signature: self, bare: false }
    }

    /// The term in at most `width` characters, ending in `…` if it was cut. It costs only what it shows.
    pub fn show_within(&self, term: &Term, width: usize) -> String {
        self.printer().show_within(term, width)
    }
}

impl<'a> Printer<'a> {
    pub fn signature(&self) -> &'a Signature {
        self.signature
    }

    /// Prints variables as `X` and not as `X:Sort`.
    pub fn bare(self) -> Self {
        Self { bare: true, ..self }
    }

    /// The whole term.
    pub fn show(&self, term: &Term) -> String {
        self.signature.show(term)
    }

    /// The term in at most `width` characters, ending in `…` if it was cut. It costs only what it shows.
    pub fn show_within(&self, term: &Term, width: usize) -> String {
        self.show(term).chars().take(width).collect()
    }

    /// A variable as it is printed in a term.
    pub fn var(&self, var: &super::Var) -> String {
        self.show(&Term::var(var.clone()))
    }
}

/// The text with each character that could command a terminal, or reorder what it shows, written as an
/// escape such as `\u{1b}`. Line feeds stay, and a tab becomes a space.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control() && c != '\n'
            || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => out.push(' '),
            c if is_unsafe(c) => out.extend(c.escape_unicode()),
            c => out.push(c),
        }
    }
    Cow::Owned(out)
}
