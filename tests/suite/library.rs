//! The standard library and the module system. In `tests/answers`, the comment `---> Sort: term` after a
//! command is Maude's answer to it.

use std::process::Command;

use crate::common::maude::differences;
use crate::common::{feed, files_in, reduct_on};

fn files() -> Vec<(String, String)> {
    let read =
        |path: std::path::PathBuf| (path.display().to_string(), std::fs::read_to_string(path).unwrap());
    files_in("tests/answers").into_iter().map(read).collect()
}

#[test]
fn every_command_has_its_recorded_answer() {
    let mut faults = Vec::new();
    for (name, text) in files() {
        let lines: Vec<&str> = text.lines().collect();
        let recorded = lines.windows(2).filter_map(|pair| Some((pair[0], pair[1].strip_prefix("---> ")?)));
        let recorded: Vec<(&str, &str)> = recorded.collect();
        let results = reduct_on(&text, &["run", "-", "--json"]).exits(0).json();
        assert_eq!(results.len(), recorded.len(), "{name}");
        for ((command, answer), result) in recorded.into_iter().zip(results) {
            let ours = format!("{}: {}", result["sort"].as_str().unwrap(), result["term"].as_str().unwrap());
            if ours.replace(' ', "") != answer.replace(' ', "") {
                faults.push(format!("{name}: {command}\n  recorded {answer}\n  reduct   {ours}"));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
#[ignore = "needs maude"]
fn the_recorded_answers_are_those_of_maude() {
    let faults: Vec<String> = files().iter().flat_map(|(_, text)| differences(text).1).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[rustfmt::skip]
const MODULES: &[&str] = &[
    "EXT-BOOL", "NAT", "INT", "RAT", "FLOAT", "STRING", "QID", "CONVERSION", "RANDOM", "COUNTER", "BOUND",
    "LIST{Qid}", "NAT-LIST", "QID-LIST", "LIST*{Qid}", "SET{Qid}", "QID-SET", "SET*{Qid}", "LIST-AND-SET{Qid}",
    "SORTABLE-LIST{Float<}", "SORTABLE-LIST'{Float<=}", "SORTABLE-LIST-AND-SET{Float<}",
    "SORTABLE-LIST-AND-SET'{Float<=}", "MAP{Qid, Float}", "ARRAY{Qid, Float0}", "CONFIGURATION",
];

/// An application of a declaration in Maude's `show ops` to variables of its sorts.
fn application(line: &str) -> Option<String> {
    let (name, sorts) = line.strip_prefix("op ")?.split_once(" : ")?;
    let (domain, range) = sorts.split_once("-> ")?;
    if name.ends_with("s>") || sorts.contains("Universal") {
        return None;
    }
    let variable = |(place, sort): (usize, &str)| format!("V{place}:{sort}");
    let arguments: Vec<String> = domain.split_whitespace().enumerate().map(variable).collect();
    let range = range.split(' ').next()?;
    Some(match arguments.is_empty() {
        true if range.starts_with('[') => name.to_owned(),
        true => format!("({name}).{range}"),
        false => format!("{name}({})", arguments.join(", ")),
    })
}

#[test]
#[ignore = "needs maude"]
fn every_operator_of_maudes_library_is_here_with_the_same_sorts() {
    let mut faults = Vec::new();
    for module in MODULES {
        let text = format!("mod USE is including {module} . endm\n");
        let listing = feed(
            Command::new("maude").args(["-no-banner", "-no-wrap", "-batch"]),
            format!("{text}show ops .\n").as_bytes(),
        );
        let commands: String =
            listing.stdout.lines().filter_map(application).map(|term| format!("red {term} .\n")).collect();
        let (count, found) = differences(&(text + &commands));
        assert!(count > 0 && count == commands.lines().count(), "{module}");
        faults.extend(found.into_iter().map(|fault| format!("{module}: {fault}")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
