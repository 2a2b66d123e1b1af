//! Strategies: their solutions in Maude's order, their modules, their errors and loops, and the debugger on them.

use crate::common::{Ran, reduct_on};
use crate::debugger::shows;

const LETTERS: &str = "mod LETTERS is pr NAT . sort S . ops a b c d e f : -> S . op p : S S -> S . op n : Nat -> S .
  op q : S -> S [frozen] . op __ : S S -> S [assoc comm] . vars N M : Nat . vars X Y : S .
  rl [x] : a => b . rl [x] : a => c . rl [x] : b => d . rl [x] : c => e . rl [x] : d => f . rl [back] : f => a .
  rl [up] : n(N) => n(s N) . rl [add] : n(N) => n(N + M) [nonexec] . crl [open] : q(X) => Y if X => Y .
endm
smod WAYS is pr LETTERS . vars N M : Nat . vars X Y : S .
  strats same more both @ S . strats ups half : Nat @ S .
  sd same := same .
  sd more := more ; x .
  sd both := idle . sd both := x .
  sd ups(0) := idle . sd ups(s N) := up ; ups(N) .
  csd half(N) := add[M <- M] if M := N quo 2 /\\ M > 0 .
endsm
";

fn run(text: &str) -> Ran {
    reduct_on(format!("{LETTERS}{text}"), &["run", "-", "--json", "--max-steps", "100000"])
}

fn solutions(ran: &Ran) -> Vec<String> {
    let terms = |line: &serde_json::Value| {
        Vec::from_iter(
            line["solutions"].as_array().unwrap().iter().map(|it| it["term"].as_str().unwrap().to_owned()),
        )
        .join("; ")
    };
    ran.json().iter().map(terms).collect()
}

#[rustfmt::skip]
const SOLVED: &[(&str, &str)] = &[
    ("srew a using x *", "a; b; c; d; e; f"),
    ("dsrew a using x *", "a; b; d; f; c; e"),
    ("srew a using (x | back) !", "e"),
    ("dsrew a using x !", "f; e"),
    ("srew d using x +", "f"),
    ("srew a using back or-else x", "b; c"),
    ("srew a using x ? x : fail", "d; e"),
    ("srew a using not(back) ; test(x) ; try(back)", "a"),
    ("srew p(a, a) using one(x)", "p(b, a)"),
    ("srew p(a, a) using top(x)", ""),
    ("srew p(a, b) using amatch b ; match p(X, Y) s.t. X =/= Y", "p(a, b)"),
    ("srew p(a, d) using matchrew p(X, Y) by X using x, Y using x *", "p(b, d); p(c, d); p(b, f); p(c, f)"),
    ("srew d e e using xmatchrew X e by X using top(x)", "e e f"),
    ("srew q(d) using x", ""),
    ("srew q(d) using amatchrew X s.t. X = d by X using x", "q(f)"),
    ("srew q(a) using open{x !}", "e; f"),
    ("srew q(a) using open", ""),
    ("srew q(d) using all ; match a", "a"),
    ("srew n(1) using up[N <- 0 + 1] | up[N <- 2]", "n(2)"),
    ("srew n(1) using ups(2 + 1) ; half(9)", "n(8)"),
    ("srew n(1) using half(1)", ""),
    ("srew d using both", "d; f"),
    ("srew [1] n(0) using (up * ; fail) | (up ; up)", "n(2)"),
    ("srew [1] n(0) using (matchrew X by X using (up * ; fail)) | ups(3)", "n(3)"),
];

#[test]
fn each_combinator_has_its_solutions_in_order() {
    let ran = run(&SOLVED.iter().map(|it| format!("{} .\n", it.0)).collect::<String>()).exits(0);
    assert_eq!(solutions(&ran).len(), SOLVED.len());
    SOLVED
        .iter()
        .zip(solutions(&ran))
        .for_each(|((command, expected), found)| assert_eq!(found, *expected, "{command}"));
    assert_eq!(solutions(&run("srew [2] a using x * .\ncont 1 .")), ["a; b", "c"]);
}

#[test]
#[ignore = "needs maude"]
fn those_are_the_solutions_of_maude() {
    for (command, expected) in SOLVED {
        let ran = crate::common::maude::run(&format!("{LETTERS}{command} .\n"));
        let found: Vec<&str> = ran.stdout.lines().filter_map(|it| it.strip_prefix("result S: ")).collect();
        assert_eq!(found.join("; "), *expected, "{command}");
    }
}

#[test]
fn strategies_are_parameters_and_are_renamed() {
    let text = "sth STEP is inc TRIV . strat step : Elt @ Elt . strat stop @ Elt . endsth
        smod TWICE{T :: STEP} is strat twice : T$Elt @ T$Elt . sd twice(E:T$Elt) := step(E:T$Elt) ; step(E:T$Elt) ; stop . endsm
        view Up from STEP to WAYS is sort Elt to S . var E : Elt .
          strat step(E) to expr up ; not(match E) . strat stop to both . endv
        smod MAIN is pr TWICE{Up} * (strat twice to again) . sd both := matchrew X:S by X:S
          using fail . endsm
        srew n(0) using again(a) .
        srew n(0) using again(n(2)) .";
    assert_eq!(solutions(&run(text).exits(0)), ["n(2)", ""]);
}

#[test]
fn a_faulty_strategy_gets_an_error_at_its_place() {
    for (strategy, words) in [
        ("x ; ubs(1)", &["no rule or strategy `ubs`", "`ups`", ":14:18"][..]),
        ("x ;", &["expected a strategy"]),
        ("x ? x", &["expected `:`"]),
        ("ups", &["`ups` takes 1 argument"]),
        ("ups(N)", &["`N` is used before it is bound"]),
        ("up[N 1]", &["`<-`"]),
        ("top(x ; x)", &["label of a rule"]),
        ("matchrew X by Y using x", &["a variable of the pattern"]),
        ("match X s.t. X => b", &["only a rule"]),
    ] {
        run(&format!("srew a using {strategy} .")).exits(2).says(words);
    }
    run(&format!("srew a using {}x{} .", "(".repeat(900), ")".repeat(900))).exits(2).says(&["nested"]);
}

#[test]
fn a_strategy_that_calls_itself_without_progress_is_reported() {
    assert_eq!(
        solutions(
            &run("srew a using same .").exits(0).says(&["no progress: `same` calls itself on `a`", ":8:14"])
        ),
        [""]
    );
    assert_eq!(
        run("srew a using more .").exits(3).says(&["leaves more to do each time", ":9:14"]).json()[0]["status"],
        "loop"
    );
    assert_eq!(run("srew a using both ; both ; (x | back) * ; fail .").exits(0).stderr, "");
}

#[test]
fn the_debugger_shows_the_parts_breaks_on_a_strategy_and_explains_a_failure() {
    shows(
        &["tests/specs/kettle.maude", "--command", "1"],
        &[
            ("break warm if N == 0", "warm"),
            ("continue", "warm(s N)"),
            ("delete", ""),
            ("continue", "no solution"),
            ("view proof", "heat in warm:16"),
            ("why", "ends after 2 steps at pour"),
            ("why", "60 >= 80"),
        ],
    );
}
