//! The moves from a state: narrowing steps (Definition 14), case analysis, and the unification that closes a goal.

use rustc_hash::FxHashSet;

use super::cases::cases;
use super::demand::Demands;
use super::state::{map_subjects, matched_patterns, subject_sides};
use super::statements::{Statements, is_connective};
use super::{Convergence, Gap, Move, State};
use crate::analysis::Property;
use crate::analysis::kernel::{Cause, Layer, Narrowed, Rewriter, Rule, Step, System, VariableMode, places};
use crate::solve::{Fresh, may_unify, unify};
use crate::term::{Builtin, Position, Signature, SortId, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted, Fragment, StatementId};

/// For one normalisation or one test, in nodes built.
pub(super) const FUEL: usize = 4_000_000;

pub(super) struct Child {
    pub by: Move,
    pub unifier: Substitution,
    pub state: State,
}

pub(super) struct Narrower<'a> {
    pub signature: &'a Signature,
    pub statements: &'a Statements,
    pub budget: &'a Budget,
    pub convergence: Convergence,
    pub rewriter: Rewriter<'a>,
    /// It has only the equations marked `variant`, where only they make a value reducible.
    pub variant_rewriter: Option<Rewriter<'a>>,
    /// The first layer whose goals are kept in normal form, if any.
    pub normalises_from: Option<usize>,
    demands: Demands<'a>,
    pub sorts_with_redexes: FxHashSet<SortId>,
    /// The statements that have made a step.
    pub used: FxHashSet<StatementId>,
    pub gaps: Vec<Gap>,
}

impl<'a> Narrower<'a> {
    pub fn new(statements: &'a Statements, convergence: Convergence, budget: &'a Budget) -> Self {
        let rewriter =
            |system: &'a System| Rewriter::new(system.equations(), VariableMode::Symbolic, FUEL, budget);
        Self {
            signature: &statements.written.signature,
            statements,
            budget,
            convergence,
            rewriter: rewriter(&statements.written),
            variant_rewriter: (convergence == Convergence::Variant).then(|| rewriter(&statements.narrowing)),
            normalises_from: Some(0),
            demands: Demands::new(statements.written.equations()),
            sorts_with_redexes: statements.written.sorts_with_redexes(),
            used: FxHashSet::default(),
            gaps: statements.gaps.clone(),
        }
    }

    pub fn note(&mut self, gap: Gap) {
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }

    pub fn normalises(&self, layer: usize) -> bool {
        self.normalises_from.is_some_and(|first| layer >= first)
    }

    /// The unifiers of two terms.
    fn unifiers(
        &mut self,
        value: &Term,
        other: &Term,
        fresh: &mut Fresh,
    ) -> Result<Vec<Substitution>, Exhausted> {
        let takes = |var: &&Var| self.signature.sorts.leq(value.sort(), var.sort) && !value.has_var(var);
        Ok(match other.as_var().filter(takes) {
            _ if value == other => vec![Substitution::default()],
            Some(var) => vec![Substitution::from_iter([(var.clone(), value.clone())])],
            None => {
                let found = unify(self.signature, &[(value.clone(), other.clone())], fresh, self.budget);
                found.exhausted.map_or(Ok(()), Err)?;
                if !found.complete {
                    self.note(Gap::Unifiers);
                }
                found.solutions
            }
        })
    }

    /// The instances of `state`. Each is said to come `by` that move from `parent`.
    fn instances(&self, parent: &State, state: &State, unifiers: Vec<Substitution>, by: &Move) -> Vec<Child> {
        let known = if unifiers.is_empty() { Vec::new() } else { parent.vars() };
        let child = |unifier: Substitution| {
            let own = known.iter().filter_map(|&var| Some((var.clone(), unifier.get(var)?.clone())));
            Child { by: by.clone(), unifier: own.collect(), state: state.instance(self.signature, &unifier) }
        };
        unifiers.into_iter().map(child).collect()
    }

    /// Those in which two terms are equal.
    fn equated(
        &mut self,
        parent: &State,
        mut state: State,
        (value, other): (Term, Term),
        by: &Move,
    ) -> Result<Vec<Child>, Exhausted> {
        let unifiers = self.unifiers(&value, &other, &mut state.fresh)?;
        Ok(self.instances(parent, &state, unifiers, by))
    }

    /// The states in which the first goal is solved as it stands.
    pub fn closings(&mut self, parent: &State) -> Result<Vec<Child>, Exhausted> {
        let mut state = parent.clone();
        let goal = state.goals.remove(0);
        if self.holds(&goal) {
            return Ok(vec![Child { by: Move::Close, unifier: Substitution::default(), state }]);
        }
        let equation = match goal {
            Fragment::Differ(..) => return Ok(Vec::new()),
            Fragment::Sort(term, sort) => (term, Term::var(state.fresh.var(&"S".into(), sort))),
            Fragment::Match(pattern, subject) => (subject, pattern),
            Fragment::Equal(a, b)
            | Fragment::Rewrite(a, b)
            | Fragment::Join(a, b)
            | Fragment::Convertible(a, b) => (a, b),
        };
        self.equated(parent, state, equation, &Move::Close)
    }

    /// The moves that count as steps, all in the first goal.
    pub fn steps(&mut self, state: &State) -> Result<Vec<Child>, Exhausted> {
        let (statements, goal) = (self.statements, &state.goals[0]);
        let (mut children, mut waiting) = (Vec::new(), Vec::new());
        let is_function =
            self.normalises(state.layer) && statements.rewriting(goal).layer() == Layer::Equations;
        let demand =
            self.demands.of(goal).filter(|_| is_function && self.convergence != Convergence::Variant);
        let is_negative = match goal {
            Fragment::Sort(_, sort) => statements.written.needs_membership(*sort),
            other => matches!(other, Fragment::Differ(..)),
        };
        for (side, subject) in goal.terms().enumerate().filter(|(side, _)| subject_sides(goal).contains(side))
        {
            let mut systems = vec![(statements.written.equations(), statements.narrowing.equations())];
            if statements.rewriting(goal).layer() == Layer::Rules {
                systems.push((&statements.written, &statements.narrowing));
            }
            for (written, narrowing) in systems {
                for (position, call) in calls(written, subject) {
                    if demand.as_ref().is_some_and(|demand| !demand.has(side, &position)) {
                        continue;
                    }
                    let before = children.len();
                    for index in narrowing.candidates(call, true) {
                        children.extend(self.step(
                            state,
                            (side, &position, call),
                            &narrowing.rules()[index],
                        )?);
                    }
                    if written.layer() == Layer::Equations && self.convergence != Convergence::Variant {
                        waiting.extend(self.awaited(call, &children[before..]));
                        children.extend(self.identifications(state, call)?);
                    }
                }
            }
            if !self.normalises(state.layer) {
                children.extend(self.computations(state, side, subject));
            }
            waiting.extend(subject.var_occurrences().filter(|_| is_negative));
        }
        // The oldest first, so that each has its turn.
        if let Some(var) = waiting.into_iter().min_by_key(|var| var.index) {
            let mut split = state.clone();
            let found = cases(&statements.written, var, &mut split.fresh);
            if !found.complete {
                self.note(Gap::Values(var.sort));
            }
            for shape in found.shapes {
                children.extend(self.equated(
                    state,
                    split.clone(),
                    (shape, Term::var(var.clone())),
                    &Move::Case,
                )?);
            }
        }
        children.iter_mut().for_each(|child| child.state.depth += 1);
        Ok(children)
    }

    fn step(
        &mut self,
        parent: &State,
        (side, position, call): (usize, &Position, &Term),
        rule: &Rule,
    ) -> Result<Vec<Child>, Exhausted> {
        let signature = self.signature;
        if !may_unify(signature, call, &rule.left) {
            return Ok(Vec::new());
        }
        let (mut state, mut limit) = (parent.clone(), Ok(()));
        let subject = parent.goals[0].terms().nth(side).expect("the side is the goal's");
        let unify = |left: &Term, call: &Term, fresh: &mut Fresh| {
            self.unifiers(call, left, fresh).map_err(|reached| limit = Err(reached)).unwrap_or_default()
        };
        let Some(Narrowed { rule: renamed, term, unifiers }) =
            rule.narrows(signature, subject, position, &mut state.fresh, unify)
        else {
            return limit.map(|()| Vec::new());
        };
        state.goals[0] =
            map_subjects(&parent.goals[0], |at, subject| if at == side { &term } else { subject }.clone());
        let new = Term::distinct_vars(renamed.terms()).into_iter().filter(|var| !renamed.left.has_var(var));
        let normal = new.cloned().map(Term::var).chain(matched_patterns(&renamed.condition).cloned());
        state.normal.extend(normal.map(|term| (term.clone(), term)));
        state.constraint.extend(renamed.condition.iter().cloned());

        let id = self.statements.origin(rule.id);
        let by = Move::Step { cause: Cause::Statement(id), position: position.clone() };
        let children = self.instances(parent, &state, unifiers, &by);
        if self.used.insert(id) {
            self.note_premises(id, rule, parent.layer);
        }
        Ok(children)
    }

    /// What keeps the steps by one statement from being all its steps.
    fn note_premises(&mut self, id: StatementId, rule: &Rule, layer: usize) {
        let equations = self.statements.written.equations();
        let searches = || rule.condition.iter().filter(|fragment| matches!(fragment, Fragment::Rewrite(..)));
        let targets = || searches().filter_map(Fragment::pattern);
        let is_conversion =
            rule.condition.iter().any(|fragment| matches!(fragment, Fragment::Convertible(..)));
        let is_reducible = targets().any(|pattern| !equations.is_value(pattern, self.budget));
        let is_loose = rule.is_undetermined() && (rule.has_extra_variables() || !is_conversion);
        if is_loose || is_reducible {
            self.note(Gap::Premise {
                property: Property::Determinism,
                refuted: is_loose,
                statement: Some(id),
            });
        } else if rule.has_extra_variables()
            && (!self.normalises(layer) && searches().next().is_some() || equations.is_context_sensitive())
        {
            self.note(Gap::NormalConditions(id));
        }
    }

    /// The variables that keep a built-in or `owise` from being decided at `call`, which has these `steps`.
    fn awaited<'t>(&self, call: &'t Term, steps: &[Child]) -> Vec<&'t Var> {
        let (system, signature) = (self.statements.written.equations(), self.signature);
        let builtin = |term: &Term| term.op().and_then(|op| signature.op(op).builtin);
        let number_in = |term: &'t Term| {
            let inner = |term: &&'t Term| {
                matches!(builtin(term), Some(Builtin::Successor | Builtin::Negate)).then(|| &term.args()[0])
            };
            std::iter::successors(Some(term), inner).last().and_then(Term::as_var)
        };
        match builtin(call) {
            Some(Builtin::If) => call.args()[0].as_var().into_iter().collect(),
            Some(Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_)) => {
                call.var_occurrences().collect()
            }
            _ if system.computes(call) || is_connective(signature, call) => {
                call.args().iter().filter_map(number_in).collect()
            }
            _ if system.candidates(call, true).iter().any(|&rule| system.rules()[rule].owise) => {
                let is_tested = |var: &&Var| {
                    steps
                        .iter()
                        .any(|step| step.unifier.get(var).is_some_and(|value| value.as_var().is_none()))
                };
                let tested: Vec<&Var> = call.var_occurrences().filter(is_tested).collect();
                if tested.is_empty() { call.var_occurrences().collect() } else { tested }
            }
            _ => Vec::new(),
        }
    }

    /// The instances in which the sides of a comparison, or two atoms of a Boolean formula, are the same.
    fn identifications(&mut self, state: &State, call: &Term) -> Result<Vec<Child>, Exhausted> {
        let (signature, mut atoms) = (self.signature, Vec::<&Term>::new());
        if call
            .op()
            .is_some_and(|op| matches!(signature.op(op).builtin, Some(Builtin::Equal | Builtin::Unequal)))
        {
            atoms.extend(call.args());
        }
        let mut pending = Vec::from_iter(is_connective(signature, call).then_some(call));
        while let Some(term) = pending.pop() {
            if is_connective(signature, term) {
                pending.extend(term.args());
            } else if term.as_var().is_none() && !atoms.contains(&term) {
                atoms.push(term);
            }
        }
        let mut children = Vec::new();
        for (index, &a) in atoms.iter().enumerate() {
            for &b in atoms[..index].iter().filter(|&&b| a != b && may_unify(signature, a, b)) {
                children.extend(self.equated(
                    state,
                    state.clone(),
                    (a.clone(), b.clone()),
                    &Move::Identify,
                )?);
            }
        }
        Ok(children)
    }

    /// Where nothing is normalised, the steps that only rewriting makes.
    fn computations(&mut self, state: &State, side: usize, subject: &Term) -> Vec<Child> {
        let (system, signature) = (self.statements.written.equations(), self.signature);
        let only_rewrites = |rule: &Rule| rule.owise || rule.library && is_connective(signature, &rule.left);
        let is_theirs = |cause: Cause| match cause {
            Cause::Statement(id) => system.rules().iter().any(|rule| rule.id == id && only_rewrites(rule)),
            _ => true,
        };
        let may_compute = |call: &Term| {
            system.computes(call)
                || system.candidates(call, false).iter().any(|&it| only_rewrites(&system.rules()[it]))
        };
        if !subject.subterms().any(may_compute) {
            return Vec::new();
        }
        self.rewriter.refuel(FUEL);
        let steps = self.rewriter.reducts(subject).steps.into_iter().filter(|step| is_theirs(step.cause));
        let child = |step: Step| {
            let mut next = state.clone();
            next.goals[0] =
                map_subjects(&state.goals[0], |at, term| if at == side { &step.term } else { term }.clone());
            let by = Move::Step { cause: step.cause, position: step.position };
            Child { by, unifier: Substitution::default(), state: next }
        };
        steps.map(child).collect()
    }
}

/// The subterms at which an instance of `term` may have a step. The branches of an `if` wait for its test.
pub(super) fn calls<'t>(system: &System, term: &'t Term) -> Vec<(Position, &'t Term)> {
    let is_branch = |op, index| index > 0 && system.signature.op(op).builtin == Some(Builtin::If);
    let open = places(term, |op, index| system.allows(op, index) && !is_branch(op, index));
    open.filter(|(_, part)| part.as_var().is_none() && system.may_reduce_at_top(part)).collect()
}
