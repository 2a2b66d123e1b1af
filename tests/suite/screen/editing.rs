//! The screen while the files change, and the ways in which a terminal behaves.

use std::fs;
use std::os::unix::fs::symlink;
use std::time::{Duration, Instant};

use crate::common::Folder;
use crate::common::terminal::Terminal;
use crate::regression::FEES;

fn open(folder: &Folder, file: &str, rest: &[&str]) -> Terminal {
    let path = folder.path(file);
    Terminal::start(&folder.path(""), &[&[path.to_str().unwrap()], rest].concat(), &[], (120, 40))
}

fn constant(value: u32) -> String {
    format!("fmod L is pr NAT . op v : -> Nat . eq v = {value} . endfm")
}

#[test]
fn after_a_save_one_key_leads_from_the_changed_result_to_its_statement() {
    let folder = Folder::with(&[("fees.maude", FEES)]);
    let mut terminal = open(&folder, "fees.maude", &["--command", "2"]);
    terminal.shows("event 0").press("c").shows(": 21");
    folder.edit("fees.maude", "= 20 if", "= 2 if");
    terminal
        .shows("The result has changed")
        .press("%")
        .shows("17 ▶   ceq capped(L) = 2 if")
        .shows("Before")
        .shows("20 ⇒ 2");
    terminal.press("\r").shows("reduce capped(").shows("  done");
}

#[test]
fn the_goals_run_again_on_each_save() {
    let folder = Folder::with(&[("fees.maude", FEES)]);
    let mut terminal = open(&folder, "fees.maude", &[]);
    terminal.shows("3 passed").shows("never tried");
    folder.edit("fees.maude", "= 20 if", "= 2 if");
    terminal.shows("1 failed, 2 changed").shows("changed 21 ⇒ 3").press("%").shows("17 ▶");
}

#[test]
fn the_goal_and_the_place_outlast_a_broken_or_half_written_file() {
    let folder = Folder::with(&[("fees.maude", &FEES.replace("protecting NAT", "protecting NTA"))]);
    let mut terminal = open(&folder, "fees.maude", &["fee(3, 2)"]);
    terminal.shows("NTA");
    folder.write("fees.maude", FEES);
    terminal.shows("event 0").press("sss").shows("event 3 ");
    folder.write("fees.maude", "");
    terminal.shows("The goal no longer reads");
    folder.write("fees.maude", FEES);
    terminal.shows("event 3 ").shows("◆ Proof").press("c").shows(": 6");
}

#[test]
fn the_watch_survives_a_replaced_folder_a_link_and_a_file_that_appears_later() {
    let folder = Folder::with(&[("m.maude", "load lib/l\nfmod M is pr L . endfm")]);
    let mut terminal = open(&folder, "m.maude", &["v"]);
    terminal.shows("cannot find the file");
    folder.write("lib/l.maude", &constant(11));
    terminal.shows("event 0").press("c").shows(": 11");
    folder.write("copy/l.maude", &constant(22));
    fs::remove_dir_all(folder.path("lib")).unwrap();
    fs::rename(folder.path("copy"), folder.path("lib")).unwrap();
    terminal.shows(": 22");
    folder.write("elsewhere.maude", &constant(33));
    fs::remove_file(folder.path("lib/l.maude")).unwrap();
    symlink(folder.path("elsewhere.maude"), folder.path("lib/l.maude")).unwrap();
    terminal.shows(": 33");
    folder.write("elsewhere.maude", &constant(444));
    terminal.shows(": 444");
}

#[test]
fn breakpoints_belong_to_the_spec_that_was_opened_and_two_debuggers_keep_each_others() {
    let folder =
        Folder::with(&[("fees.maude", FEES), ("one.maude", "load fees"), ("two.maude", "load fees")]);
    let (mut first, mut second) = (open(&folder, "one.maude", &[]), open(&folder, "one.maude", &[]));
    second.shows("Choose what");
    first.shows("Choose what").press(":break fee\r").shows("Breakpoint 1");
    second.press(":break return\r").shows("Breakpoint 1");
    open(&folder, "two.maude", &[]).shows("Choose what").press(":delete\r").shows("no breakpoint");
    let mut third = open(&folder, "one.maude", &[]);
    third.shows("Choose what").press("P").shows("  return").shows("  fee");
    third.press(":\x1b[A\x1b[A").shows(":break return").press("\x1b[A").shows(":break fee");
}

#[test]
fn a_long_paste_arrives_whole() {
    let sum = (1..=900).map(|it| it.to_string()).collect::<Vec<_>>().join(" + ");
    let folder = Folder::with(&[("l.maude", &constant(1))]);
    open(&folder, "l.maude", &[]).shows("Choose what").press(&format!(":reduce {sum}\rc")).shows(": 405450");
}

/// Runs the debugger from a script, which `shell` starts.
fn wrapped(folder: &Folder, shell: &str, script: &str) -> Terminal {
    let line = script.replace("REDUCT", &format!("{} samples/shop.maude", env!("CARGO_BIN_EXE_reduct")));
    folder.write("wrapper.sh", &line.replace("FOLDER", folder.path("").to_str().unwrap()));
    let shell = shell.replace("SCRIPT", folder.path("wrapper.sh").to_str().unwrap());
    Terminal::run("sh", &folder.path(""), &["-c", &shell], &[], (80, 24))
}

#[test]
fn suspending_stops_a_wrapper_script_too() {
    let folder = Folder::with(&[]);
    let mut terminal =
        wrapped(&folder, "set -m; sh SCRIPT; echo stopped; read line; fg", "REDUCT; echo ended");
    terminal
        .shows("Choose what")
        .press("\x1a")
        .shows("stopped")
        .press("\r")
        .shows("Choose what")
        .press("q")
        .shows("ended");
}

/// No signal reaches a program whose parent, like `make`, outlives the terminal.
#[test]
fn it_ends_when_its_terminal_closes() {
    let folder = Folder::with(&[]);
    let mut terminal = wrapped(&folder, "exec sh SCRIPT", "trap : HUP; REDUCT; echo > FOLDER/ended");
    terminal.shows("Choose what");
    let (_child, end) = (terminal.hang_up(), Instant::now() + Duration::from_secs(120));
    while !folder.path("ended").exists() {
        assert!(Instant::now() < end, "it is still running");
        std::thread::sleep(Duration::from_millis(20));
    }
}
