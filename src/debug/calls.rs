//! A run as a tree of calls, each with what it gave. A wrong call whose inner calls are all right shows a faulty
//! statement (Shapiro; Riesco, Verdejo, Martí-Oliet and Caballero).

use super::history::{Halt, History, Look};
use crate::engine::Event;
use crate::term::{OpId, Term};
use crate::theory::{Goal, StatementId, Theory};

/// A longer run is cut there, and the calls that are then open are left out.
const MOST_CALLS: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Maker {
    Statement(StatementId),
    /// No equation of this operator applied.
    Stuck(OpId),
}

/// The use of one of the user's statements, with the attempts that failed before it and the work on its right side.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub by: Maker,
    /// Where the statement applies.
    pub event: u64,
    /// Its first event, the one that has its subject, and the one that has its result.
    start: u64,
    subject: u64,
    result: u64,
    pub parent: Option<usize>,
    /// The calls inside it are those after it, up to this index.
    pub end: usize,
}

/// In pre-order.
pub struct CallTree(pub Vec<Call>);

/// An open node of the proof tree.
#[derive(Default)]
struct Frame {
    /// The calls that end with it.
    waiting: Vec<usize>,
    /// The first attempt since a statement last applied here.
    attempts: Option<u64>,
}

impl CallTree {
    /// Of the events up to `until`. A step of a `rewrite` stands for all the rest of the run, so that the steps can be
    /// halved too.
    pub fn of(history: &mut History, theory: &Theory, goal: &Goal, until: u64) -> Halt<Self> {
        let (mut calls, mut frames, mut chain) = (Vec::<Call>::new(), vec![Frame::default()], Vec::new());
        let mut last_step = 0;
        let mut hear = |event: Event, clock: u64, _| {
            if event.closes()
                && let Some(frame) = frames.pop()
            {
                for index in frame.waiting {
                    calls[index].result = clock;
                    if event == Event::Reach {
                        calls[index].subject = clock;
                        chain.extend((frames.len() == 1).then_some(index));
                    }
                }
                last_step = if event == Event::Reach && frames.len() == 1 { clock } else { last_step };
            }
            let Some(frame) = frames.last_mut() else { return true };
            let by = match event {
                Event::Try { .. } => frame.attempts.replace(frame.attempts.unwrap_or(clock)).and(None),
                Event::Apply(id) | Event::Accept(id) => Some(Maker::Statement(id)),
                Event::Stuck(op) => Some(Maker::Stuck(op)),
                _ => None,
            };
            if let Some(by) = by {
                let start = frame.attempts.take().unwrap_or(clock);
                let (is_own, goes_on) = match by {
                    Maker::Statement(id) => {
                        (!theory.statement(id).library, theory.statement(id).right().is_some())
                    }
                    Maker::Stuck(op) => (!theory.signature.op(op).library, false),
                };
                if is_own {
                    frame.waiting.extend(goes_on.then_some(calls.len()));
                    let result = if goes_on { 0 } else { clock };
                    calls.push(Call {
                        by,
                        event: clock,
                        start,
                        subject: clock,
                        result,
                        parent: None,
                        end: 0,
                    });
                }
            }
            frames.extend(event.opens().then(Frame::default));
            calls.len() >= MOST_CALLS
        };
        history.scan(0, until, &mut Look::Each(&mut hear))?;
        if matches!(goal, Goal::Rewrite { .. }) {
            chain.into_iter().for_each(|index| calls[index].result = last_step);
        }
        calls.retain(|call| call.result > 0);
        calls.sort_by_key(|call| (call.start, std::cmp::Reverse(call.result), call.event));
        let mut open: Vec<usize> = Vec::new();
        for index in 0..calls.len() {
            while let Some(done) = open.pop_if(|outer| calls[*outer].result < calls[index].start) {
                calls[done].end = index;
            }
            calls[index].parent = open.last().copied();
            open.push(index);
        }
        let count = calls.len();
        open.into_iter().for_each(|index| calls[index].end = count);
        Ok(Self(calls))
    }
}

impl Call {
    /// The two events that have its terms.
    pub fn events(&self) -> [u64; 2] {
        [self.subject, self.result]
    }

    pub fn holds(&self, event: u64) -> bool {
        (self.start..=self.result).contains(&event) && self.event <= event
    }

    /// Its subject and its result.
    pub fn terms(&self, history: &mut History) -> Halt<Option<(Term, Term)>> {
        let subject = history.detail(self.subject)?.from.clone();
        let result = history.detail(self.result)?.to.clone().or_else(|| subject.clone());
        Ok(subject.zip(result))
    }
}
