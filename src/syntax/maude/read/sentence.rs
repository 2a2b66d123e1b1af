//! Where declarations, statements and commands end. A period may be an operator too, so it ends a sentence
//! only before a keyword in a module, and only at the end of a line in a command.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::command::starts_item;
use crate::syntax::maude::definition::{Flavor, Name};
use crate::syntax::maude::lexer::is_line_end;
use crate::syntax::parse::{Tokens, nested};
use crate::syntax::{Diagnostic, Token};
use crate::term::name_tokens;
use crate::theory::Span;

/// The words that start a sentence of a module or a view.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "eq", "op", "ceq", "rl", "crl", "var", "vars", "ops", "sort", "sorts", "subsort", "subsorts", "mb", "cmb", "cq",
    "protecting", "pr", "extending", "ex", "including", "inc", "using", "us", "generated-by", "gb",
    "class", "subclass", "subclasses", "msg", "msgs", "attr", "strat", "strats", "sd", "csd",
];

/// Those that are operators as often as keywords, and never show that a period is missing.
const DOUBTFUL: &[&str] = &["sd", "csd", "strat", "strats", "attr", "us", "gb"];

/// Those that are part of an operator of `META-MODULE` or `META-VIEW`.
#[rustfmt::skip]
const OF_META_LEVEL: &[&str] = &[
    ".", "sort", "sorts", "subsort", "op", "mb", "cmb", "eq", "ceq", "rl", "crl", "protecting", "extending", "including", "using",
];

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

/// The tokens of a sentence without its period, and its place with it.
pub struct Sentence<'a> {
    pub tokens: Cow<'a, [Token]>,
    pub span: Span,
}

impl<'a> Sentence<'a> {
    /// The first `length` tokens, of which the last should be a period.
    fn split(input: Tokens<'a>, length: usize) -> (Tokens<'a>, Self) {
        let (all, rest, source) = (input.first(length).rest, input.after(length), &input.parsing.source);
        let end = rest.offset;
        let tokens = match all.split_last() {
            Some((last, others)) if last.is(".") => Cow::Borrowed(others),
            Some((last, others)) if last.text.ends_with('.') => {
                input.report(Diagnostic::warning(
                    source.span(end - 1..end),
                    "a space is missing before this period",
                ));
                let word = Token::new(&last.text[..last.text.len() - 1], last.range.start..end - 1);
                Cow::Owned([others, &[word]].concat())
            }
            _ => {
                let error = Diagnostic::error(source.span(end..end), "a period is missing here");
                input.report(
                    error.help("declarations, statements and commands end with a space and a period"),
                );
                Cow::Borrowed(all)
            }
        };
        (rest, Self { tokens, span: input.up_to(rest) })
    }
}

/// Reports a line that starts with [the wrong mark](is_foreign_comment), and passes over it.
pub fn after_foreign_comment(input: Tokens<'_>) -> Tokens<'_> {
    let error = Diagnostic::error(input.here(), "this does not start a comment");
    input.report(error.help("a comment starts with `---` or `***`"));
    input.after_line()
}

fn ends_line(input: Tokens<'_>, at: usize) -> bool {
    is_line_end(&input.parsing.source.text[input.rest[at].range.end..])
}

/// Whether a module or a view starts there, as in `fmod NAME is`.
fn starts_definition(input: Tokens<'_>, at: usize) -> bool {
    let next = input.peek(at + 2);
    let module = Flavor::opened_by(input.peek(at)).is_some() && matches!(next, "is" | "{");
    let view = input.peek(at) == "view" && matches!(next, "from" | "{");
    // With a quoted name it is a term of the meta-level.
    (module || view) && !input.peek(at + 1).starts_with('\'') && input.starts_line(at)
}

/// The first token that `ends` accepts outside parentheses. Once they fail to balance they are not
/// counted any more, so that one slip costs one sentence.
fn find_end(input: Tokens<'_>, balanced: &mut bool, ends: impl Fn(usize) -> bool) -> Option<usize> {
    let mut depth = 0usize;
    let mut is_outside = |at: usize| {
        depth = nested(depth, input.peek(at));
        depth == 0
    };
    let found = (0..input.len()).take_while(|_| *balanced).find(|&at| is_outside(at) && ends(at));
    *balanced = found.is_some();
    found.or_else(|| (0..input.len()).find(|&at| ends(at)))
}

/// Whether it declares variables, and its colon has stuck to a name. Maude takes it and the next for one declaration.
fn lacks_colon(sentence: Tokens<'_>) -> bool {
    let has = |is_it: fn(&Token) -> bool| sentence.rest.iter().any(is_it);
    matches!(sentence.peek(0), "var" | "vars") && !has(|it| it.is(":")) && has(|it| it.text.ends_with(':'))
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
    pub fn command<'a>(&mut self, input: Tokens<'a>) -> (Tokens<'a>, Sentence<'a>) {
        let ends = |at: usize| {
            let word = input.peek(at);
            // Maude wants a line for each command. Where no name holds a period, there is no need.
            let next = input.peek(at + 1);
            let before_another = || {
                word == "." && !self.taken.contains(".") && (starts_item(next) || is_foreign_comment(next))
            };
            let lacks_period =
                || COMMANDS.contains(&next) && !self.taken.contains(next) && input.starts_line(at + 1);
            word.ends_with('.') && word != "s.t." && ends_line(input, at)
                || before_another()
                || lacks_period()
                || starts_definition(input, at + 1)
        };
        let mut balanced = !self.unbalanced;
        let last = find_end(input, &mut balanced, ends);
        self.unbalanced = !balanced;
        Sentence::split(input, last.map_or(input.len(), |last| last + 1))
    }

    /// Reads a command that holds no terms. It ends at its first period, or else with its line.
    pub fn setting<'a>(input: Tokens<'a>) -> (Tokens<'a>, Sentence<'a>) {
        let is_last = |at: usize| {
            let stop = input.peek(at).ends_with('.') && (input.peek(at) == "." || ends_line(input, at));
            stop || at + 1 == input.len() || input.starts_line(at + 1) && starts_item(input.peek(at + 1))
        };
        let last = (0..input.len()).find(|&at| is_last(at)).unwrap_or(0);
        Sentence::split(input, last + 1)
    }

    /// What follows the body of a module or a view: its closing keyword, or the next definition.
    pub fn after_body<'a>(&self, input: Tokens<'a>) -> Tokens<'a> {
        let after_period = |at: usize| at == 0 || input.peek(at - 1).ends_with('.');
        let mut depth = 0usize;
        let mut closes = |at: usize| {
            let word = input.peek(at);
            depth = nested(depth, word);
            let is_last = || at + 1 == input.len() || starts_item(input.peek(at + 1));
            // In parentheses it may close a term of the meta-level.
            let is_sure = || after_period(at) && (depth == 0 || is_last());
            is_closing(word) && (is_sure() || !self.taken.contains(word) && is_last())
                || after_period(at) && starts_definition(input, at)
        };
        input.after((0..input.len()).find(|&at| closes(at)).unwrap_or(usize::MAX))
    }

    pub fn body<'a>(&mut self, input: Tokens<'a>) -> (Tokens<'a>, Vec<Sentence<'a>>) {
        let rest = self.after_body(input);
        let mut body = input.first(input.len() - rest.len());
        let (mut parts, mut balanced) = (Vec::new(), true);
        while !body.is_empty() {
            let in_left_side = |at: usize| {
                let is_sign = |token: &Token| token.is("=") || token.is("=>");
                matches!(body.peek(0), "eq" | "ceq" | "rl" | "crl")
                    && [".", body.peek(at + 1)].iter().all(|&word| self.taken.contains(word))
                    && !body.rest[..at].iter().rev().any(is_sign)
            };
            let ends = |at: usize| {
                at + 1 == body.len()
                    || body.peek(at).ends_with('.')
                        && KEYWORDS.contains(&body.peek(at + 1))
                        && !in_left_side(at)
                        && !(lacks_colon(body.first(at)) && matches!(body.peek(at + 1), "var" | "vars"))
            };
            let last = find_end(body, &mut balanced, ends).unwrap_or(0);
            let part = body.first(last + 1);
            body = body.after(last + 1);
            self.note_names(part);
            parts.push(part);
        }
        let mut sentences = Vec::with_capacity(parts.len());
        for mut part in parts {
            while !part.is_empty() {
                if is_foreign_comment(part.peek(0)) {
                    part = after_foreign_comment(part);
                } else {
                    let (rest, sentence) = Sentence::split(part, self.first_sentence(part));
                    sentences.push(sentence);
                    part = rest;
                }
            }
        }
        (rest, sentences)
    }

    fn note_names(&mut self, part: Tokens<'_>) {
        let is_import =
            matches!(part.peek(0), "pr" | "protecting" | "ex" | "extending" | "inc" | "including");
        if is_import && part.rest.iter().any(|it| it.text.starts_with("META-") || it.is("TERM-ORDER")) {
            self.taken.extend(OF_META_LEVEL.iter().copied().map(Name::from));
        }
        let names = match part.peek(0) {
            "op" | "ops" | "var" | "vars" | "msg" | "msgs" => part.find(|at| at > 1 && part.peek(at) == ":"),
            "sort" | "sorts" | "class" => part.find(|at| at > 1 && part.starts_line(at)),
            "eq" | "ceq" | "rl" | "crl" | "mb" | "cmb" => return,
            _ => Some(0),
        };
        let declared = part.rest.iter().take(names.unwrap_or(part.len() - 1)).skip(1);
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
    fn first_sentence(&self, part: Tokens<'_>) -> usize {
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
                    && (word != "using" || !matches!(part.peek(0), "sd" | "csd" | "strat"))
                    && (word != "sort" || part.peek(at + 1) != "(")
            };
            let is_period = previous == "." && !self.taken.contains(".");
            let on_new_line = || part.starts_line(at) && (is_period || is_keyword());
            depth == 0
                && at > 1
                && !(matches!(word, "var" | "vars") && lacks_colon(part.first(at)))
                && (is_period && is_foreign_comment(word) || on_new_line())
        };
        (1..part.len()).position(starts_another).map_or(part.len(), |index| index + 1)
    }
}
