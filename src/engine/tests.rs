//! The forms of the code agree with each other, and a run does not depend on where it pauses.

use std::sync::Arc;

use super::*;
use crate::everyday::WORKLOADS;
use crate::random::{Dice, FAMILIES, seeds};
use crate::syntax::{Action, load_text};
use crate::theory::{Budget, Goal, StatementId, Theory};

const WORK: &str = "
mod WORK is
  protecting MAP{Nat, Nat} + LIST{Nat} .
  sorts Peano Even Bag .
  subsort Even < Peano .  subsort Nat < Bag .
  op z : -> Even .
  ops n cut : Peano -> Peano .
  op _&_ : Peano Peano -> Peano .
  op fib : Nat -> Peano .
  op lazy : Nat Nat -> Nat [strat (1 0)] .
  op slow : Nat -> Nat [memo] .
  ops length total : Nat Nat -> Nat .
  op order : List{Nat} -> List{Nat} .
  op make : Nat -> List{Nat} .
  op tally : Nat Map{Nat, Nat} -> Map{Nat, Nat} .
  op _;_ : Bag Bag -> Bag [assoc comm] .
  ops up reach : Nat -> Bag .
  vars X Y : Peano .  var E : Even .  vars N M K : Nat .  vars L R : List{Nat} .  var T : Map{Nat, Nat} .
  mb n(n(E)) : Even .
  eq z & Y = Y .
  eq n(X) & Y = n(X & Y) .
  eq cut(n(n(n(n(X))))) = cut(X) .
  eq cut(n(n(n(z)))) = z .
  eq cut(n(z)) = n(z) .
  eq fib(N) = if N < 2 then n(z) else fib(sd(N, 1)) & fib(sd(N, 2)) fi .
  eq lazy(0, M) = M .
  eq lazy(s N, M) = lazy(N, M + slow(N)) .
  eq slow(0) = 1 .
  eq slow(s N) = slow(N) * 3 .
  eq length(1, K) = K .
  ceq length(N, K) = length(N quo 2, s K) if N > 1 /\\ N > 0 /\\ N =/= 1 /\\ N >= 2 /\\ K >= 0 /\\ N rem 2 = 0 .
  ceq length(N, K) = length(3 * N + 1, s K) if N > 1 /\\ N rem 2 = 1 .
  eq total(0, K) = K .
  eq total(s N, K) = total(N, length(s N, K)) .
  eq make(0) = nil .
  eq make(s N) = ((N * 7919) rem 101) make(N) .
  ceq order(L N M R) = order(L M N R) if M < N .
  eq order(L) = L [owise] .
  eq tally(0, T) = T .
  ceq tally(s N, T) = tally(N, insert(M, N, T)) if M := (N * N) rem 211 .
  crl up(N) => up(s N) if N < 12 .
  crl reach(N) => M ; N if up(N) => up(M) /\\ M rem 4 = 0 .
endm
red cut(fib(13)) .
red lazy(300, 0) .
red total(60, 0) .
red order(make(25)) .
red tally(400, empty) .
rew reach(0) ; reach(1) ; up(0) ; up(1) ; up(2) .
frew reach(0) ; reach(1) ; up(0) ; up(1) ; up(2) .
search reach(3) ; up(6) ; up(7) =>! B:Bag .
xmatch s N <=? 500 such that N rem 200 = 0 .
";

fn goals() -> Vec<(Arc<Theory>, Goal)> {
    let spec = load_text("work.maude", WORK);
    assert!(!spec.has_errors(), "{:?}", spec.diagnostics);
    let goal = |command: &crate::syntax::Command| match &command.action {
        Action::Run(goal) => (Arc::clone(&command.module.as_ref().unwrap().theory), goal.clone()),
        other => panic!("{other:?}"),
    };
    spec.commands.iter().map(goal).collect()
}

/// Pauses at one event, at those of one statement and below a depth.
struct Pause {
    at: u64,
    statement: Option<StatementId>,
    floor: usize,
    skims: bool,
}

impl Observer for Pause {
    fn event(&mut self, event: Event, clock: u64, depth: usize) -> bool {
        clock >= self.at || depth < self.floor || self.minds(event)
    }

    fn horizon(&self) -> u64 {
        if self.skims { self.at } else { 0 }
    }

    fn floor(&self) -> usize {
        self.floor
    }

    fn minds(&self, event: Event) -> bool {
        event.closes() && self.statement.is_some() && event.statement() == self.statement
    }
}

fn state(machine: &mut Machine) -> impl PartialEq + std::fmt::Debug + use<> {
    (machine.clock(), machine.rewrites(), machine.open().to_vec(), machine.event(), machine.detail())
}

fn outcome(machine: &mut Machine) -> impl PartialEq + std::fmt::Debug + use<> {
    (machine.result(), machine.rewrites(), machine.solutions().to_vec(), machine.state_count())
}

#[test]
fn a_skimming_run_pauses_in_the_same_states_as_one_that_hears_every_event() {
    let budget = Budget::default();
    for (theory, goal) in goals() {
        let mut engine = Engine::traced(Arc::clone(&theory));
        let conditional = theory.entries().filter(|(_, statement)| !statement.condition.is_empty());
        let statements: Vec<_> = conditional.map(|(id, _)| Some(id)).collect();
        for (round, &statement) in (0..).zip(statements.iter().rev().take(6).chain(&[None; 8])) {
            let (mut skimming, mut hearing) = (engine.start(&goal), engine.start(&goal));
            loop {
                let at = hearing.clock() + 2500 + 131 * round;
                let floor =
                    if round % 2 == 0 { 0 } else { hearing.open().len().saturating_sub(round as usize + 2) };
                let stop = hearing.run(&mut Pause { at, statement, floor, skims: false }, &budget);
                assert_eq!(skimming.run(&mut Pause { at, statement, floor, skims: true }, &budget), stop);
                assert_eq!(state(&mut skimming), state(&mut hearing));
                if stop != Stop::Paused {
                    break;
                }
            }
            assert_eq!(outcome(&mut skimming), outcome(&mut hearing));
        }
    }
}

#[test]
fn batch_code_gives_what_traced_code_gives_from_any_checkpoint() {
    let budget = Budget::default();
    for (theory, goal) in goals() {
        let mut batch = Engine::new(Arc::clone(&theory)).start(&goal);
        assert_eq!(batch.run(&mut Unobserved, &budget), Stop::Done);
        let mut traced = Engine::traced(theory).start(&goal);
        while traced.run(&mut |_, clock: u64, _| clock.is_multiple_of(97), &budget) == Stop::Paused {
            traced = traced.checkpoint().resume();
        }
        assert_eq!(outcome(&mut traced), outcome(&mut batch));
    }
}

/// The goals of the everyday workloads and of random specs, beside those above.
fn varied_goals() -> Vec<(Arc<Theory>, Goal)> {
    let random = seeds(0..2)
        .flat_map(|seed| FAMILIES.map(|(_, make)| make(seed)))
        .map(|it| it.module() + &it.commands().join("\n"));
    let specs =
        WORKLOADS.iter().map(|it| it.spec(it.small)).chain(random).map(|text| load_text("a.maude", &text));
    let of = |spec: crate::syntax::Spec| {
        Vec::from_iter(spec.goals().map(|(_, module, goal)| (Arc::clone(&module.theory), goal.clone())))
    };
    specs.flat_map(of).chain(goals()).collect()
}

#[test]
fn collections_take_nothing_that_a_later_event_shows() {
    let budget = Budget::default();
    for (theory, goal) in varied_goals() {
        let mut engine = Engine::traced(theory);
        let (mut collected, mut left) = (engine.start(&goal), engine.start(&goal));
        while left.clock() < 400 && left.run(&mut |_, _, _| true, &budget) == Stop::Paused {
            assert_eq!(collected.run(&mut |_, _, _| true, &budget), Stop::Paused);
            collected.collect_some(left.clock().is_multiple_of(11));
            let seen = |machine: &mut Machine| machine.abridged(60, |it| (state(it), it.surroundings(3)));
            assert_eq!(seen(&mut collected), seen(&mut left));
        }
    }
}

#[test]
fn collections_do_not_change_what_batch_code_gives() {
    for (theory, goal) in varied_goals() {
        let mut engine = Engine::new(theory);
        let (mut collected, mut left) = (engine.start(&goal), engine.start(&goal));
        let up_to = |steps: u64| Budget { max_steps: Some(steps), ..Budget::default() };
        let stop = left.run(&mut Unobserved, &Budget::default());
        for steps in (0..left.rewrites()).step_by(1 + left.rewrites() as usize / 150) {
            if !matches!(collected.run(&mut Unobserved, &up_to(steps)), Stop::Limit(_)) {
                break;
            }
            collected.collect_some(steps.is_multiple_of(11));
        }
        if !matches!(stop, Stop::Loop(_)) {
            assert_eq!(collected.run(&mut Unobserved, &Budget::default()), stop);
            assert_eq!(outcome(&mut collected), outcome(&mut left));
        }
    }
}

#[test]
fn ropes_are_their_bytes_whatever_their_shapes() {
    let theory = load_text("a.maude", "fmod A is pr STRING . endfm").module(None).unwrap().theory;
    let active = vec![false; theory.signature.op_count() + store::Symbol::RESERVED as usize];
    let mut store =
        store::Store::new(Arc::new(store::Shapes::new(Arc::clone(&theory.signature), &active, true)));
    let (mut dice, mut known) = (Dice::new(1), Vec::new());
    for len in [0, 1, 7, 60, 300] {
        let bytes = Vec::from_iter((0..len).map(|_| dice.pick(b"aab\xe9")));
        known.push((store.text(bytes.as_slice().into()), bytes));
    }
    for _ in 0..1500 {
        let [(a, x), (b, y)] = [(); 2].map(|()| known[dice.below(known.len())].clone());
        assert_eq!(store.compare(a, b), crate::term::Literal::order_bytes(&x, &y));
        let (start, end) = (dice.below(x.len() / 3 + 1), x.len() - dice.below(x.len() / 3 + 1));
        let (rope, bytes) = match dice.below(3) == 0 || x.len() + y.len() > 6000 {
            true => (store.substring(a, start, end), x[start..end].to_vec()),
            false => (store.append_text(a, b), [x, y].concat()),
        };
        let flat = store.text(bytes.as_slice().into());
        assert_eq!(*store.whole_text(rope), *bytes);
        assert!(
            store.equal(rope, flat) && rope.sort() == flat.sort() && store.hash(rope) == store.hash(flat)
        );
        known.push((rope, bytes));
    }
}

#[test]
fn a_condition_that_two_equations_share_is_evaluated_once() {
    let spec = load_text("odd-even.maude", include_str!("../../benches/workloads/odd-even.maude"));
    let module = spec.module(None).unwrap();
    let rewrites = |n: usize| {
        let term = module.term(&format!("odd({}0{})", "s(".repeat(n), ")".repeat(n))).unwrap();
        let mut machine = Engine::new(Arc::clone(&module.theory)).start(&Goal::Reduce(term));
        assert_eq!(machine.run(&mut Unobserved, &Budget::default()), Stop::Done);
        machine.rewrites()
    };
    assert_eq!([rewrites(23), rewrites(230)], [24, 231]);
}
