//! What can be known of a theory before it runs: which statements may apply to which symbol, and which terms
//! a pattern may match.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::engine::meta::Tower;
use crate::engine::store::{Symbol, Value};
use crate::term::{Builtin, Head, Literal, OpId, Signature, SortId, Term};
use crate::theory::{Conclusion, Fragment, Statement, StatementId, Theory};

#[derive(Debug)]
pub struct Facts {
    pub theory: Arc<Theory>,
    /// For each symbol, in the order in which they are tried.
    pub equations: Vec<Vec<StatementId>>,
    pub memberships: Vec<Vec<StatementId>>,
    pub rules: Vec<Vec<StatementId>>,
    /// For each symbol, whether there is ever anything to do at its top.
    pub active: Vec<bool>,
    /// The symbols that can head the subject of each membership, and the sort that it gives.
    grants: Vec<(Vec<Symbol>, SortId)>,
    pub has_lazy: bool,
    /// Whether an equation has an oriented or a join condition.
    pub has_reducts: bool,
    pub has_checker: bool,
    pub tower: Option<Arc<Tower>>,
}

impl Facts {
    pub fn new(theory: Arc<Theory>) -> Self {
        let signature = Arc::clone(&theory.signature);
        let symbols = signature.op_count() + Symbol::RESERVED as usize;
        let mut facts = Self {
            theory: Arc::clone(&theory),
            equations: vec![Vec::new(); symbols],
            memberships: vec![Vec::new(); symbols],
            rules: vec![Vec::new(); symbols],
            active: Vec::new(),
            grants: Vec::new(),
            has_lazy: signature.ops().any(|(_, operator)| {
                operator.builtin != Some(Builtin::If)
                    && (0..operator.arity()).any(|index| !operator.is_evaluated(index))
            }),
            has_reducts: false,
            tower: None,
            has_checker: signature.ops().any(|(op, _)| signature.checker(op).is_some()),
        };
        let executable = || {
            theory.entries().filter(|(_, statement)| {
                statement.nonexec.is_none()
                    && statement.unbound_variable().is_none()
                    && !statement
                        .condition
                        .iter()
                        .any(|fragment| matches!(fragment, Fragment::Convertible(..)))
            })
        };
        // A membership that gives an identity a sort lets more left sides collapse.
        loop {
            let grant = |(_, statement): (_, &Statement)| match statement.conclusion {
                Conclusion::Membership(sort) => Some((facts.heads(&statement.left), sort)),
                _ => None,
            };
            let grants: Vec<_> = executable().filter_map(grant).collect();
            if std::mem::replace(&mut facts.grants, grants) == facts.grants {
                break;
            }
        }
        for (id, statement) in executable() {
            let heads = facts.heads(&statement.left);
            let table = match statement.conclusion {
                Conclusion::Equation(_) => &mut facts.equations,
                Conclusion::Rule(_) => &mut facts.rules,
                Conclusion::Membership(_) => &mut facts.memberships,
            };
            heads.into_iter().for_each(|symbol| table[symbol.index()].push(id));
            facts.has_reducts |= statement.condition.iter().any(|fragment| match fragment {
                Fragment::Rewrite(..) => !statement.is_rule(),
                other => matches!(other, Fragment::Join(..)),
            });
        }
        facts.order_statements();
        facts.active = (0..symbols as u32).map(|index| facts.has_work(Symbol(index))).collect();
        let acts = |op: OpId| {
            let tables = [&facts.equations, &facts.memberships].map(|it| &it[Symbol::of(op).index()]);
            facts.is_active(Symbol::QID)
                || tables.into_iter().flatten().any(|&id| !theory.statement(id).library)
        };
        facts.tower = Tower::of(&theory, acts).map(Arc::new);
        facts
    }

    /// `owise` comes last, and the membership with the lowest sort first.
    fn order_statements(&mut self) {
        let (theory, sorts) = (&self.theory, &self.theory.signature.sorts);
        for equations in &mut self.equations {
            equations.sort_by_key(|&id| theory.statement(id).owise);
        }
        for memberships in &mut self.memberships {
            memberships.sort_by_cached_key(|&id| match theory.statement(id).conclusion {
                Conclusion::Membership(sort) => Reverse(sorts.place(sort)),
                _ => Reverse(0),
            });
        }
    }

    fn has_work(&self, symbol: Symbol) -> bool {
        !self.equations[symbol.index()].is_empty()
            || self.has_memberships(symbol)
            || self.has_checker && symbol.op().is_some_and(|op| self.signature().checker(op).is_some())
            || symbol.op().map(|op| self.signature().op(op)).is_some_and(|operator| {
                operator
                    .builtin
                    .is_some_and(|builtin| !builtin.is_constructor() && builtin != Builtin::Counter)
                    || (0..operator.arity()).any(|index| !operator.is_eager(index))
            })
    }

    pub fn signature(&self) -> &Signature {
        &self.theory.signature
    }

    pub fn is_active(&self, symbol: Symbol) -> bool {
        self.active[symbol.index()]
    }

    pub fn has_memberships(&self, symbol: Symbol) -> bool {
        !self.memberships[symbol.index()].is_empty()
    }

    pub fn has_any_membership(&self) -> bool {
        !self.grants.is_empty()
    }

    /// Whether the term is ground and in normal form, since nothing acts on any of its symbols.
    pub fn is_inert(&self, term: &Term) -> bool {
        term.is_ground() && term.subterms().all(|term| !self.is_active(symbol_of(term)))
    }

    /// `s_` or `-_`, whose applications to numbers are numbers.
    pub fn builds_numbers(&self, op: OpId) -> bool {
        matches!(self.signature().op(op).builtin, Some(Builtin::Successor | Builtin::Negate))
    }

    fn collapses(&self, op: OpId) -> bool {
        let operator = self.signature().op(op);
        operator.identity().is_some() || operator.attributes.idem || self.builds_numbers(op)
    }

    /// Whether a term headed by `symbol` may have `sort`.
    pub fn may_have(&self, symbol: Symbol, sort: SortId) -> bool {
        let (signature, literals) = (self.signature(), self.signature().literals);
        let sorts = &signature.sorts;
        let declared: Vec<SortId> = match (symbol.op(), symbol) {
            (Some(op), _) => {
                signature.op(op).declarations.iter().map(|declaration| declaration.range).collect()
            }
            (_, Symbol::INT | Symbol::BIG) => {
                [literals.zero, literals.positive, literals.negative].into_iter().flatten().collect()
            }
            (_, Symbol::FLOAT) => literals.finite_float.into_iter().chain(literals.float).collect(),
            (_, Symbol::STRING) => literals.char.into_iter().chain(literals.string).collect(),
            (_, Symbol::QID) => literals.qid_classes.into_iter().chain([literals.qid]).flatten().collect(),
            _ => return symbol == Symbol::VAR,
        };
        let granted = |(heads, given): &(Vec<Symbol>, SortId)| {
            sorts.leq(*given, sort) && heads.binary_search(&symbol).is_ok()
        };
        declared.first().is_some_and(|&first| sorts.kind(first) == sorts.kind(sort))
            && (declared.iter().any(|&range| sorts.leq(range, sort)) || self.grants.iter().any(granted))
    }

    /// The patterns whose own tops can be the top of an instance of `pattern`: itself, and what it may collapse to.
    fn tops<'a>(&'a self, pattern: &'a Term) -> Vec<&'a Term> {
        let mut tops = vec![pattern];
        let mut next = 0;
        while let Some(&term) = tops.get(next) {
            next += 1;
            let Some(op) = term.op().filter(|&op| !term.is_ground() && self.collapses(op)) else { continue };
            let operator = self.signature().op(op);
            if operator.attributes.idem && !operator.attributes.assoc {
                tops.extend(term.args());
            } else if operator.identity().is_some() {
                let mut staying = term.args().iter().filter(|item| !self.may_vanish(op, item));
                match (staying.next(), staying.next()) {
                    (None, _) => tops.extend(term.args()),
                    (Some(only), None) => tops.push(only),
                    _ => {}
                }
            }
        }
        tops
    }

    /// The symbols that can head an instance of `pattern`.
    pub fn heads(&self, pattern: &Term) -> Vec<Symbol> {
        let mut heads: Vec<Symbol> = Vec::new();
        for top in self.tops(pattern) {
            match top.head() {
                Head::Var(var) => heads.extend(
                    (0..self.rules.len() as u32)
                        .map(Symbol)
                        .filter(|&symbol| self.may_have(symbol, var.sort)),
                ),
                Head::Op(op)
                    if self.builds_numbers(*op)
                        && self.signature().numeric(Builtin::Successor).is_some_and(|successor| {
                            self.signature().result_kind(successor) == self.signature().result_kind(*op)
                                && self.may_be_number(&top.args()[0])
                        }) =>
                {
                    heads.extend([Symbol::of(*op), Symbol::INT, Symbol::BIG])
                }
                _ => heads.push(symbol_of(top)),
            }
        }
        heads.sort_unstable();
        heads.dedup();
        heads
    }

    /// Whether the argument of `s_` or `-_` may be a natural number.
    fn may_be_number(&self, mut pattern: &Term) -> bool {
        while pattern.op().is_some_and(|op| self.signature().op(op).builtin == Some(Builtin::Successor)) {
            pattern = &pattern.args()[0];
        }
        self.tops(pattern).iter().any(|top| {
            top.as_int().is_some() || top.as_var().is_some_and(|var| self.may_have(Symbol::INT, var.sort))
        })
    }

    /// Whether `symbol` can head an instance of `pattern`.
    pub fn may_head(&self, symbol: Symbol, pattern: &Term) -> bool {
        self.tops(pattern).into_iter().any(|top| match top.head() {
            Head::Var(var) => self.may_have(symbol, var.sort),
            Head::Op(op) if self.builds_numbers(*op) && matches!(symbol, Symbol::INT | Symbol::BIG) => true,
            _ => symbol_of(top) == symbol,
        })
    }

    /// Whether the pattern's own operator heads all its instances.
    pub fn is_stable(&self, pattern: &Term) -> bool {
        pattern.op().is_some_and(|op| !self.builds_numbers(op)) && self.tops(pattern).len() == 1
    }

    /// Whether an instance of `item` can be the identity of `op`.
    pub fn may_vanish(&self, op: OpId, item: &Term) -> bool {
        let Some(identity) = self.signature().op(op).identity() else { return false };
        match item.head() {
            _ if item.is_ground() => item == identity,
            Head::Var(var) if !self.has_any_membership() => {
                self.signature().sorts.leq(identity.sort(), var.sort)
            }
            Head::Op(inner)
                if self.builds_numbers(*inner)
                    && identity.as_int().is_some_and(|value| value.bits() == 0) =>
            {
                false
            }
            _ => crate::engine::compile::deep(|| self.may_head(symbol_of(identity), item)),
        }
    }

    /// Sorts such that each element of a sequence of `op` with this sort has one of them. `None` if any may occur.
    pub fn contents(&self, op: OpId, sort: SortId) -> Option<Box<[SortId]>> {
        let sorts = &self.signature().sorts;
        let mut contents = vec![sort];
        let mut next = 0;
        while let Some(&upper) = contents.get(next) {
            next += 1;
            for declaration in self
                .signature()
                .op(op)
                .declarations
                .iter()
                .filter(|declaration| sorts.leq(declaration.range, upper))
            {
                for &place in &declaration.domain {
                    if !contents.iter().any(|&known| sorts.leq(place, known)) {
                        contents.push(place);
                    }
                }
            }
        }
        (!self.has_memberships(Symbol::of(op))).then(|| contents.into())
    }

    /// Whether each part, other than the empty one, of a sequence with this sort has the sort too.
    pub fn is_closed(&self, op: OpId, sort: SortId) -> bool {
        self.contents(op, sort).is_some_and(|contents| contents.len() == 1)
    }
}

/// The symbol that heads the term's value.
pub fn symbol_of(term: &Term) -> Symbol {
    match term.head() {
        Head::Op(op) => Symbol::of(*op),
        Head::Var(_) => Symbol::VAR,
        Head::Literal(Literal::Int(_)) => {
            if small_integer(term).is_some() {
                Symbol::INT
            } else {
                Symbol::BIG
            }
        }
        Head::Literal(Literal::Float(_)) => Symbol::FLOAT,
        Head::Literal(Literal::String(_)) => Symbol::STRING,
        Head::Literal(Literal::Qid(_)) => Symbol::QID,
    }
}

/// The term as a value that needs no store: a constant or a small integer.
pub fn immediate(term: &Term) -> Option<Value> {
    let value = match term.op() {
        Some(op) if term.args().is_empty() => Value::marker(Symbol::of(op)),
        _ => small_integer(term)?,
    };
    Some(value.with_sort(term.sort()))
}

fn small_integer(term: &Term) -> Option<Value> {
    Value::int(term.as_int()?.try_into().ok()?)
}
