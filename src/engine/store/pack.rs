//! Values in about two bytes each, for checkpoints.
//!
//! A value is a head, of which there are few, and an address or an integer that is close to the last one with that head.
//! It is written as the place of its head in a small table, then the head if it is not there, then the difference.

use super::{Store, Value};

const PLACES: usize = 128;
/// In the byte of a place, tells that a new head follows.
const NEW: u8 = 128;

#[derive(Clone, Default)]
pub struct Packed {
    bytes: Box<[u8]>,
    count: usize,
}

impl Packed {
    pub fn new(values: &[Value]) -> Self {
        let (mut table, mut bytes) = ([(0u32, 0i64); PLACES], Vec::with_capacity(3 * values.len()));
        for value in values {
            let width = Value::head_width(value.word() as u32);
            let (head, rest) = ((value.word() & ((1 << width) - 1)) as u32, value.word() as i64 >> width);
            let place = head.wrapping_mul(0x9E37_79B9) >> (u32::BITS - PLACES.ilog2());
            let (known, last) = std::mem::replace(&mut table[place as usize], (head, rest));
            if known == head {
                bytes.push(place as u8);
            } else {
                bytes.push(place as u8 | NEW);
                bytes.extend(head.to_le_bytes());
            }
            let difference = rest - last;
            let mut code = ((difference << 1) ^ (difference >> 63)) as u64;
            while code >= 128 {
                bytes.push(code as u8 | 128);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
        Self { bytes: bytes.as_slice().into(), count: values.len() }
    }

    pub fn values(&self) -> Vec<Value> {
        let (mut table, mut bytes) = ([(0u32, 0i64); PLACES], self.bytes.iter().copied());
        let mut byte = || bytes.next().unwrap_or(0);
        let value = |_| {
            let place = byte();
            let (head, rest) = &mut table[usize::from(place & !NEW)];
            if place & NEW != 0 {
                *head = u32::from_le_bytes([byte(), byte(), byte(), byte()]);
            }
            let (mut code, mut shift) = (0u64, 0);
            loop {
                let part = byte();
                code |= u64::from(part & 127) << shift;
                if part < 128 {
                    break;
                }
                shift += 7;
            }
            *rest += (code >> 1) as i64 ^ -((code & 1) as i64);
            Value::from_word((*rest << Value::head_width(*head)) as u64 | u64::from(*head))
        };
        (0..self.count).map(value).collect()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }
}

impl Store {
    /// Its nodes. It is of no use while they are away.
    pub fn words_mut(&mut self) -> &mut Vec<Value> {
        &mut self.words
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_words_come_back(words: Vec<(u64, bool)>) {
            let word = |&(bits, is_common): &(u64, bool)| Value::from_word(if is_common { bits & !0xFFFF_FFF0 } else { bits });
            let values: Vec<Value> = words.iter().map(word).collect();
            prop_assert_eq!(Packed::new(&values).values(), values);
        }
    }
}
