//! Maude's `get variants` and `variant unify`. They narrow with the equations marked `variant`, and have no bound
//! on depth.

use std::sync::Arc;

use super::{Fate, Gap, Options, Question, Tree, Trust, search};
use crate::solve::matches_all;
use crate::term::{Substitution, Term};
use crate::theory::{Budget, Exhausted, Theory};

const UNBOUNDED: Options =
    Options { depth: usize::MAX, states: usize::MAX, trust: Trust::Variant, ..Options::DEFAULT };

fn count(most: Option<u64>) -> usize {
    most.and_then(|most| usize::try_from(most).ok()).unwrap_or(usize::MAX)
}

fn truncated(mut tree: Tree, most: Option<u64>) -> Tree {
    if tree.solved.len() > count(most) {
        tree.solved.truncate(count(most));
        tree.gaps.push(Gap::Solutions);
    }
    tree
}

/// Irredundant variants are known only when all are.
pub fn get_variants(
    theory: &Arc<Theory>,
    term: &Term,
    irredundant: bool,
    most: Option<u64>,
    budget: &Budget,
) -> Tree {
    let options = Options { irredundant, solutions: count(most.filter(|_| !irredundant)), ..UNBOUNDED };
    truncated(search(theory, Question::Variants(vec![term.clone()]).into(), options, budget), most)
}

/// Of `filtered` unifiers, none is an instance of another modulo the equations.
pub fn variant_unify(
    theory: &Arc<Theory>,
    equations: &[(Term, Term)],
    filtered: bool,
    most: Option<u64>,
    budget: &Budget,
) -> Tree {
    let options =
        Options { irredundant: filtered, solutions: count(most.filter(|_| !filtered)), ..UNBOUNDED };
    let mut tree = search(theory, Question::Unify(equations.to_vec()).into(), options, budget);
    if filtered && tree.exhausted.is_none() {
        tree.exhausted = filter(&mut tree, budget).err();
    }
    truncated(tree, most)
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
