//! Determinism, sort-decreasingness, coherence and coverage, on modules that have them and that just miss them.

use super::Property::*;
use super::*;
use crate::analysis::Answer::{self, *};
use crate::analysis::kernel::Samples;
use crate::analysis::testing::random::{cops, maude, theories};
use crate::analysis::testing::{module, naive, system, text};
use crate::term::Term;

#[track_caller]
fn assert_answer(property: Property, body: &str, answer: Answer, words: &str) {
    let verdict = check(&module(body), property, Layer::Equations, &Budget::default());
    assert!(
        verdict.answer == answer && text(&verdict).contains(words),
        "{}\n{}",
        verdict.answer,
        text(&verdict)
    );
}

const S: &str = "sort S . ops a b : -> S . ops c f g : S -> S . vars X Y : S .";
const NUMBERS: &str = "pr INT . ops f g : Nat -> Nat . op p : Nat -> Bool . vars N M : Nat .";

#[test]
fn determinism_needs_bound_variables_and_irreducible_patterns() {
    assert_answer(Determinism, &format!("{S} ceq f(X) = Y if c(Y) := g(X) ."), Yes, "Fresh patterns");
    assert_answer(Determinism, &format!("{S} ceq f(X) = a if c(X) := g(X) ."), Yes, "X is bound already");
    assert_answer(Determinism, &format!("{S} ceq f(X) = Y if g(Y) := X . eq g(a) = b ."), No, "g(a) reduces");
    let verdict = check(&system("", "f(x) -> y | y == x"), Determinism, Layer::Equations, &Budget::default());
    assert!(verdict.answer == No && text(&verdict).contains("y is used before"));
}

#[test]
fn a_membership_can_make_a_pattern_reducible() {
    let body =
        format!("{S} sort A . subsort A < S . mb a : A . eq g(a) = b . ceq f(X) = Z:A if g(Z:A) := X .");
    assert_answer(Determinism, &body, No, "g(a) reduces");
}

#[test]
fn sorts_must_fall_under_every_sort_of_the_variables() {
    let overloaded = format!("{NUMBERS} op f : NzNat -> NzNat .");
    assert_answer(SortDecreasing, &format!("{overloaded} eq f(N) = N + N ."), Yes, "");
    assert_answer(SortDecreasing, &format!("{overloaded} eq f(N) = g(N) ."), No, "f(1) of sort NzNat");
    assert_answer(SortDecreasing, &format!("{NUMBERS} eq f(N) = 1 quo N ."), No, "[");
}

#[test]
fn a_variable_of_an_earned_sort_may_stand_for_a_term_of_another() {
    let body = format!(
        "{NUMBERS} sort Even . subsort Even < Nat . mb 2 : Even . op f : NzNat -> NzNat . eq f(E:Even) = 0 ."
    );
    assert_answer(SortDecreasing, &body, No, "f(2) of sort NzNat");
}

#[test]
fn the_axioms_must_keep_sorts_too() {
    let sorts = "sorts A B . subsort A < B . op e : -> B .";
    assert_answer(
        SortDecreasing,
        &format!("{sorts} op p : B B -> A [id: e] ."),
        Maybe,
        "identity can collapse",
    );
    let regrouped = format!(
        "{sorts} sort C . subsort B < C . op p : C C -> C [assoc] . op p : B B -> A [assoc] . op p : A C -> A [assoc] ."
    );
    assert_answer(SortDecreasing, &regrouped, Maybe, "grouped");
    let lists = "op p : B B -> B [assoc id: e] . op p : A B -> A [ditto] . op p : B A -> A [ditto] .";
    assert_answer(SortDecreasing, &format!("{sorts} {lists}"), Yes, "");
}

#[test]
fn coherence_needs_the_extensions() {
    let bag = format!("{S} op _+_ : S S -> S [assoc comm] . eq a + a = b .");
    assert_answer(Coherence, &bag, No, "no statement subsumes its extension");
    assert_answer(Coherence, &format!("{bag} eq a + a + Z:[S] = b + Z:[S] ."), Yes, "");
    assert_answer(Coherence, &format!("{S} eq f(a) = b ."), Yes, "");
}

#[test]
fn coverage_finds_the_missing_case() {
    assert_answer(Coverage, &format!("{NUMBERS} eq f(0) = 1 . eq f(s N) = f(N) ."), Yes, "f: 2 cases");
    assert_answer(Coverage, &format!("{NUMBERS} eq f(0) = 1 . eq f(s s N) = f(N) ."), No, "f(1)");
    assert_answer(Coverage, &format!("{NUMBERS} eq f(0) = 1 . eq f(N) = 0 [owise] ."), Yes, "");
    assert_answer(Coverage, &format!("{NUMBERS} op k : Nat Nat -> Nat . eq k(N, N) = 1 ."), No, "k(0, 1)");
    assert_answer(Coverage, "pr STRING . op f : String -> Nat . eq f(\"\") = 0 .", No, "f(\"a\")");
}

#[test]
fn coverage_splits_lists_and_multisets() {
    for axioms in ["assoc id: nil", "assoc comm id: nil"] {
        let list = format!(
            "pr NAT . sort L . subsort Nat < L . op nil : -> L [ctor] . op __ : L L -> L [ctor {axioms}] .
             op size : L -> Nat . eq size(nil) = 0 ."
        );
        assert_answer(Coverage, &format!("{list} eq size(N:Nat R:L) = s size(R:L) ."), Yes, "");
        assert_answer(Coverage, &format!("{list} eq size(N:Nat M:Nat R:L) = 2 ."), No, "size(0)");
    }
}

#[test]
fn conditions_cover_a_case_if_they_cannot_all_fail() {
    let guarded =
        |first: &str, second: &str| format!("{NUMBERS} ceq f(N) = 0 if {first} . ceq f(N) = 1 if {second} .");
    assert_answer(Coverage, &guarded("N > 2", "N <= 2"), Yes, "");
    assert_answer(Coverage, &guarded("N > 2", "N < 2"), No, "f(2)");
    assert_answer(Coverage, &guarded("N = 0", "s M := N"), Yes, "");
    assert_answer(Coverage, &(guarded("p(N)", "not p(N)") + " eq p(N) = N > 1 ."), Yes, "");
}

#[test]
fn a_call_gives_only_what_its_equations_end_in() {
    let parity = format!("{NUMBERS} eq f(0) = 0 . ceq f(s N) = 1 if f(N) = 0 . ceq f(s N) = 0 if f(N) = 1 .");
    assert_answer(Coverage, &parity, Yes, "");
    assert_answer(Coverage, &parity.replace("f(s N) = 0", "f(s N) = 2"), No, "f(3)");
}

#[test]
fn a_condition_that_may_be_stuck_covers_nothing() {
    let both = format!("{NUMBERS} ceq f(N) = 0 if p(N) . ceq f(N) = 1 if not p(N) .");
    assert_answer(Coverage, &both, No, "p(0)");
    assert_answer(Coverage, &format!("{both} eq p(N) = 1 quo N > 0 ."), No, "f(0)");
    assert_answer(Coverage, &format!("{both} op big : -> Nat [ctor] . eq p(N) = N > 0 ."), No, "f(big)");
}

#[test]
fn a_membership_leaves_the_sorts_above_it_alone() {
    let body =
        format!("{NUMBERS} sort Even . subsort Even < Nat . mb 2 : Even . eq f(0) = 1 . eq f(s N) = N .");
    assert_answer(Coverage, &body, Yes, "");
}

#[test]
fn a_check_that_runs_out_of_time_says_so() {
    let (theory, ended) =
        (module(&format!("{S} eq f(a) = b .")), Budget::default().within(std::time::Duration::ZERO));
    for property in [Determinism, SortDecreasing, Coverage, Confluence] {
        let verdict = check(&theory, property, Layer::Equations, &ended);
        assert!(verdict.answer == Maybe && text(&verdict).contains("time limit"), "{property}");
    }
}

#[test]
fn no_step_raises_a_sort_in_a_random_module_that_is_called_sort_decreasing() {
    let mut counts = [0, 0];
    for (text, theory) in theories(maude, 200) {
        let (signature, verdict) =
            (&*theory.signature, check(&theory, SortDecreasing, Layer::Equations, &Budget::default()));
        let raises = |term: &Term| {
            Some(naive::steps(&theory, term)?.iter().any(|it| !signature.sorts.leq(it.sort(), term.sort())))
        };
        if let Some(witness) = &verdict.witness {
            assert_ne!(raises(witness), Some(false), "{}, {text}", signature.show(witness));
            counts[1] += 1;
        } else if verdict.answer == Yes {
            for term in
                Samples::new(signature, |_| true, 40).of(signature, signature.sorts.find("S").unwrap())
            {
                assert_ne!(raises(term), Some(true), "{}, {text}", signature.show(term));
            }
            counts[0] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn no_call_is_stuck_in_a_random_theory_that_is_called_covered() {
    let mut counts = [0, 0];
    for (text, theory) in theories(maude, 60).chain(theories(cops, 60)) {
        let (signature, verdict) =
            (&*theory.signature, check(&theory, Coverage, Layer::Equations, &Budget::default()));
        let is_stuck = |term: &Term| Some(naive::steps(&theory, term)?.is_empty());
        if let Some(witness) = &verdict.witness {
            assert_ne!(is_stuck(witness), Some(false), "{}, {text}", signature.show(witness));
            counts[1] += 1;
        } else if verdict.answer == Yes {
            let defined =
                |op| theory.statements.iter().any(|it| it.nonexec.is_none() && it.left.op() == Some(op));
            let values = Samples::new(signature, |op| !defined(op), 12);
            for (op, operator) in signature.ops().filter(|&(op, _)| defined(op)) {
                let choices = operator.declarations[0]
                    .domain
                    .iter()
                    .map(|&sort| values.of(signature, sort).cloned().collect());
                let calls = crate::term::tuples(choices.collect()).map(|args| signature.app(op, args));
                for call in calls.take(60).filter(|call| call.op() == Some(op)) {
                    assert_ne!(is_stuck(&call), Some(true), "{}, {text}", signature.show(&call));
                }
            }
            counts[0] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}
