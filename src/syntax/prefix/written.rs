//! Terms and rules as they are written, before their names are looked up.

use std::ops::Range;

use nom::Parser;
use nom::combinator::cut;

use super::lexer::Dialect;
use crate::syntax::parse::{Parse, Read, Tokens, among, flag, one, refuse, spanned};
use crate::syntax::{Diagnostic, Token};
use crate::term::Term;
use crate::theory::{Fragment, Span};

pub type Name<'a> = &'a Token;

pub struct Node<'a> {
    pub name: Name<'a>,
    pub arity: usize,
    /// Of the whole subterm.
    pub range: Range<usize>,
}

/// Nodes in post-order, so the root is the last.
pub struct Written<'a>(pub Vec<Node<'a>>);

impl<'a> Written<'a> {
    pub fn root(&self) -> &Node<'a> {
        self.0.last().expect("a term has a root")
    }
}

/// Makes a fragment of its two sides.
pub type Relation = fn(Term, Term) -> Fragment;

pub struct Condition<'a> {
    pub left: Written<'a>,
    pub relation: Relation,
    pub right: Written<'a>,
    pub span: Span,
}

pub struct Rule<'a> {
    pub left: Written<'a>,
    pub right: Written<'a>,
    pub condition: Vec<Condition<'a>>,
    pub relative: bool,
    pub span: Span,
}

impl<'a> Rule<'a> {
    pub fn nodes(&self) -> impl Iterator<Item = &Node<'a>> {
        let tests = self.condition.iter().flat_map(|condition| [&condition.left, &condition.right]);
        [&self.left, &self.right].into_iter().chain(tests).flat_map(|written| &written.0)
    }
}

impl Dialect {
    pub fn named<'a>(self, what: &'static str) -> impl Parse<'a, Name<'a>> {
        one(what, move |token| self.is_name(&token.text).then_some(token))
    }

    /// `(f a b)` in ARI, and `f(a, b)` elsewhere. REC also parts arguments by `;`.
    ///
    /// Terms may nest to any depth, so the open applications are kept on a stack and not in a recursion.
    pub fn term<'a>(self) -> impl Parse<'a, Written<'a>> {
        let lisp = self.is_lisp();
        move |mut input: Tokens<'a>| {
            let (mut nodes, mut open): (Vec<Node>, Vec<Node>) = (Vec::new(), Vec::new());
            loop {
                let start = input.rest.first().map_or(0, |token| token.range.start);
                let (rest, (name, is_applied)) = cut(|input| self.head(input)).parse(input)?;
                let is_empty = is_applied && rest.peek(0) == ")";
                input = rest.after(usize::from(is_empty));
                if is_applied && !is_empty {
                    open.push(Node { name, arity: 0, range: start..start });
                    continue;
                }
                nodes.push(Node { name, arity: 0, range: start..input.offset });
                loop {
                    let Some(mut parent) = open.pop() else { return Ok((input, Written(nodes))) };
                    parent.arity += 1;
                    match among(if lisp { &[")"] } else { &[")", ",", ";"] }).parse(input) {
                        Ok((rest, ")")) => {
                            (input, parent.range.end) = (rest, rest.offset);
                            nodes.push(parent);
                            continue;
                        }
                        Ok((rest, _)) => input = rest,
                        Err(_) if lisp && !input.is_empty() => {}
                        Err(_) => {
                            let error = input.expected(if lisp { "`)`" } else { "`,` or `)`" });
                            let head = input.parsing.source.span(parent.name.range.clone());
                            return refuse(input, error.label(head, "in the arguments of this"));
                        }
                    }
                    open.push(parent);
                    break;
                }
            }
        }
    }

    /// A symbol, and whether a list of arguments opens with it.
    fn head(self, input: Tokens<'_>) -> Read<'_, (Name<'_>, bool)> {
        match self.is_lisp() {
            true if input.peek(0) == "(" => {
                self.named("a function symbol").map(|name| (name, true)).parse(input.after(1))
            }
            true => self.named("a term").map(|name| (name, false)).parse(input),
            false => (self.named("a term"), flag("(")).parse(input),
        }
    }

    /// Two terms with a sign between them.
    pub fn condition<'a>(self, sign: impl Parse<'a, Relation>) -> impl Parse<'a, Condition<'a>> {
        spanned((self.term(), cut(sign), self.term())).map(|((left, relation, right), span)| Condition {
            left,
            relation,
            right,
            span,
        })
    }
}

/// The relation of a condition type of ARI or COPS, in either case.
pub fn condition_type<'a>() -> impl Parse<'a, Relation> {
    one("`oriented`, `join` or `semi-equational`", |token| -> Option<Relation> {
        match &*token.text.to_lowercase() {
            "oriented" => Some(Fragment::Rewrite),
            "join" => Some(Fragment::Join),
            "semi-equational" => Some(Fragment::Convertible),
            _ => None,
        }
    })
}

/// A number of at most `most`.
pub fn bounded<'a>(what: &'static str, most: usize) -> impl Parse<'a, usize> {
    move |input: Tokens<'a>| {
        let digits =
            |token: &'a Token| token.text.bytes().all(|byte| byte.is_ascii_digit()).then_some(&token.text);
        let (rest, digits) = one(what, digits).parse(input)?;
        match digits.parse() {
            Ok(number) if number <= most => Ok((rest, number)),
            _ => refuse(input, input.expected(&format!("{what} of at most {most}"))),
        }
    }
}

/// Passes over a pair of parentheses and all that is in them.
pub fn group(input: Tokens<'_>) -> Read<'_, Span> {
    let inside = input.after(1);
    match inside.find(|at| inside.peek(at) == ")").map(|length| inside.after(length + 1)) {
        Some(rest) => Ok((rest, input.up_to(rest))),
        None => refuse(
            input.after(usize::MAX),
            Diagnostic::error(input.here(), "this parenthesis is never closed"),
        ),
    }
}

/// The next parenthesis at the very start of a line, after the first token.
pub fn next_block(input: Tokens<'_>) -> Tokens<'_> {
    let text = &input.parsing.source.text;
    let opens = |token: &Token| token.is("(") && text[..token.range.start].ends_with('\n');
    input.after(input.rest.iter().skip(1).position(opens).map_or(usize::MAX, |at| at + 1))
}
