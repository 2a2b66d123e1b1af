//! The state at the cursor, and the steps that lead to it.

use super::Viewer;
use crate::debug::history::{Halt, Look};
use crate::engine::Event;
use crate::term::Term;
use crate::theory::{Choice, Goal, Waypoint};

/// A `rewrite` that has gone further is not retraced, and a path begins at its state.
const MOST_STEPS: usize = 2000;

pub struct Stand {
    pub term: Term,
    /// In a search the state's number, and else how many steps lead to it. A term inside a reduction has none.
    pub number: Option<usize>,
}

impl Viewer {
    pub fn stand(&mut self) -> Halt<Stand> {
        let (cursor, run) = (self.cursor()?.event, &mut self.run);
        let (anchor, start) = (
            if cursor > 0 { cursor } else { run.now },
            Stand { term: run.goal.term().clone(), number: Some(0) },
        );
        match run.goal {
            _ if anchor == 0 => return Ok(start),
            Goal::Reduce(_) | Goal::Match { .. } if cursor == 0 => return Ok(start),
            Goal::Search { .. } if cursor == 0 => {
                let machine = run.history.standing(run.now)?;
                let number = machine.solutions().first().and_then(|it| it.state);
                return Ok(number
                    .and_then(|it| machine.state(it))
                    .map_or(start, |it| Stand { term: it.term, number }));
            }
            _ => {}
        }
        let outermost = run.history.standing(anchor)?.open().first().copied();
        let top = outermost.map_or_else(|| run.history.node(anchor), Ok)?;
        let last = run.closer(top)?.unwrap_or(top);
        let (event, detail) = (run.history.entry(last)?.event, run.history.detail(last)?);
        let (term, number) = match event {
            Event::Reach => (detail.to.clone(), detail.successor),
            Event::Expand | Event::Exhaust | Event::Solution => (detail.from.clone(), detail.state),
            _ => (None, None),
        };
        // The numbers of a strategy are not those of a path.
        let number = number.filter(|_| run.goal.plan().is_none());
        Ok(match term {
            Some(term) => Stand { term: detail.context.plug(&run.module.theory.signature, term), number },
            None => Stand { term: self.moment().and_then(|clock| self.whole_at(clock))?, number: None },
        })
    }

    /// Where a path to the state begins, and its steps. That is the goal's term, wherever the run can be retraced.
    pub fn way_to(&mut self, Stand { term, number }: &Stand) -> Halt<(Term, Vec<Choice>)> {
        let (run, mut way) = (&mut self.run, Vec::new());
        let (theory, start) = (run.module.theory.clone(), run.goal.term().clone());
        let waypoint = |statement: Option<_>, to| Waypoint {
            by_rule: statement.is_some_and(|id| theory.statement(id).is_rule()),
            statement,
            to,
        };
        match (&run.goal, *number) {
            (_, Some(0)) => return Ok((start, Vec::new())),
            (Goal::Path { steps, .. }, Some(count)) if count <= steps.len() => {
                return Ok((start, steps[..count].to_vec()));
            }
            (Goal::Search { .. }, Some(number)) => {
                let path = run.history.standing(run.now)?.path(number).unwrap_or_default();
                way.extend(
                    path.into_iter().filter_map(|(_, it)| Some(waypoint(Some(it.parent?.1), it.term))),
                );
            }
            (_, Some(count @ ..=MOST_STEPS)) => {
                let (mut clock, mut is_step) = (0, |event, _, depth| event == Event::Reach && depth == 0);
                while way.len() < count
                    && let Some(next) = run.history.scan(clock, run.now, &mut Look::Each(&mut is_step))?
                {
                    let detail = run.history.machine(next)?.detail();
                    way.extend(
                        detail.to.map(|to| waypoint(detail.rule, detail.context.plug(&theory.signature, to))),
                    );
                    clock = next;
                }
            }
            _ => {}
        }
        let steps = run.examiner.retrace(&start, &way)?;
        Ok(if steps.last().is_some_and(|step| step.to == *term) {
            (start, steps)
        } else {
            (term.clone(), Vec::new())
        })
    }
}
