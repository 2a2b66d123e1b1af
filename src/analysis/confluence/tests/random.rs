//! Random systems, against a naive exploration of the reducts of small ground terms.

use rustc_hash::FxHashSet;

use super::*;
use crate::analysis::kernel::Samples;
use crate::analysis::testing::naive::diverges;
use crate::analysis::testing::random::{Generator, cops, maude, theories};
use crate::term::{Term, tuples};

/// The pairs and the proof that are found in this time. Less time can only turn an answer into none.
fn attempt(theory: &Theory, time: Duration) -> (Problem, Option<Divergence>, Option<String>) {
    let budget = Budget::default().within(time);
    let mut problem = Problem::new(theory.clone(), Layer::Equations, &budget);
    let refuted = problem.resolve_pairs(1, &budget);
    // The criteria are tried even on what is refuted, as each must stand by itself.
    let proof = problem.prove(0, &budget).or_else(|_| problem.prove(1, &budget.share(20)));
    (problem, refuted, proof.ok().map(|proof| text(&Verdict::yes(proof))))
}

/// Checks the systems of some seeds, and counts those that were proved and refuted.
fn agree(generate: Generator, count: u64) -> [u64; 2] {
    let mut counts = [0, 0];
    for (text, theory) in theories(generate, count) {
        let signature = &*theory.signature;
        let (problem, refuted, proof) = attempt(&theory, Duration::from_millis(400));
        if let Some(found) = refuted {
            let peak = &found.diagram.peak;
            assert_ne!(diverges(&theory, peak), Some(false), "{}, {text}", signature.show(peak));
            let hurried = (4..13).map(|power| attempt(&theory, Duration::from_micros(1 << power)).2);
            assert_eq!(proof.or_else(|| hurried.flatten().next()), None, "{text}");
            counts[1] += 1;
        } else if let Some(proof) = proof {
            let samples = Samples::new(signature, |_| true, 40);
            let peaks = problem.overlaps.iter().map(|it| &it.peak);
            let instances =
                theory.statements.iter().map(|it| &it.left).chain(peaks).take(12).flat_map(|left| {
                    samples
                        .instances(signature, left, 12)
                        .take(12)
                        .map(|values| values.apply(signature, left))
                });
            let small =
                samples.of(signature, signature.sorts.kind(theory.statements[0].left.sort())).cloned();
            for term in small.chain(instances).chain(wide_terms(&theory)) {
                assert_ne!(diverges(&theory, &term), Some(true), "{}, {text}{proof}", signature.show(&term));
            }
            counts[0] += 1;
        }
    }
    counts
}

/// Terms in which two left sides may share arguments of an associative operator, found without unification.
fn wide_terms(theory: &Theory) -> Vec<Term> {
    let signature = &*theory.signature;
    let f = signature.ops_named("f")[0];
    let constant = |name: &str| signature.app(signature.ops_named(name)[0], Vec::new());
    let [a, b] = ["a", "b"].map(constant);
    let unary = |name: &str| signature.app(signature.ops_named(name)[0], vec![a.clone()]);
    let elements = vec![a.clone(), b, constant("c"), unary("g"), unary("h")];
    let all = tuples(vec![elements; 3]).filter(|_| signature.op(f).attributes.assoc);
    let distinct: FxHashSet<Term> = all.map(|args| signature.app(f, args)).collect();
    distinct.into_iter().collect()
}

#[test]
fn no_rewrite_system_with_two_normal_forms_is_proved_confluent() {
    let counts = agree(cops, 120);
    assert!(counts.iter().all(|&count| count >= 10), "proved and refuted: {counts:?}");
}

#[test]
fn no_maude_module_with_two_normal_forms_is_proved_confluent() {
    let counts = agree(maude, 120);
    assert!(counts.iter().all(|&count| count >= 10), "proved and refuted: {counts:?}");
}
