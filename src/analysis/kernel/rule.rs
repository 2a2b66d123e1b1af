//! The one type of rule.

use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::{Fragment, StatementId};

/// A part of a rule's condition. Proofs of termination bring all fragments into one form of their own.
pub trait Premise: Clone {
    fn terms(&self) -> impl Iterator<Item = &Term>;

    fn map(&self, change: impl FnMut(&Term) -> Term) -> Self;
}

impl Premise for Fragment {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        Fragment::terms(self)
    }

    fn map(&self, change: impl FnMut(&Term) -> Term) -> Self {
        Fragment::map(self, change)
    }
}

/// An equation, a rule or a dependency pair, read from left to right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule<P = Fragment> {
    pub id: StatementId,
    pub left: Term,
    pub right: Term,
    pub condition: Vec<P>,
    pub owise: bool,
    /// It is the library's, or stands for an axiom or a built-in. Such a rule is taken to terminate.
    pub library: bool,
}

/// For a rule that no statement gives.
const GENERATED: StatementId = StatementId(u32::MAX);

impl<P: Premise> Rule<P> {
    /// An unconditional rule of the user's.
    pub fn new(id: StatementId, left: Term, right: Term) -> Self {
        Self { id, left, right, condition: Vec::new(), owise: false, library: false }
    }

    /// An unconditional rule that no statement gives.
    pub fn generated(left: Term, right: Term) -> Self {
        Self::new(GENERATED, left, right)
    }

    pub fn origin(&self) -> Option<StatementId> {
        (self.id != GENERATED).then_some(self.id)
    }

    /// The left side, the condition's terms and the right side.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain(self.condition.iter().flat_map(P::terms)).chain([&self.right])
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let (left, right) = (change(&self.left), change(&self.right));
        Self {
            left,
            right,
            condition: self.condition.iter().map(|it| it.map(&mut change)).collect(),
            ..*self
        }
    }

    pub fn instance(&self, signature: &Signature, bindings: &Substitution) -> Self {
        self.map(|term| bindings.apply(signature, term))
    }

    /// From right to left.
    pub fn reversed(&self) -> Self {
        Self { left: self.right.clone(), right: self.left.clone(), ..self.clone() }
    }
}

impl Rule {
    /// Whether a variable is used before the left side or a pattern binds it, or a conversion may bring in any term.
    pub fn is_undetermined(&self) -> bool {
        let mut bound = self.left.vars();
        let free = |term: &Term, bound: &[Var]| term.var_occurrences().any(|var| !bound.contains(var));
        for fragment in &self.condition {
            if matches!(fragment, Fragment::Convertible(..))
                || fragment.subjects().iter().any(|it| free(it, &bound))
            {
                return true;
            }
            bound.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
        }
        free(&self.right, &bound)
    }

    /// Whether the right side has a variable that the left side lacks.
    pub fn has_extra_variables(&self) -> bool {
        let bound = self.left.vars();
        self.right.var_occurrences().any(|var| !bound.contains(var))
    }
}
