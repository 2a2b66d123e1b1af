//! Tries statements on a term, one by one, and keeps what became of each.

use std::cmp::Reverse;
use std::sync::Arc;

use super::align::Aligner;
use super::stuck::{Definitions, inside_out, lowest_unsorted};
use super::{Attempt, Barriers, Explanation, Failure, Outcome, Solved, Topic};
use crate::debug::history::Halt;
use crate::debug::recent::Recent;
use crate::engine::{Choices, Engine, Stop, Unobserved, evaluate_builtin};
use crate::solve::{self, ExtendedMatch};
use crate::term::{Context, OpId, Signature, Substitution, Term};
use crate::theory::{Budget, Choice, Exhausted, Goal, Statement, StatementId, Theory, Waypoint};

/// How many failures of one condition are kept, and at how many places of a state a rule is tried.
const KEPT: usize = 3;
const PLACES: usize = 64;
/// A pattern with more matches than this is not followed through them all.
pub(super) const MOST_MATCHES: usize = 20_000;
/// How many rewrites may go into a detail that an explanation can do without.
const GLANCE: u64 = 500_000;

pub struct Examiner {
    theory: Arc<Theory>,
    /// Each is compiled when it is first needed.
    engine: Option<Engine>,
    traced: Option<Engine>,
    pub(super) definitions: Definitions,
    explained: Recent<(Term, Barriers), Arc<Explanation>>,
    pub budget: Budget,
}

/// The matches of a pattern, which end early when the budget does.
pub(super) fn matches<'a>(
    signature: &'a Signature,
    pattern: &Term,
    subject: &Term,
    extension: bool,
    budget: &'a Budget,
) -> Box<dyn Iterator<Item = ExtendedMatch> + 'a> {
    let none = Substitution::default();
    if extension {
        return Box::new(solve::matches_with_extension(signature, pattern, subject, &none).within(budget));
    }
    let portion = subject.clone();
    let whole =
        move |bindings| ExtendedMatch { bindings, portion: portion.clone(), context: Context::default() };
    Box::new(solve::matches(signature, pattern, subject, &none).within(budget).map(whole))
}

impl Examiner {
    pub fn new(theory: &Arc<Theory>, budget: Budget) -> Self {
        let (definitions, explained) = (Definitions::new(theory), Recent::new(64));
        Self { theory: Arc::clone(theory), engine: None, traced: None, definitions, explained, budget }
    }

    pub fn theory(&self) -> &Arc<Theory> {
        &self.theory
    }

    pub(super) fn engine(&mut self) -> &mut Engine {
        self.engine.get_or_insert_with(|| Engine::new(Arc::clone(&self.theory)))
    }

    pub(super) fn traced(&mut self) -> &mut Engine {
        self.traced.get_or_insert_with(|| Engine::traced(Arc::clone(&self.theory)))
    }

    pub(super) fn aligner(&self) -> Aligner<'_> {
        Aligner { signature: &self.theory.signature, budget: &self.budget }
    }

    /// See [`Engine::choices`].
    pub fn choices(&mut self, term: &Term, by_rules: bool, most: usize) -> Halt<Choices> {
        let budget = self.budget.clone();
        self.traced().choices(term, by_rules, most, &budget)
    }

    pub fn retrace(&mut self, start: &Term, way: &[Waypoint]) -> Halt<Vec<Choice>> {
        let budget = self.budget.clone();
        self.traced().retrace(start, way, &budget)
    }

    pub fn reduce(&mut self, term: &Term) -> Result<Term, Stop> {
        let budget = self.budget.clone();
        self.engine().reduce(term, &budget)
    }

    /// The normal form, if it is quickly reached.
    pub fn glance(&mut self, term: &Term) -> Option<Term> {
        let budget = Budget { max_steps: Some(GLANCE), ..self.budget.clone() };
        self.engine().reduce(term, &budget).ok()
    }

    /// Where the rules take a state, if that is quickly reached.
    pub(super) fn final_state(&mut self, state: &Term) -> Option<Term> {
        let budget = Budget { max_steps: Some(GLANCE), ..self.budget.clone() };
        let mut machine = self.engine().start(&Goal::Rewrite { term: state.clone(), bound: None });
        let stop = machine.run(&mut Unobserved, &budget);
        machine.result().filter(|_| stop == Stop::Done)
    }

    /// The bindings of each match, also on a part of the subject's top.
    pub fn match_bindings(&self, pattern: &Term, subject: &Term) -> impl Iterator<Item = Substitution> {
        let found = matches(&self.theory.signature, pattern, subject, true, &self.budget);
        found.take(MOST_MATCHES).map(|found| found.bindings)
    }

    pub fn fits(&self, pattern: &Term, subject: &Term) -> bool {
        self.match_bindings(pattern, subject).next().is_some()
    }

    /// The operator at the top of a term. That of a number is `s_` or `-_`.
    fn top(&self, term: &Term) -> Option<OpId> {
        term.op().or_else(|| Some(self.theory.signature.unfold_number(term)?.0))
    }

    /// Whether a reader would look to this statement for a step at the top of `subject`.
    pub(super) fn concerns(&self, Statement { left, .. }: &Statement, subject: &Term) -> bool {
        let signature = &self.theory.signature;
        let has_any_top = left.as_var().is_some() || solve::may_collapse(signature, left);
        signature.sorts.kind(left.sort()) == signature.sorts.kind(subject.sort())
            && (left == subject
                || self.top(left).is_some_and(|op| self.top(subject) == Some(op))
                || has_any_top && self.fits(left, subject))
    }

    /// Every statement that might apply at the top of `subject`.
    pub fn explain(&mut self, subject: &Term, barriers: Barriers) -> Halt<Arc<Explanation>> {
        if let Some(known) = self.explained.get(&(subject.clone(), barriers)) {
            return Ok(Arc::clone(known));
        }
        let theory = Arc::clone(&self.theory);
        let mut explanation = self.blank(Topic::Term, subject);
        for (id, statement) in theory.entries() {
            if self.concerns(statement, subject) {
                explanation.attempts.push(self.attempt(id, subject, Some(barriers))?);
            }
        }
        let applies = |attempt: &Attempt, owise: bool| {
            let statement = theory.statement(attempt.statement);
            matches!(attempt.outcome, Outcome::Applies { .. })
                && statement.is_equation()
                && statement.owise == owise
        };
        if let Some(first) = explanation.attempts.iter().find(|it| applies(it, false)).map(|it| it.statement)
        {
            let yielding = explanation.attempts.iter_mut().filter(|attempt| applies(attempt, true));
            yielding.for_each(|attempt| attempt.outcome = Outcome::Yields(first));
        }
        let is_meant =
            |&index: &usize| subject.op().is_some_and(|op| theory.dropped[index].ops.contains(&op));
        explanation.dropped = (0..theory.dropped.len()).filter(is_meant).collect();
        explanation.computed = evaluate_builtin(&theory.signature, subject).filter(|value| value != subject);
        if theory.reflection.is_some() && !explanation.is_waiting {
            let budget = self.budget.clone();
            explanation.ill_formed = self.engine().ill_formed(subject, &budget);
        }
        explanation.unsorted =
            lowest_unsorted(&theory.signature, subject).filter(|_| explanation.ill_formed.is_none());
        let explanation = Arc::new(explanation);
        self.explained.insert((subject.clone(), barriers), Arc::clone(&explanation), 1);
        Ok(explanation)
    }

    /// An explanation with no attempts yet.
    pub fn blank(&self, topic: Topic, subject: &Term) -> Explanation {
        let (subject, is_call) = (subject.clone(), self.definitions.is_call(&self.theory.signature, subject));
        Explanation {
            subject,
            is_call,
            is_waiting: false,
            computed: None,
            ill_formed: None,
            topic,
            attempts: Vec::new(),
            dropped: Vec::new(),
            unsorted: None,
        }
    }

    /// Each of the user's rules, at the place of `state` where it comes closest to a step.
    pub fn explain_rules(&mut self, state: &Term) -> Halt<Arc<Explanation>> {
        let theory = Arc::clone(&self.theory);
        let mut places: Vec<(&Term, Barriers)> = inside_out(&theory.signature, state).collect();
        places.sort_by_key(|(term, _)| Reverse(term.size()));
        let mut explanation = self.blank(Topic::State, state);
        for (id, rule) in theory.entries().filter(|(_, statement)| statement.is_rule() && !statement.library)
        {
            let fitting = places.iter().filter(|(term, _)| self.concerns(rule, term));
            let mut fitting: Vec<(&Term, Barriers)> = fitting.take(PLACES).copied().collect();
            if fitting.is_empty() {
                let kind = |term: &Term| theory.signature.sorts.kind(term.sort());
                let alike = places.iter().find(|(term, _)| kind(term) == kind(&rule.left));
                fitting.push(alike.copied().unwrap_or((state, Barriers::default())));
            }
            let attempts = fitting.into_iter().map(|(term, barriers)| self.attempt(id, term, Some(barriers)));
            let attempts: Vec<Attempt> = attempts.collect::<Halt<_>>()?;
            explanation
                .attempts
                .extend(attempts.into_iter().min_by_key(|attempt| attempt.outcome.distance()));
        }
        Ok(Arc::new(explanation))
    }

    /// One statement at the top of `subject`. With no `barriers` the user insists, and `nonexec` does not count.
    pub fn attempt(&mut self, id: StatementId, subject: &Term, barriers: Option<Barriers>) -> Halt<Attempt> {
        let outcome = self.outcome(id, subject, barriers);
        let near = match outcome {
            Outcome::Mismatch(_) | Outcome::Condition { .. } => {
                self.aligner().near_misses(&self.theory.statement(id).left, subject)
            }
            _ => Vec::new(),
        };
        self.budget.check()?;
        Ok(Attempt { statement: id, subject: subject.clone(), outcome, near })
    }

    fn outcome(&mut self, id: StatementId, subject: &Term, barriers: Option<Barriers>) -> Outcome {
        let (theory, budget) = (Arc::clone(&self.theory), self.budget.clone());
        let (signature, statement) = (&theory.signature, theory.statement(id));
        let extension = statement.right().is_some();
        let (mut failures, mut tried) = (Vec::<Failure>::new(), 0);
        let lifted = self.lift(&statement.left);
        for found in matches(signature, &lifted.pattern, subject, extension, &budget) {
            let Some(bindings) = self.lower(&lifted, found.bindings) else { continue };
            let barrier = barriers.and_then(|it| if statement.is_rule() { it.frozen } else { it.lazy });
            let lacks_binding = || !statement.condition.is_empty() && statement.unbound_variable().is_some();
            if statement.nonexec.is_some() && (barriers.is_some() || lacks_binding()) {
                return Outcome::Nonexec;
            } else if let Some(barrier) = barrier {
                return Outcome::Blocked(barrier);
            } else if tried == MOST_MATCHES {
                return Outcome::Undecided { fragment: None, stop: Stop::Limit(Exhausted::Steps) };
            }
            tried += 1;
            match self.solve(&statement.condition, bindings, statement.is_rule()) {
                Solved::Holds(bindings) => {
                    let right = statement.right().filter(|_| statement.unbound_variable().is_none());
                    let result = right.map(|it| found.context.plug(signature, bindings.apply(signature, it)));
                    return Outcome::Applies { bindings, result };
                }
                Solved::Undecided(index, stop) => return Outcome::Undecided { fragment: Some(index), stop },
                Solved::Fails(failure) => {
                    failures.push(*failure);
                    failures.sort_by_key(|failure| (usize::MAX - failure.fragment, failure.stuck.is_none()));
                    failures.truncate(KEPT);
                }
            }
        }
        failures
            .iter_mut()
            .for_each(|failure| self.add_tests(&statement.condition[failure.fragment], failure));
        match tried {
            0 => Outcome::Mismatch(self.aligner().mismatches(&statement.left, subject, extension)),
            _ => Outcome::Condition { failures, tried },
        }
    }
}
