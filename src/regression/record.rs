//! The file `FILE.expected`, in which `test --update` records results.
//!
//! ```text
//! reduct results 1
//!
//! [CART] red bill(item(10, 2)) .
//!   27
//!
//! [CART] search start =>! S:State .
//!   1 solution
//!   - paid(27)
//! ```
//!
//! An entry is known by its command's text, and has no line number. A long term goes on in lines that are indented further.

use std::path::{Path, PathBuf};

use super::Ran;
use super::expectation::{Expectation, Origin};
use super::pairing::module_name;
use crate::diagnosis::Outcome;
use crate::syntax::store::{Existing, write_atomically};
use crate::syntax::{Command, Diagnostic, Parsed, file};
use crate::term::{Folding, Signature, Term, counted};
use crate::theory::Span;

const HEADER: &str = "reduct results";
const VERSION: u32 = 1;
/// Of a search with more, only the number is recorded.
const MOST_SOLUTIONS: usize = 200;
/// A longer term has a line for each element of its collections, so that a review shows which has changed.
const LONG: usize = 100;
const MOST_BROKEN: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct Entry {
    pub module: String,
    pub input: String,
    pub expectation: Expectation,
    /// All its lines.
    pub span: Span,
}

#[derive(Clone, Default)]
pub struct Record(pub(super) Vec<Entry>);

fn lines(signature: &Signature, term: &Term) -> String {
    let text = signature.show(term);
    if !(LONG..MOST_BROKEN).contains(&text.len()) {
        return text;
    }
    let whole = Folding {
        depth: MOST_BROKEN,
        arguments: MOST_BROKEN,
        characters: 2 * MOST_BROKEN,
        ..Folding::default()
    };
    let layout = signature.printer().layout(term, whole);
    let is_crowded = |parent: usize| layout.parts[parent].range.len() >= LONG;
    let items = layout
        .parts
        .iter()
        .filter(|it| layout.text == text && it.is_item && it.index > 0 && it.parent.is_some_and(is_crowded));
    let (mut broken, mut from) = (String::new(), 0);
    for start in items.map(|item| text[..item.range.start].trim_end_matches('(').len()) {
        if start > from && text[..start].ends_with([' ', ',']) {
            broken.extend([text[from..start].trim_end(), "\n    "]);
            from = start;
        }
    }
    broken + &text[from..]
}

impl Record {
    pub fn path_of(spec: &Path) -> PathBuf {
        spec.with_added_extension("expected")
    }

    /// An empty one if the file is not there.
    pub fn read(path: &Path) -> Parsed<Self> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let source = file::read(path)?;
        let lines = (1..=source.line_count()).map(|line| source.span(source.line_range(line)));
        let mut lines = lines.filter(|line| !line.text().trim().is_empty() && !line.text().starts_with('#'));
        let first = lines.next().unwrap_or_else(|| source.span(0..0));
        match first.text().strip_prefix(HEADER).map(|version| version.trim().parse::<u32>()) {
            Some(Ok(VERSION)) => {}
            Some(Ok(version)) => {
                return Err(Diagnostic::error(
                    first,
                    format!("this record has version {version}, and this reduct reads version {VERSION}"),
                ));
            }
            _ => {
                return Err(Diagnostic::error(
                    first,
                    format!("a record of results begins with `{HEADER} {VERSION}`"),
                ));
            }
        }
        // The head of each entry, its result and its solutions.
        let mut entries: Vec<Vec<Span>> = Vec::new();
        for line in lines {
            let (text, end) = (line.text(), line.range.start + line.text().trim_end().len());
            let from =
                |skipped: usize| source.span(line.range.start + skipped..end.max(line.range.start + skipped));
            match entries.last_mut() {
                _ if text.starts_with('[') && text.contains("] ") => entries.push(vec![from(0)]),
                Some(parts) if parts.len() > 1 && text.starts_with("  - ") => parts.push(from(4)),
                Some(parts) if parts.len() == 1 && text.starts_with("  ") => parts.push(from(2)),
                Some(parts) if text.starts_with("   ") => {
                    parts.last_mut().into_iter().for_each(|part| part.range.end = end)
                }
                _ => {
                    return Err(Diagnostic::error(
                        line,
                        "expected `[MODULE] COMMAND`, or the indented result of one",
                    ));
                }
            }
        }
        let entry = |parts: Vec<Span>| {
            let [head, text, found @ ..] = &parts[..] else {
                return Err(Diagnostic::error(parts[0].clone(), "this command has no result below it"));
            };
            let (module, input) = head.text()[1..].split_once("] ").unwrap_or_default();
            let span = source.span(head.range.start..parts[parts.len() - 1].range.end);
            let expectation =
                Expectation { origin: Origin::Record, text: text.clone(), found: found.to_vec() };
            Ok(Entry { module: module.to_owned(), input: input.to_owned(), expectation, span })
        };
        entries.into_iter().map(entry).collect::<Parsed<_>>().map(Self)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The lines for a command that has ended.
    pub fn entry(command: &Command, ran: &Ran) -> Option<String> {
        let signature = &ran.theory.as_ref()?.signature;
        let result = match ran.outcome()? {
            Outcome::Term(term) => lines(signature, &term),
            Outcome::Solutions(count) => {
                let found = ran.found().filter(|_| count <= MOST_SOLUTIONS).unwrap_or_default();
                found.iter().fold(counted(count, "solution"), |text, state| {
                    text + "\n  - " + &lines(signature, state)
                })
            }
            Outcome::Loop(_) | Outcome::Limit(..) => return None,
        };
        Some(format!("[{}] {}\n  {result}", module_name(command), command.text()))
    }

    pub fn write(path: &Path, entries: &[String]) -> Parsed<()> {
        let text =
            entries.iter().fold(format!("{HEADER} {VERSION}\n"), |text, entry| text + "\n" + entry + "\n");
        let written = write_atomically(path, text.as_bytes(), Existing::Replace);
        Ok(written.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
    }
}
