//! The state graph of a search, a rewrite or a rewrite condition.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Viewer;
use crate::debug::history::{Halt, History, Look};
use crate::debug::refusal::Answered;
use crate::debug::{Changes, Claim, Refusal, Reply};
use crate::engine::{Detail, Event};
use crate::term::Term;
use crate::theory::{Fragment, Goal, StatementId, Theory};

/// The states of the search or the rewrite condition around the cursor, up to the current event.
#[derive(Clone)]
pub struct StateGraph {
    pub theory: Arc<Theory>,
    /// The goal or the fragment.
    pub of: Claim,
    /// Whether it has only the first steps, and no count of the rest.
    pub is_beginning: bool,
    /// In the order found.
    pub states: Vec<StateNode>,
    pub edges: Vec<StateEdge>,
    /// For each solution, the numbers of the states from the start to it.
    pub solutions: Vec<Vec<usize>>,
    /// How many solutions there are, of which one state may be several, and how many of them are not in the graph.
    pub solution_count: usize,
    pub omitted_solutions: usize,
    /// The number of the state at the cursor.
    pub selected: Option<usize>,
    /// How many states are left out of a large graph. Those on the path to a solution never are.
    pub omitted: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateNode {
    pub number: usize,
    pub term: Term,
    pub solution: bool,
    /// It is known to have no successor.
    pub terminal: bool,
    /// From the state by which it was first reached.
    pub changes: Changes,
}

/// A step between two states, by their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateEdge {
    pub from: usize,
    pub to: usize,
    pub rule: Option<StatementId>,
    /// Whether this step first reached `to`.
    pub first: bool,
}

/// How much of a graph is derived step by step. Beyond it come only the paths to a search's solutions.
const MOST_STATES: usize = 300;
const MOST_STEPS: usize = 1500;
const MOST_SOLUTIONS: usize = 50;

#[derive(Clone, Copy)]
struct Step {
    from: usize,
    to: usize,
    rule: Option<StatementId>,
    /// The event that closes it, if it was derived.
    event: Option<u64>,
}

/// What the events of one search have shown, up to `scanned`.
#[derive(Clone, Default)]
pub struct Explored {
    /// The fragment that begins the search, or the root.
    node: u64,
    scanned: u64,
    /// Whether the events at `scanned` are the search's, and whether none of them is left.
    inside: bool,
    ended: bool,
    states: BTreeMap<usize, Term>,
    numbers: FxHashMap<Term, usize>,
    steps: Vec<Step>,
    /// For each state but the first, which step first reached it.
    parents: FxHashMap<usize, usize>,
    exhausted: FxHashSet<usize>,
    solutions: Vec<usize>,
    changes: FxHashMap<usize, Changes>,
}

impl Explored {
    /// A search numbers its own states; those of a rewrite are numbered as they come.
    fn state(&mut self, given: Option<usize>, term: &Term) -> usize {
        let number = *self.numbers.entry(term.clone()).or_insert(given.unwrap_or(self.states.len()));
        self.states.entry(number).or_insert_with(|| term.clone());
        number
    }

    fn step(&mut self, step: Step) {
        if step.to > step.from {
            self.parents.entry(step.to).or_insert(self.steps.len());
        }
        self.steps.push(step);
    }

    fn is_full(&self) -> bool {
        self.states.len() >= MOST_STATES || self.steps.len() >= MOST_STEPS
    }

    fn take_in(&mut self, event: Event, clock: u64, detail: &Detail, numbered: bool) {
        let term = if matches!(event, Event::Holds { .. }) { &detail.to } else { &detail.from };
        let Some(term) = term else { return };
        if let (Event::Holds { .. }, Some(state)) =
            (event, detail.state.filter(|it| self.states.contains_key(it)))
        {
            return self.solutions.push(state);
        }
        let from = self.state(detail.state.filter(|_| numbered), term);
        match (event, &detail.to) {
            (Event::Reach, Some(to)) => {
                let to = self.state(detail.successor.filter(|_| numbered), to);
                self.step(Step { from, to, rule: detail.rule, event: Some(clock) });
            }
            (Event::Exhaust, _) => drop(self.exhausted.insert(from)),
            (Event::Solution | Event::Holds { .. }, _) => self.solutions.push(from),
            _ => {}
        }
    }
}

impl Viewer {
    /// The rewrite condition nearest to the cursor, by the node that first opens it, else the root.
    fn search_at_cursor(&mut self) -> Halt<u64> {
        let rewrites = |fragment: &Fragment| matches!(fragment, Fragment::Rewrite(..));
        let any =
            self.run.theory().statements.iter().any(|it| it.is_rule() && it.condition.iter().any(rewrites));
        let mut node = if any { self.cursor()?.event } else { 0 };
        for _ in 0..if any { 4096 } else { 0 } {
            if node == 0 {
                break;
            }
            let entry = self.run.history.entry(node)?;
            node = match entry.event {
                Event::Fragment { statement, index, again }
                    if self.run.fragment(statement, index).is_some_and(rewrites) =>
                {
                    if !again {
                        return Ok(node);
                    }
                    let first = Event::Fragment { statement, index, again: false };
                    let mut sibling = node;
                    while sibling > entry.within + 1 && self.run.history.entry(sibling)?.event != first {
                        sibling = self.run.history.node(sibling - 1)?;
                    }
                    return Ok(sibling);
                }
                _ => entry.within,
            };
        }
        Ok(0)
    }

    /// Brings the graph around the cursor up to the current event.
    fn explore(&mut self) -> Halt<Explored> {
        let node = self.search_at_cursor()?;
        let known = self.explored.take().filter(|graph| graph.node == node && graph.scanned <= self.run.now);
        let mut graph =
            known.unwrap_or(Explored { node, scanned: node, inside: true, ..Explored::default() });
        let explored = self.extend(&mut graph);
        self.explored = Some(graph.clone());
        explored.map(|()| graph)
    }

    fn extend(&mut self, graph: &mut Explored) -> Halt<()> {
        let opening = if graph.node == 0 { None } else { Some(self.run.history.entry(graph.node)?) };
        let level = opening.map_or(0, |entry| entry.depth);
        let own = opening
            .and_then(|it| if let Event::Fragment { index, .. } = it.event { Some(index) } else { None });
        let numbered = opening.is_some() || matches!(self.run.goal, Goal::Search { .. });
        let mut look = |event: Event, _, depth| match event {
            Event::Expand => depth == level + 1,
            Event::Reach | Event::Exhaust | Event::Solution => depth == level,
            _ => depth < level || own.is_some() && depth == level && matches!(event, Event::Fragment { .. }),
        };
        while !graph.ended
            && !graph.is_full()
            && let Some(clock) =
                self.run.history.scan(graph.scanned, self.run.now, &mut Look::Each(&mut look))?
        {
            let machine = self.run.history.machine(clock)?;
            let (Some(event), mut detail) = (machine.event(), machine.detail()) else { break };
            // A fair rewrite makes its steps on subterms.
            for term in [&mut detail.from, &mut detail.to].into_iter().flatten().filter(|_| !numbered) {
                *term = detail.context.plug(&self.run.module.theory.signature, term.clone());
            }
            match event {
                Event::Fragment { index, again, .. } => {
                    graph.inside = Some(index) == own;
                    graph.ended = graph.inside && !again;
                }
                Event::Accept(_) | Event::Abandon(_) => graph.ended = true,
                Event::Fails { .. } => graph.ended = graph.inside,
                _ if !graph.inside => {}
                _ => graph.take_in(event, clock, &detail, numbered),
            }
            graph.scanned = clock;
        }
        Ok(())
    }

    /// Adds the paths to the goal's own solutions to a graph that is full, and counts all states and solutions.
    fn add_paths(&mut self, graph: &mut Explored) -> Halt<(usize, usize)> {
        let machine = self.run.history.standing(self.run.now)?;
        graph.solutions = machine.solutions().iter().filter_map(|it| it.state).take(MOST_SOLUTIONS).collect();
        for (mut number, rank) in graph.solutions.clone().into_iter().zip(0..) {
            let mut path = Vec::new();
            if rank > 0 && graph.states.len() >= 4 * MOST_STATES {
                break;
            }
            while !graph.states.contains_key(&number)
                && graph.states.len() < 40 * MOST_STATES
                && let Some(state) = machine.state(number)
            {
                graph.state(Some(number), &state.term);
                let Some((from, rule)) = state.parent else { break };
                path.push(Step { from, to: number, rule: Some(rule), event: None });
                number = from;
            }
            path.into_iter().rev().for_each(|step| graph.step(step));
        }
        graph.solutions.retain(|state| graph.states.contains_key(state));
        Ok((machine.state_count(), machine.solutions().len()))
    }

    pub fn state_graph(&mut self) -> Halt<StateGraph> {
        let mut graph = self.explore()?;
        let is_search = graph.node == 0 && matches!(self.run.goal, Goal::Search { .. });
        let (all, found) = if is_search && graph.is_full() {
            self.add_paths(&mut graph)?
        } else {
            (0, graph.solutions.len())
        };
        for (&number, &step) in &graph.parents {
            if let Some((old, new)) = graph.states.get(&graph.steps[step].from).zip(graph.states.get(&number))
            {
                graph
                    .changes
                    .entry(number)
                    .or_insert_with(|| self.run.theory().signature.differences(old, new).into());
            }
        }
        self.explored.iter_mut().for_each(|known| known.changes.clone_from(&graph.changes));
        let of = match graph.node {
            0 => Claim::Goal(self.run.goal.clone()),
            node => self.run.node(node).map(|node| self.run.claim(&node))?,
        };
        let (cursor, mut seen) = (self.cursor()?.event, FxHashSet::default());
        let sources: FxHashSet<usize> = graph.steps.iter().map(|step| step.from).collect();
        let state = |(&number, term): (&usize, &Term)| StateNode {
            number,
            term: term.clone(),
            solution: graph.solutions.contains(&number),
            terminal: graph.exhausted.contains(&number) && !sources.contains(&number),
            changes: graph.changes.get(&number).cloned().unwrap_or_default(),
        };
        let edge = |(index, step): (usize, &Step)| StateEdge {
            from: step.from,
            to: step.to,
            rule: step.rule,
            first: graph.parents.get(&step.to) == Some(&index),
        };
        let path = |&end: &usize| {
            let back =
                std::iter::successors(Some(end), |state| Some(graph.steps[*graph.parents.get(state)?].from));
            back.collect::<Vec<_>>().into_iter().rev().collect()
        };
        let distinct =
            graph.steps.iter().enumerate().filter(|(_, it)| seen.insert((it.from, it.to, it.rule)));
        let edges = distinct.map(edge).collect();
        let mut ends = graph.solutions.clone();
        ends.dedup();
        let at_cursor =
            graph.steps.iter().find(|step| cursor > 0 && step.event.is_some_and(|event| event >= cursor));
        Ok(StateGraph {
            theory: Arc::clone(self.run.theory()),
            of,
            is_beginning: graph.is_full() && !is_search,
            states: graph.states.iter().map(state).collect(),
            edges,
            solutions: ends.iter().map(path).collect(),
            omitted_solutions: found - graph.solutions.len(),
            solution_count: found,
            selected: at_cursor.map(|step| step.to),
            omitted: all.saturating_sub(graph.states.len()),
        })
    }

    /// Of the goal's own search, or of the graph around the cursor.
    pub(super) fn state_term(&mut self, number: usize) -> Halt<Option<Term>> {
        let graph = self.explore()?;
        match graph.states.get(&number) {
            None if graph.node == 0 => {
                Ok(self.run.history.standing(self.run.now)?.state(number).map(|it| it.term))
            }
            known => Ok(known.cloned()),
        }
    }

    /// Selects the step that first reached a state of the graph around the cursor.
    pub fn select_state(&mut self, number: usize) -> Answered<Reply> {
        let graph = self.explore()?;
        let mut event = match graph.parents.get(&number) {
            Some(&step) => graph.steps[step].event,
            None => graph.states.contains_key(&number).then_some(graph.node),
        };
        let is_found = |history: &mut History, clock| Ok(history.standing(clock)?.state_count() > number);
        if event.is_none() && graph.node == 0 && is_found(&mut self.run.history, self.run.now)? {
            // States are numbered as they are found, so halving finds the event that adds this one.
            let (mut before, mut after) = (graph.scanned, self.run.now);
            while after - before > 1 {
                let middle = before.midpoint(after);
                let found: Halt<bool> = is_found(&mut self.run.history, middle);
                *(if found? { &mut after } else { &mut before }) = middle;
            }
            event = Some(after);
        }
        self.reveal(event.ok_or(Refusal::NoState(number))?)?;
        Ok(self.tell_selected(false)?)
    }
}
