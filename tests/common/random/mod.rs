//! Seeded specs. Which of several matches modulo axioms comes first is not fixed, so each family has its own way
//! not to depend on it.

mod axioms;
mod data;
mod maker;
mod order;
pub mod systems;

use std::ops::Range;

/// A family's name, and its spec for a seed.
pub type Family = (&'static str, fn(u64) -> RandomSpec);

pub const FAMILIES: [Family; 6] = [
    ("axioms", axioms::decided),
    ("collapse", axioms::shrinking),
    ("order", order::spec),
    ("collections", data::collections),
    ("memberships", data::memberships),
    ("numbers", data::numbers),
];

/// A module `R`, and commands for it.
#[derive(Clone, Default)]
pub struct RandomSpec {
    pub signature: String,
    pub statements: Vec<String>,
    /// Terms to reduce.
    pub terms: Vec<String>,
    /// Terms to reduce that may have several normal forms.
    pub loose: Vec<String>,
    /// Terms to rewrite.
    pub states: Vec<String>,
    /// Other commands.
    pub queries: Vec<String>,
}

impl RandomSpec {
    pub fn module(&self) -> String {
        format!("mod R is\n{}  {}\nendm\n", self.signature, self.statements.join("\n  "))
    }

    /// Those that have one right answer.
    pub fn commands(&self) -> Vec<String> {
        self.terms.iter().map(|term| format!("red {term} .")).chain(self.queries.clone()).collect()
    }
}

/// Seeded choices, by SplitMix64.
pub struct Dice {
    state: u64,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The range in `REDUCT_SEEDS`, written `FROM..TO`, or else the usual one.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("REDUCT_SEEDS") else { return usual };
    let (from, to) = text.split_once("..").expect("REDUCT_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}
