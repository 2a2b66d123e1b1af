//! `reduct narrow`, `reduct variants` and `reduct unify`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status};
use crate::analysis::Property;
use crate::analysis::narrowing::{Gap, Options, Problem, Tree, as_maude, search};
use crate::report::narrowing::{self as report, tree::Words};
use crate::syntax::{Diagnostic, Module, Severity};
use crate::theory::Theory;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct narrow spec.maude 'X:Nat + Y:Nat' 's(s(0))'
  reduct narrow spec.maude 'f(f(V:U))' 'W:U + b' --max-depth 3 --symbolic
  reduct narrow spec.maude 'sort(L:List)' '1 ; 2 ; nil' --solutions 1 --tree")]
pub struct Narrow {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term to start from, with variables
    #[arg(allow_hyphen_values = true)]
    from: String,
    /// The term to reach
    #[arg(allow_hyphen_values = true)]
    to: String,
    #[command(flatten)]
    search: Search,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct variants spec.maude 'dec(K:Msg, M:Msg)'
  reduct variants spec.maude 'half(N:Nat)' --symbolic")]
pub struct Variants {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, with variables
    #[arg(allow_hyphen_values = true)]
    term: String,
    #[command(flatten)]
    search: Search,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct unify spec.maude 'dec(K:Msg, M:Msg)' 'secret'
  reduct unify group.ari 'f(x, a)' 'f(b, y)' --solutions 5 --json")]
pub struct Unify {
    /// The spec, or - for standard input
    file: PathBuf,
    /// A term, with variables
    #[arg(allow_hyphen_values = true, value_name = "S")]
    left: String,
    /// The term that it must equal
    #[arg(allow_hyphen_values = true, value_name = "T")]
    right: String,
    #[command(flatten)]
    search: Search,
}

#[derive(clap::Args)]
struct Search {
    /// A condition that the values must also satisfy
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    such_that: Option<String>,
    /// Show the conditions of each solution as a constraint, and do not solve them
    #[arg(long)]
    symbolic: bool,
    /// Stop after this many solutions
    #[arg(long, value_name = "N")]
    solutions: Option<NonZeroUsize>,
    /// The most narrowing steps in one layer
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT.depth)]
    max_depth: usize,
    /// How deep conditions may nest
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT.layers)]
    max_layers: usize,
    /// The most states to keep
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT.states)]
    max_states: usize,
    /// Print the narrowing tree, with the reason for each pruned branch
    #[arg(long, conflicts_with = "json")]
    tree: bool,
}

pub fn narrow(args: Narrow, app: &mut App) -> Outcome {
    let module = app.module(&args.file)?;
    args.search.run(app, &module, Problem::reach(&module, &args.from, &args.to)?)
}

pub fn variants(args: Variants, app: &mut App) -> Outcome {
    let module = app.module(&args.file)?;
    args.search.run(app, &module, Problem::variants(&module, &args.term)?)
}

pub fn unify(args: Unify, app: &mut App) -> Outcome {
    let module = app.module(&args.file)?;
    args.search.run(app, &module, Problem::unify(&module, &args.left, &args.right)?)
}

impl Search {
    fn run(&self, app: &mut App, module: &Module, problem: Problem) -> Outcome {
        let problem = problem.such_that(module, self.such_that.as_deref())?;
        let options = Options {
            depth: self.max_depth,
            layers: self.max_layers,
            states: self.max_states,
            solutions: self.solutions.map_or(usize::MAX, NonZeroUsize::get),
            symbolic: self.symbolic,
            ..Options::DEFAULT
        };
        let budget = app.budget();
        let tree = Progress::during("narrowing", || search(&module.theory, problem, options, &budget));
        if self.tree {
            Words::new(&tree, terminal_width()).outline().for_each(|line| print(app, &[line]));
            app.out.line("");
        }
        let status = show(app, &tree, 0);
        app.exit(status)
    }
}

/// One of Maude's commands. As text, its answers are printed as they are found.
pub fn command(
    app: &mut App,
    theory: &Arc<Theory>,
    problem: Problem,
    minimal: bool,
    most: Option<u64>,
) -> Status {
    let (question, budget, mut shown) = (problem.question.clone(), app.budget(), 0);
    let tree = as_maude(theory, problem, minimal, most, &budget, &mut |solution| {
        if !app.flags.json {
            shown += 1;
            app.out.text(report::solution(&theory.signature, &question, shown, &solution));
            app.out.flush();
        }
    });
    show(app, &tree, shown)
}

/// Prints the solutions after those that have been `shown`, and warns of each premise that fails.
fn show(app: &mut App, tree: &Tree, shown: usize) -> Status {
    if app.flags.json {
        app.show(|| report::json(tree), String::new);
    } else {
        for (&node, number) in tree.solved().iter().zip(1..).skip(shown) {
            app.out.text(report::solution(
                &tree.theory.signature,
                &tree.problem.question,
                number,
                &tree.solution(node),
            ));
        }
        print(app, &report::ending(tree, true));
    }
    for gap in &tree.gaps {
        let Gap::Premise { property, refuted: true, statement } = gap else { continue };
        let mut warning = Diagnostic::new(Severity::Warning, gap.describe(&tree.theory));
        if let Some(id) = statement {
            warning = warning.label(tree.theory.statement(*id).span.clone(), "");
        }
        let rules = if *property == Property::Coherence { " --rules" } else { "" };
        app.report(&warning.help(format!("`reduct check FILE --property {property}{rules}` shows why")));
    }
    if tree.exhausted.is_some() { Status::Stopped } else { Status::Done }
}
