//! Module expressions and renamings, up and down.

use super::down::Unquoter;
use super::up::Quoter;
use crate::syntax::maude::definition::{ArgumentText, Expression, Form, MapItem};
use crate::syntax::maude::limits;
use crate::term::{Term, escape_name, unescape_name};
use crate::theory::meta::{IllFormed, Maker, Unquoted};

impl Quoter<'_> {
    pub fn expression(&self, expression: &Expression) -> Term {
        let words = self.words;
        match &expression.form {
            Form::Named(name) => words.qid(name.clone()),
            Form::Sum(summands) => words.make(Maker::Sum, summands.iter().map(|it| self.expression(it))),
            Form::Instance(base, arguments) => self.instance(self.expression(base), arguments),
            Form::Renamed(base, items) => {
                let items = words.make(Maker::Renamings, items.iter().filter_map(|it| self.renaming(it)));
                words.make(Maker::Renamed, [self.expression(base), items])
            }
        }
    }

    fn instance(&self, base: Term, arguments: &[ArgumentText]) -> Term {
        let argument = |it: &ArgumentText| {
            it.arguments.iter().fold(self.words.qid(it.name.clone()), |view, more| self.instance(view, more))
        };
        self.words
            .make(Maker::Instance, [base, self.words.make(Maker::Terms, arguments.iter().map(argument))])
    }

    /// The parts of an item that renamings and views have alike, and which of their kinds it is.
    pub fn item(&self, item: &MapItem) -> Option<(Maker, Vec<Term>)> {
        let name = |name: &str| self.words.qid(escape_name(name));
        Some(match item {
            MapItem::Sort(from, to) => (Maker::SortTo, vec![self.sort(from), self.sort(to)]),
            MapItem::Label(from, to) => (Maker::LabelTo, vec![name(from), name(to)]),
            MapItem::Op { from, sorts, to, .. } => match sorts.as_deref().and_then(<[_]>::split_last) {
                Some((range, domain)) => {
                    (Maker::TypedOpTo, vec![name(from), self.sorts(domain), self.sort(range), name(to)])
                }
                None => (Maker::OpTo, vec![name(from), name(to)]),
            },
            MapItem::Strategy { from, sorts: None, to, .. } => (Maker::StratTo, vec![name(from), name(to)]),
            MapItem::Strategy { from, sorts: Some(sorts), to, .. } => {
                let mut all = self.unit.with_imports().flat_map(|it| &it.outline.declarations.strategies);
                let subject = self.sort(&all.find(|it| [from, to].contains(&&it.name))?.subject);
                (Maker::TypedStratTo, vec![name(from), self.sorts(sorts), subject, name(to)])
            }
            MapItem::Term { .. } | MapItem::Expression { .. } => return None,
        })
    }

    fn renaming(&self, item: &MapItem) -> Option<Term> {
        let (maker, mut parts) = self.item(item)?;
        if let MapItem::Op { syntax, .. } = item {
            parts.push(self.words.make(Maker::Attributes, self.notation(syntax)));
        }
        Some(self.words.make(maker, parts))
    }
}

fn deeper(quoted: &Term, depth: usize) -> Unquoted<usize> {
    let fault =
        || IllFormed::new(quoted, format!("this is nested deeper than the limit of {}", limits::NESTING));
    (depth < limits::NESTING).then_some(depth + 1).ok_or_else(fault)
}

impl Unquoter<'_> {
    pub fn expression(&mut self, quoted: &Term, depth: usize) -> Unquoted<Expression> {
        let (words, depth) = (self.words, deeper(quoted, depth)?);
        let form = match words.open(quoted) {
            (Some(Maker::Sum), summands) => {
                Form::Sum(summands.iter().map(|it| self.expression(it, depth)).collect::<Unquoted<_>>()?)
            }
            (Some(Maker::Instance), [base, arguments]) => {
                Form::Instance(self.expression(base, depth)?.into(), self.arguments(arguments, depth)?)
            }
            (Some(Maker::Renamed), [base, items]) => {
                let items = words
                    .items(Maker::Renamings, items)
                    .iter()
                    .map(|it| self.renaming(it))
                    .collect::<Unquoted<_>>()?;
                Form::Renamed(self.expression(base, depth)?.into(), items)
            }
            _ => Form::Named(words.name(quoted)?.clone()),
        };
        Ok(Expression { form, span: self.place(quoted) })
    }

    fn arguments(&mut self, quoted: &Term, depth: usize) -> Unquoted<Vec<ArgumentText>> {
        self.words.items(Maker::Terms, quoted).iter().map(|it| self.argument(it, depth)).collect()
    }

    fn argument(&mut self, quoted: &Term, depth: usize) -> Unquoted<ArgumentText> {
        let (Some(Maker::Instance), [view, more]) = self.words.open(quoted) else {
            let name = self.words.name(quoted)?.clone();
            return Ok(ArgumentText { name, arguments: Vec::new(), span: self.place(quoted) });
        };
        let depth = deeper(quoted, depth)?;
        let mut view = self.argument(view, depth)?;
        view.arguments.push(self.arguments(more, depth)?);
        Ok(view)
    }

    fn renaming(&mut self, quoted: &Term) -> Unquoted<MapItem> {
        let (words, span) = (self.words, self.place(quoted));
        let (name, op) =
            (|it| words.name(it).cloned(), |it| words.name(it).map(|it| unescape_name(it).into_owned()));
        Ok(match words.open(quoted) {
            (Some(Maker::SortTo), [from, to]) => {
                MapItem::Sort(self.sort(from, &span)?, self.sort(to, &span)?)
            }
            (Some(Maker::LabelTo), [from, to]) => MapItem::Label(name(from)?, name(to)?),
            (Some(Maker::OpTo | Maker::TypedOpTo), [from, profile @ .., to, attributes]) => {
                let sorts = profile.iter().map(|it| self.sorts(it, &span)).collect::<Unquoted<Vec<_>>>()?;
                let syntax = Box::new(self.attributes(attributes, None)?.0.shared);
                MapItem::Op {
                    from: op(from)?,
                    sorts: (!sorts.is_empty()).then(|| sorts.concat()),
                    to: op(to)?,
                    syntax,
                    span,
                }
            }
            (Some(Maker::StratTo | Maker::TypedStratTo), [from, profile @ .., to]) => {
                let sorts = profile.first().map(|it| self.sorts(it, &span)).transpose()?;
                MapItem::Strategy { from: name(from)?, sorts, to: name(to)?, span }
            }
            _ => return Err(words.unexpected(quoted, "an item of a renaming")),
        })
    }
}
