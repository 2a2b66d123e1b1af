//! Built-in operators on the machine's values.

use num_rational::Ratio;
use smallvec::SmallVec;

use super::Machine;
use crate::engine::builtin::{Cost, Datum, compute, datum_to_term, fold, on_small};
use crate::engine::store::{Form, Store, Symbol, Value};
use crate::term::Builtin;
use crate::theory::{Budget, Exhausted, Task};

impl Machine {
    /// The value of the built-in on the redex of the current frame, if it has one.
    pub(super) fn builtin(&mut self, symbol: Symbol, budget: &Budget) -> Result<Option<Value>, Exhausted> {
        let (store, shapes) = (&mut self.store, self.program.shapes.as_ref());
        let shape = shapes.of(symbol);
        let Some(builtin) = shape.builtin else { return Ok(None) };
        let arguments: SmallVec<[Value; 4]> = match shape.form {
            Form::Free | Form::Leaf => self.stack[self.base..][..shape.arity].iter().copied().collect(),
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
            (Builtin::GroundEqual, &[a, b]) if store.equal(a, b) => Some(shapes.truth(true)),
            (Builtin::GroundEqual, &[a, b]) => {
                (store.is_ground(a) && store.is_ground(b)).then(|| shapes.truth(false))
            }
            (Builtin::SortTest(sort), [subject]) => Some(shapes.truth(shapes.leq(subject.sort(), sort))),
            (_, [first, rest @ ..]) if !rest.is_empty() && shape.arity == 2 => small(*first, rest),
            _ => None,
        };
        if let Some(value) = quick {
            return Ok(Some(pending(store, value)));
        }
        let text_len = |&it: &Value| if it.has(Symbol::STRING) { store.text_len(it) } else { 0 };
        if builtin == Builtin::Add && arguments.iter().map(text_len).sum::<usize>() > store.longest_text {
            return Err(Exhausted::Memory);
        }
        let (mut data, mut others): (SmallVec<[Datum<'_>; 3]>, Vec<Value>) = Default::default();
        for &argument in &arguments {
            match datum(store, argument) {
                Some(datum) => data.push(datum),
                None if shape.form == Form::Sequence => others.push(argument),
                None => return Ok(None),
            }
        }
        let (cost, is_flat) = (Cost::of(builtin, &data), shape.form == Form::Sequence);
        if cost.bytes > budget.max_memory / 4 {
            return Err(Exhausted::Memory);
        }
        let evaluate =
            move |data: &[Datum<'_>]| if is_flat { fold(builtin, data) } else { compute(builtin, data) };
        let result = if cost.work < Cost::LONG {
            evaluate(&data)
        } else {
            let task = match self.computing.take() {
                Some(task) => task,
                None => {
                    let data: Vec<Datum<'static>> = data.iter().cloned().map(Datum::into_owned).collect();
                    Task::start(move || evaluate(&data))?
                }
            };
            task.wait(budget).inspect_err(|_| self.computing = Some(task))?
        };
        drop(data);
        store.effort.add(cost.work.min(Cost::LONG));
        Ok(result.and_then(|result| value(store, result)).map(|value| {
            if others.is_empty() {
                return value;
            }
            others.push(value.with_lazy(false));
            store.build(symbol, &others, false)
        }))
    }
}

/// A constant, marked as not reduced if statements act on it.
pub(super) fn pending(store: &Store, value: Value) -> Value {
    value.with_lazy(store.shapes.of(value.symbol()).active)
}

fn datum(store: &Store, value: Value) -> Option<Datum<'_>> {
    match (value.as_int(), store.literal(value)) {
        (Some(small), _) => Some(Datum::int(small)),
        (_, Some(literal)) => Some(Datum::from_literal(literal)),
        _ if value.has(Symbol::STRING) => Some(Datum::String(store.whole_text(value))),
        _ if store.shapes.of(value.symbol()).builtin == Some(Builtin::Divide) => {
            // It is in normal form, and so in lowest terms.
            let denominator =
                store.big(store.word(value, 1)).filter(|denominator| *denominator > 1.into())?;
            Some(Datum::Fraction(Ratio::new_raw(store.big(store.word(value, 0))?, denominator)))
        }
        _ => None,
    }
}

#[inline(always)]
fn value(store: &mut Store, datum: Datum<'_>) -> Option<Value> {
    match datum.into_literal() {
        Ok(literal) => store.new_literal(literal),
        Err(Datum::Bool(truth)) => Some(pending(store, store.shapes.truth(truth))),
        Err(other) => datum_to_term(&store.shapes.signature, other).map(|term| store.import_normal(&term)),
    }
}
