//! Positions in flat terms.

use std::fmt;

use super::{Context, Signature, Term};

/// A path of argument indices from the root, each from 0. It prints from 1, as the papers do.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub Vec<usize>);

impl Position {
    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    pub fn child(&self, index: usize) -> Self {
        Self(self.0.iter().copied().chain([index]).collect())
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.0.split_first() else { return f.write_str("top") };
        write!(f, "{}", first + 1)?;
        rest.iter().try_for_each(|index| write!(f, ".{}", index + 1))
    }
}

impl Term {
    pub fn at(&self, position: &Position) -> Option<&Term> {
        position.0.iter().try_fold(self, |term, &index| term.args().get(index))
    }

    /// The canonical term with the subterm at `position` replaced.
    pub fn replace(&self, signature: &Signature, position: &Position, with: Term) -> Option<Term> {
        Some(Context::around(self, position)?.plug(signature, with))
    }

    /// Every subterm with its position, in pre-order. Each position is a copy, so this suits shallow terms.
    pub fn positions(&self) -> impl Iterator<Item = (Position, &Term)> {
        let mut pending = vec![(Position::default(), self)];
        std::iter::from_fn(move || {
            let (position, term) = pending.pop()?;
            pending.extend(term.args().iter().enumerate().rev().map(|(i, arg)| (position.child(i), arg)));
            Some((position, term))
        })
    }

    /// The first position, in pre-order, whose subterm satisfies `wanted`.
    pub fn find(&self, mut wanted: impl FnMut(&Term) -> bool) -> Option<Position> {
        let mut path: Vec<usize> = Vec::new();
        let mut pending: Vec<(&Term, usize, Option<usize>)> = vec![(self, 0, None)];
        while let Some((term, depth, index)) = pending.pop() {
            path.truncate(depth);
            path.extend(index);
            if wanted(term) {
                return Some(Position(path));
            }
            pending.extend(term.args().iter().enumerate().rev().map(|(i, arg)| (arg, path.len(), Some(i))));
        }
        None
    }
}
