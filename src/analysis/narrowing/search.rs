//! The breadth-first search. A level has the states with one number of steps, over all layers.

use std::sync::Arc;

use super::fold::Fingerprint;
use super::moves::{Child, Narrower, calls};
use super::premises::Premises;
use super::statements::Statements;
use super::{Convergence, Fate, Gap, Move, Node, Options, Problem, Question, Solution, State, Tree, replay};
use crate::analysis::Property;
use crate::analysis::kernel::{Layer, System, effort};
use crate::term::{Substitution, Term};
use crate::theory::{Budget, Exhausted, Fragment, Statement, Theory};

/// What a node of a term and a node of the tree cost, roughly.
const TERM_BYTES: usize = 96;
const NODE_BYTES: usize = 640;

/// Why the search ends before its tree does.
enum Halt {
    Bound(Gap),
    Limit(Exhausted),
}

impl From<Exhausted> for Halt {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

pub fn search(theory: &Arc<Theory>, problem: Problem, options: Options, budget: &Budget) -> Tree {
    search_telling(theory, problem, options, budget, &mut |_| {})
}

/// Unless solutions must be irredundant, `found` is told each one as soon as it is known to stay.
pub(super) fn search_telling(
    theory: &Arc<Theory>,
    problem: Problem,
    options: Options,
    budget: &Budget,
    found: &mut dyn FnMut(Solution),
) -> Tree {
    let given = Arc::clone(theory);
    let theory = &with_narrowing_rules(theory);
    let statements = Statements::new(theory, &problem, options.convergence, budget);
    let mut narrower = Narrower::new(&statements, options.convergence, budget);
    let equations = statements.written.equations();
    // To normalise is to pass over a target that is reducible.
    if matches!(&problem.question, Question::Reach(_, to) if !equations.is_value(to, budget)) {
        narrower.normalises_from = Some(1);
    }
    let premises = (options.convergence == Convergence::Check).then(|| Premises::new(theory, &statements));
    let mut unshown = vec![Property::SortDecreasing];
    if let Some(premises) = &premises {
        match premises.gap(Property::Confluence, effort::NARROWING_CHOICE, budget) {
            Some(gap @ Gap::Premise { refuted: true, .. }) => {
                narrower.normalises_from = None;
                narrower.note(gap);
            }
            Some(_) => unshown.push(Property::Confluence),
            None => {}
        }
        let earned = problem.vars().into_iter().find(|var| equations.needs_membership(var.sort));
        narrower.gaps.extend(earned.map(|var| Gap::Membership(var.sort)));
    }
    let searched = problem.condition.iter().filter(|fragment| matches!(fragment, Fragment::Rewrite(..)));
    if searched.filter_map(Fragment::pattern).any(|pattern| !equations.is_value(pattern, budget)) {
        narrower.note(Gap::Premise { property: Property::Determinism, refuted: false, statement: None });
    }
    narrower.gaps.extend(theory.dropped.first().map(|_| Gap::Dropped));

    let root = State::initial(&theory.signature, &problem);
    let names = root.values.clone();
    let mut search =
        Search { narrower, options, names, nodes: Vec::new(), kept: Vec::new(), level: 0, bytes: 0 };
    let (vars, mut told) = (problem.vars(), 0..options.solutions);
    let ended = search.run(root, &mut |node, state| {
        if !options.irredundant && told.next().is_some() {
            found(Solution::of(&theory.signature, &vars, node, state));
        }
    });
    let Search { mut narrower, nodes, .. } = search;
    let mut solved: Vec<usize> = (0..nodes.len()).filter(|&id| nodes[id].fate == Fate::Solution).collect();
    if solved.len() > options.solutions {
        solved.truncate(options.solutions);
        narrower.note(Gap::Solutions);
    }
    let exhausted = match ended {
        Err(Halt::Limit(limit)) => Some(limit),
        Err(Halt::Bound(gap)) => {
            narrower.note(gap);
            None
        }
        Ok(()) => None,
    };
    // A finite tree is complete without termination, unless it is finite by folding or binds new variables.
    let needs_end =
        nodes.iter().any(|node| matches!(node.fate, Fate::Folded(_)) || !node.state.normal.is_empty());
    unshown.extend(needs_end.then_some(Property::Termination));
    let mut tree = Tree { theory: given, problem, options, nodes, solved, gaps: narrower.gaps, exhausted };
    let has_rules = statements.written.layer() == Layer::Rules;
    // Maude's commands ask about the `variant` equations alone, and their answers are Maude's.
    let are_confirmed =
        options.convergence == Convergence::Variant || replay_all(&mut tree, &statements.written, budget);
    if let Some(premises) = premises.filter(|_| exhausted.is_none()) {
        // Of the premises, only coherence can make a solution false.
        let is_open = tree.gaps.is_empty();
        unshown.retain(|_| is_open);
        if has_rules && (is_open || !are_confirmed) {
            unshown.insert(0, Property::Coherence);
        }
        tree.gaps.extend(
            unshown
                .into_iter()
                .find_map(|property| premises.gap(property, effort::NARROWING_PREMISE, budget)),
        );
    }
    tree
}

/// As for Maude, a rule marked `narrowing` narrows even if it cannot be executed.
fn with_narrowing_rules(theory: &Arc<Theory>) -> Arc<Theory> {
    let mut theory = Arc::clone(theory);
    let is_meant = |it: &Statement| it.narrowing && it.is_rule() && it.nonexec.is_some();
    if theory.statements.iter().any(is_meant) {
        Arc::make_mut(&mut theory)
            .statements
            .iter_mut()
            .filter(|it| is_meant(it))
            .for_each(|it| it.nonexec = None);
    }
    theory
}

/// Withdraws the solutions that rewriting refutes, and tells whether it has confirmed them all.
fn replay_all(tree: &mut Tree, system: &System, budget: &Budget) -> bool {
    let mut are_confirmed = true;
    for node in std::mem::take(&mut tree.solved) {
        let holds = replay::holds(tree, node, system, budget);
        are_confirmed &= holds == Some(true);
        if holds != Some(false) {
            tree.solved.push(node);
            continue;
        }
        tree.nodes[node].fate = Fate::Refuted(None);
        if !tree.gaps.contains(&Gap::Withdrawn) {
            tree.gaps.push(Gap::Withdrawn);
        }
    }
    are_confirmed
}

struct Search<'a> {
    narrower: Narrower<'a>,
    options: Options,
    /// The values of the root.
    names: Vec<Term>,
    nodes: Vec<Node>,
    /// The nodes that were not pruned when they were made.
    kept: Vec<(Fingerprint, usize)>,
    /// The first node of the level that is being made.
    level: usize,
    bytes: usize,
}

impl Search<'_> {
    fn run(&mut self, root: State, solved: &mut dyn FnMut(usize, &State)) -> Result<(), Halt> {
        self.add(None, Child { by: Move::Start, unifier: Substitution::default(), state: root })?;
        while self.level < self.nodes.len() {
            let mut id = self.level;
            while id < self.nodes.len() {
                self.close(id)?;
                id += 1;
            }
            let level = std::mem::replace(&mut self.level, id)..id;
            level
                .clone()
                .filter(|&id| self.nodes[id].fate == Fate::Solution)
                .for_each(|id| solved(id, &self.nodes[id].state));
            let solutions = || self.kept.iter().filter(|it| self.nodes[it.1].fate == Fate::Solution).count();
            let is_enough = self.options.solutions < usize::MAX && solutions() >= self.options.solutions;
            for id in level {
                self.expand(id, is_enough)?;
            }
        }
        Ok(self.narrower.budget.check()?)
    }

    /// Makes the moves that are no steps.
    fn close(&mut self, id: usize) -> Result<(), Halt> {
        let Node { state, fate: Fate::Open, .. } = &self.nodes[id] else { return Ok(()) };
        let (children, is_all) = match state.goals.first() {
            None => (
                vec![Child { by: Move::Shift, unifier: Substitution::default(), state: state.shifted() }],
                true,
            ),
            Some(goal) => (self.narrower.closings(state)?, self.narrower.holds(goal)),
        };
        if is_all {
            self.nodes[id].fate = Fate::Expanded;
        }
        children.into_iter().try_for_each(|child| self.add(Some(id), child))
    }

    /// Makes the steps. At a bound they are only looked at, until one shows that the bound matters.
    fn expand(&mut self, id: usize, has_enough: bool) -> Result<(), Halt> {
        let Node { state, fate: Fate::Open, .. } = &self.nodes[id] else { return Ok(()) };
        self.narrower.budget.check()?;
        let bounds = [
            (has_enough, Gap::Solutions),
            (state.layer > self.options.layers, Gap::Layers),
            (state.depth >= self.options.depth, Gap::Depth),
        ];
        let Some((_, bound)) = bounds.into_iter().find(|(reached, _)| *reached) else {
            let children = self.narrower.steps(state)?;
            children.into_iter().try_for_each(|child| self.add(Some(id), child))?;
            self.nodes[id].fate = Fate::Expanded;
            return Ok(());
        };
        let goal = &state.goals[0];
        let system = self.narrower.statements.rewriting(goal);
        let mut is_cut = self.narrower.gaps.contains(&bound)
            && goal.subjects().into_iter().any(|subject| !calls(system, subject).is_empty());
        if !is_cut {
            for mut child in self.narrower.steps(state)? {
                is_cut = is_cut || self.resolver(&mut child).is_ok();
            }
        }
        self.nodes[id].fate = if is_cut { Fate::Cut } else { Fate::Expanded };
        if is_cut {
            self.narrower.note(bound);
        }
        Ok(())
    }

    /// Settles a new state. It is kept unless it has a fate already.
    fn resolver(&mut self, child: &mut Child) -> Result<Fingerprint, Fate> {
        self.narrower.settle(&mut child.state, &self.names).map_or(Ok(()), Err)?;
        let print = Fingerprint::of(self.narrower.signature, &child.state);
        let mut earlier = self.kept.iter().filter(|(other, _)| other.may_cover(&print)).map(|&(_, id)| id);
        let folds = |&id: &usize| {
            !self.nodes[id].fate.is_pruned() && self.folds(&child.by, &child.state, &self.nodes[id].state)
        };
        earlier.find(folds).map_or(Ok(print), |id| Err(Fate::Folded(id)))
    }

    fn is_solved(&self, state: &State) -> bool {
        state.goals.is_empty() && (state.constraint.is_empty() || self.options.symbolic)
    }

    /// Whether `general` will find, within the bounds, all that `special` would.
    fn folds(&self, by: &Move, special: &State, general: &State) -> bool {
        if self.is_solved(general) {
            return self.narrower.covers(general, special);
        }
        // A case is an instance of its own parent, which needs it. So it gives way only to its equal.
        let is_case = matches!(by, Move::Case | Move::Identify);
        !self.is_solved(special)
            && general.layer <= special.layer
            && (general.depth <= special.depth || general.goals.is_empty())
            && self.narrower.covers(general, special)
            && (!is_case || self.narrower.covers(special, general))
    }

    fn add(&mut self, parent: Option<usize>, mut child: Child) -> Result<(), Halt> {
        self.narrower.budget.check_usage(self.nodes.len().saturating_sub(1) as u64, self.bytes)?;
        let (id, judged) = (self.nodes.len(), self.resolver(&mut child));
        // What a limit has cut short is not to be trusted.
        self.narrower.budget.check()?;
        let fate = match judged {
            Ok(_) if self.kept.len() >= self.options.states => return Err(Halt::Bound(Gap::States)),
            Ok(print) => {
                self.evict(id, parent, &print, &child.state);
                self.kept.push((print, id));
                if self.is_solved(&child.state) { Fate::Solution } else { Fate::Open }
            }
            Err(fate) => fate,
        };
        let Child { by, unifier, state } = child;
        let goals = state.goals.iter().chain(state.constraint.last()).flat_map(Fragment::terms);
        let size: usize = state.values.iter().chain(goals).map(Term::size).sum();
        self.bytes += NODE_BYTES + TERM_BYTES * (size + state.constraint.len() + state.normal.len());
        parent.into_iter().for_each(|parent| self.nodes[parent].children.push(id));
        self.nodes.push(Node { parent, children: Vec::new(), by, unifier, state, fate });
        Ok(())
    }

    /// Folds into a new state those of its level that it covers, and the earlier solutions if none may be redundant.
    fn evict(&mut self, id: usize, parent: Option<usize>, print: &Fingerprint, state: &State) {
        let from = if self.options.irredundant && self.is_solved(state) { 0 } else { self.level };
        let start = self.kept.partition_point(|&(_, other)| other < from);
        for index in start..self.kept.len() {
            let (other_print, other) = &self.kept[index];
            if !print.may_cover(other_print) {
                continue;
            }
            let node = &self.nodes[*other];
            let is_pending = node.fate == Fate::Solution || node.fate == Fate::Open && *other >= self.level;
            if is_pending && self.folds(&node.by, &node.state, state) {
                self.nodes[*other].fate =
                    if parent == Some(*other) { Fate::Expanded } else { Fate::Folded(id) };
            }
        }
    }
}
