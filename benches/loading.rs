//! Start-up, large inputs, and how their cost grows.

use crate::engine::unary;
use crate::measure::{Bench, Compared};
use crate::table::Table;

/// A name, the spec of a size, and the full size.
type Input = (&'static str, fn(usize) -> String, usize);

const INPUTS: [Input; 3] =
    [("equations", equations, 10_000), ("list", list, 100_000), ("depth", depth, 1_000_000)];

/// A module with five equations for each operator, two of them conditional, and one small command.
fn equations(count: usize) -> String {
    let operator = |n: usize| {
        let m = n.saturating_sub(1);
        format!(
            "op f{n} : Nat List -> Nat .
             eq f{n}(N, nil) = N + {n} .
             eq f{n}(0, M ; L) = f{m}(M * 2, L) .
             eq f{n}(1, M ; K ; L) = f{m}(M + K, K ; L) + f{m}(0, nil) .
             ceq f{n}(s N, M ; L) = f{m}(N quo 2, L) if N > M /\\ M rem 3 = 0 .
             ceq f{n}(s N, M ; L) = if N < {n} then M else f{m}(K, L) fi if K := sd(N, M) .\n"
        )
    };
    let operators: String = (0..count / 5).map(operator).collect();
    format!(
        "fmod MANY is protecting NAT . sort List . op nil : -> List . op _;_ : Nat List -> List .
         vars N M K : Nat . var L : List .\n{operators}endfm\nred f1(0, 5 ; nil) .\n"
    )
}

fn list(length: usize) -> String {
    let elements: Vec<String> = (0..length).map(|n| (n * 7919 % 100_003).to_string()).collect();
    format!("red in NAT-LIST : {} .\n", elements.join(" "))
}

fn depth(depth: usize) -> String {
    format!("fmod DEEP is sort N . op z : -> N . op s : N -> N . endfm\nred {} .\n", unary(depth, "z"))
}

pub fn start_up(bench: &Bench, table: &mut Table) {
    const SPEC: &str = "fmod TWICE is protecting NAT . op twice : Nat -> Nat .
        eq twice(N:Nat) = 2 * N:Nat . endfm
        red twice(21) .\n";
    table.columns(&["reduct ms", "Maude ms", "reduct MiB", "Maude MiB"]);
    table.row("three lines; Maude on no input", || {
        let file = bench.write("twice.maude", SPEC)?;
        let mut commands = vec![vec![bench.reduct.as_str(), "run", &file]];
        commands.extend(bench.has_maude.then(|| vec!["maude", "-no-banner", "-batch"]));
        let measured = bench.alternating(&commands, 7 * bench.runs)?;
        let time = |at: usize| measured.get(at).map_or("-".into(), |run| format!("{:.1}", run.seconds * 1e3));
        let memory = |at: usize| measured.get(at).map_or("-".into(), |run| format!("{:.0}", run.mebibytes));
        Ok(vec![time(0), time(1), memory(0), memory(1)])
    });
}

/// Each is read, reduced and printed.
pub fn large_inputs(bench: &Bench, table: &mut Table) {
    table.columns(&Compared::COLUMNS);
    for (name, spec, size) in INPUTS {
        let size = bench.size(size, size / 100);
        // Maude takes more than a minute to read a term that is 20,000 deep.
        let with_maude = bench.has_maude && name != "depth";
        table.row(&format!("{name} {size}"), || Ok(bench.run_spec(&spec(size), with_maude)?.cells()));
    }
}

/// From a tenth of the full size to all of it, and from there to ten times as much.
pub fn scaling(bench: &Bench, table: &mut Table) {
    table.columns(&["small s", "large s", "time ×", "small MiB", "large MiB", "memory ×"]);
    for (name, spec, full) in INPUTS {
        let full = bench.size(full, full / 100);
        for small in [full / 10, full].into_iter().filter(|&small| small < 1_000_000) {
            table.row(&format!("{name} {small} to {}", 10 * small), || {
                let files = [
                    bench.write("small.maude", &spec(small))?,
                    bench.write("large.maude", &spec(10 * small))?,
                ];
                let commands = files.each_ref().map(|file| vec![bench.reduct.as_str(), "run", file]);
                let measured = bench.alternating(&commands, bench.runs)?;
                let (small, large) = (&measured[0], &measured[1]);
                Ok(vec![
                    format!("{:.3}", small.seconds),
                    format!("{:.3}", large.seconds),
                    format!("{:.1}", large.seconds / small.seconds),
                    format!("{:.0}", small.mebibytes),
                    format!("{:.0}", large.mebibytes),
                    format!("{:.1}", large.mebibytes / small.mebibytes),
                ])
            });
        }
    }
}
