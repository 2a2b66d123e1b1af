//! A counterexample of the model checker, as a path with the values of its propositions.

use std::sync::Arc;

use super::history::Halt;
use super::refusal::Answered;
use super::why::{Barriers, Examiner, Outcome};
use super::{Changes, Command, Debugger, Notice, Refusal, Reply, View};
use crate::engine::Checked;
use crate::term::Term;
use crate::theory::{Span, StatementId, Theory, Waypoint};

#[derive(Clone)]
pub struct Lasso {
    pub theory: Arc<Theory>,
    pub formula: Term,
    pub propositions: Vec<Term>,
    pub steps: Vec<LassoStep>,
    /// The last step leads back to the state of this one.
    pub cycle: usize,
    /// The first state after which the formula cannot hold, whatever follows. With none, only the endless cycle breaks it.
    pub lost: Option<usize>,
    pub doubts: Vec<Doubt>,
}

#[derive(Clone)]
pub struct LassoStep {
    pub state: Term,
    /// That which leads here, and what it has changed. The first state has none.
    pub by: Option<StatementId>,
    pub changes: Changes,
    /// That which leads on. A deadlock has none.
    pub onward: Option<StatementId>,
    /// One that is undefined counts as false.
    pub values: Vec<Option<bool>>,
}

/// Why the verdict of a model check may not mean what it seems to.
#[derive(Clone, Debug)]
pub enum Doubt {
    /// `state |= proposition` is false only because a call is stuck, in a statement if that is known.
    Stuck { proposition: Term, call: Term, statement: Option<Span> },
    /// The check passes, and this proposition holds in no state that it looked at.
    Never(Term),
}

/// The stuck call that keeps `state |= proposition` from having a value.
fn stuck(examiner: &mut Examiner, question: &Term) -> Halt<Option<Doubt>> {
    let doubt = |call, statement| Doubt::Stuck { proposition: question.args()[1].clone(), call, statement };
    let Some(value) = examiner.glance(question) else { return Ok(None) };
    let (theory, attempts) =
        (Arc::clone(examiner.theory()), examiner.explain(question, Barriers::default())?.attempts.clone());
    let is_other = |call: &Term| call.op() != question.op();
    Ok(attempts.into_iter().find_map(|attempt| {
        let call = match attempt.outcome {
            Outcome::Condition { failures, .. } => {
                failures.into_iter().find_map(|it| it.stuck.filter(is_other))
            }
            Outcome::Applies { .. } => {
                examiner.innermost_stuck(&value).or_else(|| Some(value.clone())).filter(is_other)
            }
            _ => None,
        };
        Some(doubt(call?, Some(theory.statement(attempt.statement).span.clone())))
    }))
}

/// At most one for each proposition.
pub fn doubts(examiner: &mut Examiner, checked: &Checked) -> Vec<Doubt> {
    let mut doubts: Vec<Doubt> = Vec::new();
    for proposition in &checked.propositions {
        let mut samples = checked.undefined.iter().filter(|it| it.args()[1] == *proposition);
        let never = (checked.counterexample.is_none() && checked.never.contains(proposition))
            .then(|| Doubt::Never(proposition.clone()));
        doubts.extend(samples.find_map(|it| stuck(examiner, it).ok()?).or(never));
    }
    doubts
}

impl Lasso {
    fn of(examiner: &mut Examiner, checked: &Checked) -> Halt<Option<Self>> {
        let (theory, Some(run)) = (Arc::clone(examiner.theory()), &checked.counterexample) else {
            return Ok(None);
        };
        let (signature, mut steps) = (&theory.signature, Vec::<LassoStep>::new());
        for (state, onward) in &run.steps {
            examiner.budget.check()?;
            let value = |proposition| {
                let value = examiner.reduce(&signature.satisfaction(state, proposition)?).ok();
                [false, true].into_iter().find(|&it| signature.truth(it) == value)
            };
            let values = checked.propositions.iter().map(value).collect();
            let changes =
                steps.last().map(|last| signature.differences(&last.state, state).into()).unwrap_or_default();
            steps.push(LassoStep {
                state: state.clone(),
                by: steps.last().and_then(|it| it.onward),
                changes,
                onward: *onward,
                values,
            });
        }
        let letters: Vec<Vec<bool>> =
            steps.iter().map(|it| it.values.iter().map(|&it| it == Some(true)).collect()).collect();
        // A formula with `O` may be lost only in a later round.
        let places: Vec<usize> = (0..steps.len())
            .chain((run.cycle..steps.len()).cycle().take(checked.formula.size() + steps.len()))
            .collect();
        let lost =
            checked.lost_at(signature, places.iter().map(|&it| &letters[it][..])).map(|index| places[index]);
        let (formula, propositions, doubts) =
            (checked.formula.clone(), checked.propositions.clone(), doubts(examiner, checked));
        Ok(Some(Self { theory, formula, propositions, steps, cycle: run.cycle, lost, doubts }))
    }
}

impl Debugger {
    /// Where a run has just ended after a model check, opens its counterexample or tells what to doubt.
    pub(super) fn after_check(&mut self, mut reply: Reply) -> Answered<Reply> {
        let run = &mut self.viewer()?.run;
        let checked = run
            .history
            .head()
            .checked()
            .filter(|_| run.result().is_some() && matches!(run.goal, crate::theory::Goal::Reduce(_)));
        let Some(checked) = checked else { return Ok(reply) };
        match Lasso::of(&mut run.examiner, &checked)? {
            Some(lasso) => {
                reply.notices = vec![Notice::Refuted { steps: lasso.steps.len(), states: checked.states }];
                (self.lasso, reply.view) = (Some(Arc::new(lasso)), Some(View::Lasso));
            }
            None => reply.notices.extend(doubts(&mut run.examiner, &checked).into_iter().map(Notice::Doubt)),
        }
        Ok(reply)
    }

    /// Makes the counterexample the goal, with the step into a state selected, and says why a proposition has its value there.
    pub(super) fn enter_lasso(&mut self, step: usize, proposition: Option<usize>) -> Answered<Reply> {
        let lasso = self.lasso.clone().ok_or(Refusal::NoLasso)?;
        let back = lasso
            .steps
            .last()
            .filter(|it| it.onward.is_some())
            .map(|it| (it.onward, &lasso.steps[lasso.cycle].state));
        let mut states: Vec<_> = lasso.steps.iter().map(|it| (it.by, &it.state)).chain(back).collect();
        let state = states.get(step).ok_or(Refusal::NoState(step))?.1.clone();
        let way: Vec<Waypoint> = states
            .drain(1..)
            .map(|(statement, to)| Waypoint { by_rule: true, statement, to: to.clone() })
            .collect();
        let start = lasso.steps[0].state.clone();
        let steps = self.viewer()?.run.examiner.retrace(&start, &way)?;
        self.walk(start, steps)?;
        let mut reply = if step == 0 {
            self.carry_out(&Command::Goto(super::Moment::Event(0)))?
        } else {
            self.viewer()?.select_state(step)?
        };
        if let Some(number) = proposition {
            let proposition = number.checked_sub(1).and_then(|it| lasso.propositions.get(it));
            let question = proposition
                .and_then(|it| lasso.theory.signature.satisfaction(&state, it))
                .ok_or(Refusal::NoProposition(number))?;
            reply = self.viewer()?.why_term(&question)?;
        }
        Ok(Reply { view: reply.view.or(Some(View::Proof)), ..reply })
    }
}
