//! Critical pairs of a large spec, and Roşu's comparison of a conditional system with its unconditional form.

use std::time::{Duration, Instant};

use crate::engine::unary;
use crate::measure::{Bench, Measured};
use crate::table::Table;
use crate::terminal::Terminal;
use crate::typing::spread;

/// Ten statements for each operator pair, with overlaps that are joinable, infeasible and not joinable.
fn overlapping(statements: usize) -> String {
    let group = |n: usize| {
        format!(
            "ops f{n} g{n} : T T -> T . op p{n} : T -> Bool .
             eq f{n}(a, X) = X .
             eq f{n}(X, a) = X .
             eq f{n}(f{n}(X, Y), Z) = f{n}(X, f{n}(Y, Z)) .
             ceq g{n}(X, Y) = X if p{n}(X) = true .
             ceq g{n}(X, Y) = Y if p{n}(X) = false .
             eq g{n}(c(X), b) = f{n}(X, b) .
             eq p{n}(a) = true .
             eq p{n}(b) = false .
             eq p{n}(c(X)) = p{n}(X) .
             eq p{n}(X + X) = p{n}(X) .\n"
        )
    };
    let groups: String = (0..statements / 10).map(group).collect();
    format!(
        "fmod OVERLAPS is sort T . ops a b : -> T [ctor] . op c : T -> T [ctor] . op _+_ : T T -> T [ctor assoc comm] .
         vars X Y Z : T .\n{groups}endfm\n"
    )
}

/// Ten equations for each operator, whose comparisons exclude each other.
fn guarded(statements: usize) -> String {
    let equation = |n: usize| {
        let (op, low) = (n / 10, n % 10 * 5);
        format!("ceq f{op}(N, M) = M + {low} if N >= {low} /\\ N < {} .\n", low + 5)
    };
    let ops: String = (0..statements / 10).map(|op| format!("op f{op} : Nat Nat -> Nat .\n")).collect();
    let equations: String = (0..statements).map(equation).collect();
    format!("fmod GUARDS is protecting NAT . vars N M : Nat .\n{ops}{equations}endfm\n")
}

/// All equations have one multiset operator at the top, and compete for an element two by two.
fn multiset(statements: usize) -> String {
    let group = |n: usize| {
        format!(
            "ops p{n} q{n} r{n} : E -> E .
             eq p{n}(X) q{n}(X) = p{n}(X) .
             eq p{n}(X) r{n}(X) = {}{n}(X) .\n",
            if n.is_multiple_of(2) { "p" } else { "q" }
        )
    };
    let groups: String = (0..statements / 2).map(group).collect();
    format!(
        "fmod SOUP is sorts E S . subsort E < S . op e : -> E . op none : -> S .
         op __ : S S -> S [assoc comm id: none] . var X : E .\n{groups}endfm\n"
    )
}

pub fn pairs(bench: &Bench, table: &mut Table) {
    let statements = bench.size(1000, 50);
    table.columns(&["pairs", "s", "MiB"]);
    let specs = [
        ("mixed", overlapping(statements)),
        ("guarded", guarded(statements)),
        ("multiset", multiset(statements)),
    ];
    for (name, spec) in specs {
        table.row(&format!("{statements} statements, {name}"), || {
            let file = bench.write("overlaps.maude", &spec)?;
            let run = bench.reduct(&["pairs", &file, "--json"], bench.runs)?;
            let pairs = run.stdout.lines().filter(|line| line.contains("\"peak\"")).count();
            Ok(vec![pairs.to_string(), format!("{:.3}", run.seconds), format!("{:.0}", run.mebibytes)])
        });
    }
    table.columns(&["s", "keys", "median, slowest ms"]);
    for statements in bench.size(vec![1000, 10_000], vec![50]) {
        table.row(&format!("the view of {statements} statements"), || {
            Ok(keys_in_view(bench, &bench.write("overlaps.maude", &overlapping(statements))?))
        });
    }
}

/// Opens the pairs view at 160x45, and turns it from graph to list and back until all pairs are there. Gives how long
/// that took, and how long the screen took to answer a key meanwhile.
fn keys_in_view(bench: &Bench, file: &str) -> Vec<String> {
    let mut terminal = Terminal::run(&bench.reduct, bench.folder.path(), &[file], &[], (160, 45));
    terminal.shows("Choose what");
    let (began, mut times): (Instant, Vec<Duration>) = (Instant::now(), Vec::new());
    terminal.press("3").shows("v list");
    for hint in ["v graph", "v list"].into_iter().cycle() {
        let pressed = Instant::now();
        terminal.press("v").shows(hint);
        times.push(pressed.elapsed());
        if !terminal.screen().contents().contains("working") {
            break;
        }
    }
    vec![format!("{:.3}", began.elapsed().as_secs_f64()), times.len().to_string(), spread(times)]
}

/// Figure 1 of "From Conditional to Unconditional Rewriting", with the output of `reduct transform`.
pub fn rosu(bench: &Bench, table: &mut Table) {
    const MODULE: &str = include_str!("workloads/odd-even.maude");
    table.columns(&["reduct s", "rewrites", "Maude s", "rewrites"]);
    for n in bench.size(vec![11, 15, 21, 23], vec![7]) {
        let number = unary(n, "0");
        let cells = |spec: String| {
            let compared = bench.compare(&spec)?;
            let of = |run: &Measured| vec![format!("{:.3}", run.seconds), run.rewrites().to_string()];
            Ok([of(&compared.reduct), compared.maude.as_ref().map_or(vec!["-".into(); 2], of)].concat())
        };
        table.row(&format!("odd({n}) conditional"), || cells(format!("{MODULE}red odd({number}) .\n")));
        table.row(&format!("odd({n}) unconditional"), || {
            let file = bench.write("odd-even.maude", MODULE)?;
            let module = bench.reduct(&["transform", &file, "--to", "unconditional"], 1)?.stdout;
            cells(format!("{module}red {{odd({number}, true, true)}} == {{s(0)}} .\n"))
        });
    }
}
