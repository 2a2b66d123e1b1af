//! Module expressions, and the items of renamings and views.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, peek};
use nom::multi::{many_till, separated_list1};
use nom::sequence::{preceded, separated_pair, terminated};

use super::attribute::Declared;
use super::declaration::strategy_sorts;
use super::name::{arity, colon, nesting, operator_name, sort, word};
use crate::syntax::maude::definition::{ArgumentText, Expression, Form, MapItem, OpAttributes};
use crate::syntax::parse::{
    Read, Tokens, among, end, labelled, led_by, list, parenthesised, refuse, spanned, stretch, token, within,
};
use crate::theory::Span;

pub fn expression(input: Tokens<'_>) -> Read<'_, Expression> {
    sum(input, 0)
}

/// Sums bind more loosely than renaming and instantiation.
fn sum(input: Tokens<'_>, depth: usize) -> Read<'_, Expression> {
    let summands = separated_list1(token("+"), cut(|input| summand(input, depth)));
    let (rest, (mut summands, span)) = spanned(summands).parse(input)?;
    Ok((
        rest,
        if summands.len() == 1 { summands.remove(0) } else { Expression { form: Form::Sum(summands), span } },
    ))
}

enum Suffix {
    Arguments(Vec<ArgumentText>),
    Renaming(Vec<MapItem>),
}

fn summand(input: Tokens<'_>, mut depth: usize) -> Read<'_, Expression> {
    nesting(input, depth)?;
    let named = spanned(word("the name of a module"))
        .map(|(name, span)| Expression { form: Form::Named(name), span });
    let bracketed = led_by("(", terminated(|input| sum(input, depth + 1), token(")")));
    let (mut rest, mut module) = alt((bracketed, named)).parse(input)?;
    loop {
        depth += 1;
        nesting(rest, depth)?;
        let arguments = led_by("{", list(|input| argument(input, depth), "}")).map(Suffix::Arguments);
        let renamed = led_by("*", within(parenthesised, renaming)).map(Suffix::Renaming);
        let (after, suffix) = opt(alt((arguments, renamed))).parse(rest)?;
        let form = match suffix {
            Some(Suffix::Arguments(arguments)) => Form::Instance(Box::new(module), arguments),
            Some(Suffix::Renaming(items)) => Form::Renamed(Box::new(module), items),
            None => return Ok((rest, module)),
        };
        (rest, module) = (after, Expression { form, span: input.up_to(after) });
    }
}

fn argument(input: Tokens<'_>, depth: usize) -> Read<'_, ArgumentText> {
    nesting(input, depth)?;
    let ((mut rest, name), mut arguments) = (word("a view or a parameter").parse(input)?, Vec::new());
    loop {
        let depth = depth + arguments.len() + 1;
        let (after, Some(more)) = opt(led_by("{", list(|input| argument(input, depth), "}"))).parse(rest)?
        else {
            return Ok((rest, ArgumentText { name, arguments, span: input.up_to(rest) }));
        };
        arguments.push(more);
        rest = after;
    }
}

const ITEMS: [&str; 7] = ["sort", "op", "label", "class", "attr", "msg", "strat"];

/// A comma may be part of an operator's name, so it ends an item only before the keyword of the next.
fn renaming<'a>(input: Tokens<'a>) -> Read<'a, Vec<MapItem>> {
    let extent =
        stretch(|it: Tokens<'a>| it.find(|at| it.peek(at) == "," && ITEMS.contains(&it.peek(at + 1))));
    let item = within(extent, |input| map_item(input, false));
    separated_list1(token(","), item).map(|items| items.into_iter().flatten().collect()).parse(input)
}

/// All of the input as `sort A to B`, `op f to g` or the like. A class is a sort and an operator.
pub fn map_item<'a>(input: Tokens<'a>, in_view: bool) -> Read<'a, Vec<MapItem>> {
    let op = |from: String, to: String, span: Span| MapItem::Op {
        from,
        sorts: None,
        to,
        syntax: Box::default(),
        span,
    };
    let sorts = || separated_pair(sort, token("to"), sort);
    let class = spanned(led_by("class", sorts())).map(|((from, to), span)| {
        vec![op(from.name.to_string(), to.name.to_string(), span), MapItem::Sort(from, to)]
    });
    let labels = separated_pair(word("a label"), token("to"), word("a label"));
    let its_sort = stretch(|it: Tokens<'a>| it.find(|at| it.peek(at) == "to").or(Some(0)));
    let attributes = separated_pair(word("an attribute"), (its_sort, token("to")), word("an attribute"));
    let item = alt((
        led_by("sort", sorts()).map(|(from, to)| vec![MapItem::Sort(from, to)]),
        class,
        led_by("label", labels).map(|(from, to)| vec![MapItem::Label(from, to)]),
        spanned(led_by("attr", attributes))
            .map(|((from, to), span)| vec![op(format!("{from} :_"), format!("{to} :_"), span)]),
        led_by("strat", |input| strategy_item(input, in_view)).map(|item| vec![item]),
        preceded(among(&["op", "msg"]), cut(|input| op_item(input, in_view))).map(|item| vec![item]),
        |input: Tokens<'a>| refuse(input, input.expected_among("`sort`, `op` or `label`", ITEMS)),
    ));
    terminated(item, cut(end("the end of the item"))).parse(input)
}

fn strategy_item<'a>(input: Tokens<'a>, in_view: bool) -> Read<'a, MapItem> {
    if let Some(at) = input
        .find(|at| in_view && input.peek(at) == "to" && input.peek(at + 1) == "expr" && at + 2 < input.len())
    {
        let (from, to, end) =
            (input.first(at).rest.to_vec(), input.after(at + 2).rest.to_vec(), input.after(usize::MAX));
        return Ok((end, MapItem::Expression { from, to, span: input.up_to(end) }));
    }
    let name = || word("the name of a strategy");
    let sorts = token("to").map(|()| None).or(terminated(strategy_sorts, token("to")).map(|it| Some(it.0)));
    spanned((name(), sorts, name()))
        .map(|((from, sorts, to), span)| MapItem::Strategy { from, sorts, to, span })
        .parse(input)
}

fn op_item<'a>(input: Tokens<'a>, in_view: bool) -> Read<'a, MapItem> {
    const SYNTAX: &[&str] = &["prec", "precedence", "gather", "format", "latex", "ctor"];
    let is_to = |at: usize| at > 0 && input.peek(at) == "to";
    let to_term =
        input.find(|at| in_view && is_to(at) && input.peek(at + 1) == "term" && at + 2 < input.len());
    let (rest, from) =
        terminated(stretch(|_| to_term.or_else(|| input.find(is_to))), token("to")).parse(input)?;
    if to_term.is_some() {
        let (end, to) = (rest.after(usize::MAX), rest.after(1).rest.to_vec());
        return Ok((end, MapItem::Term { from: from.rest.to_vec(), to, span: input.up_to(end) }));
    }
    let old_name = within(stretch(colon), operator_name);
    let (_, (from, sorts, ())) = (old_name, opt(led_by(":", arity)), end("`to`")).parse(from)?;
    let new_name = stretch(|it: Tokens<'a>| {
        it.find(|at| at > 0 && it.peek(at) == "[" && SYNTAX.contains(&it.peek(at + 1)))
    });
    let (mut attributes, declared) = (OpAttributes::default(), Declared { arity: None, in_library: false });
    let is_syntax = labelled("`prec`, `gather`, `format` or `]`", peek(among(SYNTAX)));
    let attribute = preceded(is_syntax, |input| declared.attribute(input, &mut attributes));
    let (rest, (to, _)) =
        (within(new_name, operator_name), opt(led_by("[", many_till(cut(attribute), token("]")))))
            .parse(rest)?;
    Ok((rest, MapItem::Op { from, sorts, to, syntax: Box::new(attributes.shared), span: input.up_to(rest) }))
}
