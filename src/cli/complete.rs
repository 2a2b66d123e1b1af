//! `reduct complete`: equations in, a convergent system or a proof out.

use std::path::PathBuf;

use indicatif::HumanCount;

use super::progress::Progress;
use super::{App, Outcome, Status, error};
use crate::analysis::Answer;
use crate::analysis::completion::{self, Equation, Problem, Reason};
use crate::console::OrderFlags;
use crate::report::completion as report;
use crate::syntax::{Diagnostic, Module, Severity};
use crate::theory::{Fragment, Source};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct complete group.maude > convergent.maude
  reduct complete group.maude --order lpo --precedence 'i > * > e'
  reduct complete group.maude --prove 'i(i(X)) = X'
  reduct complete lists.maude --prove 'rev(rev(L)) = L' --inductive")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    ordering: OrderFlags,
    /// Keep the equations that cannot be oriented, for ordered rewriting
    #[arg(long, conflicts_with = "prove")]
    ordered: bool,
    /// Decide whether an equation follows, and print its proof
    #[arg(long, value_name = "S = T", allow_hyphen_values = true)]
    prove: Option<String>,
    /// Prove it for all ground terms, by consistency; lemmas may be joined to it by /\
    #[arg(long, requires = "prove")]
    inductive: bool,
}

fn goals(module: &Module, text: &str, inductive: bool) -> Result<Vec<Equation>, Diagnostic> {
    let source = Source::new("<goal>", None, text.to_owned());
    let refuse = |message: &str| Diagnostic::error(source.span(0..text.len()), message);
    let equation = |fragment| match fragment {
        Fragment::Equal(left, right) => Ok([left, right]),
        _ => Err(refuse("the goal must be an equation, `S = T`")),
    };
    match module.reader.condition(&source, &[])?.into_iter().map(equation).collect::<Result<Vec<_>, _>>()? {
        goals if goals.len() > 1 && !inductive => {
            Err(refuse("only `--inductive` proves several equations together"))
        }
        goals => Ok(goals),
    }
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let module = app.module(&args.file)?;
    let goals =
        args.prove.as_ref().map(|text| goals(&module, text, args.inductive)).transpose()?.unwrap_or_default();
    let problem = Problem::new(&module.theory, &goals, args.ordered).inspect_err(|fault| {
        let line =
            serde_json::json!({"command": "complete", "status": "unsupported", "reason": fault.message});
        app.show(|| line, String::new);
    })?;
    let parameters = args.ordering.parameters();
    let (choice, budget) = (parameters.choice(&problem).map_err(error)?, app.budget());

    let mut progress = Progress::start();
    let mut show = |done: completion::Progress| {
        progress
            .show(|| format!("{} inferences  ordering {}", HumanCount(done.inferences), done.attempts + 1));
    };
    let (outcome, is_settled) = match &goals[..] {
        [] => {
            let outcome = completion::complete(problem, &choice, &budget, &mut show);
            progress.clear();
            app.show(|| report::json(&outcome), || report::spec(&outcome.completion));
            let is_settled = report::shortfall(&outcome).is_none();
            (outcome, is_settled)
        }
        [goal, ..] => {
            let decision = match args.inductive {
                true => completion::prove_by_consistency(problem, &goals, &choice, &budget, &mut show),
                false => completion::prove(problem, goal, &choice, &budget, &mut show),
            };
            progress.clear();
            app.show(|| report::decision_json(&decision), || report::decision_text(&decision));
            // More work would not mend a premise.
            let is_settled = decision.answer() != Answer::Maybe
                || matches!(decision.reason, Reason::EmptySort(_) | Reason::LooseSort(_));
            (decision.outcome, is_settled)
        }
    };
    if let Some((message, help)) = report::shortfall(&outcome).filter(|_| !is_settled) {
        app.report(&help.into_iter().fold(Diagnostic::new(Severity::Warning, message), Diagnostic::help));
    }
    app.exit(if is_settled { Status::Done } else { Status::Stopped })
}
