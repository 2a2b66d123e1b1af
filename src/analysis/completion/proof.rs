//! The word problem: whether an equation follows from the inputs, with its proof.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::fact::{Step, backwards};
use super::order::without_ties;
use super::problem::{Aim, empty_sort};
use super::procedure::Record;
use super::search::Search;
use super::{Choice, Completion, End, Equation, FactId, Origin, Outcome, Problem, Progress};
use crate::analysis::Answer;
use crate::analysis::ordering::{MOST_DEPTH, MOST_SIZE, depth};
use crate::solve::Fresh;
use crate::term::{OpId, Operator, Signature, SortId, Term, Var};
use crate::theory::{Budget, Exhausted};

pub struct Decision {
    pub reason: Reason,
    pub outcome: Outcome,
}

pub enum Reason {
    /// The last lemma is the goal.
    Proof(Vec<Lemma>),
    /// The sides have these normal forms in the convergent system.
    Apart(Equation),
    /// The conjectures add rules to the convergent system, and no ground normal form.
    Consistent,
    /// The conjectures make two ground normal forms equal, perhaps those of this instance of one of them.
    Inconsistent { instance: Option<Equation>, normal_forms: Equation },
    /// The conjectures were completed, but a ground instance of this side of theirs may be a normal form.
    Irreducible(Term),
    /// The equations themselves were not completed, which a proof by consistency needs.
    NoBase,
    /// The argument needs a term of this sort, which has none.
    EmptySort(SortId),
    /// Induction needs all values of this sort, which a theory or a parameter leaves open.
    LooseSort(SortId),
    /// Completion did not get far enough.
    Open,
}

impl Decision {
    pub fn answer(&self) -> Answer {
        match self.reason {
            Reason::Proof(_) | Reason::Consistent => Answer::Yes,
            Reason::Apart(_) | Reason::Inconsistent { .. } => Answer::No,
            Reason::Irreducible(_)
            | Reason::NoBase
            | Reason::EmptySort(_)
            | Reason::LooseSort(_)
            | Reason::Open => Answer::Maybe,
        }
    }
}

/// An equation with its proof. Each step applies what it cites once, in either direction and modulo the axioms.
pub struct Lemma {
    pub start: Term,
    pub steps: Vec<(Cited, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cited {
    /// An index into [`Problem::inputs`].
    Input(usize),
    /// The index of an earlier lemma.
    Lemma(usize),
}

impl Lemma {
    pub fn sides(&self) -> [&Term; 2] {
        [&self.start, self.steps.last().map_or(&self.start, |(_, term)| term)]
    }
}

/// Ordered completion until the sides of `goal` join, or the system is convergent. Its variables become constants.
pub fn prove(
    mut problem: Problem,
    goal: &Equation,
    choice: &Choice,
    budget: &Budget,
    report: &mut dyn FnMut(Progress),
) -> Decision {
    let signature = Arc::make_mut(&mut problem.signature);
    let constant = |var: &Var| (signature.add(Operator::new("", Vec::new(), var.sort)), var.clone());
    let constants: Vec<(OpId, Var)> = Term::distinct_vars(goal).into_iter().map(constant).collect();
    let value =
        |var: &Var| constants.iter().find(|(_, it)| it == var).map(|&(op, _)| signature.app(op, Vec::new()));
    let ground = goal.each_ref().map(|side| side.map_vars(signature, value));
    problem.ops.extend(constants.iter().map(|(op, _)| op));
    (problem.aim, problem.ordered) = (Aim::Join(ground.clone()), true);

    let choice = match choice {
        Choice::Given(order) => Choice::Given(without_ties(&problem, order.clone())),
        among => among.clone(),
    };
    let mut outcome = Search::new(problem, &choice, Record::Proofs, budget).run(&finds_normal_forms, report);
    let reason = decide(&mut outcome.completion, &ground, &constants, budget).unwrap_or_else(|limit| {
        outcome.limit.get_or_insert(limit);
        Reason::Open
    });
    // An overlap may have narrowed a variable to a subsort that is empty.
    let Reason::Proof(lemmas) = &reason else { return Decision { reason, outcome } };
    let terms = lemmas.iter().flat_map(|it| it.steps.iter().map(|(_, term)| term).chain([&it.start]));
    let empty =
        terms.into_iter().find_map(|term| empty_sort(outcome.completion.problem().inhabited.as_ref(), term));
    Decision { reason: empty.map_or(reason, Reason::EmptySort), outcome }
}

/// Whether ordered rewriting misses no step. It gives an extra variable only one value, which must be the least.
fn finds_normal_forms(completion: &Completion) -> bool {
    let (rules, problem, signature) =
        (&completion.rules, completion.problem(), &*completion.problem().signature);
    let is_least = |var: &Var, least: &Term| {
        let declarations =
            problem.ops.iter().flat_map(|&op| signature.op(op).declarations.iter().map(move |it| (op, it)));
        declarations.filter(|(_, it)| signature.sorts.leq(it.range, var.sort)).all(|(op, declaration)| {
            let any = |&sort| Term::var(Var::new("", sort));
            let general = signature.app(op, declaration.domain.iter().map(any).collect());
            general == *least || rules.greater(&general, least)
        })
    };
    let mut extra = rules.unoriented().flat_map(|index| &rules.directions[index].extra);
    extra.all(|(var, least)| least.as_ref().is_some_and(|least| is_least(var, least)))
}

fn decide(
    completion: &mut Completion,
    goal: &Equation,
    constants: &[(OpId, Var)],
    budget: &Budget,
) -> Result<Reason, Exhausted> {
    if !matches!(completion.end(), Some(End::Joined | End::Convergent)) {
        return Ok(Reason::Open);
    }
    let signature = Arc::clone(&completion.problem().signature);
    let normal = completion.rules.normal_forms(goal, budget)?;
    if normal[0] == normal[1] {
        let (down, up) =
            (completion.rules.reduction(&goal[0], budget)?, completion.rules.reduction(&goal[1], budget)?);
        let steps = [down, backwards(&goal[1], &up)].concat();
        return Ok(Reason::Proof(lemmas(completion, &goal[0], &steps, constants)));
    }
    let compares = normal.iter().all(|term| term.size() < MOST_SIZE / 2 && depth(term) < MOST_DEPTH / 2);
    let is_certain =
        completion.rules.unoriented().next().is_none() || compares && finds_normal_forms(completion);
    Ok(if is_certain {
        Reason::Apart(normal.map(|term| with_variables(&signature, &term, constants)))
    } else {
        Reason::Open
    })
}

fn with_variables(signature: &Signature, term: &Term, constants: &[(OpId, Var)]) -> Term {
    term.fold(
        |node| {
            constants.iter().find(|&&(op, _)| node.op() == Some(op)).map(|(_, var)| Term::var(var.clone()))
        },
        |node, args| node.op().map_or_else(|| node.clone(), |op| signature.app(op, args)),
    )
}

/// The facts that the steps rest on, in an order in which each cites only earlier ones, and then the goal.
fn lemmas(completion: &Completion, start: &Term, steps: &[Step], constants: &[(OpId, Var)]) -> Vec<Lemma> {
    let (problem, signature) = (completion.problem(), &*completion.problem().signature);
    let steps = without_detours(start, steps);
    let (mut order, mut seen) = (Vec::<(FactId, Vec<Step>)>::new(), BTreeSet::new());
    let mut pending: Vec<(FactId, bool)> = steps.iter().rev().map(|step| (step.by, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        let fact = completion.fact(id);
        let proof = without_detours(&fact.sides[0], &fact.proof);
        if is_ready {
            order.push((id, proof));
        } else if !matches!(fact.origin, Origin::Input(_)) && seen.insert(id) {
            pending.push((id, true));
            pending.extend(proof.iter().rev().map(|step| (step.by, false)));
        }
    }
    let cited = |id: FactId| match completion.fact(id).origin {
        Origin::Input(index) => Cited::Input(index),
        _ => {
            Cited::Lemma(order.iter().position(|(other, _)| *other == id).expect("every premise was visited"))
        }
    };
    let lemma = |start: &Term, steps: &[Step], restated: &dyn Fn(&Term) -> Term| Lemma {
        start: restated(start),
        steps: steps.iter().map(|step| (cited(step.by), restated(&step.term))).collect(),
    };
    // No input mentions the goal's constants, so a lemma holds for any terms in their place.
    let general = |(id, proof): &(FactId, Vec<Step>)| {
        let sides = &completion.fact(*id).sides;
        let terms = || sides.iter().chain(proof.iter().map(|step| &step.term));
        let mut fresh = Fresh::above(terms());
        let apart: Vec<(OpId, Var)> =
            constants.iter().map(|(op, var)| (*op, fresh.var(&var.name, var.sort))).collect();
        let renaming = problem
            .renaming(&terms().map(|term| with_variables(signature, term, &apart)).collect::<Vec<_>>());
        lemma(&sides[0], proof, &|term| renaming.apply(signature, &with_variables(signature, term, &apart)))
    };
    order
        .iter()
        .map(general)
        .chain([lemma(start, &steps, &|term| with_variables(signature, term, constants))])
        .collect()
}

/// The steps without those that lead from a term back to it.
fn without_detours(start: &Term, steps: &[Step]) -> Vec<Step> {
    let mut places = rustc_hash::FxHashMap::from_iter([(start, 0)]);
    let mut kept: Vec<&Step> = Vec::new();
    for step in steps {
        match places.get(&step.term) {
            Some(&place) => kept.drain(place..).for_each(|detour| _ = places.remove(&detour.term)),
            None => {
                kept.push(step);
                places.insert(&step.term, kept.len());
            }
        }
    }
    kept.into_iter().cloned().collect()
}
