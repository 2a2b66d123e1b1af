//! A label or attributes that are written wrongly, and so were taken for a part of the statement's terms.

use nom::Parser;
use nom::branch::alt;
use nom::multi::many0_count;

use crate::syntax::maude::definition::StatementText;
use crate::syntax::parse::{Parsing, among, one};
use crate::syntax::{Diagnostic, Token, nearest};

/// For a statement that has no reading. `reads` tells whether a part of its body has one.
pub fn around_terms(text: &StatementText, mut reads: impl FnMut(&[Token]) -> bool) -> Option<Diagnostic> {
    let parsing = Parsing::of_sentences(&text.span.source);
    let body = parsing.input(&text.body);
    let label = match [0, 1, 2].map(|at| body.peek(at)) {
        ["[", label, "]"] => Some((label, 3)),
        [label, ":", _] => Some((label, 2)),
        [label, ..] => label.strip_suffix(':').map(|label| (label, 1)),
    };
    if let Some((label, length)) = label.filter(|&(_, length)| reads(&text.body[length..])) {
        let error = Diagnostic::error(
            body.up_to(body.after(length)),
            "a label has brackets around it and a colon after it",
        );
        return Some(error.help(format!("write `[{label}] :`")));
    }

    let opening = text.body.iter().rposition(|token| token.is("["))?;
    let (names, inside) = (|| StatementText::ATTRIBUTES.iter().copied(), body.after(opening + 1));
    let is_attribute =
        names().any(|name| name == inside.peek(0)) || nearest(inside.peek(0), names()).is_some();
    if !is_attribute || !reads(&text.body[..opening]) {
        return None;
    }
    let with_value = (among(&["label", "metadata"]), one("a value", Some)).map(drop);
    let (rest, _) =
        many0_count(alt((with_value, among(StatementText::ATTRIBUTES).map(drop)))).parse(inside).ok()?;
    Some(match rest.peek(0) {
        "," => rest.expected("an attribute").help("attributes are parted by spaces"),
        "" => rest.expected("`]`"),
        "]" => rest.after(1).expected("a period").help("attributes come last in a statement"),
        _ => rest.expected_among("an attribute", names()),
    })
}
