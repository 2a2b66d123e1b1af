//! The search for a term that does not terminate. It works on the theory itself, with its sorts and axioms.

mod moves;
mod regime;
mod replay;
mod unfold;

use self::moves::Move;
use self::regime::Regime;
use crate::analysis::Verdict;
use crate::theory::{Budget, StatementId, Theory};

pub struct LoopSearch<'a> {
    regimes: Vec<(Regime<'a>, Vec<Move>)>,
}

impl<'a> LoopSearch<'a> {
    pub fn new(theory: &'a Theory, budget: &'a Budget) -> Self {
        let with_moves = |with_rules| {
            let regime = Regime { theory, budget, with_rules };
            let moves = moves::moves(&regime);
            (regime, moves)
        };
        Self { regimes: [false, true].map(with_moves).into() }
    }

    /// A loop among about `most` derivations. With `suspects`, only those statements can be what repeats.
    pub fn find(&self, suspects: Option<&[StatementId]>, most: usize) -> Option<Verdict> {
        let is_suspect = |step: &Move| suspects.is_none_or(|suspects| suspects.contains(&step.statement));
        self.regimes.iter().find_map(|(regime, moves)| {
            let found = unfold::unfold(regime, moves, &is_suspect, most)?;
            Some(Verdict::no(vec![found.claim(regime.theory)], Some(found.start)))
        })
    }
}
