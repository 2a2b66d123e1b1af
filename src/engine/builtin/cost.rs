//! What a built-in will take, estimated before it is computed.

use num_traits::{Signed, ToPrimitive};

use super::Datum;
use crate::term::Builtin;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Of the result.
    pub bytes: usize,
    /// In operations on machine words.
    pub work: usize,
}

impl Cost {
    /// Work above this takes some tens of milliseconds.
    pub const LONG: usize = 1 << 25;

    pub fn of(builtin: Builtin, arguments: &[Datum<'_>]) -> Self {
        use Builtin::*;
        let given: u64 = arguments.iter().map(bits).sum();
        let made = match (builtin, arguments) {
            (Power | ShiftLeft | DecFloat, [base, Datum::Int(count)]) if count.is_positive() => {
                let each = match (builtin, base) {
                    // The logarithm, which the length in bits would overstate for a small base.
                    (Power, Datum::Int(base)) => base
                        .abs()
                        .to_f64()
                        .filter(|it| it.is_finite())
                        .map_or(base.bits() as f64, |it| it.max(1.0).log2()),
                    (Power, _) => bits(base) as f64,
                    (ShiftLeft, _) => bits(base).min(1) as f64,
                    _ => 8.0,
                };
                (each * count.to_u64().unwrap_or(u64::MAX) as f64) as u64
            }
            (Add | Multiply | Lcm, _) => given,
            (ToString, _) => given.saturating_mul(8),
            _ => 0,
        };
        let words = |bits: u64| (bits / 64 + 1) as f64;
        let sizes = || arguments.iter().map(|it| words(bits(it)));
        let (whole, shortest) = (words(given.max(made)), sizes().fold(f64::MAX, f64::min));
        let has_fraction = arguments.iter().any(|it| matches!(it, Datum::Fraction(_)));
        let work = match (builtin, arguments) {
            (ModExp, [_, exponent, modulus]) => {
                whole * whole + bits(exponent) as f64 * 2.0 * words(bits(modulus)).powi(2)
            }
            (Random, [Datum::Int(index)]) => index.to_f64().unwrap_or(0.0),
            (Find | Rfind, [text, wanted, _]) => 8.0 * words(bits(text)) * words(bits(wanted)),
            (Gcd | Lcm | Divide, _) => whole * shortest + 64.0 * shortest * shortest,
            _ if has_fraction => 16.0 * whole * whole,
            (Power, _) => 8.0 * whole.powf(1.5),
            (Multiply, [_, _]) => whole * shortest.min(8.0 * shortest.sqrt()),
            (Quo | Rem | Divides, _) => whole * shortest,
            (Multiply | ToString | ToRat, _) => whole * whole,
            (Length | Substr, _) => 1.0,
            _ => whole,
        };
        Self { bytes: usize::try_from(made / 8).unwrap_or(usize::MAX), work: work as usize }
    }
}

fn bits(datum: &Datum<'_>) -> u64 {
    match datum {
        Datum::Int(value) => value.bits(),
        Datum::Fraction(value) => value.numer().bits() + value.denom().bits(),
        Datum::String(bytes) => bytes.len() as u64 * 8,
        _ => 0,
    }
}
