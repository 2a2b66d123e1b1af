//! The debugger: commands in, replies out.

use std::time::{Duration, Instant};

use super::breakpoints::Breakpoints;
use super::history::Reporter;
use super::run::{Answered, Refusal, Run};
use super::setup::Transformer;
use super::workspace::{Request, Task, Workspace, read_term};
use super::{Advisor, Command, Exporter, Moment, Reply, Role, Setup, Snapshot, Status, Text, View};
use crate::syntax::{Module, Severity, Spec};
use crate::term::counted;
use crate::theory::{Budget, Goal};

pub struct Debugger {
    load: Box<dyn FnMut() -> Spec + Send>,
    pub(super) budget: Budget,
    timeout: Option<Duration>,
    pub(super) exporter: Exporter,
    unconditional: Option<Transformer>,
    advisor: Option<Advisor>,
    pub(super) workspace: Workspace,
    /// The module that the user has named, if any.
    module: Option<String>,
    request: Option<Request>,
    pub(super) run: Option<Run>,
    pub(super) breakpoints: Breakpoints,
    pub(super) library: bool,
    search: Option<String>,
    reporter: Option<Reporter>,
    /// The latest snapshot. A pane that takes long keeps its lines until it has new ones.
    pub(super) shown: Snapshot,
}

const NO_GOAL: &str = "there is no goal yet; `reduce TERM` or `run N` starts one";

impl Debugger {
    /// Loads the spec and starts the term. The reply tells what went wrong, if anything did.
    pub fn new(setup: Setup) -> (Self, Reply) {
        Self::reporting(setup, None)
    }

    pub(super) fn reporting(mut setup: Setup, reporter: Option<Reporter>) -> (Self, Reply) {
        let timeout = setup.budget.deadline.take().map(|end| end.saturating_duration_since(Instant::now()));
        let workspace = Workspace::new((setup.load)(), setup.module.as_deref());
        let file = workspace.info.sources.iter().rev().find_map(|source| source.path.as_ref());
        let kept = setup.store.as_ref().zip(file).map(|(store, file)| Breakpoints::restore(store, file));
        let (breakpoints, problem) = match kept.transpose() {
            Ok(breakpoints) => (breakpoints.unwrap_or_default(), None),
            Err(problem) => (Breakpoints::default(), Some(format!("breakpoints are not kept: {problem}"))),
        };
        let Setup { load, budget, module, term, first, exporter, unconditional, advisor, .. } = setup;
        let (request, run, search, shown) = (None, None, None, Snapshot::default());
        let mut debugger = Self {
            load,
            budget,
            timeout,
            exporter,
            unconditional,
            advisor,
            workspace,
            module,
            request,
            run,
            breakpoints,
            library: false,
            search,
            reporter,
            shown,
        };
        let reply = match (debugger.workspace.module.clone(), term) {
            (Err(problem), _) => Err(problem.into()),
            (Ok(module), term) => {
                debugger.breakpoints.arm(&module);
                match (first, term) {
                    (Some(command), _) => debugger.carry_out(&command),
                    (None, Some(term)) => debugger.start(Request::Term(term)),
                    (None, None) => Ok(Reply::default()),
                }
            }
        };
        let mut reply = reply.unwrap_or_else(Refusal::reply);
        if let Some(problem) = problem.filter(|_| !reply.failed) {
            reply.message = Text::new(Role::Warning, problem);
        }
        reply.view = reply.view.or(debugger.run.is_none().then_some(View::Commands));
        (debugger, reply)
    }

    pub fn execute(&mut self, command: &Command) -> Reply {
        let budget = self.command_budget();
        self.run.iter_mut().for_each(|run| run.allow(&budget));
        let reply = self.carry_out(command).unwrap_or_else(Refusal::reply);
        if let (Command::Why(_) | Command::Cause, Some(run), Some(advisor)) =
            (command, &mut self.run, self.advisor)
        {
            run.advise(advisor, &budget);
        }
        reply
    }

    pub(super) fn command_budget(&self) -> Budget {
        self.budget.afresh().within(self.timeout.unwrap_or(Duration::MAX))
    }

    pub(super) fn run(&mut self) -> Answered<&mut Run> {
        Ok(self.run.as_mut().ok_or(NO_GOAL)?)
    }

    /// That of the run, else the one in which new goals are read.
    pub(super) fn current_module(&self) -> Result<Module, String> {
        self.run.as_ref().map_or_else(|| self.workspace.module.clone(), |run| Ok(run.module.clone()))
    }

    fn travel(&mut self, command: &Command) -> Answered<Reply> {
        self.run.as_mut().ok_or(NO_GOAL)?.travel(command, &mut self.breakpoints)
    }

    fn carry_out(&mut self, command: &Command) -> Answered<Reply> {
        use Command::*;
        let quietly = |()| Reply::default();
        match command {
            Step(_) | Next(_) | Finish | Continue | Back(_) | ReverseNext(_) | ReverseFinish
            | ReverseContinue | Goto(_) | Loop => self.travel(command),
            Cursor(motion) => {
                let in_sight: Vec<_> = self.shown.outline.iter().map(|row| row.id).collect();
                self.run()?.move_cursor(*motion, &in_sight).map(quietly)
            }
            Fold(folding) => Ok(self.run()?.fold(*folding).map(quietly)?),
            Subterm(within) => self.run()?.select_subterm(within),
            Zoom => Ok(self.run()?.toggle_zoom().map(quietly)?),
            Find { text, backward } => {
                self.search = text.clone().or(self.search.take());
                let text = self.search.clone().ok_or("nothing has been searched for yet")?;
                self.run()?.find(&text, *backward)
            }
            State(number) => self.run()?.select_state(*number),
            Why(Some(text)) if self.run.is_some() => {
                let term = read_term(&self.current_module()?, text)?;
                self.run()?.why_term(&term)
            }
            Why(_) | Cause => self.ask(command),
            Origin => self.run()?.origin(),
            Try(name) => Ok(self.run()?.try_statement(name)?.0),
            Apply(name) => self.apply(name),
            Break(_) | BreakAt { .. } | Delete(_) | Toggle(_) => self.edit_breakpoints(command),
            Reduce(text) => self.start(Request::Reduce(text.clone())),
            ReduceVia(text) => {
                let transformer = self.unconditional.ok_or("no transformation is offered here")?;
                self.start(Request::Via(transformer, text.clone()))
            }
            Rewrite(text) => self.start(Request::Rewrite(text.clone())),
            Search(text) => self.start(Request::Search(text.clone())),
            Run(number) => self.start(self.workspace.command(*number)?),
            Command::Module(name) => {
                let module = self.workspace.named(name)?;
                self.breakpoints.arm(&module);
                self.workspace.enter(module);
                (self.module, self.request, self.run) = (Some(name.clone()), None, None);
                Ok(Reply::say(Text::plain("Terms are now read in ").with(Role::Sort, name).say(".")))
            }
            Reload => self.reload(),
            Library(on) => {
                self.library = on.unwrap_or(!self.library);
                self.run.iter_mut().for_each(|run| run.show_library(self.library));
                Ok(Reply::say(Text::plain(if self.library {
                    "Steps enter library code."
                } else {
                    "Steps pass over library code."
                })))
            }
            Export { what, path, replace } => self.export(*what, path, *replace),
            Open(path) => self.open(path),
            View(view) => Ok(Reply { view: Some(*view), ..Reply::default() }),
            Pairs | Theme(_) | Help(_) | Quit => Ok(Reply::default()),
        }
    }

    /// A question at the very start is about the goal's result, so the run goes to its end first.
    fn ask(&mut self, command: &Command) -> Answered<Reply> {
        if let Command::Why(Some(text)) = command {
            self.start(Request::Reduce(text.clone()))?;
        }
        let run = self.run()?;
        if run.now == 0 && run.selection.is_none() && run.ending().is_none() {
            let reply = self.travel(&Command::Goto(Moment::End))?;
            if !matches!(self.run()?.status, Status::Done | Status::Stuck | Status::Bounded) {
                return Ok(reply);
            }
        }
        if *command == Command::Cause { self.run()?.cause() } else { self.run()?.why() }
    }

    pub(super) fn start(&mut self, request: Request) -> Answered<Reply> {
        let task = self.workspace.task(&request)?;
        self.request = Some(request);
        self.begin(task)
    }

    fn begin(&mut self, task: Task) -> Answered<Reply> {
        self.breakpoints.arm(&task.module);
        self.workspace.enter(task.via.as_ref().map_or(&task.module, |via| &via.source).clone());
        // The checkpoints of the last run go before those of the next come.
        self.run = None;
        let budget = self.command_budget();
        let run = self.run.insert(Run::new(task, &budget, self.reporter.clone()));
        run.allow(&budget);
        run.show_library(self.library);
        run.move_to(0)?;
        Ok(Reply { view: Some(View::Proof), ..Reply::say(run.position()?) })
    }

    /// Starts a new run from the term that a statement gives.
    fn apply(&mut self, name: &str) -> Answered<Reply> {
        let run = self.run()?;
        let (reply, result) = run.try_statement(name)?;
        let Some(term) = result else { return Ok(Reply { failed: true, ..reply }) };
        let (text, module, via) = (run.theory().signature.show(&term), run.module.clone(), run.via.clone());
        let (goal, request) = match run.goal {
            Goal::Reduce(_) => (Goal::Reduce(term), Request::Reduce(text)),
            _ => (Goal::Rewrite { term, bound: None }, Request::Rewrite(text)),
        };
        if via.is_none() {
            self.request = Some(request);
        }
        self.begin(Task { module, goal, via })?;
        let run = self.run()?;
        let message = reply.message.say(". The new goal is ").then(run.pen.goal(&run.goal));
        Ok(Reply { message, failed: false, view: Some(View::Proof) })
    }

    /// Reads the files again and takes the same goal as far as it had come. A spec with new errors is not used.
    fn reload(&mut self) -> Answered<Reply> {
        let current =
            self.run.as_ref().and(self.workspace.module.as_ref().ok()).map(|it| it.theory.name.clone());
        let fresh = Workspace::new((self.load)(), current.as_deref().or(self.module.as_deref()));
        let goal = self.request.as_ref().map(|request| fresh.task(request).map(drop));
        let problem = match fresh.info.diagnostics.iter().find(|it| it.severity == Severity::Error) {
            Some(error) if !self.workspace.has_errors() || fresh.module.is_err() => Some(
                error.labels.first().map_or(String::new(), |(span, _)| format!("{span}: ")) + &error.message,
            ),
            _ => None,
        };
        if let Some(problem) = problem {
            self.workspace.show_errors_of(&fresh);
            return Err(format!("not reloaded: {problem}").into());
        }
        self.workspace = fresh;
        let was = self.run.take().map(|run| (run.status, run.now));
        self.workspace.module.iter().for_each(|module| self.breakpoints.arm(module));
        self.breakpoints.save()?;
        let errors =
            self.workspace.info.diagnostics.iter().filter(|it| it.severity == Severity::Error).count();
        let head = Text::plain(if errors == 0 {
            "Reloaded. ".into()
        } else {
            format!("Reloaded, with {}. ", counted(errors, "error"))
        });
        let (Some(request), Some((status, now))) = (self.request.take(), was) else {
            return Ok(Reply::say(head.trimmed()));
        };
        if let Some(Err(problem)) = goal {
            let message = head.say(format!("The goal no longer reads: {problem}"));
            return Ok(Reply { message, failed: true, view: Some(View::Commands) });
        }
        self.start(request)?;
        let reply = self.travel(&match status {
            Status::Paused | Status::Interrupted => Command::Goto(Moment::Event(now)),
            Status::Breakpoint(_) => Command::Continue,
            _ => Command::Goto(Moment::End),
        })?;
        Ok(Reply { message: head.then(reply.message), ..reply })
    }
}
