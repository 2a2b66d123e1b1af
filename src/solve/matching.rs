//! Order-sorted matching modulo axioms, as a lazy search with an explicit stack of choices.
//!
//! Both terms must be canonical. The subject's variables are constants, even where the pattern has the same.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::assoc::Sequence;
use super::assoc_comm::Multiset;
use super::{binary, free};
use crate::term::{Signature, Substitution, Term};
use crate::theory::{Budget, Exhausted};

/// Every substitution that extends `start` and makes `pattern` equal to `subject`, each once.
pub fn matches<'a>(
    signature: &'a Signature,
    pattern: &Term,
    subject: &Term,
    start: &Substitution,
) -> Matches<'a> {
    matches_all(signature, [(pattern, subject)], start)
}

/// The same for several pairs of a pattern and a subject at once.
pub fn matches_all<'a, 't>(
    signature: &'a Signature,
    pairs: impl IntoIterator<Item = (&'t Term, &'t Term)>,
    start: &Substitution,
) -> Matches<'a> {
    let (mut bindings, mut problems) = (start.clone(), Vec::new());
    let alive = pairs.into_iter().all(|(pattern, subject)| {
        free::match_skeleton(signature, pattern, subject, &mut bindings, &mut problems)
    });
    problems.reverse();
    Matches {
        signature,
        bindings,
        problems: alive.then_some(problems),
        choices: Vec::new(),
        seen: FxHashSet::default(),
        budget: None,
        exhausted: None,
    }
}

/// One way in which `subject` is an instance of `pattern`.
pub fn first_match(signature: &Signature, pattern: &Term, subject: &Term) -> Option<Substitution> {
    matches(signature, pattern, subject, &Substitution::default()).next()
}

/// What is left to match.
#[derive(Clone)]
pub(super) enum Problem {
    /// A pattern and a subject, of which nothing has been looked at.
    Pair(Term, Term),
    /// A pattern whose top has axioms, and its subject.
    Modulo(Term, Term),
    Sequence(Sequence),
    Multiset(Multiset),
}

/// Problems that together solve another, the first to be solved first.
pub(super) type Branch = SmallVec<[Problem; 2]>;
pub(super) type Branches<'a> = Box<dyn Iterator<Item = Branch> + 'a>;

struct Choice<'a> {
    branches: Branches<'a>,
    problems: Vec<Problem>,
    bound: usize,
}

/// What is remembered of a value. The rest of a long list is new in each solution, so only its digest is kept.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    Whole(Term),
    Digest(u64, usize),
}

impl Mark {
    fn of(value: &Term) -> Self {
        const LONG: usize = 32;
        match value.args().len() {
            ..LONG => Self::Whole(value.clone()),
            length => Self::Digest(FxBuildHasher.hash_one(value), length),
        }
    }
}

/// The solutions of a matching problem, found as they are asked for.
pub struct Matches<'a> {
    signature: &'a Signature,
    bindings: Substitution,
    /// The stack of the current branch, or `None` once that has failed or been answered.
    problems: Option<Vec<Problem>>,
    choices: Vec<Choice<'a>>,
    seen: FxHashSet<Vec<Mark>>,
    budget: Option<&'a Budget>,
    exhausted: Option<Exhausted>,
}

impl<'a> Matches<'a> {
    /// Ends the search early when time is up. Without it, one call of `next` may take exponential time.
    pub fn within(self, budget: &'a Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// The limit that ended the search, so that there may be more solutions.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    /// Works on a branch until it is solved (`true`), fails, or forks.
    fn advance(&mut self, mut problems: Vec<Problem>) -> bool {
        let signature = self.signature;
        while let Some(problem) = problems.pop() {
            let branches = match problem {
                Problem::Pair(pattern, subject) => {
                    if free::match_skeleton(signature, &pattern, &subject, &mut self.bindings, &mut problems)
                    {
                        continue;
                    }
                    return false;
                }
                Problem::Modulo(pattern, subject) => {
                    let op = pattern.op().expect("only an operator has axioms");
                    let attributes = &signature.op(op).attributes;
                    match (attributes.assoc, attributes.comm) {
                        (false, _) => binary::match_branches(signature, op, &pattern, &subject),
                        (true, false) => Sequence::new(signature, op, pattern, &subject)
                            .branches(signature, &self.bindings),
                        (true, true) => Multiset::new(signature, op, &pattern, &subject).branches(
                            signature,
                            &self.bindings,
                            &problems,
                        ),
                    }
                }
                Problem::Sequence(sequence) => sequence.branches(signature, &self.bindings),
                Problem::Multiset(multiset) => multiset.branches(signature, &self.bindings, &problems),
            };
            self.choices.push(Choice { branches, problems, bound: self.bindings.len() });
            return false;
        }
        true
    }

    /// The stack of the next branch to try.
    fn backtrack(&mut self) -> Option<Vec<Problem>> {
        loop {
            let choice = self.choices.last_mut()?;
            if let Some(Err(limit)) = self.budget.map(Budget::check) {
                self.exhausted = Some(limit);
                self.choices.clear();
                return None;
            }
            if let Some(branch) = choice.branches.next() {
                self.bindings.truncate(choice.bound);
                return Some(choice.problems.iter().cloned().chain(branch.into_iter().rev()).collect());
            }
            self.choices.pop();
        }
    }

    /// Collapses let two branches bind the same values, in different orders.
    fn is_new(&mut self) -> bool {
        let mut bindings: Vec<_> = self.bindings.iter().collect();
        bindings.sort_by_key(|&(var, _)| var);
        self.seen.insert(bindings.into_iter().map(|(_, value)| Mark::of(value)).collect())
    }
}

impl Iterator for Matches<'_> {
    type Item = Substitution;

    fn next(&mut self) -> Option<Substitution> {
        loop {
            let problems = self.problems.take().or_else(|| self.backtrack())?;
            if !self.advance(problems) {
                continue;
            }
            if self.choices.is_empty() {
                return Some(std::mem::take(&mut self.bindings));
            }
            if self.is_new() {
                return Some(self.bindings.clone());
            }
        }
    }
}
