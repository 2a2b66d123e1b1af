//! The library's one error type.

use std::fmt;

use crate::report;
use crate::syntax::Diagnostic;

/// Why there is no result. It prints as the command line's message does.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a term or a name is wrong.
    Input,
    /// The run is proved never to end.
    Loop,
    /// One of the [`Limits`](crate::Limits) is reached.
    Limit,
    /// A proof is not valid.
    Rejected,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    pub(super) fn input(diagnostics: &[Diagnostic]) -> Self {
        let messages: Vec<String> =
            diagnostics.iter().map(|it| report::diagnostic::render(it, false)).collect();
        Self::new(ErrorKind::Input, messages.join("\n\n"))
    }

    pub(super) fn of(diagnostic: Diagnostic) -> Self {
        Self::input(&[diagnostic])
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
