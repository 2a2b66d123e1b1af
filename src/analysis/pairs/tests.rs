//! The pairs of small specs, with their verdicts and their diagrams.

use super::Resolution::*;
use super::*;
use crate::analysis::testing::{module, system};

fn pairs(theory: &Theory) -> Vec<Pair> {
    crate::analysis::critical_pairs(theory, Layer::Equations, Budget::default()).collect()
}

#[track_caller]
fn assert_only(theory: &Theory, verdict: Resolution, words: &str) -> Pair {
    let [pair]: [Pair; 1] = pairs(theory).try_into().unwrap();
    assert!(pair.verdict == verdict && pair.reason.contains(words), "{}: {}", pair.verdict, pair.reason);
    pair
}

/// Two equations for one call, with different results, under these conditions.
fn competing(first: &str, second: &str) -> std::sync::Arc<Theory> {
    module(&format!(
        "pr INT . pr STRING . op f : Int Int String -> Int . op stuck : -> Int . ops p q : Int -> Bool .
         vars N M : Int . var T : String . ceq f(N, M, T) = 0 if {first} . ceq f(N, M, T) = 1 if {second} ."
    ))
}

#[test]
fn comparisons_that_contradict_each_other_are_infeasible() {
    for (first, second) in [
        ("N < M", "M <= N"),
        ("N > 3 /\\ M > N", "M < 5"),
        ("N == M", "N =/= M"),
        ("N >= M and N =/= M", "not N > M"),
        ("N + N = M + M + 1", "N > 0"),
        ("N < 0 or N > 9", "N >= 0 and N <= 9"),
        ("T < \"b\"", "T > \"c\""),
        ("p(N)", "not p(N)"),
        ("p(N) and q(M)", "q(M) = false"),
    ] {
        assert_eq!(pairs(&competing(first, second))[0].verdict, Infeasible, "{first}, {second}");
    }
}

#[test]
fn comparisons_that_can_both_hold_have_a_witness() {
    for (first, second, witness) in [
        ("N <= M", "M <= N", "f(0, 0, \"\")"),
        ("N >= 1000", "N <= 1000", "f(1000, 0, \"\")"),
        ("N > 0", "stuck - stuck =/= 0", "f(1, 0, \"\")"),
    ] {
        let theory = competing(first, second);
        let pair = assert_only(&theory, NotJoinable, "two normal forms");
        assert_eq!(theory.signature.show(pair.witness().unwrap()), witness);
    }
}

#[test]
fn a_target_that_cannot_be_reached_is_infeasible() {
    assert_only(&system("", "f(x) -> a | c(x) == d  f(x) -> b"), Infeasible, "cannot reach");
    assert_only(&system("", "f(x) -> a | g(x) == d  f(x) -> b  g(s(x)) -> g(x)  g(0) -> e"), Infeasible, "");
}

#[test]
fn a_condition_is_assumed_below_its_constructors() {
    let theory =
        system("", "f(x) -> g(x) | p(x, g(x)) == p(y, a)  f(x) -> a  g(s(s(x))) -> g(x)  g(z0) -> a");
    assert_only(&theory, Joinable, "both sides reduce to a");
}

#[test]
fn a_condition_that_holds_only_without_normal_forms_is_not_infeasible() {
    let theory = system("", "f(x) -> d | x == c(x)  f(x) -> e  a -> c(a)");
    assert_ne!(pairs(&theory)[0].verdict, Infeasible);
}

#[test]
fn a_condition_may_need_a_term_with_two_normal_forms() {
    let theory = system("", "f(x) -> d | g(x) == a  f(x) -> e | g(x) == b  g(x) -> a  g(x) -> b");
    assert!(pairs(&theory).iter().all(|pair| pair.verdict == NotJoinable));
}

#[test]
fn a_diagram_runs_from_the_peak_to_the_join() {
    let theory = system("", "f(a) -> b  a -> c  f(c) -> d  b -> d");
    let graph = assert_only(&theory, Joinable, "both sides reduce to d").diagram.graph();
    let nodes: Vec<_> =
        graph.node_weights().map(|(term, role)| (theory.signature.show(term), *role)).collect();
    let expected = [("f(a)", Role::Peak), ("b", Role::Between), ("d", Role::Join), ("f(c)", Role::Between)];
    assert_eq!(nodes, expected.map(|(term, role)| (term.to_owned(), role)));
    assert_eq!(graph.edge_count(), 4);
}

#[test]
fn a_root_overlap_is_listed_once_and_owise_overlaps_only_with_owise() {
    assert_only(&system("", "f(a, x) -> a  f(x, a) -> x"), Trivial, "same term");
    let body = "sort S . ops a b c : -> S . op f : S -> S . eq f(a) = a . eq f(X:S) = b [owise] .";
    assert!(pairs(&module(body)).is_empty());
    assert_only(&module(&format!("{body} eq f(c) = c [owise] .")), NotJoinable, "f(c)");
}

#[test]
fn overlaps_that_may_be_missing_are_reported() {
    let theory = system("(THEORY (A p))", "f(p(a, x), p(x, a)) -> b  f(y, y) -> b");
    let mut pairs = crate::analysis::critical_pairs(&theory, Layer::Equations, Budget::default());
    assert!(pairs.by_ref().count() > 1);
    assert_eq!((pairs.partial().len(), pairs.exhausted()), (1, None));
}

#[test]
fn an_interrupt_ends_the_list() {
    let budget = Budget::default();
    let mut pairs = crate::analysis::critical_pairs(
        &system("", "a -> b  a -> c  a -> d"),
        Layer::Equations,
        budget.clone(),
    );
    assert!(pairs.next().is_some());
    budget.interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
    assert!(pairs.next().is_none());
    assert_eq!(pairs.exhausted(), Some(Exhausted::Interrupted));
}
