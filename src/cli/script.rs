//! `reduct debug --script`: debugger commands from a file, with no terminal.

use std::io::{BufRead, IsTerminal, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use serde_json::json;

use super::{App, Outcome, Status, error, watchdog};
use crate::analysis::critical_pairs;
use crate::analysis::kernel::Layer;
use crate::analysis::pairs::{Pair, links};
use crate::console::{self, Sieve};
use crate::debug::{self, Command, Debugger, Notice, Opened, Reply, Setup, SpecInfo, Wanted};
use crate::diagnosis::Depth;
use crate::regression::{Board, Entry, Verdict};
use crate::report::debugger::{Panes, Size, Window, json, message, script as view};
use crate::report::pairs::{self as report, drawn};
use crate::report::{Pen, Role, Text, faint, test};
use crate::syntax::{Diagnostic, Parsed, Severity, file, is_command, one_line, without_comments};
use crate::theory::{Budget, Source, Span, Theory};

/// That of the terminal on standard output, else a fixed one.
pub fn terminal_width() -> usize {
    // With no terminal, asking for the size would start another program.
    let size = std::io::stdout().is_terminal().then(crossterm::terminal::size).and_then(Result::ok);
    size.map_or(100, |(columns, _)| usize::from(columns).clamp(40, 160))
}

/// The debugger's lines, in colour if that is on.
pub fn print(app: &mut App, lines: &[Text]) {
    for line in lines {
        for piece in line.clone().trimmed().0 {
            let color = |color: AnsiColor| color.on_default();
            let style = match piece.role {
                Role::Heading | Role::Keyword => Style::new().bold(),
                Role::Faint | Role::Border => Style::new().dimmed(),
                Role::Rule | Role::Accent => color(AnsiColor::Cyan),
                Role::Success | Role::Changed => color(AnsiColor::Green),
                Role::Warning => color(AnsiColor::Yellow),
                Role::Failure | Role::Clash => color(AnsiColor::Red).bold(),
                Role::Redex | Role::Selected => Style::new().underline(),
                _ => Style::new(),
            };
            app.out.styled(style, piece.text);
        }
        app.out.line("");
    }
}

/// The lines of a script. Those of standard input are read as they are needed, so that a program can look at each
/// answer before it gives the next command.
struct Lines {
    source: Arc<Source>,
    is_piped: bool,
    given: usize,
}

impl Lines {
    fn of(script: &Path) -> Parsed<Self> {
        let is_piped = script == Path::new("-");
        let source = if is_piped { Source::new("<stdin>", None, String::new()) } else { file::read(script)? };
        Ok(Self { source, is_piped, given: 0 })
    }

    /// A Maude command goes on while a bracket is open or a line ends in `\`. In a file it also takes indented lines
    /// up to its period.
    fn joined_to(&mut self, first: &str) -> Parsed<String> {
        let mut text = first.to_owned();
        while is_command(first.split_whitespace().next().unwrap_or_default()) {
            let plain = without_comments(&text);
            let brackets = |signs: [&str; 3]| {
                plain
                    .split('"')
                    .step_by(2)
                    .flat_map(|part| signs.map(|it| part.matches(it).count()))
                    .sum::<usize>()
            };
            let later = (self.given + 1..=self.source.line_count())
                .map(|line| &self.source.text[self.source.line_range(line)]);
            let has_period = |line: &str| without_comments(line).ends_with(" .");
            let is_indented =
                !has_period(&plain) && later.take_while(|line| line.starts_with([' ', '\t'])).any(has_period);
            let is_open = brackets(["(", "[", "{"]) > brackets([")", "]", "}"]) && !has_period(&plain);
            let is_escaped = text.ends_with(" \\");
            let Some(next) =
                (is_indented || is_open || is_escaped).then(|| self.next()).transpose()?.flatten()
            else {
                break;
            };
            text.truncate(text.len() - usize::from(is_escaped));
            text = format!("{text}\n{}", next.text().trim_end());
        }
        Ok(if text.contains('\n') { without_comments(&text) } else { text })
    }

    fn next(&mut self) -> Parsed<Option<Span>> {
        if self.is_piped && self.given + 1 >= self.source.line_count() {
            let (mut bytes, mut input) = (Vec::new(), std::io::stdin().lock().take(file::MOST_BYTES as u64));
            input.read_until(b'\n', &mut bytes).map_err(|fault| error(format!("cannot read -: {fault}")))?;
            // Lines of UTF-16 do not end at a byte.
            if bytes.contains(&0) {
                input.read_to_end(&mut bytes).map_err(|fault| error(format!("cannot read -: {fault}")))?;
            }
            self.is_piped = bytes.ends_with(b"\n");
            let text = "\n".repeat(self.given) + &file::decode("<stdin>", None, bytes)?.text;
            self.source = Source::new("<stdin>", None, text);
        }
        self.given += 1;
        Ok((self.given <= self.source.line_count())
            .then(|| self.source.span(self.source.line_range(self.given))))
    }
}

/// Stops at the first command that is refused. With `times`, each command is followed by how long it took, and by
/// how long the panes of a large screen took after it.
pub fn run(script: &Path, times: bool, setup: Setup, app: &mut App) -> Outcome {
    let mut lines = Lines::of(script)?;
    let (mut debugger, reply) = Debugger::new(Setup { store: None, ..setup });
    debugger
        .snapshot(Wanted::default())
        .spec
        .diagnostics
        .iter()
        .for_each(|diagnostic| app.report(diagnostic));
    if reply.failed {
        return Err(error(message(&reply, false).to_string()));
    }
    if reply.notices.iter().any(|it| matches!(it, Notice::Opened(Opened::Faulty(_)))) {
        match app.flags.json {
            true => app.report(&Diagnostic::new(Severity::Warning, message(&reply, false).to_string())),
            false => print(app, &[message(&reply, false)]),
        }
    }
    while let Some(span) = lines.next()? {
        let first = span.text().trim();
        if first.is_empty() || ["#", "---", "***"].iter().any(|mark| first.starts_with(mark)) {
            continue;
        }
        let start = span.range.start + span.text().len() - span.text().trim_start().len();
        let refused = |words: String| Diagnostic::error(span.source.span(start..start + first.len()), words);
        let line = &lines.joined_to(first)?;
        let command: Command = console::parse(line).map_err(|error| refused(error.message))?;
        let command = match command {
            Command::Quit => break,
            Command::Edit => {
                let snapshot = debugger.snapshot(Wanted::default());
                let place = snapshot.statement.or(snapshot.module.map(|it| it.theory.span.clone()));
                let place = place.ok_or_else(|| refused("no module is loaded".into()))?;
                console::editor(&place).and_then(console::edit).map_err(|error| refused(error.message))?;
                Command::Reload
            }
            command => command,
        };
        // Each command has the limits to itself.
        let budget = Budget {
            deadline: app.flags.timeout.and_then(|time| Instant::now().checked_add(time)),
            ..app.budget()
        };
        watchdog::watch(budget.clone(), app.flags.json.then(|| line.to_owned()));
        if let Command::Wrong(meant) = &command {
            let snapshot = debugger.snapshot(Wanted { term: true, ..Wanted::default() });
            let case =
                console::case(&snapshot, meant.as_deref()).map_err(|error| refused(error.to_string()))?;
            print(
                app,
                &Vec::from_iter((!app.flags.json).then(|| Text::new(Role::Heading, format!("> {line}")))),
            );
            super::diagnose::show(app, &case, Depth::Repairs, budget);
            app.out.flush();
            continue;
        }
        if let Command::Compare(_) | Command::RunAll = command {
            let snapshot = debugger.snapshot(Wanted::default());
            print(
                app,
                &Vec::from_iter((!app.flags.json).then(|| Text::new(Role::Heading, format!("> {line}")))),
            );
            if let Command::Compare(number) = command {
                let [old, new] =
                    console::versions(&snapshot, number).map_err(|error| refused(error.message))?;
                super::compare::show(app, &old, &new, None, &budget);
            } else {
                board(app, &snapshot.spec, line, &budget);
            }
            continue;
        }
        if let Command::Pairs(words) = &command {
            let snapshot = debugger.snapshot(Wanted::default());
            let sieve = Sieve::read(&snapshot, words.as_deref().unwrap_or_default())
                .map_err(|error| refused(error.message))?;
            snapshot
                .module
                .iter()
                .for_each(|module| pairs(app, &module.theory, line, &sieve, budget.clone()));
            continue;
        }
        let began = Instant::now();
        let reply = debugger.execute(&command);
        let timing = times.then(|| (began.elapsed(), time_screen(&mut debugger)));
        show(app, &mut debugger, (line, &command), &reply, timing);
        if let [Notice::Foreign(command)] = &reply.notices[..]
            && let Some(spec) = &debugger.snapshot(Wanted::default()).spec.spec
        {
            super::run::Runner::default().command(app, spec, command);
        }
        app.out.flush();
        if reply.failed {
            return Err(refused(message(&reply, false).to_string()));
        } else if app.budget().interrupt.load(std::sync::atomic::Ordering::Relaxed) {
            return Ok(Status::Stopped);
        }
    }
    let status = debugger.snapshot(Wanted::default()).status;
    Ok(if matches!(status, debug::Status::Loop | debug::Status::Limit) {
        Status::Stopped
    } else {
        Status::Done
    })
}

/// Each command of the files with its result.
fn board(app: &mut App, info: &SpecInfo, line: &str, budget: &Budget) {
    let (Some(spec), width, mut entries) = (&info.spec, terminal_width(), Vec::new()) else { return };
    let board = Board::run(spec, info.earlier.as_ref(), &|| budget.clone(), |entry| entries.push(entry));
    board.problem.inspect(|problem| app.report(problem));
    let row = |it: &Entry| {
        let command = Text::plain(one_line(&info.commands[it.number - 1], width / 2 - 8));
        vec![faint(format!("{:>3}", it.number)), test::mark(it), command, test::result(it, width / 2)]
    };
    let (lines, totals) = (Text::columns(entries.iter().map(row).collect()), test::totals(&entries));
    if app.flags.json {
        let data = |it: &Entry| json!({"number": it.number, "passed": it.verdict.as_ref().map(|it| matches!(it, Verdict::Passed)), "changed": it.was.is_some()});
        let (data, lines): (Vec<_>, Vec<_>) =
            (entries.iter().map(data).collect(), lines.iter().map(Text::to_string).collect());
        app.out.json(&json!({"command": line, "failed": false, "message": totals.to_string(), "data": data, "lines": lines}));
    } else {
        print(app, &Vec::from_iter(lines.into_iter().chain((!totals.is_empty()).then_some(totals))));
    }
    app.out.flush();
}

/// The overview, as a line for each two statements.
fn pairs(app: &mut App, theory: &Arc<Theory>, line: &str, sieve: &Sieve, budget: Budget) {
    let has_equations = theory.statements.iter().any(|it| !it.library && !it.is_rule());
    let layer = sieve.layer.unwrap_or(if has_equations { Layer::Equations } else { Layer::Rules });
    let mut search = critical_pairs(theory, layer, budget);
    let found: Vec<Pair> = search.by_ref().filter(|pair| sieve.passes(pair)).collect();
    let summary =
        report::summary(&Vec::from_iter(found.iter().map(|it| it.verdict)), search.exhausted().is_some());
    let lines = drawn::table(&links(&found, 0..found.len()), &Pen::for_debugger(theory, false));
    if app.flags.json {
        let data: Vec<_> = found.iter().map(|pair| report::json(theory, pair)).collect();
        let lines: Vec<String> = lines.iter().map(Text::to_string).collect();
        app.out.json(
            &json!({"command": line, "failed": false, "message": summary, "data": data, "lines": lines}),
        );
    } else {
        print(
            app,
            &[vec![Text::new(Role::Heading, format!("> {line}")), Text::plain(summary)], lines].concat(),
        );
    }
    app.out.flush();
}

fn time_screen(debugger: &mut Debugger) -> Duration {
    let (tall, low) = (Some(Size { width: 88, height: 40 }), Some(Size { width: 68, height: 10 }));
    let began = Instant::now();
    let window =
        Window { outline: tall, term: low, bindings: low, why: low, looping: low, ..Window::default() };
    Panes::of(&debugger.snapshot(window.wanted()), &window);
    began.elapsed()
}

fn show(
    app: &mut App,
    debugger: &mut Debugger,
    (line, command): (&str, &Command),
    reply: &Reply,
    timing: Option<(Duration, Duration)>,
) {
    // A new goal turns the screen to the proof, which is then one row.
    let wanted = reply.view.filter(|&view| view != debug::View::Proof || matches!(command, Command::View(_)));
    let width = terminal_width();
    let snapshot =
        debugger.snapshot(wanted.map(|wanted| view::window(wanted, width).wanted()).unwrap_or_default());
    let lines = match command {
        Command::Help(topic) => console::help(topic.as_deref()),
        // A script has no clipboard.
        _ if let (Some(theory), [Notice::Copy(term)]) = (&reply.theory, &reply.notices[..]) => {
            vec![Text::plain(console::copied(theory, term).unwrap_or_else(|error| error.message))]
        }
        _ => wanted.map(|wanted| view::lines(wanted, &snapshot, width)).unwrap_or_default(),
    };
    let milliseconds = |time: Duration| (time.as_secs_f64() * 1e6).round() / 1e3;
    if app.flags.json {
        let mut object = json!({
            "command": line,
            "failed": reply.failed,
            "status": crate::report::pen::status_word(snapshot.status),
            "event": snapshot.timeline.now,
            "rewrites": snapshot.timeline.rewrites,
            "message": message(reply, false).to_string(),
            "data": wanted.map(|wanted| json::view(wanted, &snapshot)).or_else(|| json::inquiry(reply)),
            "lines": lines.iter().map(|line| line.clone().trimmed().to_string()).collect::<Vec<_>>(),
        });
        if let Some((command, screen)) = timing {
            (object["command_ms"], object["screen_ms"]) =
                (milliseconds(command).into(), milliseconds(screen).into());
        }
        return app.out.json(&object);
    }
    // What the view begins with is not said twice.
    let (said, first) =
        (message(reply, false).to_string(), lines.first().map(Text::to_string).unwrap_or_default());
    let message = match said.strip_suffix(&first).filter(|_| !first.is_empty()) {
        Some(rest) => Text::new(Role::Warning, rest),
        None => message(reply, false),
    };
    let message = Some(message).filter(|message| !(message.is_empty() || reply.failed));
    let timing = timing.map(|(command, screen)| {
        Text::new(
            Role::Faint,
            format!("({} ms, and {} ms for a screen)", milliseconds(command), milliseconds(screen)),
        )
    });
    let echo = Text::new(Role::Heading, format!("> {line}"));
    print(app, &[echo].into_iter().chain(message).chain(lines).chain(timing).collect::<Vec<_>>());
}
