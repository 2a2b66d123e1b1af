//! Integers and fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Datum, comparison, compute as compute_any, fraction};
use crate::engine::store::{Shapes, Value};
use crate::term::Builtin;

/// The value of a binary built-in on two integers that fit a machine value, if it has one that fits too.
#[inline(always)]
pub fn on_small(shapes: &Shapes, builtin: Builtin, m: i64, n: i64) -> Option<Value> {
    let value = match builtin {
        Builtin::Add => m + n,
        Builtin::Subtract => m - n,
        Builtin::Multiply => m.checked_mul(n)?,
        Builtin::Quo => quotient_and_remainder(m, n)?.0,
        Builtin::Rem => quotient_and_remainder(m, n)?.1,
        Builtin::Difference if m >= 0 && n >= 0 => (m - n).abs(),
        Builtin::Min => m.min(n),
        Builtin::Max => m.max(n),
        Builtin::Gcd => m.gcd(&n),
        Builtin::BitAnd => m & n,
        Builtin::BitOr => m | n,
        Builtin::BitXor => m ^ n,
        Builtin::ShiftRight if n >= 0 => m >> n.min(63),
        Builtin::Divides => return Some(shapes.truth(quotient_and_remainder(n, m)?.1 == 0)),
        Builtin::Less => return Some(shapes.truth(m < n)),
        Builtin::LessEqual => return Some(shapes.truth(m <= n)),
        Builtin::Greater => return Some(shapes.truth(m > n)),
        Builtin::GreaterEqual => return Some(shapes.truth(m >= n)),
        _ => return None,
    };
    shapes.small(value)
}

/// Whether [`on_small`] ever has a value for it.
pub fn has_small_case(shapes: &Shapes, builtin: Builtin) -> bool {
    on_small(shapes, builtin, 1, 1).is_some()
}

#[inline(always)]
fn quotient_and_remainder(m: i64, n: i64) -> Option<(i64, i64)> {
    Some((m.checked_div(n)?, m.checked_rem(n)?))
}

pub(super) fn compute(builtin: Builtin, arguments: &[Datum<'_>]) -> Option<Datum<'static>> {
    match (builtin, arguments) {
        (Builtin::ModExp, [Datum::Int(base), Datum::Int(exponent), Datum::Int(modulus)]) => {
            let defined = !base.is_negative() && !exponent.is_negative() && modulus.is_positive();
            defined.then(|| Datum::int(base.modpow(exponent, modulus)))
        }
        (Builtin::BitNot, [Datum::Int(value)]) => Some(Datum::int(!value.as_ref())),
        (Builtin::Power, [Datum::Fraction(base), exponent @ Datum::Int(_)]) => {
            let power = |part: &BigInt| {
                compute_any(builtin, &[Datum::int(part.clone()), exponent.clone()])?.as_rational()
            };
            Some(Datum::rational(power(base.numer())? / power(base.denom())?))
        }
        (Builtin::Divide, [m, n]) => {
            let (x, y) = (m.as_rational()?, n.as_rational()?);
            let quotient = (!y.is_zero()).then(|| fraction::multiply(&x, &y.recip()))?;
            let is_normal = y.is_integer() && x.is_integer() && quotient.denom() == y.numer() && !y.is_one();
            (!is_normal).then(|| Datum::rational(quotient))
        }
        (_, [Datum::Int(m), Datum::Int(n)]) => on_integers(builtin, m, n),
        (_, [x, y]) => on_rationals(builtin, x.as_rational()?, y.as_rational()?),
        (_, [x]) => on_rational(builtin, x.as_rational()?).map(Datum::rational),
        _ => None,
    }
}

fn on_integers(builtin: Builtin, m: &BigInt, n: &BigInt) -> Option<Datum<'static>> {
    Some(Datum::int(match builtin {
        Builtin::Add => m + n,
        Builtin::Subtract => m - n,
        Builtin::Multiply => m * n,
        Builtin::Quo if !n.is_zero() => m / n,
        Builtin::Rem if !n.is_zero() => m % n,
        Builtin::Difference if !m.is_negative() && !n.is_negative() => (m - n).abs(),
        Builtin::Power if m.bits() <= 1 && n.is_positive() => m.pow(if n.is_even() { 2 } else { 1 }),
        Builtin::Power => m.pow(n.to_u32()?),
        Builtin::Min => m.min(n).clone(),
        Builtin::Max => m.max(n).clone(),
        Builtin::Gcd => fraction::gcd(m, n),
        Builtin::Lcm => m.lcm(n),
        Builtin::BitAnd => m & n,
        Builtin::BitOr => m | n,
        Builtin::BitXor => m ^ n,
        Builtin::ShiftLeft if m.is_zero() && !n.is_negative() => BigInt::ZERO,
        Builtin::ShiftLeft => m << n.to_usize()?,
        Builtin::ShiftRight if !n.is_negative() => m >> n.to_u64().unwrap_or(u64::MAX).min(m.bits()),
        Builtin::Divides if !m.is_zero() => return Some(Datum::Bool(n.is_multiple_of(m))),
        _ => return comparison(builtin, m.cmp(n)).map(Datum::Bool),
    }))
}

fn on_rationals(builtin: Builtin, x: Ratio<BigInt>, y: Ratio<BigInt>) -> Option<Datum<'static>> {
    Some(Datum::rational(match builtin {
        Builtin::Add => fraction::add(&x, &y),
        Builtin::Subtract => fraction::add(&x, &-y),
        Builtin::Multiply => fraction::multiply(&x, &y),
        Builtin::Quo if !y.is_zero() => (x / y).trunc(),
        Builtin::Rem if !y.is_zero() => x % y,
        Builtin::Min => x.min(y),
        Builtin::Max => x.max(y),
        Builtin::Gcd => Ratio::new(x.numer().gcd(y.numer()), x.denom().lcm(y.denom())),
        Builtin::Lcm => Ratio::new(x.numer().lcm(y.numer()), x.denom().gcd(y.denom())),
        Builtin::Divides if !x.is_zero() => return Some(Datum::Bool((y / x).is_integer())),
        _ => return comparison(builtin, x.cmp(&y)).map(Datum::Bool),
    }))
}

fn on_rational(builtin: Builtin, x: Ratio<BigInt>) -> Option<Ratio<BigInt>> {
    match builtin {
        Builtin::Negate => Some(-x),
        Builtin::Abs => Some(x.abs()),
        Builtin::Floor => Some(x.floor()),
        Builtin::Ceiling => Some(x.ceil()),
        Builtin::Trunc => Some(x.trunc()),
        Builtin::Frac => Some(x.fract()),
        _ => None,
    }
}
