//! The search for an ordering with which completion succeeds.
//!
//! An attempt is a completion from the inputs. The first ones keep the equations as written, and each later one
//! turns one rule of a promising attempt around. They compete by successive halving: every attempt gets a short
//! turn, the ones with the smallest systems get ever longer turns, and each length of turn gets the same work.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fact::{reversed, size};
use super::inference::may_decrease;
use super::order::{Finder, by_size};
use super::problem::{Aim, sides};
use super::procedure::{Record, Seed};
use super::{Choice, Completion, End, Equation, Family, Origin, Problem, State};
use crate::analysis::kernel::effort;
use crate::analysis::ordering::Order;
use crate::solve::matches;
use crate::term::Substitution;
use crate::theory::{Budget, Exhausted};

/// The work of a first turn. Each further one is `GROWTH` times as long.
const FIRST_TURN: u64 = 100_000;
const GROWTH: u64 = 3;
const MOST_TURNS: usize = 24;
/// How many of an attempt's smallest rules tell it from others, and may be turned around.
const TELLING_RULES: usize = 24;
/// When all attempts have failed and they are as many as this, the search gives up.
const MOST_FAILURES: usize = 48;

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub attempts: usize,
    pub inferences: u64,
}

pub struct Outcome {
    /// The attempt that succeeded, else the first.
    pub completion: Completion,
    /// The limit that ended the search before one succeeded.
    pub limit: Option<Exhausted>,
    pub progress: Progress,
}

/// Looks for a convergent system. `report` is called now and then.
pub fn complete(
    problem: Problem,
    choice: &Choice,
    budget: &Budget,
    report: &mut dyn FnMut(Progress),
) -> Outcome {
    Search::new(problem, choice, Record::Nothing, budget).run(&|_| true, report)
}

/// How to find the ordering of an attempt.
enum Plan {
    Ready(Seed),
    Find { families: Vec<Family>, required: Vec<Equation>, wished: Vec<Equation> },
}

struct Attempt {
    /// It is dropped when it has failed, but for the first.
    completion: Option<Completion>,
    family: Option<Family>,
    turns: usize,
    /// After its latest turn. Less is better.
    cost: usize,
    /// After its first turn, and raised for each attempt that is derived from it.
    cost_as_parent: usize,
    /// The smallest first.
    rules: Vec<Equation>,
    unoriented: Vec<Equation>,
    turned: FxHashSet<Equation>,
    /// How often one step has taken too long.
    stalls: u32,
}

impl Attempt {
    fn is_live(&self) -> bool {
        self.completion.as_ref().is_some_and(|completion| completion.end().is_none())
    }

    /// The next rule that it does not have, and that an attempt derived from it could.
    fn next_turned(&self) -> Option<Equation> {
        let open = self.unoriented.iter().flat_map(|equation| [equation.clone(), reversed(equation)]);
        let mut rules = open.chain(self.rules.iter().map(reversed));
        rules.find(|rule| !self.turned.contains(rule) && may_decrease(rule)).filter(|_| self.family.is_some())
    }

    fn review(&mut self, completion: &Completion) {
        let smallest = |state: State, most: usize| {
            let facts = completion.active().into_iter().map(|id| completion.fact(id));
            let own = facts.filter(|fact| fact.state == state && fact.origin != Origin::Base);
            let mut all: Vec<Equation> = own.map(|fact| fact.sides.clone()).collect();
            all.sort_by_key(size);
            (all.iter().map(size).sum::<usize>(), all.into_iter().take(most).collect())
        };
        let (oriented, open);
        ((oriented, self.rules), (open, self.unoriented)) =
            (smallest(State::Rule, TELLING_RULES), smallest(State::Unoriented, 2));
        let penalty = if completion.problem().ordered { 1 } else { 3 };
        self.cost = (oriented + penalty * open + completion.queue.len()) << self.stalls.min(8);
        if self.turns == 1 {
            self.cost_as_parent = self.cost + 10;
        }
    }
}

pub(super) struct Search<'a> {
    problem: Arc<Problem>,
    families: Vec<Family>,
    record: Record,
    budget: &'a Budget,
    plans: VecDeque<Plan>,
    attempts: Vec<Attempt>,
    /// The work that has gone into first turns, second turns and so on.
    spent: [u64; MOST_TURNS],
    /// The rules that no ordering of a family was found for.
    hopeless: FxHashSet<(Family, Equation)>,
    progress: Progress,
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem, choice: &Choice, record: Record, budget: &'a Budget) -> Self {
        let permutes = |[left, right]: &Equation| {
            left.size() == right.size()
                && matches(&problem.signature, left, right, &Substitution::default())
                    .within(budget)
                    .next()
                    .is_some()
        };
        let written: Vec<Equation> =
            problem.inputs.iter().map(sides).filter(|it| may_decrease(it) && !permutes(it)).collect();
        let (families, plans) = match choice {
            Choice::Given(order) => {
                let seed = Seed { order: order.clone(), family: None, pinned: Vec::new() };
                (Vec::new(), VecDeque::from([Plan::Ready(seed)]))
            }
            Choice::Among(families) => {
                let each = |required: &[Equation], wished: &[Equation]| {
                    let plan = |&family| Plan::Find {
                        families: vec![family],
                        required: required.into(),
                        wished: wished.into(),
                    };
                    families.iter().map(plan).collect::<Vec<Plan>>()
                };
                let mut plans = VecDeque::from(each(&written, &[]));
                if families.contains(&Family::Kbo) && !matches!(problem.aim, Aim::Consistency(_)) {
                    let seed =
                        Seed { order: by_size(&problem), family: Some(Family::Kbo), pinned: Vec::new() };
                    plans.push_back(Plan::Ready(seed));
                }
                plans.extend(each(&[], &written));
                (families.clone(), plans)
            }
        };
        let (attempts, spent, hopeless, progress) = Default::default();
        Self {
            problem: Arc::new(problem),
            families,
            record,
            budget,
            plans,
            attempts,
            spent,
            hopeless,
            progress,
        }
    }

    /// Runs until an attempt settles its problem in a way that `accepts`.
    pub fn run(mut self, accepts: &dyn Fn(&Completion) -> bool, report: &mut dyn FnMut(Progress)) -> Outcome {
        let (winner, limit) = match self.compete(accepts, report) {
            Ok(winner) => (winner, None),
            Err(limit) => (None, Some(limit)),
        };
        let completion = self.attempts.get_mut(winner.unwrap_or(0)).and_then(|it| it.completion.take());
        let completion = completion.unwrap_or_else(|| self.unstarted());
        // Freeing the other attempts can take longer than the time that is left.
        if self.bytes() > 1 << 24 {
            let attempts = std::mem::take(&mut self.attempts);
            std::thread::spawn(move || drop(attempts));
        }
        Outcome { completion, limit, progress: self.progress }
    }

    /// The first attempt, before its first inference.
    pub fn first(mut self) -> Completion {
        while self.attempts.is_empty() && !self.plans.is_empty() && self.start().is_ok() {}
        self.attempts.first_mut().and_then(|it| it.completion.take()).unwrap_or_else(|| self.unstarted())
    }

    fn unstarted(&self) -> Completion {
        let seed = Seed { order: by_size(&self.problem), family: None, pinned: Vec::new() };
        Completion::new(Arc::clone(&self.problem), seed, self.record)
    }

    fn bytes(&self) -> usize {
        self.attempts.iter().filter_map(|attempt| attempt.completion.as_ref()).map(Completion::bytes).sum()
    }

    fn compete(
        &mut self,
        accepts: &dyn Fn(&Completion) -> bool,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Option<usize>, Exhausted> {
        loop {
            self.budget.check()?;
            let best = |turns: usize| {
                let waiting =
                    self.attempts.iter().enumerate().filter(|(_, it)| it.turns == turns && it.is_live());
                waiting.min_by_key(|(_, attempt)| attempt.cost).map(|(index, _)| index)
            };
            let may_go_on = self.attempts.len() < MOST_FAILURES || self.attempts.iter().any(Attempt::is_live);
            let may_start = !self.plans.is_empty() || may_go_on && self.parent().is_some();
            let open = (0..MOST_TURNS)
                .map(|turns| (turns, best(turns)))
                .filter(|(turns, it)| it.is_some() || *turns == 0 && may_start);
            match open.min_by_key(|&(turns, it)| {
                if turns == 0 && it.is_some() { 0 } else { self.spent[turns] + length(turns) / GROWTH }
            }) {
                None => return Ok(None),
                Some((_, None)) => self.start()?,
                Some((_, Some(index))) => {
                    self.turn(index, report)?;
                    let completion = &mut self.attempts[index].completion;
                    match completion.as_ref().map(|it| (it, it.end())) {
                        Some((it, Some(End::Convergent))) if accepts(it) => return Ok(Some(index)),
                        Some((_, Some(End::Joined | End::Inconsistent(_)))) => return Ok(Some(index)),
                        Some((_, Some(_))) if index > 0 => *completion = None,
                        _ => {}
                    }
                }
            }
        }
    }

    fn parent(&self) -> Option<usize> {
        let mut indices: Vec<usize> = (0..self.attempts.len()).collect();
        indices.sort_by_key(|&index| self.attempts[index].cost_as_parent);
        indices.into_iter().find(|&index| self.attempts[index].next_turned().is_some())
    }

    fn derived_plan(&mut self) -> Option<Plan> {
        let parent = self.parent().map(|index| &mut self.attempts[index])?;
        let rule = parent.next_turned()?;
        parent.turned.insert(rule.clone());
        let mut families = self.families.clone();
        families.sort_by_key(|&family| Some(family) != parent.family);
        families.retain(|&family| !self.hopeless.contains(&(family, rule.clone())));
        parent.cost_as_parent += parent.cost_as_parent / 8;
        let wished = parent.rules.iter().filter(|&other| *other != reversed(&rule)).cloned().collect();
        Some(Plan::Find { families, required: vec![rule], wished })
    }

    /// Adds the attempt of the next plan, if that gives an ordering unlike those before it.
    fn start(&mut self) -> Result<(), Exhausted> {
        self.spent[0] += 1_000;
        let seed = match self.plans.pop_front().or_else(|| self.derived_plan()) {
            None => None,
            Some(Plan::Ready(seed)) => Some(seed).filter(|seed| self.is_new(&seed.order, seed.family)),
            Some(Plan::Find { families, required, wished }) => self.find(&families, required, &wished)?,
        };
        let Some(seed) = seed else { return Ok(()) };
        // A goal is certain to be reached only with an ordering that stays.
        let own = Seed {
            family: seed.family.filter(|_| !matches!(self.problem.aim, Aim::Join(_))),
            ..seed.clone()
        };
        let mut completion = Completion::new(Arc::clone(&self.problem), own, self.record);
        let proves_consistency = matches!(self.problem.aim, Aim::Consistency(_));
        let general = proves_consistency.then(|| completion.clone());
        completion.linear = proves_consistency;
        for completion in [completion].into_iter().chain(general) {
            let (turns, cost, cost_as_parent, rules, unoriented, turned, stalls) = Default::default();
            let (completion, family) = (Some(completion), seed.family);
            self.attempts.push(Attempt {
                completion,
                family,
                turns,
                cost,
                cost_as_parent,
                rules,
                unoriented,
                turned,
                stalls,
            });
        }
        Ok(())
    }

    fn find(
        &mut self,
        families: &[Family],
        required: Vec<Equation>,
        wished: &[Equation],
    ) -> Result<Option<Seed>, Exhausted> {
        let problem = Arc::clone(&self.problem);
        let base = if let Aim::Consistency(base) = &problem.aim { &base.rules[..] } else { &[] };
        for &family in families {
            let mut finder = Finder::new(&problem, family, self.budget);
            let found = finder.hold(required.iter().chain(base))?;
            for rule in wished.iter().filter(|_| found) {
                finder.hold([rule])?;
            }
            self.spent[0] += finder.work();
            if let Some(order) = finder.order() {
                let pinned = if wished.is_empty() { Vec::new() } else { required.clone() };
                return Ok(self.is_new(&order, Some(family)).then_some(Seed {
                    order,
                    family: Some(family),
                    pinned,
                }));
            } else if let [rule] = &required[..] {
                self.hopeless.insert((family, rule.clone()));
            }
        }
        Ok(None)
    }

    /// Whether the ordering would do something that no attempt so far has done.
    fn is_new(&mut self, order: &Order, family: Option<Family>) -> bool {
        let mut known = rustc_hash::FxHashMap::default();
        let mut decreases = |rule: Equation| {
            *known
                .entry(rule)
                .or_insert_with_key(|[left, right]| order.greater(&self.problem.signature, left, right))
        };
        let is_new = self.attempts.iter().all(|attempt| {
            self.problem.ordered && !attempt.unoriented.is_empty() && attempt.family != family
                || !attempt.rules.iter().cloned().all(&mut decreases)
                || attempt.unoriented.iter().flat_map(|it| [it.clone(), reversed(it)]).any(&mut decreases)
        });
        self.spent[0] += 100 * known.len() as u64;
        is_new
    }

    /// Runs an attempt for its next turn. The first attempt starts with a longer one.
    fn turn(&mut self, index: usize, report: &mut dyn FnMut(Progress)) -> Result<(), Exhausted> {
        let mut completion = self.attempts[index].completion.take().expect("the attempt is live");
        let (turns, before) = (self.attempts[index].turns, completion.work());
        let allowed = length(if index == 0 { turns.max(1) } else { turns });
        let (mut result, mut others) = (Ok(()), self.bytes());
        for count in 0u64.. {
            if result.is_err() || completion.end().is_some() || completion.work() - before >= allowed {
                break;
            }
            if count % 256 == 0 {
                report(self.progress);
            }
            while others + completion.bytes() > self.budget.max_memory / 2 && self.evict() {
                others = self.bytes();
            }
            let made = completion.inferences;
            result = self.budget.check_usage(self.progress.inferences, (others + completion.bytes()) / 3 * 4);
            result = result.and_then(|()| completion.step(&self.patience(index)));
            self.progress.inferences += completion.inferences - made;
        }
        let stalled = result == Err(Exhausted::Work) && self.budget.check().is_ok();
        self.spent[turns] += (completion.work() - before).max(if stalled { 10 * FIRST_TURN } else { 0 });
        completion.rules.forget();
        self.progress.attempts += usize::from(turns == 0);
        let attempt = &mut self.attempts[index];
        (attempt.turns, attempt.stalls) =
            ((turns + 1).min(MOST_TURNS - 1), attempt.stalls + u32::from(stalled));
        attempt.review(&completion);
        attempt.completion = Some(completion);
        if stalled { Ok(()) } else { result }
    }

    /// The budget of one step. Unification modulo axioms may take any time, and must not hold up the other attempts.
    fn patience(&self, index: usize) -> Budget {
        self.budget.allowing(effort::COMPLETION_STEP << (2 * self.attempts[index].stalls).min(20))
    }

    /// Drops the least promising attempt that is not running, but never the first.
    fn evict(&mut self) -> bool {
        let held = self.attempts.iter_mut().skip(1).filter(|attempt| attempt.completion.is_some());
        held.max_by_key(|attempt| attempt.cost).and_then(|attempt| attempt.completion.take()).is_some()
    }
}

/// The work of the turn after so many.
fn length(turns: usize) -> u64 {
    FIRST_TURN * GROWTH.pow(turns as u32)
}
