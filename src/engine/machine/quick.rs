//! The common cases of built-in operators, on values as they are. Whatever has no value here goes the general way.

use crate::engine::builtin::{comparison, float, on_small};
use crate::engine::store::{Store, Symbol, Value};
use crate::term::Builtin;

/// No statement may act on numbers, strings or truth values.
#[inline(never)]
pub(super) fn compute(store: &mut Store, builtin: Builtin, arguments: &[Value]) -> Option<Value> {
    let (&first, rest) = arguments.split_first()?;
    if let Some(x) = store.as_float(first) {
        let number = match *rest {
            [] => float::of_one(builtin, x)?,
            [other] => {
                let y = store.as_float(other)?;
                match comparison(builtin, x.partial_cmp(&y)?) {
                    Some(truth) => return Some(store.shapes.truth(truth)),
                    None => float::of_two(builtin, x, y)?,
                }
            }
            _ => return None,
        };
        return store.float(number);
    } else if first.has(Symbol::STRING) {
        return on_text(store, builtin, first, rest);
    }
    match (builtin, first.as_int()?, rest) {
        (Builtin::ToFloat, number, []) => store.float(number as f64),
        (Builtin::ToString, number, [base]) if base.as_int() == Some(10) => {
            Some(store.text(number.to_string().as_bytes().into()))
        }
        (_, m, [other]) => on_small(&store.shapes, builtin, m, other.as_int()?),
        _ => None,
    }
}

fn on_text(store: &mut Store, builtin: Builtin, text: Value, rest: &[Value]) -> Option<Value> {
    let (len, index) = (store.text_len(text), |value: Value| usize::try_from(value.as_int()?).ok());
    match (builtin, rest) {
        (Builtin::Length, []) => store.shapes.small(len as i64),
        (Builtin::Ascii, []) if len == 1 => store.shapes.small(store.text_bytes(text, 0, 1)[0].into()),
        (Builtin::Substr, &[start, length]) => {
            let start = index(start)?.min(len);
            Some(store.substring(text, start, len.min(start + index(length)?)))
        }
        (Builtin::Find | Builtin::Rfind, &[part, start]) if part.has(Symbol::STRING) => {
            store.shapes.small(find(store, text, part, index(start)?, builtin == Builtin::Find)? as i64)
        }
        (Builtin::Add, &[other]) if other.has(Symbol::STRING) => {
            (len + store.text_len(other) <= store.longest_text).then(|| store.append_text(text, other))
        }
        (Builtin::Less | Builtin::LessEqual | Builtin::Greater | Builtin::GreaterEqual, &[other])
            if other.has(Symbol::STRING) =>
        {
            Some(store.shapes.truth(comparison(builtin, store.compare_texts(text, other))?))
        }
        _ => None,
    }
}

/// Looks for a short part, a stretch at a time, so that it costs the way to what it finds.
fn find(store: &Store, text: Value, part: Value, start: usize, forwards: bool) -> Option<usize> {
    const STRETCH: usize = 64;
    const FARTHEST: usize = 1 << 16;
    let wanted =
        store.text_bytes(part, 0, Some(store.text_len(part)).filter(|len| (1..=STRETCH).contains(len))?);
    let last = store.text_len(text).checked_sub(wanted.len())?;
    let mut left = if forwards { start..last + 1 } else { 0..start.min(last) + 1 };
    for _ in (0..FARTHEST).step_by(STRETCH) {
        let count = Some(left.len().min(STRETCH)).filter(|&count| count > 0)?;
        let from = if forwards { left.start } else { left.end - count };
        let bytes = store.text_bytes(text, from, from + count + wanted.len() - 1);
        let (mut places, is_part) =
            (bytes.windows(wanted.len()), |it: &[u8]| it[0] == wanted[0] && *it == *wanted);
        store.effort.add(count);
        if let Some(at) = if forwards { places.position(is_part) } else { places.rposition(is_part) } {
            return Some(from + at);
        }
        left = if forwards { from + count..left.end } else { left.start..from };
    }
    None
}
