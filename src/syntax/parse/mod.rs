//! nom parsers over tokens: what the readers of all formats and the debugger's command line are built from.
//!
//! A parser that does not see its first token gives [`nom::Err::Error`], and another may be tried. Once it has begun,
//! its errors are failures. [`recover`] is the one way to go on after either.

mod error;
mod input;

use std::str::FromStr;

pub use error::{Miss, Skipped, give_up, labelled, next_line, recover, refuse, reported, suggest, with_help};
pub use input::{Parsing, Tokens, nested};
use nom::combinator::{cut, opt};
use nom::multi::separated_list1;
use nom::sequence::preceded;
use nom::{Err, IResult, Parser};

use super::{Diagnostic, Token};
use crate::theory::Span;

pub type Read<'a, T> = IResult<Tokens<'a>, T, Miss<'a>>;

pub trait Parse<'a, T>: Parser<Tokens<'a>, Output = T, Error = Miss<'a>> {}

impl<'a, T, P: Parser<Tokens<'a>, Output = T, Error = Miss<'a>>> Parse<'a, T> for P {}

/// Runs a parser, and gives its error as a diagnostic.
pub fn run<'a, T>(mut parser: impl Parse<'a, T>, input: Tokens<'a>) -> Result<(Tokens<'a>, T), Diagnostic> {
    parser.parse(input).map_err(|error| Miss::of(error).into_diagnostic())
}

/// One token, as the value that `read` finds in it.
pub fn one<'a, T>(what: &'static str, read: impl Fn(&'a Token) -> Option<T>) -> impl Parse<'a, T> {
    move |input: Tokens<'a>| match input.rest.first().and_then(&read) {
        Some(value) => Ok((input.after(1), value)),
        None => Err(Err::Error(Miss::phrase(input, what))),
    }
}

pub fn token<'a>(text: &'static str) -> impl Parse<'a, ()> {
    move |input: Tokens<'a>| match input.peek(0) == text {
        true => Ok((input.after(1), ())),
        false => Err(Err::Error(Miss::token(input, text))),
    }
}

/// Whether the token is there.
pub fn flag<'a>(text: &'static str) -> impl Parse<'a, bool> {
    opt(token(text)).map(|found| found.is_some())
}

/// One of these words.
pub fn among<'a>(words: &'static [&'static str]) -> impl Parse<'a, &'a str> {
    one("a keyword", |token| words.contains(&&*token.text).then_some(&*token.text))
}

/// The value of the word that is there.
pub fn keyed<'a, T: Clone>(what: &'static str, table: &'a [(&'a str, T)]) -> impl Parse<'a, T> {
    one(what, |token| table.iter().find(|(word, _)| token.is(word)).map(|(_, value)| value.clone()))
}

pub fn number<'a, T: FromStr>() -> impl Parse<'a, T> {
    one("a number", |token| token.text.parse().ok())
}

/// No more tokens. Otherwise `what` was expected.
pub fn end<'a>(what: &'static str) -> impl Parse<'a, ()> {
    labelled(what, nom::combinator::eof).map(drop)
}

/// The token, and then what must follow it.
pub fn led_by<'a, T>(text: &'static str, parser: impl Parse<'a, T>) -> impl Parse<'a, T> {
    preceded(token(text), cut(parser))
}

pub fn spanned<'a, T>(mut parser: impl Parse<'a, T>) -> impl Parse<'a, (T, Span)> {
    move |input: Tokens<'a>| parser.parse(input).map(|(rest, value)| (rest, (value, input.up_to(rest))))
}

/// As many tokens as `length` finds by looking ahead, or all.
pub fn stretch<'a>(length: impl Fn(Tokens<'a>) -> Option<usize>) -> impl Parse<'a, Tokens<'a>> {
    move |input: Tokens<'a>| {
        let length = length(input).unwrap_or(usize::MAX);
        Ok((input.after(length), input.first(length)))
    }
}

/// The tokens between a pair of parentheses.
pub fn parenthesised(input: Tokens<'_>) -> Read<'_, Tokens<'_>> {
    let (inside, ()) = token("(").parse(input)?;
    match inside.find(|at| inside.peek(at) == ")") {
        Some(length) => Ok((inside.after(length + 1), inside.first(length))),
        None => refuse(inside, Diagnostic::error(input.here(), "this `(` is never closed")),
    }
}

/// Reads what `outer` finds with `inner`. An error inside is placed after it all, so recovery goes on from there.
pub fn within<'a, T>(
    mut outer: impl Parse<'a, Tokens<'a>>,
    mut inner: impl Parse<'a, T>,
) -> impl Parse<'a, T> {
    move |input| {
        let (rest, part) = outer.parse(input)?;
        match inner.parse(part) {
            Ok((_, value)) => Ok((rest, value)),
            Err(error) => refuse(rest, Miss::of(error).into_diagnostic()),
        }
    }
}

/// Items parted by commas, up to and with the token `close`.
pub fn list<'a, T>(item: impl Parse<'a, T>, close: &'static str) -> impl Parse<'a, Vec<T>> {
    let mut items = separated_list1(token(","), cut(item));
    move |input| match items.parse(input)? {
        (rest, items) if rest.peek(0) == close => Ok((rest.after(1), items)),
        (rest, _) => refuse(rest, rest.expected(&format!("`,` or `{close}`"))),
    }
}
