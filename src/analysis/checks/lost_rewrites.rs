//! Coherence of the rules with the equations: whether normalising a term first can lose a rewrite.

use rustc_hash::FxHashSet;

use super::Findings;
use crate::analysis::kernel::{Layer, Rule, System};
use crate::analysis::pairs::{Mixed, Resolution, Resolver};
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Claim, Verdict};
use crate::solve::Fresh;
use crate::term::{SortId, Substitution, Term, Var, counted};
use crate::theory::{Budget, Fragment, Theory};

pub fn check(theory: &Theory, budget: &Budget) -> Verdict {
    let (system, mixed) = (System::new(theory, Layer::Rules), Mixed::new(theory));
    let (resolver, mut findings, mut count) = (Resolver::new(&system, budget), Findings::default(), 0);
    for outer in (0..mixed.statement_count()).filter(|_| !system.rules().is_empty()) {
        if !findings.in_time(budget) {
            break;
        }
        let overlaps = mixed.overlaps_into(&system, outer, budget);
        let names =
            |[a, b]: [_; 2]| format!("{} and {}", theory.statement(a).name(), theory.statement(b).name());
        for ids in overlaps.partial.iter().map(|&rules| mixed.statements(rules)) {
            findings.doubts.push(
                Claim::new(format!("{}: their overlaps may not all be known", names(ids))).about(ids[0]),
            );
        }
        for pair in overlaps.found.iter().map(|overlap| mixed.pair(&resolver, overlap)) {
            let claim = Claim::new(format!("{}: {}", names(pair.rules), pair.reason)).about(pair.rules[0]);
            count += 1;
            match pair.verdict {
                Resolution::NotJoinable => findings.faults.push((claim, Some(pair.diagram.peak))),
                Resolution::Unknown => findings.doubts.push(claim),
                _ => {}
            }
        }
    }
    let (equations, changing) = (system.equations(), system.sorts_with_redexes());
    let computed = system.own_rules().filter_map(|rule| {
        let call = equations.evaluated_subterms(&rule.left).find(|part| equations.computes(part))?;
        Some((
            rule,
            vec![rule.left.clone()],
            format!("{} in its left side may be computed first", quote(theory, call)),
        ))
    });
    let called =
        equations.usable_rules(system.rules().iter().chain(equations.own_rules()).flat_map(Rule::terms));
    let inspecting =
        equations.own_rules().chain(called.into_iter().filter(|it| it.library)).filter_map(|equation| {
            let (var, what) = inspected(&system, equation, &changing)?;
            Some((
                equation,
                with_redexes(&system, equation, &var),
                format!("it {what} {}, in which a rule may apply", var.name),
            ))
        });
    for (statement, terms, doubt) in computed.chain(inspecting) {
        if !findings.in_time(budget) {
            break;
        }
        match terms.iter().find_map(|term| resolver.loss(term, &statement.condition, None)) {
            Some(loss) => findings
                .faults
                .push((about(theory, statement.id, resolver.describe_loss(&loss)), Some(loss.peak))),
            None => findings.doubts.push(about(theory, statement.id, doubt)),
        }
    }
    let overlaps = match count {
        0 => "no rule overlaps an equation".to_owned(),
        count => format!("the rules keep their steps in {} with equations", counted(count, "overlap")),
    };
    findings.verdict(vec![Claim::new(format!("Normalising first loses no rewrite: {overlaps}."))])
}

/// A variable in whose value a rule may apply, and what the equation does with it so that the step may not survive.
fn inspected(system: &System, equation: &Rule, changing: &FxHashSet<SortId>) -> Option<(Var, &'static str)> {
    let open = |term: &Term, var: &Var| {
        system.evaluated_subterms(term).filter(|it| it.as_var() == Some(var)).count()
    };
    let all = |term: &Term, var: &Var| term.var_occurrences().filter(|it| *it == var).count();
    let candidates = equation
        .left
        .vars()
        .into_iter()
        .filter(|it| changing.contains(&it.sort) && open(&equation.left, it) > 0);
    candidates.into_iter().find_map(|var| {
        let what = if all(&equation.left, &var) > 1 {
            "compares"
        } else if equation.owise
            || equation.condition.iter().flat_map(Fragment::terms).any(|it| it.has_var(&var))
        {
            "tests"
        } else if all(&equation.right, &var) > 1 {
            "copies"
        } else if all(&equation.right, &var) > open(&equation.right, &var) {
            "freezes"
        } else {
            let is_computed = |part: &Term| {
                system.equations().computes(part) && part.args().iter().any(|it| it.as_var() == Some(&var))
            };
            equation.right.subterms().any(is_computed).then_some("tests")?
        };
        Some((var, what))
    })
}

/// The left side, and its instances with a rule's left side for `var`.
fn with_redexes(system: &System, equation: &Rule, var: &Var) -> Vec<Term> {
    const MOST: usize = 8;
    let (signature, mut fresh) = (&*system.signature, Fresh::above(equation.terms()));
    let fitting =
        system.own_rules().filter(|rule| signature.sorts.leq(rule.left.sort(), var.sort)).take(MOST);
    let instance = |rule: &Rule| {
        let redex = fresh.renaming([&rule.left]).apply(signature, &rule.left);
        Substitution::from_iter([(var.clone(), redex)]).apply(signature, &equation.left)
    };
    fitting.map(instance).chain([equation.left.clone()]).collect()
}
