//! The judgement of a node, and where the run stands.

use std::sync::Arc;

use super::{Node, Run};
use crate::debug::history::Halt;
use crate::debug::{Changes, Claim, Happening, Judgement, Mark, Note, Relation, RowId, Standing, Status};
use crate::engine::{Detail, Event, is_abridged};
use crate::term::Term;
use crate::theory::{Fragment, Goal, PartId};

/// How many subterms of a value are searched for a stuck call, to mark its row.
const GLANCE: usize = 512;
/// Two terms with no more nodes than this together are read faster than their differences.
const SMALL: usize = 12;

impl Run {
    fn has_stuck_call(&self, value: Option<&Term>) -> bool {
        value.is_some_and(|value| self.examiner.stuck_within(value, GLANCE).is_some())
    }

    pub fn is_proved(&mut self, node: u64) -> Halt<bool> {
        let node = self.node(node)?;
        Ok(self.verdict(&node)?.0 == Mark::Proved)
    }

    /// The number of a state, where it is one of the goal's own search.
    fn numbered(&self, node: &Node, number: Option<usize>) -> Option<usize> {
        number.filter(|_| node.depth == 1 && matches!(self.goal, Goal::Search { .. }))
    }

    /// The test, the definition or the dead end of a strategy that a node is, or the part that takes its step.
    pub fn part(&self, node: &Node) -> Option<PartId> {
        match node.event {
            Event::Fragment { index, .. } if let Some((part, fragment)) = Event::part_at(index) => {
                fragment.is_none().then_some(part)
            }
            _ => node.first.part,
        }
    }

    /// The definition that such a part stands in. One that a view makes for a command has no number in the module.
    fn within(&self, node: &Node) -> Option<PartId> {
        self.theory().strategies.parts.get(self.part(node)? as usize)?.definition
    }

    fn verdict(&mut self, node: &Node) -> Halt<(Mark, Note)> {
        let is_part = matches!(node.event, Event::Fragment { .. }) && self.part(node).is_some();
        let condition =
            |index: u32| Note::Condition(Event::part_at(index).and_then(|it| it.1).unwrap_or(index as usize));
        let Some((last, detail)) = &node.last else {
            return Ok(match (self.turn(), node.event) {
                (Some(turn), _) if turn.again == node.id => (Mark::Loop, Note::Again),
                (Some(turn), _) if turn.start == node.id => (Mark::Loop, Note::FirstTurn),
                (_, Event::CHECKING) => (Mark::Open, Note::Check),
                (_, Event::DESCENDING) => (Mark::Open, Note::Descent),
                _ if is_part => (Mark::Open, Note::Strategy(self.within(node))),
                (_, Event::Fragment { index, .. }) => (Mark::Open, condition(index)),
                _ => (Mark::Open, self.numbered(node, node.first.state).map_or(Note::None, Note::State)),
            });
        };
        let (from, to) = (detail.from.as_ref(), detail.to.as_ref());
        let is_retry =
            matches!(node.event, Event::Try { again: true, .. } | Event::Fragment { again: true, .. });
        Ok(match *last {
            Event::Apply(id) | Event::Accept(id) => {
                let comes_round = self.turn().is_some_and(|turn| [turn.start, turn.again].contains(&node.id));
                (if comes_round { Mark::Loop } else { Mark::Proved }, Note::Statement(id))
            }
            Event::Return | Event::Reuse(_) if self.has_stuck_call(to) => {
                (Mark::Stuck, Note::Stuck { reused: *last != Event::Return })
            }
            Event::Return if node.first.from.as_ref() == to && !to.is_some_and(is_abridged) => {
                (Mark::Proved, Note::NormalForm)
            }
            Event::Stuck(_) if from.is_some_and(|term| self.examiner.is_stuck(term)) => {
                (Mark::Stuck, Note::NoEquation)
            }
            Event::Stuck(_) => (Mark::Proved, Note::NormalForm),
            Event::Builtin(_) => (Mark::Proved, Note::Builtin),
            Event::Reuse(_) => (Mark::Proved, Note::Reused),
            Event::Abandon(_) | Event::Fails { .. } if is_retry => (Mark::Failed, Note::NoMore),
            Event::Abandon(_) => (Mark::Failed, Note::Failed),
            Event::CHECKED => (Mark::Proved, Note::Check),
            Event::DESCENDED => (Mark::Proved, Note::Descent),
            Event::ILL_FORMED => (Mark::Failed, Note::IllFormed),
            Event::Holds { .. } if is_part => (Mark::Proved, Note::Strategy(self.within(node))),
            Event::Fails { .. } if is_part => (Mark::Failed, Note::Failed),
            Event::Holds { index, .. } => (Mark::Proved, condition(index)),
            Event::Fails { statement, index } => match self.fragment(statement, index) {
                Some(Fragment::Rewrite(..)) => (Mark::Failed, Note::Unreachable),
                Some(Fragment::Match(..)) if !self.has_stuck_call(to) => (Mark::Failed, Note::NoMatch),
                _ if self.has_stuck_call(from) || self.has_stuck_call(to) => {
                    (Mark::Failed, Note::Stuck { reused: false })
                }
                _ => (Mark::Failed, Note::False),
            },
            Event::Reach => {
                let [from, to] = [detail.state, detail.successor].map(|number| self.numbered(node, number));
                (Mark::Proved, Note::Step { rule: detail.rule, within: self.within(node), from, to })
            }
            Event::Exhaust if detail.steps > 0 => (Mark::Listed, Note::AllSteps(detail.steps)),
            Event::Exhaust => (Mark::Spent, Note::NoMoreSteps),
            Event::Solution => (Mark::Proved, Note::Solution { state: self.numbered(node, detail.state) }),
            _ => (Mark::Proved, Note::None),
        })
    }

    pub fn claim(&self, node: &Node) -> Claim {
        let (from, latest) = (node.first.from.as_ref(), node.latest());
        match (node.event, node.closed_by()) {
            (_, Some(Event::Apply(id) | Event::Accept(id))) => Claim::step(self.theory(), id, latest),
            (Event::Try { statement, .. }, _) => {
                Claim::Attempt { statement, bindings: node.first.bindings.clone() }
            }
            (_, closer)
                if closer != Some(Event::Reach)
                    && let Some((part, plan)) = self.part(node).zip(self.goal.plan()) =>
            {
                let (part, bindings) = (plan.part(part), latest.bindings.clone());
                let defines = matches!(part.combinator, crate::theory::Combinator::Define { .. });
                Claim::Part { text: part.head(), bindings, subject: from.filter(|_| !defines).cloned() }
            }
            (Event::CHECKING | Event::DESCENDING, _) => from.cloned().map_or(Claim::Unknown, Claim::Term),
            (Event::Fragment { statement, index, .. }, _) => {
                match self.fragment(statement, index).zip(from) {
                    Some((fragment, left)) => Claim::Fragment {
                        fragment: fragment.clone(),
                        left: left.clone(),
                        right: node.first.to.clone(),
                    },
                    None => Claim::Unknown,
                }
            }
            (Event::Solution, _) if !latest.bindings.is_empty() => Claim::Solution(latest.bindings.clone()),
            (Event::Expand, Some(Event::Reach)) if self.is_by_equation(latest) => {
                Claim::between(from, Relation::Equation, latest.to.as_ref())
            }
            (Event::Expand, _) if let Some((from, to)) = from.cloned().zip(latest.to.clone()) => {
                Claim::Transition { from, to }
            }
            _ => Claim::between(from, Relation::Equation, latest.to.as_ref().filter(|&to| Some(to) != from)),
        }
    }

    fn is_by_equation(&self, step: &Detail) -> bool {
        matches!(self.goal, Goal::Path { .. })
            && step.rule.is_none_or(|id| self.theory().statement(id).is_equation())
    }

    fn judged(&self, claim: Claim, (mark, note): (Mark, Note)) -> Judgement {
        Judgement { theory: Arc::clone(self.theory()), claim, mark, note, changes: Changes::default() }
    }

    fn judge_root(&mut self) -> Judgement {
        let verdict = match (self.status, self.result()) {
            (Status::Stuck, _) => (Mark::Stuck, Note::Stuck { reused: false }),
            (Status::Done | Status::Bounded, Some(result)) => (Mark::Proved, Note::Sort(result.sort())),
            (Status::Done | Status::Bounded, None) => match self.history.head().solutions().len() {
                0 => (Mark::Failed, Note::Solutions(0)),
                found => (Mark::Proved, Note::Solutions(found)),
            },
            (Status::Loop, _) => (Mark::Open, Note::Loop),
            _ => (Mark::Open, Note::None),
        };
        let by = if self.goal.is_equational() { Relation::Equation } else { Relation::Rule };
        let claim = match self.result().filter(|&result| result != self.goal.term()) {
            Some(result) => Claim::between(Some(self.goal.term()), by, Some(result)),
            None => Claim::Goal(self.goal.clone()),
        };
        self.judged(claim, verdict)
    }

    fn judge_node(&mut self, node: &Node) -> Halt<Judgement> {
        let verdict = self.verdict(node)?;
        let changes = self.changes(node)?;
        Ok(Judgement { changes, ..self.judged(self.claim(node), verdict) })
    }

    /// What a closed node has changed, if it is a step by a rule or keeps the operator at the top.
    pub fn changes(&mut self, node: &Node) -> Halt<Changes> {
        if let Some(known) = self.changes.get(&node.id) {
            return Ok(Arc::clone(known));
        }
        let (mut from, mut to) = match self.claim(node) {
            Claim::Transition { from, to } => (from, to),
            Claim::Reaches { from, to: Some(to), .. } if from.op() == to.op() => (from, to),
            _ => return Ok(Changes::default()),
        };
        if is_abridged(&from) || is_abridged(&to) {
            let end = self.end_of(node.id)?;
            let last = self.history.wide(end)?;
            let first = if last.from.is_some() { last.from } else { self.history.wide(node.id)?.from };
            (from, to) = first.zip(last.to).unwrap_or((from, to));
        }
        let is_worth = from.size() + to.size() > SMALL && !is_abridged(&from) && !is_abridged(&to);
        let changes: Changes =
            if is_worth { self.theory().signature.differences(&from, &to).into() } else { [].into() };
        self.changes.insert(node.id, Arc::clone(&changes), (1 + changes.len()).min(64));
        Ok(changes)
    }

    pub fn judge(&mut self, row: RowId) -> Halt<Judgement> {
        if row.event == 0 {
            return Ok(self.judge_root());
        }
        let event = self.history.entry(row.event)?.event;
        let Some(index) = row.goal.checked_sub(1) else {
            let step = self.absorbed(row.event)?.filter(|_| matches!(event, Event::Call(_)));
            return self.node(step.unwrap_or(row.event)).and_then(|node| self.judge_node(&node));
        };
        let latest = self.last_child(row.event)?.unwrap_or(row.event);
        let bindings = self.node(latest)?.latest().bindings.clone();
        let claim = self.fragment(event.statement(), index).map_or(Claim::Unknown, |fragment| {
            let instance = fragment.map(|term| bindings.apply(&self.theory().signature, term));
            let (left, right) = instance.sides();
            Claim::Fragment { fragment: fragment.clone(), left: left.clone(), right: right.cloned() }
        });
        Ok(self.judged(claim, (Mark::Pending, Note::Condition(index as usize))))
    }

    /// The current event.
    pub fn happening(&mut self) -> Halt<Happening> {
        let node = self.history.node(self.now).and_then(|id| self.node(id))?;
        let (event, latest) = (self.history.entry(self.now)?.event, node.latest());
        let reached = latest.to.clone().filter(|_| event == Event::Reach);
        Ok(Happening {
            clock: self.now,
            event,
            subject: node.first.from.clone(),
            bindings: node.first.bindings.clone(),
            reached: reached.map(|state| (state, self.numbered(&node, latest.successor))),
            node: self.judge_node(&node)?,
        })
    }

    pub fn standing(&mut self) -> Halt<Standing> {
        Ok(match (self.status, &self.looping) {
            (Status::Loop, Some(report)) => Standing::Loop(report.clone()),
            (status @ (Status::Stuck | Status::Done | Status::Bounded), _) => {
                let result = self.result().cloned();
                let meant = self.via.as_ref().zip(result.as_ref());
                let meant = meant.map(|(via, result)| (Arc::clone(&via.source.theory), (via.back)(result)));
                Standing::Ended {
                    status,
                    rewrites: self.rewrites,
                    result,
                    meant,
                    note: self.judge_root().note,
                }
            }
            _ if self.now == 0 => Standing::Start(self.goal.clone()),
            _ => Standing::At(self.happening()?),
        })
    }
}
