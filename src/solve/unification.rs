//! Order-sorted unification modulo axioms: guess the collapses, unify at the level of kinds, lower the sorts,
//! and keep the most general answers.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::minimal::Minimal;
use super::width::can_hold;
use super::{Fresh, assoc, assoc_comm, binary, free, identity, sorting};
use crate::term::{OpId, Signature, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted};

/// How often one branch may split a sequence variable that occurs again, which can go on for ever.
const MOST_GROWING_SPLITS: usize = 4;
/// How many collapses by idempotence may follow one another; each can bring in new variables.
const MOST_IDEMPOTENT_COLLAPSES: usize = 8;
/// The largest value of a variable, in nodes. Values can double with each equation.
const LARGEST_VALUE: usize = 1 << 24;

pub(super) type Equations = Vec<(Term, Term)>;

/// A set of unifiers, none an instance of another.
#[derive(Clone, Debug)]
pub struct Unifiers {
    /// Each is idempotent, and binds only variables of the problem. One that it leaves alone stands for itself.
    pub solutions: Vec<Substitution>,
    /// Whether every unifier is an instance of one of them. Associativity without commutativity can have
    /// infinitely many, and a limit can end the search.
    pub complete: bool,
    /// The limit that ended the search.
    pub exhausted: Option<Exhausted>,
}

/// The most general unifiers of all `equations` at once. New variables come from `fresh`, which must avoid
/// those of the equations.
pub fn unify(
    signature: &Signature,
    equations: &[(Term, Term)],
    fresh: &mut Fresh,
    budget: &Budget,
) -> Unifiers {
    let mut search =
        Search { signature, fresh, budget, vars: Vec::new(), found: Minimal::default(), complete: true };
    let same_kind = |a: &Term, b: &Term| signature.sorts.kind(a.sort()) == signature.sorts.kind(b.sort());
    let possible = equations.iter().all(|(a, b)| same_kind(a, b) && free::may_unify(signature, a, b));
    let exhausted = if possible { search.run(equations).err() } else { None };
    let changed = |values: Vec<Term>| {
        search.vars.iter().cloned().zip(values).filter(|(var, value)| value.as_var() != Some(var)).collect()
    };
    let solutions = search.found.into_values().map(changed).collect();
    Unifiers { solutions, complete: search.complete && exhausted.is_none(), exhausted }
}

/// One branch of the search at the level of kinds.
#[derive(Clone)]
struct State {
    /// A stack. Each equation has the number of bindings that are already applied to it.
    equations: Vec<(Term, Term, usize)>,
    /// Equations between applications of one operator with axioms, which wait until no others are left.
    waiting: Vec<(Term, Term)>,
    bindings: Substitution,
    growing_splits: usize,
}

impl State {
    fn push(&mut self, equations: Equations, applied: usize) {
        self.equations.extend(equations.into_iter().rev().map(|(a, b)| (a, b, applied)));
    }
}

struct Search<'a> {
    signature: &'a Signature,
    fresh: &'a mut Fresh,
    budget: &'a Budget,
    vars: Vec<Var>,
    /// For each unifier, the values of `vars`.
    found: Minimal,
    complete: bool,
}

impl<'a> Search<'a> {
    fn run(&mut self, equations: &[(Term, Term)]) -> Result<(), Exhausted> {
        let signature = self.signature;
        let sides = || equations.iter().flat_map(|(a, b)| [a, b]);
        self.vars = Term::distinct_vars(sides()).into_iter().cloned().collect();
        let shrinks = |op| {
            let operator = signature.op(op);
            operator.identity().is_some() || operator.attributes.idem || operator.builtin.is_some()
        };
        self.found.shrinks = sides().flat_map(Term::subterms).filter_map(Term::op).any(shrinks);
        self.complete = !identity::collapses_are_partial(signature, sides());

        let mut seen: FxHashSet<Vec<Term>> = FxHashSet::default();
        let mut guesses = VecDeque::from([(Substitution::default(), 0)]);
        while let Some((guess, idempotent)) = guesses.pop_front() {
            self.solve(equations.to_vec(), guess.clone(), &mut Self::keep)?;
            let instances: Vec<Term> = sides().map(|side| guess.apply(signature, side)).collect();
            for collapse in identity::collapses(signature, instances.iter()) {
                let idempotent = idempotent + usize::from(!collapse.0.is_ground() && !collapse.1.is_ground());
                if idempotent > MOST_IDEMPOTENT_COLLAPSES {
                    self.complete = false;
                    continue;
                }
                self.solve(vec![collapse], guess.clone(), &mut |search, bindings| {
                    if seen.insert(search.values(&bindings)) {
                        guesses.push_back((bindings, idempotent));
                    }
                    search.budget.check_usage(0, seen.len() * search.bytes_per_unifier())
                })?;
            }
        }
        Ok(())
    }

    fn bytes_per_unifier(&self) -> usize {
        256 * self.vars.len()
    }

    fn values(&self, bindings: &Substitution) -> Vec<Term> {
        self.vars
            .iter()
            .map(|var| bindings.get(var).cloned().unwrap_or_else(|| Term::var(var.clone())))
            .collect()
    }

    /// Hands over each solution that extends `bindings`, supposing that nothing collapses.
    fn solve(
        &mut self,
        equations: Equations,
        bindings: Substitution,
        solved: &mut dyn FnMut(&mut Self, Substitution) -> Result<(), Exhausted>,
    ) -> Result<(), Exhausted> {
        let mut start = State { equations: Vec::new(), waiting: Vec::new(), bindings, growing_splits: 0 };
        start.push(equations, 0);
        let mut choices: Vec<Box<dyn Iterator<Item = State> + 'a>> = vec![Box::new(std::iter::once(start))];
        while let Some(choice) = choices.last_mut() {
            let next = choice.next();
            self.budget.check()?;
            let Some(mut state) = next else {
                choices.pop();
                continue;
            };
            if !self.simplify(&mut state)? {
                continue;
            }
            match state.waiting.pop() {
                Some(equation) => choices.push(self.branches(state, &equation)?),
                None => solved(self, state.bindings)?,
            }
        }
        Ok(())
    }

    /// Solves the equations that leave no choice. `false` if one has no solution.
    fn simplify(&self, state: &mut State) -> Result<bool, Exhausted> {
        let signature = self.signature;
        while let Some((mut a, mut b, applied)) = state.equations.pop() {
            if applied < state.bindings.len() {
                self.budget.check()?;
                (a, b) = (state.bindings.apply(signature, &a), state.bindings.apply(signature, &b));
            }
            if a == b {
                continue;
            }
            let keeps_first = match (a.as_var(), b.as_var()) {
                (Some(x), Some(y)) if x.sort == y.sort => x.index <= y.index,
                (Some(x), Some(y)) => signature.sorts.leq(x.sort, y.sort),
                (x, _) => x.is_none(),
            };
            let (value, other) = if keeps_first { (a, b) } else { (b, a) };
            if let Some(var) = other.as_var() {
                if !self.bind(state, var, value)? {
                    return Ok(false);
                }
            } else if value.is_ground() && other.is_ground() {
                return Ok(false);
            } else if value.op() == other.op() && value.op().is_some_and(|op| self.has_choices(op)) {
                state.waiting.push((value, other));
            } else if let Some(equations) = free::decompose(signature, &value, &other) {
                state.push(equations, state.bindings.len());
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_choices(&self, op: OpId) -> bool {
        let attributes = &self.signature.op(op).attributes;
        attributes.assoc || attributes.comm
    }

    fn bind(&self, state: &mut State, var: &Var, value: Term) -> Result<bool, Exhausted> {
        let (signature, sorts) = (self.signature, &self.signature.sorts);
        if value.size() > LARGEST_VALUE {
            return Err(Exhausted::Memory);
        }
        let fits = sorts.leq(value.sort(), var.sort)
            || match value.op() {
                Some(op) => !value.is_ground() && can_hold(signature, var.sort, op),
                None => value.as_var().is_some_and(|other| !sorts.meet(other.sort, var.sort).is_empty()),
            };
        if !fits || value.has_var(var) {
            return Ok(false);
        }
        let replace = |term: &Term| term.map_vars(signature, |other| (other == var).then(|| value.clone()));
        let earlier = state.bindings.iter().map(|(bound, term)| (bound.clone(), replace(term)));
        state.bindings = earlier.chain([(var.clone(), value.clone())]).collect();
        let (woken, asleep) = state.waiting.drain(..).partition(|(a, b)| a.has_var(var) || b.has_var(var));
        state.waiting = asleep;
        state.equations.splice(0..0, Vec::into_iter(woken).map(|(a, b)| (a, b, 0)));
        Ok(true)
    }

    /// The states that follow from an equation between applications of one operator with axioms.
    fn branches(
        &mut self,
        state: State,
        (a, b): &(Term, Term),
    ) -> Result<Box<dyn Iterator<Item = State> + 'a>, Exhausted> {
        let (signature, op) = (self.signature, a.op().expect("only applications wait"));
        let attributes = &signature.op(op).attributes;
        let ways: Box<dyn Iterator<Item = (Equations, bool)> + 'a> = if !attributes.assoc {
            Box::new(binary::unify_branches(a, b).into_iter().map(|way| (way, false)))
        } else if attributes.comm {
            let waiting = state.waiting.iter().flat_map(|(a, b)| [a, b]);
            let others: Vec<&Term> = waiting.chain(state.bindings.iter().map(|(_, value)| value)).collect();
            let private =
                |term: &Term| term.as_var().is_some_and(|var| !others.iter().any(|t| t.has_var(var)));
            let ways = assoc_comm::unify_branches(signature, op, (a, b), &private, self.fresh, self.budget)?;
            Box::new(ways.map(|way| (way, false)))
        } else {
            let mut ways = assoc::unify_branches(signature, op, (a, b), self.fresh);
            if state.growing_splits == MOST_GROWING_SPLITS {
                self.complete &= ways.iter().all(|(_, grows)| !grows);
                ways.retain(|(_, grows)| !grows);
            }
            Box::new(ways.into_iter())
        };
        Ok(Box::new(ways.map(move |(equations, grows)| {
            let mut next = state.clone();
            next.growing_splits += usize::from(grows);
            next.push(equations, state.bindings.len());
            next
        })))
    }

    /// Adds the well-sorted instances of a solution, unless more general ones are known.
    fn keep(&mut self, bindings: Substitution) -> Result<(), Exhausted> {
        let signature = self.signature;
        let values = self.values(&bindings);
        let wanted = values.iter().cloned().zip(self.vars.iter().map(|var| var.sort)).collect();
        for lowering in sorting::lowerings(signature, wanted, self.budget)? {
            let mut lowered = Substitution::default();
            for (var, sort) in lowering {
                let lower = (sort != var.sort).then(|| self.fresh.var(&var.name, sort));
                lowered.bind(var.clone(), Term::var(lower.unwrap_or(var)));
            }
            let values: Vec<Term> = values.iter().map(|value| lowered.apply(signature, value)).collect();
            self.found.insert(signature, values, self.budget);
        }
        self.budget.check_usage(0, self.found.len() * self.bytes_per_unifier())
    }
}
