//! Deterministic rules with oriented conditions, the one form that all statements are brought into.

use rustc_hash::FxHashSet;

use crate::analysis::kernel::{self, Premise};
use crate::term::{OpId, Signature, Substitution, Term, Var};

/// `subject →* pattern`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub subject: Term,
    pub pattern: Term,
}

impl Premise for Condition {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.pattern, &self.subject].into_iter()
    }

    fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        Self { subject: change(&self.subject), pattern: change(&self.pattern) }
    }
}

/// A rule or a dependency pair. Its left side is no variable, and its variables have index 0.
pub type Rule = kernel::Rule<Condition>;

impl Rule {
    pub fn root(&self) -> OpId {
        self.left.op().expect("a left side is an application")
    }

    /// The terms that are matched: the left side and the conditions' patterns.
    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain(self.condition.iter().map(|condition| &condition.pattern))
    }

    /// The terms that are built: the conditions' subjects and the right side.
    pub fn subjects(&self) -> impl Iterator<Item = &Term> {
        self.condition.iter().map(|condition| &condition.subject).chain([&self.right])
    }

    pub fn ops(&self) -> impl Iterator<Item = OpId> {
        self.terms().flat_map(Term::subterms).filter_map(Term::op)
    }

    /// The same rule on variables of another index.
    pub fn renamed(&self, signature: &Signature, index: u32) -> Self {
        self.map(|term| term.map_vars(signature, |var| Some(Term::var(Var { index, ..var.clone() }))))
    }

    /// The same rule on variables of index 0.
    pub fn tidy(&self, signature: &Signature) -> Self {
        let renaming = plain_names(self.terms());
        self.map(|term| renaming.apply(signature, term))
    }

    /// A value that two rules share only if they differ in nothing but the names of variables.
    pub fn shape(&self, signature: &Signature) -> Vec<Term> {
        numbered(signature, &self.terms().collect::<Vec<_>>())
    }
}

/// Gives each variable with an index a name that no other has, and index 0.
pub fn plain_names<'t>(terms: impl Iterator<Item = &'t Term>) -> Substitution {
    let (plain, indexed): (Vec<&Var>, Vec<&Var>) =
        terms.flat_map(Term::var_occurrences).partition(|var| var.index == 0);
    let mut taken: FxHashSet<String> = plain.iter().map(|var| var.name.to_string()).collect();
    let mut renaming = Substitution::default();
    for var in indexed {
        if renaming.get(var).is_none() {
            let mut names =
                [var.name.to_string()].into_iter().chain((1..).map(|n| format!("{}{n}", var.name)));
            let name = names.find(|name| taken.insert(name.clone())).expect("the names never end");
            renaming.bind(var.clone(), Term::var(Var::new(name, var.sort)));
        }
    }
    renaming
}

/// The terms with their variables numbered from 1 in the order of occurrence, all under one name.
pub fn numbered(signature: &Signature, terms: &[&Term]) -> Vec<Term> {
    let mut renaming = Substitution::default();
    for var in terms.iter().flat_map(|term| term.var_occurrences()) {
        if renaming.get(var).is_none() {
            let index = renaming.len() as u32 + 1;
            renaming.bind(var.clone(), Term::var(Var { index, sort: var.sort, name: "x".into() }));
        }
    }
    terms.iter().map(|term| renaming.apply(signature, term)).collect()
}
