//! Code that matches modulo associativity. A choice moves an index, and no part of the subject is copied until it
//! is used.

use super::pattern::{Agenda, Extend, Subject};
use super::{Compiler, Home};
use crate::engine::code::{Index, Instr, Matching, Next, Order, Part, Slot};
use crate::engine::store::Symbol;
use crate::term::{OpId, SortId, Term};

impl Compiler<'_> {
    pub(super) fn list(
        &mut self,
        op: OpId,
        items: &[Term],
        whole: Subject,
        extend: Option<Extend>,
        agenda: &mut Agenda,
    ) {
        let (symbol, tree) = (Symbol::of(op), whole.slot);
        let attributes = &self.signature.op(op).attributes;
        // An identity on one side vanishes only where something stands on the other.
        let has_identity = |index: usize| {
            attributes.left_identity.is_some()
                && (index + 1 < items.len() || attributes.right_identity.is_some())
                || attributes.right_identity.is_some() && index > 0
        };
        let least: Vec<i32> = (0..items.len())
            .map(|index| i32::from(!(has_identity(index) && self.facts.may_vanish(op, &items[index]))))
            .collect();
        let is_element: Vec<bool> = items
            .iter()
            .zip(&least)
            .map(|(item, &least)| least == 1 && !self.facts.may_head(symbol, item))
            .collect();
        let mut needed: i32 = least.iter().sum();
        let is_short = needed < 2;
        let exact = extend.is_none() && !is_element.contains(&false);
        // Most patterns fail on their first elements, so these come before all else.
        let front = is_element.iter().take_while(|&&is_element| is_element && extend.is_none()).count();
        for (index, item) in (0..).zip(&items[..front]) {
            let to = self.fresh();
            self.test(Instr::Front { symbol, tree, index, to });
            self.skeleton(item, self.element_of(op, whole, to), agenda);
        }
        let bounds = self.reserve(2);
        self.matching(Matching::Measure { symbol, tree, bounds, least: needed as usize, exact });
        let (start, end) = (Index::of(bounds), Index::of(bounds + 1));
        let (mut low, mut high, mut count) = (start, end, items.len());

        if let Some(extend) = &extend {
            let once = self.absorbs(extend, &items[0]);
            let next = if is_element[0] && once.is_none() {
                self.next_element(op, &items[0], whole)
            } else {
                Next::Any
            };
            low = self.cut((symbol, tree), low, high.plus(-needed), Order::Ascending, once, next);
            agenda.extension[0] = Some(Part::Slice { symbol, tree, from: start, to: low });
        } else if !exact {
            while is_element[count - 1] {
                (count, needed, high) = (count - 1, needed - 1, high.plus(-1));
                self.element(op, &items[count], whole, high, agenda);
            }
        }
        for (index, item) in items[..count].iter().enumerate() {
            needed -= least[index];
            let (from, is_last) = (low, index + 1 == count);
            if is_element[index] {
                if index >= front {
                    self.element(op, item, whole, low, agenda);
                }
                low = low.plus(1);
            } else if let Some(value) = self.settled(item) {
                let to = self.fresh();
                self.matching(Matching::Prefix {
                    symbol,
                    tree,
                    from,
                    limit: high.plus(-needed),
                    value,
                    vanishes: has_identity(index),
                    to,
                });
                low = Index::of(to);
            } else {
                low = match &extend {
                    None if is_last => high,
                    Some(extend) if is_last => {
                        let once = self.absorbs(extend, item);
                        let order = match least[index] {
                            _ if extend.greedy || once.is_some() => Order::Descending,
                            0 => Order::EmptyLast,
                            _ => Order::Ascending,
                        };
                        self.cut((symbol, tree), low.plus(least[index]), high, order, once, Next::Any)
                    }
                    _ if least[index] == 0
                        && !is_element[index + 1]
                        && !self.is_settled(&items[index + 1]) =>
                    {
                        self.cut(
                            (symbol, tree),
                            low,
                            high.plus(-needed),
                            self.sharing_order(),
                            None,
                            Next::Any,
                        )
                    }
                    _ => {
                        let next = if is_element[index + 1] {
                            self.next_element(op, &items[index + 1], whole)
                        } else {
                            Next::Any
                        };
                        self.cut(
                            (symbol, tree),
                            low.plus(least[index]),
                            high.plus(-needed),
                            Order::Ascending,
                            None,
                            next,
                        )
                    }
                };
                self.match_part(
                    op,
                    item,
                    Home::Deferred(Part::Slice { symbol, tree, from, to: low }),
                    whole,
                    agenda,
                );
            }
        }
        if extend.is_some() {
            agenda.extension[1] = Some(Part::Slice { symbol, tree, from: low, to: end });
            if is_short {
                self.matching(Matching::Portion { symbol, tree, outside: agenda.extension });
            }
        } else if low != high && !exact {
            self.matching(Matching::Meet(low, high));
        }
    }

    /// The sort of subjects on which a variable at an end of the pattern makes the extension there needless.
    fn absorbs(&self, extend: &Extend, item: &Term) -> Option<SortId> {
        let var = item.as_var().filter(|var| extend.absorbing.contains(var))?;
        Some(var.sort).filter(|&sort| self.facts.is_closed(extend.op, sort))
    }

    fn next_element(&mut self, op: OpId, item: &Term, whole: Subject) -> Next {
        match (self.settled(item), item.op(), item.as_var()) {
            (Some(slot), ..) => Next::Equal(slot),
            (_, Some(head), _) if self.facts.is_stable(item) => Next::Head(Symbol::of(head)),
            (.., Some(var))
                if !self.hides_sort(self.argument_of(op, whole)) && !self.is_any_element(op, var.sort) =>
            {
                Next::Sort(var.sort)
            }
            _ => Next::Any,
        }
    }

    /// Whether no other sort of element is known, so that a search for this one would only cost time.
    fn is_any_element(&self, op: OpId, sort: SortId) -> bool {
        let sorts = &self.signature.sorts;
        sorts
            .members(sorts.kind(sort))
            .iter()
            .all(|&it| sorts.leq(it, sort) || self.facts.may_have(Symbol::of(op), it))
    }

    fn cut(
        &mut self,
        (symbol, tree): (Symbol, Slot),
        first: Index,
        last: Index,
        order: Order,
        once: Option<SortId>,
        next: Next,
    ) -> Index {
        let to = self.fresh();
        self.clear(to);
        self.choose(Matching::Cut { symbol, tree, first, last, to, order, once, next });
        Index::of(to)
    }

    fn element(&mut self, op: OpId, item: &Term, whole: Subject, at: Index, agenda: &mut Agenda) {
        let to = self.fresh();
        self.matching(Matching::Element { symbol: Symbol::of(op), tree: whole.slot, at, to });
        self.skeleton(item, self.element_of(op, whole, to), agenda);
    }
}
