//! The translation of Gastin and Oddoux (*Fast LTL to Büchi Automata Translation*): a very weak alternating automaton whose
//! states are subformulas, and from it a generalised Büchi automaton whose states are sets of those.
//!
//! A transition that another one implies is dropped as soon as it is made. As in Couvreur's translation, a transition names
//! the `U` that it puts off, and a run is accepted if it puts off none for ever. States get their transitions when a search
//! first comes to them.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Node, Part};
use crate::theory::Exhausted;

/// A set of the formula's `U`.
pub type Promises = u128;

/// How many pairs of transitions may be compared for one state. A formula beyond this counts as out of memory.
const MOST_WORK: usize = 200_000_000;

/// What a step demands, as one set: the propositions that hold, those that do not, the subformulas that hold from the next
/// state on, and the `U` that are put off. So a subset implies its superset.
type Demand = FixedBitSet;

type Transitions = Arc<[Transition]>;

#[derive(Clone, Debug)]
pub struct Transition {
    /// Propositions, each with the value that it must have.
    pub label: Box<[(usize, bool)]>,
    pub to: u32,
    pub promises: Promises,
}

/// State 0 is the initial one.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub formula: Arc<Formula>,
    /// For each subformula, the transitions of the alternating automaton.
    steps: Arc<[Vec<Demand>]>,
    states: Vec<(Vec<Part>, Option<Transitions>)>,
    numbers: FxHashMap<Vec<Part>, u32>,
}

/// Adds a demand unless one that is there implies it, and drops those that it implies.
fn offer(all: &mut Vec<Demand>, new: Demand, work: &mut usize) -> Result<(), Exhausted> {
    *work = work.checked_sub(1 + all.len()).ok_or(Exhausted::Memory)?;
    if !all.iter().any(|old| old.is_subset(&new)) {
        all.retain(|old| !new.is_subset(old));
        all.push(new);
    }
    Ok(())
}

fn either(a: &[Demand], b: &[Demand], work: &mut usize) -> Result<Vec<Demand>, Exhausted> {
    let mut all = a.to_vec();
    b.iter().try_for_each(|it| offer(&mut all, it.clone(), work))?;
    Ok(all)
}

fn both(a: &[Demand], b: &[Demand], propositions: usize, work: &mut usize) -> Result<Vec<Demand>, Exhausted> {
    let mut all = Vec::new();
    for joint in a.iter().flat_map(|x| b.iter().map(move |y| x | y)) {
        *work = work.checked_sub(8).ok_or(Exhausted::Memory)?;
        if !joint.ones().take_while(|&it| it < propositions).any(|it| joint[propositions + it]) {
            offer(&mut all, joint, work)?;
        }
    }
    Ok(all)
}

impl Automaton {
    pub fn new(formula: Formula) -> Result<Self, Exhausted> {
        let (count, mut work) = (formula.propositions.len(), MOST_WORK);
        let (targets, mut promise) = (2 * count, 2 * count + formula.nodes.len());
        let size = promise + Promises::BITS as usize;
        let demand = |bits: &[usize]| {
            let mut demand = Demand::with_capacity(size);
            demand.extend(bits.iter().copied());
            vec![demand]
        };
        let mut steps: Vec<Vec<Demand>> = Vec::new();
        for (part, node) in formula.nodes.iter().enumerate() {
            steps.push(match *node {
                Node::Constant(true) => demand(&[]),
                Node::Constant(false) => Vec::new(),
                Node::Literal(index, holds) => demand(&[if holds { index } else { count + index }]),
                Node::And(a, b) => both(&steps[a], &steps[b], count, &mut work)?,
                Node::Or(a, b) => either(&steps[a], &steps[b], &mut work)?,
                Node::Next(inner) => demand(&[targets + inner]),
                Node::Until(..) if promise == size => return Err(Exhausted::Memory),
                Node::Until(a, b) => {
                    promise += 1;
                    either(
                        &steps[b],
                        &both(&steps[a], &demand(&[targets + part, promise - 1]), count, &mut work)?,
                        &mut work,
                    )?
                }
                Node::Release(a, b) => both(
                    &steps[b],
                    &either(&steps[a], &demand(&[targets + part]), &mut work)?,
                    count,
                    &mut work,
                )?,
            });
        }
        let start = vec![formula.root];
        Ok(Self {
            formula: Arc::new(formula),
            steps: steps.into(),
            states: vec![(start.clone(), None)],
            numbers: [(start, 0)].into_iter().collect(),
        })
    }

    /// Those of a state that has been [opened](Self::open).
    pub fn transitions(&self, state: u32) -> &[Transition] {
        self.states[state as usize].1.as_deref().unwrap_or_default()
    }

    /// Makes the transitions of a state. Those that demand the least of the future come first, since they lead to short runs.
    pub fn open(&mut self, state: u32) -> Result<(), Exhausted> {
        let (parts, None) = &self.states[state as usize] else { return Ok(()) };
        let (count, mut work) = (self.formula.propositions.len(), MOST_WORK);
        let (targets, promises) = (2 * count, 2 * count + self.formula.nodes.len());
        let free = vec![Demand::with_capacity(promises + Promises::BITS as usize)];
        let mut demands =
            parts.iter().try_fold(free, |all, &part| both(&all, &self.steps[part], count, &mut work))?;
        demands.sort_by_key(|it| (it.count_ones(promises..), it.count_ones(targets..promises)));
        let mut transition = |demand: &Demand| {
            let within = |range: std::ops::Range<usize>| demand.ones().filter(move |it| range.contains(it));
            let parts: Vec<Part> = within(targets..promises).map(|it| it - targets).collect();
            let to = *self.numbers.entry(parts).or_insert_with_key(|parts| {
                self.states.push((parts.clone(), None));
                self.states.len() as u32 - 1
            });
            let label = within(0..targets).map(|it| (it % count, it < count)).collect();
            Transition {
                label,
                to,
                promises: within(promises..usize::MAX).map(|it| 1 << (it - promises)).sum(),
            }
        };
        let transitions = demands.iter().map(&mut transition).collect();
        self.states[state as usize].1 = Some(transitions);
        Ok(())
    }

    /// How many of these letters can be read before no state is left, if that happens. A letter gives each proposition's value.
    pub fn readable<'l>(
        &mut self,
        letters: impl Iterator<Item = &'l [bool]>,
    ) -> Result<Option<usize>, Exhausted> {
        let mut states = vec![0];
        for (index, letter) in letters.enumerate() {
            states.iter().try_for_each(|&state| self.open(state))?;
            let all = states.iter().flat_map(|&state| self.transitions(state));
            states = all
                .filter(|it| it.label.iter().all(|&(index, value)| letter[index] == value))
                .map(|it| it.to)
                .collect();
            states.sort_unstable();
            states.dedup();
            if states.is_empty() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    pub fn bytes(&self) -> usize {
        self.states
            .iter()
            .map(|(parts, it)| 64 + 16 * parts.len() + 80 * it.as_ref().map_or(0, |it| it.len()))
            .sum()
    }
}
