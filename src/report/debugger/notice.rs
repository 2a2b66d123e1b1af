//! A reply as one line for the status bar.

use super::refusal::{refusal, store_error};
use super::{lists, looping, outline};
use crate::debug::why::Topic;
use crate::debug::{
    Change, Culprit, Happening, Judgement, Maker, Note, Notice, Opened, Question, Reply, Standing, Status,
    Written,
};
use crate::engine::Event;
use crate::report::{Pen, Role, Text, faint};
use crate::term::counted;
use crate::theory::{Conclusion, StatementId};

/// It may be empty.
pub fn message(reply: &Reply, ascii: bool) -> Text {
    let pen = reply
        .theory
        .as_ref()
        .map(|theory| Pen { unquotes: !reply.quoted, ..Pen::for_debugger(theory, ascii) });
    let words = |notice| plain(notice).or_else(|| with_terms(notice, pen.as_ref()?)).unwrap_or_default();
    Text::join(reply.notices.iter().map(words), "").trimmed()
}

/// The notices that need no theory.
fn plain(notice: &Notice) -> Option<Text> {
    let which = |number: &Option<usize>| {
        number.map_or("Every breakpoint".into(), |number| format!("Breakpoint {number}"))
    };
    let warning = |words: String| Text::new(Role::Warning, words);
    Some(match notice {
        Notice::Refused(why) => Text::plain(refusal(why)),
        Notice::NoCause { loops: true } => Text::plain("Nothing is stuck: the run loops."),
        Notice::NoCause { loops: false } => Text::plain("No stuck call is behind this."),
        Notice::Module(name) => Text::plain("Terms are now read in ").with(Role::Sort, name).say("."),
        Notice::Quoted(true) => Text::plain("Meta-terms are shown as they are written."),
        Notice::Quoted(false) => Text::plain("Meta-terms are shown as the terms that they stand for."),
        Notice::Level { module, is_down: true } => Text::plain("Down in ").with(Role::Sort, module).say(". "),
        Notice::Level { module, is_down: false } => {
            Text::plain("Back in ").with(Role::Sort, module).say(". ")
        }
        Notice::HitBelow => Text::default(),
        Notice::Library(true) => Text::plain("Steps enter library code."),
        Notice::Library(false) => Text::plain("Steps pass over library code."),
        Notice::Hidden(names) if names.is_empty() => Text::plain("Nothing is hidden."),
        Notice::Hidden(names) => {
            Text::plain(format!("Hidden: {}. `unhide` shows all again.", names.join(", ")))
        }
        Notice::Marked(Some(it)) => {
            Text::plain(format!("The selected row is now compared with {}.", lists::side(*it)))
        }
        Notice::Forked(count) => Text::plain(format!(
            "{count} paths from one term. Pick a step to debug it; `continue` goes on from there."
        )),
        Notice::Marked(None) => Text::plain("Nothing is marked."),
        Notice::WatchSet { number, breaks } => Text::plain(format!(
            "Watch {number} is set{}.",
            if *breaks { ", and a change stops the run" } else { "" }
        )),
        Notice::Unwatched(number) => Text::plain(
            number.map_or("Every watch is deleted.".into(), |it| format!("Watch {it} is deleted.")),
        ),
        Notice::BreaksOnChange { number, on } => {
            let which = number.map_or("a watch".into(), |it| format!("watch {it}"));
            Text::plain(format!(
                "A change of {which} {} the run.",
                if *on { "stops" } else { "no longer stops" }
            ))
        }
        Notice::Reloaded { errors: 0 } => Text::plain("Reloaded. "),
        Notice::Reloaded { errors } => Text::plain(format!("Reloaded, with {}. ", counted(*errors, "error"))),
        Notice::GoalLost(why) => Text::plain(format!("The goal no longer reads: {}", refusal(why))),
        Notice::Exported { written, path } => {
            let written = match *written {
                Written::States(count) => counted(count, "state"),
                Written::Nodes(count) => counted(count, "node"),
            };
            Text::plain(format!("Wrote {written} to {}.", path.display()))
        }
        Notice::Opened(Opened::Valid) => Text::plain("The proof is valid. "),
        Notice::Opened(Opened::PartlyChecked) => {
            Text::plain("The proof is valid but for claims that `reduct verify` looks into. ")
        }
        Notice::Opened(Opened::Faulty(fault)) => warning(format!(
            "The file is no whole proof in this spec (node {}: {}). ",
            fault.node, fault.reason
        )),
        Notice::BreakpointSet { number, breakpoint } => {
            Text::plain(format!("Breakpoint {number}: ")).with(Role::Rule, breakpoint.to_string())
        }
        Notice::BreakpointMoved { number, to: Some(to) } => {
            warning(format!("Breakpoint {number} has moved to the edited statement at {to}. "))
        }
        Notice::BreakpointMoved { number, to: None } => {
            warning(format!("The statement of breakpoint {number} is gone. "))
        }
        Notice::Refuted { steps, states } => {
            Text::new(Role::Failure, "The formula does not hold").say(format!(
                ": a counterexample of {}, among {}.",
                counted(*steps, "step"),
                counted(*states, "state")
            ))
        }
        Notice::Differs => warning("The result has changed; `compare` shows why. ".into()),
        Notice::BreakpointsCleared(span) => {
            Text::plain(format!("No breakpoint is left at {}.", span.place()))
        }
        Notice::Deleted(number) => Text::plain(format!("{} is deleted.", which(number))),
        Notice::Toggled { number, on } => {
            Text::plain(format!("{} is {}.", which(number), if *on { "on" } else { "off" }))
        }
        Notice::NotSaved(error) => warning(format!(" (not kept for the next run: {})", store_error(error))),
        Notice::NotRestored(error) => warning(format!("breakpoints are not kept: {}", store_error(error))),
        _ => return None,
    })
}

fn with_terms(notice: &Notice, pen: &Pen) -> Option<Text> {
    Some(match notice {
        Notice::Stands(it) => standing(it, pen),
        Notice::Stopped { number, breakpoint, at } => {
            let head = Text::new(Role::Accent, format!("Breakpoint {number}"))
                .with(Role::Faint, format!(" ({breakpoint})"));
            head.say(": ").then(happening(at, pen))
        }
        Notice::Changed { change: Change { number, old, new, .. }, at } => {
            let [old, new] = [old, new].map(|it| lists::observed(it, &pen.sized(30)));
            let head =
                Text::new(Role::Accent, format!("Watch {number}")).say(": ").then(old).say(" ⇒ ").then(new);
            head.then(faint(format!(" at event {}: ", at.clock))).then(happening(at, pen))
        }
        Notice::Took { count, last } => {
            Text::new(Role::Accent, format!("Step {count}")).say(": ").then(happening(last, pen))
        }
        Notice::Halted { event, limit, suspicion } => {
            let suspicion =
                suspicion.as_ref().map(|report| Text::plain(" ").then(looping::headline(report, pen)));
            Text::new(Role::Warning, format!("Stopped at event {event}: {limit}."))
                .then(suspicion.unwrap_or_default())
        }
        Notice::Selected { event, row: it, wrapped } => {
            faint(if *wrapped { "From the other end: " } else { "" }).then(row(*event, it, pen))
        }
        Notice::Subterm { position, term } => faint(format!("{position}: ")).then(pen.value(term)),
        Notice::Origin { term, built_by: None } => pen.sized(40).term(term).say(" comes from the goal."),
        Notice::Origin { term, built_by: Some((event, it)) } => {
            pen.sized(40).term(term).say(" was built by ").then(row(*event, it, pen))
        }
        Notice::Copy(term) => Text::plain("Copied ").then(pen.sized(60).term(term)),
        Notice::Reduces { term, normal } => pen.pair(term, "→", normal),
        Notice::Cause(cause) => {
            let words = if cause.topic == Topic::State {
                ", in which no rule applies."
            } else {
                ", to which no equation applies."
            };
            Text::plain("The cause is ").then(pen.term(&cause.subject)).say(words)
        }
        Notice::Tried(attempt) => pen.name(attempt.statement).say(": ").then(pen.summary(attempt)),
        Notice::Doubt(it) => Text::new(Role::Warning, format!("  {}.", super::lasso::doubt(it, pen))),
        Notice::Question(it) => question(it, pen),
        Notice::Culprit(it) => culprit(it, pen),
        Notice::NewGoal(goal) => Text::plain(". The new goal is ").then(pen.goal(goal)),
        _ => return None,
    })
}

fn question(Question { number, by, subject, result, steps, suspects }: &Question, pen: &Pen) -> Text {
    let claim = match *by {
        Maker::Stuck(_) => Text::plain("Is it right that no equation applies to ").then(pen.term(subject)),
        Maker::Final => Text::plain("Is it right that no rule applies in ").then(pen.term(subject)),
        Maker::Statement(id) => match pen.theory.statement(id).conclusion {
            Conclusion::Membership(sort) => Text::plain("Is this right: ").then(pen.sorted(subject, sort)),
            Conclusion::Rule(_) if let Some(steps @ 2..) = *steps => {
                Text::plain(format!("Is the state right after {steps} steps: ")).then(pen.term(result))
            }
            Conclusion::Rule(_) => Text::plain("Is this step right: ").then(pen.transition(subject, result)),
            Conclusion::Equation(_) => Text::plain("Is this right: ").then(pen.pair(subject, "→", result)),
        },
    };
    Text::new(Role::Accent, format!("Question {number}"))
        .with(Role::Faint, format!(" ({} left)", counted(*suspects, "suspect")))
        .say(". ")
        .then(claim)
        .say("?")
}

fn culprit(Culprit { call, rivals, unsure }: &Culprit, pen: &Pen) -> Text {
    let (half, names) = (pen.sized(pen.width / 2), |ids: &[StatementId]| {
        Text::join(ids.iter().take(3).map(|&id| pen.name(id)), ", ")
    });
    let text = match call {
        Some((Maker::Statement(id), subject, result)) => {
            let step = match pen.theory.statement(*id).is_rule() {
                true => pen.transition(subject, result),
                false => pen.pair(subject, "→", result),
            };
            let text =
                Text::new(Role::Failure, "The fault is in ").then(pen.placed(*id)).say(": ").then(step);
            text.say(" is wrong, and no other statement that it uses is.")
        }
        Some((Maker::Final, state, _)) => {
            Text::new(Role::Failure, "A rule is missing").say(" for ").then(half.term(state)).say(".")
        }
        Some((Maker::Stuck(_), subject, _)) => {
            Text::new(Role::Failure, "An equation is missing").say(" for ").then(half.term(subject)).say(".")
        }
        None => Text::new(Role::Failure, "Every step is right")
            .say(", so an answer is missing: a statement that should apply does not."),
    };
    let list = |words: &str, ids: &[StatementId]| {
        if ids.is_empty() { Text::default() } else { Text::plain(words).then(names(ids)).say(".") }
    };
    text.then(list(" Or one of these should have applied: ", rivals)).then(list(" Not ruled out: ", unsure))
}

fn row(event: u64, row: &Judgement, pen: &Pen) -> Text {
    let (text, note) = outline::parts(row, event == 0, &pen.sized(100));
    faint(format!("event {event}: ")).then(text).say(if note.is_empty() { "" } else { "  " }).then(note)
}

fn happening(Happening { event, node, subject, bindings, reached, .. }: &Happening, pen: &Pen) -> Text {
    let pen = pen.of(&node.theory).sized(100);
    let (claim, note) = (pen.judged(node), pen.note(node.note));
    let subject = subject.as_ref().map(|term| pen.sized(40).term(term)).unwrap_or_default();
    match *event {
        Event::Call(_) => Text::plain("reduce ").then(claim),
        Event::Try { statement, .. } => {
            let text = Text::plain("try ").then(pen.name(statement)).say(" on ").then(subject);
            text.say(if bindings.is_empty() { "" } else { " with " }).then(pen.sized(60).bindings(bindings))
        }
        Event::Apply(_) | Event::Accept(_) => claim.say(" by ").then(note),
        Event::Reach => {
            let (rule, number) = match node.note {
                Note::Step { rule, to, .. } => (rule, to),
                _ => (None, None),
            };
            let by = rule.map(|id| Text::plain(" by ").then(pen.name(id))).unwrap_or_default();
            let state = match reached.as_ref().filter(|it| node.changes.is_empty() || pen.length(&it.0) <= 60)
            {
                Some((state, _)) => Text::plain("reach ").then(pen.term(state)),
                None => claim,
            };
            state.then(by).then(faint(number.map(|it| format!(", state {it}")).unwrap_or_default()))
        }
        Event::Abandon(id) => pen.name(id).say(" fails on ").then(subject),
        Event::Fragment { .. } if matches!(node.claim, crate::debug::Claim::Part { .. }) => {
            Text::plain("try ").then(claim)
        }
        Event::Holds { .. } | Event::Fails { .. }
            if matches!(node.claim, crate::debug::Claim::Part { .. }) =>
        {
            claim.say(" (").then(note).say(")")
        }
        Event::DESCENDING => Text::plain("descend ").then(claim),
        Event::DESCENDED => Text::plain("end of the descent ").then(claim),
        Event::ILL_FORMED => Text::plain("ill-formed: ").then(claim),
        Event::CHECKING => Text::plain("check ").then(claim),
        Event::CHECKED => Text::plain("end of the check ").then(claim),
        Event::Fragment { index, .. } => Text::plain(format!("condition {}: ", index + 1)).then(claim),
        Event::Holds { index, .. } => Text::plain(format!("condition {} holds: ", index + 1)).then(claim),
        Event::Fails { index, .. } => {
            Text::plain(format!("condition {} fails (", index + 1)).then(note).say("): ").then(claim)
        }
        Event::Stuck(_) => Text::plain("no equation applies to ").then(claim),
        Event::Expand => Text::plain("look for a step from ").then(claim),
        Event::Exhaust => Text::plain("no more steps from ").then(claim),
        Event::Solution => Text::plain("solution: ").then(claim),
        Event::Return => Text::plain("return ").then(claim),
        Event::Builtin(_) | Event::Reuse(_) => claim.say(" (").then(note).say(")"),
    }
}

fn standing(standing: &Standing, pen: &Pen) -> Text {
    match standing {
        Standing::Start(goal) => faint("At the start of ").then(pen.goal(goal)),
        Standing::At(it) => faint(format!("event {}: ", it.clock)).then(happening(it, pen)),
        Standing::Loop(report) => looping::headline(report, pen),
        Standing::Ended { status, rewrites, result, meant, note } => {
            let half = pen.sized(pen.width / 2);
            let outcome = match (result, meant) {
                (Some(result), Some((source, meant))) => {
                    half.term(result).say(", that is ").then(half.of(source).value(meant))
                }
                (Some(result), None) => pen.value(result),
                (None, _) => pen.note(*note),
            };
            let (head, tail) = match status {
                Status::Stuck => (Text::new(Role::Warning, "Stuck"), ""),
                Status::Bounded => (Text::plain("At the goal's bound"), ". `continue` goes beyond it."),
                _ => (Text::new(Role::Success, "Done"), ""),
            };
            head.say(format!(" after {}: ", counted(*rewrites, "rewrite")))
                .then(outcome)
                .with(Role::Faint, tail)
        }
    }
}
