//! Runs the instructions that match modulo axioms.

use std::ops::Range;

use smallvec::SmallVec;

use super::execute::Slots;
use super::subset;
use crate::engine::code::{Index, Key, Matching, Next, Order, Part, Picks, Slot};
use crate::engine::store::{Store, Symbol, Value};
use crate::term::SortId;

#[inline(always)]
fn index(slots: &[Value], index: Index) -> usize {
    slots[usize::from(index.base)].as_index().wrapping_add_signed(index.offset as isize)
}

#[inline(always)]
fn taken(slots: &[Value], picks: Picks) -> &[Value] {
    &slots[usize::from(picks.first)..][..usize::from(picks.taken)]
}

/// The slot for the index of the next element taken.
#[inline(always)]
fn cursor(picks: Picks) -> usize {
    usize::from(picks.first.wrapping_add(picks.taken))
}

/// Whether the instruction holds.
#[inline(always)]
pub(super) fn run(instruction: &Matching, store: &mut Store, slots: &mut Slots) -> bool {
    match *instruction {
        Matching::Pick { from, key, state, sort } => pick(store, slots, from, key, state, sort),
        Matching::Measure { symbol, tree, bounds, least, exact } => {
            let length = store.length(symbol, slots[usize::from(tree)]);
            (slots[usize::from(bounds)], slots[usize::from(bounds.wrapping_add(1))]) =
                (Value::index(0), Value::index(length));
            length == least || !exact && length > least
        }
        Matching::Gather { to, part, or_identity } => {
            slots[usize::from(to)] = gather(store, slots, part, or_identity);
            true
        }
        // A constant among a few elements.
        Matching::Find { from, element }
            if from.taken == 0
                && store.is_constant(slots[usize::from(element)])
                && store.branches(from.symbol, slots[usize::from(from.tree)]).is_none() =>
        {
            let (tree, element) = (slots[usize::from(from.tree)], slots[usize::from(element)]);
            let found = store.chunk(from.symbol, &tree).iter().position(|it| it.is(element));
            found.map(|index| slots[cursor(from)] = Value::index(index)).is_some()
        }
        Matching::Seek { from, key, state } => {
            let (symbol, tree) = (from.symbol, slots[usize::from(from.tree)]);
            let start = match key {
                _ if store.length(symbol, tree) == 0 => return false,
                Key::Any => 0,
                Key::Head(head) | Key::Shared(head, _) => store.seek(symbol, tree, head, None),
                Key::First(head, first) => store.seek(symbol, tree, head, Some(slots[usize::from(first)])),
            };
            slots[cursor(from)] = Value::index(start);
            slots[usize::from(state)..][..3].copy_from_slice(&[Value::NONE, Value::NONE, Value::index(0)]);
            true
        }
        Matching::Element { symbol, tree, at, to } => {
            slots[usize::from(to)] = store.element(symbol, slots[usize::from(tree)], index(slots, at));
            true
        }
        Matching::Cut { symbol, tree, first, last, to, order, once, next: wanted } => {
            let (first, last, previous) = (index(slots, first), index(slots, last), slots[usize::from(to)]);
            let order = order.on(slots[usize::from(tree)].has(symbol));
            let next = match (previous.is_none(), order) {
                (true, Order::Ascending | Order::Shared) => first,
                (true, Order::Descending) => last,
                (true, Order::EmptyLast) => (first + 1).min(last),
                _ if once.is_some_and(|sort| store.shapes.leq(slots[usize::from(tree)].sort(), sort)) => {
                    return false;
                }
                (_, Order::Descending) => previous.as_index().wrapping_sub(1),
                (_, Order::EmptyLast) if previous.as_index() == first => return false,
                (_, Order::EmptyLast) if previous.as_index() == last => first,
                _ => previous.as_index() + 1,
            };
            let next = match wanted {
                Next::Any => next,
                _ => scan(store, slots, (symbol, slots[usize::from(tree)]), next..last + 1, wanted)
                    .unwrap_or(last + 1),
            };
            slots[usize::from(to)] = Value::index(next);
            (first..=last).contains(&next)
        }
        _ => run_once(instruction, store, slots),
    }
}

/// The first of these indices whose element is as wanted. A subject that is no sequence is left to the tests that follow.
#[inline(never)]
fn scan(
    store: &Store,
    slots: &Slots,
    (symbol, tree): (Symbol, Value),
    within: Range<usize>,
    wanted: Next,
) -> Option<usize> {
    let Range { start, end } = within;
    let found = match wanted {
        _ if start >= end || !tree.has(symbol) => Some(start),
        Next::Any => Some(start),
        Next::Equal(slot) => match slots[usize::from(slot)] {
            value if value.as_int().is_some() => store.position(symbol, tree, start, end, &|it| value.is(it)),
            value => store.position(symbol, tree, start, end, &|it| store.equal(value, it)),
        },
        Next::Head(head) => store.position(symbol, tree, start, end, &|it| it.has(head)),
        Next::Sort(sort) => store.position(symbol, tree, start, end, &|it| store.shapes.leq(it.sort(), sort)),
    };
    store.effort.add(found.unwrap_or(end).saturating_sub(start) / 4);
    found
}

/// The instructions that are long or rare.
#[inline(never)]
fn run_once(instruction: &Matching, store: &mut Store, slots: &mut Slots) -> bool {
    let slot = |slot: Slot| slots[usize::from(slot)];
    match *instruction {
        Matching::Portion { symbol, tree, outside } => {
            let left_out: usize =
                outside.into_iter().flatten().map(|part| part_length(store, slots, part)).sum();
            left_out == 0 || store.length(symbol, slot(tree)) >= left_out + 2
        }
        Matching::Find { from, element } => {
            let (tree, element) = (slot(from.tree), slot(element));
            let length = store.length(from.symbol, tree);
            let start = if length == 0 { 0 } else { store.lower_bound(from.symbol, tree, element) };
            let found = (start..length).find(|&index| !taken(slots, from).contains(&Value::index(index)));
            slots[cursor(from)] = Value::index(found.unwrap_or(0));
            found.is_some_and(|index| store.equal(store.element(from.symbol, tree, index), element))
        }
        Matching::Subtract { from, part, to } => {
            let rest = gather(store, slots, Part::Rest(from), false);
            store
                .subtract(from.symbol, rest, slot(part), 1)
                .map(|left| slots[usize::from(to)] = inherit(from.symbol, rest, left))
                .is_some()
        }
        Matching::Subset(ref choice) => subset::next(choice, store, slots),
        Matching::Prefix { symbol, tree, from, limit, value, vanishes, to } => {
            let (tree, value, start) = (slot(tree), slot(value), index(slots, from));
            let is_empty = vanishes && store.equal(value, store.identity(symbol));
            let length = if is_empty { 0 } else { store.length(symbol, value) };
            slots[usize::from(to)] = Value::index(start + length);
            start + length <= index(slots, limit)
                && (0..length).all(|offset| {
                    store.equal(
                        store.element(symbol, value, offset),
                        store.element(symbol, tree, start + offset),
                    )
                })
        }
        Matching::Meet(a, b) => index(slots, a) == index(slots, b),
        Matching::Split { symbol, subject, to } => {
            let (subject, to) = (slot(subject), usize::from(to));
            let found = (slots[to + 2].as_index()..5)
                .find_map(|choice| Some((choice, split(store, symbol, subject, choice)?)));
            found
                .map(|(choice, (a, b))| slots[to..][..3].copy_from_slice(&[a, b, Value::index(choice + 1)]))
                .is_some()
        }
        Matching::Measure { .. }
        | Matching::Gather { .. }
        | Matching::Seek { .. }
        | Matching::Pick { .. }
        | Matching::Element { .. }
        | Matching::Cut { .. } => run(instruction, store, slots),
    }
}

/// Goes on to the next element that is not taken, and differs from the last one tried.
#[inline(always)]
fn pick(store: &Store, slots: &mut Slots, from: Picks, key: Key, state: Slot, sort: Option<SortId>) -> bool {
    let (symbol, tree) = (from.symbol, slots[usize::from(from.tree)]);
    let [at_element, at_leaf, at_start] = [0, 1, 2].map(|offset| usize::from(state.wrapping_add(offset)));
    let (last, mut leaf, mut start) = (slots[at_element], slots[at_leaf], slots[at_start].as_index());
    let mut index = slots[cursor(from)].as_index() + usize::from(!last.is_none());
    loop {
        if leaf.is_none() || index - start >= store.tree_len(symbol, leaf) {
            if index >= store.tree_len(symbol, tree) {
                return false;
            }
            (leaf, start) = store.leaf(symbol, tree, index);
            (slots[at_leaf], slots[at_start]) = (leaf, Value::index(start));
        }
        let element = if leaf.has(symbol) { store.word(leaf, 1 + index - start) } else { leaf };
        let has_key = match key {
            Key::Any => true,
            Key::Head(head) | Key::Shared(head, _) => element.has(head),
            Key::First(head, first) => {
                element.has(head) && store.equal(store.word(element, 0), slots[usize::from(first)])
            }
        };
        if !has_key {
            return false;
        }
        if let Key::Shared(_, partner) = key
            && store.branches(symbol, tree).is_some()
        {
            match next_with_partner(store, symbol, tree, element, partner) {
                Some(later) if later > index => {
                    index = later;
                    continue;
                }
                Some(_) => {}
                None => return false,
            }
        }
        if sort.is_none_or(|sort| store.shapes.leq(element.sort(), sort))
            && !taken(slots, from).contains(&Value::index(index))
            && !store.equal(last, element)
        {
            (slots[cursor(from)], slots[at_element]) = (Value::index(index), element);
            return true;
        }
        index += 1;
    }
}

/// No element before this index, from `element` on, has the first argument of an element that `partner` heads.
#[inline(never)]
fn next_with_partner(
    store: &Store,
    symbol: Symbol,
    tree: Value,
    element: Value,
    partner: Symbol,
) -> Option<usize> {
    let at = Some(store.seek(symbol, tree, partner, Some(store.word(element, 0))))
        .filter(|&at| at < store.tree_len(symbol, tree))?;
    let name = store.word(Some(store.element(symbol, tree, at)).filter(|it| it.has(partner))?, 0);
    Some(if store.equal(name, store.word(element, 0)) {
        0
    } else {
        store.seek(symbol, tree, element.symbol(), Some(name))
    })
}

/// One of the ways to see `subject` as an application of `symbol`.
fn split(store: &Store, symbol: Symbol, subject: Value, choice: usize) -> Option<(Value, Value)> {
    let shape = store.shapes.of(symbol);
    let arguments = || subject.has(symbol).then(|| (store.word(subject, 0), store.word(subject, 1)));
    let is_left_identity = || store.is_unit(shape.left_identity, subject);
    match choice {
        0 => arguments(),
        1 => arguments().filter(|&(a, b)| shape.comm && !store.equal(a, b)).map(|(a, b)| (b, a)),
        2 => shape.left_identity.map(|identity| (store.identities()[identity], subject)),
        3 => shape
            .right_identity
            .filter(|_| !is_left_identity())
            .map(|identity| (subject, store.identities()[identity])),
        _ => (shape.idem && !is_left_identity() && !store.is_unit(shape.right_identity, subject))
            .then_some((subject, subject)),
    }
}

fn part_length(store: &Store, slots: &[Value], part: Part) -> usize {
    match part {
        Part::Rest(picks) => {
            store.length(picks.symbol, slots[usize::from(picks.tree)]) - usize::from(picks.taken)
        }
        Part::Slice { from, to, .. } => index(slots, to) - index(slots, from),
    }
}

pub(super) fn gather(store: &mut Store, slots: &[Value], part: Part, or_identity: bool) -> Value {
    let (Part::Rest(Picks { symbol, tree, .. }) | Part::Slice { symbol, tree, .. }) = part;
    let tree = slots[usize::from(tree)];
    let value = match part {
        Part::Rest(picks) => match *taken(slots, picks) {
            [only] => store.without(symbol, tree, &mut [only.as_index()]),
            [first, second] => store.without(symbol, tree, &mut [first.as_index(), second.as_index()]),
            ref all => store.without(
                symbol,
                tree,
                &mut all.iter().map(|it| it.as_index()).collect::<SmallVec<[usize; 8]>>(),
            ),
        },
        Part::Slice { from, to, .. } => store.slice(symbol, tree, index(slots, from), index(slots, to)),
    };
    if value.is_none() && or_identity { store.identity(symbol) } else { inherit(symbol, tree, value) }
}

/// A part of a sequence that has not been reduced has not been reduced either.
pub(super) fn inherit(symbol: Symbol, whole: Value, part: Value) -> Value {
    if part.has(symbol) { part.with_lazy(whole.is_lazy()) } else { part }
}
