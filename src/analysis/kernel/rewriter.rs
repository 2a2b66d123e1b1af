//! One-step reducts and normal forms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::top::Contracta;
use super::{Layer, System};
use crate::term::{Builtin, Position, Term};
use crate::theory::{Budget, Fragment, StatementId};

/// What a node of a term costs, roughly, with the tables that hold it.
const NODE_BYTES: usize = 128;

/// What the variables of a term stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableMode {
    /// For themselves. What would depend on their values (`owise`, `==`, `<>`) is left undecided.
    Concrete,
    /// For any normal forms of which the assumptions hold. Only the steps count, not their absence.
    Symbolic,
}

/// What justifies a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Statement(StatementId),
    Builtin,
    /// A fragment of the condition that is assumed to hold.
    Assumption,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub cause: Cause,
    pub position: Position,
    /// The whole term after the step. After a rule, the equations have normalised it.
    pub term: Term,
}

#[derive(Clone, Debug)]
pub struct Reducts {
    pub steps: Vec<Step>,
    /// Whether there are no others. A limit or an undecided condition makes it `false`.
    pub complete: bool,
}

/// Why no step was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoStep {
    Irreducible,
    /// A limit or an undecided condition may hide one.
    Undecided,
}

/// Why a reduction ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Irreducible,
    /// No step was found, but a condition was left undecided.
    Undecided,
    /// The fuel or the budget ran out, or a term came back.
    Cut,
}

#[derive(Clone, Debug)]
pub struct Reduction {
    pub steps: Vec<Step>,
    /// The last term.
    pub term: Term,
    pub end: End,
}

/// Rewrites with one system, until its fuel runs out. Fuel is counted in the nodes of the terms that are built.
pub struct Rewriter<'a> {
    pub system: &'a System,
    pub budget: &'a Budget,
    pub(super) mode: VariableMode,
    /// Terms that are taken to reach others.
    pub(super) assumptions: Vec<(Term, Term)>,
    /// Fragments that are taken to hold as they stand.
    pub(super) facts: Vec<Fragment>,
    /// The terms whose conditions are being evaluated, outermost first.
    pub(super) open: Vec<Term>,
    /// The open terms that were needed again, and were then supposed to have no conditional step.
    pub(super) supposed: FxHashSet<Term>,
    /// What the terms gave whose conditions were evaluated.
    pub(super) known: FxHashMap<Term, Contracta>,
    /// The terms in which no step was found, with whether there is none.
    stuck: FxHashMap<Term, bool>,
    equations: Option<Box<Rewriter<'a>>>,
    fuel: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(system: &'a System, mode: VariableMode, fuel: usize, budget: &'a Budget) -> Self {
        let below = || Box::new(Self::new(system.equations(), mode, fuel, budget));
        let equations = (system.layer() == Layer::Rules).then(below);
        let (assumptions, facts, open, supposed, known, stuck) = Default::default();
        let mut rewriter =
            Self { system, budget, mode, assumptions, facts, open, supposed, known, stuck, equations, fuel };
        rewriter.refuel(fuel);
        rewriter
    }

    /// Sets the fuel, within what the memory limit allows.
    pub fn refuel(&mut self, fuel: usize) {
        const MOST_REMEMBERED: usize = 20_000;
        self.fuel = fuel.min(self.budget.max_memory / NODE_BYTES);
        if self.stuck.len() + self.known.len() > MOST_REMEMBERED.min(self.fuel) {
            self.forget();
        }
        self.equations.iter_mut().for_each(|equations| equations.refuel(fuel));
    }

    pub fn has_fuel(&self) -> bool {
        self.fuel > 0
    }

    /// Uses up fuel, and all of it once the budget has ended. `false` if none is left.
    pub fn spend(&mut self, amount: usize) -> bool {
        const BETWEEN_CHECKS: usize = 256;
        self.budget.count(3 * amount.min(self.fuel) as u64);
        let before = self.fuel;
        self.fuel = before.saturating_sub(amount);
        if before / BETWEEN_CHECKS != self.fuel / BETWEEN_CHECKS && self.budget.check().is_err() {
            self.fuel = 0;
        }
        self.has_fuel()
    }

    pub(super) fn forget(&mut self) {
        self.stuck.clear();
        self.known.clear();
    }

    /// Takes a fragment to hold. One with a pattern becomes a step from its subject to its pattern.
    pub fn assume(&mut self, fragment: &Fragment) {
        let rewriter = if matches!(fragment, Fragment::Rewrite(..)) { self } else { self.equations() };
        match fragment {
            Fragment::Match(pattern, subject) | Fragment::Rewrite(subject, pattern) if subject != pattern => {
                rewriter.assumptions.push((subject.clone(), pattern.clone()));
            }
            _ => rewriter.facts.push(fragment.clone()),
        }
        rewriter.forget();
    }

    /// The rewriter of the equations: this one, unless it is of rules.
    pub fn equations(&mut self) -> &mut Self {
        match self.equations {
            Some(ref mut equations) => equations,
            None => self,
        }
    }

    /// Under rules, the normal form by the equations, if one is found. Otherwise the term as it is.
    pub fn state(&mut self, term: Term) -> Option<Term> {
        let Some(equations) = &mut self.equations else { return Some(term) };
        let reduction = equations.reduce(&term);
        let settled = reduction.end == End::Undecided && self.mode == VariableMode::Symbolic;
        (reduction.end == End::Irreducible || settled).then_some(reduction.term)
    }

    /// Whether a step may be taken in argument `index`. The branches of an `if` wait for its test to be stuck.
    fn enters(&mut self, term: &Term, index: usize, searching: bool) -> bool {
        let (Some(op), signature) = (term.op(), &self.system.signature) else { return false };
        if signature.op(op).builtin != Some(Builtin::If) || index == 0 || self.equations.is_some() {
            return self.system.allows(op, index);
        }
        match self.mode {
            VariableMode::Symbolic => searching,
            VariableMode::Concrete => {
                self.is_open_choice(term) && (!searching || self.first_step(&term.args()[0]).is_err())
            }
        }
    }

    /// Whether `term` is an `if` whose test is neither `true` nor `false`.
    fn is_open_choice(&self, term: &Term) -> bool {
        let builtin = |term: &Term| term.op().and_then(|op| self.system.signature.op(op).builtin);
        builtin(term) == Some(Builtin::If)
            && !matches!(builtin(&term.args()[0]), Some(Builtin::True | Builtin::False))
    }

    /// Every step from `term`, innermost first.
    pub fn reducts(&mut self, term: &Term) -> Reducts {
        self.steps(term, true)
    }

    /// The leftmost innermost step.
    pub fn first_step(&mut self, term: &Term) -> Result<Step, NoStep> {
        let Reducts { steps, complete } = self.steps(term, false);
        steps.into_iter().next().ok_or(if complete { NoStep::Irreducible } else { NoStep::Undecided })
    }

    /// Whether `term` is known to have no step.
    pub fn is_irreducible(&mut self, term: &Term) -> bool {
        self.first_step(term) == Err(NoStep::Irreducible)
    }

    fn steps(&mut self, term: &Term, all: bool) -> Reducts {
        struct Frame<'t> {
            term: &'t Term,
            next: usize,
            /// How many steps were found before it was entered.
            before: usize,
            complete: bool,
        }
        // A symbolic search enters the branches of an `if`, and a symbolic normalisation does not.
        let remembers = !all
            || self.mode == VariableMode::Concrete
            || self.system.signature.builtins(Builtin::If).is_empty();
        let mut steps: Vec<Step> = Vec::new();
        let mut stack = vec![Frame { term, next: 0, before: 0, complete: true }];
        while let Some(frame) = stack.last_mut().filter(|_| self.spend(1)) {
            let known = (frame.next == 0 && remembers).then(|| self.stuck.get(frame.term).copied()).flatten();
            if let Some(arg) = frame.term.args().get(frame.next).filter(|_| known.is_none()) {
                frame.next += 1;
                if self.enters(frame.term, frame.next - 1, all) {
                    stack.push(Frame { term: arg, next: 0, before: steps.len(), complete: true });
                } else if all && self.is_open_choice(frame.term) {
                    // Its test may never end, and then the steps in its branches are not all there is to say.
                    frame.complete = false;
                }
                continue;
            }
            let Frame { term: redex, before, mut complete, .. } = stack.pop().expect("it has a last frame");
            if let Some(known) = known {
                complete = known;
            } else {
                let contracta = self.contract(redex, all);
                complete &= contracta.complete;
                for (cause, contractum) in contracta.found {
                    let position = Position(stack.iter().map(|frame| frame.next - 1).collect());
                    let reduct = term.replace(&self.system.signature, &position, contractum);
                    let reduct = reduct.filter(|reduct| self.spend(reduct.size()));
                    match reduct.and_then(|reduct| self.state(reduct)) {
                        Some(term) => steps.push(Step { cause, position, term }),
                        None => complete = false,
                    }
                }
                if steps.len() == before && self.has_fuel() {
                    self.stuck.insert(redex.clone(), complete);
                }
            }
            match stack.last_mut() {
                Some(parent) if all || steps.is_empty() => parent.complete &= complete,
                _ => return Reducts { complete: complete && (all || steps.is_empty()), steps },
            }
        }
        Reducts { steps, complete: false }
    }

    /// The leftmost innermost reduction of `term`.
    pub fn reduce(&mut self, term: &Term) -> Reduction {
        let (mut steps, mut term) = (Vec::<Step>::new(), term.clone());
        let mut landmark = term.clone();
        let end = loop {
            match self.first_step(&term) {
                Ok(step) if step.term == landmark => break End::Cut,
                Ok(step) => {
                    term = step.term.clone();
                    steps.push(step);
                    if steps.len().is_power_of_two() {
                        landmark = term.clone();
                    }
                }
                Err(NoStep::Irreducible) => break End::Irreducible,
                Err(NoStep::Undecided) if self.has_fuel() => break End::Undecided,
                Err(NoStep::Undecided) => break End::Cut,
            }
        };
        Reduction { steps, term, end }
    }

    /// The end of the leftmost innermost reduction, if it is known to be irreducible.
    pub fn normal_form(&mut self, term: &Term) -> Option<Term> {
        let reduction = self.reduce(term);
        (reduction.end == End::Irreducible).then_some(reduction.term)
    }

    /// Runs `search` on at most `share` of the fuel, so that some is left if it does not end.
    pub fn with_share<T>(&mut self, share: usize, search: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.fuel.saturating_sub(share);
        self.fuel -= kept;
        let result = search(self);
        self.fuel = if self.budget.check().is_ok() { self.fuel + kept } else { 0 };
        result
    }

    pub fn fuel(&self) -> usize {
        self.fuel
    }
}
