//! Taking steps by hand. A chosen path is a goal like any other, and the paths that were tried stay as a tree.

mod order;
mod reducts;

use std::sync::Arc;

pub use self::order::Order;
use self::reducts::Reducts;
use super::history::Halt;
use super::refusal::Answered;
use super::viewer::stand::Stand;
use super::workspace::Request;
use super::{Changes, Command, Debugger, Moment, Notice, Refusal, Reply, View};
use crate::term::Term;
use crate::theory::{Choice, Goal, Theory, Waypoint};

const MOST_CHOICES: usize = 500;
/// How often an order is followed where the user gives no end.
const MOST_ROUNDS: u64 = 1000;

/// The steps that can be taken from the state at the cursor.
#[derive(Clone)]
pub struct Offer {
    pub theory: Arc<Theory>,
    pub term: Term,
    pub by_rules: bool,
    pub choices: Arc<[(Choice, Changes)]>,
    /// There may be more.
    pub is_cut: bool,
}

/// The paths from one term.
#[derive(Clone)]
pub struct PathTree {
    pub theory: Arc<Theory>,
    pub start: Term,
    /// Each after its parent. The start is 0, and these count from 1.
    pub steps: Vec<Arc<Tried>>,
    /// Where the present run's path ends.
    pub current: usize,
}

pub struct Tried {
    pub parent: usize,
    pub choice: Choice,
    pub changes: Changes,
}

#[derive(Default)]
pub(super) struct Paths {
    pub tree: Option<PathTree>,
    /// Whether the rules are offered, if the user has said so.
    by_rules: Option<bool>,
    offer: Option<Offer>,
    pub reducts: Option<Reducts>,
}

fn changes(theory: &Theory, choice: &Choice) -> Changes {
    theory.signature.differences(&choice.from, &choice.to).into()
}

impl Paths {
    /// Takes in the goal of a new run.
    pub fn begin(&mut self, theory: &Arc<Theory>, goal: &Goal) {
        self.offer = None;
        self.reducts
            .take_if(|it| !Arc::ptr_eq(&it.graph.theory, theory) || !matches!(goal, Goal::Path { .. }));
        self.tree.take_if(|tree| !Arc::ptr_eq(&tree.theory, theory) || tree.start != *goal.term());
        let Goal::Path { term, steps, .. } = goal else { return self.by_rules = None };
        let new =
            || PathTree { theory: Arc::clone(theory), start: term.clone(), steps: Vec::new(), current: 0 };
        let tree = self.tree.get_or_insert_with(new);
        tree.current = steps.iter().fold(0, |parent, choice| {
            let known =
                tree.steps.iter().skip(parent).position(|it| it.parent == parent && it.choice == *choice);
            known.map(|index| parent + index + 1).unwrap_or_else(|| {
                tree.steps.push(Arc::new(Tried {
                    parent,
                    choice: choice.clone(),
                    changes: changes(theory, choice),
                }));
                tree.steps.len()
            })
        });
    }
}

impl Debugger {
    fn offers_rules(&mut self) -> Answered<bool> {
        let chosen = self.paths.by_rules;
        let run = &self.viewer()?.run;
        Ok(run.theory().has_rules() && chosen.unwrap_or(!run.goal.is_equational()))
    }

    pub(super) fn offer(&mut self) -> Halt<Option<Offer>> {
        let (Ok(by_rules), Some(viewer)) = (self.offers_rules(), &mut self.viewer) else { return Ok(None) };
        let (term, theory) = (viewer.stand()?.term, Arc::clone(viewer.run.theory()));
        if self.paths.offer.as_ref().is_none_or(|known| known.term != term || known.by_rules != by_rules) {
            let listed = viewer.run.examiner.choices(&term, by_rules, MOST_CHOICES)?;
            let choices =
                listed.found.into_iter().map(|it| (changes(&theory, &it), it)).map(|(a, b)| (b, a)).collect();
            self.paths.offer = Some(Offer { theory, term, by_rules, choices, is_cut: listed.is_cut });
        }
        Ok(self.paths.offer.clone())
    }

    pub(super) fn choose(&mut self, command: &Command) -> Answered<Reply> {
        match *command {
            Command::Take(number) => {
                let choices = self.offer()?.ok_or(Refusal::NoGoal)?.choices;
                let chosen = number.checked_sub(1).and_then(|index| choices.get(index));
                let (choice, _) = chosen.ok_or(Refusal::NoChoice { number, count: choices.len() })?;
                self.take(vec![choice.clone()]).map(|reply| reply.showing(View::Choices))
            }
            Command::TakeBy(order, rounds) => {
                let (by_rules, viewer) = (self.offers_rules()?, self.viewer()?);
                let term = viewer.stand()?.term;
                match order.follow(
                    &mut viewer.run.examiner,
                    &term,
                    by_rules,
                    rounds.unwrap_or(MOST_ROUNDS),
                )? {
                    steps if steps.is_empty() => Err(Refusal::NoChoice { number: 1, count: 0 }),
                    steps => self.take(steps),
                }
            }
            Command::Path(number) => {
                let tree = self
                    .paths
                    .tree
                    .as_ref()
                    .filter(|tree| number <= tree.steps.len())
                    .ok_or(Refusal::NoPath(number))?;
                let back = std::iter::successors(number.checked_sub(1), |&index| {
                    tree.steps[index].parent.checked_sub(1)
                });
                let mut steps: Vec<Choice> = back.map(|index| tree.steps[index].choice.clone()).collect();
                steps.reverse();
                self.walk(tree.start.clone(), steps)
            }
            Command::Choices(by_rules) => {
                self.viewer()?;
                self.paths.by_rules = by_rules.or(self.paths.by_rules);
                Ok(Reply::default().showing(View::Choices))
            }
            _ => self.take(Vec::new()),
        }
    }

    /// A rule is followed by all the work of the equations, so the steps of those after it are not taken by hand.
    pub(super) fn fork(&mut self, term: &Term, ways: &[Vec<Waypoint>]) -> Answered<Reply> {
        let (module, by_rules) = (self.workspace.module.clone()?, ways.iter().flatten().any(|it| it.by_rule));
        self.restart(Request::Path(
            module,
            None,
            Goal::Path { term: term.clone(), steps: [].into(), by_rules },
        ))?;
        for way in ways {
            let (examiner, mut way, mut has_ruled) = (&mut self.viewer()?.run.examiner, way.clone(), false);
            way.retain(|step| (has_ruled |= step.by_rule, step.by_rule || !has_ruled).1);
            for step in way.iter_mut().filter(|step| step.by_rule) {
                step.to = examiner.glance(&step.to).unwrap_or_else(|| step.to.clone());
            }
            let steps = examiner.retrace(term, &way)?;
            self.walk(term.clone(), steps)?;
        }
        Ok(Reply::of(Notice::Forked(ways.len())).showing(View::Paths))
    }

    /// Goes on from the state at the cursor.
    fn take(&mut self, more: Vec<Choice>) -> Answered<Reply> {
        let viewer = self.viewer()?;
        let (start, steps) = viewer.stand().and_then(|stand| viewer.way_to(&stand))?;
        self.walk(start, [steps, more].concat())
    }

    /// Makes a path the goal, and runs to its end.
    pub(super) fn walk(&mut self, term: Term, steps: Vec<Choice>) -> Answered<Reply> {
        let run = &self.viewer()?.run;
        let (module, via) = (run.module.clone(), run.via.clone());
        let by_rules = !run.goal.is_equational() || steps.iter().any(|it| it.is_by_rule(&module.theory));
        let (count, goal) = (steps.len(), Goal::Path { term, steps: steps.into(), by_rules });
        self.restart(Request::Path(module, via, goal))?;
        let reply = self.travel(&Command::Goto(Moment::End))?;
        let run = &mut self.viewer()?.run;
        if run.result().is_none() || run.now == 0 {
            return Ok(reply);
        }
        Ok(Reply::of(Notice::Took { count, last: run.happening()? }))
    }

    /// Takes the step of a statement. One that the engine would not take, such as a `nonexec` one, starts a new run.
    pub(super) fn apply(&mut self, name: &str) -> Answered<Reply> {
        let viewer = self.viewer()?;
        let (mut reply, step) = viewer.try_statement(name)?;
        let Some((whole, mut step)) = step else { return Ok(Reply { failed: true, ..reply }) };
        let result = step.to.clone();
        if step.by_rule {
            step.to = viewer.run.examiner.glance(&result).unwrap_or(step.to);
        }
        for stand in [viewer.stand()?, Stand { term: whole, number: None }] {
            let viewer = self.viewer()?;
            let found = viewer.run.examiner.retrace(&stand.term, std::slice::from_ref(&step))?;
            if found.first().is_some_and(|it| it.statement == step.statement) {
                let (start, steps) = viewer.way_to(&stand)?;
                return self.walk(start, [steps, found].concat()).map(|reply| reply.showing(View::Proof));
            }
        }
        let run = &self.viewer()?.run;
        let goal = if run.goal.is_equational() {
            Goal::Reduce(result)
        } else {
            Goal::Rewrite { term: result, bound: None }
        };
        let request = Request::Path(run.module.clone(), run.via.clone(), goal.clone());
        reply.notices.push(Notice::NewGoal(goal));
        self.restart(request)?;
        Ok(reply.showing(View::Proof))
    }
}
