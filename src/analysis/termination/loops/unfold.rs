//! The search for a loop, by narrowing a derivation forwards and backwards until its end repeats its start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::moves::{MOST_SIZE, Move, narrowings};
use super::replay::{Loop, replay};
use super::stable::StableSteps;
use crate::analysis::termination::rule::{numbered, plain_names};
use crate::solve::{Fresh, may_unify};
use crate::term::{OpId, Substitution, Term};

const STATE_BYTES: usize = 2_000;
/// Freeing more would take so long that the answer came after the time limit.
const MOST_STATES: usize = 50_000;

/// The moves lead from `start` to a term that holds `call`.
#[derive(Clone)]
struct State {
    start: Term,
    call: Term,
    moves: Vec<usize>,
}

struct Unfolding<'a> {
    stable: &'a StableSteps<'a>,
    moves: &'a [Move],
    /// Whether a move may be made at the top of a call.
    is_suspect: &'a dyn Fn(&Move) -> bool,
    called: FxHashSet<OpId>,
    fresh: Fresh,
    seen: FxHashSet<Vec<Term>>,
    states: Vec<State>,
    pending: BinaryHeap<Reverse<(usize, usize)>>,
}

/// A checked loop, if one is among the smallest derivations that so much work reaches.
pub fn unfold(
    stable: &StableSteps,
    moves: &[Move],
    is_suspect: &dyn Fn(&Move) -> bool,
    work: usize,
) -> Option<Loop> {
    let called =
        moves.iter().filter(|step| is_suspect(step)).filter_map(|step| step.rule.left.op()).collect();
    let (fresh, seen, states, pending) = Default::default();
    let mut unfolding = Unfolding { stable, moves, is_suspect, called, fresh, seen, states, pending };
    for (number, step) in moves.iter().enumerate().filter(|(_, step)| is_suspect(step)) {
        stable.budget.check().ok()?;
        if let Some(found) = unfolding.add_calls(&step.rule.left, &step.rule.right, &[number]) {
            return Some(found);
        }
    }
    let most_work = stable.work() + work;
    while let Some(Reverse((_, next))) = unfolding.pending.pop().filter(|_| stable.work() < most_work) {
        (unfolding.states.len() < MOST_STATES).then_some(())?;
        stable.budget.check_usage(0, unfolding.states.len() * STATE_BYTES).ok()?;
        if let Some(found) = unfolding.expand(unfolding.states[next].clone()) {
            return Some(found);
        }
    }
    None
}

impl Unfolding<'_> {
    fn expand(&mut self, State { start, call, moves }: State) -> Option<Loop> {
        let signature = self.stable.signature();
        for narrowing in narrowings(self.stable, &call, self.moves.iter().enumerate(), false, &mut self.fresh)
        {
            let (step, at_top) = (&self.moves[narrowing.step], narrowing.position.is_root());
            let is_useful = if at_top { (self.is_suspect)(step) } else { step.enters.is_none() };
            if !is_useful {
                continue;
            }
            let [start, call] =
                [&start, &narrowing.term].map(|term| narrowing.bindings.apply(signature, term));
            let moves = [&moves[..], &[narrowing.step]].concat();
            let found = if at_top {
                self.add_calls(&start, &call, &moves)
            } else {
                self.add(State { start, call, moves })
            };
            if found.is_some() {
                return found;
            }
        }
        let steps = self.moves.iter().enumerate().filter(|(_, step)| step.enters.is_none());
        let earlier = narrowings(self.stable, &start, steps, true, &mut self.fresh);
        earlier.into_iter().filter(|narrowing| !narrowing.position.is_root()).find_map(|narrowing| {
            let [start, call] =
                [&narrowing.term, &call].map(|term| narrowing.bindings.apply(signature, term));
            self.add(State { start, call, moves: [&[narrowing.step], &moves[..]].concat() })
        })
    }

    fn add_calls(&mut self, start: &Term, result: &Term, moves: &[usize]) -> Option<Loop> {
        self.stable.places(result).into_iter().find_map(|(_, call)| {
            let is_call = start.op().is_none() || call.op().is_some_and(|op| self.called.contains(&op));
            is_call.then(|| {
                self.add(State { start: start.clone(), call: call.clone(), moves: moves.to_vec() })
            })?
        })
    }

    fn add(&mut self, state: State) -> Option<Loop> {
        self.stable.charge(1);
        let size = state.start.size() + state.call.size();
        if size > MOST_SIZE
            || self.stable.budget.check().is_err()
            || !self.seen.insert(numbered(self.stable.signature(), &[&state.start, &state.call]))
        {
            return None;
        }
        let found = self.close(&state);
        self.pending.push(Reverse((size + state.moves.len(), self.states.len())));
        self.states.push(state);
        found
    }

    /// Looks for an instance of the state whose call is an instance of its start.
    fn close(&mut self, State { start, call, moves }: &State) -> Option<Loop> {
        let (stable, signature) = (self.stable, self.stable.signature());
        let mut candidates = vec![Substitution::default()];
        if may_unify(signature, start, call) {
            let apart = self.fresh.renaming([start]).apply(signature, start);
            candidates.extend(
                [start, &apart].into_iter().flat_map(|start| stable.unifiers(start, call, &mut self.fresh)),
            );
        } else if !start.op().is_some_and(|op| signature.op(op).attributes.assoc) {
            return None;
        }
        candidates.into_iter().find_map(|bindings| {
            let start = bindings.apply(signature, start);
            stable.instance_in(&start, &bindings.apply(signature, call))?;
            let steps: Vec<&Move> = moves.iter().map(|&number| &self.moves[number]).collect();
            replay(stable, &plain_names([&start].into_iter()).apply(signature, &start), &steps)
        })
    }
}
