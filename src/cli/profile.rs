//! `reduct profile`: the uses of each statement over all commands.

use std::path::PathBuf;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status, error, suite};
use crate::regression::{Answer, Usage, run_all};
use crate::report::run::Summary;
use crate::report::usage as report;
use crate::syntax::{Action, Diagnostic};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Lcov,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct profile spec.maude --unused
  reduct profile specs --format lcov > lcov.info")]
pub struct Args {
    /// The specs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// List only the statements that never applied
    #[arg(long)]
    unused: bool,
    /// [default: text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let (members, budget) = (suite::load(app, &args.files)?, app.budget());
    let (mut usage, mut status, mut count, mut unfinished) = (Usage::default(), Status::Done, 0, Vec::new());
    for member in &members {
        app.tell_of(&member.spec);
        usage.cover(&member.spec);
    }
    let mut jobs: Vec<_> = members.iter().flat_map(suite::Member::jobs).collect();
    for command in jobs.iter().map(|job| &job.spec.commands[job.index]) {
        if let Action::Unsupported(reason) = &command.action {
            app.report(&Diagnostic::warning(
                command.span.clone(),
                format!("this command is not counted: {reason}"),
            ));
        }
    }
    jobs.retain(|job| matches!(job.spec.commands[job.index].action, Action::Run(_) | Action::Continue(_)));
    if jobs.is_empty() {
        return Err(error("there is no command to run, so no statement is used")
            .help("give the files that hold the commands too"));
    }
    Progress::during("running the commands", || {
        run_all(&jobs, true, &|| budget.clone(), |job, ran| {
            usage.add(&ran);
            if let Answer::Run(ending, _) = ran.answer {
                count += 1;
                let span = &jobs[job].spec.commands[jobs[job].index].span;
                unfinished.extend(
                    Summary::without_result(*ending)
                        .diagnostic()
                        .map(|it| it.label(span.clone(), "counted as far as it ran")),
                );
            }
        });
    });
    for diagnostic in &unfinished {
        app.out.diagnostic(diagnostic);
        status = Status::Stopped;
    }
    let uses = usage.finish();
    let listed = || uses.iter().filter(|it| !args.unused || it.idle().is_some());
    match args.format.unwrap_or(if app.flags.json { Format::Json } else { Format::Text }) {
        Format::Text => print(app, &report::lines(&uses, count, args.unused, terminal_width())),
        Format::Json => listed().for_each(|it| app.out.json(&report::json(it))),
        Format::Lcov => app.out.text(report::lcov(&Vec::from_iter(listed().cloned()))),
    }
    app.exit(status)
}
