//! Whether conditions can be solved from left to right (Meseguer, Definition 6), and have fresh patterns
//! (Cholewa, Escobar and Meseguer, Definition 11).

use super::Findings;
use crate::analysis::kernel::{Layer, Rewriter, System, VariableMode};
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Claim, Verdict};
use crate::term::{Substitution, Term, Var};
use crate::theory::{Budget, Fragment, Statement, Theory};

/// `Yes` is strong determinism. Fresh patterns are reported and not required.
pub fn check(theory: &Theory, system: &System, budget: &Budget) -> Verdict {
    let (mut findings, mut stale) = (Findings::default(), Vec::new());
    let name = |var: &Var| theory.signature.printer().bare().var(var);
    let is_checked =
        |statement: &Statement| !statement.library && statement.is_rule() == (system.layer() == Layer::Rules);
    for (id, statement) in theory.entries().filter(|(_, statement)| is_checked(statement)) {
        if !findings.in_time(budget) {
            break;
        }
        if let Some(var) = statement.unbound_variable() {
            let text = format!("{} is used before the left side or a pattern binds it", name(&var));
            findings.faults.push((about(theory, id, text), None));
        }
        for pattern in system.lifted(statement).condition.iter().filter_map(Fragment::pattern) {
            if system.equations().is_value(pattern, budget) {
                continue;
            }
            let text = format!("the pattern {} is not strongly irreducible", quote(theory, pattern));
            match reducible_instance(system.equations(), pattern, budget) {
                Some(term) => {
                    let text = format!("{text}, as {} reduces", quote(theory, &term));
                    findings.faults.push((about(theory, id, text), Some(term)));
                }
                None => findings.doubts.push(about(theory, id, text.replace(" is not ", " may not be "))),
            }
        }
        stale.extend(
            stale_variable(statement)
                .map(|var| about(theory, id, format!("{} is bound already", name(&var)))),
        );
    }
    let fresh = match stale.is_empty() {
        true => Claim::new("Fresh patterns: no pattern has a variable that is bound before it."),
        false => Claim::new("Not all patterns are fresh, which only narrowing needs.").because(stale),
    };
    findings.verdict(vec![
        Claim::new("Deterministic: the left side or a pattern binds each variable before it is used."),
        Claim::new(
            "Strongly deterministic: no equation applies to a pattern whose variables are irreducible.",
        ),
        fresh,
    ])
}

/// The first variable of a pattern that is bound before it.
fn stale_variable(statement: &Statement) -> Option<Var> {
    let mut bound = statement.left.vars();
    for vars in statement.condition.iter().filter_map(Fragment::pattern).map(Term::vars) {
        if let Some(var) = vars.iter().find(|var| bound.contains(var)) {
            return Some(var.clone());
        }
        bound.extend(vars);
    }
    None
}

/// An instance of `pattern` that has a step, though the values of its variables have none.
fn reducible_instance(system: &System, pattern: &Term, budget: &Budget) -> Option<Term> {
    let signature = &system.signature;
    let mut rewriter = Rewriter::new(system, VariableMode::Concrete, 200_000, budget);
    let mut tries =
        system.samples().instances(signature, pattern, 24).take(500).chain([Substitution::default()]);
    tries.find_map(|values| {
        let instance = values.apply(signature, pattern);
        let normal = values.iter().all(|(_, value)| rewriter.is_irreducible(value));
        (normal && rewriter.first_step(&instance).is_ok()).then_some(instance)
    })
}
