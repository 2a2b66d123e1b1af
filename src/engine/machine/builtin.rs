//! Built-in operators on the machine's values.

use smallvec::SmallVec;

use super::Machine;
use crate::engine::builtin::{Datum, compute, datum_to_term, fold, on_small, result_bytes};
use crate::engine::store::{Form, Store, Symbol, Value};
use crate::term::Builtin;
use crate::theory::Exhausted;

impl Machine {
    /// The value of the built-in on the redex of the current frame, if it has one.
    pub(super) fn builtin(&mut self, symbol: Symbol, max_memory: usize) -> Result<Option<Value>, Exhausted> {
        let (store, shapes) = (&mut self.store, self.program.shapes.as_ref());
        let shape = shapes.of(symbol);
        let Some(builtin) = shape.builtin else { return Ok(None) };
        let arguments: SmallVec<[Value; 4]> = match shape.form {
            Form::Free | Form::Leaf => SmallVec::from_slice(&self.stack[self.base..][..shape.arity]),
            Form::Pair | Form::Sequence => {
                let node = self.stack[self.base];
                (0..store.arity(node)).map(|index| store.argument(node, index)).collect()
            }
        };
        let small = |first: Value, rest: &[Value]| {
            rest.iter().try_fold(first, |sum, next| on_small(shapes, builtin, sum.as_int()?, next.as_int()?))
        };
        let quick = match (builtin, arguments.as_slice()) {
            (Builtin::Equal | Builtin::Unequal, &[a, b]) => {
                Some(shapes.truth(store.equal(a, b) == (builtin == Builtin::Equal)))
            }
            (Builtin::SortTest(sort), [subject]) => Some(shapes.truth(shapes.leq(subject.sort(), sort))),
            (_, [first, rest @ ..]) if !rest.is_empty() && shape.arity == 2 => small(*first, rest),
            _ => None,
        };
        if let Some(value) = quick {
            return Ok(Some(pending(store, value)));
        }
        let data: Vec<Option<Datum<'_>>> = arguments.iter().map(|&argument| datum(store, argument)).collect();
        if result_bytes(builtin, &data) > max_memory / 4 {
            return Err(Exhausted::Memory);
        }
        let computed = match shape.form {
            Form::Sequence => fold(builtin, data),
            _ => data
                .into_iter()
                .collect::<Option<Vec<Datum<'_>>>>()
                .and_then(|data| compute(builtin, &data))
                .map(|result| (result, Vec::new())),
        };
        Ok(computed.and_then(|(result, others)| {
            let value = value(store, result)?;
            if others.is_empty() {
                return Some(value);
            }
            let parts: Vec<Value> =
                others.into_iter().map(|index| arguments[index]).chain([value.with_lazy(false)]).collect();
            Some(store.build(symbol, &parts, false))
        }))
    }
}

/// A constant, marked as not reduced if statements act on it.
fn pending(store: &Store, value: Value) -> Value {
    value.with_lazy(store.shapes.of(value.symbol()).active)
}

fn datum(store: &Store, value: Value) -> Option<Datum<'_>> {
    match (value.as_int(), store.literal(value)) {
        (Some(small), _) => Some(Datum::int(small)),
        (_, Some(literal)) => Some(Datum::from_literal(literal)),
        _ if store.shapes.of(value.symbol()).builtin == Some(Builtin::Divide) => {
            Datum::fraction(store.big(store.word(value, 0))?, store.big(store.word(value, 1))?)
        }
        _ => None,
    }
}

fn value(store: &mut Store, datum: Datum<'_>) -> Option<Value> {
    match datum.into_literal() {
        Ok(literal) => store.new_literal(literal),
        Err(Datum::Bool(truth)) => Some(pending(store, store.shapes.truth(truth))),
        Err(other) => datum_to_term(&store.shapes.signature, other).map(|term| store.import_normal(&term)),
    }
}
