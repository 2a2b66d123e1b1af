//! Workloads in the styles of public specs. The tests run them too, at their small sizes.

pub struct Workload {
    pub name: &'static str,
    text: &'static str,
    pub small: usize,
    pub full: usize,
    /// The size at which there is about ten times the work.
    pub tenfold: usize,
}

impl Workload {
    pub fn spec(&self, size: usize) -> String {
        self.text.replace("SIZE", &size.to_string())
    }
}

macro_rules! workloads {
    ($($name:literal $small:literal $full:literal $tenfold:literal,)*) => {
        [$(Workload { name: $name, text: include_str!(concat!($name, ".maude")), small: $small, full: $full, tenfold: $tenfold }),*]
    };
}

pub const WORKLOADS: [Workload; 12] = workloads![
    "bank" 12 10_000 100_000,
    "brackets" 30 3000 9500,
    "cells" 12 100_000 1_000_000,
    "graph" 60 2500 25_000,
    "heaps" 25 40_000 400_000,
    "memo" 8 110 350,
    "orbit" 20 1_000_000 10_000_000,
    "polynomials" 6 15 18,
    "processes" 6 40_000 400_000,
    "stream" 40 2_000_000 20_000_000,
    "table" 1 2500 25_000,
    "text" 50 60_000 600_000,
];
