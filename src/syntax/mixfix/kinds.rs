//! Finds the innermost application that no declaration fits, in a parse that ignored kinds.

use smallvec::{SmallVec, smallvec};

use super::ambiguity::quote;
use super::build::Builder;
use super::forest::{NodeId, Reading};
use super::rules::{Meaning, Sign};
use super::{Diagnostic, Parser};
use crate::term::{Builtin, OpId, SortId};

/// The sorts that a phrase can have, one for each overloading that fits. Only terms and sort names have any.
type Possible = SmallVec<[SortId; 2]>;

/// A phrase in a slot.
struct Argument {
    words: std::ops::Range<u32>,
    sorts: Possible,
}

impl Parser<'_> {
    /// The first kind error in the preferred reading, or else the sorts that the whole can have. What ends before
    /// the word `stuck` has some reading without an error, though perhaps not this one.
    pub(super) fn check_kinds(
        &self,
        builder: &mut Builder,
        root: NodeId,
        stuck: u32,
    ) -> Result<Possible, Diagnostic> {
        let mut done: Vec<Argument> = Vec::new();
        let mut pending = vec![(builder.forest.reading(root), false)];
        while let Some((reading, descended)) = pending.pop() {
            if descended {
                let arguments = done.split_off(done.len() - reading.phrases.len());
                let sorts = match self.possible(builder, &reading, &arguments) {
                    Err(_) if reading.words.end < stuck => self.signature.sorts.kinds().collect(),
                    sorts => sorts?,
                };
                done.push(Argument { words: reading.words, sorts });
            } else {
                let phrases = reading.phrases.clone();
                pending.push((reading, true));
                pending.extend(phrases.iter().rev().map(|&phrase| (builder.forest.reading(phrase), false)));
            }
        }
        Ok(done.pop().map(|whole| whole.sorts).unwrap_or_default())
    }

    fn in_kind(&self, argument: &Argument, sort: SortId) -> Option<SortId> {
        let sorts = &self.signature.sorts;
        argument.sorts.iter().copied().find(|&own| sorts.kind(own) == sorts.kind(sort))
    }

    fn possible(
        &self,
        builder: &Builder,
        reading: &Reading,
        arguments: &[Argument],
    ) -> Result<Possible, Diagnostic> {
        let signature = self.signature;
        let mismatch = |message: String| self.mismatch(builder, message, arguments.iter());
        match (builder.meaning(reading), arguments) {
            (None, _) => {
                let constants =
                    self.applications(&builder.input.tokens_of(reading.words.clone())[0].text, &[]);
                Ok(builder.leaf(reading).map(|leaf| leaf.sort()).into_iter().chain(constants).collect())
            }
            (Some(Meaning::Apply(op) | Meaning::ApplyFlat(op) | Meaning::Iterate(op)), _) => {
                let sorts = self.applications(&signature.op(op).name, arguments);
                if sorts.is_empty() {
                    Err(self.no_declaration(builder, reading, op, arguments))
                } else {
                    Ok(sorts)
                }
            }
            (Some(Meaning::BareObject(op, _)), _) => Ok(smallvec![signature.op(op).declarations[0].range]),
            (Some(Meaning::Sort(sort)), _) => Ok(smallvec![sort]),
            (Some(Meaning::Inner), [inner]) => Ok(inner.sorts.clone()),
            (Some(Meaning::Qualified), [inner]) => {
                let Some(sort) = builder.input.words[reading.words.end as usize - 1].qualifier else {
                    return Ok(inner.sorts.clone());
                };
                let message =
                    || mismatch(format!("this term cannot have the sort `{}`", signature.sorts.name(sort)));
                Ok(smallvec![self.in_kind(inner, sort).ok_or_else(message)?])
            }
            (Some(Meaning::Pair(sign)), [left, right])
                if right.sorts.iter().all(|&sort| self.in_kind(left, sort).is_none()) =>
            {
                let error = if sign == Sign::HasSort {
                    let message = format!("this term cannot have the sort `{}`", self.names(&right.sorts));
                    self.mismatch(builder, message, [left].into_iter())
                } else {
                    mismatch(format!("the two sides of `{}` are of different kinds", sign.token()))
                };
                Err(error.help("two sorts are of one kind when subsort declarations connect them"))
            }
            (Some(Meaning::Holds), [term])
                if signature.truth(true).is_some_and(|truth| self.in_kind(term, truth.sort()).is_none()) =>
            {
                let forms =
                    "a fragment is a Boolean term, `t = u`, `pattern := t`, `t : Sort` or `t => pattern`";
                Err(mismatch("this condition is not a Boolean term".into()).help(forms))
            }
            _ => Ok(Possible::new()),
        }
    }

    fn takes(&self, op: OpId, count: usize) -> bool {
        let operator = self.signature.op(op);
        operator.arity() == count || operator.attributes.assoc && count > 2
    }

    /// The sorts of the operators of a name that take these arguments.
    fn applications(&self, name: &str, arguments: &[Argument]) -> Possible {
        let signature = self.signature;
        let applied = |&op: &OpId| {
            let sort = |(place, argument)| self.in_kind(argument, signature.argument_kind(op, place));
            let sorts: Vec<SortId> = arguments.iter().enumerate().map(sort).collect::<Option<_>>()?;
            Some(signature.least_sort(op, &sorts))
        };
        signature
            .ops_named(name)
            .iter()
            .filter(|&&op| self.takes(op, arguments.len()))
            .filter_map(applied)
            .collect()
    }

    pub(super) fn names(&self, sorts: &[SortId]) -> String {
        sorts.iter().map(|&sort| self.signature.sorts.name(sort)).collect::<Vec<_>>().join("` or `")
    }

    /// An error that gives the sort of each of some arguments.
    fn mismatch<'x>(
        &self,
        builder: &Builder,
        message: String,
        at: impl Iterator<Item = &'x Argument>,
    ) -> Diagnostic {
        const MOST_LABELS: usize = 4;
        at.take(MOST_LABELS).fold(Diagnostic::new(super::Severity::Error, message), |error, argument| {
            let place = self.place(builder.input, argument.words.clone());
            error.label(place, format!("this has sort `{}`", self.names(&argument.sorts)))
        })
    }

    fn no_declaration(
        &self,
        builder: &Builder,
        reading: &Reading,
        op: OpId,
        arguments: &[Argument],
    ) -> Diagnostic {
        let signature = self.signature;
        let name = &signature.op(op).name;
        let named = signature.ops_named(name);
        let misses = |op: OpId| {
            let missed = move |&(place, argument): &(usize, &Argument)| {
                self.in_kind(argument, signature.argument_kind(op, place)).is_none()
            };
            arguments.iter().enumerate().filter(missed)
        };
        let nearest =
            named.iter().filter(|&&op| self.takes(op, arguments.len())).min_by_key(|&&op| misses(op).count());
        let Some(&nearest) = nearest else {
            let count = arguments.len();
            let message =
                format!("`{name}` does not take {count} argument{}", if count == 1 { "" } else { "s" });
            return self.list_declarations(
                Diagnostic::error(self.place(builder.input, reading.words.clone()), message),
                named,
            );
        };
        if matches!(signature.op(op).builtin, Some(Builtin::Equal | Builtin::Unequal)) {
            return self.mismatch(
                builder,
                format!("the arguments of `{name}` are of different kinds"),
                arguments.iter(),
            );
        }
        if signature.op(op).builtin == Some(Builtin::If) && misses(nearest).all(|(place, _)| place > 0) {
            return self.mismatch(
                builder,
                "the branches are of different kinds".into(),
                arguments[1..].iter(),
            );
        }
        let text = quote(builder.input.tokens_of(reading.words.clone()));
        let mut error =
            Diagnostic::new(super::Severity::Error, format!("no declaration of `{name}` fits `{text}`"));
        for (place, argument) in misses(nearest).take(4) {
            let domains =
                signature.op(nearest).declarations.iter().map(|d| d.domain[place.min(d.domain.len() - 1)]);
            let wanted = domains.reduce(|a, b| if signature.sorts.leq(a, b) { b } else { a });
            let (wanted, found) = (self.names(wanted.as_slice()), self.names(&argument.sorts));
            let span = self.place(builder.input, argument.words.clone());
            error = error.label(span, format!("expected `{wanted}`, found `{found}`"));
        }
        if signature.op(op).builtin == Some(Builtin::If) {
            error
        } else {
            self.list_declarations(error, named)
        }
    }

    pub(super) fn list_declarations(&self, error: Diagnostic, ops: &[OpId]) -> Diagnostic {
        const MOST_LISTED: usize = 8;
        let signature = self.signature;
        let operators = ops.iter().map(|&op| signature.op(op));
        let all: Vec<_> =
            operators.flat_map(|operator| operator.declarations.iter().map(move |d| (operator, d))).collect();
        let mut lines: Vec<String> = all
            .iter()
            .take(MOST_LISTED)
            .map(|(operator, d)| signature.show_declaration(&operator.name, d))
            .collect();
        lines.extend((all.len() > MOST_LISTED).then(|| format!("and {} more", all.len() - MOST_LISTED)));
        match lines.as_slice() {
            [only] => error.help(format!("it is declared as `{only}`")),
            _ => error.help(format!("it is declared as\n{}", lines.join("\n"))),
        }
    }
}
