//! Tries, applications and failures for each statement and fragment, counted by replay.

use crate::debug::history::{Halt, Look};
use crate::debug::run::Run;
use crate::debug::{Counts, Profile, ProfileRow};
use crate::engine::Event;
use crate::theory::Theory;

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

impl Run {
    /// Brings the counts to the current event. What is counted before a halt is kept.
    pub fn count(&mut self) -> Halt<()> {
        let (now, counted) = (self.now, self.tally.counted);
        if self.tally.statements.is_empty() || counted.saturating_sub(now) > now {
            self.tally = Tally::new(self.theory());
        }
        let (mut tally, counted) = (self.tally.clone(), self.tally.counted);
        let by = if now < counted { -1 } else { 1 };
        let mut count = |event, _, _| {
            tally.add(event, by);
            false
        };
        let scanned = self.history.scan(counted.min(now), counted.max(now), &mut Look::Each(&mut count));
        if scanned.is_ok() || by > 0 {
            self.tally = Tally { counted: if by > 0 { self.history.reached } else { now }, ..tally };
        }
        scanned.map(drop)
    }

    pub fn profile(&self) -> Profile {
        let (theory, printer) = (self.theory(), self.pen.printer());
        let used = theory.entries().zip(&self.tally.statements);
        let statements =
            used.filter(|((_, it), counts)| counts[0].tries > 0 || !it.library).map(|((id, it), counts)| {
                let fragments = it
                    .condition
                    .iter()
                    .map(|fragment| fragment.show(printer))
                    .zip(counts[1..].iter().copied());
                let (name, span) = (self.pen.name(id).to_string(), Some(it.span.clone()));
                ProfileRow {
                    name,
                    span,
                    library: it.library,
                    counts: counts[0],
                    fragments: fragments.collect(),
                }
            });
        let builtins = theory.signature.ops().zip(&self.tally.builtins).filter(|&(_, &uses)| uses > 0);
        let builtins = builtins.map(|((_, operator), &uses)| {
            let counts = Counts { tries: uses, successes: uses, failures: 0 };
            ProfileRow {
                name: operator.name.clone(),
                span: None,
                library: true,
                counts,
                fragments: Vec::new(),
            }
        });
        let mut rows: Vec<ProfileRow> = statements.chain(builtins).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.counts.tries));
        Profile { rows, counted: self.tally.counted }
    }
}
