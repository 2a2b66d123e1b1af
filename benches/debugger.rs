//! The debugger on long runs, driven by `debug --script` and in a pseudo-terminal.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::engine::{PEANO, TREES, insertion_sort, tree_rounds};
use crate::everyday::WORKLOADS;
use crate::measure::{Bench, Fallible, Measured};
use crate::table::Table;
use crate::terminal::Terminal;
use crate::typing::{echoes, spread};

/// An equation that is tried at every call of its operator and never applies.
fn with_breakpoint(module: &str, equation: &str) -> String {
    module.replace("endfm", &format!("  eq [never] : {equation} .\nendfm"))
}

fn trees() -> String {
    with_breakpoint(TREES, "add(add(D, d0), d0) = D")
}

fn replies(run: &Measured) -> Fallible<Vec<Value>> {
    Ok(run.stdout.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
}

pub fn figures(bench: &Bench, table: &mut Table) {
    table.columns(&["batch s", "continue s", "ratio"]);
    let workloads = [
        ("trees", trees(), tree_rounds(bench.size(20, 2), bench.size(18, 6))),
        (
            "insertion sort",
            with_breakpoint(PEANO, "insert(N, insertion(L)) = L"),
            insertion_sort(bench.size(600, 30)),
        ),
    ];
    for (name, module, term) in workloads {
        table.row(&format!("continue: {name}"), || continuing(bench, &format!("{module}red {term} .\n")));
    }
    for it in
        WORKLOADS.iter().filter(|it| ["cells", "heaps", "orbit", "processes", "stream"].contains(&it.name))
    {
        let spec = it
            .spec(bench.size(it.full * 3, it.small))
            .replace("\nend", "\n  op never : -> Bool .  eq [never] : never = true .\nend");
        table.row(&format!("continue: {}", it.name), || continuing(bench, &spec));
    }

    let long = tree_rounds(bench.size(1550, 4), bench.size(16, 8));
    table.columns(&["rewrites", "s", "MiB", "back ms", "goto ms", "all panes ms"]);
    table.row("long run: the slowest of each", || long_run(bench, &long));
    table.columns(&["redraw ms", "step ms", "goto ms"]);
    table.row("on the screen: median, slowest", || on_screen(bench, &long));
    table.columns(&["ms"]);
    table.row("interrupt: the slowest", || interrupt(bench));
}

/// A batch run beside `continue` with a breakpoint set. History and loop detection are always on.
fn continuing(bench: &Bench, spec: &str) -> Fallible<Vec<String>> {
    let (file, script) =
        (bench.write("spec.maude", spec)?, bench.write("script", "break never\ncontinue\n")?);
    let batch = vec![bench.reduct.as_str(), "run", &file];
    let debug = vec![bench.reduct.as_str(), "debug", &file, "--command", "1", "--script", &script, "--json"];
    let measured = bench.alternating(&[batch, debug], bench.runs)?;
    if replies(&measured[1])?.last().is_none_or(|last| last["rewrites"] != measured[0].rewrites()) {
        return Err("the debugger did not run to the end".into());
    }
    let (batch, debug) = (measured[0].seconds, measured[1].seconds);
    Ok(vec![format!("{batch:.3}"), format!("{debug:.3}"), format!("{:.2}", debug / batch)])
}

/// Events all over a run, in no order.
fn scattered(events: u64) -> impl Iterator<Item = u64> {
    const JUMPS: u64 = 20;
    (0..JUMPS).map(move |n| 3 + events / (JUMPS + 1) * (1 + n * 7 % JUMPS))
}

/// Runs to the end, then jumps and steps. The panes after a jump have rows from far back in the run, which the
/// screen fills in as they come.
fn long_run(bench: &Bench, term: &str) -> Fallible<Vec<String>> {
    let file = bench.write("spec.maude", &trees())?;
    // A first run tells how many events there are.
    let script = bench.write("script", "continue\n")?;
    let args = ["debug", &file, term, "--script", &script, "--json", "--times"];
    let events = replies(&bench.reduct(&args, 1)?)?.last().and_then(|last| last["event"].as_u64());
    let events = events.ok_or("the debugger did not tell its event")?;
    let jumps: String = scattered(events).map(|event| format!("goto {event}\nback\nback\nstep\n")).collect();
    bench.write("script", &format!("break never\ncontinue\n{jumps}"))?;

    let run = bench.reduct(&args, 1)?;
    let replies = replies(&run)?;
    let slowest = |command: &str, field: &str| {
        let of_command = replies
            .iter()
            .filter(|reply| reply["command"].as_str().is_some_and(|it| it.starts_with(command)));
        of_command.filter_map(|reply| reply[field].as_f64()).fold(f64::NAN, f64::max)
    };
    Ok(vec![
        format!("{}", slowest("continue", "rewrites")),
        format!("{:.1}", slowest("continue", "command_ms") / 1e3),
        format!("{:.0}", run.mebibytes),
        format!("{:.1}", slowest("back", "command_ms")),
        format!("{:.1}", slowest("goto", "command_ms")),
        format!("{:.1}", slowest("goto", "screen_ms")),
    ])
}

/// The number after "event" in the title.
fn event_shown(screen: &vt100::Screen) -> Option<u64> {
    let title = screen.rows(0, u16::MAX).next()?;
    title.split_once("event ")?.1.split(' ').next()?.replace(',', "").parse().ok()
}

/// The same on the real screen, at a reader's pace. A redraw is the echo of a key while the debugger is at work. A
/// step or a jump is timed up to the frame that shows its event.
fn on_screen(bench: &Bench, term: &str) -> Fallible<Vec<String>> {
    let (file, home) = (bench.write("spec.maude", &trees())?, tempfile::tempdir()?);
    let mut terminal = Terminal::run(&bench.reduct, home.path(), &[&file, term], &[], (160, 45));
    terminal.shows("event 0").press(":break never\rc:");
    let redraw = echoes(&mut terminal, |screen| screen.contains("  done"));
    let events = event_shown(terminal.press("\x1b").shows("q quit").screen());
    let mut time = |keys: &str, event: u64| {
        while terminal.read(Duration::from_millis(bench.size(200, 1))) {}
        let start = Instant::now();
        terminal.press(keys).until("the event", |screen| event_shown(screen) == Some(event));
        start.elapsed()
    };
    let (mut keys, mut jumps): (Vec<Duration>, Vec<Duration>) = (Vec::new(), Vec::new());
    for event in scattered(events.ok_or("the title has no event")?) {
        jumps.push(time(&format!(":goto {event}\r"), event));
        keys.extend([time("u", event - 1), time("u", event - 2), time("s", event - 1)]);
    }
    Ok([redraw, keys, jumps].map(spread).into())
}

/// The time from Ctrl-C during `continue` to the debugger's reply.
fn interrupt(bench: &Bench) -> Fallible<Vec<String>> {
    let (file, script) =
        (bench.write("spec.maude", &trees())?, bench.write("script", "break never\ncontinue\n")?);
    let mut slowest = Duration::ZERO;
    for attempt in 1..=bench.size(8, 1) {
        let mut command = Command::new(&bench.reduct);
        command.args(["debug", &file, &tree_rounds(10_000, 16), "--script", &script, "--json"]);
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut lines = BufReader::new(child.stdout.take().ok_or("there is no pipe")?).lines();
        let started = lines.next().is_some();
        std::thread::sleep(Duration::from_millis(230 * attempt));
        let start = Instant::now();
        kill(Pid::from_raw(child.id().try_into()?), Signal::SIGINT)?;
        let answered = lines.next().is_some();
        slowest = slowest.max(start.elapsed());
        child.wait()?;
        if !(started && answered) {
            return Err("the debugger did not answer".into());
        }
    }
    Ok(vec![format!("{:.1}", slowest.as_secs_f64() * 1e3)])
}
