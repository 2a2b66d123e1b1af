//! Completion, an inference at a time: the system so far, the inferences that made it, and where each rule came from.

mod words;
mod work;

use std::collections::VecDeque;
use std::sync::Arc;

use ratatui::layout::{Constraint, Layout, Rect};

use self::words::Words;
use self::work::{Done, Request};
use super::scope::Scope;
use super::{Context, Hints, Slot, Subject, View};
use crate::analysis::completion::{FactId, Refusal, State, Stepper, Stride};
use crate::debug::{Command, Exported};
use crate::report::completion as report;
use crate::report::graph::Drawing;
use crate::report::proof::save;
use crate::report::{Role, Text};
use crate::syntax::store::Existing;
use crate::syntax::{Diagnostic, Parsed};
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::graph::{Flow, GraphPane, Pick};
use crate::tui::widgets::{Canvas, Input, List, Row, Tree, counted, faint, grouped, heading};

/// From this width on, the system and the inferences are side by side.
const BOTH: u16 = 110;
/// How many pending equations are listed.
const MOST_PENDING: usize = 200;

#[derive(Default)]
pub struct CompletionView {
    scope: Scope,
    /// The diagnostic says why the module cannot be completed.
    stepper: Option<Result<Stepper, Diagnostic>>,
    job: Job<Done>,
    waiting: VecDeque<Request>,
    system: Tree<Option<FactId>>,
    log: List,
    /// Whether the inferences have the keys.
    in_log: bool,
    log_area: Rect,
    /// The graph of where a fact came from, while it is open, and the fact of each node.
    origin: Option<(GraphPane, Vec<FactId>)>,
}

impl CompletionView {
    fn words(&self) -> Option<Words<'_>> {
        Some(Words { completion: self.stepper.as_ref()?.as_ref().ok()?.completion(), scope: &self.scope })
    }

    fn selected(&self) -> Option<FactId> {
        match &self.origin {
            Some((pane, facts)) => match pane.selected()? {
                Pick::Node(node) => facts.get(node.index()).copied(),
                Pick::Edge(_) => facts.first().copied(),
            },
            None if self.in_log => Some(self.words()?.completion.log.get(self.log.cursor())?.fact),
            None => *self.system.selected()?,
        }
    }

    fn build(&mut self) {
        let mut tree = std::mem::take(&mut self.system);
        tree.clear();
        let Some(words) = self.words() else { return };
        let (completion, active) = (words.completion, words.completion.active());
        let having =
            |state| active.iter().copied().filter(|&id| completion.fact(id).state == state).collect();
        let groups: [(&str, Vec<FactId>, usize); 3] = [
            ("Rules", having(State::Rule), usize::MAX),
            ("Not orientable", having(State::Unoriented), usize::MAX),
            ("Pending", completion.pending(), MOST_PENDING),
        ];
        for (title, facts, most) in groups.into_iter().filter(|(_, facts, _)| !facts.is_empty()) {
            tree.push(0, Row::new(heading(title), faint(grouped(facts.len() as u64))), None, true);
            for &id in facts.iter().take(most) {
                tree.push(1, Row::new(words.fact(id), words.origin(id)), Some(id), true);
            }
        }
        let (name, parameters) = report::ordering(completion);
        tree.push(0, Row::new(heading("Ordering"), faint(name.trim_start_matches("the "))), None, true);
        parameters
            .iter()
            .for_each(|line| tree.push(1, Row::new(Text::plain(line), Text::default()), None, true));
        let latest = completion.log.iter().rev().map(|it| it.fact).find(|&id| {
            matches!(completion.fact(id).state, State::Rule | State::Unoriented | State::Pending)
        });
        if !tree.select(|fact| fact.is_some() && *fact == latest) {
            tree.select(Option::is_some);
        }
        self.log.select(completion.log.len().saturating_sub(1));
        (self.system, self.origin) = (tree, None);
    }

    /// What the status row says of a request that is done.
    fn news(&self, request: Request, refusal: Option<Refusal>) -> Option<Text> {
        let words = self.words()?;
        Some(match (refusal, request, words.ending()) {
            (Some(Refusal::Limit(limit)), ..) => {
                Text::new(Role::Warning, format!("Completion stopped: {limit}."))
            }
            (Some(Refusal::Because(why)), ..) => Text::new(Role::Failure, why),
            (_, Request::Start { .. }, _) => return None,
            (_, Request::FindOrder, _) => {
                Text::plain("Completion starts again, with an ordering that leads to a convergent system.")
            }
            (_, Request::Undo(_), _) => {
                Text::plain(format!("Back after {}.", counted(words.completion.log.len(), "inference")))
            }
            (.., Some((_, sentence))) => Text::plain(sentence),
            _ => match words.completion.log.last().map(|inference| words.inference(inference)) {
                Some((text, note)) => text.say("  ").then(note),
                None => Text::plain("Completion starts again, with that rule turned around."),
            },
        })
    }

    fn open_origin(&mut self) {
        let Some((graph, facts)) = self.words().zip(self.selected()).map(|(words, id)| words.graph(id))
        else {
            return;
        };
        let mut pane = GraphPane::default();
        pane.show(graph, Flow::Downward);
        self.origin = Some((pane, facts));
    }

    fn export(&self, path: &std::path::Path, replace: bool, cx: &mut Context) -> Parsed<()> {
        let completion = self.words().ok_or("there is no completion to write")?.completion;
        save(path, &report::spec(completion), if replace { Existing::Replace } else { Existing::Keep })?;
        cx.effects.push(Effect::Say(Text::plain(format!(
            "Wrote {} to {}.",
            report::summary(completion),
            path.display()
        ))));
        Ok(())
    }

    fn draw_system(&mut self, canvas: &mut Canvas, slot: Slot) {
        let state = self.words().map(|words| {
            let ordered = if words.completion.problem().ordered { " · ordered" } else { "" };
            let count = faint(format!("{ordered} · {}", counted(words.completion.log.len(), "inference")));
            words.ending().map_or(count.clone(), |(ending, _)| count.with(Role::Faint, " · ").then(ending))
        });
        let area = slot.open(canvas, heading("Completion").then(state.unwrap_or_default()));
        match &self.stepper {
            Some(Err(fault)) => {
                let help = fault.help.iter().map(faint);
                canvas.paragraph(area, [Text::new(Role::Failure, &fault.message)].into_iter().chain(help));
            }
            _ => self.system.draw(canvas, area, slot.focused),
        }
    }

    fn draw_log(&mut self, canvas: &mut Canvas, slot: Slot) {
        let (area, mut list) = (slot.open(canvas, heading("Inferences")), std::mem::take(&mut self.log));
        match self.words() {
            Some(words) if !words.completion.log.is_empty() => {
                list.draw(canvas, area, slot.focused, words.completion.log.len(), |index| {
                    let (text, note) = words.inference(&words.completion.log[index]);
                    Row::new(text, note)
                });
            }
            _ => canvas.paragraph(area, [canvas.key("step").with(Role::Faint, " makes the first.")]),
        }
        self.log = list;
    }
}

impl View for CompletionView {
    fn update(&mut self, cx: &mut Context) {
        if self.scope.changed(cx).is_some() {
            let (scope, waiting) = (
                std::mem::take(&mut self.scope),
                [Request::Start { ordered: false, ordering: Default::default() }].into(),
            );
            *self = Self { scope, waiting, ..Self::default() };
        }
        while let Some(Done { request, stepper, refusal }) = self.job.poll() {
            self.stepper = Some(stepper);
            if !matches!(refusal, Some(Refusal::Because(_))) {
                self.build();
            }
            cx.effects.extend(self.news(request, refusal).map(Effect::Say));
        }
        let (false, Some(theory)) = (self.job.is_running(), &self.scope.theory) else { return };
        let Some(mut request) = self.waiting.pop_front() else { return };
        if let Request::Orient { fact: fact @ None, .. } = &mut request {
            *fact = self.selected();
        }
        let (theory, stepper) = (Arc::clone(theory), self.stepper.clone().and_then(Result::ok));
        self.job = cx.jobs.start(move |budget, tell| tell(work::perform(request, stepper, &theory, &budget)));
    }

    fn subject(&self, _: &Context) -> Subject {
        match (&self.stepper, self.words().zip(self.selected())) {
            (Some(Err(fault)), _) => Subject::at(fault.labels.iter().map(|(span, _)| span.clone())),
            (_, selected) => selected.map(|(words, id)| words.subject(id)).unwrap_or_default(),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        if let Some((pane, facts)) = &mut self.origin {
            let area = slot.open(canvas, heading(format!("Where {} came from", facts[0])));
            return pane.draw(canvas, area);
        }
        let [left, right] = match (slot.area.width >= BOTH && self.words().is_some(), self.in_log) {
            (true, _) => Layout::horizontal([Constraint::Fill(1); 2]).areas(slot.area),
            (false, false) => [slot.area, Rect::ZERO],
            (false, true) => [Rect::ZERO, slot.area],
        };
        self.log_area = right;
        if !left.is_empty() {
            self.draw_system(canvas, Slot { area: left, focused: slot.focused && !self.in_log, ..slot });
        }
        if !right.is_empty() {
            self.draw_log(canvas, Slot { area: right, focused: slot.focused && self.in_log, ..slot });
        }
    }

    fn input(&mut self, input: Input, _: &mut Context) -> Option<Input> {
        if let (Input::Click(at), None) = (input, &self.origin) {
            self.in_log = self.log_area.contains(at);
        }
        let count = self.words().map_or(0, |words| words.completion.log.len());
        let input = match &mut self.origin {
            Some((pane, _)) => pane.input(input),
            None if self.in_log => self.log.input(input, count),
            None => self.system.input(input),
        }?;
        match input {
            Input::Open if self.selected().is_some() => self.open_origin(),
            Input::Open => return self.system.input(Input::Fold),
            Input::Close if self.origin.is_some() => self.origin = None,
            Input::Close if self.in_log => self.in_log = false,
            Input::Layout if self.words().is_some() => (self.in_log, self.origin) = (!self.in_log, None),
            other => return Some(other),
        }
        None
    }

    fn command(&mut self, name: &str, argument: &str, _: &mut Context) -> Parsed<()> {
        self.waiting.push_back(Request::parse(name, argument)?);
        Ok(())
    }

    fn intercept(&mut self, command: &Command, cx: &mut Context) -> Option<Parsed<()>> {
        let request = match command {
            Command::Step(count) => Request::Go(Stride::Inferences(*count)),
            Command::Next(count) => Request::Go(Stride::Rules(*count)),
            Command::Continue | Command::Finish => Request::Go(Stride::End),
            Command::Back(count) | Command::ReverseNext(count) => Request::Undo(*count),
            Command::ReverseContinue | Command::ReverseFinish => Request::Undo(u64::MAX),
            Command::Origin => {
                self.open_origin();
                return Some(Ok(()));
            }
            Command::Export { what: Exported::Proof, path, replace } if Drawing::of(path).is_none() => {
                return Some(self.export(path, *replace, cx));
            }
            _ => return None,
        };
        self.waiting.push_back(request);
        Some(Ok(()))
    }

    fn hints(&self, _: &Context) -> Hints {
        let Some(words) = self.words() else { return vec![("view pairs", "pairs"), ("view check", "check")] };
        if self.origin.is_some() {
            return vec![
                ("leave", "back"),
                ("enter", "only its origin"),
                ("near", "near"),
                ("pan-down", "pan"),
            ];
        }
        let going: &[_] = match words.completion.end() {
            None => &[("step", "step"), ("next", "next rule"), ("continue", "continue")],
            Some(_) => &[("prompt export", "export")],
        };
        let other = if self.in_log { "rules" } else { "inferences" };
        [
            going,
            &[
                ("back", "undo"),
                ("enter", "origin"),
                ("layout", other),
                ("orient", "orient"),
                ("orient back", "turn"),
            ],
        ]
        .concat()
    }

    fn busy(&self) -> bool {
        self.job.is_running() || !self.waiting.is_empty()
    }

    fn interrupt(&mut self) {
        self.waiting.clear();
        self.job.interrupt();
    }

    fn drawn(&self, drawing: Drawing) -> Option<String> {
        let mut pane = GraphPane::default();
        let root = self.origin.as_ref().map(|(_, facts)| facts[0]).or_else(|| self.selected())?;
        pane.show(self.words()?.graph(root).0, Flow::Downward);
        Some(pane.drawn("origin", drawing))
    }
}
