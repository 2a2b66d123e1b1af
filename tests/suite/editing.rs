//! What must not be lost while a spec is edited, and findings that are handed over.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::Value;

use crate::common::{Folder, feed};
use crate::regression::FEES;

/// A script that is given one command at a time, so that files can be edited between them.
struct Dialogue(Child, Lines<BufReader<ChildStdout>>);

impl Dialogue {
    fn start(folder: &Folder, args: &str) -> Self {
        let mut command = folder.command(&format!("debug {args} --script - --json"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Self(child, lines)
    }

    #[track_caller]
    fn ask(&mut self, command: &str, words: &str) -> Value {
        writeln!(self.0.stdin.as_ref().unwrap(), "{command}").unwrap();
        let line = self.1.next().expect("an answer").unwrap();
        assert!(line.contains(words), "no `{words}` in {line}");
        serde_json::from_str(&line).unwrap()
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        self.0.wait().unwrap();
    }
}

fn fees() -> Folder {
    Folder::with(&[("fees.maude", FEES)])
}

#[cfg(unix)]
#[test]
fn an_export_never_replaces_a_loaded_file() {
    let folder = Folder::with(&[("fees.maude", FEES), ("main.maude", "load fees")]);
    std::os::unix::fs::symlink("fees.maude", folder.path("soft.txt")).unwrap();
    std::fs::hard_link(folder.path("fees.maude"), folder.path("hard.dot")).unwrap();
    for name in ["main.maude", "./fees.maude", "soft.txt", "hard.dot"] {
        folder
            .run(&format!("trace main.maude fee(1,1) -o {name} --force"))
            .exits(2)
            .says(&["never replaced"]);
        folder
            .feed("main.maude fee(1,1) --script -", &format!("export --force {name}"))
            .exits(2)
            .says(&["never replaced"]);
    }
    assert_eq!(
        [folder.read("fees.maude"), folder.read("hard.dot"), folder.read("main.maude")],
        [FEES, FEES, "load fees"]
    );
}

#[test]
fn a_breakpoint_stays_with_its_statement_or_says_that_it_moved() {
    let folder = fees();
    let mut dialogue = Dialogue::start(&folder, "fees.maude due(loan(7,3))");
    dialogue.ask("break 17", "fees.maude:17");
    folder.edit("fees.maude", "  ceq capped(L) = 20 if late(L) >= 20 .\n", "");
    dialogue.ask("reload", "The statement of breakpoint 1 is gone");
    folder.write("fees.maude", &format!("\n{FEES}"));
    dialogue.ask("reload", "Reloaded");
    dialogue.ask("continue", "(fees.maude:18)");
    folder.edit("fees.maude", ">= 20", "> 19");
    dialogue.ask("reload", "Breakpoint 1 has moved to the edited statement at fees.maude:18");
}

#[test]
fn a_reload_comes_back_to_the_same_stop_of_a_breakpoint() {
    let folder = fees();
    let mut dialogue = Dialogue::start(&folder, "fees.maude fee(9,1)");
    dialogue.ask("break 12", "");
    let events: Vec<Value> =
        (0..4).map(|_| dialogue.ask("continue", "Breakpoint 1")["event"].clone()).collect();
    assert_eq!(dialogue.ask("reload", "fee(6, 1)")["event"], events[3]);
    folder.edit("fees.maude", "Rate + fee(Days, Rate) .", "Rate + fee(Days, Rate * 1) .");
    assert_ne!(dialogue.ask("reload", "fee(6, 1)")["event"], events[3]);
}

#[test]
fn a_script_hears_that_a_result_has_changed_and_why() {
    let folder = fees();
    let mut dialogue = Dialogue::start(&folder, "fees.maude --command 2");
    dialogue.ask("continue", ": 21");
    folder.edit("fees.maude", "= 20 if", "= 2 if");
    dialogue.ask("reload", "The result has changed");
    assert_eq!(dialogue.ask("compare", "")["suspects"][0]["at"], "fees.maude:17");
    dialogue.ask("run-all", "1 failed, 2 changed, 2 passed");
}

#[test]
fn two_files_of_one_name_are_told_apart() {
    let util = |name: &str| {
        format!("fmod {name} is pr NAT .\nop {name} : Nat -> Nat .\neq {name}(N:Nat) = s N:Nat .\nendfm")
    };
    let main = "load lib/a/util\nload lib/b/util\nfmod M is pr F + G . endfm";
    let folder = Folder::with(&[
        ("lib/a/util.maude", &util("F")),
        ("lib/b/util.maude", &util("G")),
        ("m.maude", main),
    ]);
    let debug = |script: &str| folder.feed("m.maude F(G(1)) --script -", script);
    debug("break util.maude:3").exits(2).says(&["write a/util.maude or b/util.maude"]);
    folder.run("trace m.maude F(1) --rule util.maude:3").exits(2).says(&["several files are named"]);
    let words = ["(a/util.maude:3): F(2)", "F  a/util.maude:3", "G  b/util.maude:3"];
    debug("break a/util.maude:3\ncontinue\ncontinue\nview profile").exits(0).says(&words);
}

#[test]
fn load_finds_files_as_maude_does() {
    let module = |name: &str| format!("fmod {name} is op {name} : -> Bool . endfm");
    let main = "load one\nload ~/two\nload my\\ dir/the\\ third --- last\nload prelude\nfmod M is pr A + B + C . endfm red A .";
    let files = [
        ("lib/one.maude", &*module("A")),
        ("two.maude", &module("B")),
        ("src/my dir/the third.maude", &module("C")),
        ("lib/prelude.maude", "nonsense"),
        ("src/m.maude", main),
    ];
    let folder = Folder::with(&files);
    let mut command = folder.command("run src/m.maude");
    feed(
        command.env("MAUDE_LIB", std::env::join_paths([folder.path("none"), folder.path("lib")]).unwrap()),
        b"",
    )
    .exits(0)
    .says(&["result Bool: A"]);
}

#[test]
fn paths_at_the_prompt_take_quotes_and_the_home_folder() {
    let folder = Folder::with(&[("fees.maude", FEES), ("a b/x", "")]);
    let script = "continue\nexport \"~/a b/one.json\"\nexport a\\ b/two.json\nexport a b/three.json\nopen '~/a b/two.json'";
    folder.feed("fees.maude --command 1 --script -", script).exits(0).says(&["The proof is valid"]);
    assert!(["one", "three"].iter().all(|name| folder.path(&format!("a b/{name}.json")).is_file()));
}

#[test]
fn the_prompt_takes_the_commands_of_a_file() {
    let start = "desk(loan(1, 1) ; loan(9, 3), 0)";
    let script = format!(
        "--- a comment\nfrew [1] {start} .\ncontinue\ncont 1 .\nreduce in FEES : fee(2, --- days\n 2) .\ncontinue\n\
         search [1, 2] in DESK : {start}\n  =>! D:Desk .\nshow path 3 .\nmatch loan(N:Nat, 1) <=? loan(2, 1)\ncontinue\n\
         parse fee(1, 2) .\nunify loan(X:Nat, 1) =? loan(2, Y:Nat) .\nselect FEES .\nred fee(1, 1) . red fee(5, 5) .\ncontinue"
    );
    let folder = Folder::with(&[("fees.maude", FEES), ("script", &script)]);
    let words = [
        "bound after",
        "desk(none, 23)",
        ": 4 ",
        "Step 2",
        "1 solution",
        "fee(1, 2)  (Nat)",
        "Y:Nat --> 1",
        "now read in FEES",
        ": 25 ",
    ];
    folder.run("fees.maude --script script").exits(0).says(&words);
    folder.feed("fees.maude --script -", "frew [1] dsek(none, 0) .").exits(2).says(&["dsek"]);
}

#[test]
fn the_path_to_a_solution_of_a_large_search_is_a_proof_of_its_own() {
    let grid = "mod G is pr NAT . sort G . op g : Nat Nat -> G . vars X Y : Nat .
        rl [right] : g(X, Y) => g(s X, Y) . rl [up] : g(X, Y) => g(X, s Y) . endm
        search [1] g(0, 0) =>* g(60, 60) .";
    let folder = Folder::with(&[("g.maude", grid)]);
    folder.run("trace g.maude --command 1 --solution 1 -o batch.json").exits(0);
    folder.feed("g.maude --command 1 --script -", "export-path typed.json").exits(0);
    for proof in ["batch.json", "typed.json"] {
        let document: Value = serde_json::from_str(&folder.read(proof)).unwrap();
        assert_eq!(document["goal"]["steps"].as_array().unwrap().len(), 120);
        folder.run(&format!("verify g.maude {proof}")).exits(0).says(&["valid: g(0, 0)", "g(60, 60)"]);
        folder.feed(&format!("{proof} --script -"), "back 2").exits(0);
    }
}

#[test]
fn a_proof_names_its_files_survives_moved_lines_and_says_when_it_no_longer_holds() {
    let folder = Folder::with(&[("fees.maude", FEES), ("main.maude", "fmod MAIN is pr FEES . endfm")]);
    folder.run("trace --load fees.maude main.maude due(loan(7,3)) -o p.json").exits(0);
    let fixture = include_str!("../fixtures/proof-v1-files.json");
    assert_eq!(
        serde_json::from_str::<Value>(&folder.read("p.json")).unwrap()["files"],
        serde_json::from_str::<Value>(fixture).unwrap()["files"]
    );
    folder.write("p.json", fixture);
    folder.write("fees.maude", &format!("--- one line more\n{FEES}"));
    folder.run("verify main.maude p.json").exits(0);
    assert!(!folder.feed("p.json --script -", "view proof").exits(0).stdout.contains("no whole proof"));
    folder.edit("fees.maude", "1 + capped", "2 + capped");
    folder.run("verify main.maude p.json").exits(1);
    folder.feed("p.json --script -", "view proof").says(&["no whole proof"]);
    folder.feed("p.json --script - --json", "view proof").says(&["no whole proof"]).json();
}
