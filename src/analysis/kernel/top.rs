//! The steps at the top of a term: assumptions, built-ins, statements and `owise`.

use super::rewriter::NoStep;
use super::{Cause, Layer, Rewriter, Rule, VariableMode};
use crate::engine::{evaluate_builtin, is_costly};
use crate::solve::may_unify;
use crate::term::{Builtin, Term};
use crate::theory::Fragment;

/// How deep conditions may nest. It bounds the recursion.
const MOST_NESTED_CONDITIONS: usize = 40;

/// What a term becomes by one step at its top.
#[derive(Clone)]
pub(super) struct Contracta {
    pub found: Vec<(Cause, Term)>,
    pub complete: bool,
}

impl Rewriter<'_> {
    /// All steps at the top of `term`, or at least one if there is any.
    pub(super) fn contract(&mut self, term: &Term, all: bool) -> Contracta {
        let system = self.system;
        let assumed = self.assumptions.iter().filter(|(subject, _)| subject == term);
        let found = assumed.map(|(_, pattern)| (Cause::Assumption, pattern.clone())).collect();
        let mut out = Contracta { found, complete: !system.hides_redex(term) };
        if system.layer() == Layer::Equations && system.computes(term) {
            match self.compute(term) {
                Ok(value) => out.found.push((Cause::Builtin, value)),
                Err(why) => out.complete &= why == NoStep::Irreducible,
            }
        }
        let candidates = system.candidates(term, false);
        let rules = || candidates.iter().map(|&rule| &system.rules()[rule]);
        let costly = rules().any(|rule| rule.owise || !rule.condition.is_empty());
        if let Some(known) = costly.then(|| self.known.get(term)).flatten() {
            return known.clone();
        }
        let all = all || costly;
        for rule in rules().filter(|rule| !rule.owise) {
            self.apply(rule, term, all, &mut out);
        }
        if out.found.is_empty() && out.complete && rules().any(|rule| rule.owise) {
            match self.is_left_over(term) {
                Some(true) => {
                    rules().filter(|rule| rule.owise).for_each(|rule| self.apply(rule, term, all, &mut out))
                }
                Some(false) => {}
                None => out.complete = false,
            }
        }
        if !self.supposed.is_empty() && !self.open.contains(term) && self.supposed.remove(term) {
            let applied =
                |rule: &Rule| out.found.iter().any(|(cause, _)| *cause == Cause::Statement(rule.id));
            if !out.complete || rules().any(|rule| !rule.condition.is_empty() && applied(rule)) {
                out.complete = false;
                self.forget();
            }
        }
        if costly && self.has_fuel() && (out.complete || !self.open.contains(term)) {
            self.known.insert(term.clone(), out.clone());
        }
        out
    }

    fn apply(&mut self, rule: &Rule, term: &Term, all: bool, out: &mut Contracta) {
        if !all && !out.found.is_empty() {
            return;
        }
        let signature = &*self.system.signature;
        let mut search = rule.matches(signature, term, self.budget);
        for found in search.by_ref() {
            let nests = self.open.len() >= MOST_NESTED_CONDITIONS || self.open.contains(term);
            if !self.spend(rule.left.size()) || nests && !rule.condition.is_empty() {
                out.complete &= self.has_fuel() && self.suppose_stuck(term);
                return;
            }
            self.open.push(term.clone());
            let solutions = self.solve(&rule.condition, found.bindings, &rule.right);
            self.open.pop();
            out.complete &= solutions.complete;
            for bindings in solutions.found {
                let contractum = rule.contractum(signature, &found.context, &bindings);
                let step = (Cause::Statement(rule.id), contractum);
                if !out.found.contains(&step) {
                    out.found.push(step);
                }
            }
            if !all && !out.found.is_empty() {
                return;
            }
        }
        out.complete &= search.exhausted().is_none();
    }

    /// Rewriting is the least relation closed under the rules, so a step that needs itself does not exist. A term
    /// that comes back in its own condition is supposed to have no conditional step, until it turns out to have one.
    fn suppose_stuck(&mut self, term: &Term) -> bool {
        let allowed =
            self.mode == VariableMode::Concrete && self.system.is_monotone() && self.open.contains(term);
        self.supposed.extend(allowed.then(|| term.clone()));
        allowed
    }

    /// Whether `owise` may apply to a term on which no other statement made a step, if that can be told.
    fn is_left_over(&mut self, term: &Term) -> Option<bool> {
        let (system, budget) = (self.system, self.budget);
        let operator = system.signature.op(term.op()?);
        for (_, arg) in term.args().iter().enumerate().filter(|&(index, _)| operator.is_eager(index)) {
            match self.first_step(arg) {
                Ok(_) => return Some(false),
                Err(NoStep::Irreducible) if arg.is_ground() || system.is_value(arg, budget) => {}
                Err(_) => return None,
            }
        }
        let others = system.candidates(term, true).into_iter().map(|rule| &system.rules()[rule]);
        let mut others = others.filter(|rule| !rule.owise);
        (term.is_ground() || !others.any(|rule| system.can_apply(&rule.left, term, budget))).then_some(true)
    }

    /// The value of a built-in.
    fn compute(&mut self, term: &Term) -> Result<Term, NoStep> {
        let signature = &*self.system.signature;
        let truth = |value: bool| signature.truth(value).ok_or(NoStep::Irreducible);
        match (term.op().and_then(|op| signature.op(op).builtin), term.args()) {
            (Some(builtin @ (Builtin::Equal | Builtin::Unequal)), [a, b]) => {
                if a != b || self.mode == VariableMode::Concrete {
                    self.await_arguments(term)?;
                }
                truth(self.are_equal(a, b).ok_or(NoStep::Undecided)? == (builtin == Builtin::Equal))
            }
            (Some(Builtin::SortTest(sort)), [subject]) => {
                self.await_arguments(term)?;
                let holds = self.has_sort(subject, sort).filter(|&holds| holds || subject.is_ground());
                truth(holds.ok_or(NoStep::Undecided)?)
            }
            _ if is_costly(signature, term) => Err(NoStep::Undecided),
            _ => evaluate_builtin(signature, term).filter(|value| value != term).ok_or(NoStep::Irreducible),
        }
    }

    fn await_arguments(&mut self, term: &Term) -> Result<(), NoStep> {
        term.args().iter().try_for_each(|arg| match self.first_step(arg) {
            Err(NoStep::Irreducible) => Ok(()),
            Err(NoStep::Undecided) => Err(NoStep::Undecided),
            // The argument has its step first.
            Ok(_) => Err(NoStep::Irreducible),
        })
    }

    /// Whether two irreducible terms are the same, if that does not depend on their variables.
    pub(super) fn are_equal(&self, a: &Term, b: &Term) -> Option<bool> {
        let settled = |term: &Term| term.is_ground() || self.system.is_value(term, self.budget);
        if a == b {
            return Some(true);
        }
        let assumed =
            |fact: &Fragment| matches!(fact, Fragment::Differ(l, r) if [l, r] == [a, b] || [l, r] == [b, a]);
        let clash = || !may_unify(&self.system.signature, a, b) && settled(a) && settled(b);
        (self.facts.iter().any(assumed) || clash()).then_some(false)
    }
}
