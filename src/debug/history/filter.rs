//! The observer of long runs: two comparisons and one look-up for each event.

use crate::engine::{Event, Observer};
use crate::term::OpId;
use crate::theory::{StatementId, Theory};

/// What happens to a statement or an operator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trigger {
    /// A left side matches, or a built-in computes.
    #[default]
    Try,
    Apply,
    /// A condition has no solution, or a call is stuck.
    Fail,
}

impl Trigger {
    pub const NAMES: [(&str, Self); 3] = [("try", Self::Try), ("apply", Self::Apply), ("fail", Self::Fail)];

    const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A set of events, as a table by statement and by operator.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    statements: Vec<u8>,
    ops: Vec<u8>,
    definitions: Vec<u8>,
    /// Whether it has the start of each descent function.
    pub descents: bool,
}

impl Filter {
    pub fn new(theory: &Theory) -> Self {
        Self {
            statements: vec![0; theory.statements.len()],
            ops: vec![0; theory.signature.op_count()],
            definitions: vec![0; theory.strategies.parts.len()],
            descents: false,
        }
    }

    pub fn statement(&mut self, id: StatementId, trigger: Trigger) {
        self.statements[id.index()] |= trigger.bit();
    }

    pub fn op(&mut self, op: OpId, trigger: Trigger) {
        self.ops[op.index()] |= trigger.bit();
    }

    pub fn definition(&mut self, part: crate::theory::PartId, trigger: Trigger) {
        self.definitions[part as usize] |= trigger.bit();
    }

    pub fn add(&mut self, other: &Self) {
        let ours = self.statements.iter_mut().chain(&mut self.ops).chain(&mut self.definitions);
        ours.zip(other.statements.iter().chain(&other.ops).chain(&other.definitions))
            .for_each(|(ours, theirs)| *ours |= theirs);
    }

    #[inline(always)]
    pub fn sees(&self, event: Event) -> bool {
        const AT_ONCE: u8 = Trigger::Try.bit() | Trigger::Apply.bit();
        let (table, index, bits) = match event {
            Event::Apply(id) => (&self.statements, id.index(), AT_ONCE),
            Event::Try { statement, .. } => (&self.statements, statement.index(), Trigger::Try.bit()),
            Event::Accept(id) => (&self.statements, id.index(), Trigger::Apply.bit()),
            Event::Abandon(id) => (&self.statements, id.index(), Trigger::Fail.bit()),
            Event::Builtin(op) => (&self.ops, op.index(), AT_ONCE),
            Event::Stuck(op) => (&self.ops, op.index(), Trigger::Fail.bit()),
            Event::DESCENDING => return self.descents,
            Event::Fragment { index, .. } if let Some((part, None)) = Event::part_at(index) => {
                (&self.definitions, part as usize, Trigger::Try.bit())
            }
            Event::Holds { index, .. } if let Some((part, None)) = Event::part_at(index) => {
                (&self.definitions, part as usize, Trigger::Apply.bit())
            }
            Event::Fails { index, .. } if let Some((part, None)) = Event::part_at(index) => {
                (&self.definitions, part as usize, Trigger::Fail.bit())
            }
            _ => return false,
        };
        table.get(index).is_some_and(|entry| entry & bits != 0)
    }
}

/// Where a scan pauses. There are two kinds only, since the machine is compiled once for each.
pub enum Look<'a> {
    /// At an event that the filter sees, or when fewer than `floor` nodes are open.
    Quick { filter: &'a Filter, floor: usize },
    /// Where the function says so. It gets the event, its number and the number of open nodes.
    Each(&'a mut dyn FnMut(Event, u64, usize) -> bool),
}

impl<'a> Look<'a> {
    pub fn at(filter: &'a Filter) -> Self {
        Self::Quick { filter, floor: 0 }
    }

    pub fn below(floor: usize) -> Self {
        static NOTHING: Filter =
            Filter { statements: Vec::new(), ops: Vec::new(), definitions: Vec::new(), descents: false };
        Self::Quick { filter: &NOTHING, floor }
    }

    pub fn away() -> Self {
        Self::below(0)
    }
}

/// Pauses where `wanted` says, and then sets `found`, and also at `until`.
pub(super) struct Until<F> {
    pub until: u64,
    pub wanted: F,
    pub found: bool,
}

impl<F: FnMut(Event, u64, usize) -> bool> Observer for Until<F> {
    #[inline(always)]
    fn event(&mut self, event: Event, clock: u64, depth: usize) -> bool {
        if (self.wanted)(event, clock, depth) {
            self.found = true;
            return true;
        }
        clock >= self.until
    }
}

/// The same for a [`Look::Quick`], which lets the machine skim.
pub(super) struct Filtering<'a> {
    pub until: u64,
    pub filter: &'a Filter,
    pub floor: usize,
    pub found: bool,
}

impl Observer for Filtering<'_> {
    #[inline(always)]
    fn event(&mut self, event: Event, clock: u64, depth: usize) -> bool {
        if depth < self.floor || self.filter.sees(event) {
            self.found = true;
            return true;
        }
        clock >= self.until
    }

    fn horizon(&self) -> u64 {
        self.until
    }

    fn floor(&self) -> usize {
        self.floor
    }

    fn minds(&self, event: Event) -> bool {
        self.filter.sees(event)
    }
}
