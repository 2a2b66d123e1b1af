//! Random Maude modules: the engine must finish every small call of one that is proved to terminate.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::analysis::kernel::Samples;
use crate::engine::Engine;

const MODULES_PER_TEXT: usize = 40;

/// Recursion on two integers, with guards in conditions, in an `if` or in the equation that an `owise` waits for.
fn on_numbers() -> impl Strategy<Value = String> {
    let number = || {
        select(
            &[
                "N",
                "M",
                "N",
                "M",
                "0",
                "2",
                "s N",
                "(N + M)",
                "(M + 1)",
                "sd(N, 1)",
                "sd(N, M)",
                "(N quo 2)",
                "(M rem 2)",
            ][..],
        )
    };
    let comparison = || {
        let parts = (
            select(&["N", "M", "(N rem 2)", "(M * M)"][..]),
            select(&["<", "<=", ">", "==", "=/="][..]),
            number(),
        );
        parts.prop_map(|(a, relation, b)| format!("({a} {relation} {b})"))
    };
    let test = prop_oneof![
        3 => comparison(),
        1 => (comparison(), select(&["and", "or", "and not"][..]), comparison()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
    ];
    let base = select(&["0, M", "N, 0", "s N, M", "N, N", "1, M", "N, s s M"][..]);
    (select(&["NAT", "INT"][..]), 0..5, test, base, number(), number()).prop_map(
        |(library, form, test, base, a, b)| {
            let call = format!("f({a}, {b})");
            let equations = match form {
                0 => format!("ceq f(N, M) = {call} if {test} ."),
                1 => format!("eq f(N, M) = if {test} then 0 else {call} fi ."),
                2 => format!("ceq f(N, M) = 0 if {test} . eq f(N, M) = {call} [owise] ."),
                3 => format!("eq f({base}) = 0 . eq f(N, M) = {call} [owise] ."),
                _ => format!("eq f(s N, s M) = {call} ."),
            };
            format!("pr {library} . op f : Nat Nat -> Nat . vars N M : Nat . {equations}")
        },
    )
}

/// Elements below lists, with any axioms, perhaps a lazy operator and perhaps a membership.
fn on_lists() -> impl Strategy<Value = String> {
    let axioms =
        ["assoc id: nil", "assoc comm id: nil", "assoc", "comm idem", "left id: nil", "comm id: nil"];
    let built =
        select(&["X", "L", "L", "a", "nil"][..]).prop_map(String::from).prop_recursive(3, 4, 2, |inner| {
            (0..5, inner.clone(), inner).prop_map(|(op, a, b)| match op {
                0 => format!("f({a})"),
                1 => format!("g({a})"),
                2 => format!("if X == a then {a} else {b} fi"),
                _ => format!("({a} ; {b})"),
            })
        });
    let left = select(
        &["f(X ; L)", "g(X ; L)", "f(L ; X)", "f(g(X) ; L)", "g(X ; (a ; L))", "g(X) ; f(L)", "X ; (b ; L)"]
            [..],
    );
    let equations =
        prop::collection::vec((left, built).prop_map(|(left, right)| format!("eq {left} = {right} .")), 1..4);
    let extra =
        select(&["", "", "eq g(nil) = nil .", "eq b = nil .", "mb g(L) : E .", "eq g(L) = L [owise] ."][..]);
    (select(axioms.to_vec()), select(&["", "", "[strat (0)]"][..]), equations, extra).prop_map(
        |(axioms, lazy, equations, extra)| {
            format!(
                "sorts E List . subsort E < List . ops a b : -> E . op nil : -> List . op f : List -> List .
                op _;_ : List List -> List [{axioms}] . op g : List -> List {lazy} . var X : E . var L : List .
                {extra} {}",
                equations.join(" ")
            )
        },
    )
}

/// Whether the engine finishes `f` on all small arguments.
fn finishes(theory: &Arc<Theory>) -> bool {
    let (signature, mut engine) = (&*theory.signature, Engine::new(Arc::clone(theory)));
    let limits = Budget { max_steps: Some(20_000), max_memory: 16 << 20, ..Budget::default() };
    let samples = Samples::new(
        signature,
        |op| !signature.op(op).library && signature.op(op).arity() != 2 || signature.op(op).name == "_;_",
        16,
    );
    let mut own = theory.statements.iter().filter(|statement| !statement.library);
    own.all(|statement| {
        let mut instances = samples.instances(signature, &statement.left, 16).take(40);
        instances.all(|values| engine.reduce(&values.apply(signature, &statement.left), &limits).is_ok())
    })
}

fn assert_sound(bodies: impl Strategy<Value = String>) {
    let config = Config {
        cases: 2,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    };
    let (proved, endless) = (Cell::new(0), Cell::new(0));
    let outcome = TestRunner::new(config).run(&prop::collection::vec(bodies, MODULES_PER_TEXT), |bodies| {
        let modules =
            bodies.iter().enumerate().map(|(number, body)| format!("fmod M{number} is {body} endfm\n"));
        let spec = load_text("random.maude", &modules.collect::<String>());
        assert!(!spec.has_errors(), "{:?}", spec.diagnostics);
        for (number, body) in bodies.iter().enumerate() {
            let theory = spec.module(Some(&format!("M{number}"))).unwrap().theory;
            if is_proved(&theory, Stage::Brief) {
                assert!(finishes(&theory), "{body}");
                proved.set(proved.get() + 1);
            } else if endless.get() < 5 && !finishes(&theory) {
                endless.set(endless.get() + 1);
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(proved.get() >= 10 && endless.get() >= 5, "too few of one outcome: {proved:?}, {endless:?}");
}

#[test]
fn recursion_on_numbers_that_is_proved_ends() {
    assert_sound(on_numbers());
}

#[test]
fn recursion_on_lists_that_is_proved_ends() {
    assert_sound(on_lists());
}
