//! A breakpoint as the user gave it, which is also how it is stored.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::debug::history::Trigger;
use crate::debug::pen::squeezed;
use crate::debug::target::is_named;
use crate::theory::{Span, Theory};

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
        let name = &span.source.name;
        let file =
            Path::new(name).file_name().map_or(name.clone(), |file| file.to_string_lossy().into_owned());
        Self::Line { file, line: span.line(), text: squeezed(span.text()) }
    }

    /// Follows a statement through an edit of its file: to the nearest one with the same text, else, if that
    /// text is gone, to the one most like it.
    pub fn follow(&mut self, theory: &Theory) {
        const ALIKE: f64 = 0.7;
        let Self::Line { file, line, text } = &*self else { return };
        let spans = theory.statements.iter().map(|statement| &statement.span);
        let spans: Vec<&Span> = spans.filter(|span| is_named(&span.source, file)).collect();
        let same = spans.iter().filter(|span| squeezed(span.text()) == *text);
        let moved = same.min_by_key(|span| span.line().abs_diff(*line)).copied();
        let edited = || {
            // A text that is still in the file belongs to another module.
            spans.first().filter(|span| !squeezed(&span.source.text).contains(text))?;
            let likeness = |span: &Span| {
                let near = 0.1 / (1 + span.line().abs_diff(*line)) as f64;
                strsim::sorensen_dice(&squeezed(span.text()), text) + near
            };
            let best = spans.iter().map(|&span| (likeness(span), span)).max_by(|a, b| a.0.total_cmp(&b.0));
            best.filter(|&(likeness, _)| likeness >= ALIKE).map(|(_, span)| span)
        };
        if let Some(span) = moved.or_else(edited) {
            *self = Self::of(span);
        }
    }
}

impl Breakpoint {
    pub fn at(at: Place) -> Self {
        Self { at, on: Trigger::Try, matching: None, hit: None, condition: None, enabled: true }
    }

    /// Reads what follows `break`. `locate` is given the first word, unless that already begins a clause.
    pub fn parse(
        text: &str,
        locate: impl FnOnce(Option<&str>) -> Result<Place, String>,
    ) -> Result<Self, String> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let trigger = |word: &str| Trigger::NAMES.iter().find(|(name, _)| *name == word).map(|&(_, on)| on);
        let begins_clause = |words: &[&str]| match words {
            ["on", word, ..] => trigger(word).is_some(),
            ["hit", word, ..] => word.parse::<u64>().is_ok(),
            [word, _, ..] => matches!(*word, "if" | "matching"),
            _ => false,
        };
        let place = words.first().copied().filter(|_| !begins_clause(&words));
        let mut rest = &words[usize::from(place.is_some())..];
        let mut breakpoint = Self::at(locate(place)?);
        while let [keyword, tail @ ..] = rest {
            let mut taken = 1;
            match (*keyword, tail.first()) {
                ("on", word) => {
                    breakpoint.on =
                        word.and_then(|word| trigger(word)).ok_or("`on` takes try, apply or fail")?;
                }
                ("hit", word) => {
                    let count = word.and_then(|word| word.parse().ok()).filter(|&count| count > 0);
                    breakpoint.hit = Some(count.ok_or("`hit` takes a number from 1")?);
                }
                ("matching", Some(_)) => {
                    taken = (1..tail.len()).find(|&at| begins_clause(&tail[at..])).unwrap_or(tail.len());
                    breakpoint.matching = Some(tail[..taken].join(" "));
                }
                ("if", Some(_)) => {
                    taken = tail.len();
                    breakpoint.condition = Some(tail.join(" "));
                }
                _ => {
                    let clauses = "`on try|apply|fail`, `matching PATTERN`, `hit N` or `if CONDITION`";
                    return Err(format!("expected {clauses} at `{keyword}`"));
                }
            }
            rest = &tail[taken..];
        }
        Ok(breakpoint)
    }
}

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

    fn read(text: &str) -> Result<String, String> {
        let locate = |word: Option<&str>| Ok(Place::Name(word.unwrap_or("here").into()));
        Breakpoint::parse(text, locate).map(|breakpoint| breakpoint.to_string())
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
        assert_eq!(read("f on error").unwrap_err(), "`on` takes try, apply or fail");
        assert_eq!(read("f hit 0").unwrap_err(), "`hit` takes a number from 1");
        assert!(read("f when X").unwrap_err().ends_with("at `when`"));
        assert!(read("f if").is_err());
    }
}
