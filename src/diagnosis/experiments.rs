//! Changes that are no repairs, and show which statements the wrong result depends on.

use std::sync::Mutex;

use super::observation::Observation;
use super::ranking::Ranking;
use super::trial::{Bench, in_parallel};
use super::{Depth, Outcome};
use crate::theory::{Fragment, Statement, StatementId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Experiment {
    /// The statement is left out, so that any other that applies is taken.
    Skip,
    /// A fragment of its condition, from 0, is taken to hold.
    Force(usize),
}

/// What an experiment or an edit does to the outcome.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Unchanged,
    /// By the share of the distance to the expectation that is gone, from 0 to 1.
    Closer(f64),
    Other,
    Expected,
}

impl Bench<'_> {
    pub(super) fn effect(&self, outcome: &Outcome) -> Effect {
        let distances = self.case.distance(&self.outcome).zip(self.case.distance(outcome));
        match distances {
            _ if self.case.expected.as_ref().is_some_and(|it| outcome.meets(self.case, it)) => {
                Effect::Expected
            }
            _ if *outcome == self.outcome => Effect::Unchanged,
            Some((before, after)) if after < before => Effect::Closer(1.0 - after as f64 / before as f64),
            _ => Effect::Other,
        }
    }
}

impl Experiment {
    fn on(self, statement: &Statement) -> Option<Vec<Statement>> {
        let Self::Force(index) = self else { return Some(Vec::new()) };
        let mut forced = Statement { fragment_spans: Vec::new(), ..statement.clone() };
        let fragment: Fragment = forced.condition.remove(index);
        (fragment.pattern().is_none() || forced.unbound_variable().is_none()).then(|| vec![forced])
    }
}

pub fn run(bench: &Bench, run: &Observation, ranking: &mut Ranking, depth: Depth) {
    let (theory, time) = (bench.case.theory(), bench.share(if depth == Depth::Repairs { 15 } else { 95 }));
    let mut experiments: Vec<(StatementId, Experiment)> = Vec::new();
    for id in ranking.statements() {
        let (uses, fragments) = (run.uses(id), theory.statement(id).condition.len());
        experiments.extend((uses.applied > 0).then_some((id, Experiment::Skip)));
        experiments.extend(
            (0..fragments).filter(|_| !uses.failures.is_empty()).map(|index| (id, Experiment::Force(index))),
        );
    }
    let ranking = Mutex::new(ranking);
    in_parallel(&experiments, |&(id, experiment)| {
        if let Some(changed) = experiment.on(theory.statement(id)) {
            let effect = bench.effect(&bench.trial(id.index(), &changed, 1));
            ranking.lock().expect("no holder panics").add_experiment(id, experiment, effect);
        }
        time.check().is_ok()
    });
}
