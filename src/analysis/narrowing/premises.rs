//! The premises of completeness (Definition 9), checked on the statements that a problem can use.

use super::Gap;
use super::statements::Statements;
use crate::analysis::checks::lost_rewrites;
use crate::analysis::kernel::Layer;
use crate::analysis::{Answer, Property, check};
use crate::theory::{Budget, StatementId, Theory};

pub(super) struct Premises {
    part: Theory,
    /// For each statement of the part, its identifier in the whole.
    ids: Vec<StatementId>,
}

impl Premises {
    pub fn new(theory: &Theory, statements: &Statements) -> Self {
        let kept =
            theory.entries().filter(|(id, statement)| statement.library || statements.usable.contains(id));
        let (ids, kept) = kept.map(|(id, statement)| (id, statement.clone())).unzip();
        Self { part: Theory::new(&theory.name, theory.signature.clone(), kept, theory.span.clone()), ids }
    }

    /// The gap that is left unless `property` is shown.
    pub fn gap(&self, property: Property, work: u64, budget: &Budget) -> Option<Gap> {
        if !self.part.statements.iter().any(|statement| !statement.library && statement.is_equation()) {
            return None;
        }
        let budget = Budget { max_steps: None, ..budget.allowing(work) };
        // Narrowing adds the extensions of the rules by itself.
        let verdict = match property {
            Property::Coherence => lost_rewrites::check(&self.part, &budget),
            _ => check(&self.part, property, Layer::Equations, &budget),
        };
        let refuted = verdict.answer == Answer::No;
        let blamed = verdict.lines().find_map(|(_, claim)| claim.statement).filter(|_| refuted);
        let statement = blamed.and_then(|id| self.ids.get(id.index()).copied());
        (verdict.answer != Answer::Yes).then_some(Gap::Premise { property, refuted, statement })
    }
}
