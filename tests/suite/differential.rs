//! reduct against Maude. These need the program `maude`: `cargo test --test suite -- --ignored`.
//!
//! `REDUCT_SEEDS=1000..2000` tries other random specs.

use crate::common::maude::{differences, found_states, reducible_results};
use crate::common::random::systems::RandomSystem;
use crate::common::random::{FAMILIES, RandomSpec};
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
fn specs_with_axioms_have_the_answers_of_maude() {
    agrees("axioms");
}

#[test]
#[ignore = "needs maude"]
fn patterns_that_collapse_have_the_answers_of_maude() {
    agrees("collapse");
}

#[test]
#[ignore = "needs maude"]
fn the_order_of_evaluation_is_that_of_maude() {
    agrees("order");
}

#[test]
#[ignore = "needs maude"]
fn large_collections_have_the_answers_of_maude() {
    agrees("collections");
}

#[test]
#[ignore = "needs maude"]
fn numbers_have_the_answers_of_maude() {
    agrees("numbers");
}

/// A normal form must be one of the final states of the same rules in Maude.
#[test]
#[ignore = "needs maude"]
fn conditional_systems_reach_a_normal_form_of_maude() {
    for seed in seeds(0..40) {
        let RandomSystem { cops, maude, terms } = RandomSystem::new(seed);
        let mut module = reduct::Spec::parse("random.trs", &cops).unwrap().last_module().unwrap();
        let results: Vec<String> = terms.iter().map(|term| module.reduce(term).unwrap().term).collect();
        let search = |(term, result)| format!("search {term} =>! S:T such that S:T = {result} .\n");
        let found = found_states(&(maude + &terms.iter().zip(&results).map(search).collect::<String>()));
        assert_eq!(found.len(), terms.len());
        for ((term, result), states) in terms.iter().zip(&results).zip(found) {
            assert!(!states.is_empty(), "seed {seed}\n{cops}{term} has no normal form {result}");
        }
    }
}

fn agrees(family: &str) {
    const MOST_REPORTS: usize = 4;
    let (_, make) = FAMILIES.iter().find(|(name, _)| *name == family).unwrap();
    let failing = seeds(0..40).map(|seed| (seed, make(seed))).filter(|(_, spec)| !faults(spec).is_empty());
    let report = |(seed, spec)| {
        let spec = shrunk(spec);
        let commands = [spec.commands(), spec.loose.clone()].concat().join("\n");
        format!("seed {seed}\n{}{commands}\n{}", spec.module(), faults(&spec).join("\n"))
    };
    let reports: Vec<String> = failing.take(MOST_REPORTS).map(report).collect();
    assert!(reports.is_empty(), "\n{}", reports.join("\n\n"));
}

fn faults(spec: &RandomSpec) -> Vec<String> {
    if !spec.loose.is_empty() {
        return reducible_results(&spec.module(), &spec.loose);
    }
    let commands = spec.commands();
    let (answered, mut faults) = differences(&(spec.module() + &commands.join("\n") + "\n"));
    faults.extend((answered != commands.len()).then(|| "Maude refuses a command".into()));
    faults
}

/// Only the commands and the statements that it needs to differ.
fn shrunk(mut spec: RandomSpec) -> RandomSpec {
    let lists: [fn(&mut RandomSpec) -> &mut Vec<String>; 4] =
        [|it| &mut it.queries, |it| &mut it.terms, |it| &mut it.loose, |it| &mut it.statements];
    for list in lists {
        let mut width = list(&mut spec).len();
        while width > 0 {
            let mut start = 0;
            while start < list(&mut spec).len() {
                let mut smaller = spec.clone();
                let items = list(&mut smaller);
                items.drain(start..items.len().min(start + width));
                if faults(&smaller).is_empty() { start += width } else { spec = smaller }
            }
            width /= 2;
        }
    }
    spec
}
