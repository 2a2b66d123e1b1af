//! Module expressions, and the items of renamings and views.

use super::attribute::operator_attribute;
use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::definition::{ArgumentText, Expression, Form, MapItem, OpAttributes};

/// Sums bind more loosely than renaming and instantiation.
pub fn expression(cursor: &mut Cursor, depth: usize) -> Parsed<Expression> {
    let first = cursor.here();
    let mut summands = vec![summand(cursor, depth)?];
    while cursor.eat("+") {
        summands.push(summand(cursor, depth)?);
    }
    if summands.len() == 1 {
        return Ok(summands.remove(0));
    }
    Ok(Expression { form: Form::Sum(summands), span: cursor.since(&first) })
}

fn summand(cursor: &mut Cursor, mut depth: usize) -> Parsed<Expression> {
    cursor.check_nesting(depth)?;
    let first = cursor.here();
    let mut module = if cursor.eat("(") {
        let inner = expression(cursor, depth + 1)?;
        cursor.expect(")")?;
        inner
    } else {
        Expression { form: Form::Named(cursor.word("the name of a module")?), span: first.clone() }
    };
    loop {
        depth += 1;
        cursor.check_nesting(depth)?;
        let form = if cursor.eat("{") {
            Form::Instance(Box::new(module), cursor.list("}", |cursor| argument(cursor, depth))?)
        } else if cursor.eat("*") {
            Form::Renamed(Box::new(module), renaming(cursor.parenthesised()?)?)
        } else {
            return Ok(module);
        };
        module = Expression { form, span: cursor.since(&first) };
    }
}

fn argument(cursor: &mut Cursor, depth: usize) -> Parsed<ArgumentText> {
    cursor.check_nesting(depth)?;
    let first = cursor.here();
    let (name, mut arguments) = (cursor.word("a view or a parameter")?, Vec::new());
    while cursor.eat("{") {
        let depth = depth + arguments.len() + 1;
        arguments.push(cursor.list("}", |cursor| argument(cursor, depth))?);
    }
    Ok(ArgumentText { name, arguments, span: cursor.since(&first) })
}

const ITEMS: [&str; 7] = ["sort", "op", "label", "class", "attr", "msg", "strat"];

/// A comma may be part of an operator's name, so it ends an item only before the keyword of the next.
fn renaming(mut cursor: Cursor) -> Parsed<Vec<MapItem>> {
    let mut items = Vec::new();
    loop {
        let length = cursor.find(|at| cursor.peek(at) == "," && ITEMS.contains(&cursor.peek(at + 1)));
        map_item(cursor.take(length.unwrap_or(usize::MAX)), false, &mut items)?;
        if !cursor.eat(",") {
            return Ok(items);
        }
    }
}

/// Reads all of `cursor` as `sort A to B`, `op f to g` or the like.
pub fn map_item(mut cursor: Cursor, in_view: bool, items: &mut Vec<MapItem>) -> Parsed<()> {
    let (first, keyword) = (cursor.here(), cursor.peek(0));
    if !ITEMS.contains(&keyword) {
        return Err(cursor.expected_among("`sort`, `op` or `label`", ITEMS));
    }
    cursor.take(1);
    let op =
        |from: String, to: String, span| MapItem::Op { from, sorts: None, to, syntax: Box::default(), span };
    match keyword {
        "sort" | "class" => {
            let from = cursor.sort()?;
            cursor.expect("to")?;
            let to = cursor.sort()?;
            if keyword == "class" {
                items.push(op(from.name.to_string(), to.name.to_string(), cursor.since(&first)));
            }
            items.push(MapItem::Sort(from, to));
        }
        "label" => {
            let from = cursor.word("a label")?;
            cursor.expect("to")?;
            items.push(MapItem::Label(from, cursor.word("a label")?));
        }
        "attr" => {
            let from = cursor.word("an attribute")?;
            cursor.take(cursor.find(|at| cursor.peek(at) == "to").unwrap_or(0));
            cursor.expect("to")?;
            let to = cursor.word("an attribute")?;
            items.push(op(format!("{from} :_"), format!("{to} :_"), cursor.since(&first)));
        }
        // Strategies are declined where they are declared.
        "strat" => return Ok(()),
        _ => items.push(op_item(&mut cursor, in_view)?),
    }
    if cursor.is_done() { Ok(()) } else { Err(cursor.expected("the end of the item")) }
}

fn op_item(cursor: &mut Cursor, in_view: bool) -> Parsed<MapItem> {
    let first = cursor.here();
    let is_to = |at: usize| at > 0 && cursor.peek(at) == "to";
    let to_term =
        cursor.find(|at| in_view && is_to(at) && cursor.peek(at + 1) == "term" && at + 2 < cursor.rest.len());
    let mut from = cursor.take(to_term.or_else(|| cursor.find(is_to)).unwrap_or(usize::MAX));
    cursor.expect("to")?;
    if to_term.is_some() {
        let to = cursor.take(usize::MAX).rest[1..].to_vec();
        return Ok(MapItem::Term { from: from.rest.to_vec(), to, span: cursor.since(&first) });
    }
    let name = from.take(colon(from).unwrap_or(usize::MAX)).operator_name()?;
    let sorts = if from.eat(":") { Some(from.arity()?) } else { None };
    if !from.is_done() {
        return Err(from.expected("`to`"));
    }
    let is_syntax =
        |word: &str| matches!(word, "prec" | "precedence" | "gather" | "format" | "latex" | "ctor");
    let length = cursor.find(|at| at > 0 && cursor.peek(at) == "[" && is_syntax(cursor.peek(at + 1)));
    let to = cursor.take(length.unwrap_or(usize::MAX)).operator_name()?;
    let mut attributes = OpAttributes::default();
    if cursor.eat("[") {
        while !cursor.eat("]") {
            if !is_syntax(cursor.peek(0)) {
                return Err(cursor.expected("`prec`, `gather`, `format` or `]`"));
            }
            operator_attribute(cursor, &mut attributes, usize::MAX, false)?;
        }
    }
    Ok(MapItem::Op { from: name, sorts, to, syntax: Box::new(attributes.shared), span: cursor.since(&first) })
}

/// The colon between the names of a declaration and its sorts: the last one before an arrow.
pub fn colon(cursor: Cursor) -> Option<usize> {
    let mut last = None;
    cursor.find(|at| {
        let word = cursor.peek(at);
        last = if word == ":" && at > 0 { Some(at) } else { last };
        last.is_some() && matches!(word, "->" | "~>")
    })?;
    last
}
