//! Finds what looks wrong in a run without any expectation, and where it would be mended.

use rustc_hash::FxHashSet;

use super::observation::Observation;
use super::trial::Bench;
use super::{Outcome, patterns};
use crate::debug::why::{self, Attempt, Barriers, Fault, Symptom};
use crate::engine::Loop;
use crate::term::{OpId, Term};
use crate::theory::{Goal, Statement, StatementId, Theory};

/// How many states of a search a rule that never applied is compared with.
const MOST_STATES: usize = 200;
const MOST_STUCK: usize = 3;
const MOST_PARTS: usize = 10_000;

/// Where a change would be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Statement(StatementId),
    /// Its declaration, which also stands for an equation that it lacks.
    Operator(OpId),
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub site: Site,
    pub symptom: Symptom,
    /// How strongly it points there, from 0 to 1.
    pub weight: f64,
}

/// Whether the left side would match with another constant in one place.
fn is_one_constant_away(attempt: &Attempt) -> bool {
    let why::Outcome::Mismatch(ways) = &attempt.outcome else { return false };
    matches!(&ways[0].fault, Fault::Clash { expected, found } if expected.as_literal().is_some() && found.as_literal().is_some())
}

pub(super) struct Examination<'a> {
    pub theory: &'a Theory,
    pub run: &'a mut Observation,
    pub found: Vec<Finding>,
}

pub fn find(bench: &Bench, run: &mut Observation) -> Vec<Finding> {
    let mut it = Examination { theory: bench.case.theory(), run, found: Vec::new() };
    match (&bench.outcome, &bench.case.goal) {
        (Outcome::Loop(found), _) => it.repetition(found, 0.5),
        // It may only be slow.
        (Outcome::Limit(_, Some(found)), _) => it.repetition(found, 0.1),
        (Outcome::Term(result), goal) => it.result(result, !matches!(goal, Goal::Reduce(_))),
        (Outcome::Solutions(0), Goal::Search { .. }) => it.dead_rules(),
        _ => {}
    }
    if let Some((result, expected)) = bench.outcome.term().zip(bench.case.expected_term()) {
        it.undefined_calls(result, expected);
    }
    it.fallbacks();
    it.hidden_stuck_calls();
    it.shadows();
    it.found
}

impl<'a> Examination<'a> {
    pub fn add(&mut self, site: Site, weight: f64, symptom: Symptom) {
        self.found.push(Finding { site, symptom, weight });
    }

    pub fn own(&self) -> impl Iterator<Item = (StatementId, &'a Statement)> + use<'a> {
        self.theory.entries().filter(|(_, it)| !it.library && it.nonexec.is_none())
    }

    fn repetition(&mut self, found: &Loop, weight: f64) {
        let theory = self.theory;
        for &id in found.rules.iter().filter(|&&id| !theory.statement(id).library) {
            let statement = theory.statement(id);
            let axiom =
                statement.left.subterms().filter_map(Term::op).find(|&op| !theory.signature.op(op).is_free());
            match axiom.filter(|_| statement.right() == Some(&statement.left) && statement.is_equation()) {
                Some(op) => self.add(Site::Statement(id), 1.0, Symptom::RestatesAxiom(op)),
                None => self.add(
                    Site::Statement(id),
                    weight + 0.3 / found.rules.len() as f64,
                    Symptom::Repeats(found.clone()),
                ),
            }
        }
    }

    fn result(&mut self, result: &Term, has_rules: bool) {
        let Ok(diagnosis) = self.run.examiner.diagnose(result, MOST_STUCK) else { return };
        let is_stuck =
            |it: &why::Explanation| self.run.examiner.is_stuck(&it.subject) && !self.passes_guard(it);
        let stuck: Vec<_> = diagnosis.stuck.iter().filter(|it| is_stuck(&it.explanation)).collect();
        for (rank, finding) in stuck.iter().enumerate() {
            let weight = if rank == 0 { 0.9 } else { 0.6 };
            self.stuck(finding.cause(), true, weight);
            if !finding.causes.is_empty() {
                self.stuck(&finding.explanation.subject, true, weight / 2.0);
            }
        }
        let unsorted =
            diagnosis.unsorted.as_ref().map(|it| &it.explanation.subject).filter(|_| stuck.is_empty());
        // An operator that is declared on kinds is meant to build terms without a sort.
        let has_sorts = |op: &OpId| {
            self.theory
                .signature
                .op(*op)
                .declarations
                .iter()
                .any(|it| !self.theory.signature.sorts.is_kind(it.range))
        };
        if let Some((term, op)) = unsorted.and_then(|term| Some((term, term.op().filter(has_sorts)?))) {
            self.add(Site::Operator(op), 0.5, Symptom::Unsorted(term.clone()));
        }
        let mut seen = FxHashSet::default();
        let ends =
            (0..self.run.ops.len()).flat_map(|op| self.run.ops[op].stuck.last().copied()).collect::<Vec<_>>();
        let ends: Vec<Term> = ends.into_iter().filter_map(|clock| self.run.subject(clock)).collect();
        for state in [result].into_iter().chain(&ends).filter(|it| it.op().is_some_and(|op| seen.insert(op)))
        {
            self.halted(state);
        }
        if has_rules {
            let idle = self
                .own()
                .filter(|(id, it)| it.is_rule() && self.run.uses(*id).matched == 0)
                .map(|(id, _)| id)
                .collect::<Vec<_>>();
            let has_stepped = self.own().any(|(id, it)| it.is_rule() && self.run.uses(id).applied > 0);
            idle.into_iter()
                .filter(|_| !has_stepped)
                .for_each(|id| patterns::near_miss(self, id, result, 0.7));
        }
    }

    /// Whether a wrapper's only equations for the call would turn a bad value into an error constant, and find it good.
    fn passes_guard(&self, explanation: &why::Explanation) -> bool {
        let (call, sorts) = (&explanation.subject, &self.theory.signature.sorts);
        let is_wrapper =
            matches!(call.args(), [inner] if sorts.kind(inner.sort()) == sorts.kind(call.sort()));
        let is_error = |term: &Term| {
            term.size() == 1 && term.op().is_some_and(|op| !self.theory.signature.op(op).library)
        };
        let is_guard = |it: &Attempt| {
            it.is_refused() && self.theory.statement(it.statement).right().is_some_and(is_error)
        };
        let mut matched = explanation
            .attempts
            .iter()
            .filter(|it| !matches!(it.outcome, why::Outcome::Mismatch(_)))
            .peekable();
        is_wrapper && matched.peek().is_some() && matched.all(is_guard)
    }

    /// An operator with no equations is data, unless nothing matches on it and the right result is without it.
    fn undefined_calls(&mut self, result: &Term, expected: &Term) {
        let patterns = self.own().flat_map(|(_, it)| it.patterns());
        let mut known: FxHashSet<OpId> =
            patterns.chain([expected]).flat_map(Term::subterms).filter_map(Term::op).collect();
        for call in result.subterms().take(MOST_PARTS).filter(|it| !it.args().is_empty()) {
            let signature = &self.theory.signature;
            let is_new = |op: &OpId| !signature.op(*op).library && known.insert(*op);
            if let Some(op) = call.op().filter(is_new).filter(|_| !signature.is_constructed(call)) {
                self.add(
                    Site::Operator(op),
                    0.6,
                    Symptom::Stuck { call: call.clone(), in_result: true, closest: None },
                );
            }
        }
    }

    /// Blames the operator, and each of its equations that is a slip away from applying.
    fn stuck(&mut self, call: &Term, in_result: bool, weight: f64) {
        let Some((op, explanation)) =
            call.op().zip(self.run.examiner.explain(call, Barriers::default()).ok())
        else {
            return;
        };
        let mut attempts: Vec<&Attempt> =
            explanation.attempts.iter().filter(|it| !self.theory.statement(it.statement).library).collect();
        attempts.sort_by_key(|it| {
            let (has_matched, (kind, distance)) =
                (self.run.uses(it.statement).matched > 0, it.outcome.distance());
            (has_matched || !is_one_constant_away(it), kind, has_matched, distance)
        });
        let symptom = |closest: Option<&Attempt>| Symptom::Stuck {
            call: call.clone(),
            in_result,
            closest: closest.cloned().map(Box::new),
        };
        if !self.theory.signature.op(op).library {
            self.add(Site::Operator(op), weight, symptom(attempts.first().copied()));
        }
        for (rank, &attempt) in attempts.iter().take(4).enumerate() {
            let is_idle = self.run.uses(attempt.statement).applied == 0;
            let share = if is_idle && is_one_constant_away(attempt) {
                1.1
            } else if matches!(attempt.outcome, why::Outcome::Condition { .. }) {
                0.9
            } else if is_idle {
                0.6
            } else {
                0.3
            };
            self.add(
                Site::Statement(attempt.statement),
                weight * share / (1.0 + 0.2 * rank as f64),
                symptom(Some(attempt)),
            );
            if in_result && matches!(attempt.outcome, why::Outcome::Mismatch(_)) {
                patterns::near_miss(self, attempt.statement, call, weight + 0.1);
            }
        }
    }

    /// The statements of a constructor take one instruction after another, and have stopped at one that none knows.
    fn halted(&mut self, state: &Term) {
        let Some(op) = state.op().filter(|_| !self.run.examiner.is_stuck(state)) else { return };
        let has_run = self.own().any(|(id, it)| it.left.op() == Some(op) && self.run.uses(id).applied > 0);
        let Some(explanation) =
            has_run.then(|| self.run.examiner.explain(state, Barriers::default()).ok()).flatten()
        else {
            return;
        };
        let clashes = explanation.attempts.iter().filter_map(|attempt| match &attempt.outcome {
            why::Outcome::Mismatch(ways) if let Fault::Clash { expected, found } = &ways[0].fault => {
                Some((expected.op()?, found))
            }
            _ => None,
        });
        let clashes: Vec<(OpId, &Term)> = clashes.collect();
        let is_next = |front: &&Term| {
            let mut alternatives =
                clashes.iter().filter(|(_, found)| found == front).map(|(expected, _)| expected);
            let mentioned = self.own().flat_map(|(_, it)| it.patterns());
            let is_identity = self.theory.signature.ops().any(|(_, it)| it.identity() == Some(*front));
            alternatives.next().is_some_and(|first| alternatives.any(|other| other != first))
                && front.op().is_some_and(|op| !self.theory.signature.op(op).library)
                && !is_identity
                && !mentioned.flat_map(Term::subterms).any(|part| part.op() == front.op())
        };
        if let Some(front) = clashes.iter().map(|(_, found)| *found).find(is_next) {
            self.add(
                Site::Operator(op),
                0.85,
                Symptom::Halted { state: state.clone(), front: front.clone() },
            );
        }
    }

    fn fallbacks(&mut self) {
        for (owise, applied, stuck) in self.run.fallbacks.clone() {
            let Some(call) = self.run.subject(applied) else { continue };
            let Ok(explanation) = self.run.examiner.explain(&call, Barriers::default()) else { continue };
            let is_to_blame = |it: &Attempt| matches!(&it.outcome, why::Outcome::Condition { failures, .. } if failures[0].stuck.is_some());
            if let Some(outer) =
                self.run.subject(stuck).filter(|_| explanation.attempts.iter().any(is_to_blame))
                && let stuck = self.run.examiner.stuck_within(&outer, MOST_PARTS).unwrap_or(outer)
                && let Some(op) = stuck.op()
            {
                self.stuck(&stuck, false, 0.7);
                self.add(Site::Operator(op), 0.7, Symptom::Fallback { owise, call, stuck });
            }
        }
    }

    fn hidden_stuck_calls(&mut self) {
        let is_told = |op: OpId| self.found.iter().any(|it| it.site == Site::Operator(op) && it.weight > 0.5);
        let ops = self
            .theory
            .signature
            .ops()
            .filter(|(op, it)| !it.library && self.run.examiner.is_defined(*op) && !is_told(*op));
        let mut clocks: Vec<Vec<u64>> = ops.map(|(op, _)| self.run.ops[op.index()].stuck.clone()).collect();
        clocks.sort();
        let redexes: FxHashSet<OpId> = self
            .own()
            .filter(|(_, it)| it.is_rule() && it.left.size() == 1)
            .filter_map(|(_, it)| it.left.op())
            .collect();
        let mut rank = 0.0;
        for clocks in clocks {
            // What sticks only after the last step of a rule may be why there is no next one.
            let is_late = self.run.last_step.is_some_and(|step| clocks.first() > Some(&step));
            let calls: Vec<Term> = clocks.into_iter().filter_map(|clock| self.run.subject(clock)).collect();
            let examiner = &self.run.examiner;
            // A call that only waits for a stuck argument, or for a rule to rewrite one, is no news.
            let is_cause = |call: &&Term| {
                examiner.is_stuck(call)
                    && examiner.stuck_within(call, MOST_PARTS).as_ref() == Some(*call)
                    && !call.args().iter().filter_map(Term::op).any(|op| redexes.contains(&op))
            };
            if let Some(call) = calls.iter().find(is_cause) {
                let weight = if call.is_ground() { 0.7 } else { 0.3 } / (1.0 + 0.15 * rank);
                self.stuck(call, false, if is_late { 1.0 } else { weight });
                rank += 1.0;
            }
        }
    }

    fn shadows(&mut self) {
        for (id, statement) in self.own().filter(|(_, it)| it.is_equation() && !it.owise) {
            let is_rival = |other: &(StatementId, &Statement)| {
                other.0 > id
                    && other.1.is_equation()
                    && !other.1.owise
                    && other.1.left.op() == statement.left.op()
            };
            let idle: Vec<_> =
                self.own().filter(is_rival).filter(|(other, _)| self.run.uses(*other).applied == 0).collect();
            for clock in self.run.uses(id).applications.clone().into_iter().filter(|_| !idle.is_empty()) {
                let Some(call) = self.run.subject(clock) else { continue };
                let examiner = &mut self.run.examiner;
                let mut result_by = |id: StatementId| match examiner
                    .fits(&self.theory.statement(id).left, &call)
                    .then(|| examiner.attempt(id, &call, None))?
                    .ok()?
                    .outcome
                {
                    why::Outcome::Applies { result, .. } => examiner.glance(&result?),
                    _ => None,
                };
                let found = idle.iter().find_map(|&(other, rival)| Some((other, rival, result_by(other)?)));
                if let Some((other, rival, result)) =
                    found.filter(|(.., result)| result_by(id).is_some_and(|own| own != *result))
                {
                    let always = statement.condition.is_empty()
                        && self.run.examiner.fits(&statement.left, &rival.left);
                    self.add(
                        Site::Statement(id),
                        if always { 0.8 } else { 0.4 },
                        Symptom::Shadows { other, call, result, always },
                    );
                    break;
                }
            }
        }
    }

    /// A rule that never applied is the more suspect the more of its left side a state has.
    fn dead_rules(&mut self) {
        let machine = self.run.history.head();
        let count = machine.state_count();
        let states: Vec<(usize, Term)> = (0..count)
            .step_by(count / MOST_STATES + 1)
            .filter_map(|it| Some((it, machine.state(it)?.term)))
            .collect();
        let dead: Vec<_> =
            self.own().filter(|(id, it)| it.is_rule() && self.run.uses(*id).applied == 0).collect();
        for (id, rule) in dead {
            let presence = |state: &Term| patterns::presence(&self.run.examiner, &rule.left, state);
            let ranked = states
                .iter()
                .take_while(|_| self.run.examiner.budget.check().is_ok())
                .map(|(number, state)| (presence(state), number, state));
            let Some((presence, &number, state)) = ranked.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                continue;
            };
            let explanation = self.run.examiner.explain_rules(state).ok();
            let attempt = explanation
                .and_then(|it| it.attempts.iter().find(|it| it.statement == id).cloned().map(Box::new));
            self.add(
                Site::Statement(id),
                0.15 + 0.45 * presence,
                Symptom::DeadRule { state: number, attempt },
            );
        }
    }
}
