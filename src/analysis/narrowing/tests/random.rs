//! On random convergent systems, each solution replays by rewriting, and an exhaustive search misses none.

use std::cell::Cell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};

use super::*;
use crate::analysis::kernel::{Layer, Reach, Rewriter, System, VariableMode};
use crate::engine::Engine;
use crate::solve::matches_all;
use crate::term::{Substitution, tuples};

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

/// The body of a module, a call of `f1`, and the other term.
fn problems() -> impl Strategy<Value = (String, String, String)> {
    let terms = (term(&["X", "Y", "a"], 1), term(&["X", "Y", "b"], 1), term(&["a", "b", "Z", "X"], 2));
    ([0, 1].map(definition), terms).prop_map(|(definitions, (first, second, other))| {
        let declarations = "sort S . ops a b : -> S . op c : S -> S . op _&_ : S S -> S [assoc comm] .
            ops f0 f1 : S S -> S . vars X Y Z : S .";
        (format!("{declarations} {}", definitions.join("\n")), format!("f1({first}, {second})"), other)
    })
}

/// Gives `check` each random system with its two terms. More than a few of the checks must count.
fn for_all(check: impl Fn(&Module, &str, &str) -> usize) {
    let config =
        Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let counted = Cell::new(0);
    let run = TestRunner::new(contextualize_config(config)).run(&problems(), |(body, from, to)| {
        counted.set(counted.get() + check(&module(&body), &from, &to));
        Ok(())
    });
    run.unwrap();
    assert!(counted.get() >= 15, "{}", counted.get());
}

/// Small constructor values for the variables of `terms`.
fn grounds<'t>(system: &System, terms: impl Iterator<Item = &'t Term>) -> impl Iterator<Item = Substitution> {
    let vars: Vec<Var> = Term::distinct_vars(terms).into_iter().cloned().collect();
    let values = |var: &Var| system.samples().of(&system.signature, var.sort).take(8).cloned().collect();
    tuples(vars.iter().map(values).collect()).map(move |values| vars.iter().cloned().zip(values).collect())
}

const SMALL: Options = Options { depth: 4, layers: 3, states: 50, ..QUICK };

#[test]
fn each_solution_replays_by_rewriting() {
    for_all(|source, from, to| {
        let (tree, budget) = (narrow(source, from, to, SMALL), Budget::default());
        let (system, signature) = (System::new(&source.theory, Layer::Equations), &source.theory.signature);
        let mut engine = Engine::new(Arc::clone(&source.theory));
        for Solution { node, bindings, .. } in tree.solutions() {
            let Question::Reach(from, to) = tree.instance(node) else { unreachable!() };
            for ground in grounds(&system, [&from, &to].into_iter()).take(6) {
                let [from, to] = [&from, &to].map(|term| ground.apply(signature, term));
                let mut rewriter = Rewriter::new(&system, VariableMode::Concrete, 1 << 20, &budget);
                let mut reach = Reach::new(from.clone());
                while !reach.contains(&to) && reach.expand(&mut rewriter) {}
                let mut values = bindings.iter().map(|(_, value)| ground.apply(signature, value));
                let is_normal = values.all(|value| engine.reduce(&value, &budget).unwrap() == value);
                assert!(reach.contains(&to) || !reach.is_closed() || !is_normal, "{:?}", answers(&tree));
                assert_eq!(engine.reduce(&from, &budget).unwrap(), engine.reduce(&to, &budget).unwrap());
            }
        }
        tree.solved().len()
    });
}

#[test]
fn exhaustive_unifiers_cover_just_the_values_that_rewriting_makes_equal() {
    for_all(|source, left, right| {
        let (tree, budget) = (run(source, Problem::unify(source, left, right), SMALL), Budget::default());
        let (system, signature) = (System::new(&source.theory, Layer::Equations), &source.theory.signature);
        let (mut engine, solutions) =
            (Engine::new(Arc::clone(&source.theory)), Vec::from_iter(tree.solutions()));
        let (sides, mut covered) = ([left, right].map(|side| source.term(side).unwrap()), 0);
        for ground in grounds(&system, sides.iter()).take(100) {
            let [a, b] =
                sides.each_ref().map(|side| engine.reduce(&ground.apply(signature, side), &budget).unwrap());
            let is_covered = solutions.iter().any(|solution| {
                let pairs = solution.bindings.iter().map(|(var, value)| (value, ground.get(var).unwrap()));
                matches_all(signature, pairs, &Substitution::default()).next().is_some()
            });
            assert!(
                is_covered == (a == b) || !(is_covered || tree.is_exhaustive()),
                "{:?} {ground:?}",
                answers(&tree)
            );
            covered += usize::from(is_covered && tree.is_exhaustive());
        }
        covered
    });
}
