//! A proved loop or a suspected growth in words.

use crate::debug::loops::{Leads, LoopReport, Remark, Turn};
use crate::debug::pen::faint;
use crate::debug::{Command, Moment, Pen, Role, Text};
use crate::engine::LoopKind;
use crate::term::{Position, Term, counted};

impl LoopReport {
    /// One sentence.
    pub fn headline(&self, pen: &Pen) -> Text {
        let term = self.turn.as_ref().map(|turn| &turn.term).or(self.found.terms.first());
        let term =
            term.map_or_else(|| Text::plain("a term"), |term| pen.sized((pen.width / 2).max(32)).term(term));
        let rules = Text::join(self.found.rules.iter().take(6).map(|&id| pen.name(id)), ", ");
        match self.found.kind {
            LoopKind::Condition => {
                Text::new(Role::Failure, "A loop: ").then(term).say(" is needed to evaluate itself.")
            }
            LoopKind::Cycle => Text::new(Role::Failure, "A loop: ").then(term).say(" comes back."),
            LoopKind::Growth => {
                let verb = if self.found.rules.len() == 1 { " keeps applying." } else { " keep applying." };
                Text::new(Role::Warning, "It may never end: ").then(rules).say(verb)
            }
        }
    }

    pub fn lines(&self, pen: &Pen) -> Vec<Text> {
        let mut lines = vec![self.headline(pen)];
        match &self.turn {
            Some(turn) => lines.extend(turn_lines(turn, self.remark(pen), pen)),
            None => lines.extend(self.found.rules.iter().map(|&id| pen.placed(id).indented(2))),
        }
        if self.found.kind == LoopKind::Growth {
            lines.extend(growth_lines(&self.found.terms, pen));
            lines.extend(self.remark(pen));
            lines.push(faint("This is a suspicion and no proof: the run may be merely long."));
        }
        pen.wrap(lines)
    }

    fn remark(&self, pen: &Pen) -> Option<Text> {
        let term = |term| pen.sized((pen.width / 2).max(32)).term(term);
        match (&self.remark, &self.turn) {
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
fn growth_lines(calls: &[Term], pen: &Pen) -> Vec<Text> {
    let [.., before, last] = calls else { return Vec::new() };
    let comparable = before.head() == last.head() && before.args().len() == last.args().len();
    let changing: Vec<usize> =
        (0..last.args().len()).filter(|&i| comparable && before.args()[i] != last.args()[i]).collect();
    let grows = |&i: &usize| match (before.args()[i].as_int(), last.args()[i].as_int()) {
        (Some(before), Some(last)) => last.magnitude() > before.magnitude(),
        _ => last.args()[i].size() > before.args()[i].size(),
    };
    let growing: Vec<usize> = changing.iter().copied().filter(grows).collect();
    let (verb, places) = if growing.is_empty() { ("change", changing) } else { ("grow", growing) };
    let numbers: Vec<String> = places.iter().map(|place| (place + 1).to_string()).collect();
    let heading = match &numbers[..] {
        [] => "The latest calls:".into(),
        [one] => format!("In the latest calls, argument {one} {verb}s:"),
        _ => format!("In the latest calls, arguments {} {verb}:", numbers.join(", ")),
    };
    let positions: Vec<_> = places.iter().map(|&place| Position(vec![place])).collect();
    let call =
        |term| pen.sized(pen.width.saturating_sub(4)).marked(term, &positions, Role::Changed).0.indented(2);
    [Text::plain(heading)].into_iter().chain(calls.iter().map(call)).collect()
}
