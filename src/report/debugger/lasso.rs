//! A counterexample as a table: a row for each state, and a column for each proposition.

use serde_json::{Value, json};

use super::lists::{Entry, Listing};
use crate::debug::{Command, Doubt, Lasso};
use crate::report::{Pen, Role, Text, faint};

pub fn doubt(doubt: &Doubt, pen: &Pen) -> String {
    let show = |term| pen.signature().show_within(term, 80);
    match doubt {
        Doubt::Stuck { proposition, call, .. } => {
            format!("`{}` counts as false only because `{}` is stuck", show(proposition), show(call))
        }
        Doubt::Never(proposition) => {
            format!("`{}` holds in no state that the check looked at", show(proposition))
        }
    }
}

/// `column` is the index of the proposition to mark.
pub fn listing(lasso: &Lasso, pen: &Pen, column: Option<usize>) -> Listing {
    let Lasso { propositions, steps, cycle, lost, .. } = lasso;
    let marked =
        |index: usize, text: Text| if column == Some(index) { text.in_role(Role::Selected) } else { text };
    let names = propositions.iter().enumerate().map(|(index, it)| {
        faint(format!("{} ", index + 1)).then(marked(index, pen.sized(pen.width / 2).term(it)))
    });
    let mut head = Text::join(names, "   ").wrapped(pen.width, 0);
    head.extend(lasso.doubts.iter().map(|it| pen.clip(Text::new(Role::Warning, doubt(it, pen)))));
    let digits = (steps.len().to_string().len(), propositions.len().to_string().len());
    let cells = |cell: &dyn Fn(usize) -> Text| {
        Text::join((0..propositions.len()).map(|index| marked(index, cell(index)).padded(digits.1)), " ")
    };
    head.push(cells(&|index| faint((index + 1).to_string())).indented(digits.0 + 6));
    let rule = |id| pen.sized(18).clip(pen.name(id));
    let room = steps.iter().filter_map(|it| it.onward).map(|id| rule(id).width()).max().unwrap_or(0);
    let mut entries = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let value = |column: usize| match step.values[column] {
            Some(true) => Text::new(Role::Success, "✓"),
            Some(false) | None => faint("·"),
        };
        let side = Text::new(
            Role::Accent,
            if index < *cycle {
                " "
            } else if index == *cycle {
                "╭"
            } else {
                "│"
            },
        );
        let mark = Text::new(Role::Failure, if *lost == Some(index) { "✗" } else { " " });
        let lead = faint(format!("{index:>0$} ", digits.0))
            .then(side)
            .say(" ")
            .then(mark)
            .say("  ")
            .then(cells(&value))
            .say("  ");
        let lead = lead.then(step.by.map(rule).unwrap_or_default().padded(room)).say("  ");
        let wide = pen.sized(pen.width.saturating_sub(lead.width()).max(20));
        let text = if index == 0 {
            wide.term(&step.state)
        } else if !step.changes.is_empty() {
            wide.changes(&step.changes, "⇒")
        } else {
            wide.step(&steps[index - 1].state, "⇒", &step.state, &step.changes)
        };
        let details = pen
            .change_lines(&step.changes)
            .into_iter()
            .chain([pen.sized(8 * pen.width).term(&step.state)])
            .collect();
        entries.push(Entry {
            text: lead.then(text),
            details,
            statement: step.by,
            command: Some(Command::Lasso { step: index, proposition: None }),
        });
    }
    let (last, closing) =
        (steps.last().and_then(|it| it.onward), Text::new(Role::Accent, "╰ ").indented(digits.0 + 1));
    let closing = closing.then(last.map_or_else(
        || Text::new(Role::Warning, "deadlock"),
        |id| rule(id).with(Role::Faint, format!(" leads back to {cycle}")),
    ));
    let closing = closing.with(
        Role::Failure,
        if lost.is_none() { "  ✗ the property is lost by going round for ever" } else { "" },
    );
    entries.push(Entry {
        text: closing,
        details: Vec::new(),
        statement: last,
        command: last.map(|_| Command::Lasso { step: steps.len(), proposition: None }),
    });
    let verdict =
        lost.map(|it| Text::new(Role::Failure, format!(" · lost in state {it}"))).unwrap_or_default();
    let title = Text::new(Role::Heading, "Counterexample")
        .then(verdict)
        .with(Role::Faint, " · ")
        .then(pen.term(&lasso.formula));
    Listing { title, head, entries, current: Some(lost.unwrap_or(*cycle)) }
}

pub fn json(Lasso { theory, propositions, steps, cycle, lost, .. }: &Lasso) -> Value {
    let show = |term| theory.signature.show_within(term, 20_000);
    let steps: Value = steps.iter().map(|it| json!({"state": show(&it.state), "rule": it.onward.map(|id| theory.statement(id).name()), "values": it.values})).collect();
    json!({"propositions": propositions.iter().map(show).collect::<Value>(), "steps": steps, "cycle": cycle, "lost": lost})
}
