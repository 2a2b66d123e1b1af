//! Proof by consistency. Conjectures hold for all ground terms if they can be added to a convergent system without
//! making any two of its ground normal forms equal.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::problem::{Aim, empty_sort};
use super::procedure::Record;
use super::search::Search;
use super::{
    Choice, Completion, Decision, End, Equation, Origin, Problem, Progress, Reason, State, complete,
};
use crate::analysis::checks::coverage::is_covered;
use crate::analysis::kernel::{Rewriter, Rule, Samples, System, VariableMode};
use crate::analysis::premises::{inhabited_sorts, is_loose};
use crate::term::{Head, OpId, Term, Var};
use crate::theory::{Budget, Statement, StatementId};

/// How many ground instances of a conjecture are tried, and of each equation that follows from it.
const TRIES: [usize; 2] = [400, 24];
const FUEL: usize = 50_000;

/// A convergent system.
pub(super) struct Base {
    pub rules: Vec<Equation>,
    system: System,
    /// The operators that a ground normal form may have.
    builders: BTreeSet<OpId>,
    samples: Samples,
}

impl Base {
    fn new(completion: &Completion, budget: &Budget) -> Self {
        let signature = &completion.problem().theory.signature;
        let rules: Vec<Equation> = completion.having(State::Rule).cloned().collect();
        let rule = |[left, right]: &Equation| Rule::new(StatementId(0), left.clone(), right.clone());
        let system = System::from_rules(Arc::clone(signature), rules.iter().map(rule));
        let mut defined: BTreeSet<OpId> = rules.iter().filter_map(|[left, _]| left.op()).collect();
        let is_term_former =
            |op: OpId| !signature.op(op).library || signature.op(op).declarations.iter().any(|it| it.ctor);
        let builders = loop {
            let ops = signature.ops().map(|(op, _)| op);
            let builders: BTreeSet<OpId> =
                ops.filter(|&op| is_term_former(op) && !defined.contains(&op)).collect();
            let before = defined.len();
            defined.retain(|&op| {
                signature.op(op).declarations.iter().all(|declaration| {
                    let any = |(&sort, index)| Term::var(Var { index, ..Var::new("X", sort) });
                    let call = signature.app(op, declaration.domain.iter().zip(1..).map(any).collect());
                    is_covered(&system, &call, |op| builders.contains(&op), budget)
                })
            });
            if defined.len() == before {
                break builders;
            }
        };
        let samples = Samples::new(signature, |op| builders.contains(&op), 24);
        Self { rules, system, builders, samples }
    }

    /// Two different normal forms of a ground instance of the sides.
    pub fn inconsistency(&self, sides: &Equation, budget: &Budget) -> Option<Equation> {
        self.counterexample(sides, TRIES[1], budget).map(|(_, normal_forms)| normal_forms)
    }

    fn counterexample(
        &self,
        sides: &Equation,
        tries: usize,
        budget: &Budget,
    ) -> Option<(Equation, Equation)> {
        let signature = &*self.system.signature;
        let both = Term::from_parts(Head::Op(OpId(0)), sides.to_vec(), sides[0].sort());
        let mut rewriter = Rewriter::new(&self.system, VariableMode::Concrete, FUEL, budget);
        self.samples.instances(signature, &both, 24).take(tries).find_map(|values| {
            let instance = sides.each_ref().map(|side| values.apply(signature, side));
            rewriter.refuel(FUEL);
            let normal = [rewriter.normal_form(&instance[0])?, rewriter.normal_form(&instance[1])?];
            (normal[0] != normal[1]).then_some((instance, normal))
        })
    }

    /// A left side among the conjectures and their consequences that was not shown to be ground reducible.
    fn irreducible_side(&self, completion: &Completion, budget: &Budget) -> Option<Term> {
        let sorts = &self.system.signature.sorts;
        let reduces = |part: &Term| {
            let is_defined =
                |op| !self.builders.contains(&op) && part.subterms().all(|it| !sorts.is_kind(it.sort()));
            part.op().is_some_and(|op| {
                is_defined(op) || is_covered(&self.system, part, |op| self.builders.contains(&op), budget)
            })
        };
        let facts = completion.active().into_iter().map(|id| completion.fact(id));
        let own = facts.filter(|fact| fact.origin != Origin::Base);
        let mut sides = own.flat_map(|fact| &fact.sides[..if fact.state == State::Rule { 1 } else { 2 }]);
        sides.find(|side| !side.subterms().any(reduces)).cloned()
    }
}

/// Why the ground terms are not the values that the conjectures are about.
fn obstacle(problem: &Problem, base: &Completion, conjectures: &[Equation]) -> Option<Reason> {
    let signature = &*problem.theory.signature;
    if let Some(sort) = signature.sorts.declared().find(|&sort| is_loose(signature, sort)) {
        return Some(Reason::LooseSort(sort));
    }
    let inhabited = problem.inhabited.as_ref().map(|_| inhabited_sorts(signature, []));
    let mut terms = conjectures.iter().chain(base.facts.iter().map(|fact| &fact.sides)).flatten();
    terms.find_map(|term| empty_sort(inhabited.as_ref(), term)).map(Reason::EmptySort)
}

/// Completes the problem, and then the conjectures on top of it. They are proved together, so one may help another.
pub fn prove_by_consistency(
    mut problem: Problem,
    conjectures: &[Equation],
    choice: &Choice,
    budget: &Budget,
    report: &mut dyn FnMut(Progress),
) -> Decision {
    problem.ordered = false;
    let outcome = complete(problem.clone(), choice, budget, report);
    if outcome.completion.end() != Some(&End::Convergent) {
        return Decision { reason: Reason::NoBase, outcome };
    }
    let base = Arc::new(Base::new(&outcome.completion, budget));
    if let Some((instance, normal_forms)) =
        conjectures.iter().find_map(|it| base.counterexample(it, TRIES[0], budget))
    {
        return Decision { reason: Reason::Inconsistent { instance: Some(instance), normal_forms }, outcome };
    }
    if let Some(reason) = obstacle(&problem, &outcome.completion, conjectures) {
        return Decision { reason, outcome };
    }
    problem.inputs = conjectures.iter().map(|it| problem.statement(it.clone())).collect::<Vec<Statement>>();
    (problem.aim, problem.ordered) = (Aim::Consistency(Arc::clone(&base)), true);
    let left = budget.max_steps.map(|most| most.saturating_sub(outcome.progress.inferences));
    let budget = &Budget { max_steps: left, ..budget.clone() };
    let accepts = |completion: &Completion| base.irreducible_side(completion, budget).is_none();
    let outcome = Search::new(problem, choice, Record::Nothing, budget).run(&accepts, report);
    let reason = match outcome.completion.end() {
        Some(End::Convergent) => {
            base.irreducible_side(&outcome.completion, budget).map_or(Reason::Consistent, Reason::Irreducible)
        }
        Some(End::Inconsistent(normal)) => {
            Reason::Inconsistent { instance: None, normal_forms: normal.clone() }
        }
        _ => Reason::Open,
    };
    Decision { reason, outcome }
}
