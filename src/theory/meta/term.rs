//! Sorts, terms, substitutions and conditions, up and down.

use num_bigint::{BigInt, Sign};
use num_traits::{One, ToPrimitive};

use super::{IllFormed, Maker, Unquoted, Vocabulary};
use crate::term::{
    Builtin, Literal, OpId, Position, Signature, SortId, Substitution, Term, Var, escape_name, name_and_type,
    unescape_name,
};
use crate::theory::Fragment;

/// How often `'f^n` may apply an operator other than the successor. Each is a node.
const TALLEST_TOWER: usize = 10_000_000;

/// Between the terms of an object signature and the meta-terms that stand for them.
#[derive(Clone, Copy)]
pub struct Quoting<'a> {
    pub words: &'a Vocabulary,
    pub object: &'a Signature,
}

impl Quoting<'_> {
    pub fn up_sort(self, sort: SortId) -> Term {
        self.words.qid(self.object.quoted_sort(sort))
    }

    pub fn down_sort(self, quoted: &Term) -> Unquoted<SortId> {
        let name = self.words.name(quoted)?;
        self.object.unquoted_sort(name).ok_or_else(|| no_sort(quoted, name))
    }

    /// `op`, so many times, on these arguments.
    fn applied(self, op: OpId, times: &BigInt, args: Vec<Term>) -> Term {
        let (words, name) = (self.words, escape_name(&self.object.op(op).name));
        let name = if times.is_one() { name.into_owned() } else { format!("{name}^{times}") };
        words.make(Maker::Application, [words.qid(name), words.make(Maker::Terms, args)])
    }

    fn up_leaf(self, leaf: &Term) -> Term {
        match (self.object.unfold_number(leaf), leaf.as_int().zip(self.object.int(0))) {
            (Some((op, _)), Some((value, zero))) if value.sign() == Sign::Plus => {
                self.applied(op, value, vec![self.up_leaf(&zero)])
            }
            (Some((op, inner)), _) => self.applied(op, &BigInt::one(), vec![self.up_leaf(&inner)]),
            _ => self.words.qid(self.object.quoted_leaf(leaf)),
        }
    }

    pub fn up(self, term: &Term) -> Term {
        // A tower is put together only at its top.
        type Pending = (Option<(OpId, usize)>, Term);
        let close = |(tower, inner): Pending| match tower {
            Some((op, height)) => self.applied(op, &height.into(), vec![inner]),
            None => inner,
        };
        let node = |node: &Term, mut args: Vec<Pending>| match node.op().filter(|_| !args.is_empty()) {
            None => (None, self.up_leaf(node)),
            Some(op) if self.object.op(op).attributes.iter => match args.remove(0) {
                (Some((below, height)), inner) if below == op => (Some((op, height + 1)), inner),
                other => (Some((op, 1)), close(other)),
            },
            Some(op) => (None, self.applied(op, &BigInt::one(), args.into_iter().map(close).collect())),
        };
        close(term.fold(|_| None, node))
    }

    /// The term with `[]` at a position.
    pub fn up_context(self, term: &Term, position: &Position) -> Term {
        let above = position
            .0
            .iter()
            .scan(term, |at, &index| Some((std::mem::replace(at, at.args().get(index)?), index)));
        let around = |inner: Term, (parent, index): (&Term, usize)| {
            let Some(op) = parent.op() else { return inner };
            let others = parent.args().iter().enumerate().filter(|it| it.0 != index);
            let mut args: Vec<Term> = others.map(|it| self.up(it.1)).collect();
            let attributes = &self.object.op(op).attributes;
            args.insert(if attributes.assoc && attributes.comm { args.len() } else { index }, inner);
            self.applied(op, &BigInt::one(), args)
        };
        above.collect::<Vec<_>>().into_iter().rev().fold(self.words.make(Maker::Hole, []), around)
    }

    pub fn down(self, quoted: &Term) -> Unquoted<Term> {
        self.down_with(quoted, Signature::app)
    }

    /// As it is written, with no axiom applied.
    pub fn down_raw(self, quoted: &Term) -> Unquoted<Term> {
        self.down_with(quoted, |object, op, args| match object.op(op).builtin {
            Some(Builtin::Negate) => object.app(op, args),
            _ => object.raw(op, args),
        })
    }

    fn down_with(self, quoted: &Term, apply: fn(&Signature, OpId, Vec<Term>) -> Term) -> Unquoted<Term> {
        let words = self.words;
        let (application, list) = (words.find(Maker::Application), words.find(Maker::Terms));
        // Each part gives the terms that it stands for. The name of an operator is no term, and its fault is passed over.
        let leaf = |part: &Term| {
            (part.op() != application && part.op() != list).then(|| self.down_leaf(part).map(|it| vec![it]))
        };
        let node = |node: &Term, mut parts: Vec<Unquoted<Vec<Term>>>| {
            if node.op() == list {
                return Ok(parts.into_iter().collect::<Unquoted<Vec<_>>>()?.concat());
            }
            let args = parts.remove(1)?;
            let (ops, times) = self.object.unquoted_ops(words.name(&node.args()[0])?);
            let op = self.object.op_on(ops, args.iter().map(Term::sort));
            let op = op.filter(|&op| times.is_one() || self.object.op(op).attributes.iter);
            let op = op.ok_or_else(|| self.no_operator(node, ops, &args))?;
            let natural = args[0].as_int().filter(|it| it.sign() != Sign::Minus);
            if let Some(base) = natural.filter(|_| self.object.op(op).builtin == Some(Builtin::Successor)) {
                return Ok(self.object.int(base + times).into_iter().collect());
            }
            let height = times.to_usize().filter(|&it| it <= TALLEST_TOWER);
            let height = height.ok_or_else(|| IllFormed {
                declined: Some("an operator other than `s_` can be iterated at most ten million times"),
                ..IllFormed::new(node, "this tower is too tall")
            })?;
            Ok((0..height).fold(args, |args, _| vec![apply(self.object, op, args)]))
        };
        match <[Term; 1]>::try_from(quoted.fold(leaf, node)?) {
            Ok([term]) => Ok(term),
            Err(_) => Err(words.unexpected(quoted, "one term")),
        }
    }

    fn down_leaf(self, quoted: &Term) -> Unquoted<Term> {
        let Some(Literal::Qid(text)) = quoted.as_literal() else {
            return Err(self.words.unexpected(quoted, "a quoted term"));
        };
        self.object.unquoted_leaf(text).ok_or_else(|| match name_and_type(text) {
            None => {
                IllFormed::new(quoted, format!("it lacks a sort: write `'{text}.Sort` or `'{text}:Sort`"))
            }
            Some((_, sort)) if self.object.unquoted_sort(sort).is_none() => no_sort(quoted, sort),
            Some((name, _)) if name.parse::<BigInt>().is_ok() && self.object.literals.zero.is_some() => {
                IllFormed::new(quoted, "a number is written with `'s_^` and `'0.Zero`, as `upTerm` gives it")
            }
            Some((name, sort)) => {
                let (name, sort) = (unescape_name(name), sort.replace('`', ""));
                IllFormed::new(quoted, format!("the module has no constant `{name}` in the kind of `{sort}`"))
            }
        })
    }

    fn no_operator(self, node: &Term, ops: &[OpId], args: &[Term]) -> IllFormed {
        let name = self.words.name(&node.args()[0]).map_or_else(|_| "".into(), |it| unescape_name(it));
        let given = Vec::from_iter(args.iter().map(|it| self.object.sorts.name(it.sort()))).join(" ");
        let reason = match ops.iter().map(|&op| self.object.op(op)).find(|it| !it.is_polymorphic()) {
            None if ops.is_empty() => format!("the module has no operator `{name}`"),
            None => format!("`{name}` does not take `{given}`"),
            Some(it) => {
                let declared = self.object.show_declaration(&it.name, &it.declarations[0]);
                format!("`{name}` does not take `{given}`: the module has `{declared}`")
            }
        };
        IllFormed::new(node, reason)
    }

    /// Two terms of one kind.
    pub fn down_both(self, whole: &Term, left: &Term, right: &Term) -> Unquoted<(Term, Term)> {
        let (left, right) = (self.down(left)?, self.down(right)?);
        self.same_kind(whole, left.sort(), right.sort()).map(|()| (left, right))
    }

    pub(super) fn same_kind(self, whole: &Term, left: SortId, right: SortId) -> Unquoted<()> {
        let sorts = &self.object.sorts;
        if sorts.kind(left) == sorts.kind(right) {
            return Ok(());
        }
        let (left, right) = (sorts.name(left), sorts.name(right));
        Err(IllFormed::new(whole, format!("the sorts `{left}` and `{right}` are of different kinds")))
    }

    pub fn down_list(self, quoted: &Term) -> Unquoted<Vec<Term>> {
        self.words.items(Maker::Terms, quoted).iter().map(|it| self.down(it)).collect()
    }

    pub fn down_var(self, quoted: &Term) -> Unquoted<Var> {
        self.down(quoted)?.as_var().cloned().ok_or_else(|| self.words.unexpected(quoted, "a variable"))
    }

    pub fn up_substitution<'t>(self, bindings: impl IntoIterator<Item = (&'t Var, &'t Term)>) -> Term {
        let assignment = |(var, value): (&Var, &Term)| {
            self.words.make(Maker::Assignment, [self.up(&Term::var(var.clone())), self.up(value)])
        };
        self.words.make(Maker::Substitution, bindings.into_iter().map(assignment))
    }

    pub fn down_substitution(self, quoted: &Term) -> Unquoted<Substitution> {
        let mut bindings = Substitution::default();
        for item in self.words.items(Maker::Substitution, quoted) {
            let (Some(Maker::Assignment), [var, value]) = self.words.open(item) else {
                return Err(self.words.unexpected(item, "an assignment"));
            };
            let (var, value) = (self.down_var(var)?, self.down(value)?);
            self.same_kind(item, var.sort, value.sort())?;
            if bindings.get(&var).is_some() {
                return Err(IllFormed::new(item, format!("`{}` has two values", var.name)));
            }
            bindings.bind(var, value);
        }
        Ok(bindings)
    }

    /// A term of a statement. Maude keeps the arguments of its commutative operators in an order of their own.
    pub(super) fn up_written(self, term: &Term) -> Term {
        self.up(&self.object.as_met(term))
    }

    pub(super) fn up_condition(self, condition: &[Fragment]) -> Term {
        let fragment = |it: &Fragment| {
            let sides = it.terms().map(|side| self.up_written(side));
            match it {
                Fragment::Sort(_, sort) => {
                    self.words.make(Maker::HasSort, sides.chain([self.up_sort(*sort)]))
                }
                Fragment::Match(..) => self.words.make(Maker::Matches, sides),
                Fragment::Rewrite(..) => self.words.make(Maker::Rewrites, sides),
                _ => self.words.make(Maker::Equal, sides),
            }
        };
        self.words.make(Maker::Conjunction, condition.iter().map(fragment))
    }

    pub fn down_condition(self, quoted: &Term) -> Unquoted<Vec<Fragment>> {
        let fragment = |item: &Term| {
            let (join, left, right): (fn(Term, Term) -> Fragment, _, _) = match self.words.open(item) {
                (Some(Maker::Equal), [left, right]) => (Fragment::Equal, left, right),
                (Some(Maker::Matches), [left, right]) => (Fragment::Match, left, right),
                (Some(Maker::Rewrites), [left, right]) => (Fragment::Rewrite, left, right),
                (Some(Maker::HasSort), [term, sort]) => {
                    let (term, sort) = (self.down(term)?, self.down_sort(sort)?);
                    return self.same_kind(item, term.sort(), sort).map(|()| Fragment::Sort(term, sort));
                }
                _ => return Err(self.words.unexpected(item, "a fragment of a condition")),
            };
            self.down_both(item, left, right).map(|(left, right)| join(left, right))
        };
        self.words.items(Maker::Conjunction, quoted).iter().map(fragment).collect()
    }
}

fn no_sort(part: &Term, name: &str) -> IllFormed {
    IllFormed::new(part, format!("the module has no sort `{}`", name.replace('`', "")))
}
