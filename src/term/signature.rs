//! An order-sorted signature, and the least sort of an application.

use std::sync::Arc;

use num_bigint::Sign;
use rustc_hash::FxHashMap;

use super::{Builtin, Declaration, Literal, OpId, Operator, Provenance, QidClass, SortId, Sorts, Term};

/// How terms are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// Maude: underscores in a name are argument places.
    #[default]
    Mixfix,
    /// REC and COPS: `f(a, b)`.
    Prefix,
    /// ARI: `(f a b)`.
    Parenthesised,
}

/// The least sorts of literals. A literal may only be built where its sort is present.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiteralSorts {
    pub zero: Option<SortId>,
    pub positive: Option<SortId>,
    pub negative: Option<SortId>,
    pub finite_float: Option<SortId>,
    pub float: Option<SortId>,
    pub char: Option<SortId>,
    pub string: Option<SortId>,
    pub qid: Option<SortId>,
    /// By [`QidClass`].
    pub qid_classes: [Option<SortId>; 4],
}

/// Terms hold identifiers into a signature, and stay valid when operators are added to a copy of it.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub sorts: Sorts,
    pub literals: LiteralSorts,
    pub notation: Notation,
    /// The declared variables, which are written without their sorts.
    pub variables: FxHashMap<Arc<str>, SortId>,
    pub met: super::MetNames,
    /// For each declared sort. Those that it does not reach are the user's.
    pub provenances: Vec<Provenance>,
    /// The subsort declarations that are not the library's, as pairs of a lower and an upper sort.
    pub own_subsorts: Vec<(SortId, SortId)>,
    operators: Vec<Operator>,
    by_name: FxHashMap<String, Vec<OpId>>,
    by_builtin: FxHashMap<Builtin, Vec<OpId>>,
}

impl Signature {
    /// The engine packs an operator into eighteen bits, and keeps a few for itself.
    pub const MOST_OPERATORS: usize = 250_000;

    pub fn new(sorts: Sorts, notation: Notation) -> Self {
        Self { sorts, notation, ..Self::default() }
    }

    /// Adds a new operator, whatever others have its name.
    pub fn add(&mut self, operator: Operator) -> OpId {
        let id = OpId(self.operators.len() as u32);
        self.by_name.entry(operator.name.clone()).or_default().push(id);
        if let Some(builtin) = operator.builtin {
            self.by_builtin.entry(builtin).or_default().push(id);
        }
        self.operators.push(operator);
        id
    }

    pub fn op(&self, op: OpId) -> &Operator {
        &self.operators[op.index()]
    }

    /// For declarations and attributes. The name and the built-in are indexed, and must stay.
    pub fn op_mut(&mut self, op: OpId) -> &mut Operator {
        &mut self.operators[op.index()]
    }

    pub fn op_count(&self) -> usize {
        self.operators.len()
    }

    pub fn ops(&self) -> impl Iterator<Item = (OpId, &Operator)> {
        self.operators.iter().enumerate().map(|(i, operator)| (OpId(i as u32), operator))
    }

    pub fn ops_named(&self, name: &str) -> &[OpId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn provenance(&self, sort: SortId) -> &Provenance {
        self.provenances.get(sort.index()).unwrap_or(&Provenance::User)
    }

    /// The sort of the kind of `near` that the library calls `name`, whatever it has been renamed to.
    pub fn library_sort(&self, name: &str, near: SortId) -> Option<SortId> {
        let is_it = |sort: &SortId| self.provenance(*sort).library_name() == Some(name);
        self.sorts.members(near).iter().copied().find(is_it)
    }

    /// The library's sort of numbers that it calls `name`, such as `Nat`.
    pub fn number_sort(&self, name: &str) -> Option<SortId> {
        self.library_sort(name, self.literals.zero?)
    }

    /// The operators that compute `builtin`, one for each combination of kinds.
    pub fn builtins(&self, builtin: Builtin) -> &[OpId] {
        self.by_builtin.get(&builtin).map_or(&[], Vec::as_slice)
    }

    /// The operator that computes `builtin` on integers.
    pub fn numeric(&self, builtin: Builtin) -> Option<OpId> {
        let numbers = self.sorts.kind(self.literals.zero?);
        let on_numbers = |op: &OpId| self.op(*op).arity() > 0 && self.argument_kind(*op, 0) == numbers;
        self.builtins(builtin).iter().copied().find(on_numbers)
    }

    /// The built-in `true` or `false`.
    pub fn truth(&self, value: bool) -> Option<Term> {
        let op = *self.builtins(if value { Builtin::True } else { Builtin::False }).first()?;
        Some(self.app(op, Vec::new()))
    }

    pub fn result_kind(&self, op: OpId) -> SortId {
        self.sorts.kind(self.op(op).declarations[0].range)
    }

    /// The kind of argument `index`, from 0, also of a flat term.
    pub fn argument_kind(&self, op: OpId, index: usize) -> SortId {
        let domain = &self.op(op).declarations[0].domain;
        self.sorts.kind(domain[index.min(domain.len() - 1)])
    }

    pub fn literal_sort(&self, literal: &Literal) -> Option<SortId> {
        let sorts = &self.literals;
        match literal {
            Literal::Int(value) => match value.sign() {
                Sign::NoSign => sorts.zero,
                Sign::Plus => sorts.positive,
                Sign::Minus => sorts.negative,
            },
            Literal::Float(value) if value.get().is_finite() => sorts.finite_float,
            Literal::Float(_) => sorts.float,
            Literal::String(bytes) if bytes.len() == 1 => sorts.char,
            Literal::String(_) => sorts.string,
            Literal::Qid(_) if sorts.qid_classes == [None; 4] => sorts.qid,
            Literal::Qid(name) => {
                QidClass::of(name).and_then(|it| sorts.qid_classes[it as usize]).or(sorts.qid)
            }
        }
    }

    /// The least sort that the declarations give `op` on arguments of these sorts, else its kind.
    /// An associative operator takes two arguments or more. Where no sort is least, the first minimal one wins.
    pub fn least_sort(&self, op: OpId, arguments: &[SortId]) -> SortId {
        if self.op(op).attributes.assoc && arguments.len() > 2 {
            return arguments[1..]
                .iter()
                .fold(arguments[0], |left, &right| self.least_sort(op, &[left, right]));
        }
        self.applicable(op, arguments).fold(self.result_kind(op), |least, declaration| {
            if self.sorts.leq(declaration.range, least) { declaration.range } else { least }
        })
    }

    /// Whether a declaration with `ctor` heads the term.
    pub fn is_constructed(&self, term: &Term) -> bool {
        let Some(op) = term.op() else { return false };
        let sorts: Vec<SortId> = term.args().iter().map(Term::sort).collect();
        self.op(op).declarations.iter().all(|declaration| declaration.ctor)
            || self.applicable(op, &sorts).any(|declaration| declaration.ctor)
    }

    /// The declarations of `op` that take arguments of these sorts, in either order if it is commutative.
    pub fn applicable<'a>(
        &'a self,
        op: OpId,
        arguments: &'a [SortId],
    ) -> impl Iterator<Item = &'a Declaration> + use<'a> {
        let operator = self.op(op);
        operator.declarations.iter().filter(move |declaration| {
            let fits = |(&argument, &place): (&SortId, &SortId)| self.sorts.leq(argument, place);
            arguments.iter().zip(&declaration.domain).all(fits)
                || operator.attributes.comm && arguments.iter().rev().zip(&declaration.domain).all(fits)
        })
    }
}
