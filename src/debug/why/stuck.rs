//! Which subterms of a normal form are stuck.

use rustc_hash::FxHashSet;

use crate::term::{Builtin, OpId, Position, Signature, SortId, Term};
use crate::theory::{Fragment, Theory};

/// An argument place that keeps statements from applying below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Barrier {
    pub op: OpId,
    /// From 0.
    pub argument: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Barriers {
    /// Against rules, by `frozen`.
    pub frozen: Option<Barrier>,
    /// Against equations, by `strat`.
    pub lazy: Option<Barrier>,
}

impl Barriers {
    /// Those above an argument of `term`, given those above `term`.
    pub fn enter(self, signature: &Signature, term: &Term, argument: usize) -> Self {
        let Some(op) = term.op() else { return self };
        let (operator, barrier) = (signature.op(op), Barrier { op, argument });
        Self {
            frozen: self.frozen.or(operator.is_frozen(argument).then_some(barrier)),
            lazy: self.lazy.or((!operator.is_evaluated(argument)).then_some(barrier)),
        }
    }

    pub fn above(signature: &Signature, mut term: &Term, position: &Position) -> Self {
        let mut barriers = Self::default();
        for &index in &position.0 {
            barriers = barriers.enter(signature, term, index);
            term = term.args().get(index).unwrap_or(term);
        }
        barriers
    }
}

/// Each subterm once, arguments before their operator, with the barriers above it.
pub(super) fn inside_out<'a>(
    signature: &'a Signature,
    term: &'a Term,
) -> impl Iterator<Item = (&'a Term, Barriers)> {
    let mut seen: FxHashSet<(usize, Barriers)> = FxHashSet::default();
    let mut path = vec![(term, Barriers::default(), 0)];
    std::iter::from_fn(move || {
        loop {
            let (term, barriers, next) = path.last_mut()?;
            let Some(arg) = term.args().get(*next) else {
                return path.pop().map(|(term, barriers, _)| (term, barriers));
            };
            let below = barriers.enter(signature, term, *next);
            *next += 1;
            if arg.size() < 16 || seen.insert((arg.address(), below)) {
                path.push((arg, below, 0));
            }
        }
    })
}

/// The deepest subterm that has no sort though its arguments have.
pub(super) fn lowest_unsorted(signature: &Signature, term: &Term) -> Option<Term> {
    let unsorted = |term: &&Term| signature.sorts.is_kind(term.sort());
    std::iter::successors(Some(term).filter(unsorted), |term| term.args().iter().find(unsorted))
        .last()
        .cloned()
}

/// What the statements say of each operator.
pub(super) struct Definitions {
    defined: Vec<bool>,
    /// Defined, and data all the same: left sides match on it as on a constructor, or nothing else builds its sort.
    /// Its equations only bring it into a normal form.
    data: Vec<bool>,
}

impl Definitions {
    pub fn new(theory: &Theory) -> Self {
        let signature = &theory.signature;
        let computes = |builtin: Builtin| !builtin.is_constructor() && builtin != Builtin::Counter;
        let mut defined: Vec<bool> =
            signature.ops().map(|(_, op)| op.builtin.is_some_and(computes)).collect();
        let mut data = vec![false; defined.len()];
        // What a transformation adds is bookkeeping, and makes no constructor a defined operator.
        let equations = theory.statements.iter().filter(|it| it.is_equation() && !it.span.is_generated());
        let dropped = theory.dropped.iter().flat_map(|dropped| dropped.ops.iter().copied());
        equations
            .filter_map(|equation| equation.left.op())
            .chain(dropped)
            .for_each(|op| defined[op.index()] = true);
        for statement in theory.statements.iter().filter(|statement| !statement.library) {
            let patterns = statement.condition.iter().filter_map(Fragment::pattern).flat_map(Term::subterms);
            let matched =
                statement.left.subterms().skip(usize::from(statement.is_equation())).chain(patterns);
            // An operator that is only nested in its own equations, as in `rev(rev(L))`, may still be a function.
            let is_telling = |op: &OpId| {
                !signature.op(*op).is_free() || statement.left.op() != Some(*op) || !statement.is_equation()
            };
            matched.filter_map(Term::op).filter(is_telling).for_each(|op| data[op.index()] = true);
        }
        let ranges = |op: OpId| signature.op(op).declarations.iter().map(|declaration| declaration.range);
        let mut built: Vec<SortId> = signature
            .ops()
            .filter(|(op, _)| !defined[op.index()] || data[op.index()])
            .flat_map(|(op, _)| ranges(op))
            .collect();
        let literals = &signature.literals;
        built.extend(
            [literals.zero, literals.finite_float, literals.char, literals.qid].into_iter().flatten(),
        );
        built.sort_unstable();
        built.dedup();
        for (op, operator) in signature.ops().filter(|(_, it)| !it.library) {
            let is_collection = operator.attributes.assoc && operator.identity().is_some();
            data[op.index()] |= is_collection
                || ranges(op).all(|range| {
                    !built.iter().any(|&sort| signature.sorts.kind(sort) == signature.sorts.kind(range))
                });
        }
        Self { defined, data }
    }

    /// Whether a defined operator heads the term, under no declaration with `ctor`.
    pub fn is_call(&self, signature: &Signature, term: &Term) -> bool {
        let Some(op) = term.op().filter(|op| self.defined[op.index()]) else { return false };
        let operator = signature.op(op);
        let is_number = operator.builtin == Some(Builtin::Divide) && !signature.sorts.is_kind(term.sort());
        if is_number && term.args().iter().all(|arg| arg.as_int().is_some()) {
            return false;
        }
        !signature.is_constructed(term)
    }

    pub fn is_defined(&self, op: OpId) -> bool {
        self.defined[op.index()]
    }

    /// A library operator that gives the term no sort was meant to compute, as in `1 quo 0`.
    pub fn is_data(&self, signature: &Signature, term: &Term) -> bool {
        let is_undefined = |op: OpId| signature.op(op).library && signature.sorts.is_kind(term.sort());
        term.op().is_some_and(|op| self.is_data_op(op) && !is_undefined(op))
    }

    pub fn take_as_data(&mut self, op: OpId) {
        self.data[op.index()] = true;
    }

    pub fn is_data_op(&self, op: OpId) -> bool {
        self.data[op.index()]
    }
}
