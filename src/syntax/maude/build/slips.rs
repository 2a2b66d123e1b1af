//! A label or attributes that are written wrongly, and so were taken for a part of the statement's terms.

use crate::syntax::maude::cursor::Cursor;
use crate::syntax::maude::definition::StatementText;
use crate::syntax::{Diagnostic, Token, nearest};

/// For a statement that has no reading. `reads` tells whether a part of its body has one.
pub fn around_terms(text: &StatementText, mut reads: impl FnMut(&[Token]) -> bool) -> Option<Diagnostic> {
    let mut cursor = Cursor::new(&text.span.source, &text.body);
    let label = match [0, 1, 2].map(|at| cursor.peek(at)) {
        ["[", label, "]"] => Some((label, 3)),
        [label, ":", _] => Some((label, 2)),
        [label, ..] => label.strip_suffix(':').map(|label| (label, 1)),
    };
    if let Some((label, length)) = label.filter(|&(_, length)| reads(&text.body[length..])) {
        let first = cursor.here();
        cursor.take(length);
        let error =
            Diagnostic::error(cursor.since(&first), "a label has brackets around it and a colon after it");
        return Some(error.help(format!("write `[{label}] :`")));
    }

    let opening = text.body.iter().rposition(|token| token.is("["))?;
    let names = || StatementText::ATTRIBUTES.iter().copied();
    cursor.take(opening + 1);
    let is_attribute =
        names().any(|name| name == cursor.peek(0)) || nearest(cursor.peek(0), names()).is_some();
    if !is_attribute || !reads(&text.body[..opening]) {
        return None;
    }
    while names().any(|name| name == cursor.peek(0)) {
        let has_value = matches!(cursor.take(1).peek(0), "label" | "metadata");
        cursor.take(usize::from(has_value));
    }
    Some(match cursor.peek(0) {
        "," => cursor.expected("an attribute").help("attributes are parted by spaces"),
        "" => cursor.expected("`]`"),
        "]" => {
            cursor.take(1);
            cursor.expected("a period").help("attributes come last in a statement")
        }
        _ => cursor.expected_among("an attribute", names()),
    })
}
