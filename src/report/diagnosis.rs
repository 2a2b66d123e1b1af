//! A diagnosis in words and as JSON.

use serde_json::{Value, json};

use super::{Pen, Role, Text, faint};
use crate::diagnosis::{Case, Diagnosis, Evidence, Expected, Experiment, Outcome, Repair, Suspect};
use crate::syntax::one_line;
use crate::term::{Difference, Term, counted};

const MOST_DIFFERENCES: usize = 3;
/// Of a step between terms with more nodes, only the changes are told.
const LARGE: usize = 10;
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
        self.pen.brief(term)
    }

    fn difference(&self, difference: &Difference) -> Text {
        let text = match (&difference.old, &difference.new) {
            (Some(old), Some(new)) => self.term(old).say(" where ").then(self.term(new)).say(" is expected"),
            (Some(old), None) => self.term(old).say(" too many"),
            (None, new) => Text::plain("no ").then(new.as_ref().map(|it| self.term(it)).unwrap_or_default()),
        };
        text.then(difference.owner().map(|it| Text::plain(", in ").then(self.term(it))).unwrap_or_default())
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
                let is_stuck =
                    |it: &Evidence| matches!(it, Evidence::Symptom(crate::debug::why::Symptom::Stuck { .. }));
                let is_stuck =
                    diagnosis.alarm && diagnosis.suspects.iter().flat_map(|it| &it.evidence).any(is_stuck);
                Text::plain("The result is ").then(self.term(result)).say(if is_stuck {
                    ", and a call on the way is stuck."
                } else {
                    "."
                })
            }
            (Outcome::Term(_), _) => {
                let shown = diagnosis.differences.iter().take(MOST_DIFFERENCES).map(|it| self.difference(it));
                let more = diagnosis.differences.len().checked_sub(MOST_DIFFERENCES).filter(|&it| it > 0);
                let more = more.map(|it| faint(format!("and {it} more")));
                Text::plain("The result has ").then(Text::join(shown.chain(more), "; ")).say(".")
            }
        }
    }

    fn evidence(&self, evidence: &Evidence) -> Text {
        match evidence {
            Evidence::Symptom(symptom) => self.pen.symptom(symptom),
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
            Evidence::Feeds { result, subject }
                if result.op() == subject.op() && result != subject && result.size() > LARGE =>
            {
                Text::plain("On the way it changed ")
                    .then(self.pen.sized(self.pen.width * 3 / 4).transition(subject, result))
                    .say(".")
            }
            Evidence::Feeds { result, subject } => Text::plain("It gave ")
                .then(self.term(result))
                .say(" for ")
                .then(self.term(subject))
                .say(" on the way."),
            Evidence::Mentions(op) => Text::plain(format!(
                "It mentions {}, in which the result differs.",
                self.case.theory().signature.op(*op).name
            )),
            Evidence::Lacks(name) => Text::plain("The expected result has ")
                .then(self.term(name))
                .say(", which stands nowhere in the spec. This is where the other names come from."),
            Evidence::Unused(var) => {
                Text::plain("Its ").with(Role::Variable, self.pen.printer().var(var)).say(" is never used.")
            }
            Evidence::Reverted { restores: true } => {
                Text::plain("Taking back this change alone gives the old result.")
            }
            Evidence::Reverted { restores: false } => {
                Text::plain("Taking back this change alters the result.")
            }
            Evidence::Replaces(old) => {
                Text::plain("The old version had ").with(Role::Term, one_line(old, 200))
            }
            Evidence::Added => Text::plain("It is new."),
            Evidence::Redeclared(op) => Text::plain(format!(
                "The declaration of {} has changed.",
                self.case.theory().signature.op(*op).name
            )),
            Evidence::Parts => Text::plain("It makes the step at which the versions part."),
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
                (1, _) => ", and the other command gets another result".into(),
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

    /// After an empty line.
    pub fn suspect(&self, suspect: &Suspect, number: usize) -> Vec<Text> {
        let mut lines =
            vec![Text::default(), self.pen.clip(faint(format!("{number}. ")).then(self.heading(suspect)))];
        lines.extend(self.message(suspect).indented(3).wrapped(self.pen.width, 0));
        lines.extend(
            self.pen.wrap(suspect.repair.iter().flat_map(|it| self.diff(it)).map(|line| line.indented(3))),
        );
        lines
    }

    /// With the first `most` suspects.
    pub fn lines(&self, diagnosis: &Diagnosis, most: usize) -> Vec<Text> {
        let mut lines = self.pen.wrap([self.headline(diagnosis)]);
        for (suspect, number) in diagnosis.suspects.iter().take(most).zip(1..) {
            lines.extend(self.suspect(suspect, number));
        }
        lines.extend(
            self.remark(diagnosis).into_iter().flat_map(|remark| self.pen.wrap([Text::default(), remark])),
        );
        lines
    }

    pub fn suspect_json(&self, suspect: &Suspect) -> Value {
        let mut line = json!({"at": suspect.span.place(), "message": self.message(suspect).to_string()});
        if let Some((patch, repair)) =
            suspect.repair.as_ref().and_then(|it| Some((it.edit.patch().ok()?.unified()?, it)))
        {
            (line["patch"], line["other_commands"], line["kept"]) =
                (patch.into(), repair.others.into(), repair.kept.into());
        }
        line
    }

    pub fn json(&self, diagnosis: &Diagnosis) -> Value {
        let status = match diagnosis.outcome {
            Outcome::Loop(_) => "loop",
            Outcome::Limit(..) => "limit",
            _ => "done",
        };
        json!({
            "command": "diagnose", "status": status, "alarm": diagnosis.alarm, "message": self.headline(diagnosis).to_string(),
            "suspects": diagnosis.suspects.iter().map(|it| self.suspect_json(it)).collect::<Value>(),
            "trials": diagnosis.trials, "exhaustive": diagnosis.cut.is_none(),
        })
    }
}
