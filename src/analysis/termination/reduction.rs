//! Reduction pairs with usable rules: found by the SAT solver, then checked by plain code.

use std::collections::{BTreeMap, BTreeSet};

use super::proof::Removal;
use super::rule::Rule;
use super::usable::{Obligation, Obligations, VariableMode};
use crate::analysis::Claim;
use crate::analysis::ordering::{Bit, Effort, Method, Order, Relation, Search};
use crate::term::{OpId, Term};
use crate::theory::{Budget, Exhausted};

const MOST_AT_ONCE: usize = 6;

/// The pairs that decrease in an ordering of the family in which no pair and no usable rule increases.
pub fn reduction_pair(
    obligations: &Obligations,
    method: &Method,
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Removal>, Exhausted> {
    let mut search = Search::new(&obligations.system.signature, method, effort, budget);
    let has_floors = search.allow_floors(&obligations.floored);
    let mut encoder = Encoder { obligations, search, usable: BTreeMap::new(), pending: Vec::new() };
    let decreases: Vec<Bit> = obligations.pairs.iter().map(|pair| encoder.oblige(Bit::TRUE, pair)).collect();
    if decreases.iter().all(|&bit| bit == Bit::FALSE) {
        return budget.check().map(|()| None);
    }
    encoder.search.require(decreases.iter().copied());
    for (left, right) in obligations.axioms(has_floors) {
        let (_, at_least) = encoder.search.compare(left, right);
        encoder.search.require([at_least]);
    }
    obligations.hidden.iter().for_each(|&op| encoder.call(Bit::TRUE, op));
    while let Some((op, usable)) = encoder.pending.pop() {
        for rule in &obligations.rules[&op] {
            encoder.oblige(usable, rule);
        }
    }
    let Some(some) = encoder.search.solve(&[])? else { return Ok(None) };
    let removal = check(obligations, &some);
    // One ordering for all pairs makes the shorter proof.
    if removal.as_ref().is_some_and(|removal| removal.pairs.len() < decreases.len())
        && decreases.len() <= MOST_AT_ONCE
        && let Some(all) = encoder.search.solve(&decreases)?
    {
        return Ok(check(obligations, &all).or(removal));
    }
    Ok(removal)
}

struct Encoder<'a> {
    obligations: &'a Obligations,
    search: Search<'a>,
    usable: BTreeMap<OpId, Bit>,
    /// The operators whose rules are still to be encoded.
    pending: Vec<(OpId, Bit)>,
}

impl Encoder<'_> {
    /// Requires a reading to hold if `guard` does. The result tells that it holds strictly.
    fn oblige(&mut self, guard: Bit, obligation: &Obligation) -> Bit {
        let (mut choices, mut strict) = (vec![!guard], Vec::new());
        for reading in &obligation.readings {
            let chosen = if obligation.readings.len() == 1 { guard } else { self.search.fresh() };
            choices.push(chosen);
            for (left, right) in reading {
                let (greater, at_least) = self.search.compare(left, right);
                self.search.require([!chosen, at_least]);
                strict.push(!self.search.all([chosen, greater]));
                self.calls(chosen, right);
            }
        }
        self.search.require(choices);
        !self.search.all(strict)
    }

    fn calls(&mut self, guard: Bit, term: &Term) {
        let mut pending = vec![(guard, term)];
        while let Some((guard, term)) = pending.pop() {
            let Some(op) = term.op().filter(|_| guard != Bit::FALSE) else { continue };
            self.call(guard, op);
            for (index, arg) in term.args().iter().enumerate().filter(|(_, arg)| arg.op().is_some()) {
                let ignored: Vec<Bit> =
                    self.obligations.places(op, index).map(|i| !self.search.regards(op, i)).collect();
                let regarded = !self.search.all(ignored);
                pending.push((self.search.all([guard, regarded]), arg));
            }
        }
    }

    fn call(&mut self, guard: Bit, op: OpId) {
        let system = &self.obligations.system;
        if system.symbol(op).opaque {
            self.search.require([!guard]);
        } else if system.is_defined(op) {
            let usable = *self.usable.entry(op).or_insert_with(|| {
                let usable = self.search.fresh();
                self.pending.push((op, usable));
                usable
            });
            self.search.require([!guard, usable]);
        }
    }
}

/// A reading in which nothing increases.
struct Oriented<'a> {
    rule: &'a Rule,
    reading: &'a VariableMode,
    relations: Vec<Relation>,
    calls: Vec<OpId>,
}

/// Works out anew, from the ordering alone, which rules are usable and which pairs decrease.
fn check(obligations: &Obligations, order: &Order) -> Option<Removal> {
    let system = &obligations.system;
    let compare = |(left, right): &(Term, Term)| order.compare(&system.signature, left, right);
    if obligations.axioms(order.has_floors()).any(|link| compare(link) == Relation::Unknown) {
        return None;
    }
    let orient = |obligation| oriented(obligations, obligation, order);
    let mut sound: BTreeMap<OpId, Vec<Vec<Oriented>>> = (obligations.rules.iter())
        .filter(|&(&op, _)| !system.symbol(op).opaque)
        .map(|(&op, rules)| (op, rules.iter().map(orient).collect()))
        .collect();
    loop {
        let has_fault =
            |rules: &Vec<Vec<Oriented>>| rules.iter().any(|readings| best(readings, &sound).is_none());
        let faulty: Vec<OpId> =
            sound.iter().filter(|(_, rules)| has_fault(rules)).map(|(&op, _)| op).collect();
        if faulty.is_empty() {
            break;
        }
        sound.retain(|op, _| !faulty.contains(op));
    }

    let pairs: Vec<Vec<Oriented>> = obligations.pairs.iter().map(orient).collect();
    let pairs: Vec<&Oriented> = pairs.iter().map(|readings| best(readings, &sound)).collect::<Option<_>>()?;
    let mut pending: Vec<OpId> =
        pairs.iter().flat_map(|pair| &pair.calls).chain(&obligations.hidden).copied().collect();
    let (mut usable, mut rules) = (BTreeSet::new(), Vec::new());
    while let Some(op) = pending.pop() {
        for readings in sound.get(&op)?.iter().filter(|_| !usable.contains(&op)) {
            let rule = best(readings, &sound)?;
            pending.extend(&rule.calls);
            rules.push(rule);
        }
        usable.insert(op);
    }
    rules.sort_by_key(|oriented| oriented.rule.origin());

    let decreasing: Vec<usize> =
        (0..pairs.len()).filter(|&i| pairs[i].relations.contains(&Relation::Greater)).collect();
    let lines =
        |all: &[&Oriented]| all.iter().flat_map(|oriented| oriented.lines(obligations)).collect::<Vec<_>>();
    let sides = pairs
        .iter()
        .chain(&rules)
        .flat_map(|oriented| oriented.reading)
        .flat_map(|(left, right)| [left, right]);
    let shown: BTreeSet<OpId> = sides.flat_map(Term::subterms).filter_map(Term::op).collect();
    let mut support: Vec<Claim> = order
        .clone()
        .restricted(|op| shown.contains(&op))
        .parameters(&system.signature)
        .into_iter()
        .map(Claim::new)
        .collect();
    support.push(Claim::new("The pairs:").because(lines(&pairs)));
    support.extend((!rules.is_empty()).then(|| Claim::new("The usable rules:").because(lines(&rules))));
    (!decreasing.is_empty()).then(|| Removal { pairs: decreasing, method: order.name().into(), support })
}

fn oriented<'a>(obligations: &Obligations, obligation: &'a Obligation, order: &Order) -> Vec<Oriented<'a>> {
    let signature = &obligations.system.signature;
    let each = obligation.readings.iter().map(|reading| Oriented {
        rule: &obligation.rule,
        reading,
        relations: reading.iter().map(|(left, right)| order.compare(signature, left, right)).collect(),
        calls: obligations.calls(reading, |op, index| order.regards(op, index)),
    });
    each.filter(|oriented| !oriented.relations.contains(&Relation::Unknown)).collect()
}

/// A reading that calls only the operators of `sound`: a strict one if there is one, and else the shortest.
fn best<'a, 'o, T>(readings: &'a [Oriented<'o>], sound: &BTreeMap<OpId, T>) -> Option<&'a Oriented<'o>> {
    let closed = readings.iter().filter(|reading| reading.calls.iter().all(|op| sound.contains_key(op)));
    closed.min_by_key(|reading| !reading.relations.contains(&Relation::Greater))
}

impl Oriented<'_> {
    fn lines(&self, obligations: &Obligations) -> Vec<Claim> {
        let line = |((left, right), relation): (&(Term, Term), &Relation)| {
            let sign = if *relation == Relation::Greater { '>' } else { '≥' };
            let text = format!("{} {sign} {}", obligations.system.show(left), obligations.system.show(right));
            Claim { statement: self.rule.origin(), ..Claim::new(text) }
        };
        self.reading.iter().zip(&self.relations).map(line).collect()
    }
}
