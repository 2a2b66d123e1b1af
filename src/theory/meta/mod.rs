//! Terms, statements and strategies as terms of the meta level, and back.

mod statement;
mod strategy;
mod term;
mod vocabulary;

use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

pub use term::Quoting;
pub use vocabulary::{Maker, Vocabulary};

use super::{Budget, Exhausted, Strategy, Theory};
use crate::term::{SortId, Substitution, Term, Var};

/// The part of a meta-term that stands for nothing.
#[derive(Clone, Debug)]
pub struct IllFormed {
    pub part: Term,
    /// In words for the user.
    pub reason: String,
    /// Set if Maude would take it, and reduct lacks what it needs.
    pub declined: Option<&'static str>,
}

pub type Unquoted<T> = Result<T, IllFormed>;

impl IllFormed {
    pub fn new(part: &Term, reason: impl Into<String>) -> Self {
        Self { part: part.clone(), reason: reason.into(), declined: None }
    }
}

/// The modules and views that a run can name, and the means to build more. The reader of Maude provides it.
pub trait Reflection: Debug + Send + Sync {
    fn down_module(self: Arc<Self>, words: &Vocabulary, module: &Term) -> Unquoted<Object>;

    /// `name` is a quoted identifier. A `flat` module holds all that it imports.
    fn up_module(&self, words: &Vocabulary, name: &Term, flat: bool) -> Unquoted<Term>;

    fn up_view(&self, words: &Vocabulary, name: &Term) -> Unquoted<Term>;
}

/// The module that a meta-module stands for.
pub struct Object {
    pub theory: Arc<Theory>,
    pub grammar: Box<dyn Grammar>,
}

pub trait Grammar: Send + Sync {
    /// Each reading is as it is written, with no axiom applied. It is of the kind of `sort`, if that is given.
    fn term(&self, tokens: &[&str], variables: &[Var], sort: Option<SortId>) -> Parse<Term>;

    fn strategy(&self, tokens: &[&str], variables: &[Var]) -> Parse<Strategy>;
}

pub enum Parse<T> {
    One(T),
    Two(T, T),
    /// No reading goes on with the token of this index.
    Stuck(usize),
    TooAmbiguous,
}

/// What narrowing with the equations marked `variant` is asked.
pub enum Symbolic {
    Variants(Vec<Term>),
    Unifiers(Vec<(Term, Term)>),
}

pub struct SymbolicProblem {
    pub question: Symbolic,
    pub irreducible: Vec<Term>,
    pub minimal: bool,
    pub most: Option<u64>,
}

pub struct SymbolicAnswer {
    pub bindings: Substitution,
    /// For a variant, its terms, and the index of the nearest variant that narrows to it.
    pub terms: Vec<Term>,
    pub parent: Option<usize>,
}

/// Gives the answers, and whether there can be no others but those beyond the bound.
pub type Narrower =
    fn(&Arc<Theory>, SymbolicProblem, &Budget) -> Result<(Vec<SymbolicAnswer>, bool), Exhausted>;

/// Narrowing is built on the engine, so the engine cannot name it. The program and the library set this at their start.
pub static NARROWER: OnceLock<Narrower> = OnceLock::new();
