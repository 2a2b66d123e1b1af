//! `reduct run`: the commands of files, in order.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use clap::builder::styling::Style;

use super::progress::Progress;
use super::{App, Outcome, Status, narrow};
use crate::analysis::narrowing::{Problem, Question, as_maude};
use crate::analysis::transform::unconditional::Unconditional;
use crate::debug::Ending;
use crate::engine::{Engine, Event, Machine, Stop, Unobserved};
use crate::report::run::{self as report, Summary};
use crate::report::transcript::{Transcript, wrapped};
use crate::report::unifiers;
use crate::solve::Numbered;
use crate::syntax::{Action, Command, Diagnostic, Settings, Severity, Spec};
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
    /// Print results in reduct's words, or in Maude's
    #[arg(long, value_enum, default_value_t, conflicts_with = "json")]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Maude,
}

/// How the results of one command are printed.
#[derive(Clone, Copy, Default)]
struct Manner {
    format: Format,
    settings: Settings,
    started: Option<Instant>,
}

impl Manner {
    /// Prints as Maude does if that is asked for, and tells whether it is.
    fn transcribe(self, app: &mut App, theory: &Theory, text: impl FnOnce(Transcript) -> String) -> bool {
        if self.format == Format::Maude {
            let time = self.started.filter(|_| !self.settings.hides_timing).map(|it| it.elapsed());
            app.out.text(wrapped(&text(Transcript { theory, time })));
        }
        self.format == Format::Maude
    }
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
    runner.manner.format = args.format;
    for (index, (command, number)) in commands.into_iter().enumerate() {
        if app.budget().check() == Err(Exhausted::Interrupted) {
            app.exit(Status::Stopped);
        }
        // One note has counted the commands whose module is missing.
        let is_counted = matches!(command.action, Action::Invalid) && command.module.is_none();
        if !app.flags.json && !is_counted && args.format == Format::Text {
            app.out.text(if index == 0 { "" } else { "\n" });
            app.out.styled(Style::new().bold(), report::echo(command));
            app.out.line("");
        }
        app.command = app.flags.json.then(|| (command.clone(), number));
        status = status.max(runner.command(app, &spec, command));
    }
    app.out.text(if args.format == Format::Maude { "Bye.\n" } else { "" });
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
    manner: Manner,
    /// Whether the engine gives the events that `print` attributes need.
    is_traced: bool,
}

struct Run {
    theory: Arc<Theory>,
    goal: Goal,
    machine: Machine,
    /// Whether it stopped at its own bound.
    bounded: bool,
    is_traced: bool,
    via: Option<Arc<Unconditional>>,
}

impl Runner {
    pub fn via(via: Option<Arc<Unconditional>>) -> Self {
        Self { via, ..Self::default() }
    }

    pub fn command(&mut self, app: &mut App, spec: &Spec, command: &Command) -> Status {
        let theory = || &command.module.as_ref().expect("an action with terms has a module").theory;
        let fault = |message: &str| ("error", Some(message.to_owned()));
        self.manner = Manner { settings: command.settings, started: Some(Instant::now()), ..self.manner };
        let manner = self.manner;
        command.module.as_ref().inspect(|it| {
            manner.transcribe(app, &it.theory, |it| it.echo(command));
        });
        let (status, reason) = match &command.action {
            Action::Run(goal) => return self.start(app, theory(), goal.clone()),
            Action::Parse(term) => {
                let signature = &theory().signature;
                if !manner.transcribe(app, theory(), |it| it.sorted(term)) {
                    app.show(
                        || report::parsed_json(signature, term),
                        || report::sorted(signature, term) + "\n",
                    );
                }
                return Status::Done;
            }
            Action::Continue(more) => match self.last.as_mut().filter(|run| run.bounded) {
                Some(run) => {
                    run.machine.extend(*more);
                    return run.finish(app, "continue", manner);
                }
                None => ("done", Some("there is nothing to continue".into())),
            },
            Action::ShowPath { state, labels_only } => match self.last.as_mut() {
                Some(run) if matches!(run.goal, Goal::Search { .. }) => match run.machine.path(*state) {
                    Some(path) => {
                        let text = || report::path(&run.theory, &path, *labels_only);
                        if !manner.transcribe(app, &run.theory, |it| it.path(&path, *labels_only)) {
                            app.show(|| report::path_json(&run.theory, &path), text);
                        }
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
                        if !manner.transcribe(app, theory, |it| it.graph(&states, edges)) {
                            app.show(
                                || report::graph_json(theory, &states, edges),
                                || report::graph(theory, &states, edges),
                            );
                        }
                        return Status::Done;
                    }
                    None => fault("`show search graph` needs a search before it"),
                }
            }
            Action::Unify { equations, solutions } => {
                self.last = None;
                let unified = Numbered::of(&theory().signature, equations, *solutions, &app.budget());
                if !manner.transcribe(app, theory(), |it| it.unifiers(equations, &unified)) {
                    app.show(|| unifiers::json(theory(), &unified), || unifiers::text(theory(), &unified));
                }
                return if unified.found.exhausted.is_some() { Status::Stopped } else { Status::Done };
            }
            Action::VariantUnify { equations, irreducible, filtered, solutions } => {
                let problem =
                    Problem { irreducible: irreducible.clone(), ..Question::Unify(equations.clone()).into() };
                return self.variants(app, theory(), problem, *filtered, *solutions);
            }
            Action::Variants { term, irreducible, irredundant, solutions } => {
                let problem = Problem {
                    irreducible: irreducible.clone(),
                    ..Question::Variants(vec![term.clone()]).into()
                };
                return self.variants(app, theory(), problem, *irredundant, *solutions);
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

    fn variants(
        &mut self,
        app: &mut App,
        theory: &Arc<Theory>,
        problem: Problem,
        minimal: bool,
        most: Option<u64>,
    ) -> Status {
        self.last = None;
        if self.manner.format == Format::Text {
            return narrow::command(app, theory, problem, minimal, most);
        }
        let tree = as_maude(theory, problem, minimal, most, &app.budget(), &mut drop);
        self.manner.transcribe(app, theory, |it| it.variants(&tree));
        tree.exhausted.inspect(|limit| app.report(&Diagnostic::new(Severity::Warning, limit.to_string())));
        if tree.exhausted.is_some() { Status::Stopped } else { Status::Done }
    }

    pub fn start(&mut self, app: &mut App, theory: &Arc<Theory>, goal: Goal) -> Status {
        let settings = self.manner.settings;
        let earlier = self.last.take().filter(|it| settings.keeps_turns && Arc::ptr_eq(&it.theory, theory));
        let is_traced = settings.prints && theory.statements.iter().any(|it| it.prints.is_some());
        let was_traced = std::mem::replace(&mut self.is_traced, is_traced);
        self.engine.take_if(|engine| !Arc::ptr_eq(engine.theory(), theory) || was_traced != is_traced);
        let compile = if is_traced { Engine::traced } else { Engine::new };
        let mut machine = self.engine.get_or_insert_with(|| compile(Arc::clone(theory))).start(&goal);
        earlier.inspect(|it| machine.inherit_turns(&it.machine));
        if self.keeps_edges {
            machine.keep_edges();
        }
        let name = report::name(&goal);
        let run = Run {
            theory: Arc::clone(theory),
            goal,
            machine,
            bounded: false,
            is_traced,
            via: self.via.clone(),
        };
        self.last.insert(run).finish(app, name, self.manner)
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
    fn finish(&mut self, app: &mut App, name: &str, manner: Manner) -> Status {
        let (budget, mut progress) = (app.budget(), Progress::start());
        let earlier = self.machine.solutions().len();
        let mut shown = earlier;
        app.out.flush();
        let (theory, mut printed) = (Arc::clone(&self.theory), Vec::new());
        let items = |event: Event| match event {
            Event::Apply(id) | Event::Accept(id) => theory.statement(id).prints.as_deref(),
            _ => None,
        };
        let stop = loop {
            let mut stop =
                progress.slice(&mut self.machine, &budget, |machine, slice| match self.is_traced {
                    true => machine.run(&mut |event, _, _| items(event).is_some(), slice),
                    false => machine.run(&mut Unobserved, slice),
                });
            if let Some(items) =
                stop.take_if(|it| *it == Stop::Paused).and(self.machine.event()).and_then(items)
            {
                let line = report::printed(&theory.signature, items, &self.machine.detail().bindings);
                match app.flags.json {
                    true => printed.push(line),
                    false => app.out.text(line + if manner.settings.prints_on_one_line { "" } else { "\n" }),
                }
            }
            if !app.flags.json && shown < self.machine.solutions().len() {
                progress.clear();
                for solution in &self.machine.solutions()[shown..] {
                    shown += 1;
                    if !manner.transcribe(app, &theory, |it| it.solution(&self.goal, shown, solution)) {
                        app.out.text(report::solution(&theory.signature, shown, solution));
                    }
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
        let json = || {
            let mut line = ending.json(name, &self.machine.solutions()[earlier..]);
            if self.is_traced {
                line["printed"] = printed.into();
            }
            line
        };
        if !manner.transcribe(app, &theory, |it| it.ending(ending.ending())) {
            app.show(json, || ending.text());
        }
        ending.warning().inspect(|warning| app.report(warning));
        ending.doubts().for_each(|warning| app.report(&warning));
        app.ended(&ending)
    }
}
