//! A mismatch, a failed fragment and a missing sort in words.

use crate::debug::Command;
use crate::debug::why::{Failure, Fault, Mismatch, NearMiss, is_absent};
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Builtin, Declaration, Irregularity, Position, SortId, Substitution, Term, Var, counted};
use crate::theory::{Fragment, Statement, squeezed};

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
        let is_kind = self.signature().sorts.is_kind(term.sort());
        let words = if is_kind { " has only the kind " } else { " has sort " };
        self.quote(term).say(words).then(self.sort(term.sort()))
    }

    /// How many `s_` stand on top of a term.
    fn successors(&self, term: &Term) -> usize {
        let is_successor = |op| self.signature().op(op).builtin == Some(Builtin::Successor);
        let tower = std::iter::successors(Some(term), |term| term.args().first());
        tower.take_while(|term| term.op().is_some_and(is_successor)).count()
    }

    /// Why the parts of a list or a multiset cannot be shared out among those of a pattern.
    fn shortfall(&self, expected: &Term, found: &Term) -> &'static str {
        let (sorts, operator) =
            (&self.signature().sorts, expected.op().map(|op| (op, self.signature().op(op))));
        let Some((op, operator)) = operator.filter(|(_, it)| it.attributes.assoc) else {
            return " does not match ";
        };
        let may_be = |part: &Term, sort: SortId| part.as_var().is_some_and(|var| sorts.leq(sort, var.sort));
        let is_needed =
            |part: &&Term| operator.identity().is_none_or(|identity| !may_be(part, identity.sort()));
        let there = if operator.identity() == Some(found) { 0 } else { found.operands(op).len() };
        if there < expected.args().iter().filter(is_needed).count() {
            " has too few parts for "
        } else if there > expected.args().len()
            && !expected.args().iter().any(|part| may_be(part, found.sort()))
        {
            " has too many parts for "
        } else {
            " cannot be split as "
        }
    }

    pub(super) fn near_miss(&self, miss: &NearMiss) -> Text {
        let text = Text::plain("for ").then(self.quote(&miss.anchor)).say(", ");
        match &miss.closest {
            Some((_, way)) => text.then(self.fault(&way.fault)),
            None => text.say("nothing fits ").then(self.quote(&miss.wanted)),
        }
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
                let whole = Some(self.quote(among)).filter(|whole| whole.width() <= 32);
                let place = whole.map(|whole| Text::plain("in ").then(whole).say(" ")).unwrap_or_default();
                let text = Text::plain("nothing ").then(place).say("fits ").then(self.quote(element));
                closest
                    .iter()
                    .fold(text, |text, closest| text.say("; in the closest, ").then(self.fault(closest)))
            }
            Fault::Arrangement { expected, found } => {
                self.quote(found).say(self.shortfall(expected, found)).then(self.quote(expected))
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
        if matches!(way.fault, Fault::Missing { .. }) && way.in_subject.iter().all(Position::is_root) {
            return vec![field("pattern", pen.clip(above))];
        }
        let (below, found) = pen.marked(subject, &way.in_subject, Role::Clash);
        let column = wanted.start.max(found.start);
        let fits = |text: &Text, start: usize| text.width() + column - start <= pen.width;
        let is_one_place = way.in_pattern.len() == 1 && !wanted.is_empty() && !found.is_empty();
        let aligned = is_one_place && fits(&above, wanted.start) && fits(&below, found.start);
        let shifted =
            |text: Text, start: usize| pen.clip(text.indented(if aligned { column - start } else { 0 }));
        let (above, below) = (shifted(above, wanted.start), shifted(below, found.start));
        let carets = below.underline(|role| (role == Role::Clash).then_some('^')).in_role(Role::Clash);
        let carets = (!carets.is_empty()).then(|| carets.indented(FIELD));
        [field("pattern", above), field("subject", below)].into_iter().chain(carets).collect()
    }

    /// A word on a variable that stands for nothing, because its value is the identity.
    pub fn absence(is_absent: bool) -> Text {
        faint(if is_absent { " (the identity)" } else { "" })
    }

    pub(super) fn matched(&self, pattern: &Term, bindings: &Substitution) -> Text {
        let binding = |(var, value): (&Var, &Term)| {
            let one =
                self.sized(self.width / 2).bindings(&[(var.clone(), value.clone())].into_iter().collect());
            one.then(Self::absence(is_absent(self.signature(), pattern, var, value)))
        };
        Text::join(bindings.iter().map(binding), ", ")
    }

    /// Whether a fragment is a Boolean term that must be true.
    fn is_test(&self, fragment: &Fragment) -> bool {
        matches!(fragment, Fragment::Equal(_, right) if Some(right) == self.signature().truth(true).as_ref())
    }

    /// What a failed fragment came to, and whether that is false or stuck.
    pub(super) fn verdict(&self, fragment: &Fragment, failure: &Failure) -> Text {
        let Failure { left, right, .. } = failure;
        let is_test = self.is_test(fragment);
        let value = if let (Fragment::Match(..), Some(value)) = (fragment, right) { value } else { left };
        let reached = Text::plain("reached ").then(self.quote(value));
        match (fragment, &failure.stuck, right) {
            (_, stuck, _) if !failure.tests.is_empty() => {
                let test = |(test, holds): &(Term, bool)| {
                    self.quote(test).say(if *holds { " holds" } else { " does not hold" })
                };
                let text =
                    Text::plain("is false: ").then(Text::join(failure.tests.iter().map(test), ", and "));
                let behind = |stuck| {
                    Text::plain(", where ").then(self.cause(stuck)).say(" is ").with(Role::Warning, "stuck")
                };
                text.then(stuck.as_ref().map(behind).unwrap_or_default())
            }
            (Fragment::Rewrite(..), _, Some(pattern)) => {
                let searched =
                    failure.states.map(|states| format!(" ({} searched)", counted(states, "state")));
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
        let written = statement.fragment_spans.get(failure.fragment).filter(|_| !statement.library);
        let written = written.map(|span| Text::new(Role::Term, squeezed(span.text())));
        let mut lines =
            vec![field(&name, written.unwrap_or_else(|| pen.fragment(fragment, &Substitution::default())))];
        if !failure.bindings.is_empty() {
            lines.push(field("with", self.matched(&statement.left, &failure.bindings)));
        }
        match (&failure.mismatch, &failure.right) {
            (Some(way), Some(value)) => lines.extend(self.alignment(&failure.left, value, way)),
            _ if matches!(fragment, Fragment::Rewrite(..)) => {}
            _ if self.is_test(fragment) => lines.push(field("reached", pen.term(&failure.left))),
            _ if matches!(fragment, Fragment::Sort(..)) => {
                lines.push(field("reached", pen.sorted(&failure.left, failure.left.sort())));
            }
            _ => lines.push(field("reached", pen.sides(fragment, &failure.left, failure.right.as_ref()))),
        }
        lines
    }

    /// The operator whose axioms may have cost `term` its sort: its own, or one that an argument has collapsed from.
    fn irregular(&self, term: &Term) -> Option<Text> {
        let (signature, sorts, top) = (self.signature(), &self.signature().sorts, term.op()?);
        let would_fit = |index: usize, sort: SortId| {
            let mut given: Vec<SortId> = term.args().iter().map(Term::sort).collect();
            given[index] = sort;
            !sorts.is_kind(signature.least_sort(top, &given))
        };
        let own = signature.ops().filter(|(_, it)| it.has_own_declaration() && !it.is_free());
        own.into_iter().find_map(|(op, operator)| {
            let flaw = signature.irregularity(op).filter(|flaw| match *flaw {
                Irregularity::ChangedByRegrouping(_) => op == top,
                Irregularity::RaisedByIdentity(from, to) => (term.args().iter().enumerate())
                    .any(|(index, it)| sorts.leq(it.sort(), to) && would_fit(index, from)),
                _ => false,
            })?;
            let text = Text::plain("The declarations of ").with(Role::Term, &operator.name);
            Some(text.say(format!(" do not fit its axioms: {}.", signature.describe_irregularity(&flaw))))
        })
    }

    /// Why a term whose arguments have sorts has none. Of a stuck call of a partial operator that goes without saying.
    pub(super) fn unsorted(&self, term: &Term, is_stuck: bool) -> Vec<Text> {
        let signature = self.signature();
        let Some(operator) = term.op().map(|op| signature.op(op)) else {
            return vec![self.has_sort(term).say(".")];
        };
        let place = |domain: &[SortId], index: usize| domain[index.min(domain.len() - 1)];
        let total = operator.declarations.iter().filter(|it| !signature.sorts.is_kind(it.range));
        let misfit = |declaration: &Declaration| {
            let mut arguments =
                term.args().iter().enumerate().map(|(i, it)| (it, place(&declaration.domain, i)));
            let (argument, needed) =
                arguments.find(|(it, needed)| !signature.sorts.leq(it.sort(), *needed))?;
            let domain = declaration.domain.iter().map(|&sort| self.sort(sort).say(" "));
            let text = Text::new(Role::Term, &operator.name).say(" : ").then(Text::join(domain, ""));
            let text =
                text.say("-> ").then(self.sort(declaration.range)).say("  needs ").then(self.sort(needed));
            Some(text.say(", and ").then(self.has_sort(argument)).indented(2))
        };
        let misfits: Vec<Text> = total.filter_map(misfit).take(4).collect();
        if let Some(irregular) = self.irregular(term) {
            return [vec![self.has_sort(term).say(":")], misfits, vec![irregular.indented(2)]].concat();
        }
        match (misfits.is_empty(), is_stuck) {
            (true, true) => Vec::new(),
            (true, false) => vec![self.has_sort(term).say(", as it is declared.")],
            _ => [vec![self.has_sort(term).say(":")], misfits].concat(),
        }
    }
}
