//! `reduct why`: the reason that each statement gives.

use serde_json::{Value, json};

use crate::common::{reduct, reduct_on};

/// Whether every field and item of `wanted` is somewhere in `got`.
fn has(got: &Value, wanted: &Value) -> bool {
    match (got, wanted) {
        (Value::Object(got), Value::Object(wanted)) => {
            wanted.iter().all(|(key, it)| got.get(key).is_some_and(|got| has(got, it)))
        }
        (Value::Array(got), Value::Array(wanted)) => {
            wanted.iter().all(|it| got.iter().any(|got| has(got, it)))
        }
        _ => got == wanted,
    }
}

#[track_caller]
fn explains(args: &[&str], wanted: Value) {
    let lines = reduct(&[&["why", "--json"], args].concat()).exits(0).json();
    assert!(lines.iter().any(|line| has(line, &wanted)), "{args:?}: {lines:#?}");
}

const WHY: &str = "tests/specs/why.maude";
const REASONS: &str = "tests/specs/reasons.maude";

#[test]
fn a_condition_is_stuck_or_false() {
    let stuck = json!({"rule": "half-even", "reason": "condition", "fragment": 1, "left": "even(1)", "right": "true", "stuck": "even(1)"});
    explains(&[WHY, "half(3)"], json!({"subterm": "half(3)", "cause": "even(1)", "attempts": [stuck]}));
    let false_one = json!({"fragment": 2, "left": "false", "stuck": null, "bindings": {"N": "4"}});
    explains(&[WHY, "bigHead(4 : nil)"], json!({"cause": "bigHead(4 : nil)", "attempts": [false_one]}));
    explains(&[WHY, "bigHead(nil)"], json!({"cause": "uncons(nil)"}));
    assert!(reduct(&["why", WHY, "half(4)", "--json"]).exits(0).json().is_empty());
}

#[test]
fn a_left_side_fails_by_a_clash_a_sort_or_a_repeated_variable() {
    let attempts = [
        ("last(nil)", json!({"rule": "last-one", "reason": "clash", "found": "nil"})),
        ("1 + pred(0)", json!({"reason": "sort", "variable": "P", "expected": "NzNat", "found": "Zero"})),
        ("same(1, 2)", json!({"reason": "nonlinear", "values": ["1", "2"]})),
    ];
    for (term, attempt) in attempts {
        explains(&[WHY, term], json!({"attempts": [attempt]}));
    }
}

#[test]
fn matches_modulo_axioms_are_explained() {
    let attempts = [
        ("get('a |> 1 & 'b |> 2, 'c)", json!({"reason": "nonlinear", "variable": "Q"})),
        ("get(empty, 'c)", json!({"reason": "clash", "found": "empty"})),
        ("large(1 ; 2 ; 3)", json!({"reason": "condition", "matches": 3})),
        ("twice(1 ; 2)", json!({"reason": "nonlinear", "variable": "N"})),
        ("ends('end 'more)", json!({"reason": "clash", "expected": "'end", "found": "'more"})),
    ];
    for (term, attempt) in attempts {
        explains(&[REASONS, term, "--module", "AXIOMS"], json!({"attempts": [attempt]}));
    }
    assert!(
        reduct(&["why", REASONS, "large(1)", "--module", "AXIOMS"])
            .exits(0)
            .stdout
            .contains("none (the identity)")
    );
}

#[test]
fn attributes_and_kinds_are_reasons_too() {
    let others = |term, wanted| explains(&[REASONS, term, "--module", "OTHERS"], wanted);
    others("shy(1)", json!({"attempts": [{"reason": "nonexec"}]}));
    others("from(0)", json!({"attempts": [{"reason": "frozen", "operator": "_!_", "argument": 2}]}));
    others("halve(3)", json!({"attempts": [{"reason": "condition", "left": "3"}]}));
    others("double(1 quo 0)", json!({"subterm": "1 quo 0", "unsorted": "1 quo 0"}));
    others("deep(5000)", json!({"subterm": "deep(5000)", "cause": "deep(0)"}));
    explains(
        &[REASONS, "ice(a)", "--rewrite", "--module", "FROZEN"],
        json!({"attempts": [{"rule": "melt", "reason": "frozen"}]}),
    );
}

#[test]
fn a_premise_without_a_derivation_is_followed_to_its_cause() {
    let args = ["samples/big-step.maude", "none |- let 'x be 1 in 'x plus 'y", "--rewrite"];
    explains(&args, json!({"cause": "find(none, 'y)", "causes": [{"subterm": "'x is 1 |- 'y"}]}));
}

#[test]
fn a_library_operator_that_is_syntax_is_no_cause_and_a_premise_is_followed_past_its_steps() {
    let spec = "mod L is pr INT . pr QID . sorts E C . subsorts Int Qid < E .
        op _+_ : E E -> E [ditto] . ops sign wrap : E -> E . op <_> : E -> C . op val : Int -> C .
        vars A B : E . vars M N : Int .
        rl < N > => val(N) . rl < Q:Qid > => val(0) . rl < wrap(A) > => < A > .
        crl < A + B > => val(M + N) if < A > => val(M) /\\ < B > => val(N) .
        crl [positive] : < sign(A) > => val(1) if < A > => val(N) /\\ N > 0 . endm";
    let args = ["why", "-", "< 1 + wrap(sign('x + 0)) >", "--rewrite"];
    let lines = reduct_on(spec, &[&args[..], &["--json"]].concat()).exits(0).json();
    assert_eq!(lines.last().unwrap()["cause"], "< sign(0 + 'x) >");
    let text = reduct_on(spec, &args).exits(0).stdout;
    assert!(text.contains("0 > 0 does not hold") && !text.contains("is stuck"), "{text}");
}

#[test]
fn a_statement_that_was_left_out_is_named() {
    let spec = "fmod M is pr NAT . op f : Nat -> Nat . eq [lost] : f(N:Nat) = gone(N:Nat) . endfm";
    let lines = reduct_on(spec, &["why", "-", "f(1)", "--json"]).exits(2).json();
    assert!(has(&lines[0], &json!({"attempts": [{"rule": "lost", "reason": "dropped"}]})), "{lines:#?}");
}

#[test]
fn a_loop_is_shown_in_place_of_a_result() {
    let args = ["why", "tests/specs/loops.maude", "small(101)", "--module", "MUTUAL"];
    assert!(reduct(&args).exits(3).stdout.contains("small(101) again"));
    let lines = reduct(&[&args[..], &["--json"]].concat()).exits(3).json();
    assert!(has(
        &lines[0],
        &json!({"status": "loop", "loop": {"kind": "condition", "rules": ["small", "big"]}})
    ));
}

#[track_caller]
fn says(args: &[&str], phrases: &[&str]) {
    let text = reduct(&[&["why"], args].concat()).exits(0).stdout;
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    phrases.iter().for_each(|phrase| assert_eq!(flat.matches(phrase).count(), 1, "`{phrase}` in:\n{text}"));
}

#[test]
fn a_false_condition_names_the_test_that_decided_it() {
    says(&[REASONS, "between(1)", "--module", "TESTS"], &["is false: 1 > 2 does not hold"]);
    says(&[REASONS, "between(7)", "--module", "TESTS"], &["is false: 8 > 5 holds"]);
    explains(&[REASONS, "hidden(1)", "--module", "TESTS"], json!({"cause": "known(1)"}));
}

#[test]
fn a_missing_sort_is_followed_through_the_memberships() {
    let phrases = ["No membership gives 3 ; 2 the sort Sorted.", "3 <= 2 does not hold"];
    says(&[REASONS, "least(1 ; 3 ; 2)", "--module", "SORTED"], &phrases);
}

#[test]
fn each_message_is_told_what_it_lacks() {
    let phrases =
        ["20 >= 100 does not hold", "for debit('a, 10),", "for credit('c, 1), nothing fits < 'c : Account"];
    says(&[REASONS, "init", "--rewrite", "--module", "BANK"], &phrases);
}

#[test]
fn a_cause_is_explained_once() {
    says(&["samples/merge-sort.maude", "sort(3 : 1 : 4 : 1 : 5 : nil)"], &["✗ take-left", "as above"]);
}
