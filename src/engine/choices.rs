//! The steps that can be taken from a term, as the machine finds them.

use rustc_hash::FxHashMap;

use super::{Detail, Engine, Event, Stop, evaluate_builtin};
use crate::term::{Builtin, Position, Signature, Substitution, Term};
use crate::theory::{Budget, Choice, Exhausted, Goal, StatementId, Theory, Waypoint};

#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub found: Vec<Choice>,
    /// There may be more: they were too many, or a condition loops.
    pub is_cut: bool,
}

/// Whether the strategies of the operators above a position let equations apply there.
fn is_open(signature: &Signature, mut term: &Term, position: &Position) -> bool {
    position.0.iter().all(|&index| {
        let operator = term.op().map(|op| signature.op(op));
        term = term.args().get(index).unwrap_or(term);
        operator.is_none_or(|it| it.is_evaluated(index) && (index == 0 || it.builtin != Some(Builtin::If)))
    })
}

/// Maude's equations as single steps. An `owise` and a built-in wait until nothing else applies at or below them.
fn with_builtins(theory: &Theory, term: &Term, mut found: Vec<Choice>) -> Vec<Choice> {
    const MOST_PLACES: usize = 20_000;
    let signature = &theory.signature;
    found.retain(|it| is_open(signature, term, &it.position));
    let mut waiting: Vec<Choice> =
        found.extract_if(.., |it| it.statement.is_some_and(|id| theory.statement(id).owise)).collect();
    for (position, redex) in term.positions().take(MOST_PLACES).filter(|(at, _)| is_open(signature, term, at))
    {
        if let Some(reduct) = evaluate_builtin(signature, redex).filter(|value| value != redex)
            && let Some(to) = term.replace(signature, &position, reduct.clone())
        {
            let (redex, from, bindings) = (redex.clone(), term.clone(), Substitution::default());
            waiting.push(Choice { statement: None, position, bindings, twins: 0, redex, reduct, from, to });
        }
    }
    waiting.sort_by_key(|it| (std::cmp::Reverse(it.position.0.len()), it.statement.is_some()));
    for choice in waiting {
        let is_before = |other: &Choice| {
            let is_rival =
                choice.statement.is_some() && other.statement.is_none_or(|id| !theory.statement(id).owise);
            other.position.0.starts_with(&choice.position.0)
                && (other.position != choice.position || is_rival)
        };
        found.extend((!found.iter().any(is_before)).then_some(choice));
    }
    found.sort_by(|a, b| a.position.cmp(&b.position));
    found
}

impl Engine {
    /// At most `most` steps from `term`: by the rules from its normal form, or by the equations from the term as it is.
    /// The engine must be a traced one.
    pub fn choices(
        &mut self,
        term: &Term,
        by_rules: bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Choices, Exhausted> {
        let mut found = Vec::new();
        let is_cut =
            self.each_choice(term, by_rules, budget, |choice| (found.push(choice), found.len() < most).1)?;
        if !by_rules && !self.theory().steps_by_equations() {
            found = with_builtins(self.theory(), term, found);
        }
        Ok(Choices { found, is_cut })
    }

    /// Goes on while `take` says so, and tells whether it was cut short.
    fn each_choice(
        &mut self,
        term: &Term,
        by_rules: bool,
        budget: &Budget,
        mut take: impl FnMut(Choice) -> bool,
    ) -> Result<bool, Exhausted> {
        let (theory, mut machine) = (self.theory().clone(), self.start_successors(term, !by_rules));
        let is_step = |id: StatementId| {
            if by_rules { theory.statement(id).is_rule() } else { theory.statement(id).is_equation() }
        };
        let mut is_wanted = |event, _, depth| match event {
            Event::Apply(id) | Event::Accept(id) => depth == 1 && is_step(id),
            _ => event == Event::Reach && depth == 0,
        };
        let (mut applied, mut twins) = (Detail::default(), FxHashMap::default());
        let is_cut = loop {
            match machine.run(&mut is_wanted, budget) {
                Stop::Paused if machine.event() != Some(Event::Reach) => applied = machine.detail(),
                Stop::Paused => {
                    let (Detail { from, to, rule: statement, .. }, step) =
                        (machine.detail(), std::mem::take(&mut applied));
                    let Some(((from, to), (redex, reduct))) = from.zip(to).zip(step.from.zip(step.to)) else {
                        continue;
                    };
                    let (position, bindings) = (step.context.position(), step.bindings);
                    let values: Vec<Term> = bindings.iter().map(|(_, value)| value.clone()).collect();
                    let count: &mut usize = twins.entry((statement, position.clone(), values)).or_default();
                    *count += 1;
                    if !take(Choice {
                        statement,
                        position,
                        bindings,
                        twins: *count - 1,
                        redex,
                        reduct,
                        from,
                        to,
                    }) {
                        break true;
                    }
                }
                Stop::Limit(limit) => return Err(limit),
                stop => break stop != Stop::Done,
            }
        };
        self.recycle(machine);
        Ok(is_cut)
    }

    /// The steps to solution `number` of a search, from 1, as a goal of their own.
    pub fn path_to_solution(
        theory: &std::sync::Arc<Theory>,
        goal: &Goal,
        number: u64,
        budget: &Budget,
    ) -> Result<Option<Goal>, Exhausted> {
        let mut search = goal.clone();
        let Goal::Search { solutions, .. } = &mut search else { return Ok(None) };
        *solutions = Some(number);
        let mut machine = Self::new(theory.clone()).start(&search);
        if let Stop::Limit(limit) = machine.run(&mut super::Unobserved, budget) {
            return Err(limit);
        }
        let state = machine.solutions().get(number as usize - 1).and_then(|it| it.state);
        let Some(path) = state.and_then(|state| machine.path(state)) else { return Ok(None) };
        let waypoint = |(_, state): (usize, super::State)| {
            Some(Waypoint { by_rule: true, statement: Some(state.parent?.1), to: state.term })
        };
        let way: Vec<Waypoint> = path.into_iter().filter_map(waypoint).collect();
        let steps = Self::traced(theory.clone()).retrace(goal.term(), &way, budget)?;
        Ok((steps.len() == way.len()).then(|| Goal::Path {
            term: goal.term().clone(),
            steps: steps.into(),
            by_rules: true,
        }))
    }

    /// The steps that lead from `start` through the waypoints, as far as there are any.
    pub fn retrace(
        &mut self,
        start: &Term,
        way: &[Waypoint],
        budget: &Budget,
    ) -> Result<Vec<Choice>, Exhausted> {
        const MOST_TRIED: usize = 100_000;
        let mut steps: Vec<Choice> = Vec::new();
        for Waypoint { by_rule, statement, to } in way {
            let (from, mut found, mut tried) =
                (steps.last().map_or(start, |step| &step.to), None::<Choice>, 0);
            let mut take = |choice: Choice| {
                let is_best = choice.to == *to && statement.is_none_or(|id| choice.statement == Some(id));
                if is_best || choice.to == *to && found.is_none() {
                    found = Some(choice);
                }
                tried += 1;
                !is_best && tried < MOST_TRIED
            };
            match by_rule {
                true => _ = self.each_choice(from, true, budget, take)?,
                false => _ = self.choices(from, false, MOST_TRIED, budget)?.found.into_iter().all(&mut take),
            }
            let Some(step) = found else { break };
            steps.push(step);
        }
        Ok(steps)
    }
}
