//! Layered constrained narrowing (Cholewa, Escobar and Meseguer, "Constrained Narrowing for Conditional
//! Equational Theories Modulo Axioms", §5 to §8).
//!
//! A state has goals, which its layer solves one after the other, and a constraint: the conditions of the
//! statements that were used. They are the goals of the next layer. Every variable stands for a normal form, so a
//! state in which one has become reducible is pruned (Definition 15). A state that is an instance of an earlier
//! one is folded into it. Where the equations are confluent, goals are kept in normal form.

mod cases;
mod demand;
mod fold;
mod gap;
mod maude;
mod moves;
mod premises;
mod prune;
mod replay;
mod search;
mod state;
mod statements;
mod suggest;
#[cfg(test)]
mod tests;
mod tree;

pub use gap::Gap;
pub use maude::{as_maude, lend_to_meta_level};
pub use search::search;
pub use state::State;
pub use suggest::{Suggestion, suggest};
pub use tree::{Fate, Move, Node, Solution, Tree};

use crate::syntax::{Diagnostic, Module, Severity};
use crate::term::{Term, Var};
use crate::theory::{Fragment, Source};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// For which values the first term rewrites to the second, by the equations and the rules.
    Reach(Term, Term),
    /// Which normal forms the instances of each term have.
    Variants(Vec<Term>),
    /// For which values the equations make the two sides of each pair equal.
    Unify(Vec<(Term, Term)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub question: Question,
    /// What the values must also satisfy.
    pub condition: Vec<Fragment>,
    /// The terms that the values must leave irreducible.
    pub irreducible: Vec<Term>,
}

impl From<Question> for Problem {
    fn from(question: Question) -> Self {
        Self { question, condition: Vec::new(), irreducible: Vec::new() }
    }
}

impl Problem {
    pub fn reach(module: &Module, from: &str, to: &str) -> Result<Self, Diagnostic> {
        let (from, to) = read_pair(module, from, to)?;
        Ok(Question::Reach(from, to).into())
    }

    pub fn variants(module: &Module, term: &str) -> Result<Self, Diagnostic> {
        Ok(Question::Variants(vec![module.term(term)?]).into())
    }

    pub fn unify(module: &Module, left: &str, right: &str) -> Result<Self, Diagnostic> {
        Ok(Question::Unify(vec![read_pair(module, left, right)?]).into())
    }

    /// The same problem under a condition, which may use its variables and new ones.
    pub fn such_that(self, module: &Module, condition: Option<&str>) -> Result<Self, Diagnostic> {
        let Some(text) = condition else { return Ok(self) };
        let source = Source::new("<condition>", None, text.to_owned());
        Ok(Self { condition: module.reader.condition(&source, &self.vars())?, ..self })
    }

    /// The command that asks it.
    pub fn name(&self) -> &'static str {
        match self.question {
            Question::Reach(..) => "narrow",
            Question::Variants(_) => "variants",
            Question::Unify(_) => "unify",
        }
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        let asked: Vec<&Term> = match &self.question {
            Question::Reach(from, to) => vec![from, to],
            Question::Variants(terms) => terms.iter().collect(),
            Question::Unify(pairs) => pairs.iter().flat_map(|(left, right)| [left, right]).collect(),
        };
        asked.into_iter().chain(self.condition.iter().flat_map(Fragment::terms))
    }

    fn vars(&self) -> Vec<Var> {
        Term::distinct_vars(self.terms()).into_iter().cloned().collect()
    }
}

/// Two terms of one kind. The second may name the variables of the first without their sorts.
fn read_pair(module: &Module, first: &str, second: &str) -> Result<(Term, Term), Diagnostic> {
    let first = module.term(first)?;
    let second = module.reader.term(&Source::new("<term>", None, second.to_owned()), &first.vars())?;
    let sorts = &module.theory.signature.sorts;
    if sorts.kind(first.sort()) == sorts.kind(second.sort()) {
        return Ok((first, second));
    }
    let (first, second) = (sorts.name(first.sort()), sorts.name(second.sort()));
    let message = format!("the terms have the sorts {first} and {second}, which are of different kinds");
    Err(Diagnostic::new(Severity::Error, message))
}

/// What is taken for granted of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convergence {
    /// Nothing: the premises are checked.
    Check,
    /// That it is convergent.
    Assume,
    /// Also that the equations marked `variant` are all that matter, and are closed under extensions.
    Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The most steps in one layer.
    pub depth: usize,
    /// The last layer in which steps are made. The problem is layer 0.
    pub layers: usize,
    /// The most states that are neither pruned nor folded.
    pub states: usize,
    pub solutions: usize,
    /// Whether constraints are left unsolved.
    pub symbolic: bool,
    /// Whether a solution is withdrawn when a deeper step finds a more general one.
    pub irredundant: bool,
    pub convergence: Convergence,
}

impl Options {
    pub const DEFAULT: Self = Self {
        depth: 10,
        layers: 10,
        states: 10_000,
        solutions: usize::MAX,
        symbolic: false,
        irredundant: true,
        convergence: Convergence::Check,
    };
}
