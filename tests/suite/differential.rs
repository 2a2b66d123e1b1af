//! reduct against Maude. These need the program `maude`: `cargo test --test suite -- --ignored`.
//!
//! `REDUCT_SEEDS=1000..2000` tries other random specs. One that differs is saved, and if it is the only seed it is
//! first made as small as can be.

use crate::common::maude::{differences, found_states, reducible_results};
use crate::common::random::systems::RandomSystem;
use crate::common::random::{Dice, FAMILIES, RandomSpec};
use crate::common::{cases, seeds};

#[test]
#[ignore = "needs maude"]
fn every_case_has_the_answers_of_maude() {
    let mut faults = Vec::new();
    for path in cases().into_iter().chain(["tests/specs/meta-symbolic.maude".into()]) {
        let (commands, found) = differences(&std::fs::read_to_string(&path).unwrap());
        assert!(commands > 0, "{} has no commands", path.display());
        faults.extend(found.into_iter().map(|fault| format!("{}: {fault}", path.display())));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
#[ignore = "needs maude"]
fn everyday_workloads_have_the_answers_of_maude() {
    for it in crate::everyday::WORKLOADS {
        let (commands, faults) = differences(&it.spec(it.small));
        assert!(commands > 0 && faults.is_empty(), "{}: {faults:?}", it.name);
    }
}

/// More statements than one sieve holds, and more objects than one array.
#[test]
#[ignore = "needs maude"]
fn many_statements_on_large_states_take_the_path_of_maude() {
    for seed in seeds(0..6) {
        let mut dice = Dice::new(seed);
        let mut text = "mod M is pr NAT + CONFIGURATION + STRING . sort K . op o : Nat -> Oid . op C : -> Cid . op v:_ : Nat -> Attribute .
    op k : K -> Configuration . op e : -> K . op i : Nat -> K . op _;_ : K K -> K [assoc id: e] . op m : Oid Nat Nat Nat -> Msg [msg] .
    op log : Nat -> Configuration . vars N V L : Nat . var O : Oid . var R : K .
    rl m(O, N, 0, 0) < O : C | v: V > log(L) => < O : C | v: (V * 2 + N) > log((L * 3 + N) rem 1009) .\n".to_owned();
        for n in 0..110 {
            let (to, word) = (dice.below(40), if n < 55 { ["eq", "="] } else { ["rl", "=>"] });
            let ahead = if n % 5 == 0 { "i(N) ; " } else { "" };
            text += &format!(
                "{} k(i({n}) ; {ahead}R) log(L) {} k(R) m(o({to}), {n}, 0, 0) log(L + {n}) .\n",
                word[0], word[1]
            );
        }
        let objects = String::from_iter((0..35).map(|it| format!("< o({it}) : C | v: {it} > ")));
        let code = String::from_iter((0..40).map(|_| format!("i({}) ; ", dice.below(110))));
        text += "endm\n";
        for command in ["rew [7]", "rew [30]", "rew", "frew"] {
            text += &format!("{command} {objects} log(1) k({code} e) .\n");
        }
        assert_eq!(differences(&text), (4, Vec::new()), "{text}");
    }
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
fn memberships_modulo_axioms_give_the_sorts_of_maude() {
    agrees("memberships");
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
    let (_, make) = FAMILIES.iter().find(|(name, _)| *name == family).unwrap();
    let (seeds, mut failing) = (seeds(0..40), Vec::new());
    for seed in seeds.clone().filter(|&seed| !faults(&make(seed)).is_empty()) {
        let spec = if seeds.end - seeds.start == 1 { shrunk(make(seed)) } else { make(seed) };
        let path = format!("{}/{family}-{seed}.maude", env!("CARGO_TARGET_TMPDIR"));
        let loose = spec.loose.iter().map(|term| format!("red {term} ."));
        let commands: Vec<String> = spec.commands().into_iter().chain(loose).collect();
        std::fs::write(&path, spec.module() + &commands.join("\n") + "\n").unwrap();
        println!("{path}\n{}", faults(&spec).join("\n"));
        failing.push(seed);
    }
    assert!(failing.is_empty(), "Maude answers otherwise for the seeds {failing:?}");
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
