//! The declarations of sorts, subsorts, operators, classes and variables.

use nom::Parser;
use nom::combinator::{cut, opt, peek};
use nom::multi::{many_till, separated_list1};
use nom::sequence::{preceded, separated_pair};

use super::attribute::Declared;
use super::name::{arity, colon, operator_name, sort, sort_or_kind, word};
use crate::syntax::maude::definition::{
    Declarations, OpAttributes, OpDeclaration, SortName, StrategyDeclaration, Variables,
};
use crate::syntax::parse::{
    Read, Tokens, among, end, flag, give_up, parenthesised, refuse, reported, spanned, stretch, token,
    with_help, within,
};
use crate::syntax::{Diagnostic, Token, pasted};
use crate::term::{Gather, name_tokens};
use crate::theory::Span;

/// Those before a faulty one are kept, so that their uses give no more errors.
pub fn sorts(input: Tokens<'_>) -> Read<'_, Vec<SortName>> {
    let more = many_till(reported(sort, give_up), end("a period"));
    (sort, more)
        .map(|(first, (more, ()))| [first].into_iter().chain(more.into_iter().flatten()).collect())
        .parse(input)
}

/// `A B < C < D`, as pairs of a lower and an upper sort.
pub fn subsorts<'a>(input: Tokens<'a>) -> Read<'a, Vec<(SortName, SortName)>> {
    let another = |input: Tokens<'a>| match input.peek(0) {
        ">" => refuse(
            input,
            input.expected("`<`").help("the lower sort comes first, as in `subsort Nat < Int .`"),
        ),
        _ => cut(sort).parse(input),
    };
    let level = || {
        (sort, many_till(another, peek(token("<").or(end("`<`")))))
            .map(|(first, (more, ()))| [vec![first], more].concat())
    };
    let (rest, (lowest, mut levels)) =
        separated_pair(level(), token("<"), separated_list1(token("<"), cut(level()))).parse(input)?;
    levels.insert(0, lowest);
    let pairs = levels
        .windows(2)
        .flat_map(|two| two[0].iter().flat_map(|low| two[1].iter().map(|up| (low.clone(), up.clone()))));
    Ok((rest, pairs.collect()))
}

pub fn variables<'a>(input: Tokens<'a>) -> Read<'a, Variables> {
    let until = |is_it: fn(&Token) -> bool| input.rest.iter().position(is_it);
    if let Some(at) = until(|it| it.text.ends_with(':'))
        .filter(|&at| input.peek(at) != ":" && until(|it| it.is(".")) > Some(at))
    {
        let message = "this `:` is part of a name, so these variables get the sort of the next declaration";
        input.report(
            Diagnostic::warning(input.after(at).here(), message).help("write a space before the `:`"),
        );
    }
    let names =
        stretch(|it: Tokens<'a>| it.rest.iter().rposition(|token| token.is(":")).filter(|&at| at > 0));
    let colon = with_help(token(":"), "write `vars X Y : Sort .`, with spaces around `:`");
    let (rest, (names, sort)) =
        preceded(among(&["var", "vars"]), cut(separated_pair(names, colon, sort_or_kind))).parse(input)?;
    Ok((
        rest,
        names
            .rest
            .iter()
            .filter(|name| !name.is(",") && !name.is("."))
            .map(|name| (name.text.clone(), sort.clone()))
            .collect(),
    ))
}

/// `: A B @ S`, or `@ S` alone. Gives the sorts before the `@`, and that after it.
pub fn strategy_sorts(input: Tokens<'_>) -> Read<'_, (Vec<SortName>, SortName)> {
    let at = with_help(token("@"), "write `strat name : Argument @ Subject .`");
    (flag(":"), many_till(sort_or_kind, at), cut(sort_or_kind))
        .map(|(_, (sorts, ()), subject)| (sorts, subject))
        .parse(input)
}

/// After `strat` or `strats`. Its attributes change nothing.
pub fn strategies(input: Tokens<'_>) -> Read<'_, Vec<StrategyDeclaration>> {
    let name = || word("the name of a strategy");
    let more = many_till(name(), peek(among(&[":", "@"]).map(drop).or(end("`@`"))));
    let attributes = opt((token("["), stretch(|_| None)));
    let (rest, (first, (more, ()), (sorts, subject), _)) =
        (name(), more, strategy_sorts, attributes).parse(input)?;
    Ok((
        rest,
        [first]
            .into_iter()
            .chain(more)
            .map(|name| StrategyDeclaration { name, sorts: sorts.clone(), subject: subject.clone() })
            .collect(),
    ))
}

/// From the keyword `op`, `ops`, `msg` or `msgs` on. `span` is that of the whole sentence.
pub fn ops<'a>(input: Tokens<'a>, span: &Span, in_library: bool) -> Read<'a, Vec<OpDeclaration>> {
    let (keyword, input) = (input.peek(0), input.after(1));
    let has_no_colon = || input.rest.iter().all(|token| !token.text.contains(':'));
    let arrow = || input.find(|at| at > 0 && input.peek(at) == "->").filter(|_| has_no_colon());
    let Some(length) = colon(input).or_else(arrow) else { return refuse(input, shapeless(input, span)) };
    let (rest, has_colon) = flag(":").parse(input.after(length))?;
    if !has_colon {
        input.report(Diagnostic::warning(rest.here(), "a `:` is missing, so this declares constants"));
    }
    let (rest, sorts) = arity(rest)?;
    if rest.peek(0) == "->" {
        let error = Diagnostic::error(rest.here(), "a declaration has one arrow");
        return refuse(rest, error.help("all arguments go before it, as in `op f : A B -> C .`"));
    }
    let arity = sorts.len() - 1;
    let (rest, mut attributes) = Declared { arity: Some(arity), in_library }.attributes(rest)?;
    if keyword.starts_with("msg") {
        (attributes.ctor, attributes.shared.message) = (true, true);
    }
    let name =
        spanned(within(stretch(|names| keyword.ends_with('s').then(|| first_name(names))), operator_name));
    let (_, (names, ())) = many_till(name, end("`:`")).parse(input.first(length))?;
    let declare = |(name, written): (String, Span)| {
        let holes = name_tokens(&name).filter(|&token| token == "_").count();
        if holes != 0 && holes != arity {
            let message = format!("`{name}` needs one underscore for each of its {arity} arguments, or none");
            input.report(
                Diagnostic::warning(written, message).help("as it is, it can only be written in prefix form"),
            );
        }
        let (sorts, attributes) = (sorts.clone(), attributes.clone());
        OpDeclaration { first_name: name.as_str().into(), name, sorts, attributes, span: span.clone() }
    };
    Ok((rest, names.into_iter().map(declare).collect()))
}

/// The error for a declaration that lacks its colon or its arrow.
fn shapeless(input: Tokens<'_>, span: &Span) -> Diagnostic {
    let missing = if input.find(|at| input.peek(at) == ":").is_some() { "->" } else { ":" };
    Diagnostic::error(span.clone(), format!("this declaration has no `{missing}`")).help(match input.rest {
        [.., colon, sort] if colon.is(":") && sort.text.chars().all(char::is_alphanumeric) => {
            format!("a constant has an arrow too: write `: -> {}`", sort.text)
        }
        _ => "write `op f : A B -> C .`, with spaces around `:` and `->`".to_owned(),
    })
}

/// How many tokens the first name after `ops` has: one, or those in parentheses, or those of a mixfix form
/// such as `<_,_>` that no space parts.
fn first_name(names: Tokens<'_>) -> usize {
    if let Ok((rest, _)) = parenthesised(names) {
        return names.len() - rest.len();
    }
    let touch = |pair: &[Token]| pair[0].range.end == pair[1].range.start;
    let length = 1 + names.rest.windows(2).take(256).take_while(|pair| touch(pair)).count();
    let is_mixfix = names.rest[..length].iter().any(|token| token.text.contains('_'));
    if is_mixfix && names.peek(length - 1) != "," || length > 1 && names.peek(1) == "{" { length } else { 1 }
}

/// The tokens of an operator's declaration with its pasted arrow, which is reported, as it should have been typed.
pub fn with_plain_arrow(input: Tokens<'_>) -> Option<Vec<Token>> {
    let is_arrow = |text: &str| matches!(text, "->" | "~>");
    if !matches!(input.peek(0), "op" | "ops" | "msg" | "msgs")
        || input.rest.iter().any(|it| is_arrow(&it.text))
    {
        return None;
    }
    let plain = |at: usize| Some((at, pasted::respelt(input.peek(at)).filter(|it| is_arrow(it))?));
    let (at, plain) = (0..input.len()).rev().find_map(plain)?;
    input.report(input.after(at).expected(&format!("`{plain}`")));
    let mut tokens = input.rest.to_vec();
    tokens[at].text = plain.into();
    Some(tokens)
}

/// `Account | balance : Int, owner : Oid`. A class is a sort of class identifiers, a constant of that sort, and an
/// operator for each attribute.
pub fn class<'a>(input: Tokens<'a>, span: &Span) -> Read<'a, Declarations> {
    let attribute = separated_pair(word("the name of an attribute"), token(":"), sort_or_kind);
    // A faulty attribute costs only itself and those after it, since the class is mentioned all over the module.
    let attributes = separated_list1(token(","), reported(attribute, give_up));
    let attributes = end("a period").map(|()| Vec::new()).or(attributes);
    let (rest, (class, attributes)) = (sort, opt(preceded(token("|"), attributes))).parse(input)?;
    let named = |name: &str| SortName { name: name.into(), kind: false, span: span.clone() };
    let constructor = |name: String, sorts: Vec<SortName>| {
        let mut attributes = OpAttributes { ctor: true, ..OpAttributes::default() };
        attributes.shared.gather = (sorts.len() > 1).then(|| vec![Gather::Any]);
        OpDeclaration { first_name: name.as_str().into(), name, sorts, attributes, span: span.clone() }
    };
    let mut ops = vec![constructor(class.name.to_string(), vec![class.clone()])];
    ops.extend(
        attributes
            .into_iter()
            .flatten()
            .flatten()
            .map(|(name, sort)| constructor(format!("{name} :_"), vec![sort, named("Attribute")])),
    );
    Ok((
        rest,
        Declarations {
            subsorts: vec![(class.clone(), named("Cid"))],
            sorts: vec![class],
            ops,
            strategies: Vec::new(),
        },
    ))
}
