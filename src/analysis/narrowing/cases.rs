//! Case analysis of a variable by the constructors of its sort.
//!
//! No left side says for which values a built-in, a `<>` or an `owise` equation gives a result. Their variables
//! are instantiated one constructor at a time, until rewriting decides.

use crate::analysis::kernel::System;
use crate::solve::{Fresh, may_collapse};
use crate::term::{Builtin, Declaration, OpId, Signature, SortId, Term, Var};

pub(super) struct Cases {
    /// Each has new variables only, and may need their sorts lowered to have the variable's.
    pub shapes: Vec<Term>,
    /// Whether every constructor term of the sort is an instance of one, by smaller terms.
    pub complete: bool,
}

pub(super) fn cases(system: &System, var: &Var, fresh: &mut Fresh) -> Cases {
    let (signature, sorts) = (&*system.signature, &system.signature.sorts);
    let mut new = |sort: SortId| Term::var(fresh.var(&var.name, sort));
    let (collectors, plain): (Vec<_>, Vec<_>) =
        constructors(system, var.sort).into_iter().partition(|(op, _)| signature.op(*op).attributes.assoc);

    // Under a collector, a variable of a sort that holds no collection is an element as it stands.
    let holds_collection = |sort: SortId| {
        collectors.iter().any(|(op, _)| {
            let operator = signature.op(*op);
            let mut ranges =
                operator.declarations.iter().map(|it| it.range).chain(operator.identity().map(Term::sort));
            ranges.any(|range| sorts.leq(range, sort))
        })
    };
    let lower = sorts.members(var.sort).iter().copied().filter(|&sort| sorts.leq(sort, var.sort));
    let lower: Vec<SortId> =
        lower.filter(|&sort| !collectors.is_empty() && !holds_collection(sort)).collect();
    let is_left = |sort: SortId| sorts.leq(sort, var.sort) && !lower.contains(&sort);
    let maximal =
        lower.iter().filter(|&&sort| !lower.iter().any(|&upper| upper != sort && sorts.leq(sort, upper)));

    let mut shapes: Vec<Term> = maximal.map(|&sort| new(sort)).collect();
    shapes.extend(signature.int(0).filter(|zero| is_left(zero.sort())));
    for (op, declaration) in plain.iter().filter(|(_, declaration)| is_left(declaration.range)) {
        shapes.push(signature.app(*op, declaration.domain.iter().map(|&sort| new(sort)).collect()));
    }
    let complete = !unlisted_sorts(signature).any(is_left)
        && !shapes.iter().any(|shape| may_collapse(signature, shape))
        && collectors.iter().all(|(op, _)| *op == collectors[0].0);

    let elements = shapes.clone();
    for (op, declaration) in collectors {
        let identity = signature.op(op).attributes.right_identity.as_ref();
        let rest = declaration.domain.iter().copied().reduce(|a, b| if sorts.leq(a, b) { b } else { a });
        let rest = rest.expect("an associative operator is binary");
        if identity.is_some_and(|identity| sorts.leq(identity.sort(), rest)) {
            shapes.retain(|shape| Some(shape) == identity || !elements.contains(shape));
        }
        let firsts = elements.iter().filter(|&element| Some(element) != identity);
        shapes.extend(firsts.map(|first| signature.app(op, vec![first.clone(), new(rest)])));
    }
    Cases { shapes, complete }
}

/// The widest declarations that build data of `sort`.
fn constructors(system: &System, sort: SortId) -> Vec<(OpId, &Declaration)> {
    let (signature, sorts) = (&*system.signature, &system.signature.sorts);
    let mut found = Vec::new();
    let of_kind = signature.ops().filter(|&(op, _)| signature.result_kind(op) == sorts.kind(sort));
    for (op, operator) in of_kind.filter(|&(op, _)| system.builds_data(op)) {
        let marked = operator.declarations.iter().any(|declaration| declaration.ctor);
        let builds = |declaration: &&Declaration| match operator.builtin {
            Some(Builtin::Negate) => Some(declaration.domain[0]) == signature.literals.positive,
            _ => declaration.ctor || !marked,
        };
        let fitting = || operator.declarations.iter().filter(builds).filter(|it| sorts.leq(it.range, sort));
        let is_within = |a: &Declaration, b: &Declaration| {
            a.domain != b.domain && a.domain.iter().zip(&b.domain).all(|(&a, &b)| sorts.leq(a, b))
        };
        found.extend(fitting().filter(|a| !fitting().any(|b| is_within(a, b))).map(|it| (op, it)));
    }
    found
}

/// The sorts of the literals that no constructor builds, and of fractions.
fn unlisted_sorts(signature: &Signature) -> impl Iterator<Item = SortId> {
    let literals = signature.literals;
    let divisions =
        signature.numeric(Builtin::Divide).into_iter().flat_map(|op| &signature.op(op).declarations);
    [literals.finite_float, literals.char, literals.qid]
        .into_iter()
        .flatten()
        .chain(divisions.map(|it| it.range))
}
