//! The tokens of the prefix formats, and a place among them.

use std::ops::Range;
use std::sync::Arc;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::{char, satisfy};
use nom::combinator::{not, recognize};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};

use crate::syntax::{Diagnostic, pasted};
use crate::theory::{Source, Span};

/// What a name may hold, and what starts a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Rec,
    Ari,
    /// The ARI that quotes no name, and has `|` as an ordinary character.
    AriUnquoted,
    /// ARI's names in `f(a, b)`.
    AriWithCommas,
    Cops,
}

impl Dialect {
    /// The dialect of an ARI file. One that declares a name with an odd number of bars quotes none.
    pub fn of_ari(text: &str) -> Self {
        let declarations = text.split("(fun ").skip(1).filter_map(|rest| rest.lines().next());
        let is_bare = |line: &str| line.matches('|').count() % 2 == 1 && !line.contains(';');
        if declarations.into_iter().any(is_bare) { Self::AriUnquoted } else { Self::Ari }
    }

    /// Whether terms are written `(f a b)`.
    pub fn is_lisp(self) -> bool {
        matches!(self, Self::Ari | Self::AriUnquoted)
    }

    fn blanks(self, input: &str) -> IResult<&str, usize> {
        let space = || take_while1(char::is_whitespace);
        let comment = |start| recognize((char(start), take_till(|c| c == '\n')));
        match self {
            Self::Rec => many0_count(alt((space(), comment('#')))).parse(input),
            Self::Ari | Self::AriUnquoted | Self::AriWithCommas => {
                many0_count(alt((space(), comment(';')))).parse(input)
            }
            Self::Cops => many0_count(space()).parse(input),
        }
    }

    fn name(self, input: &str) -> IResult<&str, &str> {
        let ends = |c: char| {
            c.is_whitespace()
                || match self {
                    Self::Rec => matches!(c, '(' | ')' | ',' | ';' | ':' | '#' | '=' | '<' | '>'),
                    Self::Ari | Self::AriUnquoted => matches!(c, '(' | ')' | ';'),
                    Self::AriWithCommas => matches!(c, '(' | ')' | ';' | ','),
                    Self::Cops => matches!(c, '(' | ')' | ',' | '|' | '"'),
                }
        };
        match self {
            Self::Ari | Self::AriWithCommas => {
                let inside = take_till1(|c| matches!(c, '|' | '\n'));
                let quoted = recognize((char('|'), inside, char('|'), not(satisfy(|c| !ends(c)))));
                alt((quoted, take_till1(ends))).parse(input)
            }
            Self::AriUnquoted => take_till1(ends).parse(input),
            Self::Rec | Self::Cops => {
                recognize(many1_count((not(alt((tag("->"), tag("==")))), satisfy(|c| !ends(c))))).parse(input)
            }
        }
    }
}

/// The other way to write a symbol of ARI, where `|a|` and `a` are one.
pub fn respelt(name: &str) -> String {
    let inside = name.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).filter(|it| !it.is_empty());
    inside.map_or_else(|| format!("|{name}|"), str::to_owned)
}

/// A name as it stands in its source.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Name<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// It always stands before a token or at the end.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub source: &'a Arc<Source>,
    pub dialect: Dialect,
    rest: &'a str,
    /// Where the last token that was taken ends.
    taken: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Arc<Source>, dialect: Dialect) -> Self {
        let mut cursor = Self { source, dialect, rest: &source.text, taken: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn offset(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.taken.max(start)
    }

    pub fn advance(&mut self, bytes: usize) {
        self.taken = self.offset() + bytes;
        let rest = &self.rest[bytes..];
        self.rest = self.dialect.blanks(rest).map_or(rest, |(rest, _)| rest);
    }

    pub fn sees(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    /// Takes punctuation.
    pub fn eat(&mut self, symbol: &str) -> bool {
        let seen = self.sees(symbol);
        if seen {
            self.advance(symbol.len());
        }
        seen
    }

    pub fn expect(&mut self, symbol: &str) -> Result<(), Diagnostic> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.dialect.name(self.rest).ok().map(|(_, name)| name)
    }

    /// Takes a name if it is `word`.
    pub fn keyword(&mut self, word: &str) -> bool {
        self.peek() == Some(word) && self.eat(word)
    }

    pub fn next_name(&mut self) -> Option<Name<'a>> {
        let name = Name { text: self.peek()?, start: self.offset() };
        self.advance(name.text.len());
        Some(name)
    }

    pub fn names(&mut self) -> Vec<Name<'a>> {
        std::iter::from_fn(|| self.next_name()).collect()
    }

    pub fn name(&mut self, what: &str) -> Result<Name<'a>, Diagnostic> {
        self.next_name().ok_or_else(|| self.expected(what))
    }

    /// A number of at most `most`.
    pub fn number(&mut self, what: &str, most: usize) -> Result<usize, Diagnostic> {
        let digits = self.peek().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
        let digits = digits.ok_or_else(|| self.expected(what))?;
        let number = digits.parse().ok().filter(|&number| number <= most);
        let number = number.ok_or_else(|| self.expected(&format!("{what} of at most {most}")))?;
        self.advance(digits.len());
        Ok(number)
    }

    /// Whether a line ends between the last token taken and the next.
    pub fn starts_line(&self) -> bool {
        self.source.text[self.taken..self.offset()].contains('\n')
    }

    /// After an error in an item that began at `start`: goes to the line where the next one may begin.
    pub fn recover(&mut self, start: usize) {
        if self.offset() == start || !self.starts_line() {
            self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
    }

    /// Goes past the parenthesis that closes the one opened at `open`.
    pub fn close(&mut self, open: usize) -> Result<(), Diagnostic> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.rest.chars().next() {
                None => return Err(self.error(open..open + 1, "this parenthesis is never closed")),
                Some('(') => depth += 1,
                Some(')') => depth -= 1,
                Some(_) => {}
            }
            self.advance(self.token().len());
        }
        Ok(())
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        self.source.span(range)
    }

    pub fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(range), message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let (token, at) = (self.token(), self.offset());
        if token.is_empty() {
            self.error(self.taken..self.taken, format!("expected {what}, and the text ends"))
        } else {
            let error = self.error(at..at + token.len(), format!("expected {what}, found `{token}`"));
            Diagnostic { help: pasted::advice(token).into_iter().collect(), ..error }
        }
    }

    fn token(&self) -> &'a str {
        let arrow = || ["->", "=="].into_iter().find(|arrow| self.sees(arrow));
        self.peek().or_else(arrow).unwrap_or_else(|| &self.rest[..self.rest.ceil_char_boundary(1)])
    }
}
