//! `reduct narrow`, `variants` and `unify`, Maude's variant commands, and the suggestions of `why`.

use serde_json::{Value, json};

use crate::common::{maude, reduct, reduct_on};

const VARIANTS: &str = include_str!("../specs/variants.maude");

fn result(spec: &str, status: i32, args: &[&str]) -> Value {
    reduct_on(spec, &[&args[..1], &["-", "--json"], &args[1..]].concat()).exits(status).json().remove(0)
}

#[test]
fn variant_commands_have_the_recorded_numbers_of_answers() {
    let recorded = VARIANTS.lines().filter_map(|line| line.split_once("  ---> "));
    let lines = reduct_on(VARIANTS, &["run", "-", "--json"]).exits(0).json();
    assert_eq!(lines.len(), recorded.clone().count());
    for ((command, count), line) in recorded.zip(lines) {
        assert_eq!(line["solutions"].as_array().unwrap().len().to_string(), count, "{command}");
        assert_eq!(line["exhaustive"], !command.contains('['), "{command}");
    }
}

#[test]
#[ignore = "needs maude"]
fn variant_commands_agree_with_maude() {
    let (compared, differences) = maude::differences(VARIANTS);
    assert!(compared > 60 && differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn a_cut_search_is_done_and_a_limit_is_not() {
    let cut = result(VARIANTS, 0, &["variants", "X + Y", "--max-depth", "1"]);
    assert_eq!(cut["solutions"][1], json!({"X": "0", "Y": "#1:N", "term": "#1:N"}));
    assert_eq!((&cut["status"], &cut["exhaustive"]), (&json!("done"), &json!(false)));
    assert_eq!(cut["incomplete"][0]["reason"], "depth");
    let stopped = result(VARIANTS, 3, &["variants", "X + Y", "--max-steps", "6"]);
    assert_eq!((&stopped["status"], &stopped["limit"]), (&json!("limit"), &json!("steps")));
    assert!(!stopped["solutions"].as_array().unwrap().is_empty());
}

#[test]
fn a_symbolic_solution_has_its_constraint() {
    let line =
        result(include_str!("../../samples/odd-even.maude"), 0, &["narrow", "odd(X)", "s(0)", "--symbolic"]);
    assert_eq!(line["solutions"], json!([{"X": "s(#1:N)"}]));
    assert_eq!(line["constraints"], json!([["even(#1:N) = s(0)"]]));
}

#[test]
fn the_other_formats_are_narrowed_in_their_own_syntax() {
    let cops = "(VAR x y) (RULES add(0, y) -> y  add(s(x), y) -> s(add(x, y)))";
    let line = result(cops, 0, &["unify", "add(x, x)", "s(s(0))"]);
    assert_eq!((&line["solutions"], &line["exhaustive"]), (&json!([{"x": "s(0)"}]), &json!(true)));
}

#[test]
fn a_failed_premise_is_named() {
    let spec = "fmod C is sort S . ops a b c : -> S . eq a = b . eq a = c . endfm";
    let ran = reduct_on(spec, &["narrow", "-", "a", "c"]).exits(0);
    assert!(ran.stdout.starts_with("solution 1\nthere may be more"), "{ran:?}");
    assert!(ran.stderr.contains("the premise of confluence fails"), "{ran:?}");
}

#[test]
fn terms_of_different_kinds_are_refused() {
    let ran = reduct(&["unify", "samples/odd-even.maude", "odd(X)", "true"]).exits(2);
    assert!(ran.stdout.is_empty() && ran.stderr.contains("different kinds"), "{ran:?}");
}

#[test]
fn why_suggests_values_for_which_a_condition_holds() {
    let line = result(include_str!("../../samples/stuck-condition.maude"), 0, &["why", "half(3)"]);
    assert_eq!(
        line["suggestions"],
        json!([{"rule": "half-even", "term": "half(2)", "bindings": {"N": "2"}}])
    );
}
