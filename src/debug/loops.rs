//! From the machine's proof of a loop to its first turn, step by step.

use std::mem::discriminant;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::history::{Filter, Halt, History, Look, MEMORY, Trigger};
use super::why::{Attempt, Barriers, Examiner, Outcome};
use crate::engine::{Engine, Event, Loop, LoopKind, Stop};
use crate::term::{Builtin, Substitution, Term};
use crate::theory::{Budget, Goal, StatementId, Theory};

/// A loop or a suspicion, with all that is known of it.
#[derive(Clone)]
pub struct LoopReport {
    pub theory: Arc<Theory>,
    pub found: Loop,
    /// Missing for growth, and where the replay was interrupted or the turn is very long.
    pub turn: Option<Turn>,
    pub remark: Option<Remark>,
}

#[derive(Clone, Debug)]
pub enum Remark {
    /// This statement applies to a term of the turn, and is never reached.
    Starved(StatementId, Term),
    /// The condition of an `if` comes to this, so both branches are evaluated.
    StuckIf(Term),
}

/// The shortest cycle, the first time it is run.
#[derive(Clone, Debug)]
pub struct Turn {
    /// The event that begins it, and the one that begins it again.
    pub start: u64,
    pub again: u64,
    /// What comes back.
    pub term: Term,
    pub steps: Vec<LoopStep>,
    /// How many more steps follow those.
    pub omitted: usize,
}

#[derive(Clone, Debug)]
pub struct LoopStep {
    pub event: u64,
    pub statement: StatementId,
    pub from: Term,
    pub leads: Leads,
}

#[derive(Clone, Debug)]
pub enum Leads {
    /// The statement applies.
    To(Term),
    /// Its left side matches, and this fragment, from 0, never closes.
    Into { fragment: usize, bindings: Substitution },
}

/// How the last of the calls of a suspicion differs from the one before.
pub struct Growth {
    /// The arguments that grow, or else those that change. From 0.
    pub places: Vec<usize>,
    pub grows: bool,
}

/// How many uses of the loop's statements one search compares.
const EFFORT: usize = 30_000;
const MOST_STEPS: usize = 24;

impl LoopReport {
    /// For a batch run of `goal` that has found a loop or has a suspicion. A loop is run again with events.
    pub fn replay(theory: &Arc<Theory>, goal: &Goal, found: &Loop, budget: &Budget) -> Self {
        if found.kind != LoopKind::Growth {
            let mut history =
                History::new(&mut Engine::traced(Arc::clone(theory)), goal, budget.clone(), MEMORY);
            while history.reach(u64::MAX).is_ok() && history.end() == Some(&Stop::Bounded) {
                history.lift_bound();
            }
            if let Some(Stop::Loop(found)) = history.end().cloned() {
                return Self::new(theory, &mut history, found);
            }
        }
        Self::unproved(theory, found.clone())
    }

    pub fn growth(&self) -> Option<Growth> {
        let [.., before, last] = &self.found.terms[..] else { return None };
        let comparable = before.head() == last.head() && before.args().len() == last.args().len();
        let (before, last) = (before.args(), last.args());
        let changing: Vec<usize> = (0..last.len()).filter(|&i| comparable && before[i] != last[i]).collect();
        let grows = |&i: &usize| match (before[i].as_int(), last[i].as_int()) {
            (Some(before), Some(last)) => last.magnitude() > before.magnitude(),
            _ => last[i].size() > before[i].size(),
        };
        let growing: Vec<usize> = changing.iter().copied().filter(grows).collect();
        Some(Growth {
            grows: !growing.is_empty(),
            places: if growing.is_empty() { changing } else { growing },
        })
    }

    /// What can be said without a turn.
    pub(super) fn unproved(theory: &Arc<Theory>, found: Loop) -> Self {
        if let Some(below) = found.below {
            return Self::unproved(&below.theory, below.found);
        }
        let (signature, mut examiner) = (&theory.signature, brief_examiner(theory));
        let is_if = |term: &&Term| term.op().is_some_and(|op| signature.op(op).builtin == Some(Builtin::If));
        let stuck_if = |&id: &StatementId| {
            let statement = theory.statement(id);
            let condition = statement.right()?.subterms().find(is_if)?.args().first()?;
            let bindings = examiner.match_bindings(&statement.left, found.terms.last()?).next()?;
            let is_bound = condition.var_occurrences().all(|var| bindings.get(var).is_some());
            let value = is_bound.then(|| examiner.glance(&bindings.apply(signature, condition))).flatten()?;
            [true, false].iter().all(|&it| signature.truth(it).as_ref() != Some(&value)).then_some(value)
        };
        let remark = found.rules.iter().find_map(stuck_if).map(Remark::StuckIf);
        Self { theory: Arc::clone(theory), found, turn: None, remark }
    }

    /// Ends the history where the loop first comes round.
    pub(super) fn new(theory: &Arc<Theory>, history: &mut History, found: Loop) -> Self {
        if matches!(found.kind, LoopKind::Strategy(_)) || found.below.is_some() {
            return Self::unproved(theory, found);
        }
        let proved = history.known();
        history.cut(proved.saturating_mul(3));
        let turn = Finder { theory, history, found: &found }.first_turn(proved).ok().flatten();
        history.cut(turn.as_ref().map_or(proved, |turn| turn.again));
        let remark = turn.as_ref().and_then(|turn| turn.starved(theory));
        Self { theory: Arc::clone(theory), found, turn, remark }
    }
}

/// A remark is not worth a wait, so its examiner has few steps.
fn brief_examiner(theory: &Arc<Theory>) -> Examiner {
    Examiner::new(theory, Budget { max_steps: Some(100_000), ..Budget::default() })
}

impl Turn {
    fn starved(&self, theory: &Arc<Theory>) -> Option<Remark> {
        let mut examiner = brief_examiner(theory);
        self.steps.iter().filter(|step| matches!(step.leads, Leads::Into { .. })).find_map(|step| {
            let explanation = examiner.explain(&step.from, Barriers::default()).ok()?;
            let is_rival = |attempt: &&Attempt| {
                let (rival, own) = (theory.statement(attempt.statement), theory.statement(step.statement));
                let is_alike = discriminant(&rival.conclusion) == discriminant(&own.conclusion);
                matches!(attempt.outcome, Outcome::Applies { .. }) && is_alike && !rival.owise
            };
            let rival = explanation.attempts.iter().find(is_rival)?;
            Some(Remark::Starved(rival.statement, step.from.clone()))
        })
    }

    /// Whether the term is never rewritten: the whole turn happens inside one attempt on it.
    pub fn is_inside_attempt(&self) -> bool {
        matches!(self.steps.first(), Some(LoopStep { leads: Leads::Into { .. }, .. }))
    }
}

struct Finder<'a> {
    theory: &'a Theory,
    history: &'a mut History,
    found: &'a Loop,
}

impl Finder<'_> {
    fn first_turn(&mut self, proved: u64) -> Halt<Option<Turn>> {
        let mut turn = self.repetition(0)?;
        if turn.is_none()
            && let Some((start, again)) = self.repetition(proved)?
        {
            // The loop begins late. Turns all take the same number of events, so halving finds the first.
            let period = again - start;
            let (mut inside, mut outside) = (0, start.div_ceil(period));
            while outside - inside > 1 {
                let middle = inside.midpoint(outside);
                let same = self.key(start - middle * period)? == self.key(start)?;
                *(if same { &mut inside } else { &mut outside }) = middle;
            }
            turn = self.repetition(start.saturating_sub(outside * period))?.or(Some((start, again)));
        }
        turn.map(|(start, again)| self.describe(start, again)).transpose()
    }

    /// What must be equal in two events for the second to repeat the first.
    fn key(&mut self, clock: u64) -> Halt<(Option<Event>, Option<Term>, Substitution)> {
        let machine = self.history.machine(clock)?;
        let detail = machine.detail();
        let whole = detail.from.map(|from| detail.context.plug(&self.theory.signature, from));
        Ok((machine.event(), whole, detail.bindings))
    }

    /// The first use of a statement after `from` that repeats an earlier one whose work is not yet done.
    fn repetition(&mut self, mut from: u64) -> Halt<Option<(u64, u64)>> {
        let mut filter = Filter::new(self.theory);
        self.found.rules.iter().for_each(|&id| filter.statement(id, Trigger::Try));
        let mut seen = FxHashMap::default();
        let mut last_use: FxHashMap<StatementId, u64> = FxHashMap::default();
        for _ in 0..EFFORT {
            let until = self.history.known();
            let Some(clock) = self.history.scan(from, until, &mut Look::at(&filter))? else { break };
            from = clock;
            let (event, term, bindings) = self.key(clock)?;
            let Some(id) = event.and_then(Event::statement) else { continue };
            let open = self.history.machine(clock)?.open();
            let around = &open[..open.partition_point(|&node| node < clock)];
            let parent = around.last().copied().unwrap_or(0);
            let (earlier, its_parent) = seen.entry((id, term, bindings)).or_insert((clock, parent));
            let is_open = |node: u64| around.binary_search(&node).is_ok();
            if is_open(*earlier) {
                return Ok(Some((*earlier, clock)));
            }
            let is_rule = self.theory.statement(id).is_rule();
            let goes_on = if is_rule {
                around.len() == 1 && self.found.kind == LoopKind::Cycle
            } else {
                is_open(*its_parent)
            };
            if *earlier == clock || !goes_on || !self.applied(*earlier, clock)? {
                (*earlier, *its_parent) = (clock, parent);
            } else if !is_rule || self.found.rules.iter().all(|id| self.in_turn(&last_use, *id, *earlier)) {
                return Ok(Some((*earlier, clock)));
            }
            last_use.insert(id, clock);
        }
        Ok(None)
    }

    /// Rules take turns, so a state may come back once and then be left for good. Its cycle is the loop's only
    /// if it uses all the loop's rules.
    fn in_turn(&self, last_use: &FxHashMap<StatementId, u64>, id: StatementId, start: u64) -> bool {
        !self.theory.statement(id).is_rule() || last_use.get(&id).is_some_and(|&clock| clock >= start)
    }

    fn applied(&mut self, node: u64, until: u64) -> Halt<bool> {
        let Some(closer) = self.history.closer(node, until)? else { return Ok(false) };
        Ok(!matches!(self.history.entry(closer)?.event, Event::Abandon(_)))
    }

    /// Walks back from the repetition, over what has closed, and keeps the steps that lead to it.
    fn describe(&mut self, start: u64, again: u64) -> Halt<Turn> {
        let mut spine: Vec<(u64, u64, StatementId)> = Vec::new();
        let (mut clock, mut fragment) = (again - 1, again);
        let mut reach = None;
        while clock >= start {
            let entry = self.history.entry(clock)?;
            match entry.event {
                Event::Reach => reach = Some(clock),
                // A rule leads to the state in normal form, and the equations that make it are no steps of the loop.
                Event::Apply(id) | Event::Accept(id)
                    if let Some(reach) = reach.filter(|_| self.theory.statement(id).is_rule()) =>
                {
                    spine.truncate(spine.partition_point(|&(event, ..)| event > reach));
                    spine.push((self.history.node(clock)?, reach, id));
                }
                Event::Apply(id) => spine.push((clock, clock, id)),
                Event::Accept(id) => spine.push((entry.within, clock, id)),
                Event::Fragment { .. } => fragment = clock,
                Event::Try { statement, .. } => spine.push((clock, fragment, statement)),
                _ => {}
            }
            clock =
                if entry.event.closes() && entry.event != Event::Reach { entry.within } else { clock } - 1;
        }
        let is_users = |&(_, _, id): &(u64, u64, StatementId)| !self.theory.statement(id).library;
        if spine.iter().any(is_users) {
            spine.retain(is_users);
        }
        let mut steps = Vec::new();
        for &(event, sequel, statement) in spine.iter().rev().take(MOST_STEPS) {
            let (first, detail) = (self.history.detail(event)?, self.history.detail(sequel)?);
            let whole = |term: &Option<Term>| Some(first.context.plug(&self.theory.signature, term.clone()?));
            let leads = match self.history.entry(sequel)?.event {
                Event::Fragment { index, .. } => {
                    Some(Leads::Into { fragment: index as usize, bindings: detail.bindings.clone() })
                }
                Event::Reach => detail.to.clone().map(Leads::To),
                _ => whole(&detail.to).map(Leads::To),
            };
            steps.extend(whole(&first.from).zip(leads).map(|(from, leads)| LoopStep {
                event,
                statement,
                from,
                leads,
            }));
        }
        let term = self.key(start)?.1.expect("a statement has a subject");
        Ok(Turn { start, again, term, omitted: spine.len() - steps.len(), steps })
    }
}
