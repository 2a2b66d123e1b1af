//! The rules and unoriented equations of a completion, and rewriting with them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::fact::Step;
use super::{Equation, FactId, Problem};
use crate::analysis::kernel::{Rule, System};
use crate::analysis::ordering::Order;
use crate::solve::may_unify;
use crate::term::{Substitution, Term, Var};
use crate::theory::{Budget, Exhausted, StatementId};

/// What a node of a term costs, roughly.
pub(super) const NODE_BYTES: usize = 128;

/// How many normal forms are remembered from one term to the next.
const MOST_REMEMBERED: usize = 50_000;

/// A fact, read in one direction. It has the same index as its rule in the system.
#[derive(Clone)]
pub(super) struct Direction {
    pub fact: FactId,
    /// Whether every instance decreases.
    pub oriented: bool,
    /// Whether it has been overlapped with the other marked ones.
    pub marked: bool,
    /// The variables that only the right side has, each with the least constant of its sort.
    pub extra: Vec<(Var, Option<Term>)>,
}

/// What is supposed of the values of variables.
pub(super) struct Supposition {
    /// Terms that compare as those values do.
    pub stand_ins: Substitution,
    /// From the least.
    pub ascending: Vec<Term>,
}

/// A count that reading can add to.
#[derive(Default)]
struct Meter(AtomicU64);

impl Clone for Meter {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

type NormalForms = FxHashMap<Term, Term>;

#[derive(Clone)]
pub(super) struct Rules {
    pub problem: Arc<Problem>,
    order: Order,
    pub system: System,
    pub directions: Vec<Direction>,
    /// The directions in use, oldest first.
    pub live: Vec<usize>,
    known: NormalForms,
    work: Meter,
}

impl Rules {
    pub fn new(problem: Arc<Problem>, order: Order) -> Self {
        let system = System::from_rules(Arc::clone(&problem.signature), []);
        let (directions, live, known, work) = Default::default();
        Self { problem, order, system, directions, live, known, work }
    }

    pub fn order(&self) -> &Order {
        &self.order
    }

    /// Every rule must decrease in it.
    pub fn set_order(&mut self, order: Order) {
        self.order = order;
        self.forget();
    }

    pub fn forget(&mut self) {
        self.known = NormalForms::default();
    }

    pub fn work(&self) -> u64 {
        self.work.0.load(Relaxed)
    }

    pub fn spend(&self, work: u64) {
        self.work.0.store(self.work() + work, Relaxed);
    }

    pub fn greater(&self, left: &Term, right: &Term) -> bool {
        self.spend(8 * (left.size() + right.size()).min(1 << 16) as u64);
        self.order.greater(&self.problem.signature, left, right)
    }

    pub fn insert(&mut self, fact: FactId, [left, right]: Equation, oriented: bool, marked: bool) {
        let extra = right.vars().into_iter().filter(|var| !left.has_var(var));
        let extra = extra.map(|var| (var.clone(), self.least_constant(&var))).collect();
        self.live.push(self.directions.len());
        self.directions.push(Direction { fact, oriented, marked, extra });
        self.system.push(Rule::new(StatementId(fact.0 as u32), left, right));
        self.forget();
    }

    pub fn remove(&mut self, fact: FactId) {
        self.directions_of(fact).into_iter().for_each(|index| self.system.retire(index));
        self.live.retain(|&index| self.directions[index].fact != fact);
        self.forget();
    }

    /// Goes back to when these directions were in use.
    pub fn restore(&mut self, live: Vec<usize>) {
        for &index in self.live.iter().filter(|index| live.binary_search(index).is_err()) {
            self.system.retire(index);
        }
        for &index in live.iter().filter(|index| self.live.binary_search(index).is_err()) {
            self.system.reinstate(index);
        }
        self.live = live;
        self.forget();
    }

    pub fn directions_of(&self, fact: FactId) -> Vec<usize> {
        self.live.iter().copied().filter(|&index| self.directions[index].fact == fact).collect()
    }

    /// The directions of the equations that are not oriented.
    pub fn unoriented(&self) -> impl Iterator<Item = usize> {
        self.live.iter().copied().filter(|&index| !self.directions[index].oriented)
    }

    fn least_constant(&self, var: &Var) -> Option<Term> {
        let signature = &self.problem.signature;
        let constants = self.problem.ops.iter().filter(|&&op| signature.op(op).arity() == 0);
        let constants = constants.map(|&op| signature.app(op, Vec::new())).chain(signature.int(0));
        constants
            .filter(|constant| signature.sorts.leq(constant.sort(), var.sort))
            .reduce(|least, next| if self.greater(&least, &next) { next } else { least })
    }

    pub fn normal_form(&mut self, term: &Term, budget: &Budget) -> Result<Term, Exhausted> {
        self.remembering(|rules, known| rules.normalise(term, known, None, None, budget))
    }

    pub fn normal_forms(&mut self, [left, right]: &Equation, budget: &Budget) -> Result<Equation, Exhausted> {
        Ok([self.normal_form(left, budget)?, self.normal_form(right, budget)?])
    }

    /// The steps to the same normal form.
    pub fn reduction(&mut self, term: &Term, budget: &Budget) -> Result<Vec<Step>, Exhausted> {
        let mut steps = Vec::new();
        self.remembering(|rules, known| rules.normalise(term, known, None, Some(&mut steps), budget))?;
        Ok(steps)
    }

    /// What every instance reaches of which the supposition holds.
    pub fn reducts_if(
        &self,
        sides: &Equation,
        supposed: &Supposition,
        budget: &Budget,
    ) -> Result<Equation, Exhausted> {
        let mut known = NormalForms::default();
        let mut reduct = |side| self.normalise(side, &mut known, Some(supposed), None, budget);
        Ok([reduct(&sides[0])?, reduct(&sides[1])?])
    }

    fn remembering<T>(&mut self, work: impl FnOnce(&Self, &mut NormalForms) -> T) -> T {
        let mut known = std::mem::take(&mut self.known);
        let result = work(self, &mut known);
        if known.len() <= MOST_REMEMBERED {
            self.known = known;
        }
        result
    }

    /// Innermost rewriting.
    fn normalise(
        &self,
        term: &Term,
        known: &mut NormalForms,
        supposed: Option<&Supposition>,
        mut steps: Option<&mut Vec<Step>>,
        budget: &Budget,
    ) -> Result<Term, Exhausted> {
        struct Frame {
            start: Term,
            term: Term,
            /// The normal forms of its first arguments.
            done: Vec<Term>,
        }
        const BETWEEN_CHECKS: usize = 1 << 10;
        let signature = &*self.problem.signature;
        let enter = |term: &Term| Frame { start: term.clone(), term: term.clone(), done: Vec::new() };
        let (mut stack, mut turns) = (vec![enter(term)], 0usize);
        loop {
            turns += 1;
            self.spend(1);
            if turns.is_multiple_of(BETWEEN_CHECKS) {
                budget.check_usage(0, turns * NODE_BYTES)?;
            }
            let frame = stack.last_mut().expect("the last frame returns");
            let recalled = frame.done.is_empty().then(|| known.get(&frame.term)).flatten();
            let value = if let Some(value) = recalled.filter(|&value| steps.is_none() || *value == frame.term)
            {
                value.clone()
            } else if let Some(arg) = frame.term.args().get(frame.done.len()) {
                match arg.as_var() {
                    Some(_) => frame.done.push(arg.clone()),
                    None => {
                        let inner = enter(arg);
                        stack.push(inner);
                    }
                }
                continue;
            } else {
                let done = std::mem::take(&mut frame.done);
                let built = match frame.term.op().filter(|_| done != frame.term.args()) {
                    Some(op) => signature.app(op, done),
                    None => frame.term.clone(),
                };
                if let Some((by, contractum)) = self.contract(&built, supposed, budget)? {
                    frame.term = contractum.clone();
                    if let Some(steps) = &mut steps {
                        turns += stack.len();
                        let term =
                            stack.iter().rev().skip(1).fold(contractum, |inner, Frame { term, done, .. }| {
                                let args = [done, &[inner][..], &term.args()[done.len() + 1..]].concat();
                                signature.app(term.op().expect("it has arguments"), args)
                            });
                        steps.push(Step { by, term });
                    }
                    continue;
                }
                known.insert(built.clone(), built.clone());
                built
            };
            let start = stack.pop().expect("it was just read").start;
            if start.address() != value.address() {
                known.insert(start, value.clone());
            }
            match stack.last_mut() {
                Some(parent) => parent.done.push(value),
                None => return Ok(value),
            }
        }
    }

    fn contract(
        &self,
        term: &Term,
        supposed: Option<&Supposition>,
        budget: &Budget,
    ) -> Result<Option<(FactId, Term)>, Exhausted> {
        self.spend(4);
        for index in self.system.candidates(term, false) {
            if let Some(contractum) = self.apply(index, term, supposed, budget)? {
                return Ok(Some((self.directions[index].fact, contractum)));
            }
        }
        Ok(None)
    }

    /// Whether one of the directions rewrites `term` somewhere.
    pub fn rewrites(&self, directions: &[usize], term: &Term, budget: &Budget) -> Result<bool, Exhausted> {
        for part in term.subterms().filter(|part| part.as_var().is_none()) {
            for &index in directions {
                if self.apply(index, part, None, budget)?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// A step at the top of `term`, by one direction.
    fn apply(
        &self,
        index: usize,
        term: &Term,
        supposed: Option<&Supposition>,
        budget: &Budget,
    ) -> Result<Option<Term>, Exhausted> {
        let (signature, rule, direction) =
            (&*self.problem.signature, &self.system.rules()[index], &self.directions[index]);
        if !self.may_match(&rule.left, term) {
            return Ok(None);
        }
        let mut search = rule.matches(signature, term, budget);
        for mut found in search.by_ref() {
            self.spend(3 * rule.right.size() as u64);
            for (var, constant) in &direction.extra {
                let fits = |value: &&Term| signature.sorts.leq(value.sort(), var.sort);
                let least = supposed.and_then(|supposed| supposed.ascending.iter().find(fits));
                let Some(value) = least.or(constant.as_ref()) else { return Ok(None) };
                found.bindings.bind(var.clone(), value.clone());
            }
            let decreases = direction.oriented || {
                let right = found.bindings.apply(signature, &rule.right);
                match supposed.map(|supposed| &supposed.stand_ins) {
                    Some(stand_ins) => self.greater(
                        &stand_ins.apply(signature, &found.portion),
                        &stand_ins.apply(signature, &right),
                    ),
                    None => self.greater(&found.portion, &right),
                }
            };
            if decreases {
                return Ok(Some(rule.contractum(signature, &found.context, &found.bindings)));
            }
        }
        search.exhausted().map_or(Ok(None), Err)
    }

    /// A quick test that spares most searches modulo axioms. It also counts their work.
    fn may_match(&self, pattern: &Term, term: &Term) -> bool {
        let signature = &*self.problem.signature;
        let Some(op) = pattern.op() else { return true };
        if term.op() != Some(op) || pattern.size() > term.size() && signature.literals.zero.is_none() {
            return false;
        }
        if signature.op(op).is_free() {
            self.spend(2);
            return true;
        }
        let has_partner = |part: &Term| {
            part.as_var().is_some()
                || term.args().iter().any(|arg| arg.as_var().is_none() && may_unify(signature, part, arg))
        };
        let may = pattern.args().len() <= term.args().len() && pattern.args().iter().all(has_partner);
        self.spend(if may { 10 * (pattern.args().len() * term.args().len()) as u64 } else { 2 });
        may
    }
}
