//! Instances of statements whose conditions are known to hold. Narrowing finds them, and rewriting confirms them.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::stable::StableSteps;
use crate::analysis::kernel::Rule;
use crate::analysis::termination::rule::{numbered, plain_names};
use crate::solve::{Fresh, may_unify};
use crate::term::{Position, Substitution, Term, Var};
use crate::theory::{Fragment, Statement};

/// No term of a search is larger.
pub const MOST_SIZE: usize = 200;
const ROUNDS: usize = 3;
/// For one condition in one round.
const MOST_SOLUTIONS: usize = 4;
const MOST_STATES: usize = 100;
const MOST_WORK: usize = 1_000;
const MOST_MOVES: usize = 2_000;

/// Something that a statement does to every instance of its left side.
#[derive(Clone, Debug)]
pub struct Move {
    /// It has no condition.
    pub rule: Rule,
    /// The fragment, from 0, that evaluates the right side. `None` if the statement applies, and that is the result.
    pub enters: Option<usize>,
}

pub fn moves(stable: &StableSteps) -> Vec<Move> {
    let mut wanted: Vec<(Move, &[Fragment])> = Vec::new();
    for (id, statement) in stable.statements() {
        let made = |right: &Term, enters| Move {
            rule: Rule::new(id, statement.left.clone(), right.clone()),
            enters,
        };
        wanted.extend(statement.right().map(|right| (made(right, None), &statement.condition[..])));
        for (index, fragment) in statement.condition.iter().enumerate() {
            if is_entered(statement, fragment) {
                let before = &statement.condition[..index];
                wanted.extend(
                    fragment.subjects().into_iter().map(|subject| (made(subject, Some(index)), before)),
                );
            }
        }
    }
    wanted.retain(|(step, condition)| {
        condition
            .iter()
            .flat_map(Fragment::terms)
            .chain([&step.rule.left, &step.rule.right])
            .all(|term| term.size() <= MOST_SIZE)
    });
    wanted.sort_by_key(|(_, condition)| condition.len());

    let (mut moves, mut seen) = (Vec::new(), FxHashSet::default());
    for _ in 0..ROUNDS {
        let known = moves.len();
        for (step, condition) in &wanted {
            if moves.len() > MOST_MOVES || stable.budget.check().is_err() {
                return moves;
            }
            for step in instances(stable, &moves, step, condition) {
                let shape = numbered(stable.signature(), &[&step.rule.left, &step.rule.right]);
                moves.extend(seen.insert((shape, step.enters.is_some())).then_some(step));
            }
        }
        wanted.retain(|(_, condition)| !condition.is_empty());
        if moves.len() == known {
            break;
        }
    }
    moves
}

/// Whether the fragment is evaluated by statements of this one's kind.
fn is_entered(statement: &Statement, fragment: &Fragment) -> bool {
    match fragment {
        Fragment::Rewrite(..) => true,
        Fragment::Convertible(..) => false,
        _ => statement.is_equation(),
    }
}

/// Both sides of a move and its goals as they were, then the open goals. A goal is a term and what it must reach.
#[derive(Clone)]
struct State {
    sides: Vec<Term>,
    goals: Vec<Term>,
}

/// Some instances of the move in which the condition holds by the moves so far.
fn instances(stable: &StableSteps, moves: &[Move], step: &Move, condition: &[Fragment]) -> Vec<Move> {
    let (signature, mut fresh) = (stable.signature(), Fresh::default());
    let mut goals = Vec::new();
    for fragment in condition {
        match fragment {
            Fragment::Rewrite(subject, pattern) => goals.extend([subject.clone(), pattern.clone()]),
            Fragment::Join(left, right) | Fragment::Equal(left, right) if !stable.with_rules => {
                let common = Term::var(fresh.var(&"z".into(), signature.sorts.kind(left.sort())));
                goals.extend([left.clone(), common.clone(), right.clone(), common]);
            }
            _ => return Vec::new(),
        }
    }
    let sides = [&[step.rule.left.clone(), step.rule.right.clone()][..], &goals].concat();
    let (mut pending, mut found) = (VecDeque::from([State { sides, goals }]), Vec::new());
    let most_work = stable.work() + MOST_WORK;
    for _ in 0..MOST_STATES {
        let Some(State { sides, goals }) = pending.pop_front().filter(|_| found.len() < MOST_SOLUTIONS)
        else {
            break;
        };
        let [subject, pattern, rest @ ..] = &goals[..] else {
            found.extend(confirmed(stable, moves, step, &sides));
            continue;
        };
        let next = |bindings: &Substitution, goals: &[Term]| {
            let apply =
                |terms: &[Term]| terms.iter().map(|term| bindings.apply(signature, term)).collect::<Vec<_>>();
            let state = State { sides: apply(&sides), goals: apply(goals) };
            state.sides.iter().chain(&state.goals).all(|term| term.size() <= MOST_SIZE).then_some(state)
        };
        for bindings in stable.unifiers(subject, pattern, &mut fresh) {
            next(&bindings, rest).into_iter().for_each(|state| pending.push_front(state));
        }
        if pending.len() > MOST_STATES || stable.work() > most_work {
            continue;
        }
        for (side, backward) in [(0, false), (1, true)] {
            let steps = moves.iter().enumerate().filter(|(_, step)| step.enters.is_none());
            for narrowing in narrowings(stable, &goals[side], steps, backward, &mut fresh) {
                let mut goals = goals.clone();
                goals[side] = narrowing.term;
                pending.extend(next(&narrowing.bindings, &goals));
            }
        }
    }
    found
}

/// The move with these sides, if plain rewriting meets the goals that follow them. A variable that only the right
/// side has may stand for anything, and gets the left side.
fn confirmed(stable: &StableSteps, moves: &[Move], step: &Move, sides: &[Term]) -> Option<Move> {
    let (signature, left) = (stable.signature(), &sides[0]);
    let extra: Vec<Var> = sides[1].vars().into_iter().filter(|var| !left.has_var(var)).collect();
    if !extra.iter().all(|var| signature.sorts.leq(left.sort(), var.sort)) {
        return None;
    }
    let bindings: Substitution = extra.into_iter().map(|var| (var, left.clone())).collect();
    let sides: Vec<Term> = sides.iter().map(|term| bindings.apply(signature, term)).collect();
    let holds = sides[2..].chunks(2).all(|goal| reaches(stable, moves, &goal[0], &goal[1]));
    let plain = plain_names([left].into_iter());
    let [left, right] = [left, &sides[1]].map(|side| plain.apply(signature, side));
    holds.then(|| Move { rule: Rule::new(step.rule.id, left, right), enters: step.enters })
}

fn reaches(stable: &StableSteps, moves: &[Move], from: &Term, to: &Term) -> bool {
    let (mut pending, mut seen) = (VecDeque::from([from.clone()]), FxHashSet::from_iter([from.clone()]));
    while let Some(term) = pending.pop_front().filter(|_| seen.len() < MOST_STATES && !seen.contains(to)) {
        let steps = moves.iter().filter(|step| step.enters.is_none());
        let results = steps.flat_map(|step| stable.results(&term, step));
        pending.extend(results.filter(|next| next.size() <= MOST_SIZE && seen.insert(next.clone())));
    }
    seen.contains(to)
}

/// A step from an instance of a term, or to one.
pub struct Narrowing {
    pub step: usize,
    pub position: Position,
    /// The other end of the step, once the bindings are applied to it.
    pub term: Term,
    pub bindings: Substitution,
}

/// The narrowings by some numbered moves at the places of the term that are no variables.
pub fn narrowings<'m>(
    stable: &StableSteps,
    term: &Term,
    steps: impl Iterator<Item = (usize, &'m Move)> + Clone,
    backward: bool,
    fresh: &mut Fresh,
) -> Vec<Narrowing> {
    let (signature, mut found) = (stable.signature(), Vec::new());
    for (position, inner) in stable.places(term).into_iter().filter(|(_, inner)| inner.as_var().is_none()) {
        for (number, step) in steps.clone() {
            let near = if backward { &step.rule.right } else { &step.rule.left };
            if !may_unify(signature, inner, near) || stable.budget.check().is_err() {
                continue;
            }
            let rule = if backward { &step.rule.reversed() } else { &step.rule };
            if let Some(it) =
                rule.narrows(signature, term, &position, fresh, |a, b, fresh| stable.unifiers(a, b, fresh))
            {
                let narrowing = |bindings| Narrowing {
                    step: number,
                    position: position.clone(),
                    term: it.term.clone(),
                    bindings,
                };
                found.extend(it.unifiers.iter().cloned().map(narrowing));
            }
        }
    }
    found
}
