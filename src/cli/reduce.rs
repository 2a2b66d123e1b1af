//! `reduct reduce` and `reduct rewrite`: one term from the command line.

use std::path::PathBuf;

use super::run::Runner;
use super::transform::Via;
use super::{App, Outcome};
use crate::term::Term;
use crate::theory::Goal;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct reduce spec.maude 'fact(20)'
  reduct reduce group.ari 'f(x, i(x))' --json
  reduct reduce spec.maude 'ack(4, 2)' --timeout 10")]
pub struct Reduce {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, in the file's syntax
    #[arg(allow_hyphen_values = true)]
    term: String,
    #[command(flatten)]
    via: Via,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct rewrite spec.maude 'init'
  reduct rewrite spec.maude 'init' --fair --bound 100")]
pub struct Rewrite {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, in the file's syntax
    #[arg(allow_hyphen_values = true)]
    term: String,
    #[command(flatten)]
    rules: Rules,
}

/// How rules are applied.
#[derive(clap::Args)]
pub struct Rules {
    /// Apply at most this many rules, as Maude's `rewrite [N]`
    #[arg(long, value_name = "N")]
    pub bound: Option<u64>,
    /// Be fair to positions, as Maude's `frewrite`
    #[arg(long)]
    pub fair: bool,
}

impl Rules {
    pub fn goal(&self, term: Term) -> Goal {
        let bound = self.bound;
        if self.fair { Goal::FairRewrite { term, bound, gas: 1 } } else { Goal::Rewrite { term, bound } }
    }
}

pub fn reduce(args: Reduce, app: &mut App) -> Outcome {
    let (module, via) = args.via.apply(app.module(&args.file)?)?;
    let goal = Goal::Reduce(module.term(&args.term)?);
    Ok(Runner::via(via).start(app, &module.theory, goal))
}

pub fn rewrite(args: Rewrite, app: &mut App) -> Outcome {
    let module = app.module(&args.file)?;
    let goal = args.rules.goal(module.term(&args.term)?);
    Ok(Runner::default().start(app, &module.theory, goal))
}
