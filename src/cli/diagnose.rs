//! `reduct diagnose`: ranks the places that may be at fault. It never writes to a spec.

use std::path::PathBuf;
use std::time::Instant;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status, error};
use crate::diagnosis::{Case, Depth, Expected, diagnose};
use crate::report::diagnosis::Words;
use crate::syntax::{Action, Module, Parsed, Spec};
use crate::theory::{Budget, Goal};

/// How many suspects are shown as text. JSON has them all.
const MOST_SHOWN: usize = 5;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct diagnose shop.maude --command 3 --expect 'total(45)'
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
    /// The right result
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
    let is_counted = matches!(goal, Goal::Search { .. } | Goal::Match { .. });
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
    let case = Case { spec, module, goal, expected, wrong: None };
    show(app, &case, if args.no_repair { Depth::Experiments } else { Depth::Repairs }, app.budget());
    app.exit(Status::Done)
}

fn goal(args: &Args, spec: &Spec, app: &App) -> Parsed<(Module, Goal)> {
    if let Some(text) = &args.term {
        let module = spec.module(app.flags.module.as_deref())?;
        let (term, has_rules) = (module.term(text)?, module.theory.has_rules());
        return Ok((
            module,
            if has_rules { Goal::Rewrite { term, bound: None } } else { Goal::Reduce(term) },
        ));
    }
    let runnable = spec.commands.iter().filter_map(|it| {
        if let Action::Run(goal) = &it.action { Some((it.module.clone()?, goal.clone())) } else { None }
    });
    let mut all: Vec<(Module, Goal)> = runnable.collect();
    match args.command.or((all.len() == 1).then_some(1)) {
        Some(number) if (1..=all.len()).contains(&number) => Ok(all.swap_remove(number - 1)),
        Some(number) => Err(error(format!("there is no command {number}: the files have {}", all.len()))),
        None => Err(error("say what to diagnose")
            .help(format!("give a TERM, or `--command N` for one of the {} commands", all.len()))),
    }
}

/// Diagnoses, and prints the ranking.
pub fn show(app: &mut App, case: &Case, depth: Depth, budget: Budget) {
    // The ranking must be out by the time limit.
    let budget = budget
        .deadline
        .map_or(budget.clone(), |end| budget.within(end.saturating_duration_since(Instant::now()) / 20 * 19));
    let diagnosis = Progress::during("looking for the fault", || diagnose(case, depth, &budget, &|_| ()));
    if app.flags.json {
        let patches: Vec<_> =
            diagnosis.suspects.iter().map(|it| it.repair.as_ref()?.edit.patch().ok()?.unified()).collect();
        app.out.json(&Words::new(case, 200).json(&diagnosis, &patches));
    } else {
        print(app, &Words::new(case, terminal_width()).lines(&diagnosis, MOST_SHOWN));
    }
}
