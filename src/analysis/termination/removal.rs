//! Rules that can be dropped before the dependency pairs are made.

use std::collections::BTreeSet;

use super::abstraction::Abstraction;
use super::reach::is_feasible;
use super::rule::Rule;
use crate::analysis::Claim;
use crate::analysis::ordering::{Bit, Effort, Method, Relation, Search};
use crate::term::OpId;
use crate::theory::{Budget, Exhausted};

/// Turns each rule whose conditions never hold into a test.
pub fn remove_infeasible(system: &mut Abstraction, budget: &Budget) -> Result<Option<Claim>, Exhausted> {
    const FUEL: usize = 300;
    let mut lines = Vec::new();
    for index in (0..system.rules.len()).rev() {
        budget.check()?;
        if !is_feasible(system, system.rules[index].condition.clone(), FUEL) {
            let rule = system.rules.remove(index);
            lines.extend((!rule.library).then(|| system.claim("", &rule)));
            system.tests.push(rule);
            system.index();
        }
    }
    let text = "These rules never apply, because no rewriting can meet their conditions:";
    Ok((!lines.is_empty()).then(|| Claim::new(text).because(lines.into_iter().rev())))
}

/// Whether a rule that applies only finitely often in each reduction can be left out. One that a condition uses
/// cannot, nor does an ordering bound what the library does.
pub fn allows_removal(system: &Abstraction) -> bool {
    system.statements().all(|rule| rule.condition.is_empty() && !rule.library)
        && !system.symbols.iter().any(|symbol| symbol.opaque)
        && !system.rules.is_empty()
}

/// Removes the rules that decrease in a monotone ordering of the family in which none increases.
pub fn remove_decreasing(
    system: &mut Abstraction,
    method: &Method,
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Claim>, Exhausted> {
    let signature = &system.signature;
    let ops: BTreeSet<OpId> = system.rules.iter().flat_map(Rule::ops).collect();
    let places = ops.iter().flat_map(|&op| (0..signature.op(op).arity()).map(move |index| (op, index)));
    let places: Vec<(OpId, usize)> = places.filter(|&(op, index)| system.is_active(op, index)).collect();
    let mut search = Search::new(signature, method, effort, budget);
    let mut decreases: Vec<Bit> = Vec::new();
    for rule in &system.rules {
        let (greater, at_least) = search.compare(&rule.left, &rule.right);
        search.require([at_least]);
        decreases.push(greater);
        if at_least == Bit::FALSE {
            return budget.check().map(|()| None);
        }
    }
    for &(op, index) in &places {
        let monotone = search.is_monotone(op, index);
        search.require([monotone]);
    }
    search.require(decreases.iter().copied());
    let Some(some) = search.solve(&[])? else { return Ok(None) };
    let order = search.solve(&decreases)?.unwrap_or(some);
    drop(search);

    let relation = |rule: &Rule| order.compare(signature, &rule.left, &rule.right);
    let relations: Vec<Relation> = system.rules.iter().map(relation).collect();
    let is_monotone = places.iter().all(|&(op, index)| order.is_monotone(op, index));
    if !is_monotone || relations.contains(&Relation::Unknown) || !relations.contains(&Relation::Greater) {
        return Ok(None);
    }
    let (mut kept, mut lines) = (Vec::new(), Vec::new());
    for (rule, relation) in system.rules.iter().zip(relations) {
        if relation == Relation::Greater {
            lines.push(system.claim("", rule))
        } else {
            kept.push(rule.clone())
        }
    }
    let text = match kept.len() {
        0 => format!("Every rule decreases in {}.", order.name()),
        _ => {
            format!("Some rules decrease and none increases in {}, so only the others matter.", order.name())
        }
    };
    let parameters = order.parameters(signature).into_iter().map(Claim::new);
    let claim = Claim::new(text).because(parameters).because([Claim::new("Decreasing:").because(lines)]);
    system.rules = kept;
    system.index();
    Ok(Some(claim))
}
