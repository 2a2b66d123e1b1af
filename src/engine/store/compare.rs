//! Equality and order of values. The order is that of `Signature::compare`.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Form, Store, Symbol, Value};
use crate::term::{Literal, compare_multisets};

const SHALLOW: u32 = 48;

impl Store {
    #[inline(always)]
    pub fn equal(&self, a: Value, b: Value) -> bool {
        a.is(b) || a.as_int().is_none() && b.has(a.symbol()) && self.compare_nodes::<false>(a, b).is_eq()
    }

    #[inline(always)]
    pub fn compare(&self, a: Value, b: Value) -> Ordering {
        match (a.as_int(), b.as_int()) {
            (Some(m), Some(n)) if m >= 0 && n >= 0 => m.cmp(&n),
            (None, None) if a.symbol() != b.symbol() && a.symbol().min(b.symbol()).0 >= Symbol::RESERVED => {
                self.shapes.of(a.symbol()).rank.cmp(&self.shapes.of(b.symbol()).rank)
            }
            _ => self.compare_nodes::<true>(a, b),
        }
    }

    /// Unless it `ORDERS`, only whether they are equal counts, which is quicker for multisets.
    #[inline(never)]
    fn compare_nodes<const ORDERS: bool>(&self, a: Value, b: Value) -> Ordering {
        self.compare_down::<ORDERS>(a, b, SHALLOW)
    }

    #[inline(never)]
    fn compare_multisets(&self, a: Value, b: Value) -> Ordering {
        let elements = |value: Value| match self.branches(value.symbol(), value) {
            Some(_) => std::borrow::Cow::Owned(self.arguments(value)),
            None => self.items(value).into(),
        };
        self.effort.add(self.node_len(a) + self.node_len(b));
        compare_multisets(&elements(a), &elements(b), |&x, &y| self.equal(x, y), |&x, &y| self.compare(x, y))
    }

    /// Recurses on all arguments but the last, for `levels` levels. That is enough for nearly all terms, and
    /// quicker than a stack on the heap.
    fn compare_down<const ORDERS: bool>(&self, mut a: Value, mut b: Value, levels: u32) -> Ordering {
        while !a.is(b) {
            if let (Some(m @ 0..), Some(n @ 0..)) = (a.as_int(), b.as_int()) {
                return m.cmp(&n);
            }
            let symbol = a.symbol();
            let shape = self.shapes.of(symbol);
            let (left, right) = match shape.form {
                _ if symbol != b.symbol() => return self.compare_heads(a, b),
                Form::Leaf => return self.compare_heads(a, b),
                _ if levels == 0 => return self.compare_deep::<ORDERS>(a, b),
                Form::Free | Form::Pair => (self.words(a, shape.arity), self.words(b, shape.arity)),
                Form::Sequence
                    if ORDERS && shape.comm && !(self.is_set(symbol, a) && self.is_set(symbol, b)) =>
                {
                    return self.compare_multisets(a, b);
                }
                Form::Sequence if self.node_len(a) != self.node_len(b) => {
                    return self.node_len(a).cmp(&self.node_len(b));
                }
                Form::Sequence if self.branches(symbol, a).is_none() => (self.items(a), self.items(b)),
                Form::Sequence => return self.compare_trees::<ORDERS>(a, b, levels - 1),
            };
            let last = left.len() - 1;
            // Neighbours in a sorted multiset tend to differ at their ends.
            let starts_at_end = !ORDERS && shape.comm && last > 2;
            if starts_at_end && self.compare_down::<false>(left[last], right[last], levels - 1).is_ne() {
                return Ordering::Less;
            }
            self.effort.add(left.len());
            for (&x, &y) in left[..last].iter().zip(right).filter(|(x, y)| x != y) {
                let order = match (x.as_int(), y.as_int()) {
                    (Some(m), Some(n)) if m >= 0 && n >= 0 => m.cmp(&n),
                    _ => self.compare_down::<ORDERS>(x, y, levels - 1),
                };
                if order.is_ne() {
                    return order;
                }
            }
            if starts_at_end {
                break;
            }
            (a, b) = (left[last], right[last]);
        }
        Ordering::Equal
    }

    /// Two sequences of one length, whatever their shapes. A subtree that both have in the same place is passed over.
    #[inline(never)]
    fn compare_trees<const ORDERS: bool>(&self, a: Value, b: Value, levels: u32) -> Ordering {
        let symbol = a.symbol();
        let mut sides: [SmallVec<[Value; 32]>; 2] = [a, b].map(|tree| SmallVec::from_slice(&[tree]));
        while let (Some(&x), Some(&y)) = (sides[0].last(), sides[1].last()) {
            self.effort.add(1);
            if !x.is(y) && (x.has(symbol) || y.has(symbol)) {
                let (side, tree) =
                    if self.tree_len(symbol, x) >= self.tree_len(symbol, y) { (0, x) } else { (1, y) };
                sides[side].pop();
                match self.branches(symbol, tree) {
                    Some((left, right)) => sides[side].extend([right, left]),
                    None => sides[side].extend(self.items(tree).iter().rev().copied()),
                }
                continue;
            }
            match self.compare_down::<ORDERS>(x, y, levels) {
                Ordering::Equal => sides.iter_mut().for_each(|side| side.truncate(side.len() - 1)),
                order => return order,
            }
        }
        Ordering::Equal
    }

    #[inline(never)]
    fn compare_deep<const ORDERS: bool>(&self, a: Value, b: Value) -> Ordering {
        let mut left = u64::MAX;
        let order = self.compare_flat::<ORDERS>(a, b, &mut left).unwrap_or(Ordering::Equal);
        self.effort.add((u64::MAX - left) as usize);
        order
    }

    /// Whether they are equal, unless it takes more than `work` steps to tell. It counts `work` down.
    #[inline(always)]
    pub fn equal_within(&self, a: Value, b: Value, work: &mut u64) -> Option<bool> {
        self.compare_flat::<false>(a, b, work).map(Ordering::is_eq)
    }

    #[inline(always)]
    fn compare_flat<const ORDERS: bool>(
        &self,
        mut a: Value,
        mut b: Value,
        work: &mut u64,
    ) -> Option<Ordering> {
        // The nodes being compared, with the next argument and the number of arguments.
        let mut pending: SmallVec<[(Value, Value, usize, usize); 8]> = SmallVec::new();
        loop {
            *work = work.checked_sub(1)?;
            if !a.is(b) {
                let symbol = a.symbol();
                let shape = self.shapes.of(symbol);
                if symbol != b.symbol() || shape.form == Form::Leaf {
                    let order = self.compare_heads(a, b);
                    if order.is_ne() {
                        return Some(order);
                    }
                } else if ORDERS && shape.form == Form::Sequence && shape.comm {
                    let order = self.compare_multisets(a, b);
                    if order.is_ne() {
                        return Some(order);
                    }
                } else if shape.form == Form::Sequence {
                    let (m, n) = (self.node_len(a), self.node_len(b));
                    if m != n {
                        return Some(m.cmp(&n));
                    }
                    pending.push((a, b, 0, m));
                } else {
                    if shape.arity > 1 {
                        pending.push((a, b, 1, shape.arity));
                    }
                    (a, b) = (self.word(a, 0), self.word(b, 0));
                    continue;
                }
            }
            let Some((left, right, next, count)) = pending.last_mut() else { return Some(Ordering::Equal) };
            (a, b) = (self.argument(*left, *next), self.argument(*right, *next));
            *next += 1;
            if next == count {
                pending.pop();
            }
        }
    }

    /// Where the value's head stands in the order.
    #[inline]
    pub fn rank(&self, value: Value) -> u64 {
        match value.symbol() {
            Symbol::INT | Symbol::BIG => self.shapes.int_rank(self.signum(value).unwrap_or(0)),
            symbol => self.shapes.of(symbol).rank,
        }
    }

    #[inline]
    fn compare_heads(&self, a: Value, b: Value) -> Ordering {
        let order = match (a.symbol(), b.symbol()) {
            (Symbol::QID, Symbol::QID) => self.initials[a.address()].cmp(&self.initials[b.address()]),
            (Symbol::STRING, Symbol::STRING) => return self.compare_texts(a, b),
            (x, y) if x.min(y).0 >= Symbol::RESERVED => {
                return self.shapes.of(x).rank.cmp(&self.shapes.of(y).rank);
            }
            _ => Ordering::Equal,
        };
        order.then_with(|| self.compare_data(a, b))
    }

    #[inline(never)]
    fn compare_data(&self, a: Value, b: Value) -> Ordering {
        self.rank(a).cmp(&self.rank(b)).then_with(|| match (a.as_int(), b.as_int()) {
            (Some(m), Some(n)) => m.abs().cmp(&n.abs()),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => match (self.literal(a), self.literal(b)) {
                (Some(Literal::Int(m)), Some(Literal::Int(n))) => m.magnitude().cmp(n.magnitude()),
                (Some(x), Some(y)) => x.cmp(y),
                _ if a.has(Symbol::VAR) => {
                    self.names[a.address()].as_var().cmp(&self.names[b.address()].as_var())
                }
                _ => Ordering::Equal,
            },
        })
    }

    pub fn is_ground(&self, value: Value) -> bool {
        let mut pending = vec![value];
        while let Some(value) = pending.pop_if(|it| !it.has(Symbol::VAR)) {
            self.effort.add(1);
            pending.extend(self.arguments(value));
        }
        pending.is_empty()
    }
}
