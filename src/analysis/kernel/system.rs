//! The statements that an analysis rewrites with, and where they may apply.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::index::{Candidates, Index, argument_tops};
use super::{Rule, Samples};
use crate::solve::may_collapse;
use crate::term::{Builtin, Declaration, Notation, OpId, Signature, SortId, Term, Var};
use crate::theory::{Conclusion, Fragment, Statement, Theory};

/// Which statements of a theory make the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layer {
    #[default]
    Equations,
    /// The rules, on terms that the equations have normalised.
    Rules,
}

/// Rules with an index of their left sides.
///
/// A variable whose sort a membership can give is lifted to its kind, with a sort test in the condition. So the
/// declarations alone decide what matches and what unifies.
#[derive(Clone)]
pub struct System {
    pub signature: Arc<Signature>,
    rules: Vec<Rule>,
    index: Index,
    /// The [`argument_tops`] of each left side.
    needs: Vec<u64>,
    pub(super) memberships: Vec<Statement>,
    /// The sorts that a term may have beyond what the declarations say.
    by_membership: FixedBitSet,
    /// Under rules, the equations.
    equations: Option<Box<System>>,
    samples: OnceLock<Samples>,
    traits: Traits,
}

/// What is unusual about the user's rules, so that some argument does not hold for them.
#[derive(Clone, Copy, Default)]
struct Traits {
    uses_lazy_operator: bool,
    converts: bool,
    asks_for_normal_forms: bool,
    rewrites_numbers: bool,
    redefines_library: bool,
    /// Whether the operators of parameters stand for whatever a view makes of them, or for themselves.
    has_open_parameters: bool,
}

impl System {
    /// The statements of `layer` that [take part](Self::takes_part), the library's too.
    pub fn new(theory: &Theory, layer: Layer) -> Self {
        let signature = &theory.signature;
        let mut system = Self::from_rules(Arc::clone(signature), []);
        let statements = || theory.entries().filter(|(_, statement)| Self::takes_part(signature, statement));
        system.equations = (layer == Layer::Rules).then(|| Box::new(Self::new(theory, Layer::Equations)));
        system.traits.uses_lazy_operator = system.declares_lazy_operator();
        system.traits.has_open_parameters = signature.ops().any(|(_, operator)| operator.is_parameter());
        system.by_membership = membership_sorts(signature, statements().map(|(_, statement)| statement));
        for (id, statement) in statements() {
            let Statement { left, conclusion, condition, owise, library, .. } = &system.lifted(statement);
            match (conclusion, layer) {
                (Conclusion::Equation(right), Layer::Equations) | (Conclusion::Rule(right), Layer::Rules) => {
                    let rule = Rule::new(id, left.clone(), right.clone());
                    system.push(Rule {
                        condition: condition.clone(),
                        owise: *owise,
                        library: *library,
                        ..rule
                    });
                }
                (Conclusion::Membership(_), _) => system.memberships.push(system.lifted(statement)),
                _ => {}
            }
        }
        system
    }

    /// Equations that belong to no theory. Their identifiers are the caller's to choose.
    pub fn from_rules(signature: Arc<Signature>, rules: impl IntoIterator<Item = Rule>) -> Self {
        let (index, needs, memberships, by_membership, equations, samples, traits) = Default::default();
        let mut system = Self {
            signature,
            rules: Vec::new(),
            index,
            needs,
            memberships,
            by_membership,
            equations,
            samples,
            traits,
        };
        system.traits.uses_lazy_operator = system.declares_lazy_operator();
        rules.into_iter().for_each(|rule| system.push(rule));
        system
    }

    /// Maude leaves out what it cannot execute. In the other formats every rule counts.
    pub fn takes_part(signature: &Signature, statement: &Statement) -> bool {
        statement.nonexec.is_none() || signature.notation != Notation::Mixfix
    }

    pub fn push(&mut self, rule: Rule) {
        self.index.insert(&self.signature, &rule.left, self.rules.len());
        if !rule.library {
            self.note_traits(&rule);
        }
        self.needs.push(argument_tops(&self.signature, &rule.left, true));
        self.rules.push(rule);
    }

    /// Makes a rule no [candidate](Self::candidates) any more. It keeps its place in [`rules`](Self::rules).
    pub fn retire(&mut self, rule: usize) {
        self.index.remove(&self.signature, &self.rules[rule].left, rule);
    }

    /// Undoes [`retire`](Self::retire).
    pub fn reinstate(&mut self, rule: usize) {
        self.index.insert(&self.signature, &self.rules[rule].left, rule);
    }

    fn note_traits(&mut self, rule: &Rule) {
        let top = rule.left.op().map(|op| self.signature.op(op));
        let mut ops = rule.terms().flat_map(Term::subterms).filter_map(Term::op);
        self.traits.uses_lazy_operator |= ops.any(|op| self.is_lazy(op));
        self.traits.converts |= rule.condition.iter().any(|it| matches!(it, Fragment::Convertible(..)));
        self.traits.asks_for_normal_forms |= rule.owise
            || !rule.condition.iter().all(|it| matches!(it, Fragment::Rewrite(..) | Fragment::Join(..)));
        self.traits.rewrites_numbers |= rule.left.as_int().is_some()
            || top.is_some_and(|top| matches!(top.builtin, Some(Builtin::Successor | Builtin::Negate)));
        self.traits.redefines_library |= rule.left.as_literal().is_some()
            || top.is_some_and(|top| top.builtin.is_some() || top.connective().is_some());
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that are not the library's.
    pub fn own_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| !rule.library)
    }

    pub fn memberships(&self) -> &[Statement] {
        &self.memberships
    }

    pub fn layer(&self) -> Layer {
        if self.equations.is_some() { Layer::Rules } else { Layer::Equations }
    }

    /// The system that evaluates equational conditions: this one, unless it is of rules.
    pub fn equations(&self) -> &Self {
        self.equations.as_deref().unwrap_or(self)
    }

    /// Whether a step may be taken below argument `index` of `op`.
    pub fn allows(&self, op: OpId, index: usize) -> bool {
        let operator = self.signature.op(op);
        match self.layer() {
            Layer::Rules => !operator.is_frozen(index),
            Layer::Equations if self.signature.notation == Notation::Mixfix => operator.is_evaluated(index),
            Layer::Equations => operator.is_evaluated(index) && !operator.is_frozen(index),
        }
    }

    /// The subterms in which a step may be taken, in pre-order.
    pub fn evaluated_subterms<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        let mut pending = vec![term];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            let allowed = |&(index, _): &(usize, &Term)| term.op().is_some_and(|op| self.allows(op, index));
            pending.extend(term.args().iter().enumerate().rev().filter(allowed).map(|(_, arg)| arg));
            Some(term)
        })
    }

    fn is_lazy(&self, op: OpId) -> bool {
        (0..self.signature.op(op).arity()).any(|index| !self.allows(op, index))
    }

    fn declares_lazy_operator(&self) -> bool {
        self.signature.ops().any(|(op, operator)| !operator.library && self.is_lazy(op))
    }

    /// Whether the user declares or uses an operator with an argument that allows no step.
    pub fn is_context_sensitive(&self) -> bool {
        self.traits.uses_lazy_operator
    }

    /// Whether more steps can only make more conditions hold, as with the oriented and join conditions of ARI and COPS.
    pub fn is_monotone(&self) -> bool {
        self.signature.notation != Notation::Mixfix && !self.traits.asks_for_normal_forms
    }

    /// Whether some condition is semi-equational.
    pub fn converts(&self) -> bool {
        self.traits.converts
    }

    /// Whether a rule of the user's may apply to the `s_` inside a number.
    pub fn rewrites_numbers(&self) -> bool {
        self.traits.rewrites_numbers
    }

    /// Whether a rule of the user's rewrites a built-in, a literal or a Boolean connective, whose laws may then fail.
    pub fn redefines_library(&self) -> bool {
        self.traits.redefines_library
    }

    /// Whether a view may make `op` compute anything.
    pub fn is_open(&self, op: OpId) -> bool {
        self.traits.has_open_parameters && self.signature.op(op).is_parameter()
    }

    /// The rules that may take part in reducing `terms` as they stand, with variables as constants.
    pub fn usable_rules<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<&'t Rule> {
        let mut usable = FixedBitSet::with_capacity(self.rules.len());
        let mut pending: Vec<&Term> = terms.into_iter().collect();
        let mut seen = FixedBitSet::with_capacity(self.signature.op_count());
        let mut heads: Vec<Option<OpId>> = vec![None];
        while let Some(head) = heads.pop() {
            let applies =
                |rule: &Rule| rule.left.op().filter(|_| !may_collapse(&self.signature, &rule.left)) == head;
            for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| applies(rule)) {
                if rule.is_undetermined() {
                    return self.rules.iter().collect();
                }
                usable.insert(index);
                pending.extend(rule.terms().skip(1));
            }
            let ops = pending.drain(..).flat_map(Term::subterms).filter_map(Term::op);
            heads.extend(ops.filter(|op| !seen.put(op.index())).map(Some));
        }
        usable.ones().map(|index| &self.rules[index]).collect()
    }

    /// Whether memberships may give this sort to a term that lacks it by the declarations.
    pub fn needs_membership(&self, sort: SortId) -> bool {
        self.by_membership.contains(sort.index())
    }

    /// Small ground terms of the operators that have no equations, or are marked `ctor`.
    pub fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::values(self.equations()))
    }

    /// The indices of the rules whose left sides may match `term`, or with `unifying` may unify with it.
    pub fn candidates(&self, term: &Term, unifying: bool) -> Candidates {
        let kind = |term: &Term| self.signature.sorts.kind(term.sort());
        let mut found = self.index.candidates(&self.signature, term, unifying);
        let tops = if unifying { u64::MAX } else { argument_tops(&self.signature, term, false) };
        found.retain(|&mut rule| {
            let left = &self.rules[rule].left;
            (self.needs[rule] & !tops == 0 || left.op() != term.op()) && kind(left) == kind(term)
        });
        found
    }

    /// The statement with its variables of such sorts lifted to their kinds, and tested in the condition.
    pub fn lifted(&self, statement: &Statement) -> Statement {
        if self.by_membership.is_clear() {
            return statement.clone();
        }
        let signature = &self.signature;
        let lift = |var: &Var| {
            // The sort goes into the index, so that variables of one name stay apart.
            let lifted =
                Var { index: u32::from(var.sort.0), sort: signature.sorts.kind(var.sort), ..var.clone() };
            self.needs_membership(var.sort).then(|| Term::var(lifted))
        };
        let mut tested: Vec<Var> = Vec::new();
        let mut tests = |binder: &Term| {
            let new: Vec<Var> = binder.vars().into_iter().filter(|var| !tested.contains(var)).collect();
            tested.extend(new.iter().cloned());
            new.into_iter().filter_map(|var| Some(Fragment::Sort(lift(&var)?, var.sort))).collect::<Vec<_>>()
        };
        let lifted = statement.map(|term| term.map_vars(signature, lift));
        let mut condition = tests(&statement.left);
        for (written, fragment) in statement.condition.iter().zip(&lifted.condition) {
            condition.push(fragment.clone());
            condition.extend(written.pattern().map(&mut tests).unwrap_or_default());
        }
        Statement { condition, ..lifted }
    }
}

/// The sorts that a membership gives to a term without them, and the results of declarations that need such a sort.
fn membership_sorts<'s>(
    signature: &Signature,
    statements: impl Iterator<Item = &'s Statement>,
) -> FixedBitSet {
    let sorts = &signature.sorts;
    let mut by_membership = FixedBitSet::with_capacity(sorts.count());
    let above = |low: SortId| sorts.members(low).iter().copied().filter(move |&sort| sorts.leq(low, sort));
    for statement in statements {
        if let Conclusion::Membership(given) = statement.conclusion {
            by_membership
                .extend(above(given).filter(|&it| !sorts.leq(statement.left.sort(), it)).map(SortId::index));
        }
    }
    let mut known = 0;
    while by_membership.count_ones(..) > known {
        known = by_membership.count_ones(..);
        for (_, operator) in signature.ops() {
            let needs_one =
                |it: &&Declaration| it.domain.iter().any(|place| by_membership.contains(place.index()));
            let (needy, plain): (Vec<_>, Vec<_>) = operator.declarations.iter().partition(needs_one);
            for declaration in needy {
                let replaces = |other: &Declaration, sort| {
                    let mut places = declaration.domain.iter().zip(&other.domain);
                    sorts.leq(other.range, sort) && places.all(|(&own, &wider)| sorts.leq(own, wider))
                };
                let new =
                    above(declaration.range).filter(|&it| !plain.iter().any(|other| replaces(other, it)));
                by_membership.extend(new.map(SortId::index));
            }
        }
    }
    by_membership
}
