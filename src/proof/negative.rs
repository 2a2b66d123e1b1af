//! Claims that something is not derivable: normal forms, final states, `owise` steps and tests that fail.
//!
//! No tree can show these, so the statements are tried on the terms. Matching decides where they have no conditions,
//! and an [`Oracle`] is asked where they have.

use rustc_hash::FxHashMap;

use super::Doubt;
use crate::engine::evaluate_builtin;
use crate::solve::{matches, matches_with_extension, may_collapse};
use crate::term::{Notation, OpId, Substitution, Term};
use crate::theory::{Budget, Statement, Theory};

/// Evaluates conditions and memberships. It must share nothing with the machine whose proofs are checked.
pub trait Oracle {
    /// Whether the left side matches `term`, with `extension` on a part of its top too, so that the condition holds.
    fn applies(&mut self, statement: &Statement, term: &Term, extension: bool) -> Option<bool>;

    /// Whether conditions come out the same in any order of evaluation, so that its answers can refute a proof.
    fn is_decisive(&mut self) -> bool;
}

/// An oracle that knows nothing.
pub struct Undecided;

impl Oracle for Undecided {
    fn applies(&mut self, _: &Statement, _: &Term, _: bool) -> Option<bool> {
        None
    }

    fn is_decisive(&mut self) -> bool {
        false
    }
}

/// Why a claim is not accepted.
#[derive(Clone)]
pub enum Objection {
    /// This statement or built-in applies to this term.
    Applies(String, Term),
    Unchecked(Doubt),
}

/// An objection that refutes outweighs one that doubts.
pub fn worst(claims: impl IntoIterator<Item = Result<(), Objection>>) -> Result<(), Objection> {
    let mut found = Ok(());
    for claim in claims {
        match claim {
            Err(Objection::Applies(..)) => return claim,
            _ => found = found.and(claim),
        }
    }
    found
}

pub struct Refuter<'a> {
    theory: &'a Theory,
    oracle: &'a mut dyn Oracle,
    budget: &'a Budget,
    /// The executable equations and rules, by their top operator, if they match under no other.
    statements: FxHashMap<Option<OpId>, Vec<&'a Statement>>,
    has_memberships: bool,
    /// The terms in which no equation was found to apply, with whether none does.
    normal: FxHashMap<Term, bool>,
}

impl<'a> Refuter<'a> {
    pub fn new(theory: &'a Theory, oracle: &'a mut dyn Oracle, budget: &'a Budget) -> Self {
        let mut statements: FxHashMap<Option<OpId>, Vec<&Statement>> = FxHashMap::default();
        for statement in theory.statements.iter().filter(|it| it.nonexec.is_none() && it.right().is_some()) {
            let top = statement.left.op().filter(|_| !may_collapse(&theory.signature, &statement.left));
            statements.entry(top).or_default().push(statement);
        }
        let has_memberships = theory.statements.iter().any(|it| it.right().is_none());
        Self { theory, oracle, budget, statements, has_memberships, normal: FxHashMap::default() }
    }

    /// Whether the statement applies, if that is known. Where the answer is `against` the proof, it must be sure.
    pub fn applies(
        &mut self,
        statement: &Statement,
        term: &Term,
        extension: bool,
        against: bool,
    ) -> Option<bool> {
        let (signature, none, left) = (&*self.theory.signature, Substitution::default(), &statement.left);
        if signature.sorts.kind(left.sort()) != signature.sorts.kind(term.sort()) {
            return Some(false);
        }
        let fits = match extension {
            true => matches_with_extension(signature, left, term, &none).within(self.budget).next().is_some(),
            false => matches(signature, left, term, &none).within(self.budget).next().is_some(),
        };
        match (fits, statement.condition.is_empty(), self.has_memberships) {
            (true, true, _) => Some(true),
            (false, _, false) => self.budget.spend(1).ok().map(|()| false),
            _ => self
                .oracle
                .applies(statement, term, extension)
                .filter(|&it| it != against || self.oracle.is_decisive()),
        }
    }

    /// That none of the statements which are `wanted` applies at the top of `term`.
    fn none_applies(
        &mut self,
        term: &Term,
        wanted: impl Fn(&Statement) -> bool,
        doubt: Doubt,
    ) -> Result<(), Objection> {
        let top = term.op().or_else(|| Some(self.theory.signature.unfold_number(term)?.0));
        let keys = top.map(Some).into_iter().chain([None]);
        let candidates: Vec<&Statement> = keys
            .filter_map(|key| self.statements.get(&key))
            .flatten()
            .copied()
            .filter(|it| wanted(it))
            .collect();
        worst(candidates.into_iter().map(|statement| match self.applies(statement, term, true, true) {
            Some(false) => Ok(()),
            Some(true) => Err(Objection::Applies(statement.name(), term.clone())),
            None => Err(Objection::Unchecked(doubt)),
        }))
    }

    fn no_builtin(&self, term: &Term) -> Result<(), Objection> {
        match evaluate_builtin(&self.theory.signature, term).filter(|value| value != term) {
            Some(_) => Err(Objection::Applies("a built-in".into(), term.clone())),
            None => Ok(()),
        }
    }

    fn evaluated<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        let operator = term.op().map(|op| self.theory.signature.op(op));
        let arguments = term.args().iter().enumerate();
        arguments
            .filter(|(index, _)| operator.is_some_and(|it| it.is_evaluated(*index)))
            .map(|it| it.1)
            .collect()
    }

    /// That no built-in and no equation applies wherever `term` is evaluated.
    pub fn is_normal(&mut self, term: &Term) -> Result<(), Objection> {
        let mut pending = vec![(term, false)];
        while let Some((term, descended)) = pending.pop().filter(|_| self.budget.spend(16).is_ok()) {
            if !descended && !self.normal.contains_key(term) {
                pending.push((term, true));
                pending.extend(self.evaluated(term).into_iter().map(|argument| (argument, false)));
            } else if descended {
                self.no_builtin(term)?;
                let is_sure = match self.none_applies(term, Statement::is_equation, Doubt::NormalForm) {
                    Err(refuted @ Objection::Applies(..)) => return Err(refuted),
                    top => {
                        top.is_ok()
                            && self.evaluated(term).iter().all(|it| self.normal.get(it) == Some(&true))
                    }
                };
                self.normal.insert(term.clone(), is_sure);
            }
        }
        if self.normal.get(term) == Some(&true) {
            Ok(())
        } else {
            Err(Objection::Unchecked(Doubt::NormalForm))
        }
    }

    /// That the arguments are normal forms, and that only `owise` equations apply at the top.
    pub fn is_left_over(&mut self, term: &Term) -> Result<(), Objection> {
        let top = self
            .no_builtin(term)
            .and_then(|()| self.none_applies(term, |it| it.is_equation() && !it.owise, Doubt::Owise));
        worst(
            [top]
                .into_iter()
                .chain(self.evaluated(term).into_iter().map(|argument| self.is_normal(argument))),
        )
    }

    /// That no step of a search leads on from `state`.
    pub fn is_final(&mut self, state: &Term) -> Result<(), Objection> {
        let signature = &*self.theory.signature;
        if signature.notation != Notation::Mixfix {
            return self.is_normal(state);
        }
        let (mut pending, mut seen) = (vec![state], rustc_hash::FxHashSet::default());
        worst(std::iter::from_fn(|| {
            let term = pending.pop()?;
            let is_open =
                |&(index, _): &(usize, &Term)| term.op().is_some_and(|op| !signature.op(op).is_frozen(index));
            pending.extend(
                term.args().iter().enumerate().filter(is_open).map(|it| it.1).filter(|&it| seen.insert(it)),
            );
            Some(self.none_applies(term, Statement::is_rule, Doubt::FinalState))
        }))
    }
}
