//! Small random theories over `a`, `b`, `c`, the unary `g` and `h`, and the binary `f`.

use std::sync::Arc;

use super::system;
use crate::solve::testing::Random;
use crate::theory::Theory;

pub type Generator = fn(&mut Random) -> (String, Arc<Theory>);

/// The first `count` seeds, or those in `REDUCT_SEEDS`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let given = std::env::var("REDUCT_SEEDS").ok().and_then(|range| {
        let (from, to) = range.split_once("..")?;
        Some(from.parse().ok()?..to.parse().ok()?)
    });
    given.unwrap_or(0..count)
}

/// The theories of these [`seeds`], each with its seed and its text.
pub fn theories(generate: Generator, count: u64) -> impl Iterator<Item = (String, Arc<Theory>)> {
    seeds(count).map(move |seed| {
        let (text, theory) = generate(&mut Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        (format!("seed {seed}\n{text}"), theory)
    })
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

/// A system in COPS syntax, with its text.
pub fn cops(random: &mut Random) -> (String, Arc<Theory>) {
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

/// A module with two sorts, axioms, strategies and `owise`, with its text.
pub fn maude(random: &mut Random) -> (String, Arc<Theory>) {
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
