//! The subterms of a statement as they are written, each with its place.

use super::build::{Builder, TooTall};
use super::forest::NodeId;
use super::rules::Meaning;
use crate::syntax::{Part, Side, Token};

impl Builder<'_> {
    /// In pre-order. Each part is built by itself, so this is for statements of a modest size.
    pub fn parts(&mut self, root: NodeId) -> Result<Vec<Part>, TooTall> {
        let (mut parts, mut pairs) = (Vec::<Part>::new(), 0);
        // A phrase, its side, the part whose argument it is, and the parentheses around it.
        let mut pending = vec![(root, None, None::<usize>, None)];
        while let Some((node, side, parent, outer)) = pending.pop() {
            let reading = self.forest.reading(node);
            let (meaning, phrases) = (self.meaning(&reading), reading.phrases.iter().copied());
            let range = Token::extent(self.input.tokens_of(reading.words.clone())).unwrap_or_default();
            match (meaning, side) {
                (Some(Meaning::Pair(_) | Meaning::Holds), _) => {
                    let sides = if pairs == 0 { [Side::Left, Side::Right] } else { [Side::Condition; 2] };
                    pending
                        .extend(phrases.zip(sides).rev().map(|(term, side)| (term, Some(side), None, None)));
                    pairs += 1;
                }
                (Some(Meaning::Sort(_)), _) => {}
                (Some(Meaning::Inner | Meaning::Qualified | Meaning::Sequence), _) | (_, None) => {
                    pending.extend(
                        phrases.rev().map(|inner| {
                            (inner, side, parent, side.and(outer.clone().or(Some(range.clone()))))
                        }),
                    );
                }
                (_, Some(side)) => {
                    let op = if let Some(Meaning::Apply(op) | Meaning::ApplyFlat(op)) = meaning {
                        Some(op)
                    } else {
                        None
                    };
                    let index = parts.len();
                    parent.into_iter().for_each(|parent| parts[parent].args.push(index));
                    parts.push(Part {
                        outer: outer.unwrap_or(range.clone()),
                        range,
                        term: self.term(node)?,
                        op,
                        args: Vec::new(),
                        side,
                    });
                    pending.extend(phrases.rev().map(|arg| (arg, Some(side), Some(index), None)));
                }
            }
        }
        Ok(parts)
    }
}
