//! The machine: a stack of frames over a collected store. It can stop between any two instructions.

mod builtin;
mod check;
mod checkpoint;
mod child;
mod descent;
mod execute;
mod fair;
mod force;
mod graph;
mod inspect;
mod loops;
mod matching;
mod memory;
mod quick;
mod redexes;
mod rewrite;
mod round;
mod search;
mod slow;
mod strategy;
mod subset;
mod walk;

use std::sync::Arc;

pub use checkpoint::Checkpoint;
use execute::{Bounds, Exit};
pub(super) use force::FORCED;
use loops::{Entered, Watch};
use memory::Memory;
pub(super) use search::STEPPED;
use search::Search;
use slow::{Flow, Memo};

use super::builtin::Datum;
use super::code::{Address, Instr, Nesting, Program, Skim, Slot, Slow, WINDOW};
use super::store::{Store, Value};
use super::{Observer, Open, Solution, Stop, Unobserved};
use crate::term::Term;
use crate::theory::{Budget, Exhausted, Task};

/// The slot of the goal's frame that holds its search.
pub(super) const GOAL_SEARCH: Slot = 1;

/// The first slot for the values that a condition is solved for.
pub(super) const FIRST_VALUE: Slot = GOAL_SEARCH + 1;

/// How many calls and choices go by between two looks at the limits.
const FUEL: u32 = 1024;

/// Fewer events than this are not worth the search for a [`Skim`].
const SHORTEST_SKIM: u64 = 256;

/// A caller that waits.
#[derive(Clone, Copy, Debug)]
struct Frame {
    resume: Address,
    /// Its first slot, and [`OLD`](Self::OLD).
    base: u32,
}

impl Frame {
    /// Set once a collection has seen it. All its values are old then, and so are those of its callers.
    const OLD: u32 = 1 << 31;

    #[inline(always)]
    fn base(self) -> usize {
        (self.base & !Self::OLD) as usize
    }
}

/// A deterministic, pausable run. A clone gives the same events from there on.
#[derive(Clone)]
pub struct Machine {
    program: Arc<Program>,
    store: Store,
    /// While it runs, a whole window of slots lies beyond the start of the current frame.
    stack: Vec<Value>,
    frames: Vec<Frame>,
    pc: Address,
    base: usize,
    /// The program's constants, each built when it is first needed.
    constants: Vec<Value>,
    searches: Vec<Search>,
    keeps_edges: bool,
    memo: Memo,

    rewrites: u64,
    clock: u64,
    open: Vec<Open>,
    /// While this is not zero there are no events.
    muted: u32,
    /// Whether the last instruction gave an event and the run paused on it.
    is_at_event: bool,

    /// On the goal's steps or solutions.
    bound: Option<u64>,
    solutions: Vec<Solution>,
    found: child::Found,
    /// How many descent functions it runs inside, and the machines of those that it calls.
    depth: usize,
    descents: Option<Box<descent::Descents>>,
    checked: Option<Arc<super::Checked>>,
    counters: rustc_hash::FxHashMap<crate::term::OpId, u64>,
    /// The rule of each symbol that is tried first when a `rewrite` begins.
    first_rules: rustc_hash::FxHashMap<super::store::Symbol, usize>,
    /// How it ended, if it cannot go on.
    end: Option<Stop>,

    fuel: u32,
    watch: Watch,
    memory: Memory,
    /// The built-in of the current instruction, if a limit has cut short the wait for it.
    computing: Option<Task<Option<Datum<'static>>>>,
}

impl Machine {
    /// `stack` must hold no terms. `terms` go into its slots, and `bound` is on the steps or the solutions.
    pub(super) fn new<'t>(
        program: Arc<Program>,
        start: Address,
        terms: impl IntoIterator<Item = (Slot, &'t Term)>,
        bound: Option<u64>,
        mut stack: Vec<Value>,
    ) -> Self {
        let mut store = Store::new(Arc::clone(&program.shapes));
        stack.resize(stack.len().max(program.frame), Value::NONE);
        terms.into_iter().for_each(|(slot, term)| stack[usize::from(slot)] = store.import(term));
        Self {
            constants: vec![Value::NONE; program.constants.len()],
            program,
            store,
            stack,
            frames: Vec::new(),
            pc: start,
            base: 0,
            searches: Vec::new(),
            keeps_edges: false,
            memo: Memo::default(),
            rewrites: 0,
            clock: 0,
            open: Vec::new(),
            muted: 0,
            is_at_event: false,
            bound,
            solutions: Vec::new(),
            found: child::Found::default(),
            depth: 0,
            descents: None,
            checked: None,
            counters: Default::default(),
            first_rules: Default::default(),
            end: None,
            fuel: 1,
            watch: Watch::default(),
            memory: Memory::default(),
            computing: None,
        }
    }

    /// Runs until the observer pauses it, a limit is reached, a loop is proved or the goal is done.
    /// `Budget::max_steps` counts rewrites since the start.
    pub fn run<O: Observer>(&mut self, observer: &mut O, budget: &Budget) -> Stop {
        self.is_at_event = false;
        if let Some(end) = &self.end {
            return end.clone();
        }
        let program = Arc::clone(&self.program);
        self.fuel = self.fuel.min(self.allowance(budget));
        self.store.longest_text = budget.max_memory.min(1 << 34) / 4;
        let (horizon, none) = (observer.horizon(), Skim::default());
        let skim = (O::ACTIVE && horizon > self.clock + SHORTEST_SKIM + program.code.len() as u64)
            .then(|| program.skim(|event| observer.minds(event)));
        let skim = skim.as_deref().unwrap_or(&none);
        let floor = if observer.floor() == 0 { 0 } else { observer.floor() + Nesting::MOST_CLOSED };
        let bounds = Bounds { limit: horizon.saturating_sub(skim.margin + 1), floor };
        let stop = loop {
            self.make_room();
            let may_skim =
                O::ACTIVE && self.muted == 0 && self.clock <= bounds.limit && self.open.len() >= floor;
            let exit = if may_skim && skim.starts_at(self.pc) {
                self.execute::<Unobserved, true>(&program, &mut Unobserved, skim, bounds)
            } else {
                self.execute::<O, false>(&program, observer, skim, bounds)
            };
            let outcome = match exit {
                Exit::Paused => {
                    self.is_at_event = true;
                    Err(Stop::Paused)
                }
                Exit::Empty(entered) => self.poll(entered, budget),
                Exit::Slow => self.run_slow(&program, budget),
            };
            if let Err(stop) = outcome {
                break stop;
            }
        };
        match stop {
            Stop::Done | Stop::Bounded if self.is_past_steps(budget) => return Stop::Limit(Exhausted::Steps),
            Stop::Done | Stop::Loop(_) => self.end = Some(stop.clone()),
            _ => {}
        }
        stop
    }

    /// Runs slow instructions for as long as they follow each other. One that stops the run is run again later.
    fn run_slow(&mut self, program: &Program, budget: &Budget) -> Result<(), Stop> {
        loop {
            let (from, step) = (self.pc, &program.code[self.pc as usize]);
            let flow = match &step.instr {
                Instr::Slow(slow) => match **slow {
                    Slow::Step(stepping) => self.stepping(stepping)?,
                    Slow::Force(forcing) => self.forcing(forcing),
                    _ => self.slow(slow, step.target, budget)?,
                },
                Instr::Jump if matches!(program.code[step.target as usize].instr, Instr::Slow(_)) => {
                    Flow::Jump
                }
                _ => return Ok(()),
            };
            self.rewrites += u64::from(step.count);
            let mut entered = None;
            match flow {
                Flow::Next => self.pc += 1,
                Flow::Jump => self.pc = step.target,
                Flow::Call(slot, address) => {
                    self.frames.push(Frame { resume: from + 1, base: self.base as u32 });
                    (self.pc, self.base) = (address, self.base + usize::from(slot));
                    self.make_room();
                    entered = Some(Entered { from, is_tail: false });
                }
                Flow::Return => {
                    let caller = self.frames.pop().expect("a routine has a caller");
                    (self.pc, self.base) = (caller.resume, caller.base());
                }
            }
            self.fuel -= 1;
            if self.fuel == 0 || self.wants_collection() || self.store.effort.is_due() {
                self.poll(entered, budget)?;
            }
        }
    }

    fn make_room(&mut self) {
        if self.stack.len() < self.base + WINDOW {
            grow(&mut self.stack, self.base);
        }
    }

    /// Looks for loops, collects garbage and checks the limits.
    fn poll(&mut self, entered: Option<Entered>, budget: &Budget) -> Result<(), Stop> {
        let allowance = self.allowance(budget);
        let found = self.look_for_loop(entered, allowance);
        if let Some(found) = found {
            return Err(Stop::Loop(found));
        }
        if self.is_past_steps(budget) {
            return Err(Stop::Limit(Exhausted::Steps));
        }
        if self.store.effort.take() || self.wants_collection() || self.watch.is_check_due() {
            self.manage_memory(budget.max_memory).and_then(|()| budget.check()).map_err(Stop::Limit)?;
        }
        Ok(())
    }

    fn is_past_steps(&self, budget: &Budget) -> bool {
        budget.max_steps.is_some_and(|most| self.rewrites > most)
    }

    /// The fuel for the next stretch, which shortens near the step limit.
    fn allowance(&self, budget: &Budget) -> u32 {
        let left = budget.max_steps.map_or(u64::MAX, |most| most.saturating_sub(self.rewrites));
        (left / 16).clamp(1, u64::from(FUEL)) as u32
    }

    fn slot(&self, slot: Slot) -> Value {
        self.stack[self.base + usize::from(slot)]
    }

    fn set(&mut self, slot: Slot, value: Value) {
        self.stack[self.base + usize::from(slot)] = value;
    }

    /// Allows `more` steps or solutions beyond the goal's bound, or any number.
    pub fn extend(&mut self, more: Option<u64>) {
        let so_far = self.goal_search().and_then(Search::steps).unwrap_or(self.solutions.len() as u64);
        self.bound = more.map(|more| so_far.saturating_add(more));
    }

    /// From now on its terms have only the first `most` elements of each list or multiset, and a mark for the rest.
    pub fn cut_lists(&mut self, most: usize) {
        self.store.widest = Some(most.max(2));
    }

    /// How many events have happened.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// The open nodes, outermost first.
    pub fn open(&self) -> &[Open] {
        &self.open
    }

    /// The result of a `Reduce`, `Rewrite` or `FairRewrite` that is `Done` or `Bounded`.
    pub fn result(&mut self) -> Option<Term> {
        self.result_value().map(|value| self.store.export(value))
    }

    fn result_value(&self) -> Option<Value> {
        match self.goal_search() {
            Some(search) => search.steps().map(|_| search.start()),
            None => self.end.as_ref().filter(|&end| *end == Stop::Done).map(|_| self.stack[0]),
        }
    }

    /// The solutions of a `Search` or a `Match` so far.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }
}

/// Makes a window of slots from `base` on. Growing by little keeps the part that a collection must clear short.
#[cold]
fn grow(stack: &mut Vec<Value>, base: usize) {
    stack.resize(base + WINDOW + 1024, Value::NONE);
}
