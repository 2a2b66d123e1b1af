//! Errors and warnings, each tied to its place in a source.

use crate::theory::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place at fault. There is none when a file cannot be opened.
    pub labels: Vec<(Span, String)>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), labels: Vec::new(), help: Vec::new() }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message).label(span, "")
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message).label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }
}

/// An error that has no place in a file, such as one in a command that was typed.
impl From<String> for Diagnostic {
    fn from(message: String) -> Self {
        Self::new(Severity::Error, message)
    }
}

impl From<&str> for Diagnostic {
    fn from(message: &str) -> Self {
        Self::new(Severity::Error, message)
    }
}

/// The message and the help on one line.
impl std::fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// The name that `word` is most likely a misspelling of, if any is near.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 200;
    let most = word.chars().count().div_ceil(3).min(3);
    let lower = word.to_lowercase();
    let comparable = |name: &&str| name.len() <= LONGEST && name.len().abs_diff(word.len()) <= 4 * most;
    let distance = |name: &'a str| (strsim::osa_distance(&lower, &name.to_lowercase()), name);
    let distances = names.into_iter().filter(comparable).filter(|&name| name != word).map(distance);
    distances.filter(|&(distance, _)| distance <= most && distance < word.len()).min().map(|(_, name)| name)
}
