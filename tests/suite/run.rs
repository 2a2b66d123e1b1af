//! `run`, `reduce` and `rewrite`: results, limits, and files as editors save them.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::common::{command, reduct, reduct_on};

const COUNTER: &str = "mod COUNTER-UP is
  protecting NAT .
  sort State .
  op c : Nat -> State .
  ops grow spin : Nat -> Nat .
  var N : Nat .
  rl [tick] : c(N) => c(N + 1) .
  eq [grow] : grow(N) = grow(N + 1) .
  ceq [spin] : spin(N) = 0 if spin(N) = 1 .
endm
";

fn with(commands: &str) -> String {
    format!("{COUNTER}{commands}\n")
}

#[test]
fn every_format_runs() {
    let rec = "REC-SPEC A SORTS N CONS z : -> N\n s : N -> N OPNS d : N -> N VARS X : N
               RULES d(z) -> z\n d(s(X)) -> s(s(d(X))) EVAL d(s(z)) END-SPEC";
    assert_eq!(reduct_on(rec, &["run", "-", "--json"]).exits(0).json()[0]["term"], "s(s(z))");
    let ari = "(format CTRS oriented) (fun f 1) (fun a 0) (fun b 0) (rule a b) (rule (f x) y (= x y))";
    assert_eq!(reduct_on(ari, &["reduce", "-", "f(a)", "--json"]).exits(0).json()[0]["term"], "b");
    let cops = "(VAR x) (THEORY (AC +)) (RULES +(x, 0) -> x)";
    assert_eq!(
        reduct_on(cops, &["reduce", "-", "+(0, y, 0)"]).exits(0).stdout.lines().next(),
        Some("result Term: y")
    );
}

#[test]
fn a_bounded_command_continues_and_a_search_shows_its_path() {
    let spec =
        with("rew [2] c(0) . cont 3 . search [1] c(0) =>+ c(N) such that N > 1 . cont 1 . show path 2 .");
    let lines = reduct_on(spec, &["run", "-", "--json"]).exits(0).json();
    assert_eq!(
        [&lines[0]["term"], &lines[1]["term"], &lines[0]["exhaustive"]],
        [&json!("c(2)"), &json!("c(5)"), &json!(false)]
    );
    assert_eq!(
        [&lines[2]["solutions"], &lines[3]["solutions"]],
        [&json!([{"N": "2"}]), &json!([{"N": "3"}])]
    );
    assert_eq!(lines[4]["path"][2], json!({"state": 2, "rule": "tick", "term": "c(2)"}));
}

#[test]
fn each_limit_has_status_3_and_names_a_suspect() {
    for (flag, value, limit) in [("--max-steps", "10000", "steps"), ("--timeout", "0.3", "time")] {
        let ran = reduct_on(COUNTER, &["reduce", "-", "grow(0)", flag, value, "--json"]).exits(3);
        let line = &ran.json()[0];
        assert_eq!([&line["status"], &line["limit"], &line["loop"]["rules"][0]], ["limit", limit, "grow"]);
        assert!(ran.stderr.contains("<stdin>:8:3"), "{}", ran.stderr);
    }
    let ran =
        reduct_on(with("search c(0) =>! S:State ."), &["run", "-", "--max-memory", "4M", "--json"]).exits(3);
    assert_eq!(ran.json()[0]["limit"], "memory");
}

#[test]
fn a_result_too_large_to_print_is_a_limit() {
    let spec = "(VAR n x) (RULES d(0, x) -> x  d(s(n), x) -> d(n, p(x, x)))";
    let term = format!("d({}0{}, 0)", "s(".repeat(60), ")".repeat(60));
    assert_eq!(
        reduct_on(spec, &["reduce", "-", &term, "--format", "json"]).exits(3).json()[0]["limit"],
        "memory"
    );
}

#[test]
fn a_result_that_a_rule_cannot_be_executed_on_has_a_warning() {
    let spec = "(VAR x y) (RULES f(s(x)) -> y  g(x) -> a)";
    let ran = reduct_on(spec, &["reduce", "-", "s(f(s(a)))"]).exits(0);
    assert!(ran.stderr.contains("`y` is used before anything binds it"), "{}", ran.stderr);
    assert_eq!(reduct_on(spec, &["reduce", "-", "f(g(a))"]).exits(0).stderr, "");
}

#[test]
fn a_loop_or_a_bad_command_does_not_keep_the_next_from_running() {
    let statuses = |commands: &str, status| {
        let lines = reduct_on(with(commands), &["run", "-", "--json"]).exits(status).json();
        lines.iter().map(|line| line["status"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(statuses("red spin(1) .\nred 1 + 1 .", 3), ["loop", "done"]);
    assert_eq!(statuses("red oops .\nshow path 7 .\nred 1 + 1 .", 2), ["error", "error", "done"]);
}

#[test]
fn a_file_gives_the_same_result_however_it_is_saved() {
    let (folder, text) = (tempfile::tempdir().unwrap(), with("*** café\nrew [1] c(0) ."));
    let saved: [Vec<u8>; 4] = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.trim_end().replace("  ", "\t").replace(' ', "\u{a0}").into(),
        text.chars().map(|character| character as u8).collect(),
        [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
    ];
    let (path, expected) = (folder.path().join("my spec"), reduct_on(&text, &["run", "-"]).exits(0).stdout);
    for bytes in saved {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(reduct(&["run", path.to_str().unwrap()]).exits(0).stdout, expected);
    }
}

#[test]
fn control_characters_of_a_spec_never_reach_the_terminal() {
    let spec = "(RULES a -> b\x1b[2J  c -> d(\x1b]0;title\x07 e))";
    for args in
        [&["reduce", "-", "a"][..], &["reduce", "-", "a", "--json"], &["trace", "-", "a", "--format", "dot"]]
    {
        let ran = reduct_on(spec, args).exits(2);
        assert!(ran.stdout.contains("[2J") && !(ran.stdout + &ran.stderr).contains(['\x1b', '\x07']));
    }
}

/// Starts a search without end, and waits for its first line.
fn endless_search(folder: &tempfile::TempDir) -> (std::process::Child, impl Read + use<>) {
    let path = folder.path().join("endless.maude");
    std::fs::write(&path, with("search c(0) =>* c(N) such that N rem 100 = 0 .\nred 40 + 2 .")).unwrap();
    let mut run = command(&["run", path.to_str().unwrap()]);
    let mut child = run.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    stdout.read_line(&mut String::new()).unwrap();
    (child, stdout)
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let folder = tempfile::tempdir().unwrap();
    let (child, stdout) = endless_search(&folder);
    drop(stdout);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(unix)]
#[test]
fn an_interrupt_reports_how_far_the_run_came_and_skips_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let (mut child, mut stdout) = endless_search(&folder);
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let mut rest = String::new();
    stdout.read_to_string(&mut rest).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(rest.contains("stopped: interrupted") && !rest.contains("result NzNat"), "{rest}");
}

#[test]
fn a_command_is_echoed_without_its_comments() {
    let ran = reduct_on("red in NAT :\n  *** 1 + 1 .\n  max(2, ---(or 4) 3) .", &["run", "-"]).exits(0);
    assert!(ran.stdout.starts_with("> red in NAT : max(2, 3) .\n"), "{}", ran.stdout);
}
