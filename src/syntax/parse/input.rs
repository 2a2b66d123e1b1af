//! The one input of all nom parsers: tokens, with the source that they were read from.

use std::cell::RefCell;
use std::iter::Enumerate;
use std::slice::Iter;
use std::sync::Arc;

use nom::{Input, Needed};

use crate::syntax::{Diagnostic, Severity, Token};
use crate::theory::{Source, Span};

/// A source that is being parsed, and the faults that its parsers have recovered from.
pub struct Parsing {
    pub source: Arc<Source>,
    faults: RefCell<Vec<Diagnostic>>,
    /// What an error adds where no token is left.
    pub(super) at_end: &'static str,
}

impl Parsing {
    /// For a source that is cut into sentences, so that running out of tokens is not the end of the text.
    pub fn of_sentences(source: &Arc<Source>) -> Self {
        Self { source: Arc::clone(source), faults: RefCell::default(), at_end: "" }
    }

    pub fn of_text(source: &Arc<Source>) -> Self {
        Self { at_end: ", and the text ends", ..Self::of_sentences(source) }
    }

    pub fn input<'a>(&'a self, tokens: &'a [Token]) -> Tokens<'a> {
        Tokens { parsing: self, rest: tokens, offset: tokens.first().map_or(0, |first| first.range.start) }
    }

    /// Those that have been reported since the last call.
    pub fn take_faults(&self) -> Vec<Diagnostic> {
        self.faults.take()
    }
}

/// Its methods only look ahead. Parsers consume it by returning a shorter one.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub parsing: &'a Parsing,
    pub rest: &'a [Token],
    /// Where the token before these ends.
    pub offset: usize,
}

impl<'a> Tokens<'a> {
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn len(&self) -> usize {
        self.rest.len()
    }

    /// The text of the token `ahead` places on, which is empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.rest.get(ahead).map_or("", |token| &token.text)
    }

    /// The first `count` tokens, or all.
    pub fn first(&self, count: usize) -> Self {
        Self { rest: &self.rest[..count.min(self.len())], ..*self }
    }

    /// What follows the first `count` tokens.
    pub fn after(&self, count: usize) -> Self {
        let (passed, rest) = self.rest.split_at(count.min(self.len()));
        Self { rest, offset: passed.last().map_or(self.offset, |last| last.range.end), ..*self }
    }

    /// The first index, outside parentheses, that `ends` accepts.
    pub fn find(&self, mut ends: impl FnMut(usize) -> bool) -> Option<usize> {
        let mut depth = 0usize;
        (0..self.len()).find(|&at| {
            let found = depth == 0 && ends(at);
            depth = nested(depth, self.peek(at));
            found
        })
    }

    /// Whether a line ends before the token `ahead` places on.
    pub fn starts_line(&self, ahead: usize) -> bool {
        let text = &self.parsing.source.text;
        let next = self.rest.get(ahead).map_or(text.len(), |token| token.range.start);
        text[self.after(ahead).offset.min(next)..next].contains('\n')
    }

    /// What follows the line of the next token.
    pub fn after_line(&self) -> Self {
        self.after((1..self.len()).find(|&at| self.starts_line(at)).unwrap_or(usize::MAX))
    }

    /// The next token, or the end of the last.
    pub fn here(&self) -> Span {
        self.parsing
            .source
            .span(self.rest.first().map_or(self.offset..self.offset, |token| token.range.clone()))
    }

    /// From the next token to the last one before `rest`.
    pub fn up_to(&self, rest: Self) -> Span {
        let start = self.rest.first().map_or(self.offset, |token| token.range.start);
        self.parsing.source.span(start..rest.offset.max(start))
    }

    /// The text from the first token to the last, as it was written.
    pub fn text(&self) -> &'a str {
        Token::extent(self.rest).map_or("", |range| &self.parsing.source.text[range])
    }

    /// Notes a fault after which parsing goes on. A parser that reports one must not be backtracked over.
    pub fn report(&self, fault: Diagnostic) {
        self.parsing.faults.borrow_mut().push(fault);
    }

    /// How many faults have been reported and not taken.
    pub fn fault_count(&self) -> usize {
        self.parsing.faults.borrow().len()
    }

    /// The message of the first error among the faults after the first `count`.
    pub fn error_after(&self, count: usize) -> Option<String> {
        let faults = self.parsing.faults.borrow();
        faults[count..].iter().find(|it| it.severity == Severity::Error).map(|it| it.message.clone())
    }
}

/// How many parentheses are open after `word`.
pub fn nested(depth: usize, word: &str) -> usize {
    (depth + usize::from(word == "(")).saturating_sub(usize::from(word == ")"))
}

impl<'a> Input for Tokens<'a> {
    type Item = &'a Token;
    type Iter = Iter<'a, Token>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.len()
    }

    fn take(&self, index: usize) -> Self {
        self.first(index)
    }

    fn take_from(&self, index: usize) -> Self {
        self.after(index)
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.after(index), self.first(index))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.rest.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.rest.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.rest.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}
