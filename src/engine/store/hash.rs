//! Hashing of values. The hash of a large subterm is kept, so that of a state costs what has changed in it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Form, Store, Symbol, TooDeep, Value, in_stages};

/// A hash is kept if so many words had to be read for it.
const WORTH_KEEPING: usize = 32;

const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

#[inline(always)]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243F_6A88_85A3_08D3) * u128::from(FACTOR);
    product as u64 ^ (product >> 64) as u64
}

impl Store {
    /// A hash of the term, the same wherever its nodes lie.
    pub fn hash(&mut self, value: Value) -> u64 {
        mix(in_stages(value, |node, levels, must_keep| {
            let mut work = 0;
            let hash = self.hash_down(node, levels, &mut work);
            self.effort.add(work);
            hash.inspect(|&hash| {
                if must_keep {
                    self.keep_hash(node, hash)
                }
            })
        }))
    }

    fn keep_hash(&mut self, node: Value, hash: u64) {
        self.marks.hashed.insert(node);
        self.marks.hashes.insert(node.address() as u32, hash);
        self.effort.add(WORTH_KEEPING);
        self.charge(2 * size_of::<(u32, u64)>());
    }

    /// `work` counts the words that would have to be read again.
    #[inline(always)]
    fn hash_down(&mut self, value: Value, levels: u32, work: &mut usize) -> Result<u64, TooDeep> {
        *work += 1;
        match value.symbol() {
            Symbol::INT => Ok(value.bits()),
            Symbol::BIG | Symbol::FLOAT => Ok(FxBuildHasher.hash_one(self.literal(value))),
            symbol if symbol != Symbol::STRING && self.shapes.of(symbol).form == Form::Leaf => {
                Ok(value.bits())
            }
            _ if self.marks.hashed.contains(value) => Ok(self.marks.hashes[&(value.address() as u32)]),
            _ if levels == 0 => Err(TooDeep(value)),
            _ => self.hash_node(value, levels - 1, work),
        }
    }

    /// Equal sequences or strings may be trees of different shapes, so theirs is a polynomial in their elements.
    fn hash_node(&mut self, node: Value, levels: u32, work: &mut usize) -> Result<u64, TooDeep> {
        let (symbol, before) = (node.symbol(), *work);
        let (form, arity) = (self.shapes.of(symbol).form, self.shapes.of(symbol).arity);
        if matches!(form, Form::Free | Form::Pair) {
            let mut sum = u64::from(symbol.0);
            for index in 0..arity {
                sum = mix(sum.rotate_left(23) ^ self.hash_down(self.word(node, index), levels, work)?);
            }
            return Ok(self.hashed(node, sum, before, work));
        }
        let halves = if form == Form::Leaf { self.halves(node) } else { self.branches(symbol, node) };
        let mut part = |store: &mut Self, part: Value| {
            let hash = store.hash_down(part, levels, work)?;
            Ok(if part.has(symbol) { hash } else { mix(hash.wrapping_add(symbol.0.into())) })
        };
        let hash = match (halves, form) {
            (Some((left, right)), _) => {
                let shift = FACTOR.wrapping_pow(self.tree_len(symbol, right) as u32);
                part(self, left)?.wrapping_mul(shift).wrapping_add(part(self, right)?)
            }
            (None, Form::Leaf) => {
                let bytes = self.piece(node, 0);
                *work += bytes.len() / 4;
                bytes
                    .iter()
                    .fold(0, |sum: u64, &byte| sum.wrapping_mul(FACTOR).wrapping_add(u64::from(byte) + 1))
            }
            (None, _) => {
                let mut sum = 0u64;
                for index in 1..=self.node_len(node) {
                    sum = sum.wrapping_mul(FACTOR).wrapping_add(part(self, self.word(node, index))?);
                }
                sum
            }
        };
        Ok(self.hashed(node, hash, before, work))
    }

    /// Keeps the hash if it took much work.
    #[inline(always)]
    fn hashed(&mut self, node: Value, hash: u64, before: usize, work: &mut usize) -> u64 {
        if *work - before >= WORTH_KEEPING {
            self.keep_hash(node, hash);
            *work = before;
        }
        hash
    }
}
