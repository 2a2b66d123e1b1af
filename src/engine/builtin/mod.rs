//! What the built-in operators compute, on plain data. The machine and the checks on terms both call this.

mod cost;
pub mod float;
mod fraction;
mod number;
mod random;
mod terms;
mod text;

use std::borrow::Cow;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::Ratio;

pub use cost::Cost;
pub use number::{has_small_case, on_small};
pub use terms::{datum_to_term, evaluate_builtin, is_costly};

use crate::term::{Builtin, Float, Literal};

/// An argument or a result of a built-in operator.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum<'a> {
    Int(Cow<'a, BigInt>),
    /// Never a whole number.
    Fraction(Ratio<BigInt>),
    Float(f64),
    String(Arc<[u8]>),
    Qid(Arc<str>),
    Bool(bool),
    NotFound,
    /// A sign, digits and an exponent.
    DecFloat(i8, String, i32),
}

impl<'a> Datum<'a> {
    pub fn from_literal(literal: &'a Literal) -> Self {
        match literal {
            Literal::Int(value) => Self::Int(Cow::Borrowed(value)),
            Literal::Float(value) => Self::Float(value.get()),
            Literal::String(bytes) => Self::String(Arc::clone(bytes)),
            Literal::Qid(name) => Self::Qid(Arc::clone(name)),
        }
    }

    pub fn int(value: impl Into<BigInt>) -> Self {
        Self::Int(Cow::Owned(value.into()))
    }

    /// `_/_` on these integers, if that is a fraction in normal form.
    pub fn fraction(numerator: BigInt, denominator: BigInt) -> Option<Self> {
        let normal = denominator > BigInt::from(1) && fraction::gcd(&numerator, &denominator) == 1.into();
        normal.then(|| Self::Fraction(Ratio::new_raw(numerator, denominator)))
    }

    fn rational(value: Ratio<BigInt>) -> Self {
        if value.is_integer() { Self::int(value.to_integer()) } else { Self::Fraction(value) }
    }

    fn string(text: impl AsRef<[u8]>) -> Self {
        Self::String(text.as_ref().into())
    }

    fn as_rational(&self) -> Option<Ratio<BigInt>> {
        match self {
            Self::Int(value) => Some(Ratio::from_integer(value.as_ref().clone())),
            Self::Fraction(value) => Some(value.clone()),
            _ => None,
        }
    }

    pub fn into_owned(self) -> Datum<'static> {
        match self {
            Self::Int(value) => Datum::int(value.into_owned()),
            Self::Fraction(value) => Datum::Fraction(value),
            Self::Float(value) => Datum::Float(value),
            Self::String(bytes) => Datum::String(bytes),
            Self::Qid(name) => Datum::Qid(name),
            Self::Bool(value) => Datum::Bool(value),
            Self::NotFound => Datum::NotFound,
            Self::DecFloat(sign, digits, exponent) => Datum::DecFloat(sign, digits, exponent),
        }
    }

    /// The literal, or else the datum back.
    #[inline(always)]
    pub fn into_literal(self) -> Result<Literal, Self> {
        match self {
            Self::Int(value) => Ok(Literal::Int(value.into_owned())),
            Self::Float(value) => Float::new(value).map(Literal::Float).ok_or(self),
            Self::String(bytes) => Ok(Literal::String(bytes)),
            Self::Qid(name) => Ok(Literal::Qid(name)),
            other => Err(other),
        }
    }
}

/// The value of `builtin` on as many arguments as it is declared with, where it has one.
pub fn compute(builtin: Builtin, arguments: &[Datum<'_>]) -> Option<Datum<'static>> {
    match (builtin, arguments) {
        (Builtin::ToString | Builtin::ToQid | Builtin::ToRat | Builtin::ToFloat | Builtin::DecFloat, _) => {
            text::convert(builtin, arguments)
        }
        (Builtin::Char, [Datum::Int(code)]) => Some(Datum::string([u8::try_from(code.as_ref()).ok()?])),
        (Builtin::Random, [Datum::Int(index)]) => {
            Some(Datum::int(random::nth(index.as_ref().try_into().ok()?)))
        }
        (_, [Datum::String(subject), rest @ ..]) => text::compute(builtin, subject, rest),
        (_, [Datum::Float(x)]) => float::unary(builtin, *x),
        (_, [Datum::Float(x), Datum::Float(y)]) => float::binary(builtin, *x, *y),
        _ => number::compute(builtin, arguments),
    }
}

/// Folds the data among the flat arguments of an associative built-in into one, if there are two or more.
pub fn fold(builtin: Builtin, data: &[Datum<'_>]) -> Option<Datum<'static>> {
    let (first, rest) = data.split_at_checked(2)?;
    rest.iter().try_fold(compute(builtin, first)?, |sum, next| compute(builtin, &[sum, next.clone()]))
}

/// The truth of a comparison, if `builtin` is one.
#[inline(always)]
pub fn comparison(builtin: Builtin, order: std::cmp::Ordering) -> Option<bool> {
    match builtin {
        Builtin::Less => Some(order.is_lt()),
        Builtin::LessEqual => Some(order.is_le()),
        Builtin::Greater => Some(order.is_gt()),
        Builtin::GreaterEqual => Some(order.is_ge()),
        _ => None,
    }
}
