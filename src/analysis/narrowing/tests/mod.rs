//! Narrowing on small theories. `paper` has the worked examples, and `random` compares with rewriting.

mod paper;
mod random;

use super::*;
use crate::analysis::Property;
use crate::analysis::testing::{read, read_module as module};
use crate::theory::{Budget, Exhausted, StatementId};

/// The premises are not checked, since how much a check shows depends on the time that it gets.
const QUICK: Options = Options { convergence: Convergence::Assume, ..Options::DEFAULT };
const SYMBOLIC: Options = Options { symbolic: true, ..QUICK };

fn run(module: &Module, problem: Result<Problem, Diagnostic>, options: Options) -> Tree {
    search(&module.theory, problem.unwrap(), options, &Budget::default())
}

fn narrow(module: &Module, from: &str, to: &str, options: Options) -> Tree {
    run(module, Problem::reach(module, from, to), options)
}

fn variants(module: &Module, term: &str, options: Options) -> Tree {
    run(module, Problem::variants(module, term), options)
}

/// Each solution as its terms and values, with its constraint. They are sorted.
fn answers(tree: &Tree) -> Vec<String> {
    let printer = tree.theory.signature.printer().bare();
    let show = |solution: Solution| {
        let terms = solution.terms.iter().chain(solution.bindings.iter().map(|(_, value)| value));
        let values = terms.map(|term| printer.show(term)).collect::<Vec<_>>().join(" | ");
        match solution.constraint.as_slice() {
            [] => values,
            constraint => format!("{values} if {}", Fragment::show_all(constraint, printer)),
        }
    };
    let mut answers: Vec<String> = tree.solutions().map(show).collect();
    answers.sort();
    answers
}

#[track_caller]
fn assert_all(tree: &Tree, expected: &[&str]) {
    assert_eq!(answers(tree), expected);
    assert!(tree.is_exhaustive(), "{:?}", tree.gaps);
}

const PEANO: &str = "sort N . op 0 : -> N . op s : N -> N . ops _+_ _*_ : N N -> N . vars X Y Z : N .
    eq 0 + Y = Y . eq s(X) + Y = s(X + Y) . eq 0 * Y = 0 . eq s(X) * Y = Y + (X * Y) .";

#[test]
fn a_constructor_that_clashes_ends_an_infinite_tree() {
    let tree = narrow(&module(PEANO), "X + Y", "s(s(0))", QUICK);
    assert_all(&tree, &["0 | s(s(0))", "s(0) | s(0)", "s(s(0)) | 0"]);
    assert!(tree.nodes.iter().any(|node| matches!(node.fate, Fate::Refuted(Some(_)))));
    assert_all(&narrow(&module(PEANO), "s(X) + Y", "0", QUICK), &[]);
}

#[test]
fn each_bound_is_named_and_only_when_it_cuts() {
    let peano = module(PEANO);
    let gaps = |options| narrow(&peano, "X + Y", "s(s(0))", options).gaps;
    assert_eq!(gaps(Options { depth: 2, ..QUICK }), [Gap::Depth]);
    assert_eq!(gaps(Options { depth: 3, ..QUICK }), []);
    assert_eq!(gaps(Options { solutions: 2, ..QUICK }), [Gap::Solutions]);
    assert_eq!(gaps(Options { solutions: 3, ..QUICK }), []);
    assert_eq!(gaps(Options { states: 3, ..QUICK }), [Gap::States]);
}

#[test]
fn each_limit_ends_the_search_and_keeps_what_was_found() {
    let peano = module(PEANO);
    let endless = Options { depth: usize::MAX, states: usize::MAX, ..QUICK };
    let limited =
        |budget| search(&peano.theory, Problem::variants(&peano, "X + Y").unwrap(), endless, &budget);
    let tree = limited(Budget { max_steps: Some(20), ..Budget::default() });
    assert_eq!((tree.exhausted, tree.nodes.len()), (Some(Exhausted::Steps), 21));
    assert!(!tree.solved().is_empty() && !tree.is_exhaustive());
    assert_eq!(
        limited(Budget { max_memory: 1 << 18, ..Budget::default() }).exhausted,
        Some(Exhausted::Memory)
    );
    assert_eq!(limited(Budget::default().within(Default::default())).exhausted, Some(Exhausted::Time));
}

#[test]
fn variables_are_shared_by_both_terms_and_by_the_condition() {
    let peano = module(PEANO);
    assert_eq!(
        answers(&narrow(&peano, "X + s(0)", "s(X)", Options { solutions: 2, ..QUICK })),
        ["0", "s(0)"]
    );
    let problem =
        Problem::reach(&peano, "X + Y", "s(s(0))").and_then(|it| it.such_that(&peano, Some("X = Y")));
    assert_all(&run(&peano, problem, QUICK), &["s(0) | s(0)"]);
}

#[test]
fn sorts_are_lowered_and_respected() {
    let sorted = module(
        "sorts A B S . subsorts A B < S . op a : -> A . op b : -> B . op f : S -> S . var X : S .
         eq f(Y:A) = b . eq f(b) = a .",
    );
    assert_all(&narrow(&sorted, "f(X)", "b", QUICK), &["#1"]);
    assert_all(&narrow(&sorted, "f(X:B)", "b", QUICK), &[]);
    assert_all(&narrow(&sorted, "f(X)", "R:A", QUICK), &["b | a"]);
}

#[test]
fn a_redex_may_be_a_part_of_a_sum() {
    let sum =
        module("sort S . ops a b c d : -> S . op _+_ : S S -> S [assoc comm] . var X : S . eq a + b = c .");
    assert_all(&narrow(&sum, "a + d + X", "c + d", QUICK), &["b"]);
}

#[test]
fn folding_ends_a_theory_with_finitely_many_variants() {
    let xor = module(
        "sort B . op 0 : -> B . op _+_ : B B -> B [assoc comm] . vars X Y : B . eq X + 0 = X . eq X + X = 0 .",
    );
    let tree = variants(&xor, "X + Y", QUICK);
    assert_eq!((tree.solved().len(), tree.is_exhaustive()), (7, true));
}

#[test]
fn recursive_conditions_take_a_layer_each() {
    let even = module(
        "sort N . op 0 : -> N . op s : N -> N . op even : N -> Bool . var X : N . eq even(0) = true .
         ceq even(s(X)) = true if even(X) = false . ceq even(s(X)) = false if even(X) = true .",
    );
    let tree = narrow(&even, "even(X)", "true", Options { layers: 4, ..QUICK });
    assert_eq!(answers(&tree), ["0", "s(s(0))", "s(s(s(s(0))))"]);
    assert_eq!(tree.gaps, [Gap::Layers]);
    assert_all(&narrow(&even, "even(X)", "true", SYMBOLIC), &["0", "s(#1) if even(#1) = false"]);
}

#[test]
fn built_ins_and_owise_are_decided_by_cases() {
    let numbers = module(
        "protecting NAT . sort C . ops red green blue : -> C . op next : C -> C . op f : Nat -> Nat .
         vars N : Nat . var K : C . eq next(red) = green . eq next(K) = red [owise] .
         ceq f(N) = N * N if N > 2 and not N == 4 .",
    );
    assert_all(&narrow(&numbers, "next(K)", "red", QUICK), &["blue", "green"]);
    assert_all(&narrow(&numbers, "if K == red then blue else K fi", "blue", QUICK), &["blue", "red"]);
    let tree = narrow(&numbers, "f(N)", "9", QUICK);
    assert_eq!((answers(&tree), tree.gaps), (vec!["3".to_owned()], vec![Gap::Depth]));
    assert!(answers(&narrow(&numbers, "f(N)", "16", QUICK)).is_empty());
}

#[test]
fn what_cannot_be_searched_is_a_gap() {
    let gap = |body: &str, from, to| {
        narrow(&module(body), from, to, QUICK).gaps.iter().map(Gap::name).collect::<Vec<_>>()
    };
    assert_eq!(gap("protecting STRING .", "length(S:String)", "2"), ["values"]);
    let sequences = "sort S . op a : -> S . op __ : S S -> S [assoc] . var X : S .";
    assert_eq!(gap(sequences, "a X", "X a"), ["unifiers"]);
    let rules = "sort S . ops a b : -> S . op f : S -> S . rl a => b .";
    assert_eq!(gap(rules, "f(X:S)", "f(b)"), ["rule-in-variable"]);
    let endless = "sort S . ops a b : -> S . op f : S -> S . eq a = f(a) . eq f(X:S) = f(X:S) .";
    assert_eq!(gap(endless, "f(b)", "b"), ["normalisation"]);
}

#[test]
fn rules_are_used_modulo_the_equations() {
    let machine = module(
        "sorts Coin Coins State . subsort Coin < Coins . ops q $ : -> Coin . op none : -> Coins .
         op __ : Coins Coins -> Coins [assoc comm id: none] . ops wait cake : Coins -> State . var M : Coins .
         op price : -> Coins . eq price = $ q . crl wait(M) => cake(R:Coins) if M = price /\\ R:Coins := none .",
    );
    assert_all(&narrow(&machine, "wait(q M)", "cake(none)", QUICK), &["$"]);
}

#[test]
fn without_confluence_no_solution_is_lost_to_normalising() {
    let choice = module("sort S . ops a b c : -> S . eq a = b . eq a = c .");
    let budget = Budget::default();
    let tree = search(&choice.theory, Problem::reach(&choice, "a", "c").unwrap(), Options::DEFAULT, &budget);
    assert_eq!(tree.solved().len(), 1);
    assert!(matches!(tree.gaps[..], [Gap::Premise { property: Property::Confluence, refuted: true, .. }]));
}

#[test]
fn a_suggestion_changes_as_little_as_it_can() {
    let suggested = |body: &str, call: &str| {
        let module = module(body);
        let (theory, call) = (&module.theory, module.term(call).unwrap());
        let id: StatementId = theory.entries().find(|(_, it)| it.label.as_deref() == Some("it")).unwrap().0;
        let bindings =
            crate::solve::first_match(&theory.signature, &theory.statement(id).left, &call).unwrap();
        suggest(theory, id, &bindings, &Budget::default()).map(|it| theory.signature.show(&it.instance))
    };
    let pay = "protecting NAT . op pay : Nat Nat -> Nat . vars N M : Nat . ceq [it] : pay(N, M) = 0 if N >= M + 1 .";
    assert_eq!(suggested(pay, "pay(40, 40)").as_deref(), Some("pay(41, 40)"));
    let sum = format!("{PEANO} op f : N N -> N . ceq [it] : f(X, Y) = 0 if X + Y = s(s(0)) .");
    assert_eq!(suggested(&sum, "f(s(0), s(s(s(0))))").as_deref(), Some("f(s(0), s(0))"));
    let never = format!("{PEANO} op f : N -> N . ceq [it] : f(X) = 0 if s(X) + X = 0 .");
    assert_eq!(suggested(&never, "f(0)"), None);
}
