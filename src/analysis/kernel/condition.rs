//! Evaluating conditions, with a third answer for what could not be decided.

use super::{End, Layer, Reach, Rewriter, VariableMode, join};
use crate::solve::{Fresh, matches, may_unify};
use crate::term::{SortId, Substitution, Term, Var, tuples};
use crate::theory::{Conclusion, Fragment};

/// How many solutions of one condition are kept.
const MOST_SOLUTIONS: usize = 64;
/// How many reducts of the subject of a fragment are looked at.
const MOST_REDUCTS: usize = 120;
/// How many guesses are made for variables that nothing binds.
const MOST_GUESSES: usize = 12;
/// How deep a sort is sought in a term.
const DEEPEST_SORT: usize = 40;

pub struct Solutions {
    pub found: Vec<Substitution>,
    /// Whether there are no others.
    pub complete: bool,
}

impl Rewriter<'_> {
    /// The extensions of `bindings` under which `condition` holds and which bind the variables of `wanted`.
    pub fn solve(&mut self, condition: &[Fragment], bindings: Substitution, wanted: &Term) -> Solutions {
        let mut solutions = Solutions { found: vec![bindings], complete: true };
        for fragment in condition {
            self.guess(&fragment.subjects(), &mut solutions);
            for bindings in std::mem::take(&mut solutions.found) {
                self.solve_fragment(fragment, bindings, &mut solutions);
            }
            solutions.complete &= solutions.found.len() <= MOST_SOLUTIONS;
            solutions.found.truncate(MOST_SOLUTIONS);
        }
        self.guess(&[wanted], &mut solutions);
        solutions
    }

    /// Gives the unbound variables of `terms` a few small values, and new variables.
    fn guess(&self, terms: &[&Term], solutions: &mut Solutions) {
        let Some(first) = solutions.found.first() else { return };
        let mut unbound: Vec<&Var> = Vec::new();
        for var in terms.iter().flat_map(|term| term.var_occurrences()) {
            if first.get(var).is_none() && !unbound.contains(&var) {
                unbound.push(var);
            }
        }
        if unbound.is_empty() {
            return;
        }
        let mut fresh = Fresh::above(first.iter().map(|(_, value)| value));
        let choices = |var: &&Var| {
            let values =
                self.system.samples().of(&self.system.signature, var.sort).take(MOST_GUESSES).cloned();
            let new =
                (self.mode == VariableMode::Concrete).then(|| Term::var(fresh.var(&var.name, var.sort)));
            new.into_iter().chain(values).collect()
        };
        let choices: Vec<Vec<Term>> = unbound.iter().map(choices).collect();
        let guesses: Vec<Vec<Term>> = tuples(choices).take(MOST_GUESSES).collect();
        let extend = |bindings: &Substitution, guess: &[Term]| {
            let known = bindings.iter().map(|(var, value)| (var.clone(), value.clone()));
            known.chain(unbound.iter().map(|&var| var.clone()).zip(guess.iter().cloned())).collect()
        };
        let found =
            solutions.found.iter().flat_map(|it| guesses.iter().map(|guess| extend(it, guess))).collect();
        *solutions = Solutions { found, complete: false };
    }

    fn solve_fragment(&mut self, fragment: &Fragment, bindings: Substitution, out: &mut Solutions) {
        let signature = &*self.system.signature;
        let instance = |term: &Term| bindings.apply(signature, term);
        let (pattern, values) = match fragment {
            Fragment::Rewrite(subject, pattern) => {
                (pattern, self.reducts_for(instance(subject), pattern, &bindings))
            }
            Fragment::Match(pattern, subject) => {
                let reduction = self.equations().evaluate(&instance(subject));
                let usable = reduction.1 == End::Irreducible || self.mode == VariableMode::Symbolic;
                (
                    pattern,
                    (usable.then_some(reduction.0).into_iter().collect(), reduction.1 == End::Irreducible),
                )
            }
            test => {
                match self.equations().holds(&test.map(instance)) {
                    Some(true) => out.found.push(bindings),
                    holds => out.complete &= holds.is_some(),
                }
                return;
            }
        };
        out.complete &= values.1;
        for value in values.0 {
            let mut search = matches(signature, pattern, &value, &bindings).within(self.budget);
            for solution in search.by_ref().take(MOST_SOLUTIONS + 1) {
                if !out.found.contains(&solution) {
                    out.found.push(solution);
                }
            }
            out.complete &= search.exhausted().is_none();
        }
    }

    /// Reducts of `subject`, and whether all are among them that `pattern` can match anew.
    fn reducts_for(&mut self, subject: Term, pattern: &Term, bindings: &Substitution) -> (Vec<Term>, bool) {
        let system = self.system;
        // A cap knows nothing of the steps that are assumed.
        if self.assumptions.is_empty() && !may_unify(&system.signature, &system.ground_cap(&subject), pattern)
        {
            return (Vec::new(), true);
        }
        let Some(start) = self.state(subject) else { return (Vec::new(), false) };
        let bound = pattern.var_occurrences().all(|var| bindings.get(var).is_some());
        let target = bound.then(|| bindings.apply(&system.signature, pattern));
        let mut reach = Reach::new(start.clone());
        self.with_share(self.fuel() / 2, |rewriter| {
            while reach.len() < MOST_REDUCTS
                && !target.iter().any(|it| reach.contains(it))
                && reach.expand(rewriter)
            {}
        });
        if let Some(target) = target.filter(|target| reach.contains(target)) {
            return (vec![target], true);
        }
        let deep = (!reach.is_closed()).then(|| self.evaluate(&start).0);
        (deep.into_iter().chain(reach.terms().cloned()).collect(), reach.is_closed())
    }

    /// The end of a reduction that leaves fuel for the rest of the condition.
    fn evaluate(&mut self, term: &Term) -> (Term, End) {
        let reduction = self.with_share(self.fuel() / 2, |rewriter| rewriter.reduce(term));
        (reduction.term, reduction.end)
    }

    /// Whether a fragment without a pattern holds, if that can be told.
    pub fn holds(&mut self, fragment: &Fragment) -> Option<bool> {
        debug_assert_eq!(self.system.layer(), Layer::Equations);
        if self.facts.contains(fragment) {
            return Some(true);
        }
        match fragment {
            Fragment::Equal(a, b) | Fragment::Differ(a, b) => {
                let ((a, a_end), (b, b_end)) = (self.evaluate(a), self.evaluate(b));
                let normal = a_end == End::Irreducible && b_end == End::Irreducible;
                if matches!(fragment, Fragment::Equal(..)) {
                    let ended = self.mode == VariableMode::Symbolic || a_end != End::Cut && b_end != End::Cut;
                    return (a == b && ended || normal).then_some(a == b);
                }
                self.are_equal(&a, &b).filter(|_| normal).map(|equal| !equal)
            }
            Fragment::Sort(term, sort) => {
                let (term, end) = self.evaluate(term);
                self.has_sort(&term, *sort).filter(|&holds| holds || end == End::Irreducible)
            }
            Fragment::Join(a, b) | Fragment::Convertible(a, b) => {
                let joined = self.with_share(self.fuel() / 2, |rewriter| join(rewriter, a, b, MOST_REDUCTS));
                let apart = || {
                    !may_unify(&self.system.signature, &self.system.ground_cap(a), &self.system.ground_cap(b))
                };
                match joined {
                    Ok(_) => Some(true),
                    Err(_) if matches!(fragment, Fragment::Convertible(..)) => None,
                    Err(sides) => (sides.iter().all(Reach::is_closed) || apart()).then_some(false),
                }
            }
            Fragment::Match(..) | Fragment::Rewrite(..) => None,
        }
    }

    /// Whether the declarations and the memberships give `term` this sort, if that can be told.
    pub fn has_sort(&mut self, term: &Term, sort: SortId) -> Option<bool> {
        let (system, signature) = (self.system, &*self.system.signature);
        let assumed = |fact: &Fragment| matches!(fact, Fragment::Sort(it, low) if it == term && signature.sorts.leq(*low, sort));
        if signature.sorts.leq(term.sort(), sort) || self.facts.iter().any(assumed) {
            return Some(true);
        }
        if !system.needs_membership(sort) {
            return Some(false);
        }
        if self.open.len() >= DEEPEST_SORT || !self.spend(term.size()) {
            return None;
        }
        self.open.push(Term::var(Var::new(":", sort)));
        let answers = [self.has_sort_by_membership(term, sort), self.has_sort_by_arguments(term, sort)];
        self.open.pop();
        any(answers)
    }

    fn has_sort_by_membership(&mut self, term: &Term, sort: SortId) -> Option<bool> {
        let (system, signature) = (self.system, &*self.system.signature);
        let mut answers = Vec::new();
        for membership in &system.memberships {
            if matches!(membership.conclusion, Conclusion::Membership(given) if signature.sorts.leq(given, sort))
            {
                let mut search =
                    matches(signature, &membership.left, term, &Substitution::default()).within(self.budget);
                for bindings in search.by_ref() {
                    let solutions = self.solve(&membership.condition, bindings, &membership.left);
                    if !solutions.found.is_empty() || !self.spend(1) {
                        return (!solutions.found.is_empty()).then_some(true);
                    }
                    answers.push(solutions.complete.then_some(false));
                }
                answers.extend(search.exhausted().map(|_| None));
            }
        }
        any(answers)
    }

    fn has_sort_by_arguments(&mut self, term: &Term, sort: SortId) -> Option<bool> {
        let signature = &*self.system.signature;
        let (op, args) = match (term.op(), signature.unfold_number(term)) {
            (Some(op), _) => (op, term.args().to_vec()),
            (None, Some((op, inner))) => (op, vec![inner]),
            (None, None) => return Some(false),
        };
        let operator = signature.op(op);
        let regrouped = operator.attributes.assoc && args.len() > 2;
        let args =
            if regrouped { vec![args[0].clone(), signature.raw(op, args[1..].to_vec())] } else { args };
        let swapped = operator.attributes.comm.then(|| args.iter().rev().cloned().collect());
        let mut answers = Vec::new();
        for args in [args.clone()].into_iter().chain(swapped) {
            for declaration in operator.declarations.iter().filter(|it| signature.sorts.leq(it.range, sort)) {
                let lacks = args
                    .iter()
                    .zip(&declaration.domain)
                    .map(|(arg, &place)| self.has_sort(arg, place).map(|has| !has));
                answers.push(any(lacks).map(|lacks| !lacks).filter(|&has| has || !regrouped));
            }
        }
        any(answers)
    }
}

/// Disjunction with a third value.
fn any(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for answer in answers {
        match answer {
            Some(true) => return answer,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}
