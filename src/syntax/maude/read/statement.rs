//! The label and the attributes of a statement. Its terms wait for the module's grammar.

use nom::Parser;
use nom::branch::alt;
use nom::multi::many_till;
use nom::sequence::{delimited, preceded};

use super::attribute::string;
use crate::syntax::maude::definition::{Name, StatementText};
use crate::syntax::mixfix::Relation;
use crate::syntax::parse::{Read, Tokens, among, end, one, stretch, token};
use crate::theory::Span;

enum Attribute<'a> {
    Flag(&'a str),
    Label(&'a str),
    Print(Tokens<'a>),
    Metadata(Name),
}

/// All of the input. `span` is that of the whole sentence.
pub fn statement<'a>(input: Tokens<'a>, span: &Span) -> Read<'a, StatementText> {
    let (rest, keyword) = among(&["eq", "ceq", "cq", "rl", "crl", "mb", "cmb", "sd", "csd"]).parse(input)?;
    let relation = match keyword {
        "rl" | "crl" => Relation::Rule,
        "mb" | "cmb" => Relation::Membership,
        _ => Relation::Equation,
    };
    // In `mb [x] : S` the brackets are the term's.
    let has_body =
        |body: &Tokens| relation != Relation::Membership || body.rest.iter().any(|token| token.is(":"));
    let labelled = delimited(token("["), any, (token("]"), token(":")))
        .parse(rest)
        .ok()
        .filter(|(body, _)| has_body(body));
    let (body, label) = labelled.map_or((rest, None), |(body, label)| (body, Some(label)));
    let (body, attributes) = last_brackets(body).unwrap_or((body, Vec::new()));
    let has = |flags: &[&str]| {
        attributes.iter().any(|it| matches!(it, Attribute::Flag(flag) if flags.contains(flag)))
    };
    let named = attributes
        .iter()
        .rev()
        .find_map(|it| if let Attribute::Label(label) = it { Some(*label) } else { None });
    let statement = StatementText {
        relation,
        conditional: keyword.starts_with('c'),
        label: named.or(label).map(str::to_owned),
        body: body.rest.to_vec(),
        owise: has(&["owise", "otherwise"]),
        variant: has(&["variant"]),
        nonexec: has(&["nonexec"]),
        narrowing: has(&["narrowing"]),
        verbatim: has(&["dnt"]),
        prints: attributes.iter().find_map(|it| {
            if let Attribute::Print(items) = it {
                Some(items.rest.iter().map(|it| it.text.to_string()).collect())
            } else {
                None
            }
        }),
        metadata: attributes
            .iter()
            .find_map(|it| if let Attribute::Metadata(text) = it { Some(text.clone()) } else { None }),
        span: span.clone(),
    };
    Ok((input.after(usize::MAX), statement))
}

fn any(input: Tokens<'_>) -> Read<'_, &str> {
    one("a label", |token| Some(&*token.text)).parse(input)
}

/// The body without its closing brackets, and what they hold, if that is attributes and no part of a term.
fn last_brackets<'a>(body: Tokens<'a>) -> Option<(Tokens<'a>, Vec<Attribute<'a>>)> {
    let mut depth = 0usize;
    let opening = body.rest.iter().rposition(|token| {
        depth = (depth + usize::from(token.is("]"))).saturating_sub(usize::from(token.is("[")));
        depth == 0
    });
    let opening = opening.filter(|&at| body.peek(at) == "[" && at + 2 < body.len())?;
    let printed = stretch(|it: Tokens<'a>| it.find(|at| StatementText::ATTRIBUTES.contains(&it.peek(at))));
    let attribute = alt((
        among(&["owise", "otherwise", "nonexec", "variant", "narrowing", "dnt"]).map(Attribute::Flag),
        preceded(token("label"), any).map(Attribute::Label),
        preceded(token("metadata"), string()).map(Attribute::Metadata),
        preceded(token("print"), printed).map(Attribute::Print),
    ));
    let inside = body.first(body.len() - 1).after(opening + 1);
    let (_, (attributes, ())) = many_till(attribute, end("`]`")).parse(inside).ok()?;
    Some((body.first(opening), attributes))
}
