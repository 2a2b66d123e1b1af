//! Maude modules that hide a peak behind sorts, axioms, `owise`, strategies, memberships or built-ins.

use super::*;

const S: &str = "sort S . ops a b c d e : -> S . ops f g h : S -> S . vars X Y Z : S .";

#[track_caller]
fn confluent(body: &str, words: &str) {
    assert_answer(&module(body), Layer::Equations, Answer::Yes, words);
}

#[track_caller]
fn diverges(body: &str, words: &str) {
    assert_answer(&module(body), Layer::Equations, Answer::No, words);
    assert_unproved(&module(body), "");
}

#[test]
fn two_redexes_may_share_arguments_under_every_mix_of_axioms() {
    for axioms in ["assoc", "assoc comm", "assoc id: nil", "assoc comm id: nil"] {
        let list = format!("{S} op nil : -> S . op __ : S S -> S [{axioms}] .");
        diverges(&format!("{list} eq a b = d . eq b c = e ."), "a b c has the two normal forms");
        confluent(&format!("{list} eq a b = a . eq b c = c ."), "joinable");
    }
}

#[test]
fn one_equation_may_match_a_term_in_two_ways() {
    diverges(&format!("{S} op p : S S -> S [comm] . eq f(p(X, Y)) = X ."), "two normal forms");
    diverges(&format!("{S} op p : S S -> S [comm] . ceq f(X) = Y if p(Y, Z) := X ."), "two normal forms");
    diverges(&format!("{S} op p : S S -> S [id: e] . eq f(p(X, Y)) = X ."), "two normal forms");
}

#[test]
fn a_left_side_may_collapse_onto_another() {
    diverges(&format!("{S} op p : S S -> S [id: e] . eq f(p(a, X)) = b . eq f(a) = c ."), "two normal forms");
}

#[test]
fn idempotence_and_incomplete_unifiers_rule_out_a_proof() {
    assert_unproved(&module(&format!("{S} op p : S S -> S [idem] . eq f(p(X, a)) = b .")), "`idem`");
    let commuting =
        format!("{S} op __ : S S -> S [assoc] . op p : S S -> S . eq p(a X, X a) = b . eq p(Y, Y) = b .");
    assert_unproved(&module(&commuting), "may not all be known");
}

#[test]
fn a_step_that_raises_a_sort_destroys_a_redex() {
    let sorts = "sorts A B P . subsort A < B . op a : -> A . op b : -> B . op t : -> P . op p : B -> P .";
    diverges(&format!("{sorts} eq a = b . eq p(X:A) = t ."), "p(a) has the two normal forms");
    confluent(&format!("{sorts} eq b = a . eq p(X:A) = t ."), "orthogonal");
}

#[test]
fn a_signature_without_least_sorts_rules_out_a_proof() {
    let body = "sorts A B C D E K . subsorts E < A B < K . subsorts C D < K . op b : -> B . op e : -> E .
        op f : A -> C . op f : B -> D . op p : K -> K . eq b = e . eq p(X:D) = e .";
    assert_unproved(&module(body), "no least one");
}

#[test]
fn owise_waits_for_the_other_equations_and_for_its_arguments() {
    confluent(&format!("{S} eq f(a) = b . eq f(X) = c [owise] . eq d = a ."), "no critical pairs");
    diverges(&format!("{S} eq f(X) = b [owise] . eq f(a) = c [owise] ."), "two normal forms");
    diverges(&format!("{S} eq g(f(X)) = b . eq f(X) = c [owise] ."), "two normal forms");
}

#[test]
fn owise_under_an_associative_operator_rules_out_a_proof() {
    let body = format!("{S} op __ : S S -> S [assoc] . eq a b = c . eq X Y = d [owise] .");
    assert_unproved(&module(&body), "`owise`");
}

#[test]
fn a_strategy_keeps_steps_out_and_frozen_does_not() {
    diverges(
        &format!("{S} op lazy : S -> S [strat (0)] . eq f(X) = lazy(X) . eq a = b ."),
        "two normal forms",
    );
    confluent(
        &format!("{S} op lazy : S -> S [strat (0)] . eq lazy(a) = c . eq a = b ."),
        "no critical pairs",
    );
    diverges(&format!("{S} op cold : S -> S [frozen] . eq cold(a) = c . eq a = b ."), "two normal forms");
}

#[test]
fn a_lazy_operator_of_the_library_matters_only_where_it_is_used() {
    let body = "pr EXT-BOOL . pr NAT . op f : Nat Nat -> Nat . vars N M : Nat .
        ceq f(N, M) = N if N >= M . ceq f(N, M) = M if M >= N .";
    confluent(body, "joinable");
}

#[test]
fn a_membership_makes_overlaps_that_the_declarations_do_not() {
    let even = "pr NAT . sort Even . subsort Even < Nat . mb 4 : Even . op f : Nat -> Nat .";
    diverges(&format!("{even} eq f(E:Even) = 0 . eq f(4) = 1 ."), "f(4) has the two normal forms");
    confluent(&format!("{even} eq f(E:Even) = 0 . eq f(4) = 0 ."), "trivial");
}

#[test]
fn a_step_may_lose_the_sort_that_a_membership_gives() {
    let body = "sorts A B S . subsorts A B < S . ops a b t : -> S . ops c p : S -> S .
        mb a : A . mb c(X:A) : B . eq c(a) = b . eq p(Y:B) = t .";
    assert_unproved(&module(body), "may lose the sort");
}

#[test]
fn comparisons_are_reasoned_about_in_their_own_domain() {
    let gap = |sort: &str| {
        format!(
            "pr RAT . op f : {sort} -> Nat . var N : {sort} . ceq f(N) = 0 if N > 0 . ceq f(N) = 1 if N < 1 ."
        )
    };
    confluent(&gap("Int"), "no values have");
    assert_unproved(&module(&gap("Rat")), "joinable");
}

#[test]
fn an_equation_for_a_built_in_rules_out_a_proof() {
    let body = "pr NAT . op big : -> Nat . op f : Nat -> Nat . var N : Nat .
        eq big > N = true . eq big <= N = true . ceq f(N) = 0 if N > 0 . ceq f(N) = 1 if N <= 0 .";
    assert_unproved(&module(body), "built-in");
}

#[test]
fn a_number_is_no_normal_form_where_equations_rewrite_numbers() {
    let theory = module("pr NAT . op a : -> Nat . eq 3 = 0 . eq a = 4 . eq a = 1 .");
    let mut problem = Problem::new(Theory::clone(&theory), Layer::Equations, &unhurried());
    assert!(problem.resolve_pairs(1, &unhurried()).is_none());
}

#[test]
fn a_statement_that_is_not_executed_takes_no_part() {
    confluent(&format!("{S} eq a = b . eq a = c [nonexec] ."), "no critical pairs");
}

#[test]
fn rules_are_checked_on_top_of_the_equations() {
    let rules = |body: &str, answer, words| {
        assert_answer(&module(&format!("{S} {body}")), Layer::Rules, answer, words)
    };
    rules("rl a => b . rl a => c .", Answer::No, "two normal forms");
    rules("rl a => b . rl a => c . eq b = c .", Answer::Yes, "read as equations");
    rules("rl a => b . rl f(X) => g(X) . eq g(a) = c .", Answer::No, "two normal forms");
    rules("op cold : S -> S [frozen] . rl a => b . rl f(X) => cold(X) .", Answer::No, "two normal forms");
    rules("rl a => b . crl f(X) => c if X = a .", Answer::No, "two normal forms");
}
