//! Tries, applications and failures for each statement and fragment, counted by replay.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::{Halt, Look};
use crate::engine::Event;
use crate::term::OpId;
use crate::theory::{StatementId, Theory};

/// Counts from the start of the run.
#[derive(Clone)]
pub struct Profile {
    pub theory: Arc<Theory>,
    /// The most tried first.
    pub rows: Vec<ProfileRow>,
    /// The event up to which it has counted. It catches up with the current one.
    pub counted: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    Statement(StatementId),
    Builtin(OpId),
}

#[derive(Clone, Debug)]
pub struct ProfileRow {
    pub of: Counted,
    pub counts: Counts,
    pub fragments: Vec<Counts>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub tries: u64,
    /// Applications of a statement, or solutions of a fragment.
    pub successes: u64,
    pub failures: u64,
}

/// The counts of the events up to `counted`.
#[derive(Clone, Default)]
pub struct Tally {
    counted: u64,
    /// For each statement its own counts, then those of its fragments.
    statements: Vec<Vec<Counts>>,
    builtins: Vec<u64>,
}

impl Tally {
    fn new(theory: &Theory) -> Self {
        let statements = theory.statements.iter().map(|it| vec![Counts::default(); 1 + it.condition.len()]);
        Self { counted: 0, statements: statements.collect(), builtins: vec![0; theory.signature.op_count()] }
    }

    /// Counts an event, or with `by` at -1 takes it back.
    #[inline]
    fn add(&mut self, event: Event, by: i64) {
        let bump = |count: &mut u64| *count = count.wrapping_add_signed(by);
        let Some(id) = event.statement() else {
            if let Event::Builtin(op) = event {
                bump(&mut self.builtins[op.index()]);
            }
            return;
        };
        let counts = &mut self.statements[id.index()];
        match event {
            Event::Apply(_) => {
                bump(&mut counts[0].tries);
                bump(&mut counts[0].successes);
            }
            Event::Try { .. } => bump(&mut counts[0].tries),
            Event::Accept(_) => bump(&mut counts[0].successes),
            Event::Fragment { index, .. } => bump(&mut counts[index as usize + 1].tries),
            Event::Holds { index, .. } => bump(&mut counts[index as usize + 1].successes),
            Event::Fails { index, .. } => bump(&mut counts[index as usize + 1].failures),
            _ => bump(&mut counts[0].failures),
        }
    }
}

impl Viewer {
    /// Brings the counts to the current event. What is counted before a halt is kept.
    pub fn count(&mut self) -> Halt<()> {
        let (now, counted) = (self.run.now, self.tally.counted);
        if self.tally.statements.is_empty() || counted.saturating_sub(now) > now {
            self.tally = Tally::new(self.run.theory());
        }
        let (mut tally, counted) = (self.tally.clone(), self.tally.counted);
        let by = if now < counted { -1 } else { 1 };
        let mut count = |event, _, _| {
            tally.add(event, by);
            false
        };
        let scanned = self.run.history.scan(counted.min(now), counted.max(now), &mut Look::Each(&mut count));
        if scanned.is_ok() || by > 0 {
            self.tally = Tally { counted: if by > 0 { self.run.history.reached } else { now }, ..tally };
        }
        scanned.map(drop)
    }

    pub fn profile(&self) -> Profile {
        let theory = self.run.theory();
        let used = theory
            .entries()
            .zip(&self.tally.statements)
            .filter(|((_, it), counts)| counts[0].tries > 0 || !it.library);
        let statements = used.map(|((id, _), counts)| ProfileRow {
            of: Counted::Statement(id),
            counts: counts[0],
            fragments: counts[1..].to_vec(),
        });
        let builtins = theory.signature.ops().zip(&self.tally.builtins).filter(|&(_, &uses)| uses > 0);
        let builtins = builtins.map(|((op, _), &uses)| ProfileRow {
            of: Counted::Builtin(op),
            counts: Counts { tries: uses, successes: uses, failures: 0 },
            fragments: Vec::new(),
        });
        let mut rows: Vec<ProfileRow> = statements.chain(builtins).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.counts.tries));
        Profile { theory: Arc::clone(theory), rows, counted: self.tally.counted }
    }
}
