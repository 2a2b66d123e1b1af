//! The systems for which Roşu's transformation is proved: join conditions, no extra variables, no axioms.

use rustc_hash::FxHashSet;

use super::declined;
use crate::syntax::Diagnostic;
use crate::term::{Builtin, OpId, Signature, Term};
use crate::theory::{Fragment, Span, Statement, Theory};

pub const NAME: &str = "condition elimination";

/// The first premise that the user's statements fail.
pub fn check(theory: &Theory) -> Result<(), Diagnostic> {
    let own = || theory.statements.iter().filter(|statement| !statement.library);
    let defined: FxHashSet<OpId> = own().filter_map(|statement| statement.left.op()).collect();
    for statement in own() {
        let fail = |premise: &str, found: &str| Err(declined(NAME, premise, &statement.span, found));
        if statement.is_rule() {
            return fail("equations only", "this is a rule");
        } else if !statement.is_equation() {
            return fail("equations only", "this is a membership");
        } else if statement.owise {
            return fail("equations without priorities", "this is marked `owise`");
        } else if statement.left.op().is_none_or(|op| theory.signature.op(op).library) {
            return fail("left sides that start with an operator of the spec's own", "this one does not");
        }
        check_condition(theory, statement, &defined)?;
        if let Some(reason) = &statement.nonexec {
            return fail("statements that can be executed", reason);
        }
        statement.terms().try_for_each(|term| check_term(&theory.signature, term, &statement.span))?;
    }
    Ok(())
}

fn check_condition(
    theory: &Theory,
    statement: &Statement,
    defined: &FxHashSet<OpId>,
) -> Result<(), Diagnostic> {
    let bound = statement.left.vars();
    if let Some(extra) = statement.terms().flat_map(Term::var_occurrences).find(|var| !bound.contains(var)) {
        let found = format!("`{}` is not on the left side", theory.signature.printer().bare().var(extra));
        return Err(declined(NAME, "a system of type 1, without extra variables", &statement.span, found));
    }
    // To reach or to match a ground term that no statement can change is to join it.
    let is_value = |term: &Term| {
        term.is_ground() && term.subterms().filter_map(Term::op).all(|op| !defined.contains(&op))
    };
    for (index, fragment) in statement.condition.iter().enumerate() {
        let found = match fragment {
            Fragment::Equal(..) | Fragment::Join(..) => continue,
            Fragment::Rewrite(_, pattern) | Fragment::Match(pattern, _) if is_value(pattern) => continue,
            Fragment::Rewrite(..) => "this is oriented, and its target is no ground constructor term",
            Fragment::Match(..) => "this is a match, and its pattern is no ground constructor term",
            Fragment::Differ(..) => "this is a negative condition",
            Fragment::Sort(..) => "this is a sort test",
            Fragment::Convertible(..) => "this is semi-equational",
        };
        let span = statement.fragment_spans.get(index).unwrap_or(&statement.span);
        return Err(declined(NAME, "join conditions", span, found));
    }
    Ok(())
}

/// Whether every operator of a term is free and eager, and only builds data if the library declares it.
pub fn check_term(signature: &Signature, term: &Term, span: &Span) -> Result<(), Diagnostic> {
    for operator in term.subterms().filter_map(Term::op).map(|op| signature.op(op)) {
        let name = &operator.name;
        let (premise, found) = if operator.library && !operator.builtin.is_some_and(Builtin::is_constructor) {
            ("a system that computes by its own equations alone", format!("`{name}` is the library's"))
        } else if !operator.is_free() {
            ("operators without axioms", format!("`{name}` is `assoc`, `comm` or `idem`, or has an identity"))
        } else if (0..operator.arity()).any(|place| !operator.is_eager(place)) {
            (
                "operators that evaluate all their arguments",
                format!("`{name}` has a strategy or a replacement map"),
            )
        } else {
            continue;
        };
        return Err(declined(NAME, premise, span, found));
    }
    Ok(())
}
