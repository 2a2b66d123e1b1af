//! Warnings of what is valid Maude, and seldom does what its author meant.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unit::Unit;
use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::{OpDeclaration, Variables};
use crate::term::{Irregularity, Signature, SortId, Term};
use crate::theory::Statement;

pub fn of_signature(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let (signature, mut seen) = (unit.signature(), FxHashSet::default());
    for (declaration, &op) in unit.outline.declarations.ops.iter().zip(&unit.index.own).rev() {
        let Some(op) = op.filter(|&op| seen.insert(op)) else { continue };
        let span = &declaration.span;
        let attributes = &signature.op(op).attributes;
        if attributes.assoc && attributes.idem {
            let warning = Diagnostic::warning(span.clone(), "`idem` has no effect together with `assoc`");
            faults.push(warning.help("state idempotence as an equation, on a sort that has no identity"));
        }
        faults.extend(signature.irregularity(op).and_then(|it| irregular(signature, declaration, &it)));
    }
}

fn irregular(signature: &Signature, declaration: &OpDeclaration, how: &Irregularity) -> Option<Diagnostic> {
    let name = &declaration.name;
    let quote = |sorts: &[SortId]| {
        format!("`{}`", sorts.iter().map(|&sort| signature.sorts.name(sort)).collect::<Vec<_>>().join(" "))
    };
    let (message, help) = match how {
        Irregularity::NoLeastSort(domain, [first, second]) => {
            let on = if domain.is_empty() { String::new() } else { format!(" on {}", quote(domain)) };
            let (first, second) = (quote(&[*first]), quote(&[*second]));
            (
                format!(
                    "`{name}` is not preregular:{on} it is both {first} and {second}, and neither is least"
                ),
                "declare it with a result below both",
            )
        }
        Irregularity::RaisedByIdentity(from, to) => (
            format!(
                "the identity of `{name}` can collapse a term of sort {} to one of sort {}",
                quote(&[*from]),
                quote(&[*to])
            ),
            "the term then loses its sort; declare the result at or above the sort of the other argument",
        ),
        Irregularity::ChangedByRegrouping(three) => (
            format!(
                "the declarations of `{name}` are not associative: on {} its sort depends on the grouping",
                quote(three)
            ),
            "a long term may then have no sort; declare both arguments with the sort of the result",
        ),
        Irregularity::Unknown => return None,
    };
    Some(Diagnostic::warning(declaration.span.clone(), message).help(help))
}

pub fn of_variables(variables: &Variables, faults: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for (name, sort) in variables {
        let first = *seen.entry(name).or_insert(sort);
        if (&first.name, first.kind) != (&sort.name, sort.kind) {
            let warning = Diagnostic::warning(
                sort.span.clone(),
                format!("`{name}` is declared again, with another sort"),
            );
            faults.push(warning.label(first.span.clone(), "this sort holds in the whole module"));
        }
    }
}

/// The warnings about one of the user's statements.
pub fn of_statement(signature: &Signature, statement: &Statement) -> Option<Diagnostic> {
    collapse(signature, statement)
        .or_else(|| collapse_by_idem(signature, statement))
        .or_else(|| membership_under_assoc(signature, statement))
}

/// A membership is tried on a whole flat term, so it cannot give a sort to a part, as the declarations need.
fn membership_under_assoc(signature: &Signature, statement: &Statement) -> Option<Diagnostic> {
    let operator = signature.op(statement.left.op()?);
    let on_sorts = operator.declarations.iter().any(|it| !signature.sorts.is_kind(it.range));
    if statement.right().is_some() || !operator.attributes.assoc || !on_sorts {
        return None;
    }
    let message = format!(
        "a membership on `{}` may not work, as that operator is `assoc` and is declared on sorts",
        operator.name
    );
    let help = "it is not tried on a part of a longer term; declare the operator on kinds, and give its sorts by memberships";
    Some(Diagnostic::warning(statement.span.clone(), message).help(help))
}

/// Under `idem`, a left side whose two arguments can be equal matches one of them alone.
fn collapse_by_idem(signature: &Signature, statement: &Statement) -> Option<Diagnostic> {
    let attributes = &signature.op(statement.left.op()?).attributes;
    let [first, second] = statement.left.args() else { return None };
    if !attributes.idem || attributes.assoc || !may_be_equal(signature, first, second) {
        return None;
    }
    let result = signature.show_within(if first.as_var().is_some() { second } else { first }, 60);
    let message = format!("this left side collapses: by `idem` it also matches `{result}` alone");
    let help = "if that is not meant, add a condition that the two arguments differ";
    Some(Diagnostic::warning(statement.span.clone(), message).help(help))
}

/// False only if no instances of the two terms are equal.
fn may_be_equal(signature: &Signature, first: &Term, second: &Term) -> bool {
    let mut pending = vec![(first, second)];
    while let Some((a, b)) = pending.pop() {
        let is_free = |term: &Term| term.op().is_none_or(|op| signature.op(op).is_free());
        let possible = match (a.as_var(), b.as_var()) {
            (Some(_), Some(_)) => !signature.sorts.meet(a.sort(), b.sort()).is_empty(),
            (Some(var), None) => !b.is_ground() || signature.sorts.leq(b.sort(), var.sort),
            (None, Some(var)) => !a.is_ground() || signature.sorts.leq(a.sort(), var.sort),
            _ if a.is_ground() && b.is_ground() => a == b,
            _ if !is_free(a) || !is_free(b) || a.op().is_none() || b.op().is_none() => true,
            _ => {
                pending.extend(a.args().iter().zip(b.args()));
                a.op() == b.op()
            }
        };
        if !possible {
            return false;
        }
    }
    true
}

/// A left side of variables that can all be the identity, but perhaps one, matches terms without the operator.
fn collapse(signature: &Signature, statement: &Statement) -> Option<Diagnostic> {
    let left = &statement.left;
    let attributes = &signature.op(left.op()?).attributes;
    let last = left.args().len().checked_sub(1)?;
    let vanishes = |at: usize, arg: &Term| {
        let before = attributes.left_identity.as_ref().filter(|_| at < last);
        let identity = before.or(attributes.right_identity.as_ref().filter(|_| at > 0));
        arg.as_var()
            .zip(identity)
            .is_some_and(|(var, identity)| signature.sorts.leq(identity.sort(), var.sort))
    };
    let identity = signature.op(left.op()?).identity()?;
    let staying: Vec<&Term> =
        left.args().iter().enumerate().filter(|&(at, arg)| !vanishes(at, arg)).map(|(_, arg)| arg).collect();
    let result = match staying[..] {
        [] => identity,
        // A rule on one object and the rest of a configuration is meant to match the object alone.
        [one] if one.as_var().is_some() || statement.is_equation() => one,
        _ => return None,
    };
    let [identity, result] = [identity, result].map(|term| signature.show_within(term, 60));
    let message =
        format!("this left side collapses: with the identity `{identity}` it also matches `{result}` alone");
    let help = "if that is not meant, give the variables a sort that does not hold the identity";
    Some(Diagnostic::warning(statement.span.clone(), message).help(help))
}
