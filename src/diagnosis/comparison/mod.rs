//! Why a goal has another result in a new version of its spec.
//!
//! The old version is the oracle of a declarative debugging of the new run, which finds the innermost call whose value
//! differs. Experiments tell whether that matters: the new version is run with the old value for the call, and with each
//! changed statement taken back. So a statement that is only written in another way is never to blame.

mod changes;
mod descent;
mod hunks;
mod parting;

use std::sync::Arc;

use self::changes::Change;
use self::descent::Descent;
pub use self::parting::Parting;
use super::trial::{Bench, in_parallel, outcome};
use super::{Case, Depth, Evidence, Expected, Outcome, Suspect, diagnose};
use crate::debug::{CallTree, History, Maker};
use crate::engine::{Engine, Unobserved};
use crate::term::{Counterparts, OpId, Term};
use crate::theory::{Budget, Conclusion, Goal, Span, Statement, Theory};

const MOST_SUSPECTS: usize = 10;
const MOST_EVENTS: u64 = 20_000_000;
const MEMORY: usize = 128 << 20;
/// Of the calls inside the one that differs.
const MOST_INNER: usize = 40;

/// What one version makes of a call, or of a state.
#[derive(Clone)]
pub struct Side {
    pub theory: Arc<Theory>,
    /// A state from which it takes no such step has none.
    pub value: Option<Term>,
    pub statement: Option<Span>,
    /// In pre-order.
    pub inner: Vec<InnerCall>,
}

#[derive(Clone)]
pub struct InnerCall {
    pub depth: usize,
    pub by: Maker,
    pub subject: Term,
    pub result: Term,
}

#[derive(Clone)]
pub struct Divergence {
    /// A term of the new version.
    pub call: Term,
    /// Whether it is a state, from which the rules take different steps.
    pub is_state: bool,
    pub old: Side,
    pub new: Side,
}

#[derive(Clone)]
pub struct Comparison {
    pub old: Outcome,
    pub new: Outcome,
    pub differs: bool,
    /// For a goal with rules.
    pub parting: Option<Parting>,
    pub divergence: Option<Divergence>,
    /// In the new version, the likeliest first.
    pub suspects: Vec<Suspect>,
}

/// What a goal gives, with the states that it finds if it is a search.
#[derive(Clone, PartialEq)]
struct Finish(Outcome, Vec<Term>);

impl Finish {
    fn of(theory: Arc<Theory>, goal: &Goal, budget: &Budget) -> Self {
        let mut machine = Engine::new(Arc::clone(&theory)).start(goal);
        let stop = machine.run(&mut Unobserved, budget);
        let found = match goal {
            Goal::Search { pattern, .. } => {
                machine.solutions().iter().map(|it| it.bindings.apply(&theory.signature, pattern)).collect()
            }
            _ => Vec::new(),
        };
        Self(outcome(goal, &mut machine, stop), found)
    }

    /// `names` leads from its own terms to those of the other.
    fn is_like(&self, other: &Self, names: &Counterparts) -> bool {
        match (&self.0, &other.0) {
            (Outcome::Term(ours), Outcome::Term(theirs)) => names.term(ours).as_ref() == Some(theirs),
            (Outcome::Solutions(ours), Outcome::Solutions(theirs)) => {
                ours == theirs && names.are_same(&self.1, &other.1)
            }
            (ours, theirs) => !ours.has_ended() && !theirs.has_ended(),
        }
    }
}

/// The two versions, and the ways between their terms.
struct Versions<'a> {
    old: &'a Case,
    new: &'a Case,
    forward: Counterparts<'a>,
    backward: Counterparts<'a>,
    /// For the new version.
    bench: Bench<'a>,
    /// For a run that may be as long as that of either version.
    steps: u64,
    finishes: [Finish; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    None,
    Alters,
    Restores,
}

impl Versions<'_> {
    fn limits(&self) -> Budget {
        Budget { max_steps: Some(self.steps), ..self.bench.share(25) }
    }

    /// Of running the new version with other statements.
    fn effect(&self, statements: Vec<Statement>) -> Effect {
        let theory = self.new.theory();
        let changed =
            Theory::new(&theory.name, Arc::clone(&theory.signature), statements, theory.span.clone());
        let (finish, [old, new]) =
            (Finish::of(Arc::new(changed), &self.new.goal, &self.limits()), &self.finishes);
        if finish.is_like(old, &self.backward) {
            Effect::Restores
        } else if finish == *new || !finish.0.has_ended() {
            Effect::None
        } else {
            Effect::Alters
        }
    }

    /// Whether the result would be another if this call had its old value.
    fn matters(&self, call: &Term, old_value: &Term) -> bool {
        let Some(value) = self
            .forward
            .term(old_value)
            .filter(|it| it.subterms().all(|part| part != call) && call.is_ground())
        else {
            return true;
        };
        let given = Statement::new(call.clone(), Conclusion::Equation(value), Span::generated());
        self.effect([given].into_iter().chain(self.new.theory().statements.iter().cloned()).collect())
            > Effect::None
    }
}

fn calls(theory: &Arc<Theory>, goal: &Goal, budget: Budget) -> Option<(History, CallTree)> {
    let mut history = History::new(&mut Engine::traced(Arc::clone(theory)), goal, budget, MEMORY);
    let tree = CallTree::of(&mut history, theory, goal, MOST_EVENTS).ok()?;
    Some((history, tree))
}

/// The reduction of a call, whose arguments are normal forms, so that the first statement to apply is its own.
fn side(theory: &Arc<Theory>, call: &Term, value: Term, budget: Budget) -> Side {
    let mut side =
        Side { theory: Arc::clone(theory), value: Some(value), statement: None, inner: Vec::new() };
    let Some((mut history, CallTree(all))) = calls(theory, &Goal::Reduce(call.clone()), budget) else {
        return side;
    };
    let depth = |index: usize| std::iter::successors(all[index].parent, |&it| all[it].parent).take(3).count();
    for index in (0..all.len()).filter(|&index| depth(index) < 3).take(MOST_INNER) {
        let Ok(Some((subject, result))) = all[index].terms(&mut history) else { break };
        if let (Maker::Statement(id), None, true) = (all[index].by, &side.statement, subject == *call) {
            side.statement = Some(theory.statement(id).span.clone());
        }
        side.inner.push(InnerCall { depth: depth(index), by: all[index].by, subject, result });
    }
    side
}

/// It gives what it has when the budget ends.
pub fn compare(old: &Case, new: &Case, budget: &Budget) -> Comparison {
    let (ours, theirs) = (&*new.theory().signature, &*old.theory().signature);
    let (before, bench) = (Bench::new(old, budget), Bench::new(new, budget));
    let finish = |bench: &Bench| match bench.outcome {
        Outcome::Solutions(_) => Finish::of(Arc::clone(bench.case.theory()), &bench.case.goal, &bench.budget),
        _ => Finish(bench.outcome.clone(), Vec::new()),
    };
    let ended = [&before, &bench].into_iter().filter(|it| it.outcome.has_ended());
    let steps = 4 * ended.map(|it| it.rewrites).max().unwrap_or(0) + 100_000;
    let (forward, backward, finishes) =
        (Counterparts::new(theirs, ours), Counterparts::new(ours, theirs), [finish(&before), finish(&bench)]);
    let differs = !finishes[1].is_like(&finishes[0], &backward);
    let mut comparison = Comparison {
        old: before.outcome.clone(),
        new: bench.outcome.clone(),
        differs,
        parting: None,
        divergence: None,
        suspects: Vec::new(),
    };
    if !differs {
        return comparison;
    }
    let versions = Versions { old, new, forward, backward, bench, steps, finishes };
    let changes = changes::find(&versions);
    let effects: Vec<_> = changes.iter().map(|_| std::sync::OnceLock::new()).collect();
    let time = versions.bench.share(50);
    in_parallel(&Vec::from_iter(changes.iter().zip(&effects)), |(change, effect)| {
        change.reverted(&versions).map(|statements| effect.set(versions.effect(statements)));
        time.check().is_ok()
    });
    let mut changes: Vec<(Change, Option<Effect>)> =
        changes.into_iter().zip(effects.into_iter().map(|it| it.into_inner())).collect();
    if changes.iter().all(|(_, effect)| *effect != Some(Effect::Restores))
        && let Some([after, before]) = hunks::restoring(&versions)
    {
        let is_inside = |span: &Span| {
            Arc::ptr_eq(&span.source, &after.source)
                && span.range.start < after.range.end
                && after.range.start < span.range.end
        };
        let inside =
            changes.iter_mut().filter(|(it, effect)| is_inside(&it.span) && *effect != Some(Effect::None));
        if inside.map(|(_, effect)| *effect = Some(Effect::Restores)).count() == 0 {
            changes.push((Change::of_text(after, before), Some(Effect::Restores)));
        }
    }
    let blamed: Vec<OpId> = changes
        .iter()
        .filter(|(_, effect)| *effect > Some(Effect::None))
        .filter_map(|(it, _)| it.op)
        .collect();

    let (parting, step) = parting::find(&versions).unzip();
    let in_step = parting.iter().map(|it| it.goal(&new.goal));
    let mut descent = Descent::new(&versions, &blamed);
    let is_by_rule = changes.iter().any(|(it, effect)| it.is_rule && *effect == Some(Effect::Restores));
    let found =
        in_step.chain([new.goal.clone()]).filter(|_| !is_by_rule).find_map(|goal| descent.innermost(&goal));
    comparison.divergence = found.or(step.flatten()).or_else(|| descent.fallback());
    comparison.parting = parting;
    comparison.suspects = rank(&versions, &changes, comparison.divergence.as_ref());
    if changes.iter().all(|(_, effect)| *effect != Some(Effect::Restores)) {
        add_diagnosis(&versions, &changes, &mut comparison);
    }
    comparison.suspects.truncate(MOST_SUSPECTS);
    comparison
}

/// A change that leaves the result as it is when it is taken back is a suspect only where the call that differs uses it.
fn rank(
    versions: &Versions,
    changes: &[(Change, Option<Effect>)],
    divergence: Option<&Divergence>,
) -> Vec<Suspect> {
    let is_at = |side: fn(&Divergence) -> &Side, span: Option<&Span>| {
        divergence.and_then(|it| side(it).statement.as_ref()).zip(span).is_some_and(|(a, b)| a.is_same(b))
    };
    let is_involved = |op: OpId| {
        let terms = divergence.into_iter().flat_map(|it| [Some(&it.call), it.new.value.as_ref()]).flatten();
        terms
            .chain(versions.finishes[1].0.term())
            .flat_map(|it| it.subterms().take(10_000))
            .any(|it| it.op() == Some(op))
    };
    let mut ranked: Vec<(f64, Suspect)> = Vec::new();
    for (change, effect) in changes {
        let makes_step = is_at(|it| &it.new, Some(&change.span));
        let by_effect = match effect {
            Some(Effect::Restores) => 8.0,
            Some(Effect::Alters) => 3.0,
            Some(Effect::None) => -1.2,
            None if change.is_declaration && change.op.is_some_and(is_involved) => 2.0,
            None => f64::from(u8::from(change.is_declaration)),
        };
        let is_about_call = change.op.is_some() && change.op == divergence.and_then(|it| it.call.op());
        let by_call = 1.5 * f64::from(u8::from(makes_step))
            + 1.5 * f64::from(u8::from(is_at(|it| &it.old, change.before.as_ref())))
            + f64::from(u8::from(is_about_call));
        let tested = effect
            .filter(|&it| it > Effect::None)
            .map(|it| Evidence::Reverted { restores: it == Effect::Restores });
        let evidence =
            tested.or(makes_step.then_some(Evidence::Parts)).into_iter().chain([change.evidence()]).collect();
        ranked.push((
            by_effect + by_call,
            Suspect { span: change.span.clone(), event: None, evidence, repair: None },
        ));
    }
    if let Some(span) = divergence.and_then(|it| it.new.statement.clone()) {
        ranked.push((0.9, Suspect { span, event: None, evidence: vec![Evidence::Parts], repair: None }));
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut suspects: Vec<Suspect> = Vec::new();
    for (_, suspect) in ranked.into_iter().filter(|(score, _)| *score > 0.0) {
        suspects.extend(suspects.iter().all(|it| !it.span.is_same(&suspect.span)).then_some(suspect));
    }
    suspects
}

/// Where no one change explains it, the old result is what a diagnosis expects. A changed line that it can repair goes first.
fn add_diagnosis(versions: &Versions, changes: &[(Change, Option<Effect>)], comparison: &mut Comparison) {
    let expected = match &comparison.old {
        Outcome::Term(term) => versions.forward.term(term).map(Expected::Term),
        Outcome::Solutions(count) => Some(Expected::Solutions(*count)),
        _ => None,
    };
    let is_explained =
        changes.iter().any(|(it, effect)| it.is_declaration || *effect == Some(Effect::Alters));
    if is_explained && !comparison.suspects.is_empty() {
        return;
    }
    let case = Case { expected, ..versions.new.clone() };
    for suspect in diagnose(&case, Depth::Repairs, &versions.bench.share(40), &|_| ()).suspects {
        let is_changed = changes.iter().any(|(it, _)| it.span.is_same(&suspect.span));
        if suspect.repair.is_some() && (is_changed || changes.is_empty()) {
            comparison.suspects.retain(|it| !it.span.is_same(&suspect.span));
            comparison
                .suspects
                .insert(comparison.suspects.partition_point(|it| it.repair.is_some()), suspect);
        } else if comparison.suspects.iter().all(|it| !it.span.is_same(&suspect.span)) {
            comparison.suspects.push(suspect);
        }
    }
}
