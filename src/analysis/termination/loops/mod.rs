//! The search for a term that does not terminate. It works on the theory itself, with its sorts and axioms.

mod concrete;
mod moves;
mod replay;
mod stable;
mod unfold;

use std::cell::OnceCell;

use self::moves::Move;
use self::stable::StableSteps;
use crate::analysis::kernel::{Layer, System};
use crate::analysis::{Claim, Verdict};
use crate::term::{Notation, Term};
use crate::theory::{Budget, Fragment, Statement, StatementId, Theory};

/// Running a term costs about so much work.
const WORK_PER_RUN: usize = 50;
/// How many instances of a loop are run, to find one on which the debugger shows it.
const MOST_WITNESSES: usize = 12;

pub struct LoopSearch<'a> {
    theory: &'a Theory,
    budget: &'a Budget,
    /// The source of ground terms.
    equations: System,
    stable: [(StableSteps<'a>, Vec<Move>); 2],
    /// The first small term whose reduction did not end soon.
    unfinished: OnceCell<Term>,
}

impl<'a> LoopSearch<'a> {
    pub fn new(theory: &'a Theory, budget: &'a Budget) -> Self {
        let with_moves = |with_rules| {
            let stable = StableSteps::new(theory, budget, with_rules);
            let moves = moves::moves(&stable);
            (stable, moves)
        };
        Self {
            theory,
            budget,
            equations: System::new(theory, Layer::Equations),
            stable: [false, true].map(with_moves),
            unfinished: OnceCell::new(),
        }
    }

    /// A loop, if about so many unifications find one. With `suspects`, only those statements can be what repeats.
    pub fn find(&self, suspects: Option<&[StatementId]>, work: usize) -> Option<Verdict> {
        let is_suspect = |id: StatementId| suspects.is_none_or(|suspects| suspects.contains(&id));
        self.by_unfolding(&is_suspect, work).or_else(|| self.by_running(&is_suspect, work / WORK_PER_RUN))
    }

    /// A term that may not terminate, if the search so far has met one.
    pub fn suspicion(&self) -> Option<Claim> {
        let term = self.theory.signature.show_within(self.unfinished.get()?, 400);
        Some(Claim::new(format!(
            "Try {term}: its reduction is not done after {} steps.",
            concrete::MOST_STEPS
        )))
    }

    fn by_unfolding(&self, is_suspect: &dyn Fn(StatementId) -> bool, work: usize) -> Option<Verdict> {
        self.stable.iter().find_map(|(stable, moves)| {
            let found = unfold::unfold(stable, moves, &|step| is_suspect(step.rule.id), work)?;
            let (signature, samples) = (stable.signature(), self.equations.samples());
            let instances = samples.instances(signature, &found.start, MOST_WITNESSES).take(MOST_WITNESSES);
            let mut witnesses: Vec<Term> =
                instances.map(|values| values.apply(signature, &found.start)).collect();
            witnesses.push(found.start.clone());
            let mut claims = vec![found.claim(self.theory)];
            let shown = if stable.with_rules {
                None
            } else {
                concrete::endless(self.theory, &witnesses, self.budget)
            };
            if shown.is_none() && !stable.with_rules && self.budget.check().is_ok() {
                claims.push(Claim::new("`reduce` takes other steps than these on the witness, and ends."));
            }
            Some(Verdict::no(claims, Some(shown.unwrap_or(&witnesses[0]).clone())))
        })
    }

    fn by_running(&self, is_suspect: &dyn Fn(StatementId) -> bool, most: usize) -> Option<Verdict> {
        let theory = self.theory;
        let own: Vec<_> = theory.entries().filter(|(_, it)| !it.library && it.nonexec.is_none()).collect();
        let differs =
            |statement: &Statement| statement.condition.iter().any(|it| matches!(it, Fragment::Differ(..)));
        if theory.signature.notation != Notation::Mixfix
            && !own.iter().any(|(_, statement)| differs(statement))
        {
            return None;
        }
        let suspects: Vec<&Statement> =
            own.iter().filter(|(id, _)| is_suspect(*id)).map(|entry| entry.1).collect();
        let each = (most / suspects.len().max(1)).max(1);
        let starts = |rules: bool| -> Vec<Term> {
            let chosen = suspects.iter().filter(|statement| statement.is_rule() == rules);
            chosen.flat_map(|statement| concrete::instances(&self.equations, statement, each)).collect()
        };
        let (calls, mut states) = (starts(false), starts(true));
        if !states.is_empty() {
            let constants = own
                .iter()
                .map(|(_, statement)| &statement.left)
                .filter(|left| left.size() == 1 && left.is_ground());
            states.splice(0..0, constants.take(most).cloned());
        }
        let reduced =
            (!calls.is_empty()).then(|| concrete::reduce(theory, &calls, &self.unfinished, self.budget));
        reduced
            .flatten()
            .or_else(|| (!states.is_empty()).then(|| concrete::rewrite(theory, &states, self.budget))?)
    }
}
