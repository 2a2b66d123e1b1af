//! Code that matches modulo associativity and commutativity.
//!
//! Known values are looked up, other patterns with a fixed top try the elements with that top, and variables
//! divide what is left. No part of the subject is copied until it is used.

use super::pattern::{Agenda, Extend, Subject};
use super::{Compiler, Home};
use crate::engine::code::{Key, Matching, Order, Part, Picks, Subset};
use crate::engine::store::Symbol;
use crate::term::{OpId, SortId, Term};

pub(super) struct Bag {
    op: OpId,
    whole: Subject,
    rest: Picks,
    /// The patterns that have not taken anything yet.
    items: Vec<Term>,
    extend: Option<Extend>,
    /// Whether the patterns together might take fewer than two elements.
    is_short: bool,
    /// Whether the test of the length already shows that each pattern has its element.
    is_counted: bool,
}

impl Compiler<'_> {
    pub(super) fn bag(
        &mut self,
        op: OpId,
        items: &[Term],
        whole: Subject,
        extend: Option<Extend>,
        agenda: &mut Agenda,
    ) {
        let (symbol, least) = (Symbol::of(op), self.least(op, items));
        let exact = extend.is_none() && items.iter().all(|item| self.is_element(op, item));
        let bounds = self.reserve(2);
        self.matching(Matching::Measure { symbol, tree: whole.slot, bounds, least, exact });
        let rest = Picks { symbol, tree: whole.slot, first: self.reserve(items.len()), taken: 0 };
        let mut bag =
            Bag { op, whole, rest, items: items.to_vec(), extend, is_short: least < 2, is_counted: true };
        self.signature.sort_as_met(&mut bag.items);
        self.rigid_items(&mut bag, agenda);
        agenda.bags.push(bag);
    }

    fn least(&self, op: OpId, items: &[Term]) -> usize {
        items.iter().filter(|item| !self.facts.may_vanish(op, item)).count()
    }

    pub(super) fn bag_effort(&self, bag: &Bag) -> usize {
        bag.items.iter().filter(|item| !self.is_settled(item)).count()
    }

    /// Matches the items whose value or top is known.
    fn rigid_items(&mut self, bag: &mut Bag, agenda: &mut Agenda) {
        loop {
            let rank = |item: &Term| match () {
                () if self.is_settled(item) => Some(0),
                () if !self.facts.is_stable(item) || !self.is_element(bag.op, item) => None,
                () => Some(if self.key_argument(item).is_some() { 1 } else { 2 }),
            };
            let ranked = bag.items.iter().enumerate().filter_map(|(index, item)| Some((rank(item)?, index)));
            let Some((_, index)) = ranked.min() else { return };
            let item = bag.items.remove(index);
            match self.settled(&item) {
                Some(element) if self.is_element(bag.op, &item) => {
                    self.matching(Matching::Find { from: bag.rest, element });
                    bag.rest.taken += 1;
                }
                Some(part) => {
                    let to = self.fresh();
                    self.matching(Matching::Subtract { from: bag.rest, part, to });
                    self.go_on_with(bag, to);
                }
                None => {
                    let head = Symbol::of(item.op().expect("a stable pattern is an application"));
                    let first = self.key_argument(&item).and_then(|argument| self.settled(argument));
                    let key = first
                        .map(|slot| Key::First(head, slot))
                        .or_else(|| Some(Key::Shared(head, self.partner(bag, &item)?)));
                    self.pick(bag, &item, key.unwrap_or(Key::Head(head)), agenda);
                }
            }
        }
    }

    /// The first argument, if it is known. Elements are sorted by it.
    fn key_argument<'t>(&self, item: &'t Term) -> Option<&'t Term> {
        item.args().first().filter(|first| self.is_plain(item) && self.is_settled(first))
    }

    /// The head of a later item with the same first argument.
    fn partner(&self, bag: &Bag, item: &Term) -> Option<Symbol> {
        let first = item.args().first().filter(|_| self.is_plain(item))?;
        let shares = |other: &&Term| {
            self.is_plain(other) && other.op() != item.op() && other.args().first() == Some(first)
        };
        bag.items.iter().filter(|other| self.is_element(bag.op, other)).find(shares)?.op().map(Symbol::of)
    }

    fn go_on_with(&mut self, bag: &mut Bag, tree: crate::engine::code::Slot) {
        bag.rest = Picks { tree, first: self.reserve(bag.items.len()), taken: 0, ..bag.rest };
        bag.is_counted = false;
    }

    fn pick(&mut self, bag: &mut Bag, item: &Term, key: Key, agenda: &mut Agenda) {
        let (from, state) = (bag.rest, self.reserve(3));
        let element = self.element_of(bag.op, bag.whole, state);
        let var = item.as_var().filter(|_| !self.hides_sort(element));
        self.matching(Matching::Seek { from, key, state });
        self.choose(Matching::Pick {
            from,
            key,
            state,
            sort: var.map(|var| var.sort).filter(|&sort| !self.shapes.is_universal(sort)),
        });
        bag.rest.taken += 1;
        match var {
            Some(var) => self.bind(var, element),
            None => self.skeleton(item, element, agenda),
        }
    }

    /// Divides the rest among the variables and the patterns that may collapse.
    pub(super) fn bag_variables(&mut self, mut bag: Bag, agenda: &mut Agenda) {
        let (op, symbol) = (bag.op, bag.rest.symbol);
        loop {
            self.rigid_items(&mut bag, agenda);
            let occurrences = |item: &Term| bag.items.iter().filter(|other| *other == item).count();
            // The variable that can hold the most goes last, and takes the rest without a choice.
            let width = |item: &Term| {
                item.as_var().map_or(0, |var| {
                    self.signature
                        .sorts
                        .members(var.sort)
                        .iter()
                        .filter(|&&sort| self.signature.sorts.leq(sort, var.sort))
                        .count()
                })
            };
            let order = |item: &&Term| {
                if self.is_element(op, item) {
                    (false, false, 0)
                } else {
                    (true, occurrences(item) == 1, width(item))
                }
            };
            let Some(item) = bag.items.iter().min_by_key(order).cloned() else { break };
            let multiplicity = occurrences(&item);
            bag.items.retain(|other| *other != item);
            if multiplicity == 1 && self.is_element(op, &item) {
                self.pick(&mut bag, &item, Key::Any, agenda);
            } else if multiplicity == 1 && bag.items.is_empty() && bag.extend.is_none() {
                if !bag.is_counted && !self.facts.may_vanish(op, &item) {
                    self.require_rest(bag.rest, 1, false);
                }
                return self.match_part(op, &item, Home::Deferred(Part::Rest(bag.rest)), bag.whole, agenda);
            } else {
                self.subset(&mut bag, &item, multiplicity, agenda);
            }
        }
        if bag.extend.is_some() {
            agenda.extension = [None, Some(Part::Rest(bag.rest))];
            if bag.is_short {
                self.matching(Matching::Portion { symbol, tree: bag.whole.slot, outside: agenda.extension });
            }
        } else {
            self.require_rest(bag.rest, 0, true);
        }
    }

    fn require_rest(&mut self, rest: Picks, count: usize, exact: bool) {
        let bounds = self.reserve(2);
        self.matching(Matching::Measure {
            symbol: rest.symbol,
            tree: rest.tree,
            bounds,
            least: usize::from(rest.taken) + count,
            exact,
        });
    }

    fn subset(&mut self, bag: &mut Bag, item: &Term, multiplicity: usize, agenda: &mut Agenda) {
        let op = bag.op;
        let is_plain = !self.hides_sort(self.argument_of(op, bag.whole));
        let contents = |item: &Term| -> Option<Box<[SortId]>> {
            self.facts.contents(op, item.as_var().filter(|_| is_plain)?.sort)
        };
        let others: Option<Vec<Box<[SortId]>>> = bag.items.iter().map(contents).collect();
        let (fits, is_last) = (contents(item), bag.items.is_empty());
        let absorbs = |extend: &Extend| item.as_var().is_some_and(|var| extend.absorbing.contains(var));
        let is_absorbing = bag.extend.as_ref().is_some_and(absorbs);
        let order = match &bag.extend {
            _ if !is_last => self.sharing_order(),
            Some(extend) if !extend.greedy && !is_absorbing => Order::Ascending,
            _ => Order::Descending,
        };
        let subset = Subset {
            from: bag.rest,
            subject: bag.whole.slot,
            multiplicity,
            least: usize::from(!self.facts.may_vanish(op, item)),
            most: if self.facts.may_head(bag.rest.symbol, item) { usize::MAX } else { 1 },
            leave: self.least(op, &bag.items),
            order,
            fits,
            others: others.filter(|_| bag.extend.is_none()).map(|others| others.concat().into()),
            whole: item
                .as_var()
                .filter(|_| order == Order::Descending && multiplicity == 1)
                .map(|var| var.sort),
            state: self.reserve(5),
        };
        let (state, before) = (subset.state, self.fail);
        self.clear(state + 2);
        self.choose(Matching::Subset(subset));
        self.match_part(op, item, Home::Slot(state), bag.whole, agenda);
        if is_last && is_absorbing {
            self.fail = before;
        }
        self.go_on_with(bag, state + 1);
    }
}
