//! The narrowing tree, and the solutions in it.

use std::sync::Arc;

use super::{Gap, Options, Problem, Question, State};
use crate::analysis::kernel::Cause;
use crate::solve::numbering;
use crate::term::{Position, Signature, Substitution, Term, Var};
use crate::theory::{Exhausted, Fragment, StatementId, Theory};

/// How a state comes from its parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Move {
    Start,
    /// A subterm of the first goal is unified with a left side and replaced, or a built-in is computed.
    Step {
        cause: Cause,
        position: Position,
    },
    /// A variable becomes one of the constructors of its sort, so that a built-in or `owise` can be decided.
    Case,
    /// Two arguments of a comparison or of a Boolean connective are unified.
    Identify,
    /// The sides of the first goal are unified, which solves it.
    Close,
    /// The constraint becomes the goals of the next layer.
    Shift,
}

/// What became of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// The search ended before its turn.
    Open,
    /// All its moves were made. There may be none.
    Expanded,
    Solution,
    /// It has moves beyond the bound on steps or on layers.
    Cut,
    /// What stands for a normal form has become a reducible value.
    Reducible {
        name: Term,
        value: Term,
        cause: Cause,
    },
    /// No instance satisfies this fragment, or without one, all the fragments together.
    Refuted(Option<Fragment>),
    /// It is an instance of this node.
    Folded(usize),
}

impl Fate {
    pub fn is_pruned(&self) -> bool {
        matches!(self, Self::Reducible { .. } | Self::Refuted(_) | Self::Folded(_))
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub by: Move,
    /// What the move did to the variables of the parent.
    pub unifier: Substitution,
    pub state: State,
    pub fate: Fate,
}

/// New variables are `#1`, `#2` and so on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub node: usize,
    /// For each variable of the problem.
    pub bindings: Substitution,
    /// The normal forms that variants ask for.
    pub terms: Vec<Term>,
    /// Empty, unless the search was symbolic.
    pub constraint: Vec<Fragment>,
}

impl Solution {
    /// `vars` are those of the problem.
    pub(super) fn of(signature: &Signature, vars: &[Var], node: usize, state: &State) -> Self {
        let State { mut values, constraint, .. } = state.instance(signature, &numbering(state.terms(), vars));
        let terms = values.split_off(vars.len());
        Self { node, bindings: vars.iter().cloned().zip(values).collect(), terms, constraint }
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    pub theory: Arc<Theory>,
    pub problem: Problem,
    pub options: Options,
    /// Breadth first, from the root.
    pub nodes: Vec<Node>,
    /// The nodes that are solutions, in the order found.
    pub(super) solved: Vec<usize>,
    /// Why there may be more solutions.
    pub gaps: Vec<Gap>,
    /// The limit that ended the search.
    pub exhausted: Option<Exhausted>,
}

impl Tree {
    /// Whether every solution in normal forms is an instance of one that was found.
    pub fn is_exhaustive(&self) -> bool {
        self.gaps.is_empty() && self.exhausted.is_none()
    }

    /// How many states were neither pruned nor folded.
    pub fn states(&self) -> usize {
        self.nodes.iter().filter(|node| !node.fate.is_pruned()).count()
    }

    /// The nodes of the solutions.
    pub fn solved(&self) -> &[usize] {
        &self.solved
    }

    pub fn solutions(&self) -> impl Iterator<Item = Solution> {
        self.solved.iter().map(|&node| self.solution(node))
    }

    /// What a node has made of the problem, be it solved or not.
    pub fn solution(&self, node: usize) -> Solution {
        Solution::of(&self.theory.signature, &self.problem.vars(), node, &self.nodes[node].state)
    }

    /// Whether a variable stands for the normal form that variants ask for.
    pub fn is_result(&self, var: &Var) -> bool {
        let Question::Variants(terms) = &self.problem.question else { return false };
        self.nodes[0].state.values.iter().rev().take(terms.len()).any(|value| value.as_var() == Some(var))
    }

    fn numbering(&self, node: usize) -> Substitution {
        numbering(self.nodes[node].state.terms(), &self.problem.vars())
    }

    /// The nodes from the root to `node`.
    pub fn path(&self, node: usize) -> Vec<usize> {
        let mut path: Vec<usize> = std::iter::successors(Some(node), |&it| self.nodes[it].parent).collect();
        path.reverse();
        path
    }

    /// The states on the path to `node`, each under all the unifiers that follow it. No move then binds a
    /// variable, so for a solution this is a layered proof by rewriting.
    pub fn trace(&self, node: usize) -> Vec<(usize, State)> {
        let (signature, mut later) = (&self.theory.signature, self.numbering(node));
        let mut trace = Vec::new();
        for id in self.path(node).into_iter().rev() {
            let Node { state, unifier, .. } = &self.nodes[id];
            trace.push((id, state.instance(signature, &later)));
            let earlier: Vec<_> =
                unifier.iter().map(|(var, value)| (var.clone(), later.apply(signature, value))).collect();
            earlier.into_iter().for_each(|(var, value)| later.bind(var, value));
        }
        trace.reverse();
        trace
    }

    /// The question under the bindings of a node.
    pub fn instance(&self, node: usize) -> Question {
        let bindings = self.solution(node).bindings;
        let apply = |term: &Term| bindings.apply(&self.theory.signature, term);
        match &self.problem.question {
            Question::Reach(from, to) => Question::Reach(apply(from), apply(to)),
            Question::Variants(terms) => Question::Variants(terms.iter().map(apply).collect()),
            Question::Unify(pairs) => {
                Question::Unify(pairs.iter().map(|(a, b)| (apply(a), apply(b))).collect())
            }
        }
    }

    /// The statement that made a node, or else the one that pruned it.
    pub fn statement(&self, node: usize) -> Option<StatementId> {
        match (&self.nodes[node].by, &self.nodes[node].fate) {
            (Move::Step { cause: Cause::Statement(id), .. }, _)
            | (_, Fate::Reducible { cause: Cause::Statement(id), .. }) => Some(*id),
            _ => None,
        }
    }
}
