//! Weighs the evidence on each statement and operator. Scores are about logarithms of odds.

use rustc_hash::FxHashMap;

use super::experiments::Effect;
use super::observation::Observation;
use super::slice::Link;
use super::symptoms::{Finding, Site};
use super::trial::{Bench, place};
use super::{Case, Experiment, Repair, Symptom};
use crate::term::{Term, Var};
use crate::theory::{Span, Statement, StatementId};

const MOST_SUSPECTS: usize = 10;

const SYMPTOM: f64 = 5.0;
const SLICE: f64 = 1.6;
const EXPERIMENT: f64 = 2.5;
/// For an edit that costs nothing and breaks no other command.
const REPAIR: f64 = 7.5;

#[derive(Clone)]
pub struct Suspect {
    pub span: Span,
    /// None for a declaration.
    pub statement: Option<StatementId>,
    /// A step at which it shows.
    pub event: Option<u64>,
    /// The strongest first.
    pub evidence: Vec<Evidence>,
    pub repair: Option<Repair>,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    Symptom(Symptom),
    /// The experiment gives the expected result, or else one that is closer to it.
    Experiment {
        experiment: Experiment,
        is_expected: bool,
    },
    /// An edit of it gives a result that is closer to the expected one.
    PartlyRepaired,
    /// It built a wrong part.
    Built {
        part: Term,
        subject: Term,
    },
    /// The wrong part depends on this result of it.
    Feeds {
        result: Term,
        subject: Term,
    },
    /// The left side binds a variable that nothing uses, and another of its sort is used twice.
    Unused(Var),
    /// How often it applied, and how many of the other commands use it and look sound.
    Used {
        times: u64,
        by_others: usize,
    },
}

#[derive(Default)]
struct Record {
    /// Of all the kinds of evidence but symptoms and experiments, of which only the strongest counts.
    score: f64,
    symptom: f64,
    experiment: f64,
    evidence: Vec<(f64, Evidence)>,
    event: Option<u64>,
    repair: Option<Repair>,
}

impl Record {
    fn suspicion(&self) -> f64 {
        self.score + self.symptom + self.experiment
    }

    fn total(&self) -> f64 {
        self.repair
            .as_ref()
            .map_or(f64::MIN, |it| REPAIR - it.implausibility() + self.suspicion() / 3.0)
            .max(self.suspicion())
    }
}

pub struct Ranking<'a> {
    case: &'a Case,
    records: FxHashMap<Site, Record>,
}

/// A variable that stands only in a pattern, where another of its sort is used more than once.
fn unused(statement: &Statement) -> Option<Var> {
    let count = |var: &Var| statement.terms().flat_map(Term::var_occurrences).filter(|it| *it == var).count();
    let vars = Term::distinct_vars(statement.terms());
    let is_overused = |var: &Var| vars.iter().any(|other| other.sort == var.sort && count(other) > 2);
    vars.iter().find(|var| count(var) == 1 && is_overused(var)).map(|&var| var.clone())
}

impl<'a> Ranking<'a> {
    pub(super) fn new(case: &'a Case, run: &Observation, findings: &[Finding]) -> Self {
        let mut records: FxHashMap<Site, Record> = FxHashMap::default();
        for (id, statement) in case.theory().entries().filter(|(_, it)| !it.library && it.nonexec.is_none()) {
            let uses = run.uses(id);
            if uses.matched == 0
                && !statement.is_rule()
                && !statement.left.op().is_some_and(|op| run.was_called(op))
            {
                continue;
            }
            // A longer statement has more room for a slip.
            let size = statement.terms().map(Term::size).sum::<usize>() as f64;
            let score = 0.25 * size.min(60.0).ln()
                - if uses.applied > 0 {
                    0.0
                } else if uses.matched > 0 {
                    0.3
                } else {
                    1.6
                };
            let event = uses.applications.first().or(uses.failures.first()).copied();
            let mut record = Record {
                score,
                event,
                evidence: vec![(0.0, Evidence::Used { times: uses.applied, by_others: 0 })],
                ..Record::default()
            };
            if let Some(var) = unused(statement).filter(|_| uses.matched > 0) {
                record.score += 0.9;
                record.evidence.push((0.9, Evidence::Unused(var)));
            }
            records.insert(Site::Statement(id), record);
        }
        for Finding { site, symptom, weight } in findings {
            let record = records.entry(*site).or_default();
            record.symptom = record.symptom.max(SYMPTOM * weight);
            record.evidence.push((SYMPTOM * weight, Evidence::Symptom(symptom.clone())));
            if let Site::Operator(op) = site {
                (record.score, record.event) = (0.6, run.ops[op.index()].stuck.first().copied());
            }
        }
        Self { case, records }
    }

    pub(super) fn add_slice(&mut self, slice: FxHashMap<Site, Link>) {
        for (site, Link { distance, event, subject, part }) in slice {
            let Some(record) = self.records.get_mut(&site) else { continue };
            let score = SLICE / (1.0 + 0.4 * f64::from(distance));
            (record.score, record.event) =
                (record.score + if record.symptom > 0.0 { score / 4.0 } else { score }, Some(event));
            if let Site::Statement(_) = site {
                record.evidence.push((
                    score,
                    if distance == 0 {
                        Evidence::Built { part, subject }
                    } else {
                        Evidence::Feeds { result: part, subject }
                    },
                ));
            }
        }
    }

    /// A statement that sound commands use is less suspect, and one that faulty ones use is more so.
    pub(super) fn add_other_commands(&mut self, bench: &Bench) {
        let [sound, faulty] = [true, false]
            .map(|is_sound| bench.others.iter().filter(|it| it.is_sound == is_sound).collect::<Vec<_>>());
        for (site, record) in &mut self.records {
            let Site::Statement(id) = site else { continue };
            let own = place(&self.case.theory().statement(*id).span);
            let [good, bad] =
                [&sound, &faulty].map(|others| others.iter().filter(|it| it.used.contains(&own)).count());
            record.score +=
                0.3 * bad as f64 / (faulty.len() + 1) as f64 - 0.8 * good as f64 / (sound.len() + 1) as f64;
            if let Some((_, Evidence::Used { by_others, .. })) = record.evidence.first_mut() {
                *by_others = good;
            }
        }
    }

    pub(super) fn add_experiment(&mut self, id: StatementId, experiment: Experiment, effect: Effect) {
        let record = self.records.entry(Site::Statement(id)).or_default();
        let score = match effect {
            Effect::Expected => EXPERIMENT,
            Effect::Closer(share) => 0.6 * EXPERIMENT * share,
            // A result that stays as it is without the statement owes nothing to it, unless any fault gives that result.
            Effect::Unchanged
                if experiment == Experiment::Skip
                    && self.case.expected_term().is_some_and(|it| it.size() > 1) =>
            {
                return record.score -= 1.2;
            }
            Effect::Unchanged | Effect::Other => return,
        };
        record.experiment = record.experiment.max(score);
        record
            .evidence
            .push((score, Evidence::Experiment { experiment, is_expected: effect == Effect::Expected }));
    }

    pub(super) fn add_partial_repair(&mut self, site: Site, share: f64) {
        let (record, score) = (self.records.entry(site).or_default(), EXPERIMENT * share);
        if score > record.experiment {
            record.experiment = score;
            record.evidence.push((score, Evidence::PartlyRepaired));
        }
    }

    pub(super) fn add_repair(&mut self, site: Site, repair: Repair) {
        let known = &mut self.records.entry(site).or_default().repair;
        if known.as_ref().is_none_or(|known| repair.implausibility() < known.implausibility()) {
            *known = Some(repair);
        }
    }

    pub(super) fn repair(&self, site: Site) -> Option<&Repair> {
        self.records.get(&site)?.repair.as_ref()
    }

    pub(super) fn suspicion(&self, site: Site) -> f64 {
        self.records.get(&site).map_or(0.0, Record::suspicion)
    }

    fn ranked(&self) -> Vec<(Site, &Record)> {
        let order = |site: &Site| match site {
            Site::Statement(id) => (0, id.0),
            Site::Operator(op) => (1, op.0),
        };
        let mut ranked: Vec<(Site, &Record)> =
            self.records.iter().map(|(site, record)| (*site, record)).collect();
        ranked.sort_by(|a, b| b.1.total().total_cmp(&a.1.total()).then(order(&a.0).cmp(&order(&b.0))));
        ranked
    }

    /// The most suspect first.
    pub(super) fn statements(&self) -> Vec<StatementId> {
        self.ranked()
            .into_iter()
            .filter_map(|(site, _)| if let Site::Statement(id) = site { Some(id) } else { None })
            .collect()
    }

    /// Those with an alarming symptom.
    pub(super) fn symptomatic(&self) -> Vec<Suspect> {
        let is_alarming =
            |evidence: &Evidence| matches!(evidence, Evidence::Symptom(symptom) if symptom.is_alarming());
        self.suspects().into_iter().filter(|suspect| suspect.evidence.iter().any(is_alarming)).collect()
    }

    pub(super) fn suspects(&self) -> Vec<Suspect> {
        let (theory, mut suspects) = (self.case.theory(), Vec::<Suspect>::new());
        for (site, record) in self.ranked() {
            let (span, statement) = match site {
                Site::Statement(id) => (Some(&theory.statement(id).span), Some(id)),
                // What an operator lacks would stand beside its equations.
                Site::Operator(op) => {
                    (theory.home(op, record.evidence.iter().any(|(_, it)| it.is_about_declaration())), None)
                }
            };
            let Some(span) = span.filter(|span| suspects.iter().all(|it| place(&it.span) != place(span)))
            else {
                continue;
            };
            let mut evidence = record.evidence.clone();
            evidence.sort_by(|a, b| b.0.total_cmp(&a.0));
            let evidence = evidence.into_iter().map(|(_, evidence)| evidence).collect();
            suspects.push(Suspect {
                span: span.clone(),
                statement,
                event: record.event,
                evidence,
                repair: record.repair.clone(),
            });
            if suspects.len() == MOST_SUSPECTS {
                break;
            }
        }
        suspects
    }
}

impl Evidence {
    fn is_about_declaration(&self) -> bool {
        matches!(self, Self::Symptom(Symptom::NoIdentity { .. } | Symptom::Unsorted(_)))
    }
}
