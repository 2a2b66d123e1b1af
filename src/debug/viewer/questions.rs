//! Guided questions: the user says of one call after another whether its result is right, until a statement is left.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Viewer;
use crate::debug::calls::{Call, CallTree, Maker};
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::{Notice, Refusal, Reply, Response, Target};
use crate::term::Term;
use crate::theory::{Goal, StatementId};

/// Among so many calls that halve the rest about equally well, the one with the smallest terms is asked.
const CANDIDATES: usize = 12;
/// A search takes the same rule in many states. After so many right steps, the rule is asked about no more.
const RIGHT_STEPS: usize = 2;
/// How far back, in calls of its operator, the call is looked for that left a stuck term.
const RECENT: usize = 48;

#[derive(Clone, Debug)]
pub struct Question {
    /// From 1.
    pub number: usize,
    pub by: Maker,
    pub subject: Term,
    pub result: Term,
    /// If it is about the state that a `rewrite` has reached, after how many steps.
    pub steps: Option<usize>,
    /// How many statements and stuck operators are still suspect.
    pub suspects: usize,
}

/// Where the questions have led.
#[derive(Clone, Debug)]
pub struct Culprit {
    /// The wrong call whose inner calls are right. With none, all calls are right and an answer is missing.
    pub call: Option<(Maker, Term, Term)>,
    /// The statements that did not apply in its place, of which one may have been meant to.
    pub rivals: Vec<StatementId>,
    /// Those inside it that the user could not judge.
    pub unsure: Vec<StatementId>,
}

#[derive(Clone, Default)]
struct Knowledge {
    /// The innermost call that is wrong.
    wrong: Option<usize>,
    right: FxHashSet<usize>,
    unsure: FxHashSet<usize>,
    trusted: FxHashSet<Maker>,
    answers: FxHashMap<(Term, Term), Response>,
    asked: Option<Asked>,
}

/// A call, with its subject and its result.
type Asked = (usize, Term, Term);

pub(super) struct Questions {
    tree: CallTree,
    known: Knowledge,
    /// Before each answer, for `undo`.
    earlier: Vec<Knowledge>,
}

impl Questions {
    /// The calls inside the wrong one that are inside no right one.
    fn open(&self) -> Vec<usize> {
        let calls = &self.tree.0;
        let (mut next, end) = self.known.wrong.map_or((0, calls.len()), |it| (it + 1, calls[it].end));
        let mut open = Vec::new();
        while next < end {
            let is_right = self.known.right.contains(&next);
            open.extend((!is_right).then_some(next));
            next = if is_right { calls[next].end } else { next + 1 };
        }
        open
    }

    /// The calls to ask about, the best first, and how many makers are left. A fault lies in a statement, so each
    /// statement has the same weight, shared among its calls.
    fn candidates(&self) -> (Vec<usize>, usize) {
        let (calls, known) = (&self.tree.0, &self.known);
        let mut open = self.open();
        open.retain(|&index| !known.trusted.contains(&calls[index].by));
        let mut uses: FxHashMap<Maker, usize> = FxHashMap::default();
        open.iter().for_each(|&index| *uses.entry(calls[index].by).or_default() += 1);
        let mut sums = vec![0.0];
        for &index in &open {
            sums.push(sums[sums.len() - 1] + 1.0 / uses[&calls[index].by] as f64);
        }
        let own = known.wrong.map(|index| calls[index].by);
        // Whichever of its calls is wrong, the statement is known.
        if uses.keys().all(|&by| Some(by) == own) {
            return (Vec::new(), uses.len());
        }
        let half = (uses.len() + usize::from(own.is_some_and(|by| !uses.contains_key(&by)))) as f64 / 2.0;
        let distance =
            |at: usize| (sums[open.partition_point(|&it| it < calls[open[at]].end)] - sums[at] - half).abs();
        let askable = (0..open.len()).filter(|&at| !known.unsure.contains(&open[at]));
        let mut ranked: Vec<(f64, usize)> = askable.map(|at| (distance(at), open[at])).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let limit = ranked.first().map_or(0.0, |best| best.0 + half / 10.0);
        (ranked.into_iter().take(CANDIDATES).filter(|it| it.0 <= limit).map(|it| it.1).collect(), uses.len())
    }

    fn note(&mut self, index: usize, response: Response) {
        match response {
            Response::Right => drop(self.known.right.insert(index)),
            Response::Wrong => self.known.wrong = Some(index),
            Response::Unsure => drop(self.known.unsure.insert(index)),
        }
    }
}

impl Viewer {
    /// Starts the questions on a run that has ended, or says the open one again.
    pub fn ask(&mut self) -> Answered<Reply> {
        if self.questions.is_none() {
            let run = &mut self.run;
            let mut tree = CallTree::of(&mut run.history, &run.module.theory, &run.goal, run.now)?;
            let is_data = |call: &Call| matches!(call.by, Maker::Stuck(op) if !run.examiner.is_defined(op));
            let trusted = tree.0.iter_mut().filter(|call| is_data(call)).map(|call| call.by).collect();
            self.questions = Some(Questions {
                tree,
                known: Knowledge { trusted, ..Knowledge::default() },
                earlier: Vec::new(),
            });
        }
        self.next_question()
    }

    fn questions(&mut self) -> Answered<&mut Questions> {
        self.questions.as_mut().ok_or(Refusal::NoQuestion)
    }

    /// With a subterm of the result selected, `Wrong` also leads to the call that built that subterm.
    pub fn respond(&mut self, response: Response) -> Answered<Reply> {
        let built = match self.selection.is_some() && response == Response::Wrong {
            true => Some(self.built_at()?.0),
            false => None,
        };
        let is_search = matches!(self.run.goal, Goal::Search { .. });
        let questions = self.questions()?;
        let before = questions.known.clone();
        let (index, subject, result) = questions.known.asked.take().ok_or(Refusal::NoQuestion)?;
        questions.earlier.push(before);
        questions.known.answers.insert((subject, result), response);
        questions.note(index, response);
        let (calls, known) = (&questions.tree.0, &mut questions.known);
        let Call { by, parent, .. } = calls[index];
        if is_search
            && parent.is_none()
            && known.right.iter().filter(|&&it| calls[it].by == by).count() >= RIGHT_STEPS
        {
            known.trusted.insert(by);
        }
        let inside = &questions.tree.0[index..questions.tree.0[index].end];
        let builder = built.and_then(|event| inside.iter().rposition(|call| call.holds(event)));
        self.next_question_or(builder.filter(|&it| it > 0).map(|it| index + it))
    }

    /// The statements of an operator, a label or a module are right. With no name, the operator of the open question.
    pub fn trust(&mut self, name: Option<&str>, module: Option<&crate::syntax::Module>) -> Answered<Reply> {
        let theory = self.run.theory().clone();
        let asked = self.questions()?.known.asked.as_ref().and_then(|(_, subject, _)| subject.op());
        let target = match (name, module) {
            (_, Some(module)) => Target::within(&theory, &module.theory.span),
            (Some(name), _) => Target::find(&theory, name)?,
            (None, _) => Target::of_op(&theory, asked.ok_or(Refusal::NoQuestion)?),
        };
        let questions = self.questions()?;
        questions.earlier.push(questions.known.clone());
        questions.known.trusted.extend(
            target
                .statements
                .into_iter()
                .map(Maker::Statement)
                .chain(target.ops.into_iter().map(Maker::Stuck)),
        );
        self.next_question()
    }

    pub fn undo_response(&mut self) -> Answered<Reply> {
        let questions = self.questions()?;
        questions.known = questions.earlier.pop().ok_or(Refusal::NoResponse)?;
        self.next_question()
    }

    fn next_question(&mut self) -> Answered<Reply> {
        self.next_question_or(None)
    }

    fn next_question_or(&mut self, first: Option<usize>) -> Answered<Reply> {
        let mut questions = self.questions.take().ok_or(Refusal::NoQuestion)?;
        let found = self.choose(&mut questions, first);
        self.questions = Some(questions);
        let (event, notice) = found?;
        self.reveal(event)?;
        Ok(Reply::of(notice))
    }

    /// The next question or the culprit, with the event to show. What has been answered is never asked again.
    fn choose(&mut self, questions: &mut Questions, mut first: Option<usize>) -> Halt<(u64, Notice)> {
        loop {
            let (mut candidates, suspects) = questions.candidates();
            if let Some(first) = first.take() {
                candidates = vec![first];
            }
            let (mut smallest, mut has_learnt) = (None::<Asked>, false);
            for index in candidates {
                let terms = questions.tree.0[index].terms(&mut self.run.history)?;
                match terms
                    .as_ref()
                    .map_or(Some(Response::Unsure), |terms| questions.known.answers.get(terms).copied())
                {
                    // One wrong call changes which of the others are still open.
                    Some(Response::Wrong) if has_learnt => {}
                    Some(response) => (questions.note(index, response), has_learnt = true).1,
                    None => {
                        let others = smallest
                            .take()
                            .into_iter()
                            .chain(terms.map(|(subject, result)| (index, subject, result)));
                        smallest = others.min_by_key(|(_, subject, result)| subject.size() + result.size());
                    }
                }
            }
            if has_learnt {
                continue;
            }
            let chosen = self.stuck_first(questions, smallest)?;
            questions.known.asked.clone_from(&chosen);
            let Some((index, subject, result)) = chosen else { return self.culprit(questions) };
            let (Call { by, event, steps, .. }, number) =
                (questions.tree.0[index], questions.earlier.len() + 1);
            return Ok((event, Notice::Question(Question { number, by, subject, result, steps, suspects })));
        }
    }

    /// Nobody can say what is right for a term with a stuck call in it, so that call is asked about first. And when
    /// every call is right, what was taken for data in the result may be stuck after all.
    fn stuck_first(&mut self, questions: &Questions, chosen: Option<Asked>) -> Halt<Option<Asked>> {
        let (calls, known, examiner) = (&questions.tree.0, &questions.known, &self.run.examiner);
        let (before, mut parts): (u64, Vec<Term>) = match (&chosen, self.run.result()) {
            (Some((index, subject, _)), _) => {
                let stuck = subject.args().iter().filter_map(|arg| examiner.stuck_within(arg, 1 << 12));
                (calls[*index].event, stuck.collect())
            }
            (None, Some(result)) if known.wrong.is_none() => {
                (u64::MAX, result.subterms().take(8).cloned().collect())
            }
            _ => return Ok(chosen),
        };
        parts.retain(|part| !known.answers.contains_key(&(part.clone(), part.clone())));
        for part in parts {
            let is_its = |call: &Call| call.event < before && Some(call.by) == part.op().map(Maker::Stuck);
            let mut own: Vec<usize> = (0..calls.len()).filter(|&index| is_its(&calls[index])).collect();
            own.sort_by_key(|&index| std::cmp::Reverse(calls[index].event));
            for index in own.into_iter().take(RECENT) {
                if calls[index].terms(&mut self.run.history)?.is_some_and(|(subject, _)| subject == part) {
                    return Ok(Some((index, part.clone(), part)));
                }
            }
        }
        Ok(chosen)
    }

    fn culprit(&mut self, questions: &Questions) -> Halt<(u64, Notice)> {
        let (theory, calls) = (self.run.theory().clone(), &questions.tree.0);
        let statement = |call: &Call| if let Maker::Statement(id) = call.by { Some(id) } else { None };
        let mut unsure: Vec<StatementId> = questions
            .open()
            .into_iter()
            .filter(|it| questions.known.unsure.contains(it))
            .filter_map(|it| statement(&calls[it]))
            .collect();
        unsure.sort_unstable();
        unsure.dedup();
        let wrong = questions.known.wrong.map(|index| calls[index]);
        let call = match wrong {
            Some(call) => {
                call.terms(&mut self.run.history)?.map(|(subject, result)| (call.by, subject, result))
            }
            None => None,
        };
        let own = wrong.as_ref().and_then(statement);
        let explanation = match &call {
            Some((by, subject, _))
                if *by != Maker::Final && own.is_none_or(|id| !theory.statement(id).is_rule()) =>
            {
                self.run.examiner.explain(subject, Default::default())?
            }
            Some((_, subject, _)) => self.run.examiner.explain_rules(subject)?,
            None => {
                let last = self.run.result().unwrap_or(self.run.goal.term()).clone();
                self.run.examiner.explain_rules(&last)?
            }
        };
        let mut attempts: Vec<_> =
            explanation.attempts.iter().filter(|it| Some(it.statement) != own).collect();
        attempts.sort_by_key(|attempt| attempt.outcome.distance());
        let mut rivals: Vec<StatementId> = attempts.into_iter().map(|attempt| attempt.statement).collect();
        if call.is_none() {
            let used: FxHashSet<StatementId> = calls.iter().filter_map(statement).collect();
            rivals.sort_by_key(|id| used.contains(id));
        }
        Ok((wrong.map_or(0, |call| call.event), Notice::Culprit(Culprit { call, rivals, unsure })))
    }
}
