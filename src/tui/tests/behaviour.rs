//! What keys and the mouse do.

use crossterm::event::{Event, MouseButton, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::views::BEANS;
use super::{SIZES, Screen, plain_settings, sample, setup};
use crate::tui::views::{PAGES, create};
use crate::tui::{Settings, action};

fn beans() -> Screen {
    Screen::new(Some(setup("beans.maude", BEANS)), plain_settings(), SIZES[0])
}

#[test]
fn each_pane_of_each_page_is_a_view() {
    let views = create();
    for name in PAGES.iter().flat_map(|page| page.panes.iter().chain([&page.name])) {
        assert!(views.iter().any(|view| view.0 == *name), "{name}");
    }
    for (name, _) in crate::debug::View::NAMES {
        assert!(views.iter().any(|view| view.0 == name), "{name}");
    }
}

#[test]
fn a_sample_opens_and_leads_back_to_the_others() {
    let mut screen = Screen::new(None, plain_settings(), SIZES[0]);
    screen.keys("s").shows("no spec is open").keys("j enter").shows("reduce half(3) .");
    screen.keys("esc").shows("Choose a sample").keys("j j j enter 3").shows("not-joinable");
}

#[test]
fn a_step_takes_the_focus_back_from_an_answer() {
    Screen::open("stuck-condition").keys("enter w").shows("◆ Why").keys("u").shows("◆ Proof");
}

#[test]
fn a_key_in_the_source_sets_and_deletes_a_breakpoint() {
    let mut screen = Screen::open("stuck-condition");
    screen.keys("enter tab").click("eq  [even-zero]").keys("j b").shows("● 9").keys("c").shows("breakpoint");
    screen
        .keys("P")
        .shows("stopped once")
        .keys("space")
        .shows("off")
        .keys("d")
        .shows("There are no breakpoints");
}

#[test]
fn the_mouse_opens_tabs_selects_rows_and_travels() {
    let mut screen = Screen::open("stuck-condition");
    screen.click("reduce half(3)").click("c continue").shows("stuck");
    screen.click("✗ half-even").shows("10 ▶").click("Profile").shows("tries");
    screen.mouse(MouseEventKind::Down(MouseButton::Left), (2, 21)).shows("event 0 ");
}

#[test]
fn the_command_line_completes_and_recalls() {
    let mut screen = Screen::open("stuck-condition");
    screen.keys(": r e w tab ctrl-u r e d u c e space h a tab ( 4 ) enter c").shows("done");
    screen.keys(";stpe;").shows("did you mean `step`?").keys("r up").shows(":reduce half(4)");
    screen
        .keys("esc ;theme sepia;")
        .shows("there is no theme `sepia`")
        .keys(";help goto;")
        .lacks("reverse-next");
}

#[test]
fn pasted_text_is_not_taken_for_keys() {
    let mut screen = Screen::open("stuck-condition");
    screen.send(Event::Paste("q\n\u{1b}[2J".into())).shows(":q [2J");
    assert_eq!(screen.app.exit, None);
    let pasted = Event::Paste("reduce 1 + 2 --- the first two\r  + 3 + 4".into());
    Screen::open("stuck-condition").send(pasted).shows(":reduce 1 + 2 + 3 + 4");
}

#[test]
fn a_pair_opens_in_the_source_and_in_the_debugger() {
    let mut screen = Screen::open("rules-disagree");
    screen
        .keys("3 x")
        .shows("only not-joinable")
        .lacks("best(N, M)")
        .click("first")
        .keys("enter")
        .shows("10 ▶");
    screen
        .keys("esc space enter enter")
        .shows("first  winner(0, 0) → left")
        .shows("second  winner(0, 0) → right");
    screen
        .keys("3")
        .click("second")
        .keys("enter")
        .shows("[1 Proof]")
        .shows("second: applies, and gives right");
}

#[test]
fn a_witness_of_a_check_opens_in_the_debugger() {
    Screen::open("rules-disagree").keys("6 G enter").shows("[1 Proof]").shows("reduce winner(0, 0)");
}

#[test]
fn a_large_system_is_shown_around_the_selection() {
    let equations: String =
        (0..70).map(|i| format!("eq [e{i}] : f({i}, N:Nat) = {i} . eq f({i}, 0) = {i} .\n")).collect();
    let text = format!("fmod MANY is pr NAT . op f : Nat Nat -> Nat .\n{equations}endfm");
    let mut screen = Screen::new(Some(setup("many.maude", &text)), plain_settings(), SIZES[0]);
    screen.keys("3").shows("70 pairs").shows("neighbourhood: 2 of 140").keys("v G v").shows("e69");
}

#[test]
fn a_graph_is_exported_as_dot_and_never_overwrites_unasked() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("pairs.dot");
    let script = format!(";export {};", path.display());
    beans().keys("3").keys(&script).shows("Wrote the graph").keys(&script).shows("already");
    assert!(std::fs::read_to_string(path).unwrap().starts_with("digraph \"BEANS\""));
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut screen =
        Screen::new(Some(sample("state-search")), Settings { ascii: true, ..plain_settings() }, SIZES[1]);
    screen.keys("enter s b c c c w");
    for page in PAGES {
        let text = screen.keys(&format!(";view {};", page.name)).text();
        assert!(text.is_ascii() && !text.contains("\\u{"), "{text}");
    }
}

#[test]
fn control_characters_of_a_spec_stay_text() {
    let text = "*** \u{1b}[2J \u{7}\nfmod A is sort S . op a\u{9b} : -> S . endfm\nreduce a\u{9b} .";
    let mut screen = Screen::new(Some(setup("a\u{1b}.maude", text)), plain_settings(), SIZES[1]);
    assert!(!screen.keys("enter c").text().contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn every_page_is_drawn_at_any_size() {
    let mut screen = Screen::open("rules-disagree");
    screen.keys("enter s s s w");
    for page in PAGES {
        screen.keys(&format!(";view {};", page.name));
        for (width, height) in
            [(0, 0), (1, 1), (2, 9), (9, 2), (5, 5), (20, 8), (56, 15), (119, 16), (120, 15), (250, 3)]
        {
            screen.resize(width, height).keys("tab : esc");
        }
        screen.resize(80, 24).shows("quit");
    }
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_keys_and_clicks_leave_a_working_screen(
        name in prop::sample::select(&["stuck-condition", "rules-disagree", "state-search", "loop-in-condition"][..]),
        (width, height) in (20..130u16, 6..40u16),
        inputs in prop::collection::vec((any::<prop::sample::Index>(), 0..130u16, 0..40u16), 60),
    ) {
        let keys: Vec<_> = action::default_keys().filter(|(_, line)| !line.starts_with("prompt")).collect();
        let mut screen = Screen::open(name);
        screen.keys("enter").resize(width, height);
        for (key, column, row) in inputs {
            if column % 4 == 0 {
                screen.mouse(MouseEventKind::Down(MouseButton::Left), (column % width, row % height));
            } else {
                screen.keys(&key.get(&keys).0.replace(';', ","));
            }
        }
        screen.resize(80, 24).keys("esc ;run 1; 1").shows("event 0");
    }
}
