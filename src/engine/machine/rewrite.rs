//! `rewrite`: one step after another from the top down, with the rules of each symbol taking turns.

use rustc_hash::FxHashMap;

use super::Machine;
use super::fair::Fair;
use super::search::{STEPPED, Search};
use super::slow::Flow;
use crate::engine::code::{Depth, Mode};
use crate::engine::store::{Collector, Symbol, Value};
use crate::engine::{Loop, LoopKind, Stop};
use crate::theory::StatementId;

/// All that decides how a run goes on, beside its state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Turns {
    next_rule: FxHashMap<Symbol, usize>,
    counter: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Schedule {
    pub steps: u64,
    /// Those of them that count for the bound.
    pub counted: u64,
    /// Whether the latest search for a step found none.
    pub is_exhausted: bool,
    pub fair: Fair,
    /// Whether the state of a chosen path is being reduced.
    is_reducing: bool,
    turns: Turns,
    /// Brent's cycle finding: an earlier state, the number of steps at which to take another, the work that
    /// comparisons may still do, and the rules applied since and in the stretch before.
    saved: Option<(Value, Turns)>,
    next_save: u64,
    visits: u64,
    work: u64,
    applied: Vec<StatementId>,
    applied_before: Vec<StatementId>,
    /// A few early states, to show growth.
    samples: Vec<Value>,
}

const SAMPLES: usize = 4;
const WORK_PER_STEP: u64 = 16;

/// After so many states, only every so-manyth is looked at. A cycle is then found after several turns.
const EARLY: u64 = 1 << 12;
const STRIDE: u64 = 16;

impl Schedule {
    pub fn starting_with(next_rule: FxHashMap<Symbol, usize>) -> Self {
        Self { turns: Turns { next_rule, counter: 0 }, ..Self::default() }
    }

    pub fn first_rule(&self, symbol: Symbol) -> usize {
        self.turns.next_rule.get(&symbol).copied().unwrap_or(0)
    }

    /// The rules that keep applying, and some states they gave.
    pub fn trend(&self) -> (Vec<StatementId>, Vec<Value>) {
        let longer =
            if self.applied.len() > self.applied_before.len() { &self.applied } else { &self.applied_before };
        (longer.clone(), self.samples.clone())
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.saved.iter_mut().for_each(|(state, _)| collector.keep(state));
        collector.keep_all(&mut self.samples);
        self.fair.keep(collector);
    }
}

impl Search {
    /// Takes the successor that the walk has found.
    pub(super) fn take_step(&mut self, value: Value) {
        let (Some(schedule), Some((rule, place))) = (&mut self.schedule, self.walk.rule) else { return };
        if self.walk.only.is_none() {
            schedule.turns.next_rule.insert(self.walk.subject().symbol(), place + 1);
        }
        schedule.applied.extend(rule.statement.filter(|id| !schedule.applied.contains(id)));
        schedule.steps += 1;
        schedule.work += WORK_PER_STEP;
        self.reached = schedule.steps as usize;
        if let Mode::Fair { .. } = self.mode {
            schedule.counted += u64::from(schedule.fair.rewritten(value));
        } else {
            schedule.counted += 1;
            self.set_start(value);
        }
    }
}

impl Machine {
    /// Goes on with the counters and the turns of the rules where an earlier run of the theory has left them.
    pub fn inherit_turns(&mut self, earlier: &Self) {
        let schedule = earlier.goal_search().and_then(|it| it.schedule.as_ref());
        self.first_rules = schedule.map_or(&earlier.first_rules, |it| &it.turns.next_rule).clone();
        self.counters = earlier.counters.clone();
    }

    /// Starts the next step, or jumps with the last state.
    pub(super) fn proceed(&mut self, number: usize) -> Result<Flow, Stop> {
        let search = &mut self.searches[number];
        let (state, schedule) = (search.start(), search.schedule.as_ref().expect("a rewrite has a schedule"));
        search.expanding = schedule.steps as usize;
        let subject = match search.mode {
            Mode::Fair { .. } => schedule.fair.subject(),
            _ if schedule.is_exhausted => None,
            Mode::Path { .. } if let Some(step) = self.program.routines.path.get(search.expanding) => {
                search.walk.aim(&mut self.store, &self.program, state, step);
                return Ok(Flow::Next);
            }
            Mode::Path { by_rules: false } => None,
            _ => Some(self.go_on_from(number)?),
        };
        let search = &mut self.searches[number];
        match subject {
            Some(subject) => {
                search.walk.start(subject, !matches!(search.mode, Mode::Fair { .. }));
                search.walk.positions[0].is_eager &=
                    search.schedule.as_ref().is_some_and(|it| it.fair.is_evaluated());
            }
            None => self.set(STEPPED, state),
        }
        Ok(Flow::unless(subject.is_some()))
    }

    /// Reduces the state of a chosen path, unless an equation makes the next step. Jumps when that is done.
    pub(super) fn follow_path(&mut self, number: usize) -> Result<Flow, Stop> {
        let (returned, search) = (self.slot(STEPPED), &mut self.searches[number]);
        let (state, schedule) = (search.start(), search.schedule.as_mut().expect("a path has a schedule"));
        if std::mem::take(&mut schedule.is_reducing) {
            search.set_start(returned);
            return Ok(Flow::Jump);
        } else if self.bound.is_some_and(|most| schedule.steps >= most) {
            return Err(Stop::Bounded);
        }
        let routines = &self.program.routines;
        schedule.is_reducing =
            state.is_lazy() && routines.path.get(schedule.steps as usize).is_none_or(|it| !it.is_raw);
        let flow = if schedule.is_reducing {
            Flow::Call(STEPPED, routines.force[Depth::Whole as usize])
        } else {
            Flow::Jump
        };
        self.set(STEPPED, state);
        Ok(flow)
    }

    /// The current state, unless the bound is reached or the run has been here before.
    pub(super) fn go_on_from(&mut self, number: usize) -> Result<Value, Stop> {
        let search = &mut self.searches[number];
        let (state, schedule) = (search.start(), search.schedule.as_mut().expect("a rewrite has a schedule"));
        if let Some(most) = self.bound {
            return if schedule.counted >= most { Err(Stop::Bounded) } else { Ok(state) };
        }
        schedule.visits += 1;
        if schedule.visits > EARLY && !schedule.visits.is_multiple_of(STRIDE) {
            return Ok(state);
        }
        schedule.turns.counter = self.counters.values().sum();
        if let Some((saved, turns)) = schedule.saved.as_ref().filter(|_| self.watch.is_on)
            && self.store.equal_within(*saved, state, &mut schedule.work) == Some(true)
            && *turns == schedule.turns
        {
            return Err(Stop::Loop(Loop {
                kind: LoopKind::Cycle,
                rules: schedule.applied.clone(),
                terms: vec![self.store.export(state)],
                below: None,
            }));
        }
        if schedule.samples.len() < SAMPLES {
            schedule.samples.push(state);
        }
        if schedule.steps >= schedule.next_save {
            (schedule.saved, schedule.next_save) =
                (Some((state, schedule.turns.clone())), 2 * schedule.steps + 1);
            schedule.applied_before = std::mem::take(&mut schedule.applied);
        }
        Ok(state)
    }
}
