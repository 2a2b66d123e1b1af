//! Maude's tokens and comments.

use std::ops::Range;
use std::sync::Arc;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char, satisfy};
use nom::combinator::recognize;
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};

use crate::syntax::token::Spellings;
use crate::syntax::{Diagnostic, Severity, Token, pasted};
use crate::term::is_special;
use crate::theory::{Source, Span};

type Lexed<'a> = IResult<&'a str, &'a str, ()>;

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

fn is_plain(c: char) -> bool {
    !(c <= ' ' || c == '"' || c == '`' || c == '\x7f' || is_special(c))
}

/// A string ends on its own line, unless a backslash continues it.
fn string(input: &str) -> Lexed<'_> {
    let piece = alt((take_while1(|c| !matches!(c, '"' | '\\' | '\n')), recognize((char('\\'), anychar))));
    recognize((char('"'), many0_count(piece), char('"'))).parse(input)
}

fn token(input: &str) -> Lexed<'_> {
    // Most words have no string and no backquote in them.
    let (word, rest) = input.split_at(input.find(|c| !is_plain(c)).unwrap_or(input.len()));
    if !word.is_empty() && !rest.starts_with(['"', '`']) {
        return Ok((rest, word));
    }
    let escaped = recognize((char('`'), satisfy(|c| is_special(c) || is_plain(c))));
    let word = recognize(many1_count(alt((take_while1(is_plain), string, escaped))));
    alt((recognize(satisfy(is_special)), word)).parse(input)
}

fn comment_mark(input: &str) -> Lexed<'_> {
    alt((tag("---"), tag("***"))).parse(input)
}

fn block_opening(input: &str) -> Lexed<'_> {
    recognize((comment_mark, take_while(|c| c == ' ' || c == '\t'), char('('))).parse(input)
}

fn line_comment(input: &str) -> Lexed<'_> {
    recognize((comment_mark, take_till(|c| c == '\n'))).parse(input)
}

/// What is left in text that was copied from a terminal.
fn colour_code(input: &str) -> Lexed<'_> {
    recognize((tag("\x1b["), take_while(|c: char| c.is_ascii_digit() || c == ';'), char('m'))).parse(input)
}

/// What follows the parenthesis that closes a block comment. A backquote hides a parenthesis.
fn after_block(input: &str) -> Option<&str> {
    let (mut depth, mut previous) = (1usize, 0);
    for (at, byte) in input.bytes().enumerate() {
        match byte {
            b'(' if previous != b'`' => depth += 1,
            b')' if previous != b'`' && depth == 1 => return Some(&input[at + 1..]),
            b')' if previous != b'`' => depth -= 1,
            _ => {}
        }
        previous = byte;
    }
    None
}

/// Whether the text is blank up to a comment or the end of its line.
pub fn is_line_end(text: &str) -> bool {
    let rest = text.trim_start_matches([' ', '\t']);
    rest.is_empty() || rest.starts_with('\n') || comment_mark(rest).is_ok()
}

/// A command on one line and without its comments, ending in `…` if it has more than `most` characters.
pub fn one_line(span: &Span, most: usize) -> String {
    const MOST_READ: usize = 1 << 14;
    let end = span.range.start + span.text().floor_char_boundary(MOST_READ);
    let (mut line, mut last_end) = (String::new(), span.range.start);
    for token in lex(&span.source, span.range.start..end).0 {
        line.extend([if token.range.start > last_end { " " } else { "" }, &token.text]);
        last_end = token.range.end;
    }
    let is_cut = end < span.range.end || line.chars().count() > most;
    line.chars().take(most).chain(is_cut.then_some('…')).collect()
}

/// The text with a space for each comment, so that its lines can be joined.
pub fn without_comments(text: &str) -> String {
    let (mut plain, mut last_end) = (String::new(), 0);
    let (tokens, faults) = lex(&Source::new("<text>", None, text.to_owned()), 0..text.len());
    for token in tokens {
        plain.extend([if token.range.start > last_end { " " } else { "" }, &token.text]);
        last_end = token.range.end;
    }
    if faults.iter().any(|fault| fault.severity == Severity::Error) { text.to_owned() } else { plain }
}

/// What each comment says between the end of a span and the next token.
pub fn comments_after(span: &Span) -> impl Iterator<Item = Span> {
    let (source, mut input) = (&span.source, span.source.text.get(span.range.end..).unwrap_or_default());
    std::iter::from_fn(move || {
        input = input.trim_start_matches(is_blank);
        let (from, until, rest) = match block_opening(input) {
            Ok((inside, _)) => after_block(inside).map(|rest| (inside.len(), rest.len() + 1, rest))?,
            Err(_) => {
                let (rest, _) = line_comment(input).ok()?;
                (input.trim_start_matches(['-', '*', '>']).len(), rest.len(), rest)
            }
        };
        input = rest;
        Some(source.span(source.text.len() - from..source.text.len() - until))
    })
}

/// The tokens in a part of a source, and what is wrong between them, in the order of the text.
pub fn lex(source: &Arc<Source>, range: Range<usize>) -> (Vec<Token>, Vec<Diagnostic>) {
    let (mut tokens, mut faults) = (Vec::new(), Vec::new());
    let mut spellings = Spellings::default();
    let mut input = &source.text[range.clone()];
    let mut strays_end = None;
    loop {
        input = input.trim_start_matches(is_blank);
        let Some(first) = input.chars().next() else { return (tokens, faults) };
        let start = range.end - input.len();
        let may_be_comment = matches!(first, '-' | '*');
        if may_be_comment && let Ok((inside, opening)) = block_opening(input) {
            let rest = after_block(inside);
            faults.extend(block_fault(source, start..start + opening.len(), inside, rest));
            input = rest.unwrap_or_default();
        } else if may_be_comment && let Ok((rest, _)) = line_comment(input) {
            input = rest;
        } else if let Ok((rest, text)) = token(input) {
            if first == '\'' && pasted::has_ligature(text) {
                let warning = Diagnostic::warning(
                    source.span(start..start + text.len()),
                    "this identifier has a ligature",
                );
                faults.push(Diagnostic { help: pasted::advice(text).into_iter().collect(), ..warning });
            }
            tokens.push(spellings.token(text, start));
            input = rest;
        } else if let Ok((rest, code)) = colour_code(input) {
            faults.push(Diagnostic::warning(
                source.span(start..start + code.len()),
                "a terminal's colour code is skipped",
            ));
            input = rest;
        } else {
            let span = source.span(start..start + 1);
            input = &input[1..];
            if first == '"' {
                faults.push(Diagnostic::error(span, "this string is not closed on its line"));
                // The quotes after it are all escaped, and none of them is tried as a string again.
                let line = &input[..input.find('\n').unwrap_or(input.len())];
                input = &input[line.rfind('"').map_or(0, |last| last + 1)..];
            } else if strays_end.replace(start + 1) != Some(start) {
                let name = if first == '`' { "backquote" } else { "control character" };
                faults.push(Diagnostic::warning(span, format!("a stray {name} is skipped")));
            }
        }
    }
}

/// `--- (` opens a block comment, which surprises those who meant a remark in parentheses.
fn block_fault(
    source: &Arc<Source>,
    opening: Range<usize>,
    inside: &str,
    rest: Option<&str>,
) -> Option<Diagnostic> {
    let span = source.span(opening);
    let mark = &span.text()[..3];
    let help = format!("for a line comment, put a word or another mark between `{mark}` and `(`");
    let Some(rest) = rest else {
        return Some(Diagnostic::error(span, "this block comment is never closed by `)`").help(help));
    };
    let comment = &inside[..inside.len() - rest.len()];
    let looks_like_a_line = span.text().len() > 4 && !is_line_end(inside);
    if !looks_like_a_line || !comment.contains('\n') && is_line_end(rest) {
        return None;
    }
    let message = format!("`{mark} (` opens a block comment, which ends at the matching `)`");
    let end = span.range.end + comment.len();
    Some(Diagnostic::warning(span, message).label(source.span(end - 1..end), "it ends here").help(help))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lexed(text: &str) -> (String, Vec<String>) {
        let (tokens, faults) = lex(&Source::new("test", None, text.into()), 0..text.len());
        let texts: Vec<&str> = tokens.iter().map(|token| &*token.text).collect();
        (texts.join(" "), faults.into_iter().map(|fault| fault.message).collect())
    }

    #[test]
    fn tokens_and_comments_are_maudes() {
        for (text, tokens) in [
            ("f(a,b)[c]{d}", "f ( a , b ) [ c ] { d }"),
            ("_`[_`] a`b X:List{Nat}", "_`[_`] a`b X:List { Nat }"),
            (r#"a"b (\" c"d e"#, r#"a"b (\" c"d e"#),
            ("a --- b\nc *** d", "a c"),
            ("a--- b (c)--- d", "a--- b ( c )"),
            ("a ***( b (c)\n `) ) d", "a d"),
            ("a --- (\n b ) c", "a c"),
            ("a ----( b\n c ***> ( d\n e", "a c e"),
            ("a --- (remark)\nb", "a b"),
        ] {
            assert_eq!(lexed(text), (tokens.to_owned(), Vec::new()), "{text}");
        }
    }

    #[test]
    fn what_is_not_a_token_is_reported_once() {
        for (text, tokens, fault) in [
            ("a --- (remark) b", "a b", "opens a block comment"),
            ("a --- (remark\nb)", "a", "opens a block comment"),
            ("a ***( b", "a", "never closed"),
            ("a \"b\nc", "a b c", "not closed"),
            ("a \x1b\x01 b", "a b", "control character"),
            ("a \x1b[1;32mb", "a b", "colour code"),
        ] {
            let (found, faults) = lexed(text);
            assert_eq!((&*found, faults.len()), (tokens, 1), "{text}");
            assert!(faults[0].contains(fault), "{faults:?}");
        }
    }
}
