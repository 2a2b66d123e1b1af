//! Equations, memberships and rules, up and down.

use super::{IllFormed, Maker, Quoting, Unquoted};
use crate::term::{Literal, Term, escape_name, name_and_type};
use crate::theory::{Conclusion, Fragment, Span, Statement};

impl Quoting<'_> {
    pub fn up_statement(self, statement: &Statement) -> Term {
        let words = self.words;
        let flags = [
            (statement.owise, Maker::Owise),
            (statement.nonexec.is_some(), Maker::Nonexec),
            (statement.variant, Maker::Variant),
            (statement.narrowing, Maker::Narrowing),
        ];
        let mut attributes: Vec<Term> =
            flags.into_iter().filter(|it| it.0).map(|it| words.make(it.1, [])).collect();
        attributes.extend(
            statement.label.as_deref().map(|it| words.make(Maker::Label, [words.qid(escape_name(it))])),
        );
        attributes.extend(self.up_metadata(statement.metadata.as_deref()));
        let printed = |word: &String| {
            let var = statement.terms().flat_map(Term::var_occurrences).find(|var| *var.name == **word);
            var.map_or_else(|| words.qid(&**word), |var| self.up(&Term::var(var.clone())))
        };
        let items =
            statement.prints.as_deref().map(|items| words.make(Maker::Qids, items.iter().map(printed)));
        attributes.extend(items.map(|items| words.make(Maker::Print, [items])));

        let (makers, right) = match &statement.conclusion {
            Conclusion::Equation(right) => ([Maker::Eq, Maker::Ceq], self.up_written(right)),
            Conclusion::Rule(right) => ([Maker::Rl, Maker::Crl], self.up_written(right)),
            Conclusion::Membership(sort) => ([Maker::Mb, Maker::Cmb], self.up_sort(*sort)),
        };
        let condition = (!statement.condition.is_empty()).then(|| self.up_condition(&statement.condition));
        let maker = makers[usize::from(condition.is_some())];
        let parts = [self.up_written(&statement.left), right].into_iter().chain(condition);
        words.make(maker, parts.chain([words.make(Maker::Attributes, attributes)]))
    }

    /// `written` is a string with its quotes.
    pub fn up_metadata(self, written: Option<&str>) -> Option<Term> {
        Some(self.words.make(Maker::Metadata, [self.words.signature.literal(Literal::read(written?)?)?]))
    }

    /// Its span is a generated one.
    pub fn down_statement(self, quoted: &Term) -> Unquoted<Statement> {
        use Maker::*;
        let (words, (maker, parts)) = (self.words, self.words.open(quoted));
        let (Some(maker @ (Eq | Ceq | Rl | Crl | Mb | Cmb)), [left, right, condition @ .., attributes]) =
            (maker, parts)
        else {
            return Err(words.unexpected(quoted, "a statement"));
        };
        let (left, conclusion) = if matches!(maker, Mb | Cmb) {
            let (left, sort) = (self.down(left)?, self.down_sort(right)?);
            self.same_kind(quoted, left.sort(), sort)?;
            (left, Conclusion::Membership(sort))
        } else {
            let (left, right) = self.down_both(quoted, left, right)?;
            (
                left,
                if matches!(maker, Eq | Ceq) { Conclusion::Equation(right) } else { Conclusion::Rule(right) },
            )
        };
        let mut statement = Statement::new(left, conclusion, Span::generated());
        statement.condition =
            condition.first().map(|it| self.down_condition(it)).transpose()?.unwrap_or_default();
        if !statement.is_rule() && statement.condition.iter().any(|it| matches!(it, Fragment::Rewrite(..))) {
            return Err(IllFormed::new(quoted, "only a rule can have a rewrite in its condition"));
        }
        for attribute in words.items(Attributes, attributes) {
            match words.open(attribute) {
                (Some(Owise), _) => statement.owise = statement.is_equation(),
                (Some(Variant), _) => statement.variant = true,
                (Some(Narrowing), _) => statement.narrowing = true,
                (Some(Nonexec), _) => statement.nonexec = Some("it is marked `nonexec`".to_owned()),
                (Some(Label), [label]) => statement.label = Some(words.name(label)?.to_string()),
                (Some(Metadata), [text]) => {
                    statement.metadata = text.as_literal().map(|it| it.to_string().into())
                }
                (Some(Print), [items]) => {
                    let name = |it| {
                        name_and_type(it).filter(|_| !it.starts_with('"')).map_or(it, |it| it.0).to_owned()
                    };
                    statement.prints = Some(words.names(Qids, items)?.into_iter().map(name).collect());
                }
                _ => return Err(words.unexpected(attribute, "an attribute of a statement")),
            }
        }
        let unbound = statement
            .unbound_variable()
            .map(|it| format!("the variable `{}` is used before it is bound", it.name));
        statement.nonexec = statement.nonexec.or(unbound);
        Ok(statement)
    }
}
