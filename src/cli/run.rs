//! `reduct run`: the commands of files, in order.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::styling::Style;

use super::progress::Progress;
use super::{App, Outcome, Status, narrow};
use crate::analysis::narrowing::{Problem, Question};
use crate::analysis::transform::unconditional::Unconditional;
use crate::debug::Ending;
use crate::engine::{Engine, Machine, Stop, Unobserved};
use crate::report::run::{self as report, Summary};
use crate::report::unifiers;
use crate::solve::Numbered;
use crate::syntax::{Action, Command, Diagnostic, Severity, Spec};
use crate::term::Term;
use crate::theory::{Exhausted, Goal, Theory};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct run spec.maude
  reduct run definitions.maude tests.maude --json
  reduct run bubblesort100.rec --timeout 60")]
pub struct Args {
    /// The specs, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let spec = app.load(&args.files);
    let only = app.flags.module.as_deref().map(|name| spec.module(Some(name))).transpose()?;
    let wanted = |(command, _): &(&Command, _)| match (&only, &command.module) {
        (Some(only), Some(module)) => only.theory.name == module.theory.name,
        _ => true,
    };
    let commands: Vec<(&Command, Option<usize>)> =
        spec.commands.iter().zip(spec.numbers()).filter(wanted).collect();
    if commands.is_empty() && !spec.has_errors() {
        let note = Diagnostic::new(Severity::Note, "the spec is read, and has no commands to run");
        app.report(&note.help("`reduct reduce FILE TERM` reduces a term in it"));
    }
    let keeps_edges = commands.iter().any(|(command, _)| matches!(command.action, Action::ShowGraph));
    let (mut runner, mut status) = (Runner { keeps_edges, ..Runner::default() }, Status::Done);
    for (index, (command, number)) in commands.into_iter().enumerate() {
        if app.budget().check() == Err(Exhausted::Interrupted) {
            app.exit(Status::Stopped);
        }
        // One note has counted the commands whose module is missing.
        let is_counted = matches!(command.action, Action::Invalid) && command.module.is_none();
        if !app.flags.json && !is_counted {
            app.out.text(if index == 0 { "" } else { "\n" });
            app.out.styled(Style::new().bold(), report::echo(command));
            app.out.line("");
        }
        app.command = app.flags.json.then(|| (command.clone(), number));
        status = status.max(runner.command(app, &spec, command));
    }
    app.exit(status)
}

/// Runs goals and prints their results.
#[derive(Default)]
pub struct Runner {
    /// That of the latest goal, since commands in a row mostly share their module.
    engine: Option<Engine>,
    /// The latest run, for `continue` and `show path`.
    last: Option<Run>,
    /// The transformation that results are mapped back through.
    via: Option<Arc<Unconditional>>,
    /// Whether a command will ask for the graph of a search.
    keeps_edges: bool,
}

struct Run {
    theory: Arc<Theory>,
    goal: Goal,
    machine: Machine,
    /// Whether it stopped at its own bound.
    bounded: bool,
    via: Option<Arc<Unconditional>>,
}

impl Runner {
    pub fn via(via: Option<Arc<Unconditional>>) -> Self {
        Self { via, ..Self::default() }
    }

    pub fn command(&mut self, app: &mut App, spec: &Spec, command: &Command) -> Status {
        let theory = || &command.module.as_ref().expect("an action with terms has a module").theory;
        let fault = |message: &str| ("error", Some(message.to_owned()));
        let (status, reason) = match &command.action {
            Action::Run(goal) => return self.start(app, theory(), goal.clone()),
            Action::Parse(term) => {
                let signature = &theory().signature;
                app.show(|| report::parsed_json(signature, term), || report::sorted(signature, term) + "\n");
                return Status::Done;
            }
            Action::Continue(more) => match self.last.as_mut().filter(|run| run.bounded) {
                Some(run) => {
                    run.machine.extend(*more);
                    return run.finish(app, "continue");
                }
                None => ("done", Some("there is nothing to continue".into())),
            },
            Action::ShowPath { state, labels_only } => match self.last.as_mut() {
                Some(run) if matches!(run.goal, Goal::Search { .. }) => match run.machine.path(*state) {
                    Some(path) => {
                        let text = || report::path(&run.theory, &path, *labels_only);
                        app.show(|| report::path_json(&run.theory, &path), text);
                        return Status::Done;
                    }
                    None => fault(&format!("the search has no state {state}")),
                },
                _ => fault("`show path` needs a search before it"),
            },
            Action::ShowGraph => {
                match self.last.as_mut().filter(|run| matches!(run.goal, Goal::Search { .. })) {
                    Some(Run { theory, machine, .. }) => {
                        let states: Vec<Term> = (0..machine.state_count())
                            .filter_map(|it| Some(machine.state(it)?.term))
                            .collect();
                        let edges = machine.edges();
                        app.show(
                            || report::graph_json(theory, &states, edges),
                            || report::graph(theory, &states, edges),
                        );
                        return Status::Done;
                    }
                    None => fault("`show search graph` needs a search before it"),
                }
            }
            Action::Unify { equations, solutions } => {
                self.last = None;
                let unified = Numbered::of(&theory().signature, equations, *solutions, &app.budget());
                app.show(|| unifiers::json(theory(), &unified), || unifiers::text(theory(), &unified));
                return if unified.found.exhausted.is_some() { Status::Stopped } else { Status::Done };
            }
            Action::VariantUnify { equations, irreducible, filtered, solutions } => {
                let problem =
                    Problem { irreducible: irreducible.clone(), ..Question::Unify(equations.clone()).into() };
                self.last = None;
                return narrow::command(app, theory(), problem, *filtered, *solutions);
            }
            Action::Variants { term, irreducible, irredundant, solutions } => {
                let problem = Problem {
                    irreducible: irreducible.clone(),
                    ..Question::Variants(vec![term.clone()]).into()
                };
                self.last = None;
                return narrow::command(app, theory(), problem, *irredundant, *solutions);
            }
            Action::Unsupported(reason) => ("unsupported", Some(reason.clone())),
            Action::Invalid => ("error", None),
        };
        if !matches!(command.action, Action::Continue(_) | Action::ShowPath { .. } | Action::ShowGraph) {
            self.last = None;
        }
        app.show(|| report::not_run_json(command, status, reason.as_deref()), String::new);
        if let Some(reason) = reason.filter(|_| !has_diagnostic(spec, command)) {
            let severity = if status == "done" { Severity::Warning } else { Severity::Error };
            app.report(&Diagnostic::new(severity, reason).label(command.span.clone(), ""));
        }
        if status == "done" { Status::Done } else { Status::BadInput }
    }

    pub fn start(&mut self, app: &mut App, theory: &Arc<Theory>, goal: Goal) -> Status {
        self.last = None;
        self.engine.take_if(|engine| !Arc::ptr_eq(engine.theory(), theory));
        let mut machine = self.engine.get_or_insert_with(|| Engine::new(Arc::clone(theory))).start(&goal);
        if self.keeps_edges {
            machine.keep_edges();
        }
        let name = report::name(&goal);
        self.last
            .insert(Run { theory: Arc::clone(theory), goal, machine, bounded: false, via: self.via.clone() })
            .finish(app, name)
    }
}

/// Whether the reader has already spoken of this command.
fn has_diagnostic(spec: &Spec, command: &Command) -> bool {
    let mut places = spec.diagnostics.iter().filter_map(|diagnostic| diagnostic.labels.first());
    places.any(|(span, _)| {
        Arc::ptr_eq(&span.source, &command.span.source) && command.span.range.contains(&span.range.start)
    })
}

impl Run {
    /// Runs to a stop. As text, solutions are printed as they are found.
    fn finish(&mut self, app: &mut App, name: &str) -> Status {
        let (budget, mut progress) = (app.budget(), Progress::start());
        let earlier = self.machine.solutions().len();
        let mut shown = earlier;
        app.out.flush();
        let stop = loop {
            let stop = progress
                .slice(&mut self.machine, &budget, |machine, slice| machine.run(&mut Unobserved, slice));
            if !app.flags.json && shown < self.machine.solutions().len() {
                progress.clear();
                for solution in &self.machine.solutions()[shown..] {
                    shown += 1;
                    app.out.text(report::solution(&self.theory.signature, shown, solution));
                }
                app.out.flush();
            }
            if let Some(stop) = stop {
                break stop;
            }
        };
        self.bounded = stop == Stop::Bounded;
        let mut ending = Ending::of(&self.theory, &self.goal, &mut self.machine, stop);
        if let Some((via, result)) = self.via.as_ref().zip(ending.result.as_mut()) {
            (*result, ending.theory) = (via.decode(result), Arc::clone(&via.source));
        }
        let ending = Summary::new(ending, &budget, !app.flags.json);
        app.show(|| ending.json(name, &self.machine.solutions()[earlier..]), || ending.text());
        ending.warning().inspect(|warning| app.report(warning));
        ending.doubts().for_each(|warning| app.report(&warning));
        app.ended(&ending)
    }
}
