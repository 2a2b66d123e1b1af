//! Delete, Simplify, Orient, Collapse, Compose and Deduce. Each does all that can fail before it changes anything.

use super::fact::{Step, backwards, reversed, size};
use super::order::Finder;
use super::problem::Aim;
use super::procedure::{Record, Task};
use super::{Completion, End, Equation, FactId, Family, Kind, Origin, State};
use crate::analysis::kernel::Overlap;
use crate::analysis::ordering::{MOST_DEPTH, MOST_SIZE, Order, depth};
use crate::term::Term;
use crate::theory::{Budget, Exhausted};

/// Where only rules are wanted, so many unoriented equations are overlapped, in the hope of a rule that joins them.
const MOST_OVERLAPPED_EQUATIONS: usize = 4;

/// An equation after rewriting.
struct Rewritten {
    sides: Equation,
    proof: Vec<Step>,
    by: Vec<FactId>,
}

impl Completion {
    pub(super) fn select(&mut self, id: FactId, budget: &Budget) -> Result<(), Exhausted> {
        let fact = &self.facts[id.0];
        if fact.state != State::Pending {
            return Ok(());
        }
        let is_orphan = matches!(fact.origin, Origin::Overlap(parents)
            if self.record < Record::Inferences && parents.iter().any(|&it| self.fact(it).state == State::Collapsed));
        let sides = fact.sides.clone();
        if !is_orphan && self.simplify(id, budget)?.is_some() {
            Ok(())
        } else if is_orphan || self.rules.is_redundant(&sides, budget)? {
            self.facts[id.0].state = State::Deleted;
            self.note(Kind::Delete, id, Vec::new());
            Ok(())
        } else {
            self.orient(id, budget)
        }
    }

    /// Normalises a pending equation, and queues it again if that changed it.
    pub(super) fn simplify(&mut self, id: FactId, budget: &Budget) -> Result<Option<FactId>, Exhausted> {
        let is_input = matches!(self.fact(id).origin, Origin::Input(_));
        let Rewritten { sides, proof, by } = self.rewritten(id, is_input, budget)?;
        if sides == self.fact(id).sides {
            return Ok(None);
        }
        let weight = if is_input { 0 } else { weight(&sides) };
        let simpler = if is_input {
            self.facts[id.0].state = State::Replaced;
            self.add(sides, Origin::Simplified(id), proof)
        } else {
            (self.facts[id.0].sides, self.facts[id.0].proof) = (sides, proof);
            id
        };
        self.note(Kind::Simplify, simpler, by);
        self.enqueue(weight, Task::Select(simpler));
        Ok(Some(simpler))
    }

    /// The normal forms of a fact's sides. Their proof either `cites` the fact, or extends the fact's own.
    fn rewritten(&mut self, id: FactId, cites: bool, budget: &Budget) -> Result<Rewritten, Exhausted> {
        let fact = &self.facts[id.0];
        let sides = self.rules.normal_forms(&fact.sides, budget)?;
        if self.record == Record::Nothing || self.record == Record::Proofs && sides[0] == sides[1] {
            return Ok(Rewritten { sides, proof: Vec::new(), by: Vec::new() });
        }
        let (left, right) =
            (self.rules.reduction(&fact.sides[0], budget)?, self.rules.reduction(&fact.sides[1], budget)?);
        let mut by: Vec<FactId> = left.iter().chain(&right).map(|step| step.by).collect();
        self.nodes += by.len() * size(&sides).min(MOST_SIZE) / 2;
        by.sort_unstable();
        by.dedup();
        let middle =
            if cites { vec![Step { by: id, term: fact.sides[1].clone() }] } else { fact.proof.clone() };
        Ok(Rewritten { sides, proof: [backwards(&fact.sides[0], &left), middle, right].concat(), by })
    }

    /// An equation that the ordering leaves open goes back once, as it may still get simpler. Then another ordering
    /// is looked for, and without one the equation is kept as it is.
    fn orient(&mut self, id: FactId, budget: &Budget) -> Result<(), Exhausted> {
        let (sides, postponed) = (self.fact(id).sides.clone(), self.fact(id).postponed);
        for rule in [sides.clone(), reversed(&sides)] {
            if self.rules.greater(&rule[0], &rule[1]) && self.problem().permits(&rule, budget)? {
                return self.activate(id, rule, State::Rule, budget);
            }
        }
        let is_too_large = sides.iter().any(|side| side.size() > MOST_SIZE || depth(side) > MOST_DEPTH);
        if !postponed && (is_too_large || !self.problem().ordered) {
            self.facts[id.0].postponed = true;
            self.enqueue(weight(&sides).saturating_mul(2), Task::Select(id));
        } else if is_too_large {
            self.enqueue(weight(&sides), Task::Select(id));
            self.end = Some(End::TooLarge);
        } else if !self.orient_anew(id, budget)? {
            self.activate(id, sides, State::Unoriented, budget)?;
        }
        Ok(())
    }

    /// Makes a rule of an equation if another ordering of the family allows it, from its larger side if possible.
    pub(super) fn orient_anew(&mut self, id: FactId, budget: &Budget) -> Result<bool, Exhausted> {
        let (sides, Some(family)) = (self.fact(id).sides.clone(), self.family) else { return Ok(false) };
        let mut ways = [sides.clone(), reversed(&sides)];
        ways.sort_by_key(|[left, _]| std::cmp::Reverse(left.size()));
        for rule in ways {
            if let Some(order) = self.order_for(&rule, family, budget)? {
                self.rules.set_order(order);
                return self.activate(id, rule, State::Rule, budget).map(|()| true);
            }
        }
        Ok(false)
    }

    /// An ordering in which `rule` decreases, and all the rules so far.
    pub(super) fn order_for(
        &self,
        rule: &Equation,
        family: Family,
        budget: &Budget,
    ) -> Result<Option<Order>, Exhausted> {
        if !may_decrease(rule) || !self.problem().permits(rule, budget)? {
            return Ok(None);
        }
        let mut finder = Finder::new(self.problem(), family, budget);
        let found =
            finder.hold([rule])? && finder.hold(self.pinned.iter().chain(self.having(State::Rule)))?;
        self.rules.spend(finder.work());
        Ok(finder.order().filter(|_| found))
    }

    /// Starts to rewrite with a fact, whose sides are `rule` or the reverse.
    pub(super) fn activate(
        &mut self,
        id: FactId,
        rule: Equation,
        state: State,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut ways = vec![rule.clone()];
        if state == State::Unoriented {
            ways.push(reversed(&rule));
            let permitted =
                [self.problem().permits(&ways[0], budget)?, self.problem().permits(&ways[1], budget)?];
            if permitted != [true; 2] {
                // It takes no part, and stands in the way of success until a rule rewrites it.
                ways = vec![[rule[0].clone(), rule[0].clone()]];
            }
        }
        let was_active = self.fact(id).state == State::Unoriented;
        let before = self.rules.live.clone();
        self.rules.remove(id);
        ways.into_iter().for_each(|way| self.rules.insert(id, way, state == State::Rule, false));
        let (reducible, end) = match self.consequences(id, &rule, budget) {
            Ok(found) => found,
            Err(limit) => {
                self.rules.restore(before);
                return Err(limit);
            }
        };
        let fact = &mut self.facts[id.0];
        if fact.sides != rule {
            fact.reverse();
        }
        fact.state = state;
        (self.verdict, self.end) = (None, end);
        self.note(if state == State::Rule { Kind::Orient } else { Kind::Keep }, id, Vec::new());
        self.agenda.extend(reducible.into_iter().rev().map(Task::Reduce));
        if state == State::Rule || self.problem().ordered {
            self.enqueue(weight(&rule), Task::Mark(id));
        } else if self.overlapped_equations < MOST_OVERLAPPED_EQUATIONS && !was_active {
            self.overlapped_equations += 1;
            self.enqueue(weight(&rule).saturating_mul(3), Task::Mark(id));
        }
        Ok(())
    }

    /// The facts that a new one rewrites, and whether it ends the completion.
    fn consequences(
        &mut self,
        id: FactId,
        sides: &Equation,
        budget: &Budget,
    ) -> Result<(Vec<FactId>, Option<End>), Exhausted> {
        let (own, mut reducible) = (self.rules.directions_of(id), Vec::new());
        for other in self.active().into_iter().filter(|&it| it != id && self.fact(it).origin != Origin::Base)
        {
            let [left, right] = &self.fact(other).sides;
            self.rules.spend(size(&self.fact(other).sides) as u64 / 4);
            if self.rules.rewrites(&own, left, budget)? || self.rules.rewrites(&own, right, budget)? {
                reducible.push(other);
            }
        }
        let end = match self.problem().aim.clone() {
            Aim::Convergence => None,
            Aim::Join(goal) => {
                Some(self.rules.normal_forms(&goal, budget)?).filter(|[a, b]| a == b).map(|_| End::Joined)
            }
            Aim::Consistency(base) => base.inconsistency(sides, budget).map(End::Inconsistent),
        };
        Ok((reducible, end))
    }

    /// Collapses or composes.
    pub(super) fn reduce(&mut self, id: FactId, budget: &Budget) -> Result<(), Exhausted> {
        let Some(&direction) = self.rules.directions_of(id).first() else { return Ok(()) };
        let before = self.rules.live.clone();
        self.rules.remove(id);
        let rewritten = self.rewritten(id, true, budget);
        if !rewritten.as_ref().is_ok_and(|it| it.sides != self.fact(id).sides) {
            self.rules.restore(before);
            return rewritten.map(drop);
        }
        let Rewritten { sides, proof, by } = rewritten?;
        let composes = self.fact(id).state == State::Rule && sides[0] == self.fact(id).sides[0];
        if composes && self.rules.greater(&sides[0], &sides[1]) {
            let (marked, new) = (
                self.rules.directions[direction].marked,
                self.add(sides.clone(), Origin::Composed(id), proof),
            );
            (self.facts[id.0].state, self.facts[new.0].state) = (State::Replaced, State::Rule);
            if !marked {
                self.enqueue(weight(&sides), Task::Mark(new));
            }
            self.rules.insert(new, sides, true, marked);
            self.note(Kind::Compose, new, by);
        } else {
            let (weight, new) = (weight(&sides), self.add(sides, Origin::Collapsed(id), proof));
            self.facts[id.0].state = State::Collapsed;
            self.enqueue(weight, Task::Select(new));
            self.note(Kind::Collapse, new, by);
        }
        Ok(())
    }

    pub(super) fn mark(&mut self, id: FactId) {
        for own in self.rules.directions_of(id) {
            self.rules.directions[own].marked = true;
            for &other in self.rules.live.iter().rev().filter(|&&it| self.rules.directions[it].marked) {
                if !self.linear {
                    self.agenda.extend((other != own).then_some(Task::Deduce([other, own], false)));
                }
                if !self.linear || self.is_base(other) {
                    self.agenda.push(Task::Deduce([own, other], true));
                }
            }
        }
    }

    pub(super) fn is_base(&self, direction: usize) -> bool {
        self.fact(self.rules.directions[direction].fact).origin == Origin::Base
    }

    pub(super) fn deduce(
        &mut self,
        directions: [usize; 2],
        with_top: bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if directions.iter().any(|direction| self.rules.live.binary_search(direction).is_err()) {
            return Ok(());
        }
        let mut pairs = Vec::new();
        for overlap in self.rules.overlaps_of(directions, with_top, budget)?.found {
            let is_seen = self.record == Record::Inferences;
            if is_seen || !self.rules.is_composite(&overlap, budget)? {
                let normal = self.rules.normal_forms(&overlap.reducts, budget)?;
                pairs.extend((is_seen || normal[0] != normal[1]).then_some((overlap, normal)));
            }
        }
        pairs.into_iter().for_each(|(overlap, normal)| self.add_overlap(&overlap, normal));
        Ok(())
    }

    /// Queues a critical pair whose sides have the `normal` forms.
    pub(super) fn add_overlap(&mut self, overlap: &Overlap, normal: Equation) {
        let parents = overlap.rules.map(|direction| self.rules.directions[direction].fact);
        let weight = weight(&normal);
        let id = match self.record {
            Record::Nothing => self.add(normal, Origin::Overlap(parents), Vec::new()),
            _ => self.add_peak(parents, &overlap.peak, &overlap.reducts),
        };
        self.note(Kind::Deduce, id, parents.into());
        self.enqueue(weight, Task::Select(id));
    }

    pub(super) fn add_peak(&mut self, parents: [FactId; 2], peak: &Term, reducts: &Equation) -> FactId {
        let problem = self.problem();
        let renaming =
            (self.record == Record::Inferences).then(|| problem.renaming(reducts.iter().chain([peak])));
        let renamed = |term| {
            renaming.as_ref().map_or_else(|| Term::clone(term), |it| it.apply(&problem.signature, term))
        };
        let [left, peak, right] = [&reducts[0], peak, &reducts[1]].map(renamed);
        let proof = vec![Step { by: parents[0], term: peak }, Step { by: parents[1], term: right.clone() }];
        self.add([left, right], Origin::Overlap(parents), proof)
    }
}

/// The place of an equation in the queue.
pub(super) fn weight(sides: &Equation) -> usize {
    if sides[0] == sides[1] { 0 } else { size(sides) }
}

/// `false` if the rule decreases in no reduction ordering, for a plain reason.
pub(super) fn may_decrease([left, right]: &Equation) -> bool {
    left.op().is_some()
        && right.var_occurrences().all(|var| left.has_var(var))
        && right.subterms().all(|it| it != left)
}
