//! What reading gives: modules, commands and diagnostics.

use std::ops::Range;
use std::sync::Arc;

use super::{Diagnostic, Severity};
use crate::term::{OpId, Term, Var};
use crate::theory::{Fragment, Goal, Source, Span, Statement, Theory};

/// Reads what a user types against one module, in that module's own syntax.
pub trait TermReader: Send + Sync {
    /// The whole source as one term. `vars` are in scope beside the module's own variables.
    fn term(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Term, Diagnostic>;

    /// The whole source as a condition.
    fn condition(&self, source: &Arc<Source>, vars: &[Var]) -> Result<Vec<Fragment>, Diagnostic>;

    /// A term, in the kind of `other` where it could be read in several.
    fn term_like(&self, source: &Arc<Source>, _other: &Term) -> Result<Term, Diagnostic> {
        self.term(source, &[])
    }

    /// The text of a statement, read with the variables and attributes of the one that it is `like`. Only Maude's
    /// reader offers this.
    fn statement(&self, _text: &Span, _like: &Statement) -> Option<Written> {
        None
    }
}

/// A statement with the places of its subterms.
pub struct Written {
    pub statement: Statement,
    /// The bytes between its label and its attributes.
    pub body: Range<usize>,
    /// In pre-order, and grouped as they are written, whatever the axioms are.
    pub parts: Vec<Part>,
}

pub struct Part {
    /// Its bytes, without and with the parentheses around it.
    pub range: Range<usize>,
    pub outer: Range<usize>,
    pub term: Term,
    /// The operator that is written, which an axiom may have taken from the term.
    pub op: Option<OpId>,
    /// Indices into the parts.
    pub args: Vec<usize>,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    Condition,
}

/// A flat module, and the means to read more terms of it.
#[derive(Clone)]
pub struct Module {
    pub theory: Arc<Theory>,
    pub reader: Arc<dyn TermReader>,
}

impl Module {
    pub fn term(&self, text: &str) -> Result<Term, Diagnostic> {
        self.reader.term(&Source::new("<term>", None, text.to_owned()), &[])
    }
}

/// What a command of a file asks for.
#[derive(Clone, Debug)]
pub enum Action {
    Run(Goal),
    Parse(Term),
    /// Go on with the last bounded command, for this many more steps or solutions.
    Continue(Option<u64>),
    /// The path to a state of the last search.
    ShowPath {
        state: usize,
        labels_only: bool,
    },
    /// All states and steps of the latest search.
    ShowGraph,
    Unify {
        equations: Vec<(Term, Term)>,
        solutions: Option<u64>,
    },
    VariantUnify {
        equations: Vec<(Term, Term)>,
        irreducible: Vec<Term>,
        filtered: bool,
        solutions: Option<u64>,
    },
    Variants {
        term: Term,
        irreducible: Vec<Term>,
        irredundant: bool,
        solutions: Option<u64>,
    },
    /// It is valid, and declined for this reason.
    Unsupported(String),
    /// It could not be read, and a diagnostic says why.
    Invalid,
}

#[derive(Clone)]
pub struct Command {
    /// Its name in results: `reduce`, `rewrite`, `search`, `match`, `unify`, `variants` and so on.
    pub name: &'static str,
    pub action: Action,
    /// The module as it was when the command was read. An action that holds terms always has one.
    pub module: Option<Module>,
    pub span: Span,
}

/// Finds a module by name, flattening it on first use.
pub(super) trait Modules: Send + Sync {
    /// The names of the user's modules, in the order read.
    fn names(&self) -> Vec<String>;

    /// A module of the user's or of the library. With no name, the current one.
    fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic>;
}

/// Everything read from a list of files.
#[derive(Clone)]
pub struct Spec {
    pub commands: Vec<Command>,
    pub diagnostics: Vec<Diagnostic>,
    /// The user's files, with those they load.
    pub sources: Vec<Arc<Source>>,
    /// Those that the user named.
    pub(super) roots: Vec<Arc<Source>>,
    pub(super) modules: Arc<dyn Modules>,
}

impl Spec {
    /// The names of the user's modules, in the order read.
    pub fn module_names(&self) -> Vec<String> {
        self.modules.names()
    }

    /// The module of that name, else the last one.
    pub fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic> {
        self.modules.module(name)
    }

    /// The last file that the user named.
    pub fn opened(&self) -> Option<&std::path::Path> {
        self.roots.last()?.path.as_deref()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}
