//! Inputs on which a quick answer is wrong: each gets the right one, or `MAYBE` with the premise that fails.

use crate::common::{Ran, reduct_on};

fn check(spec: &str, property: &str) -> Ran {
    reduct_on(spec, &["check", "-", "--property", property])
}

#[track_caller]
fn answers(body: &str, property: &str, answer: &str, words: &str) {
    let spec = if body.starts_with(['(', 'f']) { body.to_owned() } else { format!("fmod T is {body} endfm") };
    let text = check(&spec, property).stdout;
    assert!(text.starts_with(&format!("{answer}\n")) && text.contains(words), "{text}");
}

#[track_caller]
fn has(text: &str, words: &[&str]) {
    assert!(words.iter().all(|it| text.contains(it)), "{words:?} in\n{text}");
}

#[test]
fn coverage_minds_overloads_strategies_and_parameters() {
    let signs = "sorts Z P N I . subsorts Z P N < I . op z : -> Z [ctor] . op one : -> P [ctor] .
        op -_ : P -> N [ctor] . op -_ : I -> I . eq - - X:P = X:P .";
    answers(signs, "coverage", "NO", "witness: - z");
    answers(&format!("{signs} eq - z = z ."), "coverage", "YES", "");
    let lazy = "sort S . ops a b : -> S [ctor] . ops g h : S -> S . op f : S -> S [strat (0)] . var X : S .
        eq g(X) = b . eq f(a) = a . eq f(b) = b . ceq h(X) = a if f(g(X)) = a . ceq h(X) = b if f(g(X)) = b .";
    answers(lazy, "coverage", "NO", "witness: h(a)");
    let wider =
        "pr NAT . sort Top . subsort Nat < Top . op top : -> Top [ctor] . op _<_ : Top Top -> Bool [ditto] .
        op h : Top -> Nat . ceq h(X:Top) = 0 if X:Top < 9 . ceq h(X:Top) = 1 if not X:Top < 9 .";
    answers(wider, "coverage", "NO", "top");
    answers(PARAMETER, "coverage", "MAYBE", "P$Elt has values that its theory does not name");
}

const PARAMETER: &str = "fth POINTED is sort Elt . op z : -> Elt . endfth
    fmod T{P :: POINTED} is op f : P$Elt -> Bool . var X : P$Elt . eq f(z) = true . endfm";

#[test]
fn the_library_is_known_by_identity_and_its_overloads_are_checked() {
    let renamed = "pr RAT * (sort Int to Whole, sort Rat to Int) . op f : Int -> Int . var X : Int .
        ceq f(X) = 0 if X > 0 . ceq f(X) = 1 if X < 1 .";
    assert!(!check(&format!("fmod T is {renamed} endfm"), "confluence").stdout.starts_with("YES"));
    let product = "pr NAT . sort Big . subsort Big < NzNat . op _*_ : NzNat NzNat -> Big [ditto] .";
    answers(product, "sort-decreasing", "NO", "the built-in _*_");
    answers(
        &format!("{product} op f : Nat -> Nat . eq f(B:Big) = 0 ."),
        "confluence",
        "MAYBE",
        "may raise a sort",
    );
    answers(
        "sort Sure . subsort Sure < Bool . op _or_ : Bool Bool -> Sure [ditto] .",
        "sort-decreasing",
        "NO",
        "",
    );
    let mixed = reduct_on(
        "fmod T is pr STRING . sort V . subsorts String Nat < V . endfm",
        &["reduce", "-", r#""b" + "a""#],
    );
    assert_eq!(mixed.exits(2).stdout, "");
}

#[test]
fn termination_does_not_rest_on_a_test_that_may_stick() {
    let choice = "sort S . op a : -> S . ops f s : S -> S . op p : S -> Bool . var X : S . eq p(a) = true .
        eq f(X) = if p(X) then a else f(s(X)) fi .";
    answers(choice, "termination", "MAYBE", "");
    let count = "pr NAT . op f : Nat -> Nat . var N : Nat . eq f(N) = if N > 0 then f(sd(N, 1)) else 0 fi .";
    answers(count, "termination", "YES", "Assumed: terms have no variables");
    has(
        &reduct_on(format!("fmod T is {count} endfm"), &["check", "-"]).stdout,
        &["YES\n  Assumed: terms have no"],
    );
    answers(&format!("pr FLOAT . {count}"), "termination", "MAYBE", "sticks on some floats");
}

#[test]
fn a_dropped_statement_leaves_every_answer_open() {
    for typo in ["eq a = ff(a) .", "eq a = f(a) [owse] .", "op g : S -> ."] {
        let ran = reduct_on(
            format!("fmod T is sort S . op a : -> S . op f : S -> S . {typo} endfm"),
            &["check", "-"],
        )
        .exits(2);
        assert!(!ran.stdout.contains("YES") && ran.stdout.contains("could not be read"), "{}", ran.stdout);
    }
}

#[test]
fn a_part_of_a_problem_that_changes_the_question_is_honoured() {
    answers(
        "(format TRS) (fun a 0) (fun b 0) (fun c 0) (rule a b) (rule c c :cost 0)",
        "termination",
        "YES",
        "not relative",
    );
    answers("(RULES a -> a  b ->= c )", "termination", "NO", "");
    answers("(RULES a -> b  b ->= a )", "termination", "MAYBE", "relative rules");
    let two = "(PROBLEM COMMUTATION) (VAR x) (RULES g(a) -> b) (VAR y) (RULES g(y) -> y)";
    answers(two, "confluence", "MAYBE", "a second system");
    assert!(reduct_on(two, &["reduce", "-", "g(b)"]).stdout.starts_with("result Term: b"));
    answers("(STRATEGY INNERMOST) (RULES f(a) -> f(a)  a -> b)", "termination", "MAYBE", "innermost");
    answers("(STRATEGY INNERMOST) (RULES f(a) -> f(a))", "termination", "NO", "");
    answers("(STRATEGY OUTERMOST) (RULES a -> b)", "termination", "YES", "");
}

#[test]
fn quoted_symbols_are_read_as_ari_defines_them() {
    let reduce = |spec, term| reduct_on(spec, &["reduce", "-", term]).exits(0).stdout;
    let spec = "(format TRS) (fun a 0) (fun b 0) (fun f 1) (fun |;| 2) (fun |a (b| 0) (rule (f |a|) b) (rule (|;| |x| y) x)";
    has(&reduce(spec, "(f b)"), &["(f b)"]);
    has(&reduce(spec, "(|;| |a (b| b)"), &["Term: |a (b|"]);
    has(&reduce("(format TRS)\n(fun | 2)\n(fun a 0)\n(rule (| x (| y x)) x)", "(| a (| a a))"), &["Term: a"]);
}

#[test]
fn a_proof_needs_sorts_that_have_values() {
    let empty =
        "fmod T is sorts E S . ops a b : -> S . op f : E -> S . eq f(X:E) = a . eq f(X:E) = b . endfm";
    for more in [&[][..], &["--inductive"]] {
        assert!(
            reduct_on(empty, &[&["complete", "-", "--prove", "a = b"], more].concat())
                .stdout
                .starts_with("NO")
        );
    }
    let ran = reduct_on(PARAMETER, &["complete", "-", "--prove", "f(X) = true", "--inductive"]).exits(0);
    has(&ran.stdout, &["MAYBE", "belongs to a theory"]);
}

const INCOHERENT: &str = "mod T is sorts S T . ops a b : -> S . op f : S -> S . op t : S -> T . op u : -> T .
    eq [e] : f(a) = b . rl [r] : t(f(a)) => u . endm";

#[test]
fn a_rewrite_that_normalising_loses_is_found_and_is_no_solution() {
    let coherence =
        |spec: &str| reduct_on(spec, &["check", "-", "--rules", "--property", "coherence"]).stdout;
    has(&coherence(INCOHERENT), &["NO\n", "its normal form t(b) does not", "witness: t(f(a))"]);
    has(&coherence(&INCOHERENT.replace("endm", "rl t(b) => u . endm")), &["YES\n", "1 overlap"]);
    let twice =
        "mod T is sort S . ops a b c : -> S . op same : S S -> S . eq same(X:S, X:S) = c . rl a => b . endm";
    has(&coherence(twice), &["NO\n", "witness: same(a, a)"]);
    has(&reduct_on(INCOHERENT, &["pairs", "-", "--rules"]).stdout, &["r and e at 1: not-joinable"]);
    let ran = reduct_on(INCOHERENT, &["narrow", "-", "t(f(X:S))", "u"]);
    assert!(!ran.stdout.contains("-->") && ran.stdout.contains("withdrawn"), "{}", ran.stdout);
    let marked = "mod T is sorts S T . op a : -> S . op t : -> T . op u : S -> T . rl t => u(X:S) [nonexec narrowing] . endm";
    has(&reduct_on(marked, &["narrow", "-", "t", "u(a)"]).stdout, &["solution 1"]);
}

#[test]
fn declarations_that_do_not_fit_their_axioms_get_a_warning_and_a_cause() {
    let list =
        "fmod A is sorts One Many . subsort One < Many . op _;_ : One Many -> Many [assoc] . op p : -> One .
        op n : Many -> Bool . eq n(M:Many) = true . endfm";
    let ran = reduct_on(list, &["why", "-", "n(p ; p ; p)"]);
    has(&(ran.stderr + &ran.stdout), &["are not associative", "do not fit its axioms"]);
    let unit =
        "fmod A is sorts L H . subsort L < H . op e : -> L . op h : -> H . op _#_ : L H -> L [left id: e] .
        op ok : L -> Bool . eq ok(X:L) = true . endfm";
    let ran = reduct_on(unit, &["why", "-", "ok(e # h)"]);
    has(&(ran.stderr + &ran.stdout), &["warning: the identity", "do not fit its axioms: its identity"]);
    for (body, words) in [
        ("op _&_ : S S -> S [idem] . eq a & X:S = a .", "by `idem`"),
        ("op _+_ : S S -> S [assoc comm] . op bad : -> [S] . mb a + bad : S .", "membership"),
    ] {
        has(
            &reduct_on(format!("fmod A is sort S . op a : -> S . {body} endfm"), &["run", "-"]).stderr,
            &["warning", words],
        );
    }
}

#[test]
fn one_missing_thing_is_one_error() {
    let errors = |spec: &str, note: &str| {
        let ran = reduct_on(format!("{spec}\nred f(1) .\nred f(2) .\nred f(3) ."), &["run", "-"]).exits(2);
        has(&ran.stderr, &[note]);
        ran.stderr.matches("error:").count()
    };
    assert_eq!(
        errors("fmod S is pr GONE . endfm fmod T is pr GONE . endfm", "3 commands of `T` were not run"),
        1
    );
    assert_eq!(errors("load gone", "3 commands of `gone` were not run"), 1);
    assert_eq!(errors("select GONE .\nred in GONE : a .", "4 commands of `GONE` were not run"), 1);
}

#[test]
fn pasted_text_is_named_and_the_rest_runs() {
    let spec = "fmod A is pr INT . pr QID . op f : Int → Int . eq f(1) = 2 . endfm
        red 2 ∗ 3 .\nred −3 .\nred if true then 1 else 2 ﬁ .\nred 'ﬁn .\nMaude> red f(1) .";
    let ran = reduct_on(spec, &["run", "-"]).exits(2);
    has(
        &ran.stderr,
        &["U+2192: write `->`", "write `*`", "write `-3`", "write `fi`", "write `'fin`", "Maude's prompt"],
    );
    has(&ran.stdout, &["result NzNat: 2"]);
}

#[test]
fn an_unfinished_term_says_what_it_needs() {
    let spec = "fmod A is sort E . op x : -> E . op _plus_ : E E -> E . op let_be_in_ : E E E -> E . op g : E -> E . endfm";
    for (term, needs) in [
        ("g(x plus)", "its second argument"),
        ("let x be x", "`in` and a term"),
        ("let x in x be x", "`be` before `in`"),
    ] {
        has(&reduct_on(spec, &["reduce", "-", term]).exits(2).stderr, &[&format!("still needs {needs}")]);
    }
}

#[test]
fn a_sort_named_like_a_parameter_is_explained() {
    let spec = "fmod B is sort Box{X} . endfm fmod U{X :: TRIV} is inc B . op f : X$Elt -> Box{X} . endfm fmod M is pr U{Nat} . endfm";
    has(
        &reduct_on(spec, &["run", "-"]).exits(2).stderr,
        &["error: the `X` in the sort `Box{X}` of `B` is no parameter"],
    );
}

#[test]
fn sorting_leaves_an_open_comparison_open() {
    let ran =
        reduct_on("fmod A is pr SORTABLE-LIST{Nat<} . vars N M : Nat . endfm", &["reduce", "-", "sort(N M)"]);
    has(&ran.stdout, &["if M < N then M N else N M fi"]);
}

/// The output of a script on a spec of this name.
fn debug(name: &str, spec: &str, term: &[&str], script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, spec).unwrap();
    reduct_on(script, &[&["debug", path.to_str().unwrap()], term, &["--script", "-"]].concat())
        .exits(0)
        .stdout
}

#[test]
fn the_debugger_reads_conditions_and_searches_as_the_format_defines_them() {
    let spec = "(VAR x) (RULES a -> b  a -> c\n h(x) -> ok | x == c\n f(x) -> g(x, x) | a == c\n hd(cons(x)) -> x\n from -> cons(from))";
    has(&debug("a.trs", spec, &["h(a)"], "subterm top\ntry 2"), &["applies, and gives ok"]);
    has(&debug("a.trs", spec, &["f(b)"], "subterm top\nwhy"), &["applies, and gives g(b, b)"]);
    has(&debug("a.trs", spec, &["hd(from)"], "try 4"), &["from is not of the form cons(x)"]);
    let found = debug("a.trs", spec, &[], "search f(a) =>1 x\ncontinue\nsearch f(a) =>* g(b, c)\ncontinue");
    has(&found, &["3 solutions", "1 solution"]);
}

#[test]
fn a_cut_state_graph_counts_all_solutions() {
    let spec =
        "mod G is pr NAT . sort S . op at : Nat -> S . crl at(N:Nat) => at(s N:Nat) if N:Nat < 400 . endm";
    has(
        &debug("g.maude", spec, &[], "search at(0) =>* at(N:Nat)\ncontinue\nview states"),
        &["solutions: 401 (50 shown)"],
    );
}
