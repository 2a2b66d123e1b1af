//! The first state from which the rules of two versions go different ways.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Divergence, Side, Versions};
use crate::diagnosis::Case;
use crate::engine::{Engine, Event, Machine, Stop};
use crate::term::{Term, Var};
use crate::theory::{Arrow, Budget, Goal, StatementId, Theory};

const MOST_SUCCESSORS: usize = 10_000;

#[derive(Clone)]
pub struct Parting {
    /// How many steps lead to it.
    pub steps: usize,
    /// A term of the new version. There is none if the goal's own term already has another normal form.
    pub state: Option<Term>,
}

impl Parting {
    /// What holds all the work that differs.
    pub(super) fn goal(&self, whole: &Goal) -> Goal {
        let Some(term) = self.state.clone() else { return Goal::Reduce(whole.term().clone()) };
        let pattern = Term::var(Var::new("#next", term.sort()));
        Goal::Search { term, arrow: Arrow::One, pattern, condition: Vec::new(), solutions: None, depth: None }
    }
}

/// A rule, and the state that it leads to.
type Step = Option<(Option<StatementId>, Term)>;

/// A `rewrite` that takes one step at a time.
struct Stepper {
    theory: Arc<Theory>,
    machine: Machine,
    is_over: bool,
}

impl Stepper {
    fn new(case: &Case) -> Self {
        Self {
            theory: Arc::clone(case.theory()),
            machine: Engine::traced(Arc::clone(case.theory())).start(&case.goal),
            is_over: false,
        }
    }

    /// There is no answer after a limit.
    fn step(&mut self, budget: &Budget) -> Option<Step> {
        let mut is_step = |event, _, depth| event == Event::Reach && depth == 0;
        match (!self.is_over).then(|| self.machine.run(&mut is_step, budget)) {
            Some(Stop::Paused) => {
                let detail = self.machine.detail();
                Some(Some((detail.rule, detail.context.plug(&self.theory.signature, detail.to?))))
            }
            Some(Stop::Limit(_)) => None,
            _ => {
                self.is_over = true;
                Some(None)
            }
        }
    }
}

fn by_rewriting(versions: &Versions, mut state: Term, budget: &Budget) -> Option<(usize, Term, [Step; 2])> {
    let (mut old, mut new) = (Stepper::new(versions.old), Stepper::new(versions.new));
    for steps in 0.. {
        match (old.step(budget)?, new.step(budget)?) {
            (None, None) => break,
            (Some((_, old)), Some((_, new))) if versions.backward.term(&new).as_ref() == Some(&old) => {
                state = new
            }
            (old, new) => return Some((steps, state, [old, new])),
        }
    }
    None
}

/// Breadth first. Of each version, it gives a step that the other does not have.
fn by_searching(versions: &Versions, start: Term, budget: &Budget) -> Option<(usize, Term, [Step; 2])> {
    let [mut old, mut new] =
        [versions.old, versions.new].map(|case| Engine::traced(Arc::clone(case.theory())));
    let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), VecDeque::from([(0, start)]));
    let Goal::Search { depth, .. } = versions.new.goal else { return None };
    while let Some((steps, state)) =
        pending.pop_front().filter(|it| depth.is_none_or(|depth| (it.0 as u64) < depth))
    {
        let ours = new.choices(&state, true, MOST_SUCCESSORS, budget).ok()?.found;
        let theirs = old.choices(&versions.backward.term(&state)?, true, MOST_SUCCESSORS, budget).ok()?.found;
        let carried: Vec<Option<Term>> = ours.iter().map(|it| versions.backward.term(&it.to)).collect();
        let (now, then): (FxHashSet<_>, FxHashSet<_>) =
            (carried.iter().flatten().collect(), theirs.iter().map(|it| &it.to).collect());
        let lost = theirs.iter().find(|it| !now.contains(&it.to));
        let gained = ours
            .iter()
            .zip(&carried)
            .find(|(_, to)| to.as_ref().is_none_or(|to| !then.contains(to)))
            .map(|it| it.0);
        if lost.or(gained).is_some() {
            return Some((steps, state, [lost, gained].map(|it| it.map(|it| (it.statement, it.to.clone())))));
        }
        pending.extend(ours.into_iter().filter(|it| seen.insert(it.to.clone())).map(|it| (steps + 1, it.to)));
        budget.check().ok()?;
    }
    None
}

/// With the two steps from that state.
pub(super) fn find(versions: &Versions) -> Option<(Parting, Option<Divergence>)> {
    let (Versions { old, new, .. }, budget) = (versions, versions.bench.share(30));
    if matches!(new.goal, Goal::Reduce(_) | Goal::Match { .. }) {
        return None;
    }
    let [then, now] =
        [old, new].map(|case| Engine::new(Arc::clone(case.theory())).reduce(case.goal.term(), &budget).ok());
    let Some(start) = now.filter(|it| versions.backward.term(it) == then) else {
        return Some((Parting { steps: 0, state: None }, None));
    };
    let walk = if new.goal.has_solutions() { by_searching } else { by_rewriting };
    let (steps, state, [before, after]) = walk(versions, start, &budget)?;
    let side = |case: &Case, step: Step| {
        let (rule, value) = step.unzip();
        let statement = rule.flatten().map(|id| case.theory().statement(id).span.clone());
        Side { theory: Arc::clone(case.theory()), value, statement, inner: Vec::new() }
    };
    let divergence =
        Divergence { call: state.clone(), is_state: true, old: side(old, before), new: side(new, after) };
    Some((Parting { steps, state: Some(state) }, Some(divergence)))
}
