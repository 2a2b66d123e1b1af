//! The suspects behind a wrong result, which fill in while the search runs, and their patches.

use super::{Context, Hints, Slot, Subject, View};
use crate::console;
use crate::debug::{Command, Moment};
use crate::diagnosis::{Case, Depth, Diagnosis, Suspect, diagnose};
use crate::report::diagnosis::Words;
use crate::report::{Role, Text};
use crate::syntax::{Parsed, Patch};
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, grouped, heading};

/// For the terms in a sentence, which is wrapped.
const WIDTH: usize = 120;

#[derive(Default)]
pub struct DiagnosisView {
    case: Option<Case>,
    job: Job<Diagnosis>,
    found: Option<Diagnosis>,
    list: List,
    /// What undoes each patch that was applied, the latest last.
    applied: Vec<Patch>,
}

impl DiagnosisView {
    fn suspects(&self) -> &[Suspect] {
        self.found.as_ref().map_or(&[], |found| &found.suspects)
    }

    fn selected(&self) -> Option<&Suspect> {
        self.suspects().get(self.list.cursor())
    }

    /// Reads the files again, and runs the goal to its end.
    fn rerun(&self, cx: &mut Context) {
        cx.is_patched = !self.applied.is_empty();
        cx.effects.extend([Effect::Debug(Command::Reload), Effect::Debug(Command::Goto(Moment::End))]);
    }
}

impl View for DiagnosisView {
    fn update(&mut self, _: &mut Context) {
        while let Some(found) = self.job.poll() {
            self.found = Some(found);
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let Some((case, suspect)) = self.case.as_ref().zip(self.selected()) else {
            return Subject::default();
        };
        let words = Words::new(case, WIDTH);
        let diff = suspect.repair.iter().flat_map(|repair| words.diff(repair));
        Subject {
            title: heading(if suspect.repair.is_some() { "Patch" } else { "Evidence" }),
            lines: diff.chain([words.message(suspect)]).collect(),
            spans: [suspect]
                .into_iter()
                .chain(self.suspects().iter().take(3))
                .map(|it| it.span.clone())
                .collect(),
            fragment: suspect.repair.as_ref().map(|repair| repair.edit.span.clone()),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area = slot.open(canvas, heading("Suspects"));
        let Some((case, found)) = self.case.as_ref().zip(self.found.as_ref()) else {
            let idle = Text::plain("Press ")
                .then(canvas.key("prompt wrong"))
                .say(" on a wrong result, and type what it should be.");
            return canvas
                .paragraph(area, [if self.job.is_running() { faint("Running the goal…") } else { idle }]);
        };
        let words = Words::new(case, WIDTH);
        let mut head = words.headline(found).wrapped(usize::from(area.width).saturating_sub(2), 0);
        head.truncate(3);
        head.extend(words.remark(found).filter(|_| found.suspects.is_empty()));
        let height = (head.len() as u16 + 1).min(area.height);
        canvas.paragraph(ratatui::layout::Rect { height, ..area }, head);
        let rows = ratatui::layout::Rect { y: area.y + height, height: area.height - height, ..area };
        self.list.draw(canvas, rows, slot.focused, found.suspects.len(), |index| {
            let suspect = &found.suspects[index];
            let place = format!("{}  ", suspect.span.short_place());
            let text = faint(format!("{:>2}. ", index + 1))
                .with(Role::Rule, place)
                .with(Role::Term, crate::syntax::one_line(&suspect.span, 400));
            Row::new(text, Text::new(Role::Success, if suspect.repair.is_some() { "✓ patch" } else { "" }))
        });
        let state = if self.job.is_running() { "searching" } else { "searched" };
        canvas.footnote(area, faint(format!("{state}: {} trials", grouped(found.trials as u64))));
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match (self.list.input(input, self.suspects().len())?, self.selected().map(|it| it.event)) {
            (Input::Open, Some(Some(event))) => cx.send(Command::Goto(Moment::Event(event))),
            (Input::Open, Some(None)) => cx.effects.push(Effect::Show("source")),
            (other, _) => return Some(other),
        }
        None
    }

    fn command(&mut self, name: &str, argument: &str, cx: &mut Context) -> Parsed<()> {
        match name {
            "wrong" => {
                let case = console::case(&cx.snapshot, Some(argument).filter(|it| !it.is_empty()))?;
                (self.case, self.found, self.list) = (Some(case.clone()), None, List::default());
                self.job = cx.jobs.start(move |budget, tell| {
                    let (sender, rankings) = std::sync::mpsc::channel();
                    std::thread::scope(|scope| {
                        let search = move || {
                            _ = sender.send(diagnose(&case, Depth::Repairs, &budget, &|now| {
                                _ = sender.send(now.clone())
                            }))
                        };
                        let thread = std::thread::Builder::new().name("diagnosis".into()).stack_size(8 << 20);
                        thread.spawn_scoped(scope, search).expect("the system lets a thread start");
                        rankings.into_iter().for_each(tell);
                    });
                });
            }
            _ if !argument.is_empty() => return Err(format!("usage: {name}").into()),
            "patch" => {
                let patch = self
                    .selected()
                    .and_then(|it| it.repair.as_ref())
                    .ok_or("this suspect has no patch")?
                    .edit
                    .patch()?;
                patch.apply()?;
                self.job.interrupt();
                self.applied.push(patch.reversed());
                self.rerun(cx);
            }
            _ => {
                self.applied.last().ok_or("no patch has been applied")?.apply()?;
                self.applied.pop();
                self.rerun(cx);
            }
        }
        Ok(())
    }

    fn hints(&self, _: &Context) -> Hints {
        let patch =
            self.selected().is_some_and(|it| it.repair.is_some()).then_some(("patch", "apply the patch"));
        let undo = (!self.applied.is_empty()).then_some(("unpatch", "undo it"));
        patch
            .into_iter()
            .chain(undo)
            .chain([("enter", "go to the step"), ("ask", "questions"), ("leave", "leave")])
            .collect()
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
    }
}
