//! Terms with one hole.

use super::{OpId, Position, Signature, Term};

/// An application with one argument missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub op: OpId,
    pub before: Vec<Term>,
    pub after: Vec<Term>,
}

impl Level {
    fn fill(&self, term: Term) -> Vec<Term> {
        self.before.iter().cloned().chain([term]).chain(self.after.iter().cloned()).collect()
    }
}

/// The levels around a hole, outermost first. The empty context is the hole itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context(pub Vec<Level>);

impl Context {
    /// What is left of `term` when the subterm at `position` is taken out.
    pub fn around(mut term: &Term, position: &Position) -> Option<Self> {
        let mut levels = Vec::with_capacity(position.0.len());
        for &index in &position.0 {
            let (args, inner) = (term.args(), term.args().get(index)?);
            levels.push(Level {
                op: term.op()?,
                before: args[..index].to_vec(),
                after: args[index + 1..].to_vec(),
            });
            term = inner;
        }
        Some(Self(levels))
    }

    /// The canonical term with `term` in the hole.
    pub fn plug(&self, signature: &Signature, term: Term) -> Term {
        self.0.iter().rev().fold(term, |inner, level| signature.app(level.op, level.fill(inner)))
    }

    /// The term with `term` in the hole and no axiom applied, so that it stands at [`position`](Self::position).
    pub fn plug_raw(&self, signature: &Signature, term: Term) -> Term {
        self.0.iter().rev().fold(term, |inner, level| signature.raw(level.op, level.fill(inner)))
    }

    pub fn position(&self) -> Position {
        Position(self.0.iter().map(|level| level.before.len()).collect())
    }
}
