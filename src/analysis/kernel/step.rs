//! What every analysis does to a term: a rewrite step, a narrowing step, and the cap.
//!
//! Each takes as parameters what the analyses disagree on: which arguments allow a step, and what unification is.

use super::{Premise, Rule};
use crate::solve::{ExtendedMatches, Fresh, matches_with_extension};
use crate::term::{Context, OpId, Position, Signature, Substitution, Term};
use crate::theory::Budget;

/// The subterms in which a step may be taken, in pre-order. `allows` is the replacement map.
pub fn places(term: &Term, allows: impl Fn(OpId, usize) -> bool) -> impl Iterator<Item = (Position, &Term)> {
    let (mut path, mut pending) = (Vec::new(), vec![(term, 0, None)]);
    std::iter::from_fn(move || {
        let (part, depth, index) = pending.pop()?;
        path.truncate(depth);
        path.extend(index);
        let open =
            part.args().iter().enumerate().rev().filter(|&(i, _)| part.op().is_some_and(|op| allows(op, i)));
        pending.extend(open.map(|(i, arg)| (arg, path.len(), Some(i))));
        Some((Position(path.clone()), part))
    })
}

/// A step from the instances of a term by one rule.
pub struct Narrowed<P> {
    /// Renamed apart. The step needs its condition.
    pub rule: Rule<P>,
    /// The term with the rule's right side in place. No unifier is applied to it yet.
    pub term: Term,
    /// There is at least one.
    pub unifiers: Vec<Substitution>,
}

impl<P: Premise> Rule<P> {
    /// The matches of the left side on `redex`, or on a part of its associative top.
    pub fn matches<'a>(
        &self,
        signature: &'a Signature,
        redex: &Term,
        budget: &'a Budget,
    ) -> ExtendedMatches<'a> {
        matches_with_extension(signature, &self.left, redex, &Substitution::default()).within(budget)
    }

    /// What a redex becomes, given what its match leaves around it.
    pub fn contractum(&self, signature: &Signature, around: &Context, bindings: &Substitution) -> Term {
        around.plug(signature, bindings.apply(signature, &self.right))
    }

    /// What `term` becomes by a step at `position`, for each match. The condition is not looked at.
    pub fn rewrites<'a>(
        &'a self,
        signature: &'a Signature,
        term: &'a Term,
        position: &'a Position,
        budget: &'a Budget,
    ) -> impl Iterator<Item = Term> + 'a {
        let found =
            term.at(position).into_iter().flat_map(move |redex| self.matches(signature, redex, budget));
        found.filter_map(move |it| {
            term.replace(signature, position, self.contractum(signature, &it.context, &it.bindings))
        })
    }

    /// The narrowing step at `position`. `unify` gets the renamed left side and the subterm. It may give only some
    /// unifiers, as a search for a witness does, or a substitution more general than all, as a proof of termination does.
    pub fn narrows(
        &self,
        signature: &Signature,
        term: &Term,
        position: &Position,
        fresh: &mut Fresh,
        unify: impl FnOnce(&Term, &Term, &mut Fresh) -> Vec<Substitution>,
    ) -> Option<Narrowed<P>> {
        let rule = self.instance(signature, &fresh.renaming(self.terms()));
        let unifiers =
            Some(unify(&rule.left, term.at(position)?, fresh)).filter(|found| !found.is_empty())?;
        Some(Narrowed { term: term.replace(signature, position, rule.right.clone())?, rule, unifiers })
    }
}

/// `term` with a hole for each part that steps may change, so that its reducts are instances of the result.
///
/// A part that `stays` is not looked into, nor is an argument that `allows` closes. `hole` gets each other part, and
/// that part with its arguments capped, and gives what stands for it if a step may happen at its top.
pub fn cap(
    signature: &Signature,
    term: &Term,
    allows: impl Fn(OpId, usize) -> bool,
    mut stays: impl FnMut(&Term) -> bool,
    mut hole: impl FnMut(&Term, &Term) -> Option<Term>,
) -> Term {
    term.fold(
        |part| stays(part).then(|| part.clone()),
        |part, mut args: Vec<Term>| {
            let capped = part.op().map_or_else(
                || part.clone(),
                |op| {
                    (0..args.len())
                        .filter(|&i| !allows(op, i))
                        .for_each(|i| args[i] = part.args()[i].clone());
                    signature.app(op, args)
                },
            );
            hole(part, &capped).unwrap_or(capped)
        },
    )
}
