//! The tokens that stand for literals. The printer must know them as well as the parser.

use num_bigint::{BigInt, Sign};

use crate::term::{Builtin, Float, Literal, Signature, Term};

impl Literal {
    /// The literal that a token spells.
    pub fn read(token: &str) -> Option<Self> {
        match token.as_bytes().first()? {
            b'\'' => Some(Self::Qid(token[1..].into())),
            b'"' => {
                unescape(token[1..].strip_suffix('"')?.as_bytes()).map(|bytes| Self::String(bytes.into()))
            }
            b'0'..=b'9' | b'-' | b'+' | b'.' | b'I' => {
                integer(token).map(Self::Int).or_else(|| Float::read(token).map(Self::Float))
            }
            _ => None,
        }
    }
}

impl Float {
    /// `1.5`, `.5`, `5.`, `1e3` or `Infinity`, perhaps with a sign.
    pub fn read(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let numeric = unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        if unsigned != "Infinity" && !(numeric && unsigned.contains(['.', 'e', 'E'])) {
            return None;
        }
        Self::new(text.parse().ok()?)
    }
}

impl Signature {
    /// The literal or the fraction that a token spells, if the signature has its data type.
    pub fn read_literal(&self, token: &str) -> Option<Term> {
        if let Some(literal) = Literal::read(token) {
            return self.literal(literal);
        }
        let (numerator, denominator) = token.split_once('/')?;
        let args = vec![self.int(integer(numerator)?)?, self.int(integer(denominator)?)?];
        let fraction = self.raw(self.numeric(Builtin::Divide)?, args);
        (numerator == "0" && integer(denominator)?.sign() == Sign::Plus
            || self.as_fraction(&fraction).is_some())
        .then_some(fraction)
    }

    /// The numerator and the denominator of a term that is written as one token, such as `-1/2`.
    pub(super) fn as_fraction<'t>(&self, term: &'t Term) -> Option<(&'t BigInt, &'t BigInt)> {
        let [numerator, denominator] = term.args() else { return None };
        let (numerator, denominator) = (numerator.as_int()?, denominator.as_int()?);
        let divides = self.op(term.op()?).builtin == Some(Builtin::Divide);
        (divides && numerator.sign() != Sign::NoSign && denominator.sign() == Sign::Plus)
            .then_some((numerator, denominator))
    }
}

fn integer(token: &str) -> Option<BigInt> {
    let digits = token.strip_prefix('-').unwrap_or(token);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let value: BigInt = token.parse::<i64>().map(BigInt::from).or_else(|_| token.parse()).ok()?;
    (value.sign() != Sign::NoSign || digits.len() == token.len()).then_some(value)
}

fn unescape(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(&byte) = rest.split_off_first() {
        match byte {
            b'"' => return None,
            b'\\' => match rest.iter().take(3).take_while(|digit| (b'0'..=b'7').contains(digit)).count() {
                0 => {
                    let letter = *rest.split_off_first()?;
                    let escaped = Literal::ESCAPES.iter().find(|(known, _)| *known == letter);
                    bytes.extend(escaped.map(|&(_, byte)| byte).or((letter != b'\n').then_some(letter)));
                }
                digits => {
                    let octal = rest.split_off(..digits)?;
                    bytes.push(octal.iter().fold(0u8, |value, digit| value.wrapping_mul(8) + (digit - b'0')));
                }
            },
            _ => bytes.push(byte),
        }
    }
    Some(bytes)
}
