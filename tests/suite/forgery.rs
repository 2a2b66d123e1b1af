//! `verify` against proofs that no run gives.

use serde_json::{Value, json};

const MAUDE: &str = "mod FORGED is
  protecting COUNTER .
  sorts Left Right Both S .  subsorts Both < Left Right < S .
  ops a b c : -> S .  op l : -> Left .  ops f g : S -> S .  op ice : S -> S [frozen] .
  op _;_ : S S -> S [assoc comm] .
  mb [right] : l : Right .
  eq [both] : g(X:Both) = a .
  eq [base] : f(a) = b .
  eq [other] : f(X:S) = c [owise] .
  ceq [test] : g(X:S) = b if X:S = b .
  rl [move] : a => b .
endm";

/// Why `nodes` are no proof of a `command`, or `valid`.
fn verdict(spec: &str, command: &str, mut nodes: Value) -> String {
    for (id, node) in nodes.as_array_mut().unwrap().iter_mut().enumerate() {
        (node["id"], node["state"]) = (json!(id), json!("proved"));
    }
    let goal = json!({"command": command, "term": nodes[0]["from"], "part": command == "rewrite"});
    let proof = json!({"format": "reduct-proof", "version": 1, "file": "a", "module": "", "goal": goal, "nodes": nodes});
    let module = reduct::Spec::parse("a", spec).unwrap().last_module().unwrap();
    module.verify(&proof.to_string()).map_or_else(|error| error.to_string(), |()| "valid".into())
}

fn node(inference: &str, from: &str, to: &str, more: Value) -> Value {
    let mut node = more;
    (node["inference"], node["from"], node["to"]) = (json!(inference), json!(from), json!(to));
    node
}

fn step(rule: &str, from: &str, to: &str, substitution: Value) -> Value {
    node("replacement", from, to, json!({"rule": rule, "substitution": substitution}))
}

/// `inner` at the first argument.
fn below(from: &str, to: &str, mut inner: Value) -> Value {
    inner["position"] = json!([1]);
    json!([node("transitivity", from, to, json!({"premises": [1]})), inner])
}

#[track_caller]
fn says(command: &str, nodes: Value, words: &str) {
    let verdict = verdict(MAUDE, command, nodes);
    assert!(verdict.contains(words), "{verdict}");
}

#[test]
fn a_rule_is_kept_out_of_reductions_frozen_places_and_equational_conditions() {
    let moved = || step("move", "a", "b", json!({}));
    says("rewrite", below("f(a)", "f(b)", moved()), "valid");
    says("reduce", below("f(a)", "f(b)", moved()), "uses a rule");
    says("rewrite", below("ice(a)", "ice(b)", moved()), "frozen");
    let mut test = step("test", "g(a)", "b", json!({"X:S": "a"}));
    test["premises"] = json!([1]);
    let condition = node("condition", "a", "b", json!({"relation": "=", "premises": [2, 3]}));
    says(
        "rewrite",
        json!([test, condition, moved(), node("reflexivity", "b", "b", json!({}))]),
        "only a rewrite condition",
    );
}

#[test]
fn a_replacement_map_holds() {
    let nodes = below("f(a)", "f(b)", step("a:1", "a", "b", json!({})));
    assert_eq!(
        verdict("(REPLACEMENT-MAP (f 1)) (RULES a -> b  f(c) -> c)", "reduce", nodes.clone()),
        "valid"
    );
    assert!(verdict("(REPLACEMENT-MAP (f)) (RULES a -> b  f(c) -> c)", "reduce", nodes).contains("frozen"));
}

#[test]
fn a_negative_step_is_refuted_by_what_plainly_applies() {
    says("reduce", json!([step("other", "f(b)", "c", json!({"X:S": "b"}))]), "valid");
    says("reduce", json!([step("other", "f(a)", "c", json!({"X:S": "a"}))]), "base must first be applied");
    let builtin = |from, to| json!([node("builtin", from, to, json!({}))]);
    says("reduce", builtin("a == b", "false"), "valid");
    says("reduce", builtin("ice(f(a)) == ice(b)", "false"), "base must first be applied to `f(a)`");
    says("reduce", builtin("1 + 1 =/= 2", "true"), "a built-in must first be applied");
    says("reduce", builtin("1 + 1 :: Zero", "true"), "nothing shows");
}

#[test]
fn a_sort_is_not_taken_from_a_neighbour_an_annotation_or_another_kind() {
    let membership =
        json!({"inference": "membership", "from": "l", "rule": "right", "sort": "Right", "position": [1]});
    let root = node("transitivity", "g(l)", "a", json!({"premises": [1, 2]}));
    says(
        "reduce",
        json!([root, membership, step("both", "g(l)", "a", json!({"X:Both": "l"}))]),
        "nothing shows",
    );
    says("reduce", json!([step("both", "g((b).Both)", "a", json!({"X:Both": "(b).Both"}))]), "node 0");
    says("reduce", json!([step("other", "f(b)", "c", json!({"X:S": "7"}))]), "nothing shows");
}

#[test]
fn a_node_cannot_rest_on_itself() {
    says("reduce", json!([node("reuse", "a", "c", json!({"lemma": 0}))]), "reuses no node");
    let root = node("transitivity", "a", "c", json!({"premises": [1]}));
    says("reduce", json!([root, node("reuse", "a", "c", json!({"lemma": 0}))]), "reuses no node");
    says(
        "reduce",
        json!([node("transitivity", "a", "c", json!({"premises": [0]}))]),
        "cannot be its premise",
    );
}

#[test]
fn only_a_rewrite_counts() {
    let count = || json!([node("builtin", "counter", "3", json!({}))]);
    says("rewrite", count(), "valid");
    says("reduce", count(), "uses a rule");
}

#[test]
fn strat_nonexec_and_normal_forms_are_respected() {
    let spec = "fmod A is pr NAT . sort S . ops a b : -> S . op z : S -> S [strat (0)] . ops f g : Nat -> Nat . var N : Nat .
        eq [ab] : a = b . eq [idle] : g(N) = 0 [nonexec] . ceq [big] : f(N) = 1 if N > 3 . eq [else] : f(N) = 2 [owise] . endfm";
    let says = |nodes, words: &str| assert!(verdict(spec, "reduce", nodes).contains(words), "{words}");
    says(below("z(a)", "z(b)", step("ab", "a", "b", json!({}))), "does not evaluate");
    says(json!([step("idle", "g(1)", "0", json!({"N": "1"}))]), "cannot be executed");
    says(json!([step("else", "f(1)", "2", json!({"N": "1"}))]), "valid");
    says(json!([step("else", "f(5)", "2", json!({"N": "5"}))]), "big must first be applied");
    says(json!([step("else", "f(0 + 1)", "2", json!({"N": "0 + 1"}))]), "a built-in must first be applied");
    says(json!([node("reflexivity", "a", "a", json!({}))]), "ab must first be applied");
}
