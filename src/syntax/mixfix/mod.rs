//! The parser for Maude's user-defined syntax: terms, conditions, and the bodies of statements and commands.
//!
//! An operator's name has no backquotes: `_[_]`, `_,_`, `foo bar`, `_:: List{Nat}`. A polymorphic operator
//! is one operator for each kind. A sort's name has no spaces: `Map{Nat,Qid}`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Diagnostic, Token};
use crate::term::{Signature, SortId, Term};
use crate::theory::{Arrow, Conclusion, Fragment, Span};

/// The declared variables of a module.
pub type Variables = FxHashMap<Arc<str>, SortId>;

/// The syntax of one signature. It stays valid when identities are added to the signature's operators.
pub struct Grammar;

impl Grammar {
    pub fn new(_signature: &Signature) -> Self {
        Self
    }
}

/// Which statement a body belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `l = r`
    Equation,
    /// `l => r`
    Rule,
    /// `t : S`
    Membership,
}

/// A statement without its keyword, label, attributes and period.
#[derive(Clone, Debug)]
pub struct Body {
    pub left: Term,
    pub conclusion: Conclusion,
    pub condition: Condition,
}

/// Fragments, each with its place. A bare Boolean `t` is `t = true`.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    pub fragments: Vec<Fragment>,
    pub spans: Vec<Span>,
}

/// Reads the tokens of one statement or command. All terms come out canonical.
pub struct Parser<'a> {
    grammar: &'a Grammar,
    signature: &'a Signature,
    variables: &'a Variables,
    span: &'a Span,
    /// The ambiguities met so far. The caller reports them.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    /// `span` holds the tokens: it gives their source, and the place of an error when there are none.
    pub fn new(
        grammar: &'a Grammar,
        signature: &'a Signature,
        variables: &'a Variables,
        span: &'a Span,
    ) -> Self {
        Self { grammar, signature, variables, span, warnings: Vec::new() }
    }

    /// A term, in the kind of `sort` if that is given.
    pub fn term(&mut self, _tokens: &[Token], _sort: Option<SortId>) -> Result<Term, Diagnostic> {
        todo!()
    }

    /// Fragments joined by `/\`.
    pub fn condition(&mut self, _tokens: &[Token]) -> Result<Condition, Diagnostic> {
        todo!()
    }

    /// `l = r`, `l => r` or `t : S`, followed by `if` and a condition when `conditional`.
    pub fn statement(
        &mut self,
        _tokens: &[Token],
        _relation: Relation,
        _conditional: bool,
    ) -> Result<Body, Diagnostic> {
        todo!()
    }

    /// `term =>* pattern`, with any arrow, and perhaps `such that` or `s.t.` and a condition.
    pub fn search(&mut self, _tokens: &[Token]) -> Result<(Term, Arrow, Term, Condition), Diagnostic> {
        todo!()
    }

    /// `pattern <=? term`, and perhaps `such that` or `s.t.` and a condition.
    pub fn matching(&mut self, _tokens: &[Token]) -> Result<(Term, Term, Condition), Diagnostic> {
        todo!()
    }

    /// `s =? t`, once or more, joined by `/\`.
    pub fn unification(&mut self, _tokens: &[Token]) -> Result<Vec<(Term, Term)>, Diagnostic> {
        todo!()
    }
}
