//! The goal that a descent function has its module run.

use std::sync::Arc;

use super::Call;
use crate::term::{Meta, Term};
use crate::theory::meta::{IllFormed, Maker, Unquoted};
use crate::theory::{Arrow, Combinator, Course, Extent, Fragment, Goal, Plan, Span, Strategy};

/// Among the arguments after the module. The code of the goal depends on the others alone.
#[derive(Clone, Copy)]
pub struct Places {
    pub subject: usize,
    /// The bound on steps, or the number of the solution.
    pub count: Option<usize>,
}

impl Places {
    /// There are none if the function runs no machine.
    pub fn of(meta: Meta) -> Option<Self> {
        let (subject, count) = match meta {
            Meta::Reduce | Meta::Normalize | Meta::LeastSort => (0, None),
            Meta::Rewrite | Meta::FairRewrite => (0, Some(1)),
            Meta::Apply | Meta::Strategy => (0, Some(3)),
            Meta::ApplyAnywhere | Meta::Search | Meta::SearchPath => (0, Some(5)),
            Meta::Match => (1, Some(3)),
            Meta::MatchAnywhere => (1, Some(5)),
            _ => return None,
        };
        Some(Self { subject, count })
    }

    pub fn shapes(self, index: usize) -> bool {
        index != self.subject && Some(index) != self.count
    }
}

impl Call<'_> {
    pub(super) fn arrow(self, quoted: &Term, has_one: bool) -> Unquoted<Arrow> {
        let name = self.tower.words.name(quoted)?;
        let arrow = Arrow::ALL.into_iter().find(|it| it.0[2..] == **name && (has_one || it.1 != Arrow::One));
        arrow.map(|it| it.1).ok_or_else(|| self.tower.words.unexpected(quoted, "`'*`, `'+` or `'!`"))
    }

    fn positive(self, bound: Option<u64>, quoted: &Term) -> Unquoted<Option<u64>> {
        if bound == Some(0) {
            Err(IllFormed::new(quoted, "this bound must be above zero"))
        } else {
            Ok(bound)
        }
    }

    /// A plan of one rule or one test.
    fn each(
        self,
        term: Term,
        combinator: Combinator,
        depths: &[Term],
        solutions: Option<u64>,
    ) -> Unquoted<Goal> {
        let words = &self.tower.words;
        let course = match depths {
            [least, most] => Course::Each { least: words.count(least)?, most: words.bound(most)? },
            _ => Course::Each { least: 0, most: Some(0) },
        };
        let mut strategy = Strategy { combinator, operands: Vec::new(), span: Span::generated() };
        // Nothing can solve a condition that uses a variable before it is bound.
        if strategy.combinator.arguments().is_empty() && strategy.unbound_variable(&[]).is_some() {
            strategy.combinator = Combinator::Fail;
        }
        strategy.spell_out(self.quoting().object.printer().bare());
        let (plan, root) = Plan::default().with(self.quoting().object, &strategy);
        Ok(Goal::Strategy { term, plan: Arc::new(plan), root, course, solutions })
    }

    /// It stops at the solution that is asked for.
    pub fn goal(self) -> Unquoted<Goal> {
        let (words, quoting, args) = (&self.tower.words, self.quoting(), self.args);
        let last = args.last().filter(|_| self.meta.has_solutions());
        let solutions = last.map(|it| words.count(it)).transpose()?.map(|it| it.saturating_add(1));
        let bound = |quoted: &Term| self.positive(words.bound(quoted)?, quoted);
        Ok(match (self.meta, args) {
            (Meta::Rewrite, [term, most]) => Goal::Rewrite { term: quoting.down(term)?, bound: bound(most)? },
            (Meta::FairRewrite, [term, most, gas]) => {
                let gas = self.positive(Some(words.count(gas)?), gas)?.unwrap_or(1);
                Goal::FairRewrite { term: quoting.down(term)?, bound: bound(most)?, gas }
            }
            (Meta::Apply | Meta::ApplyAnywhere, [term, label, given, depths @ .., _]) => {
                let given = quoting
                    .down_substitution(given)?
                    .iter()
                    .map(|(var, value)| (var.clone(), value.clone()))
                    .collect();
                let (label, is_top) = (Some(words.name(label)?.clone()), depths.is_empty());
                self.each(quoting.down(term)?, Combinator::Apply { label, given, is_top }, depths, solutions)?
            }
            (Meta::Match | Meta::MatchAnywhere, [pattern, subject, condition, depths @ .., _]) => {
                let (pattern, term) = match depths {
                    [] => quoting.down_both(subject, pattern, subject)?,
                    _ => (quoting.down(pattern)?, quoting.down(subject)?),
                };
                let condition = quoting.down_condition(condition)?;
                let extent = if depths.is_empty() { Extent::Whole } else { Extent::Anywhere };
                self.each(
                    term,
                    Combinator::Match { extent, pattern, condition, subterms: Vec::new() },
                    depths,
                    solutions,
                )?
            }
            (Meta::Search | Meta::SearchPath, [term, pattern, condition, arrow, depth, _]) => {
                let ((term, pattern), mut condition) =
                    (quoting.down_both(pattern, term, pattern)?, quoting.down_condition(condition)?);
                if Fragment::unbound_variable(&mut pattern.vars(), &condition, []).is_some() {
                    condition = vec![Fragment::Differ(pattern.clone(), pattern.clone())];
                }
                Goal::Search {
                    term,
                    arrow: self.arrow(arrow, false)?,
                    pattern,
                    condition,
                    solutions,
                    depth: words.bound(depth)?,
                }
            }
            (Meta::Strategy, [term, strategy, option, _]) => {
                let (term, strategy) = (quoting.down(term)?, quoting.down_strategy(strategy)?);
                let (plan, root) = self.level.object.theory.strategies.with(quoting.object, &strategy);
                let course = if words.open(option).0 == Some(Maker::DepthFirst) {
                    Course::DepthFirst
                } else {
                    Course::Fair
                };
                Goal::Strategy { term, plan: Arc::new(plan), root, course, solutions }
            }
            _ => Goal::Reduce(quoting.down(&args[0])?),
        })
    }

    /// What the code of its goal depends on. Of a substitution that is the variables.
    pub fn shape(self, places: Places) -> (Meta, Vec<Term>) {
        let words = &self.tower.words;
        let shaping = self.args.iter().enumerate().filter(|it| places.shapes(it.0)).map(|it| it.1);
        let parts = shaping.flat_map(|it| words.items(Maker::Substitution, it));
        let part =
            |it: &Term| if words.open(it).0 == Some(Maker::Assignment) { &it.args()[0] } else { it }.clone();
        (self.meta, parts.map(part).collect())
    }
}
