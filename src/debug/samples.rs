//! The specs of `samples/`, built into the program.

pub struct Sample {
    /// The name of its file.
    pub name: &'static str,
    pub text: &'static str,
}

impl Sample {
    /// What it shows: the comment on its first line.
    pub fn about(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches('*').trim()
    }
}

macro_rules! samples {
    ($($name:literal),* $(,)?) => {
        &[$(Sample { name: $name, text: include_str!(concat!("../../samples/", $name)) }),*]
    };
}

/// In the order in which they are offered.
pub const SAMPLES: &[Sample] = samples![
    "shop.maude",
    "stuck-condition.maude",
    "merge-sort.maude",
    "loop-in-condition.maude",
    "rules-disagree.maude",
    "big-step.maude",
    "state-search.maude",
    "completion.maude",
    "narrowing.maude",
    "layered-trace.maude",
    "odd-even.maude",
    "extensions.maude",
    "irreducible.maude",
];
