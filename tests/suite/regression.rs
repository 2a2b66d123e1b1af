//! `reduct test` and `reduct profile`.

use serde_json::json;

use crate::common::Folder;

pub const FEES: &str = include_str!("../specs/fees.maude");
const ONE_STEP: &str = "search desk(loan(1, 1) ; loan(9, 3), 0) =>1 D:Desk .\n";

fn fees() -> Folder {
    Folder::with(&[("fees.maude", FEES)])
}

#[test]
fn run_tells_which_command_each_line_is_about() {
    let lines = fees().run("run fees.maude --json").exits(0).json();
    let fields = |index: usize| json!([lines[index]["at"], lines[index]["number"], lines[index]["input"]]);
    assert_eq!(fields(0), json!(["fees.maude:22", 1, "red due(loan(2, 3)) ."]));
    assert_eq!(fields(4), json!(["fees.maude:36", null, "cont 1 ."]));
}

#[test]
fn a_failure_has_its_place_its_difference_its_suspect_and_the_way_to_the_debugger() {
    let folder = fees();
    folder.run("test fees.maude").exits(0).says(&["3 passed, 1 without an expectation"]);
    folder.edit("fees.maude", "= 20 if", "= 2 if");
    let words = [
        "FAILED fees.maude:24",
        "expected 21",
        "result   3",
        "suspect  fees.maude:17",
        "reduct fees.maude --command 2",
        "2 passed, 1 failed",
    ];
    folder.run("test fees.maude").exits(1).says(&words);
    let lines = folder.run("test fees.maude --json").exits(1).json();
    assert_eq!(
        json!([lines[1]["passed"], lines[1]["expected"], lines[1]["term"]]),
        json!([false, "20 + 1", "3"])
    );
    folder.feed("fees.maude --command 2 --script -", "continue").exits(0).says(&[": 3 "]);
    folder
        .run("diagnose fees.maude --command 2")
        .exits(0)
        .says(&["3 where 21 is expected", "1. fees.maude:17"]);
}

#[test]
fn the_record_of_version_one_is_written_and_read_and_survives_edits() {
    let folder = Folder::with(&[("fees.maude", &format!("{FEES}{ONE_STEP}"))]);
    folder.run("test fees.maude --update").exits(0).says(&["3 results recorded, 3 new or changed"]);
    assert_eq!(folder.read("fees.maude.expected"), include_str!("../fixtures/results-v1.expected"));
    folder.edit("fees.maude", "rew [1] desk(", "red fee(1, 1) .\n\nrewrite [1]\n  desk( ");
    folder.run("test fees.maude").exits(0).says(&["6 passed, 1 without"]);
    folder.edit("fees.maude", "Cash + due", "Cash + 1 + due");
    folder.run("test fees.maude").exits(1).says(&[
        "changes  desk(…, 2 ⇒ 3)",
        "missing  desk(loan(9, 3), 2)",
        "3 failed",
    ]);
}

#[test]
fn a_long_state_is_recorded_with_a_line_for_each_element() {
    let loans: Vec<String> = (1..=20).map(|it| format!("loan(waived({it}) + {it}, fee(1, 1))")).collect();
    let text = format!(
        "{FEES}mod M is pr DESK . op d : Desk Nat -> Loans . endm red {} .",
        loans.iter().map(|it| format!("d(desk({it}, 0), 0)")).collect::<Vec<_>>().join(" ; ")
    );
    let folder = Folder::with(&[("fees.maude", &text)]);
    folder.run("test fees.maude --update").exits(0);
    assert!(
        folder.read("fees.maude.expected").contains("\n    d(desk(loan(7, 1), 0), 0) ;\n"),
        "{}",
        folder.read("fees.maude.expected")
    );
    folder.run("test fees.maude").exits(0).says(&["6 passed"]);
}

#[test]
fn a_record_that_cannot_be_read_is_left_as_it_is() {
    for (record, fault) in [
        ("reduct results 2\n", "has version 2"),
        ("reduct results 1\n<<<<<<< HEAD\n", "fees.maude.expected:2:1"),
    ] {
        let folder = Folder::with(&[("fees.maude", FEES), ("fees.maude.expected", record)]);
        folder.run("test fees.maude --update").exits(2).says(&[fault]);
        assert_eq!(folder.read("fees.maude.expected"), record);
    }
}

#[test]
fn nothing_to_check_a_bad_expectation_and_a_loop_each_fail() {
    let module = "fmod L is op p : -> Bool . eq p = not p . endfm\n";
    let test = |rest: &str, flags: &str| {
        Folder::with(&[("l.maude", &format!("{module}{rest}"))]).run(&format!("test l.maude {flags}"))
    };
    test("red true .", "").exits(2).says(&["l.maude has nothing to check", "--update"]);
    test("red true .\n--- expect: true and tru", "").exits(2).says(&["l.maude:3:22"]);
    test("red p .\n*** expect: true", "").exits(1).says(&[
        "FAILED l.maude:2",
        "It never ends",
        "suspect  l.maude:1",
    ]);
    test("red p .", "--update").exits(1).says(&["It never ends"]);
    test("red true . red true and false .", "--true").exits(1).says(&["1 passed, 1 failed"]);
    test("erew p .\n--- expect: true", "").exits(1).says(&["It cannot be run"]);
    test("unify X:Bool =? true .\n--- expect: no solution", "").exits(1).says(&["result   1 solution"]);
}

#[test]
fn a_folder_is_tested_file_by_file_and_reported_as_junit() {
    let wrong = "load ../fees\nred 2 < 1 . --- expect: true\n";
    let rec = "REC-SPEC R\nSORTS S\nCONS a : -> S\nOPNS f : S -> S\nVARS\nRULES f(a) -> a\nEVAL f(a) # expect: a\nEND-SPEC";
    let folder = Folder::with(&[
        ("fees.maude", FEES),
        ("t/a&b.maude", wrong),
        ("t/lib.maude", "fmod E is endfm"),
        ("r.rec", rec),
    ]);
    let xml = folder.run("test . --format junit").exits(1).stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(["tests", "failures"].map(|it| document.root_element().attribute(it)), [Some("5"), Some("1")]);
    let failed = document.descendants().find(|it| it.has_tag_name("failure")).unwrap().parent().unwrap();
    assert_eq!(
        ["name", "file", "line"].map(|it| failed.attribute(it).unwrap()),
        ["red 2 < 1 .", "t/a&b.maude", "2"]
    );
}

#[test]
fn a_file_of_commands_may_follow_the_file_that_it_needs() {
    let folder = Folder::with(&[
        ("m.maude", "fmod M is ops a b : -> Bool . eq a = true . eq b = a . endfm"),
        ("t.maude", "red a ."),
    ]);
    folder.run("test m.maude t.maude --true").exits(0).says(&["1 passed"]);
    folder.run("profile m.maude t.maude").exits(0).says(&["1 of 2 statements applied"]);
}

#[test]
fn a_patch_keeps_the_passing_tests_passing() {
    let module =
        "fmod M is pr NAT . op f : Nat -> Nat .\neq f(N:Nat) = N:Nat + 2 .\nendfm\nred f(3) .\nred f(1) .\n";
    let patched = |tests: &str| {
        let ran = Folder::with(&[("m.maude", &format!("{module}{tests}"))])
            .run("diagnose m.maude --command 1 --expect 6 --json --timeout 5");
        ran.exits(0).json()[0]["suspects"][0]["patch"].is_string()
    };
    assert!(patched("") && !patched("--- expect: 3"));
}

#[test]
fn the_profile_sums_over_files_and_tells_why_a_statement_is_unused() {
    let folder = Folder::with(&[("fees.maude", FEES), ("more.maude", "load fees\nred fee(3, 1) .")]);
    let counts = |files: &str, line: usize| {
        let lines = folder.run(&format!("profile {files} --json")).exits(0).json();
        let found = lines.iter().find(|it| it["at"] == format!("fees.maude:{line}")).unwrap();
        ["tried", "matched", "applied"].map(|it| found[it].as_u64().unwrap())
    };
    assert_eq!(counts("fees.maude more.maude", 12)[2], counts("fees.maude", 12)[2] + 3);
    assert_eq!(counts("fees.maude", 11)[0], counts("fees.maude", 11)[2] + counts("fees.maude", 12)[2]);
    let unused = folder.run("profile . --unused --json").exits(0).json();
    let reasons: Vec<_> = unused.iter().map(|it| json!([it["at"], it["unused"]])).collect();
    assert_eq!(
        json!(reasons),
        json!([
            ["fees.maude:13", "never-matched"],
            ["fees.maude:16", "never-held"],
            ["fees.maude:20", "never-tried"]
        ])
    );
    folder.run("profile fees.maude --format lcov").exits(0).says(&[
        "SF:fees.maude\n",
        "DA:20,0\n",
        "BRDA:16,5,0,0\n",
        "LF:11\nLH:8\n",
    ]);
}
