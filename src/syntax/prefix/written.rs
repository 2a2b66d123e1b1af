//! Terms and rules as they are written, before their names are looked up.

use std::ops::Range;

use super::cursor::{Cursor, Name};
use crate::syntax::Diagnostic;
use crate::term::Term;
use crate::theory::Fragment;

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

    /// `(f a b)` in ARI, and `f(a, b)` elsewhere. REC also parts arguments by `;`.
    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self, Diagnostic> {
        let lisp = cursor.dialect.is_lisp();
        let (mut nodes, mut open): (Vec<Node>, Vec<Node>) = (Vec::new(), Vec::new());
        loop {
            let start = cursor.offset();
            let applied = lisp && cursor.eat("(");
            let name = cursor.name(if applied { "a function symbol" } else { "a term" })?;
            let applied = applied || !lisp && cursor.eat("(");
            if applied && !cursor.eat(")") {
                open.push(Node { name, arity: 0, range: start..start });
                continue;
            }
            nodes.push(Node { name, arity: 0, range: cursor.since(start) });
            loop {
                let Some(mut parent) = open.pop() else { return Ok(Self(nodes)) };
                parent.arity += 1;
                if cursor.eat(")") {
                    parent.range = cursor.since(parent.range.start);
                    nodes.push(parent);
                } else if lisp && !cursor.at_end() || cursor.eat(",") || cursor.eat(";") {
                    open.push(parent);
                    break;
                } else {
                    let error = cursor.expected(if lisp { "`)`" } else { "`,` or `)`" });
                    return Err(error.label(cursor.span(parent.name.range()), "in the arguments of this"));
                }
            }
        }
    }
}

/// Makes a fragment of its two sides.
pub type Relation = fn(Term, Term) -> Fragment;

pub struct Condition<'a> {
    pub left: Written<'a>,
    pub relation: Relation,
    pub right: Written<'a>,
    pub range: Range<usize>,
}

impl<'a> Condition<'a> {
    /// Two terms with one of `signs` between them. The last of them is the one that an error asks for.
    pub fn read(cursor: &mut Cursor<'a>, signs: &[(&str, Relation)]) -> Result<Self, Diagnostic> {
        let start = cursor.offset();
        let left = Written::read(cursor)?;
        let Some(&(_, relation)) = signs.iter().find(|(sign, _)| cursor.eat(sign)) else {
            return Err(cursor.expected(&format!("`{}`", signs.last().map_or("=", |(sign, _)| sign))));
        };
        let right = Written::read(cursor)?;
        Ok(Self { left, relation, right, range: cursor.since(start) })
    }
}

pub struct Rule<'a> {
    pub left: Written<'a>,
    pub right: Written<'a>,
    pub condition: Vec<Condition<'a>>,
    pub relative: bool,
    pub range: Range<usize>,
}

impl<'a> Rule<'a> {
    pub fn nodes(&self) -> impl Iterator<Item = &Node<'a>> {
        let tests = self.condition.iter().flat_map(|condition| [&condition.left, &condition.right]);
        [&self.left, &self.right].into_iter().chain(tests).flat_map(|written| &written.0)
    }
}

/// A rule that could not be read: where it stands, and why.
pub type Unread = (Range<usize>, Diagnostic);

/// The relation of a condition type of ARI or COPS, in either case.
pub fn condition_type(cursor: &mut Cursor) -> Result<Relation, Diagnostic> {
    let relation: Relation = match cursor.peek().map(str::to_lowercase).as_deref() {
        Some("oriented") => Fragment::Rewrite,
        Some("join") => Fragment::Join,
        Some("semi-equational") => Fragment::Convertible,
        _ => return Err(cursor.expected("`oriented`, `join` or `semi-equational`")),
    };
    cursor.next_name();
    Ok(relation)
}
