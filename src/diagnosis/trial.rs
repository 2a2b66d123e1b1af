//! Runs of the goal and of the file's other commands, in the spec as it is and in changed ones.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Case, Expected, Outcome};
use crate::debug::why::Examiner;
use crate::engine::{Engine, Event, Machine, Stop, Unobserved};
use crate::solve::may_collapse;
use crate::syntax::{Action, Spec};
use crate::term::{OpId, Term};
use crate::theory::{Budget, Goal, Span, Statement, Theory};

/// What a diagnosis may take where the user sets no limit.
const PATIENCE: Duration = Duration::from_secs(20);
/// A fault may have ended the run early, so a changed spec gets so many times its steps, and some more.
const STEPS_FACTOR: u64 = 4;
const STEPS_MORE: u64 = 20_000;
const MOST_OTHER_COMMANDS: usize = 200;
const MOST_MEMORY: usize = 256 << 20;

/// A command of the files beside the goal.
pub struct Other {
    /// Into the spec's commands.
    pub index: usize,
    pub outcome: Outcome,
    /// Whether it passes its test, or without one [looks as if](Outcome::is_sound) it would.
    pub is_sound: bool,
    pub rewrites: u64,
    pub used: FxHashSet<Place>,
}

/// Names a statement in every module that has it.
pub type Place = (usize, usize);

pub fn place(span: &Span) -> Place {
    (Arc::as_ptr(&span.source) as usize, span.range.start)
}

pub struct Bench<'a> {
    pub case: &'a Case,
    pub budget: Budget,
    /// Of the spec as it is.
    pub outcome: Outcome,
    pub rewrites: u64,
    time: Duration,
    pub others: Vec<Other>,
    /// For each statement, the operator that a term must have for it to apply, and the operators that it can build.
    needs: Vec<(Option<OpId>, Vec<OpId>)>,
    trials: AtomicUsize,
}

pub fn outcome(goal: &Goal, machine: &mut Machine, stop: Stop) -> Outcome {
    match (stop, goal) {
        (Stop::Loop(found), _) => Outcome::Loop(found),
        (Stop::Limit(limit), _) => Outcome::Limit(limit, None),
        _ if goal.has_solutions() => Outcome::Solutions(machine.solutions().len()),
        _ => machine.result().map_or(Outcome::Solutions(0), Outcome::Term),
    }
}

fn needs(theory: &Theory, statement: &Statement) -> (Option<OpId>, Vec<OpId>) {
    let top = statement
        .left
        .op()
        .filter(|_| statement.is_equation() && !may_collapse(&theory.signature, &statement.left));
    let mut ops: Vec<OpId> = statement.terms().flat_map(Term::subterms).filter_map(Term::op).collect();
    ops.sort_unstable();
    ops.dedup();
    (top, ops)
}

impl<'a> Bench<'a> {
    /// Runs the goal. One that does not end leaves most of the time for the rest.
    pub fn new(case: &'a Case, budget: &Budget) -> Self {
        let budget = if budget.deadline.is_some() { budget.clone() } else { budget.within(PATIENCE) };
        let needs = case.theory().statements.iter().map(|it| needs(case.theory(), it)).collect();
        let (others, trials, time) = Default::default();
        let mut bench =
            Self { case, budget, outcome: Outcome::Solutions(0), rewrites: 0, time, others, needs, trials };
        let (began, mut machine) = (Instant::now(), Engine::new(Arc::clone(case.theory())).start(&case.goal));
        let stop = machine.run(&mut Unobserved, &bench.share(if case.expected.is_some() { 30 } else { 60 }));
        (bench.outcome, bench.rewrites, bench.time) =
            (outcome(&case.goal, &mut machine, stop), machine.rewrites(), began.elapsed());
        if let Outcome::Limit(_, suspicion) = &mut bench.outcome {
            *suspicion = machine.suspect();
        }
        bench
    }

    /// The limits with a percentage of the time that is left. A diagnosis gives the best that its time allows.
    pub fn share(&self, percent: u32) -> Budget {
        let left = self.budget.deadline.map_or(PATIENCE, |end| end.saturating_duration_since(Instant::now()));
        self.budget.within(left / 100 * percent)
    }

    pub fn trials(&self) -> usize {
        self.trials.load(Relaxed)
    }

    /// For a run in a changed spec. With `patience` above 1 it gets so many times more.
    pub fn limits(&self, patience: u32) -> Budget {
        let (steps, time) = match self.outcome.has_ended() {
            true => (STEPS_FACTOR * self.rewrites + STEPS_MORE, 3 * self.time + Duration::from_millis(25)),
            false => (5 * STEPS_MORE, Duration::from_millis(40)),
        };
        let max_memory = self.budget.max_memory.min(MOST_MEMORY);
        Budget {
            max_steps: Some(steps * u64::from(patience)),
            max_memory,
            ..self.budget.within(time * patience)
        }
    }

    /// Runs the goal with statement `index` replaced by `with`, or with those added where the index is past the end.
    /// Only the equations that the goal can lead to are compiled.
    pub fn trial(&self, index: usize, with: &[Statement], patience: u32) -> Outcome {
        let theory = self.case.theory();
        let mut reached = vec![false; theory.signature.op_count()];
        let mut pending: Vec<OpId> = with.iter().flat_map(|it| needs(theory, it).1).collect();
        self.case.goal.map(|term| (pending.extend(term.subterms().filter_map(Term::op)), term.clone()).1);
        for (op, operator) in theory.signature.ops() {
            pending.extend(
                operator
                    .builtin
                    .map(|_| op)
                    .into_iter()
                    .chain(operator.identity().into_iter().flat_map(Term::subterms).filter_map(Term::op)),
            );
        }
        let mut kept: Vec<bool> = self.needs.iter().map(|(top, _)| top.is_none()).collect();
        pending.extend(self.needs.iter().filter(|(top, _)| top.is_none()).flat_map(|(_, ops)| ops));
        while !pending.is_empty() {
            pending.drain(..).for_each(|op| reached[op.index()] = true);
            for (kept, (top, ops)) in kept.iter_mut().zip(&self.needs) {
                if !*kept && top.is_some_and(|top| reached[top.index()]) {
                    *kept = true;
                    pending.extend(ops.iter().filter(|op| !reached[op.index()]));
                }
            }
        }
        let mut statements = Vec::new();
        for (at, statement) in theory.statements.iter().enumerate() {
            statements.extend_from_slice(if at == index {
                with
            } else {
                &std::slice::from_ref(statement)[..usize::from(kept[at])]
            });
        }
        statements.extend_from_slice(if index < theory.statements.len() { &[] } else { with });
        let changed =
            Theory::new(&theory.name, Arc::clone(&theory.signature), statements, theory.span.clone());
        self.run(Arc::new(changed), patience)
    }

    /// Runs the goal in a theory with the same sorts and operators.
    pub fn run(&self, theory: Arc<Theory>, patience: u32) -> Outcome {
        self.trials.fetch_add(1, Relaxed);
        let is_same = Arc::ptr_eq(&theory.signature, &self.case.theory().signature);
        let mut goal =
            self.case.goal.map(|term| if is_same { term.clone() } else { theory.signature.canonical(term) });
        // One solution too many is enough to know.
        if let (Goal::Search { solutions, .. }, Some(Expected::Solutions(wanted))) =
            (&mut goal, &self.case.expected)
        {
            *solutions = Some(solutions.unwrap_or(u64::MAX).min(*wanted as u64 + 1));
        }
        let mut machine = Engine::new(theory).start(&goal);
        let stop = machine.run(&mut Unobserved, &self.limits(patience));
        outcome(&goal, &mut machine, stop)
    }

    /// Finds what the other commands give and which statements they use, as far as a little time allows.
    pub fn run_other_commands(&mut self) {
        let (case, time) = (self.case, self.share(12));
        let mut engines: Option<(Engine, Examiner)> = None;
        for (index, command) in case.spec.commands.iter().enumerate().take(MOST_OTHER_COMMANDS) {
            let (Action::Run(goal), Some(module)) = (&command.action, &command.module) else { continue };
            let theory = &module.theory;
            if time.check().is_err() || case.is_about(module, goal) {
                continue;
            }
            engines.take_if(|(engine, _)| !Arc::ptr_eq(engine.theory(), theory));
            let (engine, examiner) = engines.get_or_insert_with(|| {
                (Engine::traced(Arc::clone(theory)), Examiner::new(theory, time.clone()))
            });
            let (mut machine, mut applied) = (engine.start(goal), vec![false; theory.statements.len()]);
            let mut hear = |event, _, _| {
                if let Event::Apply(id) | Event::Accept(id) = event {
                    applied[id.index()] = true;
                }
                false
            };
            let stop = machine.run(
                &mut hear,
                &Budget { max_memory: MOST_MEMORY, ..time.within(Duration::from_millis(150)) },
            );
            let outcome = outcome(goal, &mut machine, stop);
            let used = theory
                .statements
                .iter()
                .zip(applied)
                .filter(|(it, used)| *used && !it.library)
                .map(|(it, _)| place(&it.span));
            let is_sound = case
                .test(index)
                .map_or_else(|| outcome.is_sound(examiner), |it| outcome.meets_in(theory, it));
            if !matches!(outcome, Outcome::Limit(..)) {
                self.others.push(Other {
                    index,
                    outcome,
                    is_sound,
                    rewrites: machine.rewrites(),
                    used: used.collect(),
                });
            }
        }
    }

    /// Whether a test that was too slow or too late to be among the others fails after an edit, and passed before it.
    /// One that cannot be run to its end counts as broken.
    pub fn breaks_remaining_test(&self, edited: &Spec) -> bool {
        let run = |spec: &Spec, index: usize| {
            let (module, goal) = spec.commands.get(index)?.goal()?;
            let mut machine = Engine::new(Arc::clone(&module.theory)).start(goal);
            let stop = machine.run(&mut Unobserved, &self.budget);
            Some((outcome(goal, &mut machine, stop), Arc::clone(&module.theory)))
        };
        let spec = &self.case.spec;
        let remaining = self.case.tests.iter().filter(|(index, _)| {
            self.others.iter().all(|it| it.index != *index)
                && spec.commands[*index]
                    .goal()
                    .is_some_and(|(module, goal)| !self.case.is_about(module, goal))
        });
        remaining.into_iter().any(|(index, expected)| {
            let passes = |spec| {
                run(spec, *index)
                    .is_some_and(|(it, theory)| it.meets_in(&theory, &expected.carried_to(&theory)))
            };
            !passes(edited) && (passes(spec) || self.budget.check().is_err())
        })
    }

    /// What each of the other commands gives in an edited spec.
    pub fn rerun_others(&self, edited: &Spec) -> Vec<Outcome> {
        let mut engine: Option<Engine> = None;
        let rerun = |other: &Other| {
            let command = edited.commands.get(other.index);
            let Some((Action::Run(goal), Some(module))) = command.map(|it| (&it.action, &it.module)) else {
                return Outcome::Solutions(usize::MAX);
            };
            engine.take_if(|engine| !Arc::ptr_eq(engine.theory(), &module.theory));
            let mut machine =
                engine.get_or_insert_with(|| Engine::new(Arc::clone(&module.theory))).start(goal);
            let limits =
                Budget { max_steps: Some(STEPS_FACTOR * other.rewrites + 5 * STEPS_MORE), ..self.limits(4) };
            let stop = machine.run(&mut Unobserved, &limits);
            outcome(goal, &mut machine, stop)
        };
        self.others.iter().map(rerun).collect()
    }
}

/// Takes the items in order on all cores, until `work` gives `false` for one.
pub fn in_parallel<T: Sync>(items: &[T], work: impl Fn(&T) -> bool + Sync) {
    let next = AtomicUsize::new(0);
    let worker = || while items.get(next.fetch_add(1, Relaxed)).is_some_and(&work) {};
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from).min(8) {
            // With fewer threads the work only takes longer.
            let _ = std::thread::Builder::new()
                .name("trials".into())
                .stack_size(8 << 20)
                .spawn_scoped(scope, worker);
        }
        worker();
    });
}
