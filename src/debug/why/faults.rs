//! A mismatch, a failed fragment and a missing sort in words.

use super::align::is_absent;
use super::{Failure, Fault, Mismatch};
use crate::debug::pen::{count, faint};
use crate::debug::{Command, Pen, Role, Text};
use crate::term::{Builtin, SortId, Substitution, Term, Var};
use crate::theory::{Fragment, Statement};

/// The cells before the value of a [`field`].
pub(super) const FIELD: usize = 17;

pub(super) fn field(name: &str, value: Text) -> Text {
    faint(name).indented(4).padded(FIELD - 1).say(" ").then(value)
}

impl Pen {
    /// A term inside a sentence.
    pub(super) fn quote(&self, term: &Term) -> Text {
        self.sized((self.width / 2).max(32)).term(term)
    }

    pub(super) fn cause(&self, term: &Term) -> Text {
        self.quote(term).in_role(Role::Clash).linked(&Command::Cause)
    }

    fn has_sort(&self, term: &Term) -> Text {
        let words =
            if self.signature().sorts.is_kind(term.sort()) { " has only the kind " } else { " has sort " };
        self.quote(term).say(words).then(self.sort(term.sort()))
    }

    /// How many `s_` stand on top of a term.
    fn successors(&self, term: &Term) -> usize {
        let is_successor = |op| self.signature().op(op).builtin == Some(Builtin::Successor);
        let tower = std::iter::successors(Some(term), |term| term.args().first());
        tower.take_while(|term| term.op().is_some_and(is_successor)).count()
    }

    pub(super) fn fault(&self, fault: &Fault) -> Text {
        match fault {
            Fault::Clash { expected, found } => {
                let least = self.successors(expected);
                let found_text = self.quote(found);
                if found.as_int().is_some_and(|value| *value < least.into()) {
                    found_text.say(format!(" is less than {least}"))
                } else if found.as_var().is_some() {
                    found_text.say(" is a variable, and the pattern needs ").then(self.quote(expected))
                } else {
                    let words = if expected.is_ground() { " is not " } else { " is not of the form " };
                    found_text.say(words).then(self.quote(expected))
                }
            }
            Fault::Missing { element, among, closest } => {
                let text = Text::plain("nothing in ")
                    .then(self.quote(among))
                    .say(" fits ")
                    .then(self.quote(element));
                closest
                    .iter()
                    .fold(text, |text, closest| text.say("; in the closest, ").then(self.fault(closest)))
            }
            Fault::Arrangement { expected, found } => {
                let ordered = expected.op().is_some_and(|op| !self.signature().op(op).attributes.comm);
                let how = if ordered { " in this number and order" } else { " in this number" };
                self.quote(found).say(" does not have the parts of ").then(self.quote(expected)).say(how)
            }
            Fault::Sort { var, found } => {
                let var_text = Text::new(Role::Variable, self.printer().var(var));
                var_text
                    .say(" needs sort ")
                    .then(self.sort(var.sort))
                    .say(", and ")
                    .then(self.has_sort(found))
            }
            Fault::Nonlinear { var, first, second } => {
                let text = Text::new(Role::Variable, self.printer().var(var)).say(" cannot be both ");
                text.then(self.quote(first)).say(" and ").then(self.quote(second))
            }
        }
    }

    /// The pattern over the subject, with the places at fault in one column and marked.
    pub(super) fn alignment(&self, pattern: &Term, subject: &Term, way: &Mismatch) -> Vec<Text> {
        let pen = self.sized(self.width.saturating_sub(FIELD));
        let (above, wanted) = pen.marked(pattern, &way.in_pattern, Role::Clash);
        let (below, found) = pen.marked(subject, &way.in_subject, Role::Clash);
        let column = wanted.start.max(found.start);
        let fits = |text: &Text, start: usize| text.width() + column - start <= pen.width;
        let aligned = !wanted.is_empty()
            && !found.is_empty()
            && fits(&above, wanted.start)
            && fits(&below, found.start);
        let shift = |start: usize| if aligned { column - start } else { 0 };
        let mut lines = vec![
            field("pattern", pen.clip(above.indented(shift(wanted.start)))),
            field("subject", pen.clip(below.indented(shift(found.start)))),
        ];
        if !found.is_empty() && found.start < pen.width {
            let carets = Text::new(Role::Clash, "^".repeat(found.len().min(pen.width - found.start)));
            lines.push(carets.indented(FIELD + found.start + shift(found.start)));
        }
        lines
    }

    /// A word on a variable that stands for nothing, because its value is the identity.
    pub(in crate::debug) fn absence(&self, pattern: &Term, var: &Var, value: &Term) -> Text {
        faint(if is_absent(self.signature(), pattern, var, value) { " (the identity)" } else { "" })
    }

    pub(super) fn matched(&self, pattern: &Term, bindings: &Substitution) -> Text {
        let binding = |(var, value): (&Var, &Term)| {
            let one =
                self.sized(self.width / 2).bindings(&[(var.clone(), value.clone())].into_iter().collect());
            one.then(self.absence(pattern, var, value))
        };
        Text::join(bindings.iter().map(binding), ", ")
    }

    /// What a failed fragment came to, and whether that is false or stuck.
    pub(super) fn verdict(&self, fragment: &Fragment, failure: &Failure) -> Text {
        let Failure { left, right, .. } = failure;
        let is_test = matches!(fragment, Fragment::Equal(..)) && *right == self.signature().truth(true);
        let value = if let (Fragment::Match(..), Some(value)) = (fragment, right) { value } else { left };
        let reached = Text::plain("reached ").then(self.quote(value));
        match (fragment, &failure.stuck, right) {
            (Fragment::Rewrite(..), _, Some(pattern)) => {
                let searched = failure.states.map(|states| format!(" ({} searched)", count(states, "state")));
                let text = Text::plain("is false: nothing that ")
                    .then(self.quote(left))
                    .say(" rewrites to matches ");
                text.then(self.quote(pattern)).with(Role::Faint, searched.unwrap_or_default())
            }
            (_, Some(stuck), _) => {
                let text = match right {
                    _ if stuck == value => Text::plain("reached ").then(self.cause(stuck)).say(", which is "),
                    Some(right) if !is_test && failure.mismatch.is_none() => reached
                        .say(" and ")
                        .then(self.quote(right))
                        .say(", where ")
                        .then(self.cause(stuck))
                        .say(" is "),
                    _ => reached.say(", where ").then(self.cause(stuck)).say(" is "),
                };
                text.with(Role::Warning, "stuck").say(", not false")
            }
            (Fragment::Sort(_, sort), ..) => {
                Text::plain("is false: ").then(self.has_sort(left)).say(", not ").then(self.sort(*sort))
            }
            (Fragment::Differ(..), ..) => Text::plain("is false: both sides are ").then(self.quote(left)),
            _ if is_test && Some(left) == self.signature().truth(false).as_ref() => Text::plain("is false"),
            (_, None, right) => match (&failure.mismatch, right) {
                (Some(way), _) => Text::plain("does not match: ").then(self.fault(&way.fault)),
                (None, Some(right)) if left.is_ground() && right.is_ground() => {
                    Text::plain("is false: ").then(self.quote(left)).say(" is not ").then(self.quote(right))
                }
                (None, Some(right)) => reached
                    .say(" and ")
                    .then(self.quote(right))
                    .say(", which differ while they have variables"),
                (None, None) => reached,
            },
        }
    }

    /// The fragment as written, its bindings and the values it reached.
    pub(super) fn failure(&self, statement: &Statement, failure: &Failure) -> Vec<Text> {
        let (pen, fragment) =
            (self.sized(self.width.saturating_sub(FIELD)), &statement.condition[failure.fragment]);
        let name = format!("condition {}", failure.fragment + 1);
        let mut lines = vec![field(&name, pen.fragment(fragment, &Substitution::default()))];
        if !failure.bindings.is_empty() {
            lines.push(field("with", self.matched(&statement.left, &failure.bindings)));
        }
        match (&failure.mismatch, &failure.right) {
            (Some(way), Some(value)) => lines.extend(self.alignment(&failure.left, value, way)),
            _ => lines.push(field("reached", pen.sides(fragment, &failure.left, failure.right.as_ref()))),
        }
        lines
    }

    /// Why a term whose arguments have sorts has none.
    pub(super) fn unsorted(&self, term: &Term) -> Vec<Text> {
        let signature = self.signature();
        let mut lines = vec![self.has_sort(term).say(".")];
        let Some(op) = term.op() else { return lines };
        let operator = signature.op(op);
        let place = |domain: &[SortId], index: usize| domain[index.min(domain.len() - 1)];
        for declaration in operator.declarations.iter().take(4) {
            let misfit =
                |&(i, arg): &(usize, &Term)| !signature.sorts.leq(arg.sort(), place(&declaration.domain, i));
            let domain = declaration.domain.iter().map(|&sort| self.sort(sort).say(" "));
            let text = Text::new(Role::Term, &operator.name).say(" : ").then(Text::join(domain, ""));
            let text = text.say("-> ").then(self.sort(declaration.range)).indented(2);
            lines.push(match term.args().iter().enumerate().find(misfit) {
                Some((index, arg)) => {
                    let needed = self.sort(place(&declaration.domain, index));
                    text.say("  needs ").then(needed).say(", and ").then(self.has_sort(arg))
                }
                None => text.say("  gives it no sort"),
            });
        }
        lines
    }
}
