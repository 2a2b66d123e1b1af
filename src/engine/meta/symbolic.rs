//! Unifiers and variants, each asked for by its number.

use std::sync::Arc;

use super::{Answer, Call, lock};
use crate::solve::{Fresh, matches_all, unify};
use crate::term::{Meta, OpId, Substitution, Term, Var};
use crate::theory::meta::{Maker, NARROWER, Symbolic, SymbolicAnswer, SymbolicProblem, Unquoted};
use crate::theory::{Budget, Exhausted};

/// The first answers to one question.
pub struct Series {
    pub answers: Vec<Term>,
    /// If there are no others to be found, whether that means that there are none.
    pub is_complete: Option<bool>,
}

/// With its question.
pub type Known = ((OpId, Vec<Term>), Arc<Series>);

/// The names of new variables, such as `%1`.
#[derive(Clone, Copy)]
pub enum Family {
    /// The two that the question leaves free.
    Named([&'static str; 2]),
    /// From `#n + 1` on.
    Counted(u64),
}

impl Family {
    /// Renames the variables of `terms`. Two layers in a row have different names.
    pub fn renaming<'t>(self, layer: usize, terms: impl IntoIterator<Item = &'t Term>) -> Substitution {
        let (sign, base) = match self {
            Self::Named(signs) => (signs[layer % 2], 0),
            Self::Counted(base) => ("#", u128::from(base)),
        };
        let new = |(var, number): (&Var, u128)| {
            (var.clone(), Term::var(Var::new(format!("{sign}{number}"), var.sort)))
        };
        Term::distinct_vars(terms).into_iter().zip(base + 1..).map(new).collect()
    }
}

pub fn narrowed(
    call: Call,
    problem: SymbolicProblem,
    budget: &Budget,
) -> Answer<(Vec<SymbolicAnswer>, bool)> {
    let narrower = NARROWER.get().ok_or(Exhausted::Declined("variants are not available here"))?;
    Ok(narrower(&call.level.object.theory, problem, budget)?)
}

impl Call<'_> {
    /// The answer whose number is the last argument.
    pub(super) fn numbered(self, budget: &Budget) -> Answer {
        const MOST_KEPT: usize = 8;
        let (words, asked) = (&self.tower.words, self.args.len() - 1);
        let (number, question) = (words.count(&self.args[asked])?, (self.op, self.args[..asked].to_vec()));
        let covers = |it: &Known| {
            it.0 == question && (it.1.is_complete.is_some() || number < it.1.answers.len() as u64)
        };
        let known = lock(&self.level.series).iter().find(|it| covers(it)).map(|it| Arc::clone(&it.1));
        let series = match known {
            Some(series) => series,
            // To look far ahead could lead into a search that never ends, where the answer in hand does not.
            None => Arc::new(self.series(number.saturating_add(1 + number / 4), budget)?),
        };
        let mut kept = lock(&self.level.series);
        kept.retain(|it| it.0 != question);
        kept.insert(0, (question, Arc::clone(&series)));
        kept.truncate(MOST_KEPT);
        if let Some(answer) = usize::try_from(number).ok().and_then(|it| series.answers.get(it)) {
            return Ok(answer.clone());
        }
        let name = match self.meta {
            Meta::Variant | Meta::IrredundantVariant => "noVariant",
            Meta::VariantMatch => "noMatch",
            Meta::NarrowingApply | Meta::NarrowingSearch | Meta::NarrowingPath => "failure",
            _ => "noUnifier",
        };
        let name = format!("{name}{}", if series.is_complete == Some(true) { "" } else { "Incomplete" });
        let op =
            words.outcome(self.op, &name).ok_or(Exhausted::Declined("the meta level lacks a constructor"))?;
        Ok(words.signature.app(op, Vec::new()))
    }

    fn series(self, most: u64, budget: &Budget) -> Answer<Series> {
        match self.meta {
            Meta::Variant | Meta::IrredundantVariant => self.variants(most, budget),
            Meta::VariantMatch => self.variant_matches(budget),
            Meta::NarrowingApply => self.narrowing_steps(budget),
            Meta::NarrowingSearch | Meta::NarrowingPath => self.narrowing_search(most, budget),
            _ => self.unifiers(most, budget),
        }
    }

    pub(super) fn family(self, quoted: &Term) -> Unquoted<Family> {
        let words = &self.tower.words;
        match words.name(quoted).map(|it| &**it) {
            Ok("#") => Ok(Family::Named(["%", "@"])),
            Ok("%") => Ok(Family::Named(["#", "@"])),
            Ok("@") => Ok(Family::Named(["#", "%"])),
            Ok(_) => Err(words.unexpected(quoted, "`'#`, `'%` or `'@`")),
            Err(_) => words.count(quoted).map(Family::Counted),
        }
    }

    /// What an answer says of its variables: their family, or the highest number among them.
    pub(super) fn up_family(self, family: Family, layer: usize, renaming: &Substitution) -> Term {
        match family {
            Family::Named(signs) => self.tower.words.qid(signs[layer % 2]),
            Family::Counted(base) => self.tower.words.number(u128::from(base) + renaming.len() as u128),
        }
    }

    pub(super) fn is_filtered(self) -> bool {
        self.args.iter().any(|it| self.tower.words.has(Maker::VariantOptions, it, Maker::Filter))
    }

    fn pairs(self, set: Maker, pair: Maker) -> Unquoted<Vec<(Term, Term)>> {
        let words = &self.tower.words;
        let down = |item: &Term| match words.open(item) {
            (maker, [left, right]) if maker == Some(pair) => self.quoting().down_both(item, left, right),
            _ => Err(words.unexpected(item, "a pair of terms")),
        };
        words.items(set, &self.args[0]).iter().map(down).collect()
    }

    /// The values of `vars`, under the names that the question has for them.
    pub(super) fn up_values(self, vars: &[Var], values: &[Term], renaming: &Substitution) -> Term {
        let vars: Vec<Var> = vars.iter().map(|it| Var { index: 0, ..it.clone() }).collect();
        let values: Vec<Term> = values.iter().map(|it| renaming.apply(self.quoting().object, it)).collect();
        self.quoting().up_substitution(vars.iter().zip(&values))
    }

    pub(super) fn values(self, vars: &[Var], bindings: &Substitution) -> Vec<Term> {
        vars.iter().map(|it| bindings.apply(self.quoting().object, &Term::var(it.clone()))).collect()
    }

    fn unifiers(self, most: u64, budget: &Budget) -> Answer<Series> {
        let (signature, mut equations) =
            (self.quoting().object, self.pairs(Maker::Unification, Maker::Unificands)?);
        let is_disjoint = matches!(self.meta, Meta::DisjointUnify | Meta::VariantDisjointUnify);
        let by_variants = matches!(self.meta, Meta::VariantUnify | Meta::VariantDisjointUnify);
        let family = self.family(&self.args[1 + usize::from(by_variants)])?;
        for (_, right) in equations.iter_mut().filter(|_| is_disjoint) {
            *right = right.map_vars(signature, |var| Some(Term::var(Var { index: 1, ..var.clone() })));
        }
        let sides = || equations.iter().flat_map(|(left, right)| [left, right]);
        let mut vars: Vec<Var> = Term::distinct_vars(sides()).into_iter().cloned().collect();
        vars.sort_by_key(|var| var.index);
        let (found, is_complete): (Vec<Substitution>, _) = if by_variants {
            let (irreducible, minimal) = (self.quoting().down_list(&self.args[1])?, self.is_filtered());
            let question = Symbolic::Unifiers(equations.clone());
            let (found, is_complete) =
                narrowed(self, SymbolicProblem { question, irreducible, minimal, most: Some(most) }, budget)?;
            let has_ended = (found.len() as u64) < most;
            (found.into_iter().map(|it| it.bindings).collect(), has_ended.then_some(is_complete))
        } else {
            let found = unify(signature, &equations, &mut Fresh::above(sides()), budget);
            found.exhausted.map_or(Ok(()), Err)?;
            (found.solutions, Some(found.complete))
        };
        let makers = match family {
            Family::Named(_) => [Maker::Unifier, Maker::Unifiers],
            Family::Counted(_) => [Maker::CountedUnifier, Maker::CountedUnifiers],
        };
        let (layer, lefts) = (usize::from(by_variants), vars.partition_point(|var| var.index == 0));
        let answer = |bindings: &Substitution| {
            let values = self.values(&vars, bindings);
            let renaming = family.renaming(layer, &values);
            let sides = [0..lefts, lefts..vars.len()].into_iter().take(1 + usize::from(is_disjoint));
            let sides = sides.map(|it| self.up_values(&vars[it.clone()], &values[it], &renaming));
            self.tower.words.make(
                makers[usize::from(is_disjoint)],
                sides.chain([self.up_family(family, layer, &renaming)]),
            )
        };
        Ok(Series { answers: found.iter().map(answer).collect(), is_complete })
    }

    fn variants(self, most: u64, budget: &Budget) -> Answer<Series> {
        let (words, quoting, family) = (&self.tower.words, self.quoting(), self.family(&self.args[2])?);
        let (term, irreducible) = (quoting.down(&self.args[0])?, quoting.down_list(&self.args[1])?);
        let (vars, question, minimal) =
            (term.vars(), Symbolic::Variants(vec![term]), self.meta == Meta::IrredundantVariant);
        // The one after the last tells whether that has another in its layer.
        let (found, is_complete) = narrowed(
            self,
            SymbolicProblem { question, irreducible, minimal, most: most.checked_add(1) },
            budget,
        )?;
        let layer = |index: usize| std::iter::successors(found[index].parent, |&it| found[it].parent).count();
        let answer = |(index, it): (usize, &SymbolicAnswer)| {
            let values = self.values(&vars, &it.bindings);
            let renaming = family.renaming(layer(index), it.terms.iter().chain(&values));
            let parts = [
                quoting.up(&renaming.apply(quoting.object, &it.terms[0])),
                self.up_values(&vars, &values, &renaming),
                self.up_family(family, layer(index), &renaming),
                it.parent.map_or_else(|| words.make(Maker::NoParent, []), |it| words.number(it)),
                self.truth(index + 1 < found.len() && layer(index + 1) == layer(index))?,
            ];
            Ok(words.make(
                if let Family::Named(_) = family { Maker::VariantTuple } else { Maker::CountedVariant },
                parts,
            ))
        };
        let answers = found.iter().enumerate().take(most as usize).map(answer).collect::<Answer<_>>()?;
        Ok(Series { answers, is_complete: (found.len() as u64 <= most).then_some(is_complete) })
    }

    /// A match modulo the equations is one of a variant, modulo the axioms, on the normal form.
    fn variant_matches(self, budget: &Budget) -> Answer<Series> {
        let (signature, family) = (self.quoting().object, self.family(&self.args[2])?);
        let (patterns, subjects): (Vec<Term>, Vec<Term>) =
            self.pairs(Maker::Matching, Maker::PatternSubject)?.into_iter().unzip();
        let subjects =
            subjects.iter().map(|it| self.normal_form(it, budget)).collect::<Answer<Vec<Term>>>()?;
        let vars: Vec<Var> = Term::distinct_vars(&patterns).into_iter().cloned().collect();
        let (question, irreducible) =
            (Symbolic::Variants(patterns), self.quoting().down_list(&self.args[1])?);
        let (variants, is_complete) =
            narrowed(self, SymbolicProblem { question, irreducible, minimal: true, most: None }, budget)?;
        let mut answers: Vec<Term> = Vec::new();
        for variant in variants {
            let values = self.values(&vars, &variant.bindings);
            let renaming = family.renaming(0, variant.terms.iter().chain(&values));
            let [terms, values] = [&variant.terms, &values]
                .map(|all| Vec::from_iter(all.iter().map(|it| renaming.apply(signature, it))));
            for found in
                matches_all(signature, terms.iter().zip(&subjects), &Substitution::default()).within(budget)
            {
                answers
                    .extend(Some(self.up_values(&vars, &values, &found)).filter(|it| !answers.contains(it)));
            }
        }
        budget.check()?;
        Ok(Series { answers, is_complete: Some(is_complete) })
    }

    pub(super) fn normal_form(self, term: &Term, budget: &Budget) -> Answer {
        self.level.engine().clone().reduce(term, budget).map_err(|stop| match stop {
            crate::engine::Stop::Limit(limit) => limit.into(),
            _ => Exhausted::Declined("narrowing needs equations that end, and these loop").into(),
        })
    }
}
