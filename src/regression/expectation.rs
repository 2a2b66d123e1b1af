//! What each command of a spec should give, and whether it does.

use super::pairing::{pair_texts, texts};
use super::{Answer, Ran, Record};
use crate::diagnosis::{Case, Expected, Outcome};
use crate::syntax::{Action, Command, Diagnostic, Module, Parsed, Spec};
use crate::term::{Difference, Term};
use crate::theory::{Goal, Source, Span};

const KEYWORD: &str = "expect:";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Comment,
    Record,
    /// The user has said that every other reduction gives `true`.
    Truth,
}

#[derive(Clone)]
pub struct Expectation {
    pub origin: Origin,
    /// A term, or `N solutions`.
    pub text: Span,
    /// The states that a search has to find, if they are recorded.
    pub found: Vec<Span>,
}

#[derive(Clone)]
pub enum Verdict {
    Passed,
    /// With the differences from the expected term to the result.
    Differs(Expected, Vec<Difference>),
    /// It has as many solutions as it should, and this one is not among them.
    Lacks(Term),
    /// It loops, or has met a limit.
    Unfinished,
    /// The command cannot be read, is declined or gives nothing.
    NotRun,
    Unreadable(Diagnostic),
}

/// The error has its place in the file of the span.
fn read(span: &Span, module: &Module, like: &Goal) -> Parsed<Expected> {
    Expected::read(module, like, span.text()).map_err(|mut error| {
        let shift = |at: usize| span.range.start + at.min(span.range.len());
        for (place, _) in error
            .labels
            .iter_mut()
            .filter(|(place, _)| place.source.path.is_none() && place.source.text == span.text())
        {
            *place = span.source.span(shift(place.range.start)..shift(place.range.end));
        }
        error.labels.extend(error.labels.is_empty().then(|| (span.clone(), String::new())));
        error
    })
}

impl Expectation {
    fn of(command: &Command) -> Parsed<Option<Self>> {
        let mut said = command.comments().into_iter().filter_map(|comment| {
            let text = comment.text().trim_start().strip_prefix(KEYWORD)?.trim_start();
            let start = comment.range.end - text.len();
            Some(comment.source.span(start..start + text.trim_end().len()))
        });
        match (said.next(), said.next()) {
            (_, Some(second)) => {
                Err(Diagnostic::error(second, "this is a second expectation for one command"))
            }
            (text, None) => Ok(text.map(|text| Self { origin: Origin::Comment, text, found: Vec::new() })),
        }
    }

    /// On one line.
    pub fn words(&self) -> String {
        self.text.text().lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    fn judge(&self, module: &Module, ran: &Ran) -> Parsed<Verdict> {
        let signature = &module.theory.signature;
        Ok(match ran.outcome() {
            None => Verdict::NotRun,
            Some(Outcome::Term(result)) => {
                // Printing is far quicker than parsing, and most results are written as they print.
                let words = self.words();
                if result.size() <= 2 * words.len() && signature.show(&result) == words {
                    return Ok(Verdict::Passed);
                }
                match read(&self.text, module, &Goal::Reduce(result.clone()))? {
                    Expected::Term(term) if !Expected::is_met(signature, &term, &result) => {
                        let differences = signature.differences(&term, &result);
                        Verdict::Differs(Expected::Term(term), differences)
                    }
                    _ => Verdict::Passed,
                }
            }
            Some(Outcome::Solutions(count)) => {
                let wanted =
                    Expected::count(self.text.text()).map_err(|error| error.label(self.text.clone(), ""))?;
                if wanted != Expected::Solutions(count) {
                    return Ok(Verdict::Differs(wanted, Vec::new()));
                }
                let found = if self.found.is_empty() { Vec::new() } else { ran.found().unwrap_or_default() };
                for (span, usual) in self.found.iter().zip(&found) {
                    if span.text() != signature.show(usual)
                        && let Expected::Term(state) = read(span, module, &Goal::Reduce(usual.clone()))?
                        && !found.iter().any(|it| Expected::is_met(signature, &state, it))
                    {
                        return Ok(Verdict::Lacks(state));
                    }
                }
                Verdict::Passed
            }
            Some(Outcome::Loop(_) | Outcome::Limit(..)) => Verdict::Unfinished,
        })
    }
}

/// For the commands of one spec, by their indices.
pub struct Expectations<'a> {
    spec: &'a Spec,
    pub record: Record,
    /// Into the record.
    entries: Vec<Option<usize>>,
    assumes_truth: bool,
}

impl<'a> Expectations<'a> {
    /// With the record beside the file that was opened.
    pub fn of(spec: &'a Spec, assumes_truth: bool) -> Parsed<Self> {
        let record =
            spec.opened().map(|path| Record::read(&Record::path_of(path))).transpose()?.unwrap_or_default();
        let recorded: Vec<_> = record.0.iter().map(|it| (&*it.module, it.input.clone())).collect();
        let mut entries = vec![None; spec.commands.len()];
        if !recorded.is_empty() {
            // A command with a comment has no entry, and must not take that of another with its text.
            let open: Vec<_> = texts(spec)
                .into_iter()
                .enumerate()
                .filter(|(index, _)| !Self::has_comment(&spec.commands[*index]))
                .collect();
            let (indices, texts): (Vec<usize>, Vec<_>) = open.into_iter().unzip();
            indices
                .into_iter()
                .zip(pair_texts(&texts, &recorded))
                .for_each(|(index, entry)| entries[index] = entry);
        }
        Ok(Self { spec, record, entries, assumes_truth })
    }

    pub fn has_comment(command: &Command) -> bool {
        !matches!(Expectation::of(command), Ok(None))
    }

    /// The lines of a command's entry in the record.
    pub fn recorded(&self, index: usize) -> Option<&str> {
        Some(self.record.0[self.entries[index]?].span.text())
    }

    /// The commands in the record that the spec no longer has.
    pub fn orphans(&self) -> usize {
        self.record.count() - self.entries.iter().flatten().count()
    }

    pub fn get(&self, index: usize) -> Parsed<Option<Expectation>> {
        let command = &self.spec.commands[index];
        let recorded = || Some(self.record.0[self.entries[index]?].expectation.clone());
        let truth = || {
            let is_claim = command.name == "reduce" && !matches!(command.action, Action::Parse(_));
            (self.assumes_truth && is_claim).then(|| {
                let text = Source::new("<--true>", None, "true".into()).span(0..4);
                Expectation { origin: Origin::Truth, text, found: Vec::new() }
            })
        };
        Ok(Expectation::of(command)?.or_else(recorded).or_else(truth))
    }

    /// Nothing for a command without an expectation.
    pub fn judge(&self, index: usize, ran: &Ran) -> Option<Verdict> {
        let expectation = match self.get(index) {
            Ok(expectation) => expectation?,
            Err(error) => return Some(Verdict::Unreadable(error)),
        };
        // A `continue` has the module of what it continues.
        let module = self.spec.commands[..=index].iter().rev().find_map(|it| it.module.as_ref());
        let Some(module) = module.filter(|_| !matches!(ran.answer, Answer::None)) else {
            return Some(Verdict::NotRun);
        };
        Some(expectation.judge(module, ran).unwrap_or_else(|error| {
            match (expectation.origin, ran.outcome()) {
                // A result of another kind than `true`.
                (Origin::Truth, Some(Outcome::Term(_)))
                    if let Some(truth) = module.theory.signature.truth(true) =>
                {
                    Verdict::Differs(Expected::Term(truth), Vec::new())
                }
                _ => Verdict::Unreadable(error),
            }
        }))
    }

    /// What the goal of a command should give.
    pub fn expected(&self, index: usize) -> Parsed<Option<Expected>> {
        let asked = self.get(index)?.zip(self.spec.commands[index].goal());
        asked.map(|(it, (module, goal))| read(&it.text, module, goal)).transpose()
    }

    /// Gives a case the tests of its spec. One that is about a command, and says nothing else, expects what that does.
    pub fn inform(&self, case: &mut Case) -> Parsed<()> {
        case.tests =
            self.spec.goals().filter_map(|(index, ..)| Some((index, self.expected(index).ok()??))).collect();
        let own = self.spec.goals().find(|(_, module, goal)| case.is_about(module, goal));
        if let Some((index, ..)) = own.filter(|_| case.expected.is_none() && case.wrong.is_none()) {
            case.expected = self.expected(index)?;
        }
        Ok(())
    }
}
