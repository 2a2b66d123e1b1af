//! Why a strategy has no solution.

use crate::debug::why::{Impasse, Obstacle};
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Term, counted};
use crate::theory::{Combinator, PartId, Plan};

impl Pen {
    pub fn impasses(&self, impasses: &[Impasse]) -> Vec<Text> {
        let mut lines = vec![Text::new(Role::Heading, "The strategy has no solution.")];
        if impasses.is_empty() {
            lines.push(Text::plain("No part of it failed: each way came back to where it had been before."));
        }
        for (index, Impasse { plan, end, obstacles }) in impasses.iter().enumerate() {
            let (part, which) =
                (plan.part(end.part), if index == 0 { "Its furthest way" } else { "Another" });
            let lead = Text::plain(format!("{which} ends after {} at ", counted(end.steps as usize, "step")));
            lines.push(
                lead.then(self.part(&part.span)).with(Role::Faint, format!("  {}", part.span.short_place())),
            );
            lines.push(faint("on ").then(self.term(&end.state)).indented(4));
            lines.extend(
                (!end.bindings.is_empty())
                    .then(|| faint("with ").then(self.bindings(&end.bindings)).indented(4)),
            );
            let calls = end.calls.iter().map(|(call, arguments)| self.call(plan, *call, arguments));
            lines.extend(
                (!end.calls.is_empty()).then(|| faint("in ").then(Text::join(calls, ", in ")).indented(4)),
            );
            if let (Combinator::Call { .. }, []) = (&part.combinator, &part.operands[..]) {
                lines.push(Text::plain("it has no definition").indented(4));
            }
            lines.extend(obstacles.iter().flat_map(|it| self.obstacle(plan, it)));
        }
        self.wrap(lines)
    }

    /// `name(arguments)`
    pub fn call(&self, plan: &Plan, call: PartId, arguments: &[Term]) -> Text {
        let name = Text::new(Role::Accent, plan.name(call).map_or("", |name| name));
        let pen = self.sized(self.width.min(80) / arguments.len().max(1));
        if arguments.is_empty() {
            name
        } else {
            name.say("(").then(Text::join(arguments.iter().map(|it| pen.term(it)), ", ")).say(")")
        }
    }

    fn obstacle(&self, plan: &Plan, obstacle: &Obstacle) -> Vec<Text> {
        match obstacle {
            Obstacle::Rule(attempt) => self.in_full(attempt),
            Obstacle::Guides(id, count) => {
                let needs =
                    format!(" needs {count} in braces, one strategy for each rewrite in its condition");
                vec![self.name(*id).say(needs).indented(4)]
            }
            Obstacle::Restricted(id) => {
                vec![self.name(*id).say(" matches, but not with the values and strategies given, or only at a frozen place").indented(4)]
            }
            Obstacle::Pattern { definition, pattern, subject, lack } => {
                let head = definition.map(|it| plan.part(it)).map(|it| {
                    self.part(&it.head())
                        .with(Role::Faint, format!("  {}", it.span.short_place()))
                        .indented(2)
                });
                head.into_iter().chain(self.lack(pattern, subject, lack)).collect()
            }
        }
    }
}
