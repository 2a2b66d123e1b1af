//! The subterm criterion and the size-change principle: arguments that only ever get smaller.

use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::graph::{Component, callee};
use super::proof::Removal;
use super::rule::Rule;
use crate::analysis::Claim;
use crate::analysis::ordering::Relation;
use crate::term::{OpId, Term};
use crate::theory::Budget;

/// How each argument before some calls, by row, relates to each argument after them.
type Changes = Vec<Vec<Relation>>;

/// Rewriting an argument and taking a subterm of it cannot go on for ever, for the arguments in a chain terminate.
/// That holds for an inactive argument too, which is not rewritten, but not for one that becomes inactive.
fn changes(system: &Abstraction, pair: &Rule) -> Changes {
    let (from, to) = (pair.root(), callee(pair));
    let row = |(index, arg): (usize, &Term)| {
        let active = system.is_active(from, index);
        let mut reached = vec![(arg, Relation::AtLeast)];
        let relation = |reached: &[(&Term, Relation)], term: &Term| {
            let each = reached.iter().map(|&(larger, how)| match larger == term {
                true => how,
                false if system.encloses(larger, term, active) => Relation::Greater,
                false => Relation::Unknown,
            });
            each.max().unwrap_or(Relation::Unknown)
        };
        for condition in pair.condition.iter().filter(|_| active) {
            let how = relation(&reached, &condition.subject);
            reached.extend((how != Relation::Unknown).then_some((&condition.pattern, how)));
        }
        let entry = |(place, term): (usize, &Term)| {
            // The whole of an associative call is no argument that terminates.
            let blocked = system.symbol(to).wraps.is_some() || active && !system.is_active(to, place);
            if blocked { Relation::Unknown } else { relation(&reached, term) }
        };
        pair.right.args().iter().enumerate().map(entry).collect()
    };
    pair.left.args().iter().enumerate().map(row).collect()
}

/// The pairs in which a chosen argument of each marked operator gets smaller, if it grows in none.
pub fn subterm_criterion(system: &Abstraction, component: &Component) -> Option<Removal> {
    let roots = component.roots();
    if !roots.iter().all(|&op| system.is_free(op)) {
        return None;
    }
    let place = |op: OpId| roots.binary_search(&op).expect("a component calls only its own operators");
    let entry = |pair: &Rule| (place(pair.root()), place(callee(pair)), changes(system, pair));
    let pairs: Vec<(usize, usize, Changes)> = component.pairs.iter().map(entry).collect();
    let arities: Vec<usize> = roots.iter().map(|&op| system.signature.op(op).arity()).collect();
    let relation = |(from, to, changes): &(usize, usize, Changes), chosen: &[usize]| {
        Some(changes[*chosen.get(*from)?][*chosen.get(*to)?])
    };
    let decreasing = |chosen: &[usize]| -> Vec<usize> {
        (0..pairs.len()).filter(|&index| relation(&pairs[index], chosen) == Some(Relation::Greater)).collect()
    };
    let chosen = choose(&arities, |chosen| {
        pairs.iter().all(|pair| relation(pair, chosen) != Some(Relation::Unknown))
            && (chosen.len() < roots.len() || !decreasing(chosen).is_empty())
    })?;
    let name =
        |(&op, index): (&OpId, &usize)| format!("argument {} of {}", index + 1, system.signature.op(op).name);
    let names: Vec<String> = roots.iter().zip(&chosen).map(name).collect();
    let method = format!("the subterm criterion on {}", names.join(", "));
    Some(Removal { pairs: decreasing(&chosen), method, support: Vec::new() })
}

/// One choice below each count such that every prefix of the choices is accepted, by bounded backtracking.
pub fn choose(counts: &[usize], mut accepts: impl FnMut(&[usize]) -> bool) -> Option<Vec<usize>> {
    const MOST_TRIES: usize = 5_000;
    let mut chosen = vec![0];
    for _ in 0..MOST_TRIES {
        let last = chosen.len() - 1;
        if chosen[last] >= counts[last] {
            chosen.pop();
            *chosen.last_mut()? += 1;
        } else if !accepts(&chosen) {
            chosen[last] += 1;
        } else if chosen.len() == counts.len() {
            return Some(chosen);
        } else {
            chosen.push(0);
        }
    }
    None
}

fn compose(first: &Changes, second: &Changes, columns: usize) -> Changes {
    let entry = |row: &[Relation], column: usize| {
        let ways = row.iter().zip(second).map(|(&a, next)| (a, next[column]));
        let ways = ways.filter(|&(a, b)| a.min(b) != Relation::Unknown);
        ways.map(|(a, b)| a.max(b)).max().unwrap_or(Relation::Unknown)
    };
    first.iter().map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect()
}

/// Removes all pairs if every path that can repeat itself makes some argument smaller.
pub fn size_change(system: &Abstraction, component: &Component, budget: &Budget) -> Option<Removal> {
    const MOST_PATHS: usize = 4_000;
    let mut steps: Vec<(OpId, OpId, Changes)> = Vec::new();
    for pair in &component.pairs {
        let changes = changes(system, pair);
        if !system.is_free(pair.root()) {
            steps.push((pair.root(), callee(pair), changes.iter().rev().cloned().collect()));
        }
        steps.push((pair.root(), callee(pair), changes));
    }
    let mut seen: FxHashSet<(OpId, OpId, Changes)> = steps.iter().cloned().collect();
    let mut pending = steps.clone();
    while let Some((from, to, path)) = pending.pop() {
        let descends = || (0..path.len()).any(|index| path[index][index] == Relation::Greater);
        if from == to && !descends() && compose(&path, &path, path.len()) == path {
            return None;
        }
        if seen.len() > MOST_PATHS || budget.check().is_err() {
            return None;
        }
        for (_, next, step) in steps.iter().filter(|step| step.0 == to) {
            let longer = (from, *next, compose(&path, step, system.signature.op(*next).arity()));
            pending.extend(seen.insert(longer.clone()).then_some(longer));
        }
    }
    let reason =
        Claim::new("However these calls repeat, some argument is passed on as an ever smaller subterm.");
    let pairs = (0..component.pairs.len()).collect();
    Some(Removal { pairs, method: "the size-change principle".into(), support: vec![reason] })
}
