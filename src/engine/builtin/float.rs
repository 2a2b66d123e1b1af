//! Floating-point numbers. An operation whose result would be NaN has none.

use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Datum, comparison};
use crate::term::Builtin;

fn number(value: f64) -> Option<Datum<'static>> {
    (!value.is_nan()).then_some(Datum::Float(value))
}

pub(super) fn unary(builtin: Builtin, x: f64) -> Option<Datum<'static>> {
    number(of_one(builtin, x)?)
}

/// It may be NaN.
#[inline(always)]
pub fn of_one(builtin: Builtin, x: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Negate => -x,
        Builtin::Abs => x.abs(),
        Builtin::Floor => x.floor(),
        Builtin::Ceiling => x.ceil(),
        Builtin::Sqrt => x.sqrt(),
        Builtin::Exp => x.exp(),
        Builtin::Log => x.ln(),
        Builtin::Sin => x.sin(),
        Builtin::Cos => x.cos(),
        Builtin::Tan => x.tan(),
        Builtin::Asin => x.asin(),
        Builtin::Acos => x.acos(),
        Builtin::Atan => x.atan(),
        _ => return None,
    })
}

pub(super) fn binary(builtin: Builtin, x: f64, y: f64) -> Option<Datum<'static>> {
    comparison(builtin, x.partial_cmp(&y)?).map(Datum::Bool).or_else(|| number(of_two(builtin, x, y)?))
}

/// It may be NaN.
#[inline(always)]
pub fn of_two(builtin: Builtin, x: f64, y: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Add => x + y,
        Builtin::Subtract => x - y,
        Builtin::Multiply => x * y,
        Builtin::Divide if y != 0.0 => x / y,
        Builtin::Rem => x % y,
        Builtin::Power => power(x, y)?,
        Builtin::Min => x.min(y),
        Builtin::Max => x.max(y),
        Builtin::Atan => x.atan2(y),
        _ => return None,
    })
}

/// A power has no value where its sign would be a guess.
fn power(x: f64, y: f64) -> Option<f64> {
    let value = x.powf(y);
    let pole = x == 0.0 && y < 0.0;
    let oscillates = x < 0.0 && y.is_infinite() && value != 0.0;
    let unreal = x == f64::NEG_INFINITY && y > 0.0 && y.fract() != 0.0;
    (!(pole || oscillates || unreal)).then_some(value)
}

/// The exact value of a finite float.
pub(super) fn to_rational(x: f64) -> Option<Ratio<BigInt>> {
    let (mantissa, exponent, sign) = x.is_finite().then(|| FloatCore::integer_decode(x))?;
    let (numerator, shift) = (BigInt::from(mantissa) * sign, exponent.unsigned_abs());
    Some(if exponent >= 0 {
        Ratio::from_integer(numerator << shift)
    } else {
        Ratio::new(numerator, BigInt::from(1) << shift)
    })
}

/// The float next to a rational on the side of zero, as Maude converts.
pub(super) fn from_rational(value: &Ratio<BigInt>) -> Option<f64> {
    const DIGITS: i64 = f64::MANTISSA_DIGITS as i64;
    const LEAST_EXPONENT: i64 = -1074;
    if value.is_zero() {
        return Some(0.0);
    }
    let (numerator, denominator) = (value.numer().abs(), value.denom());
    let scaled = |exponent: i64| match exponent {
        0.. => &numerator / (denominator << exponent),
        _ => (&numerator << -exponent) / denominator,
    };
    let estimate = numerator.bits() as i64 - denominator.bits() as i64 - DIGITS;
    let exponent = (estimate + scaled(estimate).bits() as i64 - DIGITS).max(LEAST_EXPONENT);
    let half = i32::try_from(exponent / 2).unwrap_or(i32::MAX / 2);
    let magnitude = scaled(exponent).to_f64()? * 2f64.powi(half) * 2f64.powi(half + (exponent % 2) as i32);
    Some(if value.is_negative() { -magnitude } else { magnitude })
}

/// The sign, the digits and the exponent of `0.digits × 10^exponent`. A precision of 0 asks for all digits.
pub(super) fn decimal(x: f64, precision: usize) -> Option<Datum<'static>> {
    /// No double has more significant decimal digits.
    const EXACT: usize = 800;
    if x == 0.0 {
        return Some(Datum::DecFloat(0, "0".repeat(precision), 0));
    } else if x.is_infinite() {
        return Some(Datum::DecFloat(x.signum() as i8, "Infinity".into(), 0));
    }
    let shown = if precision == 0 { EXACT } else { precision.min(EXACT) };
    let text = format!("{:.*e}", shown - 1, x.abs());
    let (digits, exponent) = text.split_once('e')?;
    let digits = digits.replace('.', "");
    let digits = match precision {
        0 => digits.trim_end_matches('0').to_owned(),
        _ => digits + &"0".repeat(precision - shown),
    };
    Some(Datum::DecFloat(x.signum() as i8, digits, exponent.parse::<i32>().ok()? + 1))
}
