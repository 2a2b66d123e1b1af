//! How long a key takes on a large state and on a large graph, up to the frame that answers it.

use std::time::{Duration, Instant};

use crate::measure::{Bench, Fallible};
use crate::table::Table;
use crate::terminal::Terminal;
use crate::typing::spread;

/// A token goes round a ring of objects.
fn ring(objects: usize) -> String {
    let all: String = (0..objects)
        .map(|it| format!("< o({it}) : Node | seen: 0, next: o({}) >\n", (it + 1) % objects))
        .collect();
    format!(
        "mod RING is pr NAT . inc CONFIGURATION . op o : Nat -> Oid . op Node : -> Cid . op token : Oid -> Msg .
         op seen:_ : Nat -> Attribute . op next:_ : Oid -> Attribute . vars O P : Oid . var N : Nat .
         rl [pass] : token(O) < O : Node | seen: N, next: P > => token(P) < O : Node | seen: s N, next: P > . endm
         rew [60] token(o(0)) {all} ."
    )
}

fn grid(side: usize) -> String {
    format!(
        "mod GRID is pr NAT . sort G . op g : Nat Nat -> G . vars X Y : Nat .
         crl [right] : g(X, Y) => g(s X, Y) if X < {side} . crl [up] : g(X, Y) => g(X, s Y) if Y < {side} . endm
         search g(0, 0) =>! Z:G ."
    )
}

pub fn figures(bench: &Bench, table: &mut Table) {
    table.columns(&["key ms"]);
    let (state, graph) = (ring(bench.size(1000, 70)), grid(bench.size(316, 30)));
    table.row("1,000 objects, rows: median, slowest", || keys(bench, &state, "g", ["j", "k"]));
    table.row("1,000 objects, steps: median, slowest", || keys(bench, &state, "", ["u", "s"]));
    table.row("1,000 objects, term: median, slowest", || keys(bench, &state, "2", ["u", "s"]));
    table.row("100,000 states: median, slowest", || keys(bench, &graph, "4", ["k", "j"]));
}

/// Runs the command, presses `opening`, and then the one key 20 times and the other as often.
fn keys(bench: &Bench, spec: &str, opening: &str, keys: [&str; 2]) -> Fallible<Vec<String>> {
    let (file, home) = (bench.write("spec.maude", spec)?, tempfile::tempdir()?);
    let mut terminal = Terminal::run(&bench.reduct, home.path(), &[&file, "--command", "1"], &[], (160, 45));
    terminal.shows("event 0").press("c").shows(" after ").press(opening);
    let mut times = Vec::new();
    for key in keys.into_iter().flat_map(|key| std::iter::repeat_n(key, bench.size(20, 2))) {
        while terminal.read(Duration::from_millis(bench.size(150, 400)))
            || terminal.screen().contents().contains("filling in")
        {}
        let (before, start) = (terminal.screen().contents_formatted(), Instant::now());
        terminal.press(key).until("another frame", |screen| {
            screen.contents_formatted() != before && !screen.contents().contains("filling in")
        });
        times.push(start.elapsed());
    }
    Ok(vec![spread(times)])
}
