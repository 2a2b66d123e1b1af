//! The debugger: commands in, replies out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::breakpoints::Breakpoints;
use super::history::Reporter;
use super::levels::Above;
use super::paths::Paths;
use super::refusal::Answered;
use super::reload::Bookmark;
use super::run::Run;
use super::setup::Transformer;
use super::viewer::Viewer;
use super::workspace::{Request, Workspace, read_term};
use super::{
    Advisor, Command, Exported, Exporter, Folding, Lasso, Moment, Notice, Refusal, Reply, Setup, Snapshot,
    Status, View,
};
use crate::syntax::{Module, Parsed, Spec};
use crate::theory::Budget;

pub struct Debugger {
    pub(super) load: Box<dyn FnMut() -> Spec + Send>,
    pub(super) budget: Budget,
    timeout: Option<Duration>,
    pub(super) exporter: Exporter,
    unconditional: Option<Transformer>,
    advisor: Option<Advisor>,
    pub(super) workspace: Workspace,
    /// The module that the user has named, if any.
    pub(super) module: Option<String>,
    pub(super) request: Option<Request>,
    /// What it was to start with, until a goal has been started.
    pub(super) unstarted: Option<Command>,
    pub(super) bookmark: Option<Bookmark>,
    pub(super) viewer: Option<Viewer>,
    /// The runs that wait while `viewer` is inside a descent function, the outermost first.
    pub(super) above: Vec<Above>,
    pub(super) quoted: bool,
    pub(super) breakpoints: Breakpoints,
    pub(super) paths: Paths,
    /// The latest counterexample, which stays while its steps are looked at.
    pub(super) lasso: Option<Arc<Lasso>>,
    search: Option<String>,
    pub(super) reporter: Option<Reporter>,
    /// The latest snapshot. A part that takes long stays as it is until the new one is there.
    pub(super) shown: Snapshot,
}

impl Debugger {
    /// Loads the spec and starts the term. The reply tells what went wrong, if anything did.
    pub fn new(setup: Setup) -> (Self, Reply) {
        Self::reporting(setup, None)
    }

    pub(super) fn reporting(mut setup: Setup, reporter: Option<Reporter>) -> (Self, Reply) {
        let timeout = setup.budget.deadline.take().map(|end| end.saturating_duration_since(Instant::now()));
        let workspace = Workspace::new((setup.load)(), setup.module.as_deref());
        let last_loaded = workspace.info.sources.iter().rev().find_map(|source| source.path.as_deref());
        let files = workspace.spec.opened().or(last_loaded).zip(last_loaded);
        let kept = setup
            .store
            .as_ref()
            .zip(files)
            .map(|(store, (spec, last))| Breakpoints::restore(store, spec, last));
        let (breakpoints, problem) = match kept.transpose() {
            Ok(breakpoints) => (breakpoints.unwrap_or_default(), None),
            Err(problem) => (Breakpoints::default(), Some(problem)),
        };
        let Setup { load, budget, module, term, first, exporter, unconditional, advisor, .. } = setup;
        let (viewer, search, shown) = (None, None, Snapshot::default());
        let request = term.clone().filter(|_| first.is_none()).map(Request::Term);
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
            unstarted: first.clone(),
            bookmark: None,
            viewer,
            above: Vec::new(),
            quoted: false,
            breakpoints,
            paths: Paths::default(),
            lasso: None,
            search,
            reporter,
            shown,
        };
        let moved =
            if debugger.workspace.has_errors() { Vec::new() } else { debugger.relocate_breakpoints(&[]) };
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
        let mut reply = debugger.finish(reply);
        if let Some(problem) = problem.filter(|_| !reply.failed) {
            reply.notices = vec![Notice::NotRestored(problem)];
        }
        reply.notices.splice(..0, moved);
        reply.view = reply.view.or(debugger.viewer.is_none().then_some(View::Commands));
        (debugger, reply)
    }

    pub fn execute(&mut self, command: &Command) -> Reply {
        let budget = self.command_budget();
        self.viewer.iter_mut().for_each(|viewer| viewer.run.allow(&budget));
        let reply = self.carry_out(command);
        if let (Command::Why(_) | Command::Cause, Some(viewer), Some(advisor)) =
            (command, &mut self.viewer, self.advisor)
        {
            let spec = self.workspace.info.spec.as_ref().filter(|_| *command == Command::Why(None));
            viewer.advise(advisor, spec, &budget);
        }
        self.finish(reply)
    }

    fn finish(&self, reply: Answered<Reply>) -> Reply {
        let theory = self.viewer.as_ref().map(|viewer| Arc::clone(viewer.run.theory()));
        let reply = reply.unwrap_or_else(Reply::from);
        Reply { theory: reply.theory.or(theory), quoted: self.quoted, ..reply }
    }

    pub(super) fn command_budget(&self) -> Budget {
        self.budget.afresh().within(self.timeout.unwrap_or(Duration::MAX))
    }

    pub(super) fn viewer(&mut self) -> Answered<&mut Viewer> {
        self.viewer.as_mut().ok_or(Refusal::NoGoal)
    }

    /// That of the run, else the one in which new goals are read.
    pub(super) fn current_module(&self) -> Parsed<Module> {
        self.viewer
            .as_ref()
            .map_or_else(|| self.workspace.module.clone(), |viewer| Ok(viewer.run.module.clone()))
    }

    /// Within the current level.
    pub(super) fn travel_here(&mut self, command: &Command) -> Answered<Reply> {
        let reply = self.viewer.as_mut().ok_or(Refusal::NoGoal)?.travel(command, &mut self.breakpoints)?;
        self.after_check(reply)
    }

    pub(super) fn carry_out(&mut self, command: &Command) -> Answered<Reply> {
        use Command::*;
        let quietly = |()| Reply::default();
        match command {
            Take(_)
            | TakeBy(..)
            | Path(_)
            | Follow
            | Fork(..)
            | Apply(_)
            | Open(_)
            | Export { what: Exported::Proof | Exported::Selected | Exported::Path, .. }
                if !self.above.is_empty() =>
            {
                Err(Refusal::InLevel)
            }
            Fold(Folding::Expand | Folding::Toggle) if let Some(reply) = self.enter_selected()? => Ok(reply),
            Quoted(on) => {
                self.quoted = on.unwrap_or(!self.quoted);
                Ok(Reply::of(Notice::Quoted(self.quoted)))
            }
            Step(_)
            | Next(_)
            | Finish
            | Continue
            | Back(_)
            | ReverseNext(_)
            | ReverseFinish
            | ReverseContinue
            | Goto(_)
            | Loop
            | Change { .. } => self.travel(command),
            Cursor(motion) => {
                let in_sight: Vec<_> = self.shown.outline.iter().map(|row| row.id).collect();
                self.viewer()?.move_cursor(*motion, &in_sight).map(quietly)
            }
            Fold(folding) => Ok(self.viewer()?.fold(*folding).map(quietly)?),
            Subterm(within) => self.viewer()?.select_subterm(within),
            Zoom => Ok(self.viewer()?.toggle_zoom().map(quietly)?),
            Find { text, backward } => {
                self.search = text.clone().or(self.search.take());
                let text = self.search.clone().ok_or(Refusal::NothingSearched)?;
                self.viewer()?.find(&text, *backward)
            }
            State(number) if self.paths.reducts.is_some() => self.walk_to_reduct(*number),
            State(number) => self.viewer()?.select_state(*number),
            &Command::Lasso { step, proposition } => self.enter_lasso(step, proposition),
            Mark => Ok(self.viewer()?.toggle_mark()?),
            Diff(sides) => self.viewer()?.compare(*sides),
            Choices(_) | Take(_) | TakeBy(..) | Path(_) | Follow => self.choose(command),
            Fork(term, ways) => self.fork(term, ways),
            Copy => Ok(Reply::of(Notice::Copy(self.viewer()?.selected_term()?))),
            Reducts(true) => self.show_reducts(),
            Reducts(false) => {
                self.paths.reducts = None;
                Ok(Reply::default())
            }
            Why(Some(text)) if self.viewer.is_some() => {
                let (module, viewer) = (self.current_module()?, self.viewer()?);
                let term = read_term(&module, text)?;
                // A proposition is asked about in the selected state.
                let signature = &module.theory.signature;
                let is_proposition = signature
                    .library_sort("Prop", term.sort())
                    .is_some_and(|it| signature.sorts.leq(term.sort(), it));
                let state = is_proposition.then(|| viewer.stand()).transpose()?;
                let term = state.and_then(|it| signature.satisfaction(&it.term, &term)).unwrap_or(term);
                self.viewer()?.why_term(&term)
            }
            Why(_) | Cause => self.ask(command),
            Ask => {
                if self.viewer()?.run.ending().is_none() {
                    let reply = self.travel(&Goto(Moment::End))?;
                    if self.viewer()?.run.ending().is_none() {
                        return Ok(reply);
                    }
                }
                self.viewer()?.ask()
            }
            Respond(response) => self.viewer()?.respond(*response),
            Trust(name) => {
                let module = name.as_ref().and_then(|name| self.workspace.named(name).ok());
                self.viewer()?.trust(name.as_deref(), module.as_ref())
            }
            Undo => self.viewer()?.undo_response(),
            Origin => self.viewer()?.origin(),
            Try(name) => Ok(self.viewer()?.try_statement(name)?.0),
            Apply(name) => self.apply(name),
            Break(_)
            | BreakAt { .. }
            | Delete(_)
            | Toggle(_)
            | Watch { .. }
            | Unwatch(_)
            | BreakChange(_)
            | Hide { .. }
            | Library(_) => self.edit_breakpoints(command),
            Reduce(_) | Rewrite(_) | Search(_) if let Some(text) = self.as_in_file(command) => {
                self.typed(&text)
            }
            Typed(text) => self.typed(text),
            Reduce(text) => self.start(Request::Reduce(text.clone())),
            ReduceVia(text) => {
                let transformer = self.unconditional.ok_or(Refusal::NoTransformation)?;
                self.start(Request::Via(transformer, text.clone()))
            }
            Rewrite(text) => self.start(Request::Rewrite(text.clone())),
            Search(text) => self.start(Request::Search(text.clone())),
            Run(number) => self.start(self.workspace.command(*number)?),
            Command::Module(name) => {
                let module = self.workspace.named(name)?;
                self.breakpoints.arm(&module);
                self.workspace.enter(module);
                (self.module, self.request, self.viewer) = (Some(name.clone()), None, None);
                (self.unstarted, self.bookmark) = (None, None);
                self.above.clear();
                Ok(Reply::of(Notice::Module(name.clone())))
            }
            Reload => self.reload(),
            Export { what, path, replace } => self.export(*what, path, *replace),
            Open(path) => self.open(path),
            View(view) => Ok(Reply { view: Some(*view), ..Reply::default() }),
            Pairs(_) | Edit | Wrong(_) | Compare(_) | RunAll | Theme(_) | Help(_) | Quit => {
                Ok(Reply::default())
            }
        }
    }

    /// A question at the very start is about the goal's result, so the run goes to its end first.
    fn ask(&mut self, command: &Command) -> Answered<Reply> {
        if let Command::Why(Some(text)) = command {
            self.start(Request::Reduce(text.clone()))?;
        }
        let Viewer { run, selection, .. } = self.viewer()?;
        if run.now == 0 && selection.is_none() && run.ending().is_none() {
            let reply = self.travel(&Command::Goto(Moment::End))?;
            if !matches!(self.viewer()?.run.status, Status::Done | Status::Stuck | Status::Bounded) {
                return Ok(reply);
            }
        }
        if *command == Command::Cause { self.viewer()?.cause() } else { self.viewer()?.why() }
    }

    pub(super) fn start(&mut self, request: Request) -> Answered<Reply> {
        self.restart(request)?;
        Ok(Reply::of(Notice::Stands(self.viewer()?.run.standing()?)).showing(View::Proof))
    }

    pub(super) fn restart(&mut self, request: Request) -> Answered<()> {
        let task = self.workspace.task(&request, &self.command_budget())?;
        (self.request, self.unstarted, self.bookmark) = (Some(request), None, None);
        self.lasso.take_if(|it| !Arc::ptr_eq(&it.theory, &task.module.theory));
        self.paths.begin(&task.module.theory, &task.goal);
        self.breakpoints.arm(&task.module);
        self.workspace.enter(task.via.as_ref().map_or(&task.module, |via| &via.source).clone());
        // The checkpoints of the last run go before those of the next come.
        self.viewer = None;
        self.above.clear();
        let budget = self.command_budget();
        let viewer = self.viewer.insert(Viewer::new(Run::new(task, &budget, self.reporter.clone())));
        viewer.run.allow(&budget);
        viewer.move_to(0)?;
        self.look_again();
        Ok(())
    }
}
