//! `reduct compare`: the call and the statement behind each result that differs between two versions.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::progress::Progress;
use super::script::{print, terminal_width};
use super::{App, Outcome, Status, error};
use crate::diagnosis::comparison::compare;
use crate::diagnosis::{self, Case};
use crate::regression::{Job, Ran, pair, run_all};
use crate::report::comparison::Account;
use crate::report::{Role, Text, faint, run};
use crate::syntax::{self, Action, Command, Diagnostic, Parsed, Revision, Spec, one_line};
use crate::term::counted;
use crate::theory::{Budget, Goal};

/// How many suspects are shown as text. JSON has them all.
const MOST_SHOWN: usize = 3;

#[derive(clap::Args)]
#[command(
    override_usage = "reduct compare [OPTIONS] <OLD> <NEW> [TERM]\n       reduct compare [OPTIONS] <FILE> --against <REV> [TERM]"
)]
#[command(after_help = "Examples:
  reduct compare old/spec.maude spec.maude
  reduct compare spec.maude --against HEAD
  reduct compare spec.maude --against v1.2 'total(monday)'")]
pub struct Args {
    /// The old version, or with --against the file as it is now
    #[arg(value_name = "OLD")]
    first: PathBuf,
    /// The new version
    #[arg(value_name = "NEW", required_unless_present = "against")]
    second: Option<PathBuf>,
    /// Compare this term and not the commands; it is rewritten if the module has rules
    #[arg(allow_hyphen_values = true, conflicts_with = "against")]
    term: Option<String>,
    /// Take the old version from this revision in git
    #[arg(long, value_name = "REV")]
    against: Option<String>,
    /// Compare only this command of the new version, counted from 1
    #[arg(long, value_name = "N", conflicts_with = "term")]
    command: Option<usize>,
}

/// Explains one difference. Tells whether there is one.
pub fn show(
    app: &mut App,
    old: &Case,
    new: &Case,
    command: Option<(&Command, Option<usize>)>,
    budget: &Budget,
) -> bool {
    let comparison = Progress::during("comparing", || compare(old, new, budget));
    let (account, width) = (Account { old, new, comparison: &comparison }, terminal_width());
    if !app.flags.json {
        let head = command.map(|(it, _)| {
            Text::new(Role::Failure, "DIFFERS ")
                .with(Role::Rule, it.span.place())
                .say("  ")
                .with(Role::Term, one_line(&it.span, width))
        });
        let lines = head.map(|it| it.clipped(width, "…")).into_iter().chain(account.lines(width, MOST_SHOWN));
        print(app, &Vec::from_iter(lines.chain(command.map(|_| Text::default()))));
    } else if comparison.differs {
        let line = json!({"command": run::name(&new.goal), "at": command.is_none().then(|| new.theory().span.place())});
        app.out.json(
            &account.json(command.map_or(line.clone(), |(it, number)| run::identify(line, it, number))),
        );
    }
    app.out.flush();
    comparison.differs
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let (old, new, term) = match (&args.against, &args.second) {
        (Some(name), term) => {
            let old = syntax::load_revision(
                &app.paths(std::slice::from_ref(&args.first)),
                Revision::of(&args.first, name)?,
            );
            (old, &args.first, term.as_deref().and_then(Path::to_str))
        }
        (None, new) => (
            syntax::load(&app.paths(std::slice::from_ref(&args.first))),
            new.as_ref().unwrap_or(&args.first),
            args.term.as_deref(),
        ),
    };
    old.diagnostics
        .iter()
        .filter(|it| it.severity == syntax::Severity::Error)
        .take(20)
        .for_each(|fault| app.report(fault));
    let new = app.load(std::slice::from_ref(new));
    if old.sources.is_empty() || new.sources.is_empty() {
        return Ok(Status::BadInput);
    }
    let Some(text) = term else { return commands(app, &old, &new, args.command) };
    let case = |spec: &Spec| -> Parsed<Case> {
        let module = spec.module(app.flags.module.as_deref())?;
        Ok(Case::new(spec, &module, &Goal::of(&module.theory, module.term(text)?)))
    };
    let (old, new, budget) = (case(&old)?, case(&new)?, app.budget());
    let differs = show(app, &old, &new, None, &budget);
    app.exit(if differs {
        Status::Rejected
    } else if budget.check().is_err() {
        Status::Stopped
    } else {
        Status::Done
    })
}

fn commands(app: &mut App, old: &Spec, new: &Spec, only: Option<usize>) -> Outcome {
    let only = only.map(|number| new.numbered(Some(number))).transpose()?.map(|it| it.0);
    let (partners, numbers, budget) = (pair(new, old), new.numbers(), app.budget());
    let is_wanted = |spec: &Spec, index: usize| {
        let module = spec.commands[index].module.as_ref();
        !matches!(spec.commands[index].action, Action::ShowPath { .. } | Action::ShowGraph)
            && app.flags.module.as_ref().zip(module).is_none_or(|(name, it)| it.theory.name == *name)
    };
    let wanted: Vec<usize> = (0..new.commands.len())
        .filter(|&index| only.is_none_or(|only| only == index) && is_wanted(new, index))
        .collect();
    let pairs: Vec<(usize, usize)> =
        wanted.iter().filter_map(|&index| Some((partners[index]?, index))).collect();
    let gone = (0..old.commands.len())
        .filter(|&index| only.is_none() && is_wanted(old, index) && !partners.contains(&Some(index)));
    let added = wanted.iter().filter(|&&index| partners[index].is_none());
    let unpaired: Vec<_> = gone
        .map(|index| ("old", &old.commands[index]))
        .chain(added.map(|&index| ("new", &new.commands[index])))
        .collect();

    let jobs: Vec<Job> = pairs
        .iter()
        .map(|it| Job { spec: old, index: it.0 })
        .chain(pairs.iter().map(|it| Job { spec: new, index: it.1 }))
        .collect();
    let mut answers: Vec<Ran> = Vec::new();
    Progress::during("running both versions", || {
        run_all(&jobs, false, &|| budget.clone(), |_, ran| answers.push(ran))
    });
    let (mut differing, mut unknown) = (0, 0);
    for (&(before, index), (then, now)) in pairs.iter().zip(answers.iter().zip(&answers[pairs.len()..])) {
        let (command, has_ended) = (&new.commands[index], |it: &Ran| {
            it.outcome().as_ref().is_some_and(diagnosis::Outcome::has_ended)
        });
        // One that used to end and now meets a limit is worth a look, unless the time is up for all.
        let is_like = now
            .is_like(then)
            .or((has_ended(then) && now.outcome().is_some() && budget.check().is_ok()).then_some(false));
        match (is_like, old.commands[before].goal().zip(command.goal())) {
            (Some(true), _) => {}
            (Some(false), Some(((old_module, old_goal), (module, goal)))) => {
                show(
                    app,
                    &Case::new(old, old_module, old_goal),
                    &Case::new(new, module, goal),
                    Some((command, numbers[index])),
                    &budget,
                );
                differing += 1;
            }
            (Some(false), None) => {
                let line = || run::identify(json!({"command": command.name, "suspects": []}), command, None);
                app.show(line, || {
                    format!("DIFFERS {}  {}\n\n", command.span.place(), one_line(&command.span, 80))
                });
                differing += 1;
            }
            (None, _) => {
                app.report(&Diagnostic::warning(
                    command.span.clone(),
                    "this command is not compared: it does not run to its end in both versions",
                ));
                unknown += 1;
            }
        }
    }
    for (version, command) in &unpaired {
        let line = || run::identify(json!({"command": command.name, "only": version}), command, None);
        app.show(line, || {
            format!(
                "only in the {version} version: {}  {}\n",
                command.span.place(),
                one_line(&command.span, 80)
            )
        });
    }
    if pairs.is_empty() {
        return Err(error("the versions have no command in common").help("give a TERM to compare"));
    } else if !app.flags.json {
        let unknown = if unknown > 0 { format!(", and {unknown} not compared") } else { String::new() };
        print(
            app,
            &[faint(format!(
                "{differing} of {} with another result{unknown}",
                counted(pairs.len(), "command")
            ))],
        );
    }
    app.exit(if differing > 0 {
        Status::Rejected
    } else if unknown > 0 {
        Status::Stopped
    } else {
        Status::Done
    })
}
