//! A place in a list of tokens, and the small phrases that every declaration is made of.

use std::str::FromStr;
use std::sync::Arc;

use super::definition::{Name, SortName};
use super::limits;
use crate::syntax::{Diagnostic, Token, nearest};
use crate::term::{is_special, name_tokens};
use crate::theory::{Source, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub source: &'a Arc<Source>,
    /// The tokens still to be read.
    pub rest: &'a [Token],
    /// Where the last token that was read ends.
    pub offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Arc<Source>, tokens: &'a [Token]) -> Self {
        Self { source, rest: tokens, offset: tokens.first().map_or(0, |first| first.range.start) }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// The text of the token `ahead` places on, which is empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.rest.get(ahead).map_or("", |token| &token.text)
    }

    /// The next token, or the end of the last.
    pub fn here(&self) -> Span {
        self.source.span(self.rest.first().map_or(self.offset..self.offset, |token| token.range.clone()))
    }

    /// From the start of `first` to the end of the last token read.
    pub fn since(&self, first: &Span) -> Span {
        self.source.span(first.range.start..self.offset.max(first.range.start))
    }

    /// Reads `count` tokens, or all that are left, and gives a cursor on them.
    pub fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        let part = Self { rest: taken, ..*self };
        self.offset = taken.last().map_or(self.offset, |last| last.range.end);
        self.rest = rest;
        part
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.take(usize::from(found));
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = if self.is_done() { String::new() } else { format!(", found `{}`", self.peek(0)) };
        Diagnostic::error(self.here(), format!("expected {what}{found}"))
    }

    /// As [`expected`](Self::expected), with the keyword that the next token may be a misspelling of.
    pub fn expected_among<'k>(&self, what: &str, keywords: impl IntoIterator<Item = &'k str>) -> Diagnostic {
        suggest(self.expected(what), self.peek(0), keywords)
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { Err(self.expected("a period")) }
    }

    /// Any token but a bracket or a comma.
    pub fn word(&mut self, what: &str) -> Parsed<Name> {
        match self.rest.first() {
            Some(token) if !token.text.starts_with(is_special) => {
                self.take(1);
                Ok(token.text.clone())
            }
            _ => Err(self.expected(what)),
        }
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        let number = self.peek(0).parse().map_err(|_| self.expected("a number"))?;
        self.take(1);
        Ok(number)
    }

    /// How many tokens come before the first, outside parentheses, that `ends` accepts by its index.
    pub fn find(&self, mut ends: impl FnMut(usize) -> bool) -> Option<usize> {
        let mut depth = 0usize;
        (0..self.rest.len()).find(|&at| {
            let found = depth == 0 && ends(at);
            match self.peek(at) {
                "(" => depth += 1,
                ")" => depth = depth.saturating_sub(1),
                _ => {}
            }
            found
        })
    }

    /// Reads a pair of parentheses and gives a cursor on what is between them.
    pub fn parenthesised(&mut self) -> Parsed<Self> {
        let opening = self.here();
        self.expect("(")?;
        let length = self.find(|at| self.peek(at) == ")");
        let inside = self.take(length.ok_or_else(|| Diagnostic::error(opening, "this `(` is never closed"))?);
        self.take(1);
        Ok(inside)
    }

    /// Items parted by commas, up to and with the token `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        if self.eat(close) { Ok(items) } else { Err(self.expected(&format!("`,` or `{close}`"))) }
    }

    /// `Nat` or `Map{Qid,List{Nat}}`.
    pub fn sort(&mut self) -> Parsed<SortName> {
        let first = self.here();
        let mut name = String::new();
        self.structured_name(&mut name, 0)?;
        Ok(SortName { name: name.into(), kind: false, span: self.since(&first) })
    }

    fn structured_name(&mut self, name: &mut String, depth: usize) -> Parsed<()> {
        self.check_nesting(depth)?;
        if matches!(self.peek(0), ":" | "->" | "~>" | "<" | ".") {
            return Err(self.expected("a sort"));
        }
        name.extend(self.word("a sort")?.split('`'));
        while self.eat("{") {
            name.push('{');
            self.list("}", |cursor| cursor.structured_name(name, depth + 1).map(|()| name.push(',')))?;
            name.pop();
            name.push('}');
        }
        Ok(())
    }

    pub fn check_nesting(&self, depth: usize) -> Parsed<()> {
        if depth <= limits::NESTING {
            return Ok(());
        }
        let message = format!("this is nested deeper than the limit of {}", limits::NESTING);
        Err(Diagnostic::error(self.here(), message))
    }

    /// A sort, or a kind such as `[Nat]`.
    pub fn sort_or_kind(&mut self) -> Parsed<SortName> {
        if !self.eat("[") {
            return self.sort();
        }
        Ok(SortName { kind: true, ..self.list("]", Self::sort)?.swap_remove(0) })
    }

    /// `A B -> C`, as one list. With `~>` they are all kinds.
    pub fn arity(&mut self) -> Parsed<Vec<SortName>> {
        let mut sorts = Vec::new();
        while !matches!(self.peek(0), "->" | "~>") {
            if self.is_done() {
                return Err(self.expected("`->`").help("an arrow needs a space on each side"));
            }
            let help = "the sorts of the arguments are parted by spaces alone, as in `op f : A B -> C .`";
            sorts.push(self.sort_or_kind().map_err(|error| error.help(help))?);
        }
        let partial = self.take(1).peek(0) == "~>";
        sorts.push(self.sort_or_kind()?);
        sorts.iter_mut().for_each(|sort| sort.kind |= partial);
        Ok(sorts)
    }

    /// All that is left, as the name of one operator. Parentheses around the whole are no part of it.
    pub fn operator_name(mut self) -> Parsed<String> {
        let mut after = self;
        if let Ok(inside) = after.parenthesised()
            && after.is_done()
            && !inside.is_done()
        {
            self = inside;
        }
        let spaced: Vec<String> = self.rest.iter().map(|token| token.text.replace('`', " ")).collect();
        let mut name = String::new();
        let stands_alone = |c: char| c == '_' || is_special(c);
        for token in name_tokens(&spaced.join(" ")) {
            if !(name.is_empty() || name.ends_with(stands_alone) || token.starts_with(stands_alone)) {
                name.push(' ');
            }
            name.push_str(token);
        }
        if name.is_empty() { Err(self.expected("the name of an operator")) } else { Ok(name) }
    }
}

/// Adds the name that `word` may be a misspelling of.
pub fn suggest<'a>(error: Diagnostic, word: &str, names: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    match nearest(word, names) {
        Some(near) => error.help(format!("did you mean `{near}`?")),
        None => error,
    }
}
