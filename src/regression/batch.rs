//! Runs the commands of specs on all cores, and hands over their answers in order.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock, mpsc};

use rustc_hash::FxHashMap;

use super::usage::Tally;
use crate::analysis::narrowing::{Problem, Question, Tree, as_maude};
use crate::debug::Ending;
use crate::diagnosis::{Outcome, in_parallel};
use crate::engine::{Engine, Machine, Solution, Stop, Unobserved};
use crate::solve::Numbered;
use crate::syntax::{Action, Spec};
use crate::term::Term;
use crate::theory::{Budget, Goal, Theory};

/// A command, by its index.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub spec: &'a Spec,
    pub index: usize,
}

pub enum Answer {
    /// With the solutions that this command has added.
    Run(Box<Ending>, Vec<Solution>),
    Parsed(Term),
    Unifiers(Numbered),
    Narrowed(Box<Tree>),
    /// It could not be read, is declined, or only shows something.
    None,
}

pub struct Ran {
    pub answer: Answer,
    /// That of the command, or of the one that it continues.
    pub theory: Option<Arc<Theory>>,
    /// Empty unless uses are counted.
    pub(super) tally: Tally,
}

impl Ran {
    pub fn outcome(&self) -> Option<Outcome> {
        let counted =
            |count, limit: Option<_>| limit.map_or(Outcome::Solutions(count), |it| Outcome::Limit(it, None));
        Some(match &self.answer {
            Answer::Run(ending, solutions) => match (&ending.stop, &ending.result) {
                (Stop::Loop(found), _) => Outcome::Loop(found.clone()),
                (Stop::Limit(limit), _) => Outcome::Limit(*limit, ending.repeating.clone()),
                (_, Some(result)) => Outcome::Term(result.clone()),
                (_, None) => Outcome::Solutions(solutions.len()),
            },
            Answer::Parsed(term) => Outcome::Term(term.clone()),
            Answer::Unifiers(it) => counted(it.found.solutions.len(), it.found.exhausted),
            Answer::Narrowed(tree) => counted(tree.solved().len(), tree.exhausted),
            Answer::None => return None,
        })
    }

    /// The states that a search or a strategy has found.
    pub fn found(&self) -> Option<Vec<Term>> {
        let Answer::Run(ending, solutions) = &self.answer else { return None };
        let Goal::Search { pattern, .. } = &ending.goal else {
            return ending.goal.plan().map(|_| solutions.iter().filter_map(|it| it.result.clone()).collect());
        };
        Some(solutions.iter().map(|it| it.bindings.apply(&ending.theory.signature, pattern)).collect())
    }
}

/// The latest goal of a series of commands.
struct Last<'a> {
    theory: &'a Arc<Theory>,
    goal: &'a Goal,
    machine: Machine,
    is_bounded: bool,
}

impl Last<'_> {
    fn finish(&mut self, counts: bool, budget: &Budget) -> Ran {
        let (earlier, mut tally) = (self.machine.solutions().len(), Tally::default());
        let stop = if counts {
            tally = Tally::new(self.theory);
            self.machine.run(&mut tally, budget)
        } else {
            self.machine.run(&mut Unobserved, budget)
        };
        self.is_bounded = stop == Stop::Bounded;
        let ending = Box::new(Ending::of(self.theory, self.goal, &mut self.machine, stop));
        let answer = Answer::Run(ending, self.machine.solutions()[earlier..].to_vec());
        Ran { answer, theory: Some(Arc::clone(self.theory)), tally }
    }
}

fn solve(theory: &Arc<Theory>, action: &Action, budget: &Budget) -> Answer {
    let narrow = |question: Question, irreducible: &Vec<Term>, minimal, most| {
        let problem = Problem { irreducible: irreducible.clone(), ..question.into() };
        Answer::Narrowed(Box::new(as_maude(theory, problem, minimal, most, budget, &mut drop)))
    };
    match action {
        Action::Parse(term) => Answer::Parsed(term.clone()),
        Action::Unify { equations, solutions } => {
            Answer::Unifiers(Numbered::of(&theory.signature, equations, *solutions, budget))
        }
        Action::VariantUnify { equations, irreducible, filtered, solutions } => {
            narrow(Question::Unify(equations.clone()), irreducible, *filtered, *solutions)
        }
        Action::Variants { term, irreducible, irredundant, solutions } => {
            narrow(Question::Variants(vec![term.clone()]), irreducible, *irredundant, *solutions)
        }
        _ => Answer::None,
    }
}

/// `tell` is called on this thread, with the index of each job. `budget` is asked at the start of each command. A
/// `continue` goes on from the job before it.
pub fn run_all(
    jobs: &[Job],
    counts: bool,
    budget: &(dyn Fn() -> Budget + Sync),
    mut tell: impl FnMut(usize, Ran),
) {
    let command = |job: usize| &jobs[job].spec.commands[jobs[job].index];
    let goes_on = |&job: &usize| {
        matches!(command(job).action, Action::Continue(_) | Action::ShowPath { .. } | Action::ShowGraph)
    };
    let all: Vec<usize> = (0..jobs.len()).collect();
    let series: Vec<&[usize]> = all.chunk_by(|_, next| goes_on(next)).collect();
    let theories = all.iter().filter_map(|&job| command(job).module.as_ref());
    let engines: FxHashMap<usize, OnceLock<Engine>> =
        theories.map(|it| (Arc::as_ptr(&it.theory) as usize, OnceLock::new())).collect();
    let (sender, answers) = mpsc::channel();
    let work = |series: &&[usize], sender: &mpsc::Sender<(usize, Ran)>| {
        let mut last: Option<Last> = None;
        for &job in *series {
            let (theory, budget) = (command(job).module.as_ref().map(|it| &it.theory), budget());
            let ran = match (&command(job).action, theory, last.as_mut().filter(|it| it.is_bounded)) {
                (Action::Run(goal), Some(theory), _) => {
                    let compile = if counts { Engine::traced } else { Engine::new };
                    let mut engine = engines[&(Arc::as_ptr(theory) as usize)]
                        .get_or_init(|| compile(Arc::clone(theory)))
                        .clone();
                    last.insert(Last { theory, goal, machine: engine.start(goal), is_bounded: false })
                        .finish(counts, &budget)
                }
                (Action::Continue(more), _, Some(last)) => {
                    last.machine.extend(*more);
                    last.finish(counts, &budget)
                }
                (action, ..) => {
                    let answer = theory.map_or(Answer::None, |theory| solve(theory, action, &budget));
                    Ran { answer, theory: theory.cloned(), tally: Tally::default() }
                }
            };
            let _ = sender.send((job, ran));
        }
        true
    };
    std::thread::scope(|scope| {
        let (series, work) = (&series, &work);
        let thread = std::thread::Builder::new().name("commands".into()).stack_size(8 << 20);
        thread
            .spawn_scoped(scope, move || in_parallel(series, |it| work(it, &sender)))
            .expect("the system lets a thread start");
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (job, ran) in answers {
            waiting.insert(job, ran);
            while let Some(ran) = waiting.remove(&next) {
                tell(next, ran);
                next += 1;
            }
        }
    });
}
