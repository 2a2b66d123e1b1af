//! The selected row as a derivation. Failed attempts are no part of it.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::Halt;
use crate::debug::{Claim, Relation, Status};
use crate::engine::Event;
use crate::theory::{Goal, StatementId, Theory};

/// How many levels and premises of one rule are derived at most, and how many nodes in all.
const LEVELS: usize = 7;
const PREMISES: usize = 6;
const NODES: usize = 120;

#[derive(Clone)]
pub struct Inference {
    pub theory: Arc<Theory>,
    pub derivation: Derivation,
    /// How many failed attempts hang beside it.
    pub failed: usize,
}

#[derive(Clone, Debug)]
pub struct Derivation {
    pub node: u64,
    pub conclusion: Claim,
    pub by: Justification,
    pub premises: Vec<Derivation>,
    /// Whether there are more premises than these.
    pub cut: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Justification {
    Reflexivity,
    Transitivity,
    Statement(StatementId),
    /// A rule that lies too far back to be named.
    Rewrite,
    Builtin,
    Reused,
    Library,
    /// From 0.
    Condition(usize),
    Solution,
    /// None yet. Of an attempt, with its statement.
    Open(Option<StatementId>),
    Failed(Option<StatementId>),
    /// The root of a run without a result.
    Run(Status),
}

/// What has been met on the way.
#[derive(Default)]
struct Met {
    nodes: usize,
    failed: usize,
}

impl Viewer {
    /// The children that are part of a node's proof, and whether there are more. A step by a rule has the conditions
    /// of the rule for premises. With `failed`, failed children count too.
    fn premises(&mut self, id: u64, failed: bool, met: &mut Met) -> Halt<(Vec<u64>, bool)> {
        let is_step = id > 0 && matches!(self.run.node(id)?.last, Some((Event::Reach, _)));
        let children = self.run.children(id, 4 * PREMISES)?;
        let (mut premises, mut cut) = (Vec::new(), children.len() == 4 * PREMISES);
        for child in children {
            let node = self.run.node(child)?;
            let is_rule = node.event.statement().is_some_and(|id| self.run.theory().statement(id).is_rule());
            if node.has_failed() && !failed {
                met.failed += usize::from(matches!(node.event, Event::Try { .. }));
            } else if is_step && is_rule {
                let (conditions, more) = self.premises(child, false, met)?;
                premises.extend(conditions);
                cut |= more;
            } else if !(matches!(node.event, Event::Stuck(_)) || is_step && self.run.is_library(child)?) {
                premises.push(child);
            }
        }
        Ok((premises, cut))
    }

    /// Whether a closed node only restates its one premise.
    fn restates(&mut self, id: u64, premise: u64) -> Halt<bool> {
        let is_chain = match id {
            0 => self.run.result().is_some(),
            _ => matches!(self.run.node(id)?.last, Some((Event::Return | Event::Holds { .. }, _))),
        };
        Ok(is_chain && self.run.history.sketch(premise)?.1.context.0.is_empty())
    }

    fn derive(&mut self, id: u64, levels: usize, met: &mut Met) -> Halt<Derivation> {
        let is_top = met.nodes == 0;
        met.nodes += 1;
        let is_hidden = !is_top && !self.run.is_shown(id)?;
        let failed = is_top && id > 0 && self.run.node(id)?.has_failed();
        let (children, mut cut) =
            if is_hidden { (Vec::new(), false) } else { self.premises(id, failed, met)? };
        if let ([only], false) = (&children[..], cut)
            && self.restates(id, *only)?
        {
            return self.derive(*only, levels, met);
        }
        let mut premises = Vec::new();
        for child in children {
            if levels == 0 || premises.len() == PREMISES || met.nodes >= NODES {
                cut = true;
                break;
            }
            premises.push(self.derive(child, levels - 1, met)?);
        }
        let (conclusion, by) = self.conclusion(id, premises.is_empty() && !cut && !is_hidden)?;
        Ok(Derivation { node: id, conclusion, by, premises, cut })
    }

    fn conclusion(&mut self, id: u64, is_axiom: bool) -> Halt<(Claim, Justification)> {
        use Justification::*;
        let (run, chain) = (&mut self.run, if is_axiom { Reflexivity } else { Transitivity });
        if id == 0 {
            let by = if matches!(run.goal, Goal::Reduce(_)) { Relation::Equations } else { Relation::Rules };
            return Ok(match run.result() {
                Some(result) => (Claim::between(Some(run.goal.term()), by, Some(result)), chain),
                None => (Claim::Goal(run.goal.clone()), Run(run.status)),
            });
        }
        let node = run.node(id)?;
        let (from, to) = (node.first.from.as_ref(), node.latest().to.as_ref());
        let unknown = |by: Relation| {
            from.map_or(Claim::Unknown, |from| Claim::Reaches { from: from.clone(), by, to: None })
        };
        let unproved = if node.last.is_some() { Failed } else { Open };
        let reduced = Claim::between(from, Relation::Equations, to);
        Ok(match (node.event, node.closed_by()) {
            (_, Some(Event::Apply(id) | Event::Accept(id))) => (run.claim(&node), Statement(id)),
            (Event::Try { statement, .. }, _) => {
                (unknown(Relation::of_step(run.theory(), statement)), unproved(Some(statement)))
            }
            (_, Some(Event::Holds { index, .. })) => {
                (run.claim(&node), if is_axiom { chain } else { Condition(index as usize) })
            }
            (Event::Fragment { .. }, _) => (run.claim(&node), unproved(None)),
            (_, Some(Event::Reach)) => {
                (run.claim(&node), run.rule_of_step(id)?.map_or(Rewrite, |(rule, _)| Statement(rule)))
            }
            (Event::Expand, _) => (unknown(Relation::Rule), unproved(None)),
            (_, None) => (unknown(Relation::Equations), Open(None)),
            (Event::Builtin(_), _) => (Claim::between(from, Relation::Equation, to), Builtin),
            (Event::Reuse(_), _) => (reduced, Reused),
            (Event::Solution, _) => (run.claim(&node), Solution),
            (Event::Stuck(_), _) => (Claim::between(from, Relation::Equations, from), chain),
            _ if !run.is_shown(id)? && from != to => (reduced, Library),
            _ => (reduced, chain),
        })
    }

    pub fn inference(&mut self) -> Halt<Inference> {
        let (cursor, mut met) = (self.cursor()?.event, Met::default());
        let derivation = self.derive(cursor, LEVELS, &mut met)?;
        Ok(Inference { theory: Arc::clone(self.run.theory()), derivation, failed: met.failed })
    }
}
