//! Left-linear systems whose overlaps are trivial or infeasible are confluent, whether they terminate or not.
//!
//! With oriented conditions this is the theorem of Suzuki, Middeldorp and Ida, modulo infeasibility as Sternagel and
//! Sternagel have it. Maude's conditions, `owise` and `==` speak of normal forms, so that each such statement is a
//! family of normal conditional rules.

use super::{Attempt, Problem, exclusion, listed, premises};
use crate::analysis::Claim;
use crate::analysis::kernel::{Rule, System};
use crate::analysis::pairs::{Hypothesis, Resolver};
use crate::analysis::verdict::about;
use crate::term::{Term, counted};
use crate::theory::{Budget, Fragment};

pub fn prove(problem: &Problem, budget: &Budget) -> Attempt {
    problem.knows_all_overlaps()?;
    let Problem { theory, system, overlaps, .. } = problem;
    let unfit = |claim: Claim| Claim::new("The system is not orthogonal.").because([claim]);
    let used = system.usable_rules(system.own_rules().flat_map(Rule::terms));
    let rules = || system.own_rules().chain(used.iter().copied().filter(|rule| rule.library));
    if let Some(claim) = rules().find_map(|rule| Some(about(theory, rule.id, flaw(system, rule, budget)?))) {
        return Err(unfit(claim));
    }
    let simple =
        rules().all(|rule| rule.condition.is_empty() && !rule.owise) && !system.is_context_sensitive();
    let resolver = Resolver { hypothesis: Hypothesis::Confluent, ..Resolver::new(system, budget).harder(4) };
    let mut reasons = Vec::new();
    for overlap in overlaps {
        if overlap.reducts[0] == overlap.reducts[1] && (simple || overlap.position.is_root()) {
            reasons.push(problem.about(overlap, "trivial"));
            continue;
        }
        let why = budget.check().ok().and_then(|()| resolver.infeasible(overlap));
        let why = why.or_else(|| exclusion::by_terminating_tests(problem, overlap, budget));
        let why = why.ok_or_else(|| unfit(problem.about(overlap, "they overlap")))?;
        reasons.push(problem.about(overlap, &format!("infeasible, {why}")).because(why.support()));
    }
    let mut proof = vec![Claim::new("The system is orthogonal, up to pairs that are trivial or infeasible.")];
    proof.push(Claim::new("No left side repeats a variable."));
    proof.extend(premises::claims(problem));
    if rules().any(|rule| !rule.condition.is_empty()) {
        proof.push(Claim::new(
            "Each condition asks for normal forms, or binds new variables by irreducible patterns.",
        ));
    }
    proof.push(match reasons.len() {
        0 => Claim::new("There are no critical pairs."),
        count => Claim::new(format!("It has {}.", counted(count, "critical pair"))).because(listed(reasons)),
    });
    Ok(proof)
}

fn flaw(system: &System, rule: &Rule, budget: &Budget) -> Option<&'static str> {
    let is_normal = |term: &Term| term.is_ground() && system.is_value(term, budget);
    let mut earlier = rule.left.vars();
    for fragment in &rule.condition {
        earlier.extend(fragment.subjects().into_iter().flat_map(Term::vars));
        let stable = match fragment {
            Fragment::Equal(..) | Fragment::Differ(..) | Fragment::Convertible(..) => true,
            Fragment::Match(pattern, _) => pattern.is_ground() || !system.has_axioms(pattern),
            Fragment::Join(a, b) => is_normal(a) || is_normal(b),
            Fragment::Rewrite(_, pattern) => {
                let fresh =
                    pattern.is_linear() && pattern.var_occurrences().all(|var| !earlier.contains(var));
                fresh && !system.has_axioms(pattern) && system.is_value(pattern, budget)
            }
            Fragment::Sort(..) => false,
        };
        if !stable || system.is_context_sensitive() {
            return Some("a step in its variables may make its condition false");
        }
        earlier.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
    }
    if !rule.left.is_linear() {
        Some("its left side repeats a variable")
    } else if system.has_axioms(&rule.left) {
        Some("its left side has an operator with axioms")
    } else if rule.has_extra_variables() && rule.is_undetermined() {
        Some("its condition does not determine its right side")
    } else {
        None
    }
}
