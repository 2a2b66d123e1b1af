//! Watches: patterns and terms over the current state, and the steps at which their values change.

mod gauge;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::gauge::Gauge;
pub use self::gauge::Observed;
use super::Refusal;
use super::breakpoints::{Pause, Reason};
use super::history::{Halt, Look};
use super::refusal::Answered;
use super::run::Run;
use super::viewer::Viewer;
use crate::engine::Event;
use crate::syntax::Module;
use crate::term::Term;
use crate::theory::{Goal, StatementId, Theory, squeezed};

/// How many rows of the table are given, around the cursor.
const MOST_ROWS: usize = 200;

/// As the user gave it, which is also how it is stored.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Watch {
    pub text: String,
    /// Whether a change stops the run.
    pub breaks: bool,
}

/// The values of all watches after a step that changes one.
#[derive(Clone)]
pub struct WatchRow {
    pub event: u64,
    /// The number of the state in a search, else of the step.
    pub state: Option<usize>,
    pub rule: Option<StatementId>,
    /// Each with what it was before, if it has changed.
    pub values: Vec<(Observed, Option<Observed>)>,
}

#[derive(Clone)]
pub struct WatchTable {
    pub theory: Arc<Theory>,
    /// Each with why it cannot be read in this module.
    pub watches: Vec<(Watch, Option<Refusal>)>,
    /// Along the path to the cursor, and in a `rewrite` on to the current event.
    pub rows: Vec<WatchRow>,
    pub is_search: bool,
    /// The row whose values hold at the cursor, and how many rows before the first are left out.
    pub selected: Option<usize>,
    pub omitted: usize,
}

#[derive(Clone)]
pub struct Change {
    pub number: usize,
    pub old: Observed,
    pub new: Observed,
}

/// They are numbered from 1 in their order.
#[derive(Default)]
pub(super) struct Watches {
    list: Vec<(Watch, Answered<Gauge>)>,
    /// Of the current run, up to the event `scanned`.
    samples: Vec<WatchRow>,
    scanned: u64,
}

impl Watches {
    pub fn new(stored: Vec<Watch>) -> Self {
        Self { list: stored.into_iter().map(|it| (it, Err(Refusal::NoModule))).collect(), ..Self::default() }
    }

    pub fn stored(&self) -> Vec<Watch> {
        self.list.iter().map(|(watch, _)| watch.clone()).collect()
    }

    /// Makes them ready for a new run.
    pub fn arm(&mut self, module: &Module) {
        self.list.iter_mut().for_each(|(watch, gauge)| *gauge = Gauge::new(&watch.text, module));
        self.forget();
    }

    fn forget(&mut self) {
        (self.samples, self.scanned) = (Vec::new(), 0);
    }

    /// Gives its number.
    pub fn add(&mut self, text: &str, breaks: bool, module: &Module) -> Answered<usize> {
        let (watch, gauge) = (Watch { text: squeezed(text), breaks }, Gauge::new(text, module)?);
        self.list.retain(|(known, _)| known.text != watch.text);
        self.list.push((watch, Ok(gauge)));
        self.forget();
        Ok(self.list.len())
    }

    fn chosen(&self, number: Option<usize>) -> Answered<std::ops::Range<usize>> {
        let range = number.map_or(0..self.list.len(), |it| it.saturating_sub(1)..it);
        if range.is_empty() || range.end > self.list.len() {
            Err(Refusal::NoWatch(number))
        } else {
            Ok(range)
        }
    }

    /// One, or all.
    pub fn remove(&mut self, number: Option<usize>) -> Answered<()> {
        self.list.drain(self.chosen(number)?);
        self.forget();
        Ok(())
    }

    /// Gives whether a change of one, or of any, now stops the run.
    pub fn toggle(&mut self, number: Option<usize>) -> Answered<bool> {
        let chosen = self.chosen(number)?;
        let breaks = !self.list[chosen.clone()].iter().any(|(watch, _)| watch.breaks);
        self.list[chosen].iter_mut().for_each(|(watch, _)| watch.breaks = breaks);
        Ok(breaks)
    }

    pub fn any_breaks(&self) -> bool {
        self.list.iter().any(|(watch, gauge)| watch.breaks && gauge.is_ok())
    }

    fn read(&self, run: &mut Run, state: &Term) -> Halt<Vec<Observed>> {
        let read = |(_, gauge): &(_, Answered<Gauge>)| {
            gauge.as_ref().map_or(Ok(Vec::new()), |it| it.read(&mut run.examiner, state))
        };
        self.list.iter().map(read).collect()
    }

    /// Takes in the next step up to `until`, and tells whether there was one. A reduction has no states, so the subjects
    /// of the user's equations stand for them, and a watch keeps its value where it finds none.
    fn advance(&mut self, run: &mut Run, until: u64) -> Halt<bool> {
        let (theory, is_reduction) = (Arc::clone(run.theory()), matches!(run.goal, Goal::Reduce(_)));
        let mut is_step = |event, _, depth| match event {
            Event::Apply(id) | Event::Accept(id) => is_reduction && !theory.statement(id).library,
            Event::Return => is_reduction && depth == 0,
            _ => event == Event::Reach && depth == 0,
        };
        if self.scanned >= until || self.list.is_empty() {
            return Ok(false);
        }
        let Some(event) = run.history.scan(self.scanned, until, &mut Look::Each(&mut is_step))? else {
            self.scanned = until.min(run.history.known());
            return Ok(false);
        };
        let machine = run.history.machine(event)?;
        let (rule, detail) = (machine.event().and_then(Event::statement), machine.detail());
        let whole = |term: &Option<Term>| {
            term.clone().map(|it| if is_reduction { it } else { detail.context.plug(&theory.signature, it) })
        };
        let (from, to) = (whole(&detail.from), whole(&detail.to));
        let last = self.samples.last().filter(|_| !matches!(run.goal, Goal::Search { .. }));
        let before = match (last, &from) {
            (Some(last), _) => last.values.iter().map(|(value, _)| value.clone()).collect(),
            (None, Some(from)) if !is_reduction => self.read(run, from)?,
            _ => vec![Vec::new(); self.list.len()],
        };
        let mut after = if is_reduction { from.or(to) } else { to }
            .map_or(Ok(before.clone()), |it| self.read(run, &it))?;
        for (new, old) in after.iter_mut().zip(&before).filter(|(new, _)| is_reduction && new.is_empty()) {
            new.clone_from(old);
        }
        if self.samples.is_empty() && !is_reduction {
            self.samples.push(WatchRow::new(0, Some(0), None, &before, &before));
        }
        if after != before {
            self.samples.push(WatchRow::new(event, detail.successor, detail.rule.or(rule), &before, &after));
        }
        self.scanned = event;
        Ok(true)
    }

    fn first_changed(sample: &WatchRow, wanted: &[bool]) -> Option<Pause> {
        let index =
            sample.values.iter().zip(wanted).position(|((_, old), &is_wanted)| is_wanted && old.is_some())?;
        Some((sample.event, Some(Reason::Watch(index + 1))))
    }

    fn next(&mut self, run: &mut Run, wanted: &[bool], after: u64, until: u64) -> Halt<Option<Pause>> {
        let mut seen = self.samples.partition_point(|it| it.event <= after);
        while wanted.contains(&true) {
            let fresh = self.samples[std::mem::replace(&mut seen, self.samples.len())..].iter();
            let found = fresh
                .take_while(|it| it.event <= until)
                .filter(|it| it.event > after)
                .find_map(|it| Self::first_changed(it, wanted));
            if found.is_some() || !self.advance(run, until)? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn last(&mut self, run: &mut Run, wanted: &[bool], after: u64, before: u64) -> Halt<Option<Pause>> {
        while wanted.contains(&true) && self.advance(run, before)? {}
        let earlier = self.samples.iter().rev().filter(|it| after < it.event && it.event < before);
        Ok(earlier.into_iter().find_map(|it| Self::first_changed(it, wanted)))
    }

    fn breaking(&self) -> Vec<bool> {
        self.list.iter().map(|(watch, _)| watch.breaks).collect()
    }

    pub fn next_break(&mut self, run: &mut Run, after: u64, until: u64) -> Halt<Option<Pause>> {
        self.next(run, &self.breaking(), after, until)
    }

    pub fn last_break(&mut self, run: &mut Run, after: u64, before: u64) -> Halt<Option<Pause>> {
        self.last(run, &self.breaking(), after, before)
    }

    /// The next or the previous change of one, or of any.
    pub fn change(&mut self, run: &mut Run, number: Option<usize>, backward: bool) -> Answered<Pause> {
        let (chosen, now) = (self.chosen(number)?, run.now);
        let wanted: Vec<bool> = (0..self.list.len()).map(|index| chosen.contains(&index)).collect();
        let found =
            if backward { self.last(run, &wanted, 0, now)? } else { self.next(run, &wanted, now, u64::MAX)? };
        found.ok_or(Refusal::NoChange { backward })
    }

    /// What a [`Reason::Watch`] at this event is about.
    pub fn changed(&self, number: usize, event: u64) -> Change {
        let (new, old) =
            self.samples[self.samples.partition_point(|it| it.event < event)].values[number - 1].clone();
        Change { number, old: old.unwrap_or_default(), new }
    }

    pub fn table(&mut self, viewer: &mut Viewer) -> Halt<Option<WatchTable>> {
        if self.list.is_empty() {
            return Ok(None);
        }
        let (is_search, now) = (matches!(viewer.run.goal, Goal::Search { .. }), viewer.run.now);
        let cursor = viewer.cursor().and_then(|row| viewer.run.end_of(row.event))?;
        let mut path: Vec<WatchRow> = Vec::new();
        if is_search {
            let (number, run) = (viewer.stand()?.number.unwrap_or(0), &mut viewer.run);
            for (number, state) in run.history.standing(now)?.path(number).unwrap_or_default() {
                let after = self.read(run, &state.term)?;
                let before =
                    path.last().map(|it| Vec::from_iter(it.values.iter().map(|(value, _)| value.clone())));
                if before.as_ref() != Some(&after) {
                    path.push(WatchRow::new(
                        0,
                        Some(number),
                        state.parent.map(|it| it.1),
                        before.as_ref().unwrap_or(&after),
                        &after,
                    ));
                }
            }
        } else {
            while self.advance(&mut viewer.run, now)? {}
        }
        let all = if is_search {
            &path
        } else {
            &self.samples[..self.samples.partition_point(|it| it.event <= now)]
        };
        let passed = all.partition_point(|it| it.event <= cursor);
        let omitted = passed.saturating_sub(MOST_ROWS / 2).min(all.len().saturating_sub(MOST_ROWS));
        Ok(Some(WatchTable {
            theory: Arc::clone(viewer.run.theory()),
            watches: self
                .list
                .iter()
                .map(|(watch, gauge)| (watch.clone(), gauge.as_ref().err().cloned()))
                .collect(),
            rows: all.iter().skip(omitted).take(MOST_ROWS).cloned().collect(),
            is_search,
            selected: passed.checked_sub(omitted + 1),
            omitted,
        }))
    }
}

impl WatchRow {
    fn new(
        event: u64,
        state: Option<usize>,
        rule: Option<StatementId>,
        before: &[Observed],
        after: &[Observed],
    ) -> Self {
        let values =
            after.iter().zip(before).map(|(new, old)| (new.clone(), (old != new).then(|| old.clone())));
        Self { event, state, rule, values: values.collect() }
    }
}
