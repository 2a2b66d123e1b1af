//! Symptoms in words.

use crate::debug::why::Symptom;
use crate::engine::LoopKind;
use crate::report::{Pen, Role, Text};
use crate::term::Term;
use crate::theory::Span;

impl Pen {
    /// A term in a sentence that has others.
    pub fn brief(&self, term: &Term) -> Text {
        self.sized((self.width / 2).max(32)).term(term)
    }

    /// What `why` begins with. Of the rules that never applied, only the first is explained.
    pub fn causes(&self, causes: &[(Span, Symptom)]) -> Vec<Text> {
        let name = |span: &Span| {
            let found = self.theory.entries().find(|(_, it)| it.span.is_same(span));
            found.map_or_else(|| Text::new(Role::Rule, self.place(span)), |(id, _)| self.placed(id))
        };
        let (dead, others): (Vec<_>, Vec<_>) =
            causes.iter().partition(|it| matches!(it.1, Symptom::DeadRule { .. }));
        let told = others
            .iter()
            .chain(dead.first())
            .map(|(span, symptom)| name(span).say(": ").then(self.symptom(symptom)));
        let rest = Text::join(dead.iter().skip(1).map(|(span, _)| name(span)), ", ");
        self.wrap(told.chain((!rest.is_empty()).then(|| Text::plain("Nor did ").then(rest).say("."))))
    }

    pub fn symptom(&self, symptom: &Symptom) -> Text {
        let (pen, signature) = (self, self.signature());
        let op = |op| Text::new(Role::Term, &signature.op(op).name);
        let var = |var| Text::new(Role::Variable, pen.printer().var(var));
        match symptom {
            Symptom::Stuck { call, in_result, closest } => {
                let text = Text::plain("No equation applies to ").then(self.brief(call)).say(if *in_result {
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
                    .then(self.brief(state))
                    .say(" with ")
                    .then(self.brief(front));
                text.say(" next, and none of them mentions it.")
            }
            Symptom::Unsorted(term) => {
                self.brief(term).say(" has no sort: no declaration takes these arguments.")
            }
            Symptom::Fallback { owise, call, stuck } => {
                let text = pen.name(*owise).say(" is owise, and had its turn on ").then(self.brief(call));
                text.say(" only because ").then(self.brief(stuck)).say(" is stuck.")
            }
            Symptom::Shadows { other, call, result, always } => {
                let text = pen
                    .name(*other)
                    .say(" also applies to ")
                    .then(self.brief(call))
                    .say(", and gives ")
                    .then(self.brief(result));
                text.say(if *always { ". It can never have its turn: is [owise] missing here?" } else { "." })
            }
            Symptom::NeverMatches { part, by: Some(by) } => Text::plain("It never matches, since its ")
                .then(self.brief(part))
                .say(" is rewritten first, by ")
                .then(pen.name(*by))
                .say("."),
            Symptom::NeverMatches { part, by: None } => Text::plain("Its ")
                .then(self.brief(part))
                .say(" is computed, and never matches a numeral. A pattern such as `s N` does."),
            Symptom::NarrowVariable { var: it, value, subject } => {
                let text = Text::plain("It would match ")
                    .then(self.brief(subject))
                    .say(", but ")
                    .then(var(it))
                    .say(" needs sort ");
                text.then(pen.sort(it.sort)).say(" and would be ").then(self.brief(value)).say(".")
            }
            Symptom::NoIdentity { op: it, var: empty, subject } => {
                let text =
                    self.brief(subject).say(" would match if ").then(var(empty)).say(" could be empty, but ");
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
                    .then(self.brief(term))
                    .say(" is needed to evaluate itself."),
                (LoopKind::Cycle | LoopKind::Strategy(_), Some(term)) => {
                    Text::plain("It is part of a loop: ").then(self.brief(term)).say(" comes back.")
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
}
