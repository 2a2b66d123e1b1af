//! Warnings of what is valid Maude, and seldom does what its author meant.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unit::Unit;
use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::Variables;
use crate::term::{Declaration, OpId, Signature, SortId, Term};
use crate::theory::Statement;

pub fn of_signature(unit: &Unit, faults: &mut Vec<Diagnostic>) {
    let (signature, mut seen) = (unit.signature(), FxHashSet::default());
    for (declaration, &op) in unit.outline.declarations.ops.iter().zip(&unit.index.own).rev() {
        let Some(op) = op.filter(|&op| seen.insert(op)) else { continue };
        let (name, span) = (&declaration.name, &declaration.span);
        let attributes = &signature.op(op).attributes;
        if attributes.assoc && attributes.idem {
            let warning = Diagnostic::warning(span.clone(), "`idem` has no effect together with `assoc`");
            faults.push(warning.help("state idempotence as an equation, on a sort that has no identity"));
        }
        if let Some((arguments, [first, second])) = irregularity(signature, op) {
            let sorts = &signature.sorts;
            let arguments: Vec<&str> = arguments.iter().map(|&sort| sorts.name(sort)).collect();
            let on =
                if arguments.is_empty() { String::new() } else { format!(" on `{}`", arguments.join(" ")) };
            let (first, second) = (sorts.name(first), sorts.name(second));
            let message = format!(
                "`{name}` is not preregular:{on} it is both `{first}` and `{second}`, and neither is least"
            );
            faults
                .push(Diagnostic::warning(span.clone(), message).help("declare it with a result below both"));
        }
    }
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

/// Sorts of arguments on which the operator has no least sort, and two of the sorts it has there.
fn irregularity(signature: &Signature, op: OpId) -> Option<(Vec<SortId>, [SortId; 2])> {
    /// The check is a courtesy, and gives up on an operator that would take long.
    const MOST_PAIRS: usize = 2_000;
    const MOST_TUPLES: usize = 64;
    let (sorts, declarations) = (&signature.sorts, &signature.op(op).declarations);
    let pairs =
        declarations.iter().enumerate().flat_map(|(i, a)| declarations[..i].iter().map(move |b| (b, a)));
    let unrelated =
        |(a, b): &(&Declaration, &Declaration)| !sorts.leq(a.range, b.range) && !sorts.leq(b.range, a.range);
    for (a, b) in pairs.take(MOST_PAIRS).filter(unrelated) {
        let mut tuples = vec![Vec::new()];
        for (&x, &y) in a.domain.iter().zip(&b.domain) {
            let meet = sorts.meet(x, y);
            let longer =
                tuples.iter().flat_map(|tuple| meet.iter().map(move |&sort| [&tuple[..], &[sort]].concat()));
            tuples = longer.take(MOST_TUPLES).collect();
        }
        for tuple in tuples {
            let least = signature.least_sort(op, &tuple);
            let other =
                signature.applicable(op, &tuple).map(|it| it.range).find(|&range| !sorts.leq(least, range));
            if let Some(other) = other {
                return Some((tuple, [least, other]));
            }
        }
    }
    None
}

/// A left side of variables that can all be the identity, but perhaps one, matches terms without the operator.
pub fn collapse(signature: &Signature, statement: &Statement) -> Option<Diagnostic> {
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
