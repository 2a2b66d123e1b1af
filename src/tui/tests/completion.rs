//! Leading a completion on the screen.

use super::views::BEANS;
use super::{SIZES, Screen, plain_settings, setup};

fn open(text: &str) -> Screen {
    Screen::new(Some(setup("test.maude", text)), plain_settings(), SIZES[1])
}

#[test]
fn a_completion_is_stepped_finished_undone_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("group.maude");
    let mut screen = Screen::open("completion");
    screen.keys(";complete; s").shows("(X * Y) * Z → X * (Y * Z)").shows("1 inference");
    screen
        .keys("c")
        .shows("✓ convergent")
        .keys(&format!(";export {};", path.display()))
        .shows("Wrote 10 rules");
    assert!(std::fs::read_to_string(&path).unwrap().contains("eq i(X * Y) = i(Y) * i(X) ."));
    screen.keys("u").shows("1 inference").keys("u u").shows("nothing to undo");
}

#[test]
fn an_equation_is_oriented_by_hand_unless_that_could_loop() {
    let mut screen =
        open("fmod M is sort S . ops f g h : S -> S . var X : S . eq f(X) = g(X) . eq h(X) = X . endfm");
    screen.keys(";complete; <").shows("g(X) → f(X)").keys(";orient 2 back;").shows("might not terminate");
    screen.keys(";orient 9;").shows("there is no equation 9").keys(";orient x;").shows("usage: orient");
}

#[test]
fn a_pair_that_does_not_join_becomes_a_rule() {
    open(BEANS)
        .keys("3 space")
        .shows("add a rule")
        .keys("a")
        .shows("white white → white")
        .keys("c")
        .shows("✓ convergent");
}

#[test]
fn conditional_equations_are_declined() {
    Screen::open("rules-disagree").keys(";complete; s c > enter").shows("only unconditional equations");
}
