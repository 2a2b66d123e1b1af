//! The debugger's screen, driven through a pseudo-terminal.
#![cfg(unix)]

mod editing;
mod pictures;

use std::fs;
use std::path::Path;

use nix::sys::signal::Signal;
use tempfile::tempdir;

use crate::common::terminal::Terminal;
use crate::common::{ROOT, reduct};

const HALF: &str = "samples/stuck-condition.maude";

fn open(home: &Path, args: &[&str]) -> Terminal {
    Terminal::start(home, args, &[], (80, 24))
}

#[test]
fn open_step_break_continue_and_quit() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &[HALF, "half(4)"]);
    terminal.shows("event 0  paused").press("ss").shows("event 2  paused").shows("N ↦ 4");
    terminal.press(":break even-zero\r").shows("even-zero").press("c").shows("Breakpoint 1").shows("● 8");
    terminal.press(":toggle\r:goto end\r").shows("  done").press("q");
    assert!(terminal.ends().success());
    open(home.path(), &[HALF])
        .shows("Choose what")
        .press("P")
        .shows("1  even-zero")
        .press(":\x1b[A")
        .shows(":goto end");
}

#[test]
fn a_stuck_term_shows_its_cause_after_one_key_and_goes_there_with_the_next() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &["tests/specs/why.maude", "half(3)"]);
    terminal.shows("event 0").press("w").shows("half(3) is stuck. The cause is even(1).");
    terminal.press("\r").shows("even(1) is stuck.").shows("1 is not 0");
}

#[test]
fn a_descent_is_stepped_into_broken_in_and_left() {
    let home = tempdir().unwrap();
    let mut terminal =
        Terminal::start(home.path(), &[crate::reflection::LEVELS, "--command", "1"], &[], (120, 40));
    terminal.shows("value(⌜double(double(3))⌝)").press("sssss").shows("level below");
    terminal.press("s").shows("levels.maude › TOOL › COINS").press(":break double\r").shows("Breakpoint 1");
    terminal
        .press("c")
        .shows("N ↦ 3")
        .press("c")
        .shows("N ↦ 6")
        .press(":delete 1\r:goto end\r")
        .shows("  done");
    terminal.press("s").shows("Back in TOOL").press("c").shows("⌜12⌝").press("'").shows("'s_^12['0.Zero]");
}

#[test]
fn a_long_path_of_states_is_walked_beyond_the_first_neighbourhood() {
    let home = tempdir().unwrap();
    let file = home.path().join("up.maude");
    fs::write(&file, "mod U is pr NAT . op at : Nat -> Bool . crl at(N:Nat) => at(s N:Nat) if N:Nat < 90 . endm\nsearch at(0) =>! B:Bool .").unwrap();
    let mut terminal =
        Terminal::start(home.path(), &[file.to_str().unwrap(), "--command", "1"], &[], (120, 40));
    terminal.shows("event 0").press("c").shows("  done").press("4").shows("State 90 ");
    for state in (72..90).rev() {
        terminal.press("kk").shows(&format!("State {state} "));
    }
}

#[test]
fn steps_are_taken_back() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &[HALF, "half(4)"]);
    terminal.shows("event 0").press("sss").shows("event 3 ").press("u").shows("event 2 ");
    terminal.press("c").shows("  done").press("C").shows("event 0 of");
}

#[test]
fn a_loop_stops_the_run_and_rewinds_to_its_first_turn() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &["samples/loop-in-condition.maude", "small(101)"]);
    terminal.shows("event 0").press("c").shows("small(101) is needed to evaluate itself");
    terminal.press("O").shows("event 2 of");
}

#[test]
fn saving_reloads_and_shows_errors_in_place() {
    let home = tempdir().unwrap();
    let (path, text) =
        (home.path().join("half.maude"), fs::read_to_string(Path::new(ROOT).join(HALF)).unwrap());
    let save = |equation: &str| {
        let fresh = home.path().join("half.new");
        fs::write(&fresh, text.replace("endfm", &format!("  {equation}\nendfm"))).unwrap();
        fs::rename(fresh, &path).unwrap();
    };
    save("");
    let mut terminal = Terminal::start(home.path(), &[path.to_str().unwrap(), "half(3)"], &[], (160, 45));
    terminal.shows("event 0").press(":break even-zero\rc").shows("  stuck");
    save("eq even(1) = flase .");
    terminal.shows("not reloaded").shows("✗ error:").shows("1 error");
    save("eq even(1) = false .");
    terminal.shows("Reloaded.").shows("  done").press("P").shows("1  even-zero");
}

#[test]
fn an_endless_run_is_interrupted() {
    let home = tempdir().unwrap();
    let path = home.path().join("count.maude");
    fs::write(&path, "fmod C is pr NAT . op up : Nat -> Nat . eq [more] : up(N:Nat) = up(s N:Nat) . endfm")
        .unwrap();
    let mut terminal = open(home.path(), &[path.to_str().unwrap(), "up(0)"]);
    terminal
        .shows("event 0")
        .press("c")
        .shows("  running")
        .press("?")
        .shows("First steps")
        .press("?")
        .shows("◆ Proof");
    terminal.press("\x03").shows("  interrupted").press("u").shows("  paused").press("cq");
    assert!(terminal.ends().success());
}

#[test]
fn the_terminal_is_given_back_on_a_signal() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &[]);
    terminal.shows("Choose a sample").press("\x1a").is_given_back();
    // The program stops only after it has given the terminal back, so one signal could come too early.
    while !terminal.signal(Signal::SIGCONT).screen().alternate_screen() {
        terminal.read(std::time::Duration::from_millis(50));
    }
    terminal.shows("Choose a sample").signal(Signal::SIGTERM);
    assert!(terminal.ends().signal().is_some());
}

#[test]
fn no_color_leaves_every_cell_in_the_terminals_colours() {
    let home = tempdir().unwrap();
    let is_coloured = |args: &[&str]| {
        let mut terminal = Terminal::start(home.path(), args, &[("NO_COLOR", "1")], (80, 24));
        let screen = terminal.shows("q quit").screen();
        let mut cells = (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)));
        cells.any(|cell| [cell.fgcolor(), cell.bgcolor()] != [vt100::Color::Default; 2])
    };
    assert!(!is_coloured(&[HALF]) && is_coloured(&[HALF, "--color", "always"]));
}

#[test]
fn bad_arguments_and_settings_keep_the_screen_shut() {
    let home = tempdir().unwrap();
    let refused =
        |args: &[&str], words: &str| assert_eq!(open(home.path(), args).shows(words).ends().exit_code(), 2);
    refused(&["missing.maude"], "there is no such file");
    refused(&[HALF, "hlaf(3)"], "hlaf");
    refused(&[HALF, "--theme", "sepia"], "there is no theme `sepia`");
    fs::write(home.path().join("config.toml"), "[keys]\nstep = [\"q\", \"q\"]\n").unwrap();
    refused(&[HALF], "config.toml:2");
}

#[test]
fn with_no_terminal_it_names_the_batch_command() {
    assert!(reduct(&[HALF, "half(3)"]).exits(2).stderr.contains(&format!("reduct trace {HALF} 'half(3)'")));
    assert!(reduct(&[HALF]).exits(2).stderr.contains(&format!("reduct run {HALF}")));
}

#[test]
fn a_wrong_result_leads_to_a_patch_and_to_the_right_result() {
    let home = tempdir().unwrap();
    let (path, text) = (
        home.path().join("shop.maude"),
        fs::read_to_string(Path::new(ROOT).join("samples/shop.maude")).unwrap(),
    );
    fs::write(&path, &text).unwrap();
    let mut terminal = Terminal::start(home.path(), &[path.to_str().unwrap()], &[], (120, 40));
    terminal.shows("Choose what").press("jj\r").shows("event 0").press("c").shows(": 5338");
    terminal.press("!5058\r").shows("5338 where 5058 is expected").shows("+ eq postage").shows("searched");
    terminal.press("p").shows(": 5058");
    assert_eq!(fs::read_to_string(&path).unwrap(), text.replace("kilos(Gross)", "kilos(Grams)"));
    terminal.press("Z").shows(": 5338");
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
}

#[test]
fn the_editor_opens_at_the_statement_and_the_spec_is_read_again() {
    let home = tempdir().unwrap();
    let (path, editor) = (home.path().join("half.maude"), home.path().join("editor.sh"));
    fs::copy(Path::new(ROOT).join(HALF), &path).unwrap();
    fs::write(&editor, "echo \"at $1\"; read line; sed -i \"s/^endfm/$line endfm/\" \"$2\"").unwrap();
    let (args, editor) = ([path.to_str().unwrap(), "half(3)"], format!("sh {}", editor.display()));
    let mut terminal = Terminal::start(home.path(), &args, &[("VISUAL", &editor)], (80, 24));
    terminal.shows("event 0").press("cw").shows("The cause is").press("\x05").shows("at +1");
    terminal.press("eq even(1) = false .\r").shows("  done");
    Terminal::start(home.path(), &args, &[("VISUAL", ""), ("EDITOR", "")], (80, 24))
        .shows("event 0")
        .press("\x05")
        .shows("EDITOR=nano");
}

#[test]
fn watches_and_what_is_hidden_are_there_the_next_time() {
    let (home, args) = (tempdir().unwrap(), ["samples/shop.maude", "monday"]);
    let mut terminal = open(home.path(), &args);
    terminal
        .shows("event 0")
        .press("@stock(Stock)\r")
        .shows("Watch 1 is set")
        .press("~equations\r")
        .shows("Hidden")
        .press("q")
        .ends();
    open(home.path(), &args).shows("without equations").press("}").shows("Watch 1: ");
}

#[test]
fn a_counterexample_opens_as_a_lasso_and_a_key_explains_a_proposition() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &["tests/specs/lock.maude", "--command", "1"]);
    terminal.shows("event 0").press("c").shows("lost in state").shows("barge").shows("works(ann)");
    terminal.press("w").shows("|= works(").press("^").shows("lost in state").press("\r").shows("by hand");
}

#[test]
fn a_failing_strategy_shows_where_its_furthest_way_ends() {
    let home = tempdir().unwrap();
    let mut terminal = open(home.path(), &["tests/specs/kettle.maude", "--command", "1"]);
    terminal
        .shows("event 0")
        .press("c")
        .shows("no solution")
        .press("w")
        .shows("ends after 2 steps at pour")
        .shows("in brew(2)");
}
