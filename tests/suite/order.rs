//! Where a spec leaves a choice, reduct takes Maude's. Each expected result is what Maude gives.

use crate::common::{Folder, reduct_on};

const OBJECTS: &str = "mod O is inc CONFIGURATION . pr QID-LIST . ops a b : -> Oid . op K : -> Cid .
  op l:_ : QidList -> Attribute [gather (&)] . ops m n : Oid Qid -> Msg [msg] . op w : Oid Qid -> Msg .
  var O : Oid . var Q : Qid . var L : QidList .
  rl m(O, Q) < O : K | l: L > => < O : K | l: L Q > n(O, Q) .
  rl n(O, Q) < O : K | l: L > => < O : K | l: L Q Q > .
  rl w(O, Q) < O : K | l: L > => < O : K | l: L Q > .
  op i : -> Configuration . eq i = < a : K | l: nil > < b : K | l: nil > m(b, 'p) m(a, 'q) n(a, 'r) w(a, 'v) w(a, 'w) .
endm\n";

#[rustfmt::skip]
fn cases() -> Vec<(String, &'static str)> {
    let bag = |body: &str| format!("mod M is pr NAT . sorts B X . subsort Nat X < B . op e : -> B . op __ : B B -> B [assoc comm id: e] .
        op [_] : B -> X . op f : B -> B . {body}");
    let ticks = "mod M is pr NAT . sort S . op n : Nat -> S . ops f g : S S -> S . var N : Nat .
        eq f(n(1), X:S) = X:S . rl n(N) => n(s N) . endm\n";
    vec![
        (bag("vars N M : Nat . eq f([N] [M]) = 10 * N + M . endm\nred f([1] [2]) ."), "12"),
        (bag("vars Zed Abe : Nat . eq f([Abe] [Zed]) = 10 * Abe + Zed . endm\nred f([1] [2]) ."), "21"),
        (bag("vars Y Z : B . eq f(Y Z) = [Y] . endm\nred f(1) ."), "[e]"),
        (bag("endm\nred [1 2] [3 3] [1 1 2] [4] ."), "[4] [3 3] [1 2] [1 1 2]"),
        ("red in STRING : \"z\" < \"\\303\\251\" .".into(), "false"),
        ("red in CONVERSION : decFloat(-Infinity, 3) .".into(), "< -1,\"Infinity\",0 >"),
        ("mod M is inc COUNTER + COUNTER * (op counter to serial) . op f : Nat Nat -> Nat . endm\nrew f(counter, serial) .".into(), "f(0, 0)"),
        ("mod M is inc COUNTER . endm\nset clear rules off .\nrew counter .\nrew counter .".into(), "1"),
        ("fmod M is pr FLOAT . op less : Float Float -> Float [special (id-hook FloatOpSymbol (-) op-hook floatSymbol (<Floats> : ~> Float))] . endfm\nred less(3.0, 1.0) .".into(), "2.0"),
        ("fmod M is pr NAT . op f : Nat -> Nat .\nvars A B: Bool .\nvar C : Nat .\neq f(A) = A . endfm\nred f(3) .".into(), "3"),
        (format!("{ticks}frew [1] f(n(0), n(0)) ."), "f(n(1), n(0))"),
        (format!("{ticks}frew [1] g(n(0), n(0)) .\ncont 1 .\ncont 1 ."), "g(n(2), n(1))"),
        (format!("{OBJECTS}frew [1] i ."), "n(a, 'q) n(b, 'p) w(a, 'w) < a : K | l: ('q 'r 'r 'v) > < b : K | l: 'p >"),
        (format!("{OBJECTS}frew [1] i .\ncont 1 ."), "< a : K | l: ('q 'r 'r 'v 'q 'q 'w) > < b : K | l: ('p 'p 'p) >"),
    ]
}

fn last_result(text: &str) -> String {
    let lines = reduct_on(text, &["run", "-", "--json"]).exits(0).json();
    lines.last().unwrap()["term"].as_str().unwrap().to_owned()
}

#[test]
fn results_are_maudes() {
    cases().iter().for_each(|(text, expected)| assert_eq!(last_result(text), *expected, "{text}"));
}

#[test]
#[ignore = "needs maude"]
fn those_are_the_results_of_maude() {
    for (text, expected) in cases() {
        let printed = crate::common::maude::run(&format!("{text}\n")).stdout;
        let last = printed.lines().rfind(|it| it.starts_with("result ")).and_then(|it| it.split_once(": "));
        assert_eq!(last.map(|it| it.1), Some(expected), "{text}");
    }
}

#[test]
fn the_proof_of_a_round_of_messages_is_valid() {
    let folder = Folder::with(&[("objects.maude", &format!("{OBJECTS}frew i ."))]);
    folder.run("trace objects.maude --command 1 -o proof.json").exits(0);
    assert!(folder.run("verify objects.maude proof.json").exits(0).stdout.starts_with("valid"));
}

#[test]
fn what_later_versions_of_maude_have_added_is_read() {
    for (text, expected) in [
        ("omod M is class Cat . op tom : -> Oid . endom\nred getClass(< tom : Cat | none >) .", "Cat"),
        ("fmod M is pr INITIAL-EQUALITY-PREDICATE + NAT . endfm\nred 2 .=. 1 + 1 and not 1 .=. 2 .", "true"),
        ("fmod M is pr INITIAL-EQUALITY-PREDICATE + NAT . endfm\nred 2 .=. N:Nat .", "N:Nat .=. 2"),
        ("red in STRING-OPS : trim(\" \\ta b \\n\") + trim(\"  \") .", "\"a b\""),
        ("red in STRING-OPS : endsWith(\"ab\", \"b\") and not endsWith(\"b\", \"ab\") and startsWith(\"ab\", \"\") and isPunctuation(\"_\") .", "true"),
        (
            "oth C is class Cell . endoth\nomod F{X :: C} is op new : Oid -> Object . eq new(O:Oid) = < O:Oid : X$Cell | none > . endom
            omod K is class Key . op k : -> Oid . endom\nview K from C to K is class Cell to Key . endv
            omod M is pr F{K} . endom\nred getClass(new(k)) .",
            "Key",
        ),
    ] {
        assert_eq!(last_result(text), expected, "{text}");
    }
    let forks = "mod M is sort P . ops s f l r : -> P . rl s => f . rl s => f . rl f => l . rl f => r . rl l => l . rl l => s . endm\n";
    let found =
        reduct_on(format!("{forks}search s =># X:P .\nsearch [, 1] s =># X:P ."), &["run", "-", "--json"])
            .json();
    assert_eq!(
        [&found[0]["solution_states"], &found[1]["solution_states"]].map(|it| it.to_string()),
        ["[1,2]", "[1]"]
    );
}
