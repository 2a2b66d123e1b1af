//! What reading gives: modules, commands and diagnostics.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Diagnostic, Parsed, Severity, store, without_comments};
use crate::term::{Notation, OpId, Term, Var};
use crate::theory::{Fragment, Goal, Source, Span, Statement, Theory, squeezed};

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

/// What the `set` commands before a command have changed from Maude's defaults.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// `set print attribute on`, and `set print attribute newline off`
    pub prints: bool,
    pub prints_on_one_line: bool,
    /// `set clear rules off`
    pub keeps_turns: bool,
    /// `set show timing off`
    pub hides_timing: bool,
}

#[derive(Clone)]
pub struct Command {
    /// Its name in results: `reduce`, `rewrite`, `search`, `match`, `unify`, `variants` and so on.
    pub name: &'static str,
    pub action: Action,
    /// The module as it was when the command was read. An action that holds terms always has one.
    pub module: Option<Module>,
    pub span: Span,
    pub settings: Settings,
}

impl Command {
    /// What it runs, if it is one that the debugger offers.
    pub fn goal(&self) -> Option<(&Module, &Goal)> {
        if let Action::Run(goal) = &self.action { Some((self.module.as_ref()?, goal)) } else { None }
    }

    fn is_maude(&self) -> bool {
        self.module.as_ref().is_none_or(|it| it.theory.signature.notation == Notation::Mixfix)
    }

    /// On one line and without comments.
    pub fn text(&self) -> String {
        if self.is_maude() { without_comments(self.span.text()) } else { squeezed(self.span.text()) }
    }

    /// What the comments right after it say.
    pub fn comments(&self) -> Vec<Span> {
        if self.is_maude() {
            return super::maude::comments_after(&self.span).collect();
        }
        let (text, mut end, mut found) = (&self.span.source.text, self.span.range.end, Vec::new());
        while let Some(comment) = text[end..].trim_start().strip_prefix('#') {
            let start = text.len() - comment.len();
            end = start + comment.find('\n').unwrap_or(comment.len());
            found.push(self.span.source.span(start..end));
        }
        found
    }
}

/// Commands that were typed, and the module that is the current one after them.
pub type Typed = Parsed<(Vec<Command>, String)>;

/// Finds a module by name, flattening it on first use.
pub(super) trait Modules: Send + Sync {
    /// The names of the user's modules, in the order read.
    fn names(&self) -> Vec<String>;

    /// A module of the user's or of the library. With no name, the current one.
    fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic>;

    /// Only Maude has commands to type.
    fn typed(&self, _source: &Arc<Source>, _module: &str) -> Option<Typed> {
        None
    }
}

/// The paths of a spec: those that the user gave, in order, and all that were read.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct FileList {
    pub given: Vec<PathBuf>,
    pub read: Vec<PathBuf>,
}

/// Everything read from a list of files.
#[derive(Clone)]
pub struct Spec {
    pub commands: Vec<Command>,
    pub diagnostics: Vec<Diagnostic>,
    /// The user's files, with those they load.
    pub sources: Vec<Arc<Source>>,
    /// Those that the user named.
    pub roots: Vec<Arc<Source>>,
    /// The files that were looked for in vain. The spec may change when one appears.
    pub missing: Vec<PathBuf>,
    pub(super) modules: Arc<dyn Modules>,
}

impl Spec {
    pub(super) fn new(modules: Arc<dyn Modules>) -> Self {
        let (commands, diagnostics, sources, roots, missing) = Default::default();
        Self { commands, diagnostics, sources, roots, missing, modules }
    }

    /// The commands that have a goal, with their indices. Users count them from 1.
    pub fn goals(&self) -> impl Iterator<Item = (usize, &Module, &Goal)> {
        let commands = self.commands.iter().enumerate();
        commands.filter_map(|(index, command)| command.goal().map(|(module, goal)| (index, module, goal)))
    }

    /// For each command, its number if it has one.
    pub fn numbers(&self) -> Vec<Option<usize>> {
        let mut numbers = 1..;
        self.commands.iter().map(|command| command.goal().and_then(|_| numbers.next())).collect()
    }

    /// The goal of a number, or with none the only one.
    pub fn numbered(&self, number: Option<usize>) -> Parsed<(usize, &Module, &Goal)> {
        let count = self.goals().count();
        let Some(number) = number.or((count == 1).then_some(1)) else {
            let help = format!("give a TERM, or `--command N` for one of the {count} commands");
            return Err(Diagnostic::from("say what to run").help(help));
        };
        let found = number.checked_sub(1).and_then(|index| self.goals().nth(index));
        Ok(found.ok_or_else(|| format!("there is no command {number}: the files have {count}"))?)
    }

    /// Reads commands as if they stood at the end of the files, with `module` selected.
    pub fn typed(&self, text: &str, module: &str) -> Typed {
        let source = Source::new("<command>", None, text.to_owned());
        self.modules
            .typed(&source, module)
            .unwrap_or_else(|| Err("only a Maude spec takes this command".into()))
    }

    /// Refuses a path that leads to one of its files, by any name or link.
    pub fn protect(&self, path: &Path) -> Parsed<()> {
        let is_it = |source: &&Arc<Source>| {
            store::is_same_file(source.path.as_deref().unwrap_or(Path::new("/dev/stdin")), path)
        };
        self.sources.iter().find(is_it).map_or(Ok(()), |source| {
            Err(format!(
                "{} is the spec's own file {}, and is never replaced",
                path.display(),
                source.short_name()
            )
            .into())
        })
    }

    pub fn files(&self) -> FileList {
        let paths = |sources: &[Arc<Source>]| sources.iter().filter_map(|it| it.path.clone()).collect();
        FileList { given: paths(&self.roots), read: paths(&self.sources) }
    }

    /// Whether the files of both hold the same.
    pub fn has_text_of(&self, other: &Self) -> bool {
        self.sources
            .iter()
            .map(|it| (&it.name, &it.text))
            .eq(other.sources.iter().map(|it| (&it.name, &it.text)))
    }

    /// The names of the user's modules, in the order read.
    pub fn module_names(&self) -> Vec<String> {
        self.modules.names()
    }

    /// The module of that name, else the last one.
    pub fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic> {
        self.modules.module(name)
    }

    /// The last file that the user named.
    pub fn opened(&self) -> Option<&Path> {
        self.roots.last()?.path.as_deref()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}
