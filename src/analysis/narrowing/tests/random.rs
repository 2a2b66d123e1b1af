//! On random convergent systems, each solution replays by rewriting, and an exhaustive search misses none.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::analysis::rewriting::{Layer, System};
use crate::engine::Engine;
use crate::solve::matches_all;
use crate::term::Substitution;

/// A term over `leaves`, the constructors, and the defined operators below `f<level>`.
fn term(leaves: &'static [&'static str], level: usize) -> BoxedStrategy<String> {
    let applied = move |inner: BoxedStrategy<String>| {
        (0..3 + 3 * level, inner.clone(), inner).prop_map(|(op, x, y)| match op {
            0 | 1 => format!("c({x})"),
            2 => format!("({x} & {y})"),
            _ => format!("f{}({x}, {y})", op / 3 - 1),
        })
    };
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(2, 4, 2, applied).boxed()
}

/// The equations of `f<level>`. Their left sides or their conditions exclude each other, and the only recursive call
/// has a smaller argument.
fn definition(level: usize) -> impl Strategy<Value = String> {
    let side = move |leaves| term(leaves, level);
    let (first, second) = (&["Y", "a", "b"][..], &["X", "Y", "a"][..]);
    (0..6, side(first), side(first), side(second), side(second), side(&["X", "Z", "b"])).prop_map(
        move |(form, on_a, on_b, test, on_c, matched)| {
            let f = format!("f{level}");
            let rest = match form {
                0 => format!("eq {f}(c(X), Y) = c({f}(X, Y)) ."),
                1 => format!("eq {f}(b, Y) = {on_b} . eq {f}(c(X), Y) = {f}(X, {on_c}) ."),
                2 => format!("ceq {f}(c(X), Y) = {on_c} if {test} = a . ceq {f}(c(X), Y) = {matched} if c(Z) := {test} ."),
                3 => format!("ceq {f}(c(X), Y) = {matched} if c(Z) := {f}(X, Y) /\\ {test} = {on_c} ."),
                4 => format!("eq {f}(X, Y) = {on_c} [owise] ."),
                _ => format!("ceq {f}(c(X), Y) = {on_c} if {test} =/= b . eq {f}(a & X, Y) = {on_b} ."),
            };
            format!("eq {f}(a, Y) = {on_a} . {rest}")
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn solutions_replay_by_rewriting_and_cover_all_small_ones(
        definitions in [0, 1].map(definition),
        from in (term(&["X", "Y", "a"], 1), term(&["X", "Y", "b"], 1)),
        to in term(&["a", "b", "Z", "X"], 2),
    ) {
        let source = module(&format!(
            "sort S . ops a b : -> S . op c : S -> S . op _&_ : S S -> S [assoc comm] . ops f0 f1 : S S -> S .
             vars X Y Z : S . {}",
            definitions.join("\n"),
        ));
        let (signature, budget) = (&source.theory.signature, Budget::default());
        let problem = Problem::unify(&source, &format!("f1({}, {})", from.0, from.1), &to).unwrap();
        let Question::Unify(pairs) = problem.question.clone() else { unreachable!() };
        let vars = problem.vars();
        let tree = run(&source, Ok(problem), Options { depth: 4, layers: 3, states: 60, ..QUICK });

        let mut engine = Engine::new(Arc::clone(&source.theory));
        let mut solves = |values: &Substitution| {
            let [a, b] = [&pairs[0].0, &pairs[0].1].map(|side| engine.reduce(&values.apply(signature, side), &budget));
            a.unwrap() == b.unwrap()
        };
        let system = System::new(&source.theory, Layer::Equations);
        let instances = |terms: Vec<Term>| {
            let all = terms.iter().cloned().reduce(|a, b| signature.app(pairs[0].0.op().unwrap(), vec![a, b]));
            all.map(|all| system.samples().instances(signature, &all, 8).take(120).collect::<Vec<_>>()).unwrap_or_default()
        };
        let solutions: Vec<Solution> = tree.solutions().collect();
        for Solution { bindings, .. } in &solutions {
            for ground in instances(bindings.iter().map(|(_, value)| value.clone()).collect()).iter().take(12) {
                let values = bindings.iter().map(|(var, value)| (var.clone(), ground.apply(signature, value)));
                prop_assert!(solves(&values.collect()), "{:?}", answers(&tree));
            }
        }
        for ground in instances(vars.into_iter().map(Term::var).collect()).iter().filter(|_| tree.is_exhaustive()) {
            let covers = |solution: &Solution| {
                let pairs = solution.bindings.iter().map(|(var, value)| (value, ground.get(var).unwrap()));
                matches_all(signature, pairs, &Substitution::default()).next().is_some()
            };
            prop_assert!(!solves(ground) || solutions.iter().any(covers), "{:?} lacks {:?}", answers(&tree), ground);
        }
    }
}
