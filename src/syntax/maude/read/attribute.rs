//! The attributes of operators and of statements.

use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::definition::{Identity, Meaning, OpAttributes, StatementText};
use crate::syntax::maude::{declined, library};
use crate::syntax::{Diagnostic, Token};
use crate::term::{Form, Gather};

#[rustfmt::skip]
const OF_OPERATORS: &[&str] = &[
    "assoc", "associative", "comm", "commutative", "idem", "idempotent", "id:", "identity:", "left", "right", "iter",
    "iterated", "ctor", "constructor", "memo", "strat", "strategy", "frozen", "prec", "precedence", "gather", "format",
    "ditto", "poly", "polymorphic", "config", "configuration", "obj", "object", "msg", "message", "portal", "pconst",
    "metadata", "latex", "rpo", "special",
];

/// Reads the brackets after a declaration with `arity` arguments, if there are any. An attribute that
/// cannot hold is reported and left out.
pub fn of_operator(
    cursor: &mut Cursor,
    arity: usize,
    in_library: bool,
    faults: &mut Vec<Diagnostic>,
) -> OpAttributes {
    let mut attributes = OpAttributes::default();
    if !cursor.eat("[") {
        return attributes;
    }
    while !cursor.eat("]") {
        if cursor.is_done() {
            faults.push(cursor.expected("`]`"));
            break;
        }
        let before = cursor.rest.len();
        if let Err(fault) = operator_attribute(cursor, &mut attributes, arity, in_library) {
            faults.push(fault);
            let next = |at: usize| cursor.peek(at) == "]" || OF_OPERATORS.contains(&cursor.peek(at));
            let skipped = cursor.find(|at| next(at) && (at > 0 || cursor.rest.len() < before));
            cursor.take(skipped.unwrap_or(usize::MAX));
        }
    }
    attributes
}

/// Reads one attribute.
pub fn operator_attribute(
    cursor: &mut Cursor,
    attributes: &mut OpAttributes,
    arity: usize,
    in_library: bool,
) -> Parsed<()> {
    let (start, word) = (*cursor, cursor.peek(0));
    let span = cursor.here();
    let needs = |count: usize, words: &str| {
        let message = || format!("`{word}` needs an operator with {words}");
        if arity == count { Ok(true) } else { Err(Diagnostic::error(span.clone(), message())) }
    };
    let shared = &mut attributes.shared;
    cursor.take(1);
    match word {
        "assoc" | "associative" => shared.assoc = needs(2, "two arguments")?,
        "comm" | "commutative" => shared.comm = needs(2, "two arguments")?,
        "idem" | "idempotent" => shared.idem = needs(2, "two arguments")?,
        "iter" | "iterated" => shared.iter = needs(1, "one argument")?,
        "id:" | "identity:" | "left" | "right" => {
            if !word.ends_with(':') && !cursor.eat("identity:") {
                cursor.expect("id:")?;
            }
            let tokens = identity(cursor, in_library);
            needs(2, "two arguments")?;
            let other = attributes.identity.take();
            let left = word != "right" || other.as_ref().is_some_and(|other| other.left);
            let right = word != "left" || other.is_some_and(|other| other.right);
            attributes.identity = Some(Identity { left, right, tokens });
        }
        "ctor" | "constructor" => attributes.ctor = true,
        "ditto" => attributes.ditto = true,
        "pconst" => attributes.pconst = needs(0, "no arguments")?,
        "memo" => shared.memo = true,
        "config" | "configuration" => shared.config = true,
        "obj" | "object" => shared.object = true,
        "msg" | "message" => shared.message = true,
        "portal" => {}
        "strat" | "strategy" => shared.strategy = Some(places(cursor, 0, arity)?),
        "frozen" if cursor.peek(0) != "(" => shared.frozen = (0..arity).collect(),
        "frozen" => shared.frozen = places(cursor, 1, arity)?.iter().map(|place| place - 1).collect(),
        "poly" | "polymorphic" => {
            let index = |place: usize| place.checked_sub(1).unwrap_or(arity);
            attributes.poly = places(cursor, 0, arity)?.into_iter().map(index).collect();
        }
        "prec" | "precedence" => {
            let (span, prec) = (cursor.here(), cursor.number()?);
            if prec > u32::from(Form::ANY) {
                let message = format!("a precedence is at most {}, so this one is ignored", Form::ANY);
                return Err(Diagnostic::warning(span, message));
            }
            shared.prec = Some(prec);
        }
        "gather" => shared.gather = Some(gather(cursor, arity)?),
        "format" => {
            shared.format = cursor.parenthesised()?.rest.iter().map(|token| token.text.to_string()).collect()
        }
        "metadata" => string(cursor)?,
        "rpo" => drop(cursor.number::<u64>()?),
        "latex" => drop(cursor.parenthesised()?),
        "special" => {
            let is_data = declined::is_data_hook(cursor.parenthesised()?.peek(1));
            attributes.meaning = Meaning::Hook(span, is_data);
        }
        "builtin" | "literals" | "declined" if in_library => {
            attributes.meaning =
                library::meaning(word, cursor.peek(0)).ok_or_else(|| cursor.expected("a name"))?;
            cursor.take(1);
        }
        _ => return Err(start.expected_among("an attribute", OF_OPERATORS.iter().copied())),
    }
    Ok(())
}

/// The term of an identity ends at the next attribute, or at the bracket that closes them all.
fn identity(cursor: &mut Cursor, in_library: bool) -> Vec<Token> {
    let closing = cursor.rest.iter().rposition(|token| token.is("]")).unwrap_or(cursor.rest.len());
    let is_attribute = |word: &str| OF_OPERATORS.contains(&word) || in_library && word == "builtin";
    let length = cursor.find(|at| at == closing || at > 0 && is_attribute(cursor.peek(at)));
    cursor.take(length.unwrap_or(closing)).rest.to_vec()
}

/// Numbers in parentheses, from `least` to `arity`.
fn places(cursor: &mut Cursor, least: usize, arity: usize) -> Parsed<Vec<usize>> {
    let (mut inside, mut places) = (cursor.parenthesised()?, Vec::new());
    while !inside.is_done() {
        let (span, place) = (inside.here(), inside.number()?);
        if !(least..=arity).contains(&place) {
            return Err(Diagnostic::warning(
                span,
                format!("the operator has no argument {place}, so this attribute is ignored"),
            ));
        }
        places.push(place);
    }
    Ok(places)
}

fn gather(cursor: &mut Cursor, arity: usize) -> Parsed<Vec<Gather>> {
    let first = cursor.here();
    let (mut inside, mut gather) = (cursor.parenthesised()?, Vec::new());
    while !inside.is_done() {
        for letter in inside.peek(0).chars() {
            gather.push(match letter {
                'e' => Gather::Below,
                'E' => Gather::UpTo,
                '&' => Gather::Any,
                _ => return Err(inside.expected("`e`, `E` or `&`")),
            });
        }
        inside.take(1);
    }
    if gather.len() == arity || arity == usize::MAX {
        return Ok(gather);
    }
    Err(Diagnostic::warning(
        cursor.since(&first),
        "`gather` needs a letter for each argument, and is ignored",
    ))
}

fn string(cursor: &mut Cursor) -> Parsed<()> {
    if !cursor.peek(0).starts_with('"') {
        return Err(cursor.expected("a string"));
    }
    cursor.take(1);
    Ok(())
}

/// Takes the closing brackets off a statement's body if they hold attributes, and not part of a term.
pub fn of_statement(body: Cursor, statement: &mut StatementText) -> usize {
    let mut depth = 0usize;
    let opening = body.rest.iter().rposition(|token| {
        depth += usize::from(token.is("]"));
        depth = depth.saturating_sub(usize::from(token.is("[")));
        depth == 0
    });
    let Some(opening) = opening.filter(|&at| body.peek(at) == "[" && at + 2 < body.rest.len()) else {
        return body.rest.len();
    };
    let mut inside = Cursor::new(body.source, &body.rest[opening + 1..body.rest.len() - 1]);
    let mut read = statement.clone();
    while !inside.is_done() {
        match inside.take(1).peek(0) {
            "owise" | "otherwise" => read.owise = true,
            "nonexec" => read.nonexec = true,
            "variant" => read.variant = true,
            "narrowing" => read.narrowing = true,
            "dnt" => read.verbatim = true,
            "label" if !inside.is_done() => read.label = Some(inside.take(1).peek(0).to_owned()),
            "metadata" if string(&mut inside).is_ok() => {}
            "print" => {
                let items = inside.find(|at| StatementText::ATTRIBUTES.contains(&inside.peek(at)));
                inside.take(items.unwrap_or(usize::MAX));
            }
            _ => return body.rest.len(),
        }
    }
    *statement = read;
    opening
}
