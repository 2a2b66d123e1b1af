//! Steps by rules, and the breadth-first search over them.

use super::check::Check;
use super::graph::{Graph, Node};
use super::rewrite::Schedule;
use super::slow::Flow;
use super::strategy::Strategic;
use super::walk::{Position, Walk, replace};
use super::{FIRST_VALUE, GOAL_SEARCH, Machine};
use crate::engine::code::{Depth, Mode, Slot, Stepping};
use crate::engine::store::{Collector, Store, Symbol, Value};
use crate::engine::{Edge, State, Stop};
use crate::term::Term;
use crate::theory::{Arrow, StatementId};

/// The slot of a stepping routine for what its calls return. The search is in its first.
pub const STEPPED: Slot = 1;

/// Drives a graph breadth first. A `rewrite` keeps only its one state in it.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub mode: Mode,
    pub graph: Graph,
    pub walk: Walk,
    pub schedule: Option<Box<Schedule>>,
    pub check: Option<Box<Check>>,
    pub strategy: Option<Box<Strategic>>,
    /// The state whose successors are being found, and how many it has so far, once that has begun.
    pub expanding: usize,
    pub successors: Option<usize>,
    /// The latest successor.
    pub reached: usize,
    /// The state to give next, the one given last, and how many have been given.
    ready: Option<usize>,
    pub current: usize,
    pub given: u64,
    has_returned_to_start: bool,
    /// Whether the state being expanded has two different successors.
    branches: bool,
    is_cut: bool,
}

impl Search {
    #[inline]
    pub fn new(start: Value, mode: Mode) -> Self {
        Self {
            mode,
            graph: Graph::new(start),
            check: None,
            strategy: None,
            walk: Walk::default(),
            schedule: None,
            expanding: 0,
            successors: None,
            reached: 0,
            ready: matches!(mode, Mode::Search { arrow: Arrow::Star, .. }).then_some(0),
            current: 0,
            given: 0,
            has_returned_to_start: false,
            branches: false,
            is_cut: false,
        }
    }

    pub fn start(&self) -> Value {
        self.graph.nodes[0].value
    }

    pub fn set_start(&mut self, value: Value) {
        self.graph.nodes[0].value = value;
    }

    /// How many steps a `rewrite` has taken.
    pub fn steps(&self) -> Option<u64> {
        self.schedule.as_ref().map(|schedule| schedule.counted)
    }

    pub fn has_seen(&self, store: &mut Store, value: Value) -> bool {
        self.graph.contains(store, value)
    }

    fn arrow(&self) -> (Arrow, u64) {
        match self.mode {
            Mode::Search { arrow: Arrow::One, .. } => (Arrow::One, 1),
            Mode::Search { arrow, depth, .. } => (arrow, depth.unwrap_or(u64::MAX)),
            _ => (Arrow::Star, u64::MAX),
        }
    }

    /// The next state to give, or no term at the end. `None` asks for a step.
    fn advance(&mut self) -> Option<Value> {
        if let Mode::Each { least, most, .. } = self.mode {
            if self.expanding == 0 && self.successors.is_none() {
                self.walk.start_between(self.graph.nodes[0].value, least, most);
                self.successors = Some(0);
            }
            let result = std::mem::take(&mut self.walk.result);
            self.given += u64::from(!result.is_none());
            return (self.expanding > 0 || !result.is_none()).then_some(result);
        }
        if let Some(number) = self.ready.take() {
            (self.current, self.given) = (number, self.given + 1);
            return Some(self.graph.nodes[number].value);
        }
        let (arrow, most) = self.arrow();
        while let Some(&Node { value, depth, .. }) = self.graph.nodes.get(self.expanding) {
            // At the bound, `=>!` and `=>#` still have to look at the successors of a state.
            let is_undecided = |count| arrow == Arrow::Branching && !self.branches || count == 0;
            let is_probe = matches!(arrow, Arrow::Final | Arrow::Branching)
                && u64::from(depth) == most
                && self.successors.is_none_or(is_undecided);
            if u64::from(depth) < most || is_probe {
                if self.successors.is_none() {
                    self.walk.start(value, true);
                    (self.successors, self.branches) = (Some(0), false);
                }
                return None;
            }
            self.is_cut = arrow != Arrow::One;
            (self.expanding, self.successors) = (self.expanding + 1, None);
        }
        Some(Value::NONE)
    }

    fn record(&mut self, store: &mut Store, value: Value) {
        if let Mode::Each { .. } = self.mode {
            return (self.walk.result, self.successors) = (value, self.successors.map(|count| count + 1));
        }
        let rule = self.walk.rule.and_then(|(rule, _)| rule.statement).unwrap_or(StatementId(0));
        let ((reached, is_new), (arrow, _)) =
            (self.graph.link(store, self.expanding, rule, value), self.arrow());
        let is_another = self.successors != Some(0) && self.reached != reached;
        (self.reached, self.successors) = (reached, self.successors.map(|count| count + 1));
        if self.strategy.is_some() {
            return self.end_step(Some(reached));
        }
        let is_first_return = reached == 0
            && matches!(arrow, Arrow::One | Arrow::Plus)
            && !std::mem::replace(&mut self.has_returned_to_start, true);
        if arrow == Arrow::Branching {
            self.ready =
                (is_another && !std::mem::replace(&mut self.branches, true)).then_some(self.expanding);
        } else if is_first_return || is_new && arrow != Arrow::Final {
            self.ready = Some(self.reached);
        }
    }

    fn exhaust(&mut self) {
        if self.strategy.is_some() {
            return self.end_step(None);
        } else if self.arrow().0 == Arrow::Final && self.successors == Some(0) {
            self.ready = Some(self.expanding);
        }
        (self.expanding, self.successors) = (self.expanding + 1, None);
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.graph.keep(collector);
        self.walk.keep(collector);
        self.schedule.iter_mut().for_each(|schedule| schedule.keep(collector));
        self.check.iter_mut().for_each(|check| check.keep(collector));
        self.strategy.iter_mut().for_each(|strategy| strategy.keep(collector));
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.check.as_ref().map_or(0, |it| it.bytes())
            + self.strategy.as_ref().map_or(0, |it| it.bytes())
            + self.graph.bytes()
            + self.walk.positions.capacity() * size_of::<Position>()
    }
}

impl Machine {
    pub(super) fn new_search(&mut self, value: Value, mode: Mode) -> Value {
        let keeps_edges =
            mode == Mode::Check || self.keeps_edges && mode != Mode::Strategy && self.goal_search().is_none();
        let mut search = Search::new(value, mode);
        search.graph.edges = keeps_edges.then(Vec::new);
        if !matches!(mode, Mode::Search { .. } | Mode::Check | Mode::Strategy | Mode::Each { .. }) {
            search.schedule = Some(Box::new(Schedule::starting_with(self.first_rules.clone())));
        }
        self.store.charge(2 * size_of::<Search>());
        self.searches.push(search);
        Value::marker(Symbol::SEARCH).at(self.searches.len() - 1)
    }

    #[inline(always)]
    pub(super) fn stepping(&mut self, stepping: Stepping) -> Result<Flow, Stop> {
        let (number, value) = (self.slot(0).address(), self.slot(STEPPED));
        let kept = self.slot(STEPPED + 1);
        let search = &mut self.searches[number];
        Ok(match stepping {
            Stepping::Advance => {
                Flow::unless(search.advance().map(|state| self.set(STEPPED, state)).is_none())
            }
            Stepping::Proceed => return self.proceed(number),
            Stepping::Traverse => return self.traverse(number),
            Stepping::Follow => return self.follow_path(number),
            Stepping::Check => return self.check(number).map_err(Stop::Limit),
            Stepping::Checked => Flow::unless(search.check.as_ref().is_some_and(|it| !it.is_done)),
            Stepping::Turn => return self.turn(number),
            Stepping::Alive => Flow::unless(search.strategy.as_ref().is_some_and(|it| !it.is_at_dead_end())),
            Stepping::Turned => Flow::unless(search.strategy.as_ref().is_some_and(|it| it.is_stepping())),
            Stepping::TryRule => self.try_rule(number),
            Stepping::Applied => {
                search.walk.kept = if value.is_none() { Value::NONE } else { kept };
                let is_passed = !value.is_none() && search.walk.twins > 0;
                if search.walk.twins > 0 {
                    search.walk.twins = if is_passed { search.walk.twins - 1 } else { 0 };
                    self.muted -= u32::from(search.walk.twins == 0);
                }
                Flow::unless(!value.is_none() && !is_passed)
            }
            Stepping::Plug => self.plug(number),
            Stepping::Record => {
                if search.schedule.is_some() {
                    search.take_step(value)
                } else {
                    search.record(&mut self.store, value)
                }
                Flow::Next
            }
            Stepping::Exhausted => {
                match &mut search.schedule {
                    Some(schedule) => schedule.is_exhausted = true,
                    None => search.exhaust(),
                }
                Flow::Jump
            }
        })
    }

    /// Asks the latest rule for another result, or else calls the next.
    pub(super) fn try_rule(&mut self, number: usize) -> Flow {
        let Search { mode, walk, schedule, strategy, .. } = &mut self.searches[number];
        // The twins before a chosen step are no part of the run.
        self.muted += u32::from(walk.twins > 0 && matches!(walk.only, Some(Some(_))));
        let (callers, callee) = self.stack.split_at_mut(self.base + usize::from(STEPPED));
        if let Some((address, frame)) = Some(walk.kept)
            .filter(|kept| !kept.is_none())
            .and_then(|kept| self.store.items(kept).split_last())
        {
            callee[..frame.len()].copy_from_slice(frame);
            walk.subject();
            return Flow::Call(STEPPED, address.as_index() as u32);
        }
        let routines = &self.program.routines;
        let rules = match strategy.as_ref().and_then(|it| it.part()) {
            Some(part) => &routines.parts[part as usize],
            None if let Mode::Each { .. } = mode => &routines.parts[0],
            None if mode.is_by_equations() => &routines.reducts,
            None => &routines.rules,
        };
        let first = |symbol: Symbol| schedule.as_ref().map_or(0, |schedule| schedule.first_rule(symbol));
        while let Some(rule) = walk.next_rule(&mut self.store, &self.program, rules, first) {
            let delivers =
                || rule.statement.is_some_and(|id| self.program.deliveries.binary_search(&id).is_ok());
            if schedule.as_ref().is_some_and(|it| it.fair.round.is_some() && !it.fair.admits(delivers())) {
                continue;
            }
            // `counter` counts in `rewrite` and `frewrite` alone.
            if let Mode::Each { given, .. } = *mode {
                callee[0] = walk.subject();
                callee[1..][..given.into()].copy_from_slice(&callers[FIRST_VALUE.into()..][..given.into()]);
                return Flow::Call(STEPPED, rule.entry);
            } else if rule.statement.is_some() || schedule.is_some() || strategy.is_some() {
                callee[0] = walk.subject();
                callee[1..]
                    .iter_mut()
                    .zip(strategy.iter().flat_map(|it| it.inputs()))
                    .for_each(|(slot, value)| *slot = value);
                return Flow::Call(STEPPED, if walk.is_eager() { rule.eager } else { rule.entry });
            }
        }
        Flow::Jump
    }

    /// Puts the result into its parent, and has that reduced. Jumps when the state is whole.
    fn plug(&mut self, number: usize) -> Flow {
        let (search, value) = (&self.searches[number], self.slot(STEPPED));
        let (walk, is_raw) = (&search.walk, search.mode.is_by_equations() || search.walk.is_raw);
        if let Mode::Each { rewrites: false, .. } = search.mode {
            return Flow::Jump;
        } else if walk.hole == 0 {
            let is_due = !is_raw
                && value.is_lazy()
                && search.schedule.as_ref().is_none_or(|schedule| schedule.fair.is_evaluated());
            return if is_due {
                Flow::Call(STEPPED, self.program.routines.force[Depth::Whole as usize])
            } else {
                Flow::Jump
            };
        }
        let Position { parent, index, .. } = walk.positions[walk.hole];
        let (term, lazily) =
            (walk.positions[parent as usize].value, is_raw || self.program.has_lazy && !walk.is_eager());
        let symbol = self.operator_of(term).expect("a parent has an operator");
        let value = replace(&mut self.store, symbol, term, index as usize, value, lazily);
        self.searches[number].walk.hole = parent as usize;
        self.set(STEPPED, value);
        if lazily { Flow::Next } else { self.settle(STEPPED, symbol) }
    }

    pub(super) fn goal_search(&self) -> Option<&Search> {
        let value = self.stack[usize::from(GOAL_SEARCH)];
        value.has(Symbol::SEARCH).then(|| &self.searches[value.address()])
    }

    /// How many states the goal's own search has seen.
    pub fn state_count(&self) -> usize {
        self.goal_search().map_or(0, |search| search.graph.nodes.len())
    }

    /// The largest of the searches that are under way, such as that of a `modelCheck`.
    fn widest_search(&self) -> Option<&Search> {
        self.searches
            .iter()
            .filter(|it| it.check.as_ref().is_none_or(|it| !it.is_done))
            .max_by_key(|it| it.graph.nodes.len())
    }

    pub fn explored(&self) -> usize {
        self.widest_search().map_or(0, |search| search.graph.nodes.len())
    }

    /// Of that search, the states at one and at two thirds of the way to the deepest, and that one.
    pub fn deepest_states(&mut self) -> Option<[Term; 3]> {
        let nodes = &self.widest_search()?.graph.nodes;
        let last = nodes.iter().max_by_key(|it| it.depth).filter(|it| it.depth >= 6)?;
        let at = |depth| {
            std::iter::successors(Some(last), |it| Some(&nodes[it.parent as usize]))
                .find(|it| it.depth == depth)
                .map(|it| it.value)
        };
        let values = [at(last.depth / 3)?, at(last.depth / 3 * 2)?, last.value];
        Some(values.map(|value| self.abridged(2000, |machine| machine.store.export(value))))
    }

    pub fn state(&mut self, number: usize) -> Option<State> {
        let Node { value, parent, rule, .. } = *self.goal_search()?.graph.nodes.get(number)?;
        Some(State {
            term: self.store.export(value),
            parent: (number > 0).then_some((parent as usize, rule)),
        })
    }

    /// The states from the start to this one, each with its number.
    pub fn path(&mut self, to: usize) -> Option<Vec<(usize, State)>> {
        let (mut path, mut next) = (Vec::new(), Some(to));
        while let Some(number) = next {
            let state = self.state(number)?;
            next = state.parent.map(|(parent, _)| parent);
            path.push((number, state));
        }
        path.reverse();
        Some(path)
    }

    /// Has the goal's own search keep all its steps. It must not have begun.
    pub fn keep_edges(&mut self) {
        self.keeps_edges = true;
    }

    pub fn edges(&self) -> &[Edge] {
        self.goal_search().and_then(|search| search.graph.edges.as_deref()).unwrap_or_default()
    }

    /// Whether a `Search` left states unexplored because of its depth bound.
    pub fn was_cut(&self) -> bool {
        self.goal_search().is_some_and(|search| search.is_cut)
    }
}
