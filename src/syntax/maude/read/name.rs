//! The names of modules, sorts and operators, and lists of sorts.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, verify};
use nom::multi::{many_till, many0};

use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::{Name, SortName};
use crate::syntax::maude::limits;
use crate::syntax::parse::{
    Parse, Read, Tokens, among, labelled, led_by, list, one, parenthesised, refuse, spanned, with_help,
};
use crate::term::{is_special, unescape_name};

/// Any token but a bracket or a comma.
pub fn word<'a>(what: &'static str) -> impl Parse<'a, Name> {
    one(what, |token| (!token.text.starts_with(is_special)).then(|| token.text.clone()))
}

/// Reads nothing. It keeps the recursion of the parsers within the stack.
pub fn nesting(input: Tokens<'_>, depth: usize) -> Read<'_, ()> {
    if depth <= limits::NESTING {
        return Ok((input, ()));
    }
    let message = format!("this is nested deeper than the limit of {}", limits::NESTING);
    refuse(input, Diagnostic::error(input.here(), message))
}

/// `Nat` or `Map{Qid,List{Nat}}`.
pub fn sort(input: Tokens<'_>) -> Read<'_, SortName> {
    spanned(|input| structured(input, 0))
        .map(|(name, span)| SortName { name, kind: false, span })
        .parse(input)
}

fn structured(input: Tokens<'_>, depth: usize) -> Read<'_, Name> {
    nesting(input, depth)?;
    let is_name = |word: &Name| !matches!(&**word, ":" | "->" | "~>" | "<" | ".");
    let arguments = many0(led_by("{", list(|input| structured(input, depth + 1), "}")));
    let (rest, (head, arguments)) =
        (labelled("a sort", verify(word("a sort"), is_name)), arguments).parse(input)?;
    if arguments.is_empty() && !head.contains('`') {
        return Ok((rest, head));
    }
    let braces: String = arguments.iter().map(|names| format!("{{{}}}", names.join(","))).collect();
    Ok((rest, (head.replace('`', "") + &braces).into()))
}

/// A sort, or a kind such as `[Nat]`.
pub fn sort_or_kind(input: Tokens<'_>) -> Read<'_, SortName> {
    let kind = led_by("[", list(sort, "]")).map(|mut sorts| SortName { kind: true, ..sorts.swap_remove(0) });
    alt((kind, sort)).parse(input)
}

/// `A B -> C`, as one list. With `~>` they are all kinds.
pub fn arity<'a>(input: Tokens<'a>) -> Read<'a, Vec<SortName>> {
    let argument = |input: Tokens<'a>| match input.is_empty() {
        true => refuse(input, input.expected("`->`").help("an arrow needs a space on each side")),
        false => {
            let help = "the sorts of the arguments are parted by spaces alone, as in `op f : A B -> C .`";
            cut(with_help(sort_or_kind, help)).parse(input)
        }
    };
    let (rest, ((mut sorts, arrow), range)) =
        (many_till(argument, among(&["->", "~>"])), sort_or_kind).parse(input)?;
    sorts.push(range);
    sorts.iter_mut().for_each(|sort| sort.kind |= arrow == "~>");
    Ok((rest, sorts))
}

/// All of the input, as the name of one operator. Parentheses around the whole are no part of it.
pub fn operator_name(input: Tokens<'_>) -> Read<'_, String> {
    let inside = parenthesised(input).ok().filter(|(rest, inside)| rest.is_empty() && !inside.is_empty());
    let written = inside.map_or(input, |(_, inside)| inside);
    let words: Vec<&str> = written.rest.iter().map(|token| &*token.text).collect();
    let name = unescape_name(&words.join(" ")).into_owned();
    if name.is_empty() {
        refuse(written, written.expected("the name of an operator"))
    } else {
        Ok((input.after(usize::MAX), name))
    }
}

/// The colon between the names of a declaration and its sorts: the last one before an arrow.
pub fn colon(input: Tokens<'_>) -> Option<usize> {
    let mut last = None;
    input.find(|at| {
        let word = input.peek(at);
        last = if word == ":" && at > 0 { Some(at) } else { last };
        last.is_some() && matches!(word, "->" | "~>")
    })?;
    last
}
