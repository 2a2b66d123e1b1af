//! What is done to each new state: it is normalised, and pruned if no instance of it can be solved.

use rustc_hash::{FxHashMap, FxHashSet};

use super::moves::{FUEL, Narrower, calls};
use super::state::map_subjects;
use super::{Fate, Gap, State};
use crate::analysis::kernel::{End, Layer, cap};
use crate::solve::{Fresh, may_unify, unify};
use crate::term::{Term, Var};
use crate::theory::Fragment;

/// How many arguments of operators with axioms a refutation may unify. The cost is exponential in it.
const MOST_OPERANDS: usize = 8;

/// Variables for the unknown results of calls. Where results are unique, equal calls share one.
struct Holes {
    fresh: Fresh,
    shared: FxHashMap<Term, Term>,
}

impl Narrower<'_> {
    /// Prepares a state for its moves, or says why it needs none. `names` has a name for each of its values.
    pub fn settle(&mut self, state: &mut State, names: &[Term]) -> Option<Fate> {
        let named =
            names.iter().zip(&state.values).chain(state.normal.iter().map(|(name, value)| (name, value)));
        for (name, value) in named.filter(|(_, value)| value.as_var().is_none()) {
            let rewriter = self.variant_rewriter.as_mut().unwrap_or(&mut self.rewriter);
            rewriter.refuel(FUEL);
            if let Ok(step) = rewriter.first_step(value) {
                return Some(Fate::Reducible { name: name.clone(), value: value.clone(), cause: step.cause });
            }
        }
        state.goals = state.goals.iter().map(|goal| self.normalised(goal, state.layer)).collect();
        let mut normal = std::mem::take(&mut state.normal);
        if !normal.is_empty() {
            let alive: FxHashSet<&Var> = state.terms().flat_map(Term::var_occurrences).collect();
            normal.retain(|(_, value)| value.var_occurrences().any(|var| alive.contains(var)));
        }
        state.normal = normal;
        if self.statements.written.layer() == Layer::Rules {
            self.note_rules_in_variables(state);
        } else if state.goals.len() > 1 {
            let efforts = state.goals.iter().map(|goal| self.effort(goal));
            let easiest = efforts.enumerate().min_by_key(|&(_, effort)| effort).map_or(0, |(index, _)| index);
            state.goals[..=easiest].rotate_right(1);
        }
        self.refutation(state).map(Fate::Refuted)
    }

    fn normalised(&mut self, fragment: &Fragment, layer: usize) -> Fragment {
        map_subjects(fragment, |_, subject| {
            if !self.normalises(layer) {
                return subject.clone();
            }
            self.rewriter.refuel(FUEL);
            let reduction = self.rewriter.reduce(subject);
            if reduction.end != End::Cut {
                return reduction.term;
            } else if self.budget.check().is_ok() {
                self.normalises_from = None;
                self.note(Gap::Normalisation);
            }
            subject.clone()
        })
    }

    /// Whether every instance satisfies a goal.
    pub fn holds(&mut self, goal: &Fragment) -> bool {
        self.rewriter.refuel(FUEL);
        match goal {
            Fragment::Differ(..) | Fragment::Sort(..) => self.rewriter.holds(goal) == Some(true),
            other => Some(other.sides().0) == other.sides().1,
        }
    }

    /// Any order of the goals finds all solutions. Those that need no step go first, and case analysis last.
    fn effort(&self, goal: &Fragment) -> u8 {
        let system = self.statements.rewriting(goal);
        let found = goal.subjects().into_iter().flat_map(|subject| calls(system, subject));
        let efforts = found.map(|(_, call)| if system.computes(call) { 2 } else { 1 });
        match goal {
            Fragment::Differ(..) | Fragment::Sort(..) => 2,
            _ if Some(goal.sides().0) == goal.sides().1 => 0,
            _ => efforts.max().unwrap_or(0),
        }
    }

    fn note_rules_in_variables(&mut self, state: &State) {
        let system = &self.statements.written;
        let Some(Fragment::Rewrite(subject, _)) = state.goals.first() else { return };
        let mut pending = vec![subject];
        while let Some(term) = pending.pop() {
            if let Some(var) = term.as_var().filter(|var| self.sorts_with_redexes.contains(&var.sort)) {
                return self.note(Gap::RuleInVariable(var.sort));
            }
            let args = term.args().iter().enumerate();
            let open = args.filter(|&(index, arg)| {
                !arg.is_ground() && term.op().is_some_and(|op| system.allows(op, index))
            });
            pending.extend(open.map(|(_, arg)| arg));
        }
    }

    /// The fragment that no instance satisfies, or none if only all together cannot be.
    fn refutation(&mut self, state: &State) -> Option<Option<Fragment>> {
        let signature = self.signature;
        let mut holes = Holes { fresh: state.fresh.clone(), shared: FxHashMap::default() };
        let (mut equations, mut sources, mut operands) = (Vec::new(), Vec::new(), 0);
        for (index, written) in state.fragments().enumerate() {
            let layer = state.layer + usize::from(index >= state.goals.len());
            let fragment =
                if layer > state.layer { self.normalised(written, layer) } else { written.clone() };
            if let Fragment::Differ(..) | Fragment::Sort(..) = fragment {
                let is_settled =
                    fragment.terms().all(Term::is_ground) || Some(fragment.sides().0) == fragment.sides().1;
                self.rewriter.refuel(FUEL);
                if is_settled && self.normalises(layer) && self.rewriter.holds(&fragment) == Some(false) {
                    return Some(Some(written.clone()));
                }
                continue;
            }
            // Equal terms may be convertible and have no common reduct, unless the equations are confluent.
            if matches!(fragment, Fragment::Convertible(..)) && !self.normalises(layer) {
                continue;
            }
            let capped =
                map_subjects(&fragment, |_, subject| self.cap(&fragment, subject, layer, &mut holes));
            let (a, Some(b)) = capped.sides() else { continue };
            if !may_unify(signature, a, b) {
                return Some(Some(written.clone()));
            }
            let modulo =
                |term: &&Term| !term.is_ground() && term.op().is_some_and(|op| !signature.op(op).is_free());
            let own: usize =
                a.subterms().chain(b.subterms()).filter(modulo).map(|term| term.args().len()).sum();
            if own == 0 || operands + own <= MOST_OPERANDS {
                operands += own;
                equations.push((a.clone(), b.clone()));
                sources.push(written);
            }
        }
        let mut is_unsolvable = |equations: &[(Term, Term)]| {
            let found = unify(signature, equations, &mut holes.fresh, self.budget);
            found.complete && found.solutions.is_empty()
        };
        if equations.is_empty() || !is_unsolvable(&equations) {
            return None;
        }
        Some(equations.chunks(1).position(is_unsolvable).map(|index| sources[index].clone()))
    }

    /// A term of which each result of each instance of `subject` is an instance, with the same values for its variables.
    fn cap(&mut self, goal: &Fragment, subject: &Term, layer: usize, holes: &mut Holes) -> Term {
        let (system, signature) = (self.statements.rewriting(goal), self.signature);
        let by_equations = system.layer() == Layer::Equations;
        let is_function = by_equations && self.normalises(layer);
        self.rewriter.refuel(FUEL);
        let stays = |part: &Term| {
            let may_change = |var: &Var| !by_equations && self.sorts_with_redexes.contains(&var.sort);
            by_equations && part.is_ground() && self.rewriter.is_irreducible(part)
                || part.as_var().is_some_and(|var| !may_change(var))
        };
        let hole = |part: &Term, capped: &Term| {
            let mut new = || Term::var(holes.fresh.var(&"_".into(), signature.sorts.kind(part.sort())));
            let may_change = part.as_var().is_some() || system.may_reduce_at_top(capped);
            may_change.then(|| {
                if is_function { holes.shared.entry(part.clone()).or_insert_with(new).clone() } else { new() }
            })
        };
        cap(signature, subject, |_, _| true, stays, hole)
    }
}
