//! `pairs`, `check` and Maude's `unify`, from the command line.

use std::process::Command;

use serde_json::json;

use crate::common::random::Dice;
use crate::common::{feed, maude, reduct, reduct_on, seeds};

const WINNER: &str = "samples/rules-disagree.maude";

#[test]
fn a_pair_in_json_has_its_rules_its_condition_and_a_witness() {
    let lines = reduct(&["pairs", WINNER, "--json"]).exits(0).json();
    assert_eq!(lines.len(), 2);
    assert_eq!(
        (&lines[0]["rules"], &lines[0]["verdict"]),
        (&json!(["first", "second"]), &json!("not-joinable"))
    );
    assert_eq!(lines[0]["condition"], json!(["N >= M = true", "M >= N = true"]));
    assert_eq!(
        (&lines[0]["witness"], &lines[0]["results"]),
        (&json!("winner(0, 0)"), &json!(["left", "right"]))
    );
    assert_eq!((&lines[1]["verdict"], lines[1].get("witness")), (&json!("infeasible"), None));
}

#[test]
fn pairs_keep_their_numbers_when_some_are_left_out() {
    let text = reduct(&["pairs", WINNER, "--verdict", "infeasible"]).exits(0).stdout;
    assert!(text.starts_with("2. keep and take") && !text.contains("1. first"), "{text}");
    let ran = reduct(&["pairs", WINNER, "--pair", "3"]).exits(2);
    assert!(ran.stderr.contains("there is no pair 3"), "{}", ran.stderr);
}

#[test]
fn rules_overlap_by_extension_modulo_an_identity() {
    let lines = reduct(&["pairs", "samples/state-search.maude", "--rules", "--json"]).exits(0).json();
    assert!(lines.iter().any(|line| line["rules"] == json!(["test", "take"])), "{lines:?}");
    let ran = reduct(&["pairs", "samples/state-search.maude"]).exits(0);
    assert!(ran.stdout == "no critical pairs\n" && ran.stderr.contains("--rules"), "{ran:?}");
}

#[test]
fn the_witness_of_a_check_can_be_reduced() {
    let lines = reduct(&["check", WINNER, "--json"]).exits(0).json();
    let answers: Vec<_> = lines.iter().map(|line| line["answer"].as_str().unwrap()).collect();
    assert_eq!(answers, ["YES", "YES", "YES", "YES", "YES", "NO"]);
    let witness = lines[5]["witness"].as_str().unwrap();
    assert_eq!(reduct(&["reduce", WINNER, witness, "--json"]).exits(0).json()[0]["term"], "left");
}

/// Its overlaps number in the millions.
const WIDE: &str =
    "fmod WIDE is sort S . op _+_ : S S -> S [assoc comm] . op f : S -> S . vars A B C D E F : S .
    eq f(A + B + C + D + E + F) = f(A + B + C + D + E) . endfm";

#[test]
fn a_limit_ends_the_pairs_and_makes_a_check_answer_maybe() {
    for limit in [["--timeout", "0.2"], ["--max-memory", "100K"]] {
        let ran = reduct_on(WIDE, &[&["pairs", "-"][..], &limit].concat()).exits(3);
        assert!(ran.stderr.contains("not all pairs are listed"), "{ran:?}");
    }
    let ran = reduct_on(WIDE, &["check", "-", "--property", "confluence", "--timeout", "0.2"]).exits(0);
    assert!(!ran.stdout.starts_with("YES"), "{}", ran.stdout);
}

#[test]
#[ignore = "needs graphviz"]
fn graphviz_draws_the_overview_and_a_diagram() {
    let spec = r#"fmod QUOTES is pr STRING . op f : Nat -> String .
        eq [a\n] : f(N:Nat) = "\"<b>&" . eq f(0) = "\\" . endfm"#;
    for (more, text) in [(&[][..], r"a\n"), (&["--pair", "1"], r"&quot;\&quot;&lt;b&gt;&amp;&quot;")] {
        let graph = reduct_on(spec, &[&["pairs", "-", "--format", "dot"], more].concat()).exits(0).stdout;
        let drawn = feed(Command::new("dot").arg("-Tsvg"), graph.as_bytes()).exits(0);
        assert!(drawn.stderr.is_empty() && drawn.stdout.contains(text), "{drawn:?}");
    }
}

fn term(dice: &mut Dice, ops: &[&str], leaves: usize) -> String {
    let inner = if leaves == 1 {
        dice.pick(&["X", "X", "Y", "Y", "Z", "W", "P", "Q", "a", "b", "d"]).to_owned()
    } else {
        let first = 1 + dice.below(leaves - 1);
        format!("{}({}, {})", dice.pick(ops), term(dice, ops, first), term(dice, ops, leaves - first))
    };
    if dice.below(10) == 0 { format!("g({inner})") } else { inner }
}

/// With an identity Maude's plain `unify` also prints instances of other unifiers, so it is compared without.
#[test]
#[ignore = "needs maude"]
fn maude_finds_as_many_unifiers() {
    let mut text = String::from(
        "fmod U is sorts A B C T . subsorts A < B C < T . ops a b : -> A . op d : -> B . op e : -> T .
         op g : T -> T . op g : B -> B . op f : T T -> T . op c : T T -> T [comm] . op u : T T -> T [id: e] .
         op l : T T -> T [left id: e] . op cu : T T -> T [comm id: e] . op acu : T T -> T [assoc comm id: e] .
         op ac : T T -> T [assoc comm] . op ac : B B -> B [assoc comm] .
         vars X Y Z W : T . var P : B . var Q : C . endfm\n",
    );
    for seed in seeds(0..300) {
        let mut dice = Dice::new(seed);
        let ops = [0; 2].map(|_| dice.pick(&["f", "c", "ac", "u", "l", "cu", "acu"]));
        let [a, b] = [1, 2].map(|fewest| {
            let leaves = fewest + dice.below(2);
            term(&mut dice, &ops, leaves)
        });
        text += &format!("irredundant unify {a} =? {b} .\n");
    }
    text += "unify ac(X, Y) =? ac(Z, W) .\nunify c(X, g(Y)) =? c(g(a), g(b)) .\nunify P =? g(Q) .\n";
    text += "unify [2] ac(X, Y) =? ac(Z, W) .\nunify ac(X, a) =? ac(Y, b) /\\ g(X) =? g(b) .\n";
    let (count, differences) = maude::differences(&text);
    assert!(count > 5 && differences.is_empty(), "{count} commands\n{}", differences.join("\n"));
}
