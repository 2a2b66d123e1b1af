//! Matching a part of the arguments of an associative operator.

use super::free::may_collapse;
use super::matching::{Matches, matches};
use crate::term::{Context, Level, Signature, Substitution, Term, Var};
use crate::theory::{Budget, Exhausted};

/// A match on all of a subject, or on two or more of the arguments of its associative top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtendedMatch {
    pub bindings: Substitution,
    /// The instance of the pattern.
    pub portion: Term,
    /// The arguments that are left over, as one level. It is empty if the whole subject is matched.
    pub context: Context,
}

/// Every match of `pattern` on `subject` or on a part of its top that extends `start`. Whole matches come first.
pub fn matches_with_extension<'a>(
    signature: &'a Signature,
    pattern: &Term,
    subject: &Term,
    start: &Substitution,
) -> ExtendedMatches<'a> {
    let reaches =
        |op| pattern.op() == Some(op) || pattern.as_var().is_some() || may_collapse(signature, pattern);
    let sides: &[(bool, bool)] = match subject.op().map(|op| (op, &signature.op(op).attributes)) {
        Some((op, attributes)) if attributes.assoc && reaches(op) => {
            if attributes.comm {
                &[(false, true)]
            } else {
                &[(false, true), (true, false), (true, true)]
            }
        }
        _ => &[],
    };
    ExtendedMatches {
        signature,
        pattern: pattern.clone(),
        subject: subject.clone(),
        start: if sides.is_empty() { Substitution::default() } else { start.clone() },
        current: matches(signature, pattern, subject, start),
        whole: true,
        sides,
        budget: None,
    }
}

/// The solutions of a matching problem with extension, found as they are asked for.
pub struct ExtendedMatches<'a> {
    signature: &'a Signature,
    pattern: Term,
    subject: Term,
    start: Substitution,
    current: Matches<'a>,
    whole: bool,
    /// Whether something is left before and after the portion, for each search still to come.
    sides: &'static [(bool, bool)],
    budget: Option<&'a Budget>,
}

impl<'a> ExtendedMatches<'a> {
    /// As [`Matches::within`].
    pub fn within(self, budget: &'a Budget) -> Self {
        Self { budget: Some(budget), current: self.current.within(budget), ..self }
    }

    /// As [`Matches::exhausted`].
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.current.exhausted()
    }

    /// The variables for what is left before and after the portion. No spec and no renaming has their index.
    fn leftovers(&self) -> [Var; 2] {
        let sort = self.signature.sorts.kind(self.subject.sort());
        ["<", ">"].map(|name| Var { index: u32::MAX, sort, name: name.into() })
    }

    fn search_next_sides(&mut self) -> Option<()> {
        let (&(before, after), later) = self.sides.split_first().filter(|_| self.exhausted().is_none())?;
        let (op, [left, right]) = (self.subject.op()?, self.leftovers().map(Term::var));
        let middle = self.pattern.operands(op).iter().cloned();
        let args = before.then_some(left).into_iter().chain(middle).chain(after.then_some(right)).collect();
        let search = matches(self.signature, &self.signature.raw(op, args), &self.subject, &self.start);
        self.current = if let Some(budget) = self.budget { search.within(budget) } else { search };
        (self.sides, self.whole) = (later, false);
        Some(())
    }

    /// Splits the leftovers off a solution, unless one is a mere identity or the portion is a single argument.
    fn split(&self, solution: &Substitution) -> Option<ExtendedMatch> {
        let (op, leftovers) = (self.subject.op()?, self.leftovers());
        let attributes = &self.signature.op(op).attributes;
        let side = |var: &Var, identity: &Option<Term>| match solution.get(var) {
            None => Some(Vec::new()),
            Some(value) => (Some(value) != identity.as_ref()).then(|| value.operands(op).to_vec()),
        };
        let before = side(&leftovers[0], &attributes.left_identity)?;
        let after = side(&leftovers[1], &attributes.right_identity)?;
        let own = solution.iter().filter(|(var, _)| !leftovers.contains(var));
        let bindings: Substitution = own.map(|(var, value)| (var.clone(), value.clone())).collect();
        let portion = bindings.apply(self.signature, &self.pattern);
        let context = Context(vec![Level { op, before, after }]);
        (portion.op() == Some(op)).then_some(ExtendedMatch { bindings, portion, context })
    }
}

impl Iterator for ExtendedMatches<'_> {
    type Item = ExtendedMatch;

    fn next(&mut self) -> Option<ExtendedMatch> {
        loop {
            match self.current.next() {
                None => self.search_next_sides()?,
                Some(bindings) if self.whole => {
                    return Some(ExtendedMatch {
                        bindings,
                        portion: self.subject.clone(),
                        context: Context::default(),
                    });
                }
                Some(solution) => {
                    if let Some(found) = self.split(&solution) {
                        return Some(found);
                    }
                }
            }
        }
    }
}
