//! A proved loop or a suspected growth in words.

use crate::debug::{Command, Growth, Leads, LoopReport, Moment, Remark, Turn};
use crate::engine::LoopKind;
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Position, counted};

/// One sentence.
pub fn headline(report: &LoopReport, pen: &Pen) -> Text {
    let term = report.turn.as_ref().map(|turn| &turn.term).or(report.found.terms.first());
    let term =
        term.map_or_else(|| Text::plain("a term"), |term| pen.sized((pen.width / 2).max(32)).term(term));
    let rules = Text::join(report.found.rules.iter().take(6).map(|&id| pen.name(id)), ", ");
    match report.found.kind {
        LoopKind::Condition => {
            Text::new(Role::Failure, "A loop: ").then(term).say(" is needed to evaluate itself.")
        }
        LoopKind::Strategy(_) => Text::new(Role::Failure, "A loop: ")
            .say("a strategy calls itself on ")
            .then(term)
            .say(" without end."),
        LoopKind::Cycle => Text::new(Role::Failure, "A loop: ").then(term).say(" comes back."),
        LoopKind::Growth => {
            let verb = if report.found.rules.len() == 1 { " keeps applying." } else { " keep applying." };
            Text::new(Role::Warning, "It may never end: ").then(rules).say(verb)
        }
    }
}

pub fn lines(report: &LoopReport, pen: &Pen) -> Vec<Text> {
    let mut lines = vec![headline(report, pen)];
    match &report.turn {
        Some(turn) => lines.extend(turn_lines(turn, remark(report, pen), pen)),
        None => lines.extend(report.found.rules.iter().map(|&id| pen.placed(id).indented(2))),
    }
    if report.found.kind == LoopKind::Growth {
        lines.extend(report.growth().into_iter().flat_map(|growth| growth_lines(report, &growth, pen)));
        lines.extend(remark(report, pen));
        lines.push(faint("This is a suspicion and no proof: the run may be merely long."));
    }
    pen.wrap(lines)
}

fn remark(report: &LoopReport, pen: &Pen) -> Option<Text> {
    let term = |term| pen.sized((pen.width / 2).max(32)).term(term);
    match (&report.remark, &report.turn) {
        (Some(Remark::Starved(id, subject)), _) => {
            Some(pen.name(*id).say(" applies to ").then(term(subject)).say(", but never gets its turn."))
        }
        (Some(Remark::StuckIf(value)), _) => Some(
            Text::plain("The condition of an `if` is stuck at ")
                .then(term(value))
                .say(", so both branches are evaluated."),
        ),
        (None, Some(turn)) if turn.is_inside_attempt() => {
            Some(term(&turn.term).say(match pen.theory.statement(turn.steps[0].statement).right() {
                Some(_) => " is irreducible, yet no normal form: the attempt to rewrite it never ends.",
                None => " is never known to have that sort, nor to lack it.",
            }))
        }
        _ => None,
    }
}

fn turn_lines(turn: &Turn, remark: Option<Text>, pen: &Pen) -> Vec<Text> {
    let (mut lines, inner) = (Vec::new(), pen.sized(pen.width.saturating_sub(5)));
    for (number, step) in (1..).zip(&turn.steps) {
        let head = faint(format!("{number:>3}  ")).then(pen.placed(step.statement));
        lines.push(head.linked(&Command::Goto(Moment::Event(step.event))));
        lines.push(match &step.leads {
            Leads::To(term) if pen.theory.statement(step.statement).is_rule() => {
                inner.transition(&step.from, term).indented(5)
            }
            Leads::To(term) => inner.pair(&step.from, "→", term).indented(5),
            Leads::Into { fragment, bindings } => {
                let needed =
                    inner.fragment(&pen.theory.statement(step.statement).condition[*fragment], bindings);
                inner.term(&step.from).say(" needs ").then(needed).indented(5)
            }
        });
    }
    if turn.omitted > 0 {
        lines.push(faint(format!("and {} more", counted(turn.omitted, "step"))).indented(5));
    }
    lines.push(Text::new(Role::Failure, "  ↺  ").then(inner.term(&turn.term)).say(" again"));
    lines.extend(remark);
    let events = format!("The first turn runs from event {} to event {}.", turn.start, turn.again);
    lines.push(faint(events).linked(&Command::Loop));
    lines
}

/// The latest calls, with what changes from each to the next.
fn growth_lines(report: &LoopReport, Growth { places, grows }: &Growth, pen: &Pen) -> Vec<Text> {
    let verb = if *grows { "grow" } else { "change" };
    let numbers: Vec<String> = places.iter().map(|place| (place + 1).to_string()).collect();
    let heading = match &numbers[..] {
        [] => "The latest calls:".into(),
        [one] => format!("In the latest calls, argument {one} {verb}s:"),
        _ => format!("In the latest calls, arguments {} {verb}:", numbers.join(", ")),
    };
    let positions: Vec<_> = places.iter().map(|&place| Position(vec![place])).collect();
    let call =
        |term| pen.sized(pen.width.saturating_sub(4)).marked(term, &positions, Role::Changed).0.indented(2);
    [Text::plain(heading)].into_iter().chain(report.found.terms.iter().map(call)).collect()
}
