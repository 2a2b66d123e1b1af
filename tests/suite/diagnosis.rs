//! From a wrong result to the faulty line: symptoms, repairs and guided questions.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{ROOT, command, feed, reduct, reduct_on};

const SHOP: &str = "samples/shop.maude";

fn diagnose(args: &[&str]) -> Value {
    reduct(&[&["diagnose"], args, &["--json", "--timeout", "100"]].concat()).exits(0).json().remove(0)
}

/// The line of the first suspect, in the text of its file.
fn first_line(report: &Value) -> String {
    let (file, line) = report["suspects"][0]["at"].as_str().unwrap().rsplit_once(':').unwrap();
    let text = fs::read_to_string(Path::new(ROOT).join(file)).unwrap();
    text.lines().nth(line.parse::<usize>().unwrap() - 1).unwrap().trim().to_owned()
}

#[test]
fn each_symptom_is_named_at_its_statement_with_no_expectation() {
    for (file, term, line, words) in [
        ("guard-blamed", "total(span(1, 4))", "eq total(span", "R needs sort NeSpans and would be nil"),
        ("halted-machine", "< inc ; dec ; dbl | 3 >", "", "with dec next"),
        ("owise-hides-stuck", "kind(3)", "", "only because ok(3) is stuck"),
        ("reducible-lhs", "f(b)", "[fb]", "is rewritten first, by def"),
        ("shadowed", "cap(50)", "cap(N)", "is [owise] missing here?"),
        ("sum-in-pattern", "dbl(3)", "[more]", "never matches a numeral"),
        ("missing-id", "shop(gold | till)", "op _+_", "has no `id:` attribute"),
    ] {
        let file = format!("tests/diagnosis/{file}.maude");
        let report = diagnose(&[&file, term]);
        assert_eq!(report["alarm"], true, "{file}");
        assert!(first_line(&report).contains(line) && report.to_string().contains(words), "{file}: {report}");
    }
    assert!(
        diagnose(&["tests/diagnosis/restated-assoc.maude"])
            .to_string()
            .contains("its two sides are one term")
    );
}

#[test]
fn sound_data_and_a_met_expectation_raise_no_alarm() {
    assert_eq!(diagnose(&["tests/diagnosis/guard-blamed.maude", "span(1, 4)"])["alarm"], false);
    let report = diagnose(&[SHOP, "--command", "1", "--expect", "3988"]);
    assert_eq!((&report["alarm"], &report["message"]), (&false.into(), &"The result is as expected.".into()));
}

#[test]
fn why_begins_with_the_symptom_in_batch_and_in_the_debugger() {
    let text = reduct(&["why", "tests/diagnosis/owise-hides-stuck.maude", "kind(3)"]).exits(0).stdout;
    assert!(
        text.contains("is owise, and had its turn on kind(3)") && !text.contains("Nothing is stuck"),
        "{text}"
    );
    let text = reduct_on("run 1\nwhy\n", &["debug", "tests/diagnosis/dead-rule.maude", "--script", "-"])
        .exits(0)
        .stdout;
    let words = ["pay", "It never applied. It came closest in state 3", "Nor did park"];
    assert!(words.iter().all(|it| text.contains(it)), "{text}");
}

#[test]
fn a_patch_has_been_run_and_batch_never_writes() {
    let before = fs::read(Path::new(ROOT).join(SHOP)).unwrap();
    let report = diagnose(&[SHOP, "--command", "3", "--expect", "5058"]);
    let first = &report["suspects"][0];
    assert!(
        first["patch"]
            .as_str()
            .unwrap()
            .contains("+  eq postage(R, Gross, Grams) = baseFee(R) + kilos(Grams) * kiloFee(R)")
    );
    assert_eq!((&first["other_commands"], &first["kept"]), (&3.into(), &2.into()));
    assert_eq!(fs::read(Path::new(ROOT).join(SHOP)).unwrap(), before);
    let plain = diagnose(&[SHOP, "--command", "3", "--expect", "5058", "--no-repair"]);
    assert!(first_line(&plain).contains("kilos(Gross)") && !plain.to_string().contains("patch"), "{plain}");
}

#[test]
fn common_slips_are_repaired() {
    let sound = "fmod M is pr NAT-LIST . vars N M : Nat . var L : NatList .
  op keep : Nat NatList -> NatList .
  eq keep(N, nil) = nil .
  ceq keep(N, M L) = M keep(N, L) if M < N .
  eq keep(N, M L) = keep(N, L) [owise] .
  op sum : NatList -> Nat .
  eq sum(nil) = 0 .
  eq sum(M L) = M + sum(L) .
endfm
red sum(keep(5, 1 9 5 3 7 2)) .\n";
    let folder = tempfile::tempdir().unwrap();
    for (right, slip) in [
        ("if M < N", "if M <= N"),
        ("if M < N", "if N < M"),
        ("= M keep", "= N keep"),
        ("M + sum", "M * sum"),
        ("sum(nil) = 0", "sum(nil) = 1"),
        ("  eq sum(nil) = 0 .\n", ""),
    ] {
        fs::write(folder.path().join("m.maude"), sound.replace(right, slip)).unwrap();
        let run =
            |args: &[&str]| feed(command(args).current_dir(folder.path()), b"").exits(0).json().remove(0);
        let report = run(&["diagnose", "m.maude", "--expect", "6", "--json", "--timeout", "100"]);
        let patch = report["suspects"][0]["patch"].as_str().unwrap_or_else(|| panic!("{slip}: {report}"));
        let mended: String = patch
            .lines()
            .skip(3)
            .filter(|it| !it.starts_with('-'))
            .map(|it| format!("{}\n", &it[1..]))
            .collect();
        let faulty: String = patch
            .lines()
            .skip(3)
            .filter(|it| !it.starts_with('+'))
            .map(|it| format!("{}\n", &it[1..]))
            .collect();
        fs::write(folder.path().join("m.maude"), sound.replace(right, slip).replace(&faulty, &mended))
            .unwrap();
        assert_eq!(run(&["run", "m.maude", "--json"])["term"], "6", "{slip}");
    }
}

#[test]
fn a_name_that_the_run_never_held_points_at_the_input() {
    let spec = "fmod M is pr QID-LIST . op input : -> QidList . op twice : QidList -> QidList .
  eq twice(nil) = nil .
  eq twice(Q:Qid L:QidList) = Q:Qid Q:Qid twice(L:QidList) .
  eq input = 'a 'b .
endfm red twice(input) .";
    let ran = reduct_on(spec, &["diagnose", "-", "--expect", "'a 'a 'b 'b 'c 'c", "--json"]).exits(0);
    assert_eq!(ran.json()[0]["suspects"][0]["at"], "<stdin>:4");
}

#[test]
fn an_expectation_that_does_not_parse_has_its_column() {
    assert!(
        reduct(&["diagnose", SHOP, "--command", "3", "--expect", "1 + tee"]).exits(2).stderr.contains(":1:5")
    );
}

#[test]
fn questions_lead_to_the_statement_and_an_answer_can_be_taken_back() {
    let ask = |answers: &str| {
        let ran = reduct_on(format!("run 3\nask\n{answers}"), &["debug", SHOP, "--script", "-", "--json"]);
        ran.exits(0).json().pop().unwrap()["data"].clone()
    };
    let (mut answers, mut asked) = (String::new(), Vec::new());
    let culprit = loop {
        let data = ask(&answers);
        let Some(from) = data["from"].as_str() else { break data["culprit"].clone() };
        assert!(!asked.contains(&from.to_owned()) && asked.len() < 8, "{asked:?}");
        asked.push(from.to_owned());
        answers += if from.starts_with("postage") || from.starts_with("total") { "no\n" } else { "yes\n" };
    };
    assert_eq!(culprit, "samples/shop.maude:124");
    assert_eq!(ask("unsure\nundo\n")["from"], asked[0]);
}
