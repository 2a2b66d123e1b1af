//! Systems in COPS syntax that need each technique, and that must not be proved.

mod maude;
mod random;
mod running;

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::analysis::Answer;
use crate::analysis::confluence::is_locally_confluent;
use crate::syntax::load_text;

fn prove(theory: &Theory, budget: &Budget) -> Verdict {
    super::prove(theory, is_locally_confluent, budget)
}

fn theory(name: &str, text: &str) -> Arc<Theory> {
    let spec = load_text(name, text);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec.module(None).unwrap().theory
}

/// `header` holds the blocks between the variables and the rules.
fn system(header: &str, rules: &str) -> Arc<Theory> {
    let conditions = if rules.contains('|') && !header.contains("CONDITIONTYPE") {
        "(CONDITIONTYPE ORIENTED)"
    } else {
        ""
    };
    theory("test.trs", &format!("{conditions} {header} (VAR x y z w) (RULES {rules})"))
}

fn text(verdict: &Verdict) -> String {
    verdict.lines().map(|(depth, claim)| format!("{}{}\n", "  ".repeat(depth), claim.text)).collect()
}

#[track_caller]
fn assert_answer(theory: &Theory, answer: Answer, words: &str) {
    let verdict = prove(theory, &Budget::default());
    assert!(
        verdict.answer == answer && text(&verdict).contains(words),
        "{}\n{}",
        verdict.answer,
        text(&verdict)
    );
    assert_eq!(verdict.witness.is_some(), answer == Answer::No);
}

/// Whether the prover alone, with no search for loops before it, finds a proof.
fn is_proved(theory: &Theory, last: Stage) -> bool {
    let budget = Budget::default();
    let Ok(system) = translate::translate(theory, &budget) else { return false };
    let mut prover = Prover::new(Premises::new(theory, is_locally_confluent), system, &budget).unwrap();
    SCHEDULE.iter().take_while(|entry| entry.0 <= last).any(|&(stage, _)| prover.advance(stage).unwrap())
}

#[track_caller]
fn ends(header: &str, rules: &str, words: &str) {
    assert_answer(&system(header, rules), Answer::Yes, words);
}

#[track_caller]
fn loops(header: &str, rules: &str, words: &str) {
    let theory = system(header, rules);
    assert_answer(&theory, Answer::No, words);
    assert!(!is_proved(&theory, Stage::Brief), "it is also proved to terminate");
}

const MINUS: &str = "minus(x, 0) -> x  minus(s(x), s(y)) -> minus(x, y)";

#[test]
fn structural_recursion_needs_no_ordering() {
    ends(
        "",
        "ack(0, y) -> s(y)  ack(s(x), 0) -> ack(x, s(0))  ack(s(x), s(y)) -> ack(x, ack(s(x), y))",
        "subterm criterion",
    );
    ends("", "f(s(x), y) -> f(y, x)", "size-change principle");
    ends("", "f(a) -> f(b)  b -> c", "No chain of them comes back");
}

#[test]
fn orderings_orient_only_the_usable_rules() {
    let division = format!("{MINUS}  div(s(x), s(y)) -> s(div(minus(x, y), s(y)))");
    ends("", &division, "The usable rules:\n      minus(x, 0) ≥ x");
    ends("", "p(s(x)) -> x  p(0) -> 0  f(s(x)) -> f(p(p(s(s(p(s(x)))))))", "");
}

#[test]
fn loops_are_found_through_arguments_and_instances() {
    loops("", "f(x) -> g(f(s(x)))", "That holds f(s(x)), an instance of the first term");
    loops("", "f(a, b, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y", "A reduction never ends");
    loops("", "f(x, s(y)) -> f(s(x), y)  f(s(x), 0) -> f(0, s(x))", "A reduction never ends");
    loops("", "f(x) -> g(y)", "f(x)");
    loops("", "x -> a", "A reduction never ends");
}

#[test]
fn conditions_are_evaluated_too() {
    loops("", "a -> b | f(a) == b", "needs f(a)   for condition 1");
    loops("", "f(x) -> a | x == b, f(c) == a  c -> b", "for condition 2");
    loops("(CONDITIONTYPE JOIN)", "f(x) -> a | b == f(x)", "for condition 1");
    ends("", "f(x) -> a | x == b, f(c) == a", "");
    ends(
        "",
        "even(0) -> t  even(s(x)) -> t | odd(x) == t  odd(s(x)) -> t | even(x) == t",
        "subterm criterion",
    );
}

#[test]
fn conditions_bound_the_variables_that_they_bind() {
    ends("", "f(x) -> f(y) | x == s(y)", "subterm criterion");
    ends("", &format!("{MINUS}  div(s(x), s(y)) -> s(div(z, s(y))) | minus(x, y) == z"), "U1(");
    loops("", "f(x) -> f(y) | g(x) == s(y)  g(x) -> s(x)", "A reduction never ends");
}

#[test]
fn a_rule_whose_condition_cannot_hold_is_no_step() {
    ends("", "f(x) -> f(x) | g(x) == a  g(x) -> b", "never apply");
    loops("", "f(x) -> f(x) | g(x) == a  g(c) -> a", "f(c)");
}

#[test]
fn a_chain_is_followed_further_than_one_arc() {
    ends("", "g(x, b) -> g(f(c), x) | f(b) == x, x == c  f(x) -> b  f(x) -> c", "reachability");
}

#[test]
fn without_competing_rules_pairs_are_evaluated() {
    let lists = "drop(0, x) -> x  drop(s(y), nil) -> nil  drop(s(y), c(x)) -> drop(y, x)
        long(0, x) -> f  long(s(y), nil) -> f  long(s(y), c(x)) -> t  eat(y, x) -> eat(y, drop(y, x)) | long(y, x) == t";
    ends("", lists, "Narrowing of a condition");
    let competing = system("", &format!("{lists}  n -> 0  n -> s(0)"));
    assert!(!is_proved(&competing, Stage::Fair));
}

#[test]
fn axioms_can_make_a_loop() {
    ends("", "plus(s(x), y) -> plus(x, s(y))", "");
    loops("(THEORY (C plus))", "plus(s(x), y) -> plus(x, s(y))", "");
    loops("(THEORY (AC plus))", "plus(a, b) -> plus(c, d)  plus(c, d) -> plus(a, b)", "");
    assert!(!is_proved(
        &system("(THEORY (AC plus))", "plus(a, b) -> plus(c, d)  plus(c, e) -> plus(a, plus(b, e))"),
        Stage::Brief
    ));
    assert!(!is_proved(
        &system("(THEORY (AC plus))", "plus(x, a) -> g(x)  g(plus(b, x)) -> plus(b, plus(a, x))"),
        Stage::Brief
    ));
}

#[test]
fn orderings_and_pairs_work_modulo_axioms() {
    let arithmetic =
        "plus(x, 0) -> x  plus(x, s(y)) -> s(plus(x, y))  times(x, s(y)) -> plus(x, times(x, y))";
    ends("(THEORY (AC plus times))", arithmetic, "");
    ends(
        "(THEORY (AC plus))",
        &format!("{MINUS} {arithmetic}  div(s(x), y) -> plus(s(0), div(minus(x, y), y))"),
        "",
    );
    ends("(THEORY (C eq))", "eq(s(x), s(y)) -> eq(x, y)", "size-change principle");
    ends("(THEORY (AC u))", "f(u(a, u(x, y))) -> f(u(x, y))", "subterm criterion");
}

#[test]
fn nothing_is_rewritten_in_an_inactive_argument_until_it_moves_out() {
    let (lazy, from) = ("(REPLACEMENT-MAP (cons 1))", "from(x) -> cons(x, from(s(x)))");
    loops("", from, "");
    ends(lazy, from, "");
    ends(lazy, &format!("{from}  at(0, cons(x, y)) -> x  at(s(z), cons(x, y)) -> at(z, y)"), "");
    loops(lazy, &format!("{from}  last(cons(x, y)) -> last(y)"), "last(from(");
    loops("(REPLACEMENT-MAP (g))", "a -> f(g(h(a)))  f(g(x)) -> x", "");
}

#[test]
fn a_limit_gives_maybe_with_what_is_known() {
    let theory = system("", &format!("{MINUS}  div(s(x), s(y)) -> s(div(minus(x, y), s(y)))"));
    let verdict = prove(&theory, &Budget::default().within(Duration::ZERO));
    assert_eq!((verdict.answer, text(&verdict).contains("the time limit")), (Answer::Maybe, true));
    let verdict = prove(&theory, &Budget { max_memory: 1_000, ..Budget::default() });
    assert_eq!(verdict.answer, Answer::Maybe);
    assert!(
        ["memory limit", "subterm criterion", "Open:"].iter().all(|words| text(&verdict).contains(words))
    );
}

#[test]
fn a_semi_equational_condition_is_declined() {
    assert_answer(
        &system("(CONDITIONTYPE SEMI-EQUATIONAL)", "f(x) -> a | x == b"),
        Answer::Maybe,
        "semi-equational",
    );
}

#[test]
fn deep_data_is_no_obstacle() {
    let numeral = format!("{}0{}", "s(".repeat(50_000), ")".repeat(50_000));
    ends("", &format!("{MINUS}  big -> minus({numeral}, s(0))  small({numeral}) -> 0"), "subterm criterion");
}
