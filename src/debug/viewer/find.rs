//! Searching the tree for a rule, an operator or a term.

use super::Viewer;
use crate::debug::history::{Filter, Halt, History, Look, Trigger};
use crate::debug::refusal::Answered;
use crate::debug::why::{Examiner, Explanation, Topic};
use crate::debug::{Refusal, Reply, Target};
use crate::engine::{Detail, Event};
use crate::syntax::Diagnostic;
use crate::term::{OpId, Term};

/// How many subterms of one row are compared with a pattern.
const COMPARED: usize = 4096;

/// The rows that a search stops at.
pub(super) enum Query {
    /// Those of these events, if their subject fits the pattern.
    Uses(Filter, Option<Term>),
    /// Those whose step makes a subterm that fits.
    Data(Term),
    /// Those where just this call is stuck.
    Stuck(Filter, Term),
    /// Those where this state has no further step.
    Final(Term),
}

impl Query {
    /// For where the run met what an explanation is about.
    pub fn stuck(examiner: &Examiner, Explanation { subject: term, topic, .. }: &Explanation) -> Self {
        if *topic == Topic::State {
            return Self::Final(term.clone());
        }
        let mut filter = Filter::new(examiner.theory());
        term.op().into_iter().for_each(|op| filter.op(op, Trigger::Fail));
        Self::Stuck(filter, term.clone())
    }

    fn accepts(&self, detail: &Detail, examiner: &Examiner) -> bool {
        match self {
            Self::Uses(_, pattern) => {
                pattern.iter().zip(&detail.from).all(|(it, from)| examiner.fits(it, from))
            }
            Self::Stuck(_, term) | Self::Final(term) => detail.from.as_ref() == Some(term),
            Self::Data(pattern) => {
                let holds = |term: &Term| term.subterms().take(COMPARED).any(|it| examiner.fits(pattern, it));
                detail.to.as_ref().is_some_and(holds) && !detail.from.as_ref().is_some_and(holds)
            }
        }
    }

    /// The first such event after `from`, up to `until`.
    pub fn first(
        &self,
        history: &mut History,
        examiner: &Examiner,
        mut from: u64,
        until: u64,
    ) -> Halt<Option<u64>> {
        let mut is_step = |event, _, _| {
            matches!(event, Event::Apply(_) | Event::Accept(_) | Event::Builtin(_) | Event::Reach)
        };
        let mut is_last = |event, _, _| event == Event::Exhaust;
        let mut look = match self {
            Self::Final(_) => Look::Each(&mut is_last),
            Self::Uses(filter, _) | Self::Stuck(filter, _) => Look::at(filter),
            Self::Data(_) => Look::Each(&mut is_step),
        };
        while let Some(clock) = history.scan(from, until, &mut look)? {
            if matches!(self, Self::Uses(_, None))
                || self.accepts(&history.machine(clock)?.detail(), examiner)
            {
                return Ok(Some(clock));
            }
            from = clock;
        }
        Ok(None)
    }

    pub fn last(
        &self,
        history: &mut History,
        examiner: &Examiner,
        after: u64,
        until: u64,
    ) -> Halt<Option<u64>> {
        history.last(after, until, |history, from, until| self.first(history, examiner, from, until))
    }
}

impl Viewer {
    fn query(&self, text: &str) -> Answered<Query> {
        let theory = self.run.theory();
        let (target, pattern) = match (Target::find(theory, text), self.run.module.term(text)) {
            (Ok(target), Ok(term)) if target.statements.is_empty() && term.op().is_some() => {
                return Ok(Query::Data(term));
            }
            (Ok(target), _) if !target.statements.is_empty() || !target.ops.is_empty() => (target, None),
            (_, Ok(term)) if term.op().is_some_and(|op| self.run.examiner.is_defined(op)) => {
                let ops: Vec<OpId> = term.op().into_iter().collect();
                let defining = theory.entries().filter(|(_, statement)| statement.left.op() == term.op());
                (
                    Target { statements: defining.map(|(id, _)| id).collect(), ops, ..Target::default() },
                    Some(term),
                )
            }
            (_, Ok(term)) => return Ok(Query::Data(term)),
            (Err(problem), _) if !text.contains([' ', '(']) => return Err(problem),
            (_, Err(error)) => return Err(Diagnostic { help: Vec::new(), ..error }.into()),
        };
        let mut filter = Filter::new(theory);
        target.statements.iter().for_each(|&id| filter.statement(id, Trigger::Try));
        for op in target.ops {
            filter.op(op, Trigger::Try);
            filter.op(op, Trigger::Fail);
        }
        Ok(Query::Uses(filter, pattern))
    }

    /// Selects the next row that fits, running on if the tree so far has none, and then from the other end.
    pub fn find(&mut self, text: &str, backward: bool) -> Answered<Reply> {
        let (query, cursor) = (self.query(text)?, self.cursor()?.event);
        let mut from = self.run.absorbed(cursor)?.unwrap_or(cursor);
        if let (Query::Data(_), false, true) = (&query, backward, cursor > 0) {
            // A step that closes a node is found at its last event, so that one must not be found again.
            let end = self.run.end_of(from)?;
            if query.first(&mut self.run.history, &self.run.examiner, end - 1, end)?.is_some() {
                from = end;
            }
        }
        let (history, examiner) = (&mut self.run.history, &self.run.examiner);
        let ahead = match backward {
            true => query.last(history, examiner, 0, cursor.saturating_sub(1))?,
            false => query.first(history, examiner, from, u64::MAX)?,
        };
        let found = match (ahead, backward) {
            (Some(clock), _) => Some(clock),
            (None, true) => query.last(history, examiner, cursor.saturating_sub(1), self.run.now)?,
            (None, false) => query.first(history, examiner, 0, from)?,
        };
        self.run.settle();
        if self.run.now > self.run.history.known() {
            self.move_to(self.run.now)?;
        }
        self.reveal(found.ok_or_else(|| Refusal::NoRow(text.to_owned()))?)?;
        Ok(self.tell_selected(ahead.is_none() && cursor > 0)?)
    }
}
