//! Strings, quoted identifiers, and conversions between data types.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Datum, comparison, float};
use crate::term::{Builtin, Float, Literal};

/// A natural number as an index, which may lie beyond any string.
fn index(value: &BigInt) -> Option<usize> {
    (!value.is_negative()).then(|| value.to_usize().unwrap_or(usize::MAX))
}

pub(super) fn compute(builtin: Builtin, subject: &[u8], rest: &[Datum<'_>]) -> Option<Datum<'static>> {
    let found = |place: Option<usize>| place.map_or(Datum::NotFound, Datum::int);
    Some(match (builtin, rest) {
        (Builtin::Length, []) => Datum::int(subject.len()),
        (Builtin::Ascii, []) if subject.len() == 1 => Datum::int(subject[0]),
        (Builtin::UpperCase, []) => Datum::string(subject.to_ascii_uppercase()),
        (Builtin::LowerCase, []) => Datum::string(subject.to_ascii_lowercase()),
        (Builtin::Add, [Datum::String(other)]) => {
            Datum::String(subject.iter().chain(other.iter()).copied().collect())
        }
        (Builtin::Substr, [Datum::Int(start), Datum::Int(length)]) => {
            let tail = &subject[index(start)?.min(subject.len())..];
            Datum::string(&tail[..index(length)?.min(tail.len())])
        }
        (Builtin::Find, [Datum::String(part), Datum::Int(start)]) => {
            found((index(start)?..=subject.len()).find(|&at| subject[at..].starts_with(part)))
        }
        (Builtin::Rfind, [Datum::String(part), Datum::Int(start)]) => {
            found((0..=index(start)?.min(subject.len())).rfind(|&at| subject[at..].starts_with(part)))
        }
        (_, [Datum::String(other)]) => {
            Datum::Bool(comparison(builtin, Literal::order_bytes(subject, other))?)
        }
        _ => return None,
    })
}

pub(super) fn convert(builtin: Builtin, arguments: &[Datum<'_>]) -> Option<Datum<'static>> {
    let radix = |base: &BigInt| base.to_u32().filter(|base| (2..=36).contains(base));
    match (builtin, arguments) {
        (Builtin::ToString, [Datum::Qid(name)]) => Some(Datum::string(name.as_bytes())),
        (Builtin::ToString, [Datum::Float(value)]) => Some(Datum::string(Float::new(*value)?.to_string())),
        (Builtin::ToString, [value, Datum::Int(base)]) => {
            let (value, base) = (value.as_rational()?, radix(base)?);
            let mut text = value.numer().to_str_radix(base);
            if !value.is_integer() {
                text = format!("{text}/{}", value.denom().to_str_radix(base));
            }
            Some(Datum::string(text))
        }
        (Builtin::ToQid, [Datum::String(text)]) => quoted(str::from_utf8(text).ok()?).map(Datum::Qid),
        (Builtin::ToRat, [Datum::Float(value)]) => float::to_rational(*value).map(Datum::rational),
        (Builtin::ToRat, [Datum::String(text), Datum::Int(base)]) => {
            rational(text, radix(base)?).map(Datum::rational)
        }
        (Builtin::ToFloat, [Datum::String(text)]) => {
            float_value(str::from_utf8(text).ok()?).map(Datum::Float)
        }
        (Builtin::ToFloat, [value]) => float::from_rational(&value.as_rational()?).map(Datum::Float),
        (Builtin::DecFloat, [Datum::Float(value), Datum::Int(precision)]) => {
            float::decimal(*value, precision.to_usize()?)
        }
        _ => None,
    }
}

/// `0`, or a signed integer or fraction with no leading zero.
fn rational(text: &[u8], base: u32) -> Option<Ratio<BigInt>> {
    let positive = |digits: &[u8]| {
        let plain = digits.first() != Some(&b'0') && digits.iter().all(u8::is_ascii_alphanumeric);
        plain.then(|| BigInt::parse_bytes(digits, base)).flatten()
    };
    if text == b"0" {
        return Some(Ratio::zero());
    }
    let (sign, text) = text.strip_prefix(b"-").map_or((1, text), |rest| (-1, rest));
    let mut parts = text.splitn(2, |&byte| byte == b'/');
    let numerator = positive(parts.next()?)? * sign;
    Some(match parts.next() {
        Some(denominator) => Ratio::new(numerator, positive(denominator)?),
        None => numerator.into(),
    })
}

/// A float needs a point or an exponent, or is `Infinity`.
fn float_value(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let numeric = unsigned.contains(['.', 'e', 'E'])
        && unsigned.chars().all(|c| c.is_ascii_digit() || ".eE+-".contains(c));
    (numeric || unsigned == "Infinity").then(|| text.parse().ok()).flatten()
}

/// The one token that stands for the tokens of `text`: backquotes part words and escape brackets and commas.
fn quoted(text: &str) -> Option<Arc<str>> {
    let is_special = |c: char| "()[]{},".contains(c);
    let mut name = String::new();
    let (mut parted, mut chars) = (false, text.chars());
    while let Some(c) = chars.next() {
        if c == '`' || c.is_whitespace() || c.is_control() {
            parted = name.ends_with(|last: char| !is_special(last));
            continue;
        }
        if std::mem::take(&mut parted) || is_special(c) {
            name.push('`');
        }
        name.push(c);
        // A string inside the token is kept as it is, and must be closed.
        let mut inside = c == '"';
        while inside {
            let next = chars.next().filter(|next| !next.is_control())?;
            name.push(next);
            inside = next != '"';
            if next == '\\' {
                name.push(chars.next()?);
            }
        }
    }
    Some(name.into())
}
