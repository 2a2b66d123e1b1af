//! A snapshot of each view at both sizes, with no colour.

use super::{SIZES, Screen, plain_settings, sample, setup};
use crate::debug::Setup;

pub const BEANS: &str = "fmod BEANS is
  sort Can .
  ops black white : -> Can [ctor] .
  op __ : Can Can -> Can [assoc] .
  eq [bw] : black white = black .
  eq [wb] : white black = black .
  eq [bb] : black black = white .
endfm
";

const FAULTY: &str = "fmod FAULTY is
  protecting NAT .
  op double : Nat -> Nat .
  eq double(0) = 0 .
  eq double(s N:Nat) = s s duble(N:Nat) .
endfm
";

/// Runs the script at each size, and compares both screens with the snapshot of this name.
pub fn snapshot(name: &str, setup: impl Fn() -> Option<Setup>, script: &str) {
    let screens = SIZES.map(|size| Screen::new(setup(), plain_settings(), size).keys(script).text());
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, screens.join("\n\n"));
    });
}

macro_rules! snapshots {
    ($($name:ident: $setup:expr, $script:literal;)*) => {
        $(#[test]
        fn $name() {
            snapshot(stringify!($name), || $setup.into(), $script);
        })*
    };
}

snapshots! {
    samples: None::<Setup>, "j";
    help: None::<Setup>, "?";
    goals: sample("state-search"), "";
    errors: setup("faulty.maude", FAULTY), "";
    proof: sample("merge-sort"), "enter ;break split-more; c c";
    stuck: sample("stuck-condition"), "enter c";
    why: sample("stuck-condition"), "enter w W";
    looping: sample("loop-in-condition"), "enter c";
    inference: sample("stuck-condition"), "j enter c v";
    layers: sample("layered-trace"), "enter c v v";
    term: sample("merge-sort"), "enter n n 2 down right";
    breakpoints: sample("merge-sort"), "enter ;break merge on fail;;break 15 hit 2; c P";
    profile: sample("merge-sort"), "enter c 5";
    states: sample("state-search"), "enter c 4 space";
    pairs_overview: sample("rules-disagree"), "3";
    pairs_diagram: setup("beans.maude", BEANS), "3 x x enter";
    pairs_list: setup("beans.maude", BEANS), "3 v";
    check: sample("rules-disagree"), "6 G";
    narrowing_empty: sample("narrowing"), ";view narrowing;";
    narrowing_solutions: sample("odd-even"), ";narrow odd(X) =>* s(0); j";
    narrowing_tree: sample("odd-even"), ";unify odd(s(X)) =? X; v";
    transform: sample("odd-even"), "X j j";
    completion: sample("completion"), ";complete;;next 4;";
    completion_inferences: sample("completion"), ";complete;;next 4; v";
    completion_origin: sample("completion"), ";complete;;next 4; enter";
    command_line: sample("stuck-condition"), "enter B h tab";
}
