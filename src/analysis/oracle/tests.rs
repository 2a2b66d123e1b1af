//! Sound proofs are changed at random. A mutant that is still called valid must still be true.

use std::sync::Arc;

use serde_json::{Value, json};

use super::Evaluator;
use crate::analysis::testing::random::seeds;
use crate::analysis::testing::read;
use crate::engine::{Engine, Unobserved};
use crate::proof::stored::Document;
use crate::proof::{Proof, Recording, record};
use crate::solve::testing::Random;
use crate::syntax::{Action, Module, load_text};
use crate::theory::{Budget, Goal, Source};

/// The equations are convergent, and the rules have one final state.
const SPEC: &str = "mod M is pr NAT . sorts Even State . subsort Even < Nat . vars N K : Nat .
  ops f g h k : Nat -> Nat . op hold : Nat -> Nat [strat (0)] . op st : Nat -> State . op two : -> Nat .
  eq [idle] : k(N) = 9 [nonexec] .
  eq [two] : two = 2 .
  eq [f0] : f(0) = 1 .
  eq [f2] : f(2) = g(two) .
  eq [fo] : f(N) = 7 [owise] .
  ceq [big] : g(N) = N + 1 if N > 1 .
  eq [go] : g(N) = 0 [owise] .
  eq [h] : h(N) = if N == 2 then f(N) else k(f(N)) fi .
  crl [down] : st(s N) => st(N) if f(N) =/= 1 .
endm";

const COMMANDS: &str = "
red f(1 + 1) .
red g(f(two)) + f(0) .
red h(1 + 1) + h(0) .
red hold(two) + g(1) .
red k(f(3)) .
red f(two) == f(1) .
rew st(f(2)) .
rew [1] st(2 + 2) .
search [1] st(4) =>! st(K) .
search [1] st(4) =>+ st(K) such that K < 3 .
search [1] st(two + 1) =>1 st(K) .
";

fn proofs(spec: &str) -> Vec<Value> {
    let commands = load_text("m.maude", &format!("{spec}{COMMANDS}")).commands.into_iter();
    let proof = |(module, goal): (Module, Goal)| {
        let (mut engine, budget) = (Engine::traced(Arc::clone(&module.theory)), Budget::default());
        let mut machine = engine.start(&goal);
        let (proof, _) = record(&mut engine, &mut machine, &goal, Recording::default(), &budget);
        serde_json::to_value(Document::of(&module.theory, &proof, &budget).unwrap()).unwrap()
    };
    commands
        .filter_map(|it| if let Action::Run(goal) = it.action { Some((it.module?, goal)) } else { None })
        .map(proof)
        .collect()
}

/// The tree, if it is valid with nothing left unchecked.
fn verified(module: &Module, json: &Value) -> Option<Proof> {
    let (document, budget) =
        (Document::parse(&Source::new("p", None, json.to_string())).ok()?, Budget::default());
    let (proof, summary) =
        document.verify(module, &mut Evaluator::new(&module.theory, &budget), &budget).ok()?;
    summary.unchecked.is_empty().then_some(proof)
}

/// Whether the engine comes to the root's result too.
fn is_true(module: &Module, proof: &Proof) -> bool {
    let mut machine = Engine::new(Arc::clone(&module.theory)).start(&proof.goal);
    if matches!(proof.goal, Goal::Search { .. }) {
        machine.extend(None);
    }
    machine.run(&mut Unobserved, &Budget::default());
    let states: Vec<usize> = machine.solutions().iter().filter_map(|it| it.state).collect();
    let found = states.into_iter().any(|it| machine.state(it).map(|it| it.term) == proof.root().to);
    found || !matches!(proof.goal, Goal::Search { .. }) && machine.result() == proof.root().to
}

/// The proofs of a spec that lacks a statement or an attribute, which have every inference right.
fn lookalikes() -> Vec<Value> {
    let without = SPEC.lines().skip(2).take(9).map(|line| SPEC.replace(line, ""));
    let changed = ["[nonexec]", "[strat (0)]", " if f(N) =/= 1"].map(|part| {
        SPEC.replace(part, "").replace("crl [down] : st(s N) => st(N) .", "rl [down] : st(s N) => st(N) .")
    });
    without.chain(changed).flat_map(|spec| proofs(&spec)).collect()
}

fn mutate(random: &mut Random, proof: &mut Value) {
    let nodes = proof["nodes"].as_array().unwrap().clone();
    let [at, other] = [0; 2].map(|_| random.below(nodes.len()));
    let term = |random: &mut Random| nodes[random.below(nodes.len())][random.pick(&["from", "to"])].clone();
    match random.below(10) {
        0 => proof["nodes"][at][random.pick(&["from", "to"])] = term(random),
        1 => {
            let (old, new) = (term(random).to_string(), term(random).to_string());
            *proof = serde_json::from_str(&proof.to_string().replace(&old, &new)).unwrap_or(proof.clone())
        }
        2 => {
            let key = random.pick(&["rule", "substitution", "position", "premises", "inference"]);
            proof["nodes"][at][key] = nodes[other][key].clone();
        }
        3 => proof["nodes"][at]["stuck"] = true.into(),
        4 => proof["goal"]["arrow"] = random.pick(&["=>1", "=>+", "=>*", "=>!"]).into(),
        5 => proof["goal"][random.pick(&["bound", "depth"])] = random.below(4).into(),
        6 => proof["goal"]["command"] = random.pick(&["reduce", "rewrite"]).into(),
        7 => {
            proof["goal"][random.pick(&["pattern", "condition"])] =
                random.pick(&["st(2)", "st(s K)", "K > 1", "K = 1"]).into()
        }
        // The run is cut short after its first steps, or before them.
        _ => {
            let premises = nodes[0]["premises"].as_array().cloned().unwrap_or_default();
            let kept = random.below(premises.len().max(1));
            let end = premises
                .get(kept)
                .and_then(Value::as_u64)
                .map_or(nodes.len(), |id| id as usize)
                .clamp(1, nodes.len());
            proof["nodes"] = json!(nodes[..end]);
            proof["nodes"][0]["premises"] = json!(premises[..kept]);
            proof["nodes"][0]["to"] =
                if kept == 0 { nodes[0]["from"].clone() } else { nodes[end % nodes.len()]["from"].clone() };
        }
    }
}

#[test]
fn a_mutant_is_rejected_or_is_still_true() {
    let (module, sound) = (read("m.maude", SPEC), proofs(SPEC));
    assert_eq!(sound.len(), COMMANDS.trim().lines().count());
    for proof in &sound {
        assert!(verified(&module, proof).is_some_and(|it| is_true(&module, &it)), "{proof}");
    }
    let mutants = seeds(1500).map(|seed| {
        let mut random = Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mut proof = random.pick(&sound);
        (0..1 + random.below(2)).for_each(|_| mutate(&mut random, &mut proof));
        proof
    });
    let mut counts = [0, 0];
    for mutant in lookalikes().into_iter().chain(mutants) {
        let proof = verified(&module, &mutant);
        counts[usize::from(proof.is_some())] += 1;
        assert!(proof.is_none_or(|proof| is_true(&module, &proof)), "{mutant}");
    }
    println!("{} not called valid, {} valid and true", counts[0], counts[1]);
    assert!(counts.iter().all(|&count| count > 0));
}
