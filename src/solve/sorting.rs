//! Lowering the sorts of variables until a unifier of kinds respects the sorts.

use crate::term::{Declaration, Signature, SortId, Term, Var};
use crate::theory::{Budget, Exhausted};

/// Variables with the lower sorts that they are given.
pub(super) type Lowering = Vec<(Var, SortId)>;

fn sort_under(lowering: &Lowering, var: &Var) -> SortId {
    lowering.iter().rev().find(|(lowered, _)| lowered == var).map_or(var.sort, |&(_, sort)| sort)
}

/// The most general lowerings under which each term has the sort beside it.
pub(super) fn lowerings(
    signature: &Signature,
    wanted: Vec<(Term, SortId)>,
    budget: &Budget,
) -> Result<Vec<Lowering>, Exhausted> {
    let sorts = &signature.sorts;
    let below = |a: &Lowering, b: &Lowering| {
        b.iter().all(|(var, _)| sorts.leq(sort_under(a, var), sort_under(b, var)))
    };
    let mut found: Vec<Lowering> = Vec::new();
    let mut pending = vec![(wanted, Lowering::new())];
    while let Some((mut wanted, lowering)) = pending.pop() {
        budget.check()?;
        if found.iter().any(|other| below(&lowering, other)) {
            continue;
        }
        let open = std::iter::from_fn(|| wanted.pop()).find(|(term, sort)| !sorts.leq(term.sort(), *sort));
        let Some((term, sort)) = open else {
            found.retain(|other| !below(other, &lowering));
            found.push(lowering);
            continue;
        };
        if let Some(var) = term.as_var() {
            for lower in sorts.meet(sort_under(&lowering, var), sort).into_iter().rev() {
                let lowered = lowering.iter().cloned().chain([(var.clone(), lower)]).collect();
                pending.push((wanted.clone(), lowered));
            }
        } else if let Some(op) = term.op().filter(|_| !term.is_ground()) {
            let args = match term.args() {
                [front @ .., last] if front.len() > 1 && signature.op(op).attributes.assoc => {
                    vec![signature.raw(op, front.to_vec()), last.clone()]
                }
                args => args.to_vec(),
            };
            let operator = signature.op(op);
            for domain in widest_domains(signature, &operator.declarations, operator.attributes.comm, sort) {
                let wanted = wanted.iter().cloned().chain(args.iter().cloned().zip(domain)).collect();
                pending.push((wanted, lowering.clone()));
            }
        }
    }
    Ok(found)
}

/// The maximal sorts of arguments that give a result of `sort`.
fn widest_domains(
    signature: &Signature,
    declarations: &[Declaration],
    comm: bool,
    sort: SortId,
) -> Vec<Vec<SortId>> {
    let sorts = &signature.sorts;
    let within = |a: &[SortId], b: &[SortId]| a.iter().zip(b).all(|(&a, &b)| sorts.leq(a, b));
    let mut widest: Vec<Vec<SortId>> = Vec::new();
    for declaration in declarations.iter().filter(|declaration| sorts.leq(declaration.range, sort)) {
        let swapped = comm.then(|| declaration.domain.iter().rev().copied().collect());
        for domain in [declaration.domain.clone()].into_iter().chain(swapped) {
            if !widest.iter().any(|other| within(&domain, other)) {
                widest.retain(|other| !within(other, &domain));
                widest.push(domain);
            }
        }
    }
    widest
}
