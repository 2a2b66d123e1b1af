//! Matching and unification against naive enumeration, and on problems whose answers are known.

use rustc_hash::FxHashSet;

use super::testing::{ANY, BINARY, Random, op, signature, term};
use super::*;
use crate::term::{Builtin, Operator, Signature, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted};

/// The ground terms with up to three leaves over `ops`, and `g` on the leaves.
fn universe(signature: &Signature, ops: &[&str]) -> Vec<Term> {
    let leaves: Vec<Term> = ["p", "q", "e"].map(|name| term(signature, name)).into();
    let combine = |left: &[Term], right: &[Term]| {
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| vec![a.clone(), b.clone()]));
        pairs
            .flat_map(|args| ops.iter().map(move |name| signature.app(op(signature, name), args.clone())))
            .collect()
    };
    let two: Vec<Term> = combine(&leaves, &leaves);
    let three: Vec<Term> = if ops.len() == 1 { combine(&two, &leaves) } else { Vec::new() };
    let mut seen = FxHashSet::default();
    let all = leaves.into_iter().chain([term(signature, "g(p)")]).chain(two).chain(three);
    all.filter(|term| seen.insert(term.clone())).collect()
}

fn assignments(signature: &Signature, vars: &[Var], universe: &[Term]) -> Vec<Substitution> {
    vars.iter().fold(vec![Substitution::default()], |partial, var| {
        let values = || universe.iter().filter(|value| signature.sorts.leq(value.sort(), var.sort));
        let extend = |start: &Substitution, value: &Term| {
            let mut longer = start.clone();
            longer.bind(var.clone(), value.clone());
            longer
        };
        partial.iter().flat_map(|start| values().map(|value| extend(start, value))).collect()
    })
}

fn values(signature: &Signature, vars: &[Var], bindings: &Substitution) -> Vec<Term> {
    vars.iter().map(|var| bindings.apply(signature, &Term::var(var.clone()))).collect()
}

fn well_sorted(signature: &Signature, bindings: &Substitution) -> bool {
    bindings.iter().all(|(var, value)| signature.sorts.leq(value.sort(), var.sort))
}

/// Each operator alone, then random pairs of them.
fn mixes(random: &mut Random, pairs: usize) -> Vec<Vec<&'static str>> {
    let alone = BINARY.into_iter().flat_map(|name| std::iter::repeat_n(vec![name], 6));
    alone.chain((0..pairs).map(|_| vec![random.pick(&BINARY), random.pick(&BINARY)])).collect()
}

#[test]
fn matching_finds_what_enumeration_finds_each_once() {
    let (signature, mut random) = (signature(), Random(1));
    for ops in mixes(&mut random, 100) {
        let leaves = 2 + random.below(3);
        let pattern = random.term(&signature, &ops, &["X", "X", "Y", "Y", "A", "p"], leaves);
        let vars = pattern.vars();
        let all = assignments(&signature, &vars, &universe(&signature, &ops));
        let subject = random.pick(&all).apply(&signature, &pattern);
        let problem = format!("{} on {}", signature.show(&pattern), signature.show(&subject));
        let mut found = FxHashSet::default();
        for solution in matches(&signature, &pattern, &subject, &Substitution::default()) {
            assert_eq!(solution.apply(&signature, &pattern), subject, "{problem}");
            assert!(well_sorted(&signature, &solution), "{problem}");
            assert!(found.insert(values(&signature, &vars, &solution)), "twice: {problem}");
        }
        for naive in all.iter().filter(|naive| naive.apply(&signature, &pattern) == subject) {
            assert!(found.contains(&values(&signature, &vars, naive)), "missed {naive:?}: {problem}");
        }
    }
}

#[test]
fn every_unifier_unifies_and_every_ground_solution_is_an_instance_of_one() {
    let (signature, mut random) = (signature(), Random(2));
    let mut solvable = 0;
    for ops in mixes(&mut random, 120) {
        let [a, b] = [0, 1].map(|_| {
            let leaves = 1 + random.below(3);
            random.term(&signature, &ops, &["X", "X", "Y", "Y", "A", "p", "q"], leaves)
        });
        let problem = format!("{} =? {}", signature.show(&a), signature.show(&b));
        let vars = signature.raw(op(&signature, "f"), vec![a.clone(), b.clone()]).vars();
        let found = unify(&signature, &[(a.clone(), b.clone())], &mut Fresh::default(), &Budget::default());
        let general: Vec<Vec<Term>> = found.solutions.iter().map(|s| values(&signature, &vars, s)).collect();
        let covering = |special: &[Term]| {
            let none = Substitution::default();
            general
                .iter()
                .filter(|g| matches_all(&signature, g.iter().zip(special), &none).next().is_some())
                .count()
        };
        for (unifier, own) in found.solutions.iter().zip(&general) {
            assert_eq!(unifier.apply(&signature, &a), unifier.apply(&signature, &b), "{problem}");
            assert!(well_sorted(&signature, unifier), "{problem}");
            assert_eq!(covering(own), 1, "not minimal: {problem}");
        }
        assert!(
            found.complete || ops.iter().any(|name| name.contains('a') && !name.contains('c')),
            "{problem}"
        );
        if found.complete {
            for ground in assignments(&signature, &vars, &universe(&signature, &ops)) {
                if ground.apply(&signature, &a) == ground.apply(&signature, &b) {
                    assert!(
                        covering(&values(&signature, &vars, &ground)) > 0,
                        "missed {ground:?}: {problem}"
                    );
                }
            }
        }
        solvable += usize::from(!general.is_empty());
    }
    assert!(solvable > 60, "only {solvable} problems had a solution");
}

fn unifiers(a: &str, b: &str) -> (usize, bool) {
    let signature = signature();
    let equation = (term(&signature, a), term(&signature, b));
    let found = unify(&signature, &[equation], &mut Fresh::default(), &Budget::default());
    (found.solutions.len(), found.complete)
}

#[test]
fn minimal_sets_have_their_known_sizes() {
    assert_eq!(unifiers("ac(X, Y)", "ac(Z, W)"), (7, true));
    assert_eq!(unifiers("ac(X, Y, Z)", "ac(U, V, W)"), (265, true));
    assert_eq!(unifiers("ac(X, X, Y)", "ac(p, q, Z)"), (12, true));
    assert_eq!(unifiers("acu(X, Y, Z, S)", "acu(U, V, W, T)"), (1, true));
    assert_eq!(unifiers("a(X, Y, Z)", "a(U, V)"), (5, true));
    assert_eq!(unifiers("X", "g(X)"), (0, true));
    assert_eq!(unifiers("X", "acu(X, Y)"), (1, true));
    assert_eq!(unifiers("A", "g(X)"), (1, true));
    assert_eq!(unifiers("A", "f(X, Y)"), (0, true));
}

#[test]
fn associativity_says_when_a_set_may_be_incomplete() {
    assert!(matches!(unifiers("a(p, X)", "a(X, p)"), (2.., false)));
    assert_eq!(unifiers("a(p, X)", "a(X, q)"), (0, true));
    assert_eq!(unifiers("a(X, X)", "a(p, q, p, q, p, q, p, q, p, q, p, q, p, q, p, q)"), (1, true));
}

fn portions(pattern: &str, subject: &str) -> Vec<String> {
    let signature = signature();
    let (pattern, subject) = (term(&signature, pattern), term(&signature, subject));
    let show = |found: ExtendedMatch| {
        assert_eq!(found.context.plug(&signature, found.portion.clone()), subject);
        signature.show(&found.portion)
    };
    matches_with_extension(&signature, &pattern, &subject, &Substitution::default()).map(show).collect()
}

#[test]
fn extension_matches_two_arguments_or_more() {
    assert_eq!(portions("a(X, X)", "a(q, p, p, q, q)"), ["a(q, q)", "a(p, p)"]);
    assert_eq!(portions("ac(p, A)", "ac(p, p, q)"), ["ac(p, p)", "ac(p, q)"]);
    assert_eq!(portions("acu(p, X)", "acu(p, q, q)"), ["acu(p, acu(q, q))", "acu(p, q)"]);
    assert_eq!(portions("p", "ac(p, q)"), [""; 0]);
}

#[test]
fn earlier_bindings_are_kept() {
    let signature = signature();
    let start: Substitution = [(Var::new("X", ANY), term(&signature, "ac(p, q)"))].into_iter().collect();
    let found: Vec<_> =
        matches(&signature, &term(&signature, "ac(X, Y)"), &term(&signature, "ac(p, p, q)"), &start)
            .collect();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].get(&Var::new("Y", ANY)), Some(&term(&signature, "p")));
}

#[test]
fn integers_are_towers_of_successors() {
    let mut signature = signature();
    (signature.literals.zero, signature.literals.positive) = (Some(ANY), Some(ANY));
    signature.add(Operator { builtin: Some(Builtin::Successor), ..Operator::new("s", vec![ANY], ANY) });
    let (pattern, x) = (term(&signature, "s(s(X))"), Var::new("X", ANY));
    let five = signature.int(5).unwrap();
    assert_eq!(first_match(&signature, &pattern, &five).unwrap().get(&x), signature.int(3).as_ref());
    assert_eq!(first_match(&signature, &pattern, &signature.int(1).unwrap()), None);
    let found = unify(&signature, &[(five, pattern)], &mut Fresh::default(), &Budget::default());
    assert_eq!(found.solutions[0].get(&x), signature.int(3).as_ref());
}

#[test]
fn deep_terms_need_no_stack() {
    let signature = signature();
    let tower =
        |base| (0..100_000).fold(term(&signature, base), |t, _| signature.app(op(&signature, "g"), vec![t]));
    let (pattern, subject) = (tower("X"), tower("p"));
    assert!(first_match(&signature, &pattern, &subject).is_some());
    assert_eq!(
        unify(&signature, &[(pattern, subject)], &mut Fresh::default(), &Budget::default()).solutions.len(),
        1
    );
}

#[test]
fn an_interrupt_ends_a_search_and_is_reported() {
    let (signature, budget) = (signature(), Budget::default());
    budget.interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
    let (pattern, subject) = (term(&signature, "ac(X, Y)"), term(&signature, "ac(p, q)"));
    let mut search = matches(&signature, &pattern, &subject, &Substitution::default()).within(&budget);
    assert_eq!((search.next(), search.exhausted()), (None, Some(Exhausted::Interrupted)));
    assert!(!unify(&signature, &[(pattern, subject)], &mut Fresh::default(), &budget).complete);
}
