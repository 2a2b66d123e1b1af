//! The runs before and after an edit, side by side at the call in which they differ.

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Context, Hints, Slot, Subject, View};
use crate::console;
use crate::debug::Command;
use crate::diagnosis::Case;
use crate::diagnosis::comparison::{Comparison, compare};
use crate::report::comparison::Account;
use crate::report::diagnosis::Words;
use crate::report::{Role, Text};
use crate::syntax::{Parsed, one_line};
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, List, Row, faint, heading};

/// How many suspects are in sight at once.
const MOST_ROWS: usize = 3;

#[derive(Default)]
pub struct ComparisonView {
    /// The old version and the new one.
    cases: Option<[Case; 2]>,
    job: Job<Comparison>,
    found: Option<Comparison>,
    list: List,
}

impl ComparisonView {
    fn account(&self) -> Option<Account<'_>> {
        let [old, new] = self.cases.as_ref()?;
        Some(Account { old, new, comparison: self.found.as_ref()? })
    }
}

impl View for ComparisonView {
    fn update(&mut self, _: &mut Context) {
        while let Some(found) = self.job.poll() {
            self.found = Some(found);
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let selected =
            self.account().and_then(|it| Some((it.new, it.comparison.suspects.get(self.list.cursor())?)));
        selected.map_or_else(Subject::default, |(case, suspect)| Subject {
            title: heading("Evidence"),
            lines: vec![Words::new(case, 120).message(suspect)],
            ..Subject::at([suspect.span.clone()])
        })
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area = slot.open(canvas, heading("Before and after the edit"));
        let (Some([old, new]), Some(comparison)) = (&self.cases, &self.found) else {
            let idle = Text::plain("After an edit, ")
                .then(canvas.key("compare"))
                .say(" shows why a result has changed.");
            return canvas.paragraph(
                area,
                [if self.job.is_running() { faint("Running both versions…") } else { idle }],
            );
        };
        let (account, suspects) = (Account { old, new, comparison }, &comparison.suspects);
        let head = account.head(area.width.into());
        let heights = [head.len(), suspects.len().min(MOST_ROWS)].map(|it| Constraint::Length(it as u16));
        let [top, rows, sides] = Layout::vertical([heights[0], heights[1], Constraint::Fill(1)]).areas(area);
        head.into_iter().zip(top.rows()).for_each(|(line, row)| canvas.line(row, line.indented(1)));
        self.list.draw(canvas, rows, slot.focused, suspects.len(), |index| {
            let span = &suspects[index].span;
            Row::new(
                faint(format!("{}. ", index + 1))
                    .with(Role::Rule, span.short_place())
                    .say("  ")
                    .with(Role::Term, one_line(span, 400)),
                Text::default(),
            )
        });
        let halves: [Rect; 2] = Layout::horizontal([Constraint::Fill(1); 2]).areas(sides);
        for (half, is_new) in halves
            .into_iter()
            .zip([false, true])
            .filter(|_| comparison.divergence.is_some() && sides.height > 2)
        {
            let inner = canvas.pane(half, heading(if is_new { "After" } else { "Before" }), false);
            let lines = account.column(is_new, usize::from(inner.width).saturating_sub(2));
            lines.into_iter().zip(inner.rows()).for_each(|(line, row)| canvas.line(row, line.indented(1)));
        }
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let input = self.list.input(input, self.found.as_ref().map_or(0, |it| it.suspects.len()))?;
        let (Input::Open, Some(Account { new, comparison: Comparison { divergence: Some(it), .. }, .. })) =
            (input, self.account())
        else {
            return Some(input);
        };
        let text = format!("in {} : {}", new.theory().name, new.theory().signature.show(&it.call));
        let text = if cx.snapshot.module.as_ref().is_some_and(|it| it.theory.name == new.theory().name) {
            new.theory().signature.show(&it.call)
        } else {
            text
        };
        let commands = if it.is_state {
            [Command::Rewrite(text), Command::Choices(Some(true))]
        } else {
            [Command::Reduce(text), Command::Continue]
        };
        cx.effects.extend(commands.map(Effect::Debug));
        None
    }

    fn command(&mut self, _: &str, argument: &str, cx: &mut Context) -> Parsed<()> {
        (self.cases, self.found, self.list) = Default::default();
        let [old, new] = self.cases.insert(console::versions(&cx.snapshot, argument.parse().ok())?).clone();
        self.job = cx.jobs.start(move |budget, tell| tell(compare(&old, &new, &budget)));
        Ok(())
    }

    fn hints(&self, _: &Context) -> Hints {
        vec![("enter", "debug the call"), ("edit", "edit"), ("leave", "leave")]
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
    }
}
