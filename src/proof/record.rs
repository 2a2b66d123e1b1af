//! From a machine's events to nodes.
//!
//! The nodes form a graph: a fragment that is asked for another solution shares the work of its first one.
//! [`assemble`](super::assemble) copies a tree out of it.

use rustc_hash::FxHashMap;

use super::{Child, Inference, Instance, Node, NodeId, Place, State};
use crate::engine::{Detail, Event};
use crate::term::{Context, Term};
use crate::theory::{Fragment, Goal, Theory};

/// The work on one subject of a fragment, or on the term of a search.
#[derive(Default)]
struct Side {
    /// Towards the normal form, which is `value`.
    work: Vec<Child>,
    value: Option<Term>,
    /// The step by which a search first came to each state. The start has none.
    reached: FxHashMap<Term, Option<NodeId>>,
    /// What the search has tried since the fragment last opened.
    explored: Vec<NodeId>,
}

/// What a fragment keeps between its solutions.
#[derive(Default)]
struct Trial {
    sides: [Side; 2],
    /// The attempt of the latest step, which the next step may resume.
    accepted: Vec<Held>,
}

/// A fragment of an attempt: its trial, and the node of its current solution.
#[derive(Clone, Copy)]
struct Held {
    trial: usize,
    node: Option<NodeId>,
}

/// A node that is open.
struct Frame {
    node: Node,
    opened_by: Option<Event>,
    context: Context,
    side: usize,
    /// For a fragment, and for the root of a search.
    trial: Option<usize>,
    /// For an attempt, its fragments so far.
    held: Vec<Held>,
}

pub struct Recorder<'a> {
    pub theory: &'a Theory,
    pub nodes: Vec<Node>,
    /// For a term and its value, the first node that shows it.
    pub lemmas: FxHashMap<(Term, Term), NodeId>,
    frames: Vec<Frame>,
    trials: Vec<Trial>,
    /// The state of the latest solution of a search.
    solution: Option<Term>,
    /// How many model checks are open. Their searches are no part of a proof.
    checks: usize,
}

impl<'a> Recorder<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        let (nodes, frames, trials) = (Vec::new(), Vec::new(), Vec::new());
        Self { theory, nodes, lemmas: FxHashMap::default(), frames, trials, solution: None, checks: 0 }
    }

    /// Opens a root.
    pub fn begin(&mut self, goal: &Goal) {
        let trial = matches!(goal, Goal::Search { .. }).then(|| self.new_trial());
        let node = Node::new(Inference::Transitivity, goal.term().clone());
        self.frames.push(Frame {
            node,
            opened_by: None,
            context: Context::default(),
            side: 0,
            trial,
            held: Vec::new(),
        });
        self.solution = None;
    }

    /// Marks the innermost open node as having events that are not told.
    pub fn elide(&mut self) {
        self.top().node.elided |= self.checks == 0;
    }

    pub fn event(&mut self, event: Event, detail: Detail) {
        self.checks += usize::from(matches!(event, Event::CHECKING | Event::DESCENDING));
        if self.checks > 0 {
            return self.checks -=
                usize::from(matches!(event, Event::CHECKED | Event::DESCENDED | Event::ILL_FORMED));
        }
        let Detail { from, to, context, side, bindings, extension, .. } = detail;
        let subject = || from.clone().expect("the event has a term");
        let instance = |statement| {
            let instance =
                Instance { statement, substitution: bindings.clone(), extension: extension.clone() };
            let is_membership = self.theory.statement(statement).right().is_none();
            if is_membership { Inference::Membership(instance) } else { Inference::Replacement(instance) }
        };
        let frame =
            |node| Frame { node, opened_by: Some(event), context, side, trial: None, held: Vec::new() };
        match event {
            Event::Call(_) | Event::Expand => {
                self.frames.push(frame(Node::new(Inference::Transitivity, subject())))
            }
            Event::Try { statement, again } => {
                let mut frame = frame(Node::new(instance(statement), subject()));
                if let Some(trial) = self.search().filter(|_| again) {
                    frame.held = self.trials[trial].accepted.clone();
                    frame.node.children =
                        frame.held.iter().filter_map(|it| it.node).map(Child::premise).collect();
                }
                self.frames.push(frame);
            }
            Event::Fragment { statement, index, again } => {
                let fragment = match statement {
                    Some(statement) => self.theory.statement(statement).condition[index as usize].clone(),
                    None => Fragment::Equal(subject(), to.unwrap_or_else(subject)),
                };
                let fragment = fragment.map(|term| bindings.apply(&self.theory.signature, term));
                let trial = Some(self.open_fragment(index as usize, again));
                self.frames.push(Frame { trial, ..frame(Node::condition(fragment)) });
            }
            Event::Apply(statement) => {
                self.close(frame(Node::new(instance(statement), subject())), State::Proved, to)
            }
            Event::Builtin(_) => {
                self.close(frame(Node::new(Inference::Builtin, subject())), State::Proved, to)
            }
            Event::Reuse(_) => {
                self.close(frame(Node::new(Inference::Reuse(None), subject())), State::Proved, to)
            }
            Event::Stuck(_) => self.top().node.stuck = !self.theory.signature.is_constructed(&subject()),
            Event::Solution => self.solution = from,
            Event::Accept(statement) => {
                self.top().node.inference = instance(statement);
                self.close_top(State::Proved, to);
            }
            Event::Holds { statement, index } => {
                if let Some(statement) = statement {
                    let written = &self.theory.statement(statement).condition[index as usize];
                    self.top().node =
                        Node::condition(written.map(|it| bindings.apply(&self.theory.signature, it)));
                }
                self.close_top(State::Proved, to);
            }
            Event::Return | Event::Reach => self.close_top(State::Proved, to),
            Event::Abandon(_) | Event::Fails { .. } | Event::Exhaust => self.close_top(State::Failed, None),
        }
    }

    /// Closes all that is open as it stands, and gives the node that was the last to close.
    pub fn end_at_last(&mut self) -> NodeId {
        while self.frames.len() > 1 {
            self.close_top(State::Open, None);
        }
        let root = self.frames.pop().expect("a root is open").node;
        match root.children.last() {
            Some(child) => child.node,
            None => self.add(root),
        }
    }

    /// Closes all that is open as it stands, and gives the root. A search ends in its latest solution.
    pub fn end(&mut self, result: Option<Term>, finished: bool) -> NodeId {
        while self.frames.len() > 1 {
            self.close_top(State::Open, None);
        }
        let Frame { mut node, trial, .. } = self.frames.pop().expect("a root is open");
        match trial {
            Some(trial) => {
                let solution = self.solution.take();
                let state = if finished || solution.is_some() { State::Proved } else { State::Open };
                self.side(trial, 0, node.from, solution, state)
            }
            None => {
                if finished {
                    (node.state, node.to) = (State::Proved, result.or_else(|| Some(node.from.clone())));
                }
                self.add_chain(node)
            }
        }
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a root is open")
    }

    fn new_trial(&mut self) -> usize {
        self.trials.push(Trial::default());
        self.trials.len() - 1
    }

    /// The search whose step is the innermost open node.
    fn search(&self) -> Option<usize> {
        match &self.frames[..] {
            [.., owner, step] if step.opened_by == Some(Event::Expand) => owner.trial,
            _ => None,
        }
    }

    /// Gives up the solutions of this fragment and of the later ones, and gives its trial.
    fn open_fragment(&mut self, index: usize, again: bool) -> usize {
        let resumed = self.top().held.get(index).filter(|_| again).map(|held| held.trial);
        let trial = resumed.unwrap_or_else(|| self.new_trial());
        let owner = self.top();
        let given_up: Vec<NodeId> = owner.held.iter().skip(index).filter_map(|held| held.node).collect();
        let recent = owner.node.children.iter_mut().rev().filter(|child| !child.beside);
        recent.take(given_up.len()).for_each(|child| child.beside |= given_up.contains(&child.node));
        owner.held.truncate(index);
        owner.held.push(Held { trial, node: None });
        trial
    }

    fn close_top(&mut self, state: State, to: Option<Term>) {
        let frame = self.frames.pop().expect("events nest");
        self.close(frame, state, to);
    }

    fn close(&mut self, frame: Frame, state: State, to: Option<Term>) {
        let Frame { mut node, opened_by, context, side, trial, held } = frame;
        let signature = &self.theory.signature;
        let place = Place::of(signature, &context, &node.from);
        node.state = state;
        match (&node.inference, trial) {
            (Inference::Condition(fragment), Some(trial)) => {
                node.children = self.sides(trial, fragment, to, state);
            }
            (Inference::Replacement(instance) | Inference::Membership(instance), _)
                if state == State::Open =>
            {
                let begun = node.premises().count();
                for fragment in self.theory.statement(instance.statement).condition.iter().skip(begun) {
                    let goal = Node::condition(fragment.map(|it| instance.substitution.apply(signature, it)));
                    node.children.push(Child::premise(self.add(goal)));
                }
            }
            (Inference::Membership(_), _) => {}
            _ => node.to = to,
        }
        if state == State::Failed && node.inference.instance().is_some() {
            node.children.iter_mut().for_each(|child| child.beside = false);
        }
        let is_lemma = matches!(opened_by, Some(Event::Call(_) | Event::Builtin(_)));
        let ends = node.to.clone().map(|to| (node.from.clone(), to));
        let (from, id) = (node.from.clone(), self.add_chain(node));
        // A call that `memo` answers is no derivation of its own.
        let is_derived = !matches!(self.nodes[id].inference, Inference::Reuse(_));
        if let Some(ends) = ends.clone().filter(|_| is_lemma && is_derived) {
            self.lemmas.entry(ends).or_insert(id);
        }
        let to = ends.map(|(_, to)| to);
        let child = Child { node: id, place, beside: state == State::Failed };
        match (opened_by, self.top().trial) {
            (Some(Event::Fragment { statement: None, .. }), _) => {}
            (Some(Event::Fragment { .. }), _) => {
                let owner = self.top();
                owner.held.last_mut().expect("the fragment was opened").node =
                    Some(id).filter(|_| !child.beside);
                owner.node.children.push(child);
            }
            (Some(Event::Expand), Some(trial)) => {
                let side = &mut self.trials[trial].sides[side];
                side.reached.entry(from).or_insert(None);
                to.into_iter().for_each(|to| _ = side.reached.entry(to).or_insert(Some(id)));
                side.explored.push(id);
            }
            (_, Some(trial)) => {
                let side = &mut self.trials[trial].sides[side];
                side.value = to.map(|to| context.plug(signature, to)).or(side.value.take());
                side.work.push(child);
            }
            (_, None) => self.top().node.children.push(child),
        }
        if let Some(trial) = self.search().filter(|_| state == State::Proved && !held.is_empty()) {
            self.trials[trial].accepted = held;
        }
    }

    /// The premises of a fragment. `reached` is the state in which its search, if any, succeeded.
    fn sides(
        &mut self,
        trial: usize,
        fragment: &Fragment,
        reached: Option<Term>,
        state: State,
    ) -> Vec<Child> {
        let busy = |side: &Side| !side.work.is_empty() || !side.explored.is_empty();
        let is_open =
            |side: &Side| side.explored.last().is_some_and(|&id| self.nodes[id].state == State::Open);
        let sides = &self.trials[trial].sides;
        let current = if is_open(&sides[0]) { 0 } else { usize::from(busy(&sides[1])) };
        let mut premises = Vec::new();
        for (index, subject) in fragment.subjects().into_iter().enumerate() {
            let id = match state {
                State::Open if index > current => {
                    self.add(Node::new(Inference::Transitivity, subject.clone()))
                }
                State::Open if index == current => {
                    self.side(trial, index, subject.clone(), None, State::Open)
                }
                _ => self.side(trial, index, subject.clone(), reached.clone(), State::Proved),
            };
            premises.push(Child::premise(id));
        }
        premises
    }

    /// From a subject to the state `target` if its search has met that, and else to its normal form.
    fn side(&mut self, trial: usize, index: usize, from: Term, target: Option<Term>, state: State) -> NodeId {
        let side = &mut self.trials[trial].sides[index];
        let explored = std::mem::take(&mut side.explored);
        let open =
            explored.last().copied().filter(|&id| state == State::Open && self.nodes[id].state == state);
        let target = open.map(|id| self.nodes[id].from.clone()).or(target);
        let target = target.filter(|target| *target == from || side.reached.contains_key(target));
        let (mut path, mut start) = (Vec::from_iter(open), target.as_ref());
        while let Some(&Some(step)) = start.and_then(|state| side.reached.get(state)) {
            path.push(step);
            start = Some(&self.nodes[step].from);
        }
        path.reverse();
        // An oriented condition searches from its subject as written, and not from the normal form.
        let skips_work = start == Some(&from) && side.value.as_ref().is_some_and(|value| *value != from);
        let mut steps: Vec<Child> = path.iter().copied().map(Child::premise).collect();
        let dead_ends = explored.into_iter().filter(|id| path.binary_search(id).is_err());
        steps.extend(dead_ends.map(|id| Child { beside: true, ..Child::premise(id) }));
        steps.sort_by_key(|child| child.node);
        let work =
            side.work.iter().map(|child| Child { beside: child.beside || skips_work, ..child.clone() });
        let children = work.chain(steps).collect();
        let to = (state == State::Proved).then(|| target.or(side.value.clone()).unwrap_or(from.clone()));
        self.add_chain(Node { state, to, children, ..Node::new(Inference::Transitivity, from) })
    }

    /// Adds a node, but for a Transitivity that would only repeat its one premise.
    fn add_chain(&mut self, mut node: Node) -> NodeId {
        if node.inference != Inference::Transitivity || node.elided {
            return self.add(node);
        }
        node.children.retain(|child| {
            let inner = &self.nodes[child.node];
            inner.stuck || !inner.children.is_empty() || inner.state == State::Open || !says_nothing(inner)
        });
        if let [only] = &node.children[..]
            && !only.beside
            && only.place == Place::default()
            && !node.stuck
            && (&self.nodes[only.node].from, &self.nodes[only.node].to) == (&node.from, &node.to)
            && self.nodes[only.node].state == node.state
        {
            return only.node;
        }
        if node.state == State::Proved && node.premises().next().is_none() {
            node.inference = Inference::Reflexivity;
        }
        self.add(node)
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

/// Whether a node without children is a term's way to itself, or a search for a step that found nothing to try.
fn says_nothing(node: &Node) -> bool {
    node.inference == Inference::Reflexivity || node.inference == Inference::Transitivity && !node.elided
}
