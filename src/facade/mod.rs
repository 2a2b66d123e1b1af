//! The library's public face. Terms go in and come out as text, so nothing inside is part of the promise.

mod analysis;
mod error;
mod module;

use std::path::{Path, PathBuf};

pub use analysis::{Answer, Attempt, CriticalPair, Property, Stuck, Verdict};
pub use error::{Error, ErrorKind};
pub use module::{Limits, Module, Proof, Reduction};

use crate::{report, syntax};

/// What one or more files declare.
#[derive(Clone)]
pub struct Spec(syntax::Spec);

impl Spec {
    /// Reads a Maude, REC, ARI or COPS file, with the files that it loads.
    ///
    /// ```
    /// let spec = reduct::Spec::load("samples/stuck-condition.maude")?;
    /// assert!(!spec.module_names().is_empty());
    /// # Ok::<(), reduct::Error>(())
    /// ```
    ///
    /// # Errors
    /// All errors of the files, as one message.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_all([path])
    }

    /// Reads files in order, so that each sees the modules of those before it.
    ///
    /// # Errors
    /// All errors of the files, as one message.
    pub fn load_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        Self::checked(syntax::load(&paths))
    }

    /// Reads a text as if it were the file `name`, whose extension tells the format.
    ///
    /// ```
    /// let error = reduct::Spec::parse("a.trs", "(RULES f(a) -> f(a, a))").err().unwrap();
    /// assert!(error.to_string().contains("a.trs:1:16"));
    /// ```
    ///
    /// # Errors
    /// All errors of the text, as one message.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::checked(syntax::load_text(name, text))
    }

    fn checked(spec: syntax::Spec) -> Result<Self, Error> {
        crate::analysis::narrowing::lend_to_meta_level();
        if spec.has_errors() { Err(Error::input(&spec.diagnostics)) } else { Ok(Self(spec)) }
    }

    /// The warnings and notes, each with its source line.
    pub fn warnings(&self) -> Vec<String> {
        self.0.diagnostics.iter().map(|diagnostic| report::diagnostic::render(diagnostic, false)).collect()
    }

    /// The modules of the files, in the order read.
    pub fn module_names(&self) -> Vec<String> {
        self.0.module_names()
    }

    /// A module of the files or of the standard library.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn module(&self, name: &str) -> Result<Module, Error> {
        self.0.module(Some(name)).map(Module::new).map_err(Error::of)
    }

    /// The last module. A REC, ARI or COPS file has just one.
    ///
    /// # Errors
    /// If there is none.
    pub fn last_module(&self) -> Result<Module, Error> {
        self.0.module(None).map(Module::new).map_err(Error::of)
    }
}
