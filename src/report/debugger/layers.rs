//! A layered trace, one step a line.

use crate::debug::{Claim, FragmentEnd, Layer, Layers, Trace};
use crate::report::pen::sign;
use crate::report::{Pen, Role, Text, faint};

pub fn lines(Layers { layers, complete, .. }: &Layers, pen: &Pen) -> Vec<Text> {
    let heading = |number: usize| {
        Text::new(Role::Heading, format!("{}Layer {number}", if number > 0 { "↑ " } else { "" }))
    };
    let mut lines = Vec::new();
    for (number, Layer { traces, omitted }) in layers.iter().enumerate() {
        lines.push(heading(number));
        for (index, it) in traces.iter().enumerate() {
            lines.push(
                faint(if index == 0 { "  " } else { "∧ " }).then(pen.claim(&it.start).linked_to_row(it.node)),
            );
            lines.extend(steps(it, pen));
        }
        lines.extend((*omitted > 0).then(|| faint(format!("∧ {omitted} more"))));
    }
    lines.push(heading(layers.len()).with(Role::Faint, if *complete { "  ⊤" } else { "  …" }));
    lines.into_iter().map(|line| pen.clip(line)).collect()
}

fn steps(trace: &Trace, pen: &Pen) -> Vec<Text> {
    let (mut lines, mut side) = (Vec::new(), 0);
    for step in &trace.steps {
        if let (Claim::Fragment { right, .. }, true) = (&trace.start, step.side != side) {
            side = step.side;
            lines.push(
                faint("and ").then(right.as_ref().map(|it| pen.term(it)).unwrap_or_default()).indented(4),
            );
        }
        let rule = pen.justification(step.by);
        let to = pen.sized(pen.width.saturating_sub(rule.width() + 10)).term(&step.to);
        lines.push(
            Text::plain(sign(step.relation))
                .say(" ")
                .then(to)
                .say("   ")
                .then(rule)
                .indented(4)
                .linked_to_row(step.node),
        );
    }
    lines.extend(trace.cut.then(|| faint("…").indented(4)));
    let mark =
        |holds: bool| if holds { Text::new(Role::Success, "✓ ") } else { Text::new(Role::Failure, "✗ ") };
    let end = trace.end.as_ref().map(|end| match end {
        FragmentEnd::Open => faint("…"),
        FragmentEnd::Binds(bindings) => mark(true).then(pen.bindings(bindings)),
        FragmentEnd::Closed { holds, values } => mark(*holds).then(pen.claim(values)),
    });
    lines.extend(end.map(|line| line.indented(4)));
    lines
}
