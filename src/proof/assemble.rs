//! Runs a machine, and makes a tree that stands alone of what was recorded.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{self, Facts};
use super::record::Recorder;
use super::{Child, Inference, Node, NodeId, Proof, State};
use crate::engine::{Engine, Event, Machine, Stop, is_abridged};
use crate::term::Term;
use crate::theory::{Budget, Exhausted, Fragment, Goal};

/// What a node takes, with its terms and its copy in the tree, as measured on reductions of numbers and lists.
const NODE_BYTES: usize = 1500;

/// What to record.
#[derive(Clone, Copy, Default)]
pub struct Recording<'a> {
    /// The event that opens the node to record, or is the leaf. 0 is the whole run.
    pub node: u64,
    /// The last event to record. What is open then stays open.
    pub until: Option<u64>,
    /// Whether to keep what hangs beside the proof.
    pub failed: bool,
    /// How many levels to keep below the root.
    pub depth: Option<usize>,
    /// How many elements of a list are enough, for a tree that is only looked at. Each step on a long list has its own
    /// copy, so with whole lists a tree grows with the square of their length.
    pub widest: Option<usize>,
    /// Told the number of events, every few thousand.
    pub progress: Option<&'a dyn Fn(u64)>,
}

/// Records a machine of the traced `engine`, which has not passed the event `recording.node`. The tree is
/// well-formed however the run stops.
pub fn record(
    engine: &mut Engine,
    machine: &mut Machine,
    goal: &Goal,
    recording: Recording,
    budget: &Budget,
) -> (Proof, Stop) {
    let theory = std::sync::Arc::clone(engine.theory());
    let mut recorder = Recorder::new(&theory);
    let has_memberships = theory.statements.iter().any(|statement| statement.right().is_none());
    // Searches and sorts are put together by comparing whole terms.
    let mut fragments = theory.statements.iter().flat_map(|statement| &statement.condition);
    let searches = matches!(goal, Goal::Search { .. })
        || fragments.any(|it| matches!(it, Fragment::Rewrite(..) | Fragment::Join(..)));
    if let Some(most) = recording.widest.filter(|_| !has_memberships && !searches) {
        machine.cut_lists(most);
    }
    let (root, stop) = follow(&mut recorder, machine, goal, recording, budget);
    let mut assembler = Assembler {
        recorder,
        engine,
        recording,
        budget,
        facts: has_memberships.then(Facts::default),
        nodes: Vec::new(),
        copies: FxHashMap::default(),
        derived: FxHashSet::default(),
        looping: matches!(stop, Stop::Loop(_)).then(FxHashSet::default),
    };
    assembler.copy(root);
    let is_unsolved = matches!(goal, Goal::Search { .. }) && machine.solutions().is_empty();
    let mut proof = Proof {
        goal: goal.clone(),
        part: recording.node > 0 || is_unsolved,
        files: Default::default(),
        nodes: assembler.nodes,
    };
    if recording.node > 0 {
        let instances = || proof.nodes.iter().filter_map(|node| node.inference.instance());
        let term = proof.root().from.clone();
        let uses_rules = instances().any(|instance| theory.statement(instance.statement).is_rule());
        proof.goal = if uses_rules { Goal::Rewrite { term, bound: Some(1) } } else { Goal::Reduce(term) };
    }
    if let Some(depth) = recording.depth {
        proof.prune(|visit| visit.id == 0, depth);
    }
    (proof, stop)
}

/// Tells the recorder each event that it should keep, and gives the root.
fn follow(
    recorder: &mut Recorder,
    machine: &mut Machine,
    goal: &Goal,
    recording: Recording,
    budget: &Budget,
) -> (NodeId, Stop) {
    let until = recording.until.unwrap_or(u64::MAX);
    // A level of the tree stands for at most two of the machine.
    let deepest = recording.depth.map_or(usize::MAX, |depth| depth.saturating_add(1).saturating_mul(2));
    let (mut depth, mut hidden_below) = (0usize, None);
    let mut is_current = recording.node > 0 && machine.clock() == recording.node;
    let whole = Goal::Reduce(goal.term().clone());
    recorder.begin(if recording.node == 0 { goal } else { &whole });
    let stop = loop {
        if !std::mem::take(&mut is_current) {
            if machine.clock() >= until {
                break Stop::Paused;
            }
            let mut skipped = false;
            let mut observer = |_, clock: u64, open| {
                if let Some(progress) = recording.progress.filter(|_| clock.is_multiple_of(1 << 12)) {
                    progress(clock);
                }
                let is_hidden = hidden_below.is_some_and(|floor| open >= floor);
                skipped |= is_hidden;
                clock >= until || clock >= recording.node && !is_hidden
            };
            let stop = machine.run(&mut observer, budget);
            if skipped {
                recorder.elide();
            }
            if stop != Stop::Paused || hidden_below.take().is_some_and(|floor| machine.open().len() >= floor)
            {
                break stop;
            }
        }
        let event = machine.event().expect("the machine is paused after an event");
        if machine.clock() < recording.node || event.closes() && depth == 0 {
            break Stop::Paused;
        }
        if budget.max_steps.is_some_and(|most| machine.rewrites() > most) {
            break Stop::Limit(Exhausted::Steps);
        }
        let detail = machine.detail();
        // A long list is copied for each event.
        let copied = detail.from.iter().chain(&detail.to).map(|term| 64 + term.args().len()).sum();
        recorder.event(event, detail);
        depth = depth + usize::from(event.opens()) - usize::from(event.closes());
        if depth >= deepest && matches!(event, Event::Call(_)) {
            hidden_below = Some(machine.open().len());
        }
        if recording.node > 0 && depth == 0 {
            break Stop::Paused;
        }
        if let Err(limit) = budget.spend(copied) {
            break Stop::Limit(limit);
        }
        if (recorder.nodes.len() + depth) * NODE_BYTES > budget.max_memory {
            break Stop::Limit(Exhausted::Memory);
        }
    };
    // A pause at the very last event has the whole proof behind it.
    let at_end = recording.node == 0 && stop == Stop::Paused && depth == 0;
    let stop = if at_end { machine.run(&mut |_, _, _| true, budget) } else { stop };
    if recording.node > 0 {
        return (recorder.end_at_last(), stop);
    }
    let finished = matches!(stop, Stop::Done | Stop::Bounded);
    let has_result = finished && !matches!(goal, Goal::Search { .. } | Goal::Match { .. });
    (recorder.end(has_result.then(|| machine.result()).flatten(), finished), stop)
}

struct Assembler<'a, 'b> {
    recorder: Recorder<'a>,
    engine: &'b mut Engine,
    recording: Recording<'b>,
    budget: &'b Budget,
    /// The memberships in the tree so far, if the theory has any.
    facts: Option<Facts>,
    nodes: Vec<Node>,
    /// Where a recorded node stands in the tree, once it is whole.
    copies: FxHashMap<NodeId, NodeId>,
    /// The terms that were reduced a second time.
    derived: FxHashSet<Term>,
    /// In a run that loops, the open goals so far: the tree ends where one comes back.
    looping: Option<FxHashSet<(&'static str, Term)>>,
}

impl Assembler<'_, '_> {
    /// A lemma that the tree does not hold yet takes the place of its first reuse, and the derivation of a sort
    /// that it does not show yet goes beside the node that needs it.
    fn copy(&mut self, root: NodeId) {
        let mut open = vec![self.enter(root)];
        while let Some((recorded, id, children)) = open.last_mut() {
            let (recorded, id) = (*recorded, *id);
            if let Some(child) = children.pop().or_else(|| self.sort_lemma(id)) {
                let entered = self.enter(child.node);
                self.nodes[id].children.push(Child { node: entered.1, ..child });
                open.push(entered);
                continue;
            }
            open.pop();
            self.copies.entry(recorded).or_insert(id);
            if let Some(facts) = self.facts.as_mut().filter(|_| self.nodes[id].state == State::Proved) {
                facts.learn(self.recorder.theory, &self.nodes[id]);
            }
        }
    }

    /// Copies a node without its children, and gives these in reverse.
    fn enter(&mut self, mut recorded: NodeId) -> (NodeId, NodeId, Vec<Child>) {
        let mut node = self.recorder.nodes[recorded].clone();
        if let (Inference::Reuse(_), Some(to)) = (&node.inference, &node.to) {
            let ends = (node.from.clone(), to.clone());
            let lemma = self.recorder.lemmas.get(&ends).copied().or_else(|| self.derive(&ends.0));
            match lemma.map(|lemma| (lemma, self.copies.get(&lemma))) {
                Some((_, Some(&copy))) => node.inference = Inference::Reuse(Some(copy)),
                Some((lemma, None)) => (recorded, node) = (lemma, self.recorder.nodes[lemma].clone()),
                None => {}
            }
        }
        let mut children = std::mem::take(&mut node.children);
        children.retain(|child| !child.beside || self.recording.failed);
        if let Some(seen) = self.looping.as_mut().filter(|_| node.state == State::Open) {
            let mut steps = FxHashSet::default();
            let repeats = |child: &Child| {
                let step = &self.recorder.nodes[child.node];
                !child.beside && step.to.is_some() && child.place.is_top() && !steps.insert(step.from.clone())
            };
            let comes_back = !seen.insert((node.inference.name(), node.from.clone()));
            let turn = if comes_back { Some(0) } else { children.iter().position(repeats) };
            children.truncate(turn.unwrap_or(usize::MAX));
        }
        children.reverse();
        self.nodes.push(node);
        (recorded, self.nodes.len() - 1, children)
    }

    fn sort_lemma(&mut self, id: NodeId) -> Option<Child> {
        let signature = &self.recorder.theory.signature;
        let facts = self.facts.as_ref().filter(|_| self.nodes[id].state == State::Proved)?;
        let mut assumed = facts::assumed(signature, &self.nodes, id).into_iter();
        let (term, _) = assumed
            .find(|(term, sort)| !self.derived.contains(term) && !facts.has_sort(signature, term, *sort))?;
        self.derive(&term).map(|node| Child { beside: true, ..Child::premise(node) })
    }

    /// Reduces a term on a new machine, unless that has been done.
    fn derive(&mut self, term: &Term) -> Option<NodeId> {
        if self.recording.widest.is_some() && is_abridged(term) || !self.derived.insert(term.clone()) {
            return None;
        }
        let (goal, recording) =
            (Goal::Reduce(term.clone()), Recording { node: 0, until: None, ..self.recording });
        let (root, _) =
            follow(&mut self.recorder, &mut self.engine.start(&goal), &goal, recording, self.budget);
        let node = &self.recorder.nodes[root];
        if !matches!(node.inference, Inference::Reuse(_)) {
            self.recorder.lemmas.entry((term.clone(), node.to.clone()?)).or_insert(root);
        }
        Some(root)
    }
}
