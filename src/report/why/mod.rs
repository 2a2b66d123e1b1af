//! Explanations, in words and as JSON.

mod faults;
mod findings;
pub mod json;
mod search;
mod strategy;
mod symptoms;

use super::{Pen, Role, Text};
use crate::debug::Answer;
use crate::debug::why::Advice;

impl Pen {
    /// Brief, unless the user asked.
    pub fn answer(&self, answer: &Answer) -> Vec<Text> {
        let diagnosis = answer.diagnosis.iter().map(|diagnosis| self.diagnosis(diagnosis, answer.asked));
        let finding = answer.finding.iter().map(|finding| self.finding(finding, answer.asked));
        let unreached = answer.unreached.iter().map(|unreached| self.unreached(unreached));
        let causes = Some(self.causes(&answer.causes)).filter(|lines| !lines.is_empty());
        // A cause says more than that nothing is stuck.
        let is_news = |_: &Vec<Text>| answer.causes.is_empty() || answer.findings().next().is_some();
        causes
            .into_iter()
            .chain(diagnosis.filter(is_news))
            .chain(finding)
            .chain(unreached)
            .chain(answer.impasses.iter().map(|it| self.impasses(it)))
            .chain(self.advice(&answer.advice))
            .collect::<Vec<_>>()
            .join(&Text::default())
    }

    pub fn advice(&self, advice: &[Advice]) -> Option<Vec<Text>> {
        // The lines are wrapped, so their terms may be wider than the pane.
        let pen = self.sized(200);
        let line = |it: &Advice| {
            let start =
                Text::new(Role::Success, "✓ ").then(pen.name(it.statement)).say("  would apply with ");
            start.then(pen.bindings(&it.changes)).say(", to ").then(pen.term(&it.instance))
        };
        let heading = Text::new(Role::Heading, "With other values:");
        (!advice.is_empty()).then(|| self.wrap([heading].into_iter().chain(advice.iter().map(line))))
    }
}
