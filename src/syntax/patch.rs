//! An edit of a source, as a unified diff and as a change to its file.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use similar::TextDiff;

use super::store::{Existing, write_atomically};
use super::{Parsed, file};
use crate::theory::Span;

/// New text for a span.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// A file's bytes before and after an edit. Lines that the edit does not touch keep their bytes.
#[derive(Clone, Debug)]
pub struct Patch {
    path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Edit {
    /// The whole source after it.
    pub fn applied(&self) -> String {
        self.applied_within(0..self.span.source.text.len())
    }

    /// A stretch of the source that holds the span, after the edit.
    pub fn applied_within(&self, stretch: Range<usize>) -> String {
        let (text, range) = (&self.span.source.text, &self.span.range);
        [&text[stretch.start..range.start], &self.text, &text[range.end..stretch.end]].concat()
    }

    /// The bytes of the lines that it touches.
    pub fn lines(&self) -> Range<usize> {
        let source = &self.span.source;
        source.line_range(self.span.line()).start..source.line_range(source.line_of(self.span.range.end)).end
    }

    /// For the file that the source was read from. It fails if that has changed since.
    pub fn patch(&self) -> Parsed<Patch> {
        let source = &self.span.source;
        let path = source.path.clone().ok_or_else(|| format!("{} is no file", source.name))?;
        let old = file::bytes(&path, file::MOST_BYTES)?;
        if file::decode(&source.name, None, old.clone())?.text != source.text {
            return Err(changed(&path).into());
        }
        let lines: Vec<&[u8]> = old.split_inclusive(|&byte| byte == b'\n').collect();
        let (first, last) = (self.span.line() - 1, source.line_of(self.span.range.end).min(lines.len()));
        let is_crlf = lines.get(first).is_some_and(|line| line.ends_with(b"\r\n"));
        let text = self.applied_within(self.lines());
        let text = if is_crlf { text.replace('\n', "\r\n") } else { text };
        let new = [lines[..first.min(last)].concat(), text.into_bytes(), lines[last..].concat()].concat();
        // In UTF-16, or with bare carriage returns, the lines of the bytes are not those of the text.
        match file::decode(&source.name, None, new.clone()) {
            Ok(read) if read.text == self.applied() => Ok(Patch { path, old, new }),
            _ => Err(format!("{} is saved in a form that a patch cannot keep", path.display()).into()),
        }
    }
}

fn changed(path: &Path) -> String {
    format!("{} has changed on disk since it was read", path.display())
}

impl Patch {
    /// For `patch -p0` in the working directory. There is none if the changed lines are not UTF-8.
    pub fn unified(&self) -> Option<String> {
        let [old, new] = [&self.old, &self.new].map(|bytes| String::from_utf8_lossy(bytes));
        let (diff, name) = (TextDiff::from_lines(&*old, &*new), self.name());
        let with_context =
            |lines: usize| diff.unified_diff().context_radius(lines).header(&name, &name).to_string();
        let is_exact =
            |text: &String| str::from_utf8(&self.old).is_ok() || !text.contains(char::REPLACEMENT_CHARACTER);
        [3, 0].into_iter().map(with_context).find(is_exact)
    }

    /// `patch` refuses an absolute name and one with `..`, so the name is relative wherever it can be.
    fn name(&self) -> String {
        let whole = fs::canonicalize(&self.path).ok().zip(fs::canonicalize(".").ok());
        let relative = whole.as_ref().and_then(|(file, folder)| file.strip_prefix(folder).ok());
        let name = relative.unwrap_or(&self.path).to_string_lossy();
        match name.contains([' ', '"', '\t']) {
            true => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
            false => name.into_owned(),
        }
    }

    /// Writes all of it or nothing, and refuses a file that has changed.
    pub fn apply(&self) -> Parsed<()> {
        if file::bytes(&self.path, file::MOST_BYTES)? != self.old {
            return Err(changed(&self.path).into());
        }
        Ok(write_atomically(&self.path, &self.new, Existing::Replace)
            .map_err(|error| format!("cannot write {}: {error}", self.path.display()))?)
    }

    pub fn reversed(self) -> Self {
        Self { old: self.new, new: self.old, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_lines_keep_their_bytes_and_a_changed_file_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let (path, before) = (folder.path().join("a.maude"), b"--- caf\xe9\r\neq a = b .\r\nend");
        fs::write(&path, before).unwrap();
        let source = file::read(&path).unwrap();
        let at = source.text.find('b').unwrap();
        let patch = Edit { span: source.span(at..at + 1), text: "c".into() }.patch().unwrap();
        assert!(patch.unified().unwrap().ends_with("@@ -2 +2 @@\n-eq a = b .\r\n+eq a = c .\r\n"));
        patch.apply().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"--- caf\xe9\r\neq a = c .\r\nend");
        assert!(patch.apply().unwrap_err().message.contains("has changed on disk"));
        patch.reversed().apply().unwrap();
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}
