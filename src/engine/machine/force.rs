//! Reduces a value that was built unreduced: a goal, a lazy argument, or a very large right side.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use super::slow::Flow;
use crate::engine::code::{Depth, Forcing, Slot};
use crate::engine::store::{Form, Symbol, Value};
use crate::term::{OpId, SortId};

// The slots of the routine.
const NODE: Slot = 0;
const ARGUMENTS: Slot = 1;
const INDEX: Slot = 2;
pub const FORCED: Slot = 3;

/// In place of the normal form of a lazy node that is reduced only once.
const UNSHARED: Value = Value::NONE.with_sort(SortId(1));

impl Machine {
    /// Keeps the goal from holding on to the values of its parts, such as a stream that is being consumed.
    pub(in crate::engine) fn forgo_caches(&mut self) {
        let (mut uses, mut pending) = (FxHashMap::<Value, usize>::default(), vec![self.stack[0]]);
        while let Some(node) = pending.pop() {
            if node.is_lazy() && *uses.entry(node).and_modify(|count| *count += 1).or_default() == 0 {
                pending.extend(self.store.few_arguments(node));
            }
        }
        pending.push(self.stack[0]);
        while let Some(node) = pending.pop() {
            let Some(op) = node.symbol().op().filter(|_| uses.get(&node) == Some(&0)) else { continue };
            let (operator, arguments) =
                (self.program.shapes.signature.op(op), self.store.few_arguments(node));
            if matches!(self.store.shapes.of(node.symbol()).form, Form::Free | Form::Pair) {
                self.store.set_word(node, arguments.len(), UNSHARED);
            }
            pending.extend((0..).zip(arguments).filter(|it| operator.is_eager(it.0)).map(|it| it.1));
        }
    }

    #[inline(always)]
    pub(super) fn forcing(&mut self, forcing: Forcing) -> Flow {
        let node = self.slot(NODE);
        let shape = self.store.shapes.of(node.symbol());
        let cache = (node.is_lazy() && matches!(shape.form, Form::Free | Form::Pair)).then_some(shape.arity);
        match forcing {
            Forcing::Open(depth) => {
                let known = cache
                    .filter(|_| depth == Depth::Whole)
                    .map_or(Value::NONE, |word| self.store.word(node, word));
                if !known.is_none() && known != UNSHARED {
                    self.set(FORCED, known);
                    return Flow::Jump;
                }
                let successor = self
                    .program
                    .reducible_successor
                    .filter(|_| depth == Depth::Whole && node.symbol().op().is_none());
                let arguments = match successor {
                    Some(successor) => self.store.unfold(successor, node).into_iter().collect(),
                    None => self.store.few_arguments(node),
                };
                let arguments = self.store.array(&arguments);
                self.set(ARGUMENTS, arguments);
                self.set(INDEX, Value::index(0));
                Flow::Next
            }
            Forcing::Next(depth) => {
                let operator = node.symbol().op().map(|op| self.store.shapes.signature.op(op));
                let is_due = |index: usize| match depth {
                    Depth::Whole => operator.is_none_or(|operator| operator.is_eager(index)),
                    Depth::Arguments => operator.is_none_or(|operator| operator.is_evaluated(index)),
                    Depth::Sort => true,
                };
                let arguments = self.store.items(self.slot(ARGUMENTS));
                let next = (self.slot(INDEX).as_index()..arguments.len())
                    .find(|&index| arguments[index].is_lazy() && is_due(index));
                let Some(index) = next else { return Flow::Jump };
                self.set(FORCED, arguments[index]);
                self.set(INDEX, Value::index(index));
                Flow::Call(
                    FORCED,
                    self.program.routines.force
                        [if depth == Depth::Sort { depth } else { Depth::Whole } as usize],
                )
            }
            Forcing::Store => {
                let (arguments, index, value) =
                    (self.slot(ARGUMENTS), self.slot(INDEX).as_index(), self.slot(FORCED));
                self.store.set_item(arguments, index, value);
                self.set(INDEX, Value::index(index + 1));
                Flow::Jump
            }
            Forcing::Rebuild(depth) => {
                let arguments = SmallVec::<[Value; 8]>::from_slice(self.store.items(self.slot(ARGUMENTS)));
                self.set(ARGUMENTS, Value::NONE);
                let symbol = self.operator_of(node).filter(|_| !arguments.is_empty());
                let value =
                    symbol.map_or(node, |symbol| self.store.build(symbol, &arguments, depth == Depth::Sort));
                self.set(FORCED, value);
                match depth {
                    Depth::Whole => self.settle(FORCED, symbol.unwrap_or(node.symbol())),
                    Depth::Arguments => Flow::Next,
                    Depth::Sort => self.program.routines.classify[value.symbol().index()]
                        .map_or(Flow::Next, |routine| Flow::Call(FORCED, routine)),
                }
            }
            Forcing::Cache => {
                if let Some(word) = cache.filter(|&word| self.store.word(node, word) != UNSHARED) {
                    self.store.set_word(node, word, self.slot(FORCED));
                }
                Flow::Next
            }
        }
    }

    /// The operator that takes the value's arguments. A number's is `s_`.
    pub(super) fn operator_of(&self, value: Value) -> Option<Symbol> {
        if value.symbol().op().is_some() { Some(value.symbol()) } else { self.program.successor }
    }

    /// Reduces at the top a value that has just been built with `symbol`, and may have collapsed.
    pub(super) fn settle(&mut self, slot: Slot, symbol: Symbol) -> Flow {
        let value = self.slot(slot);
        let routines = &self.program.routines;
        let is_leaf = self.store.shapes.of(value.symbol()).form == Form::Leaf;
        let routine = match value.is_lazy() {
            true if !is_leaf => return Flow::Call(slot, routines.force[Depth::Whole as usize]),
            true => routines.reduce[value.symbol().index()],
            false => routines.reduce[symbol.index()].filter(|_| value.has(symbol)),
        };
        self.set(slot, value.with_lazy(false));
        routine.map_or(Flow::Next, |routine| Flow::Call(slot, routine))
    }

    /// The operator, the arguments and the index of the one being reduced, in the frame at `base`.
    pub(super) fn forced_argument(&self, base: usize) -> Option<(OpId, Vec<Value>, usize)> {
        let slot = |slot: Slot| self.stack[base + usize::from(slot)];
        Some((
            self.operator_of(slot(NODE))?.op()?,
            self.store.items(slot(ARGUMENTS)).to_vec(),
            slot(INDEX).as_index(),
        ))
    }
}
