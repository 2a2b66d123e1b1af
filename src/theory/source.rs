//! Source texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The decoded text of a file, of the standard library, or of a term typed by the user.
pub struct Source {
    /// How messages name it.
    pub name: String,
    /// Where it can be read again.
    pub path: Option<PathBuf>,
    pub text: String,
    line_starts: Vec<usize>,
    /// Where another file of the spec has the same name, the end of its path that tells them apart.
    distinct: OnceLock<String>,
}

impl Source {
    pub fn new(name: impl Into<String>, path: Option<PathBuf>, text: String) -> Arc<Self> {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Arc::new(Self { name: name.into(), path, text, line_starts, distinct: OnceLock::new() })
    }

    /// Gives the files of one spec [short names](Self::short_name) that differ.
    pub fn tell_apart(sources: &[Arc<Self>]) {
        let mut sorted: Vec<&Arc<Self>> = sources.iter().collect();
        sorted.sort_by_key(|source| source.file_name());
        for group in sorted.chunk_by(|a, b| a.file_name() == b.file_name()).filter(|group| group.len() > 1) {
            for source in group {
                let rivals = || group.iter().filter(|other| other.name != source.name);
                let mut ends =
                    source.name.rmatch_indices(std::path::is_separator).map(|(at, _)| &source.name[at + 1..]);
                let end = ends.find(|end| !rivals().any(|other| Path::new(&other.name).ends_with(end)));
                source.distinct.get_or_init(|| end.unwrap_or(&source.name).to_owned());
            }
        }
    }

    pub fn is_library(&self) -> bool {
        self.path.is_none() && self.name.starts_with("<library>/")
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit(std::path::is_separator).next().unwrap_or_default()
    }

    /// With only the folders that tell it from the spec's other files.
    pub fn short_name(&self) -> &str {
        self.distinct.get().map_or_else(|| self.file_name(), String::as_str)
    }

    /// Whether `file` names this source and no other of the spec.
    pub fn is_named(&self, file: &str) -> bool {
        let (name, file) = (Path::new(&self.name), Path::new(file));
        match self.distinct.get() {
            Some(end) => file.ends_with(end) && name.ends_with(file),
            None => name.ends_with(file) || file.ends_with(name),
        }
    }

    /// The line, from 1, that holds a byte offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The bytes of a line, from 1, with its line end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = |line: usize| self.line_starts.get(line).copied().unwrap_or(self.text.len());
        start(line.saturating_sub(1))..start(line)
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span { source: Arc::clone(self), range }
    }
}

/// A range of bytes in a source. It prints as `file:line:column`.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    /// For what was derived and not read.
    pub fn generated() -> Self {
        Source::new("<generated>", None, String::new()).span(0..0)
    }

    pub fn is_generated(&self) -> bool {
        self.source.text.is_empty()
    }

    /// Whether both begin at one place of one reading of a file.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source) && self.range.start == other.range.start
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.range.start)
    }

    pub fn last_line(&self) -> usize {
        self.source.line_of(self.range.end.saturating_sub(1).max(self.range.start))
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        let before = self.source.text.get(self.source.line_range(self.line()).start..self.range.start);
        before.map_or(1, |text| text.chars().count() + 1)
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.range.clone()).unwrap_or_default()
    }

    /// `file:line`, with the file's short name.
    pub fn short_place(&self) -> String {
        format!("{}:{}", self.source.short_name(), self.line())
    }

    /// `file:line`
    pub fn place(&self) -> String {
        format!("{}:{}", self.source.name, self.line())
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.place(), self.column())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text with each run of white space as one space.
pub fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
