//! Enumerates the sub-multisets that a variable may take, by size.

use super::execute::Slots;
use super::matching::{gather, inherit};
use crate::engine::code::{Order, Part, Subset};
use crate::engine::store::{Store, Value};
use crate::term::SortId;

// The slots of the choice.
const PART: usize = 0;
const REST: usize = 1;
/// No term at the start, a number after the subject was taken whole, and then the indices of the chosen candidates.
const CHOSEN: usize = 2;
/// The elements that may be in the part or not, sorted, with equal ones the same value. No term while
/// they have not been needed.
const CANDIDATES: usize = 3;
/// The elements that must be in the part, since nothing else can take them.
const FORCED: usize = 4;

pub(super) fn next(subset: &Subset, store: &mut Store, slots: &mut Slots) -> bool {
    let (symbol, at) = (subset.from.symbol, usize::from(subset.state));
    let all = gather(store, slots, Part::Rest(subset.from), false);
    let length = store.length(symbol, all);
    if subset.multiplicity > 1 && subset.least > 0 && store.is_set(symbol, all) {
        return false;
    }
    let order = subset.order.on(slots[usize::from(subset.subject)].has(symbol));
    let state = &mut slots[at..][..5];
    let gave_whole = state[CHOSEN].as_int().is_some();
    if state[CHOSEN].is_none()
        && length > 0
        && length <= subset.most
        && subset.whole.is_some_and(|sort| store.shapes.leq(all.sort(), sort))
    {
        state[..=CHOSEN].copy_from_slice(&[all, Value::NONE, Value::index(0)]);
        return true;
    }
    if state[CHOSEN].is_none() && order == Order::EmptyLast && starts_with_first(subset, store, all, length) {
        let (first, rest) = (store.element(symbol, all, 0), store.without(symbol, all, &mut [0]));
        let chosen = store.array(&[Value::index(0)]);
        state[..=CANDIDATES].copy_from_slice(&[first, inherit(symbol, all, rest), chosen, Value::NONE]);
        return true;
    }
    let is_start = state[CHOSEN].is_none() || gave_whole;
    if is_start || state[CANDIDATES].is_none() {
        let Some((candidates, forced)) = divide(subset, store, all) else { return false };
        (state[CANDIDATES], state[FORCED]) = (store.array(&candidates), store.array(&forced));
    }
    let (candidates, forced) = (store.items(state[CANDIDATES]), store.items(state[FORCED]));
    let room = length.saturating_sub(subset.leave.max(usize::from(gave_whole))) / subset.multiplicity;
    let Some(most) = room.min(subset.most).checked_sub(forced.len()) else { return false };
    let sizes = subset.least.saturating_sub(forced.len())..=most.min(candidates.len());

    let mut chosen: Vec<usize> = if is_start {
        Vec::new()
    } else {
        store.items(state[CHOSEN]).iter().map(|index| index.as_index()).collect()
    };
    if is_start || !advance(&mut chosen, candidates) {
        let empty_last = order == Order::EmptyLast && *sizes.start() == 0 && forced.is_empty();
        let size = match (is_start, order) {
            (true, Order::Descending) => *sizes.end(),
            (true, _) if empty_last => 1.min(*sizes.end()),
            (true, _) => *sizes.start(),
            (false, Order::Descending) => chosen.len().wrapping_sub(1),
            (false, _) if empty_last && chosen.is_empty() => return false,
            (false, _) if empty_last && chosen.len() == *sizes.end() => 0,
            (false, _) => chosen.len() + 1,
        };
        if !sizes.contains(&size) {
            return false;
        }
        chosen = (0..size).collect();
    }
    let elements: Vec<Value> =
        forced.iter().copied().chain(chosen.iter().map(|&index| candidates[index])).collect();
    let part = store.build(symbol, &elements, all.is_lazy());
    let rest = store.subtract(symbol, all, part, subset.multiplicity);
    let chosen: Vec<Value> = chosen.into_iter().map(Value::index).collect();
    (state[PART], state[REST], state[CHOSEN]) =
        (part, inherit(symbol, all, rest.unwrap_or_default()), store.array(&chosen));
    true
}

/// Whether the first choice is the first element alone. Most matches need no other, and so no look at the rest.
fn starts_with_first(subset: &Subset, store: &Store, all: Value, length: usize) -> bool {
    subset.multiplicity == 1
        && length > subset.leave
        && fits(store, &subset.others, all)
        && fits(store, &subset.fits, store.element(subset.from.symbol, all, 0))
}

fn fits(store: &Store, sorts: &Option<Box<[SortId]>>, value: Value) -> bool {
    sorts.as_ref().is_none_or(|sorts| sorts.iter().any(|&sort| store.shapes.leq(value.sort(), sort)))
}

/// The candidates and the forced elements, unless some element fits nowhere.
fn divide(subset: &Subset, store: &mut Store, all: Value) -> Option<(Vec<Value>, Vec<Value>)> {
    let (symbol, times) = (subset.from.symbol, subset.multiplicity);
    let mut elements: Vec<Value> = Vec::new();
    // Only repeated elements can be taken twice, and a large set has few.
    let only_repeats = times > 1 && subset.others.is_none();
    if only_repeats {
        store.append_repeats(symbol, all, &mut elements);
    } else if store.length(symbol, all) > 0 {
        store.append_elements(symbol, all, &mut elements);
    }
    let (mut candidates, mut forced): (Vec<Value>, Vec<Value>) = Default::default();
    for group in elements.chunk_by(|&a, &b| store.equal(a, b)) {
        let (element, count) = (group[0], group.len() + usize::from(only_repeats));
        let copies = std::iter::repeat_n(element, count / times);
        match (fits(store, &subset.fits, element), fits(store, &subset.others, element)) {
            (true, true) => candidates.extend(copies),
            (true, false) if count % times == 0 => forced.extend(copies),
            (false, true) => {}
            _ => return None,
        }
    }
    Some((candidates, forced))
}

/// Steps to the next multiset of the same size.
fn advance(chosen: &mut [usize], candidates: &[Value]) -> bool {
    for place in (0..chosen.len()).rev() {
        let (current, needed) = (chosen[place], chosen.len() - place);
        let other = (current + 1..candidates.len()).find(|&index| candidates[index] != candidates[current]);
        if let Some(other) = other.filter(|other| other + needed <= candidates.len()) {
            chosen[place..].iter_mut().zip(other..).for_each(|(slot, index)| *slot = index);
            return true;
        }
    }
    false
}
