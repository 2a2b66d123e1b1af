//! A diagnosis in words and as JSON.

use serde_json::{Value, json};

use super::{Pen, Role, Text, faint};
use crate::diagnosis::{Case, Diagnosis, Evidence, Expected, Experiment, Outcome, Repair, Suspect, Symptom};
use crate::engine::LoopKind;
use crate::syntax::one_line;
use crate::term::{Difference, Term, counted};

const MOST_DIFFERENCES: usize = 3;
/// Of one suspect.
const MOST_REASONS: usize = 2;

pub struct Words<'a> {
    case: &'a Case,
    pen: Pen,
}

impl<'a> Words<'a> {
    pub fn new(case: &'a Case, width: usize) -> Self {
        Self { case, pen: Pen::new(case.theory(), width) }
    }

    fn term(&self, term: &Term) -> Text {
        self.pen.sized((self.pen.width / 2).max(32)).term(term)
    }

    fn difference(&self, Difference { old, new, owner }: &Difference) -> Text {
        let text = match (old, new) {
            (Some(old), Some(new)) => self.term(old).say(" where ").then(self.term(new)).say(" is expected"),
            (Some(old), None) => self.term(old).say(" too many"),
            (None, new) => Text::plain("no ").then(new.as_ref().map(|it| self.term(it)).unwrap_or_default()),
        };
        text.then(owner.as_ref().map(|it| Text::plain(", in ").then(self.term(it))).unwrap_or_default())
    }

    /// What is wrong, in a sentence.
    pub fn headline(&self, diagnosis: &Diagnosis) -> Text {
        match (&diagnosis.outcome, &self.case.expected) {
            _ if diagnosis.is_expected == Some(true) => {
                Text::new(Role::Success, "The result is as expected.")
            }
            (Outcome::Loop(_), _) => Text::new(Role::Failure, "The run never ends."),
            (Outcome::Limit(limit, _), _) => {
                Text::new(Role::Warning, format!("The run did not end: {limit}."))
            }
            (Outcome::Solutions(found), Some(Expected::Solutions(wanted))) => {
                Text::plain(format!("It has {}, and should have {wanted}.", counted(*found, "solution")))
            }
            (Outcome::Solutions(found), _) => Text::plain(format!("It has {}.", counted(*found, "solution"))),
            (Outcome::Term(result), _) if diagnosis.differences.is_empty() => {
                Text::plain("The result is ").then(self.term(result)).say(".")
            }
            (Outcome::Term(_), _) => {
                let shown = diagnosis.differences.iter().take(MOST_DIFFERENCES).map(|it| self.difference(it));
                let more = diagnosis.differences.len().checked_sub(MOST_DIFFERENCES).filter(|&it| it > 0);
                let more = more.map(|it| faint(format!("and {it} more")));
                Text::plain("The result has ").then(Text::join(shown.chain(more), "; ")).say(".")
            }
        }
    }

    pub fn symptom(&self, symptom: &Symptom) -> Text {
        let (pen, signature) = (&self.pen, self.pen.signature());
        let op = |op| Text::new(Role::Term, &signature.op(op).name);
        let var = |var| Text::new(Role::Variable, pen.printer().var(var));
        match symptom {
            Symptom::Stuck { call, in_result, closest } => {
                let text = Text::plain("No equation applies to ").then(self.term(call)).say(if *in_result {
                    ""
                } else {
                    " on the way"
                });
                let closest = closest.as_ref().map(|it| {
                    Text::plain(". In ").then(pen.name(it.statement)).say(", ").then(pen.summary(it))
                });
                text.then(closest.unwrap_or_default()).say(".")
            }
            Symptom::Halted { state, front } => {
                let text = Text::plain("The equations stopped at ")
                    .then(self.term(state))
                    .say(" with ")
                    .then(self.term(front));
                text.say(" next, and none of them mentions it.")
            }
            Symptom::Unsorted(term) => {
                self.term(term).say(" has no sort: no declaration takes these arguments.")
            }
            Symptom::Fallback { owise, call, stuck } => {
                let text = pen.name(*owise).say(" is owise, and had its turn on ").then(self.term(call));
                text.say(" only because ").then(self.term(stuck)).say(" is stuck.")
            }
            Symptom::Shadows { other, call, result, always } => {
                let text = pen
                    .name(*other)
                    .say(" also applies to ")
                    .then(self.term(call))
                    .say(", and gives ")
                    .then(self.term(result));
                text.say(if *always { ". It can never have its turn: is [owise] missing here?" } else { "." })
            }
            Symptom::NeverMatches { part, by: Some(by) } => Text::plain("It never matches, since its ")
                .then(self.term(part))
                .say(" is rewritten first, by ")
                .then(pen.name(*by))
                .say("."),
            Symptom::NeverMatches { part, by: None } => Text::plain("Its ")
                .then(self.term(part))
                .say(" is computed, and never matches a numeral. A pattern such as `s N` does."),
            Symptom::NarrowVariable { var: it, value, subject } => {
                let text = Text::plain("It would match ")
                    .then(self.term(subject))
                    .say(", but ")
                    .then(var(it))
                    .say(" needs sort ");
                text.then(pen.sort(it.sort)).say(" and would be ").then(self.term(value)).say(".")
            }
            Symptom::NoIdentity { op: it, var: empty, subject } => {
                let text =
                    self.term(subject).say(" would match if ").then(var(empty)).say(" could be empty, but ");
                text.then(op(*it)).say(" has no `id:` attribute.")
            }
            Symptom::RestatesAxiom(it) => Text::plain("By the attributes of ")
                .then(op(*it))
                .say(" its two sides are one term, so it applies for ever."),
            Symptom::Repeats(found) => match (found.kind, found.terms.first()) {
                (LoopKind::Growth, _) | (_, None) => {
                    Text::plain("It keeps applying, and the run may never end.")
                }
                (LoopKind::Condition, Some(term)) => Text::plain("It is part of a loop: ")
                    .then(self.term(term))
                    .say(" is needed to evaluate itself."),
                (LoopKind::Cycle, Some(term)) => {
                    Text::plain("It is part of a loop: ").then(self.term(term)).say(" comes back.")
                }
            },
            Symptom::DeadRule { state, attempt } => {
                let why = attempt.as_ref().map(|it| Text::plain(": ").then(pen.summary(it)));
                Text::plain(format!("It never applied. It came closest in state {state}"))
                    .then(why.unwrap_or_default())
                    .say(".")
            }
        }
    }

    fn evidence(&self, evidence: &Evidence) -> Text {
        match evidence {
            Evidence::Symptom(symptom) => self.symptom(symptom),
            Evidence::Experiment { experiment, is_expected } => {
                let change = match experiment {
                    Experiment::Skip => "Without it".into(),
                    Experiment::Force(index) => format!("If condition {} is taken to hold,", index + 1),
                };
                Text::plain(format!(
                    "{change} the result is {}.",
                    if *is_expected { "as expected" } else { "closer to the expected one" }
                ))
            }
            Evidence::PartlyRepaired => {
                Text::plain("A small edit of it brings the result closer to the expected one.")
            }
            Evidence::Built { part, subject } => Text::plain("It built the ")
                .then(self.term(part))
                .say(" from ")
                .then(self.term(subject))
                .say("."),
            Evidence::Feeds { result, subject } => Text::plain("It gave ")
                .then(self.term(result))
                .say(" for ")
                .then(self.term(subject))
                .say(" on the way."),
            Evidence::Mentions(op) => Text::plain(format!(
                "It mentions {}, in which the result differs.",
                self.case.theory().signature.op(*op).name
            )),
            Evidence::Unused(var) => {
                Text::plain("Its ").with(Role::Variable, self.pen.printer().var(var)).say(" is never used.")
            }
            Evidence::Used { times: 0, .. } => Text::plain("It never applied."),
            Evidence::Used { times, by_others: 0 } => {
                Text::plain(format!("It applied {}.", counted(*times, "time")))
            }
            Evidence::Used { times, by_others } => Text::plain(format!(
                "It applied {}, and serves {} too.",
                counted(*times, "time"),
                counted(*by_others, "other command")
            )),
        }
    }

    /// Why a place is suspect, and what its repair does.
    pub fn message(&self, suspect: &Suspect) -> Text {
        let mut reasons: Vec<Text> = Vec::new();
        for (index, evidence) in suspect.evidence.iter().enumerate() {
            let is_kind_told = suspect.evidence[..index]
                .iter()
                .any(|it| std::mem::discriminant(it) == std::mem::discriminant(evidence));
            let is_filler = index > 0 && matches!(evidence, Evidence::Used { .. })
                || suspect.repair.is_some() && matches!(evidence, Evidence::PartlyRepaired);
            reasons.extend((!is_kind_told && !is_filler).then(|| self.evidence(evidence)));
        }
        reasons.truncate(MOST_REASONS);
        let repair = suspect.repair.as_ref().map(|&Repair { others, kept, .. }| {
            let others = match (others, kept) {
                (0, _) => String::new(),
                (1, 1) => ", and the other command keeps its result".into(),
                _ if others == kept => format!(", and the other {others} commands keep theirs"),
                _ => format!(", and {kept} of {} keep theirs", counted(others, "other command")),
            };
            Text::new(Role::Success, format!("With this edit the result is as expected{others}."))
        });
        Text::join(reasons.into_iter().chain(repair), " ")
    }

    /// The place and its statement on one line.
    pub fn heading(&self, suspect: &Suspect) -> Text {
        Text::new(Role::Rule, suspect.span.place()).say("  ").with(Role::Term, one_line(&suspect.span, 400))
    }

    /// The lines that a repair changes, before and after.
    pub fn diff(&self, Repair { edit, .. }: &Repair) -> Vec<Text> {
        let (old, new) = (&edit.span.source.text[edit.lines()], edit.applied_within(edit.lines()));
        let line = |change: similar::Change<&str>| match change.tag() {
            similar::ChangeTag::Equal => None,
            similar::ChangeTag::Delete => {
                Some(Text::new(Role::Failure, format!("- {}", change.value().trim())))
            }
            similar::ChangeTag::Insert => {
                Some(Text::new(Role::Success, format!("+ {}", change.value().trim())))
            }
        };
        similar::TextDiff::from_lines(old, &*new).iter_all_changes().filter_map(line).collect()
    }

    /// Below the headline of a diagnosis without suspects, or of one that was cut.
    pub fn remark(&self, diagnosis: &Diagnosis) -> Option<Text> {
        match (diagnosis.is_expected, diagnosis.cut) {
            (None, _) if !diagnosis.alarm => {
                Some(faint("Nothing in the run looks wrong. Say what the result should be, to go further."))
            }
            (Some(false), Some(limit)) => Some(faint(format!(
                "The search stopped after {}: {limit}.",
                counted(diagnosis.trials, "trial")
            ))),
            _ => None,
        }
    }

    /// With the first `most` suspects.
    pub fn lines(&self, diagnosis: &Diagnosis, most: usize) -> Vec<Text> {
        let mut lines = self.pen.wrap([self.headline(diagnosis)]);
        for (suspect, number) in diagnosis.suspects.iter().take(most).zip(1..) {
            lines.extend([
                Text::default(),
                self.pen.clip(faint(format!("{number}. ")).then(self.heading(suspect))),
            ]);
            lines.extend(self.message(suspect).indented(3).wrapped(self.pen.width, 0));
            lines.extend(
                self.pen
                    .wrap(suspect.repair.iter().flat_map(|it| self.diff(it)).map(|line| line.indented(3))),
            );
        }
        lines.extend(
            self.remark(diagnosis).into_iter().flat_map(|remark| self.pen.wrap([Text::default(), remark])),
        );
        lines
    }

    /// `patches` has the unified diff of each suspect, if it has one.
    pub fn json(&self, diagnosis: &Diagnosis, patches: &[Option<String>]) -> Value {
        let suspect = |(suspect, patch): (&Suspect, &Option<String>)| {
            let mut line = json!({"at": suspect.span.place(), "message": self.message(suspect).to_string()});
            if let Some((patch, repair)) = patch.as_ref().zip(suspect.repair.as_ref()) {
                (line["patch"], line["other_commands"], line["kept"]) =
                    (patch.as_str().into(), repair.others.into(), repair.kept.into());
            }
            line
        };
        let status = match diagnosis.outcome {
            Outcome::Loop(_) => "loop",
            Outcome::Limit(..) => "limit",
            _ => "done",
        };
        json!({
            "command": "diagnose", "status": status, "alarm": diagnosis.alarm, "message": self.headline(diagnosis).to_string(),
            "suspects": diagnosis.suspects.iter().zip(patches).map(suspect).collect::<Value>(),
            "trials": diagnosis.trials, "exhaustive": diagnosis.cut.is_none(),
        })
    }
}
