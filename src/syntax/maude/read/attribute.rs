//! The attributes of operators.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::many_till;

use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::{Identity, Meaning, Name, OpAttributes};
use crate::syntax::maude::{declined, library};
use crate::syntax::parse::{
    Parse, Read, Tokens, among, end, flag, labelled, number, one, parenthesised, refuse, reported, spanned,
    stretch, token, within,
};
use crate::term::{Bubble, Builtin, Form, Gather};

#[rustfmt::skip]
const OF_OPERATORS: &[&str] = &[
    "assoc", "associative", "comm", "commutative", "idem", "idempotent", "id:", "identity:", "left", "right", "iter",
    "iterated", "ctor", "constructor", "memo", "strat", "strategy", "frozen", "prec", "precedence", "gather", "format",
    "ditto", "poly", "polymorphic", "config", "configuration", "obj", "object", "msg", "message", "portal", "pconst",
    "metadata", "latex", "rpo", "special",
];

/// What the attributes are read for.
#[derive(Clone, Copy)]
pub struct Declared {
    /// A renaming does not say.
    pub arity: Option<usize>,
    pub in_library: bool,
}

impl Declared {
    /// The brackets after a declaration, if there are any. An attribute that cannot hold is reported and left out.
    pub fn attributes<'a>(self, input: Tokens<'a>) -> Read<'a, OpAttributes> {
        let mut attributes = OpAttributes::default();
        let (mut rest, mut is_open) = flag("[").parse(input)?;
        let next_attribute = |start: Tokens<'a>, error: Tokens<'a>| {
            let is_next = |at: usize| error.peek(at) == "]" || OF_OPERATORS.contains(&error.peek(at));
            error.after(
                error.find(|at| is_next(at) && (at > 0 || error.len() < start.len())).unwrap_or(usize::MAX),
            )
        };
        while is_open {
            if rest.is_empty() {
                rest.report(rest.expected("`]`"));
                break;
            }
            (rest, is_open) = flag("]").map(|closes| !closes).parse(rest)?;
            if is_open && !rest.is_empty() {
                (rest, _) =
                    reported(|input| self.attribute(input, &mut attributes), next_attribute).parse(rest)?;
            }
        }
        Ok((rest, attributes))
    }

    pub fn attribute<'a>(self, input: Tokens<'a>, into: &mut OpAttributes) -> Read<'a, ()> {
        let (word, rest, shared) = (input.peek(0), input.after(1), &mut into.shared);
        let (arity, on) = (self.arity.unwrap_or(usize::MAX), |flag: &mut bool| {
            *flag = true;
            Ok((rest, ()))
        });
        let needed = match word {
            "assoc" | "associative" | "comm" | "commutative" | "idem" | "idempotent" => {
                Some((2, "two arguments"))
            }
            "iter" | "iterated" => Some((1, "one argument")),
            "pconst" => Some((0, "no arguments")),
            _ => None,
        };
        if let Some((_, words)) = needed.filter(|&(count, _)| count != arity) {
            return refuse(rest, misplaced(input, words));
        }
        match word {
            "assoc" | "associative" => on(&mut shared.assoc),
            "comm" | "commutative" => on(&mut shared.comm),
            "idem" | "idempotent" => on(&mut shared.idem),
            "iter" | "iterated" => on(&mut shared.iter),
            "ctor" | "constructor" => on(&mut into.ctor),
            "ditto" => on(&mut into.ditto),
            "pconst" => on(&mut into.pconst),
            "memo" => on(&mut shared.memo),
            "config" | "configuration" => on(&mut shared.config),
            "obj" | "object" => on(&mut shared.object),
            "msg" | "message" => on(&mut shared.message),
            "portal" => Ok((rest, ())),
            "id:" | "identity:" | "left" | "right" => self.identity(input, &mut into.identity),
            "strat" | "strategy" => places(0, arity).map(|it| shared.strategy = Some(it)).parse(rest),
            "frozen" => {
                let listed = opt(places(1, arity)).map(|it| it.unwrap_or_else(|| (1..=arity).collect()));
                listed.map(|it| shared.frozen = it.iter().map(|place| place - 1).collect()).parse(rest)
            }
            "poly" | "polymorphic" => {
                let index = |place: usize| place.checked_sub(1).unwrap_or(arity);
                places(0, arity).map(|it| into.poly = it.into_iter().map(index).collect()).parse(rest)
            }
            "prec" | "precedence" => precedence.map(|it| shared.prec = Some(it)).parse(rest),
            "gather" => (|input| gather(input, self.arity)).map(|it| shared.gather = Some(it)).parse(rest),
            "format" => parenthesised
                .map(|it| shared.format = it.rest.iter().map(|it| it.text.to_string()).collect())
                .parse(rest),
            "metadata" => string().map(|it| into.metadata = Some(it)).parse(rest),
            "rpo" => number::<u64>().map(drop).parse(rest),
            "latex" => parenthesised.map(drop).parse(rest),
            "special" if input.peek(3) == "Bubble" => {
                let words = |hooks: Tokens<'a>, name: &str| {
                    let at = hooks.find(|at| hooks.peek(at) == "id-hook" && hooks.peek(at + 1) == name);
                    let inside = at.and_then(|at| parenthesised(hooks.after(at + 2)).ok());
                    Vec::from_iter(inside.into_iter().flat_map(|it| it.1.rest).map(|it| &*it.text))
                };
                let (after, hooks) = parenthesised(rest)?;
                shared.bubble =
                    Bubble::of(&words(hooks, "Bubble"), &words(hooks, "Exclude")).filter(|_| arity == 1);
                match shared.bubble {
                    Some(_) => Ok((after, ())),
                    None => refuse(
                        after,
                        Diagnostic::error(
                            input.here(),
                            "a bubble has one argument, and two bounds on its length",
                        ),
                    ),
                }
            }
            "special" => {
                let meaning = |hooks: Tokens| {
                    let computed = match (hooks.peek(1), hooks.peek(3)) {
                        ("FloatOpSymbol", "-") => {
                            Some(if arity == 1 { Builtin::Negate } else { Builtin::Subtract })
                        }
                        ("FloatOpSymbol", name) => library::float_hook(name),
                        _ => None,
                    };
                    computed.map_or(
                        Meaning::Hook(input.here(), declined::is_data_hook(hooks.peek(1))),
                        Meaning::Builtin,
                    )
                };
                parenthesised.map(|it| into.meaning = meaning(it)).parse(rest)
            }
            "builtin" | "literals" if self.in_library => {
                one("a name", |name| library::meaning(word, &name.text))
                    .map(|it| into.meaning = it)
                    .parse(rest)
            }
            _ => refuse(rest, input.expected_among("an attribute", OF_OPERATORS.iter().copied())),
        }
    }

    /// Its term ends at the next attribute, or at the bracket that closes them all.
    fn identity<'a>(self, input: Tokens<'a>, into: &mut Option<Identity>) -> Read<'a, ()> {
        let is_attribute = |word: &str| OF_OPERATORS.contains(&word) || self.in_library && word == "builtin";
        let term = stretch(|it: Tokens<'a>| {
            let closing = it.rest.iter().rposition(|token| token.is("]"));
            it.find(|at| Some(at) == closing || at > 0 && is_attribute(it.peek(at))).or(closing)
        });
        let keyword = labelled("`id:`", token("identity:").or(token("id:")));
        let (rest, (side, (), term)) = (opt(among(&["left", "right"])), keyword, term).parse(input)?;
        if self.arity != Some(2) {
            return refuse(rest, misplaced(input, "two arguments"));
        }
        let other = into.take();
        let left = side != Some("right") || other.as_ref().is_some_and(|other| other.left);
        let right = side != Some("left") || other.is_some_and(|other| other.right);
        *into = Some(Identity { left, right, tokens: term.rest.to_vec() });
        Ok((rest, ()))
    }
}

fn misplaced(attribute: Tokens<'_>, needs: &str) -> Diagnostic {
    Diagnostic::error(attribute.here(), format!("`{}` needs an operator with {needs}", attribute.peek(0)))
}

/// Numbers in parentheses, from `least` to `arity`.
fn places<'a>(least: usize, arity: usize) -> impl Parse<'a, Vec<usize>> {
    let place = move |input: Tokens<'a>| match number().parse(input)? {
        (rest, place) if (least..=arity).contains(&place) => Ok((rest, place)),
        (rest, place) => {
            let message = format!("the operator has no argument {place}, so this attribute is ignored");
            refuse(rest, Diagnostic::warning(input.here(), message))
        }
    };
    within(parenthesised, many_till(cut(place), end("`)`")).map(|(places, ())| places))
}

fn precedence(input: Tokens<'_>) -> Read<'_, u32> {
    match number().parse(input)? {
        (rest, prec) if prec > u32::from(Form::ANY) => {
            let message = format!("a precedence is at most {}, so this one is ignored", Form::ANY);
            refuse(rest, Diagnostic::warning(input.here(), message))
        }
        read => Ok(read),
    }
}

fn gather(input: Tokens<'_>, arity: Option<usize>) -> Read<'_, Vec<Gather>> {
    let letter = |letter| match letter {
        'e' => Some(Gather::Below),
        'E' => Some(Gather::UpTo),
        '&' => Some(Gather::Any),
        _ => None,
    };
    let letters = one("`e`, `E` or `&`", |token| token.text.chars().map(letter).collect::<Option<Vec<_>>>());
    let all = many_till(cut(letters), end("`)`")).map(|(letters, ())| letters.concat());
    match spanned(within(parenthesised, all)).parse(input)? {
        (rest, (gather, _)) if arity.is_none_or(|arity| gather.len() == arity) => Ok((rest, gather)),
        (rest, (_, span)) => refuse(
            rest,
            Diagnostic::warning(span, "`gather` needs a letter for each argument, and is ignored"),
        ),
    }
}

pub fn string<'a>() -> impl Parse<'a, Name> {
    one("a string", |token| token.text.starts_with('"').then(|| token.text.clone()))
}
