//! Why a strategy has no solution: the parts at which its furthest ways ended.

use std::sync::Arc;

use super::{Attempt, Examiner, Lack, Outcome};
use crate::debug::history::Halt;
use crate::engine::DeadEnd;
use crate::term::{Substitution, Term};
use crate::theory::{Combinator, Extent, Fragment, PartId, Plan, StatementId};

/// How many dead ends are explained, and at how many subterms a pattern is tried.
const MOST: usize = 3;
const PLACES: usize = 64;

#[derive(Clone, Debug)]
pub struct Impasse {
    pub plan: Arc<Plan>,
    pub end: DeadEnd,
    pub obstacles: Vec<Obstacle>,
}

#[derive(Clone, Debug)]
pub enum Obstacle {
    /// A rule of the label, where it came closest.
    Rule(Attempt),
    /// It has so many rewrite conditions, and another number of strategies is given for them.
    Guides(StatementId, usize),
    /// It would apply, but for the values, the strategies or the position that are given.
    Restricted(StatementId),
    /// A pattern of a test or of a definition, on its subject.
    Pattern { definition: Option<PartId>, pattern: Term, subject: Term, lack: Lack },
}

impl Examiner {
    pub fn impasses(&mut self, plan: &Arc<Plan>, ends: Vec<DeadEnd>) -> Halt<Vec<Impasse>> {
        ends.into_iter()
            .take(MOST)
            .map(|end| Ok(Impasse { plan: Arc::clone(plan), obstacles: self.obstacles(plan, &end)?, end }))
            .collect()
    }

    fn obstacles(&mut self, plan: &Plan, end: &DeadEnd) -> Halt<Vec<Obstacle>> {
        let (theory, part, mut obstacles) = (Arc::clone(self.theory()), plan.part(end.part), Vec::new());
        let signature = &theory.signature;
        let kind = |term: &Term| signature.sorts.kind(term.sort());
        let places = |pattern: &Term, anywhere: bool| {
            let inside = end.state.subterms().filter(|it| anywhere && kind(it) == kind(pattern));
            let mut places: Vec<&Term> = inside.take(PLACES).collect();
            places.sort_by_key(|it| it.op() != pattern.op());
            if places.is_empty() { vec![&end.state] } else { places }
        };
        match &part.combinator {
            Combinator::Apply { label, is_top, .. } => {
                let is_meant = |it: Option<&str>| label.as_deref().is_none_or(|label| it == Some(label));
                for (id, rule) in
                    theory.entries().filter(|(_, it)| it.is_rule() && is_meant(it.label.as_deref()))
                {
                    let rewrites =
                        rule.condition.iter().filter(|it| matches!(it, Fragment::Rewrite(..))).count();
                    let attempts: Vec<Attempt> = places(&rule.left, !is_top)
                        .into_iter()
                        .map(|it| self.attempt(id, it, None))
                        .collect::<Halt<_>>()?;
                    obstacles.extend(attempts.into_iter().min_by_key(|it| it.outcome.distance()).map(
                        |closest| match closest.outcome {
                            _ if label.is_some() && rewrites != part.operands.len() => {
                                Obstacle::Guides(id, rewrites)
                            }
                            Outcome::Applies { .. } => Obstacle::Restricted(id),
                            _ => Obstacle::Rule(closest),
                        },
                    ));
                }
            }
            Combinator::Match { extent, pattern, condition, .. } => {
                let (pattern, mut lacks) = (end.bindings.apply(signature, pattern), Vec::new());
                let condition: Vec<Fragment> =
                    condition.iter().map(|it| it.map(|term| end.bindings.apply(signature, term))).collect();
                for subject in places(&pattern, *extent == Extent::Anywhere) {
                    lacks.extend(
                        self.lack((&pattern, *extent != Extent::Whole), &condition, subject)?
                            .map(|lack| (subject.clone(), lack)),
                    );
                }
                let closest = lacks.into_iter().min_by_key(|(_, lack)| {
                    if let Lack::Pattern(way) = lack { Some(way.distance) } else { None }
                });
                obstacles.extend(closest.map(|(subject, lack)| Obstacle::Pattern {
                    definition: None,
                    pattern,
                    subject,
                    lack,
                }));
            }
            Combinator::Call { .. } => {
                for &id in &part.operands {
                    obstacles.extend(self.refused_call(plan, id, &end.arguments)?);
                }
            }
            _ => {}
        }
        Ok(obstacles)
    }

    /// The first argument that a definition does not take, or else its condition.
    fn refused_call(&mut self, plan: &Plan, id: PartId, arguments: &[Term]) -> Halt<Option<Obstacle>> {
        let (definition, signature) = (&plan.part(id).combinator, Arc::clone(&self.theory().signature));
        // A definition with no arguments still has its condition tested on some term.
        let filler: Vec<Term> = signature.truth(true).into_iter().filter(|_| arguments.is_empty()).collect();
        let pairs: Vec<_> =
            definition.patterns().iter().zip(arguments).chain(filler.iter().zip(&filler)).collect();
        let mut known = Substitution::default();
        for (index, &(pattern, subject)) in pairs.iter().enumerate() {
            let (pattern, last) = (
                known.apply(&signature, pattern),
                definition.condition().iter().filter(|_| index + 1 == pairs.len()),
            );
            let condition: Vec<Fragment> =
                last.map(|it| it.map(|term| known.apply(&signature, term))).collect();
            if let Some(lack) =
                self.lack((&pattern, false), &condition, subject)?.filter(|it| !matches!(it, Lack::Step(_)))
            {
                return Ok(Some(Obstacle::Pattern {
                    definition: Some(id),
                    pattern,
                    subject: subject.clone(),
                    lack,
                }));
            }
            let found = self.match_bindings(&pattern, subject).next().unwrap_or_default();
            found.iter().for_each(|(var, term)| known.bind(var.clone(), term.clone()));
        }
        Ok(None)
    }
}
