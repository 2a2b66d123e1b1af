//! How an operator is written in Maude: its tokens, its precedence, and what each argument place takes.

use std::borrow::Cow;

use crate::term::{Gather, OpId, Operator, Signature};

/// One token of an operator's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Token(&'a str),
    /// An underscore: the place of the argument with this index.
    Hole(usize),
}

/// The mixfix syntax of an operator, with Maude's defaults filled in.
#[derive(Clone, Debug)]
pub struct Form<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub prec: u8,
    /// The highest precedence that each argument place takes.
    pub bounds: Vec<u8>,
}

impl<'a> Form<'a> {
    /// The highest precedence there is.
    pub const ANY: u8 = 127;
    /// The highest precedence that an argument of `f(a, b)` takes.
    pub const PREFIX_BOUND: u8 = 95;
    const UNARY: u8 = 15;
    const INFIX: u8 = 41;

    /// `None` if the operator has only the prefix form. A constant's form is its tokens.
    pub fn of(signature: &'a Signature, op: OpId) -> Option<Self> {
        let operator = signature.op(op);
        let mut holes = 0;
        let piece = |token| match token {
            "_" => {
                holes += 1;
                Piece::Hole(holes - 1)
            }
            _ => Piece::Token(token),
        };
        let pieces: Vec<Piece> = name_tokens(&operator.name).map(piece).collect();
        if holes != operator.arity() || pieces.is_empty() || pieces == [Piece::Hole(0)] {
            return None;
        }
        let mut form = Self { pieces, prec: 0, bounds: Vec::new() };
        form.prec = match operator.attributes.prec {
            Some(prec) if form.pieces.len() > 1 => prec.min(Self::ANY.into()) as u8,
            _ if !form.opens_bare() && !form.ends_bare() => 0,
            _ if holes == 1 => Self::UNARY,
            _ => Self::INFIX,
        };
        let written = operator.attributes.gather.clone().filter(|gather| gather.len() == holes);
        let bound = |gather| match gather {
            Gather::Below => form.prec.saturating_sub(1),
            Gather::UpTo => form.prec,
            Gather::Any => Self::ANY,
        };
        form.bounds = written
            .unwrap_or_else(|| form.default_gather(signature, operator))
            .into_iter()
            .map(bound)
            .collect();
        Some(form)
    }

    /// Whether it starts with an argument.
    pub fn opens_bare(&self) -> bool {
        matches!(self.pieces.first(), Some(Piece::Hole(_)))
    }

    /// Whether it ends with an argument.
    pub fn ends_bare(&self) -> bool {
        matches!(self.pieces.last(), Some(Piece::Hole(_)))
    }

    fn default_gather(&self, signature: &Signature, operator: &Operator) -> Vec<Gather> {
        let is_token =
            |at: Option<usize>| matches!(at.and_then(|at| self.pieces.get(at)), Some(Piece::Token(_)));
        let holes = (0..self.pieces.len()).filter(|&at| !is_token(Some(at)));
        let enclosed = |at: usize| is_token(at.checked_sub(1)) && is_token(Some(at + 1));
        let mut gather: Vec<Gather> =
            holes.map(|at| if enclosed(at) { Gather::Any } else { Gather::UpTo }).collect();
        if !(self.opens_bare() && self.ends_bare() && self.prec > 0) {
            return gather;
        }
        let (sorts, declarations, last) = (&signature.sorts, &operator.declarations, gather.len() - 1);
        let nests_at = |place: usize| {
            declarations
                .iter()
                .any(|inner| declarations.iter().any(|outer| sorts.leq(inner.range, outer.domain[place])))
        };
        let in_result_kind =
            |place: usize| sorts.kind(declarations[0].domain[place]) == sorts.kind(declarations[0].range);
        if operator.attributes.assoc {
            gather[0] = Gather::Below;
        } else if in_result_kind(0) && in_result_kind(last) && nests_at(0) != nests_at(last) {
            gather[if nests_at(0) { last } else { 0 }] = Gather::Below;
        }
        gather
    }
}

/// Whether the character is a token wherever it stands, unless a backquote escapes it.
pub fn is_special(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',')
}

/// The tokens of an operator's or a sort's name. Each underscore is one.
pub fn name_tokens(name: &str) -> impl Iterator<Item = &str> {
    let mut rest = name;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(' ');
        let first = rest.chars().next()?;
        let (mut quoted, mut escaped) = (false, false);
        let ends = |c: char| {
            let ends = !quoted && (c == ' ' || c == '_' || is_special(c));
            quoted ^= c == '"' && !escaped;
            escaped = quoted && c == '\\' && !escaped;
            ends
        };
        let length = rest.find(ends).unwrap_or(rest.len()).max(first.len_utf8());
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

/// A name as one token, as the prefix form needs it: `_[_]` is ``_`[_`]``.
pub fn escape_name(name: &str) -> Cow<'_, str> {
    if !name.contains(|c| c == ' ' || is_special(c)) {
        return Cow::Borrowed(name);
    }
    let mut escaped = String::new();
    let mut after_word = false;
    for token in name_tokens(name) {
        let special = token.starts_with(is_special);
        let word = !special && token != "_";
        if special || word && after_word {
            escaped.push('`');
        }
        escaped.push_str(token);
        after_word = word;
    }
    Cow::Owned(escaped)
}
