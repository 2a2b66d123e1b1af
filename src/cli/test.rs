//! `reduct test`: each command against its expectation.

use std::path::PathBuf;
use std::time::Duration;

use super::script::{print, terminal_width};
use super::suite::{self, Member};
use super::{App, Outcome, Status, error};
use crate::diagnosis::{self, Case, Depth, diagnose};
use crate::regression::{Expectations, Job, Ran, Record, Verdict, run_all};
use crate::report::diagnosis::Words;
use crate::report::test::{self as report, TestCase};
use crate::report::{Pen, Role, Text, faint, run};
use crate::syntax::{Action, Parsed, Severity, one_line};
use crate::term::counted;

/// Only the first failures are diagnosed, each for a short while.
const MOST_DIAGNOSED: usize = 10;
const PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Junit,
}

#[derive(clap::Args)]
#[command(
    after_help = "An expectation is a comment after its command: --- expect: TERM, or --- expect: N solutions.

Examples:
  reduct test spec.maude
  reduct test spec.maude --update
  reduct test specs --true --format junit > report.xml"
)]
pub struct Args {
    /// The specs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Record the results of the commands that have no comment, in FILE.expected
    #[arg(long)]
    update: bool,
    /// Expect `true` of each reduction that has no other expectation
    #[arg(long = "true")]
    truth: bool,
    /// [default: text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
}

struct Session<'a> {
    app: &'a mut App,
    format: Format,
    cases: Vec<TestCase>,
}

impl Session<'_> {
    /// A file that fails as a whole.
    fn refuse(&mut self, member: &Member, reason: String) {
        let name = member.path.display().to_string();
        self.cases.push(TestCase {
            suite: name.clone(),
            file: name.clone(),
            name,
            line: 1,
            failure: vec![Text::plain(reason)],
            is_error: true,
        });
    }

    /// The command line that opens a command in the debugger.
    fn debugger_line(member: &Member, number: usize) -> String {
        let names: Vec<_> =
            member.spec.roots.iter().map(|it| shlex::try_quote(&it.name).unwrap_or_default()).collect();
        let (last, first) = names.split_last().map_or(("", &[][..]), |(last, first)| (&**last, first));
        format!(
            "reduct {}{last} --command {number}",
            first.iter().map(|it| format!("--load {it} ")).collect::<String>()
        )
    }

    fn tell(
        &mut self,
        member: &Member,
        expectations: &Expectations,
        (index, number): (usize, Option<usize>),
        ran: Ran,
        verdict: &Verdict,
    ) {
        let (command, width) = (&member.spec.commands[index], terminal_width());
        let field = |name: &str, text: Text| faint(format!("{name:<9}")).then(text);
        let (mut failure, mut suspect) = (Vec::new(), None);
        match (verdict, ran.theory.as_ref().zip(ran.outcome())) {
            (Verdict::Passed, _) => {}
            (_, Some((theory, outcome))) => {
                failure = report::failure(&Pen::new(theory, width - 11), verdict, &outcome)
            }
            (_, None) => failure.push(report::not_run(command)),
        }
        let is_diagnosed = matches!(verdict, Verdict::Differs(..))
            || matches!(ran.outcome(), Some(diagnosis::Outcome::Loop(_)));
        let is_early =
            self.cases.iter().filter(|it| !it.failure.is_empty()).nth(MOST_DIAGNOSED - 1).is_none();
        if let Some((module, goal)) = command.goal().filter(|_| is_diagnosed && is_early) {
            let mut case = Case {
                expected: expectations.expected(index).unwrap_or_default(),
                ..Case::new(&member.spec, module, goal)
            };
            let _ = expectations.inform(&mut case);
            let (found, words) = (
                diagnose(&case, Depth::Repairs, &self.app.budget().within(PATIENCE), &|_| ()),
                Words::new(&case, width - 11),
            );
            if let Some(first) = found.suspects.first() {
                failure.push(field("suspect", words.heading(first).clipped(width - 11, "…")));
                let more = words
                    .message(first)
                    .wrapped(width - 11, 0)
                    .into_iter()
                    .chain(first.repair.iter().flat_map(|it| words.diff(it)));
                failure.extend(more.map(|line| field("", line)));
                suspect = Some(words.suspect_json(first));
            }
        }
        let debugger =
            number.filter(|_| !failure.is_empty()).map(|number| Self::debugger_line(member, number));
        failure.extend(debugger.iter().map(|line| field("debug", Text::plain(line))));
        let (name, is_error) =
            (one_line(&command.span, 200), matches!(verdict, Verdict::Unreadable(_) | Verdict::NotRun));
        if self.format == Format::Json {
            let mut line = run::identify(report::json(command, ran, &self.app.budget()), command, number);
            line["passed"] = failure.is_empty().into();
            line["expected"] = expectations.get(index).ok().flatten().map(|it| it.words()).into();
            if !failure.is_empty() {
                (line["suspects"], line["debug"]) = (suspect.into_iter().collect(), debugger.into());
            }
            self.app.out.json(&line);
        } else if self.format == Format::Text && !failure.is_empty() {
            let head = Text::new(Role::Failure, "FAILED ")
                .with(Role::Rule, command.span.place())
                .say("  ")
                .with(Role::Term, &name);
            let lines = failure.iter().map(|line| line.clone().indented(2));
            print(
                self.app,
                &Vec::from_iter([head.clipped(width, "…")].into_iter().chain(lines).chain([Text::default()])),
            );
            self.app.out.flush();
        }
        if let Verdict::Unreadable(fault) = verdict {
            self.app.report(fault);
        }
        let (suite, file) = (member.path.display().to_string(), command.span.source.name.clone());
        self.cases.push(TestCase { suite, name, file, line: command.span.line(), failure, is_error });
    }

    /// Writes the record. `fresh` has the entries of the commands that have just ended, and the others keep theirs.
    fn record(
        &mut self,
        member: &Member,
        expectations: &Expectations,
        fresh: &[Option<String>],
    ) -> Parsed<()> {
        let entry =
            |index: usize| fresh[index].clone().or_else(|| Some(expectations.recorded(index)?.to_owned()));
        let entries: Vec<String> = (0..fresh.len()).filter_map(entry).collect();
        let changed =
            (0..fresh.len()).filter(|&index| entry(index).as_deref() != expectations.recorded(index)).count();
        let (path, dropped) = (Record::path_of(&member.path), expectations.orphans());
        if changed + dropped > 0 {
            member.spec.protect(&path)?;
            Record::write(&path, &entries)?;
        }
        if self.format == Format::Text && entries.len() + dropped > 0 {
            self.app.out.line(format!(
                "{}: {} recorded, {changed} new or changed, {dropped} dropped",
                path.display(),
                counted(entries.len(), "result")
            ));
        }
        Ok(())
    }
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    if args.update && args.files.iter().any(|path| path.as_os_str() == "-") {
        return Err(error("`--update` needs a file to write the record beside"));
    }
    let (members, budget) = (suite::load(app, &args.files)?, app.budget());
    let format = args.format.unwrap_or(if app.flags.json { Format::Json } else { Format::Text });
    let mut session = Session { app, format, cases: Vec::new() };
    let (mut suites, mut jobs, mut owners, mut unchecked) = (Vec::new(), Vec::<Job>::new(), Vec::new(), 0);
    for member in &members {
        session.app.tell_of(&member.spec);
        let fault = member.spec.diagnostics.iter().find(|it| it.severity == Severity::Error);
        fault.inspect(|fault| session.refuse(member, fault.to_string()));
        let expectations = match Expectations::of(&member.spec, args.truth && !args.update) {
            Ok(expectations) => expectations,
            Err(fault) => {
                session.app.report(&fault);
                session.refuse(member, fault.to_string());
                continue;
            }
        };
        // With errors, some commands may be missing or give other results than they will.
        let records = args.update && fault.is_none();
        let is_checked = |index: usize| records || !matches!(expectations.get(index), Ok(None));
        let goes_on = |index: usize| {
            matches!(
                member.spec.commands[index].action,
                Action::Continue(_) | Action::ShowPath { .. } | Action::ShowGraph
            )
        };
        let before = jobs.len();
        for series in member.commands.chunk_by(|_, &next| goes_on(next)) {
            let needed = series.iter().rposition(|&index| is_checked(index)).map_or(0, |last| last + 1);
            jobs.extend(series[..needed].iter().map(|&index| Job { spec: &member.spec, index }));
            unchecked += usize::from(needed == 0);
        }
        if jobs.len() == before && member.is_named && !member.is_loaded && fault.is_none() {
            let nothing = error(format!("{} has nothing to check", member.path.display()));
            session.app.report(&nothing.clone().help(HOW));
            session.refuse(member, nothing.message);
        }
        owners.resize(jobs.len(), suites.len());
        suites.push((
            member,
            expectations,
            member.spec.numbers(),
            records.then(|| vec![None; member.spec.commands.len()]),
        ));
    }
    run_all(&jobs, false, &|| budget.clone(), |job, ran| {
        let ((member, expectations, numbers, fresh), index) = (&mut suites[owners[job]], jobs[job].index);
        let command = &member.spec.commands[index];
        let verdict = match fresh.as_mut().filter(|_| !Expectations::has_comment(command)) {
            Some(fresh) => {
                fresh[index] = Record::entry(command, &ran);
                ran.outcome().filter(|it| !it.has_ended()).map(|_| Verdict::Unfinished)
            }
            None => expectations.judge(index, &ran),
        };
        verdict.inspect(|verdict| session.tell(member, expectations, (index, numbers[index]), ran, verdict));
    });
    let mut orphans = 0;
    for (member, expectations, _, fresh) in &suites {
        match fresh {
            Some(fresh) => {
                session.record(member, expectations, fresh).unwrap_or_else(|fault| session.app.report(&fault))
            }
            None => orphans += expectations.orphans(),
        }
    }
    let Session { app, cases, .. } = session;
    if jobs.is_empty() && cases.is_empty() {
        app.report(&error("there is nothing to check").help(HOW));
    }
    let failed = cases.iter().filter(|it| !it.failure.is_empty()).count();
    let counts = [
        (cases.len() - failed, "passed"),
        (failed, "failed"),
        (unchecked, "without an expectation"),
        (orphans, "recorded and no longer there"),
    ];
    let counts: Vec<String> =
        counts.iter().filter(|it| it.0 > 0).map(|(count, words)| format!("{count} {words}")).collect();
    match format {
        Format::Junit => app.out.text(report::junit(&cases)),
        Format::Text if !counts.is_empty() => print(
            app,
            &[Text::new(if failed > 0 { Role::Failure } else { Role::Success }, counts.join(", "))],
        ),
        _ => {}
    }
    app.exit(if failed == 0 {
        Status::Done
    } else if budget.check().is_err() {
        Status::Stopped
    } else {
        Status::Rejected
    })
}

const HOW: &str =
    "write `--- expect: TERM` after a command, record the results with `--update`, or give `--true`";
