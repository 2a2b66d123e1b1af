//! `reduct complete` as a program: formats, flags and exit status.

use crate::common::{reduct, reduct_on};

const GROUP: &str = "samples/completion.maude";

#[test]
fn the_result_comes_in_the_format_of_the_input_and_reduces() {
    let inputs = [
        ("(VAR x) (THEORY (AC p)) (RULES p(x,0) -> x  p(x,n(x)) -> 0)", "(VAR", "n(n(0))", "0"),
        (
            "(format TRS) (fun f 1) (fun a 0) (rule (f (f (f x))) x) (rule (f (f x)) x)",
            "; Convergent",
            "(f a)",
            "a",
        ),
        (
            "REC-SPEC R SORTS S T CONS a : -> S  t : -> T OPNS f : S -> S VARS X : S \
             RULES f(f(f(X))) -> X  f(f(X)) -> X END-SPEC",
            "*** Convergent",
            "f(a)",
            "a",
        ),
    ];
    for (text, start, term, normal) in inputs {
        let result = reduct_on(text, &["complete", "-"]).exits(0).stdout;
        assert!(result.starts_with(start), "{result}");
        assert_eq!(reduct_on(&result, &["reduce", "-", term, "--json"]).exits(0).json()[0]["term"], normal);
    }
}

#[test]
fn a_limit_or_a_failure_is_status_three_with_the_reason() {
    let stopped = &reduct(&["complete", GROUP, "--max-steps", "5", "--json"]).exits(3).json()[0];
    assert_eq!([&stopped["status"], &stopped["limit"]], ["limit", "steps"]);
    let commutes = "(VAR x y) (RULES m(x,y) -> m(y,x))";
    let failed = reduct_on(commutes, &["complete", "-", "--json"]).exits(3);
    assert_eq!(failed.json()[0]["limit"], "ordering");
    assert!(failed.stderr.contains("m(x, y) = m(y, x) cannot be oriented"), "{}", failed.stderr);
    let ordered = &reduct_on(commutes, &["complete", "-", "--json", "--ordered"]).exits(0).json()[0];
    assert_eq!(ordered["equations"][0]["right"], "m(y, x)");
}

#[test]
fn bad_flags_and_conditional_equations_are_status_two() {
    let cases: [(&[&str], &str); 7] = [
        (&["--precedence", "i > inverse"], "no operator `inverse`"),
        (&["--precedence", "i>e>i"], "twice"),
        (&["--weight", "e=0"], "a constant needs a weight"),
        (&["--order", "lpo", "--weight", "i=2"], "only `kbo`"),
        (&["--status", "*=up"], "left, right or multiset"),
        (&["--prove", "a := b"], "must be an equation"),
        (&["--inductive"], "--prove"),
    ];
    for (flags, words) in cases {
        let ran = reduct(&[&["complete", GROUP], flags].concat()).exits(2);
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
    let declined = reduct(&["complete", "samples/odd-even.maude", "--json"]).exits(2);
    assert_eq!(declined.json()[0]["status"], "unsupported");
    assert!(declined.stderr.contains("samples/odd-even.maude:"), "{}", declined.stderr);
}

#[test]
fn a_proof_in_json_ends_in_the_goal() {
    let line = &reduct(&["complete", GROUP, "--prove", "a * e = a", "--json"]).exits(0).json()[0];
    let goal = line["proof"].as_array().unwrap().last().unwrap();
    assert_eq!([&line["answer"], &goal["left"], &goal["right"]], ["YES", "a * e", "a"]);
}
