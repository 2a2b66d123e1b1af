//! The engine's workloads.

use crate::everyday::WORKLOADS;
use crate::measure::{Bench, Compared};
use crate::table::Table;

pub const PEANO: &str = include_str!("workloads/peano.maude");
pub const TREES: &str = include_str!("workloads/trees.maude");
const ARITHMETIC: &str = include_str!("workloads/arithmetic.maude");
const MULTISET: &str = include_str!("workloads/multiset.maude");
const SEQUENCE: &str = include_str!("workloads/sequence.maude");
const MODELS: &str = include_str!("workloads/models.maude");
const STATES: &str = include_str!("workloads/states.maude");

/// `s(s(...(zero)))`
pub fn unary(number: usize, zero: &str) -> String {
    format!("{}{zero}{}", "s(".repeat(number), ")".repeat(number))
}

pub fn insertion_sort(length: usize) -> String {
    format!("ascends(insertion(down({})))", unary(length, "z"))
}

/// A term of about `rounds * 7.3 * 2^height` rewrites.
pub fn tree_rounds(rounds: usize, height: usize) -> String {
    format!("rounds({}, {}, d1)", unary(rounds, "z"), unary(height, "z"))
}

pub fn workloads(bench: &Bench, table: &mut Table) {
    let size = |full: usize, trial: usize| bench.size(full, trial);
    let jugs = bench.size([13, 17, 23, 29], [3, 4, 5, 7]).map(|volume| format!("jug({volume}, 0)")).join(" ");
    let workloads = [
        ("insertion sort", PEANO, format!("red {}", insertion_sort(size(600, 30)))),
        ("quicksort", PEANO, format!("red ascends(quick(down({})))", unary(size(600, 30), "z"))),
        ("sieve", PEANO, format!("red ascends(primes({}))", unary(size(1500, 50), "z"))),
        ("trees", TREES, format!("red {}", tree_rounds(size(20, 2), size(18, 6)))),
        ("arithmetic", ARITHMETIC, format!("red total({}, 0)", size(15_000, 100))),
        ("multiset", MULTISET, format!("red count(sieve(upTo({})))", size(1200, 50))),
        ("map", MULTISET, format!("red tally({}, empty)[4]", size(200_000, 300))),
        ("sequence", SEQUENCE, format!("red order(make({}))", size(200, 20))),
        ("search", STATES, format!("search {jugs} =>* jug(0, 0) S:State")),
    ];
    table.columns(&[&Compared::COLUMNS[..], &["rewrites"]].concat());
    let mut speed_ups = Vec::new();
    for (name, module, command) in workloads {
        table.row(name, || {
            let compared = bench.compare(&format!("{module}{command} .\n"))?;
            speed_ups.extend(compared.speed_up());
            let rewrites = Some(compared.reduct.rewrites()).filter(|&rewrites| rewrites > 0);
            Ok([compared.cells(), vec![rewrites.map_or("-".into(), |count| count.to_string())]].concat())
        });
    }
    geometric_mean(table, &speed_ups, Compared::COLUMNS.len() + 1);
}

fn geometric_mean(table: &mut Table, speed_ups: &[f64], columns: usize) {
    if speed_ups.len() > 1 {
        let mean = (speed_ups.iter().map(|ratio| ratio.ln()).sum::<f64>() / speed_ups.len() as f64).exp();
        let mut cells = vec![String::new(); columns];
        cells[2] = format!("{mean:.2}");
        table.print("geometric mean", Ok(cells));
    }
}

pub fn everyday(bench: &Bench, table: &mut Table) {
    table.columns(&Compared::COLUMNS);
    let mut speed_ups = Vec::new();
    for it in WORKLOADS {
        table.row(it.name, || {
            let compared = bench.compare(&it.spec(bench.size(it.full, it.small)))?;
            speed_ups.extend(compared.speed_up());
            Ok(compared.cells())
        });
    }
    geometric_mean(table, &speed_ups, Compared::COLUMNS.len());
}

/// How reduct's time and memory grow with ten times the work.
pub fn growth(bench: &Bench, table: &mut Table) {
    table.columns(&["time ×", "memory ×"]);
    for it in WORKLOADS {
        table.row(it.name, || {
            let run =
                |size: usize| bench.run_spec(&it.spec(bench.size(size, it.small)), false).map(|it| it.reduct);
            let (before, after) = (run(it.full)?, run(it.tenfold)?);
            Ok([after.seconds / before.seconds, after.mebibytes / before.mebibytes]
                .map(|it| format!("{it:.1}"))
                .into())
        });
    }
}

pub fn model_checks(bench: &Bench, table: &mut Table) {
    let jugs = bench.size([13, 17, 23, 29], [3, 4, 5, 7]).map(|volume| format!("jug({volume}, 0)")).join(" ");
    let models = [
        ("jugs", format!("JUG-CHECK : modelCheck({jugs}, [] (empty \\/ full))")),
        (
            "diners",
            format!("DINERS : modelCheck(seats({0}, {0}), [] ~ (eating(0) /\\ eating(1)))", bench.size(9, 2)),
        ),
        (
            "clocks",
            format!("CLOCKS : modelCheck(clocks({}, 0, 0, 0), [] (early -> <> noon))", bench.size(70, 4)),
        ),
    ];
    table.columns(&Compared::COLUMNS);
    for (name, command) in models {
        table.row(name, || Ok(bench.compare(&format!("{STATES}{MODELS}red in {command} .\n"))?.cells()));
    }
}

pub fn descents(bench: &Bench, table: &mut Table) {
    let (module, count) = (include_str!("workloads/meta.maude"), bench.size(100_000, 50));
    table.columns(&Compared::COLUMNS);
    for (name, function, term) in [
        ("metaReduce", "reduces", "'0.Zero"),
        ("metaXapply", "applies", "'pair['at['0.Zero], 'at['s_['0.Zero]]]"),
    ] {
        let spec = format!("{module}red {function}({count}, upModule('WHEEL, false), {term}) .\n");
        table.row(name, || Ok(bench.compare(&spec)?.cells()));
    }
}
