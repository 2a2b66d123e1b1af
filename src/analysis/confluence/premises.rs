//! What every criterion needs before critical pairs can stand for all peaks.

use super::Problem;
use crate::analysis::checks::sort_decreasing;
use crate::analysis::kernel::{Rule, System};
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Answer, Claim};
use crate::term::{Term, Var};
use crate::theory::Budget;

/// The first obstacle, if there is one.
pub fn common(problem: &Problem, budget: &Budget) -> Result<(), Claim> {
    let Problem { theory, system, .. } = problem;
    let unfit = |text: &str, support: Vec<Claim>| {
        Claim::new(format!("No criterion applies: {text}.")).because(support)
    };
    problem.knows_all_overlaps()?;
    let identities = theory.signature.ops().filter_map(|(_, operator)| operator.identity());
    if let Some(identity) = identities.into_iter().find(|identity| !system.is_value(identity, budget)) {
        return Err(unfit(&format!("the identity {} may be reducible", quote(theory, identity)), Vec::new()));
    }
    if let Some(claim) = system.own_rules().find_map(|rule| Some(about(theory, rule.id, flaw(system, rule)?)))
    {
        return Err(unfit("a statement has peaks that are no critical pairs", vec![claim]));
    }
    let sorts = sort_decreasing::check(theory, system, budget);
    match (sorts.answer, budget.check()) {
        (Answer::Yes, _) => Ok(()),
        (Answer::Maybe, Err(_)) => Err(Claim::new("There was no time left for the criteria.")),
        _ => Err(unfit("a step may raise a sort", sorts.proof)),
    }
}

/// What a proof says of these premises, where they are not trivial.
pub fn claims(problem: &Problem) -> Vec<Claim> {
    let (system, signature) = (&problem.system, &problem.theory.signature);
    let parts = || system.own_rules().flat_map(Rule::terms).flat_map(Term::subterms);
    let claims = [
        (parts().any(|part| signature.sorts.members(part.sort()).len() > 1), "No step raises a sort."),
        (
            system.own_rules().any(|rule| system.has_axioms(&rule.left)),
            "The overlaps are complete modulo the axioms, and include those of the extensions.",
        ),
        (system.is_context_sensitive(), "No step moves a variable to where it is not evaluated."),
        (
            system.own_rules().any(|rule| rule.owise),
            "`owise` applies only where the arguments are normal forms and no other equation does.",
        ),
    ];
    claims.into_iter().filter(|(relevant, _)| *relevant).map(|(_, text)| Claim::new(text)).collect()
}

fn flaw(system: &System, rule: &Rule) -> Option<&'static str> {
    let signature = &system.signature;
    let Some(top) = rule.left.op().map(|op| signature.op(op)) else {
        return Some("its left side is a variable or a literal");
    };
    let operators = || rule.terms().flat_map(Term::subterms).filter_map(Term::op).map(|op| signature.op(op));
    if top.builtin.is_some() || rule.left.subterms().any(|part| system.computes(part)) {
        Some("its left side overlaps a built-in")
    } else if operators().any(|operator| operator.attributes.idem) {
        Some("it has an `idem` operator")
    } else if rule.owise
        && (!top.is_free() && !is_only_commutative(system, rule) || top.attributes.strategy.is_some())
    {
        Some("it is `owise`, and its operator is associative, or has an identity or a strategy")
    } else if system.is_context_sensitive() && !keeps_variables_evaluated(system, rule) {
        Some("it moves a variable to where it is not evaluated")
    } else {
        None
    }
}

fn is_only_commutative(system: &System, rule: &Rule) -> bool {
    rule.left
        .op()
        .map(|op| system.signature.op(op))
        .is_some_and(|top| !top.attributes.assoc && top.identity().is_none())
}

/// Whether a variable in which a step may be taken before the rule has such steps after it, and in its condition.
fn keeps_variables_evaluated(system: &System, rule: &Rule) -> bool {
    let occurrences = |term: &'_ Term| {
        let (mut pending, mut found) = (vec![(term.clone(), true)], Vec::<(Var, bool)>::new());
        while let Some((term, open)) = pending.pop() {
            found.extend(term.as_var().map(|var| (var.clone(), open)));
            let allows = |index| open && term.op().is_some_and(|op| system.allows(op, index));
            pending.extend(term.args().iter().enumerate().map(|(index, arg)| (arg.clone(), allows(index))));
        }
        found
    };
    let on_left = occurrences(&rule.left);
    let is_inert = |var: &Var| rule.left.has_var(var) && !on_left.contains(&(var.clone(), true));
    rule.terms().flat_map(occurrences).all(|(var, open)| open || rule.condition.is_empty() && is_inert(&var))
}
