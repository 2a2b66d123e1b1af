//! The properties of the module, each with its proof or its witness. They are checked in the background.

use std::time::Duration;

use super::scope::Scope;
use super::{Context, Hints, Slot, Subject, View};
use crate::analysis::{Answer, Property, Verdict, check};
use crate::report::{Role, Text};
use crate::term::Term;
use crate::theory::StatementId;
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, Row, Tree, faint, heading};

/// For each property, unless `--timeout` says otherwise.
const TIME: Duration = Duration::from_secs(10);

/// What a row is about.
struct Line {
    property: Property,
    words: Text,
    statement: Option<StatementId>,
    witness: Option<Term>,
}

#[derive(Default)]
pub struct Check {
    scope: Scope,
    job: Job<Verdict>,
    /// In the order of [`Property::ALL`].
    verdicts: Vec<Verdict>,
    tree: Tree<Line>,
}

fn question(property: Property) -> &'static str {
    match property {
        Property::Determinism => "Is each variable bound before it is used?",
        Property::SortDecreasing => "Does no step raise a term's sort?",
        Property::Coherence => "Are the statements closed under extensions?",
        Property::Coverage => "Is each constructor case defined?",
        Property::Termination => "Does each evaluation end?",
        Property::Confluence => "Does each term have at most one result?",
    }
}

impl Check {
    fn build(&mut self) {
        self.tree.clear();
        for (index, property) in Property::ALL.into_iter().enumerate() {
            let verdict = self.verdicts.get(index);
            let answer = match verdict.map(|verdict| verdict.answer) {
                Some(Answer::Yes) => Text::new(Role::Success, "✓ YES"),
                Some(Answer::No) => Text::new(Role::Failure, "✗ NO"),
                Some(Answer::Maybe) => Text::new(Role::Warning, "? MAYBE"),
                None if index == self.verdicts.len() => Text::new(Role::Accent, "○ ..."),
                None => faint("·"),
            };
            let witness = verdict.and_then(|verdict| verdict.witness.clone());
            let line = |words: &Text, statement| Line {
                property,
                words: words.clone(),
                statement,
                witness: witness.clone(),
            };
            let text = answer
                .padded(9)
                .then(heading(format!("{property:<17}")))
                .with(Role::Faint, question(property));
            let first = verdict.and_then(|verdict| verdict.proof.first());
            let summary = line(
                &Text::plain(first.map_or("", |claim| &claim.text)),
                first.and_then(|claim| claim.statement),
            );
            let is_faulty = verdict.is_some_and(|verdict| verdict.answer == Answer::No);
            self.tree.push(0, Row::new(text, Text::default()), summary, is_faulty);
            for (depth, claim) in verdict.into_iter().flat_map(Verdict::lines) {
                let words = Text::plain(&claim.text);
                self.tree.push(
                    depth + 1,
                    Row::new(words.clone(), Text::default()),
                    line(&words, claim.statement),
                    depth < 2,
                );
            }
            if let Some(term) = &witness {
                let words = Text::plain("Witness: ").then(self.scope.term(term));
                self.tree.push(1, Row::new(words.clone(), Text::default()), line(&words, None), true);
            }
        }
    }
}

impl View for Check {
    fn update(&mut self, cx: &mut Context) {
        if let Some((theory, layer)) = self.scope.changed(cx) {
            let time = cx.jobs.timeout.unwrap_or(TIME);
            self.job = cx.jobs.start(move |mut budget, tell| {
                budget.deadline = None;
                Property::ALL
                    .into_iter()
                    .for_each(|property| tell(check(&theory, property, layer, &budget.within(time))));
            });
            self.verdicts.clear();
            self.build();
        }
        while let Some(verdict) = self.job.poll() {
            self.verdicts.push(verdict);
            self.build();
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let Some(line) = self.tree.selected() else { return Subject::default() };
        let lines = Some(line.words.clone()).filter(|words| !words.is_empty()).into_iter().collect();
        Subject { title: heading(line.property.name()), lines, ..self.scope.subject(line.statement) }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area =
            slot.open(canvas, heading("Check").with(Role::Faint, format!(" of {}", self.scope.words())));
        self.tree.draw(canvas, area, slot.focused);
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match (self.tree.input(input)?, self.tree.selected()) {
            (Input::Open, Some(Line { witness: Some(term), .. })) => self.scope.debug(term, cx),
            (Input::Open, Some(Line { statement: Some(_), .. })) if self.tree.is_at_leaf() => {
                cx.effects.push(Effect::Show("source"))
            }
            (Input::Open, _) => return self.tree.input(Input::Fold),
            (Input::Layer, _) => self.scope.switch(cx),
            (other, _) => return Some(other),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        let witness = self.tree.selected().is_some_and(|line| line.witness.is_some());
        witness
            .then_some(("enter", "debug the witness"))
            .into_iter()
            .chain([("fold", "proof")])
            .chain(self.scope.hint())
            .chain([("view pairs", "pairs")])
            .collect()
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
    }
}
