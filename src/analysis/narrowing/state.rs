//! Constrained goals.

use std::ops::Range;

use super::{Problem, Question};
use crate::solve::Fresh;
use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::Fragment;

#[derive(Clone, Debug)]
pub struct State {
    /// What the variables of the problem have become, and then the normal forms that variants ask for.
    pub values: Vec<Term>,
    /// What this layer has yet to solve. Steps are made in the first.
    pub goals: Vec<Fragment>,
    /// The goals of the next layer.
    pub constraint: Vec<Fragment>,
    /// The patterns and new variables of conditions, each with what it has become. That must stay irreducible.
    pub(super) normal: Vec<(Term, Term)>,
    pub layer: usize,
    /// The steps made in this layer.
    pub depth: usize,
    pub(super) fresh: Fresh,
}

impl State {
    pub(super) fn initial(signature: &Signature, problem: &Problem) -> Self {
        let mut fresh = Fresh::above(problem.terms());
        let mut values: Vec<Term> = problem.vars().into_iter().map(Term::var).collect();
        let goals = match &problem.question {
            Question::Reach(from, to) => vec![Fragment::Rewrite(from.clone(), to.clone())],
            Question::Unify(pairs) => {
                pairs.iter().map(|(a, b)| Fragment::Equal(a.clone(), b.clone())).collect()
            }
            Question::Variants(terms) => {
                let normal_form = |term: &Term| {
                    let result = Term::var(fresh.var(&"Variant".into(), signature.sorts.kind(term.sort())));
                    values.push(result.clone());
                    Fragment::Match(result, term.clone())
                };
                terms.iter().map(normal_form).collect()
            }
        };
        let constraint = problem.condition.clone();
        let normal = matched_patterns(&constraint)
            .chain(&problem.irreducible)
            .map(|it| (it.clone(), it.clone()))
            .collect();
        Self { values, goals, constraint, normal, layer: 0, depth: 0, fresh }
    }

    pub(super) fn instance(&self, signature: &Signature, unifier: &Substitution) -> Self {
        let apply = |term: &Term| {
            let changes = term.var_occurrences().any(|var| unifier.get(var).is_some());
            if changes { unifier.apply(signature, term) } else { term.clone() }
        };
        let mut constraint: Vec<Fragment> = Vec::new();
        for fragment in self.constraint.iter().map(|fragment| fragment.map(apply)) {
            if !constraint.contains(&fragment) {
                constraint.push(fragment);
            }
        }
        Self {
            values: self.values.iter().map(apply).collect(),
            goals: self.goals.iter().map(|goal| goal.map(apply)).collect(),
            constraint,
            normal: self.normal.iter().map(|(name, value)| (name.clone(), apply(value))).collect(),
            fresh: self.fresh.clone(),
            ..*self
        }
    }

    /// The first state of the next layer.
    pub(super) fn shifted(&self) -> Self {
        let (goals, constraint) = (self.constraint.clone(), Vec::new());
        Self { goals, constraint, layer: self.layer + 1, depth: 0, ..self.clone() }
    }

    pub(super) fn fragments(&self) -> impl Iterator<Item = &Fragment> {
        self.goals.iter().chain(&self.constraint)
    }

    /// The values, the goals and the constraint.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().chain(self.fragments().flat_map(Fragment::terms))
    }

    pub(super) fn vars(&self) -> Vec<&Var> {
        Term::distinct_vars(self.terms())
    }
}

/// The patterns of `:=` that are no variables. They are matched against normal forms.
pub(super) fn matched_patterns(condition: &[Fragment]) -> impl Iterator<Item = &Term> {
    let matches = condition.iter().filter(|fragment| matches!(fragment, Fragment::Match(..)));
    matches.filter_map(Fragment::pattern).filter(|pattern| pattern.as_var().is_none())
}

/// Which of a fragment's [terms](Fragment::terms) are rewritten.
pub(super) fn subject_sides(fragment: &Fragment) -> Range<usize> {
    match fragment {
        Fragment::Match(..) => 1..2,
        Fragment::Rewrite(..) | Fragment::Sort(..) => 0..1,
        _ => 0..2,
    }
}

/// The fragment with each subject changed. `change` is told its side.
pub(super) fn map_subjects(fragment: &Fragment, mut change: impl FnMut(usize, &Term) -> Term) -> Fragment {
    let (subjects, mut sides) = (subject_sides(fragment), 0..);
    fragment.map(|term| match sides.next().filter(|side| subjects.contains(side)) {
        Some(side) => change(side, term),
        None => term.clone(),
    })
}
