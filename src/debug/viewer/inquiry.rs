//! The questions asked at a row: why, what is the cause, and what would this statement do.

use std::sync::Arc;

use super::Viewer;
use super::find::Query;
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::run::Node;
use crate::debug::why::{
    Advice, Attempt, Barriers, Diagnosis, Explanation, Failure, Finding, Impasse, Outcome, Topic, Unreached,
};
use crate::debug::{Advisor, Cause, Focus, Notice, Refusal, Reply, Status, Target, View};
use crate::engine::{Event, Stop};
use crate::syntax::Spec;
use crate::term::{Position, Signature, Term};
use crate::theory::{Budget, Goal, StatementId, Theory, Waypoint};

/// How many stuck subterms of one term are explained.
const MOST_STUCK: usize = 6;

/// It may be empty.
#[derive(Clone)]
pub struct Answer {
    pub theory: Arc<Theory>,
    pub diagnosis: Option<Diagnosis>,
    pub finding: Option<Finding>,
    pub unreached: Option<Unreached>,
    /// For a strategy with no solution.
    pub impasses: Option<Vec<Impasse>>,
    /// Whether the user asked. If not, it has something in it only where something went wrong.
    pub asked: bool,
    pub advice: Vec<Advice>,
    pub causes: Vec<Cause>,
}

impl Answer {
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.diagnosis.iter().flat_map(|diagnosis| &diagnosis.stuck).chain(&self.finding)
    }

    fn first(&self) -> Option<&Finding> {
        self.findings().next()
    }
}

impl Viewer {
    fn no_answer(&self) -> Answer {
        let theory = Arc::clone(self.run.theory());
        Answer {
            theory,
            diagnosis: None,
            finding: None,
            unreached: None,
            impasses: None,
            asked: false,
            advice: Vec::new(),
            causes: Vec::new(),
        }
    }

    fn about(&mut self, explanation: Arc<Explanation>) -> Halt<Answer> {
        Ok(Answer { finding: Some(self.run.examiner.follow(explanation)?), ..self.no_answer() })
    }

    fn about_term(&mut self, term: &Term, barriers: Barriers) -> Halt<Answer> {
        let explanation = self.run.examiner.explain(term, barriers)?;
        self.about(explanation)
    }

    /// The same for a term whose arguments may not have had their turn yet.
    fn about_any_term(&mut self, term: &Term, barriers: Barriers) -> Halt<Answer> {
        let explanation = self.run.examiner.explain(term, barriers)?;
        if barriers.lazy.is_some() || self.run.examiner.with_normal_arguments(term).as_ref() == Some(term) {
            return self.about(explanation);
        }
        let explanation = Explanation { is_waiting: true, computed: None, ..(*explanation).clone() };
        Ok(Answer { finding: Some(Finding::alone(Arc::new(explanation))), ..self.no_answer() })
    }

    fn about_value(&mut self, value: &Term) -> Halt<Answer> {
        let mut diagnosis = self.run.examiner.diagnose(value, MOST_STUCK)?;
        // The marks that a transformation puts around terms have no sort.
        diagnosis.unsorted.take_if(|_| self.run.via.is_some());
        Ok(Answer { diagnosis: Some(diagnosis), ..self.no_answer() })
    }

    fn about_state(&mut self, state: &Term) -> Halt<Answer> {
        let explanation = self.run.examiner.explain_rules(state)?;
        self.about(explanation)
    }

    /// What the run itself found when this fragment failed.
    pub fn failure(&self, node: &Node) -> Option<Failure> {
        let Some((Event::Fails { statement, index }, detail)) = &node.last else { return None };
        let (bindings, fragment) = (detail.bindings.clone(), self.run.fragment(*statement, *index)?);
        let is_first = matches!(node.event, Event::Fragment { again: false, .. });
        let left = detail.from.clone().filter(|_| is_first)?;
        Some(self.run.examiner.failure(fragment, *index as usize, bindings, left, detail.to.clone()))
    }

    /// An attempt, by the one of these fragments that got furthest.
    fn about_attempt(&mut self, attempt: u64, statement: StatementId, fragments: Vec<u64>) -> Halt<Answer> {
        let mut failures = Vec::new();
        for fragment in fragments {
            let node = self.run.whole_node(fragment)?;
            failures.extend(self.failure(&node));
        }
        let furthest = failures.into_iter().rev().max_by_key(|it| (it.fragment, it.stuck.is_some()));
        let (Some(mut failure), Some(subject)) = (furthest, self.run.history.detail(attempt)?.from.clone())
        else {
            return Ok(self.no_answer());
        };
        let fragment = self.run.theory().statement(statement).condition[failure.fragment].clone();
        self.run.examiner.add_tests(&fragment, &mut failure);
        let explanation = self.run.examiner.blank(Topic::Attempt, &subject);
        let attempts = vec![Attempt {
            statement,
            subject,
            outcome: Outcome::Condition { failures: vec![failure], tried: 1 },
            near: Vec::new(),
        }];
        self.about(Arc::new(Explanation { attempts, ..explanation }))
    }

    fn about_root(&mut self, asked: bool) -> Halt<Answer> {
        let Some(result) = self.run.result().cloned() else {
            let term = self.run.goal.term().clone();
            let is_fruitless =
                self.run.status == Status::Done && self.run.history.head().solutions().is_empty();
            return match self.run.goal {
                Goal::Search { .. } | Goal::Match { .. } if is_fruitless => Ok(Answer {
                    unreached: self.run.examiner.unreached(&self.run.goal, self.run.history.head())?,
                    ..self.no_answer()
                }),
                Goal::Strategy { ref plan, .. } if is_fruitless => {
                    let ends = self.run.history.head().dead_ends();
                    Ok(Answer { impasses: Some(self.run.examiner.impasses(plan, ends)?), ..self.no_answer() })
                }
                _ if !asked => Ok(self.no_answer()),
                Goal::Reduce(_) | Goal::Match { .. } => self.about_any_term(&term, Barriers::default()),
                _ => self.about_state(&term),
            };
        };
        let has_rules = !self.run.goal.is_equational();
        let mut answer = if has_rules && asked { self.about_state(&result)? } else { self.no_answer() };
        if self.run.has_faulty_result() || asked && !has_rules {
            answer.diagnosis = self.about_value(&result)?.diagnosis;
        }
        Ok(answer)
    }

    fn about_row(&mut self, asked: bool) -> Halt<Answer> {
        let node = match self.cursor()?.event {
            0 => return self.about_root(asked),
            id => self.run.node(id)?,
        };
        let step = self.run.absorbed(node.id)?.map(|step| self.run.node(step)).transpose()?;
        let theory = Arc::clone(self.run.theory());
        let is_owise = |step: &Node| step.event.statement().is_some_and(|id| theory.statement(id).owise);
        let node = step.filter(is_owise).unwrap_or(node);
        let is_stuck = |value: &Term| self.run.examiner.stuck_within(value, 1 << 12).is_some();
        let is_value = matches!(node.last, Some((Event::Return | Event::Reuse(_), _)));
        let has_stuck_value = is_value && node.latest().to.as_ref().is_some_and(is_stuck);
        if !(asked
            || has_stuck_value
            || node.has_failed()
            || is_owise(&node)
            || matches!(node.event, Event::Stuck(_)))
        {
            return Ok(self.no_answer());
        }
        let node = self.run.whole_node(node.id)?;
        let Some(subject) = node.first.from.clone() else { return Ok(self.no_answer()) };
        match (node.event, node.closed_by()) {
            (Event::Try { statement, .. }, Some(Event::Abandon(_))) => {
                let fragments = self.run.children(node.id, 64)?;
                self.about_attempt(node.id, statement, fragments)
            }
            (Event::Fragment { statement: Some(id), again: false, .. }, Some(Event::Fails { .. })) => {
                self.about_attempt(node.parent, id, vec![node.id])
            }
            (_, Some(Event::Apply(id) | Event::Accept(id))) if self.run.theory().statement(id).owise => {
                let explanation = self.run.examiner.explain(&subject, Barriers::default())?;
                self.about(Arc::new(Explanation { topic: Topic::Owise(id), ..(*explanation).clone() }))
            }
            _ if has_stuck_value && let Some(value) = &node.latest().to => self.about_value(value),
            (Event::Stuck(_), _) if self.run.examiner.is_stuck(&subject) => {
                self.about_term(&subject, Barriers::default())
            }
            _ if !asked => Ok(self.no_answer()),
            (Event::Expand | Event::Solution, _) => self.about_state(&subject),
            (Event::Fragment { .. }, _) => {
                let whole = self.focus()?.whole.clone();
                self.about_any_term(&whole, Barriers::default())
            }
            (Event::Reuse(_), _) => self.about_any_term(&subject, Barriers::default()),
            _ => self.about_term(&subject, Barriers::default()),
        }
    }

    /// The statement that came closest in the answer to the user's question, and its fragment that failed.
    pub fn explained_statement(&self) -> Option<(StatementId, Option<usize>)> {
        let attempts = &self.answer.as_ref().filter(|answer| answer.asked)?.first()?.explanation.attempts;
        let closest = attempts.iter().min_by_key(|attempt| attempt.outcome.distance())?;
        match &closest.outcome {
            Outcome::Applies { .. } => None,
            Outcome::Condition { failures, .. } => Some((closest.statement, Some(failures[0].fragment))),
            _ => Some((closest.statement, None)),
        }
    }

    /// The answer to the user's question, else what went wrong at the selected row.
    pub fn answer(&mut self) -> Halt<Answer> {
        let answer = self.answer.take().map_or_else(|| self.about_row(false), Ok)?;
        Ok(self.answer.insert(answer).clone())
    }

    /// Adds what the advisor has to say to the answer that was asked for.
    pub fn advise(&mut self, advisor: Advisor, spec: Option<&Spec>, budget: &Budget) {
        let is_whole = self.selection.is_none()
            && self.run.via.is_none()
            && self.cursor().is_ok_and(|row| row.event == 0);
        let spec = spec.filter(|_| is_whole && self.run.ending().is_some());
        if let Some(answer) = self.answer.as_mut().filter(|answer| answer.asked) {
            answer.advice =
                (advisor.other_values)(&answer.theory, &answer.findings().collect::<Vec<_>>(), budget);
            answer.causes = spec
                .map(|spec| (advisor.causes)(spec, &self.run.module, &self.run.goal, budget))
                .unwrap_or_default();
        }
    }

    fn tell(&mut self, answer: Answer) -> Reply {
        self.answer = Some(Answer { asked: true, ..answer });
        Reply { view: Some(View::Why), ..Reply::default() }
    }

    /// The selected subterm, else the selected row.
    pub fn why(&mut self) -> Answered<Reply> {
        let answer = match self.selection.clone() {
            None => self.about_row(true)?,
            Some(position) => {
                let (focus, theory) = (self.focus()?, Arc::clone(self.run.theory()));
                let term = canonical_at(&theory.signature, &focus.whole, &position);
                self.about_any_term(&term, Barriers::above(&theory.signature, &focus.whole, &position))?
            }
        };
        Ok(self.tell(answer))
    }

    /// A term that need not be in the run: what is stuck in its normal form, else what applies to it.
    pub fn why_term(&mut self, term: &Term) -> Answered<Reply> {
        let normal = self.run.examiner.reduce(term).map_err(|stop| match stop {
            Stop::Limit(limit) => Refusal::Halted(limit),
            _ => Refusal::ReductionLoops,
        })?;
        let answer = match self.run.examiner.is_faulty(&normal) {
            true => self.about_value(&normal)?,
            false => {
                let call = self.run.examiner.with_normal_arguments(term).unwrap_or_else(|| term.clone());
                self.about_any_term(&call, Barriers::default())?
            }
        };
        let notices =
            Vec::from_iter((*term != normal).then(|| Notice::Reduces { term: term.clone(), normal }));
        Ok(Reply { notices, ..self.tell(answer) })
    }

    /// Selects the row where the innermost stuck call behind the selection got stuck, and explains it.
    pub fn cause(&mut self) -> Answered<Reply> {
        if !self.answer.as_ref().is_some_and(|answer| answer.asked) {
            self.why()?;
        }
        let is_stuck = |finding: &&Finding| {
            let Explanation { topic, subject, .. } = &*finding.explanation;
            let is_blocked =
                *topic == Topic::State || *topic == Topic::Term && self.run.examiner.is_stuck(subject);
            !finding.causes.is_empty() || is_blocked && finding.explanation.is_dead_end()
        };
        let Some(finding) = self.answer.as_ref().and_then(Answer::first).filter(is_stuck).cloned() else {
            return Ok(
                Reply::of(Notice::NoCause { loops: self.run.status == Status::Loop }).showing(View::Why)
            );
        };
        let innermost = Arc::clone(finding.causes.last().unwrap_or(&finding.explanation));
        let mut from = self.cursor()?.event;
        let mut until = self.run.end_of(from)?;
        let subject = Query::stuck(&self.run.examiner, &finding.explanation);
        if let Some(clock) =
            subject.last(&mut self.run.history, &self.run.examiner, from.saturating_sub(1), until)?
        {
            (from, until) = (self.run.history.entry(clock)?.within, clock);
        }
        // A value that was reused got stuck before this row began.
        let (query, history) = (Query::stuck(&self.run.examiner, &innermost), &mut self.run.history);
        let inside = query.first(history, &self.run.examiner, from.saturating_sub(1), until)?;
        if let Some(clock) =
            inside.map_or_else(|| query.last(history, &self.run.examiner, 0, from), |it| Ok(Some(it)))?
        {
            self.reveal(clock)?;
        }
        let answer = self.about(Arc::clone(&innermost))?;
        Ok(self.tell(answer).after(Notice::Cause(innermost)))
    }

    /// Tries a statement on the selected subterm, or with none selected wherever its left side matches. If it
    /// applies, gives the whole term and where the step leads.
    pub fn try_statement(&mut self, name: &str) -> Answered<(Reply, Option<(Term, Waypoint)>)> {
        let theory = Arc::clone(self.run.theory());
        let (signature, target) = (&theory.signature, Target::find(&theory, name)?);
        let (shown, clock) = (self.focus()?, self.moment()?);
        let mut focus = self.focus_at(clock, usize::MAX, true)?;
        let hidden = focus.at.0[..focus.at.0.len() - shown.at.0.len()].to_vec();
        let before = if self.selection.is_none() { self.before_step(&focus)? } else { None };
        let fits = |term: &Term| {
            target.statements.iter().any(|&id| self.run.examiner.fits(&theory.statement(id).left, term))
        };
        let is_alike =
            |term: &Term| target.statements.iter().any(|&id| theory.statement(id).left.op() == term.op());
        let place = |focus: &Focus, wanted: &dyn Fn(&Term) -> bool| match focus
            .whole
            .at(&focus.at)
            .is_some_and(wanted)
        {
            true => Some(focus.at.clone()),
            false => focus.whole.find(wanted),
        };
        // Where it does not fit what a step has made, it is meant in the place of that step.
        let is_meant = |before: &Focus| {
            place(before, &fits).is_some() || before.whole.at(&before.at).is_some_and(is_alike)
        };
        if let Some(before) = before.filter(|before| place(&focus, &fits).is_none() && is_meant(before)) {
            focus = before;
        }
        let position = match &self.selection {
            Some(selected) => Position([&hidden[..], &selected.0].concat()),
            None => {
                place(&focus, &fits).or_else(|| place(&focus, &is_alike)).unwrap_or_else(|| focus.at.clone())
            }
        };
        let subject = canonical_at(signature, &focus.whole, &position);
        let mut explanation = self.run.examiner.blank(Topic::Attempt, &subject);
        for &id in &target.statements {
            explanation.attempts.push(self.run.examiner.attempt(id, &subject, None)?);
        }
        let result = explanation.attempts.iter().find_map(|attempt| match &attempt.outcome {
            Outcome::Applies { result, .. } => {
                let to = recanonical(signature, &focus.whole.replace(signature, &position, result.clone()?)?);
                Some(Waypoint {
                    by_rule: theory.statement(attempt.statement).is_rule(),
                    statement: Some(attempt.statement),
                    to,
                })
            }
            _ => None,
        });
        let closest = explanation.attempts.iter().min_by_key(|attempt| attempt.outcome.distance());
        let closest = closest.cloned().ok_or_else(|| Refusal::NoStatementsFor(name.to_owned()))?;
        let answer = self.about(Arc::new(explanation))?;
        Ok((
            self.tell(answer).after(Notice::Tried(closest)),
            result.map(|step| (recanonical(signature, &focus.whole), step)),
        ))
    }
}

fn canonical_at(signature: &Signature, whole: &Term, position: &Position) -> Term {
    recanonical(signature, whole.at(position).unwrap_or(whole))
}

/// The canonical form of a term that was plugged raw. What is canonical already keeps the sort it has.
fn recanonical(signature: &Signature, term: &Term) -> Term {
    term.fold(
        |_| None,
        |node, args| {
            node.op()
                .map(|op| signature.app(op, args))
                .filter(|it| it != node)
                .unwrap_or_else(|| node.clone())
        },
    )
}
