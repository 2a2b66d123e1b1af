//! Relative termination, and the criterion of Hirokawa and Middeldorp that rests on it.

use super::Problem;
use super::multistep::Explorer;
use crate::analysis::Claim;
use crate::analysis::checks::quote;
use crate::analysis::ordering::{Bit, Effort, Form, Method, Relation, Search, Shape};
use crate::analysis::rewriting::join;
use crate::term::{OpId, Term};
use crate::theory::{Budget, Theory};

type Sides = [Term; 2];

/// A proof that no reduction by `strict` and `weak` has infinitely many steps of `strict`, by removing rules.
pub fn terminates(
    theory: &Theory,
    mut strict: Vec<Sides>,
    mut weak: Vec<Sides>,
    budget: &Budget,
) -> Option<Vec<Claim>> {
    let signature = &*theory.signature;
    let shape = |form, coefficient_bits, constant_bits| {
        Method::Interpretation(Shape { form, coefficient_bits, constant_bits })
    };
    let methods = [
        shape(Form::Linear, 2, 3),
        Method::Path { multisets: false, filtering: false },
        shape(Form::Matrix(2), 1, 2),
    ];
    let mut ops: Vec<OpId> =
        strict.iter().chain(&weak).flatten().flat_map(Term::subterms).filter_map(Term::op).collect();
    ops.sort_unstable();
    ops.dedup();
    let places = || ops.iter().flat_map(|&op| (0..signature.op(op).arity()).map(move |index| (op, index)));
    let mut claims = Vec::new();
    while !strict.is_empty() {
        let order = methods.iter().find_map(|method| {
            let mut search =
                Search::new(signature, method, Effort { conflicts: 3_000, clauses: 200_000 }, budget);
            let (greater, mut wanted): (Vec<Bit>, Vec<Bit>) =
                strict.iter().chain(&weak).map(|[l, r]| search.compare(l, r)).unzip();
            search.require(greater);
            wanted.extend(places().map(|(op, index)| search.is_monotone(op, index)));
            search.solve(&wanted).ok()?
        })?;
        let relation = |[left, right]: &Sides| order.compare(signature, left, right);
        let all = || strict.iter().chain(&weak);
        let removed: Vec<&Sides> = all().filter(|rule| relation(rule) == Relation::Greater).collect();
        let valid = all().all(|rule| relation(rule) >= Relation::AtLeast)
            && places().all(|(op, at)| order.is_monotone(op, at));
        (valid && !removed.is_empty()).then_some(())?;
        let lines =
            removed.iter().map(|[left, right]| format!("{} > {}", quote(theory, left), quote(theory, right)));
        let lines: Vec<Claim> =
            order.parameters(signature).into_iter().chain(lines).map(Claim::new).collect();
        claims.push(
            Claim::new(format!("In {} no step goes up, and these go down.", order.name())).because(lines),
        );
        [&mut strict, &mut weak]
            .into_iter()
            .for_each(|rules| rules.retain(|rule| relation(rule) != Relation::Greater));
    }
    Some(claims)
}

/// A left-linear system with joinable critical pairs is confluent if the steps of their peaks cannot recur for ever.
pub fn by_critical_steps(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let mut steps: Vec<Sides> = Vec::new();
    for overlap in problem.overlaps.iter().filter(|overlap| overlap.reducts[0] != overlap.reducts[1]) {
        explorer.rewriter.refuel(100_000);
        join(&mut explorer.rewriter, &overlap.reducts[0], &overlap.reducts[1], 500).ok()?;
        steps.extend(overlap.reducts.iter().map(|reduct| [overlap.peak.clone(), reduct.clone()]));
    }
    let rules = problem.system.own_rules().map(|rule| [rule.left.clone(), rule.right.clone()]).collect();
    let text = "The system is left-linear, its critical pairs are joinable, and the steps from their peaks terminate \
                relative to all steps (Hirokawa and Middeldorp).";
    Some(vec![Claim::new(text).because(terminates(&problem.theory, steps, rules, budget)?)])
}
