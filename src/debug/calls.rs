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
    /// No rule applied in a state.
    Final,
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
    /// For a step of a `rewrite`, how many it has taken with this one. The call then stands for them all.
    pub steps: Option<usize>,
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
    /// The event that opened it.
    start: u64,
    /// Whether the latest step inside it has reached a state.
    has_stepped: bool,
}

impl CallTree {
    /// Of the events up to `until`. A step of a `rewrite` stands for all the run up to it, so that the steps can be
    /// halved too, and the first wrong state is found.
    pub fn of(history: &mut History, theory: &Theory, goal: &Goal, until: u64) -> Halt<Self> {
        let (mut calls, mut frames, mut chain) = (Vec::<Call>::new(), vec![Frame::default()], Vec::new());
        let is_rewrite = matches!(goal, Goal::Rewrite { .. });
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
                let is_outermost = frames.len() == 1;
                if let (Event::Reach | Event::Exhaust, Some(outer)) = (event, frames.last_mut()) {
                    // A search also ends the list of a state's successors this way.
                    let has_successors = std::mem::replace(&mut outer.has_stepped, event == Event::Reach);
                    if event == Event::Exhaust && if is_outermost { is_rewrite } else { !has_successors } {
                        calls.push(Call::new(Maker::Final, frame.start, clock, clock));
                    }
                }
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
                    Maker::Final => (false, false),
                };
                if is_own {
                    frame.waiting.extend(goes_on.then_some(calls.len()));
                    calls.push(Call::new(by, start, clock, if goes_on { 0 } else { clock }));
                }
            }
            frames.extend(event.opens().then(|| Frame { start: clock, ..Frame::default() }));
            calls.len() >= MOST_CALLS
        };
        history.scan(0, until, &mut Look::Each(&mut hear))?;
        if let Some(start) = chain.first().filter(|_| is_rewrite).map(|&first| calls[first].start) {
            for (index, steps) in chain.into_iter().zip(1..) {
                (calls[index].start, calls[index].steps) = (start, Some(steps));
            }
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
    fn new(by: Maker, start: u64, event: u64, result: u64) -> Self {
        Self { by, event, start, subject: event, result, steps: None, parent: None, end: 0 }
    }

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
