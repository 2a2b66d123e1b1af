//! Where declarations, statements and commands end. A period may be an operator too, so it ends a sentence
//! only before a keyword in a module, and only at the end of a line in a command.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::command::starts_item;
use crate::syntax::maude::cursor::Cursor;
use crate::syntax::maude::definition::{Flavor, Name};
use crate::syntax::maude::lexer::is_line_end;
use crate::syntax::{Diagnostic, Token};
use crate::term::name_tokens;

/// The words that start a sentence of a module or a view.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "eq", "op", "ceq", "rl", "crl", "var", "vars", "ops", "sort", "sorts", "subsort", "subsorts", "mb", "cmb", "cq",
    "protecting", "pr", "extending", "ex", "including", "inc", "using", "us", "generated-by", "gb",
    "class", "subclass", "subclasses", "msg", "msgs", "attr", "strat", "strats", "sd", "csd",
];

/// Those that are operators as often as keywords, and never show that a period is missing.
const DOUBTFUL: &[&str] = &["sd", "csd", "strat", "strats", "attr", "us", "gb"];

/// The commands that show a missing period by starting a line.
const COMMANDS: &[&str] = &["red", "reduce", "rew", "rewrite", "frew", "frewrite", "search"];

/// Whether a comment of another language starts with this word.
pub fn is_foreign_comment(word: &str) -> bool {
    word.starts_with(['#', '%', '—']) || ["//", "/*", "--", "**"].iter().any(|mark| word.starts_with(mark))
}

pub fn is_closing(word: &str) -> bool {
    let closes = |rest| matches!(rest, "fm" | "m" | "om" | "sm" | "fth" | "th" | "oth" | "sth" | "v" | "o");
    word.strip_prefix("end").is_some_and(closes) || word == "jbo"
}

/// How many parentheses are open after `word`.
fn nested(depth: usize, word: &str) -> usize {
    (depth + usize::from(word == "(")).saturating_sub(usize::from(word == ")"))
}

/// The tokens of a sentence without its period, and where the period ends.
pub struct Sentence<'a> {
    pub tokens: Cow<'a, [Token]>,
    pub end: usize,
}

impl<'a> Cursor<'a> {
    fn starts_line(&self, at: usize) -> bool {
        let previous = if at == 0 { self.offset } else { self.rest[at - 1].range.end };
        self.source.text[previous..self.rest[at].range.start].contains('\n')
    }

    /// Reads the rest of the line, which starts with [the wrong mark](is_foreign_comment).
    pub fn foreign_comment(&mut self) -> Diagnostic {
        let error = Diagnostic::error(self.here(), "this does not start a comment");
        self.take((1..self.rest.len()).find(|&at| self.starts_line(at)).unwrap_or(usize::MAX));
        error.help("a comment starts with `---` or `***`")
    }

    fn ends_line(&self, at: usize) -> bool {
        is_line_end(&self.source.text[self.rest[at].range.end..])
    }

    /// Whether a module or a view starts there, as in `fmod NAME is`.
    pub fn starts_definition(&self, at: usize) -> bool {
        let next = self.peek(at + 2);
        let module = Flavor::opened_by(self.peek(at)).is_some() && matches!(next, "is" | "{");
        let view = self.peek(at) == "view" && matches!(next, "from" | "{");
        // With a quoted name it is a term of the meta-level.
        (module || view) && !self.peek(at + 1).starts_with('\'') && self.starts_line(at)
    }

    /// The first token that `ends` accepts outside parentheses. Once they fail to balance they are not
    /// counted any more, so that one slip costs one sentence.
    fn find_end(&self, balanced: &mut bool, ends: impl Fn(usize) -> bool) -> Option<usize> {
        let mut depth = 0usize;
        let mut is_outside = |at: usize| {
            depth = nested(depth, self.peek(at));
            depth == 0
        };
        let found = (0..self.rest.len()).take_while(|_| *balanced).find(|&at| is_outside(at) && ends(at));
        *balanced = found.is_some();
        found.or_else(|| (0..self.rest.len()).find(|&at| ends(at)))
    }

    /// Reads `length` tokens, of which the last should be a period.
    fn sentence(&mut self, length: usize, faults: &mut Vec<Diagnostic>) -> Sentence<'a> {
        let all = self.take(length).rest;
        let end = self.offset;
        let tokens = match all.split_last() {
            Some((last, others)) if last.is(".") => Cow::Borrowed(others),
            Some((last, others)) if last.text.ends_with('.') => {
                let span = self.source.span(end - 1..end);
                faults.push(Diagnostic::warning(span, "a space is missing before this period"));
                let word = Token::new(&last.text[..last.text.len() - 1], last.range.start..end - 1);
                Cow::Owned([others, &[word]].concat())
            }
            _ => {
                let error = Diagnostic::error(self.source.span(end..end), "a period is missing here");
                faults
                    .push(error.help("declarations, statements and commands end with a space and a period"));
                Cow::Borrowed(all)
            }
        };
        Sentence { tokens, end }
    }
}

/// Cuts text into sentences.
#[derive(Default)]
pub struct Splitter {
    /// The keywords, and the period, that the user has made part of a name.
    taken: FxHashSet<Name>,
    unbalanced: bool,
}

impl Splitter {
    /// Reads a command that may hold terms.
    pub fn command<'a>(&mut self, cursor: &mut Cursor<'a>, faults: &mut Vec<Diagnostic>) -> Sentence<'a> {
        let ends = |at: usize| {
            let word = cursor.peek(at);
            // Maude wants a line for each command. Where no name holds a period, there is no need.
            let next = cursor.peek(at + 1);
            let before_another = || {
                word == "." && !self.taken.contains(".") && (starts_item(next) || is_foreign_comment(next))
            };
            let lacks_period =
                || COMMANDS.contains(&next) && !self.taken.contains(next) && cursor.starts_line(at + 1);
            word.ends_with('.') && word != "s.t." && cursor.ends_line(at)
                || before_another()
                || lacks_period()
                || cursor.starts_definition(at + 1)
        };
        let mut balanced = !self.unbalanced;
        let last = cursor.find_end(&mut balanced, ends);
        self.unbalanced = !balanced;
        cursor.sentence(last.map_or(cursor.rest.len(), |last| last + 1), faults)
    }

    /// Reads a command that holds no terms. It ends at its first period, or else with its line.
    pub fn setting<'a>(cursor: &mut Cursor<'a>, faults: &mut Vec<Diagnostic>) -> Sentence<'a> {
        let is_last = |at: usize| {
            let stop = cursor.peek(at).ends_with('.') && (cursor.peek(at) == "." || cursor.ends_line(at));
            stop || at + 1 == cursor.rest.len()
                || cursor.starts_line(at + 1) && starts_item(cursor.peek(at + 1))
        };
        let last = (0..cursor.rest.len()).find(|&at| is_last(at)).unwrap_or(0);
        cursor.sentence(last + 1, faults)
    }

    /// Reads the body of a module or a view, up to its closing keyword or the next definition.
    pub fn body<'a>(&mut self, cursor: &mut Cursor<'a>, faults: &mut Vec<Diagnostic>) -> Vec<Sentence<'a>> {
        let after_period = |at: usize| at == 0 || cursor.peek(at - 1).ends_with('.');
        let mut depth = 0usize;
        let mut closes = |at: usize| {
            let word = cursor.peek(at);
            depth = nested(depth, word);
            let is_last = || at + 1 == cursor.rest.len() || starts_item(cursor.peek(at + 1));
            // In parentheses it may close a term of the meta-level.
            let is_sure = || after_period(at) && (depth == 0 || is_last());
            is_closing(word) && (is_sure() || !self.taken.contains(word) && is_last())
                || after_period(at) && cursor.starts_definition(at)
        };
        let length = (0..cursor.rest.len()).find(|&at| closes(at)).unwrap_or(cursor.rest.len());
        let mut body = cursor.take(length);
        let (mut parts, mut balanced) = (Vec::new(), true);
        while !body.is_done() {
            let in_left_side = |at: usize| {
                let is_sign = |token: &Token| token.is("=") || token.is("=>");
                matches!(body.peek(0), "eq" | "ceq" | "rl" | "crl")
                    && [".", body.peek(at + 1)].iter().all(|&word| self.taken.contains(word))
                    && !body.rest[..at].iter().rev().any(is_sign)
            };
            let ends = |at: usize| {
                at + 1 == body.rest.len()
                    || body.peek(at).ends_with('.')
                        && KEYWORDS.contains(&body.peek(at + 1))
                        && !in_left_side(at)
            };
            let last = body.find_end(&mut balanced, ends).unwrap_or(0);
            let part = body.take(last + 1);
            self.note_names(part);
            parts.push(part);
        }
        let mut sentences = Vec::with_capacity(parts.len());
        for mut part in parts {
            while !part.is_done() {
                if is_foreign_comment(part.peek(0)) {
                    faults.push(part.foreign_comment());
                    continue;
                }
                let length = self.first_sentence(part);
                sentences.push(part.sentence(length, faults));
            }
        }
        sentences
    }

    fn note_names(&mut self, part: Cursor) {
        let names = match part.peek(0) {
            "op" | "ops" | "var" | "vars" | "msg" | "msgs" => part.find(|at| at > 1 && part.peek(at) == ":"),
            "sort" | "sorts" | "class" => part.find(|at| at > 1 && part.starts_line(at)),
            "eq" | "ceq" | "rl" | "crl" | "mb" | "cmb" => return,
            _ => Some(0),
        };
        let declared = part.rest.iter().take(names.unwrap_or(part.rest.len() - 1)).skip(1);
        let renamed = part.rest.windows(2).filter(|pair| pair[0].is("to") && pair[1].text.contains('_'));
        for token in declared.chain(renamed.map(|pair| &pair[1])) {
            let words = token.text.split('`').flat_map(name_tokens);
            let is_keyword =
                |word: &str| is_closing(word) || KEYWORDS.contains(&word) || COMMANDS.contains(&word);
            let keywords = words.filter(|&word| word.ends_with('.') || is_keyword(word));
            self.taken.extend(keywords.map(Name::from));
        }
    }

    /// Maude takes `part` as one sentence. It is several if a period or a keyword in it can mean nothing else:
    /// then the next keyword is misspelt, or a period is missing.
    fn first_sentence(&self, part: Cursor) -> usize {
        let mut depth = 0usize;
        let starts_another = |at: usize| {
            let (previous, word) = (part.peek(at - 1), part.peek(at));
            match previous {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            let is_keyword = || {
                KEYWORDS.contains(&word)
                    && !DOUBTFUL.contains(&word)
                    && !self.taken.contains(word)
                    && (word != "sort" || part.peek(at + 1) != "(")
            };
            let is_period = previous == "." && !self.taken.contains(".");
            let on_new_line = || part.starts_line(at) && (is_period || is_keyword());
            depth == 0 && at > 1 && (is_period && is_foreign_comment(word) || on_new_line())
        };
        (1..part.rest.len()).position(starts_another).map_or(part.rest.len(), |index| index + 1)
    }
}
