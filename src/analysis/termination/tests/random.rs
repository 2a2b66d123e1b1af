//! Random systems, against a search for loops that shares no code with the prover.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rustc_hash::FxHashSet;

use super::*;
use crate::analysis::kernel::{Layer, Rewriter, Samples, System, VariableMode};
use crate::solve::matches_with_extension;
use crate::term::{Substitution, Term};

const HEADERS: [&str; 6] = [
    "",
    "(THEORY (AC f))",
    "(THEORY (C f))",
    "(THEORY (A f))",
    "(REPLACEMENT-MAP (f 1) (h))",
    "(REPLACEMENT-MAP (g))",
];

fn applied(inner: impl Strategy<Value = String> + Clone) -> impl Strategy<Value = String> {
    (0..3, inner.clone(), inner).prop_map(|(op, a, b)| match op {
        0 => format!("f({a}, {b})"),
        1 => format!("g({a})"),
        _ => format!("h({a})"),
    })
}

fn term(leaves: &'static [&'static str]) -> BoxedStrategy<String> {
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(2, 4, 2, applied).boxed()
}

/// A rule whose variables are all bound, with a condition one time in `rarity`.
fn rule(rarity: u32) -> impl Strategy<Value = String> {
    let (pattern, built) = (|| term(&["x", "y", "a", "b"]), || term(&["x", "y", "z", "a", "b"]));
    let left = prop_oneof![6 => applied(pattern()), 1 => "[ab]"];
    (left, built(), 0..rarity, pattern(), built()).prop_map(|(left, right, dice, subject, target)| {
        let bound = |text: &str, by: &str| -> String {
            text.chars().map(|c| if "xyz".contains(c) && !by.contains(c) { 'a' } else { c }).collect()
        };
        match dice {
            0 => format!(
                "{left} -> {} | {} == {target}",
                bound(&right, &format!("{left}{target}")),
                bound(&subject, &left)
            ),
            _ => format!("{left} -> {}", bound(&right, &left)),
        }
    })
}

/// Whether steps, subterms and first conditions lead from a small ground term back to a term that they passed.
fn has_cycle(theory: &Theory) -> bool {
    let (signature, budget) = (&*theory.signature, Budget::default());
    let system = System::new(theory, Layer::Equations);
    let successors = |term: &Term| {
        let steps = Rewriter::new(&system, VariableMode::Concrete, 300, &budget).reducts(term).steps;
        let mut next: Vec<Term> = steps.into_iter().map(|step| step.term).collect();
        let is_active = |&(index, _): &(usize, &Term)| signature.op(term.op().unwrap()).is_evaluated(index);
        next.extend(term.args().iter().enumerate().filter(is_active).map(|(_, arg)| arg.clone()));
        for statement in &theory.statements {
            for subject in statement.condition.first().into_iter().flat_map(|first| first.subjects()) {
                let found =
                    matches_with_extension(signature, &statement.left, term, &Substitution::default());
                next.extend(found.map(|found| found.bindings.apply(signature, subject)));
            }
        }
        next.retain(|term| term.size() <= 12);
        next
    };
    let samples = Samples::new(signature, |_| true, 30);
    let mut choices =
        vec![samples.of(signature, theory.statements[0].left.sort()).cloned().collect::<Vec<_>>()];
    let (mut path, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(untried) = choices.last_mut() {
        match untried.pop() {
            Some(term) if path.contains(&term) => return true,
            Some(term) if seen.len() < 150 && seen.insert(term.clone()) => {
                choices.push(successors(&term));
                path.push(term);
            }
            Some(_) => {}
            None => drop((choices.pop(), path.pop())),
        }
    }
    false
}

#[test]
fn no_system_with_a_loop_is_proved_to_terminate() {
    let config =
        Config { cases: 300, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() };
    let systems = (prop::sample::select(&HEADERS[..]), prop_oneof![Just(2), Just(1_000)])
        .prop_flat_map(|(header, rarity)| (Just(header), prop::collection::vec(rule(rarity), 1..4)));
    let counts = std::cell::RefCell::new([0; 3]);
    let outcome = TestRunner::new(config).run(&systems, |(header, rules)| {
        let (theory, budget) = (
            system(&format!("(SIG (a 0) (b 0) (f 2) (g 1) (h 1)) {header}"), &rules.join("  ")),
            Budget::default(),
        );
        let proved = is_proved(&theory, Stage::Brief);
        let (cycles, unfolds) =
            (has_cycle(&theory), LoopSearch::new(&theory, &budget).find(None, 150).is_some());
        prop_assert!(!proved || !cycles && !unfolds, "cycles: {cycles}, unfolds: {unfolds}");
        counts
            .borrow_mut()
            .iter_mut()
            .zip([proved, cycles, unfolds])
            .for_each(|(n, did)| *n += u32::from(did));
        Ok(())
    });
    outcome.unwrap();
    assert!(counts.borrow().iter().all(|&count| count > 50), "too few of one outcome: {counts:?}");
}
