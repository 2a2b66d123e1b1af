//! One traced run of the goal: what became of each statement, and a few events of each kind to look at.

use std::sync::Arc;

use super::trial::Bench;
use crate::debug::why::Examiner;
use crate::debug::{History, Look};
use crate::engine::{Engine, Event};
use crate::term::{OpId, Term};
use crate::theory::{Budget, StatementId};

/// How many events of each kind are kept.
const SAMPLES: usize = 4;
const MOST_EVENTS: u64 = 20_000_000;
const MEMORY: usize = 128 << 20;

#[derive(Clone, Default)]
pub struct Uses {
    /// How often its left side matched, and how often it applied.
    pub matched: u64,
    pub applied: u64,
    /// The first events at which it applied or failed, and the last.
    pub applications: Vec<u64>,
    pub failures: Vec<u64>,
}

#[derive(Clone, Default)]
pub struct Calls {
    pub count: u64,
    /// The first events at which no equation applied.
    pub stuck: Vec<u64>,
}

pub struct Observation {
    pub history: History,
    pub examiner: Examiner,
    pub statements: Vec<Uses>,
    pub ops: Vec<Calls>,
    /// Each `owise` that applied after a condition had failed with a stuck call in it: the statement, where it applied,
    /// and where the call stuck.
    pub fallbacks: Vec<(StatementId, u64, u64)>,
    /// The last event at which a rule applied.
    pub last_step: Option<u64>,
}

fn sample(events: &mut Vec<u64>, clock: u64) {
    events.truncate(SAMPLES - 1);
    events.push(clock);
}

impl Observation {
    pub fn of(bench: &Bench) -> Self {
        let (theory, time) = (bench.case.theory(), bench.share(25));
        let mut examiner = Examiner::new(
            theory,
            Budget { max_steps: Some(4 * bench.rewrites.min(1 << 20) + 100_000), ..bench.share(35) },
        );
        examiner.take_as_data(
            bench.case.expected_term().into_iter().flat_map(Term::subterms).filter_map(Term::op),
        );
        let mut history =
            History::new(&mut Engine::traced(Arc::clone(theory)), &bench.case.goal, time, MEMORY);
        let (mut statements, mut ops) = (
            vec![Uses::default(); theory.statements.len()],
            vec![Calls::default(); theory.signature.op_count()],
        );
        // The attempts that are open, the latest stuck call, and the one inside the attempt that has just failed.
        let (mut attempts, mut stuck, mut excuse, mut fallbacks) =
            (Vec::new(), 0, None, Vec::<(StatementId, u64, u64)>::new());
        let mut last_step = None;
        let mut hear = |event: Event, clock: u64, depth: usize| {
            match event {
                Event::Call(Some(op)) => ops[op.index()].count += 1,
                Event::Stuck(op) => {
                    if ops[op.index()].stuck.len() < SAMPLES {
                        ops[op.index()].stuck.push(clock);
                    }
                    stuck = if examiner.is_defined(op) && !theory.signature.op(op).library {
                        clock
                    } else {
                        stuck
                    };
                }
                Event::Try { statement, .. } => {
                    attempts.push(clock);
                    statements[statement.index()].matched += 1;
                }
                Event::Abandon(id) => {
                    excuse = if attempts.pop() < Some(stuck) { Some((depth, stuck)) } else { excuse };
                    sample(&mut statements[id.index()].failures, clock);
                }
                Event::Apply(id) | Event::Accept(id) => {
                    let uses = &mut statements[id.index()];
                    uses.matched += u64::from(matches!(event, Event::Apply(_)) || attempts.pop().is_none());
                    uses.applied += 1;
                    last_step = theory.statement(id).is_rule().then_some(clock).or(last_step);
                    sample(&mut uses.applications, clock);
                    let excuse =
                        excuse.take_if(|(level, _)| *level == depth).filter(|_| theory.statement(id).owise);
                    fallbacks.extend(
                        excuse
                            .filter(|_| fallbacks.iter().all(|it| it.0 != id))
                            .map(|(_, stuck)| (id, clock, stuck)),
                    );
                }
                Event::Return => drop(excuse.take_if(|(level, _)| *level > depth)),
                _ => {}
            }
            false
        };
        let until = if bench.outcome.has_ended() { MOST_EVENTS } else { MOST_EVENTS / 100 };
        // A run that is cut short still tells of its beginning.
        let _ = history.scan(0, until, &mut Look::Each(&mut hear));
        history.budget = bench.share(35);
        Self { history, examiner, statements, ops, fallbacks, last_step }
    }

    pub fn uses(&self, id: StatementId) -> &Uses {
        &self.statements[id.index()]
    }

    /// The term of an event.
    pub fn subject(&mut self, clock: u64) -> Option<Term> {
        self.history.detail(clock).ok()?.from.clone()
    }

    /// Whether a term that `op` heads has come up for its equations.
    pub fn was_called(&self, op: OpId) -> bool {
        self.ops[op.index()].count > 0 || !self.ops[op.index()].stuck.is_empty()
    }
}
