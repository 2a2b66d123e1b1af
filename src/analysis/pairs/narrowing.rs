//! Case analysis of a condition, by the statements that could evaluate an innermost call.
//!
//! All variables stand for normal forms, and so do the patterns. Each solution of a case is one of a child, where its
//! innermost evaluation is shorter if a statement was used. So a case that comes back has no least solution.

use std::collections::VecDeque;

use super::Resolver;
use super::case::{Case, Goal};
use crate::analysis::kernel::Narrowed;
use crate::solve::{matches_all, unify};
use crate::term::{Position, Substitution, Term};

/// The longest chain of cases. It bounds the recursion.
const DEEPEST: usize = 24;
/// Cases with more nodes than this in their goals are given up.
const LARGEST: usize = 300;

/// A case, and whether a statement was used on the way to it.
type Child = (Case, bool);

impl Resolver<'_> {
    /// The case without the goals whose patterns may be reducible.
    pub(super) fn narrowable(&self, case: &Case) -> Case {
        let mut case = case.clone();
        case.goals.retain(|(_, pattern)| self.is_value(pattern));
        case
    }

    /// The leftmost innermost subterm that may be a redex. Built-ins and operators with axioms are not looked into.
    fn call_in<'t>(&self, case: &Case, mut term: &'t Term) -> Option<&'t Term> {
        let is_call = |part: &Term| {
            part.as_var().is_none()
                && !case.stuck.contains(part)
                && self.system.equations().may_reduce_at_top(part)
        };
        loop {
            let below = term.args().iter().find(|arg| arg.subterms().any(is_call));
            match below.filter(|_| !(self.is_opaque(term) && is_call(term))) {
                Some(arg) => term = arg,
                None => return is_call(term).then_some(term),
            }
        }
    }

    fn is_opaque(&self, call: &Term) -> bool {
        self.system.computes(call) || call.op().is_none_or(|op| !self.system.signature.op(op).is_free())
    }

    /// The instances of `case` that its stuck calls allow.
    fn possible_instances(&self, case: &Case, unifiers: &[Substitution]) -> Vec<Case> {
        let instance = |unifier: &Substitution| {
            let mut case = case.clone();
            case.apply(&self.system.signature, unifier);
            case
        };
        let possible = |case: &Case| !case.stuck.iter().any(|call| self.is_always_reducible(call));
        unifiers.iter().map(instance).filter(possible).collect()
    }

    /// Those in which the two terms are equal. `None` if they cannot all be found.
    fn equated(&self, mut case: Case, equation: Goal) -> Option<Vec<Case>> {
        let found = unify(&self.system.signature, &[equation], &mut case.fresh, self.budget);
        found.complete.then(|| self.possible_instances(&case, &found.solutions))
    }

    fn is_always_reducible(&self, call: &Term) -> bool {
        let (system, none) = (self.system.equations(), Substitution::default());
        system.candidates(call, false).iter().map(|&rule| &system.rules()[rule]).any(|rule| {
            let mut search = matches_all(&system.signature, [(&rule.left, call)], &none).within(self.budget);
            rule.condition.is_empty() && search.next().is_some()
        })
    }

    /// Cases that cover `case`. `None` if it has no goals, or cannot be split.
    pub(super) fn children(&self, case: &Case) -> Option<Vec<Child>> {
        let (system, signature) = (self.system.equations(), &*self.system.signature);
        if case.goals.iter().map(|(subject, pattern)| subject.size() + pattern.size()).sum::<usize>()
            > LARGEST
        {
            return None;
        }
        let calls: Vec<Option<&Term>> =
            case.goals.iter().map(|(subject, _)| self.call_in(case, subject)).collect();
        if let Some(index) = calls.iter().position(Option::is_none) {
            let mut rest = case.clone();
            let goal = rest.goals.remove(index);
            return Some(self.equated(rest, goal)?.into_iter().map(|case| (case, false)).collect());
        }
        let call = calls.into_iter().flatten().min_by_key(|call| system.candidates(call, true).len())?;
        let mut evaluated = case.clone();
        let value = evaluated.value_of(signature, call);
        for (subject, _) in &mut evaluated.goals {
            *subject = subject.fold(
                |part| (part == call).then(|| value.clone()),
                |part, args| part.op().map_or_else(|| part.clone(), |op| signature.app(op, args)),
            );
        }
        if self.is_opaque(call) {
            return Some(vec![(evaluated, false)]);
        }
        let mut children = Vec::new();
        for rule in system.candidates(call, true).into_iter().map(|rule| &system.rules()[rule]) {
            let (mut child, mut complete) = (evaluated.clone(), true);
            let step =
                rule.narrows(signature, call, &Position::default(), &mut child.fresh, |left, call, fresh| {
                    let found = unify(signature, &[(call.clone(), left.clone())], fresh, self.budget);
                    complete = found.complete;
                    found.solutions
                });
            let Some(Narrowed { rule, term, unifiers }) = complete.then_some(step)? else { continue };
            let known = child.goals.len();
            rule.condition.into_iter().for_each(|fragment| self.add(&mut child, fragment));
            let mut new = child.goals.split_off(known);
            new.retain(|(_, pattern)| self.is_value(pattern));
            child.goals.extend(new.into_iter().chain([(term, value.clone())]));
            children.extend(self.possible_instances(&child, &unifiers).into_iter().map(|case| (case, true)));
        }
        if !self.is_always_reducible(call) {
            let mut stuck = case.clone();
            stuck.stuck.push(call.clone());
            children.push((stuck, false));
        }
        Some(children)
    }

    /// Whether `case`, or one or two of its goals alone, are shown to have no solution within `nodes` cases.
    pub(super) fn has_no_solution(&self, case: &Case, nodes: usize) -> bool {
        const MOST_PARTS: usize = 12;
        let case = self.narrowable(case);
        let count = case.goals.len();
        let two = (0..count).flat_map(|b| (0..b).map(move |a| vec![a, b]));
        let parts =
            (0..count).map(|only| vec![only]).chain(two).filter(|part| part.len() < count).take(MOST_PARTS);
        let only = |part: Vec<usize>| Case {
            goals: part.iter().map(|&it| case.goals[it].clone()).collect(),
            ..case.clone()
        };
        [case.clone()]
            .into_iter()
            .chain(parts.map(only))
            .any(|case| self.dead_end(&case, &mut Vec::new(), 0, &mut nodes.clone()))
    }

    /// `above` has the goals of the ancestors, of which the first `passed` lie before a step by a statement.
    fn dead_end(
        &self,
        case: &Case,
        above: &mut Vec<Option<Vec<Goal>>>,
        passed: usize,
        nodes: &mut usize,
    ) -> bool {
        let none = Substitution::default();
        if above[..passed].iter().flatten().any(|goals| self.includes(case, goals, &mut Vec::new(), &none)) {
            return true;
        }
        *nodes = nodes.saturating_sub(1);
        if *nodes == 0 || above.len() == DEEPEST || self.budget.check().is_err() {
            return false;
        }
        let Some(children) = self.children(case) else { return false };
        above.push(case.stuck.is_empty().then(|| case.goals.clone()).filter(|goals| goals.len() <= 6));
        let depth = above.len();
        let dead = children
            .iter()
            .all(|(child, step)| self.dead_end(child, above, if *step { depth } else { passed }, nodes));
        above.pop();
        dead
    }

    /// Whether different goals of `case`, none of them `taken`, are an instance of `goals` by normal forms.
    fn includes(&self, case: &Case, goals: &[Goal], taken: &mut Vec<usize>, bindings: &Substitution) -> bool {
        let Some(((subject, pattern), rest)) = goals.split_first() else {
            return bindings.iter().all(|(_, value)| self.call_in(case, value).is_none());
        };
        case.goals.iter().enumerate().any(|(index, own)| {
            let pairs = [(subject, &own.0), (pattern, &own.1)];
            let found = matches_all(&self.system.signature, pairs, bindings).within(self.budget).next();
            let Some(bindings) = found.filter(|_| !taken.contains(&index)) else { return false };
            taken.push(index);
            let included = self.includes(case, rest, taken, &bindings);
            taken.pop();
            included
        })
    }

    /// Instances of the peak for which the goals may hold, among the first `nodes` cases.
    pub(super) fn solutions(&self, case: &Case, nodes: usize) -> Vec<Term> {
        let (mut pending, mut found) = (VecDeque::from([case.clone()]), Vec::new());
        for _ in (0..nodes).take_while(|_| self.budget.check().is_ok()) {
            let Some(case) = pending.pop_front() else { break };
            if case.goals.is_empty() {
                found.push(case.overlap.peak);
            } else {
                pending.extend(self.children(&case).into_iter().flatten().map(|(child, _)| child));
            }
        }
        found
    }
}
