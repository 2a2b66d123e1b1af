//! What is known of a batch run when it has stopped.

use std::sync::Arc;

use super::Doubt;
use super::why::Examiner;
use crate::engine::{DeadEnd, Loop, Machine, Stop};
use crate::solve::matches_with_extension;
use crate::term::{Difference, Notation, Signature, Substitution, Term};
use crate::theory::{Budget, Goal, StatementId, Theory};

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
    /// A call of a strategy that led back to itself and changed nothing.
    pub stalled: Option<DeadEnd>,
    /// Of the latest model check.
    pub doubts: Vec<Doubt>,
    /// Where a limit has stopped a search: how many states it had, and the parts that keep changing on the way to the deepest.
    pub growth: Option<(usize, Vec<Difference>)>,
}

/// The changes from the second state to the third that make a part larger, where that part had grown before too.
fn growing(signature: &Signature, [first, second, third]: &[Term; 3]) -> Vec<Difference> {
    let grows = |it: &Difference| match (&it.old, &it.new) {
        (Some(old), Some(new)) => {
            new.size() > old.size()
                || new.as_int().zip(old.as_int()).is_some_and(|(new, old)| new.magnitude() > old.magnitude())
        }
        (_, new) => new.is_some(),
    };
    let place = |it: &Difference| Vec::from_iter(it.route.upwards().map(|level| level.op));
    let earlier: Vec<_> =
        signature.differences(first, second).iter().filter(|it| grows(it)).map(place).collect();
    signature
        .differences(second, third)
        .into_iter()
        .filter(|it| grows(it) && earlier.contains(&place(it)))
        .collect()
}

impl Ending {
    pub fn of(theory: &Arc<Theory>, goal: &Goal, machine: &mut Machine, stop: Stop) -> Self {
        let has_result = !goal.has_solutions();
        let (result, repeating) = match &stop {
            Stop::Loop(proved) => (None, Some(proved.clone())),
            Stop::Limit(_) => (None, machine.suspect()),
            _ => (has_result.then(|| machine.result()).flatten(), None),
        };
        let examiner = || Examiner::new(theory, Budget { max_steps: Some(1 << 20), ..Budget::default() });
        let doubts =
            machine.checked().map(|it| super::lasso::doubts(&mut examiner(), &it)).unwrap_or_default();
        let growth = (matches!(stop, Stop::Limit(_)) && machine.explored() > 1).then(|| {
            (
                machine.explored(),
                machine
                    .deepest_states()
                    .map(|states| growing(&theory.signature, &states))
                    .unwrap_or_default(),
            )
        });
        Self {
            stalled: machine.stalled(),
            doubts,
            growth,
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
