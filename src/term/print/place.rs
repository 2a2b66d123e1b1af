//! When a subterm needs parentheses or a sort after it, so that it reads back as itself.

use super::{Form, Piece};
use crate::term::{OpId, Signature, SortId};

/// A precedence and a kind: those of a neighbouring operator, and of its argument place next to us.
type Neighbour = Option<(u8, SortId)>;

/// Where a subterm is printed.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// The highest precedence that it takes.
    bound: u8,
    /// The operators on either side, which a bare argument place of the subterm could take as its own.
    left: Neighbour,
    right: Neighbour,
    /// The token that parts this place from a neighbouring one, and the kind in which it could be misread.
    fence: Option<(&'a str, SortId)>,
    /// Whether the surroundings tell which kind stands here.
    pub kind_known: bool,
}

impl<'a> Place<'a> {
    pub const TOP: Self = Self { bound: Form::ANY, left: None, right: None, fence: None, kind_known: false };

    pub fn needs_parentheses(&self, signature: &Signature, op: OpId, form: &Form) -> bool {
        let captures = |neighbour: Neighbour, place: usize| {
            neighbour.is_some_and(|(prec, kind)| {
                prec <= form.bounds[place] && kind == signature.argument_kind(op, place)
            })
        };
        let shows_fence = self.fence.is_some_and(|(token, kind)| {
            let infix = form.opens_bare() && form.ends_bare();
            infix && signature.result_kind(op) == kind && form.pieces.contains(&Piece::Token(token))
        });
        self.bound < form.prec
            || form.opens_bare() && captures(self.left, 0)
            || form.ends_bare() && captures(self.right, form.bounds.len() - 1)
            || shows_fence
    }

    /// The place of the hole that is piece `at` of a mixfix operator which stands here.
    pub fn in_form(&self, signature: &Signature, op: OpId, form: &Form<'a>, at: usize, hole: usize) -> Self {
        let kind = signature.argument_kind(op, hole);
        let mut inner = Self { bound: form.bounds[hole], ..Self::TOP };
        if at == 0 {
            (inner.left, inner.right, inner.fence) = (self.left, Some((form.prec, kind)), self.fence);
        } else if at + 1 == form.pieces.len() {
            (inner.left, inner.right, inner.fence) = (Some((form.prec, kind)), self.right, self.fence);
        }
        let around = &form.pieces[at.saturating_sub(2)..form.pieces.len().min(at + 3)];
        let fence = around.windows(3).find_map(|window| match *window {
            [Piece::Hole(a), Piece::Token(token), Piece::Hole(b)] if form.pieces.len() > 3 => {
                let alike = signature.argument_kind(op, a) == signature.argument_kind(op, b);
                (alike && (a == hole || b == hole)).then_some((token, kind))
            }
            _ => None,
        });
        Self { fence: fence.or(inner.fence), ..inner }
    }

    /// The place of argument `index` of `count` in `op(...)`.
    pub fn in_prefix(
        signature: &Signature,
        op: OpId,
        index: usize,
        count: usize,
        overloads: Overloads,
    ) -> Self {
        let kind = signature.argument_kind(op, index);
        let alike = |other: usize| other < count && signature.argument_kind(op, other) == kind;
        let fenced = overloads.other_arity || alike(index.wrapping_sub(1)) || alike(index + 1);
        Self { bound: Form::PREFIX_BOUND, fence: fenced.then_some((",", kind)), ..Self::TOP }
    }
}

/// How an operator's name is shared with others.
#[derive(Clone, Copy, Default)]
pub struct Overloads {
    other_arity: bool,
    same_arity: bool,
    same_domain: bool,
    same_range: bool,
}

impl Overloads {
    pub fn of(signature: &Signature, op: OpId) -> Self {
        let (operator, mut found) = (signature.op(op), Self::default());
        let arity = operator.arity();
        // The parser prefers an ordinary operator to a polymorphic one.
        let rivals = |&&other: &&OpId| {
            other != op && (operator.is_polymorphic() || !signature.op(other).is_polymorphic())
        };
        for &other in signature.ops_named(&operator.name).iter().filter(rivals) {
            if signature.op(other).arity() != arity {
                found.other_arity |= signature.op(other).arity() > 0;
                continue;
            }
            found.same_arity = true;
            found.same_range |= signature.result_kind(other) == signature.result_kind(op);
            found.same_domain |=
                (0..arity).all(|at| signature.argument_kind(other, at) == signature.argument_kind(op, at));
        }
        // These take any kind, also in a module that has only one.
        found.same_arity |= operator.is_polymorphic();
        found.same_domain |= arity == 0 && signature.read_literal(&operator.name).is_some();
        found
    }

    /// Whether the application must be written `(t).Sort` here.
    pub fn needs_sort(self, place: &Place) -> bool {
        self.same_domain && !place.kind_known
    }

    /// Whether the kinds of the arguments follow from the name and what is around it.
    pub fn tells_arguments(self, place: &Place) -> bool {
        !self.same_arity || !self.same_range && (place.kind_known || self.same_domain)
    }
}
