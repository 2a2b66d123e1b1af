//! Systems in COPS syntax that need each criterion, and that miss one of its premises.

mod maude;
mod random;

use super::*;
use crate::analysis::Answer;
use crate::analysis::testing::{module, system, text, unhurried};
use std::time::Duration;

#[track_caller]
fn assert_answer(theory: &Theory, layer: Layer, answer: Answer, words: &str) {
    let verdict = check(theory, layer, &unhurried());
    assert!(
        verdict.answer == answer && text(&verdict).contains(words),
        "{}\n{}",
        verdict.answer,
        text(&verdict)
    );
    assert_eq!(verdict.witness.is_some(), answer == Answer::No);
}

/// The criteria on the system as it is, with no search for a counterexample to stop them, find no proof.
#[track_caller]
fn assert_unproved(theory: &Theory, words: &str) {
    let budget = Budget::default();
    let mut problem = Problem::new(theory.clone(), Layer::Equations, &budget);
    problem.resolve_pairs(1, &budget);
    match problem.prove(0, &budget) {
        Ok(proof) => panic!("proved:\n{}", text(&Verdict::yes(proof))),
        Err(obstacles) => {
            let text = text(&Verdict::maybe(obstacles));
            assert!(text.contains(words), "{text}");
        }
    }
}

#[track_caller]
fn confluent(header: &str, rules: &str, words: &str) {
    assert_answer(&system(header, rules), Layer::Equations, Answer::Yes, words);
}

/// It is refuted, and no criterion proves it either.
#[track_caller]
fn diverges(header: &str, rules: &str, words: &str) {
    let theory = system(header, rules);
    assert_answer(&theory, Layer::Equations, Answer::No, words);
    assert_unproved(&theory, "");
}

const JOIN: &str = "(CONDITIONTYPE JOIN)";

#[test]
fn orthogonal_systems_need_not_terminate() {
    confluent("", "from(x) -> cons(x, from(s(x)))  head(cons(x, y)) -> x", "no critical pairs");
    confluent("", "or(t, x) -> t  or(x, t) -> t  w0 -> w0", "trivial");
}

#[test]
fn a_repeated_variable_needs_termination() {
    confluent("", "f(x, x) -> a  f(x, g(x)) -> b  c -> g(d)", "terminates");
    diverges("", "f(x, x) -> a  f(x, g(x)) -> b  c -> g(c)", "two normal forms");
}

#[test]
fn joinable_pairs_need_termination() {
    diverges("", "b -> a  b -> c  c -> b  c -> d", "two normal forms");
}

#[test]
fn rules_for_associativity_and_commutativity_become_axioms() {
    let rules = "p(x, y) -> p(y, x)  p(p(x, y), z) -> p(x, p(y, z))  p(x, x) -> x";
    confluent("", rules, "p is associative and commutative");
}

#[test]
fn reducts_without_normal_forms_are_told_apart() {
    diverges("", "a -> b  a -> c  b -> b  c -> d  d -> c", "c reduces to nothing but d");
    diverges("", "a -> f(b)  a -> g(b)  b -> s(b)", "keeps the form");
    diverges("", "a -> f(b)  a -> f(c)  f(x) -> f(s(x))", "no common reduct");
}

#[test]
fn conditions_that_exclude_each_other_leave_no_peak() {
    let rules = "even(0) -> t  even(s(x)) -> t | even(x) == f  even(s(x)) -> f | even(x) == t";
    confluent("", rules, "infeasible");
    confluent(JOIN, rules, "infeasible");
    confluent("(CONDITIONTYPE SEMI-EQUATIONAL)", rules, "joinability");
}

#[test]
fn a_pair_may_be_joined_by_its_condition() {
    confluent(
        "",
        "f(x) -> c(y) | g(x) == p(y)  f(x) -> c(z) | g(x) == p(z)  g(a) -> p(a)  k(x, x) -> a",
        "joinable",
    );
    confluent(
        "",
        "f(x) -> a | g(x) == t  f(x) -> h(x)  h(x) -> a | g(x) == t  g(m) -> t",
        "given the condition",
    );
}

#[test]
fn orthogonality_fails_with_join_conditions() {
    diverges(JOIN, "b -> c(b)  c(x) -> e | x == c(x)", "two normal forms");
}

#[test]
fn a_step_that_needs_itself_does_not_exist() {
    diverges("", "p(x) -> q | p(x) == q  k -> p(n)  k -> q", "the two normal forms p(n) and q");
    confluent("", "p(x) -> q | p(x) == r  p(n) -> r  r -> q  k -> p(n)  k -> q", "");
}

#[test]
fn terminating_tests_exclude_each_other_in_a_system_that_loops() {
    let tests = "lt(0, s(y)) -> t  lt(s(x), s(y)) -> lt(x, y)  ge(x, 0) -> t  ge(s(x), s(y)) -> ge(x, y)";
    let walk = "up(x, y) -> up(s(x), s(y)) | lt(x, y) == t  up(x, y) -> x | ge(x, y) == t";
    confluent("", &format!("{tests} {walk}"), "look only at constructors");
    let endless = "same(x, x) -> t  more(x, s(x)) -> t  inf -> s(inf)";
    diverges(
        "",
        &format!("{endless} f(x) -> a | same(x, x) == t  f(x) -> b | more(x, x) == t"),
        "normal forms",
    );
}

#[test]
fn a_rule_that_the_others_simulate_is_dropped() {
    confluent(
        "",
        "p(x, y) -> p(y, x)  p(e, x) -> x  p(x, e) -> n | x == n",
        "the other rules can take its steps",
    );
}

#[test]
fn a_pair_may_be_joinable_case_by_case() {
    let rules = "f(x) -> a | g(x) == t  f(x) -> h(x)  g(m) -> t  g(n) -> t  h(m) -> a  h(n) -> a";
    confluent("", rules, "in each case");
}

#[test]
fn a_reducible_pattern_is_no_value() {
    diverges("", "f(x) -> y | x == y  a -> b  g(x) -> c | x == a", "");
    diverges("", "f(x) -> c | x == a  a -> b", "two normal forms");
}

#[test]
fn a_variable_that_nothing_binds_may_be_anything() {
    diverges("", "a -> x | b == b", "two normal forms");
}

#[test]
fn a_step_may_not_be_moved_below_a_lazy_argument() {
    diverges("(REPLACEMENT-MAP (c))", "f(x) -> c(x)  a -> b", "two normal forms");
    confluent("(REPLACEMENT-MAP (c))", "f(c(x)) -> x  g(x) -> f(x)  a -> b", "orthogonal");
}

#[test]
fn overlaps_that_a_limit_cut_short_prove_nothing() {
    let (theory, ended) = (system("", "a -> b  a -> c"), Budget::default().within(Duration::ZERO));
    let problem = Problem::new(Theory::clone(&theory), Layer::Equations, &ended);
    assert!(orthogonal::prove(&problem, &unhurried()).is_err());
    assert!(convergent::prove(&problem, &unhurried()).is_err());
    let verdict = check(&theory, Layer::Equations, &ended);
    assert!(verdict.answer == Answer::Maybe && text(&verdict).contains("time limit"));
}
