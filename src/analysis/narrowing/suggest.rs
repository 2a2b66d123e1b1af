//! Values for which a condition that failed would hold.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{Convergence, Options, Problem, Question, search};
use crate::analysis::kernel::{Layer, Rewriter, System, VariableMode, tidy_names};
use crate::solve::Fresh;
use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::{Budget, Fragment, StatementId, Theory};

/// A suggestion is a hint, so its search is small.
const SMALL: Options = Options {
    depth: 12,
    layers: 12,
    states: 200,
    solutions: 12,
    convergence: Convergence::Assume,
    ..Options::DEFAULT
};
const FUEL: usize = 100_000;
/// How many variables are changed one at a time.
const MOST_VARIABLES: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    /// The variables of the left side that have other values.
    pub changes: Substitution,
    /// The left side with those values.
    pub instance: Term,
}

/// An instance of a statement whose condition holds, near the match `bindings`. One variable is changed if that
/// is enough. Rewriting confirms it.
pub fn suggest(
    theory: &Arc<Theory>,
    id: StatementId,
    bindings: &Substitution,
    budget: &Budget,
) -> Option<Suggestion> {
    let (signature, statement) = (&*theory.signature, theory.statement(id));
    let budget = Budget { max_steps: None, ..budget.clone() };
    let system = System::new(theory, if statement.is_rule() { Layer::Rules } else { Layer::Equations });
    let mut rewriter = Rewriter::new(&system, VariableMode::Concrete, FUEL, &budget);
    let now = |var: &Var| bindings.get(var).cloned().unwrap_or_else(|| Term::var(var.clone()));
    let terms = || statement.condition.iter().flat_map(Fragment::terms);
    let tested: Vec<Var> =
        statement.left.vars().into_iter().filter(|var| terms().any(|it| it.has_var(var))).collect();

    let mut nearest = |free: &[Var]| {
        // The subject's own variables must not be taken for the statement's.
        let mut fresh = Fresh::above(statement.terms().chain(bindings.iter().map(|(_, value)| value)));
        let mut partial = fresh.renaming(statement.terms());
        for var in statement.left.vars().into_iter().filter(|var| !free.contains(var)) {
            partial.bind(var.clone(), now(&var));
        }
        let instance = |term: &Term| partial.apply(signature, term);
        let condition: Vec<Fragment> =
            statement.condition.iter().map(|fragment| fragment.map(instance)).collect();
        let mut candidates: Vec<Vec<Term>> = match free {
            [var] => {
                numbers_near(signature, var, &now(var), &condition).into_iter().map(|it| vec![it]).collect()
            }
            _ => Vec::new(),
        };
        let tree =
            search(theory, Problem { condition, ..Question::Unify(Vec::new()).into() }, SMALL, &budget);
        for &node in tree.solved() {
            let found: Substitution =
                tree.problem.vars().into_iter().zip(tree.nodes[node].state.values.clone()).collect();
            candidates.push(
                free.iter().map(|var| found.apply(signature, &instance(&Term::var(var.clone())))).collect(),
            );
        }
        let distance = |values: &Vec<Term>| {
            free.iter().zip(values).map(|(var, value)| apart(&now(var), value)).sum::<BigInt>()
        };
        candidates.sort_by_cached_key(distance);
        let chosen = candidates.into_iter().find_map(|values| {
            let mut all: Substitution =
                statement.left.vars().into_iter().map(|var| (var.clone(), now(&var))).collect();
            free.iter().zip(&values).for_each(|(var, value)| all.bind(var.clone(), value.clone()));
            rewriter.refuel(FUEL);
            let holds = !rewriter.solve(&statement.condition, all.clone(), &statement.left).found.is_empty();
            holds.then(|| (distance(&values), all))
        });
        chosen.filter(|(_, all)| free.iter().any(|var| all.get(var) != Some(&now(var))))
    };
    let single = tested.chunks(1).take(MOST_VARIABLES).filter_map(&mut nearest).min_by(|a, b| a.0.cmp(&b.0));
    let (_, all) = single.or_else(|| (tested.len() > 1).then(|| nearest(&tested))?)?;

    let names = tidy_names(signature, all.iter().map(|(_, value)| value));
    let tidy = |term: &Term| names.apply(signature, term);
    let changed = all.iter().filter(|(var, value)| now(var) != **value);
    Some(Suggestion {
        changes: changed.map(|(var, value)| (var.clone(), tidy(value))).collect(),
        instance: tidy(&all.apply(signature, &statement.left)),
    })
}

/// The integers beside a variable's own and beside those of the condition, which counting from 0 may not reach.
fn numbers_near(signature: &Signature, var: &Var, value: &Term, condition: &[Fragment]) -> Vec<Term> {
    const MOST: usize = 8;
    let parts = condition.iter().flat_map(Fragment::terms).flat_map(Term::subterms);
    let known = [value].into_iter().chain(parts).filter_map(Term::as_int);
    let near = known.take(MOST).flat_map(|number| [0, -1, 1, -2, 2].map(|offset| number + offset));
    near.filter_map(|number| signature.int(number))
        .filter(|it| signature.sorts.leq(it.sort(), var.sort))
        .collect()
}

/// How unlike two values are: by their difference if they are numbers, and else by the symbols that differ.
fn apart(a: &Term, b: &Term) -> BigInt {
    let (mut pending, mut total) = (vec![(a, b)], BigInt::ZERO);
    while let Some((a, b)) = pending.pop() {
        match (a.as_int(), b.as_int()) {
            (Some(a), Some(b)) => total += BigInt::from((a - b).magnitude().clone()),
            _ if a.head() == b.head() && a.args().len() == b.args().len() => {
                pending.extend(a.args().iter().zip(b.args()))
            }
            _ => total += a.size().max(b.size()),
        }
    }
    total
}
