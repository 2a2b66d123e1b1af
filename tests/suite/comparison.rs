//! `reduct compare`.

use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Folder, feed};
use crate::regression::FEES;

/// Each of these leaves every value as it is.
const HARMLESS: &[(&str, &str)] = &[
    (
        "eq fee(s Days, Rate) = Rate + fee(Days, Rate)",
        "eq [more] : fee(s N:Nat, R:Nat) = times(s N:Nat, R:Nat)",
    ),
    ("op waived", "op times : Nat Nat -> Nat . eq times(M:Nat, N:Nat) = M:Nat * N:Nat . op waived"),
    ("eq due(L) = 1 + capped(L)", "ceq due(L) = s Days if Days := capped(L)"),
];

fn versions(edits: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[("old.maude", FEES), ("new.maude", FEES)]);
    HARMLESS.iter().chain(edits).for_each(|(old, new)| folder.edit("new.maude", old, new));
    folder
}

fn first(edits: &[(&str, &str)], term: &str) -> Value {
    let line = &versions(edits).run(&format!("compare old.maude new.maude {term} --json")).exits(1).json()[0];
    json!([line["call"], line["old"], line["new"], line["suspects"][0]["at"]])
}

#[test]
fn a_refactoring_is_no_difference() {
    versions(&[]).run("compare old.maude new.maude").exits(0).says(&["0 of 5 commands with another result"]);
}

#[test]
fn the_innermost_call_and_its_statement_are_found_among_harmless_edits() {
    assert_eq!(
        first(&[("= 20 if", "= 2 if")], ""),
        json!(["capped(loan(2, 3) ; loan(7, 3))", "20", "2", "new.maude:17"])
    );
    assert_eq!(
        first(&[("eq fee(0, Rate) = 0", "eq fee(0, Rate) = 1")], "due(loan(0,4))"),
        json!(["fee(0, 4)", "0", "1", "new.maude:11"])
    );
}

#[test]
fn a_statement_that_no_longer_applies_or_is_gone_is_named() {
    assert_eq!(
        first(&[(">= 20", ">= 200")], ""),
        json!(["capped(loan(2, 3) ; loan(7, 3))", "20", "27", "new.maude:17"])
    );
    assert_eq!(
        first(&[("eq late(none) = 0 .", "")], ""),
        json!(["late(none)", "0", "late(none)", "new.maude:13"])
    );
    assert_eq!(first(&[(" id: none", "")], "")[3], "new.maude:6");
}

#[test]
fn a_change_outside_the_statements_is_found_by_its_lines() {
    let old = "fmod M is sorts A B .\nsubsort A < B .\nsort C . subsorts A B < C . op a : -> A . op f : C -> Bool .\neq f(X:B) = true . endfm red f(a) .";
    let folder = Folder::with(&[("old.maude", old), ("new.maude", &old.replace("A < B .", "B < A ."))]);
    folder.run("compare old.maude new.maude").exits(1).says(&["1. new.maude:2", "had subsort A < B"]);
}

#[test]
fn a_call_that_differs_and_does_not_matter_is_passed_over() {
    let edits = [("eq waived(Days) = 0", "eq waived(Days) = 5"), ("= 20 if", "= 2 if")];
    assert_eq!(
        first(&edits, "'0 * waived(1) + due(loan(9, 3))'"),
        json!(["capped(loan(9, 3))", "20", "2", "new.maude:17"])
    );
}

#[test]
fn the_depth_of_a_recursion_is_halved() {
    let folder = Folder::with(&[
        ("old.maude", FEES),
        ("new.maude", &FEES.replace("fee(0, Rate) = 0", "fee(0, Rate) = 1")),
    ]);
    assert_eq!(
        folder.run("compare old.maude new.maude fee(30000,1) --json").exits(1).json()[0]["call"],
        "fee(0, 1)"
    );
}

#[test]
fn for_rules_it_gives_the_state_in_which_the_runs_part() {
    let guarded = [("rl [return]", "crl [return]"), ("Rate))) .\nendm", "Rate))) if Cash < 1 .\nendm")];
    let lines = versions(&guarded).run("compare old.maude new.maude --json").exits(1).json();
    assert_eq!(lines[0]["parting"], json!({"steps": 1, "state": "desk(loan(9, 3), 2)"}));
    assert_eq!(
        json!([lines[0]["old"], lines[0]["new"], lines[0]["suspects"][0]["at"]]),
        json!(["desk(none, 23)", null, "new.maude:31"])
    );
    let term = "'desk(loan(1, 1) ; loan(9, 3), 0)'";
    let words =
        ["parts    after 1 step, in desk(loan(9, 3), 2)", "call     capped(loan(9, 3))", "value    20 ⇒ 2"];
    versions(&[("= 20 if", "= 2 if")])
        .run(&format!("compare old.maude new.maude {term}"))
        .exits(1)
        .says(&words);
}

#[test]
fn commands_that_only_one_version_has_are_listed() {
    let words = ["only in the old version: old.maude:22", "only in the new version: new.maude:22"];
    versions(&[("red due(loan(2, 3)) .", "red fee(1, 1) .")])
        .run("compare old.maude new.maude")
        .exits(0)
        .says(&words);
}

#[test]
fn the_old_version_comes_from_git_with_the_files_that_it_loaded() {
    let folder = Folder::with(&[("lib/fees.maude", FEES), ("app/main.maude", "load ../lib/fees")]);
    let git = |args: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]);
        feed(git.args(args.split(' ')).current_dir(folder.path("")), b"").exits(0).stdout
    };
    ["init -q", "add .", "commit -q -m first"].into_iter().for_each(|args| drop(git(args)));
    std::fs::rename(folder.path("lib"), folder.path("moved")).unwrap();
    folder.write("app/main.maude", "load ../moved/fees");
    folder.edit("moved/fees.maude", "= 20 if", "= 2 if");
    let before = git("status --porcelain");
    folder
        .run("compare app/main.maude --against HEAD")
        .exits(1)
        .says(&["1. moved/fees.maude:17", "The old version had ceq capped(L) = 20"]);
    assert_eq!(git("status --porcelain"), before);
    folder.run("compare app/main.maude --against nowhere").exits(2).says(&["has no revision `nowhere`"]);
    folder.run("compare moved/fees.maude --against HEAD").exits(2).says(&["has no file moved/fees.maude"]);
}
