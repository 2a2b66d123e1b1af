//! The search for a small edit that gives the expected result. The likeliest edits of the most suspect places come first.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::edits::{Editor, Reach};
use super::experiments::Effect;
use super::observation::Observation;
use super::ranking::Ranking;
use super::symptoms::{Finding, Site};
use super::trial::{Bench, in_parallel};
use super::{Outcome, Symptom, additions};
use crate::syntax::{Edit, Severity, Spec};
use crate::term::{OpId, Term};
use crate::theory::{Source, Statement, StatementId};

/// How much a place's suspicion counts beside the cost of an edit.
const SUSPICION: f64 = 0.5;
/// After a repair, the search goes on to edits that are so much less likely, to see whether it has rivals.
const MARGIN: f64 = 1.3;
/// While trials are this quick in all, it goes so much further.
const QUICK: Duration = Duration::from_millis(700);
const WIDER: f64 = 1.2;
/// A run that met its limit is tried again with so many times more, twice at most. It waits as if its edit cost more,
/// and the longer the more such runs there have been.
const PATIENCE: u32 = 10;
const DELAY: f64 = 0.12;
const MOST_DELAY: f64 = 2.0;

/// An edit with which the goal has given the expected result, in the spec as it reads after that edit.
#[derive(Clone, Debug)]
pub struct Repair {
    pub edit: Edit,
    cost: f64,
    /// How many of the other commands were run, and how many of them keep their results.
    pub others: usize,
    pub kept: usize,
    /// Of those that change: how many looked sound and do not now, and the other way round.
    pub broken: usize,
    pub mended: usize,
}

impl Repair {
    pub(super) fn implausibility(&self) -> f64 {
        let changed = (self.others - self.kept - self.mended) as f64 / (self.others + 2) as f64;
        self.cost + 0.5 * changed + 1.5 * (self.broken as f64).min(2.0) - 0.5 * (self.mended as f64).min(2.0)
    }
}

#[derive(Clone)]
enum Change {
    /// Of the text of a statement that reads alone as it does in its module.
    Statement(StatementId, Edit),
    /// With the operator whose equations it joins.
    Equation(OpId, Box<Statement>),
    /// The files must be read again.
    Text(Edit),
}

#[derive(Clone)]
struct Candidate {
    site: Site,
    change: Change,
    cost: f64,
    /// The lowest is tried first.
    rank: f64,
    patience: u32,
}

fn candidates(bench: &Bench, run: &Observation, findings: &[Finding], ranking: &Ranking) -> Vec<Candidate> {
    let (case, theory) = (bench.case, bench.case.theory());
    let (signature, differences, mut found) =
        (&*theory.signature, case.differences(&bench.outcome), Vec::new());
    let mut add = |site: Site, cost: f64, change: Change| {
        found.push(Candidate {
            site,
            change,
            cost,
            rank: cost - SUSPICION * ranking.suspicion(site),
            patience: 1,
        });
    };
    let (time, mut collections) = (bench.share(15), Vec::new());
    for id in ranking.statements().into_iter().take_while(|_| time.check().is_ok()) {
        let (statement, uses) = (theory.statement(id), run.uses(id));
        let Some(written) = case.module.reader.statement(&statement.span, statement) else { continue };
        let reach = if uses.applied > 0 {
            Reach::Right
        } else if uses.matched > 0 {
            Reach::Condition
        } else {
            Reach::Left
        };
        let has_siblings = theory
            .statements
            .iter()
            .filter(|it| it.is_equation() && it.left.op() == statement.left.op())
            .count()
            > 1;
        let reads_alone = written.statement.terms().eq(statement.terms());
        let editor = Editor {
            signature,
            statement,
            written: &written,
            reach,
            differences: &differences,
            has_siblings,
            found: Vec::new(),
        };
        for (cost, edit) in editor.all() {
            add(
                Site::Statement(id),
                cost,
                if reads_alone { Change::Statement(id, edit) } else { Change::Text(edit) },
            );
        }
        collections.extend(statement.left.subterms().filter_map(Term::op).filter(|_| reach == Reach::Left));
    }
    let mut seen = Vec::new();
    for Finding { site, symptom, .. } in findings {
        if let (Site::Operator(op), Symptom::Stuck { call, .. } | Symptom::Fallback { stuck: call, .. }) =
            (site, symptom)
        {
            let equations = additions::equations(theory, call)
                .into_iter()
                .filter(|(_, it)| it.left != *case.goal.term() && !seen.contains(&it.left));
            let equations: Vec<_> = equations.collect();
            seen.extend(equations.iter().map(|(_, it)| it.left.clone()));
            equations
                .into_iter()
                .for_each(|(cost, it)| add(*site, cost, Change::Equation(*op, Box::new(it))));
        }
    }
    collections.sort_unstable();
    collections.dedup();
    for (op, span) in theory.declarations.iter().filter(|(op, _)| collections.contains(op)) {
        additions::attributes(signature, *op, span)
            .into_iter()
            .for_each(|(cost, edit)| add(Site::Operator(*op), cost, Change::Text(edit)));
    }
    found.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    found
}

struct Search<'a> {
    bench: &'a Bench<'a>,
}

impl Search<'_> {
    /// The spec after an edit, unless that brings new errors or changes which operators there are.
    fn reread(&self, edit: &Edit) -> Option<(Spec, crate::syntax::Module)> {
        let (case, edited) = (self.bench.case, self.bench.case.spec.edited(edit));
        let errors =
            |spec: &Spec| spec.diagnostics.iter().filter(|it| it.severity == Severity::Error).count();
        let module = case
            .module_in(&edited)
            .filter(|it| it.theory.signature.op_count() == case.theory().signature.op_count())?;
        (errors(&edited) <= errors(&case.spec)).then_some((edited, module))
    }

    fn outcome(&self, Candidate { change, patience, .. }: &Candidate) -> Option<Outcome> {
        let (bench, theory) = (self.bench, self.bench.case.theory());
        match change {
            Change::Statement(id, edit) => {
                let old = theory.statement(*id);
                let source = Source::new("<edit>", None, edit.applied_within(old.span.range.clone()));
                let new =
                    bench.case.module.reader.statement(&source.span(0..source.text.len()), old)?.statement;
                let is_new = !new.terms().eq(old.terms()) || new.owise != old.owise;
                (is_new && new.unbound_variable().is_none() && new.left.as_var().is_none())
                    .then(|| bench.trial(id.index(), &[new], *patience))
            }
            Change::Equation(_, equation) => {
                Some(bench.trial(usize::MAX, std::slice::from_ref(equation), *patience))
            }
            Change::Text(edit) => Some(bench.run(self.reread(edit)?.1.theory, *patience)),
        }
    }

    /// Reads the edited files and runs all commands, so that what is offered is what was run.
    fn confirmed(&self, candidate: &Candidate) -> Option<Repair> {
        let (bench, theory) = (self.bench, self.bench.case.theory());
        let edits = match &candidate.change {
            Change::Statement(_, edit) | Change::Text(edit) => vec![edit.clone()],
            // Its constructors may be declared in a later module than its operator.
            Change::Equation(op, equation) => {
                let last = theory.statements.iter().rfind(|it| {
                    it.span.range.start > theory.span.range.start
                        && it.span.source.name == theory.span.source.name
                });
                let anchors = theory.home(*op, false).into_iter().chain(last.map(|it| &it.span));
                anchors.map(|anchor| additions::inserted(&theory.signature, equation, anchor)).collect()
            }
        };
        edits.into_iter().find_map(|edit| {
            let (edited, module) = self.reread(&edit)?;
            let outcome = bench.run(module.theory.clone(), 2 * candidate.patience);
            outcome
                .meets_in(&module.theory, &bench.case.expected.as_ref()?.carried_to(&module.theory))
                .then_some(())?;
            let mut repair = Repair {
                edit,
                cost: candidate.cost,
                others: bench.others.len(),
                kept: 0,
                broken: 0,
                mended: 0,
            };
            for (other, outcome) in bench.others.iter().zip(bench.rerun_others(&edited)) {
                let theory = &edited.commands.get(other.index)?.module.as_ref()?.theory;
                let is_same = outcome == other.outcome;
                let test = bench.case.test(other.index);
                let is_sound = match test {
                    Some(expected) => outcome.meets_in(theory, &expected.carried_to(theory)),
                    None => {
                        !is_same
                            && outcome
                                .is_sound(&crate::debug::why::Examiner::new(theory, bench.budget.clone()))
                    }
                };
                if test.is_some() && other.is_sound && !is_sound {
                    return None;
                }
                repair.kept += usize::from(is_same);
                repair.broken += usize::from(!is_same && other.is_sound && !is_sound);
                repair.mended += usize::from(!is_same && !other.is_sound && is_sound);
            }
            (!bench.breaks_remaining_test(&edited) && bench.budget.check().is_ok()).then_some(repair)
        })
    }
}

pub fn search(
    bench: &Bench,
    run: &Observation,
    findings: &[Finding],
    ranking: &mut Ranking,
    tell: &(dyn Fn(&Ranking) + Sync),
) {
    const STRETCH: f64 = 0.3;
    let (search, mut waiting) = (Search { bench }, candidates(bench, run, findings, ranking));
    // The ranking, the rank beyond which nothing is tried, and the runs that met their limits.
    let shared = Mutex::new((ranking, f64::MAX, Vec::new()));
    let overruns = AtomicU32::new(0);
    let lock = || shared.lock().expect("no holder panics");
    let began = Instant::now();
    let is_due = |rank: f64| {
        rank <= lock().1 + if began.elapsed() < QUICK { WIDER } else { 0.0 } && bench.budget.check().is_ok()
    };
    while let Some(first) = waiting.first().map(|it| it.rank).filter(|&rank| is_due(rank)) {
        let batch: Vec<Candidate> =
            waiting.drain(..waiting.partition_point(|it| it.rank <= first + STRETCH)).collect();
        in_parallel(&batch, |candidate| {
            let is_outdone = lock()
                .0
                .repair(candidate.site)
                .is_some_and(|known| known.implausibility() <= candidate.cost - 0.5);
            let outcome = (!is_outdone).then(|| search.outcome(candidate)).flatten();
            match outcome.as_ref().map(|outcome| bench.effect(outcome)) {
                Some(Effect::Expected) if let Some(repair) = search.confirmed(candidate) => {
                    let (ranking, horizon, _) = &mut *lock();
                    *horizon = horizon
                        .min(candidate.rank + MARGIN + (repair.implausibility() - candidate.cost).max(0.0));
                    ranking.add_repair(candidate.site, repair);
                    tell(ranking);
                }
                Some(Effect::Closer(share)) => lock().0.add_partial_repair(candidate.site, share),
                _ if matches!(outcome, Some(Outcome::Limit(..))) && candidate.patience <= PATIENCE => {
                    let delay = DELAY * (overruns.fetch_add(1, Relaxed) + candidate.patience) as f64;
                    lock().2.push(Candidate {
                        rank: candidate.rank + delay.min(MOST_DELAY),
                        patience: PATIENCE * candidate.patience,
                        ..candidate.clone()
                    });
                }
                _ => {}
            }
            is_due(candidate.rank)
        });
        waiting.append(&mut lock().2);
        waiting.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    }
}
