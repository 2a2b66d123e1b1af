//! What follows from the condition of a pair: a contradiction, or values for its variables.

use super::arithmetic::{Arithmetic, comparison};
use super::{Hypothesis, Resolver};
use crate::analysis::kernel::{Layer, Overlap, Rewriter, VariableMode};
use crate::solve::{Fresh, may_unify, unify};
use crate::term::{Builtin, Connective, Signature, Substitution, Term};
use crate::theory::Fragment;

/// How many conclusions are drawn from one condition.
const MOST_ROUNDS: usize = 60;

/// A term, and the pattern that the equations take it to.
pub(super) type Goal = (Term, Term);

/// The instances of a pair that meet some goals.
#[derive(Clone)]
pub(super) struct Case {
    /// Its condition holds the fragments that are no goals.
    pub overlap: Overlap,
    pub goals: Vec<Goal>,
    /// Calls that are taken to be irreducible.
    pub stuck: Vec<Term>,
    pub fresh: Fresh,
}

impl Case {
    pub fn apply(&mut self, signature: &Signature, bindings: &Substitution) {
        self.overlap = self.overlap.instance(signature, bindings);
        let terms =
            self.goals.iter_mut().flat_map(|(subject, pattern)| [subject, pattern]).chain(&mut self.stuck);
        terms.for_each(|term| *term = bindings.apply(signature, term));
    }

    /// A new variable for the normal form of `term`.
    pub fn value_of(&mut self, signature: &Signature, term: &Term) -> Term {
        Term::var(self.fresh.var(&"V".into(), signature.sorts.kind(term.sort())))
    }
}

/// Why a condition never holds.
pub type Contradiction = String;

impl Resolver<'_> {
    pub(super) fn case(&self, overlap: &Overlap) -> Case {
        let (goals, stuck, fresh) = (Vec::new(), Vec::new(), Fresh::above(overlap.terms()));
        let mut case =
            Case { overlap: Overlap { condition: Vec::new(), ..overlap.clone() }, goals, stuck, fresh };
        overlap.condition.iter().for_each(|fragment| self.add(&mut case, fragment.clone()));
        case
    }

    pub(super) fn is_value(&self, term: &Term) -> bool {
        self.system.equations().is_value(term, self.budget)
    }

    /// Adds a fragment, as goals where it can be.
    pub(super) fn add(&self, case: &mut Case, fragment: Fragment) {
        let normalising = self.hypothesis == Hypothesis::Convergent;
        let is_target = |term: &Term| (normalising || term.is_ground()) && self.is_value(term);
        match fragment {
            Fragment::Match(pattern, subject) => case.goals.push((subject, pattern)),
            Fragment::Rewrite(subject, pattern) if self.system.layer() == Layer::Equations => {
                case.goals.push((subject, pattern));
            }
            Fragment::Equal(a, b) | Fragment::Join(a, b) if is_target(&b) => case.goals.push((a, b)),
            Fragment::Equal(a, b) | Fragment::Join(a, b) if is_target(&a) => case.goals.push((b, a)),
            Fragment::Equal(a, b) | Fragment::Join(a, b) if normalising => {
                let value = case.value_of(&self.system.signature, &a);
                case.goals.extend([(a, value.clone()), (b, value)]);
            }
            other if case.overlap.condition.contains(&other) => {}
            other => case.overlap.condition.push(other),
        }
    }

    /// A symbolic rewriter that takes the case to hold, but for goal number `except`.
    pub(super) fn assuming(&self, case: &Case, except: Option<usize>) -> Rewriter<'_> {
        let mut rewriter = Rewriter::new(self.system, VariableMode::Symbolic, self.fuel, self.budget);
        for (_, (subject, pattern)) in
            case.goals.iter().enumerate().filter(|&(index, _)| Some(index) != except)
        {
            rewriter.assume(&Fragment::Match(pattern.clone(), subject.clone()));
        }
        case.overlap.condition.iter().for_each(|fragment| rewriter.assume(fragment));
        rewriter
    }

    /// Draws conclusions until there are no more.
    pub(super) fn simplify(&self, case: &mut Case) -> Result<(), Contradiction> {
        for _ in 0..MOST_ROUNDS {
            self.refute_by_caps(case)?;
            let comparisons = self.refute_by_arithmetic(case)?;
            if self.split_booleans(case) || self.decompose(case) {
                continue;
            }
            if self.hypothesis != Hypothesis::Convergent || self.budget.check().is_err() {
                break;
            }
            let changed = self.solve_values(case)?
                || self.merge_goals(case)
                || self.normalise_goals(case)?
                || self.equate_compared(case, &comparisons);
            if !changed {
                break;
            }
        }
        Ok(())
    }

    fn refute_by_caps(&self, case: &Case) -> Result<(), Contradiction> {
        let (equations, signature) = (self.system.equations(), &self.system.signature);
        let apart = |a: &Term, b: &Term| !may_unify(signature, &equations.cap(a), &equations.cap(b));
        let unreachable =
            |subject, pattern| format!("{} cannot reach {}", self.show(subject), self.show(pattern));
        for (index, (subject, pattern)) in case.goals.iter().enumerate() {
            if !may_unify(signature, &equations.cap(subject), pattern) {
                return Err(unreachable(subject, pattern));
            }
            if let Some((_, other)) =
                case.goals[..index].iter().find(|it| it.0 == *subject && apart(&it.1, pattern))
            {
                let [subject, first, second] = [subject, other, pattern].map(|term| self.show(term));
                return Err(format!("{subject} would have to reach both {first} and {second}"));
            }
        }
        let are_equated = |a: &Term, b: &Term| {
            a == b
                || case.goals.iter().any(|goal| (&goal.0, &goal.1) == (a, b))
                || case.overlap.condition.contains(&Fragment::Equal(a.clone(), b.clone()))
        };
        for fragment in &case.overlap.condition {
            match fragment {
                Fragment::Rewrite(subject, pattern)
                    if !may_unify(signature, &self.system.cap(subject), pattern) =>
                {
                    return Err(unreachable(subject, pattern));
                }
                Fragment::Equal(a, b) | Fragment::Join(a, b) if apart(a, b) => {
                    return Err(format!("{} and {} cannot meet", self.show(a), self.show(b)));
                }
                Fragment::Differ(a, b) if are_equated(a, b) || are_equated(b, a) => {
                    return Err(format!(
                        "{} and {} would be both equal and different",
                        self.show(a),
                        self.show(b)
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn has_library_laws(&self) -> bool {
        !self.system.equations().redefines_library()
    }

    fn truth(&self, term: &Term) -> Option<bool> {
        match self.system.signature.op(term.op()?).builtin? {
            Builtin::True => Some(true),
            Builtin::False => Some(false),
            _ => None,
        }
    }

    fn refute_by_arithmetic(&self, case: &Case) -> Result<Arithmetic<'_>, Contradiction> {
        let signature = &*self.system.signature;
        let (mut arithmetic, mut used) = (Arithmetic::new(signature), Vec::new());
        for (subject, pattern) in case.goals.iter().filter(|_| self.has_library_laws()) {
            if let Some((greater, smaller, strict)) =
                self.truth(pattern).and_then(|it| comparison(signature, subject, it))
            {
                arithmetic.compared(greater, smaller, strict);
                used.push(format!(
                    "{} {} {}",
                    self.show(greater),
                    if strict { ">" } else { ">=" },
                    self.show(smaller)
                ));
            } else if arithmetic.is_numeric(subject) {
                // Terms with one normal form are equated with each other, as its variable may be of any sort.
                let alike = |other: &&Goal| other.1 == *pattern && pattern.as_var().is_some();
                let other = case.goals.iter().find(alike).map(|it| &it.0).filter(|&it| it != subject);
                arithmetic.equal(subject, other.unwrap_or(pattern));
                used.push(format!("{} = {}", self.show(subject), self.show(other.unwrap_or(pattern))));
            }
        }
        for fragment in case.overlap.condition.iter().filter(|_| !used.is_empty()).collect::<Vec<_>>() {
            if let Fragment::Differ(a, b) = fragment {
                arithmetic.unequal(a, b);
                used.push(format!("{} =/= {}", self.show(a), self.show(b)));
            }
        }
        if arithmetic.is_contradictory() {
            Err(format!("no values have {}", used.join(" and ")))
        } else {
            Ok(arithmetic)
        }
    }

    /// A subject that is irreducible equals its pattern.
    fn solve_values(&self, case: &mut Case) -> Result<bool, Contradiction> {
        let signature = &self.system.signature;
        for index in 0..case.goals.len() {
            let goal = &case.goals[index];
            if !self.is_value(&goal.0) {
                continue;
            }
            let found = unify(signature, std::slice::from_ref(goal), &mut case.fresh, self.budget);
            match &found.solutions[..] {
                _ if !found.complete || !self.is_value(&goal.1) => {}
                [] => {
                    return Err(format!(
                        "{} and {} are different values",
                        self.show(&goal.0),
                        self.show(&goal.1)
                    ));
                }
                [only] => {
                    case.goals.remove(index);
                    case.apply(signature, only);
                    return Ok(true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// A term has one normal form, so two patterns of it are equal.
    fn merge_goals(&self, case: &mut Case) -> bool {
        for later in 0..case.goals.len() {
            let (subject, pattern) = &case.goals[later];
            let same =
                case.goals[..later].iter().find(|other| other.0 == *subject && self.is_value(&other.1));
            if let Some((_, earlier)) = same.filter(|_| self.is_value(pattern) && !self.is_value(subject)) {
                case.goals[later].0 = earlier.clone();
                return true;
            }
        }
        false
    }

    /// Below a top that no step can change, each argument must reach that of the pattern.
    fn decompose(&self, case: &mut Case) -> bool {
        let equations = self.system.equations();
        let is_rigid = |(subject, pattern): &Goal| {
            subject.op().is_some_and(|op| pattern.op() == Some(op) && equations.signature.op(op).is_free())
                && equations.cap(subject).op() == subject.op()
                && !self.is_value(subject)
        };
        let Some(index) = case.goals.iter().position(is_rigid) else { return false };
        let (subject, pattern) = case.goals.remove(index);
        case.goals.extend(subject.args().iter().cloned().zip(pattern.args().iter().cloned()));
        true
    }

    /// What the library's connectives and `==` say of their arguments.
    fn split_booleans(&self, case: &mut Case) -> bool {
        let signature = &*self.system.signature;
        for index in (0..case.goals.len()).filter(|_| self.has_library_laws()) {
            let (subject, pattern) = case.goals[index].clone();
            let (Some(op), Some(outcome)) = (subject.op(), self.truth(&pattern)) else { continue };
            let operator = signature.op(op);
            let each = |value| {
                let goal = |arg: &Term| Some(Fragment::Match(signature.truth(value)?, arg.clone()));
                subject.args().iter().filter_map(goal).collect::<Vec<_>>()
            };
            let fragments = match (operator.builtin, operator.connective(), subject.args()) {
                (Some(builtin @ (Builtin::Equal | Builtin::Unequal)), _, [a, b]) => {
                    let make = if outcome == (builtin == Builtin::Equal) {
                        Fragment::Equal
                    } else {
                        Fragment::Differ
                    };
                    vec![make(a.clone(), b.clone())]
                }
                (_, Some(Connective::Not), _) => each(!outcome),
                (_, Some(Connective::And), _) if outcome => each(true),
                (_, Some(Connective::Or), _) if !outcome => each(false),
                _ => continue,
            };
            case.goals.remove(index);
            fragments.into_iter().for_each(|fragment| self.add(case, fragment));
            return true;
        }
        false
    }

    /// Whether the goal says that one of several comparisons has its outcome.
    fn is_disjunction(&self, (subject, pattern): &Goal) -> bool {
        let signature = &*self.system.signature;
        let is_test = |arg: &Term| {
            let builtin = arg.op().and_then(|op| signature.op(op).builtin);
            comparison(signature, arg, true).is_some()
                || matches!(builtin, Some(Builtin::Equal | Builtin::Unequal))
        };
        let connective =
            self.truth(pattern).map(|outcome| if outcome { Connective::Or } else { Connective::And });
        let operator = subject.op().map(|op| signature.op(op));
        operator.is_some_and(|it| connective.is_some() && it.connective() == connective)
            && subject.args().iter().all(is_test)
            && self.has_library_laws()
    }

    /// The cases of a disjunction of comparisons, if a goal is one.
    pub(super) fn alternatives(&self, case: &Case) -> Option<Vec<Case>> {
        let index = case.goals.iter().position(|goal| self.is_disjunction(goal))?;
        let alternative = |arg: &Term| {
            let mut case = case.clone();
            case.goals[index].0 = arg.clone();
            case
        };
        Some(case.goals[index].0.args().iter().map(alternative).collect())
    }

    /// Reduces each subject, and the sides of each `<>`, with the help of the other goals.
    fn normalise_goals(&self, case: &mut Case) -> Result<bool, Contradiction> {
        for index in 0..case.goals.len() {
            if self.is_disjunction(&case.goals[index]) {
                continue;
            }
            let (subject, pattern) = &case.goals[index];
            let reduct = self.assuming(case, Some(index)).equations().reduce(subject).term;
            if reduct != *subject && reduct.size() < 4 * subject.size() + 40 && self.is_value(pattern) {
                if !may_unify(&self.system.signature, &self.system.equations().cap(&reduct), pattern) {
                    let [subject, reduct, pattern] = [subject, &reduct, pattern].map(|term| self.show(term));
                    return Err(format!("{subject} gives {reduct}, which cannot reach {pattern}"));
                }
                case.goals[index].0 = reduct;
                return Ok(true);
            }
        }
        for index in 0..case.overlap.condition.len() {
            let fragment = &case.overlap.condition[index];
            if let Fragment::Differ(..) = fragment {
                let mut rewriter = self.assuming(case, None);
                let normal = fragment.map(|side| rewriter.equations().reduce(side).term);
                if normal != *fragment && normal.terms().map(Term::size).sum::<usize>() < 200 {
                    case.overlap.condition[index] = normal;
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// `a >= b` becomes `a = b` where `a > b` is impossible.
    fn equate_compared(&self, case: &mut Case, known: &Arithmetic) -> bool {
        for index in 0..case.goals.len() {
            let (subject, pattern) = case.goals[index].clone();
            let compared =
                self.truth(&pattern).and_then(|it| comparison(&self.system.signature, &subject, it));
            let Some((greater, smaller, false)) = compared.filter(|(a, b, _)| a != b) else { continue };
            let mut stricter = known.clone();
            stricter.compared(greater, smaller, true);
            if stricter.is_contradictory() {
                case.goals.remove(index);
                self.add(case, Fragment::Equal(greater.clone(), smaller.clone()));
                return true;
            }
        }
        false
    }
}
