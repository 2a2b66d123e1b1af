//! A term's text together with where each subterm stands in it.

use std::ops::Range;

use super::Printer;
use super::writer::{Extent, Writer};
use crate::term::{Position, Term};

/// How much of a term a [`Layout`] shows. What is left out prints as `…`.
#[derive(Clone, Copy, Debug)]
pub struct Folding<'a> {
    /// How many levels are shown below the top, and below `keep`.
    pub depth: usize,
    /// How many arguments of one flat term are shown.
    pub arguments: usize,
    /// About how many characters are shown in all.
    pub characters: usize,
    /// A position that is shown whatever the limits are. If it is very deep, so is the top that is shown.
    pub keep: Option<&'a Position>,
    /// The subterms that are shown as `…` whatever the limits are.
    pub folded: &'a [Position],
}

impl Default for Folding<'_> {
    fn default() -> Self {
        Self { depth: 32, arguments: 64, characters: 4000, keep: None, folded: &[] }
    }
}

/// One subterm that is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// Its bytes in the text, without the parentheses around it.
    pub range: Range<usize>,
    /// The part that it is an argument of. The first part has none.
    pub parent: Option<usize>,
    /// Which argument of its parent it is, from 0.
    pub index: usize,
    /// Whether it is shown as `…` alone.
    pub folded: bool,
    /// Whether it is an element of a list or a multiset, with parts of its own that have parts.
    pub is_item: bool,
}

/// One line of text, safe for a terminal, and its parts in pre-order.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub text: String,
    pub parts: Vec<Part>,
    /// The spaces at which `format` attributes begin a line.
    pub breaks: Vec<usize>,
    /// The position of the first part.
    pub top: Position,
}

impl Layout {
    /// The position in the whole term of a part.
    pub fn position(&self, part: usize) -> Position {
        let ancestors = std::iter::successors(Some(part), |&part| self.parts[part].parent);
        let mut path: Vec<usize> = ancestors.map(|part| self.parts[part].index).collect();
        path.pop();
        Position(self.top.0.iter().copied().chain(path.into_iter().rev()).collect())
    }

    /// The part at a position, if it is shown.
    pub fn part(&self, position: &Position) -> Option<usize> {
        let path = position.0.strip_prefix(self.top.0.as_slice())?;
        path.iter().try_fold(0, |parent, &index| {
            let is_child = |part: &Part| part.parent == Some(parent) && part.index == index;
            Some(parent + self.parts.get(parent..)?.iter().position(is_child)?)
        })
    }

    /// The bytes of the subterm at a position, if it is shown.
    pub fn range(&self, position: &Position) -> Option<Range<usize>> {
        Some(self.parts.get(self.part(position)?)?.range.clone())
    }

    /// The innermost part that holds a byte of the text.
    pub fn part_at(&self, offset: usize) -> Option<usize> {
        self.parts.iter().rposition(|part| part.range.contains(&offset))
    }
}

impl Printer<'_> {
    /// Lays out any term, canonical or not. It costs only what it shows.
    pub fn layout(&self, term: &Term, folding: Folding) -> Layout {
        let keep = folding.keep.filter(|keep| term.at(keep).is_some()).map(|keep| keep.0.as_slice());
        let hidden = keep.map_or(0, |keep| keep.len().saturating_sub(folding.depth.max(1)));
        let (top, keep) = keep.map(|keep| keep.split_at(hidden)).unzip();
        let top = Position(top.unwrap_or_default().to_vec());
        let shown = term.at(&top).unwrap_or(term);
        let inside = |it: &Position| Some(Position(it.0.strip_prefix(&top.0[..])?.to_vec()));
        let folded: Vec<Position> = folding.folded.iter().filter_map(inside).collect();
        Layout {
            top,
            ..Writer::new(*self, Extent::Folded(Folding { folded: &folded, ..folding })).write(shown, keep)
        }
    }
}
