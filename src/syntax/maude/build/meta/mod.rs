//! Modules and views as terms of the meta level, and back.

mod down;
mod expression;
mod operator;
#[cfg(test)]
mod tests;
mod up;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::database::{Database, Failure};
use super::strategy::StrategyParser;
use super::unit::Unit;
use crate::syntax::maude::definition::{Name, OpDeclaration};
use crate::syntax::mixfix::{Parser, Variables};
use crate::syntax::{Severity, Token};
use crate::term::{SortId, Term, Var};
use crate::theory::meta::{Grammar, IllFormed, Object, Parse, Reflection, Unquoted, Vocabulary};
use crate::theory::{Source, Span, Statement, Strategy};

/// The definitions of a session as a command found them.
pub struct Mirror(Mutex<Mirrored>);

struct Mirrored {
    database: Database,
    origins: Origins,
}

/// Where the parts of the modules that have gone up were written. They get these places back on their way down, so
/// that the debugger shows the user's own lines, and the library is known for what it is.
#[derive(Default)]
struct Origins {
    statements: FxHashMap<Term, Statement>,
    /// By their [profiles](operator::profile).
    ops: FxHashMap<Vec<Name>, OpDeclaration>,
    sorts: FxHashMap<Term, Span>,
}

impl Mirror {
    pub fn new(database: Database) -> Self {
        Self(Mutex::new(Mirrored { database, origins: Origins::default() }))
    }

    fn lock(&self) -> MutexGuard<'_, Mirrored> {
        let mut mirrored = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        mirrored.database.take_diagnostics();
        mirrored
    }
}

impl fmt::Debug for Mirror {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Mirror")
    }
}

impl Mirrored {
    /// The first error that the database has reported. `part` gives the meta-term of its place.
    fn fault<'t>(&mut self, part: impl Fn(Option<&Span>) -> &'t Term) -> Option<IllFormed> {
        let error = self.database.take_diagnostics().into_iter().find(|it| it.severity == Severity::Error)?;
        Some(IllFormed::new(part(error.labels.first().map(|it| &it.0)), error.message))
    }

    fn refusal<'t>(&mut self, failure: Failure, part: impl Fn(Option<&Span>) -> &'t Term) -> IllFormed {
        match failure {
            Failure::Declined(reason) => IllFormed {
                declined: Some("the meta level needs a module that is not supported"),
                ..IllFormed::new(part(None), &*reason)
            },
            Failure::Faulty => self
                .fault(&part)
                .unwrap_or_else(|| IllFormed::new(part(None), "it needs a module that has errors")),
        }
    }
}

impl Reflection for Mirror {
    fn down_module(self: Arc<Self>, words: &Vocabulary, module: &Term) -> Unquoted<Object> {
        let unit = self.lock().down_module(words, module)?;
        let mut theory = Arc::unwrap_or_clone(unit.module().theory);
        theory.declarations.retain(|(_, span)| !span.is_generated());
        theory.reflection = unit.is_reflective().then_some(self);
        Ok(Object { theory: Arc::new(theory), grammar: Box::new(unit) })
    }

    fn up_module(&self, words: &Vocabulary, name: &Term, flat: bool) -> Unquoted<Term> {
        let mut mirrored = self.lock();
        mirrored.up_module(words, words.name(name)?, flat).map_err(|it| mirrored.refusal(it, |_| name))
    }

    fn up_view(&self, words: &Vocabulary, name: &Term) -> Unquoted<Term> {
        let mut mirrored = self.lock();
        mirrored.up_view(words, words.name(name)?).map_err(|it| mirrored.refusal(it, |_| name))
    }
}

impl Unit {
    fn reading<T>(
        &self,
        words: &[&str],
        variables: &[Var],
        read: impl FnOnce(Parser, &[Token], &Span) -> T,
    ) -> T {
        let (source, mut start) = (Source::new("<meta-level>", None, words.join(" ")), 0);
        let token = |word: &&str| {
            start += word.len() + 1;
            Token::new(*word, start - word.len() - 1..start - 1)
        };
        let (tokens, span): (Vec<Token>, _) =
            (words.iter().map(token).collect(), source.span(0..source.text.len()));
        let variables: Variables = variables.iter().map(|it| (it.name.clone(), it.sort)).collect();
        let mut parser = Parser::new(self.syntax.grammar(), self.signature(), &variables, &span);
        parser.brief = true;
        read(parser, &tokens, &span)
    }
}

impl Grammar for Unit {
    fn term(&self, words: &[&str], variables: &[Var], sort: Option<SortId>) -> Parse<Term> {
        self.reading(words, variables, |parser, tokens, _| parser.readings(tokens, sort))
    }

    fn strategy(&self, words: &[&str], variables: &[Var]) -> Parse<Strategy> {
        self.reading(words, variables, |mut parser, tokens, span| {
            StrategyParser::new(&mut parser, self, tokens, span).open_expression().map_or_else(
                |error| {
                    let start = error.labels.first().map_or(0, |it| it.0.range.start);
                    Parse::Stuck(tokens.partition_point(|it| it.range.end <= start))
                },
                Parse::One,
            )
        })
    }
}
