//! A theory, compiled and ready to run goals.

use std::sync::{Arc, OnceLock};

use super::code::{Address, Program};
use super::compile::{Facts, compile, compile_condition, compile_goal, compile_successors};
use super::machine::FIRST_VALUE;
use super::store::Value;
use super::{Machine, Stop, Unobserved};
use crate::term::{Substitution, Term, Var};
use crate::theory::meta::IllFormed;
use crate::theory::{Budget, Fragment, Goal, Theory};

/// A compiled theory. Clones share the code.
#[derive(Clone)]
pub struct Engine {
    compiled: Arc<Compiled>,
    /// The stack of the last [`reduce`](Self::reduce), for the next.
    spare: Vec<Value>,
    /// The code of the conditions that were solved last, the latest first.
    conditions: Vec<(Question, Arc<Program>, Address)>,
}

/// What the code for a condition depends on.
#[derive(Clone, PartialEq)]
struct Question {
    condition: Vec<Fragment>,
    vars: Vec<Var>,
    by_rules: bool,
    total: bool,
}

/// A program, and where to start in it.
pub(super) type Routine = (Arc<Program>, Address);

struct Compiled {
    facts: Facts,
    traced: bool,
    /// For subjects with variables of a kind, and for all others, whose code tests fewer sorts.
    programs: [OnceLock<Arc<Program>>; 2],
    /// For each of those, the code that takes every step by a rule, and by an equation.
    successors: [[OnceLock<Routine>; 2]; 2],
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
        let compiled = Compiled {
            facts: Facts::new(theory),
            traced,
            programs: Default::default(),
            successors: Default::default(),
        };
        Self { compiled: Arc::new(compiled), spare: Vec::new(), conditions: Vec::new() }
    }

    pub fn theory(&self) -> &Arc<Theory> {
        &self.compiled.facts.theory
    }

    /// A machine at clock 0, before the first event.
    pub fn start(&mut self, goal: &Goal) -> Machine {
        let given = goal.given();
        let (program, start) = self.routine(goal, self.is_total(given.iter().copied().chain([goal.term()])));
        let terms = (FIRST_VALUE..).zip(given).chain([(0, goal.term())]);
        let mut machine = Machine::new(program, start, terms, goal.bound(), std::mem::take(&mut self.spare));
        if let Goal::Reduce(_) = goal {
            machine.forgo_caches();
        }
        machine
    }

    pub(super) fn routine(&self, goal: &Goal, total: bool) -> Routine {
        let program = self.program(total);
        if let Goal::Reduce(_) = goal {
            return (Arc::clone(program), program.routines.reduce_goal);
        }
        let (program, start) =
            compile_goal(&self.compiled.facts, Program::clone(program), self.compiled.traced, goal);
        (Arc::new(program), start)
    }

    /// The code that gives a term the sort that memberships do, and leaves it as it is.
    pub(super) fn sorting(&self) -> Routine {
        let program = self.program(false);
        (Arc::clone(program), program.routines.sort_goal)
    }

    /// Why a function of the meta level has no value on these arguments.
    pub fn ill_formed(&self, call: &Term, budget: &Budget) -> Option<IllFormed> {
        self.compiled.facts.tower.as_ref()?.fault(call, budget)
    }

    /// A machine that stops at the first solution of `condition` under `bindings`. Its fragments have events without a
    /// statement. `by_rules` tells whether a rewrite fragment searches with the rules or with the equations.
    pub fn start_condition(
        &mut self,
        condition: &[Fragment],
        bindings: &Substitution,
        by_rules: bool,
    ) -> Machine {
        const MOST_KEPT: usize = 8;
        let used = Term::distinct_vars(condition.iter().flat_map(Fragment::terms));
        let (vars, values): (Vec<Var>, Vec<&Term>) =
            used.into_iter().filter_map(|var| Some((var.clone(), bindings.get(var)?))).unzip();
        let wanted = Question {
            condition: condition.to_vec(),
            vars,
            by_rules,
            total: self.is_total(values.iter().copied()),
        };
        let known = self.conditions.iter().position(|(question, ..)| *question == wanted);
        let entry = known.map(|index| self.conditions.remove(index)).unwrap_or_else(|| {
            let (Compiled { facts, traced, .. }, base) =
                (&*self.compiled, Program::clone(self.program(wanted.total)));
            let (program, start) =
                compile_condition(facts, base, *traced, (&wanted.vars, condition), by_rules);
            (wanted, Arc::new(program), start)
        });
        let (program, start) = (Arc::clone(&entry.1), entry.2);
        self.conditions.insert(0, entry);
        self.conditions.truncate(MOST_KEPT);
        Machine::new(program, start, (FIRST_VALUE..).zip(values), Some(1), std::mem::take(&mut self.spare))
    }

    /// A machine of a traced engine that takes each step from `term`, and none from where those lead.
    pub(super) fn start_successors(&mut self, term: &Term, by_equations: bool) -> Machine {
        let (total, Compiled { facts, successors, .. }) = (self.is_total([term]), &*self.compiled);
        let (program, start) = successors[usize::from(total)][usize::from(by_equations)].get_or_init(|| {
            let (program, start) =
                compile_successors(facts, Program::clone(self.program(total)), by_equations);
            (Arc::new(program), start)
        });
        Machine::new(Arc::clone(program), *start, [(0, term)], None, std::mem::take(&mut self.spare))
    }

    /// Keeps the stack of a machine that is done with, for the next.
    pub fn recycle(&mut self, machine: Machine) {
        self.spare = machine.into_blank_stack();
    }

    fn is_total<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> bool {
        let sorts = &self.compiled.facts.signature().sorts;
        !terms.into_iter().flat_map(Term::var_occurrences).any(|var| sorts.is_kind(var.sort))
    }

    fn program(&self, total: bool) -> &Arc<Program> {
        let Compiled { facts, traced, programs, .. } = self.compiled.as_ref();
        programs[usize::from(total)].get_or_init(|| Arc::new(compile(facts, *traced, total)))
    }

    /// The normal form, or why there is none.
    pub fn reduce(&mut self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        let mut machine = self.start(&Goal::Reduce(term.clone()));
        let stop = machine.run(&mut Unobserved, budget);
        let result = machine.result().filter(|_| stop == Stop::Done).ok_or(stop);
        self.recycle(machine);
        result
    }
}
