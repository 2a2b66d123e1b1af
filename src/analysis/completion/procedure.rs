//! One completion: its state, and the fair order in which it makes its inferences.
//!
//! Equations and the rules whose overlaps are due wait in one queue, the smallest first. Only finitely many are
//! below any size, so each has its turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::fact::{Step, size};
use super::problem::{Aim, sides};
use super::rules::{NODE_BYTES, Rules};
use super::{Equation, Fact, FactId, Family, Inference, Kind, Origin, Problem, State};
use crate::analysis::ordering::Order;
use crate::theory::{Budget, Exhausted, Statement, Theory};

/// Why a completion has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// The rules decrease, and all their critical pairs and the inputs join. With unoriented equations, this holds
    /// of the ground instances.
    Convergent,
    /// The sides of the goal have one normal form.
    Joined,
    /// The conjectures make these two ground normal forms equal.
    Inconsistent(Equation),
    /// Only equations are left that cannot be oriented.
    Unorientable,
    /// The smallest equation that is left is too large for an ordering to compare.
    TooLarge,
    /// All pairs that were found join, but unification modulo associativity may have missed some.
    PairsUnknown,
}

/// How much of its history a completion keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Record {
    Nothing,
    Proofs,
    /// Also every inference, so no pair is dropped unseen.
    Inferences,
}

/// An ordering to start with.
#[derive(Clone)]
pub(super) struct Seed {
    pub order: Order,
    /// Where another is looked for, when it cannot orient an equation.
    pub family: Option<Family>,
    /// Rules that must decrease in any other.
    pub pinned: Vec<Equation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// Simplify, delete or orient a pending equation.
    Select(FactId),
    /// Put the overlaps of a rule with the marked ones on the agenda.
    Mark(FactId),
    /// Collapse or compose a rule that another rewrites.
    Reduce(FactId),
    /// The outer and the inner direction, and whether they meet at the top.
    Deduce([usize; 2], bool),
    /// Join all overlaps into a direction again.
    Check(usize),
    CheckInputs,
}

#[derive(Clone)]
pub struct Completion {
    pub(super) rules: Rules,
    pub facts: Vec<Fact>,
    pub log: Vec<Inference>,
    pub(super) record: Record,
    pub(super) family: Option<Family>,
    pub(super) pinned: Vec<Equation>,
    /// Whether only the base is overlapped into other rules, which is enough to prove consistency.
    pub(super) linear: bool,
    /// What is done before anything in the queue, the last first.
    pub(super) agenda: Vec<Task>,
    pub(super) queue: BinaryHeap<Reverse<(usize, Task)>>,
    /// What the check of the present system will end in, unless it finds a fault.
    pub(super) verdict: Option<End>,
    pub(super) end: Option<End>,
    /// How many unoriented equations have had their overlaps queued.
    pub(super) overlapped_equations: usize,
    /// Whether the redundant ones have been deleted. That is done once, as the check may bring them back.
    pub(super) is_pruned: bool,
    pub inferences: u64,
    pub(super) nodes: usize,
}

impl Completion {
    pub(super) fn new(problem: Arc<Problem>, seed: Seed, record: Record) -> Self {
        let mut completion = Self {
            rules: Rules::new(Arc::clone(&problem), seed.order),
            facts: Vec::new(),
            log: Vec::new(),
            record,
            family: seed.family,
            pinned: seed.pinned,
            linear: false,
            agenda: Vec::new(),
            queue: BinaryHeap::new(),
            verdict: None,
            end: None,
            overlapped_equations: 0,
            is_pruned: false,
            inferences: 0,
            nodes: 0,
        };
        for (index, input) in problem.inputs.iter().enumerate() {
            let id = completion.add(sides(input), Origin::Input(index), Vec::new());
            completion.enqueue(0, Task::Select(id));
        }
        if let Aim::Consistency(base) = &problem.aim {
            for rule in &base.rules {
                let id = completion.add(rule.clone(), Origin::Base, Vec::new());
                completion.facts[id.0].state = State::Rule;
                completion.rules.insert(id, rule.clone(), true, true);
            }
        }
        completion
    }

    pub fn problem(&self) -> &Problem {
        &self.rules.problem
    }

    pub fn order(&self) -> &Order {
        self.rules.order()
    }

    pub fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    pub fn fact(&self, id: FactId) -> &Fact {
        &self.facts[id.0]
    }

    /// The rules and the unoriented equations, in the order in which they came to be.
    pub fn active(&self) -> Vec<FactId> {
        let mut ids: Vec<FactId> =
            self.rules.live.iter().map(|&index| self.rules.directions[index].fact).collect();
        ids.dedup();
        ids
    }

    pub fn having(&self, state: State) -> impl Iterator<Item = &Equation> {
        self.active()
            .into_iter()
            .map(|id| self.fact(id))
            .filter(move |it| it.state == state)
            .map(|it| &it.sides)
    }

    /// The pending equations, the next first.
    pub fn pending(&self) -> Vec<FactId> {
        let selected = |&Reverse((weight, task)): &Reverse<(usize, Task)>| match task {
            Task::Select(id) if self.fact(id).state == State::Pending => Some((weight, id)),
            _ => None,
        };
        let mut pending: Vec<(usize, FactId)> = self.queue.iter().filter_map(selected).collect();
        pending.sort_unstable();
        pending.into_iter().map(|(_, id)| id).collect()
    }

    /// A measure of the work so far that does not depend on the machine. Ten million take about a second.
    pub(super) fn work(&self) -> u64 {
        self.rules.work()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes * NODE_BYTES
    }

    /// Does one task, which makes few inferences or none. After an error the same task is still to do.
    pub(super) fn step(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.rules.spend(2);
        if let Some(task) = self.agenda.pop() {
            self.perform(task, budget).inspect_err(|_| self.agenda.push(task))
        } else if let Some(entry @ Reverse((_, task))) = self.queue.pop() {
            self.perform(task, budget).inspect_err(|_| self.queue.push(entry))
        } else {
            self.conclude(budget)
        }
    }

    fn perform(&mut self, task: Task, budget: &Budget) -> Result<(), Exhausted> {
        match task {
            Task::Select(id) => self.select(id, budget),
            Task::Mark(id) => {
                self.mark(id);
                Ok(())
            }
            Task::Reduce(id) => self.reduce(id, budget),
            Task::Deduce(directions, with_top) => self.deduce(directions, with_top, budget),
            Task::Check(direction) => self.check_overlaps(direction, budget),
            Task::CheckInputs => self.check_inputs(budget),
        }
    }

    pub(super) fn enqueue(&mut self, weight: usize, task: Task) {
        self.queue.push(Reverse((weight, task)));
    }

    pub(super) fn add(&mut self, sides: Equation, origin: Origin, proof: Vec<Step>) -> FactId {
        const MOST_UNSHARED: usize = 1 << 12;
        self.nodes += 1 + size(&sides).min(MOST_UNSHARED) * (2 + proof.len()) / 2;
        self.facts.push(Fact::new(sides, origin, proof));
        (self.verdict, self.end) = (None, None);
        FactId(self.facts.len() - 1)
    }

    pub(super) fn note(&mut self, kind: Kind, fact: FactId, by: Vec<FactId>) {
        self.inferences += 1;
        if self.record == Record::Inferences {
            self.log.push(Inference { kind, fact, sides: self.fact(fact).sides.clone(), by });
        }
    }

    /// A fact as a statement. It is the user's own, if it is an input as written.
    fn statement(&self, id: FactId) -> Statement {
        let (problem, fact) = (self.problem(), self.fact(id));
        let nonexec = (fact.state != State::Rule).then(|| "it is not oriented".to_owned());
        match fact.origin {
            Origin::Input(index) if sides(&problem.inputs[index]) == fact.sides => {
                Statement { nonexec, ..problem.inputs[index].clone() }
            }
            _ => Statement { nonexec, ..problem.statement(problem.renamed(&fact.sides)) },
        }
    }

    /// The rules, then the unoriented equations, which are `nonexec`.
    pub fn statements(&self) -> Vec<Statement> {
        let mut ids = self.active();
        ids.sort_by_key(|&id| (self.fact(id).state != State::Rule, id));
        ids.into_iter().map(|id| self.statement(id)).collect()
    }

    /// The module with the present system. Until that is convergent, each input that it does not join is kept as
    /// `nonexec`, so the equational theory is always the user's.
    pub fn theory(&self, budget: &Budget) -> Theory {
        let (problem, mut statements) = (self.problem(), self.statements());
        if self.end != Some(End::Convergent) {
            let mut rules = self.rules.clone();
            for (index, input) in problem.inputs.iter().enumerate() {
                let is_active = matches!(self.facts[index].state, State::Rule | State::Unoriented);
                if !is_active && !rules.normal_forms(&sides(input), budget).is_ok_and(|[a, b]| a == b) {
                    statements
                        .push(Statement { nonexec: Some("it is not oriented".into()), ..input.clone() });
                }
            }
        }
        problem.theory_with(statements)
    }
}
