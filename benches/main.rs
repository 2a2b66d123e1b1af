//! The benchmark: `cargo bench [-- FILTER...]`. It drives the built program, and Maude beside it if that is installed.
//!
//! A row is measured if its `group/name` contains a filter. `REDUCT` names another program to measure, and
//! `RUNS` says how many runs each median is taken from. `cargo test --benches` tries every row at a small size.

mod analysis;
mod debugger;
mod engine;
mod everyday;
mod loading;
mod measure;
mod regression;
mod screen;
mod table;
#[allow(dead_code)]
#[path = "../tests/common/terminal.rs"]
mod terminal;
mod typing;

use std::process::{Command, ExitCode, Stdio};

use measure::{Bench, Fallible};
use table::Table;

type Group = fn(&Bench, &mut Table);

const GROUPS: [(&str, Group); 13] = [
    ("engine", engine::workloads),
    ("everyday", engine::everyday),
    ("growth", engine::growth),
    ("model check", engine::model_checks),
    ("descent", engine::descents),
    ("start-up", loading::start_up),
    ("loading", loading::large_inputs),
    ("scaling", loading::scaling),
    ("pairs", analysis::pairs),
    ("rosu", analysis::rosu),
    ("debugger", debugger::figures),
    ("screen", screen::figures),
    ("regression", regression::figures),
];

fn main() -> Fallible<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if args.first().is_some_and(|first| first == measure::PARENT) {
        std::process::exit(measure::parent(&args[1..])?);
    }
    let (flags, filters): (Vec<String>, Vec<String>) = args.into_iter().partition(|arg| arg.starts_with('-'));
    let trial = !flags.iter().any(|flag| flag == "--bench");
    let maude = Command::new("maude").arg("--version").stdin(Stdio::null()).output().ok();
    let runs = std::env::var("RUNS").map_or(Ok(if trial { 1 } else { 3 }), |runs| runs.parse::<usize>());
    let bench = Bench {
        reduct: std::env::var("REDUCT").unwrap_or_else(|_| env!("CARGO_BIN_EXE_reduct").into()),
        has_maude: maude.is_some(),
        trial,
        runs: runs.ok().filter(|&runs| runs > 0).ok_or("RUNS must be a positive number")?,
        folder: tempfile::tempdir()?,
    };
    let version = maude.map(|maude| String::from_utf8_lossy(&maude.stdout).trim().to_owned());
    println!("Wall time and peak memory of whole processes, the median of {} runs.", bench.runs);
    println!("Maude: {}.", version.as_deref().unwrap_or("not installed"));
    if trial {
        println!("This is a trial at small sizes. `cargo bench` takes the figures.");
    }

    let (mut rows, mut failures) = (0, 0);
    for (name, group) in GROUPS {
        let mut table = Table::new(name, &filters);
        group(&bench, &mut table);
        (rows, failures) = (rows + table.rows, failures + table.failures);
    }
    if rows == 0 {
        eprintln!("No row matches. The groups are {}.", GROUPS.map(|(name, _)| name).join(", "));
    }
    Ok(if failures > 0 || rows == 0 && !trial { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
