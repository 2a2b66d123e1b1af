//! On random specs of each format, a statement is said to apply exactly where the engine takes a step.

use super::stuck::inside_out;
use super::{Barriers, Examiner, Outcome};
use crate::random::systems::RandomSystem;
use crate::random::{FAMILIES, seeds};
use crate::syntax::{Module, load_text};
use crate::term::Term;
use crate::theory::{Budget, Theory};

/// Counts the calls that are stuck, and those that are not.
fn compare(module: &Module, terms: &[String], counts: &mut [usize; 2]) {
    let theory = &module.theory;
    let mut examiner = Examiner::new(theory, Budget { max_steps: Some(100_000), ..Budget::default() });
    for term in terms.iter().filter_map(|text| module.term(text).ok()) {
        let Ok(normal) = examiner.reduce(&term) else { continue };
        let parts = [&term, &normal].into_iter().flat_map(|it| inside_out(&theory.signature, it));
        for (part, _) in parts.filter(|(_, barriers)| barriers.lazy.is_none()) {
            let Some(call) = examiner.with_normal_arguments(part) else { continue };
            let is_lazy = call.op().is_some_and(|op| theory.signature.op(op).attributes.strategy.is_some());
            if examiner.with_normal_arguments(&call).as_ref() != Some(&call)
                || is_lazy
                || call.op().is_none_or(|op| theory.signature.op(op).library)
            {
                continue;
            }
            let (Ok(result), Ok(explanation)) =
                (examiner.reduce(&call), examiner.explain(&call, Barriers::default()))
            else {
                continue;
            };
            let mut equations =
                explanation.attempts.iter().filter(|it| theory.statement(it.statement).is_equation());
            let applies = equations.any(|it| matches!(it.outcome, Outcome::Applies { .. }));
            assert_eq!(
                applies,
                result != call,
                "{} in\n{}",
                theory.signature.show(&call),
                theory.span.source.text
            );
            counts[usize::from(applies)] += 1;
        }
    }
}

fn lisp(theory: &Theory, term: &Term) -> String {
    let args: String = term.args().iter().map(|it| format!(" {}", lisp(theory, it))).collect();
    match term.op().filter(|_| !args.is_empty()) {
        Some(op) => format!("({}{args})", theory.signature.op(op).name),
        None => theory.signature.show(term),
    }
}

/// The rules of a COPS system in ARI, and in REC if no condition binds a variable.
fn other_formats(theory: &Theory, joins: bool) -> Vec<(&'static str, String)> {
    let ops = || theory.signature.ops().map(|(_, it)| (&it.name, it.arity()));
    let mut ari = format!("(format CTRS {})", if joins { "join" } else { "oriented" });
    ari.extend(ops().map(|(name, arity)| format!("(fun {name} {arity})")));
    let declarations: String =
        ops().map(|(name, arity)| format!("  {name} : {}-> T\n", "T ".repeat(arity))).collect();
    let mut rec = format!("REC-SPEC R\nSORTS\n  T\nCONS\nOPNS\n{declarations}VARS\n  x y z : T\nRULES\n");
    for rule in &theory.statements {
        let (right, show) = (rule.right().unwrap(), |term| theory.signature.show(term));
        let sides = || rule.condition.iter().map(|it| (it.sides().0, it.sides().1.unwrap()));
        let condition: String =
            sides().map(|(a, b)| format!(" (= {} {})", lisp(theory, a), lisp(theory, b))).collect();
        ari += &format!("\n(rule {} {}{condition})", lisp(theory, &rule.left), lisp(theory, right));
        let signs = [("if", "<>"), ("and-if", "=")];
        let condition: String = sides()
            .zip(signs)
            .map(|((a, b), (word, sign))| format!(" {word} {} {sign} {}", show(a), show(b)))
            .collect();
        rec += &format!("  {} -> {}{condition}\n", show(&rule.left), show(right));
    }
    [("r.ari", ari)].into_iter().chain(joins.then(|| ("r.rec", rec + "EVAL\nEND-SPEC\n"))).collect()
}

#[test]
fn why_agrees_with_the_engine_on_rewrite_systems() {
    let mut counts = [0, 0];
    for system in seeds(0..16).map(RandomSystem::new) {
        let cops = load_text("r.trs", &system.cops).module(None).unwrap();
        compare(&cops, &system.terms, &mut counts);
        let is_free = cops.theory.signature.ops().all(|(_, it)| it.is_free());
        for (name, text) in
            other_formats(&cops.theory, system.cops.contains("JOIN")).into_iter().filter(|_| is_free)
        {
            let spec = load_text(name, &text);
            assert!(!spec.has_errors(), "{text}");
            compare(&spec.module(None).unwrap(), &system.terms, &mut counts);
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn why_agrees_with_the_engine_on_maude_modules() {
    let mut counts = [0, 0];
    for spec in FAMILIES.iter().flat_map(|(_, make)| seeds(0..3).map(make)) {
        compare(&load_text("r.maude", &spec.module()).module(None).unwrap(), &spec.terms, &mut counts);
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
