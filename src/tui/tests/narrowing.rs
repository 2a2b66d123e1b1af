//! The narrowing and transform views.

use super::Screen;

#[test]
fn a_solution_is_found_in_its_layer_and_replayed() {
    let mut screen = Screen::open("odd-even");
    screen.keys(";narrow odd(X) =>* s(0); j").shows("X ↦ s(s(s(0)))").shows("not exhaustive: layers");
    screen.keys("v").shows("› layer 3").keys("esc").shows("› layer 2").keys("enter").shows("› layer 3");
    screen.keys("v j enter").shows("reduce odd(s(s(s(0))))").keys("c").shows("done");
}

#[test]
fn bounds_are_raised_and_constraints_left_unsolved() {
    let mut screen = Screen::open("odd-even");
    screen.keys("D").shows("ask with `narrow`");
    screen.keys(";narrow odd(X) =>* s(0);").shows("5 solutions").keys("D").shows("10 solutions");
    screen
        .keys("S")
        .shows("if even(#1) = s(0)")
        .lacks("not exhaustive")
        .keys("D")
        .shows("no bound was reached");
    screen.keys("G").shows("cannot hold").keys("x").lacks("cannot hold").shows("(hidden)");
}

#[test]
fn a_bad_question_is_refused_and_the_last_answer_stays() {
    let mut screen = Screen::open("odd-even");
    screen.keys(";unify odd(X) =? even(0) such that X = s(0);").shows("1 unifier");
    screen.keys(";unify odd(X);").shows("usage: unify TERM =? TERM").shows("1 unifier");
    screen.keys(";variants od(X);").shows("`od`").shows("1 unifier").keys("ctrl-r").shows("1 unifier");
}

#[test]
fn a_transform_is_shown_or_declined_and_can_be_run() {
    Screen::open("narrowing").keys("X").shows("condition elimination needs").keys("v").shows("to extensions");
    let mut screen = Screen::open("odd-even");
    screen.keys("X").shows("{0}").keys("enter").shows("reduce --via unconditional");
    screen.keys("esc ;reduce --via unconditional odd(s(0)); c").shows("s(0)").shows("done");
}
