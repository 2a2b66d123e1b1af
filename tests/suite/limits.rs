//! Each kind of work ends at a limit. Without the limit each of these runs for hours, or out of memory.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Ran, command, reduct_on};

const DOUBLING: &str = "mod D is pr NAT . sorts T S . op l : -> T . op n : T T -> T . op st : Nat T -> S . var N : Nat . var X : T .
    op grow : Nat T -> T . eq grow(0, X) = X . eq grow(s N, X) = grow(N, n(X, X)) . rl st(N, X) => st(s N, X) .
    op sq : Nat -> Nat . eq sq(N) = sq(N * N) . endm";

fn limited(spec: &str, args: &[&str]) -> Ran {
    reduct_on(spec, &[args, &["--timeout", "0.5", "--max-memory", "100M"]].concat()).exits(3)
}

#[test]
fn big_numbers_stop() {
    for term in ["sq(3)", "3 ^ 100000000", "modExp(3, 7 ^ 100000, 11 ^ 100000 + 2)"] {
        let ran = limited(DOUBLING, &["reduce", "-", term, "--json"]);
        assert_eq!(ran.json()[0]["status"], "limit");
    }
}

#[test]
fn slow_steps_and_printing_stop() {
    let search = format!("{DOUBLING} search st(0, grow(20, l)) =>! st(0, l) .");
    assert!(limited(&search, &["run", "-"]).stdout.contains("states:"));
    assert!(
        limited(DOUBLING, &["reduce", "-", "grow(40, l)"]).stderr.contains("while the result was printed")
    );
    assert!(
        limited(DOUBLING, &["trace", "-", "grow(40, l)", "--json", "--reduce"])
            .stderr
            .contains("before the tree was written")
    );
}

#[test]
fn loading_stops() {
    let ran = limited(
        "fmod A is sort S . op a : -> S . op f : S -> S [iter] . endfm red f^10000000(a) .",
        &["run", "-"],
    );
    assert!(ran.stdout.starts_with("stopped: "));
}

#[test]
fn a_list_of_pairs_that_was_cut_says_so() {
    let spec = "fmod A is sort S . op _+_ : S S -> S [assoc comm] . op f : S -> S . ops a b : -> S . vars X Y Z U V W P Q : S .
        eq f(X + X + X + Y + Y + Z + P) = a . eq f(U + U + V + V + V + W + W + Q) = b . endfm";
    assert!(limited(spec, &["pairs", "-"]).stdout.contains("found before the limit"));
}

#[test]
fn variants_are_printed_as_they_are_found() {
    let spec =
        "fmod V is sort M . ops u w : M -> M . eq u(w(X:M)) = u(X:M) [variant] . endfm get variants u(Y:M) .";
    let mut child = command(&["run", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(spec.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("variant 3")));
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn a_text_trace_of_a_long_list_and_why_on_many_matches_fit_in_little_memory() {
    let spec = "fmod L is pr NAT-LIST . ops sum pick : NatList -> Nat . var N : Nat . vars L R : NatList .
        eq sum(nil) = 0 . eq sum(N L) = N + sum(L) . ceq pick(L N R) = N if N > 9000 . endfm";
    let list: String = (1..=3000).map(|number| format!("{number} ")).collect();
    let fits = |verb, op| {
        reduct_on(spec, &[verb, "-", &format!("{op}({list})"), "--max-memory", "60M"]).exits(0).stdout
    };
    assert!(fits("trace", "sum").contains("→* 4501500"));
    assert!(fits("why", "pick").contains("is stuck"));
}

#[test]
fn values_that_no_call_needs_any_more_take_no_memory() {
    let lists = "fmod A is pr NAT . sort L . op nil : -> L . op _:_ : Nat L -> L . op up : Nat -> L . op last : L -> Nat .
        ops sum tested : Nat -> Nat . vars N M : Nat . var L : L .
        eq up(0) = nil . eq up(s N) = N : up(N) . eq last(N : nil) = N . eq last(N : M : L) = last(M : L) .
        eq sum(0) = 1 . eq sum(s N) = last(up(1500)) + sum(N) .
        eq tested(0) = 1 . ceq tested(s N) = M if L := up(1500) /\\ last(L) = 0 /\\ M := tested(N) . endfm
        red sum(400) .\n red tested(400) .";
    let stream = crate::everyday::WORKLOADS.iter().find(|it| it.name == "stream").unwrap().spec(100_000);
    for spec in [lists, &stream] {
        reduct_on(spec, &["run", "-", "--max-memory", "12M"]).exits(0);
    }
    let script = crate::common::Folder::with(&[("a.maude", lists)]);
    script
        .feed("a.maude --command 1 --max-memory 40M --script -", "continue\ngoto 3\n")
        .exits(0)
        .says(&["Done after", "up(1500)"]);
}
