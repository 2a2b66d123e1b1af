//! The papers' examples, and the agreement of each result with its source.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::extensions::Closure;
use super::fresh_patterns;
use super::unconditional::Unconditional;
use crate::analysis::testing::{read, read_module as module};
use crate::engine::Engine;
use crate::syntax::Module;
use crate::term::Term;
use crate::theory::{Budget, Span, Statement, Theory};

fn bodies<'a>(theory: &Theory, statements: impl Iterator<Item = &'a Statement>) -> Vec<String> {
    statements.filter(|it| !it.library).map(|it| it.show_body(theory.signature.printer().bare())).collect()
}

fn normal_form(theory: &Arc<Theory>, term: &Term) -> Term {
    Engine::new(Arc::clone(theory)).reduce(term, &Budget::default()).unwrap()
}

fn via_unconditional(module: &Module, term: &str) -> Term {
    let via = Unconditional::new(&module.theory).unwrap();
    let term = via.encode(&module.term(term).unwrap(), &Span::generated()).unwrap();
    via.decode(&normal_form(&via.theory, &term))
}

const ROSU_3: &str = "sort S . op 0 : -> S . ops f g : S -> S . var X : S .
    ceq f(g(X)) = X if X = 0 . eq g(g(X)) = g(X) .";

#[test]
fn rosu_example_4_has_the_papers_rules() {
    let theory = Unconditional::new(&module(ROSU_3).theory).unwrap().theory;
    let rules = bodies(&theory, theory.statements.iter());
    let expected = [
        "{{X1}} = {X1}",
        "f({X1}, B1) = {f(X1, true)}",
        "g({X1}) = {g(X1)}",
        "f(g(X), true) = if {X} == {0} then {X} else f(g(X), false) fi",
        "g(g(X)) = {g(X)}",
    ];
    assert_eq!(rules[rules.len() - 5..], expected);
}

#[test]
fn rosu_example_3_does_not_end_in_a_lowered_flag() {
    let source = module(ROSU_3);
    assert_eq!(via_unconditional(&source, "f(g(g(0)))"), source.term("0").unwrap());
    // Without braces, this term leads to the false normal form `f(g(0), false)`.
    let printed = read("out.maude", &Unconditional::new(&source.theory).unwrap().theory.to_maude());
    let result = normal_form(&printed.theory, &printed.term("{f(g(g(0)), false)}").unwrap());
    assert_eq!(printed.theory.signature.show(&result), "{0}");
}

#[test]
fn mixfix_operators_subsorts_literals_and_variables_pass_through() {
    let source = module(
        "protecting NAT . sorts E L . subsorts Nat < E < L . op _;_ : E L -> L . op {_} : L -> L . op end : -> L .
         op _~_ : Nat Nat -> Bool . vars N M : Nat . var R : L .
         eq 0 ~ N = true . eq s N ~ 0 = false . eq s N ~ s M = N ~ M .
         ceq N ; M ; R = M ; N ; R if N ~ M = false . ceq end = 0 ; {0} if 1 ~ 2 /\\ 2 ~ 3 .",
    );
    for term in ["3 ; 1 ; 2 ; end", "{2 ; 1 ; Z:[L]}", "s N ~ 2"] {
        assert_eq!(
            via_unconditional(&source, term),
            normal_form(&source.theory, &source.term(term).unwrap())
        );
    }
    read("out.maude", &Unconditional::new(&source.theory).unwrap().theory.to_maude());
}

#[test]
fn a_system_without_booleans_gets_its_own_if_and_equality() {
    let source = read(
        "test.ari",
        "(format CTRS oriented) (fun |0| 0) (fun s 1) (fun is_even 1) (fun true 0) (fun : 0)
         (rule (is_even |0|) true) (rule (is_even (s x)) : (= (is_even x) true))
         (rule (is_even (s x)) true (= (is_even x) :))",
    );
    assert_eq!(via_unconditional(&source, "(is_even (s (s |0|)))"), source.term("true").unwrap());
    let printed = read("out.maude", &Unconditional::new(&source.theory).unwrap().theory.to_maude());
    let result = normal_form(&printed.theory, &printed.term("{is-even(s(0), tt, tt)}").unwrap());
    assert_eq!(printed.theory.signature.show(&result), "{colon}");
}

#[test]
fn systems_outside_the_proof_are_declined_by_name() {
    let cases = [
        ("rl a => b .", "equations only"),
        ("eq f(X) = a [owise] .", "without priorities"),
        ("ceq f(X) = Y if f(Y) := X .", "type 1"),
        ("ceq f(X) = a if X : S .", "join conditions"),
        ("ceq f(X) = a if X =/= b .", "its own equations"),
        ("op _+_ : S S -> S [comm] . eq a + X = X .", "without axioms"),
        ("op g : S -> S [strat (0)] . eq g(X) = X .", "evaluate all their arguments"),
    ];
    for (statements, premise) in cases {
        let source =
            module(&format!("sort S . ops a b : -> S . op f : S -> S . vars X Y : S . {statements}"));
        let message = Unconditional::new(&source.theory).err().expect(statements).message;
        assert!(message.contains(premise), "{message}");
    }
}

fn extensions(body: &str) -> Vec<String> {
    let theory = module(body).theory;
    let closure = Closure::of(&theory, &Budget::default()).unwrap();
    assert!(closure.cut.is_none());
    bodies(&theory, closure.added.iter().map(|extension| &extension.statement))
}

#[test]
fn meseguer_example_7_has_one_extension() {
    let xor =
        "sort B . op 0 : -> B . op _+_ : B B -> B [assoc comm] . var X : B . eq X + 0 = X . eq X + X = 0 .";
    assert_eq!(extensions(xor), ["E1 + X + X = 0 + E1"]);
}

#[test]
fn meseguer_example_8_has_seven_extensions() {
    let found = extensions(
        "sorts Word Letters Prop . op __ : Word Word -> Word [assoc] . op _,_ : Letters Letters -> Letters [assoc comm] .
         op {_} : Word -> Letters . op tt : -> Prop . op _~_ : Letters Letters -> Prop .
         var S : Letters . vars L P Q : Word .
         rl L L => L . crl L P Q => L Q if {L} ~ {Q} => tt /\\ {L P} ~ {L} => tt .
         rl S, S => S . rl {L P} => {L}, {P} . rl S ~ S => tt .",
    );
    let condition = "if {L} ~ {Q} => tt /\\ {L P} ~ {L} => tt";
    let expected = [
        "E1 L L => E1 L".to_owned(),
        "L L E1 => L E1".to_owned(),
        "E1 L L E2 => E1 L E2".to_owned(),
        format!("E1 L P Q => E1 L Q {condition}"),
        format!("L P Q E1 => L Q E1 {condition}"),
        format!("E1 L P Q E2 => E1 L Q E2 {condition}"),
        "E1,S,S => E1,S".to_owned(),
    ];
    assert_eq!(found, expected);
}

#[test]
fn an_identity_alone_gives_no_extension() {
    let list = "sort L . ops nil a b : -> L . op __ : L L -> L [assoc id: nil] . eq a b = b . eq a = b .";
    assert_eq!(extensions(list), ["E1 a b = E1 b", "a b E1 = b E1", "E1 a b E2 = E1 b E2"]);
}

#[test]
fn a_closure_without_end_is_cut() {
    let theory = module(
        "sort S . ops 0 1 a b : -> S . op _+_ : S S -> S [assoc comm id: 0] . op _*_ : S S -> S [assoc comm id: 1] .
         var X : S . rl X * (a + b) => X .",
    )
    .theory;
    assert!(Closure::of(&theory, &Budget::default()).unwrap().cut.is_some());
}

#[test]
fn narrowing_paper_example_3_gets_fresh_patterns() {
    let declarations =
        "sort S . ops a b c d : -> S . ops f [_,_] : S S -> S . vars X Y Z : S . rl a => b . rl c => d .";
    let fresh =
        |statement: &str| fresh_patterns::transform(&module(&format!("{declarations} {statement}")).theory);
    let theory = fresh("crl f(X, Y) => Z if [X, Y] => [X, Z] .").unwrap();
    let expected = ["f(X, Y) => Z if [X,Y] => [X',Z] /\\ same(X, X') => tt", "same(X, X) => tt"];
    assert_eq!(bodies(&theory, theory.statements.iter())[2..], expected);
    read("out.maude", &theory.to_maude());

    let theory = fresh("ceq f(X, Y) = Z if [X, Z] := Y .").unwrap();
    assert_eq!(bodies(&theory, theory.statements.iter())[2..], ["f(X, Y) = Z if [X',Z] := Y /\\ X = X'"]);
    let reducible = fresh("crl f(X, Y) => Y if Y => [X, a] .").unwrap_err();
    assert!(reducible.message.contains("strongly deterministic"));
}

/// A term over `leaves`, the constructors, and the defined operators `f0` up to `f<defined>`, exclusive.
fn term(leaves: &'static [&'static str], defined: usize) -> BoxedStrategy<String> {
    let applied = move |inner: BoxedStrategy<String>| {
        (0..2 + 2 * defined, inner.clone(), inner).prop_map(|(op, x, y)| match op {
            0 => format!("c({x})"),
            1 => format!("p({x}, {y})"),
            _ => format!("f{}({x}, {y})", op / 2 - 1),
        })
    };
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(3, 8, 2, applied).boxed()
}

/// Equations of `f<level>` that call only lower levels, so that they end. They may overlap and need not be linear.
fn equations(level: usize) -> impl Strategy<Value = String> {
    let patterns = &["X, Y", "c(X), Y", "X, p(Y, X)", "p(X, Y), a", "f0(X, Y), Y", "c(X), c(Y)"][..];
    let side = move || term(&["X", "Y", "a", "b"], level);
    let equation = (prop::sample::select(patterns), side(), prop::collection::vec((side(), side()), 0..3))
        .prop_map(move |(pattern, right, condition)| {
            let condition: Vec<String> = condition.iter().map(|(u, v)| format!("{u} = {v}")).collect();
            match condition.as_slice() {
                [] => format!("eq f{level}({pattern}) = {right} ."),
                _ => format!("ceq f{level}({pattern}) = {right} if {} .", condition.join(" /\\ ")),
            }
        });
    prop::collection::vec(equation, 1..5).prop_map(|equations| equations.join("\n"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_term_has_the_same_normal_form_directly_and_through_the_unconditional_system(
        equations in [0, 1, 2].map(equations),
        terms in prop::collection::vec(term(&["a", "b", "a", "X"], 3), 12),
    ) {
        let source = module(&format!(
            "sort S . ops a b : -> S . op c : S -> S . ops p f0 f1 f2 : S S -> S . vars X Y : S . {}",
            equations.join("\n"),
        ));
        for term in &terms {
            prop_assert_eq!(via_unconditional(&source, term), normal_form(&source.theory, &source.term(term).unwrap()));
        }
    }
}
