//! Sums and products of fractions. They keep the numbers whose common divisor is sought small, since that search
//! is most of their cost.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{Signed, Zero};

/// The crate's binary algorithm is quick only on numbers of about the same length.
pub(super) fn gcd(m: &BigInt, n: &BigInt) -> BigInt {
    let (long, short) = if m.bits() < n.bits() { (n, m) } else { (m, n) };
    if short.is_zero() { long.abs() } else { (long % short).gcd(short) }
}

pub(super) fn add(x: &Ratio<BigInt>, y: &Ratio<BigInt>) -> Ratio<BigInt> {
    let common = gcd(x.denom(), y.denom());
    let (left, right) = (x.denom() / &common, y.denom() / &common);
    let sum = x.numer() * right + y.numer() * &left;
    let divisor = gcd(&sum, &common);
    Ratio::new_raw(sum / &divisor, left * (y.denom() / divisor))
}

pub(super) fn multiply(x: &Ratio<BigInt>, y: &Ratio<BigInt>) -> Ratio<BigInt> {
    let (first, second) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
    Ratio::new_raw((x.numer() / &first) * (y.numer() / &second), (x.denom() / second) * (y.denom() / first))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_products_are_in_lowest_terms() {
        let all =
            || (-6..=6).flat_map(|m| (1..=6).map(move |n| Ratio::new(BigInt::from(m), BigInt::from(n))));
        for (x, y) in all().flat_map(|x| all().map(move |y| (x.clone(), y))) {
            assert_eq!(add(&x, &y).into_raw(), (&x + &y).into_raw());
            assert_eq!(multiply(&x, &y).into_raw(), (&x * &y).into_raw());
        }
    }
}
