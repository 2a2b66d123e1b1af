//! Proves loops at almost no cost per step.
//!
//! Each time the length of the run doubles, a short probe follows every call. It keeps as its anchor the outermost
//! call that has not returned. If the same call is made again while the anchor is still open, the run can never
//! end, since a call is a function of its arguments. The probes grow with the run, so one of them spans a whole turn.

use smallvec::SmallVec;

use super::{FUEL, Machine};
use crate::engine::code::{Address, Mode, Owner, Takes};
use crate::engine::store::{Collector, Value};
use crate::engine::{Loop, LoopKind};
use crate::term::Term;
use crate::theory::StatementId;

/// The part of the run that is probed, and the length of the shortest probe.
const SHARE: u64 = 256;
const SHORTEST: u64 = 96;
/// How many nodes the comparisons of a probe may visit for each of its calls.
const WORK_PER_CALL: u64 = 16;
const SAMPLES: usize = 64;
const SHOWN: usize = 4;
const SHOWN_NODES: usize = 300;

/// A call that has just been made, by the instruction at `from`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entered {
    pub from: Address,
    pub is_tail: bool,
}

#[derive(Clone, Debug)]
struct Call {
    routine: Address,
    depth: usize,
    arguments: SmallVec<[Value; 4]>,
    /// For a search: which, and how many states it has given.
    search: Option<(Mode, u64)>,
}

/// A statement on the way from the anchor to the current call.
#[derive(Clone, Copy, Debug)]
struct Turn {
    owner: Owner,
    depth: usize,
    is_repeated: bool,
}

#[derive(Clone, Debug, Default)]
struct Probe {
    left: u64,
    work: u64,
    /// The anchor, and the first calls on the way from it that are still open.
    calls: Vec<Call>,
    turns: Vec<Turn>,
}

/// Statements that a probe saw again and again, and some calls they made.
#[derive(Clone, Debug, Default)]
struct Trend {
    rules: Vec<StatementId>,
    /// They are terms, and only their beginnings, so that they keep no values alive.
    calls: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Watch {
    pub is_on: bool,
    /// The fuel handed out so far, and the amounts at which the next probe and the next check of limits are due.
    spent: u64,
    next_probe: u64,
    next_check: u64,
    probe: Option<Probe>,
    trend: Trend,
    /// The goal's steps by rules when the latest probe but one began, and when the latest did.
    steps: [u64; 2],
}

impl Default for Watch {
    fn default() -> Self {
        Self {
            is_on: true,
            spent: 0,
            next_probe: SHORTEST,
            next_check: 0,
            probe: None,
            trend: Trend::default(),
            steps: [0; 2],
        }
    }
}

impl Watch {
    pub fn is_check_due(&mut self) -> bool {
        let is_due = self.spent >= self.next_check;
        if is_due {
            self.next_check = self.spent + u64::from(FUEL / 2);
        }
        is_due
    }

    /// Before another goal. The probes keep their pace.
    pub fn forget(&mut self) {
        self.probe = None;
        self.trend.rules.clear();
        self.trend.calls.clear();
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        let calls = self.probe.iter_mut().flat_map(|probe| &mut probe.calls);
        calls.for_each(|call| collector.keep_all(&mut call.arguments));
    }
}

impl Probe {
    fn statements(&self, wanted: impl Fn(&Turn) -> bool) -> Vec<StatementId> {
        let mut statements: Vec<StatementId> = Vec::new();
        for turn in self.turns.iter().filter(|turn| wanted(turn)) {
            statements.extend(Some(turn.owner.statement).filter(|id| !statements.contains(id)));
        }
        statements
    }

    fn repeated(&self) -> Vec<StatementId> {
        self.statements(|turn| turn.is_repeated)
    }

    fn samples(&self) -> Vec<Call> {
        let of = |routine: Address| self.calls.iter().filter(move |call| call.routine == routine);
        let busiest = self.calls.iter().rev().max_by_key(|call| of(call.routine).count());
        busiest.into_iter().flat_map(|call| of(call.routine).take(SHOWN).cloned()).collect()
    }
}

impl Machine {
    /// Whether `run` looks for loops, as it does at first. Replays turn it off; events are the same either way.
    pub fn detect_loops(&mut self, on: bool) {
        self.watch.is_on = on;
        if !on {
            self.watch.probe = None;
        }
    }

    /// Follows a call if a probe is under way, and hands out new fuel.
    pub(super) fn look_for_loop(&mut self, entered: Option<Entered>, allowance: u32) -> Option<Loop> {
        let mut found = None;
        if let Some(mut probe) = self.watch.probe.take() {
            found = entered.and_then(|entered| self.follow(&mut probe, entered));
            probe.left -= 1;
            if probe.left > 0 {
                self.watch.probe = Some(probe);
            } else {
                // Earlier calls are smaller, and show the same growth.
                let (rules, old) = (probe.repeated(), &self.watch.trend.rules);
                if rules.len() != old.len() || rules.iter().any(|id| !old.contains(id)) {
                    self.watch.trend = self.trend(&probe);
                }
            }
        } else if self.watch.is_on && self.watch.spent >= self.watch.next_probe {
            let left = SHORTEST.max(self.watch.spent / SHARE);
            self.watch.probe = Some(Probe { left, work: left * WORK_PER_CALL, ..Probe::default() });
            self.watch.next_probe = 2 * (self.watch.spent + left);
            self.watch.steps =
                [self.watch.steps[1], self.goal_search().and_then(super::Search::steps).unwrap_or(0)];
        }
        let watch = &mut self.watch;
        let until_probe = if watch.is_on { watch.next_probe.saturating_sub(watch.spent) } else { u64::MAX };
        self.fuel = if watch.probe.is_some() { 1 } else { until_probe.clamp(1, u64::from(allowance)) as u32 };
        watch.spent += u64::from(self.fuel);
        found
    }

    fn follow(&mut self, probe: &mut Probe, entered: Entered) -> Option<Loop> {
        let depth = self.frames.len();
        let still_open = depth - usize::from(!entered.is_tail);
        while probe.calls.pop_if(|call| call.depth > still_open).is_some() {}
        while probe.turns.pop_if(|turn| turn.depth > still_open).is_some() {}
        let call = self.current_call();
        let Some(anchor) = probe.calls.first() else {
            probe.turns.clear();
            probe.calls.extend(call);
            return None;
        };
        if let Some(owner) = self.program.owners[entered.from as usize] {
            match probe.turns.iter_mut().find(|turn| turn.owner == owner) {
                Some(turn) => turn.is_repeated = true,
                None => probe.turns.push(Turn { owner, depth, is_repeated: false }),
            }
        }
        let call = call?;
        let mut is_same = |(&a, &b): (&Value, &Value)| {
            probe.work += 2;
            a.sort() == b.sort() && self.store.equal_within(a, b, &mut probe.work) == Some(true)
        };
        if call.routine == anchor.routine
            && call.search == anchor.search
            && call.arguments.iter().zip(&anchor.arguments).all(&mut is_same)
        {
            let kind = if probe.turns.iter().any(|turn| turn.owner.in_condition) {
                LoopKind::Condition
            } else {
                LoopKind::Cycle
            };
            return Some(Loop {
                kind,
                rules: probe.statements(|_| true),
                terms: vec![self.call_term(&call)],
                below: None,
            });
        }
        if probe.calls.len() < SAMPLES {
            probe.calls.push(call);
        }
        None
    }

    fn trend(&mut self, probe: &Probe) -> Trend {
        let term = |call: &Call| self.abridged(SHOWN_NODES, |this| this.call_term(call));
        Trend { rules: probe.repeated(), calls: probe.samples().iter().map(term).collect() }
    }

    fn current_call(&self) -> Option<Call> {
        let frame = &self.stack[self.base..];
        let (arguments, search) = match *self.program.goals.get(&self.pc)? {
            Takes::Arguments(symbol) => {
                (SmallVec::from_slice(&frame[..self.store.shapes.of(symbol).arity]), None)
            }
            Takes::Node => (SmallVec::from_slice(&frame[..1]), None),
            Takes::Search => {
                let search = &self.searches[frame[0].address()];
                (SmallVec::from_slice(&[search.start()]), Some((search.mode, search.given)))
            }
        };
        Some(Call { routine: self.pc, depth: self.frames.len(), arguments, search })
    }

    fn call_term(&mut self, call: &Call) -> Term {
        let value = match self.program.goals[&call.routine] {
            Takes::Arguments(symbol) => self.store.node(symbol, &call.arguments, false),
            Takes::Node | Takes::Search => call.arguments[0],
        };
        self.store.export(value)
    }

    /// After a limit or an interrupt: the statements that keep repeating, as `Growth`. It leaves the run as it is.
    pub fn suspect(&mut self) -> Option<Loop> {
        if let Some(below) = self.suspect_below() {
            return Some(below);
        }
        let schedule = self.goal_search().and_then(|search| search.schedule.as_ref());
        let (rules, terms) = match schedule
            .filter(|schedule| schedule.steps > self.watch.steps[0] + 1)
            .map(|schedule| schedule.trend())
        {
            Some((rules, states)) => {
                (rules, states.into_iter().map(|state| self.store.export(state)).collect())
            }
            None => {
                let known = Some(self.watch.trend.clone()).filter(|trend| !trend.rules.is_empty());
                let Trend { rules, calls } =
                    known.or_else(|| Some(self.trend(&self.watch.probe.clone()?)))?;
                (rules, calls)
            }
        };
        (!rules.is_empty()).then_some(Loop { kind: LoopKind::Growth, rules, terms, below: None })
    }
}
