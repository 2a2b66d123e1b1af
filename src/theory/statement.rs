//! Equations, memberships and rules, with their conditions.

use super::Span;
use crate::term::{SortId, Term, Var};

/// An index into [`Theory::statements`](super::Theory::statements).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StatementId(pub u32);

impl StatementId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One conjunct of a condition. A bare Boolean `t` is `Equal(t, true)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fragment {
    /// `l = r`: the normal forms are equal.
    Equal(Term, Term),
    /// REC's `l <> r`: the normal forms differ.
    Differ(Term, Term),
    /// `pattern := subject`
    Match(Term, Term),
    /// `t : S`
    Sort(Term, SortId),
    /// `subject => pattern`. In a rule it searches with the rules, modulo the equations. In an equation it is an
    /// oriented condition of ARI or COPS, and searches the reducts that the equations give.
    Rewrite(Term, Term),
    /// A join condition of ARI or COPS: the two terms have a common reduct.
    Join(Term, Term),
    /// A semi-equational condition of ARI or COPS. It cannot be executed.
    Convertible(Term, Term),
}

impl Fragment {
    /// The terms as written, from the left.
    pub fn sides(&self) -> (&Term, Option<&Term>) {
        match self {
            Self::Sort(term, _) => (term, None),
            Self::Equal(l, r)
            | Self::Differ(l, r)
            | Self::Match(l, r)
            | Self::Rewrite(l, r)
            | Self::Join(l, r)
            | Self::Convertible(l, r) => (l, Some(r)),
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (left, right) = self.sides();
        [left].into_iter().chain(right)
    }

    /// The term whose variables the fragment binds.
    pub fn pattern(&self) -> Option<&Term> {
        if let Self::Match(pattern, _) | Self::Rewrite(_, pattern) = self { Some(pattern) } else { None }
    }

    /// The terms that are instantiated and reduced, in that order.
    pub fn subjects(&self) -> Vec<&Term> {
        match self {
            Self::Match(_, subject) | Self::Rewrite(subject, _) => vec![subject],
            _ => self.terms().collect(),
        }
    }

    /// The first variable that a condition, or a term after it, uses before it is `bound`.
    pub fn unbound_variable<'t>(
        bound: &mut Vec<Var>,
        condition: &[Self],
        after: impl IntoIterator<Item = &'t Term>,
    ) -> Option<Var> {
        let free =
            |term: &Term, bound: &[Var]| term.var_occurrences().find(|var| !bound.contains(var)).cloned();
        for fragment in condition {
            if let Some(var) = fragment.subjects().into_iter().find_map(|term| free(term, bound)) {
                return Some(var);
            }
            bound.extend(fragment.pattern().map(Term::vars).unwrap_or_default());
        }
        after.into_iter().find_map(|term| free(term, bound))
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Equal(l, r) => Self::Equal(change(l), change(r)),
            Self::Differ(l, r) => Self::Differ(change(l), change(r)),
            Self::Match(l, r) => Self::Match(change(l), change(r)),
            Self::Sort(term, sort) => Self::Sort(change(term), *sort),
            Self::Rewrite(l, r) => Self::Rewrite(change(l), change(r)),
            Self::Join(l, r) => Self::Join(change(l), change(r)),
            Self::Convertible(l, r) => Self::Convertible(change(l), change(r)),
        }
    }
}

/// What a statement says of its left side.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Conclusion {
    /// It equals this term. The rules of REC, ARI and COPS are equations.
    Equation(Term),
    /// It rewrites to this term.
    Rule(Term),
    /// It has this sort.
    Membership(SortId),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub label: Option<String>,
    pub left: Term,
    pub conclusion: Conclusion,
    pub condition: Vec<Fragment>,
    pub owise: bool,
    /// Marked `variant`.
    pub variant: bool,
    /// Marked `narrowing`: narrowing uses the rule even if it is `nonexec`.
    pub narrowing: bool,
    /// A relative rule of ARI or COPS. Its steps are free: only endless runs of the others count.
    pub relative: bool,
    /// Why the engine must not use it, in words for the user.
    pub nonexec: Option<String>,
    /// The strings, with their quotes, and the variables of its `print` attribute, if it has one.
    pub prints: Option<std::sync::Arc<[String]>>,
    /// The string of its `metadata` attribute, with its quotes.
    pub metadata: Option<std::sync::Arc<str>>,
    /// Whether it comes from the standard library.
    pub library: bool,
    pub span: Span,
    /// A span for each fragment, or none at all.
    pub fragment_spans: Vec<Span>,
}

impl Statement {
    /// An unconditional statement of the user's, without attributes.
    pub fn new(left: Term, conclusion: Conclusion, span: Span) -> Self {
        Self {
            label: None,
            left,
            conclusion,
            condition: Vec::new(),
            owise: false,
            variant: false,
            narrowing: false,
            relative: false,
            nonexec: None,
            prints: None,
            metadata: None,
            library: false,
            span,
            fragment_spans: Vec::new(),
        }
    }

    /// The label, else `file:line`.
    pub fn name(&self) -> String {
        self.label.clone().unwrap_or_else(|| self.span.place())
    }

    pub fn right(&self) -> Option<&Term> {
        match &self.conclusion {
            Conclusion::Equation(right) | Conclusion::Rule(right) => Some(right),
            Conclusion::Membership(_) => None,
        }
    }

    pub fn is_equation(&self) -> bool {
        matches!(self.conclusion, Conclusion::Equation(_))
    }

    pub fn is_rule(&self) -> bool {
        matches!(self.conclusion, Conclusion::Rule(_))
    }

    /// The left side, and the patterns of the condition.
    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain(self.condition.iter().filter_map(Fragment::pattern))
    }

    /// The left side, the condition's terms and the right side.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain(self.condition.iter().flat_map(Fragment::terms)).chain(self.right())
    }

    /// The same statement with every term changed.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let left = change(&self.left);
        let condition = self.condition.iter().map(|fragment| fragment.map(&mut change)).collect();
        let conclusion = match &self.conclusion {
            Conclusion::Equation(right) => Conclusion::Equation(change(right)),
            Conclusion::Rule(right) => Conclusion::Rule(change(right)),
            Conclusion::Membership(sort) => Conclusion::Membership(*sort),
        };
        Self { left, condition, conclusion, ..self.clone() }
    }

    /// The first variable that is used before the left side or a fragment's pattern binds it.
    pub fn unbound_variable(&self) -> Option<Var> {
        Fragment::unbound_variable(&mut self.left.vars(), &self.condition, self.right())
    }
}
