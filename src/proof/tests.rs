//! Every tree that the cases give goes through the checker, by way of its stored form.

use std::path::Path;
use std::sync::Arc;

use super::stored::Document;
use super::{Inference, Proof, Recording, State, Summary, Undecided, check, record};
use crate::engine::{Engine, Event, Stop};
use crate::random::systems::RandomSystem;
use crate::random::{FAMILIES, RandomSpec, seeds};
use crate::syntax::{self, Action, Command, Module, Spec};
use crate::theory::{Budget, Goal};

const ORIENTED: &str = "(CONDITIONTYPE ORIENTED) (VAR x y) (THEORY (AC u)) (RULES
    a -> b   a -> c   c -> d   g(x) -> g2(x)
    f(x) -> y | g(a) == g(c), u(x, a) == u(y, d)
    j(x) -> x | a -><- d, g(c) -><- g(a))";

/// The commands of the cases, the samples and random specs, and conditions that only COPS and ARI have.
fn goals() -> Vec<(Module, Goal)> {
    let folder = |name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name).read_dir().unwrap();
    let mut files: Vec<_> =
        folder("tests/cases").chain(folder("samples")).map(|it| it.unwrap().path()).collect();
    files.sort();
    let mut specs: Vec<Spec> = files.into_iter().map(|path| syntax::load(&[path])).collect();
    for (_, make) in FAMILIES.iter().filter(|(name, _)| *name != "collections") {
        let text = |spec: RandomSpec| spec.module() + &spec.commands().join("\n");
        specs.extend(seeds(0..2).map(|seed| syntax::load_text("random.maude", &text(make(seed)))));
    }
    let goal = |command: Command| {
        if let Action::Run(goal) = command.action { Some((command.module?, goal)) } else { None }
    };
    let mut goals: Vec<(Module, Goal)> =
        specs.into_iter().flat_map(|spec| spec.commands).filter_map(goal).collect();
    let systems = seeds(0..6).map(RandomSystem::new).map(|system| (system.cops, system.terms));
    for (text, terms) in systems.chain([(ORIENTED.into(), vec!["f(b)".into(), "j(a)".into()])]) {
        let module = syntax::load_text("oriented.trs", &text).module(None).unwrap();
        goals.extend(terms.iter().map(|text| (module.clone(), Goal::Reduce(module.term(text).unwrap()))));
    }
    assert!(goals.len() > 200);
    goals
}

fn recorded(engine: &mut Engine, goal: &Goal, recording: Recording) -> (Proof, Stop) {
    let mut machine = engine.start(goal);
    record(engine, &mut machine, goal, recording, &Budget::default())
}

#[track_caller]
fn checked(module: &Module, proof: &Proof, about: &str) -> Summary {
    let document = Document::of(&module.theory, proof, &Budget::default()).unwrap();
    let about = || {
        let nodes = serde_json::to_string(&document).unwrap().replace("{\"id", "\n{\"id");
        format!("{about} of\n{}\n{nodes}", module.theory.span.source.text)
    };
    let read =
        document.proof(module, &Budget::default()).unwrap_or_else(|fault| panic!("{fault:?}: {}", about()));
    assert_eq!(read.goal, proof.goal);
    check(&module.theory, &read, &mut Undecided, &Budget::default())
        .unwrap_or_else(|fault| panic!("{fault:?}: {}", about()))
}

#[test]
fn every_run_that_ends_is_a_whole_proof() {
    for (module, goal) in goals() {
        let mut engine = Engine::traced(Arc::clone(&module.theory));
        for failed in [false, true] {
            let (proof, stop) = recorded(&mut engine, &goal, Recording { failed, ..Recording::default() });
            let gap = checked(&module, &proof, "the whole run").gap;
            assert!(gap.is_none() || matches!(stop, Stop::Loop(_)), "{gap:?} in {goal:?}");
        }
    }
}

#[test]
fn the_tree_is_well_formed_at_every_pause_and_every_subtree_stands_alone() {
    const SAMPLES: usize = 12;
    for (module, goal) in goals() {
        let mut engine = Engine::traced(Arc::clone(&module.theory));
        let mut events: Vec<(u64, Event)> = Vec::new();
        let mut listen = |event, clock, _| {
            events.push((clock, event));
            clock > 150
        };
        engine.start(&goal).run(&mut listen, &Budget::default());
        for &(clock, event) in events.iter().step_by(events.len() / SAMPLES + 1) {
            let paused = Recording { until: Some(clock), failed: clock % 2 == 0, ..Recording::default() };
            checked(&module, &recorded(&mut engine, &goal, paused).0, &format!("up to event {clock}"));
            if matches!(
                event,
                Event::Call(_) | Event::Apply(_) | Event::Reuse(_) | Event::Try { again: false, .. }
            ) {
                let (proof, stop) =
                    recorded(&mut engine, &goal, Recording { node: clock, ..Recording::default() });
                let gap = checked(&module, &proof, &format!("node {clock}")).gap;
                let may_have_gap = proof.root().state == State::Failed || matches!(stop, Stop::Loop(_));
                assert!(gap.is_none() || may_have_gap, "node {clock} of {goal:?} in {}", module.theory.name);
            }
        }
    }
}

fn reduction(text: &str, term: &str, recording: Recording) -> (Module, Proof, Stop) {
    let module = syntax::load_text("a.maude", text).module(None).unwrap();
    let goal = Goal::Reduce(module.term(term).unwrap());
    let (proof, stop) = recorded(&mut Engine::traced(Arc::clone(&module.theory)), &goal, recording);
    (module, proof, stop)
}

#[test]
fn a_shared_condition_keeps_the_tree_linear() {
    let text = "fmod A is pr NAT . op odd : Nat -> Bool . var N : Nat . eq odd(0) = false .
        ceq odd(s N) = true if odd(N) = false . ceq odd(s N) = false if odd(N) = true . endfm";
    for failed in [false, true] {
        let (module, proof, _) = reduction(text, "odd(40)", Recording { failed, ..Recording::default() });
        assert_eq!(checked(&module, &proof, "odd").gap, None);
        assert!(proof.nodes.len() < 400);
        assert_eq!(proof.nodes.iter().any(|node| matches!(node.inference, Inference::Reuse(_))), failed);
    }
}

#[test]
fn depth_is_no_limit_and_a_loop_is_cut_where_it_comes_round() {
    let text = "fmod A is pr NAT . ops f g : Nat -> Nat . var N : Nat . eq f(0) = 0 .
        ceq f(s N) = 0 if f(N) = 0 . ceq g(N) = 0 if g(N) = 1 . endfm";
    let (module, proof, _) = reduction(text, "f(10000)", Recording::default());
    assert!(
        proof.walk().any(|visit| visit.depth >= 20_000)
            && check(&module.theory, &proof, &mut Undecided, &Budget::default()).is_ok()
    );
    let (_, shallow, _) = reduction(text, "f(10000)", Recording { depth: Some(3), ..Recording::default() });
    assert_eq!(shallow.walk().map(|visit| visit.depth).max(), Some(3));
    let (module, proof, stop) = reduction(text, "g(0)", Recording::default());
    assert!(
        matches!(stop, Stop::Loop(_))
            && proof.nodes.len() < 10
            && checked(&module, &proof, "g").gap.is_some()
    );
}
