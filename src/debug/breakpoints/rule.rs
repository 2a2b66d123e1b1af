//! A breakpoint as the user gave it, which is also how it is stored.

use std::fmt;
use std::sync::Arc;

use nom::Parser;
use nom::combinator::{not, opt, peek, rest, verify};
use nom::multi::many0;
use nom::sequence::preceded;
use serde::{Deserialize, Serialize};

use crate::debug::Refusal;
use crate::debug::history::Trigger;
use crate::debug::refusal::Answered;
use crate::syntax::Token;
use crate::syntax::parse::{Parsing, Read, Tokens, among, keyed, number, one, stretch, token};
use crate::theory::{Source, Span, Theory, squeezed};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Place {
    /// A label or an operator.
    Name(String),
    /// A statement, known by its text so that it is found again after an edit.
    Line { file: String, line: usize, text: String },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Breakpoint {
    pub on: Trigger,
    pub matching: Option<String>,
    /// It stops only at this hit, counted from the start of the run.
    pub hit: Option<u64>,
    #[serde(rename = "if")]
    pub condition: Option<String>,
    pub enabled: bool,
    pub at: Place,
}

impl Place {
    pub fn of(span: &Span) -> Self {
        Self::Line {
            file: span.source.short_name().to_owned(),
            line: span.line(),
            text: squeezed(span.text()),
        }
    }

    /// The statements of its file. A place may have been stored before another file took the same name.
    fn neighbours<'t>(file: &str, theory: &'t Theory) -> impl Iterator<Item = &'t Span> {
        let spans = theory.statements.iter().map(|statement| &statement.span);
        spans.filter(move |span| span.source.is_named(file) || span.source.file_name() == file)
    }

    /// Follows a statement whose lines have moved, to the nearest one with the same text.
    pub fn follow(&mut self, theory: &Theory) {
        let Self::Line { file, line, text } = &*self else { return };
        let same = Self::neighbours(file, theory).filter(|span| squeezed(span.text()) == *text);
        if let Some(span) = same.min_by_key(|span| span.line().abs_diff(*line)) {
            *self = Self::of(span);
        }
    }

    /// Whether the text of its statement is in one of these files.
    pub fn is_in(&self, sources: &[Arc<Source>]) -> bool {
        let Self::Line { file, text, .. } = self else { return true };
        sources
            .iter()
            .any(|it| (it.is_named(file) || it.file_name() == file) && squeezed(&it.text).contains(text))
    }

    /// The statement that its own has been edited into: the one most like it that was not there `before`.
    pub fn successor(&self, theories: &[Arc<Theory>], before: &[Arc<Source>]) -> Option<Self> {
        const ALIKE: f64 = 0.7;
        let Self::Line { file, line, text } = self else { return None };
        let likeness = |span: &Span| {
            let near = 0.1 / (1 + span.line().abs_diff(*line)) as f64;
            strsim::sorensen_dice(&squeezed(span.text()), text) + near
        };
        let spans = theories.iter().flat_map(|theory| Self::neighbours(file, theory));
        let alike = spans
            .map(|span| (likeness(span), Self::of(span)))
            .filter(|it| it.0 >= ALIKE && !it.1.is_in(before));
        alike.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
    }
}

impl Breakpoint {
    pub fn at(at: Place) -> Self {
        Self { at, on: Trigger::Try, matching: None, hit: None, condition: None, enabled: true }
    }

    /// Reads what follows `break`. `locate` is given the first word, unless that already begins a clause.
    pub(super) fn parse(text: &str, locate: impl FnOnce(Option<&str>) -> Answered<Place>) -> Answered<Self> {
        let (parsing, words) =
            (Parsing::of_text(&Source::new("<break>", None, text.to_owned())), Token::words(text));
        let input = parsing.input(&words);
        let place = preceded(not(begins_clause), one("place", |word| Some(&*word.text)));
        let (unread, (place, clauses)) =
            (opt(place), many0(clause)).parse(input).unwrap_or((input, (None, Vec::new())));
        let mut breakpoint = Self::at(locate(place)?);
        for clause in clauses {
            match clause {
                Clause::On(trigger) => breakpoint.on = trigger,
                Clause::Hit(count) => breakpoint.hit = Some(count),
                Clause::Matching(words) => breakpoint.matching = Some(squeezed(words.text())),
                Clause::If(words) => breakpoint.condition = Some(squeezed(words.text())),
            }
        }
        Err(Refusal::Clause(match unread.peek(0) {
            "" => return Ok(breakpoint),
            "on" => ClauseError::Trigger,
            "hit" => ClauseError::Count,
            word => ClauseError::Unexpected(word.to_owned()),
        }))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClauseError {
    /// What follows `on`, or `hit`.
    Trigger,
    Count,
    Unexpected(String),
}

enum Clause<'a> {
    On(Trigger),
    Hit(u64),
    Matching(Tokens<'a>),
    If(Tokens<'a>),
}

/// A keyword without what it takes may be a label, or a part of a pattern.
fn begins_clause(input: Tokens<'_>) -> Read<'_, ()> {
    let on = (token("on"), keyed("trigger", &Trigger::NAMES)).map(drop);
    let others = (among(&["if", "matching"]), one("word", |_| Some(()))).map(drop);
    peek(on.or((token("hit"), number::<u64>()).map(drop)).or(others)).parse(input)
}

fn clause(input: Tokens<'_>) -> Read<'_, Clause<'_>> {
    let on = preceded(token("on"), keyed("trigger", &Trigger::NAMES)).map(Clause::On);
    let hit = preceded(token("hit"), verify(number(), |&count: &u64| count > 0)).map(Clause::Hit);
    let pattern = stretch(|words| (1..words.len()).find(|&at| begins_clause(words.after(at)).is_ok()));
    let matching = preceded(token("matching"), pattern).map(Clause::Matching);
    preceded(begins_clause, on.or(hit).or(matching).or(preceded(token("if"), rest).map(Clause::If)))
        .parse(input)
}

/// As it would be typed after `break`.
impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.at {
            Place::Name(name) => f.write_str(name)?,
            Place::Line { file, line, .. } => write!(f, "{file}:{line}")?,
        }
        let clauses = [
            ("on", (self.on != Trigger::Try).then(|| Trigger::NAMES[self.on as usize].0.to_owned())),
            ("matching", self.matching.clone()),
            ("hit", self.hit.map(|count| count.to_string())),
            ("if", self.condition.clone()),
        ];
        let mut given = clauses.into_iter().filter_map(|(keyword, value)| Some((keyword, value?)));
        given.try_for_each(|(keyword, value)| write!(f, " {keyword} {value}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, Option<ClauseError>> {
        let locate = |word: Option<&str>| Ok(Place::Name(word.unwrap_or("here").into()));
        Breakpoint::parse(text, locate)
            .map(|breakpoint| breakpoint.to_string())
            .map_err(|it| if let Refusal::Clause(error) = it { Some(error) } else { None })
    }

    #[test]
    fn clauses_come_in_any_order_and_the_condition_takes_the_rest() {
        let written = "f on fail matching f(X,  0) hit 2 if X on hit 3";
        assert_eq!(read(written).unwrap(), squeezed(written));
        assert_eq!(read("f hit 2 on apply").unwrap(), "f on apply hit 2");
        assert_eq!(read("on fail").unwrap(), "here on fail");
        assert_eq!(read("on on fail").unwrap(), "on on fail");
    }

    #[test]
    fn a_bad_clause_is_named() {
        assert_eq!(read("f on error").unwrap_err(), Some(ClauseError::Trigger));
        assert_eq!(read("f hit 0").unwrap_err(), Some(ClauseError::Count));
        assert_eq!(read("f when X"), Err(Some(ClauseError::Unexpected("when".into()))));
        assert!(read("f if").is_err());
    }
}
