//! One homogeneous linear equation over the natural numbers, as unification of multisets needs it.

use rustc_hash::FxHashSet;

use crate::theory::{Budget, Exhausted};

/// An unknown of the equation `Σ weight · x = 0`.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub weight: isize,
    /// It stands for exactly one element.
    pub single: bool,
}

/// The minimal solutions (Contejean and Devie) in which the single columns are at most 1 and pairwise `compatible`.
pub(super) fn basis(
    columns: &[Column],
    compatible: impl Fn(usize, usize) -> bool,
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, Exhausted> {
    let count = columns.len();
    let mut basis: Vec<Vec<usize>> = Vec::new();
    let mut level: Vec<(Vec<usize>, isize)> = vec![(vec![0; count], 0)];
    while !level.is_empty() {
        let mut seen = FxHashSet::default();
        let mut next = Vec::new();
        for (vector, defect) in &level {
            budget.check_usage(0, 2 * next.len() * size_of_val(vector.as_slice()))?;
            for (i, column) in columns.iter().enumerate() {
                let clashes = |j: usize| vector[j] > 0 && columns[j].single && (i == j || !compatible(i, j));
                if (column.weight > 0) == (*defect > 0) || column.single && (0..count).any(clashes) {
                    continue;
                }
                let mut larger = vector.clone();
                larger[i] += 1;
                let above = |solution: &Vec<usize>| solution.iter().zip(&larger).all(|(a, b)| a <= b);
                if !basis.iter().any(above) && seen.insert(larger.clone()) {
                    next.push((larger, defect + column.weight));
                }
            }
        }
        let (solved, open): (Vec<_>, Vec<_>) = next.into_iter().partition(|(_, defect)| *defect == 0);
        basis.extend(solved.into_iter().map(|(vector, _)| vector));
        level = open;
    }
    Ok(basis)
}

/// The sets of vectors whose sum is positive in every column and 1 in the single ones. It ends early when
/// the budget does.
pub(super) struct Covers<'a> {
    columns: Vec<Column>,
    vectors: Vec<Vec<usize>>,
    /// The vectors that every set must have.
    forced: Vec<bool>,
    /// For each column, how many vectors there are up to the last one that is positive in it.
    reach: Vec<usize>,
    /// The next vector to decide on, and those chosen before it.
    pending: Vec<(usize, Vec<usize>)>,
    budget: &'a Budget,
}

impl<'a> Covers<'a> {
    pub fn new(
        columns: Vec<Column>,
        vectors: Vec<Vec<usize>>,
        forced: Vec<bool>,
        budget: &'a Budget,
    ) -> Self {
        let reach =
            |column: usize| vectors.iter().rposition(|vector| vector[column] > 0).map_or(0, |at| at + 1);
        let reach = (0..columns.len()).map(reach).collect();
        Self { columns, vectors, forced, reach, pending: vec![(0, Vec::new())], budget }
    }
}

impl Iterator for Covers<'_> {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        loop {
            let (next, mut chosen) = self.pending.pop()?;
            self.budget.check().ok()?;
            let covered = |column: usize| chosen.iter().any(|&vector| self.vectors[vector][column] > 0);
            if (0..self.columns.len()).any(|column| self.reach[column] <= next && !covered(column)) {
                continue;
            }
            let Some(vector) = self.vectors.get(next) else { return Some(chosen) };
            let overfills =
                |column: usize| self.columns[column].single && vector[column] > 0 && covered(column);
            let fits = !(0..self.columns.len()).any(overfills);
            if !self.forced[next] {
                self.pending.push((next + 1, chosen.clone()));
            }
            if fits {
                chosen.push(next);
                self.pending.push((next + 1, chosen));
            }
        }
    }
}
