//! Whether the declarations let a term keep its sort when the sort of an argument falls, and under the axioms.

use rustc_hash::FxHashSet;

use super::{Declaration, OpId, Signature, SortId, tuples};

/// How the declarations of one operator fail to give each term one least sort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Irregularity {
    /// On these arguments it has both sorts, and none below both.
    NoLeastSort(Vec<SortId>, [SortId; 2]),
    /// Its identity can collapse a term of the first sort to one of the second, which is not below it.
    RaisedByIdentity(SortId, SortId),
    /// On these three arguments its sort depends on how they are grouped.
    ChangedByRegrouping(Vec<SortId>),
    /// It has too many declarations to tell.
    Unknown,
}

/// How many tuples of sorts are tried for one operator.
const MOST_TUPLES: usize = 200_000;

impl Signature {
    pub fn irregularity(&self, op: OpId) -> Option<Irregularity> {
        let operator = self.op(op);
        if operator.is_polymorphic() || operator.declarations.len() == 1 && operator.is_free() {
            return None;
        }
        self.without_least_sort(op)
            .or_else(|| self.raised_by_identity(op))
            .or_else(|| self.changed_by_regrouping(op))
    }

    /// The irregularity as a clause, whose subject is the operator.
    pub fn describe_irregularity(&self, irregularity: &Irregularity) -> String {
        let name = |sort: &SortId| self.sorts.name(*sort);
        let names = |sorts: &[SortId]| sorts.iter().map(name).collect::<Vec<_>>().join(" ");
        match irregularity {
            Irregularity::NoLeastSort(domain, [first, second]) => {
                let on = if domain.is_empty() { String::new() } else { format!("on {} ", names(domain)) };
                format!("{on}it has the sorts {} and {}, and no least one", name(first), name(second))
            }
            Irregularity::RaisedByIdentity(from, to) => {
                format!("its identity can collapse a term of sort {} to one of sort {}", name(from), name(to))
            }
            Irregularity::ChangedByRegrouping(three) => {
                format!("on {} its sort depends on how the arguments are grouped", names(three))
            }
            Irregularity::Unknown => "it has too many declarations to compare".to_owned(),
        }
    }

    /// Preregularity: where two declarations apply, so does one with a result below both of theirs.
    fn without_least_sort(&self, op: OpId) -> Option<Irregularity> {
        let (sorts, operator) = (&self.sorts, self.op(op));
        let swapped = |it: &Declaration| Declaration {
            domain: it.domain.iter().rev().copied().collect(),
            ..it.clone()
        };
        let mut all = operator.declarations.clone();
        all.extend(operator.declarations.iter().filter(|_| operator.attributes.comm).map(swapped));
        let pairs = all.iter().enumerate().flat_map(|(index, b)| all[..index].iter().map(move |a| (a, b)));
        let mut work = 0;
        for (a, b) in pairs.filter(|(a, b)| !sorts.leq(a.range, b.range) && !sorts.leq(b.range, a.range)) {
            let common = a.domain.iter().zip(&b.domain).map(|(&a, &b)| sorts.meet(a, b)).collect();
            for domain in tuples(common) {
                let least = self.least_sort(op, &domain);
                if !sorts.leq(least, a.range) || !sorts.leq(least, b.range) {
                    return Some(Irregularity::NoLeastSort(domain, [a.range, b.range]));
                }
                work += 1;
                if work > MOST_TUPLES {
                    return Some(Irregularity::Unknown);
                }
            }
            work += 1;
            if work > MOST_TUPLES {
                return Some(Irregularity::Unknown);
            }
        }
        None
    }

    fn raised_by_identity(&self, op: OpId) -> Option<Irregularity> {
        let (sorts, operator) = (&self.sorts, self.op(op));
        let identities = [&operator.attributes.left_identity, &operator.attributes.right_identity];
        operator.declarations.iter().find_map(|Declaration { domain, range, .. }| {
            let vanishes = |place: usize| {
                identities[place].as_ref().is_some_and(|it| sorts.leq(it.sort(), domain[place]))
            };
            let place = (0..2).find(|&place| vanishes(place) && !sorts.leq(domain[1 - place], *range))?;
            Some(Irregularity::RaisedByIdentity(*range, domain[1 - place]))
        })
    }

    fn changed_by_regrouping(&self, op: OpId) -> Option<Irregularity> {
        let (sorts, operator) = (&self.sorts, self.op(op));
        if !operator.attributes.assoc {
            return None;
        }
        // Sorts that fit the same places behave alike.
        let places = || operator.declarations.iter().flat_map(|it| &it.domain);
        let mut seen: FxHashSet<Vec<bool>> = FxHashSet::default();
        let kind = self.result_kind(op);
        let mut distinct = [sorts.members(kind), &[kind]].concat();
        distinct.retain(|&sort| seen.insert(places().map(|&place| sorts.leq(sort, place)).collect()));
        if distinct.len().saturating_pow(3) > MOST_TUPLES {
            return Some(Irregularity::Unknown);
        }
        let of = |a, b| self.least_sort(op, &[a, b]);
        let differs = |it: &Vec<SortId>| of(of(it[0], it[1]), it[2]) != of(it[0], of(it[1], it[2]));
        tuples(vec![distinct; 3]).find(differs).map(Irregularity::ChangedByRegrouping)
    }
}
