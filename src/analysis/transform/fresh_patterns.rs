//! The fresh-pattern transformation (Cholewa, Escobar and Meseguer, "Constrained Narrowing for Conditional
//! Equational Theories Modulo Axioms", §4).
//!
//! A variable in the pattern of a fragment that is bound already becomes a new one, and a further fragment
//! compares the two. After that, a condition can be solved by reducing each subject to normal form.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declined;
use crate::solve::may_unify;
use crate::syntax::Diagnostic;
use crate::term::{OpId, Operator, Signature, SortId, Substitution, Term, Var};
use crate::theory::{Conclusion, Fragment, Span, Statement, Theory};

const NAME: &str = "the fresh-pattern transformation";

/// The theory with the fresh pattern property. Its answers are the same if the theory is convergent.
pub fn transform(source: &Theory) -> Result<Theory, Diagnostic> {
    super::require_room_for_sort(NAME, source)?;
    let mut searches = None;
    for statement in source.statements.iter().filter(|statement| !statement.library) {
        for (index, _) in stale_variables(statement).iter().enumerate().filter(|(_, stale)| !stale.is_empty())
        {
            // A match is made on a normal form in any case, so only a search depends on the premise.
            if let Fragment::Rewrite(_, pattern) = &statement.condition[index] {
                require_irreducible(
                    source,
                    pattern,
                    statement.fragment_spans.get(index).unwrap_or(&statement.span),
                )?;
                searches = Some(statement.is_rule());
            }
        }
    }
    let mut theory = source.clone();
    theory.name += "-FPP";
    let mut identity = searches.map(|as_rules| Identity::new(&mut theory, as_rules));
    let before = Arc::clone(&theory.signature);
    let signature = Arc::make_mut(&mut theory.signature);
    for statement in theory.statements.iter_mut().filter(|statement| !statement.library) {
        *statement = refreshed(&before, statement, |fragment, old, new| match (fragment, &mut identity) {
            (Fragment::Rewrite(..), Some(identity)) => identity.fragment(signature, old, new),
            _ => Fragment::Equal(old, new),
        });
    }
    theory.statements.extend(identity.into_iter().flat_map(|identity| identity.statements));
    Ok(theory)
}

/// For each fragment, the variables of its pattern that are bound before it.
fn stale_variables(statement: &Statement) -> Vec<Vec<Var>> {
    let mut bound = statement.left.vars();
    let stale = |fragment: &Fragment| {
        let (stale, new): (Vec<Var>, Vec<Var>) = fragment
            .pattern()
            .map(Term::vars)
            .unwrap_or_default()
            .into_iter()
            .partition(|var| bound.contains(var));
        bound.extend(new);
        stale
    };
    statement.condition.iter().map(stale).collect()
}

/// Strong determinism: no statement may apply within the pattern itself.
fn require_irreducible(theory: &Theory, pattern: &Term, span: &Span) -> Result<(), Diagnostic> {
    let kind = |term: &Term| theory.signature.sorts.kind(term.sort());
    let overlaps = |left: &Term| {
        let mut parts = pattern.subterms().filter(|part| part.as_var().is_none() && kind(part) == kind(left));
        parts.any(|part| may_unify(&theory.signature, part, left))
    };
    let Some(other) = theory.statements.iter().find(|other| other.right().is_some() && overlaps(&other.left))
    else {
        return Ok(());
    };
    Err(declined(
        NAME,
        "a strongly deterministic theory",
        span,
        "an instance of this pattern may be reducible",
    )
    .label(other.span.clone(), "by this statement"))
}

/// The paper's `X ≡ X → tt`, declared for each kind that needs it.
struct Identity {
    name: String,
    truth: Term,
    as_rules: bool,
    tests: FxHashMap<SortId, OpId>,
    statements: Vec<Statement>,
}

impl Identity {
    fn new(theory: &mut Theory, as_rules: bool) -> Self {
        let sort = theory.add_sort("Truth");
        let signature = Arc::make_mut(&mut theory.signature);
        let (name, truth) = (signature.unused_name("same"), signature.add_constant("tt", sort));
        Self { name, truth, as_rules, tests: FxHashMap::default(), statements: Vec::new() }
    }

    fn fragment(&mut self, signature: &mut Signature, old: Term, new: Term) -> Fragment {
        let kind = signature.sorts.kind(old.sort());
        let test = *self.tests.entry(kind).or_insert_with(|| {
            let test = signature.add(Operator::new(&self.name, vec![kind, kind], self.truth.sort()));
            let left = signature.app(test, vec![Term::var(Var::new("X", kind)); 2]);
            let conclusion = if self.as_rules { Conclusion::Rule } else { Conclusion::Equation };
            self.statements.push(Statement::new(left, conclusion(self.truth.clone()), Span::generated()));
            test
        });
        Fragment::Rewrite(signature.app(test, vec![old, new]), self.truth.clone())
    }
}

/// One statement with fresh patterns, whose variables `=` compares.
pub fn by_equality(signature: &Signature, statement: &Statement) -> Statement {
    refreshed(signature, statement, |_, old, new| Fragment::Equal(old, new))
}

/// `compare` is given a fragment, a variable of its pattern that was bound already, and the one in its place.
fn refreshed(
    signature: &Signature,
    statement: &Statement,
    mut compare: impl FnMut(&Fragment, Term, Term) -> Fragment,
) -> Statement {
    let stale = stale_variables(statement);
    if stale.iter().all(Vec::is_empty) {
        return statement.clone();
    }
    let mut taken: Vec<Arc<str>> =
        statement.terms().flat_map(Term::var_occurrences).map(|var| var.name.clone()).collect();
    let mut condition = Vec::new();
    for (fragment, stale) in statement.condition.iter().zip(stale) {
        let primed = |var: &Var| {
            let mut name = format!("{}'", var.name);
            while taken.iter().any(|taken| **taken == name) || !signature.ops_named(&name).is_empty() {
                name.push('\'');
            }
            taken.push(name.as_str().into());
            (var.clone(), Term::var(Var::new(name, var.sort)))
        };
        let renaming: Substitution = stale.iter().map(primed).collect();
        condition.push(match fragment {
            Fragment::Match(pattern, subject) => {
                Fragment::Match(renaming.apply(signature, pattern), subject.clone())
            }
            Fragment::Rewrite(subject, pattern) => {
                Fragment::Rewrite(subject.clone(), renaming.apply(signature, pattern))
            }
            other => other.clone(),
        });
        condition
            .extend(renaming.iter().map(|(old, new)| compare(fragment, Term::var(old.clone()), new.clone())));
    }
    Statement { condition, fragment_spans: Vec::new(), ..statement.clone() }
}
