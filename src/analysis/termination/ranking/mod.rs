//! Ranking functions: sums of integer arguments that fall with each call, while the conditions bound them from below.

mod guards;
mod values;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use self::values::{Values, has_integers};
use super::abstraction::Abstraction;
use super::graph::{Component, callee};
use super::premises::{Numbers, Premises};
use super::proof::Removal;
use super::rule::Rule;
use super::size_change::choose;
use crate::analysis::Claim;
use crate::analysis::ordering::Relation;
use crate::analysis::premises::Assumption;
use crate::term::{OpId, Signature, Term};
use crate::theory::{Budget, Theory};

/// The arguments that are added, and those that are subtracted.
struct Rank(Vec<usize>, Vec<usize>);

impl Rank {
    fn candidates(system: &Abstraction, original: &Signature, op: OpId) -> Vec<Self> {
        const MOST_ARGUMENTS: usize = 6;
        let numbers = original.literals.zero.map(|zero| original.sorts.kind(zero));
        let is_number = |&index: &usize| {
            Some(system.signature.argument_kind(op, index)) == numbers && system.is_active(op, index)
        };
        let places: Vec<usize> =
            (0..system.signature.op(op).arity()).filter(is_number).take(MOST_ARGUMENTS).collect();
        match system.is_free(op) {
            _ if system.symbol(op).wraps.is_some() => Vec::new(),
            false => vec![Self(places, Vec::new())],
            true => {
                let single =
                    places.iter().flat_map(|&i| [Self(vec![i], Vec::new()), Self(Vec::new(), vec![i])]);
                let both = |i: usize, j: usize| {
                    [Self(vec![i], vec![j]), Self(vec![j], vec![i]), Self(vec![i, j], Vec::new())]
                };
                let double = places
                    .iter()
                    .flat_map(|&i| places.iter().filter(move |&&j| i < j).flat_map(move |&j| both(i, j)));
                single.chain(double).collect()
            }
        }
    }

    /// The highest value of what is added, and the lowest of what is subtracted.
    fn parts(&self, values: &mut Values, call: &Term) -> [Term; 2] {
        [(&self.0, 1), (&self.1, 0)].map(|(places, end)| {
            let terms: Vec<Term> =
                places.iter().map(|&index| values.range(&call.args()[index])[end].clone()).collect();
            values.sum(terms)
        })
    }

    fn show(&self, system: &Abstraction, op: OpId) -> String {
        let added: Vec<String> = self.0.iter().map(|index| format!("argument {}", index + 1)).collect();
        let subtracted: String = self.1.iter().map(|index| format!(" - argument {}", index + 1)).collect();
        format!(
            "{} has the rank {}",
            system.signature.op(op).name,
            (added.join(" + ") + &subtracted).trim_start()
        )
    }
}

/// `Greater` if the rank falls from a value that has a bound below.
fn relation(mut values: Values, pair: &Rule, from: &Rank, to: &Rank) -> Relation {
    let ([added, subtracted], [next_added, next_subtracted]) =
        (from.parts(&mut values, &pair.left), to.parts(&mut values, &pair.right));
    let before = values.sum([added.clone(), next_subtracted]);
    let after = values.sum([next_added, subtracted.clone()]);
    let far_above = values.sum([added, values.int(BigInt::from(1) << 256)]);
    match values.refutes(&after, &before, true) {
        false => Relation::Unknown,
        true if values.refutes(&after, &before, false) && values.refutes(&subtracted, &far_above, true) => {
            Relation::Greater
        }
        true => Relation::AtLeast,
    }
}

/// The pairs in which some rank falls, if it grows in none. Otherwise the premise that a rank would need, if any.
pub fn ranking(
    system: &Abstraction,
    premises: &Premises,
    component: &Component,
    budget: &Budget,
) -> Result<Removal, Option<&'static str>> {
    let mut levels = [Numbers::Any, Numbers::Unique, Numbers::Numerals].into_iter();
    let search = |numbers| Some((numbers, search(system, premises.theory, numbers, component, budget)?));
    let (numbers, removal) = levels.find_map(search).ok_or(None)?;
    if premises.hold(numbers, budget) {
        return Ok(removal);
    }
    Err(Some(match numbers {
        Numbers::Numerals => {
            "A ranking function would do if no number could get stuck, which is shown only for equations that are \
             confluent and sort-decreasing, cover all cases, and use no floats, powers or shifts. A stuck N is not 0 either: test for N > 0."
        }
        _ => {
            "A ranking function would do if each number had one value, which is shown only for equations that are \
             confluent and sort-decreasing, with no rule on numbers."
        }
    }))
}

fn search(
    system: &Abstraction,
    theory: &Theory,
    numbers: Numbers,
    component: &Component,
    budget: &Budget,
) -> Option<Removal> {
    let original = &*theory.signature;
    let roots = has_integers(system, original).then(|| component.roots())?;
    let ranks: Vec<Vec<Rank>> = roots.iter().map(|&op| Rank::candidates(system, original, op)).collect();
    let mut known: FxHashMap<[usize; 3], Relation> = FxHashMap::default();
    let mut related = |index: usize, chosen: &[usize]| {
        let pair = &component.pairs[index];
        let [from, to] = [pair.root(), callee(pair)].map(|op| roots.partition_point(|&root| root < op));
        let (first, second) = (*chosen.get(from)?, *chosen.get(to)?);
        Some(*known.entry([index, first, second]).or_insert_with(|| match budget.check() {
            Ok(()) => {
                let mut values = Values::new(system, original, numbers);
                values.assume(theory, pair);
                relation(values, pair, &ranks[from][first], &ranks[to][second])
            }
            Err(_) => Relation::Unknown,
        }))
    };
    let (all, mut pairs) = (0..component.pairs.len(), Vec::new());
    let chosen = choose(&ranks.iter().map(Vec::len).collect::<Vec<_>>(), |chosen| {
        if all.clone().any(|index| related(index, chosen) == Some(Relation::Unknown)) {
            return false;
        }
        pairs = all.clone().filter(|&index| related(index, chosen) == Some(Relation::Greater)).collect();
        chosen.len() < roots.len() || !pairs.is_empty()
    })?;
    let mut support: Vec<Claim> =
        (0..roots.len()).map(|at| Claim::new(ranks[at][chosen[at]].show(system, roots[at]))).collect();
    support.push(Claim::new("It falls in these pairs, where it has a lower bound, and grows in no other."));
    if numbers >= Numbers::Unique {
        support.push(Claim::new("A number has one value, as all critical pairs of the equations resolve."));
    }
    if numbers == Numbers::Numerals {
        support.push(Claim::new("A number is never stuck, as the equations cover all cases."));
        support.push(Claim::assuming(Assumption::GroundTerms));
    }
    Some(Removal { pairs, method: "a ranking function".into(), support })
}
