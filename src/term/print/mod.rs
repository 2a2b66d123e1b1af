//! Terms as text.

mod form;
mod layout;
mod literal;
mod place;
mod read;
mod unquoted;
mod writer;

use std::borrow::Cow;

pub use form::{Form, Piece, escape_name, is_special, name_tokens};
pub use layout::{Folding, Layout, Part};
use writer::{Extent, Writer};

use super::{Declaration, Notation, Signature, Term, Var};

/// Prints the terms of one signature.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    signature: &'a Signature,
    bare: bool,
    formatted: bool,
    manner: Option<&'a Manner>,
    unquotes: bool,
}

/// The options of `metaPrettyPrint`. With `format`, its line ends, spaces and colours are tokens such as `\n`.
#[derive(Clone, Debug)]
pub struct Manner {
    pub mixfix: bool,
    pub parentheses: bool,
    pub format: bool,
    pub fractions: bool,
    /// Those that are written without their sorts.
    pub variables: Vec<Var>,
}

impl Signature {
    pub fn printer(&self) -> Printer<'_> {
        Printer { signature: self, bare: false, formatted: false, manner: None, unquotes: false }
    }

    /// The whole term, in the signature's notation.
    pub fn show(&self, term: &Term) -> String {
        self.printer().show(term)
    }

    /// The term in at most `width` characters, ending in `…` if it was cut. It costs only what it shows.
    pub fn show_within(&self, term: &Term, width: usize) -> String {
        self.printer().show_within(term, width)
    }

    /// `op f : A B -> C`
    pub fn show_declaration(&self, name: &str, declaration: &Declaration) -> String {
        let domain: String =
            declaration.domain.iter().flat_map(|&sort| [self.sorts.name(sort), " "]).collect();
        format!("op {name} : {domain}-> {}", self.sorts.name(declaration.range))
    }
}

impl<'a> Printer<'a> {
    pub fn signature(&self) -> &'a Signature {
        self.signature
    }

    /// Prints all variables as `X`, also those that are not declared and would be `X:Sort`.
    pub fn bare(self) -> Self {
        Self { bare: true, ..self }
    }

    /// Makes [`show`](Self::show) break and indent lines as `format` attributes ask.
    pub fn formatted(self) -> Self {
        Self { formatted: true, ..self }
    }

    /// Shows each meta-term as the term that it stands for, wherever a term may be cut short.
    pub fn unquoting(self, unquotes: bool) -> Self {
        Self { unquotes: unquotes && self.signature.literals.qid_classes != [None; 4], ..self }
    }

    pub fn in_manner(self, manner: &'a Manner) -> Self {
        Self { manner: Some(manner), ..self }
    }

    /// The whole term, which reads back as the same term. Names are as the spec has them: see [`printable`].
    pub fn show(&self, term: &Term) -> String {
        Writer::new(*self, Extent::Whole).write(term, None).text
    }

    /// The same, while `go_on` allows it. That is told how many bytes have been written since it was last asked.
    pub fn show_while<E>(&self, term: &Term, go_on: impl FnMut(usize) -> Result<(), E>) -> Result<String, E> {
        Ok(Writer::new(*self, Extent::Whole).write_while(term, None, go_on)?.text)
    }

    /// The term in at most `width` characters, safe for a terminal and ending in `…` if it was cut.
    /// It costs only what it shows.
    pub fn show_within(&self, term: &Term, width: usize) -> String {
        let text = Writer::new(*self, Extent::Start(width)).write(term, None).text;
        if text.chars().nth(width).is_none() {
            return text;
        }
        text.chars().take(width.saturating_sub(1)).chain((width > 0).then_some('…')).collect()
    }

    /// A variable as it is printed in a term. One that was renamed apart is `X#1`.
    pub fn var(&self, var: &Var) -> String {
        let signature = self.signature;
        let name = if var.index == 0 { var.name.to_string() } else { format!("{}#{}", var.name, var.index) };
        let declared = signature.variables.get(name.as_str()) == Some(&var.sort)
            || self.manner.is_some_and(|it| it.variables.contains(var));
        if self.bare || declared || signature.notation != Notation::Mixfix {
            return name;
        }
        format!("{name}:{}", signature.sorts.name(var.sort))
    }
}

/// As in `1 step` and `2 steps`.
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    match number.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        number if noun.ends_with("ch") => format!("{number} {noun}es"),
        number => format!("{number} {noun}s"),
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
