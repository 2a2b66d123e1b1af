//! Confluence of Maude's rules, where they can be read as more equations.

use rustc_hash::FxHashSet;

use super::{Problem, convergent, premises};
use crate::analysis::Claim;
use crate::analysis::kernel::{Layer, Rule};
use crate::analysis::verdict::about;
use crate::term::{Builtin, Operator, SortId, Term};
use crate::theory::{Budget, Conclusion, Fragment, Statement, Theory};

/// If rules and equations together are convergent, each state has one final state. Without equations any criterion does.
pub fn prove(problem: &Problem, round: usize, budget: &Budget) -> Result<Vec<Claim>, Vec<Claim>> {
    let Problem { theory, system, .. } = problem;
    if system.rules().is_empty() {
        return Ok(vec![Claim::new("There is no rule.")]);
    }
    let unfit = |claim| {
        vec![Claim::new("No criterion applies: the rules cannot be read as equations.").because([claim])]
    };
    if system.is_context_sensitive() || system.equations().is_context_sensitive() {
        return Err(unfit(Claim::new("An operator is `frozen`, or has a strategy.")));
    }
    let changing = changing_kinds(problem);
    if let Some((id, _)) = theory.entries().find(|(_, statement)| inspects(theory, statement, &changing)) {
        return Err(unfit(about(theory, id, "it tests a term that a rule may change")));
    }
    let as_equation = |statement: &Statement| match &statement.conclusion {
        Conclusion::Rule(right) => {
            Statement { conclusion: Conclusion::Equation(right.clone()), ..statement.clone() }
        }
        _ => statement.clone(),
    };
    let statements = theory.statements.iter().map(as_equation).collect();
    let mut merged = Problem::new(Theory { statements, ..theory.clone() }, Layer::Equations, budget);
    merged.resolve_pairs(1, budget);
    let (equations, terms) = (system.equations(), || system.rules().iter().flat_map(Rule::terms));
    let alone = equations.own_rules().next().is_none()
        && equations.usable_rules(terms()).is_empty()
        && !terms().flat_map(Term::subterms).any(|part| equations.computes(part));
    let mut proof = match alone {
        true => merged.prove(round, budget)?,
        false if round > 0 => return Err(Vec::new()),
        false => premises::common(&merged, budget)
            .and_then(|()| convergent::prove(&merged, budget))
            .map_err(|it| vec![it])?,
    };
    proof.insert(
        0,
        Claim::new("No condition tests a term that a rule may change, so the rules are read as equations."),
    );
    Ok(proof)
}

fn is_test(operator: &Operator) -> bool {
    matches!(operator.builtin, Some(Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_)))
}

/// The kinds whose terms may hold a redex of a rule.
fn changing_kinds(problem: &Problem) -> FxHashSet<SortId> {
    let (signature, sorts) = (&problem.theory.signature, &problem.theory.signature.sorts);
    let mut kinds: FxHashSet<SortId> =
        problem.system.rules().iter().map(|rule| sorts.kind(rule.left.sort())).collect();
    loop {
        let holds = |(op, operator): &(_, &Operator)| {
            let takes =
                (0..operator.arity()).any(|index| kinds.contains(&signature.argument_kind(*op, index)));
            takes && !is_test(operator) && !kinds.contains(&signature.result_kind(*op))
        };
        let Some((op, _)) = signature.ops().find(holds) else { return kinds };
        kinds.insert(signature.result_kind(op));
    }
}

/// Whether the statement asks for the normal form of a term of one of these kinds, which a rule would not leave alone.
fn inspects(theory: &Theory, statement: &Statement, kinds: &FxHashSet<SortId>) -> bool {
    let signature = &theory.signature;
    let changes = |term: &Term| kinds.contains(&signature.sorts.kind(term.sort()));
    let tests = |part: &Term| {
        part.op().is_some_and(|op| is_test(signature.op(op))) && part.args().iter().any(changes)
    };
    let equational = statement.condition.iter().filter(|fragment| !matches!(fragment, Fragment::Rewrite(..)));
    (statement.owise || statement.right().is_none()) && changes(&statement.left)
        || equational.flat_map(Fragment::terms).any(changes)
        || statement.terms().flat_map(Term::subterms).any(tests)
}
