//! What is known of a batch run when it has stopped.

use std::sync::Arc;

use crate::engine::{Loop, Machine, Stop};
use crate::solve::matches_with_extension;
use crate::term::{Notation, Substitution, Term};
use crate::theory::{Goal, StatementId, Theory};

pub struct Ending {
    pub theory: Arc<Theory>,
    pub goal: Goal,
    pub stop: Stop,
    pub result: Option<Term>,
    /// The loop that was proved, or the one that is suspected.
    pub repeating: Option<Loop>,
    pub rewrites: u64,
    pub solutions: usize,
    pub states: usize,
    /// Whether the bound on depth left states unexplored.
    pub cut: bool,
}

impl Ending {
    pub fn of(theory: &Arc<Theory>, goal: &Goal, machine: &mut Machine, stop: Stop) -> Self {
        let has_result = !matches!(goal, Goal::Search { .. } | Goal::Match { .. });
        let (result, repeating) = match &stop {
            Stop::Loop(proved) => (None, Some(proved.clone())),
            Stop::Limit(_) => (None, machine.suspect()),
            _ => (has_result.then(|| machine.result()).flatten(), None),
        };
        Self {
            theory: Arc::clone(theory),
            goal: goal.clone(),
            stop,
            result,
            repeating,
            rewrites: machine.rewrites(),
            solutions: machine.solutions().len(),
            states: machine.state_count(),
            cut: machine.was_cut(),
        }
    }

    /// The rules that match the result and cannot be executed. Outside Maude nothing in the text marks them as such.
    pub fn idle_rules(&self) -> impl Iterator<Item = StatementId> {
        let signature = &self.theory.signature;
        let result = self.result.as_ref().filter(|_| signature.notation != Notation::Mixfix);
        let matches = move |left: &Term| {
            let mut subterms = result.into_iter().flat_map(Term::subterms);
            subterms.any(|term| {
                matches_with_extension(signature, left, term, &Substitution::default()).next().is_some()
            })
        };
        self.theory
            .entries()
            .filter(move |(_, it)| it.nonexec.is_some() && matches(&it.left))
            .map(|(id, _)| id)
    }
}
