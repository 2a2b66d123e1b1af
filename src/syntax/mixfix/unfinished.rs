//! A mixfix operator that has begun where the parse stops, and what it still needs.

use super::chart::Chart;
use super::grammar::{Dot, Grammar, Symbol};
use super::rules::{Goal, Meaning};
use super::word::Input;
use super::{Diagnostic, Parser, Severity};
use crate::term::{Builtin, OpId};

/// The tokens of a rule before and after a place in it. `None` is an argument.
struct Progress<'g> {
    op: Option<OpId>,
    read: Vec<Option<&'g str>>,
    missing: Vec<Option<&'g str>>,
}

impl Grammar {
    fn progress(&self, dot: Dot) -> Progress<'_> {
        let text = |dot: Dot| match self.symbol(dot) {
            Symbol::Terminal(terminal) => {
                Some(self.terminals.iter().find(|&(_, &it)| it == terminal).map_or("", |(text, _)| &**text))
            }
            _ => None,
        };
        let done = |end: Dot| {
            if let Symbol::Done(rule) = self.symbol(end) { Some((end, self.rule(rule))) } else { None }
        };
        let (end, rule) = (dot..).find_map(done).expect("a rule ends");
        let op = if let Meaning::Apply(op) = rule.meaning { Some(op) } else { None };
        Progress { op, read: (rule.start..dot).map(text).collect(), missing: (dot..end).map(text).collect() }
    }
}

impl Parser<'_> {
    pub(super) fn unfinished(
        &self,
        grammar: &Grammar,
        input: &Input,
        goal: Goal,
        stuck: u32,
    ) -> Option<Diagnostic> {
        let missed = Chart::missed(grammar, self.signature, input, goal, stuck);
        let is_condition = |it: &Progress| {
            let is_if = it.op.is_some_and(|op| self.signature.op(op).builtin == Some(Builtin::If));
            is_if && matches!(goal, Goal::Statement(_, true)) && it.read.len() <= 2
        };
        let begun = missed.into_iter().map(|item| (item.origin, grammar.progress(item.dot)));
        let begun = begun.filter(|(_, it)| it.read.iter().any(Option::is_some) && !is_condition(it));
        let (origin, Progress { op, read, missing }) =
            begun.max_by_key(|(origin, it)| (*origin, it.read.len()))?;
        let name = &self.signature.op(op?).name;
        if !name.contains('_') || read[0].is_some_and(|first| first.contains('_')) {
            return None;
        }
        let found = input.tokens_of(stuck..stuck + 1).first().map(|token| &*token.text);
        let needs = match missing[..] {
            [None] => format!("its {} argument", ordinal(read.iter().filter(|it| it.is_none()).count())),
            [Some(next), ref later @ ..] if found.is_some() && later.contains(&found) => {
                format!("`{next}` before `{}`", found?)
            }
            _ => {
                let mut parts: Vec<String> = missing
                    .iter()
                    .map(|it| it.map_or_else(|| "a term".into(), |token| format!("`{token}`")))
                    .collect();
                let last = parts.pop()?;
                if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
            }
        };
        let error = Diagnostic::new(Severity::Error, format!("this `{name}` still needs {needs}"));
        Some(
            error
                .label(self.place(input, stuck..stuck + 1), "here")
                .label(self.place(input, origin..stuck), ""),
        )
    }
}

fn ordinal(index: usize) -> &'static str {
    ["first", "second", "third"].get(index).unwrap_or(&"last")
}
