//! What a label, an operator's name or `file:line` stands for in a module.

use super::Refusal;
use super::refusal::Answered;
use crate::syntax::nearest;
use crate::term::OpId;
use crate::theory::{PartId, Span, Statement, StatementId, Theory};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Target {
    pub statements: Vec<StatementId>,
    /// Empty unless an operator was named.
    pub ops: Vec<OpId>,
    /// Those of a strategy that was named.
    pub definitions: Vec<PartId>,
}

/// `file:line`, `:line` or `line`.
pub(super) fn parse_line(word: &str) -> Option<(&str, usize)> {
    let (file, line) = word.rsplit_once(':').unwrap_or(("", word));
    Some((file, line.parse().ok()?))
}

impl Target {
    fn of(theory: &Theory, wanted: impl Fn(&Statement) -> bool) -> Self {
        let statements = theory.entries().filter(|(_, statement)| wanted(statement)).map(|(id, _)| id);
        Self { statements: statements.collect(), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.ops.is_empty() && self.definitions.is_empty()
    }

    /// Those that stand in a span, such as a module's.
    pub fn within(theory: &Theory, outer: &Span) -> Self {
        Self::of(theory, |Statement { span, .. }| {
            span.source.name == outer.source.name && outer.range.contains(&span.range.start)
        })
    }

    pub fn of_op(theory: &Theory, op: OpId) -> Self {
        Self { ops: vec![op], ..Self::of(theory, |statement| statement.left.op() == Some(op)) }
    }

    /// The statements that cover a line. Without a file, it is a line of the module's own.
    pub fn at_line(theory: &Theory, file: &str, line: usize) -> Self {
        let file = if file.is_empty() { &theory.span.source.name } else { file };
        let covers = |span: &Span| (span.line()..=span.last_line()).contains(&line);
        let in_file = Self::of(theory, |Statement { span, .. }| span.source.is_named(file) && covers(span));
        // Rows name a statement without a label by its operator and its line.
        let is_about = |id: StatementId| {
            theory.topic(id).is_some_and(|op| theory.signature.op(op).name.replace(' ', "") == file)
        };
        let by_op = theory
            .entries()
            .filter(|&(id, it)| in_file.is_empty() && !it.library && covers(&it.span) && is_about(id));
        Self {
            statements: by_op.map(|(id, _)| id).chain(in_file.statements.iter().copied()).collect(),
            ..Self::default()
        }
    }

    /// A label or a strategy, else an operator, which may be written without its underscores. An operator that heads no left
    /// side stands for the statements that mention it there, as a message does for the rules that consume it.
    pub fn named(theory: &Theory, name: &str) -> Self {
        let definitions = theory.strategies.definitions_of(name).collect();
        let labelled =
            Self { definitions, ..Self::of(theory, |statement| statement.label.as_deref() == Some(name)) };
        if !labelled.is_empty() {
            return labelled;
        }
        let spelt = |skip: &[char]| -> Vec<OpId> {
            let fits = |candidate: &str| candidate.chars().filter(|c| !skip.contains(c)).eq(name.chars());
            theory.signature.ops().filter(|(_, op)| fits(&op.name)).map(|(id, _)| id).collect()
        };
        let ops = Some(spelt(&[' '])).filter(|ops| !ops.is_empty()).unwrap_or_else(|| spelt(&[' ', '_']));
        let is_one = |op: Option<OpId>| op.is_some_and(|op| ops.contains(&op));
        let mut target = Self::of(theory, |statement| is_one(statement.left.op()));
        if target.is_empty() {
            target = Self::of(theory, |statement| statement.left.subterms().any(|term| is_one(term.op())));
        }
        Self { ops, ..target }
    }

    /// Whether a word is a label or an operator. A bare number is a line, though `0` is also an operator.
    pub fn is_name(theory: &Theory, word: &str) -> bool {
        let named = Self::named(theory, word);
        !named.is_empty() && (word.parse::<usize>().is_err() || named.ops.is_empty())
    }

    /// Refuses a name that fits several files.
    pub fn check_file(theory: &Theory, file: &str) -> Answered<()> {
        let sources = || theory.statements.iter().map(|it| &it.span.source);
        let fitting =
            sources().filter(|it| std::path::Path::new(&it.name).ends_with(file) && !it.is_named(file));
        let mut files: Vec<String> = fitting.map(|it| it.short_name().to_owned()).collect();
        files.sort_unstable();
        files.dedup();
        if files.is_empty() || file.is_empty() || sources().any(|it| it.is_named(file)) {
            return Ok(());
        }
        Err(Refusal::AmbiguousFile { file: file.to_owned(), files })
    }

    /// Any of the three, or why it is none.
    pub fn find(theory: &Theory, word: &str) -> Answered<Self> {
        let named = Self::named(theory, word);
        if !named.is_empty() {
            return Ok(named);
        }
        if let Some((file, line)) = parse_line(word) {
            Self::check_file(theory, file)?;
            let target = Self::at_line(theory, file, line);
            let missing = || Refusal::NoStatementIn { module: theory.name.clone(), place: word.to_owned() };
            return if target.is_empty() { Err(missing()) } else { Ok(target) };
        }
        if let Some(dropped) = theory.dropped.iter().find(|dropped| dropped.label.as_deref() == Some(word)) {
            return Err(Refusal::Dropped { label: word.to_owned(), reason: dropped.reason.clone() });
        }
        let labels = theory.statements.iter().filter_map(|statement| statement.label.as_deref());
        let near = nearest(word, labels.chain(theory.signature.ops().map(|(_, op)| op.name.as_str())));
        Err(Refusal::UnknownName {
            module: theory.name.clone(),
            word: word.to_owned(),
            near: near.map(String::from),
        })
    }
}
