//! Why a search or a match has no solution, in words.

use crate::debug::Command;
use crate::debug::why::{Lack, Unreached};
use crate::report::{Pen, Role, Text, faint};
use crate::term::counted;

impl Pen {
    pub fn unreached(&self, Unreached { pattern, states, cut, closest }: &Unreached) -> Vec<Text> {
        let bound = if *cut { " within its depth bound" } else { "" };
        let heading = states.map(|states| {
            format!("The search has no solution: it has seen {}{bound}.", counted(states, "state"))
        });
        let mut lines =
            vec![Text::new(Role::Heading, heading.as_deref().unwrap_or("The match has no solution."))];
        if let Some((number, state, lack)) = closest {
            if let Some(states) = *states {
                let among = if states > Unreached::MOST_STATES {
                    format!(" of the first {}", Unreached::MOST_STATES)
                } else {
                    String::new()
                };
                let link =
                    Text::new(Role::Accent, format!("state {number}")).linked(&Command::State(*number));
                lines.push(
                    Text::plain(format!("The closest{among} is "))
                        .then(link)
                        .say(": ")
                        .then(self.term(state)),
                );
            }
            lines.extend(self.lack(pattern, state, lack));
        }
        self.wrap(lines)
    }

    pub(super) fn lack(
        &self,
        pattern: &crate::term::Term,
        state: &crate::term::Term,
        lack: &Lack,
    ) -> Vec<Text> {
        let mut lines = Vec::new();
        match lack {
            Lack::Pattern(way) => {
                lines.push(self.fault(&way.fault).indented(4));
                lines.extend(self.alignment(pattern, state, way));
            }
            Lack::Condition(fragment, failure) => {
                let text = Text::plain(format!("it matches, and condition {} ", failure.fragment + 1));
                lines.push(text.then(self.verdict(fragment, failure)).indented(4));
                lines.push(faint("with ").then(self.matched(pattern, &failure.bindings)).indented(4));
            }
            Lack::Step(id) => {
                let text = Text::plain("it matches, but is not final: ").then(self.name(*id));
                lines.push(text.say(" applies").indented(4));
            }
        }
        lines
    }
}
