//! What is diagnosed: a goal in a spec, and what it should give.

use std::sync::Arc;

use crate::debug::why::Examiner;
use crate::engine::{Loop, evaluate_builtin};
use crate::syntax::{Action, Module, Parsed, Spec};
use crate::term::{Difference, Signature, Term};
use crate::theory::{Exhausted, Goal, Source, Theory};

#[derive(Clone)]
pub struct Case {
    pub spec: Spec,
    pub module: Module,
    pub goal: Goal,
    pub expected: Option<Expected>,
    /// A part of the result that the user has called wrong.
    pub wrong: Option<Term>,
    /// What commands of the spec should give, by their indices. A repair keeps those passing that pass.
    pub tests: Vec<(usize, Expected)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expected {
    Term(Term),
    Solutions(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Term(Term),
    Solutions(usize),
    Loop(Loop),
    /// With what kept repeating, if anything did.
    Limit(Exhausted, Option<Loop>),
}

impl Expected {
    /// What a goal should give: a number of solutions for a search or a match, else a term.
    pub fn read(module: &Module, goal: &Goal, text: &str) -> Parsed<Self> {
        if goal.has_solutions() {
            return Self::count(text);
        }
        let source = Source::new("<expected>", None, text.to_owned());
        Ok(Self::Term(computed(&module.theory.signature, &module.reader.term_like(&source, goal.term())?)))
    }

    /// `2`, `2 solutions` or `no solution`.
    pub fn count(text: &str) -> Parsed<Self> {
        let count = text
            .trim()
            .trim_end_matches(['.', ' '])
            .trim_end_matches("solutions")
            .trim_end_matches("solution")
            .trim();
        let count = if count.eq_ignore_ascii_case("no") { Ok(0) } else { count.parse() };
        count
            .map(Self::Solutions)
            .map_err(|_| "a search or a match is expected to have a number of solutions".into())
    }

    /// For a theory whose operators may have other axioms.
    pub(super) fn carried_to(&self, theory: &Theory) -> Self {
        if let Self::Term(term) = self { Self::Term(theory.signature.canonical(term)) } else { self.clone() }
    }

    /// A text with two readings may have been read in the other way.
    pub fn is_met(signature: &Signature, wanted: &Term, found: &Term) -> bool {
        found == wanted || found.size() == wanted.size() && signature.show(found) == signature.show(wanted)
    }
}

/// Only the built-ins compute, since the user's equations are what is in doubt.
fn computed(signature: &Signature, term: &Term) -> Term {
    term.fold(
        |_| None,
        |node, args| {
            let built = node.op().map_or_else(|| node.clone(), |op| signature.app(op, args));
            let is_constant = built.args().iter().all(|arg| arg.as_literal().is_some());
            is_constant.then(|| evaluate_builtin(signature, &built)).flatten().unwrap_or(built)
        },
    )
}

impl Outcome {
    pub fn meets(&self, case: &Case, expected: &Expected) -> bool {
        self.meets_in(case.theory(), expected)
    }

    pub(super) fn meets_in(&self, theory: &Theory, expected: &Expected) -> bool {
        match (self, expected) {
            (Self::Solutions(found), Expected::Solutions(wanted)) => found == wanted,
            (Self::Term(found), Expected::Term(wanted)) => Expected::is_met(&theory.signature, wanted, found),
            _ => false,
        }
    }

    pub fn term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }

    /// Whether it looks like a test that passes: it has ended, nothing in it is stuck, and it is not `false`.
    pub(super) fn is_sound(&self, examiner: &Examiner) -> bool {
        let is_false = |term: &Term| examiner.theory().signature.truth(false).as_ref() == Some(term);
        self.has_ended() && self.term().is_none_or(|term| !examiner.is_faulty(term) && !is_false(term))
    }

    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Term(_) | Self::Solutions(_))
    }
}

impl Case {
    /// With nothing said of its result.
    pub fn new(spec: &Spec, module: &Module, goal: &Goal) -> Self {
        Self {
            spec: spec.clone(),
            module: module.clone(),
            goal: goal.clone(),
            expected: None,
            wrong: None,
            tests: Vec::new(),
        }
    }

    pub fn is_about(&self, module: &Module, goal: &Goal) -> bool {
        Arc::ptr_eq(&module.theory, self.theory()) && *goal == self.goal
    }

    pub(super) fn test(&self, index: usize) -> Option<&Expected> {
        self.tests.iter().find(|test| test.0 == index).map(|test| &test.1)
    }

    pub fn theory(&self) -> &Arc<Theory> {
        &self.module.theory
    }

    pub fn expected_term(&self) -> Option<&Term> {
        if let Some(Expected::Term(term)) = &self.expected { Some(term) } else { None }
    }

    pub(super) fn differences(&self, outcome: &Outcome) -> Vec<Difference> {
        outcome
            .term()
            .zip(self.expected_term())
            .map(|(found, wanted)| self.theory().signature.differences(found, wanted))
            .unwrap_or_default()
    }

    /// How far an outcome is from the expected one, if that can be told.
    pub(super) fn distance(&self, outcome: &Outcome) -> Option<usize> {
        match (outcome, self.expected.as_ref()?) {
            (Outcome::Solutions(found), Expected::Solutions(wanted)) => Some(found.abs_diff(*wanted)),
            (Outcome::Term(found), _) if found.size() < 1 << 20 => {
                Some(self.differences(outcome).iter().map(Difference::size).sum())
            }
            _ => None,
        }
    }

    /// The same module in a spec that was read again after an edit. Files may define one name several times, so a
    /// module is known by a command in it where there is one.
    pub(super) fn module_in(&self, edited: &Spec) -> Option<Module> {
        let is_ours = |module: &Module| Arc::ptr_eq(&module.theory, self.theory());
        match self
            .spec
            .commands
            .iter()
            .position(|it| matches!(it.action, Action::Run(_)) && it.module.as_ref().is_some_and(is_ours))
        {
            Some(index) => edited.commands.get(index)?.module.clone(),
            None => edited.module(Some(&self.theory().name)).ok(),
        }
    }
}
