//! The screen where states, names and graphs are too large for it.

use super::{Screen, plain_settings, sample, setup};
use crate::debug::Setup;

fn file(name: &str) -> Setup {
    setup(
        name,
        &std::fs::read_to_string(format!("{}/tests/screen/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
}

/// At each of two sizes the screen has these words, and both are as in the snapshot of this name.
#[track_caller]
fn snapshot(name: &str, setup: impl Fn() -> Setup, script: &str, words: &[&str]) -> String {
    let screens = [(80, 24), (120, 40)].map(|size| {
        let mut screen = Screen::new(Some(setup()), plain_settings(), size);
        words.iter().fold(screen.keys(script), |screen, words| screen.shows(words)).text()
    });
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, screens.join("\n\n"));
    });
    screens.concat()
}

#[test]
fn a_row_keeps_its_line_and_the_profile_names_the_operator() {
    let spec = || file("a-long-file-name-for-rows.maude");
    snapshot("long_name", spec, ";reduce triangularNumberOf(2); c", &["triangularNumberOf(2) →", ":6"]);
    snapshot(
        "long_name_profile",
        spec,
        ";reduce triangularNumberOf(2); c 5",
        &["triangularNumberOf  a-long"],
    );
}

#[test]
fn rows_and_boxes_show_what_changed() {
    let spec = || file("same-both-sides.maude");
    snapshot("changed_rows", spec, "enter c", &["depot(north, …, 0 ⇒ 1)"]);
    snapshot("changed_boxes", spec, "enter c 4", &["depot(north,", "depot(south,", "…, 0 ⇒ 1)"]);
}

#[test]
fn a_step_by_hand_is_taken_back() {
    snapshot(
        "by_hand",
        || file("apply-forgets.trs"),
        ";reduce hd(from(0));;apply 3;;apply 4; u V",
        &["from hd(cons(0, from(s(0))))"],
    );
}

#[test]
fn a_voicing_mark_has_a_cell_of_its_own() {
    snapshot("kana", || file("halfwidth-kana.maude"), ";reduce f(f(ｶﾞ)); c", &["f(f(ｶﾞ))"]);
}

#[test]
fn the_overview_of_many_pairs_shows_each_statement() {
    snapshot(
        "many_pairs",
        || file("pairs-offscreen.maude"),
        "3",
        &["not-joinable", "_minus_:7", "_minus_:8", "_plus_:9", "_minus_:10"],
    );
}

#[test]
fn enter_leads_from_an_edge_to_its_pairs_and_from_a_witness_to_both_reductions() {
    let mut screen = Screen::new(Some(file("pairs-offscreen.maude")), plain_settings(), (120, 40));
    screen.keys("3 enter").shows("only _minus_").keys("enter").shows("unifier").shows("witness");
    screen.keys("enter").shows("Paths tried").shows("├ ").shows("└ ");
    screen
        .keys(";pairs _plus_ joinable;")
        .shows("only _plus_ joinable")
        .keys(";pairs nothing;")
        .shows("no label or operator");
}

#[test]
fn a_step_with_long_work_after_it_has_its_rule() {
    let names: Vec<String> = (0..300).map(|it| format!("k{it}")).collect();
    let equations: String = names.iter().map(|it| format!("eq {it} = z .\n")).collect();
    let text = format!(
        "mod M is sort S . ops a z {} : -> S . op t : {} -> S .\n{equations}rl [long] : a => t({}) . endm",
        names.join(" "),
        "S ".repeat(300),
        names.join(", ")
    );
    snapshot("long_step", || setup("long.maude", &text), ";search a =>! X:S; c 4", &["✓ long"]);
}

#[test]
fn only_a_deadlock_is_marked_as_one() {
    let screens =
        snapshot("search_rows", || file("search-rows.maude"), "enter c G", &["1 step in all", "∅ c(2)"]);
    assert!(!screens.contains("∅ c(0)") && !screens.contains("∅ c(1)"));
}

#[test]
fn watches_form_a_table_beside_the_changes() {
    let script = ";run 4;;watch customer(Who, S, R, Credit);;watch count(tea, Stock) where stock(Stock);;hide equations; } } }";
    snapshot("watches", || sample("shop"), script, &["Watch 1"]);
}

#[test]
fn choices_and_the_paths_that_were_tried() {
    snapshot(
        "choices",
        || sample("shop"),
        ";run 4; V enter enter u u j enter",
        &["steps by the rules", "Step 1"],
    );
}

#[test]
fn a_large_state_has_an_object_on_each_line_and_can_be_searched_and_folded() {
    let mut screen = Screen::new(Some(sample("shop")), plain_settings(), (80, 24));
    screen.keys(";run 4; c 2 m").shows("│ parcel('a, ").shows("│ parcel('b, ");
    screen.keys(";subterm find stock;").shows("(Shop)").keys("_").lacks("│ stock(").keys("_").shows("stock(");
}

#[test]
fn a_large_search_opens_on_the_path_to_its_first_solution() {
    let text = "mod G is pr NAT . sort G . op g : Nat Nat -> G . vars X Y : Nat .
        crl [right] : g(X, Y) => g(s X, Y) if X < 40 . crl [up] : g(X, Y) => g(X, s Y) if Y < 40 . endm
        search g(0, 0) =>* g(30, 30) .";
    snapshot(
        "large_search",
        || setup("grid.maude", text),
        "enter c 4",
        &["the path to solution 1", "g(30, 30)", "✓ up"],
    );
}

#[test]
fn completion_takes_an_ordering() {
    let mut screen = Screen::new(Some(sample("completion")), plain_settings(), (120, 40));
    screen.keys(";complete --order lpo --precedence 'i > * > e';").shows("i > _*_ > e");
    screen.keys(";complete --order best;").shows("invalid value 'best'");
}

#[test]
fn the_goals_show_what_passes_what_changed_and_why() {
    let text = include_str!("../../../tests/specs/fees.maude");
    let edited = || {
        let mut versions = [text.to_owned(), text.replace("= 20 if", "= 2 if")].into_iter();
        crate::console::setup(Box::new(move || {
            crate::syntax::load_text("fees.maude", &versions.next().unwrap())
        }))
    };
    snapshot("changed_goals", edited, "ctrl-r", &["1 failed, 2 changed", "changed 21 ⇒ 3", "expected 21"]);
    snapshot("comparison", edited, "ctrl-r %", &["Before", "After", "1. fees.maude:17"]);
}
