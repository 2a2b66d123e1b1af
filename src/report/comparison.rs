//! A comparison of two versions, in words, side by side and as JSON.

use serde_json::{Value, json};

use super::diagnosis::Words;
use super::{Pen, Role, Text, faint};
use crate::debug::Maker;
use crate::diagnosis::comparison::{Comparison, Divergence, Parting, Side};
use crate::diagnosis::{Case, Outcome};
use crate::syntax::one_line;
use crate::term::{Counterparts, counted};
use crate::theory::Theory;

pub fn outcome(pen: &Pen, outcome: &Outcome) -> Text {
    match outcome {
        Outcome::Term(term) => pen.term(term),
        Outcome::Solutions(count) => Text::plain(counted(*count, "solution")),
        Outcome::Loop(_) => Text::new(Role::Failure, "a loop"),
        Outcome::Limit(..) => Text::new(Role::Warning, "not finished"),
    }
}

/// From an outcome of the old version to one in the pen's. Of large terms, only what has changed.
pub fn change(pen: &Pen, (theory, old): (&std::sync::Arc<Theory>, &Outcome), new: &Outcome) -> Text {
    let carried = old.term().and_then(|it| Counterparts::new(&theory.signature, pen.signature()).term(it));
    match (carried.zip(new.term()), old == new) {
        (Some((old, new)), _) => pen.transition(&old, new),
        (None, true) => outcome(pen, new).say(", but others than before"),
        (None, false) => outcome(&pen.of(theory).sized(pen.width / 2), old)
            .say(" ⇒ ")
            .then(outcome(&pen.sized(pen.width / 2), new)),
    }
}

pub struct Account<'a> {
    pub old: &'a Case,
    pub new: &'a Case,
    pub comparison: &'a Comparison,
}

impl Account<'_> {
    /// The change of the result, where the runs part, and the call.
    pub fn head(&self, width: usize) -> Vec<Text> {
        let (Comparison { old, new, differs, parting, divergence, .. }, pen) =
            (self.comparison, Pen::new(self.new.theory(), width.saturating_sub(12)));
        let field = |name: &str, text: Text| faint(format!("{name:<9}")).then(text);
        if !differs {
            return vec![Text::plain("Both versions give ").then(outcome(&pen, new))];
        }
        let mut lines = vec![field("result", change(&pen, (self.old.theory(), old), new))];
        if let Some(Parting { steps, state: Some(state) }) = parting {
            let when = if *steps == 0 {
                "at the start".into()
            } else {
                format!("after {}", counted(*steps, "step"))
            };
            lines.push(field(
                "parts",
                Text::plain(format!("{when}, in ")).then(pen.sized(pen.width.saturating_sub(20)).term(state)),
            ));
        }
        if let Some(it) = divergence {
            lines.extend((!it.is_state).then(|| field("call", pen.term(&it.call))));
            match it.old.value.clone().zip(it.new.value.clone()).filter(|_| !it.is_state) {
                Some((old, new)) => lines.push(field(
                    "value",
                    change(&pen, (&it.old.theory, &Outcome::Term(old)), &Outcome::Term(new)),
                )),
                None => lines.extend(
                    [("old", &it.old), ("new", &it.new)]
                        .map(|(name, side)| field(name, self.step(it, side, &pen))),
                ),
            }
        }
        lines
    }

    /// What a version does from the state in which they part.
    fn step(&self, divergence: &Divergence, side: &Side, pen: &Pen) -> Text {
        let from =
            Counterparts::new(&self.new.theory().signature, &side.theory.signature).term(&divergence.call);
        let Some((from, to)) = from.zip(side.value.as_ref()) else { return faint("no such step") };
        let place = side.statement.as_ref().map(|it| format!("  {}", it.short_place())).unwrap_or_default();
        pen.of(&side.theory)
            .sized(pen.width.saturating_sub(place.len()))
            .transition(&from, to)
            .with(Role::Rule, place)
    }

    /// One version at the call: its statement, and the calls that it makes.
    pub fn column(&self, is_new: bool, width: usize) -> Vec<Text> {
        let Some(divergence) = &self.comparison.divergence else { return Vec::new() };
        let side = if is_new { &divergence.new } else { &divergence.old };
        let pen = Pen::for_debugger(&side.theory, false).sized(width);
        let statement = side
            .statement
            .iter()
            .map(|it| faint(format!("{} ", it.line())).with(Role::Term, one_line(it, 400)));
        let mut lines: Vec<Text> =
            statement.flat_map(|it| it.wrapped(width, 2).into_iter().take(3)).collect();
        if divergence.is_state {
            lines.extend(self.step(divergence, side, &pen.sized(3 * width)).wrapped(width, 2));
        }
        for call in &side.inner {
            let (claim, name) = match call.by {
                Maker::Statement(id) => (Some(&call.result), pen.name(id)),
                _ => (None, faint("no equation")),
            };
            let pen = pen.sized(width.saturating_sub(2 * call.depth + name.width() + 2));
            let claim =
                claim.map_or_else(|| pen.term(&call.subject), |result| pen.pair(&call.subject, "→", result));
            lines.push(claim.indented(2 * call.depth).say("  ").then(name));
        }
        lines
    }

    pub fn lines(&self, width: usize, most: usize) -> Vec<Text> {
        let words = Words::new(self.new, width);
        let suspects = self
            .comparison
            .suspects
            .iter()
            .take(most)
            .zip(1..)
            .flat_map(|(it, number)| words.suspect(it, number));
        self.head(width).into_iter().map(|line| line.indented(2)).chain(suspects).collect()
    }

    /// Adds its fields to those of a command.
    pub fn json(&self, mut line: Value) -> Value {
        let Comparison { old, new, parting, divergence, suspects, .. } = self.comparison;
        let whole = |case: &Case, it: &Outcome| match it {
            Outcome::Term(term) => case.theory().signature.show(term),
            other => outcome(&Pen::new(case.theory(), 80), other).to_string(),
        };
        let (signature, results) =
            (&self.new.theory().signature, [whole(self.old, old), whole(self.new, new)]);
        let value = |side: &Side| side.value.as_ref().map(|it| side.theory.signature.show(it));
        // With no call to blame, the command itself is the innermost.
        (line["call"], line["old"], line["new"]) = match divergence {
            Some(it) => (signature.show(&it.call).into(), value(&it.old).into(), value(&it.new).into()),
            None => (
                signature.show(self.new.goal.term()).into(),
                results[0].clone().into(),
                results[1].clone().into(),
            ),
        };
        [line["old_result"], line["new_result"]] = results.map(Value::from);
        if let Some(Parting { steps, state: Some(state) }) = parting {
            line["parting"] = json!({"steps": steps, "state": signature.show(state)});
        }
        let words = Words::new(self.new, 200);
        line["suspects"] = suspects.iter().map(|it| words.suspect_json(it)).collect();
        line
    }
}
