//! A completion that the user leads, and can take back.

use std::sync::Arc;

use super::fact::reversed;
use super::procedure::{Record, Seed};
use super::search::Search;
use super::{Choice, Completion, End, Equation, FactId, Family, Kind, Problem, State, complete};
use crate::term::Term;
use crate::theory::{Budget, Exhausted, Statement};

/// How much the states may take that can be returned to.
const HISTORY_BYTES: usize = 256 << 20;

/// Why a command did nothing, or not all that it should.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    Limit(Exhausted),
    /// In words for the user.
    Because(String),
}

impl From<Exhausted> for Refusal {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Inferences(u64),
    /// Until so many more equations are oriented, or kept as they are.
    Rules(u64),
    End,
}

/// It is cheap to clone.
#[derive(Clone)]
pub struct Stepper {
    now: Arc<Completion>,
    /// The states before each command, the latest last.
    earlier: Vec<Arc<Completion>>,
}

impl Stepper {
    /// Of the orderings to choose from, starts with one that keeps the equations as they are written, as far as one is found.
    pub fn new(problem: Problem, choice: &Choice, budget: &Budget) -> Self {
        let first = Search::new(problem, choice, Record::Inferences, budget).first();
        Self { now: Arc::new(first), earlier: Vec::new() }
    }

    pub fn completion(&self) -> &Completion {
        &self.now
    }

    /// Goes back to before the latest command, if there is one.
    pub fn undo(&mut self) -> bool {
        self.earlier.pop().map(|earlier| self.now = earlier).is_some()
    }

    fn advance(&mut self, next: Completion) {
        self.earlier.push(std::mem::replace(&mut self.now, Arc::new(next)));
        let copied = |state: &Arc<Completion>| 256 * (state.facts.len() + state.log.len());
        while self.earlier.len() > 2 && self.earlier.iter().map(copied).sum::<usize>() > HISTORY_BYTES {
            self.earlier.remove(1);
        }
    }

    /// What was done before a limit stays done.
    pub fn go(&mut self, stride: Stride, budget: &Budget) -> Result<(), Refusal> {
        if self.now.end().is_some() {
            return Err(Refusal::Because("the completion has ended".into()));
        }
        let (mut next, mut rules, mut result) = (Completion::clone(&self.now), 0, Ok(()));
        while result.is_ok() && next.end().is_none() {
            let (seen, made) = (next.log.len(), (next.log.len() - self.now.log.len()) as u64);
            match stride {
                Stride::Inferences(count) if made >= count => break,
                Stride::Rules(count) if rules >= count => break,
                _ => result = budget.check_usage(made, 2 * next.bytes()).and_then(|()| next.step(budget)),
            }
            rules += next.log[seen..].iter().filter(|it| matches!(it.kind, Kind::Orient | Kind::Keep)).count()
                as u64;
        }
        self.advance(next);
        Ok(result?)
    }

    /// Starts again, with an ordering that is known to lead to a convergent system.
    pub fn search(&mut self, budget: &Budget) -> Result<(), Refusal> {
        let outcome = complete(self.now.problem().clone(), &Choice::default(), budget, &mut |_| {});
        let found = outcome.completion;
        match (found.end(), outcome.limit) {
            (Some(End::Convergent), _) => {}
            (_, Some(limit)) => return Err(limit.into()),
            _ => return Err(Refusal::Because("no ordering was found with which completion succeeds".into())),
        }
        let seed = Seed {
            order: found.order().clone(),
            family: found.family,
            pinned: found.having(State::Rule).cloned().collect(),
        };
        self.advance(Completion::new(Arc::clone(&found.rules.problem), seed, Record::Inferences));
        Ok(())
    }

    /// Makes a rule of an equation, from its first side or with `backward` from its second. A rule is turned around
    /// by starting again, as what was derived with it depends on its direction.
    pub fn orient(&mut self, id: FactId, backward: bool, budget: &Budget) -> Result<(), Refusal> {
        let refuse = |why: &str| Err(Refusal::Because(format!("{id} {why}")));
        let Some(fact) = self.now.facts.get(id.0) else {
            return Err(Refusal::Because(format!("there is no equation {id}")));
        };
        let next = match fact.state {
            State::Rule if !backward => return refuse("is a rule already"),
            State::Rule => self.restarted_with(reversed(&fact.sides), budget)?,
            State::Pending | State::Unoriented => {
                let mut next = Completion::clone(&self.now);
                next.orient_by_hand(id, Some(backward), budget)?;
                next
            }
            State::Replaced | State::Collapsed | State::Deleted => return refuse("is no longer in use"),
        };
        self.advance(next);
        Ok(())
    }

    fn restarted_with(&self, rule: Equation, budget: &Budget) -> Result<Completion, Refusal> {
        let pinned = self.now.pinned.iter().filter(|&other| *other != reversed(&rule)).cloned().collect();
        let seed = Seed { order: self.now.order().clone(), family: self.now.family, pinned };
        let mut next = Completion::new(Arc::clone(&self.now.rules.problem), seed, Record::Inferences);
        next.insist_on(rule, budget)?;
        Ok(next)
    }

    /// Adds a rule for the critical pair of two of the module's equations.
    pub fn add_pair(
        &mut self,
        rules: [&Statement; 2],
        peak: &Term,
        reducts: &Equation,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        let mut next = Completion::clone(&self.now);
        let input = |rule: &Statement| {
            let index = next
                .problem()
                .inputs
                .iter()
                .position(|it| it.left == rule.left && it.conclusion == rule.conclusion);
            index
                .map(FactId)
                .ok_or_else(|| Refusal::Because(format!("{} is not one of your equations", rule.name())))
        };
        let parents = [input(rules[0])?, input(rules[1])?];
        while (0..next.problem().inputs.len()).any(|index| next.facts[index].state == State::Pending)
            && next.end().is_none()
        {
            budget.check()?;
            next.step(budget)?;
        }
        let id = next.add_peak(parents, peak, reducts);
        next.note(Kind::Deduce, id, parents.into());
        next.orient_by_hand(id, None, budget)?;
        self.advance(next);
        Ok(())
    }
}

impl Completion {
    /// Simplifies an equation and orients it. Without a direction, the one that the ordering has comes first.
    fn orient_by_hand(
        &mut self,
        mut id: FactId,
        backward: Option<bool>,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        if self.fact(id).state == State::Pending {
            id = self.simplify(id, budget)?.unwrap_or(id);
        }
        let sides = self.fact(id).sides.clone();
        if sides[0] == sides[1] {
            return Err(Refusal::Because("the rules so far already join its two sides".into()));
        }
        let way = |backward: bool| if backward { reversed(&sides) } else { sides.clone() };
        let first = backward.unwrap_or_else(|| self.rules.greater(&sides[1], &sides[0]));
        let rule = match self.insist_on(way(first), budget) {
            Err(Refusal::Because(_)) if backward.is_none() => {
                self.insist_on(way(!first), budget).map(|()| way(!first))
            }
            result => result.map(|()| way(first)),
        }?;
        Ok(self.activate(id, rule, State::Rule, budget)?)
    }

    /// Makes `rule` decrease from now on, in an ordering of any family.
    fn insist_on(&mut self, rule: Equation, budget: &Budget) -> Result<(), Refusal> {
        if !self.problem().permits(&rule, budget)? {
            return Err(Refusal::Because(
                "that rule would raise a sort, or rewrite a term of the library".into(),
            ));
        }
        let mut families = self.family.into_iter().chain(Family::ALL);
        while !self.rules.greater(&rule[0], &rule[1]) {
            let why = "no ordering was found in which that rule and the others decrease, so they might not terminate";
            let family = families.next().ok_or_else(|| Refusal::Because(why.into()))?;
            if let Some(order) = self.order_for(&rule, family, budget)? {
                self.rules.set_order(order);
                self.family = Some(family);
            }
        }
        self.pinned.push(rule);
        Ok(())
    }
}
