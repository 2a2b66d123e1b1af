//! Where and why a parser fails, and the one way to go on after that.

use nom::error::{ErrorKind, ParseError};
use nom::{Err, Parser};

use super::{Parse, Read, Tokens};
use crate::syntax::{Diagnostic, nearest, pasted};
use crate::theory::Span;

/// It becomes a diagnostic only when it is reported, so backtracking allocates nothing.
pub struct Miss<'a> {
    pub at: Tokens<'a>,
    why: Why,
}

enum Why {
    /// In words, such as "a sort".
    Phrase(&'static str),
    Token(&'static str),
    Fault(Box<Diagnostic>),
}

impl<'a> Miss<'a> {
    pub fn phrase(at: Tokens<'a>, what: &'static str) -> Self {
        Self { at, why: Why::Phrase(what) }
    }

    pub fn token(at: Tokens<'a>, text: &'static str) -> Self {
        Self { at, why: Why::Token(text) }
    }

    pub fn fault(at: Tokens<'a>, fault: Diagnostic) -> Self {
        Self { at, why: Why::Fault(Box::new(fault)) }
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        match self.why {
            Why::Phrase(what) => self.at.expected(what),
            Why::Token(text) => self.at.expected(&format!("`{text}`")),
            Why::Fault(fault) => *fault,
        }
    }

    /// The parsers see all their input, so none is ever incomplete.
    pub fn of(error: Err<Self>) -> Self {
        match error {
            Err::Error(miss) | Err::Failure(miss) => miss,
            Err::Incomplete(_) => unreachable!("no parser is a streaming one"),
        }
    }
}

impl<'a> ParseError<Tokens<'a>> for Miss<'a> {
    fn from_error_kind(at: Tokens<'a>, _: ErrorKind) -> Self {
        Self::phrase(at, "something else")
    }

    fn append(_: Tokens<'a>, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

impl Tokens<'_> {
    pub fn expected(&self, what: &str) -> Diagnostic {
        if self.is_empty() {
            return Diagnostic::error(self.here(), format!("expected {what}{}", self.parsing.at_end));
        }
        let error = Diagnostic::error(self.here(), format!("expected {what}, found `{}`", self.peek(0)));
        Diagnostic { help: pasted::advice(self.peek(0)).into_iter().collect(), ..error }
    }

    /// As [`expected`](Self::expected), with the keyword that the next token may be a misspelling of.
    pub fn expected_among<'k>(&self, what: &str, keywords: impl IntoIterator<Item = &'k str>) -> Diagnostic {
        suggest(self.expected(what), self.peek(0), keywords)
    }
}

/// Adds the name that `word` may be a misspelling of.
pub fn suggest<'a>(error: Diagnostic, word: &str, names: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    match nearest(word, names) {
        Some(near) => error.help(format!("did you mean `{near}`?")),
        None => error,
    }
}

/// Fails so that no alternative is tried.
pub fn refuse<T>(at: Tokens<'_>, fault: Diagnostic) -> Read<'_, T> {
    Err(Err::Failure(Miss::fault(at, fault)))
}

/// Adds a line of help to the parser's error.
pub fn with_help<'a, T>(mut parser: impl Parse<'a, T>, help: &'static str) -> impl Parse<'a, T> {
    move |input| {
        parser
            .parse(input)
            .map_err(|error| error.map(|miss| Miss::fault(miss.at, miss.into_diagnostic().help(help))))
    }
}

/// Where the parser fails on its first token, says `what` was expected.
pub fn labelled<'a, T>(what: &'static str, mut parser: impl Parse<'a, T>) -> impl Parse<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => Err(Err::Error(Miss::phrase(input, what))),
        other => other,
    }
}

/// A part of the text that could not be read.
pub struct Skipped {
    pub span: Span,
    pub error: Diagnostic,
}

/// Where the parser fails, goes on at the place that `resume` gives for its start and for the place of the error.
pub fn recover<'a, T>(
    mut parser: impl Parse<'a, T>,
    resume: impl Fn(Tokens<'a>, Tokens<'a>) -> Tokens<'a>,
) -> impl Parse<'a, Result<T, Skipped>> {
    move |input: Tokens<'a>| match parser.parse(input).map_err(Miss::of) {
        Ok((rest, value)) => Ok((rest, Ok(value))),
        Err(miss) => {
            let rest = resume(input, miss.at);
            Ok((rest, Err(Skipped { span: input.up_to(rest), error: miss.into_diagnostic() })))
        }
    }
}

/// The same, and reports the error.
pub fn reported<'a, T>(
    parser: impl Parse<'a, T>,
    resume: impl Fn(Tokens<'a>, Tokens<'a>) -> Tokens<'a>,
) -> impl Parse<'a, Option<T>> {
    let mut parser = recover(parser, resume);
    move |input: Tokens<'a>| {
        let (rest, read) = parser.parse(input)?;
        Ok((rest, read.map_err(|skipped| input.report(skipped.error)).ok()))
    }
}

/// For [`recover`]: nothing after an error is read.
pub fn give_up<'a>(start: Tokens<'a>, _: Tokens<'a>) -> Tokens<'a> {
    start.after(usize::MAX)
}

/// For [`recover`]: the line of the error is passed over, unless the error is only that it began.
pub fn next_line<'a>(start: Tokens<'a>, error: Tokens<'a>) -> Tokens<'a> {
    if error.len() == start.len() || !error.starts_line(0) { error.after_line() } else { error }
}
