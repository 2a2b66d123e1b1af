//! `reduct transform` and `--via unconditional`.

use crate::common::{cases, maude, reduct, reduct_on};

const ODD_EVEN: &str = "benches/workloads/odd-even.maude";

#[test]
fn a_reduction_via_the_unconditional_system_gives_a_term_of_the_source() {
    let lines =
        reduct(&["reduce", ODD_EVEN, "odd(s(s(s(0))))", "--via", "unconditional", "--json"]).exits(0).json();
    assert_eq!((&lines[0]["term"], &lines[0]["sort"]), (&"s(0)".into(), &"N".into()));
    let stuck =
        reduct(&["reduce", ODD_EVEN, "odd(s(X))", "--via", "unconditional", "--json"]).exits(0).json();
    assert_eq!(stuck[0]["term"], "odd(s(X))");
}

#[test]
fn a_failed_premise_is_named_at_its_line() {
    let ran = reduct(&["transform", "benches/workloads/arithmetic.maude", "--to", "unconditional"]).exits(2);
    assert!(ran.stdout.is_empty());
    assert!(
        ran.stderr.contains("condition elimination needs") && ran.stderr.contains("arithmetic.maude:7"),
        "{ran:?}"
    );
}

#[test]
fn extensions_come_one_to_a_line() {
    let spec = "fmod X is sort B . op 0 : -> B . op _+_ : B B -> B [assoc comm] . eq [twice] : X:B + X:B = 0 . endfm";
    let lines = reduct_on(spec, &["transform", "-", "--to", "extensions", "--json"]).exits(0).json();
    assert_eq!(lines.len(), 1);
    assert_eq!((&lines[0]["extends"], &lines[0]["right"]), (&"twice".into(), &"0 + E1:B".into()));
}

#[test]
#[ignore = "needs maude"]
fn maude_reads_each_output_without_a_warning() {
    let mut read = 0;
    for path in cases().into_iter().chain([ODD_EVEN.into()]) {
        let text = std::fs::read_to_string(&path).unwrap();
        let modules =
            text.lines().filter_map(|line| line.strip_prefix("fmod ").or(line.strip_prefix("mod ")));
        for module in modules.filter_map(|rest| rest.split([' ', '{']).next()) {
            for form in ["unconditional", "extensions", "fpp"] {
                let ran = reduct(&["transform", path.to_str().unwrap(), "--module", module, "--to", form]);
                assert!(!ran.stdout.is_empty() || ran.stderr.contains(" needs "), "{module} {form}: {ran:?}");
                if !ran.stdout.is_empty() {
                    assert_eq!(maude::run(&ran.stdout).stderr, "", "{}", ran.stdout);
                    read += 1;
                }
            }
        }
    }
    assert!(read >= 3);
}
