//! The functions of the meta level. One that descends runs a child machine, which is kept for the next call.
//!
//! A child gives no events. It is a function of its call, so the debugger derives its steps again when it is entered.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use super::child::Child;
use crate::engine::api::Routine;
use crate::engine::meta::{Call, Level, Places, Tower, Unanswered};
use crate::engine::store::{Collector, Names, Quoter, Store, Symbol, Value};
use crate::engine::{Below, Descent, Event, Loop, LoopKind, Stop, Unobserved};
use crate::term::{Meta, OpId, SortId, Term};
use crate::theory::meta::{IllFormed, Maker, Quoting};
use crate::theory::{Budget, Combinator, Exhausted, Goal};

/// How many modules a machine keeps children for, how many for each, and how many goals it knows without a look-up.
const MOST_MODULES: usize = 16;
const MOST_CHILDREN: usize = 4;
const MOST_PREPARED: usize = 16;

pub(super) type Arguments = SmallVec<[Value; 6]>;

#[derive(Clone, Default)]
pub(super) struct Descents {
    /// The latest first.
    loaded: Vec<Loaded>,
    /// What `upModule` and `upView` have given.
    raised: FxHashMap<(Meta, [Value; 2]), Value>,
    /// For `upTerm` and `downTerm`.
    own_names: Names,
    /// Whether a limit has stopped the first child of the first module.
    is_waiting: bool,
}

#[derive(Clone)]
struct Loaded {
    module: Value,
    level: Arc<Level>,
    names: Names,
    prepared: Vec<Prepared>,
    children: Vec<Child>,
}

/// The code for the calls that have these arguments, apart from their subjects and their counts.
#[derive(Clone)]
struct Prepared {
    op: OpId,
    args: Arguments,
    routine: Routine,
    /// That of the subject, if a pattern decides it.
    kind: Option<SortId>,
    given: Arc<[Term]>,
}

/// Why a call has no value, or none yet.
enum Halt {
    IllFormed,
    Stopped(Stop),
}

impl From<Exhausted> for Halt {
    fn from(limit: Exhausted) -> Self {
        Self::Stopped(Stop::Limit(limit))
    }
}

impl From<IllFormed> for Halt {
    fn from(fault: IllFormed) -> Self {
        fault.declined.map_or(Self::IllFormed, |reason| Exhausted::Declined(reason).into())
    }
}

impl From<Unanswered> for Halt {
    fn from(it: Unanswered) -> Self {
        match it {
            Unanswered::IllFormed(fault) => fault.into(),
            Unanswered::Limit(limit) => limit.into(),
        }
    }
}

/// Moves the first item that `fits` to the front.
fn promote<T>(items: &mut [T], fits: impl Fn(&T) -> bool) -> bool {
    items.iter().position(fits).map(|index| items[..=index].rotate_right(1)).is_some()
}

fn exported(store: &mut Store, values: &[Value]) -> Vec<Term> {
    values.iter().map(|&value| store.export(value)).collect()
}

impl Descents {
    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.raised.values_mut().for_each(|value| collector.keep(value));
        for it in &mut self.loaded {
            collector.keep(&mut it.module);
            it.prepared.iter_mut().for_each(|it| collector.keep_all(&mut it.args));
            it.children.iter_mut().flat_map(|it| &mut it.call).for_each(|it| collector.keep_all(&mut it.1));
        }
    }

    pub fn bytes(&self) -> usize {
        self.loaded.iter().flat_map(|it| &it.children).map(|it| it.machine.memory()).sum()
    }

    /// Before the machine is copied.
    pub fn shrink(&mut self) {
        self.loaded.iter_mut().flat_map(|it| &mut it.children).for_each(|it| it.machine.shrink());
    }

    fn load(&mut self, store: &mut Store, tower: &Tower, module: Value) -> Result<&mut Loaded, IllFormed> {
        if !promote(&mut self.loaded, |it| store.equal(it.module, module)) {
            let (level, (names, prepared, children)) =
                (tower.level(&store.export(module))?, Default::default());
            self.loaded.insert(0, Loaded { module, level, names, prepared, children });
            self.loaded.truncate(MOST_MODULES);
        }
        // The next comparison is likely to be with this very node.
        self.loaded[0].module = module;
        Ok(&mut self.loaded[0])
    }
}

impl Loaded {
    fn prepare(
        &mut self,
        store: &mut Store,
        tower: &Tower,
        (op, meta, places): (OpId, Meta, Places),
        args: &[Value],
    ) -> Result<(), IllFormed> {
        let shaping = || args.iter().enumerate().filter(|it| places.shapes(it.0)).map(|it| *it.1);
        if promote(&mut self.prepared, |it| {
            it.op == op && it.args.iter().zip(shaping()).all(|(&a, b)| store.equal(a, b))
        }) {
            return Ok(());
        }
        let call = Call { tower, level: &self.level, op, meta, args: &exported(store, args) };
        let goal = call.goal()?;
        let routine = match meta {
            Meta::Normalize | Meta::LeastSort => self.level.engine().sorting(),
            _ => self.level.routine(call.shape(places), &goal),
        };
        let has_pattern = matches!(meta, Meta::Match | Meta::Search | Meta::SearchPath);
        let kind = has_pattern.then(|| call.quoting().object.sorts.kind(goal.term().sort()));
        let given = goal.given().into_iter().cloned().collect();
        self.prepared.insert(0, Prepared { op, args: shaping().collect(), routine, kind, given });
        self.prepared.truncate(MOST_PREPARED);
        Ok(())
    }

    /// Puts the child for a call in front: one that has found the solution before, or else one that starts anew.
    fn begin(
        &mut self,
        machine: &mut Machine,
        tower: &Tower,
        op: OpId,
        meta: Meta,
        args: &[Value],
    ) -> Result<(), Halt> {
        let (store, places) = (&mut machine.store, Places::of(meta).ok_or(Halt::IllFormed)?);
        let count = places
            .count
            .map(|index| count(store, tower, args[index], !meta.has_solutions()))
            .transpose()?
            .flatten();
        let asked = &args[..args.len() - 1];
        let is_behind = |it: &Child| {
            it.call
                .as_ref()
                .is_some_and(|it| it.0 == op && it.1.iter().zip(asked).all(|(&a, &b)| store.equal(a, b)))
                && count.is_some_and(|number| it.machine.solutions.len() as u64 <= number.saturating_add(1))
        };
        let bound = if meta.has_solutions() { count.map(|number| number.saturating_add(1)) } else { count };
        if meta.has_solutions() && promote(&mut self.children, is_behind) {
            self.children[0].machine.bound = bound;
            return Ok(());
        }
        self.prepare(store, tower, (op, meta, places), args)?;
        let Prepared { routine, kind, given, .. } = &self.prepared[0];
        if !promote(&mut self.children, |it| it.call.is_none()) {
            if self.children.len() < MOST_CHILDREN {
                self.children.push(Child::new(routine, machine.depth + 1));
            }
            self.children.rotate_right(1);
        }
        let (child, object) = (&mut self.children[0], &*self.level.object.theory.signature);
        child.call = None;
        child.machine.restart(routine, bound);
        let quoting = Quoting { words: &tower.words, object };
        let mut quoter = Quoter { quoting, names: &mut self.names, store, is_plain: tower.is_plain };
        let subject = quoter.down(&mut Some(&mut child.machine.store), args[places.subject])?;
        if kind.is_some_and(|kind| object.sorts.kind(subject.sort()) != kind) {
            return Err(Halt::IllFormed);
        }
        child.machine.give(subject, given);
        child.call = meta.has_solutions().then(|| (op, asked.into()));
        Ok(())
    }
}

/// A number, or if it `is_bound` one above zero or none for `unbounded`.
fn count(store: &mut Store, tower: &Tower, value: Value, is_bound: bool) -> Result<Option<u64>, Halt> {
    match value.as_int() {
        Some(small) if small >= i64::from(is_bound) => Ok(Some(small as u64)),
        None if is_bound && value.has(Symbol::of(tower.words.op(Maker::Unbounded))) => Ok(None),
        None => Ok(Some(tower.words.count(&store.export(value))?)),
        Some(_) => Err(Halt::IllFormed),
    }
}

impl Goal {
    /// The values that its machine starts with, beside its term.
    pub(in crate::engine) fn given(&self) -> Vec<&Term> {
        match self {
            Self::Strategy { plan, root, course: crate::theory::Course::Each { .. }, .. } => {
                Combinator::arguments(&plan.part(*root).combinator)
            }
            _ => Vec::new(),
        }
    }
}

impl Machine {
    /// The value of a function of the meta level on the arguments at the start of the frame, if it has one.
    pub(super) fn reflect(&mut self, op: OpId, meta: Meta, budget: &Budget) -> Result<Option<Value>, Stop> {
        let tower = self.program.tower.clone().filter(|it| it.offers(meta));
        let tower = tower
            .ok_or(Stop::Limit(Exhausted::Declined("the meta level is not available in this module")))?;
        let args =
            Arguments::from_slice(&self.stack[self.base..][..self.store.shapes.of(Symbol::of(op)).arity]);
        let mut descents = self.descents.take().unwrap_or_default();
        let answer = match meta.takes_module() {
            true => self.in_module(&mut descents, &tower, (op, meta), &args, budget),
            false => self.without_module(&mut descents, &tower, (op, meta), &args),
        };
        self.descents = Some(descents);
        match answer {
            Ok(value) => Ok(Some(value)),
            Err(Halt::IllFormed) if meta == Meta::WellFormed && args.len() == 1 => {
                Ok(Some(super::builtin::pending(&self.store, self.store.shapes.truth(false))))
            }
            Err(Halt::IllFormed) => Ok(None),
            Err(Halt::Stopped(stop)) => Err(stop),
        }
    }

    fn without_module(
        &mut self,
        descents: &mut Descents,
        tower: &Tower,
        (op, meta): (OpId, Meta),
        args: &[Value],
    ) -> Result<Value, Halt> {
        if matches!(meta, Meta::UpTerm | Meta::DownTerm) {
            let (object, names) = (&*tower.words.signature, &mut descents.own_names);
            let quoting = Quoting { words: &tower.words, object };
            let mut quoter = Quoter { quoting, names, store: &mut self.store, is_plain: tower.is_plain };
            let is_fit = |it: &Value| object.sorts.kind(it.sort()) == object.result_kind(op);
            return Ok(match *args {
                [quoted, otherwise] => {
                    quoter.down(&mut None, quoted).ok().filter(is_fit).unwrap_or(otherwise)
                }
                _ => quoter.up_from(&mut None, args[0]),
            });
        }
        let is_constant = matches!(meta, Meta::UpModule | Meta::UpView)
            && args.iter().all(|&it| it.has(Symbol::QID) || it.address() == 0);
        let key = is_constant.then(|| (meta, [args[0], args[args.len() - 1]]));
        if let Some(&known) = key.and_then(|it| descents.raised.get(&it)) {
            return Ok(known);
        }
        let answer = tower.plain_answer(meta, &exported(&mut self.store, args))?;
        let value =
            if tower.is_plain { self.store.import_normal(&answer) } else { self.store.import(&answer) };
        self.store.effort.add(answer.size());
        descents.raised.extend(key.map(|it| (it, value)));
        Ok(value)
    }

    fn in_module(
        &mut self,
        descents: &mut Descents,
        tower: &Tower,
        (op, meta): (OpId, Meta),
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Halt> {
        let is_begun = std::mem::take(&mut descents.is_waiting);
        let (loaded, args) = (descents.load(&mut self.store, tower, args[0])?, &args[1..]);
        if Places::of(meta).is_none() {
            let answer =
                Call { tower, level: &loaded.level, op, meta, args: &exported(&mut self.store, args) }
                    .answer(budget)?;
            self.store.effort.add(answer.size());
            return Ok(self.store.import(&answer));
        } else if self.depth == Budget::MOST_LEVELS {
            return Err(Exhausted::Levels.into());
        } else if !is_begun {
            loaded.begin(self, tower, op, meta, args)?;
        }
        let Loaded { level, names, children, .. } = loaded;
        let child = &mut children[0].machine;
        child.rewrites = self.rewrites;
        let stop = stacker::maybe_grow(256 << 10, 2 << 20, || child.run(&mut Unobserved, budget));
        self.rewrites = child.rewrites;
        match stop {
            Stop::Loop(found) => Err(Halt::Stopped(Stop::Loop(self.above(op, level, found)))),
            Stop::Limit(limit) => {
                descents.is_waiting = true;
                Err(limit.into())
            }
            _ => {
                let quoting = Quoting { words: &tower.words, object: &level.object.theory.signature };
                let quoter = Quoter { quoting, names, store: &mut self.store, is_plain: tower.is_plain };
                let value = child.answer(quoter, &level.object.theory, meta);
                // No solution follows one that is missing, so the child is free.
                children[0].call.take_if(|_| value.is_none());
                value
                    .or_else(|| Some(self.store.suspend(Symbol::of(tower.failure(op)?), &[])))
                    .ok_or(Halt::IllFormed)
            }
        }
    }

    /// A loop or a suspicion of the child of the current call, as one of this machine.
    fn above(&mut self, op: OpId, level: &Level, found: Loop) -> Loop {
        let args = self.stack[self.base..][..self.store.shapes.of(Symbol::of(op)).arity].to_vec();
        let call = self.store.node(Symbol::of(op), &args, false);
        let kind = if let LoopKind::Strategy(_) = found.kind { LoopKind::Cycle } else { found.kind };
        let below = Some(Box::new(Below { theory: Arc::clone(&level.object.theory), found }));
        Loop { kind, rules: Vec::new(), terms: vec![self.store.export(call)], below }
    }

    /// What the descent function runs that the latest event has opened, unless its call is ill-formed.
    pub fn descent(&mut self) -> Option<Descent> {
        let tower = self.program.tower.clone().filter(|_| self.event() == Some(Event::DESCENDING))?;
        tower.descent(&self.detail().from?)?.ok()
    }

    /// The suspicion of the child that a limit has stopped.
    pub(super) fn suspect_below(&mut self) -> Option<Loop> {
        let crate::engine::code::Instr::Slow(slow) = &self.program.code[self.pc as usize].instr else {
            return None;
        };
        let crate::engine::code::Slow::Reflect { op, .. } = **slow else { return None };
        let loaded = self.descents.as_mut().filter(|it| it.is_waiting)?.loaded.first_mut()?;
        let (level, found) = (Arc::clone(&loaded.level), loaded.children.first_mut()?.machine.suspect()?);
        Some(self.above(op, &level, found))
    }
}
