//! The model checker, in batch and in the debugger. Its verdicts are held against a tableau in `engine::temporal`.

use crate::common::{ROOT, Ran, reduct, reduct_on};
use crate::debugger::shows;

const LOCK: &str = "tests/specs/lock.maude";

fn run(text: &str, flags: &[&str]) -> Ran {
    let lock = std::fs::read_to_string(format!("{ROOT}/{LOCK}")).unwrap();
    reduct_on(
        format!("{}{text}", lock.split("red ").next().unwrap()),
        &[&["run", "-", "--json"], flags].concat(),
    )
}

#[test]
fn a_property_holds_or_has_a_counterexample() {
    let lines = reduct(&["run", LOCK, "--json"]).exits(0).json();
    let broken = lines[0]["term"].as_str().unwrap();
    assert!(broken.starts_with("counterexample(") && broken.contains("'barge"), "{broken}");
    assert_eq!(lines[1]["term"], "true");
    let stopped = run("red modelCheck(taken [ann, waiting], <> works(ann)) .", &[]).exits(0).json();
    assert!(stopped[0]["term"].as_str().unwrap().contains(",deadlock})"), "{stopped:?}");
}

#[test]
fn a_verdict_that_may_mislead_gets_a_warning() {
    let more = "mod MORE is inc LOCK . ops odd never : -> Prop . op test : State -> Bool . eq S:State |= odd = test(S:State) . endm\n";
    run(&format!("{more}red modelCheck(start, [] ~ odd) ."), &[])
        .exits(0)
        .says(&["`odd` counts as false only because `test("]);
    run(&format!("{more}red modelCheck(start, [] (never -> works(ann))) ."), &[])
        .exits(0)
        .says(&["`never` holds in no state"]);
    let exclusion =
        run(&format!("{more}red modelCheck(start, [] ~ (works(ann) /\\ works(bob))) ."), &[]).exits(0);
    assert!(!exclusion.stderr.contains("holds in no state"), "{}", exclusion.stderr);
}

#[test]
fn an_endless_state_space_stops_at_the_limit_with_what_grows() {
    let text =
        "mod COUNT is inc LOCK . pr NAT . op count : Nat -> Part . rl count(N:Nat) => count(s N:Nat) . endm
        red modelCheck(free count(0), [] ~ works(ann)) .";
    run(text, &["--max-steps", "2000"]).exits(3).says(&["it has found", "keeps growing", "count"]);
}

#[test]
fn a_counterexample_opens_as_a_lasso_whose_steps_and_propositions_are_explained() {
    shows(
        &[LOCK, "--command", "1"],
        &[
            ("continue", "ounterexample"),
            ("lasso", "lost in state"),
            ("lasso 1", "ask"),
            ("lasso 1 1", "|= works("),
        ],
    );
}
