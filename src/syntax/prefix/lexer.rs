//! The tokens of the prefix formats. Every character belongs to a token, so free text can be passed over.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::character::complete::{char, satisfy};
use nom::combinator::{not, recognize};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};

use crate::syntax::Token;
use crate::syntax::parse::nested;
use crate::syntax::token::Spellings;

type Lexed<'a, T = &'a str> = IResult<&'a str, T, ()>;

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
        let mut declarations = text.split("(fun ").skip(1).filter_map(|rest| rest.lines().next());
        let is_bare = |line: &str| line.matches('|').count() % 2 == 1 && !line.contains(';');
        if declarations.any(is_bare) { Self::AriUnquoted } else { Self::Ari }
    }

    /// Whether terms are written `(f a b)`.
    pub fn is_lisp(self) -> bool {
        matches!(self, Self::Ari | Self::AriUnquoted)
    }

    /// The tokens of several characters that are no names, longest first.
    fn arrows(self) -> &'static [&'static str] {
        match self {
            Self::Rec => &["-><-", "->", "==", "<>"],
            Self::Cops => &["-><-", "->=", "->", "=="],
            _ => &[],
        }
    }

    fn ends_name(self, c: char) -> bool {
        c.is_whitespace()
            || match self {
                Self::Rec => matches!(c, '(' | ')' | ',' | ';' | ':' | '#' | '=' | '<' | '>'),
                Self::Ari | Self::AriUnquoted => matches!(c, '(' | ')' | ';'),
                Self::AriWithCommas => matches!(c, '(' | ')' | ';' | ','),
                Self::Cops => matches!(c, '(' | ')' | ',' | '|' | '"'),
            }
    }

    pub fn is_name(self, token: &str) -> bool {
        !token.starts_with(|c| self.ends_name(c)) && !self.arrows().contains(&token)
    }

    fn blanks(self, input: &str) -> Lexed<'_, usize> {
        let space = take_while1(char::is_whitespace);
        let comment = |start| recognize((char(start), take_till(|c| c == '\n')));
        match self {
            Self::Rec => many0_count(alt((space, comment('#')))).parse(input),
            Self::Cops => many0_count(space).parse(input),
            _ => many0_count(alt((space, comment(';')))).parse(input),
        }
    }

    fn name(self, input: &str) -> Lexed<'_> {
        let ends = |c| self.ends_name(c);
        match self {
            Self::Ari | Self::AriWithCommas => {
                let inside = take_till1(|c| matches!(c, '|' | '\n'));
                let quoted = recognize((char('|'), inside, char('|'), not(satisfy(|c| !ends(c)))));
                alt((quoted, take_till1(ends))).parse(input)
            }
            Self::AriUnquoted => take_till1(ends).parse(input),
            Self::Rec | Self::Cops => {
                let plain = take_till1(|c| ends(c) || c == '-' || c == '=');
                let sign = recognize((not(alt((tag("->"), tag("==")))), satisfy(|c| !ends(c))));
                recognize(many1_count(alt((plain, sign)))).parse(input)
            }
        }
    }

    /// `signs` are split off the front of a name where they follow a whole term, as in the typed condition `f(x)=y`.
    pub fn lex(self, text: &str, signs: &[&str]) -> Vec<Token> {
        let (mut tokens, mut spellings) = (Vec::<Token>::new(), Spellings::default());
        let (mut input, mut depth) = (text, 0usize);
        loop {
            input = self.blanks(input).map_or(input, |(rest, _)| rest);
            if input.is_empty() {
                return tokens;
            }
            let is_term_end =
                |last: &Token| last.is(")") || self.is_name(&last.text) && !signs.contains(&&*last.text);
            let signs = if !signs.is_empty() && depth == 0 && tokens.last().is_some_and(is_term_end) {
                signs
            } else {
                &[]
            };
            // `->=` is an arrow only before a space. Otherwise `=` begins a name.
            let fits = |sign: &&&str| {
                input
                    .strip_prefix(**sign)
                    .is_some_and(|rest| **sign != "->=" || rest.starts_with(char::is_whitespace))
            };
            let length = match signs.iter().chain(self.arrows()).find(fits) {
                Some(sign) => sign.len(),
                None => self.name(input).map_or(input.ceil_char_boundary(1), |(_, name)| name.len()),
            };
            depth = nested(depth, &input[..length]);
            tokens.push(spellings.token(&input[..length], text.len() - input.len()));
            input = &input[length..];
        }
    }
}

/// The other way to write a symbol of ARI, where `|a|` and `a` are one.
pub fn respelt(name: &str) -> String {
    let inside = name.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).filter(|it| !it.is_empty());
    inside.map_or_else(|| format!("|{name}|"), str::to_owned)
}
