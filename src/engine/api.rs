//! A theory, compiled and ready to run goals.

use std::sync::{Arc, OnceLock};

use super::code::Program;
use super::compile::{Facts, compile, compile_goal};
use super::store::Value;
use super::{Machine, Stop, Unobserved};
use crate::term::Term;
use crate::theory::{Budget, Goal, Theory};

/// A compiled theory. Clones share the code.
#[derive(Clone)]
pub struct Engine {
    compiled: Arc<Compiled>,
    /// The stack of the last [`reduce`](Self::reduce), for the next.
    spare: Vec<Value>,
}

struct Compiled {
    facts: Facts,
    traced: bool,
    /// For subjects with variables of a kind, and for all others, whose code tests fewer sorts.
    programs: [OnceLock<Arc<Program>>; 2],
}

impl Engine {
    /// For batch runs: the machine must be run `Unobserved`.
    pub fn new(theory: Arc<Theory>) -> Self {
        Self::with(theory, false)
    }

    /// The same code with every event in it.
    pub fn traced(theory: Arc<Theory>) -> Self {
        Self::with(theory, true)
    }

    fn with(theory: Arc<Theory>, traced: bool) -> Self {
        let compiled = Compiled { facts: Facts::new(theory), traced, programs: Default::default() };
        Self { compiled: Arc::new(compiled), spare: Vec::new() }
    }

    pub fn theory(&self) -> &Arc<Theory> {
        &self.compiled.facts.theory
    }

    /// A machine at clock 0, before the first event.
    pub fn start(&mut self, goal: &Goal) -> Machine {
        let Compiled { facts, traced, programs } = self.compiled.as_ref();
        let total = !goal.term().var_occurrences().any(|var| facts.signature().sorts.is_kind(var.sort));
        let program = programs[usize::from(total)].get_or_init(|| Arc::new(compile(facts, *traced, total)));
        let (program, start) = match goal {
            Goal::Reduce(_) => (Arc::clone(program), program.routines.reduce_goal),
            _ => {
                let (program, start) = compile_goal(facts, Program::clone(program), *traced, goal);
                (Arc::new(program), start)
            }
        };
        Machine::new(program, start, goal, std::mem::take(&mut self.spare))
    }

    /// The normal form, or why there is none.
    pub fn reduce(&mut self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        let mut machine = self.start(&Goal::Reduce(term.clone()));
        let stop = machine.run(&mut Unobserved, budget);
        let result = machine.result().filter(|_| stop == Stop::Done).ok_or(stop);
        self.spare = machine.into_blank_stack();
        result
    }
}
