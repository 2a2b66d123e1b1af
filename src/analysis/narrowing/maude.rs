//! Maude's `get variants` and `variant unify`. They narrow with the equations marked `variant`, and have no bound
//! on depth.

use std::sync::Arc;

use super::search::search_telling;
use super::{Convergence, Fate, Gap, Options, Problem, Question, Solution, Tree, search};
use crate::solve::matches_all;
use crate::term::{Substitution, Term};
use crate::theory::meta::{NARROWER, Symbolic, SymbolicAnswer, SymbolicProblem};
use crate::theory::{Budget, Exhausted, Theory};

const UNBOUNDED: Options =
    Options { depth: usize::MAX, states: usize::MAX, convergence: Convergence::Variant, ..Options::DEFAULT };

/// The first `most` answers. Of `minimal` ones none is an instance of another, and they are known only when all
/// are. For unifiers, that means an instance modulo the equations. Others are also told to `found`, one by one.
pub fn as_maude(
    theory: &Arc<Theory>,
    problem: Problem,
    minimal: bool,
    most: Option<u64>,
    budget: &Budget,
    found: &mut dyn FnMut(Solution),
) -> Tree {
    let most = most.and_then(|most| usize::try_from(most).ok()).unwrap_or(usize::MAX);
    let options =
        Options { irredundant: minimal, solutions: if minimal { usize::MAX } else { most }, ..UNBOUNDED };
    let mut tree = search_telling(theory, problem, options, budget, found);
    if minimal && matches!(tree.problem.question, Question::Unify(_)) && tree.exhausted.is_none() {
        tree.exhausted = filter(&mut tree, budget).err();
    }
    if tree.solved.len() > most {
        tree.solved.truncate(most);
        tree.gaps.push(Gap::Solutions);
    }
    tree
}

/// Lets the descent functions on variants run.
pub fn lend_to_meta_level() {
    NARROWER.get_or_init(|| answers);
}

fn answers(
    theory: &Arc<Theory>,
    SymbolicProblem { question, irreducible, minimal, most }: SymbolicProblem,
    budget: &Budget,
) -> Result<(Vec<SymbolicAnswer>, bool), Exhausted> {
    let question = match question {
        Symbolic::Variants(terms) => Question::Variants(terms),
        Symbolic::Unifiers(equations) => Question::Unify(equations),
    };
    let tree = as_maude(theory, Problem { irreducible, ..question.into() }, minimal, most, budget, &mut drop);
    tree.exhausted.map_or(Ok(()), Err)?;
    let sources = |node: usize| std::iter::successors(tree.nodes[node].parent, |&it| tree.nodes[it].parent);
    let answer = |(index, Solution { node, bindings, terms, .. }): (usize, Solution)| {
        let is_from = |source: usize, other: usize| {
            other == source
                || tree.nodes[other].parent == Some(source) && tree.nodes[other].unifier.is_empty()
        };
        let parent = sources(node)
            .find_map(|source| tree.solved[..index].iter().position(|&other| is_from(source, other)));
        SymbolicAnswer { bindings, terms, parent }
    };
    Ok((
        tree.solutions().enumerate().map(answer).collect(),
        tree.gaps.iter().all(|it| matches!(it, Gap::Solutions)),
    ))
}

/// A unifier is an instance of another modulo the equations if it is one of a variant of it, modulo the axioms.
fn filter(tree: &mut Tree, budget: &Budget) -> Result<(), Exhausted> {
    let theory = Arc::clone(&tree.theory);
    let mut kept: Vec<(usize, Vec<Vec<Term>>)> = Vec::new();
    let covers = |variants: &[Vec<Term>], special: &[Term]| {
        variants.iter().any(|general| {
            let pairs = general.iter().zip(special);
            matches_all(&theory.signature, pairs, &Substitution::default()).within(budget).next().is_some()
        })
    };
    for id in tree.solved.clone() {
        let values = tree.nodes[id].state.values.clone();
        if let Some((general, _)) = kept.iter().find(|(_, variants)| covers(variants, &values)) {
            tree.nodes[id].fate = Fate::Folded(*general);
        } else {
            let found = search(&theory, Question::Variants(values).into(), UNBOUNDED, budget);
            found.exhausted.map_or(Ok(()), Err)?;
            let variants: Vec<Vec<Term>> = found.solutions().map(|variant| variant.terms).collect();
            for (special, _) in kept
                .extract_if(.., |(other, _)| covers(&variants, &tree.nodes[*other].state.values))
                .collect::<Vec<_>>()
            {
                tree.nodes[special].fate = Fate::Folded(id);
            }
            kept.push((id, variants));
        }
        tree.solved.retain(|&id| tree.nodes[id].fate == Fate::Solution);
    }
    budget.check()
}
