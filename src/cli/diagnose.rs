//! `reduct diagnose`: ranks the places that may be at fault. It never writes to a spec.

use std::path::PathBuf;
use std::time::Instant;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status, error};
use crate::diagnosis::{Case, Depth, Expected, diagnose};
use crate::regression::Expectations;
use crate::report::diagnosis::Words;
use crate::syntax::{Module, Parsed, Spec};
use crate::theory::{Budget, Goal};

/// How many suspects are shown as text. JSON has them all.
const MOST_SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct diagnose shop.maude --command 3 --expect 5058
  reduct diagnose protocol.maude --command 1 --expect-solutions 0
  reduct diagnose spec.maude 'half(3)'")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, in the file's syntax; it is rewritten if the module has rules
    #[arg(allow_hyphen_values = true)]
    term: Option<String>,
    /// A command of the file, counted from 1 [default: the only one]
    #[arg(long, value_name = "N", conflicts_with = "term")]
    command: Option<usize>,
    /// The right result [default: the expectation of the command]
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    expect: Option<String>,
    /// The right number of solutions of a search or a match
    #[arg(long, value_name = "N", conflicts_with = "expect")]
    expect_solutions: Option<usize>,
    /// Rank by symptoms, slices and experiments, and look for no edit
    #[arg(long)]
    no_repair: bool,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let spec = app.load(std::slice::from_ref(&args.file));
    if spec.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    let (module, goal) = goal(&args, &spec, app)?;
    let is_counted = goal.has_solutions();
    let expected = match (&args.expect, args.expect_solutions) {
        (Some(_), _) if is_counted => {
            return Err(error("this command has solutions, and no result").help("use `--expect-solutions N`"));
        }
        (_, Some(_)) if !is_counted => {
            return Err(error("this command has a result, and no solutions").help("use `--expect TERM`"));
        }
        (Some(text), _) => Some(Expected::read(&module, &goal, text)?),
        (None, count) => count.map(Expected::Solutions),
    };
    let mut case = Case { expected, ..Case::new(&spec, &module, &goal) };
    let expectations = Expectations::of(&spec, false)?;
    // Of two commands with one goal, it is this one's expectation that counts.
    if let (None, Ok((index, ..))) = (&case.expected, spec.numbered(args.command))
        && args.term.is_none()
    {
        case.expected = expectations.expected(index)?;
    }
    expectations.inform(&mut case)?;
    show(app, &case, if args.no_repair { Depth::Experiments } else { Depth::Repairs }, app.budget());
    app.exit(Status::Done)
}

fn goal(args: &Args, spec: &Spec, app: &App) -> Parsed<(Module, Goal)> {
    if let Some(text) = &args.term {
        let module = spec.module(app.flags.module.as_deref())?;
        let goal = Goal::of(&module.theory, module.term(text)?);
        return Ok((module, goal));
    }
    spec.numbered(args.command).map(|(_, module, goal)| (module.clone(), goal.clone()))
}

/// Diagnoses, and prints the ranking.
pub fn show(app: &mut App, case: &Case, depth: Depth, budget: Budget) {
    // The ranking must be out by the time limit.
    let budget = budget
        .deadline
        .map_or(budget.clone(), |end| budget.within(end.saturating_duration_since(Instant::now()) / 20 * 19));
    let diagnosis = Progress::during("looking for the fault", || diagnose(case, depth, &budget, &|_| ()));
    if app.flags.json {
        app.out.json(&Words::new(case, 200).json(&diagnosis));
    } else {
        print(app, &Words::new(case, terminal_width()).lines(&diagnosis, MOST_SHOWN));
    }
}
