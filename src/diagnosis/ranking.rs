//! Weighs the evidence on each statement and operator. Scores are about logarithms of odds.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::experiments::Effect;
use super::observation::Observation;
use super::slice::Link;
use super::symptoms::{Finding, Site};
use super::trial::{Bench, place};
use super::{Case, Experiment, Repair, Symptom};
use crate::term::{Difference, Literal, OpId, Operator, SortId, Term, Var};
use crate::theory::{Span, Statement, StatementId};

const MOST_SUSPECTS: usize = 10;
const MOST_PARTS: usize = 2_000;

const SYMPTOM: f64 = 5.0;
const SLICE: f64 = 1.6;
const MENTION: f64 = 2.5;
const MISSING_NAME: f64 = 7.0;
const EXPERIMENT: f64 = 2.5;
/// For an edit that costs nothing and breaks no other command.
const REPAIR: f64 = 7.5;

#[derive(Clone)]
pub struct Suspect {
    pub span: Span,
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
    /// It is among the few statements that mention an operator which the result has too many or too few of.
    Mentions(OpId),
    /// The expected result has this name, which nothing in the run holds, and the statement supplies the others.
    Lacks(Term),
    /// The left side binds a variable that nothing uses, though another of its sort is used.
    Unused(Var),
    /// With the change at this place taken back, the result is the old one, or else yet another.
    Reverted {
        restores: bool,
    },
    /// Where the old version had a statement that it has replaced, or that is gone.
    Replaces(Span),
    /// The old version has no statement like it.
    Added,
    /// An operator is declared in another way than before.
    Redeclared(OpId),
    /// It makes the step at which the versions part.
    Parts,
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

/// A variable that stands only in a pattern, and how odd that is: the more so if it is the only one, and if another of
/// its sort is used more than once.
fn unused(statement: &Statement) -> Option<(Var, f64)> {
    let count = |var: &Var| statement.terms().flat_map(Term::var_occurrences).filter(|it| *it == var).count();
    let vars = Term::distinct_vars(statement.terms());
    let idle: Vec<&Var> = vars.iter().copied().filter(|var| count(var) == 1).collect();
    let oddity = |var: &Var| match vars.iter().filter(|it| it.sort == var.sort).map(|it| count(it)).max() {
        Some(3..) => 2.0,
        Some(2) => 0.7,
        _ => 0.0,
    };
    let oddest = idle.iter().map(|&var| (var.clone(), oddity(var) / idle.len() as f64));
    oddest.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, oddity)| *oddity >= 0.5)
}

/// Whether the statement only gives a name to a large term, as inputs are written. All of a result stems from those.
fn is_input(statement: &Statement) -> bool {
    statement.left.size() == 1 && statement.right().is_some_and(|it| it.size() > 4)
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
            let is_explained =
                findings.iter().any(|it| it.site == Site::Statement(id) && it.symptom.explains_idleness());
            let score = 0.25 * size.min(60.0).ln()
                - if uses.applied > 0 || is_explained {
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
            if let Some((var, oddity)) = unused(statement).filter(|_| uses.matched > 0) {
                record.score += oddity;
                record.evidence.push((oddity, Evidence::Unused(var)));
            }
            record.score -= if is_input(statement) { 1.5 } else { 0.0 };
            records.insert(Site::Statement(id), record);
        }
        for Finding { site, symptom, weight } in findings {
            let record = records.entry(*site).or_default();
            // With no word from the user on the result, a slice holds all that ran, and only symptoms tell.
            let is_only_lead = symptom.is_alarming() && case.expected.is_none() && case.wrong.is_none();
            let weight = if is_only_lead { 3.0 * weight } else { *weight };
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

    /// A slice holds only what ran. This also finds the statements that should have built a part or used one up.
    pub(super) fn add_mentions(&mut self, differences: &[Difference]) {
        let theory = self.case.theory();
        let ops = |part: fn(&Difference) -> Option<&Term>| -> BTreeSet<OpId> {
            differences
                .iter()
                .filter_map(part)
                .flat_map(|it| it.subterms().take(MOST_PARTS))
                .filter_map(Term::op)
                .collect()
        };
        let (old, new) = (ops(|it| it.old.as_ref()), ops(|it| it.new.as_ref()));
        let mut best: FxHashMap<StatementId, (f64, OpId)> = FxHashMap::default();
        for &op in old.symmetric_difference(&new).filter(|&&op| !theory.signature.op(op).library) {
            let has_it =
                |it: &Statement| it.terms().flat_map(Term::subterms).any(|part| part.op() == Some(op));
            let users: Vec<StatementId> =
                theory.entries().filter(|(_, it)| !is_input(it) && has_it(it)).map(|(id, _)| id).collect();
            // In a large wrong part, most operators are only carried along.
            let rivals = if old.contains(&op) { old.len() } else { new.len() };
            let score = MENTION / (users.len() as f64).sqrt() / (rivals as f64 / 4.0).max(1.0);
            for id in users {
                let known = best.entry(id).or_insert((score, op));
                *known = if score > known.0 { (score, op) } else { *known };
            }
        }
        for (id, (score, op)) in best.into_iter().filter(|(_, (score, _))| *score > 0.3) {
            if let Some(record) = self.records.get_mut(&Site::Statement(id)) {
                record.score += score;
                record.evidence.push((score, Evidence::Mentions(op)));
            }
        }
    }

    /// Statements move identifiers and strings around, and seldom make them up. So one that the run never held is
    /// missing from the input: the statement that brought in most of the others.
    pub(super) fn add_missing_names(&mut self, run: &Observation) {
        let (theory, Some(expected)) = (self.case.theory(), self.case.expected_term()) else { return };
        fn names(term: &Term) -> FxHashSet<&Term> {
            let is_name = |it: &&Term| matches!(it.as_literal(), Some(Literal::Qid(_) | Literal::String(_)));
            term.subterms().take(10 * MOST_PARTS).filter(is_name).collect()
        }
        let makes_text = |(op, it): (OpId, &Operator)| {
            let literals = &theory.signature.literals;
            let is_text =
                |sort: SortId| theory.signature.sorts.kind(sort) == theory.signature.result_kind(op);
            let is_used =
                |it: &Statement| it.terms().flat_map(Term::subterms).any(|part| part.op() == Some(op));
            it.builtin.is_some()
                && !it.is_polymorphic()
                && it.declarations[0].domain.iter().any(|&sort| Some(sort) == literals.string)
                && literals.string.into_iter().chain(literals.qid).any(is_text)
                && theory.entries().any(|(id, it)| !it.library && run.uses(id).applied > 0 && is_used(it))
        };
        let (mut missing, own) = (names(expected), || theory.entries().filter(|(_, it)| !it.library));
        let wanted = missing.clone();
        for term in own().flat_map(|(_, it)| it.terms()).chain([self.case.goal.term()]) {
            names(term).into_iter().for_each(|name| _ = missing.remove(name));
        }
        let Some(name) = expected.subterms().take(10 * MOST_PARTS).find(|it| missing.contains(it)) else {
            return;
        };
        let supply = |(id, it): (StatementId, &Statement)| {
            Some((names(it.right()?).intersection(&wanted).count(), id))
        };
        let best = own().filter(|(id, _)| run.uses(*id).applied > 0).filter_map(supply).max();
        if let Some((_, id)) = best.filter(|&(count, _)| count > 0 && !theory.signature.ops().any(makes_text))
        {
            let record = self.records.entry(Site::Statement(id)).or_default();
            record.score += MISSING_NAME;
            record.evidence.push((MISSING_NAME, Evidence::Lacks(name.clone())));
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
        let (record, score) = (self.records.entry(site).or_default(), 0.7 * EXPERIMENT * share);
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
            let span = match site {
                Site::Statement(id) => Some(&theory.statement(id).span),
                // What an operator lacks would stand beside its equations.
                Site::Operator(_)
                    if let Some(id) = record.evidence.iter().find_map(|(_, it)| it.closest()) =>
                {
                    Some(&theory.statement(id).span)
                }
                Site::Operator(op) => {
                    theory.home(op, record.evidence.iter().any(|(_, it)| it.is_about_declaration()))
                }
            };
            let Some(span) = span else { continue };
            if let Some(known) = suspects.iter_mut().find(|it| it.span.is_same(span)) {
                known.repair = known.repair.take().or_else(|| record.repair.clone());
                continue;
            }
            let mut evidence = record.evidence.clone();
            evidence.sort_by(|a, b| b.0.total_cmp(&a.0));
            let evidence = evidence.into_iter().map(|(_, evidence)| evidence).collect();
            suspects.push(Suspect {
                span: span.clone(),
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
    /// The equation that came closest to a stuck call.
    fn closest(&self) -> Option<StatementId> {
        let Self::Symptom(Symptom::Stuck { closest, .. }) = self else { return None };
        closest.as_ref().map(|attempt| attempt.statement)
    }

    fn is_about_declaration(&self) -> bool {
        matches!(self, Self::Symptom(Symptom::NoIdentity { .. } | Symptom::Unsorted(_)))
    }
}
