//! The differences between two states or two steps.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::{Changes, Notice, Refusal, Reply, View};
use crate::term::Term;
use crate::theory::Theory;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    State(usize),
    /// The whole term at this event.
    Event(u64),
}

#[derive(Clone)]
pub struct Comparison {
    pub theory: Arc<Theory>,
    /// With none, it is of the selected step.
    pub sides: Option<[Side; 2]>,
    pub changes: Changes,
}

impl Viewer {
    fn term_of(&mut self, side: Side) -> Answered<Term> {
        match side {
            Side::State(number) => self.state_term(number)?.ok_or(Refusal::NoState(number)),
            Side::Event(clock) if clock > self.run.history.reach(clock)? => Err(Refusal::FutureEvent(clock)),
            Side::Event(0) => Ok(self.run.goal.term().clone()),
            Side::Event(clock) => Ok(self.whole_at(clock)?),
        }
    }

    pub(super) fn whole_at(&mut self, clock: u64) -> Halt<Term> {
        self.focus_at(clock, usize::MAX, true)
            .map(|focus| self.run.theory().signature.canonical(&focus.whole))
    }

    pub fn selected_term(&mut self) -> Halt<Term> {
        match self.selection.clone() {
            Some(position) => {
                self.focus().map(|focus| focus.whole.at(&position).unwrap_or(&focus.whole).clone())
            }
            None => self.selected_side().map(|(_, term)| term),
        }
    }

    fn selected_side(&mut self) -> Halt<(Side, Term)> {
        let clock = self.moment()?;
        let event = if clock == 0 && self.run.result().is_some() { self.run.now } else { clock };
        Ok((Side::Event(event), self.whole_at(clock)?))
    }

    fn between(&self, (first, old): (Side, Term), (second, new): (Side, Term)) -> Comparison {
        let theory = Arc::clone(self.run.theory());
        Comparison {
            changes: theory.signature.differences(&old, &new).into(),
            sides: Some([first, second]),
            theory,
        }
    }

    /// Marks the term at the selected row, or takes its mark off.
    pub fn toggle_mark(&mut self) -> Halt<Reply> {
        let (side, term) = self.selected_side()?;
        self.mark = self.mark.take().is_none_or(|(known, _)| known != side).then_some((side, term));
        self.compared = None;
        Ok(Reply::of(Notice::Marked(self.mark.as_ref().map(|it| it.0))))
    }

    pub fn compare(&mut self, sides: Option<[Side; 2]>) -> Answered<Reply> {
        if let Some([first, second]) = sides {
            let (old, new) = (self.term_of(first)?, self.term_of(second)?);
            self.compared = Some(self.between((first, old), (second, new)));
        }
        Ok(Reply::default().showing(View::Diff))
    }

    /// The one that was asked for, else that of the mark with the selected row, else what that row has changed.
    pub fn comparison(&mut self) -> Halt<Comparison> {
        if let Some(mark) = self.mark.clone().filter(|_| self.compared.is_none()) {
            self.compared = self.selected_side().map(|selected| Some(self.between(mark, selected)))?;
        }
        let own = |viewer: &mut Self| {
            let row = viewer.cursor().and_then(|row| viewer.run.judge(row))?;
            Ok(Comparison { theory: row.theory, sides: None, changes: row.changes })
        };
        self.compared.clone().map_or_else(|| own(self), Ok)
    }
}
