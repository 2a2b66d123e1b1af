//! Each criterion by itself, on a system that it proves and on some that are not confluent.

use super::*;
use crate::analysis::Verdict;
use crate::analysis::kernel::Layer;
use crate::analysis::testing::{system, text, unhurried};
use crate::theory::Theory;

type Criterion = fn(&Problem, &Budget) -> Option<Vec<Claim>>;

/// Their critical pairs are all joinable.
const NOT_CONFLUENT: [&str; 3] = [
    "b -> a  b -> c  c -> b  c -> d",
    "f(a, a) -> c  f(b, x) -> f(x, x)  f(x, b) -> f(x, x)  a -> b",
    "f(a, a) -> g(b, b)  a -> e  f(e, x) -> f(x, x)  f(x, e) -> f(x, x)  g(b, b) -> f(a, a)  b -> d  g(d, x) -> g(x, x)  g(x, d) -> g(x, x)",
];

#[track_caller]
fn assert_proves(criterion: Criterion, rules: &str, words: &str) {
    let proof = |rules: &str| {
        let problem = Problem::new(Theory::clone(&system("", rules)), Layer::Equations, &unhurried());
        criterion(&problem, &unhurried()).map(|proof| text(&Verdict::yes(proof)))
    };
    assert!(proof(rules).is_some_and(|proof| proof.contains(words)), "{:?}", proof(rules));
    NOT_CONFLUENT.into_iter().for_each(|rules| assert_eq!(proof(rules), None, "{rules}"));
}

#[test]
fn development_closedness() {
    assert_proves(closed::by_developments, "f(a) -> f(f(b))  a -> b  f(x) -> f(f(x))", "closed at f(f(b))");
}

#[test]
fn strong_closedness() {
    assert_proves(closed::strongly, "p(x, y) -> p(y, x)  p(e, x) -> x  p(x, e) -> x", "closed at");
}

#[test]
fn simultaneous_pairs() {
    assert_proves(simultaneous::prove, "f(a, a) -> c  a -> b  f(b, x) -> c  f(x, b) -> c", "f(b, b)");
}

#[test]
fn decreasing_diagrams() {
    assert_proves(labelling::prove, "a -> b  a -> c  b -> d  d -> e  c -> k  k -> e  e -> a", "a closes at");
}

#[test]
fn critical_steps_that_terminate() {
    let rules = "ones -> c(ones)  tail(c(x)) -> x  f(tail(x)) -> g(tail(x))  f(x) -> g(x)";
    assert_proves(relative::by_critical_steps, rules, "relative to all steps");
}

#[test]
fn redundant_rules() {
    assert_proves(by_other_rules, "a -> b  b -> a  f(a, a) -> c  f(x, x) -> c", "carries over");
}
