//! Each solution is tried by plain rewriting before it is shown.

use super::{Question, Tree};
use crate::analysis::kernel::{Layer, Reach, Rewriter, System, VariableMode, join};
use crate::term::{Substitution, Term};
use crate::theory::{Budget, Fragment};

const FUEL: usize = 100_000;
const MOST_STATES: usize = 300;

/// Whether the solution at `node` holds, with its variables as constants, if that can be told.
pub(super) fn holds(tree: &Tree, node: usize, system: &System, budget: &Budget) -> Option<bool> {
    let (solution, signature) = (tree.solution(node), &*system.signature);
    if !solution.constraint.is_empty() {
        return None;
    }
    let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, budget);
    let mut answers = match tree.instance(node) {
        Question::Reach(from, to) if system.layer() == Layer::Rules => {
            vec![follows_path(tree, node, &mut rewriter).then_some(true).or_else(|| {
                rewriter.refuel(FUEL);
                let (from, to) = (rewriter.state(from)?, rewriter.state(to)?);
                reaches(&mut rewriter, from, &to)
            })]
        }
        Question::Reach(from, to) => vec![reaches(rewriter.equations(), from, &to)],
        Question::Variants(terms) => terms
            .into_iter()
            .zip(&solution.terms)
            .map(|(term, to)| reaches(rewriter.equations(), term, to))
            .collect(),
        Question::Unify(pairs) => pairs.iter().map(|(a, b)| meet(rewriter.equations(), a, b)).collect(),
    };
    let condition: Vec<Fragment> = tree
        .problem
        .condition
        .iter()
        .map(|it| it.map(|term| solution.bindings.apply(signature, term)))
        .collect();
    if let Some(first) = condition.first() {
        let vars = Term::distinct_vars(condition.iter().flat_map(Fragment::terms));
        let themselves: Substitution =
            vars.into_iter().map(|var| (var.clone(), Term::var(var.clone()))).collect();
        rewriter.refuel(FUEL);
        // Another order of evaluation may satisfy a condition that this one does not.
        answers.push(
            (!rewriter.solve(&condition, themselves, first.sides().0).found.is_empty()).then_some(true),
        );
    }
    if answers.contains(&Some(false)) {
        Some(false)
    } else {
        answers.into_iter().all(|it| it.is_some()).then_some(true)
    }
}

/// Whether each state on the way to the solution, normalised, is the one before it or one of its successors.
fn follows_path(tree: &Tree, node: usize, rewriter: &mut Rewriter) -> bool {
    let trace = tree.trace(node);
    let goals =
        trace.iter().filter(|(_, state)| state.layer == 0).filter_map(|(_, state)| state.goals.first());
    let Question::Reach(from, to) = tree.instance(node) else { return false };
    let between = goals.map(|goal| goal.sides().0.clone());
    let states: Option<Vec<Term>> =
        [from].into_iter().chain(between).chain([to]).map(|it| rewriter.state(it)).collect();
    states.is_some_and(|states| {
        states.windows(2).all(|step| {
            step[0] == step[1] || rewriter.reducts(&step[0]).steps.iter().any(|it| it.term == step[1])
        })
    })
}

fn reaches(rewriter: &mut Rewriter, from: Term, to: &Term) -> Option<bool> {
    if rewriter.system.layer() == Layer::Equations
        && rewriter.with_share(FUEL / 2, |it| it.reduce(&from)).term == *to
    {
        return Some(true);
    }
    let mut reach = Reach::new(from);
    while !reach.contains(to) && reach.len() < MOST_STATES && reach.expand(rewriter) {}
    (reach.contains(to) || reach.is_closed()).then(|| reach.contains(to))
}

fn meet(rewriter: &mut Rewriter, a: &Term, b: &Term) -> Option<bool> {
    let [left, right] = [a, b].map(|side| rewriter.with_share(FUEL / 4, |it| it.reduce(side)).term);
    if left == right {
        return Some(true);
    }
    join(rewriter, a, b, MOST_STATES)
        .map_or_else(|sides| sides.iter().all(Reach::is_closed).then_some(false), |_| Some(true))
}
