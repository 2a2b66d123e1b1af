//! From a wrong result to the faulty line. Knows no width or style.
//!
//! No one method finds it. Symptoms, a backward slice, the file's other commands and experiments each give evidence on
//! statements, and that evidence also orders the search for a small edit that gives the expected result.

mod additions;
mod advice;
mod case;
pub mod comparison;
mod edits;
mod experiments;
mod observation;
mod patterns;
mod ranking;
mod repair;
mod slice;
mod symptoms;
mod trial;

pub use advice::{advise, causes};
pub use case::{Case, Expected, Outcome};
pub use experiments::Experiment;
pub use ranking::{Evidence, Suspect};
pub use repair::Repair;
pub use trial::in_parallel;

use self::observation::Observation;
use self::ranking::Ranking;
use self::trial::Bench;
use crate::debug::why::Symptom;
use crate::term::Difference;
use crate::theory::{Budget, Exhausted};

#[derive(Clone)]
pub struct Diagnosis {
    pub outcome: Outcome,
    /// Whether the outcome is the expected one, if one is.
    pub is_expected: Option<bool>,
    /// Between the result and the expected term.
    pub differences: Vec<Difference>,
    /// Whether something is wrong, by a symptom or against the expectation.
    pub alarm: bool,
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
    /// How many changed specs have been run.
    pub trials: usize,
    /// The limit that ended the search.
    pub cut: Option<Exhausted>,
}

/// How far a diagnosis goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Only what shows that something is wrong.
    Symptoms,
    Experiments,
    Repairs,
}

/// `tell` gets the ranking so far whenever it has changed. The search gives its best when the budget ends.
pub fn diagnose(case: &Case, depth: Depth, budget: &Budget, tell: &(dyn Fn(&Diagnosis) + Sync)) -> Diagnosis {
    let mut bench = Bench::new(case, budget);
    let is_expected = case.expected.as_ref().map(|expected| bench.outcome.meets(case, expected));
    let differences = case.differences(&bench.outcome);
    let mut diagnosis = Diagnosis {
        outcome: bench.outcome.clone(),
        is_expected,
        differences,
        alarm: false,
        suspects: Vec::new(),
        trials: 0,
        cut: None,
    };
    if is_expected == Some(true) {
        return diagnosis;
    }
    let mut observation = Observation::of(&bench);
    let symptoms = symptoms::find(&bench, &mut observation);
    diagnosis.alarm =
        is_expected.is_some() || case.wrong.is_some() || symptoms.iter().any(|it| it.symptom.is_alarming());
    let mut ranking = Ranking::new(case, &observation, &symptoms);
    if depth == Depth::Symptoms || !diagnosis.alarm {
        diagnosis.suspects = ranking.symptomatic();
        return diagnosis;
    }
    let publish = |ranking: &Ranking, trials: usize| {
        let now = Diagnosis {
            suspects: ranking.suspects(),
            trials,
            cut: budget.check().err(),
            ..diagnosis.clone()
        };
        tell(&now);
        now
    };
    publish(&ranking, 0);
    ranking.add_slice(slice::backwards(&bench, &mut observation, &diagnosis.differences));
    ranking.add_mentions(&diagnosis.differences);
    ranking.add_missing_names(&observation);
    bench.run_other_commands();
    ranking.add_other_commands(&bench);
    publish(&ranking, 0);
    if case.expected.is_some() {
        experiments::run(&bench, &observation, &mut ranking, depth);
        if depth == Depth::Repairs {
            publish(&ranking, bench.trials());
            repair::search(&bench, &observation, &symptoms, &mut ranking, &|ranking| {
                drop(publish(ranking, bench.trials()))
            });
        }
    }
    publish(&ranking, bench.trials())
}
