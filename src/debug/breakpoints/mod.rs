//! The list of breakpoints, and running to the next or the previous hit.

mod commands;
mod probe;
mod rule;
mod store;

use std::path::Path;
use std::sync::Arc;

use probe::Probe;
pub use rule::{Breakpoint, ClauseError, Place};
use store::{Kept, Store};
pub use store::{StoreError, StoreFault};

use super::history::{Filter, Halt, History, Look, MEMORY};
use super::refusal::Answered;
use super::watches::Watches;
use super::why::Examiner;
use super::{BreakpointRow, Refusal};
use crate::engine::{Descent, Engine};
use crate::syntax::Module;
use crate::theory::StatementId;

struct Armed {
    number: usize,
    breakpoint: Breakpoint,
    probe: Answered<Probe>,
    tally: Tally,
}

/// What a breakpoint has met in the current run.
#[derive(Default)]
struct Tally {
    stops: u64,
    /// For `hit N`: the hits in the events up to `counted`, and the event of the one that counts.
    hits: u64,
    counted: u64,
    event: Option<u64>,
}

impl Armed {
    /// Its probe, unless it is off, broken or has found its one hit.
    fn listening(&self) -> Option<&Probe> {
        self.probe.as_ref().ok().filter(|_| self.breakpoint.enabled && self.tally.event.is_none())
    }

    /// Whether it stops at an event. Events come in order, with none left out for a breakpoint that counts.
    fn stops_at(&mut self, clock: u64, history: &mut History, examiner: &mut Examiner) -> Halt<bool> {
        let counts = self.breakpoint.hit.is_some();
        let Some(probe) = self.listening().filter(|_| !counts || clock > self.tally.counted) else {
            return Ok(self.breakpoint.enabled && self.tally.event == Some(clock));
        };
        let Some(event) = history.machine(clock)?.event() else { return Ok(false) };
        let hit = probe.confirms(event, clock, history, examiner)?;
        let Some(wanted) = self.breakpoint.hit else { return Ok(hit) };
        self.tally.counted = clock;
        self.tally.hits += u64::from(hit);
        self.tally.event = (self.tally.hits == wanted).then_some(clock);
        Ok(self.tally.event.is_some())
    }

    /// Counts the hits that came before it was listening.
    fn catch_up(&mut self, until: u64, history: &mut History, examiner: &mut Examiner) -> Halt<()> {
        while let Some(probe) = self.listening().filter(|_| self.breakpoint.hit.is_some())
            && self.tally.counted < until
        {
            match history.scan(self.tally.counted, until, &mut Look::at(&probe.filter))? {
                Some(clock) => drop(self.stops_at(clock, history, examiner)?),
                None => self.tally.counted = until,
            }
        }
        Ok(())
    }
}

/// An event at which a run pauses, and why, if the user has set something there.
pub(super) type Pause = (u64, Option<Reason>);

/// By its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    Breakpoint(usize),
    Watch(usize),
    /// A breakpoint is hit inside the descent function that the event opens.
    Below,
}

/// The breakpoints as they are in the module of a descent function.
pub(super) type Lowered = (Engine, Examiner, Breakpoints);

#[derive(Default)]
pub(super) struct Breakpoints {
    armed: Vec<Armed>,
    numbered: usize,
    store: Option<Store>,
    /// These are kept with the breakpoints.
    pub watches: Watches,
    /// Whether steps enter library code, and the modules that are hidden, with `equations` for all equational work.
    pub library: bool,
    pub hidden: Vec<String>,
}

impl Breakpoints {
    /// Those kept for a spec. A file that cannot be read is left alone, and nothing is kept then.
    pub fn restore(directory: &Path, spec: &Path, last_loaded: &Path) -> Result<Self, StoreError> {
        let mut store = Store::new(directory, spec);
        let Kept { breakpoint, watch, hide, library } = store.open(last_loaded)?;
        let mut breakpoints = Self { watches: Watches::new(watch), hidden: hide, library, ..Self::default() };
        for breakpoint in breakpoint {
            breakpoints.push(breakpoint, Err(Refusal::NoModule));
        }
        Ok(Self { store: Some(store), ..breakpoints })
    }

    pub fn save(&mut self) -> Result<(), StoreError> {
        let breakpoint = self.armed.iter().map(|armed| armed.breakpoint.clone()).collect();
        let kept = Kept {
            breakpoint,
            watch: self.watches.stored(),
            hide: self.hidden.clone(),
            library: self.library,
        };
        self.store.as_mut().map_or(Ok(()), |store| store.write(kept))
    }

    /// Makes them ready for a new run, following statements that have moved.
    pub fn arm(&mut self, module: &Module) {
        for armed in &mut self.armed {
            armed.breakpoint.at.follow(&module.theory);
            armed.probe = Probe::new(&armed.breakpoint, module);
            armed.tally = Tally::default();
        }
        self.watches.arm(module);
    }

    fn push(&mut self, breakpoint: Breakpoint, probe: Answered<Probe>) -> usize {
        self.numbered += 1;
        self.armed.push(Armed { number: self.numbered, breakpoint, probe, tally: Tally::default() });
        self.numbered
    }

    /// Gives its number. It must make sense in `home`, which need not be the `current` module.
    pub fn add(&mut self, breakpoint: Breakpoint, home: &Module, current: &Module) -> Answered<usize> {
        Probe::new(&breakpoint, home)?;
        let same =
            |armed: &&mut Armed| Breakpoint { enabled: true, ..armed.breakpoint.clone() } == breakpoint;
        if let Some(armed) = self.armed.iter_mut().find(same) {
            armed.breakpoint.enabled = true;
            return Ok(armed.number);
        }
        let probe = Probe::new(&breakpoint, current);
        Ok(self.push(breakpoint, probe))
    }

    /// The numbers of those on a statement: by its place, or by its label.
    pub fn on(&self, place: &Place, label: Option<&str>) -> Vec<usize> {
        let is_on = |at: &Place| at == place || matches!(at, Place::Name(name) if Some(&**name) == label);
        self.armed.iter().filter(|armed| is_on(&armed.breakpoint.at)).map(|armed| armed.number).collect()
    }

    fn check(&self, number: Option<usize>) -> Answered<impl Fn(&Armed) -> bool + use<>> {
        let chosen = move |armed: &Armed| number.is_none_or(|number| armed.number == number);
        if self.armed.iter().any(chosen) { Ok(chosen) } else { Err(Refusal::NoBreakpoint(number)) }
    }

    /// One, or all.
    pub fn delete(&mut self, number: Option<usize>) -> Answered<()> {
        let chosen = self.check(number)?;
        self.armed.retain(|armed| !chosen(armed));
        Ok(())
    }

    /// Turns one, or all, off if any is on, else on. Gives the new state.
    pub fn toggle(&mut self, number: Option<usize>) -> Answered<bool> {
        let chosen = self.check(number)?;
        let enabled = !self.armed.iter().any(|armed| chosen(armed) && armed.breakpoint.enabled);
        self.armed
            .iter_mut()
            .filter(|armed| chosen(armed))
            .for_each(|armed| armed.breakpoint.enabled = enabled);
        Ok(enabled)
    }

    /// Counts a stop by the breakpoint that a [`Pause`] names, and gives it.
    pub fn stopped(&mut self, number: usize) -> Breakpoint {
        let armed =
            self.armed.iter_mut().find(|armed| armed.number == number).expect("a pause names a breakpoint");
        armed.tally.stops += 1;
        armed.breakpoint.clone()
    }

    pub fn covers(&self, id: StatementId) -> bool {
        let enabled = self.armed.iter().filter(|armed| armed.breakpoint.enabled);
        enabled
            .filter_map(|armed| armed.probe.as_ref().ok())
            .any(|probe| probe.target.statements.contains(&id))
    }

    pub fn rows(&self, module: Option<&Module>) -> Vec<BreakpointRow> {
        let row = |armed: &Armed| {
            let statements = armed.probe.iter().flat_map(|probe| &probe.target.statements);
            BreakpointRow {
                number: armed.number,
                breakpoint: armed.breakpoint.clone(),
                spans: statements.filter_map(|&id| Some(module?.theory.statement(id).span.clone())).collect(),
                stops: armed.tally.stops,
                problem: armed.probe.as_ref().err().cloned(),
            }
        };
        self.armed.iter().map(row).collect()
    }

    /// The first pause after event `from` and up to `until`: a hit, or an event that leaves fewer than `floor`
    /// nodes open.
    pub fn forward(
        &mut self,
        history: &mut History,
        examiner: &mut Examiner,
        (mut from, until): (u64, u64),
        floor: usize,
    ) -> Halt<Option<Pause>> {
        let mut filter = Filter::new(examiner.theory());
        let mut levels = Vec::new();
        filter.descents = self.armed.iter().any(|armed| armed.breakpoint.enabled);
        for armed in &mut self.armed {
            armed.catch_up(from, history, examiner).inspect_err(|_| history.reached = from)?;
            armed.listening().inspect(|probe| filter.add(&probe.filter));
        }
        let enabled = self.armed.iter().filter(|armed| armed.breakpoint.enabled);
        let counted = enabled
            .filter_map(|armed| armed.tally.event)
            .filter(|&event| from < event && event <= until)
            .min();
        loop {
            let look = &mut Look::Quick { filter: &filter, floor };
            let Some(clock) = history.scan(from, counted.unwrap_or(until), look)?.or(counted) else {
                return Ok(None);
            };
            let mut number = None;
            for armed in &mut self.armed {
                if armed.stops_at(clock, history, examiner)? {
                    number.get_or_insert(armed.number);
                }
            }
            if number.is_some() || history.machine(clock)?.open().len() < floor {
                return Ok(Some((clock, number.map(Reason::Breakpoint))));
            } else if self.is_hit_below(history, clock, &mut levels)? {
                return Ok(Some((clock, Some(Reason::Below))));
            }
            from = clock;
        }
    }

    /// Whether the event opens a descent whose run has a hit. `levels` keeps what the next such question can use again.
    pub fn is_hit_below(&self, history: &mut History, clock: u64, levels: &mut Vec<Lowered>) -> Halt<bool> {
        let enabled = || self.armed.iter().filter(|armed| armed.breakpoint.enabled);
        let Some(Descent { theory, goal }) = enabled().next().and(history.machine(clock)?.descent()) else {
            return Ok(false);
        };
        levels.drain(..levels.len().saturating_sub(16));
        let index = levels.iter().position(|it| Arc::ptr_eq(it.0.theory(), &theory)).unwrap_or_else(|| {
            let (module, mut lowered) = (Module::of(Arc::clone(&theory)), Self::default());
            enabled()
                .for_each(|it| _ = lowered.push(it.breakpoint.clone(), Probe::new(&it.breakpoint, &module)));
            let examiner = Examiner::new(&theory, history.budget.clone());
            levels.push((Engine::traced(Arc::clone(&theory)), examiner, lowered));
            levels.len() - 1
        });
        let (engine, examiner, lowered) = &mut levels[index];
        if theory.reflection.is_none() && lowered.armed.iter().all(|armed| armed.probe.is_err()) {
            return Ok(false);
        }
        lowered.armed.iter_mut().for_each(|armed| armed.tally = Tally::default());
        let mut below = History::new(engine, &goal, history.budget.clone(), MEMORY);
        Ok(stacker::maybe_grow(256 << 10, 2 << 20, || {
            lowered.forward(&mut below, examiner, (0, u64::MAX), 0)
        })?
        .is_some())
    }

    /// The last hit after event `after` and before event `now`.
    pub fn backward(
        &mut self,
        history: &mut History,
        examiner: &mut Examiner,
        (after, now): (u64, u64),
    ) -> Halt<Option<Pause>> {
        for armed in &mut self.armed {
            armed.catch_up(now, history, examiner)?;
        }
        let enabled = self.armed.iter().filter(|armed| armed.breakpoint.enabled);
        let counted =
            enabled.filter_map(|armed| Some((armed.tally.event?, Some(Reason::Breakpoint(armed.number)))));
        let mut latest = counted.filter(|&(event, _)| after < event && event < now).max();
        let descends =
            examiner.theory().reflection.is_some() && self.armed.iter().any(|armed| armed.breakpoint.enabled);
        if descends
            || self.armed.iter().any(|armed| armed.listening().is_some() && armed.breakpoint.hit.is_none())
        {
            history.last(
                latest.map_or(after, |(event, _)| event),
                now.saturating_sub(1),
                |history, from, until| {
                    let pause = self.forward(history, examiner, (from, until), 0)?;
                    latest = pause.or(latest);
                    Ok(pause.map(|(clock, _)| clock))
                },
            )?;
        }
        Ok(latest)
    }
}
