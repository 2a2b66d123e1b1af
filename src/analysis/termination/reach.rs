//! Estimates of unification and reachability that never deny a solution. Without axioms, unification is exact.

use super::abstraction::Abstraction;
use super::rule::{Condition, Rule};
use crate::term::{Head, OpId, Substitution, Term, Var};

/// Bindings that every solution of the equations so far is an instance of.
pub struct Unifier<'a> {
    system: &'a Abstraction,
    bindings: Substitution,
}

impl<'a> Unifier<'a> {
    pub fn new(system: &'a Abstraction) -> Self {
        Self { system, bindings: Substitution::default() }
    }

    /// The unifier of two terms, unless they have none.
    pub fn of(system: &'a Abstraction, a: &Term, b: &Term) -> Option<Self> {
        let mut unifier = Self::new(system);
        unifier.unify(a, b).then_some(unifier)
    }

    /// The term with the variable at its top, if any, followed to its value.
    fn head_form<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Some(value) = term.as_var().and_then(|var| self.bindings.get(var)) {
            term = value;
        }
        term
    }

    /// Whether the variable occurs in the term's value.
    fn occurs(&self, var: &Var, term: &Term) -> bool {
        let (mut pending, mut seen): (Vec<&Var>, Vec<&Var>) = (term.var_occurrences().collect(), Vec::new());
        while let Some(other) = pending.pop() {
            if other == var {
                return true;
            }
            if let Some(value) = self.bindings.get(other).filter(|_| !seen.contains(&other)) {
                seen.push(other);
                pending.extend(value.var_occurrences());
            }
        }
        false
    }

    /// Binds variables of `a` in preference. Terms under one operator with axioms are taken to be equal.
    fn unify(&mut self, a: &Term, b: &Term) -> bool {
        let mut pending = vec![(a.clone(), b.clone())];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.head_form(&a).clone(), self.head_form(&b).clone());
            match (a.head(), b.head(), &a, &b) {
                _ if a == b => {}
                (Head::Var(var), _, _, value) | (_, Head::Var(var), value, _) => {
                    let fits = value.op().is_none_or(|op| self.system.may_have_sort(op, var.sort));
                    if !fits || self.occurs(var, value) {
                        return false;
                    }
                    self.bindings.bind(var.clone(), value.clone());
                }
                (Head::Op(f), Head::Op(g), ..) if f == g && !(a.is_ground() && b.is_ground()) => {
                    if self.system.is_free(*f) {
                        pending.extend(a.args().iter().cloned().zip(b.args().iter().cloned()));
                    }
                }
                _ => return false,
            }
        }
        true
    }

    /// As a substitution that needs to be applied only once.
    pub fn solved(&self) -> Substitution {
        self.bindings.iter().map(|(var, value)| (var.clone(), self.apply(value))).collect()
    }

    /// The instance of the term. Shared values stay shared, so ask for its size before walking it.
    pub fn apply(&self, term: &Term) -> Term {
        let signature = &self.system.signature;
        let mut term = term.clone();
        loop {
            let next = self.bindings.apply(signature, &term);
            if next == term {
                return term;
            }
            term = next;
        }
    }
}

/// `false` only if no substitution meets all the conditions. Their variables must have indices below 4.
pub fn is_feasible(system: &Abstraction, conditions: Vec<Condition>, fuel: usize) -> bool {
    Reach { unifier: Unifier::new(system), fuel, used: 4 }.solve(conditions)
}

/// Lazy narrowing: a term reaches another with no step at its top, or by a first such step with some rule.
/// A variable may reach anything, until it is bound. Where the fuel ends, all is taken to be possible.
struct Reach<'a> {
    unifier: Unifier<'a>,
    fuel: usize,
    used: u32,
}

impl Reach<'_> {
    fn solve(&mut self, mut goals: Vec<Condition>) -> bool {
        let system = self.unifier.system;
        loop {
            if self.fuel == 0 {
                return true;
            }
            self.fuel -= 1;
            let mut best: Option<(usize, usize, OpId)> = None;
            for (index, goal) in goals.iter().enumerate() {
                let Some(op) = self.unifier.head_form(&goal.subject).op() else { continue };
                let (symbol, target) = (system.symbol(op), self.unifier.head_form(&goal.pattern).op());
                if symbol
                    .outcomes
                    .as_ref()
                    .zip(target)
                    .is_some_and(|(heads, target)| !heads.contains(&target))
                {
                    return false;
                }
                let is_simple = symbol.rules.is_empty() && system.is_free(op);
                let choices = if is_simple { 0 } else { 1 + usize::from(target.is_none()) };
                if !symbol.opaque && best.is_none_or(|(fewest, ..)| choices < fewest) {
                    best = Some((choices, index, op));
                }
            }
            let Some((choices, index, op)) = best else { return true };
            let goal = goals.remove(index);
            let [subject, target] =
                [&goal.subject, &goal.pattern].map(|side| self.unifier.head_form(side).clone());
            if choices > 0 {
                return self.branch(op, &subject, &target, &goals);
            }
            if !self.below(op, &subject, &target, false, &mut goals) {
                return false;
            }
        }
    }

    fn branch(&mut self, op: OpId, subject: &Term, target: &Term, others: &[Condition]) -> bool {
        let system = self.unifier.system;
        let swaps: &[bool] =
            if system.is_free(op) || system.is_assoc(op) { &[false] } else { &[false, true] };
        let bound = self.unifier.bindings.len();
        for rule in [None].into_iter().chain(system.rules_of(op).map(Some)) {
            if rule.is_some_and(|rule| self.clashes(op, subject, rule)) {
                continue;
            }
            self.used += 1;
            let rule = rule.map(|rule| rule.renamed(&system.signature, self.used));
            for &swap in swaps {
                let mut goals = others.to_vec();
                let reached = rule.as_ref().map_or(target, |rule| &rule.left);
                if self.below(op, subject, reached, swap, &mut goals) {
                    if let Some(rule) = &rule {
                        goals.push(Condition { subject: rule.right.clone(), pattern: target.clone() });
                        goals.extend_from_slice(&rule.condition);
                    }
                    if self.solve(goals) {
                        return true;
                    }
                }
                self.unifier.bindings.truncate(bound);
            }
        }
        false
    }

    /// Whether an argument's head shows at once that the rule cannot apply.
    fn clashes(&self, op: OpId, subject: &Term, rule: &Rule) -> bool {
        let system = self.unifier.system;
        let clash = |(arg, pattern): (&Term, &Term)| {
            let outcomes = system.symbol(self.unifier.head_form(arg).op()?).outcomes.as_ref()?;
            Some(!outcomes.contains(&pattern.op()?))
        };
        system.is_free(op)
            && subject.args().iter().zip(rule.left.args()).any(|sides| clash(sides) == Some(true))
    }

    /// Adds the goals under which `subject` reaches `target` with no step at its top.
    fn below(
        &mut self,
        op: OpId,
        subject: &Term,
        target: &Term,
        swap: bool,
        goals: &mut Vec<Condition>,
    ) -> bool {
        let system = self.unifier.system;
        let mut target = target.clone();
        if target.as_var().is_some() {
            let mut fresh = |_| {
                self.used += 1;
                system.var("y", self.used)
            };
            let imitation =
                system.signature.raw(op, (0..system.signature.op(op).arity()).map(&mut fresh).collect());
            if !self.unifier.unify(&target, &imitation) {
                return false;
            }
            target = imitation;
        }
        if target.op() != Some(op) || system.is_assoc(op) || system.symbol(op).wraps.is_some() {
            return target.op() == Some(op);
        }
        subject.args().iter().enumerate().all(|(index, arg)| {
            let pattern = &target.args()[if swap { 1 - index } else { index }];
            if system.is_active(op, index) {
                goals.push(Condition { subject: arg.clone(), pattern: pattern.clone() });
            }
            system.is_active(op, index) || self.unifier.unify(pattern, arg)
        })
    }
}
