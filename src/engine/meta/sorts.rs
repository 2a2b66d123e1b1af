//! The functions on sorts, and `wellFormed`.

use super::{Answer, Call};
use crate::term::{Meta, SortId, Term, unescape_name};
use crate::theory::meta::{IllFormed, Maker};

impl Call<'_> {
    pub(super) fn on_sorts(self) -> Answer {
        let (words, quoting) = (&self.tower.words, self.quoting());
        let (sorts, sort) = (&quoting.object.sorts, |index: usize| quoting.down_sort(&self.args[index]));
        let set = |members: Vec<SortId>| {
            words.make(Maker::QidSet, members.into_iter().map(|it| quoting.up_sort(it)))
        };
        let among = |of: SortId, holds: &dyn Fn(SortId) -> bool| {
            set(sorts.members(of).iter().copied().filter(|&it| holds(it)).collect())
        };
        Ok(match self.meta {
            Meta::SortLeq => self.truth(sorts.leq(sort(0)?, sort(1)?))?,
            Meta::SameKind => self.truth(sorts.kind(sort(0)?) == sorts.kind(sort(1)?))?,
            Meta::LesserSorts => {
                sort(0).map(|upper| among(upper, &|it| it != upper && sorts.leq(it, upper)))?
            }
            Meta::GlbSorts => set(sorts.meet(sort(0)?, sort(1)?)),
            Meta::CompleteName => quoting.up_sort(sort(0)?),
            Meta::Kind => quoting.up_sort(sorts.kind(sort(0)?)),
            Meta::Kinds => set(sorts.kinds().collect()),
            Meta::MaximalSorts | Meta::MinimalSorts => {
                let kind = Some(sort(0)?).filter(|&it| sorts.is_kind(it));
                let kind = kind.ok_or_else(|| words.unexpected(&self.args[0], "a kind"))?;
                let is_beyond = |it, other| {
                    if self.meta == Meta::MaximalSorts { sorts.leq(it, other) } else { sorts.leq(other, it) }
                };
                among(kind, &|it| {
                    sorts.members(kind).iter().all(|&other| other == it || !is_beyond(it, other))
                })
            }
            Meta::MaximalArities => self.maximal_arities(sort(2)?)?,
            _ => self.truth(self.is_well_formed())?,
        })
    }

    fn maximal_arities(self, range: SortId) -> Answer {
        let (words, quoting, signature) = (&self.tower.words, self.quoting(), self.quoting().object);
        let given = words
            .items(Maker::Qids, &self.args[1])
            .iter()
            .map(|it| quoting.down_sort(it))
            .collect::<Result<Vec<_>, _>>()?;
        let named = signature.ops_named(&unescape_name(words.name(&self.args[0])?)).iter();
        let named: Vec<_> =
            named.copied().filter(|&op| signature.result_kind(op) == signature.sorts.kind(range)).collect();
        let op = signature.op_on(&named, given.iter().copied());
        let operator = signature.op(op.ok_or_else(|| {
            IllFormed::new(&self.args[0], "the module has no such operator on these kinds")
        })?);
        let fitting = operator.declarations.iter().filter(|it| signature.sorts.leq(it.range, range));
        let mut domains: Vec<Vec<SortId>> = fitting.map(|it| it.domain.clone()).collect();
        if operator.attributes.comm {
            domains.extend(domains.clone().into_iter().map(|it| it.into_iter().rev().collect()));
        }
        let is_below = |a: &Vec<SortId>, b: &Vec<SortId>| {
            a != b && a.iter().zip(b).all(|(&a, &b)| signature.sorts.leq(a, b))
        };
        let maximal = domains.iter().filter(|it| !domains.iter().any(|other| is_below(it, other)));
        Ok(words.make(
            Maker::QidSet,
            maximal.map(|it| words.make(Maker::Qids, it.iter().map(|&sort| quoting.up_sort(sort)))),
        ))
    }

    fn is_well_formed(self) -> bool {
        let (words, quoting) = (&self.tower.words, self.quoting());
        let kind = |term: &Term| words.signature.sorts.kind(term.sort());
        match self.args.first() {
            Some(it) if kind(it) == words.signature.result_kind(words.op(Maker::Substitution)) => {
                let fits = |it: crate::term::Substitution| {
                    it.iter().all(|(var, value)| quoting.object.sorts.leq(value.sort(), var.sort))
                };
                quoting.down_substitution(it).is_ok_and(fits)
            }
            term => term.is_none_or(|it| quoting.down(it).is_ok()),
        }
    }
}
