//! Maude files. [`read`](self::read) turns text into definitions and commands, and [`build`] turns definitions
//! into flat modules.

mod build;
mod declined;
mod definition;
mod lexer;
mod library;
mod limits;
mod read;

use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::files::Files;
use super::spec::{Modules, Typed};
use super::{Diagnostic, Module, Spec};
use crate::term::Signature;
use crate::theory::{Source, Theory};
use build::Database;
pub use lexer::{comments_after, one_line, without_comments};
pub use read::is_command;

/// Reads the files in order, as one session.
pub(super) fn read(sources: Vec<Arc<Source>>, files: &Rc<Files>) -> Spec {
    let mut reader = read::Reader::new(Rc::clone(files));
    for source in sources {
        reader.read(source);
    }
    reader.report_unrun();
    let diagnostics = std::mem::take(&mut reader.database.diagnostics);
    let modules = Arc::new(Shared(Mutex::new(reader.database)));
    Spec { commands: reader.commands, diagnostics, sources: reader.sources, ..Spec::new(modules) }
}

impl Module {
    /// For a Maude theory that no file holds, such as that of a descent function.
    pub fn of(theory: Arc<Theory>) -> Self {
        Self {
            reader: Arc::new(build::Syntax::new(Signature::clone(&theory.signature), Default::default())),
            theory,
        }
    }
}

struct Shared(Mutex<Database>);

impl Shared {
    fn database(&self) -> MutexGuard<'_, Database> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Modules for Shared {
    fn names(&self) -> Vec<String> {
        self.database().modules().iter().map(|module| module.header.name.to_string()).collect()
    }

    fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic> {
        self.database().module(name)
    }

    fn typed(&self, source: &Arc<Source>, module: &str) -> Option<Typed> {
        Some(read::Reader::typed(&mut self.database(), source, module))
    }
}
