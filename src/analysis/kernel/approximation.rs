//! What no reduction can change in a term. Conditions are ignored, so these tests err on the side of "may".

use rustc_hash::FxHashSet;

use super::{Layer, System, cap};
use crate::solve::{Fresh, may_collapse, may_unify, unify};
use crate::term::{Builtin, Head, Literal, OpId, SortId, Term, Var};
use crate::theory::Budget;

impl System {
    /// Whether `term` is headed by a built-in that computes, or by an operator of a parameter. `-_` on a positive number only builds.
    pub fn computes(&self, term: &Term) -> bool {
        let signature = &self.signature;
        let positive = |arg: &Term| {
            signature.literals.positive.is_some_and(|sort| signature.sorts.leq(arg.sort(), sort))
        };
        match term.op().and_then(|op| signature.op(op).builtin) {
            Some(Builtin::Negate) => !positive(&term.args()[0]),
            Some(builtin) => !builtin.is_constructor(),
            None => term.op().is_some_and(|op| self.is_open(op)),
        }
    }

    /// Whether `op` can head a normal form that is data: it is a constructor, has no equations, or has axioms.
    pub fn builds_data(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        let declared = operator.declarations.iter().any(|declaration| declaration.ctor);
        match operator.builtin {
            Some(builtin) => builtin.is_constructor() || builtin == Builtin::Negate,
            None if operator.library => declared,
            None => {
                declared
                    || !operator.is_free()
                    || self.equations().rules().iter().all(|it| it.left.op() != Some(op))
            }
        }
    }

    /// The sorts of the terms in which a rule may apply.
    pub fn sorts_with_redexes(&self) -> FxHashSet<SortId> {
        let (system, mut found) = (self, FxHashSet::default());
        let (signature, sorts) = (&system.signature, &system.signature.sorts);
        let mut pending: Vec<SortId> = Vec::new();
        for rule in system.own_rules().filter(|_| system.layer() == Layer::Rules) {
            let (sort, members) = (rule.left.sort(), sorts.members(rule.left.sort()).iter().copied());
            let built =
                |&lower: &SortId| match rule.left.op().filter(|_| !may_collapse(signature, &rule.left)) {
                    Some(op) => signature.op(op).declarations.iter().any(|it| it.range == lower),
                    None => true,
                };
            pending.extend(members.filter(|&lower| sorts.leq(lower, sort)).filter(built).chain([sort]));
        }
        while let Some(sort) = pending.pop() {
            if !found.insert(sort) {
                continue;
            }
            pending.extend(sorts.members(sort).iter().filter(|&&upper| sorts.leq(sort, upper)));
            pending.push(sorts.kind(sort));
            for (op, operator) in signature.ops().filter(|&(op, _)| system.builds_data(op)) {
                let takes = |(index, place): (usize, &SortId)| *place == sort && system.allows(op, index);
                let around =
                    operator.declarations.iter().filter(|it| it.domain.iter().enumerate().any(takes));
                pending.extend(around.map(|declaration| declaration.range));
            }
        }
        found
    }

    /// Whether `left` may match `term`, an instance of it, or a part of its associative top.
    fn may_apply(&self, left: &Term, term: &Term) -> bool {
        let signature = &self.signature;
        let assoc = term.op().is_some_and(|op| signature.op(op).attributes.assoc);
        assoc && (left.op() == term.op() || may_collapse(signature, left)) || may_unify(signature, left, term)
    }

    /// Whether `term` may have a step that is not looked for: inside a number, or of the library's `counter`.
    pub(super) fn hides_redex(&self, term: &Term) -> bool {
        let counts = |op| self.signature.op(op).builtin == Some(Builtin::Counter);
        self.rewrites_numbers() && self.signature.unfold_number(term).is_some()
            || self.layer() == Layer::Rules && term.op().is_some_and(counts)
    }

    /// Whether an instance of `term` may be a redex.
    pub fn may_reduce_at_top(&self, term: &Term) -> bool {
        self.computes(term)
            || self.hides_redex(term)
            || self.candidates(term, true).iter().any(|&rule| self.may_apply(&self.rules()[rule].left, term))
            || self.layer() == Layer::Rules && self.equations().may_reduce_at_top(term)
    }

    /// Whether `term` is strongly irreducible: it stays irreducible when its variables get irreducible values.
    pub fn is_value(&self, term: &Term, budget: &Budget) -> bool {
        let reducible = |part: &Term| {
            let rules = self.candidates(part, true).into_iter().map(|rule| &self.rules()[rule]);
            self.computes(part)
                || self.hides_redex(part)
                || rules.into_iter().any(|rule| self.can_apply(&rule.left, part, budget))
        };
        !term.subterms().any(|part| part.as_var().is_none() && reducible(part))
            && (self.layer() == Layer::Equations || self.equations().is_value(term, budget))
    }

    /// As [`may_apply`](Self::may_apply), but minding sorts and repeated variables.
    pub(super) fn can_apply(&self, left: &Term, term: &Term, budget: &Budget) -> bool {
        let signature = &self.signature;
        self.may_apply(left, term) && {
            let mut fresh = Fresh::above([left, term]);
            let left = fresh.renaming([left]).apply(signature, left);
            self.extensions(&left, term.op(), &mut fresh).into_iter().any(|(_, extended)| {
                let found = unify(signature, &[(extended, term.clone())], &mut fresh, budget);
                !found.complete || !found.solutions.is_empty()
            })
        }
    }

    /// A pattern of which every reduct of every instance of `term` is an instance, if its variables are taken
    /// as all different. Test it with [`may_unify`].
    pub fn cap(&self, term: &Term) -> Term {
        let signature = &self.signature;
        let hole = |part: &Term, capped: &Term| {
            let may_change = part.as_var().is_some() || self.may_reduce_at_top(capped);
            may_change.then(|| Term::var(Var::new("_", signature.sorts.kind(part.sort()))))
        };
        cap(signature, term, |_, _| true, |_| false, hole)
    }

    /// The [cap](Self::cap) of `term` itself, whose variables are constants.
    pub fn ground_cap(&self, term: &Term) -> Term {
        self.cap(&self.grounded(term))
    }

    /// The [ground cap](Self::ground_cap) of `term` for a reader, with the variables as they were.
    pub fn outline(&self, term: &Term) -> Term {
        let vars: Vec<Term> = term.vars().into_iter().map(Term::var).collect();
        self.ground_cap(term).fold(
            |part| {
                vars.iter().find(|var| part.as_literal().is_some() && self.grounded(var) == *part).cloned()
            },
            |part, args| part.op().map_or_else(|| part.clone(), |op| self.signature.raw(op, args)),
        )
    }

    /// The term with its variables as constants that no rule mentions.
    pub fn grounded(&self, term: &Term) -> Term {
        let constant = |var: &Var| {
            let name = format!("{} {} {}", var.name, var.index, var.sort.0);
            Some(Term::from_parts(Head::Literal(Literal::Qid(name.into())), Vec::new(), var.sort))
        };
        term.map_vars(&self.signature, constant)
    }
}
