//! `srewrite`: does for the leaves of a strategy what needs terms, as [`Ways`] gives each its turn.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Machine;
use super::graph::Graph;
use super::search::{STEPPED, Search};
use super::slow::Flow;
use super::walk::{Walk, replace};
use crate::engine::code::{Depth, Mode, Slot};
use crate::engine::store::{Collector, Store, Value};
use crate::engine::strategy::{Called, Leaf, Turn, Values, Way, Ways};
use crate::engine::{DeadEnd, Loop, LoopKind, Stop};
use crate::term::{Term, Var};
use crate::theory::{Combinator, Extent, PartId};

/// What a leaf keeps between its turns.
#[derive(Clone, Debug, Default)]
pub(super) struct Kept {
    arguments: Vec<u32>,
    /// It has none until its arguments are reduced.
    walk: Option<Walk>,
}

/// What a `matchrew` has matched, and what stands around that.
#[derive(Clone, Debug)]
struct Hole {
    part: PartId,
    scope: Values,
    /// The subterm that it matched in, and the arguments of that before and after the match.
    within: [Value; 3],
    /// The terms above, from the inside, each with the argument that leads here.
    spine: Vec<(Value, u32)>,
}

/// What the latest call is for.
#[derive(Clone, Copy, Debug, Default)]
enum Awaited {
    #[default]
    Nothing,
    Argument,
    Match,
    Step,
    Joined(Way),
    /// No call: the leaf has ended without a result.
    DeadEnd,
}

#[derive(Clone, Debug)]
pub(super) struct Strategic {
    ways: Ways<Kept>,
    /// Numbers the values of variables, as the search's graph does the states.
    values: Graph,
    holes: Vec<Hole>,
    leaf: Option<Box<Leaf<Kept>>>,
    awaited: Awaited,
    /// For each part, its failure after the most steps, outside any condition.
    dead_ends: FxHashMap<PartId, Box<Leaf<Kept>>>,
    /// A call that came back to itself with the state unchanged.
    stalled: Option<Box<Leaf<Kept>>>,
}

impl Strategic {
    pub fn part(&self) -> Option<PartId> {
        self.leaf.as_ref().map(|leaf| leaf.frame.part)
    }

    pub fn is_stepping(&self) -> bool {
        matches!(self.awaited, Awaited::Step)
    }

    pub fn is_at_dead_end(&self) -> bool {
        matches!(self.awaited, Awaited::DeadEnd)
    }

    /// What the routines of the current leaf take after the subject.
    pub fn inputs(&self) -> impl Iterator<Item = Value> {
        let is_call = |leaf: &Leaf<Kept>| self.ways.plan.name(leaf.frame.part).is_some();
        let numbers = self.leaf.iter().flat_map(move |it| {
            it.kept.arguments.iter().chain(if is_call(it) { &[][..] } else { &it.frame.scope })
        });
        numbers.map(|&number| self.values.nodes[number as usize].value)
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.values.keep(collector);
        self.ways.leaves().flat_map(|it| &mut it.walk).for_each(|walk| walk.keep(collector));
        for hole in &mut self.holes {
            collector.keep_all(&mut hole.within);
            hole.spine.iter_mut().for_each(|(parent, _)| collector.keep(parent));
        }
    }

    pub fn bytes(&self) -> usize {
        self.ways.bytes()
            + self.values.bytes()
            + self.holes.iter().map(|it| size_of::<Hole>() + size_of_val(&it.spine[..])).sum::<usize>()
    }

    /// The instance of a term, with `other` in place of some values of a scope.
    fn instance(
        &self,
        store: &mut Store,
        term: &Term,
        (vars, values): (&[Var], &[u32]),
        other: impl Fn(&Var) -> Option<Value>,
    ) -> Value {
        let place =
            |var: &Var| vars.iter().position(|it| it == var).expect("the reader refuses unbound variables");
        store.instantiate(term, |var| {
            other(var).unwrap_or_else(|| self.values.nodes[values[place(var)] as usize].value)
        })
    }
}

impl Search {
    fn strategic(&mut self) -> &mut Strategic {
        self.strategy.as_mut().expect("only a strategy takes turns")
    }

    /// Ends the turn of the current leaf. Gives it if it has had a result.
    fn end_turn(&mut self, found: bool) -> Option<Box<Leaf<Kept>>> {
        let it = self.strategic();
        it.awaited = Awaited::Nothing;
        let mut leaf = it.leaf.clone()?;
        if found {
            (leaf.results, leaf.kept.walk) = (leaf.results + 1, Some(self.walk.clone()));
            return Some(leaf);
        }
        let is_furthest =
            it.dead_ends.get(&leaf.frame.part).is_none_or(|known| known.way.steps < leaf.way.steps);
        if leaf.results == 0 && is_furthest && !it.ways.is_guarded(leaf.way) {
            it.dead_ends.insert(leaf.frame.part, leaf);
        }
        None
    }

    /// Takes the state that the latest step has reached, or the news that there is no further step.
    pub(super) fn end_step(&mut self, reached: Option<usize>) {
        if let Some((leaf, state)) = self.end_turn(reached.is_some()).zip(reached) {
            let (ways, mut way) = (&mut self.strategic().ways, leaf.way);
            (way.state, way.steps) = (state as u32, way.steps.saturating_add(1));
            ways.go(way);
            ways.again(leaf);
        }
    }
}

impl Machine {
    pub(super) fn new_strategy(&mut self, start: Value, part: PartId, scope: Slot) -> Value {
        let (plan, depth_first) = self.program.routines.plan.clone().expect("the goal has a strategy");
        let mut values = Graph::new(start);
        let slots = &self.stack[self.base + usize::from(scope)..][..plan.part(part).scope.len()];
        let scope = slots.iter().map(|&value| values.number(&mut self.store, value)).collect();
        let (search, ways) =
            (self.new_search(start, Mode::Strategy), Ways::new(plan, part, scope, depth_first));
        let (holes, leaf, awaited, dead_ends, stalled) = Default::default();
        self.searches[search.address()].strategy =
            Some(Box::new(Strategic { ways, values, holes, leaf, awaited, dead_ends, stalled }));
        self.store.charge(2 * size_of::<Strategic>());
        search
    }

    /// Takes in what was asked for, and goes on. It jumps for a step, at a dead end, with a solution and at the end.
    pub(super) fn turn(&mut self, number: usize) -> Result<Flow, Stop> {
        let (returned, kept) = (self.slot(STEPPED), self.slot(STEPPED + 1));
        let (search, store) = (&mut self.searches[number], &mut self.store);
        store.charge(64);
        match std::mem::take(&mut search.strategic().awaited) {
            Awaited::Argument => {
                let it = search.strategic();
                let value = it.values.number(store, returned);
                it.leaf.iter_mut().for_each(|leaf| leaf.kept.arguments.push(value));
                return self.prepare(number);
            }
            Awaited::Match if returned.is_none() => {
                search.walk.kept = Value::NONE;
                return Ok(self.try_leaf(number));
            }
            Awaited::Match => {
                search.walk.kept = kept;
                self.matched(number, returned);
                return Ok(Flow::Next);
            }
            Awaited::Joined(mut way) => {
                way.state = search.graph.number(store, returned);
                search.strategic().ways.go(way);
            }
            Awaited::Nothing | Awaited::Step | Awaited::DeadEnd => {}
        }
        let answer = match search.strategic().ways.turn() {
            Turn::Passed => return Ok(Flow::Next),
            Turn::Leaf(mut leaf) => {
                let walk = leaf.kept.walk.take();
                (search.expanding, search.successors) = (leaf.way.state as usize, Some(leaf.results));
                search.strategic().leaf = Some(leaf);
                let Some(walk) = walk else { return self.prepare(number) };
                search.walk = walk;
                return Ok(self.try_leaf(number));
            }
            Turn::Join(way, hole, states) => return Ok(self.join(number, way, hole, &states)),
            Turn::Solution(state) => {
                search.current = state as usize;
                search.graph.nodes[search.current].value
            }
            Turn::Over => Value::NONE,
        };
        self.set(STEPPED, answer);
        Ok(Flow::Jump)
    }

    /// Has a value reduced, for the next turn to take.
    fn await_value(&mut self, number: usize, value: Value, awaited: Awaited) -> Flow {
        self.searches[number].strategic().awaited = awaited;
        self.set(STEPPED, value);
        if value.is_lazy() {
            Flow::Call(STEPPED, self.program.routines.force[Depth::Whole as usize])
        } else {
            Flow::Next
        }
    }

    /// Reduces the next argument of a new leaf, or else starts to try it.
    fn prepare(&mut self, number: usize) -> Result<Flow, Stop> {
        let is_bounded = self.bound.is_some() || self.frames.len() > 1;
        let search = &mut self.searches[number];
        let (it, state) =
            (search.strategy.as_mut().expect("it has its turn"), search.graph.nodes[search.expanding].value);
        let (plan, mut leaf) = (Arc::clone(&it.ways.plan), it.leaf.clone().expect("a leaf has its turn"));
        let part = plan.part(leaf.frame.part);
        let descends = matches!(
            part.combinator,
            Combinator::Apply { is_top: false, .. } | Combinator::Match { extent: Extent::Anywhere, .. }
        );
        search.walk.start(state, descends);
        if let Some(term) = part.combinator.arguments().get(leaf.kept.arguments.len()) {
            let value = it.instance(&mut self.store, term, (&part.scope, &leaf.frame.scope), |_| None);
            return Ok(self.await_value(number, value, Awaited::Argument));
        }
        if let Combinator::Call { .. } = part.combinator {
            let arguments = leaf.kept.arguments.as_slice().into();
            match it.ways.call(&mut leaf, &arguments) {
                Called::Known => return Ok(Flow::Next),
                Called::Stalled => {
                    it.stalled.get_or_insert(leaf);
                    return Ok(Flow::Next);
                }
                Called::Endless if !is_bounded && self.watch.is_on => {
                    let terms = vec![self.store.export(state)];
                    return Err(Stop::Loop(Loop {
                        kind: LoopKind::Strategy(leaf.frame.part),
                        rules: Vec::new(),
                        terms,
                        below: None,
                    }));
                }
                Called::New | Called::Endless => it.leaf = Some(leaf),
            }
        }
        Ok(self.try_leaf(number))
    }

    /// Asks the current leaf for its next result.
    fn try_leaf(&mut self, number: usize) -> Flow {
        let it = self.searches[number].strategic();
        if it
            .part()
            .is_some_and(|part| matches!(it.ways.plan.part(part).combinator, Combinator::Apply { .. }))
        {
            it.awaited = Awaited::Step;
            return Flow::Jump;
        }
        it.awaited = Awaited::Match;
        let (flow, search) = (self.try_rule(number), &mut self.searches[number]);
        if let Flow::Jump = flow {
            search.end_turn(false);
            if search.successors != Some(0) {
                return Flow::Next;
            }
            search.strategic().awaited = Awaited::DeadEnd;
        }
        flow
    }

    /// A test or a definition has matched, with the values in `array`.
    fn matched(&mut self, number: usize, array: Value) {
        let (search, store) = (&mut self.searches[number], &mut self.store);
        let Some(leaf) = search.end_turn(true) else { return };
        let (it, walk, items) =
            (search.strategy.as_mut().expect("it has its turn"), &search.walk, store.items(array).to_vec());
        let (Some((bound, &[before, after])), plan) = (items.split_last_chunk(), Arc::clone(&it.ways.plan))
        else {
            return;
        };
        let (part, bound) =
            (plan.part(leaf.frame.part), bound.iter().map(|&value| it.values.number(store, value)));
        match &part.combinator {
            Combinator::Match { subterms, .. } if subterms.is_empty() => return it.ways.go(leaf.way),
            Combinator::Match { subterms, .. } => {
                let (scope, vars): (Values, _) = (
                    leaf.frame.scope.iter().copied().chain(bound).collect(),
                    &plan.part(part.operands[0]).scope,
                );
                let values =
                    subterms.iter().filter_map(|var| Some(scope[vars.iter().position(|it| it == var)?]));
                let states: Vec<u32> = values
                    .map(|value| search.graph.number(store, it.values.nodes[value as usize].value))
                    .collect();
                it.ways.enter_match(&leaf, &scope, &states);
                let places =
                    std::iter::successors(Some(walk.hole), |&at| Some(walk.positions[at].parent as usize));
                let above = places.take_while(|&at| at != 0).map(|at| walk.positions[at]);
                let spine = above.map(|it| (walk.positions[it.parent as usize].value, it.index)).collect();
                it.holes.push(Hole {
                    part: leaf.frame.part,
                    scope,
                    within: [walk.positions[walk.hole].value, before, after],
                    spine,
                });
            }
            _ => {
                let scope = bound.collect();
                it.ways.enter_definition(
                    &leaf,
                    part.operands[walk.rule.map_or(0, |(_, place)| place)],
                    &scope,
                );
            }
        }
        it.ways.again(leaf);
    }

    /// Puts the results of a `matchrew` back where it matched, and has the whole reduced.
    fn join(&mut self, number: usize, way: Way, hole: u32, states: &[u32]) -> Flow {
        let (search, store) = (&self.searches[number], &mut self.store);
        let it = search.strategy.as_ref().expect("it has its turn");
        let (Hole { part, scope, within: [within, before, after], spine }, plan) =
            (&it.holes[hole as usize], &it.ways.plan);
        let Combinator::Match { pattern, subterms, .. } = &plan.part(*part).combinator else {
            return Flow::Next;
        };
        let result = |var: &Var| {
            Some(search.graph.nodes[states[subterms.iter().position(|it| it == var)?] as usize].value)
        };
        let mut value =
            it.instance(store, pattern, (&plan.part(plan.part(*part).operands[0]).scope, scope), result);
        if !before.is_none() || !after.is_none() {
            value = store.build(within.symbol(), &[*before, value, *after], true);
        }
        for &(parent, index) in spine {
            let symbol = parent
                .symbol()
                .op()
                .map(|_| parent.symbol())
                .or(self.program.successor)
                .expect("a parent has an operator");
            value = replace(store, symbol, parent, index as usize, value, true);
        }
        self.await_value(number, value, Awaited::Joined(way))
    }

    /// Where the goal's strategy has failed, those that came furthest first.
    pub fn dead_ends(&mut self) -> Vec<DeadEnd> {
        let mut leaves: Vec<Box<Leaf<Kept>>> = self
            .goal_search()
            .iter()
            .flat_map(|it| &it.strategy)
            .flat_map(|it| it.dead_ends.values().cloned())
            .collect();
        leaves.sort_by_key(|it| (std::cmp::Reverse(it.way.steps), it.frame.part));
        leaves.iter().filter_map(|leaf| self.dead_end(leaf)).collect()
    }

    /// A call of the goal's strategy that led back to itself and changed nothing, and was given up.
    pub fn stalled(&mut self) -> Option<DeadEnd> {
        let leaf = self.goal_search()?.strategy.as_ref()?.stalled.clone()?;
        self.dead_end(&leaf)
    }

    fn dead_end(&mut self, Leaf { way, frame, kept, .. }: &Leaf<Kept>) -> Option<DeadEnd> {
        const MOST_CALLS: usize = 6;
        let search = &self.searches[self.stack[usize::from(super::GOAL_SEARCH)].address()];
        let (it, state) =
            (search.strategy.as_ref()?, self.store.export(search.graph.nodes[way.state as usize].value));
        let mut terms = |numbers: &[u32]| {
            Vec::from_iter(
                numbers.iter().map(|&number| self.store.export(it.values.nodes[number as usize].value)),
            )
        };
        let bindings = it.ways.plan.part(frame.part).scope.iter().cloned().zip(terms(&frame.scope)).collect();
        let calls =
            it.ways.calls(*way).take(MOST_CALLS).map(|(part, arguments)| (part, terms(arguments))).collect();
        Some(DeadEnd {
            part: frame.part,
            state,
            bindings,
            arguments: terms(&kept.arguments),
            steps: way.steps,
            calls,
        })
    }
}
