//! `frewrite`: passes over the term from the bottom up, with a few steps at each position.

use super::Machine;
use super::redexes::Redexes;
use super::round::Round;
use super::search::STEPPED;
use super::slow::Flow;
use crate::engine::Stop;
use crate::engine::code::{Depth, Mode};
use crate::engine::store::{Collector, Form, Store, Value};
use crate::term::Builtin;

/// A term whose arguments are being visited.
#[derive(Clone, Debug)]
pub(super) struct Ancestor {
    pub value: Value,
    /// The arguments before the current one that have changed, with their indices.
    changes: Vec<(usize, Value)>,
    pub index: usize,
    /// Whether normal forms are reduced down to the current argument.
    is_evaluated: bool,
}

impl Ancestor {
    pub fn arguments(&self, store: &Store) -> Vec<Value> {
        let mut arguments = store.arguments(self.value);
        self.changes.iter().for_each(|&(index, value)| arguments[index] = value);
        arguments
    }

    /// The term with its changes. The rest of a multiset stays as it is.
    fn rebuilt(&self, store: &mut Store, lazy: bool) -> Value {
        let (symbol, shape) = (self.value.symbol(), store.shapes.of(self.value.symbol()));
        let parts = if shape.form == Form::Sequence && shape.comm {
            let (mut indices, mut parts): (Vec<usize>, Vec<Value>) = self.changes.iter().copied().unzip();
            parts.push(store.without(symbol, self.value, &mut indices));
            parts
        } else {
            self.arguments(store)
        };
        store.build(symbol, &parts, lazy)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    /// Between two passes.
    #[default]
    Rest,
    Arrive,
    /// The current term is being reduced after its arguments changed.
    Rebuild,
    Try,
    /// In a [`Round`]: messages are offered, the configuration is reduced, and then one other rule is tried on it.
    Deliver,
    Gather,
    Others,
    Leave,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fair {
    pub spine: Vec<Ancestor>,
    pub round: Option<Round>,
    phase: Phase,
    current: Value,
    has_changed: bool,
    /// The steps taken at the current position.
    steps: u64,
    /// Whether a whole pass has changed nothing.
    is_final: bool,
}

impl Fair {
    /// The term at whose top to look for a step, unless the run is over.
    pub fn subject(&self) -> Option<Value> {
        matches!(self.phase, Phase::Try | Phase::Deliver | Phase::Others).then_some(self.current)
    }

    /// Tells whether the step counts for the bound and the gas. A round counts as one.
    pub fn rewritten(&mut self, value: Value) -> bool {
        let counts = self.round.as_ref().is_none_or(|round| round.steps == 0);
        self.round.iter_mut().for_each(|round| round.steps += 1);
        (self.current, self.has_changed, self.steps) = (value, true, self.steps + u64::from(counts));
        counts
    }

    /// Whether a rule has its turn in a round, by whether it [delivers](crate::theory::Theory::delivers) a message.
    pub fn admits(&self, delivers: bool) -> bool {
        delivers == (self.phase == Phase::Deliver)
    }

    pub fn is_evaluated(&self) -> bool {
        self.spine.last().is_none_or(|ancestor| ancestor.is_evaluated)
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        collector.keep(&mut self.current);
        self.round.iter_mut().for_each(|round| round.keep(collector));
        for ancestor in &mut self.spine {
            collector.keep(&mut ancestor.value);
            ancestor.changes.iter_mut().for_each(|(_, value)| collector.keep(value));
        }
    }
}

impl Machine {
    /// Moves on through the term. Jumps when it is at a position to try, or at the end.
    pub(super) fn traverse(&mut self, number: usize) -> Result<Flow, Stop> {
        let returned = self.slot(STEPPED);
        let (search, rules) = (&mut self.searches[number], &self.program.routines.rules);
        let (Mode::Fair { gas }, Some(schedule)) = (search.mode, &mut search.schedule) else {
            return Ok(Flow::Jump);
        };
        let is_spent = self.bound.is_some_and(|most| schedule.counted >= most);
        let (found_none, fair) = (std::mem::take(&mut schedule.is_exhausted), &mut schedule.fair);
        match fair.phase {
            // As in Maude, what stands above the last step is not reduced, and `continue` goes on with the pass.
            Phase::Try if is_spent => {
                let above = |inner: Value, ancestor: &Ancestor| {
                    let mut arguments = ancestor.arguments(&self.store);
                    arguments[ancestor.index] = inner;
                    self.store.build(ancestor.value.symbol(), &arguments, false)
                };
                let state = fair.spine.iter().rev().fold(fair.current, above);
                search.set_start(state);
                return Err(Stop::Bounded);
            }
            Phase::Rest if fair.is_final => return Ok(Flow::Jump),
            Phase::Rest => {
                let state = self.go_on_from(number)?;
                let fair = &mut self.searches[number].schedule.as_mut().expect("it had one just now").fair;
                (fair.phase, fair.current, fair.has_changed) = (Phase::Arrive, state, false);
                return Ok(Flow::Next);
            }
            Phase::Rebuild => (fair.phase, fair.current, fair.steps) = (Phase::Try, returned, 0),
            Phase::Try
                if found_none || fair.steps >= gas || rules.at[fair.current.symbol().index()].is_empty() =>
            {
                fair.phase = Phase::Leave
            }
            Phase::Try => {
                fair.round = (!self.program.deliveries.is_empty())
                    .then(|| Round::of(&mut self.store, fair.current))
                    .flatten();
                if fair.round.is_none() {
                    return Ok(Flow::Jump);
                }
                fair.phase = Phase::Deliver;
            }
            Phase::Deliver => {
                let (result, round) =
                    ((!found_none).then_some(fair.current), fair.round.as_mut().expect("it is in a round"));
                if let Some(offer) = round.next(&mut self.store, result) {
                    fair.current = offer;
                    return Ok(Flow::Jump);
                }
                let (symbol, is_due) = (round.symbol, round.steps > 0);
                let whole = self.store.build(symbol, &round.rest(), false);
                let is_due = is_due && fair.is_evaluated();
                fair.phase = Phase::Gather;
                self.set(STEPPED, whole);
                return Ok(if is_due { self.settle(STEPPED, symbol) } else { Flow::Next });
            }
            Phase::Gather => {
                (fair.phase, fair.current) = (Phase::Others, returned);
                return Ok(Flow::Jump);
            }
            Phase::Others => {
                fair.phase =
                    if fair.round.take().is_some_and(|it| it.steps > 0) { Phase::Try } else { Phase::Leave }
            }
            Phase::Arrive | Phase::Leave => {
                let from = if fair.phase == Phase::Arrive {
                    fair.spine.push(Ancestor {
                        value: fair.current,
                        changes: Vec::new(),
                        index: 0,
                        is_evaluated: true,
                    });
                    0
                } else if let Some(ancestor) = fair.spine.last_mut() {
                    ancestor.changes.extend(fair.has_changed.then_some((ancestor.index, fair.current)));
                    ancestor.index + 1
                } else {
                    (fair.phase, fair.is_final) = (Phase::Rest, !fair.has_changed);
                    let state = fair.current;
                    search.set_start(state);
                    return Ok(Flow::Next);
                };
                let mut ancestor = fair.spine.pop().expect("there is one on both paths");
                let (value, is_evaluated) = (ancestor.value, fair.is_evaluated());
                let mut redexes = Redexes { store: &mut self.store, program: &self.program, rules };
                if let Some((index, argument)) = value.symbol().op().and_then(|_| redexes.next(value, from)) {
                    let evaluates =
                        value.symbol().op().map(|op| self.store.shapes.signature.op(op)).is_some_and(|it| {
                            it.is_evaluated(index) && (index == 0 || it.builtin != Some(Builtin::If))
                        });
                    (ancestor.index, ancestor.is_evaluated) = (index, is_evaluated && evaluates);
                    (fair.phase, fair.current, fair.has_changed) = (Phase::Arrive, argument, false);
                    fair.spine.push(ancestor);
                } else if !ancestor.changes.is_empty() {
                    (fair.phase, fair.has_changed) = (Phase::Rebuild, true);
                    let operator = value.symbol().op().map(|op| self.store.shapes.signature.op(op));
                    let is_reduced = |&(index, it): &(usize, Value)| {
                        !it.is_lazy() && operator.is_some_and(|it| it.is_eager(index))
                    };
                    let is_lazy =
                        !is_evaluated || value.is_lazy() || !ancestor.changes.iter().all(is_reduced);
                    let rebuilt = ancestor.rebuilt(&mut self.store, is_lazy);
                    self.set(STEPPED, rebuilt);
                    return Ok(match rebuilt.is_lazy() {
                        _ if !is_evaluated => Flow::Next,
                        true => Flow::Call(STEPPED, self.program.routines.force[Depth::Whole as usize]),
                        false => self.settle(STEPPED, value.symbol()),
                    });
                } else {
                    (fair.phase, fair.current, fair.has_changed, fair.steps) = (Phase::Try, value, false, 0);
                }
            }
        }
        Ok(Flow::Next)
    }
}
