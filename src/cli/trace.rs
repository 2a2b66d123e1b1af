//! `reduct trace`: the proof tree of a reduction.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;

use indicatif::HumanCount;

use super::progress::Progress;
use super::reduce::Rules;
use super::{App, Outcome, Status, error};
use crate::debug::{Ending, Target};
use crate::engine::{Engine, Stop};
use crate::proof::{self, Recording, Visit};
use crate::report::debugger::refusal;
use crate::report::proof::{self as report, Format};
use crate::report::run::Summary;
use crate::syntax::store::Existing;
use crate::syntax::{Diagnostic, nearest};
use crate::theory::{Goal, Statement, StatementId, Theory};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct trace spec.maude 'half(3)' --failed
  reduct trace spec.maude 'fact(20)' --depth 2
  reduct trace spec.maude 'init' --bound 5 --output proof.tex
  reduct trace spec.maude --command 2 --solution 1 --output attack.json
  reduct trace spec.maude 'half(4)' --format dot | dot -Tsvg > proof.svg")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The term, in the file's syntax
    #[arg(allow_hyphen_values = true, required_unless_present = "command")]
    term: Option<String>,
    /// A command of the file in its place, counted from 1
    #[arg(long, value_name = "N", conflicts_with_all = ["term", "reduce", "bound", "fair"])]
    command: Option<usize>,
    /// Of a search, only the path to this solution, counted from 1
    #[arg(long, value_name = "N", requires = "command")]
    solution: Option<NonZeroU64>,
    /// [default: by the extension of --output, else text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Show only this many levels below the root, or below each use of --rule
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show only the uses of this statement, named by its label or as FILE:LINE; may be repeated
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    /// Also show the attempts that failed
    #[arg(long)]
    failed: bool,
    /// Cut terms to this many characters, except in JSON
    #[arg(long, value_name = "N", default_value_t = report::WIDTH)]
    width: usize,
    /// Use only the equations, though the module has rules
    #[arg(long, conflicts_with_all = ["bound", "fair"])]
    reduce: bool,
    #[command(flatten)]
    rules: Rules,
    /// Write to this file, which must be new
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Replace the file of --output if it is there
    #[arg(long, requires = "output")]
    force: bool,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let spec = app.load(std::slice::from_ref(&args.file));
    if spec.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    args.output.as_deref().map(|path| spec.protect(path)).transpose()?;
    let (module, mut goal) = match &args.term {
        Some(text) => {
            let module = spec.module(app.flags.module.as_deref())?;
            let (term, has_rules) = (module.term(text)?, module.theory.has_rules());
            (module, if has_rules && !args.reduce { args.rules.goal(term) } else { Goal::Reduce(term) })
        }
        None => spec.numbered(args.command).map(|(_, module, goal)| (module.clone(), goal.clone()))?,
    };
    let theory = &module.theory;
    if let Some(number) = args.solution {
        let budget = app.budget();
        match Progress::during("searching", || Engine::path_to_solution(theory, &goal, number.get(), &budget))
        {
            Ok(path) => {
                goal = path.ok_or_else(|| format!("the command is no search with a solution {number}"))?
            }
            Err(limit) => return Ok(app.stopped("trace", limit, "the solution was found")),
        }
    }
    let wanted = args.rule.iter().map(|name| named(theory, name)).collect::<Result<Vec<_>, _>>()?.concat();

    if goal.plan().is_some() {
        return Err("the run of a strategy has no proof tree; `reduct debug` shows its steps".into());
    }
    let format =
        args.format.or(app.flags.json.then_some(Format::Json)).or(args.output.as_deref().map(Format::of));
    let (format, width) = (format.unwrap_or(Format::Text), args.width.max(1));
    let progress = RefCell::new(Progress::start());
    let show = |events| progress.borrow_mut().show(|| format!("{} events", HumanCount(events)));
    let depth = args.depth.filter(|_| wanted.is_empty());
    let recording = Recording {
        failed: args.failed,
        depth,
        progress: Some(&show),
        widest: matches!(format, Format::Text | Format::Dot | Format::Latex).then_some(width),
        ..Recording::default()
    };
    let mut engine = Engine::traced(Arc::clone(theory));
    let mut machine = engine.start(&goal);
    let (mut proof, stop) = proof::record(&mut engine, &mut machine, &goal, recording, &app.budget());
    drop(progress);
    proof.files = spec.files();
    if !wanted.is_empty() {
        let is_wanted =
            |visit: Visit| visit.node.inference.instance().is_some_and(|it| wanted.contains(&it.statement));
        proof.prune(is_wanted, args.depth.unwrap_or(usize::MAX));
    }

    let budget = if matches!(stop, Stop::Limit(_)) { app.last_budget() } else { app.budget() };
    let text = match report::render(theory, &proof, format, width, &budget) {
        Ok(text) => text,
        Err(limit) => {
            let status =
                app.stopped("trace", limit, "the tree was written; `--depth N` keeps only its first levels");
            app.exit(status)
        }
    };
    match &args.output {
        None => app.out.text(text),
        Some(path) if args.force => report::save(path, &text, Existing::Replace)?,
        Some(path) => report::save(path, &text, Existing::Keep)
            .map_err(|why| if path.is_file() { why.help("`--force` replaces it") } else { why })?,
    }
    let status = app.ended(&Summary::without_result(Ending::of(theory, &goal, &mut machine, stop)));
    app.exit(status)
}

/// The statements with this label, or on this line.
fn named(theory: &Theory, name: &str) -> Result<Vec<StatementId>, Diagnostic> {
    let place = name.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse::<usize>().ok()?)));
    let checked = place.map(|(file, _)| Target::check_file(theory, file));
    checked.transpose().map_err(|why| error(refusal(&why)))?;
    let is_named = |Statement { label, span, .. }: &Statement| {
        let is_at = |(file, line): (&str, usize)| {
            span.source.is_named(file) && (span.line()..=span.last_line()).contains(&line)
        };
        label.as_deref() == Some(name) || place.is_some_and(is_at)
    };
    let found: Vec<StatementId> = theory.entries().filter(|(_, it)| is_named(it)).map(|(id, _)| id).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let missing = error(format!("{} has no statement `{name}`", theory.name));
    Err(match nearest(name, theory.statements.iter().filter_map(|statement| statement.label.as_deref())) {
        Some(near) => missing.help(format!("did you mean `{near}`?")),
        None => missing.help("a statement is named by its label, or as FILE:LINE"),
    })
}
