//! Random systems, against a naive exploration of the reducts of small ground terms.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::analysis::rewriting::Samples;
use crate::solve::testing::Random;
use crate::solve::{matches, matches_with_extension};
use crate::term::{Substitution, Term};
use crate::theory::Fragment;

/// Rewriting by the definition, with nothing but the matcher. `None` stands for too much work.
struct Naive<'a> {
    theory: &'a Theory,
    work: Cell<usize>,
}

/// Terms with their reducts, or with `None` where those are not known.
type Graph = FxHashMap<Term, Option<Vec<Term>>>;

impl Naive<'_> {
    fn steps(&self, term: &Term, nesting: usize) -> Option<Vec<Term>> {
        let signature = &*self.theory.signature;
        self.work.set(self.work.get().checked_sub(1).filter(|_| nesting < 4 && term.size() < 14)?);
        let mut found = Vec::new();
        for (index, arg) in term.args().iter().enumerate() {
            let operator = signature.op(term.op()?);
            if operator.is_evaluated(index) && !operator.is_frozen(index) {
                let steps = self.steps(arg, nesting)?.into_iter();
                found.extend(steps.filter_map(|it| term.replace(signature, &Position(vec![index]), it)));
            }
        }
        for owise in [false, true] {
            let waits = owise && !found.is_empty();
            for statement in
                self.theory.statements.iter().filter(|it| !it.library && it.owise == owise && !waits)
            {
                for at in matches_with_extension(signature, &statement.left, term, &Substitution::default()) {
                    for bindings in self.solutions(&statement.condition, at.bindings, nesting + 1)? {
                        found.push(at.context.plug(signature, bindings.apply(signature, statement.right()?)));
                    }
                }
            }
        }
        Some(found)
    }

    fn solutions(
        &self,
        condition: &[Fragment],
        start: Substitution,
        nesting: usize,
    ) -> Option<Vec<Substitution>> {
        let signature = &*self.theory.signature;
        let Some((fragment, rest)) = condition.split_first() else { return Some(vec![start]) };
        let searches = matches!(fragment, Fragment::Rewrite(..) | Fragment::Join(..));
        let results = |term: &Term| {
            let graph = self.graph(start.apply(signature, term), nesting);
            let all: Vec<_> =
                graph.into_iter().map(|(term, next)| Some((term, next?))).collect::<Option<_>>()?;
            Some(all.into_iter().filter(|it| searches || it.1.is_empty()).map(|it| it.0).collect::<Vec<_>>())
        };
        let first = results(fragment.subjects()[0])?;
        let extended: Vec<Substitution> = match fragment.pattern() {
            Some(pattern) => first.iter().flat_map(|it| matches(signature, pattern, it, &start)).collect(),
            None => Vec::from_iter(
                results(fragment.subjects()[1])?.iter().any(|it| first.contains(it)).then_some(start),
            ),
        };
        let all = extended.into_iter().map(|bindings| self.solutions(rest, bindings, nesting));
        Some(all.collect::<Option<Vec<_>>>()?.concat())
    }

    fn graph(&self, start: Term, nesting: usize) -> Graph {
        let (mut graph, mut pending) = (Graph::default(), std::collections::VecDeque::from([start]));
        while let Some(term) = pending.pop_front() {
            if !graph.contains_key(&term) {
                let next = self.steps(&term, nesting);
                pending.extend(next.iter().flatten().cloned());
                graph.insert(term, next);
            }
        }
        graph
    }
}

/// All the reducts of `term`, if they are known.
fn reducts<'g>(graph: &'g Graph, term: &'g Term) -> Option<FxHashSet<&'g Term>> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            pending.extend(graph[term].as_ref()?);
        }
    }
    Some(seen)
}

/// Whether `term` has two reducts that never meet, such as two normal forms, if that can be told.
fn diverges(theory: &Theory, term: &Term) -> Option<bool> {
    let graph = Naive { theory, work: Cell::new(300) }.graph(term.clone(), 0);
    let futures: Vec<_> = graph.keys().filter_map(|term| reducts(&graph, term)).collect();
    let apart = futures.iter().any(|a| futures.iter().any(|b| a.is_disjoint(b)));
    (apart || futures.len() == graph.len()).then_some(apart)
}

fn term(random: &mut Random, leaves: &[&str], depth: usize) -> String {
    match if depth == 0 { 0 } else { random.below(7) } {
        0..3 => random.pick(leaves).into(),
        _ => application(random, leaves, depth),
    }
}

fn application(random: &mut Random, leaves: &[&str], depth: usize) -> String {
    let [a, b] = [0, 1].map(|_| term(random, leaves, depth - 1));
    random.pick(&[format!("f({a}, {b})"), format!("f({b}, {a})"), format!("g({a})"), format!("h({a})")])
}

/// A left side, a right side and perhaps the two sides of a condition, of which the second may bind `z`.
fn rule(random: &mut Random, conditional: bool, binds: bool) -> (String, String, Option<[String; 2]>) {
    let usable = |known: &str| -> Vec<&str> {
        ["x", "y", "z"].into_iter().filter(|var| known.contains(var)).chain(["a", "b", "c"]).collect()
    };
    let left = match random.below(6) {
        0 => random.pick(&["a", "b"]).into(),
        depth => application(random, &["x", "x", "y", "a", "b", "c"], 1 + depth / 4),
    };
    let condition = (conditional && random.below(3) > 0).then(|| {
        let bound = if binds { format!("{left}z") } else { left.clone() };
        [term(random, &usable(&left), 1), term(random, &usable(&bound), 1)]
    });
    let known = format!("{left}{}", condition.as_ref().map_or("", |sides| &sides[1]));
    let depth = 1 + random.below(2);
    let right = term(random, &usable(&known), depth);
    (left, right, condition)
}

fn cops(random: &mut Random) -> (String, Arc<Theory>) {
    let header = random.pick(&[
        "",
        "",
        "(CONDITIONTYPE ORIENTED)",
        "(CONDITIONTYPE ORIENTED)",
        "(CONDITIONTYPE JOIN)",
        "(REPLACEMENT-MAP (f 1) (h))",
    ]);
    let mut rules = String::new();
    for _ in 0..2 + random.below(3) {
        let (left, right, condition) = rule(random, header.contains("TYPE"), header.contains("ORIENTED"));
        let condition = condition.map(|[a, b]| format!("| {a} == {b}")).unwrap_or_default();
        rules += &format!("{left} -> {right} {condition}\n");
    }
    (
        format!("{header}\n{rules}"),
        system(&format!("{header} (SIG (a 0) (b 0) (c 0) (f 2) (g 1) (h 1))"), &rules),
    )
}

fn maude(random: &mut Random) -> (String, Arc<Theory>) {
    let axioms = random.pick(&[
        "",
        "",
        "comm",
        "assoc",
        "assoc comm",
        "assoc comm id: c",
        "assoc id: c",
        "comm id: c",
    ]);
    let [a, b, x] = [0; 3].map(|_| random.pick(&["S", "S", "S", "Low"]));
    let lazy = random.pick(&["", "", "", "", "strat (0)"]);
    let mut body = format!(
        "sorts Low S . subsort Low < S . op a : -> {a} . op b : -> {b} . op c : -> S . op g : S -> S . {}
         op h : S -> S [prec 0 {lazy}] . op f : S S -> S [prec 0 {axioms}] . var x : {x} . vars y z : S .\n",
        random.pick(&["", "op g : Low -> Low ."])
    );
    let (conditional, binds) = (random.below(2) == 0, random.below(2) == 0);
    for _ in 0..2 + random.below(2) {
        let (left, right, condition) = rule(random, conditional, binds);
        let owise = if random.below(6) == 0 && !left.starts_with('h') { "[owise]" } else { "" };
        body += &match condition {
            Some([a, b]) if binds => format!("ceq {left} = {right} if {b} := {a} {owise} .\n"),
            Some([a, b]) => format!("ceq {left} = {right} if {a} = {b} {owise} .\n"),
            None => format!("eq {left} = {right} {owise} .\n"),
        };
    }
    let spec =
        crate::syntax::load_text("test.maude", &format!("set include BOOL off . fmod TEST is {body} endfm"));
    (body, spec.module(None).unwrap().theory)
}

/// Checks the systems of some seeds, and counts those that were proved and refuted.
fn agree(generate: fn(&mut Random) -> (String, Arc<Theory>), count: u64) -> [u64; 2] {
    let seeds = std::env::var("REDUCT_SEEDS").ok().and_then(|range| {
        let (from, to) = range.split_once("..")?;
        Some(from.parse().ok()?..to.parse().ok()?)
    });
    let mut counts = [0, 0];
    for seed in seeds.unwrap_or(0..count) {
        let (text, theory) = generate(&mut Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        // Less time can only turn an answer into none.
        let (signature, budget) = (&*theory.signature, Budget::default().within(Duration::from_millis(400)));
        let mut problem = Problem::new(Theory::clone(&theory), Layer::Equations, &budget);
        let refuted = problem.judge_pairs(1, &budget);
        if let Some(found) = &refuted {
            let peak = &found.diagram.peak;
            assert_ne!(
                diverges(&theory, peak),
                Some(false),
                "seed {seed}, {}:\n{text}",
                signature.show(peak)
            );
            counts[1] += 1;
        }
        // The criteria are tried even on what is refuted, as each must stand by itself.
        let Ok(proof) = problem.prove(0, &budget).or_else(|_| problem.prove(1, &share(&budget, 0.2))) else {
            continue;
        };
        let proof = testing::text(&Verdict::yes(proof));
        assert!(refuted.is_none(), "seed {seed} is also refuted:\n{text}{proof}");
        let samples = Samples::new(signature, |_| true, 40);
        let lefts =
            problem.overlaps.iter().map(|it| &it.peak).chain(theory.statements.iter().map(|it| &it.left));
        let instances = lefts.take(12).flat_map(|left| {
            samples.instances(signature, left, 12).take(12).map(|values| values.apply(signature, left))
        });
        let small = samples.of(signature, signature.sorts.kind(theory.statements[0].left.sort())).cloned();
        let wide = wide_terms(&theory);
        for term in small.chain(instances).chain(wide) {
            assert_ne!(
                diverges(&theory, &term),
                Some(true),
                "seed {seed}, {}:\n{text}{proof}",
                signature.show(&term)
            );
        }
        counts[0] += 1;
    }
    counts
}

/// Two left sides that share arguments of an associative operator, found without unification.
fn wide_terms(theory: &Theory) -> Vec<Term> {
    let signature = &*theory.signature;
    let f = signature.ops_named("f")[0];
    let constant = |name: &str| signature.app(signature.ops_named(name)[0], Vec::new());
    let [a, b] = ["a", "b"].map(constant);
    let unary = |name: &str| signature.app(signature.ops_named(name)[0], vec![a.clone()]);
    let elements = vec![a.clone(), b, constant("c"), unary("g"), unary("h")];
    let all =
        crate::analysis::rewriting::tuples(vec![elements; 3]).filter(|_| signature.op(f).attributes.assoc);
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
