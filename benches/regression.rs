//! `test` and `profile` beside `run`, on the same commands.

use crate::engine::{PEANO, TREES, insertion_sort, tree_rounds};
use crate::measure::{Bench, Fallible};
use crate::table::Table;

pub fn figures(bench: &Bench, table: &mut Table) {
    table.columns(&["run s", "test / run", "profile / run"]);
    let shop = include_str!("../samples/shop.maude");
    let orders = (0..bench.size(3000, 5))
        .map(|it| format!("red {} x tea within ({it} x tea ; 2 x lamp ; 1 x atlas) .\n", it % 7 + 1));
    let days = "search monday =>! X:Shop .\n".repeat(bench.size(200, 1));
    let workloads = [
        ("many small commands", format!("{shop}{}", orders.collect::<String>())),
        ("searches", format!("{shop}{days}")),
        (
            "one long reduction: trees",
            format!("{TREES}\nred {} .\n", tree_rounds(bench.size(20, 2), bench.size(18, 6))),
        ),
        (
            "one long reduction: insertion sort",
            format!("{PEANO}\nred {} .\n", insertion_sort(bench.size(600, 30))),
        ),
    ];
    for (name, spec) in workloads {
        table.row(name, || beside_run(bench, &spec));
    }
}

fn beside_run(bench: &Bench, spec: &str) -> Fallible<Vec<String>> {
    let file = bench.write("tests.maude", spec)?;
    bench.reduct(&["test", &file, "--update"], 1)?;
    let commands = ["run", "test", "profile"].map(|command| vec![bench.reduct.as_str(), command, &file]);
    let measured = bench.alternating(&commands, bench.runs)?;
    if !measured[1].stdout.trim_end().ends_with(" passed") {
        return Err("not all tests have passed".into());
    }
    let ratio = |index: usize| format!("{:.2}", measured[index].seconds / measured[0].seconds);
    Ok(vec![format!("{:.3}", measured[0].seconds), ratio(1), ratio(2)])
}
