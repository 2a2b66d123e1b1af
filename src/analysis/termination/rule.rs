//! Deterministic rules with oriented conditions, the one form that all statements are brought into.

use rustc_hash::FxHashSet;

use crate::term::{OpId, Signature, Substitution, Term, Var};
use crate::theory::StatementId;

/// `subject →* pattern`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub subject: Term,
    pub pattern: Term,
}

/// A rule or a dependency pair. Its left side is no variable, and its variables have index 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
    pub origin: Option<StatementId>,
    /// It is the library's, or stands for an axiom or a built-in, and ends whenever its arguments do.
    pub trusted: bool,
}

impl Rule {
    pub fn new(left: Term, right: Term) -> Self {
        Self { left, right, conditions: Vec::new(), origin: None, trusted: false }
    }

    pub fn root(&self) -> OpId {
        self.left.op().expect("a left side is an application")
    }

    /// The terms that are matched: the left side and the conditions' patterns.
    pub fn patterns(&self) -> impl Iterator<Item = &Term> {
        [&self.left].into_iter().chain(self.conditions.iter().map(|condition| &condition.pattern))
    }

    /// The terms that are built: the conditions' subjects and the right side.
    pub fn subjects(&self) -> impl Iterator<Item = &Term> {
        self.conditions.iter().map(|condition| &condition.subject).chain([&self.right])
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.patterns().chain(self.subjects())
    }

    pub fn ops(&self) -> impl Iterator<Item = OpId> {
        self.terms().flat_map(Term::subterms).filter_map(Term::op)
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        let (left, right) = (change(&self.left), change(&self.right));
        let condition =
            |c: &Condition| Condition { subject: change(&c.subject), pattern: change(&c.pattern) };
        Self { left, right, conditions: self.conditions.iter().map(condition).collect(), ..*self }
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
