//! reduct against Maude. These need the program `maude`: `cargo test --test suite -- --ignored`.
//!
//! `REDUCT_SEEDS=1000..2000` tries other random specs.

use crate::common::maude::differences;
use crate::common::random::RandomSpec;
use crate::common::{cases, seeds};

#[test]
#[ignore = "needs maude"]
fn every_case_has_the_answers_of_maude() {
    let mut faults = Vec::new();
    for path in cases() {
        let (commands, found) = differences(&std::fs::read_to_string(&path).unwrap());
        assert!(commands > 0, "{} has no commands", path.display());
        faults.extend(found.into_iter().map(|fault| format!("{}: {fault}", path.display())));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
#[ignore = "needs maude"]
fn random_specs_have_the_answers_of_maude() {
    const MOST_REPORTS: usize = 5;
    let failing = seeds(0..150).map(|seed| (seed, RandomSpec::new(seed))).filter(|(_, spec)| {
        let (answered, faults) = differences(&(spec.module() + &spec.commands().join("\n") + "\n"));
        assert_eq!(answered, spec.commands().len(), "Maude refuses a part of\n{}", spec.module());
        !faults.is_empty()
    });
    let reports: Vec<String> =
        failing.take(MOST_REPORTS).map(|(seed, spec)| format!("seed {seed}\n{}", shrunk(spec))).collect();
    assert!(reports.is_empty(), "\n{}", reports.join("\n\n"));
}

/// One command that differs, with only the statements that it needs to.
fn shrunk(mut spec: RandomSpec) -> String {
    let faults = |spec: &RandomSpec, command: &str| differences(&format!("{}{command}\n", spec.module())).1;
    let commands = spec.commands();
    let all = commands.join("\n");
    let command = commands.iter().find(|command| !faults(&spec, command).is_empty()).unwrap_or(&all);
    for index in (0..spec.statements.len()).rev() {
        let mut smaller = spec.clone();
        smaller.statements.remove(index);
        if !faults(&smaller, command).is_empty() {
            spec = smaller;
        }
    }
    format!("{}{command}\n{}", spec.module(), faults(&spec, command).join("\n"))
}
