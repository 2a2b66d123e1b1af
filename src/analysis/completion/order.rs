//! The reduction ordering of a completion: one that the user gives, or one that is found for some rules.

use std::collections::{BTreeMap, BTreeSet};

use super::{Equation, Problem};
use crate::analysis::ordering::{Arguments, Bit, Effort, Form, Kbo, Method, Order, PathOrder, Search, Shape};
use crate::syntax::nearest;
use crate::term::{OpId, Signature};
use crate::theory::{Budget, Exhausted};

const EFFORT: Effort = Effort { conflicts: 1_000, clauses: 100_000 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Lpo,
    Kbo,
    Rpo,
    Polynomial,
}

impl Family {
    pub const ALL: [Self; 4] = [Self::Lpo, Self::Kbo, Self::Rpo, Self::Polynomial];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lpo => "lpo",
            Self::Kbo => "kbo",
            Self::Rpo => "rpo",
            Self::Polynomial => "polynomial",
        }
    }

    fn method(self, problem: &Problem) -> Method {
        match self {
            Self::Lpo | Self::Rpo => Method::Path { multisets: self == Self::Rpo, filtering: false },
            Self::Kbo => Method::Kbo,
            Self::Polynomial => {
                let products =
                    problem.ops.iter().copied().filter(|&op| problem.signature.op(op).attributes.assoc);
                let form = Form::Products(products.collect());
                Method::Interpretation(Shape { form, coefficient_bits: 2, constant_bits: 3 })
            }
        }
    }
}

/// Which orderings a completion may use.
#[derive(Clone, Debug)]
pub enum Choice {
    Given(Order),
    Among(Vec<Family>),
}

impl Default for Choice {
    fn default() -> Self {
        Self::Among(Family::ALL.into())
    }
}

/// How a path ordering compares the arguments of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Left,
    Right,
    Multiset,
}

/// An ordering as the user describes it, with operators by name.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub family: Option<Family>,
    /// From the greatest. The others are below these.
    pub precedence: Vec<String>,
    pub weights: Vec<(String, u64)>,
    pub statuses: Vec<(String, Status)>,
}

impl Parameters {
    /// A family alone leaves its parameters to be found. The error is in words for the user.
    pub fn choice(&self, problem: &Problem) -> Result<Choice, String> {
        if self.precedence.is_empty() && self.weights.is_empty() && self.statuses.is_empty() {
            return Ok(self.family.map_or_else(Choice::default, |family| Choice::Among(vec![family])));
        }
        let signature = &*problem.signature;
        let mut ranks = BTreeMap::new();
        for (name, rank) in self.precedence.iter().rev().zip(1..) {
            for op in named(problem, name)? {
                if ranks.insert(op, rank).is_some() {
                    return Err(format!("`{name}` stands twice in the precedence"));
                }
            }
        }
        let order =
            match self.family.unwrap_or(if self.weights.is_empty() { Family::Lpo } else { Family::Kbo }) {
                Family::Polynomial => {
                    return Err("a polynomial interpretation is found, and cannot be given".into());
                }
                Family::Kbo if !self.statuses.is_empty() => {
                    return Err("only `lpo` and `rpo` have a status".into());
                }
                Family::Kbo => Order::Kbo(Kbo { weights: table(problem, &self.weights)?, ranks }),
                _ if !self.weights.is_empty() => return Err("only `kbo` has weights".into()),
                family => {
                    let statuses = table(problem, &self.statuses)?;
                    let usual = if family == Family::Rpo { Status::Multiset } else { Status::Left };
                    let arguments = |&op: &OpId| {
                        let places = 0..signature.op(op).arity();
                        let arguments = match statuses.get(&op).copied().unwrap_or(usual) {
                            _ if !signature.op(op).is_free() => Arguments::Multiset(places.collect()),
                            Status::Left => Arguments::Lexicographic(places.collect()),
                            Status::Right => Arguments::Lexicographic(places.rev().collect()),
                            Status::Multiset => Arguments::Multiset(places.collect()),
                        };
                        (op, arguments)
                    };
                    Order::Path(PathOrder { ranks, arguments: problem.ops.iter().map(arguments).collect() })
                }
            };
        let order = without_ties(problem, order);
        match order.is_admissible(signature) {
            true => Ok(Choice::Given(order)),
            false => {
                Err("a constant needs a weight above 0, and a unary operator of weight 0 must come first in \
                          the precedence"
                    .into())
            }
        }
    }
}

/// The operators of a name, which may leave out its underscores.
fn named(problem: &Problem, name: &str) -> Result<Vec<OpId>, String> {
    let name_of = |op: OpId| problem.signature.op(op).name.as_str();
    let spelt_without = |left_out: &[char]| {
        let ops = problem.ops.iter().copied().filter(|&op| name_of(op).replace(left_out, "") == name);
        Some(ops.collect::<Vec<_>>()).filter(|ops| !ops.is_empty())
    };
    spelt_without(&[' ']).or_else(|| spelt_without(&[' ', '_'])).ok_or_else(|| {
        let near = nearest(name, problem.ops.iter().map(|&op| name_of(op)));
        format!(
            "there is no operator `{name}`{}",
            near.map_or(String::new(), |it| format!("; did you mean `{it}`?"))
        )
    })
}

fn table<T: Copy>(problem: &Problem, entries: &[(String, T)]) -> Result<BTreeMap<OpId, T>, String> {
    let mut table = BTreeMap::new();
    for (name, value) in entries {
        table.extend(named(problem, name)?.into_iter().map(|op| (op, *value)));
    }
    Ok(table)
}

/// Breaks the ties of a precedence: unary operators above others, then constants, then the library's.
pub(super) fn without_ties(problem: &Problem, mut order: Order) -> Order {
    let signature = &*problem.signature;
    let weightless = |op: OpId| matches!(&order, Order::Kbo(kbo) if kbo.weights.get(&op) == Some(&0));
    let mut ops: Vec<(bool, OpId)> =
        problem.ops.iter().map(|&op| (signature.op(op).arity() == 1 && weightless(op), op)).collect();
    if let Order::Path(PathOrder { ranks, .. }) | Order::Kbo(Kbo { ranks, .. }) = &mut order {
        ops.sort_by_key(|&(_, op)| (ranks.get(&op).copied().unwrap_or(0), usual_rank(signature, op)));
        let unranked = ops.iter().position(|&(must_lead, op)| must_lead && !ranks.contains_key(&op));
        let leader = unranked.map(|at| ops.remove(at));
        *ranks = ops.into_iter().chain(leader).map(|(_, op)| op).zip(1..).collect();
    }
    order
}

fn usual_rank(signature: &Signature, op: OpId) -> impl Ord {
    let operator = signature.op(op);
    (!operator.library, operator.arity() == 1, operator.arity() > 0, operator.is_free(), op)
}

/// The ordering by size, and then by the usual precedence.
pub(super) fn by_size(problem: &Problem) -> Order {
    without_ties(problem, Order::Kbo(Kbo::default()))
}

/// Whether any two ground terms that differ modulo the axioms are comparable.
pub(super) fn is_total(problem: &Problem, order: &Order) -> bool {
    let is_free = |op: &OpId| problem.signature.op(*op).is_free();
    let is_strict = |ranks: &BTreeMap<OpId, u64>| {
        let ranks: BTreeSet<u64> = problem.ops.iter().filter_map(|op| ranks.get(op).copied()).collect();
        ranks.len() == problem.ops.len() && !ranks.contains(&0)
    };
    let permutes = |(op, arguments): (&OpId, &Arguments)| {
        is_free(op) && matches!(arguments, Arguments::Multiset(kept) if kept.len() > 1)
    };
    !problem.has_unordered_literals
        && match order {
            Order::Path(path) => is_strict(&path.ranks) && !path.arguments.iter().any(permutes),
            Order::Kbo(kbo) => is_strict(&kbo.ranks) && problem.ops.iter().all(is_free),
            Order::Interpretation(_) => false,
        }
}

/// A search for an ordering of one family in which more and more rules decrease.
pub(super) struct Finder<'a> {
    problem: &'a Problem,
    search: Search<'a>,
    assumed: Vec<Bit>,
    held: Vec<&'a Equation>,
    order: Option<Order>,
    comparisons: u64,
}

impl<'a> Finder<'a> {
    pub fn new(problem: &'a Problem, family: Family, budget: &Budget) -> Self {
        let mut search = Search::new(&problem.signature, &family.method(problem), EFFORT, budget);
        if family == Family::Polynomial {
            for &op in &problem.ops {
                for index in 0..problem.signature.op(op).arity() {
                    let monotone = search.is_monotone(op, index);
                    search.require([monotone]);
                }
            }
        }
        Self { problem, search, assumed: Vec::new(), held: Vec::new(), order: None, comparisons: 0 }
    }

    /// Adds the rules to those that decrease, if an ordering is found for all of them. A rule is encoded only once
    /// an ordering has got it wrong, which few do.
    pub fn hold(&mut self, rules: impl IntoIterator<Item = &'a Equation>) -> Result<bool, Exhausted> {
        const AT_ONCE: usize = 4;
        let before = (self.held.len(), self.assumed.len());
        self.held.extend(rules);
        let (mut order, mut unchecked) = (self.order.clone(), before.0);
        loop {
            let fails = |rule: &&Equation| !order.as_ref().is_some_and(|order| self.decreases(order, rule));
            let wrong: Vec<&Equation> =
                self.held[unchecked..].iter().copied().filter(fails).take(AT_ONCE).collect();
            self.comparisons += (self.held.len() - unchecked) as u64;
            if wrong.is_empty() && order.is_some() {
                self.order = order;
                return Ok(true);
            }
            let bits: Vec<Bit> =
                wrong.iter().map(|[left, right]| self.search.compare(left, right).0).collect();
            let is_stuck = bits.contains(&Bit::FALSE)
                || order.is_some() && bits.iter().all(|it| self.assumed.contains(it));
            self.assumed.extend(bits);
            (order, unchecked) = (if is_stuck { None } else { self.search.solve(&self.assumed)? }, 0);
            if order.is_none() {
                self.held.truncate(before.0);
                self.assumed.truncate(before.1);
                return Ok(false);
            }
        }
    }

    fn decreases(&self, order: &Order, [left, right]: &Equation) -> bool {
        order.greater(&self.problem.signature, left, right)
    }

    /// An ordering in which all the rules decrease that were held, without ties if they allow that.
    pub fn order(&self) -> Option<Order> {
        let found = self.order.clone()?;
        let strict = without_ties(self.problem, found.clone());
        let fits = strict.is_admissible(&self.problem.signature)
            && self.held.iter().all(|rule| self.decreases(&strict, rule));
        Some(if fits { strict } else { found })
    }

    /// In the units of [`Completion::work`](super::Completion::work).
    pub fn work(&self) -> u64 {
        500 + self.search.work() + 50 * self.comparisons
    }
}
