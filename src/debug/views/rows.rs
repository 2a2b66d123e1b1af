//! The rows of the outline, and the lines that say where the run stands.

use crate::debug::breakpoints::Breakpoints;
use crate::debug::history::Halt;
use crate::debug::pen::faint;
use crate::debug::run::{Node, Run};
use crate::debug::workspace::ARROWS;
use crate::debug::{Mark, Pen, Role, Row, RowId, Status, Text};
use crate::engine::{Detail, Event, is_abridged};
use crate::term::{Substitution, Term, counted};
use crate::theory::{Conclusion, Fragment, Goal, StatementId};

/// How many subterms of a value are searched for a stuck call, to mark its row.
const GLANCE: usize = 512;

impl Pen {
    /// A goal as it would be typed.
    pub(in crate::debug) fn goal(&self, goal: &Goal) -> Text {
        let keyword = |word: &str, bound: &Option<u64>| {
            Text::new(Role::Keyword, word).say(bound.map_or(" ".into(), |bound| format!(" [{bound}] ")))
        };
        let pen = self.sized(self.width.saturating_sub(8));
        let (text, condition) = match goal {
            Goal::Reduce(term) => return keyword("reduce", &None).then(pen.term(term)),
            Goal::Rewrite { term, bound } => return keyword("rewrite", bound).then(pen.term(term)),
            Goal::FairRewrite { term, bound, .. } => return keyword("frewrite", bound).then(pen.term(term)),
            Goal::Search { term, arrow, pattern, condition, solutions, .. } => {
                let sign = ARROWS.iter().find(|(_, known)| known == arrow).map_or("", |(sign, _)| sign);
                (keyword("search", solutions).then(pen.pair(term, sign, pattern)), condition)
            }
            Goal::Match { pattern, term, condition, extension, solutions } => {
                let word = if *extension { "xmatch" } else { "match" };
                (keyword(word, solutions).then(pen.pair(pattern, "<=?", term)), condition)
            }
        };
        let fragments = condition.iter().map(|fragment| self.fragment(fragment, &Substitution::default()));
        let lead = if condition.is_empty() { "" } else { " such that " };
        text.with(Role::Keyword, lead).then(Text::join(fragments, " /\\ "))
    }

    /// The step that a statement makes.
    pub(super) fn step(&self, id: StatementId, detail: &Detail) -> Text {
        match (&self.theory.statement(id).conclusion, &detail.from) {
            (Conclusion::Membership(sort), Some(term)) => self.sorted(term, *sort),
            (Conclusion::Rule(_), Some(from)) if let Some(to) = &detail.to => self.transition(from, to),
            _ => self.between(detail.from.as_ref(), "→", detail.to.as_ref()),
        }
    }

    pub(super) fn between(&self, from: Option<&Term>, sign: &str, to: Option<&Term>) -> Text {
        match (from, to) {
            (Some(from), Some(to)) => self.pair(from, sign, to),
            _ => from.or(to).map(|term| self.term(term)).unwrap_or_default(),
        }
    }
}

/// For each row, how many levels of the rows around it lie above it. A row may be several nodes below its parent's.
fn levels(depths: &[usize]) -> Vec<usize> {
    let (mut above, mut floor): (Vec<usize>, isize) = (Vec::new(), 0);
    let level = |&depth: &usize| {
        let was_open = !above.is_empty();
        while above.pop_if(|last| *last > depth).is_some() {}
        floor -= isize::from(was_open && above.is_empty());
        if above.last() != Some(&depth) {
            above.push(depth);
        }
        floor + above.len() as isize - 1
    };
    let levels: Vec<isize> = depths.iter().map(level).collect();
    levels.into_iter().map(|level| level.abs_diff(floor)).collect()
}

impl Run {
    fn value_mark(&self, value: Option<&Term>) -> Mark {
        match value.and_then(|value| self.examiner.stuck_within(value, GLANCE)) {
            Some(_) => Mark::Stuck,
            None => Mark::Proved,
        }
    }

    pub(in crate::debug) fn is_proved(&mut self, node: u64) -> Halt<bool> {
        let node = self.node(node)?;
        Ok(self.verdict(&node)?.0 == Mark::Proved)
    }

    /// The number of a state, where it is one of the goal's own search.
    fn numbered(&self, node: &Node, words: &str, number: Option<usize>) -> Text {
        let is_searched = node.depth == 1 && matches!(self.goal, Goal::Search { .. });
        faint(number.filter(|_| is_searched).map(|number| format!("{words}{number}")).unwrap_or_default())
    }

    /// The mark of a node, and the note for the right edge.
    fn verdict(&mut self, node: &Node) -> Halt<(Mark, Text)> {
        let pen = self.pen.clone();
        let stuck = || (Mark::Stuck, Text::new(Role::Warning, "stuck"));
        let failed = |words: &str| (Mark::Failed, Text::new(Role::Failure, words));
        let Some((last, detail)) = &node.last else {
            let turn = self.looping.as_ref().and_then(|report| report.turn.as_ref());
            return Ok(match (turn, node.event) {
                (Some(turn), _) if turn.again == node.id => (Mark::Loop, Text::new(Role::Failure, "again")),
                (Some(turn), _) if turn.start == node.id => {
                    (Mark::Loop, Text::new(Role::Failure, "first turn"))
                }
                (_, Event::Fragment { index, .. }) => (Mark::Open, faint(format!("condition {}", index + 1))),
                _ => (Mark::Open, self.numbered(node, "state ", node.first.state)),
            });
        };
        Ok(match *last {
            Event::Apply(id) | Event::Accept(id) => {
                let turn = self.looping.as_ref().and_then(|report| report.turn.as_ref());
                let comes_round = turn.is_some_and(|turn| [turn.start, turn.again].contains(&node.id));
                (if comes_round { Mark::Loop } else { Mark::Proved }, pen.name(id))
            }
            Event::Return | Event::Reuse(_) if self.value_mark(detail.to.as_ref()) == Mark::Stuck => {
                (Mark::Stuck, faint(if *last == Event::Return { "" } else { "reused, " }).then(stuck().1))
            }
            Event::Return if node.first.from == detail.to && !detail.to.as_ref().is_some_and(is_abridged) => {
                (Mark::Proved, faint("normal form"))
            }
            Event::Stuck(_) if detail.from.as_ref().is_some_and(|term| self.examiner.is_stuck(term)) => {
                (Mark::Stuck, Text::new(Role::Warning, "no equation"))
            }
            Event::Stuck(_) => (Mark::Proved, faint("normal form")),
            Event::Builtin(_) => (Mark::Proved, faint("built-in")),
            Event::Reuse(_) => (Mark::Proved, faint("reused")),
            Event::Abandon(_) if matches!(node.event, Event::Try { again: true, .. }) => failed("no more"),
            Event::Abandon(_) => failed("failed"),
            Event::Holds { index, .. } => (Mark::Proved, faint(format!("condition {}", index + 1))),
            Event::Fails { .. } if matches!(node.event, Event::Fragment { again: true, .. }) => {
                failed("no more")
            }
            Event::Fails { statement, index } => {
                let mut values = detail.from.iter().chain(&detail.to);
                match self.fragment(statement, index) {
                    Some(Fragment::Rewrite(..)) => failed("unreachable"),
                    Some(Fragment::Match(..)) if self.value_mark(detail.to.as_ref()) != Mark::Stuck => {
                        failed("no match")
                    }
                    _ if values.any(|value| self.value_mark(Some(value)) == Mark::Stuck) => {
                        (Mark::Failed, stuck().1)
                    }
                    _ => failed("false"),
                }
            }
            Event::Reach => {
                let rule = self.rule_of_step(node.id)?.map(|(id, _)| pen.name(id)).unwrap_or_default();
                let ends =
                    self.numbered(node, " ", detail.state).then(self.numbered(node, "⇒", detail.successor));
                (Mark::Proved, rule.then(ends))
            }
            Event::Exhaust => (Mark::Spent, faint("no more steps")),
            Event::Solution => (
                Mark::Proved,
                Text::new(Role::Success, "solution").then(self.numbered(node, " in state ", detail.state)),
            ),
            _ => (Mark::Proved, Text::default()),
        })
    }

    pub(super) fn words(&self, node: &Node, pen: &Pen) -> Text {
        let (from, latest) = (node.first.from.as_ref(), node.latest());
        match (node.event, node.last.as_ref().map(|(event, _)| *event)) {
            (_, Some(Event::Apply(id) | Event::Accept(id))) => pen.step(id, latest),
            (Event::Try { statement, .. }, _) if node.first.bindings.is_empty() => pen.name(statement),
            (Event::Try { statement, .. }, _) => {
                pen.name(statement).say("  ").then(pen.bindings(&node.first.bindings))
            }
            (Event::Fragment { statement, index, .. }, _) => match (self.fragment(statement, index), from) {
                (Some(fragment), Some(left)) => pen.sides(fragment, left, node.first.to.as_ref()),
                _ => Text::default(),
            },
            (Event::Solution, _) if !latest.bindings.is_empty() => pen.bindings(&latest.bindings),
            (Event::Expand, _) if let Some((from, to)) = from.zip(latest.to.as_ref()) => {
                pen.transition(from, to)
            }
            _ => pen.between(from, "→", latest.to.as_ref().filter(|&to| Some(to) != from)),
        }
    }

    fn root(&mut self, pen: &Pen) -> (Mark, Text, Text) {
        let (mark, note) = match (&self.status, self.result()) {
            (Status::Stuck, _) => (Mark::Stuck, Text::new(Role::Warning, "stuck")),
            (Status::Done | Status::Bounded, Some(result)) => (Mark::Proved, pen.sort(result.sort())),
            (Status::Done | Status::Bounded, None) => match self.history.head().solutions().len() {
                0 => (Mark::Failed, Text::new(Role::Failure, "no solution")),
                found => (Mark::Proved, Text::new(Role::Success, counted(found, "solution"))),
            },
            (Status::Loop, _) => (Mark::Open, Text::new(Role::Failure, "loop")),
            _ => (Mark::Open, Text::default()),
        };
        let pen = pen.sized(pen.width.saturating_sub(note.width()));
        let text = match self.result().filter(|&result| result != self.goal.term()) {
            Some(result) if matches!(self.goal, Goal::Reduce(_)) => pen.pair(self.goal.term(), "→", result),
            Some(result) => pen.pair(self.goal.term(), "⇒", result),
            None => pen.goal(&self.goal),
        };
        (mark, text, note)
    }

    /// The mark, the text and the note of a row. The two texts together fit the pen's width.
    fn row_parts(&mut self, id: RowId, pen: &Pen) -> Halt<(Mark, Text, Text)> {
        let (mark, text, note) = if id.event == 0 {
            self.root(pen)
        } else if let Some(index) = id.goal.checked_sub(1) {
            let latest = self.last_child(id.event)?.unwrap_or(id.event);
            let bindings = self.node(latest)?.latest().bindings.clone();
            let statement = self.history.entry(id.event)?.event.statement();
            let text = self.fragment(statement, index).map(|fragment| pen.fragment(fragment, &bindings));
            (
                Mark::Pending,
                pen.spell(text.unwrap_or_default()).in_role(Role::Faint),
                faint(format!("condition {}", id.goal)),
            )
        } else {
            let is_call = matches!(self.history.entry(id.event)?.event, Event::Call(_));
            let step = self.absorbed(id.event)?.filter(|_| is_call);
            let node = self.node(step.unwrap_or(id.event))?;
            let (mark, note) = self.verdict(&node)?;
            let room = pen.width - note.width().min(pen.width / 3);
            (mark, self.words(&node, &pen.sized(room)), note)
        };
        let (text, note) = (pen.spell(text), pen.spell(note));
        let note = pen.sized((pen.width / 3).max(pen.width.saturating_sub(text.width()))).clip(note);
        Ok((mark, pen.sized(pen.width.saturating_sub(note.width())).clip(text), note))
    }

    /// The rows around the cursor, and whether those are all. Rows that the budget does not reach are left out.
    pub fn rows(&mut self, pen: &Pen, height: usize, breakpoints: &Breakpoints) -> Halt<(Vec<Row>, bool)> {
        let current = self.history.node(self.now).and_then(|node| self.row_of(node))?;
        let ((ids, is_all), cursor) = (self.rows_in_sight(height)?, self.cursor()?);
        let mut depths = Vec::new();
        for id in &ids {
            let depth = if id.event == 0 { 0 } else { self.history.entry(id.event)?.depth };
            depths.push(depth + usize::from(id.goal > 0));
        }
        // Where the rows span too many levels, the shallowest give way so that the cursor's are told apart.
        let (most, levels) = (pen.width / 5, levels(&depths));
        let selected = ids.iter().position(|&id| id == cursor).map_or(0, |at| levels[at]);
        let base = (selected + 1).saturating_sub(most);
        let mut rows = Vec::new();
        for ((id, level), depth) in ids.into_iter().zip(levels).zip(depths) {
            let indent = level.saturating_sub(base).min(most);
            let (mark, text, note) =
                self.row_parts(id, &pen.sized(pen.width.saturating_sub(2 * indent + Row::MARGIN)))?;
            let step = self.absorbed(id.event)?.unwrap_or(id.event);
            let used = if step == 0 { None } else { Some(self.history.entry(step)?.event) };
            let used =
                used.filter(|event| id.goal == 0 && matches!(event, Event::Apply(_) | Event::Try { .. }));
            rows.push(Row {
                fold: self.fold_of(id)?,
                selected: id == cursor,
                current: id == current,
                library: self.is_library(id.event)?,
                breakpoint: used.and_then(Event::statement).is_some_and(|id| breakpoints.covers(id)),
                id,
                depth,
                indent,
                mark,
                text,
                note,
            });
        }
        Ok((rows, is_all))
    }

    /// Derives all that a row shows, so that it can be drawn whatever becomes of the budget.
    pub(in crate::debug) fn prepare(&mut self, id: RowId) -> Halt<()> {
        if id.event > 0 {
            let step = self.absorbed(id.event)?.unwrap_or(id.event);
            self.node(step)?;
            if let Some((Event::Reach, _)) = self.node(id.event)?.last {
                self.rule_of_step(id.event)?;
            }
        }
        self.fold_of(id).map(drop)
    }

    /// The selected row on one line.
    pub fn selected_row(&mut self) -> Halt<Text> {
        let (cursor, pen) = (self.cursor()?, self.pen.sized(100));
        let (_, text, note) = self.row_parts(cursor, &pen)?;
        Ok(faint(format!("event {}: ", cursor.event))
            .then(text)
            .say(if note.is_empty() { "" } else { "  " })
            .then(note))
    }

    /// What has just happened.
    pub fn latest_event(&mut self) -> Halt<Text> {
        let (id, pen) = (self.history.node(self.now)?, self.pen.sized(100));
        let node = self.node(id)?;
        let (words, (_, note)) = (self.words(&node, &pen), self.verdict(&node)?);
        let subject = pen.sized(40).between(node.first.from.as_ref(), "", None);
        Ok(match self.history.entry(self.now)?.event {
            Event::Call(_) => Text::plain("reduce ").then(words),
            Event::Try { statement, .. } => {
                let with = if node.first.bindings.is_empty() { "" } else { " with " };
                let text = Text::plain("try ").then(pen.name(statement)).say(" on ").then(subject);
                text.say(with).then(pen.sized(60).bindings(&node.first.bindings))
            }
            Event::Apply(_) | Event::Accept(_) => words.say(" by ").then(note),
            Event::Reach => {
                let state = pen.between(node.latest().to.as_ref(), "", None);
                Text::plain("reach ").then(state).then(self.numbered(
                    &node,
                    ", state ",
                    node.latest().successor,
                ))
            }
            Event::Abandon(id) => pen.name(id).say(" fails on ").then(subject),
            Event::Fragment { index, .. } => Text::plain(format!("condition {}: ", index + 1)).then(words),
            Event::Holds { index, .. } => Text::plain(format!("condition {} holds: ", index + 1)).then(words),
            Event::Fails { index, .. } => {
                Text::plain(format!("condition {} fails (", index + 1)).then(note).say("): ").then(words)
            }
            Event::Stuck(_) => Text::plain("no equation applies to ").then(words),
            Event::Expand => Text::plain("look for a step from ").then(words),
            Event::Exhaust => Text::plain("no more steps from ").then(words),
            Event::Solution => Text::plain("solution: ").then(words),
            Event::Return => Text::plain("return ").then(words),
            Event::Builtin(_) | Event::Reuse(_) => words.say(" (").then(note).say(")"),
        })
    }

    /// How the run stands, for a reply.
    pub fn position(&mut self) -> Halt<Text> {
        let pen = self.pen.clone();
        let after = format!(" after {}", counted(self.rewrites, "rewrite"));
        let outcome = match (self.result(), &self.via) {
            (Some(result), Some(via)) => {
                let (source, meant) = (Pen::new(&via.source.theory, pen.width / 2), (via.back)(result));
                pen.sized(pen.width / 2).term(result).say(", that is ").then(source.value(&meant))
            }
            (Some(result), None) => pen.value(result),
            (None, _) => self.root(&pen).2,
        };
        Ok(match (&self.status, &self.looping) {
            (Status::Loop, Some(report)) => report.headline(&pen),
            (Status::Stuck, _) => Text::new(Role::Warning, "Stuck").say(after).say(": ").then(outcome),
            (Status::Done, _) => Text::new(Role::Success, "Done").say(after).say(": ").then(outcome),
            (Status::Bounded, _) => {
                let text = Text::plain("At the goal's bound").say(after).say(": ").then(outcome);
                text.with(Role::Faint, ". `continue` goes beyond it.")
            }
            _ if self.now == 0 => faint("At the start of ").then(pen.goal(&self.goal)),
            _ => faint(format!("event {}: ", self.now)).then(self.latest_event()?),
        })
    }
}
