//! The equations of a completion, where each came from, and the inferences on them.

use std::fmt;

use crate::term::Term;

/// Two terms. As a rule it is read from the first to the second.
pub type Equation = [Term; 2];

pub(super) fn reversed([left, right]: &Equation) -> Equation {
    [right.clone(), left.clone()]
}

pub(super) fn size([left, right]: &Equation) -> usize {
    left.size().saturating_add(right.size())
}

/// An index into [`Completion::facts`](super::Completion::facts). It prints from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FactId(pub usize);

impl fmt::Display for FactId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0 + 1).fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It waits to be simplified and oriented.
    Pending,
    Rule,
    /// It cannot be oriented, and rewrites only where an instance of it decreases.
    Unoriented,
    /// Another fact is a simpler form of it.
    Replaced,
    /// Another rule has rewritten its left side, so its critical pairs are not needed.
    Collapsed,
    Deleted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An index into [`Problem::inputs`](super::Problem::inputs).
    Input(usize),
    /// A rule of the system about which a conjecture is proved.
    Base,
    /// A critical pair of the outer and the inner rule.
    Overlap([FactId; 2]),
    Simplified(FactId),
    Collapsed(FactId),
    Composed(FactId),
}

/// One application of a fact, in either direction, and the term that it gives.
#[derive(Clone, Debug)]
pub struct Step {
    pub by: FactId,
    pub term: Term,
}

/// The steps back to `start`, from where `steps` lead.
pub(super) fn backwards(start: &Term, steps: &[Step]) -> Vec<Step> {
    let before = |index: usize| index.checked_sub(1).map_or(start, |earlier| &steps[earlier].term);
    (0..steps.len()).rev().map(|index| Step { by: steps[index].by, term: before(index).clone() }).collect()
}

/// The sides of a fact change only while it is pending, so that no proof that cites it is ever out of date.
#[derive(Clone, Debug)]
pub struct Fact {
    pub sides: Equation,
    pub origin: Origin,
    pub state: State,
    /// From the first side to the second, if proofs are recorded. An input has none.
    pub proof: Vec<Step>,
    /// Whether it has gone back into the queue once, as the ordering did not orient it.
    pub(super) postponed: bool,
}

impl Fact {
    pub(super) fn new(sides: Equation, origin: Origin, proof: Vec<Step>) -> Self {
        Self { sides, origin, state: State::Pending, proof, postponed: false }
    }

    pub(super) fn reverse(&mut self) {
        self.proof = backwards(&self.sides[0], &self.proof);
        self.sides.reverse();
    }

    /// The facts that its proof cites, each once.
    pub fn premises(&self) -> Vec<FactId> {
        let mut premises: Vec<FactId> = self.proof.iter().map(|step| step.by).collect();
        premises.sort_unstable();
        premises.dedup();
        premises
    }
}

/// The six inference rules of Dershowitz and Jouannaud, and what is done with an equation that none applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Delete,
    Compose,
    Simplify,
    Orient,
    Collapse,
    Deduce,
    Keep,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Delete => "Delete",
            Self::Compose => "Compose",
            Self::Simplify => "Simplify",
            Self::Orient => "Orient",
            Self::Collapse => "Collapse",
            Self::Deduce => "Deduce",
            Self::Keep => "Keep",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Inference {
    pub kind: Kind,
    pub fact: FactId,
    /// The sides of the fact just after it.
    pub sides: Equation,
    /// The rules that overlapped or rewrote.
    pub by: Vec<FactId>,
}
